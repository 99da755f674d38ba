"""Kalaitzis, Svensson and Tarnawski's guarantees, on the public API alone."""

from fractions import Fraction

from hypothesis import given
from hypothesis import strategies as st

from schedverify import Space, check, optimum, run, verify
from schedverify.strategies import instances

UNIFORM = instances(Space.of("weighted-completion", "uniform-smith", tasks=6))
UNRELATED = instances(Space.of("weighted-completion", "unrelated", tasks=6))


def within_the_ratio(cost, base):
    """Whether cost <= (1 + sqrt 2)/2 times base, in rationals."""
    return cost <= base or (2 * cost - base) ** 2 <= 2 * base**2


@given(UNIFORM)
def test_config_lp_is_within_the_ratio_of_its_own_certified_bound(instance):
    result = check(instance, "config-lp")
    assert result.verdict == "holds"
    verify(result.certificate)
    assert result.algorithm_bound <= optimum(instance).cost
    assert within_the_ratio(result.cost, result.algorithm_bound)


@given(UNIFORM, st.integers(0, 1000), st.lists(st.integers(0, 5), max_size=5))
def test_each_machine_is_within_the_ratio_in_expectation(instance, seed, ties):
    for machine in run("config-lp", instance, seed=seed, ties=ties).facts["machines"]:
        expected, fractional = machine["expected_cost"], machine["fractional_cost"]
        assert within_the_ratio(Fraction(expected), Fraction(fractional))


@given(UNIFORM)
def test_a_schedule_is_matched_in_cost_and_within_twice_its_makespan(instance):
    rival = run("wspt", instance)
    deadline = max([piece.end for piece in rival.schedule.pieces], default=0)
    rounded = run("config-lp", instance, deadline=deadline)
    assert all(piece.end <= 2 * deadline for piece in rounded.schedule.pieces)
    assert within_the_ratio(rounded.cost, rival.cost)


@given(UNRELATED)
def test_independent_rounding_is_within_three_halves_for_any_weights(instance):
    result = check(instance, "independent-rounding")
    assert result.verdict == "holds"
    expected = Fraction(result.facts["expected_cost"])
    assert result.cost <= expected <= Fraction(3, 2) * result.lower_bound
