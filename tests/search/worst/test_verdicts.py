"""`verified` is said only of sizes that were covered, and only where the trace is the code."""

import json
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

from schedverify import InvalidCertificateError, NotApplicableError, Space, verify, worst
from schedverify.commands import worst as command

CASES = Path(__file__).parents[2] / "cases" / "worst"
PAIR = Space.of("P2||Cmax", tasks=2)


@pytest.fixture(autouse=True)
def no_spare_time(monkeypatch):
    monkeypatch.setattr(command, "_GROWING_SECONDS", 0)


def as_listed(p):
    return {"order": list(range(len(p)))}


def together_if(test):
    """Return an optimal rule for two jobs, but that it puts them together where the test holds."""
    return lambda p: {"assignment": [0, int(not test(p))] if len(p) == 2 else [0]}


def test_a_formula_that_is_right_for_few_machines_alone():
    space = Space.of("P||Cmax", tasks=4, fixed={"p": 1})
    result = worst(lambda p: {"assignment": [0] * len(p)}, space, ratio=3)
    assert (result.verdict, result.instance.machines) == ("refuted", 4)
    result = worst("lpt", space, ratio=1)
    assert (result.verdict, list(result.rows)) == ("verified", [2, 3, 4, 5])
    assert "4 jobs on 5 machines" in result.reason


def test_machines_at_which_the_formula_has_no_value_are_left_out():
    result = worst(as_listed, Space.of("P||Cmax", tasks=2), ratio="1 + 1/(m - 2)")
    assert (result.verdict, list(result.rows)) == ("verified", [3, 4, 5])


@pytest.mark.parametrize("name", ["lpt", "ffd"])
def test_a_heuristic_is_not_optimal_because_few_jobs_were_tried(name):
    assert worst(name, ratio=1).verdict == "refuted"


def test_an_open_number_of_tasks_grows_while_there_is_time(monkeypatch):
    def all_on_one(p):
        return {"assignment": [0] * len(p)}

    space = Space.of("P12||Cmax", fixed={"p": 1})
    assert worst(all_on_one, space).reason.startswith("the worst ratio is 5, for at most 5 jobs")
    monkeypatch.setattr(command, "_GROWING_SECONDS", 1000)
    assert worst(all_on_one, space, ratio=6).instance.tasks == 7


def test_a_hunt_goes_past_the_numbers_of_an_enumeration(cli, tmp_path):
    source = (
        "def f(p):\n    return {'order': sorted(range(len(p)), key=lambda j: -min(p[j] // 2, 3))}"
    )
    (tmp_path / "r.py").write_text(source)
    claim = ("--algorithm", f"{tmp_path}/r.py:f", "--problem", "P2||Cmax", "--ratio", "1")
    assert cli("worst", *claim, "--tasks", "4").code == 1
    within = cli("worst", *claim, "--tasks", "3", "--max-time", "2")
    assert (within.code, "whole numbers up to 2" in within.out.splitlines()[0]) == (0, True)


@pytest.mark.parametrize("most", [1, 3])
def test_a_rule_that_declines_all_but_trivial_instances_is_not_verified(most):
    def tiny_only(p):
        if len(p) > most:
            raise NotApplicableError("todo")
        return as_listed(p)

    result = worst(tiny_only, Space.of("P3||Cmax", tasks=4), ratio=1)
    assert (result.verdict, f"at most {most} job" in result.reason) == ("unknown", True)


def test_a_claim_that_has_no_value_is_not_verified():
    assert worst(as_listed, PAIR, ratio="n - 9").verdict == "unknown"


def test_an_added_term_that_is_zero_at_one_size():
    def all_on_one(p):
        return {"assignment": [0] * len(p)}

    space = Space.of("P3||Cmax", tasks=3, fixed={"p": 1})
    result = worst(all_on_one, space, ratio=1, plus="2*(n - 2)^2")
    assert (result.verdict, result.instance.tasks) == ("refuted", 2)


def test_numpys_default_sort_is_not_traced():
    space = Space.of("1|r|sum C", tasks=4, max_time=2, where=f"{CASES}/np_ties.py:agreeable")
    result = worst(f"{CASES}/np_ties.py:by_release", space, ratio=1, proof=True)
    assert (result.verdict != "verified", result.proof) == (True, None)


def test_an_array_of_integers_drops_fractions():
    result = worst(
        f"{CASES}/np_truncates.py:edd_with_overtime", Space.of("1||Lmax", tasks=2), ratio=1
    )
    assert result.verdict == "refuted" or "array of integers" in result.reason
    assert result.verdict != "verified"


def halved(array):
    array[0] = array[0] / 2
    return array[0] < 0


@pytest.mark.parametrize(
    ("step", "reason"),
    [
        (lambda p: np.argsort(p)[0] < 0, "stable"),
        (lambda p: np.cumsum(p).argsort()[0] < 0, "stable"),
        (lambda p: (-np.array(p, dtype=float)).argsort()[0] < 0, "stable"),
        (lambda p: halved(np.where([True, False], p, 0) + 1), "array of integers"),
        (lambda p: np.negative(p)[0] > 0, "not traced"),
        (lambda p: np.argpartition(np.array(p), 1)[0] < 0, "argpartition"),
        (lambda p: np.array(p).argpartition(1)[0] < 0, "argpartition"),
    ],
)
def test_where_objects_and_machine_numbers_may_part(step, reason):
    result = worst(together_if(step), Space.of("P2||Cmax", tasks=2, max_time=2), proof=True)
    assert (result.verdict, result.method) != ("verified", "trace")
    assert (reason in result.reason, result.proof) == (True, None)


def test_what_numpy_does_alike_is_traced():
    def step(p):
        times = np.array(p)
        longest = np.argsort(-times, kind="stable")[0]
        is_long = times[longest] > times.mean() + np.sum(p) / 4
        return halved(np.array(p, dtype=float)) or (is_long and np.all(times + p[0] > 0))

    result = worst(together_if(step), PAIR)
    assert (result.method, result.ratio, result.attained) == ("trace", Fraction(4, 3), False)


def test_a_rare_branch_on_identity_is_not_traced():
    result = worst(together_if(lambda p: p[0] is p[1]), Space.of("P2||Cmax", tasks=2, max_time=2))
    assert (result.method, result.ratio, "`is`" in result.notes[0]) == ("enumeration", 2, True)


def test_whole_schedules_are_compared_and_not_their_costs():
    def swapped(p, kind=type):
        return {"assignment": [int(kind(p[0]) is Fraction)]}

    result = worst(swapped, Space.of("P2||Cmax", tasks=1, max_time=2), proof=True)
    assert (result.verdict, result.proof) == ("unknown", None)
    assert "differs on plain numbers" in result.reason


@pytest.mark.parametrize("kind", [int, Fraction])
@pytest.mark.parametrize("laid_out", [200, 0])
def test_a_narrow_path_is_run_on_whole_numbers_and_on_fractions(kind, laid_out, monkeypatch):
    monkeypatch.setattr("schedverify.search.symbolic.paths.Explorer.most_samples", laid_out)
    rule = together_if(lambda p, unseen=type: p[0] == 77 * p[1] and unseen(p[0]) == kind)
    result = worst(rule, Space.of("P2||Cmax", tasks=2, max_time=2))
    assert (result.verdict, "differs on plain numbers" in result.reason) == ("unknown", True)


def test_an_order_of_hashes_from_a_library():
    space = Space.of("P2||Cmax", tasks=3, max_time=2)
    for trace in (True, False):
        result = worst(f"{CASES}/library_set.py:rule", space, ratio=1, sorted=True, trace=trace)
        assert result.verdict != "verified"


def test_floats_cover_only_the_inputs_on_which_they_are_exact():
    def first_two(p, capacity):
        fits = len(p) == 1 or 0.0 + p[0] + p[1] <= capacity
        return {"groups": [list(range(len(p)))] if fits else [[0], [1]]}

    result = worst(first_two, Space.of("bin-packing", tasks=2), ratio=1)
    assert (result.verdict, "all positive real" in result.space) == ("verified", False)
    assert "only where its machine arithmetic is exact" in result.reason


def test_max_takes_its_keys_as_the_items_come():
    space = Space.of("P2||Cmax", tasks=3)
    result = worst(f"{CASES}/lazy_max.py:commonest_first", space, sorted=True)
    assert (result.verdict, result.method) == ("verified", "trace")


@pytest.mark.parametrize(("plus", "stated"), [("-1", -1), ("n - 2", None)])
def test_a_proof_is_of_the_claim_or_there_is_none(plus, stated):
    space = Space.of("bin-packing", tasks=3)
    result = worst(f"{CASES}/next_fit.py:nextfit", space, ratio=2, plus=plus, proof=True)
    assert (result.verdict, result.proof and verify(result.proof).plus) == ("verified", stated)


def test_an_old_proof_does_not_pass_for_one_that_was_not_written(cli, tmp_path):
    (proof := tmp_path / "p.json").write_text("old")
    size = ("--machines", "2", "--tasks", "2", "--enumerate")
    assert cli("worst", "--algorithm", "lpt", *size, "--proof", proof).code == 3
    assert (proof.exists(), (tmp_path / "p.json.old").read_text()) == (False, "old")


def test_each_number_of_machines_has_its_proof(cli, tmp_path):
    claim = ("--algorithm", "list", "--tasks", "3", "--ratio", "2 - 1/m")
    assert cli("worst", *claim, "--proof", tmp_path / "p.json").code == 0
    proofs = {path.stem: json.loads(path.read_text()) for path in tmp_path.iterdir()}
    machines = {name: verify(proof).machines for name, proof in proofs.items()}
    assert machines == {"p": 2, "p-m2": 2, "p-m3": 3, "p-m4": 4, "p-m5": 5}


DOUBLING = [{"skip": True}, *({"if": [k], "then": k, "else": k} for k in range(60))]


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"problem": "1|r,pmtn|sum C"},
        {"problem": "O3||sum C", "family": "complete"},
        {"problem": "1||Cmax", "cases": [{"lemmas": [], "nodes": DOUBLING}]},
    ],
)
def test_a_short_proof_that_would_take_for_ever_is_refused(changes):
    with pytest.raises(InvalidCertificateError, match="over"):
        verify(json.loads((CASES / "tiny_proof_hangs.json").read_text()) | changes)
