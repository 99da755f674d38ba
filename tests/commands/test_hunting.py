import gc
import itertools
import json
import os
import random
import runpy
import signal
import time
from collections import deque
from dataclasses import dataclass
from fractions import Fraction

import pytest

from examples.lpt import lpt
from schedverify import InputError, LimitError, Problem, Schedule, Space, assert_ratio, hunt, verify
from schedverify.claims.algorithm import Algorithm, Run
from schedverify.core import blame
from schedverify.core.judging import schedule_from_json
from schedverify.core.layout import Sketch
from schedverify.functions import binder, statements
from schedverify.functions.serving import SubjectError
from schedverify.functions.statements import admits
from schedverify.functions.subjects import open_subject
from schedverify.problems.makespan.instance import Makespan

TWO = Space.of("makespan", machines=2, tasks=5)


def all_on_one(instance):
    return [0] * instance.tasks


def soonest_end(instance):
    loads = [0] * instance.machines
    for times in instance.times:
        machine = min(range(instance.machines), key=lambda m: loads[m] + times[m])
        loads[machine] += times[machine]
        yield machine


@pytest.mark.parametrize("subject", ["lpt", lpt])
def test_the_tight_instance_of_lpt_is_found_cold(subject):
    space = Space.of("makespan", machines=4, tasks=9, max_time=100)
    result = hunt(subject, space, ratio="1.2499", trials=20_000)
    assert (result.verdict, result.ratio) == ("refuted", Fraction(5, 4))
    assert verify(result.certificate).ratio == "12499/10000"


def test_a_tight_ratio_is_reached_and_not_refuted():
    result = hunt(lpt, TWO, ratio="4/3 - 1/(3*m)", trials=600)
    assert (result.verdict, result.ratio, result.trials) == ("tested", Fraction(7, 6), 600)
    assert sorted(result.instance.sizes) == [2, 2, 2, 3, 3]
    assert result.confirmed


def test_a_crash_is_shrunk():
    def fragile(instance):
        return all_on_one(instance) if sum(instance.sizes) < 30 else 1 / 0

    result = hunt(fragile, TWO, trials=500)
    assert (result.verdict, result.ratio, result.reason.rule) == ("refuted", None, "crash")
    assert (result.instance.tasks, sum(result.instance.sizes)) == (2, 30)


def test_a_crash_met_only_while_shrinking_is_reported(tmp_path):
    def fragile(instance):
        return all_on_one(instance) if instance.tasks > 1 else None

    path = tmp_path / "hunt.json"
    hunt(all_on_one, TWO, trials=50, save=path)
    path.write_text(path.read_text().replace("all_on_one", "fragile"))
    assert hunt(fragile, TWO, trials=1, resume=path).reason.rule == "output"


def test_an_infeasible_schedule_is_reported():
    result = hunt(all_on_one, Space.of("makespan", "restricted"), trials=500)
    assert (result.reason.rule, result.instance.tasks, result.certificate) == ("barred", 1, None)


def test_a_hang_is_shown_and_refutes_nothing():
    result = hunt(lambda _: time.sleep(600), TWO, trials=10, run_seconds=0.2)
    assert (result.verdict, result.reason.rule, result.instance.sizes) == ("unknown", "hang", (1,))


def test_a_hang_does_not_count_as_a_slow_answer():
    # Or shrinking, which waits a few times as long as the slowest answer, would get nowhere.
    with open_subject(lambda _: time.sleep(600), "makespan", seconds=0.2) as algorithm:
        with pytest.raises(SubjectError):
            algorithm.function(Makespan(1, ((1,),)), None)
        assert algorithm.function.slowest == 0


@pytest.mark.parametrize("wrap", [iter, tuple, deque, lambda chosen: [{m} for m in chosen]])
def test_other_kinds_of_list_are_no_fault(wrap):
    result = hunt(lambda instance: wrap(lpt(instance)), TWO, ratio="7/6", trials=20)
    assert result.verdict == "tested"


def test_an_endless_answer_is_a_fault():
    endless = hunt(lambda p: [0] if len(p) == 1 else itertools.repeat(0), TWO, trials=5)
    assert endless.reason.rule == "output"


def test_times_far_above_the_optimum_are_reached():
    space = Space("makespan", "unrelated", 3, 6, 50)
    assert hunt(soonest_end, space, ratio="2.8", trials=3000).verdict == "refuted"


def test_one_slow_answer_refutes_nothing(tmp_path, no_other_threads):
    def slow_once(instance):
        if not (tmp_path / "warm").exists():
            (tmp_path / "warm").touch()
            time.sleep(600)
        return all_on_one(instance)

    assert hunt(slow_once, TWO, trials=10, run_seconds=2).verdict == "tested"


def test_an_optimum_of_zero_refutes_any_ratio():
    def needlessly_late(instance):
        order = list(instance.jobs)
        free = all(cost.kind == "tardiness" for cost in instance.costs)
        pieces = instance.by_priority(order).pieces
        late = [p._replace(start=p.start + 99 * free, end=p.end + 99 * free) for p in pieces]
        return Schedule(tuple(late))

    space = Space.of("concurrent-shop", machines=1, tasks=1)
    result = hunt(needlessly_late, space, ratio=10**6, trials=2000)
    assert (result.verdict, result.unbounded, result.ratio) == ("refuted", True, None)
    assert verify(result.certificate).better_cost == 0


def test_a_speed_of_its_own_choosing_is_infeasible():
    def fast(instance):
        return {"speed": 2, "order": list(instance.jobs)}

    result = hunt(fast, Space.of("precedence", tasks=1), trials=100)
    assert (result.verdict, result.reason.rule) == ("refuted", "speed")


def test_a_refutation_stands_without_z3(monkeypatch):
    def give_up(*_, **__):
        raise LimitError("no answer")

    monkeypatch.setattr("schedverify.solvers.optimum.confirmation._ask", give_up)
    result = hunt(all_on_one, TWO, ratio="3/2", trials=100)
    assert (result.verdict, result.to_json()["optimum"]) == ("refuted", None)
    assert "at least" in result.finding
    gap = hunt("minimal", Space.of("edge-sum", "general", tasks=3), gap=True, ratio=1, trials=300)
    assert gap.verdict == "unknown"


def test_the_gap_of_a_named_bound_is_the_triangles():
    space = Space.of("edge-sum", "general", tasks=3)
    result = hunt("minimal", space, gap="linear program", ratio="1.3", trials=1000)
    assert (result.verdict, result.ratio, result.confirmed) == ("refuted", Fraction(4, 3), True)


def test_a_hunt_in_which_nothing_applies_is_not_tested():
    def never(*_):
        raise LimitError("too large")

    with pytest.raises(LimitError, match=r"no trial applied.*too large"):
        hunt(Algorithm("never", "makespan", "", never), trials=10)


def test_a_space_too_large_for_the_optimum_still_gives_a_result():
    def in_turn(instance):
        return [job % instance.machines for job in instance.jobs]

    space = Space("makespan", "unrelated", 20, 300, 10**6)
    assert hunt(in_turn, space, ratio=2, trials=30).verdict == "refuted"


def test_ctrl_c_keeps_the_best_and_the_file_resumes(tmp_path):
    def interrupt(_):
        raise KeyboardInterrupt

    path = tmp_path / "hunt.json"
    first = hunt("list", TWO, seconds=600, save=path, progress=interrupt)
    assert first.interrupted
    again = hunt("list", TWO, trials=1, resume=path)
    assert (again.ratio, again.trials) == (first.ratio, first.trials + 1)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"format": 2}, "expected format 1"),
        ({"hunt": "lpt"}, "a hunt on 'lpt'"),
        ({"trials": -1}, "trials"),
        ({"instances": [{"rows": [[21]], "shared": [], "tape": []}]}, "not an instance of"),
        ({"instances": [{"rows": [[True]], "shared": [], "tape": []}]}, "not an instance of"),
        ({"instances": [{"rows": 3, "shared": [], "tape": []}]}, "expected a list"),
    ],
)
def test_a_changed_file_is_refused(tmp_path, change, cause):
    space = {"problem": "makespan", "family": "identical", "machines": 2, "tasks": 5}
    space |= {"max_time": 20, "releases": True, "zeros": False}
    saved = {"format": 1, "hunt": "list", "space": space, "trials": 1, "instances": []}
    (tmp_path / "hunt.json").write_text(json.dumps(saved | change))
    with pytest.raises(InputError, match=cause):
        hunt("list", TWO, trials=1, resume=tmp_path / "hunt.json")


def test_a_lost_worker_changes_nothing(tmp_path):
    main = os.getpid()

    def kills_its_worker_once(instance):
        worker = os.getpid()
        if instance.tasks == 4 and os.getppid() == main and not (tmp_path / "lost").exists():
            (tmp_path / "lost").touch()
            os.kill(worker, signal.SIGKILL)
        return lpt(instance)

    runs = [hunt(kills_its_worker_once, TWO, trials=301, jobs=2).to_json() for _ in range(2)]
    assert (tmp_path / "lost").exists()
    assert runs[0] == runs[1]
    assert runs[0]["trials"] == 301


@pytest.mark.needs("distributed")
def test_a_cluster_finds_what_local_workers_find(cluster):
    options = {"ratio": "1.16", "trials": 2000, "jobs": 2, "seed": 3}
    remote = hunt("examples/lpt.py:lpt", TWO, cluster=cluster.scheduler_address, **options)
    assert remote.verdict == "refuted"
    assert remote == hunt("examples/lpt.py:lpt", TWO, **options)


def test_crosshair_finds_a_needle():
    def needle(instance):
        return [] if 3 * instance.times[0][0] + 1 == 2_375_761 else all_on_one(instance)

    space = Space.of("makespan", tasks=1, max_time=10**6)
    assert hunt(needle, space, trials=100).verdict == "tested"
    assert hunt(needle, space, trials=100, engine="crosshair").instance.sizes == (791_920,)


def test_assert_ratio_fails_with_the_counterexample():
    assert assert_ratio(all_on_one, "m", "makespan", trials=50).verdict == "tested"
    with pytest.raises(AssertionError, match=r'(?s)ratio 3/2 is refuted.*"jobs": \[{"time": 1}'):
        assert_ratio(all_on_one, "3/2", TWO)


@pytest.mark.needs("prtpy")
def test_the_prtpy_example_is_refuted_below_its_ratio():
    result = hunt("examples/prtpy_partitions.py:karmarkar_karp", TWO, ratio="1.1", trials=5000)
    assert 1.1 < result.ratio <= Fraction(7, 6)


@pytest.mark.needs("prtpy")
def test_the_prtpy_bin_packer_is_refuted_below_its_ratio():
    result = hunt("examples/prtpy_packing.py:first_fit", "bin-packing", ratio="1.4", trials=5000)
    assert (result.verdict, result.ratio) == ("refuted", Fraction(3, 2))


@pytest.mark.needs("pyjobshop")
def test_the_pyjobshop_solution_is_optimal(capsys):
    runpy.run_path("examples/pyjobshop_solution.py")
    assert capsys.readouterr().out == "holds: the makespan is 11, and the optimum 11\n"


@pytest.mark.parametrize("where", [lambda p: (1, "<=", 0), lambda p: (x < 0 for x in p)])
def test_a_hypothesis_that_is_no_truth_value_is_bad_input(where):
    with pytest.raises(InputError, match="return True or False"):
        hunt("lpt", Space.of("P2||Cmax", where=where), ratio=1, trials=50)


def test_a_hypothesis_that_rounding_decides_is_bad_input():
    def in_floats(p):
        return sum(time / 10 for time in p) > sum(p) / 10

    def exact(p):
        return sum(time * Fraction(1, 10) for time in p) >= sum(p) * Fraction(1, 10)

    with pytest.raises(
        InputError, match=r"in_floats .* compares .* only by the rounding of floats"
    ):
        hunt("lpt", Space.of("P2||Cmax", where=in_floats), ratio=1, trials=2000)
    assert hunt("lpt", Space.of("P2||Cmax", where=exact), ratio=1, trials=2000).verdict == "refuted"


def test_a_small_witness_on_a_plateau_is_found():
    def late(jobs, order):
        now = missed = 0
        for job in order:
            end = max(now, jobs.r[job]) + jobs.p[job]
            now, missed = (end, missed) if end <= jobs.d[job] else (now, missed + 1)
        return missed

    def optimal_but_for_three_short_jobs(instance):
        pick = max if instance.n == 3 and max(instance.p + instance.r + instance.d) <= 5 else min
        return pick(itertools.permutations(instance.jobs), key=lambda order: late(instance, order))

    problem = Problem("late", jobs=["p", "r", "d"], solution="order", cost=late)
    space = Space.of(problem, tasks=5, max_time=1000)
    assert hunt(optimal_but_for_three_short_jobs, space, ratio=1, trials=300).verdict == "refuted"


@pytest.mark.needs("distributed")
def test_a_cluster_runs_the_code_as_it_is_now(cluster, tmp_path):
    (tmp_path / "rule.py").write_text(
        "from sign_of_the_rule import SIGN\n"
        "def rule(p): return {'order': sorted(range(len(p)), key=lambda job: SIGN * p[job])}"
    )
    options = {"ratio": "7/6", "trials": 300, "cluster": cluster.scheduler_address}
    for sign, verdict in (-1, "tested"), (1, "refuted"), (-10, "tested"):
        (tmp_path / "sign_of_the_rule.py").write_text(f"SIGN = {sign}")
        assert hunt(f"{tmp_path}/rule.py:rule", TWO, **options).verdict == verdict


@pytest.mark.needs("distributed")
@pytest.mark.parametrize("lost", ["worker", "scheduler"])
def test_a_lost_cluster_keeps_the_best_so_far(cluster, lost, monkeypatch):
    monkeypatch.setattr("schedverify.search.guided.workers._CLUSTER_SILENCE", 5)
    monkeypatch.setattr("schedverify.search.guided.hunting._OPTIMUM_SECONDS", 1)

    def lose(status):
        if "worst so far" in status:
            cluster.scale(0) if lost == "worker" else cluster.close()

    result = hunt("lpt", TWO, trials=10**9, cluster=cluster.scheduler_address, progress=lose)
    assert (result.interrupted, result.ratio) == (True, Fraction(7, 6))
    assert "was lost" in result.notes[0]


def test_chance_is_seen_in_an_algorithm_object_too():
    def shuffled(instance, _):
        order = random.sample(range(instance.tasks), instance.tasks)
        return Run(instance, schedule_from_json(instance, {"order": order}), None)

    result = hunt(Algorithm("shuffled", "makespan", "", shuffled), TWO, ratio="4/3", trials=200)
    assert (result.verdict, result.reason.rule) == ("unknown", "chance")


def test_a_hypothesis_that_has_no_hash_is_watched_too():
    @dataclass
    class Above:
        tenths: int

        def __call__(self, p):
            return p[0] / 10 + p[1] / 10 > self.tenths / 10

    instance = Space.of("P2||Cmax").layout().build(Sketch(((1,), (2,))))
    assert admits(Space.of("P2||Cmax", where=Above(2)), instance)
    with pytest.raises(InputError, match="rounding of floats"):
        admits(Space.of("P2||Cmax", where=Above(3)), instance)


def test_each_new_hypothesis_is_watched_from_its_first_call():
    space = Space.of("P2||Cmax")
    instance = space.layout().build(Sketch(((1,), (2,))))
    for _ in range(20):  # Python gives a new function the address of one that has gone.
        exact = Space.of("P2||Cmax", where=lambda p: True)
        assert all(admits(exact, instance) for _ in range(61))
        del exact
        statements._watchers.clear()
        binder._plans.clear()
        blame._remembered.cache_clear()
        gc.collect(0)
        rounded = Space.of("P2||Cmax", where=lambda p: p[0] / 10 + p[1] / 10 > 3 / 10)
        with pytest.raises(InputError, match="rounding of floats"):
            admits(rounded, instance)
        del rounded
