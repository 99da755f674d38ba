import random
from dataclasses import replace
from fractions import Fraction

import pytest

from schedverify import check
from schedverify.claims.checks import tightest
from schedverify.claims.ties import every_tie_break
from schedverify.core.judging import certified_bound, cost
from schedverify.papers.classics import families
from schedverify.papers.classics.algorithms import LIST, LPT, WSPT
from schedverify.papers.classics.families import FIGURES, KAWAGUCHI_KYAN
from schedverify.papers.classics.rules import starts_by_the_mean_load
from schedverify.problems.makespan.bounds import load_witness, pairing_witness, pigeonhole_witness
from schedverify.problems.makespan.instance import Makespan
from schedverify.problems.shared.parallel.schedules import from_assignment
from schedverify.problems.weighted_completion.bounds import level_witness, smith_order_witness
from schedverify.problems.weighted_completion.instance import WeightedCompletion, smith_ranks


@pytest.mark.parametrize("machines", [2, 5, 13, 20])
def test_the_tight_families_reach_grahams_makespans(machines):
    assert LIST.run(families.list_tight(machines)).cost == 2 * machines - 1
    assert LPT.run(families.list_tight(machines)).cost == machines
    assert LPT.run(families.lpt_tight(machines)).cost == 4 * machines - 1


@pytest.mark.parametrize("algorithm", [LIST, LPT])
def test_copies_go_where_they_end_soonest_and_graham_is_not_claimed(algorithm):
    instance = Makespan(3, ((4, None, 2), (5, 1, 9)), (2, 1))
    result = check(instance, algorithm.name)
    assert (result.verdict, result.cost, result.claims) == ("holds", 4, [])


def test_wspt_leaves_equal_ratios_to_the_adversary():
    instance = families.weighing_their_time(2, [1, 1, 2])
    assert {run.cost for run in every_tie_break(lambda ties: WSPT.run(instance, ties))} == {7, 8}


def test_wspt_heeds_weights_that_depend_on_the_machine():
    result = check(WeightedCompletion(2, ((1, 1), (1, 1)), ((9, 1), (9, 1))), "wspt")
    assert (result.cost, result.claims) == (3, [])


def test_smith_ranks_order_as_the_ratios_do():
    big = 10**30
    rising = [(0, 5), (Fraction(1, 3), 7), (big + 2, big + 1), (big + 1, big), (2, 1), (1, 0)]
    ranks = smith_ranks([*rising, (Fraction(4, 7), Fraction(2, 7)), (0, 0)])
    assert ranks[:6] == sorted(set(ranks))
    assert ranks[6:] == [ranks[4], ranks[0]]


def test_an_idle_machine_trips_grahams_step():
    instance = families.identical(2, [3, 3])
    run = LIST.run(instance)
    assert tightest(starts_by_the_mean_load(run)).holds
    broken = replace(run, schedule=from_assignment(instance, [0, 0]))
    assert not tightest(starts_by_the_mean_load(broken)).holds


def test_the_cheap_bound_sets_a_very_long_job_aside():
    instance = families.weighing_their_time(2, [1] * 10 + [100])
    witness = smith_order_witness(instance)
    assert 10 not in witness["jobs"]
    assert certified_bound(instance, witness) == 100**2 + 30


def test_kawaguchi_kyan_is_certified_on_a_large_instance():
    source = random.Random(0)
    rows = [tuple((source.randint(1, 100),) * 20 for _ in range(1000)) for _ in range(2)]
    result = check(WeightedCompletion(20, *rows), "wspt")
    assert (result.algorithm, result.verdict) == ("wspt", "holds")
    assert [claim.id for claim in result.claims] == ["classics/kawaguchi-kyan"]
    assert result.certified_ratio < Fraction(101, 100)


def test_lpt_is_certified_when_one_long_job_must_be_paired():
    result = check(families.identical(30, [19] + [10] * 59), "lpt")
    assert (result.verdict, result.cost, result.lower_bound) == ("holds", 29, 29)


def test_the_cheap_bounds_always_show_the_ratio_of_lpt(scale):
    source, paired = random.Random(0), 0
    for _ in range(200 * scale):
        machines = source.randint(2, 12)
        sizes = [source.randint(10, 12) for _ in range(source.randint(machines, 2 * machines))]
        sizes += [source.randint(1, 30) for _ in range(source.randint(0, 3))]
        instance = families.identical(machines, sizes)
        run = LPT.run(instance)
        offered = load_witness(instance), pigeonhole_witness(instance), pairing_witness(run)
        bounds = [certified_bound(instance, witness) for witness in offered if witness]
        m = instance.machines
        assert max(bounds) <= run.cost <= Fraction(4 * m - 1, 3 * m) * max(bounds)
        paired += bounds[-1] > max(bounds[:2])
    assert paired


def test_wspt_is_certified_on_its_tight_family_beyond_the_reach_of_the_lp():
    result = check(families.two_large_jobs(15), "wspt")
    apart = from_assignment(result.instance, families.large_jobs_apart(15))
    assert result.verdict == "holds"
    assert result.lower_bound == cost(result.instance, apart)


@pytest.mark.parametrize("unit", [1, Fraction(1, 7), 10**17 + 1])
def test_levels_show_the_ratio_of_wspt_for_any_weights(unit, monkeypatch):
    monkeypatch.setattr("schedverify.problems.weighted_completion.bounds._MOST_STATES", 50_000)
    source = random.Random(0)
    sizes = [source.randint(1, 5) for _ in range(60)] + [source.randint(50, 60) for _ in range(3)]
    rates = sorted((source.randint(50, 60) for _ in sizes), reverse=True)
    times = [(size * unit,) * 10 for size in (*sizes, 0, 9)]
    weights = [
        (size * rate,) * 10 for size, rate in zip((*sizes, 1, 0), (*rates, 1, 1), strict=True)
    ]
    run = WSPT.run(WeightedCompletion(10, tuple(times), tuple(weights)))
    bound = certified_bound(run.instance, level_witness(run))
    assert certified_bound(run.instance, smith_order_witness(run.instance)) < bound
    assert bound <= run.cost <= KAWAGUCHI_KYAN * bound


@pytest.mark.parametrize("figure", FIGURES, ids=lambda figure: figure.claim)
def test_each_figure_rises_towards_its_limit(figure):
    plot = figure.plot()
    ratios = [ratio for _, ratio in plot.curves[0].points]
    assert ratios == sorted(ratios)
    assert plot.fails_above - 0.03 < ratios[-1] < plot.fails_above
