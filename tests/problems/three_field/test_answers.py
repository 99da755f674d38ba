"""Answers mean what the manual says, and our rules and costs are the checker's."""

import json
from collections import Counter
from random import Random

import pytest

from schedverify.core.judging import cost, infeasibilities, schedule_from_json
from schedverify.core.schedule import Piece, Schedule
from schedverify.errors import AmbiguousAnswerError
from schedverify.problems.three_field import rules, sequences
from schedverify.problems.three_field.instance import ThreeField
from tests.problems.three_field.samples import checked_cost, combination, sample

LATE_LONG_JOB = ThreeField("P|r|Cmax", 2, (4, 2, 2), releases=(1, 0, 0))
TWO_ROUTES = ThreeField("J||Cmax", 2, ((3, 2), (1, 4)), routes=((0, 1), (1, 0)))


@pytest.mark.parametrize(
    ("instance", "answer", "ends"),
    [
        (LATE_LONG_JOB, {"order": [0, 1, 2]}, [5, 3, 5]),
        (LATE_LONG_JOB, {"priority": [0, 1, 2]}, [6, 2, 2]),
        (LATE_LONG_JOB, [[0], [2, 1]], [5, 4, 2]),
        (LATE_LONG_JOB, {"starts": [2, 0, 1]}, [6, 2, 3]),
        (ThreeField("Q||Cmax", 2, (4, 4, 1), speeds=(1, 4)), {"order": range(3)}, [1, 2, 1]),
        (ThreeField("1|r,pmtn|sum C", 1, (4, 1), releases=(0, 1)), {"priority": [1, 0]}, [5, 2]),
        (ThreeField("1|q|Cmax", 1, (2, 1), tails=(0, 5)), [0, 1], [2, 8]),
        (ThreeField("1||sum C", 1, (2, 0)), [0, 1], [2, 2]),
        (ThreeField("P|ready|Cmax", 2, (2, 1), ready=(0, 3)), [1, 1], [5, 6]),
        (ThreeField("P|prec|Cmax", 2, (2, 1), after=((), (0,))), [[1], [0]], [2, 3]),
        (ThreeField("F||Cmax", 2, ((2, 1), (1, 2))), [0, 1], [3, 5]),
        (ThreeField("O||Cmax", 2, ((2, 1), (1, 2))), {"priority": [0, 1]}, [3, 3]),
        (TWO_ROUTES, {"order": [0, 1]}, [5, 10]),
        (TWO_ROUTES, [[0, 1], [1, 0]], [5, 7]),
        (TWO_ROUTES, {"starts": [[0, 4], [0, 3]]}, [6, 7]),
    ],
)
def test_what_an_answer_means(instance, answer, ends):
    schedule = schedule_from_json(instance, answer)
    assert not infeasibilities(instance, schedule)
    assert rules.completion_times(instance, schedule) == ends


@pytest.mark.parametrize(
    ("instance", "answer", "rule"),
    [
        (ThreeField("1|prec|Cmax", 1, (1, 1), after=((), (0,))), [1, 0], "precedence"),
        (ThreeField("1|prec|Cmax", 1, (1, 1), after=((), (0,))), [[1, 0]], "precedence"),
        (ThreeField("1|deadline|Cmax", 1, (1, 1), deadlines=(1, None)), [1, 0], "deadline"),
        (ThreeField("P|contiguous|Cmax", 2, (1, 1, 1)), [0, 1, 0], "contiguous"),
        (ThreeField("P|slots|Cmax", 2, (1, 1), slots=1), [0, 0], "slots"),
        (ThreeField("P|M|Cmax", 2, ((1, None),)), [1], "barred"),
        (ThreeField("F|prmu|Cmax", 2, ((1, 1), (1, 1))), [[0, 1], [1, 0]], "permutation"),
        (TWO_ROUTES, [[1, 0], [0, 1]], "route"),
        (LATE_LONG_JOB, {"starts": [1, 0, 0]}, "overlap"),
        (LATE_LONG_JOB, [[0], [1]], "missing"),
    ],
)
def test_a_wrong_answer_is_not_mended(instance, answer, rule):
    violations = infeasibilities(instance, schedule_from_json(instance, answer))
    assert rule in [violation.rule for violation in violations]


@pytest.mark.parametrize(
    ("instance", "answer"),
    [
        (LATE_LONG_JOB, [0, 1, 1]),
        (LATE_LONG_JOB, {"assignment": [0, 1, 1]}),
        (TWO_ROUTES, [0, 1]),
        (ThreeField("Q||Cmax", 2, (1,), speeds=(1, 2)), {"starts": [0]}),
    ],
)
def test_an_ambiguous_answer_is_refused_with_the_keys(instance, answer):
    with pytest.raises(AmbiguousAnswerError, match="'order', 'priority', 'groups'"):
        schedule_from_json(instance, answer)


def tampered(schedule, machines, random):
    pieces = list(schedule.pieces)
    if not pieces:
        return schedule
    job, start, end, machine = pieces.pop(random.randrange(len(pieces)))
    shift, other = random.choice((-2, -1, 1, 3)), random.randrange(machines)
    middle = min(start + 1, end)
    changes = [
        [],
        [(start + shift, end + shift, machine)],
        [(start, end + 1, machine)],
        [(start, end, other)],
        [(start, middle, machine), (middle + 9, end + 9, random.choice((machine, other)))],
        [(start, end, machine), (end + shift, end + shift, other)],
    ]
    return Schedule((*pieces, *(Piece(job, *change) for change in random.choice(changes))))


def compare_with_the_checker(trials):
    random, broken = Random(0), Counter()
    for _ in range(trials):
        instance = sample(combination(random), random, jobs=4)
        order = random.sample(instance.jobs, instance.tasks)
        groups = [random.sample(order, len(order)) for _ in instance.ready]
        if not instance.notation.is_shop:
            groups = [order[i :: instance.machines] for i in range(instance.machines)]
        for answer in {"order": order}, {"priority": order}, {"groups": groups}:
            schedule = schedule_from_json(instance, answer)
            for each in schedule, tampered(schedule, instance.machines, random):
                violations = infeasibilities(instance, each)
                broken.update([violations[0].rule if violations else None])
                assert (None if violations else cost(instance, each)) == checked_cost(
                    instance, each
                )
    return broken


def test_rules_and_costs_agree_with_the_checker(scale):
    broken = compare_with_the_checker(500 * scale)
    assert set(broken) >= {
        *(None, "missing", "barred", "length", "preemption", "overlap", "release", "route"),
        *("deadline", "precedence", "ready", "slots", "contiguous", "permutation"),
    }


@pytest.mark.parametrize("key", ["prec", "ready", "slots"])
def test_the_comparison_catches_a_forgotten_rule(monkeypatch, key):
    monkeypatch.delitem(rules._RULES, key)
    with pytest.raises(AssertionError):
        compare_with_the_checker(500)


def test_a_priority_list_leaves_no_machine_idle_beside_a_ready_job():
    random = Random(1)
    for name in ["P|r|Cmax", "P|r,pmtn|Cmax", "Q|r,prec,pmtn|Cmax", "R|r,prec|Cmax"] * 20:
        instance = sample(name, random, jobs=5, odd=0)
        schedule = schedule_from_json(instance, {"priority": random.sample(range(5), 5)})
        assert not infeasibilities(instance, schedule)
        leaves = rules.leaving_times(instance, schedule)
        for now in {*instance.releases, *leaves}:
            running = [piece for piece in schedule.pieces if piece.start <= now < piece.end]
            ready = [
                job
                for job in instance.jobs
                if max([instance.r[job], *(leaves[k] for k in instance.after[job])])
                <= now
                < leaves[job]
            ]
            assert len(running) == min(len(ready), instance.machines)


@pytest.mark.parametrize("count", [2, 400])
@pytest.mark.parametrize("given", [False, True])
def test_deadlines_that_no_schedule_meets_get_a_clear_message(cli, tmp_path, count, given):
    jobs = [{"time": 2, "deadline": 3}] * count
    (tmp_path / "i.json").write_text(json.dumps({"problem": "1|deadline|sum C", "jobs": jobs}))
    (tmp_path / "s.json").write_text(json.dumps({"order": list(range(count))}))
    done = cli("check", tmp_path / "i.json", *["--schedule", tmp_path / "s.json"] * given)
    assert done.code == 2
    assert "no schedule meets every deadline: 2 jobs must be done by 3" in done.err


@pytest.mark.parametrize("name", ["1|r|sum C", "P||Cmax", "P|r,q,ready|Cmax", "P|r,p=1|sum wC"])
def test_the_short_way_to_follow_a_priority_list_agrees_with_the_events(name):
    random = Random(0)
    for _ in range(150):
        instance = sample(name, random, jobs=random.randint(1, 6))
        priority = random.sample(range(instance.tasks), instance.tasks)
        by_events = sequences._Dispatcher(instance, priority).run()
        assert sequences.from_priority(instance, priority) == by_events, (instance, priority)
