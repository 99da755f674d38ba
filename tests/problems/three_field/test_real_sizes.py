"""The default schedule and the searches for bounds, on seeded combinations."""

import random
from fractions import Fraction

import pytest

import schedverify
from schedverify.checker.instances import read_instance
from schedverify.checker.schedules import check_schedule
from schedverify.claims.algorithm import Run
from schedverify.core.catalogue import instance_from_json, problem_of
from schedverify.core.judging import certified_bound, cost
from schedverify.errors import InputError, LimitError, NotApplicableError
from schedverify.exact.numbers import to_json
from schedverify.problems.three_field.heuristics import cp_sat, default
from schedverify.problems.three_field.scaled import ScaledInstance
from schedverify.solvers.optimum import improve, optimum
from tests.checker import tiny


def documents(seed, count, problem=None, **sizes):
    rng = random.Random(seed)
    while count:
        document = tiny.random_document(tiny.random_problem(rng, **problem or {}), rng, **sizes)
        try:
            instance = instance_from_json(document)
        except InputError:  # The checker takes some combinations that make no sense.
            continue
        count -= 1
        yield document, instance


def checked_cost(instance, schedule):
    return check_schedule(read_instance(instance.to_json()), schedule.to_json()).cost


def signed_bounds(instance, schedule):
    problem, run = problem_of(instance), Run(instance, schedule, None)
    witnesses = filter(None, (source.witness(run) for source in problem.bounds))
    return [(-1 if problem.maximise else 1) * certified_bound(instance, w) for w in witnesses]


def test_bounds_and_default_enclose_the_enumerated_optimum(scale):
    optimal = tight = feasible = 0
    for document, instance in documents(0, 150 * scale):
        best, sign = tiny.best_cost(document), -1 if problem_of(instance).maximise else 1
        try:
            schedule = schedverify.run("local-search", instance).schedule
        except (NotApplicableError, LimitError):
            assert best is None, document
            continue
        value, bound = checked_cost(instance, schedule), max(signed_bounds(instance, schedule))
        assert bound <= sign * value, document
        if best is not None:
            assert bound <= sign * best, document
            assert "pmtn" in instance.problem or sign * value >= sign * best, document
            feasible += 1
            optimal += sign * value <= sign * best
            tight += bound == sign * best
    assert optimal >= 0.93 * feasible
    assert tight >= 0.6 * feasible


def in_unit(document, unit):
    def scaled(value):
        return [*map(scaled, value)] if type(value) is list else value and to_json(value * unit)

    times = ("time", "release", "tail", "due", "deadline", "ready")
    jobs = [job | {k: scaled(job[k]) for k in times if k in job} for job in document["jobs"]]
    return document | {k: scaled(document[k]) for k in times if k in document} | {"jobs": jobs}


@pytest.mark.parametrize("unit", [1, Fraction(7, 30), 10**400], ids=["whole", "fractions", "huge"])
def test_every_search_gives_what_the_checker_accepts(unit, scale):
    problems = {"never": ["deadline", "p=1"]}
    for document, _ in documents(str(unit), 20 * scale, problems, jobs=12, machines=3, longest=30):
        instance = instance_from_json(in_unit(document, unit))
        try:
            first = improve(instance, None, steps=0)
        except NotApplicableError:
            assert "M" in instance.notation.constraints
            continue
        second = improve(instance, first, steps=100)
        assert second == improve(instance, first, steps=100)
        sign = -1 if problem_of(instance).maximise else 1
        values = [sign * checked_cost(instance, schedule) for schedule in (second, first)]
        assert max(signed_bounds(instance, second), default=values[0]) <= values[0] <= values[1]


@pytest.mark.parametrize(
    "problem",
    [
        *("1||Lmax", "1|r,q,pmtn|Cmax", "1||sum wC", "1|r,pmtn|sum C", "F2||Cmax", "O2||Cmax"),
        *("P|pmtn|Cmax", "P|pmtn|Cmin", "P|pmtn|sum L^2", "P|contiguous|Cmax", "P|p=1|Cmax"),
    ],
)
def test_easy_problems_are_certified_optimal(problem):
    rng = random.Random(problem)
    machines = 2 if "2|" in problem else 7
    document = tiny.random_document(problem.replace("2|", "|"), rng, 60, machines, longest=99)
    result = schedverify.check(document)
    assert str(result.cost) in map(result.certificate.get, ("lower_bound", "upper_bound"))
    assert schedverify.verify(result.certificate).cost == result.cost


@pytest.mark.parametrize(
    "problem", ["J||Cmax", "F|r,q,prmu|Lmax", "O|r|Lmax", "R||Cmax", "1||sum wT"]
)
def test_each_search_reaches_optima_that_dispatching_misses(problem):
    rng, missed, reached = random.Random(problem), 0, 0
    while missed < 4:
        jobs = {"J": 6, "O": 3}.get(problem[0], 8)
        instance = instance_from_json(tiny.random_document(problem, rng, jobs, 3, longest=40))
        best = optimum(instance).cost
        if cost(instance, improve(instance, None, steps=0)) > best:
            missed += 1
            reached += cost(instance, improve(instance, None, steps=1000)) == best
    assert reached >= 3


@pytest.mark.needs("ortools")
def test_cp_sat_finds_the_optimum_of_each_piece(scale):
    for document, instance in documents(
        1, 40 * scale, {"never": ["pmtn", "slots", "contiguous", "prmu"]}
    ):
        model, best = ScaledInstance(instance), tiny.best_cost(document)
        if best is not None and model.operations and cp_sat.is_worth_a_try(model):
            worst = max(default._first_schedules(model, None), key=lambda placed: placed.score)
            found = cp_sat.search(model, worst._replace(score=(1, 0)))
            assert checked_cost(instance, found.schedule(model)) == best, document


def test_a_wrong_answer_of_cp_sat_does_no_harm(monkeypatch):
    jobs = [{"time": 2}, {"time": 3, "deadline": 3}]
    model = ScaledInstance(
        instance_from_json({"problem": "1|deadline|sum C", "jobs": jobs, "machines": 1})
    )
    start = min(default._first_schedules(model, None), key=lambda placed: placed.score)
    for runs in ([(0, 0, 0, 0), (1, 1, 1, 0)], [(0, 0, 0, 0)]):
        monkeypatch.setattr(cp_sat, "_solve", lambda *_, runs=runs: runs)
        assert cp_sat.search(model, start) == start


def test_deadlines_that_no_schedule_meets():
    jobs = [{"time": 2, "deadline": 3}] * 2
    small = instance_from_json({"problem": "1|deadline|sum C", "jobs": jobs, "machines": 1})
    with pytest.raises(NotApplicableError, match="infeasible: no schedule meets every deadline"):
        schedverify.check(small)
    hidden = [{"time": 2, "release": 900, "deadline": 903}] * 2 + [{"time": 1}] * 400
    large = instance_from_json({"problem": "1|r,deadline|sum C", "jobs": hidden})
    with pytest.raises(LimitError, match="no schedule that meets every deadline was found"):
        improve(large, None, steps=10)


def test_a_job_without_a_piece_is_not_put_on_a_barred_machine():
    jobs = [{"time": [None, 0]}, {"time": [2, 3]}]
    instance = instance_from_json({"problem": "R|r|sum C", "machines": 2, "jobs": jobs})
    start = schedverify.Schedule((schedverify.Piece(1, 5, 8, 1),))
    model = ScaledInstance(instance)
    for placed in default._first_schedules(model, start):
        assert checked_cost(instance, placed.schedule(model)) == placed.score[1]


@pytest.mark.parametrize(("problem", "bound"), [("Q|r|sum C", 3), ("Q||Cmin", Fraction(3, 2))])
def test_speeds_that_are_fractions_have_bounds(problem, bound):
    document = {"problem": problem, "speeds": ["2/3", "2/3"], "jobs": [{"time": 1}, {"time": 1}]}
    result = schedverify.check(document)
    assert result.cost == (result.lower_bound or result.upper_bound) == bound


def test_johnson_s_rule_solves_a_flow_shop_of_two_machines_with_no_search():
    rng = random.Random(0)
    for _ in range(30):
        jobs = [{"time": [rng.randint(1, 30), rng.randint(1, 30)]} for _ in range(7)]
        instance = instance_from_json({"problem": "F2||Cmax", "jobs": jobs})
        assert cost(instance, improve(instance, None, steps=0)) == optimum(instance).cost
