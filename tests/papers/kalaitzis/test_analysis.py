from dataclasses import replace
from fractions import Fraction

import pytest

from schedverify import Ties
from schedverify.claims.checks import tightest
from schedverify.papers.classics.families import weighing_their_time
from schedverify.papers.kalaitzis import algorithms, families, rules
from schedverify.papers.kalaitzis.algorithms import CONFIG_LP, INDEPENDENT_ROUNDING
from schedverify.papers.kalaitzis.buckets import Matching
from schedverify.papers.kalaitzis.families import FIGURES
from schedverify.papers.kalaitzis.fractional import Configuration
from tests.papers.kalaitzis import pairs
from tests.papers.kalaitzis.pairs import Pair, Step

HALF, THIRD = Fraction(1, 2), Fraction(1, 3)
THREE_JOBS = weighing_their_time(3, [1, 1, 1])
SPREAD = [Configuration(machine, (job,), THIRD) for machine in range(3) for job in range(3)]
PAIR = Pair(
    f=[Step(THIRD, (5, 1)), Step(THIRD, (2, 2)), Step(THIRD, (3, 1))],
    g=[Step(THIRD, (5,)), Step(THIRD, (3, 1, 1)), Step(THIRD, (2, 2))],
)


def holds(comparisons):
    return tightest(comparisons).holds


@pytest.mark.parametrize(
    "rule",
    [
        rules.has_bucket_structure,
        rules.each_machine_within,
        rules.bounds_the_gap,
        rules.meets_both_criteria,
        rules.stays_near_the_means,
    ],
)
def test_a_rounding_that_herds_the_jobs_trips_the_lemma(rule, monkeypatch):
    assert holds(rule(CONFIG_LP.run(THREE_JOBS, fractional=SPREAD, deadline=1)))
    herded = [Matching(THIRD, (machine,) * 3) for machine in range(3)]
    monkeypatch.setattr(algorithms, "decompose", lambda *_: herded)
    run = CONFIG_LP.run(THREE_JOBS, fractional=SPREAD, deadline=1)
    assert holds(rules.keeps_marginals(run))
    assert not holds(rule(run))


def test_a_rounding_that_always_takes_one_matching_loses_the_marginals(monkeypatch):
    monkeypatch.setattr(algorithms, "decompose", lambda *_: [Matching(1, (0, 1, 2))])
    assert not holds(rules.keeps_marginals(CONFIG_LP.run(THREE_JOBS, fractional=SPREAD)))


def test_buckets_filled_out_of_order_lose_the_structure(monkeypatch):
    instance = weighing_their_time(2, [9, 8, 2, 1])
    shares = [Configuration(i, jobs, HALF) for i in range(2) for jobs in ((0, 3), (1, 2))]
    assert holds(rules.has_bucket_structure(CONFIG_LP.run(instance, fractional=shares)))
    fill, shuffled = algorithms.fill_buckets, weighing_their_time(2, [9, 2, 8, 1])
    monkeypatch.setattr(algorithms, "fill_buckets", lambda _, *rest: fill(shuffled, *rest))
    assert not holds(rules.is_fractional_matching(CONFIG_LP.run(instance, fractional=shares)))
    assert not holds(rules.has_bucket_structure(CONFIG_LP.run(instance, fractional=shares)))


def test_a_lost_bucket_trips_the_fractional_matching():
    run = CONFIG_LP.run(THREE_JOBS, fractional=SPREAD)
    assert holds(rules.is_fractional_matching(run))
    broken = replace(run, details=replace(run.details, buckets=run.details.buckets[1:]))
    assert not holds(rules.is_fractional_matching(broken))


def test_the_gap_instance_trips_a_smaller_bound_on_the_gap(monkeypatch):
    run = CONFIG_LP.run(families.gap_instance())
    assert holds(rules.bounds_the_gap(run))
    monkeypatch.setattr(rules, "KAWAGUCHI_KYAN", Fraction(108, 100))
    assert not holds(rules.bounds_the_gap(run))


def test_derandomising_the_wrong_way_trips_independent_rounding(monkeypatch):
    run = INDEPENDENT_ROUNDING.run(THREE_JOBS, fractional=SPREAD)
    assert holds(rules.within_three_halves(run))
    inflated = replace(run, details=replace(run.details, expected_costs=[2, 2, 2]))
    assert not holds(rules.within_three_halves(inflated))
    monkeypatch.setattr(Ties, "least", lambda _, items, key: max(items, key=key))
    broken = INDEPENDENT_ROUNDING.run(THREE_JOBS, fractional=SPREAD)
    assert not holds(rules.within_three_halves(broken))


def test_the_transformations_on_a_pair_worked_by_hand():
    worst = pairs.worst_output(PAIR.f)
    assert [step.solids for step in worst] == [(5, 2), (3, 1), (2, 1)]
    # The mean size is 14/3 and the level is 2, so the solids left are the 5 and the 3.
    middle = pairs.main_transformation(Pair(worst, PAIR.g))[-1]
    assert middle.f == [Step(THIRD, (5,), 2), Step(THIRD, (3,), 2), Step(THIRD, (), 2)]
    assert middle.g == [Step(THIRD, (5,)), Step(THIRD, (3,), 2), Step(THIRD, (), 4)]
    final = pairs.final_form(middle)[-1]
    liquid = Step(Fraction(7, 15), (), Fraction(30, 7))
    assert final.g == [Step(THIRD, (5,)), Step(Fraction(1, 5), (5,)), liquid]


def test_the_tight_family_has_three_possible_costs():
    assert families.rounding_costs(families.symmetric_run(1)) == {491, 502, 513}


@pytest.mark.parametrize("figure", FIGURES, ids=lambda figure: figure.claim)
def test_each_figure_nears_its_limit_from_below(figure):
    plot = figure.plot()
    highest = max(ratio for curve in plot.curves for _, ratio in curve.points)
    assert plot.fails_above - 0.011 < highest < plot.fails_above
