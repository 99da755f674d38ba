"""A theorem proves a claim only if it states that claim, about the runs of that code."""

import re
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import pytest

from schedverify.claims.algorithm import Run
from schedverify.claims.checks import Guarantee, Rule
from schedverify.claims.claim import Hunted, Theorem
from schedverify.commands.verdicts import Gathered, combine, gather
from schedverify.core.space import Space
from schedverify.errors import InputError
from schedverify.papers.catalogue import find_claim
from schedverify.papers.gandhi_mestre.edge_sum import MINIMAL
from schedverify.problems.shared.graphs.schedules import from_starts
from schedverify.problems.shared.parallel.schedules import from_assignment

GRAHAM = find_claim("classics/graham-list")
GRAHAM = replace(GRAHAM, evidence=[e for e in GRAHAM.evidence if not isinstance(e, Hunted)])
GRAHAM_FILE = Path(__file__).parents[2] / "proofs" / "classics" / "graham-list-theorem.toml"


def describe(run, other):
    jobs = run.instance
    ours, theirs = ([x.machine + 1 for x in sorted(s.pieces)] for s in (run.schedule, other))
    ends = max(piece.end for piece in other.pieces)
    return {"n": len(ours), "m": jobs.machines, "p": jobs.sizes, "A": ours, "B": theirs, "T": ends}


def judged(claim, **changes):
    theorem = next(piece for piece in claim.evidence if isinstance(piece, Theorem))
    return gather(claim, replace(theorem, **changes), "quick")


def with_guarantee(claim, **changes):
    checks = [replace(c, **changes) if isinstance(c, Guarantee) else c for c in claim.checks]
    return replace(claim, checks=checks)


def with_code(claim, change):
    """Return the claim about algorithms whose runs go through `change`."""

    def broken(algorithm):
        return replace(algorithm, function=lambda *given: change(algorithm.function(*given)))

    on_runs = [check for check in claim.checks if isinstance(check, Rule | Guarantee)]
    checks = [replace(c, algorithms=tuple(map(broken, c.algorithms))) for c in on_runs]
    return replace(claim, checks=checks)


def edited(tmp_path, old, new):
    text = GRAHAM_FILE.read_text()
    assert old in text
    (tmp_path / "mine.toml").write_text(text.replace(old, new))
    return tmp_path / "mine.toml"


def test_a_proved_theorem_lists_its_assumptions():
    found = judged(GRAHAM)
    assert (found.kind, found.verdict) == ("P", "proved")
    kinds = {row["name"]: row["kind"] for row in found.details["assumptions"]}
    assert (kinds["greedy"], kinds["times"]) == ("line of the algorithm", "constraint")
    assert found.details["runs"] > 20
    assert found.details["largest"]["max_time"] > 2**64
    assert found.details["largest"]["machines"] > 12


def round_robin(run):
    jobs = run.instance
    return Run(jobs, from_assignment(jobs, [j % jobs.machines for j in range(jobs.tasks)]), None)


def backwards(run):
    pieces = [p._replace(start=end - p.end, end=end - p.start) for p, end in with_end(run)]
    return Run(run.instance, replace(run.schedule, pieces=tuple(pieces)), None)


def with_end(run):
    end = max(piece.end for piece in run.schedule.pieces)
    return [(piece, end) for piece in run.schedule.pieces]


def a_step_late(run):
    graph = run.instance
    ends = graph.completion_times(run.schedule)
    starts = [end - p + bool(p) for end, p in zip(ends, graph.lengths, strict=True)]
    return Run(graph, from_starts(graph, starts), run.details)


def longer_waits(run):
    waits = [wait + 1 for wait in run.details.waits]
    return replace(a_step_late(run), details=replace(run.details, waits=waits))


def lower_lp(run):
    relaxation = run.details.relaxation
    halved = [Fraction(value) / 2 for value in relaxation.edge_values]
    details = replace(run.details, relaxation=replace(relaxation, edge_values=halved))
    return replace(run, details=details)


@pytest.mark.parametrize(
    ("name", "change", "assumption"),
    [
        ("classics/graham-list", round_robin, "greedy"),
        ("classics/smith", backwards, "sorted"),
        ("gandhi-mestre/theorem-3", lambda run: MINIMAL.run(run.instance), "strongly_minimal"),
        ("gandhi-corrigendum/lemma-4.1", a_step_late, "waiting"),
        ("gandhi-corrigendum/lemma-4.2", longer_waits, "waits"),
        ("gandhi-corrigendum/lp-relaxation", lower_lp, "lp_1"),
    ],
)
def test_a_broken_algorithm_breaks_an_assumption(name, change, assumption):
    found = judged(with_code(find_claim(name), change))
    assert (found.verdict, found.details["broken"]) == ("unknown", assumption)
    assert "instance" in found.details["witness"]


@pytest.mark.parametrize(
    "ratio",
    [
        Fraction(19, 10),  # True on these runs, and not for all m.
        Fraction(5, 3),
        lambda jobs: 2 - Fraction(1, jobs.machines) - Fraction(1, 1000),
    ],
)
def test_a_theorem_proves_no_other_ratio(ratio):
    assert judged(with_guarantee(GRAHAM, ratio=ratio)).verdict == "unknown"


@pytest.mark.parametrize("changes", [{"ratio": 2}, {"ratio": "2 - 1/(m + n)"}, {"plus": 1}])
def test_a_theorem_proves_a_weaker_guarantee(changes):
    assert judged(with_guarantee(GRAHAM, **changes)).verdict == "proved"


def test_a_formula_that_meets_a_constant_at_one_size_is_not_that_constant():
    claim = with_guarantee(GRAHAM, ratio=Fraction(5, 3))  # Its spaces have three machines.
    found = judged(claim, instances=lambda _: ())
    assert found.verdict == "unknown"
    assert "not shown to be at most the claim's: that fails at m = " in found.summary


def test_a_theorem_proves_nothing_about_a_wider_space():
    wider = Hunted(Space("makespan", "unrelated", machines=3, tasks=4, max_time=5), 10)
    claim = with_guarantee(GRAHAM, applies=lambda _: True)
    theorem = claim.evidence[0]

    def as_identical(run, other):
        least = [min(row) for row in run.instance.times]
        return {**describe(run, other), "p": least}

    widened = replace(claim, evidence=[theorem, wider])
    assert judged(widened, describe=as_identical).verdict == "unknown"
    assert "no Space" in judged(replace(GRAHAM, evidence=[theorem])).summary


def test_each_rule_is_stated_or_set_aside():
    assert "does not state the start" in judged(GRAHAM, beside=()).summary
    assert "property" in judged(find_claim("classics/smith"), beside=()).summary
    other_lemma = judged(
        find_claim("gandhi-corrigendum/lemma-4.1"), id="gandhi-corrigendum/figure-1"
    )
    assert other_lemma.verdict == "unknown"


def test_a_check_that_never_applies_proves_nothing():
    assert "no run" in judged(with_guarantee(GRAHAM, applies=lambda _: False)).summary


def test_a_description_cannot_swap_the_optimum():
    found = judged(GRAHAM, describe=lambda run, other: describe(run, run.schedule))
    assert found.verdict == "unknown"


@pytest.mark.parametrize("heading", ["[assume.lemma]", "[assume]"])
def test_a_conditional_theorem_is_not_proved(tmp_path, heading):
    found = judged(GRAHAM, path=edited(tmp_path, "[assume.algorithm]", heading))
    assert (found.verdict, found.details["conditional"]) == ("tested", ["greedy"])


def test_a_failed_proof_is_unknown(tmp_path, monkeypatch):
    monkeypatch.setattr("schedverify.lemmas.sequences.deciding._LONGEST_LOOK", 0.2)
    found = judged(GRAHAM, path=edited(tmp_path, '"start", "average",', '"start",'))
    assert found.verdict == "unknown"
    assert "step end fails" in found.summary


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"T": 1.5}, "not an exact number"),
        ({"n": Fraction(1, 2)}, "declared an integer"),
        ({"p": 3}, "a list or a dict"),
    ],
)
def test_a_bad_description_is_named(change, message):
    with pytest.raises(InputError, match=re.escape(message)):
        judged(GRAHAM, describe=lambda *given: {**describe(*given), **change})


@pytest.mark.parametrize(
    ("kind", "verdict", "case", "expected"),
    [
        ("H", "tested", False, "proved"),
        ("X", "verified", True, "proved"),
        ("X", "verified", False, "verified"),
        ("X", "refuted", True, "refuted"),
        ("H", "refuted", False, "refuted"),
        ("cited", "cited", False, "cited"),
    ],
)
def test_a_theorem_outranks_only_tests_of_itself(kind, verdict, case, expected):
    other = Gathered(kind, verdict, "", case=case)
    assert combine([Gathered("P", "proved", ""), other]) == expected
