"""Pairs of runs and distributions of schedules, worked out on paper."""

from fractions import Fraction

import pytest

from schedverify.checker import InvalidCertificateError, verify
from schedverify.checker.instances import read_instance
from schedverify.checker.schedules import check_schedule


def instance(problem, *jobs, **shared):
    jobs = [job if type(job) is dict else {"time": job} for job in jobs]
    return {"problem": problem, "jobs": jobs, **shared}


def run(document, pieces, speed=None):
    """`pieces` is a packing, or "job machine start end, ..." with "@rate" for a shared machine."""
    schedule = {"groups": pieces}
    if type(pieces) is str:
        schedule = {"pieces": []} | ({"speed": speed} if speed else {})
        for job, place, start, end in map(str.split, pieces.split(",")):
            where = {"rate": place[1:]} if place[0] == "@" else {"machine": int(place)}
            schedule["pieces"].append({"task": int(job), **where, "start": start, "end": end})
    cost = check_schedule(read_instance(document), schedule).cost
    return {"instance": document, "schedule": schedule, "cost": str(cost)}


def mixed(*chances):
    """Each chance is a probability and a run."""
    outcomes = [
        {"probability": p, "cost": r["cost"], "schedule": r["schedule"]} for p, r in chances
    ]
    mean = sum(Fraction(p) * Fraction(one["cost"]) for p, one in chances)
    return {"instance": chances[0][1]["instance"], "outcomes": outcomes, "cost": str(mean)}


def peek(first, second, rule="online", **moment):
    return {"format": 1, **first, "peek": {"rule": rule, **moment, **second}}


def twice(document, first, second, **moment):
    return peek(run(document, first), run(document, second), **moment)


def hidden(first, second, until=99):
    return peek(first, second, "non-clairvoyant", until_time=until)


def refused(document, reason):
    with pytest.raises(InvalidCertificateError, match=reason):
        verify(document)


PAIR = instance("P2||Cmax", 1, 1)
APART, TOGETHER = run(PAIR, "0 0 0 1, 1 1 0 1"), run(PAIR, "0 0 0 1, 1 0 1 2")
TRIPLE = instance("P2||Cmax", 1, 1, 2)
SPREAD, STACKED = "0 0 0 1, 1 1 0 1, 2 0 1 3", "0 0 0 1, 1 0 1 2, 2 1 0 2"
SWAPPED = "0 1 0 1, 1 0 0 1, 2 0 1 3"
LIST = twice(TRIPLE, SPREAD, STACKED, until_job=2)
BINS = instance("bin-packing", 1, 1, 1, capacity=2)
CUT = instance("P2|pmtn|Cmax", 2, 1)
ONE = instance("1|pmtn|Cmax", 2)
ALONE = run(instance("1|r|Cmax", 2), "0 0 0 2")
WAITS = run(instance("1|r|Cmax", 2, {"time": 1, "release": 1}), "0 0 2 4, 1 0 1 2")
CONCURRENT = instance("concurrent-shop", 2, machines=2)
EDGE = {"problem": "edge-sum", "edges": [{"ends": [0, 1]}]}
ON_EDGE = {"instance": EDGE, "schedule": {"pieces": [{"task": 0, "start": 0, "end": 1}]}, "cost": 1}


def test_a_distribution_costs_its_mean():
    better = {"format": 1, "better_schedule": APART["schedule"], "better_cost": 1}
    draws = better | mixed(("1/4", APART), ("3/4", TOGETHER))
    assert "costs 7/4 in expectation, over 2 outcomes;" in str(verify(draws))
    faster = run(PAIR, "0 0 0 1/2, 1 0 1 3/2", speed=2)
    assert verify(better | mixed(("1/2", faster), ("1/2", TOGETHER))).speed == 2
    refused(draws | {"cost": 2}, "cost 7/4 in expectation")
    refused(draws | {"outcomes": {}}, "not a list")
    refused(draws | {"outcomes": [{"probability": 1}]}, "lacks the key")
    refused(better | mixed((1, APART), (1, TOGETHER)), "add up to 2")
    refused(better | mixed((-1, APART), (2, TOGETHER)), "negative")
    refused(better | mixed((1, APART | {"cost": 2})), "costs 1, not as stated")


def test_what_a_peek_states():
    assert verify(LIST).to_json()["until_job"] == "2"
    assert "differ in placing the first 2 jobs," in str(verify(LIST))
    assert "differ before time 1," in str(verify(peek(ALONE, WAITS, until_time=1)))


@pytest.mark.parametrize(
    ("document", "reason"),
    [
        (LIST | {"peek": 1}, "the peek is not an object"),
        (LIST | {"cost": 9}, "not as stated"),
        (peek(APART, TOGETHER | {"cost": 9}, until_job=1), "not as stated"),
        (peek(APART, TOGETHER, until_job=1, until_time=1), "unknown key"),
        (peek(APART, TOGETHER, until_job=2), "until_job is not"),
        (peek(APART, TOGETHER, until_time=-1), "negative"),
        (peek(APART, TOGETHER, "honest", until_time=1), "rule is unknown"),
        (peek(APART, TOGETHER, "non-clairvoyant", until_job=1), "not come in a list"),
        (peek(ALONE, WAITS, until_job=1), "not come in a list"),
        (twice(CONCURRENT, *["0 0 0 2, 0 1 0 2"] * 2, until_job=0), "not come in a list"),
        (twice(BINS, [[0, 1], [2]], [[0], [1, 2]], until_time=1), "no times"),
        (peek(ON_EDGE, ON_EDGE, until_time=1), "a graph"),
        (peek(APART, ALONE, until_time=1), "outside their jobs"),
        (
            peek(
                run(TRIPLE, STACKED),
                run(instance("P2||Cmax", 1, 2), "0 0 0 1, 1 1 0 2"),
                until_job=2,
            ),
            "first jobs of the instances differ",
        ),
        (peek(ALONE, WAITS, until_time=2), "job 1 tells"),
        (hidden(ALONE, WAITS), "job 1 tells"),
        (hidden(WAITS, ALONE), "job 1 tells"),
        (hidden(ALONE, run(instance("1|r|Cmax", {"time": 2, "release": 1}), "0 0 1 3")), "tells"),
        (peek(ALONE, run(instance("1|r|Cmax", 1), "0 0 1 2"), until_time=1), "job 0 tells"),
        (hidden(ALONE, run(instance("1|r|Cmax", 0), "0 0 0 0")), "no length to hide"),
    ],
)
def test_runs_that_may_differ_are_no_peek(document, reason):
    refused(document, reason)


def test_a_peek_is_not_checked_on_a_users_problem():
    with pytest.raises(InvalidCertificateError, match="only a refutation"):
        verify(LIST | {"better_schedule": 0}, object())


def lengths(problem, first, second, speed=None, **shared):
    """Job 0 has the length 4 in one run and 6 in the other. Job 1 has the length 2."""
    runs = zip((4, 6), (first, second), strict=True)
    return hidden(*(run(instance(problem, p, 2, **shared), text, speed=speed) for p, text in runs))


FAST = {"machines": 2, "speeds": [1, 4]}
IN_PARTS = "0 0 1 2, 0 0 3 4"


@pytest.mark.parametrize(
    "document",
    [
        twice(TRIPLE, SPREAD, STACKED, until_job=1),
        twice(TRIPLE, SPREAD, SWAPPED, until_job=2),
        twice(TRIPLE, SPREAD, SWAPPED, until_time=9),
        twice(BINS, [[0, 1], [2]], [[2], [], [1, 0]], until_job=2),
        twice(BINS, [[0, 1], [2]], [[0], [1], [2]], until_job=1),
        twice(BINS, [[0], [1], [2]], [[0, 2], [1]], until_job=2),
        twice(CUT, "0 0 0 2, 1 1 0 1", "0 0 1 2, 0 0 3 4, 1 1 0 1", until_job=1),
        twice(CUT, "0 0 0 2, 1 1 0 1", "0 0 0 2, 0 1 2 2, 1 1 0 1", until_job=1),
        twice(
            instance("F2||Cmax", [1, 1], [0, 0]),
            *("0 0 0 1, 0 1 1 2", "0 0 0 1, 0 1 2 3"),
            until_job=1,
        ),
        twice(ONE, "0 0 0 2", "0 0 1 2, 0 0 0 1", until_time=9),
        twice(ONE, "0 0 0 2", "0 @1 0 2", until_time=9),
        twice(CUT, "0 0 0 2, 1 0 2 3", "0 0 0 2, 1 0 2 5/2, 1 0 5/2 3", until_time=9),
        twice(
            instance("1|pmtn|Cmax", 1, 1, 0),
            *("0 0 0 1, 1 0 1 2", "0 @1 0 1, 1 0 1 2"),
            until_job=2,
        ),
        lengths("P2|pmtn|Cmax", "0 0 0 3, 0 1 3 4, 1 0 5 7", "0 0 0 3, 0 1 3 6, 1 0 6 8"),
        lengths(
            "1|pmtn|Cmax",
            *("0 0 0 3/2, 0 0 2 5/2, 1 0 3 4", "0 0 0 3/2, 0 0 2 7/2, 1 0 4 5"),
            speed=2,
        ),
        hidden(
            run(instance("makespan", {"time": 2, "copies": 2}, machines=2), "0 0 0 2, 0 1 1 3"),
            run(instance("makespan", {"time": 3, "copies": 2}, machines=2), "0 0 0 3, 0 1 1 4"),
        ),
        twice(ONE, "0 0 0 2", "0 0 0 1, 0 0 2 3", until_time=1),
        lengths("1|pmtn|Cmax", "0 0 0 2, 1 0 2 3", "0 0 0 3, 1 0 3 4", speed=2),
        lengths("Q||Cmax", "0 1 0 1/2, 1 0 1 2", "0 1 0 3/4, 1 0 2 3", speed=2, **FAST),
        twice(CONCURRENT, "0 0 0 2, 0 1 0 2", "0 0 0 1, 0 0 1 2, 0 1 0 2", until_time=9),
        peek(
            mixed(("1/4", APART), ("1/2", TOGETHER), ("1/4", APART)),
            mixed(("1/2", TOGETHER), ("1/2", APART)),
            until_time=9,
        ),
        peek(mixed((1, APART), (0, TOGETHER)), APART, until_time=9),
        lengths("1||Cmax", "0 0 1 5, 1 0 5 7", "0 0 1 7, 1 0 7 9"),
        lengths("1||Cmax", "0 0 0 2, 1 0 2 3", "0 0 0 3, 1 0 3 4", speed=2),
        lengths("Q||Cmax", "0 1 0 1, 1 0 1 3", "0 1 0 3/2, 1 0 2 4", **FAST),
        lengths("1|pmtn|Cmax", "0 @1/2 0 8, 1 0 8 10", "0 @1/2 0 12, 1 0 12 14"),
        lengths("1|pmtn|Cmax", f"0 0 5 7, {IN_PARTS}, 1 0 7 9", f"{IN_PARTS}, 0 0 5 9, 1 0 9 11"),
        lengths(
            "concurrent-shop",
            "0 0 0 1, 0 1 0 4, 0 0 5 8, 1 0 8 10, 1 1 8 10",
            "0 1 0 6, 0 0 0 1, 0 0 5 10, 1 0 10 12, 1 1 8 10",
            machines=2,
        ),
        hidden(
            run(instance("1|p=1|Cmax", {"id": "a"}), "0 0 0 1"),
            run(instance("1|p=1|Cmax", {"id": "a", "time": 1}), "0 0 0 1"),
        ),
    ],
)
def test_runs_that_begin_alike_are_no_peek(document):
    refused(document, "the runs agree")


@pytest.mark.parametrize(
    "document",
    [
        twice(BINS, [[0, 1], [2]], [[0], [1, 2]], until_job=2),
        twice(CUT, "0 0 0 1, 0 1 1 2, 1 0 5 6", "0 0 0 1, 0 1 2 3, 1 0 5 6", until_job=1),
        twice(instance("Q||Cmax", 4, 0, **FAST), "0 0 0 4", "0 1 0 1", until_job=1),
        twice(instance("P2|ready|Cmax", 1, ready=[0, 1]), "0 0 1 2", "0 1 1 2", until_time=2),
        twice(instance("R2||Cmax", [1, 1], 0), "0 0 0 1", "0 1 0 1", until_job=1),
        twice(instance("makespan", [1, 1], 0, machines=2), "0 0 0 1", "0 1 0 1", until_job=1),
        twice(instance("O2|p=1|Cmax", {}), "0 0 0 1, 0 1 1 2", "0 1 0 1, 0 0 1 2", until_time=1),
        twice(CONCURRENT, "0 0 0 2, 0 1 2 4", "0 1 0 2, 0 0 2 4", until_time=1),
        twice(ONE, "0 0 0 3/2, 0 0 5/2 3", "0 0 0 1/2, 0 0 3/2 3", until_time=9),
        twice(ONE, "0 @1/2 0 2, 0 0 2 3", "0 0 0 1, 0 @1/2 1 3", until_time=9),
        twice(ONE, "0 0 0 2", "0 @1/2 0 1, 0 0 1 5/2", until_time=2),
        peek(WAITS, ALONE, until_time=1),
        lengths("1|pmtn|Cmax", "0 0 0 3, 1 0 4 6, 0 0 8 9", "0 0 0 3, 1 0 5 7, 0 0 8 11"),
        lengths("P2|pmtn|Cmax", "0 @1/2 0 8, 1 0 7 9", "0 @1/2 0 12, 1 0 8 10"),
        peek(mixed(("1/2", APART), ("1/2", TOGETHER)), APART, until_time=1),
        peek(
            mixed(("1/2", APART), ("1/2", TOGETHER)),
            mixed(("1/3", APART), ("2/3", TOGETHER)),
            until_time=1,
        ),
        lengths("P2||Cmax", "0 0 1 5, 1 1 9/2 13/2", "0 0 1 7, 1 1 5 7"),
        lengths("P2||Cmax", "0 0 0 2, 1 1 3/2 5/2", "0 0 0 3, 1 1 2 3", speed=2),
        lengths("P2|pmtn|Cmax", f"{IN_PARTS}, 0 0 5 7, 1 1 6 8", f"{IN_PARTS}, 0 0 5 9, 1 1 7 9"),
    ],
)
def test_runs_that_part_too_soon_are_a_peek(document):
    assert verify(document).rule == document["peek"]["rule"]
