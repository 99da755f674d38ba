import math
from dataclasses import replace
from fractions import Fraction
from itertools import combinations

import pytest

from schedverify import (
    DelayCost,
    InputError,
    LimitError,
    Precedence,
    check,
    instance_from_json,
    optimum,
    read_instance,
    run,
)
from schedverify.claims.ties import Ties, every_tie_break
from schedverify.core.judging import cost, schedule_from_json
from schedverify.papers.kulkarni_li.precedence import algorithms, hardness, program, rules
from schedverify.papers.kulkarni_li.precedence.algorithms import (
    LP_MIGRATORY,
    by_deadline,
    run_at_speed,
)
from schedverify.papers.kulkarni_li.precedence.potential import replay
from schedverify.problems.shared.preemptive.steps import WholeDag

CROWD = Precedence(1, (2,) * 12)
CHAIN = Precedence(2, (4, 4, 4), after=((), (0,), (1,)))


@pytest.mark.parametrize(
    ("algorithm", "settings"),
    [
        ("lp-migratory", {}),
        ("lp-migratory", {"speed": 4, "growth": "1/2"}),
        ("lp-migratory", {"speed": "2/3"}),
        ("lp-nonmigratory", {}),
    ],
)
def test_every_lemma_holds_and_the_bounds_are_true(awkward, algorithm, settings):
    for instance in awkward("precedence", 40):
        result = check(instance, algorithm, settings=settings)
        assert result.verdict == "holds"
        assert result.algorithm_bound <= result.lower_bound <= optimum(instance).cost
        assert any("optimum at speed 1" in note for note in result.notes)
        if "growth" not in settings:
            value = Fraction(result.facts["lp_value"])
            assert result.algorithm_bound in (value, math.ceil(value))


def test_only_the_claims_whose_hypotheses_hold_are_applied():
    def applied(**settings):
        return [c.id.split("/")[1] for c in check(CHAIN, "lp-migratory", settings=settings).claims]

    assert applied().count("lemma-3.8") == 2
    assert applied(growth=1).count("lemma-3.8") == 1
    assert not {"lemma-3.3", "lemma-3.7", "lemma-3.8"} & set(applied(speed=4))


def test_a_compressed_axis_costs_no_more_than_it_says(awkward):
    for instance in awkward("precedence", 40):
        details = run("lp-migratory", instance, growth=1).details
        dag, ends = details.dag, details.fractional.axis.ends
        best = map(dag.steps, instance.completion_times(optimum(instance).schedule))
        put_off = [[end for end in ends if end >= own][:2][-1] for own in best]
        assert details.fractional.value <= sum(map(dag.cost, instance.jobs, put_off))


def test_releases_off_the_axis(monkeypatch):
    monkeypatch.setattr(program, "MAX_SIZE", 120)
    instance = Precedence(2, (3,) * 20, tuple(range(0, 60, 3)))
    result = check(instance, "lp-migratory", settings={"growth": 1})
    assert (result.verdict, result.facts["slots"] < 20) == ("holds", True)


def test_half_points_and_the_least_speed():
    result = run("lp-migratory", CHAIN)
    assert result.details.deadlines == [2, 6, 10]
    assert result.facts["least_speed"] == "2"
    assert result.cost == Fraction(2, 3) * 3 + 4 + 8


def test_the_reported_speeds_are_the_least(awkward):
    for instance in awkward("precedence", 30):
        if any(instance.times):
            result = run("lp-migratory", instance)
            dag, order, due = result.details.dag, result.details.order, result.details.deadlines
            least = Fraction(result.facts["least_speed"])
            slower = (Fraction(hundredths, 100) for hundredths in range(1, int(100 * least)))
            assert not any(run_at_speed(dag, order, speed).keeps(due) for speed in slower)
            ends = instance.completion_times(run("lp-migratory", instance, speed=least).schedule)
            assert all(end <= dag.time(step) for end, step in zip(ends, due, strict=True))
            result = run("lp-nonmigratory", instance)
            factor = Fraction(result.facts["least_speed"]) / 6
            assert _keeps_windows(result.details.queues, factor)
            assert not _keeps_windows(result.details.queues, factor * Fraction(999, 1000))


@pytest.mark.parametrize("algorithm", ["lp-migratory", "lp-nonmigratory"])
def test_notes_are_sentences_and_say_where_nothing_is_claimed(algorithm):
    notes = run(algorithm, CHAIN, speed=1, growth=1).notes
    assert all(note[0].isupper() and note.endswith(".") for note in notes)
    assert any("below 4" in note for note in notes)
    assert not any("below 4" in note for note in run(algorithm, CHAIN, speed=4).notes)


def any_deadlines_kept(instance, ties, at_speed=6):
    """Lemma 3.3 speaks of any deadlines that obey Lemma 3.2, and half-points obey it with room to
    spare. So take any order that the arcs allow, and the earliest deadlines that it permits."""
    dag = WholeDag(instance)
    order = by_deadline(dag, [0] * instance.tasks, ties)
    return rules._by_deadlines(
        dag, earliest_deadlines(dag, order), run_at_speed(dag, order, at_speed)
    )


def earliest_deadlines(dag, order):
    """Return the least whole deadlines that obey Lemma 3.2 and never fall along this order."""
    capacity, deadlines, due = 2 * dag.instance.machines, [0] * len(order), 0
    placed = []  # releases and half jobs, in half steps
    for job in order:
        release, half = 2 * dag.releases[job], dag.times[job]
        placed.append((release, half))
        crowded = (
            a + Fraction(sum(min(q, max(r + q - a, 0)) for r, q in placed), capacity)
            for a, _ in placed
        )
        earliest = max(Fraction(release + half), *crowded)
        deadlines[job] = due = max(due, math.ceil(earliest / 2))
    return deadlines


def test_the_earliest_deadlines_that_obey_lemma_3_2(awkward):
    for instance in awkward("precedence", 20):
        good = run("lp-migratory", instance)
        dag, order = good.details.dag, good.details.order
        deadlines = earliest_deadlines(dag, order)
        assert all(c.holds for c in rules.demand_fits(tampered(good, deadlines=deadlines)))
        assert all(c.holds for c in any_deadlines_kept(instance, Ties([1, 0, 1])))
    assert earliest_deadlines(WholeDag(CROWD), range(12)) == [1 + j // 2 for j in range(12)]


def test_those_deadlines_need_more_than_speed_4():
    crowd = Precedence(4, (2,) * 32 + (10,))
    assert not all(c.holds for c in any_deadlines_kept(crowd, Ties(), at_speed=4))
    assert all(c.holds for c in any_deadlines_kept(crowd, Ties()))


def _keeps_windows(queues, factor):
    ends = {window.job: window.end for queue in queues for window in queue}
    return all(p.end <= ends[p.task] for q in queues for p in algorithms.run_edf(0, q, factor))


def test_ties_range_over_the_orders_that_the_arcs_allow():
    instance = Precedence(3, (1, 1, 0), after=((), (), (1,)))
    orders = {
        tuple(o) for o in every_tie_break(lambda t: LP_MIGRATORY.run(instance, t).details.order)
    }
    assert orders == {(0, 1, 2), (1, 0, 2), (1, 2, 0)}


def test_the_potential_of_two_jobs_on_one_machine():
    details = run("lp-migratory", Precedence(1, (6, 12))).details
    found = replay(details, 1)
    assert [stretch[:] for stretch in found.stretches] == [(0, 1, True, 0, 0), (1, 3, True, 0, 3)]
    assert found.gaps == [(0, Fraction(3, 2)), (3, 3)]


def tampered(good, **changes):
    return replace(good, details=replace(good.details, **changes))


def test_wrong_half_points_are_caught(broken):
    good = run("lp-migratory", CROWD)
    assert broken("claim-3.1", tampered(good, deadlines=[3 * d for d in good.details.deadlines]))
    assert broken("lemma-3.2", tampered(good, deadlines=[5] * 12))
    assert not broken("lemma-3.2", tampered(good, deadlines=[6] * 12))
    assert broken("speed-4", tampered(good, deadlines=[11] * 12))
    assert not broken("speed-4", tampered(good, deadlines=[12] * 12))


def test_a_wrong_order_is_caught(broken):
    good = run(
        "lp-migratory", replace(CROWD, costs=tuple(DelayCost(weight=9**j) for j in range(12)))
    )
    order = good.details.order[::-1]
    wrong = run_at_speed(good.details.dag, order, 6)
    bad = replace(
        tampered(good, order=order, migratory=wrong),
        schedule=schedule_from_json(CROWD, list(order), 6),
    )
    for name in ("lemma-3.3", "lemma-3.7", "lemma-3.8", "speed-4"):
        assert not broken(name, good)
        assert broken(name, bad)


def test_needless_idling_is_caught(broken):
    good = run("lp-migratory", Precedence(1, (4,)))
    late = [piece._replace(start=6, end=10) for piece in good.details.migratory.pieces]
    assert broken(
        "lemma-3.6",
        tampered(good, migratory=replace(good.details.migratory, pieces=late, ends=[10])),
    )


def test_releases_that_were_not_raised_are_caught(broken):
    good = run("lp-migratory", CHAIN)
    dag = replace(good.details.dag)
    vars(dag)["releases"] = [0, 0, 0]
    assert broken("claim-3.4", tampered(good, dag=dag, migratory=run_at_speed(dag, [0, 1, 2], 6)))


def test_a_lopsided_assignment_is_caught(broken, monkeypatch):
    monkeypatch.setattr(algorithms, "assign", lambda windows, *_: [windows])
    bad = run("lp-nonmigratory", Precedence(100, (1,) * 100))
    assert broken("theorem-3.9", bad)
    assert broken("theorem-1.4", bad)


def test_limits_and_bad_settings(monkeypatch):
    with pytest.raises(InputError, match=r"limit of 10\^21 steps.*fewer digits"):
        run("lp-migratory", Precedence(1, (100, Fraction(1, 10**20))))
    with pytest.raises(InputError, match="limit of 150,000"):
        run("lp-migratory", Precedence(1, (10**9,)), growth=0)
    with pytest.raises(InputError, match="above 0"):
        run("lp-migratory", CHAIN, speed=0)
    monkeypatch.setattr(program, "MAX_SIZE", 5)
    monkeypatch.setattr(program, "USUAL_SIZE", 5)
    with pytest.raises(LimitError, match="coarsest axis"):
        run("lp-migratory", CROWD)


def test_a_long_horizon_is_compressed():
    result = check(
        Precedence(2, (10**12, 3 * 10**11, 10**12), (10**15,) * 3, after=((), (), (0,))),
        "lp-migratory",
    )
    assert result.verdict == "holds"
    assert any("compressed" in note for note in result.notes)
    assert result.lower_bound == 3 * 10**15 + 33 * 10**11


@pytest.mark.parametrize(("digits", "power"), [(12, 1), (2, 8), (4, 8)])
def test_times_and_costs_of_very_different_sizes(digits, power):
    times = tuple(1 + 10**digits // 7**job for job in range(10))
    after = ((),) * 9 + ((0, 1),)
    result = check(Precedence(2, times, costs=(DelayCost("flow", 1, power),) * 10, after=after))
    assert result.verdict == "holds"
    assert result.algorithm_bound > 0


def test_both_cases_of_both_reductions():
    for cases in (hardness.dense_subgraph_cases, hardness.makespan_cases):
        found = list(cases("quick"))
        assert all(comparison.holds for comparison in found)
        assert {comparison.where.split(",")[0] for comparison in found} == {"yes", "no"}


def test_followers_stand_for_weights():
    built = hardness.without_weights(Precedence(1, (2, 3), (1, 1)), [1, 3])
    assert (built.times, built.after) == ((2, 3, 0, 0), ((), (), (1,), (1,)))
    assert optimum(built).cost == 3 * 3 + 5


@pytest.mark.parametrize("weights", [[0, 1], [1], [1, -2]])
def test_followers_cannot_stand_for_no_weight(weights):
    with pytest.raises(InputError, match="weights of 1 or more"):
        hardness.without_weights(Precedence(1, (2, 3)), weights)


def test_the_gap_of_theorem_1_3_survives_without_weights():
    """Six edges span 4 vertices of a clique, and 12 of a matching."""
    clique, length, rate = list(combinations(range(4), 2)), 30, 12
    built = hardness.unweighted_from_dense_subgraph(12, clique, 6, length, rate)
    assert {(c.kind, c.weight, c.power) for c in built.costs} == {("flow", 1, 1)}
    yes = cost(built, built.by_priority([*range(6, built.tasks), *range(6)]))
    assert yes <= 6 * ((4 + 1) * length + 12 * 6) + 6 * (6 + length) < 6 * 12 * length


def test_the_stream_keeps_the_machines_of_its_base():
    related = {"problem": "Q|prec|Cmax", "machines": 2, "speeds": [1, 3], "jobs": [{"time": 6}]}
    built = hardness.from_makespan(instance_from_json(related), 2, 3, Fraction(1, 2))
    assert (built.problem, built.speeds) == ("Q|r,prec|sum F", (1, 3))
    assert optimum(built).cost == 2 + Fraction(3, 2)


def test_dropping_vertices_of_least_degree_keeps_the_dense_part():
    edges = [(0, 9), (1, 8), *combinations(range(4, 8), 2), (2, 4)]
    assert hardness.dense_subgraph(edges, 4, lambda _: range(10)) == {4, 5, 6, 7}


def test_the_papers_program_gets_only_the_claims_that_hold_of_it(awkward):
    covered = set()
    for instance in awkward("precedence", 40):
        result = check(instance, "lp-migratory", settings={"program": "paper"})
        assert result.verdict == "holds"
        assert result.lower_bound <= optimum(instance).cost
        covered.add(in_order := "least_speed" in result.facts)
        assert in_order == ("kulkarni-li/lemma-3.8" in [claim.id for claim in result.claims])
    assert covered == {True, False}


def test_faster_machines_work_off_the_pile_of_small_jobs():
    built = hardness.from_makespan(Precedence(1, (16,)), 4, 8, 2)
    ends = built.completion_times(schedule_from_json(built, built.jobs, 2))
    flows = [end - release for end, release in zip(ends, built.releases, strict=True)]
    assert flows == [8, 5, 4, 3, 2, 1, 1, 1, 1]


def test_a_dense_part_makes_the_flow_time_smaller():
    dense, matching = [(0, 1), (0, 2), (1, 2), (3, 4)], [(0, 1), (2, 3), (4, 5), (6, 7)]
    assert [len(hardness.fewest_vertices(edges, 3)) for edges in (dense, matching)] == [3, 6]
    built = hardness.from_dense_subgraph(8, dense, 3, 20, 6)
    order = [3, *range(4, built.tasks), 0, 1, 2]
    assert cost(built, built.by_priority(order)) == 2 + 23 + 24 + 24 + 20 < 6 * 20


@pytest.mark.parametrize("path", ["stg/50/rand0000.stg", "wfformat/bacass-dirt02-001.json"])
def test_public_files(public_data, path):
    instance = read_instance(
        public_data / "precedence" / path, problem="precedence", machines=4
    ).instance
    result = check(instance, "lp-nonmigratory")
    assert result.verdict == "holds"
    at_speed_1 = cost(instance, instance.by_priority(instance.topological_order))
    assert 0.7 * at_speed_1 < result.lower_bound <= at_speed_1
