"""Speed on every problem with times, and one set of schedules at speed 1."""

from dataclasses import replace
from fractions import Fraction
from random import Random

import pytest

import schedverify as sv
from schedverify.checker import InvalidCertificateError, verify
from schedverify.checker.instances import read_instance
from schedverify.checker.schedules import check_schedule
from schedverify.core.catalogue import PROBLEMS, instance_from_json
from schedverify.core.judging import cost, infeasibilities, refutation, schedule_from_json
from schedverify.core.reduction import at_speed
from schedverify.errors import InputError
from schedverify.search.drawing import draw_sketch
from schedverify.solvers.optimum import improve

TIMED = [
    *(name for name in PROBLEMS if name != "bin-packing"),
    *("1|r,q,pmtn|sum wF", "P|r,prec,p=1|sum wT", "Q|ready,deadline|Lmax", "R|r,M|sum U"),
    *("F|r,prmu|Cmax", "O|q,pmtn|sum C", "J|r|sum wC", "P|ready|Cmin", "P|slots|sum L^2"),
]


def drawn(problem, seed):
    layout = sv.Space.of(problem, tasks=4, max_time=6).layout()
    return layout.build(draw_sketch(layout, Random(seed).randint, 4))


def make(problem, *jobs, machines=1):
    return instance_from_json({"problem": problem, "machines": machines, "jobs": list(jobs)})


@pytest.mark.parametrize("problem", TIMED)
@pytest.mark.parametrize("speed", [2, Fraction(7, 5)], ids=str)
def test_the_reduction_and_the_checker_agree_on_a_faster_schedule(problem, speed):
    faster = at_speed(problem, speed)
    for seed in range(4):
        instance = drawn(problem, seed)
        schedule = faster.schedule_back(instance, improve(faster.there(instance), None, steps=5))
        assert not infeasibilities(instance, schedule, speed)
        assert [found.rule for found in infeasibilities(instance, schedule)] == ["speed"]
        read = read_instance(instance.to_json())
        assert check_schedule(read, schedule.to_json()) == (cost(instance, schedule), speed)
        if not schedule.pieces:
            continue
        assert schedule_from_json(instance, sv.Schedule(schedule.pieces), speed) == schedule
        slower = replace(schedule, speed=Fraction(6, 5))
        assert infeasibilities(instance, slower, speed)
        with pytest.raises(InvalidCertificateError):
            check_schedule(read, slower.to_json())


@pytest.mark.parametrize("problem", ["concurrent-shop", "precedence"])
def test_delay_costs_are_the_same_on_the_stretched_instance(problem):
    faster = at_speed(problem, Fraction(3, 2))
    for seed in range(20):
        there = faster.there(instance := drawn(problem, seed))
        schedule = there.by_priority(list(there.jobs))
        assert cost(there, schedule) == cost(instance, faster.schedule_back(instance, schedule))


@pytest.mark.parametrize(
    ("answer", "ends"),
    [
        ({"order": [0, 1]}, [2, 4]),
        ({"groups": [[1, 0]]}, [4, 6]),
        ({"starts": [0, 5]}, [2, 6]),
        ({"order": [0, 1], "speed": 1}, [4, 6]),
        (sv.Schedule((sv.Piece(0, 0, 4, 0), sv.Piece(1, 4, 6, 0))), [4, 6]),
    ],
)
def test_an_answer_at_speed_two_waits_for_the_releases(answer, ends):
    instance = make("1|r|sum C", {"time": 4}, {"time": 2, "release": 3})
    schedule = schedule_from_json(instance, answer, 2)
    assert not infeasibilities(instance, schedule, 2)
    assert [piece.end for piece in schedule.pieces] == ends


def test_an_answer_cannot_choose_its_speed():
    instance = make("precedence", {"time": 10}, {"time": 1})
    pieces = (sv.Piece(0, 0, 5, 0), sv.Piece(1, 5, Fraction(11, 2), 0))
    for answer in (sv.Schedule(pieces, 2, names_speed=True), {"order": [0, 1], "speed": 2}):
        result = sv.check(instance, schedule=answer, ratio=1)
        assert (result.verdict, result.violations[0].rule) == ("violated", "speed")
    ours = sv.check(instance, algorithm="lp-migratory")
    assert (ours.verdict, ours.schedule.speed) == ("holds", 6)


def test_a_refutation_states_the_speed():
    instance = make("1||sum C", {"time": 10}, {"time": 1})
    slow, fast = (
        schedule_from_json(instance, [1, 0]),
        schedule_from_json(instance, [0, 1], Fraction(3, 2)),
    )
    statement = str(verify(refutation(instance, fast, slow, 1)))
    assert "feasible at speed 3/2 and costs 14; another at speed 1 costs 12" in statement


def test_a_problem_without_times_has_no_speed():
    instance = drawn("bin-packing", 0)
    with pytest.raises(InputError, match="no times"):
        schedule_from_json(instance, list(range(instance.tasks)), 2)
    with pytest.raises(InputError, match="no times"):
        at_speed("bin-packing", 2).there(instance)


def test_a_schedule_off_the_grid_is_not_among_those_of_precedence():
    job = {"time": 1, "cost": {"kind": "tardiness", "due": "3/2"}}
    instance, half = make("precedence", job, job, job, machines=2), Fraction(1, 2)
    runs = [(0, 0, 1, 0), (1, 1, 3 * half, 0), (1, 0, half, 1), (2, half, 3 * half, 1)]
    wrapped = sv.Schedule(tuple(sv.Piece(*run) for run in runs))
    result = sv.check(instance, schedule=wrapped)
    assert (result.violations[0].rule, result.certificate) == ("grid", None)
    certificate = sv.check(instance, schedule={"order": [0, 1, 2]}).certificate
    with pytest.raises(InvalidCertificateError, match="grid"):
        verify(certificate | {"schedule": wrapped.to_json(), "cost": 0})


@pytest.mark.parametrize(
    "problem",
    ["concurrent-shop", "1|r,pmtn|sum wT", "F2|r,pmtn|sum C", "P2|pmtn|Lmax"],
)
def test_no_other_optimum_hides_a_grid(problem):
    """With each time doubled, a search on a grid of whole numbers could also cut at halves."""
    keys = ("time", "release", "due")

    def doubled(value, key=None):
        if isinstance(value, dict):
            return {name: doubled(entry, name) for name, entry in value.items() if name != "cost"}
        if isinstance(value, list):
            return [doubled(entry, key) for entry in value]
        return value * factor if key in keys else value

    for seed in range(6):
        optima = []
        for factor in (1, 2):
            instance = instance_from_json(doubled(drawn(problem, seed).to_json()))
            optima.append(Fraction(sv.optimum(instance).cost, factor))
        assert optima[0] == optima[1]


def test_a_speed_may_be_a_formula_of_the_parameters(cli, tmp_path):
    (tmp_path / "i.csv").write_text("job,time\na,3\n")
    (tmp_path / "s.csv").write_text("job,start\na,0\n")
    check, faster = ("check", tmp_path / "i.csv", "--machines", 1), ("--speed", "1+eps", "--json")
    for subject in (("--algorithm", "lpt"), ("--schedule", tmp_path / "s.csv")):
        result = cli(*check, *subject, *faster, "--set", "eps=1/2").json
        assert (result["speed"], result["cost"]) == ("3/2", "2")
        assert cli(*check, *subject, *faster).code == 2
    hunt = ("hunt", "--algorithm", "lpt", "--trials", 5, "--set", "eps=1/2,1")
    assert [row["speed"] for row in cli(*hunt, *faster).json["rows"]] == ["3/2", "2"]
    jobs, half = make("makespan", {"time": 3}), {"eps": "1/2"}
    assert sv.check(jobs, schedule={"assignment": [0]}, speed="1+2eps", settings=half).cost == 1.5
