"""Properties of Gandhi and Mestre's algorithms, on the public API alone."""

from fractions import Fraction

from hypothesis import given
from hypothesis import strategies as st

from schedverify import Space, check, optimum, verify
from schedverify.strategies import instances

TIES = st.lists(st.integers(0, 9), max_size=12)


def certified(instance, algorithm, ties):
    """Check a run, and hold its bounds against the optimum."""
    result = check(instance, algorithm, ties=ties)
    assert result.verdict == "holds", result.violations
    assert result.algorithm_bound <= result.lower_bound <= optimum(instance).cost <= result.cost
    verify(result.certificate)
    return result


@given(
    instances(Space.of("migration", "unit", tasks=7)),
    st.sampled_from(["primal-dual", "lp-list"]),
    TIES,
)
def test_unit_lengths_are_within_three(instance, algorithm, ties):
    result = certified(instance, algorithm, ties)
    assert result.cost <= 3 * result.algorithm_bound


@given(instances(Space.of("migration", "general", tasks=6, releases=False)), TIES)
def test_any_lengths_are_within_5_83(instance, ties):
    result = certified(instance, "primal-dual-wait", ties)
    assert result.cost <= Fraction("5.83") * result.algorithm_bound


@given(instances(Space.of("edge-sum", "bipartite", tasks=9)), TIES)
def test_the_charging_certifies_root_two(instance, ties):
    result = certified(instance, "strongly-minimal", ties)
    assert result.cost**2 <= 2 * result.algorithm_bound**2


@given(instances(Space.of("edge-sum", "general", tasks=8)), TIES)
def test_minimal_schedules_are_within_two(instance, ties):
    result = certified(instance, "minimal", ties)
    assert result.cost <= 2 * result.algorithm_bound
