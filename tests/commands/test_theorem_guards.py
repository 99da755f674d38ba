"""Files that are proved, but not of the claim; and the library's, which need no `describe`."""

import random
import subprocess
import sys
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import pytest

from schedverify import InputError, Paper, Space, audit_claims, parse_lemma
from schedverify.claims.claim import Hunted
from schedverify.commands.verdicts import gather
from schedverify.formulas.values.evaluation import UndefinedError, holds
from schedverify.lemmas import on_runs
from schedverify.papers.catalogue import find_claim

CASES = Path(__file__).parents[1] / "cases" / "theorems"
MACHINES = Space.of("P||Cmax", tasks=5)
FEW_JOBS = (Hunted(Space("makespan", "unrelated", tasks=3), 10),)
GRAHAM = 'extends = "classics/graham-list-theorem"\n'
USE = '\n[proof.graham]\nuse = "classics/graham-list-theorem"\n'
COSTS = 'reals = ["cost", "T", "L"]\nshow = "cost <= 1.9*T"\n'


def theorem_of(claim):
    return gather(claim, claim.evidence[0], "quick")


@pytest.fixture
def judged(tmp_path):
    def judge(text, ratio, describe=None, algorithm="list", space=MACHINES, plus=0):
        (tmp_path / "mine.toml").write_text(text)
        paper = Paper("p")
        paper.guarantee("t", algorithm, ratio, space, plus=plus, trials=30)
        try:
            return theorem_of(paper.theorem("t", tmp_path / "mine.toml", describe))
        finally:
            paper.close()

    return judge


def costs(run, other):
    best = max(piece.end for piece in other.pieces)
    return {"cost": run.cost, "T": best, "L": min(best, Fraction(10, 19) * run.cost)}


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("circular.py:bound", "assumes a condition on T and cost in its goal"),
        ("guarded.py:guarded", "does not compare the cost"),
        ("guarded.py:other-formula", "not shown to be at most the claim's"),
        ("guarded.py:constant-file", "not shown to be at most the claim's"),
        ("proved_paper.py", "the assumption greedy fails"),
    ],
)
def test_a_file_about_something_else_proves_nothing(name, cause):
    claim = find_claim(f"{CASES}/{name}")
    found = theorem_of(claim)
    claim.paper.close()
    assert found.verdict != "proved"
    assert cause in found.summary


@pytest.mark.parametrize(
    "assumed",
    [
        '[assume.algorithm]\nline = "cost <= 1.9*T"',
        '[assume.constraint]\nline = "cost <= 1.9*T"',
        '[assume.algorithm]\nline = "cost <= 1.9*L"\n[assume.constraint]\nbound = "L <= T"',
    ],
)
def test_the_claim_cannot_be_its_own_assumption(judged, assumed):
    found = judged(COSTS + assumed, "1.9", costs, "lpt")
    assert (found.verdict, "assumes what it should show" in found.summary) == ("unknown", True)


@pytest.mark.parametrize("left", ["min(cost, 1.9*T)", "[cost <= 1.9*T]*cost"])
def test_a_tautology_that_equals_the_claim_on_every_run_proves_nothing(judged, left):
    text = COSTS.replace('"cost <=', f'"{left} <=') + '[assume.constraint]\nsign = "T >= 0"'
    found = judged(text, "1.9", costs, "lpt")
    assert (found.verdict != "proved", "mine.toml is proved" in found.summary) == (True, False)
    assert "should show" in found.summary or "a condition on" in found.summary


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('show = "implies(m <= 50, within[ratio])"', "a condition on m in its goal"),
        ('show = "within[ratio]"\n[assume.constraint]\nfew = "m <= 50"', "the limit 50"),
        ('show = "within[ratio]"\n[assume.constraint]\nfew = "n/500 <= 1"', "the limit 500"),
        ('show = "within[ratio]"\n[assume.constraint]\nfew = "floor(m/4) <= 4"', "limits a size"),
        ('show = "within[ratio]"\n[assume.constraint]\nfew = "m <= 4"', "few fails"),
        ('show = "all(load[i] <= ratio*T, i, 1, min(m, 50))"', "the limit 50"),
        ('show = "within[ratio]"\n[assume.definition]\nshort = "T <= 10^40"', "has the limit"),
    ],
)
def test_a_limit_that_the_claim_lacks_is_found(judged, text, cause):
    found = judged(GRAHAM + text + USE, "2 - 1/m")
    assert (found.verdict != "proved", cause in found.summary) == (True, True), found.summary


def test_a_range_that_no_run_fills_proves_nothing():
    claim = find_claim("azar/theorem-unrelated")
    (check,) = claim.checks
    acyclic = replace(check, applies=lambda run: not run.details.rounding.openings)
    found = theorem_of(replace(claim, checks=[acyclic], evidence=claim.evidence[:1] + FEW_JOBS))
    assert (found.verdict, "closes, cycle, rates, step was" in found.summary) == ("unknown", True)


def test_the_algorithm_cannot_hide_among_the_constraints(judged):
    text = (CASES.parents[2] / "proofs/classics/graham-list-theorem.toml").read_text()
    found = judged(text.replace("[assume.algorithm]", "[assume.constraint]"), "2 - 1/m")
    assert (found.verdict, "not seen to fail" in found.summary) == ("unknown", True)


def test_a_guarantee_of_every_feasible_schedule_needs_no_line(judged):
    text = """
        extends = "library/identical-machines"
        show = "within[m]"
        [proof.bounds]
        use = "library/identical-machines"
        [proof.part]
        for = "i in 1..m"
        have = "load[i] <= total"
        by = ["times"]
    """
    assert judged(text, "m").verdict == "proved"


def test_grahams_bound_needs_no_describe_and_finds_the_numbering(judged):
    def longest_first(p, m):
        return {"order": sorted(range(len(p)), key=lambda job: -p[job])}

    text = GRAHAM + 'show = "within[ratio]"' + USE
    assert judged(text, 2, None, longest_first).verdict == "proved"


def test_bins_need_no_describe(judged):
    text = """
        extends = "library/bins"
        show = "within[2, 1]"
        [assume.algorithm]
        half_full = "sum([2*load[i] <= capacity], i, 1, K) <= 1"
        [proof.volume]
        use = "library/bins"
        [proof.positive]
        for = "i in 1..K"
        have = "load[i] >= 0"
        by = ["sizes"]
        [proof.loads]
        have = "sum(capacity*(1 - [2*load[i] <= capacity]), i, 1, K) <= sum(2*load[i], i, 1, K)"
        by = ["positive"]
        [proof.all_packed]
        have = "sum(load[i], i, 1, K) == total"
        by = ["placed"]
        [proof.scaled]
        have = "capacity*K <= capacity*(2*L + 1)"
        by = ["loads", "all_packed", "volume", "half_full*capacity"]
        [proof.show]
        by = ["scaled"]
    """
    bins = Space.of("bin-packing", tasks=6)
    found = judged(text, 2, None, "first-fit-decreasing", bins, plus=1)
    assert found.verdict == "proved", found.summary
    assert "at most the claim's" in judged(text, 2, None, "first-fit-decreasing", bins).summary
    assert "half_full fails" in judged(text, 2, None, "next-fit", bins, plus=1).summary


def test_one_machine_needs_no_describe(judged):
    text = """
        extends = "library/one-machine"
        show = "completion_within[1]"
        [assume.algorithm]
        sorted = "all(all(implies(j < k, p[j]*w[k] <= p[k]*w[j]), j, 1, n), k, 1, n)"
        no_idling = "all(C[k] == sum([j <= k]*p[j], j, 1, n), k, 1, n)"
        [proof.smith]
        use = "classics/smith-theorem"
    """
    space = Space.of("1||sum C", tasks=5)
    assert judged(text, 1, None, "shortest-first", space).verdict == "proved"
    assert judged(text, 1, None, "given-order", space).verdict == "unknown"


def test_unrelated_machines_need_no_describe(judged):
    def fastest(p):
        return {"assignment": [row.index(min(row)) for row in p]}

    text = """
        extends = "library/unrelated-machines"
        show = "within[m]"
        [assume.algorithm]
        fastest = "all(all(implies(allowed[j, i] == 1, p[j, A[j]] <= p[j, i]), i, 1, m), j, 1, n)"
        [proof.work]
        use = "library/unrelated-machines"
        [proof.each]
        for = ["i in 1..m", "j in 1..n"]
        have = "[A[j] == i]*p[j, i] <= p[j, B[j]]"
        by = ["fastest[j, B[j]]", "times[j, B[j]]", "placed[j]", "permitted[j]"]
        [proof.load]
        for = "i in 1..m"
        have = "load[i] <= sum(p[j, B[j]], j, 1, n)"
        by = ["each"]
    """
    assert judged(text, "m", None, fastest, Space.of("R||Cmax", tasks=4)).verdict == "proved"


def test_a_file_of_its_own_needs_describe(judged):
    with pytest.raises(InputError, match="give `describe`"):
        judged(COSTS + '[assume.algorithm]\nline = "cost <= T"\nsign = "T >= 0"', "1.9")


def test_a_false_step_exits_1_and_refutes_nothing(cli, tmp_path):
    text = (CASES / "gap_paper.py").read_text().replace("steps=", "trials=60, steps=")
    (tmp_path / "gap_paper.py").write_text(text.replace("false.toml", f"{CASES}/false.toml"))
    done = cli("audit", tmp_path / "gap_paper.py")
    assert (done.code, "but a step of its proof is false" in done.out) == (1, True)
    assert "refuted  gap/bound" not in done.out


def test_a_space_that_leaves_m_open_is_hunted_at_other_m():
    claim = find_claim(f"{CASES}/false_paper.py")
    hunted = [piece for piece in claim.evidence if hasattr(piece, "space")]
    assert sorted(piece.space.machines for piece in hunted) == [2, 3, 4, 5]
    assert gather(claim, hunted[-2], "quick").verdict == "refuted"


def test_samples_do_not_depend_on_other_modules_and_leave_nothing(tmp_path):
    def drawn(*arguments):
        command = [sys.executable, CASES / "sampled.py", *arguments]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)

    assert drawn().stdout.split("|")[:2] == drawn("load").stdout.split("|")[:2]
    assert not (tmp_path / ".hypothesis").exists()


@pytest.mark.parametrize(
    "arguments", [{"names": 3}, {"names": [None]}, {"jobs": "2"}, {"jobs": 0}, {"progress": 1}]
)
def test_audit_claims_refuses_other_forms(arguments):
    with pytest.raises(InputError):
        audit_claims(**{"names": "classics/smith", **arguments})


@pytest.mark.parametrize(
    "formula",
    [
        "all(p[j - 1] <= p[j] + x or j == 1, j, 1, n)",
        "any(sum([k < j]*p[k]/x, k, 1, n) >= floor(x)^2, j, 1, n)",
        "sum(sqrt(p[j]), j, 1, n) <= sqrt(2)*max(n, x) or ln(x) > 1",
        "all(sum(min(p[j], p[k]), k, j, n) <= (x if p[j] > 1 else 9), j, 1, n)",
    ],
)
def test_compiled_formulas_mean_what_the_evaluator_says(formula):
    names = {"integers": ["n"], "reals": ["x"], "real_sequences": ["p"]}
    lemma, chance, seen = parse_lemma({**names, "show": formula}), random.Random(0), set()
    for _ in range(40):
        p = [Fraction(chance.randint(0, 9), 2) for _ in range(chance.randint(0, 4))]
        scalars = {"n": len(p), "x": Fraction(chance.randint(0, 9), 3)}
        try:
            expected = holds(lemma.goal, scalars | {f"p[{j}]": x for j, x in enumerate(p, 1)})
        except UndefinedError:
            expected = False
        values = on_runs.Reader(lemma, "a test")({**scalars, "p": p})
        assert on_runs.as_predicate(lemma.goal)(values) == expected
        seen.add(expected)
    assert seen == {True, False}
