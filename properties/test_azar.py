"""Properties of open-cycles, on the public API alone."""

from dataclasses import replace
from fractions import Fraction

from hypothesis import given
from hypothesis import strategies as st

from schedverify import Space, check, optimum, verify
from schedverify.strategies import instances

FAMILIES = ("identical", "restricted", "related", "unrelated", "replicated")
SMALL = st.one_of(instances(Space.of("makespan", family, tasks=6)) for family in FAMILIES)
TIES = st.lists(st.integers(0, 9), max_size=12)


@given(SMALL, TIES)
def test_the_makespan_is_within_twice_a_true_bound(instance, ties):
    result = check(instance, "open-cycles", ties=ties)
    assert result.verdict == "holds", result.violations
    assert result.algorithm_bound <= result.lower_bound <= optimum(instance).cost
    assert result.cost <= 2 * result.algorithm_bound
    verify(result.certificate)


@given(SMALL, st.sampled_from([Fraction(1, 7), 3, 10**25]))
def test_the_unit_of_time_does_not_matter(instance, factor):
    times = tuple(tuple(time and time * factor for time in row) for row in instance.times)
    plain, scaled = (check(i, "open-cycles") for i in (instance, replace(instance, times=times)))
    assert scaled.cost == factor * plain.cost
    assert scaled.algorithm_bound == factor * plain.algorithm_bound
