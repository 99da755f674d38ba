"""Graham's, Smith's, and Kawaguchi and Kyan's guarantees, on the public API alone."""

from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from schedverify import Space, check, optimum, run, verify
from schedverify.strategies import instances


def within(problem, *families, **sizes):
    return st.one_of([instances(Space.of(problem, family, **sizes)) for family in families])


@given(within("makespan", "identical", tasks=8))
def test_grahams_bounds(instance):
    best, m = optimum(instance).cost, instance.machines
    assert run("list", instance).cost <= (2 - Fraction(1, m)) * best
    assert run("lpt", instance).cost <= (Fraction(4, 3) - Fraction(1, 3 * m)) * best


@pytest.mark.parametrize("algorithm", ["list", "lpt"])
@given(within("makespan", "restricted", "related", "unrelated", "replicated", tasks=5))
def test_list_scheduling_is_feasible_on_any_machines(algorithm, instance):
    assert check(instance, algorithm).verdict == "holds"


@given(within("weighted-completion", "identical", machines=1))
def test_smiths_order_meets_a_certified_bound(instance):
    result = check(instance, "wspt")
    assert result.cost == result.lower_bound


@given(within("weighted-completion", "identical"))
def test_kawaguchi_and_kyans_bound(instance):
    cost, best = run("wspt", instance).cost, optimum(instance).cost
    assert (2 * cost - best) ** 2 <= 2 * best**2


@given(within("weighted-completion", "identical", "uniform-smith", "unrelated", tasks=5))
def test_every_run_of_wspt_has_a_true_certificate(instance):
    result = check(instance, "wspt")
    verify(result.certificate)
    assert result.lower_bound <= optimum(instance).cost <= result.cost
