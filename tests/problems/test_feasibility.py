"""Schedules with known costs and faults. The package and the checker must both find them."""

import random
from fractions import Fraction

import pytest

from schedverify.checker import InvalidCertificateError
from schedverify.checker.instances import read_instance
from schedverify.checker.schedules import check_schedule
from schedverify.core.judging import cost, infeasibilities
from schedverify.core.schedule import Piece, Schedule
from schedverify.problems.concurrent_shop.deadlines import ends_in_order
from schedverify.problems.concurrent_shop.instance import ConcurrentShop
from schedverify.problems.edge_sum.instance import EdgeSum
from schedverify.problems.makespan.instance import Makespan
from schedverify.problems.migration.instance import Migration, vertex_completion_times
from schedverify.problems.precedence.instance import Precedence
from schedverify.problems.shared.preemptive.delay_costs import DelayCost
from schedverify.problems.shared.preemptive.steps import WholeShop
from schedverify.problems.weighted_completion.instance import WeightedCompletion

HALF = Fraction(1, 2)
PATH = Migration(tuple("abcde"), ((0, 1), (1, 2), (2, 3)), (2, 3, 5, 7, 11), (2, 3, 0), (1, 0, 4))
STAR = EdgeSum(tuple("abc"), ((0, 1), (0, 2)), (2, 3))
COPIES = Makespan(3, ((2, 3, None), (0, 4, 0)), (2, 2))
ONE_FREE = Makespan(3, ((0, 4, 1),), (2,))
LOADS = Makespan(1, ((6,), (1,), (2,)))
WEIGHTED = WeightedCompletion(2, ((2, 3), (1, 0)), ((2, 5), (3, 7)))
SHOP = ConcurrentShop(2, ((2, 4), (0, 0)), (1, 3), (DelayCost("flow", 2), DelayCost()))
CHAIN = Precedence(2, (2, 0, 2), (0, 1, 0), after=((), (0,), (1,)))
HALVES = Precedence(2, (HALF,))
LATE = Precedence(1, (1, 0), (0, 5), after=((), (0,)))
BOTH = [(0, 0, 2, 0), (0, 0, 3, 1)]


def timed(*pieces, speed=1):
    return Schedule(tuple(Piece(*piece) for piece in pieces), speed)


def checked(instance, schedule):
    return check_schedule(read_instance(instance.to_json()), schedule.to_json())


@pytest.mark.parametrize(
    ("instance", "schedule", "ends", "total", "competes"),
    [
        (PATH, timed((0, 1, 3), (1, 3, 6)), [3, 6, 4], 82, True),
        (PATH, timed((0, 6, 8), (1, 3, 6), (2, 5, 5)), [8, 6, 5], 105, True),
        (STAR, timed((1, 0, 1), (0, 3 * HALF, 5 * HALF)), [5 * HALF, 1], 8, True),
        (Makespan(1, ()), timed(), [], 0, True),
        (COPIES, timed(*BOTH), [3, 0], 3, True),
        (COPIES, timed((1, 3, 7, 1), *reversed(BOTH)), [3, 7], 7, True),
        (COPIES, timed(*BOTH, (1, 1, 1, 0), (1, 9, 9, 2)), [3, 9], 9, True),
        (ONE_FREE, timed((0, 0, 1, 2)), [1], 1, True),
        (WEIGHTED, timed((0, 1, 3, 0), (1, 0, 1, 0)), [3, 1], 9, True),
        (WEIGHTED, timed((0, 0, 3, 1)), [3, 0], 15, True),
        (SHOP, timed((0, 1, 5, 1), (0, 1, 2, 0), (0, 3, 4, 0)), [5, 3], 11, True),
        (SHOP, timed((0, 1, 5, 1), (0, 3 * HALF, 7 * HALF, 0), (1, 4, 4, 1)), [5, 4], 12, True),
        (SHOP, timed((0, 1, 2, 0), (0, 1, 3, 1), speed=2), [3, 3], 7, False),
        (SHOP, timed((0, 1, 5, 0), (0, 1, 9, 1), speed=HALF), [9, 3], 19, False),
        (CHAIN, timed((0, 0, 2, 0), (2, 3, 4, 0), (2, 2, 3, 1)), [2, 2, 4], 8, True),
        (CHAIN, timed((0, 0, 2, 0), (1, 3, 3, 0), (2, 3, 5, 0)), [2, 3, 5], 10, True),
        (CHAIN, timed((0, 0, 1, 0), (2, 1, 2, 0), speed=2), [1, 1, 2], 4, False),
        (LATE, timed((0, 0, 1, 0)), [1, 5], 6, True),
        (HALVES, timed((0, HALF, 1, 1)), [1], 1, True),
    ],
)
def test_feasible_schedules(instance, schedule, ends, total, competes):
    assert infeasibilities(instance, schedule, schedule.speed) == []
    assert instance.completion_times(schedule) == ends
    assert cost(instance, schedule) == total
    assert schedule.competes_with_optimum == competes
    assert checked(instance, schedule) == (total, schedule.speed)


def test_a_whole_cost_is_an_int():
    assert type(cost(STAR, timed((1, 0, 1), (0, 3 * HALF, 5 * HALF)))) is int


def test_vertices_end_with_their_last_edge():
    assert vertex_completion_times(PATH, timed((0, 1, 3), (1, 3, 6))) == [3, 6, 6, 4, 0]


AB, BC = "edge 0 ('a', 'b')", "edge 1 ('b', 'c')"
# The instance, the schedule, part of the checker's reason, and the package's violations.
FAULTS = [
    (
        HALVES,
        timed((0, HALF / 2, 3 * HALF / 2, 1)),
        "off the instance's time grid",
        "grid: job 0 runs from 1/4 to 3/4, but precedence starts and stops jobs only at multiples "
        "of 1/2; a problem such as P|r,prec,pmtn|sum wT cuts them at any time",
    ),
    (STAR, timed((2, 0, 1)), "task is not", "task: there is no task 2"),
    (STAR, timed((0, 0, 1, 0)), "unknown key", f"machine: {AB}: there is no machine 0"),
    (LOADS, timed((0, 0, 6, 1)), "machine is not", "machine: job 0: there is no machine 1"),
    (
        HALVES,
        timed((0, 2, 1, 0)),
        "after its end",
        "length: job 0 ends at 1, before its start at 2",
    ),
    (
        PATH,
        timed((0, 0, 2), (1, 2, 5)),
        "task 0 starts before",
        f"release: {AB} starts at 0, before its release at 1",
    ),
    (
        WEIGHTED,
        timed((0, -1, 1, 0)),
        "start is negative",
        "release: job 0 starts at -1, before its release at 0",
    ),
    (PATH, timed((0, 1, 3)), "edge 1 does not run", f"missing: {BC} never runs"),
    (
        PATH,
        timed((0, 1, 3), (0, 7, 10), (1, 3, 6)),
        "edge 0 does not run",
        f"preemption: {AB} has 2 pieces, but must run in one",
    ),
    (
        PATH,
        timed((0, 1, 2), (1, 3, 6)),
        "edge 0 does not run",
        f"length: {AB} runs from 1 to 2, but takes 2",
    ),
    (
        PATH,
        timed((0, 1, 3), (1, 3, 7)),
        "edge 1 does not run",
        f"length: {BC} runs from 3 to 7, but takes 3",
    ),
    (
        PATH,
        timed((0, 2, 4), (1, 0, 3)),
        "at vertex 1 overlap at time 2",
        f"overlap: {BC} and {AB} both run at vertex 'b' from time 2 to 3",
    ),
    (
        LOADS,
        timed((2, 5, 7, 0), (1, 1, 2, 0), (0, 0, 6, 0)),
        "on machine 0 overlap at time 1",
        "overlap: job 0 and job 1 both run on machine 0 from time 1 to 2",
        "overlap: job 0 and job 2 both run on machine 0 from time 5 to 6",
    ),
    (
        LOADS,
        timed((0, 0, 6, 0), (2, 6, 8, 0), (1, 7, 8, 0)),
        "on machine 0 overlap at time 7",
        "overlap: job 2 and job 1 both run on machine 0 from time 7 to 8",
    ),
    (
        LOADS,
        timed((0, 0, 6, 0), (2, 4, 6, 0), (1, 5, 6, 0)),
        "on machine 0 overlap at time 4",
        "overlap: job 0 and job 2 both run on machine 0 from time 4 to 6",
        "overlap: job 0 and job 1 both run on machine 0 from time 5 to 6",
    ),
    (
        Precedence(1, (1, 1, 1), after=((), (0,), (1,))),
        timed((0, 5, 6, 0), (1, 0, 1, 0), (2, 1, 2, 0)),
        "job 1 starts before a predecessor",
        "precedence: job 1 starts at 0, before job 0 ends at 6",
    ),
    (
        COPIES,
        timed((0, 0, 2, 0), (0, 0, 2, 2)),
        "job 0 .* barred to it",
        "barred: job 0 is barred from machine 2",
    ),
    (
        COPIES,
        timed((0, 0, 3, 0), (0, 0, 2, 1)),
        "job 0 .* does not last for its time",
        "length: job 0 runs from 0 to 3, but takes 2",
        "length: job 0 runs from 0 to 2, but takes 3",
    ),
    (
        COPIES,
        timed(*BOTH, (0, 2, 4, 0)),
        "job 0 .* runs twice",
        "copies: job 0 has two pieces on machine 0",
    ),
    (COPIES, timed(), "job 0 .* wrong number", "missing: job 0 runs on 0 machines, but needs 2"),
    (ONE_FREE, timed(), "job 0 .* wrong number", "missing: job 0 runs on 0 machines, but needs 2"),
    (
        ONE_FREE,
        timed((0, 0, 0, 0)),
        "job 0 .* wrong number",
        "copies: job 0 runs on 1 machines, but needs 2",
    ),
    (
        WEIGHTED,
        timed((0, 0, 2, 0), (1, 2, 3, 0), (1, 0, 0, 1)),
        "job 1 .* wrong number",
        "copies: job 1 runs on 2 machines, but needs 1",
    ),
    (
        SHOP,
        timed((0, 1, 5, 0), (0, 1, 3, 1)),
        "job 0 does not get exactly",
        "work: job 0 gets 4 of work on machine 0, but needs 2",
        "work: job 0 gets 2 of work on machine 1, but needs 4",
    ),
    (
        SHOP,
        timed((0, 1, 2, 0), (0, 1, 2, 0), (0, 1, 5, 1)),
        "on machine 0 overlap at time 1",
        "overlap: job 0 and job 0 both run on machine 0 from time 1 to 2",
    ),
    (HALVES, timed(), "job 0 does not get", "work: job 0 gets 0 of work, but needs 1/2"),
    (
        HALVES,
        timed((0, 0, HALF, 0), speed=2),
        "job 0 does not get",
        "work: job 0 gets 1 of work, but needs 1/2 (with each time multiplied by the speed, 2)",
    ),
    (
        CHAIN,
        timed((0, 0, 1, 0), (0, 0, 1, 1), (2, 2, 4, 0)),
        "of job 0 overlap at time 0",
        "parallel: job 0 runs on machines 0 and 1 at time 0",
    ),
    (
        CHAIN,
        timed((0, 0, 2, 0), (2, 3, 4, 1), (2, 1, 2, 1)),
        "job 2 starts before a predecessor",
        "precedence: job 2 starts at 1, before job 1 ends at 2",
    ),
    (
        CHAIN,
        timed((0, 0, 2, 0), (1, 1, 1, 1), (2, 2, 4, 1)),
        "job 1 starts before a predecessor",
        "precedence: job 1 starts at 1, before job 0 ends at 2",
    ),
]


@pytest.mark.parametrize("fault", FAULTS, ids=lambda fault: fault[3])
def test_infeasible_schedules(fault):
    instance, schedule, reason, *violations = fault
    assert [
        ": ".join(found) for found in infeasibilities(instance, schedule, schedule.speed)
    ] == violations
    with pytest.raises(InvalidCertificateError, match=reason):
        checked(instance, schedule)


def test_only_the_first_violations_are_listed():
    assert len(infeasibilities(Makespan(1, ((1,),) * 30), timed())) == 20
    assert len(infeasibilities(LOADS, timed(*[(9, 0, 1, 0)] * 30))) == 20


def test_a_shop_s_ends_alone_are_those_of_its_pieces():
    rng = random.Random(0)
    for _ in range(300):
        jobs = range(rng.randint(1, 7))
        times = tuple((rng.randint(0, 4), rng.randint(0, 2)) for _ in jobs)
        shop = ConcurrentShop(2, times, tuple(rng.randint(0, 9) for _ in jobs))
        order = rng.sample(jobs, len(jobs))
        assert ends_in_order(WholeShop(shop), order) == shop.completion_times(
            shop.by_priority(order)
        )
