import copy
import heapq
import itertools
import math
import numbers
import os
import random
import signal
import time
from contextlib import suppress
from fractions import Fraction

import numpy
import pytest

from schedverify.checker import verify
from schedverify.checker.worst.rivals import Rival
from schedverify.commands.worst import worst
from schedverify.core.schedule import Piece, Schedule
from schedverify.core.space import Space
from schedverify.functions.subjects import open_subject
from schedverify.papers.classics.algorithms import LIST, LPT
from schedverify.problems.makespan.instance import Makespan
from schedverify.search.drawing import samples
from schedverify.search.symbolic import supremum
from schedverify.search.symbolic.tracing import Trace
from schedverify.trials.repetition import Observed


def settle(function, machines=2, tasks=3, family="identical", max_time=3, min_tasks=1, **options):
    with open_subject(function, "makespan") as algorithm:
        return worst(
            algorithm,
            Space("makespan", family, machines, tasks, max_time, min_tasks=min_tasks),
            **options,
        )


def sizes(instance):
    return [row[0] for row in instance.times]


def greedy(instance, order=None):
    loads, assignment = [0] * instance.machines, [0] * instance.tasks
    for job in instance.jobs if order is None else order:
        allowed = [i for i, time in enumerate(instance.times[job]) if time is not None]
        allowed.sort(key=lambda i: loads[i] + instance.times[job][i])
        chosen = allowed[: instance.copies[job]]
        assignment[job] = chosen if len(chosen) > 1 else chosen[0]
        for machine in chosen:
            loads[machine] += instance.times[job][machine]
    return assignment


def lpt(instance):
    return greedy(instance, sorted(instance.jobs, key=lambda job: -instance.times[job][0]))


def lpt_with_heap(instance):
    heap, assignment = [(0, i) for i in range(instance.machines)], [0] * instance.tasks
    for size, job in sorted(zip(sizes(instance), instance.jobs, strict=True), reverse=True):
        load, assignment[job] = heapq.heappop(heap)
        heapq.heappush(heap, (load + size, assignment[job]))
    return {"assignment": assignment}


@pytest.mark.parametrize("function", [lpt, lpt_with_heap])
def test_a_users_lpt(function):
    result = settle(function, tasks=5, ratio="4/3 - 1/(3*m)", proof=True)
    assert (result.verdict, result.ratio, result.attained) == ("verified", Fraction(7, 6), True)
    assert sorted(result.instance.sizes) == [2, 2, 2, 3, 3]
    assert "all positive real times" in result.space
    assert (verify(result.proof).ratio, result.proof["sorted"]) == (Fraction(7, 6), False)


def test_our_list_scheduling_beats_a_claim():
    result = worst(LIST, Space("makespan", "identical", 3, 5), ratio="(1 + sqrt(5))/2")
    assert (result.verdict, result.ratio) == ("refuted", Fraction(5, 3))
    verify(result.certificate)
    assert Fraction(result.certificate["cost"]) / Fraction(result.certificate["better_cost"]) > 1.62


def test_our_lpt_meets_grahams_bound(scale):
    machines = 4 if scale > 1 else 3
    result = worst(LPT, Space("makespan", "identical", machines, 2 * machines + 1))
    assert (result.ratio, result.attained) == (Fraction(4 * machines - 1, 3 * machines), True)


def test_our_lpt_is_as_symmetric_as_it_says():
    for lengths in itertools.combinations_with_replacement((2, 3, 5), 5):
        orders = set(itertools.permutations(lengths))
        instances = (Makespan(2, tuple((size, size) for size in order)) for order in orders)
        assert len({LPT.run(instance).cost for instance in instances}) == 1


def test_typical_code_traces():
    def function(instance):
        times = copy.deepcopy(sizes(instance))
        print(times)  # noqa: T201
        mean = Fraction(sum(times), instance.machines)
        loads, assignment = [0.0] * instance.machines, []
        for size in times:
            if not isinstance(size, numbers.Real) or size is None or not size or size == math.inf:
                return None
            if Fraction(1, 3) * abs(-size) > max(mean * 2, sum(times) / 3) or size < Fraction(0):
                return None
            assignment.append(loads.index(min(loads)))
            loads[assignment[-1]] += size
        return tuple(assignment)

    assert settle(function).ratio == Fraction(3, 2)


def apart_only_if_equal(instance):
    return [
        job if len(sizes(instance)) == sizes(instance).count(size) else 0
        for job, size in enumerate(sizes(instance))
    ]


@pytest.mark.parametrize(("claim", "verdict"), [(2, "verified"), ("1.9999999", "refuted")])
def test_a_supremum_is_not_attained(claim, verdict):
    result = settle(apart_only_if_equal, tasks=2, ratio=claim)
    assert (result.verdict, result.ratio, result.attained) == (verdict, 2, False)
    assert 1.99 <= result.instance_ratio < 2
    verify(result.certificate)


@pytest.mark.parametrize(
    ("needle", "ratio"),
    [
        (lambda p: p[3] == p[1] == p[4] == p[0] + p[2] and p[0] == p[2], 2),
        (
            lambda p: p[4] == 1000 * p[0] == 1000 * p[1] == 1000 * p[2] and p[3] == 1003 * p[0],
            Fraction(2006, 1003),
        ),
        (lambda p: p == [7, 7, 7, 7, Fraction(1, 3)], Fraction(85, 43)),
    ],
)
def test_a_needle_in_one_order_of_the_jobs_is_found(needle, ratio):
    def function(instance):
        assignment = lpt(instance)
        return [0] * 5 if instance.tasks == 5 and needle(sizes(instance)) else assignment

    result = settle(function, tasks=5, min_tasks=5)
    assert (result.ratio, result.attained) == (ratio, True)


def swallowed(size):
    try:
        return float(size) == 12345
    except BaseException:
        return False


@pytest.mark.parametrize(
    ("test", "reason"),
    [
        (lambda x: float(x) == 12345, "float"),
        (lambda x: math.ceil(x) == 12345, "integer"),
        (lambda x: len(range(x)) == 12345, "integer"),
        (lambda x: x in {12345}, "hashes"),
        (lambda x: x // 2 == 12345, "floor division"),
        (lambda x: x * x == 12345, "multiplies two"),
        (lambda x: 1 / x == 12345, "divides by a time"),
        (lambda x: x * 0.1 == 12345, "rounded float"),
        (lambda x: str(x) == "12345", "text"),
        (lambda x: x.denominator == 12345, "denominator"),
        (lambda x: numpy.array([x], dtype=int)[0] == 12345, "integer"),
        (lambda x: numpy.sqrt(x) == 12345, "NumPy"),
        (lambda x: isinstance(x, int) and x == 12345, "type"),
        (lambda x: type(x) is int and x == 12345, "type"),
        (lambda x: x.__class__ is int and x == 12345, "type"),
        (swallowed, "float"),
    ],
)
def test_untraceable_code_is_enumerated_and_its_line_is_named(test, reason):
    result = settle(lambda x: [0] * (1 + test(x.times[0][0])), tasks=1, proof=True)
    assert (result.verdict, result.method, result.certified) == ("verified", "enumeration", False)
    assert "times 1 to 3" in result.space
    assert reason in result.reason
    assert "test_tracing.py, line" in result.reason


def lpt_with_numpy(p, m):
    times, loads, assignment = numpy.array(p, dtype=float), numpy.zeros(m), numpy.zeros(len(p), int)
    for job in numpy.argsort(-times, kind="stable"):
        assignment[job] = numpy.argmin(loads + 2 * times[job])
        loads[assignment[job]] += times[job]
    return assignment


def test_numpy_traces_and_covers_only_what_is_exact():
    result = settle(lpt_with_numpy, tasks=5, sorted=True)
    assert (result.verdict, result.method, result.ratio) == ("verified", "trace", Fraction(7, 6))
    assert "only where its machine arithmetic is exact" in result.reason
    assert "longest first" in result.space


def test_sorted_instances_are_fewer():
    for trace in (True, False):
        assert settle(greedy, trace=trace, sorted=True).ratio == 1
    assert settle(greedy).ratio == Fraction(3, 2)


def test_a_claim_beaten_before_tracing_stops_is_refuted():
    result = settle(
        lambda x: greedy(x) if x.tasks < 4 or int(x.times[0][0]) else 0, tasks=4, ratio=1.4
    )
    assert (result.verdict, result.ratio, result.complete) == ("refuted", Fraction(3, 2), False)


@pytest.mark.parametrize(
    ("failure", "reason"),
    [
        (lambda: [][0], "IndexError"),
        (lambda: [0, 2], "no machine 2"),
        (lambda: [0], "1"),
        (lambda: Schedule(()), "infeasible"),
    ],
)
def test_a_failure_on_one_path_is_a_finding(failure, reason):
    def function(instance):
        rare = instance.tasks == 2 and instance.times[0][0] == 77 * instance.times[1][0]
        return failure() if rare else greedy(instance)

    result = settle(function)
    assert (result.verdict, result.ratio, result.instance.sizes) == ("refuted", None, (77, 1))
    assert reason in result.reason


def test_idle_time_can_make_the_ratio_unbounded():
    result = settle(lambda x: Schedule((Piece(0, 1, 1 + x.times[0][0], 0),)), tasks=1, ratio=5000)
    assert (result.verdict, result.ratio, result.complete) == ("refuted", None, True)
    assert result.instance_ratio > 5000


def test_a_hang_is_unknown():
    assert settle(lambda _: time.sleep(600), seconds=0.3).verdict == "unknown"


def test_an_endless_loop_on_one_path_is_suspected():
    def function(instance):
        while instance.tasks == 2 and instance.times[0][0] == 77 * instance.times[1][0]:
            pass
        return greedy(instance)

    with open_subject(function, "makespan", seconds=0.5) as algorithm:
        result = worst(algorithm, Space("makespan", "identical", 2, 2))
    assert (result.verdict, result.instance.sizes) == ("unknown", (77, 1))


def test_ctrl_c_keeps_a_finding_from_an_unfinished_number_of_jobs(tmp_path):
    parent = os.getpid()

    def function(instance):
        if instance.tasks == 2 and all(None not in row for row in instance.times):
            with suppress(FileExistsError):  # Each core's process may get here.
                (tmp_path / "sent").touch(exist_ok=False)
                os.kill(parent, signal.SIGINT)
            time.sleep(600)
        return greedy(instance)

    result = settle(function, tasks=2, family="restricted", ratio=1, proof=True)
    assert (result.verdict, result.ratio, result.complete) == ("refuted", 2, False)
    assert (result.interrupted, result.proof) == (True, None)


def test_round_robin_has_no_bound_on_unrelated_machines():
    result = settle(lambda x: [job % 2 for job in x.jobs], tasks=1, family="unrelated")
    assert (result.verdict, result.reason) == ("refuted", "the ratio has no bound")


def test_a_wrong_supremum_is_caught_by_the_replay(monkeypatch):
    monkeypatch.setattr(supremum.Cell, "supremum", lambda *_: 2)
    assert settle(greedy).verdict == "unknown"


def test_a_rival_that_misses_schedules_is_caught_by_real_runs(monkeypatch):
    monkeypatch.setattr(Rival, "_options", lambda *_: [])
    monkeypatch.setattr(Trace, "_start", start_anywhere)
    result = settle(greedy)
    assert (result.verdict, result.reason) == (
        "unknown",
        "a real run is worse than the trace allows",
    )


def start_anywhere(trace, _):
    trace.found.ratio, trace.found.worst = 1, Observed(next(samples(trace.question.space)))


@pytest.mark.parametrize(
    ("family", "tasks", "ratio"),
    [("restricted", 2, 2), ("replicated", 2, 1), ("unrelated", 2, 2)],
)
def test_other_families_agree_with_enumeration(family, tasks, ratio):
    traced = settle(greedy, tasks=tasks, family=family, proof=True)
    assert (traced.certified, traced.ratio) == (True, ratio)
    assert settle(greedy, tasks=tasks, family=family, max_time=2, trace=False).ratio == ratio


def random_algorithm(seed):
    """A decision tree on random linear comparisons, which ends in greedy on a random order."""

    def function(instance):
        rng = random.Random(seed)
        for _ in range(2):
            form = sum(rng.randint(-1, 2) * size for size in sizes(instance))
            rng.seed(rng.random() + rng.choice([form.__lt__, form.__eq__, form.__ge__])(0))
        signs = [rng.choice([-1, -1, 1]) for _ in instance.jobs]
        return greedy(
            instance, sorted(instance.jobs, key=lambda j: (signs[j] * sizes(instance)[j], -j))
        )

    return function


def test_no_enumerated_instance_beats_a_traced_ratio(scale):
    for seed in range(scale):
        function, tasks = random_algorithm(seed), 4 + (seed > 1 and seed % 2)
        traced = settle(function, tasks=tasks)
        counted = settle(function, tasks=tasks, trace=False)
        assert traced.verdict == counted.verdict == "verified"
        assert counted.ratio < traced.ratio or (counted.ratio == traced.ratio and traced.attained)


def test_work_whose_process_is_killed_once_is_done_again(tmp_path):
    def function(instance):
        if instance.tasks == 2 and not (tmp_path / "killed").exists():
            (tmp_path / "killed").touch()
            os.kill(os.getpid(), signal.SIGKILL)
        return greedy(instance)

    result = settle(function)
    assert (result.verdict, result.method, result.ratio) == ("verified", "trace", Fraction(3, 2))
