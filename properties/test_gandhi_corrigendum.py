"""Properties of the corrigendum's algorithm, on the public API alone."""

from dataclasses import replace
from fractions import Fraction

from hypothesis import given
from hypothesis import strategies as st

from schedverify import Migration, Space, check, optimum, run, verify
from schedverify.strategies import instances

SMALL = instances(Space.of("migration", "general", tasks=6))
AMOUNTS = st.sampled_from([0, 0, 1, 2, 7, Fraction(1, 3), Fraction(5, 2), 10**20])


@st.composite
def awkward(draw):
    """Multigraphs with isolated vertices, and zero, fractional and huge numbers."""
    ends = st.lists(st.integers(0, 5), min_size=2, max_size=2, unique=True)
    edges = draw(st.lists(ends, max_size=10))
    return Migration.build(
        edges,
        [draw(AMOUNTS) for _ in edges],
        [draw(AMOUNTS) for _ in edges],
        {vertex: draw(AMOUNTS) for vertex in range(7)},
    )


@given(awkward())
def test_every_lemma_and_the_repaired_theorem_hold(instance):
    result = check(instance, "lp-wait-repaired")
    assert result.verdict == "holds", result.violations
    assert result.cost <= Fraction("4.981") * result.algorithm_bound
    verify(result.certificate)


@given(awkward(), st.fractions(0, 3, max_denominator=9), st.fractions(1, 3, max_denominator=9))
def test_the_lemmas_hold_for_any_parameters(instance, alpha, beta):
    result = check(instance, "lp-wait", settings={"alpha": alpha, "beta": beta})
    assert result.verdict == "holds", result.violations


@given(SMALL)
def test_the_bounds_are_at_most_the_optimum(instance):
    result = check(instance, "lp-wait")
    assert result.algorithm_bound <= result.lower_bound <= optimum(instance).cost <= result.cost


@given(SMALL)
def test_the_unit_of_weight_does_not_change_the_relaxation(instance):
    heavier = replace(instance, weights=tuple(1000 * weight for weight in instance.weights))
    light, heavy = (run("lp-wait", each).facts["lp_value"] for each in (instance, heavier))
    assert Fraction(heavy) == 1000 * Fraction(light)
