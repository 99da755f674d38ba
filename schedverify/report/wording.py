"""Results as plain text for the terminal, and the sentences that the HTML report shares."""

import json
import re
from collections import Counter
from collections.abc import Iterable
from fractions import Fraction

from schedverify.claims.claim import Verdict
from schedverify.claims.controls import FEWEST_TASKS
from schedverify.commands.audit import AuditResult
from schedverify.commands.check_result import CheckResult
from schedverify.commands.verdicts import AuditedClaim, Gathered
from schedverify.core.catalogue import problem_of
from schedverify.core.instance import counted, describe
from schedverify.exact.surds import ceiling, decimal, readable
from schedverify.report.layout import columns, paragraph
from schedverify.report.listing import run_lines
from schedverify.search.sweeps import Point

_LONGEST_INSTANCE = 600
_LARGER = f" of {FEWEST_TASKS} jobs or more; raise `trials`, or give a `control`"

# From the gravest down.
FINDINGS = {
    "unexplained": "Unexplained failure",
    "false-theorem": "False theorem",
    "counterexample": "Counterexample",
    "proof-gap": "Gap in a proof",
    "misprint": "Misprint",
    "answered-question": "Our own question, answered no",
}

VERDICTS = {
    Verdict.PROVED: "holds for all values",
    Verdict.VERIFIED: "holds up to a stated size, or was recomputed on the stated instances",
    Verdict.TESTED: "no counterexample in the stated trials",
    Verdict.CITED: "beyond machine checking; the evidence says which part was checked",
    Verdict.UNKNOWN: "a limit was reached, or no search caught its control",
    Verdict.REFUTED: "fails on a witness that was checked again exactly",
}

EVIDENCE = {
    "L": "lemma",
    "P": "theorem",
    "R": "runs",
    "X": "example",
    "E": "exhaustive",
    "H": "hunt",
    "G": "game",
    "O": "growth",
    "cited": "cited",
}


def findings(result: AuditResult) -> list[tuple[str, str, AuditedClaim]]:
    """Return the heading, the explanation and the claim of each finding, the gravest first."""
    return [
        (heading, finding.explanation, claim)
        for kind, heading in FINDINGS.items()
        for claim in result.claims
        if (finding := claim.finding) and finding.kind == kind
    ]


def kind_of(piece: Gathered) -> str:
    """Name a piece of evidence. A theorem is about a description, so say how that was checked."""
    if piece.kind == "P" and "runs" in piece.details:
        return f"theorem on a description, which {piece.details['runs']} runs of the code met"
    return EVIDENCE[piece.kind]


def surprise(claim: AuditedClaim) -> str:
    """Say how a verdict is not the one that was expected."""
    if claim.has_unexpected_gap:
        return f"came out {claim.verdict}, but a step of its proof is false."
    if claim.claim.record is None:
        return f"came out {claim.verdict}."
    return f"came out {claim.verdict}, which differs from the record: {claim.claim.record}."


def counterexample(claim: AuditedClaim) -> list[tuple[str, str]]:
    """Return the first failure's instance, and a peek's second, if they fit in a few lines."""
    witness = claim.failures[0].details.get("witness") if claim.failures else None
    if not (isinstance(witness, dict) and isinstance(witness.get("instance"), dict)):
        return []
    both = {"On": witness, "And on": witness.get("peek")}
    texts = [(word, json.dumps(part["instance"])) for word, part in both.items() if part]
    return [(word, text) for word, text in texts if len(text) <= _LONGEST_INSTANCE]


def growth(piece: Gathered) -> list[tuple[str, str]]:
    """Return each size of a claim on growth, with the worst ratio that was found there."""
    return [
        (
            str(Point({name: row[name] for name in piece.details["over"]})),
            "at least " * row["ratio_is_lower_bound"] + _fact(row["ratio"] or "unbounded"),
        )
        for row in (piece.details.get("rows", ()) if piece.kind == "O" else ())
    ]


def controls(piece: Gathered) -> list[tuple[str, str]]:
    """Return "caught" or "missed", and a sentence, for each control of a piece of evidence."""
    if piece.details.get("controls") == []:
        return [("none", "no control could be made of this statement; give it one")]
    return [
        ("caught", f"{each['description']}, at trial {each['trials']}")
        if each["caught"]
        else ("missed", f"{each['description']}, in {counted(each['trials'], 'trial')}{_LARGER}")
        for each in piece.details.get("controls", [])
    ]


def controls_caught(claim: AuditedClaim) -> str:
    """Count the controls that a claim's evidence caught, as "3/4 controls caught"."""
    outcomes = [outcome for piece in claim.evidence for outcome, _ in controls(piece)]
    return f"{outcomes.count('caught')}/{len(outcomes)} controls caught" if outcomes else ""


def tally(result: AuditResult) -> str:
    """Count the verdicts."""
    counts = Counter(claim.verdict for claim in result.claims)
    parts = ", ".join(f"{counts[verdict]} {verdict}" for verdict in VERDICTS if counts[verdict])
    claims = counted(len(result.claims), "claim")
    return f"{claims} at {result.effort} effort: {parts or 'none audited'}."


def figures(result: CheckResult) -> list[tuple[str, str]]:
    """Return the labelled numbers of a check."""
    if result.cost is None or result.schedule is None:
        return []
    speed = result.schedule.speed
    at_speed = "" if speed == 1 else f" at speed {speed}; bounds and optimum are at speed 1"
    if result.outcomes:
        at_speed = f" in expectation, over {counted(len(result.outcomes), 'outcome')}{at_speed}"
    source = next((b.name for b in result.bounds if b.value == result.bound), None)
    maximise = problem_of(result.instance).maximise
    rows = [("value" if maximise else "cost", readable(result.cost) + at_speed)]
    if result.bound is not None:
        bound = readable(result.bound) + (f", from {source}" if source else "")
        rows.append(("upper bound" if maximise else "lower bound", bound))
    if result.algorithm_bound not in (None, result.bound):
        rows.append(("the paper's bound", readable(result.algorithm_bound or 0)))
    if result.certified_ratio is not None:
        rows.append(("certified ratio", f"at most {decimal(result.certified_ratio, 4, ceiling)}"))
    if result.optimum is not None:
        rows.append(("optimum", readable(result.optimum)))
    elif result.better_cost is not None:
        rows.append(("another schedule", readable(result.better_cost)))
    return rows


def facts(result: CheckResult) -> list[tuple[str, str]]:
    """Return what the algorithm reports of its run, where that fits on a line or two."""
    rows = []
    for name, value in result.facts.items():
        text = ", ".join(map(_fact, value if isinstance(value, list) else [value]))
        rows.append((name.replace("_", " "), text if len(text) <= 160 else "see --json"))
    return rows


def _fact(value: object) -> str:
    fraction = isinstance(value, str) and re.fullmatch(r"\d+/[1-9]\d*", value)
    return readable(Fraction(fraction[0])) if fraction else str(value)


def check_text(result: CheckResult) -> str:
    """Lead with the verdict and whatever was violated, then the numbers and the lemmas."""
    subject = result.algorithm or "your schedule"
    blocks = [f"{result.verdict}: {subject} on {describe(result.instance)}"]
    blocks[0] += "".join(f"; {words}" for words in result.conditions.in_words())
    blocks[0] += f"\nobjective: {problem_of(result.instance).goal}"
    if result.violations:
        lines = (paragraph(f"{rule}: {message}", hanging=2) for rule, message in result.violations)
        blocks.append("\n".join(["Violations", *lines]))
    if result.undecided:
        blocks.append("\n".join(["Undecided", *(paragraph(text) for text in result.undecided)]))
    feasible = ("feasible", "yes" if result.feasible else "no")
    blocks.append(columns([feasible, *figures(result), *facts(result)]))
    blocks += filter(None, ["\n".join(run_lines(None, result.outcomes, result.peek))])
    if result.claims:
        rows = [
            (claim.verdict, claim.id, f"slack {readable(claim.tightest.slack)}; {claim.tightest}")
            for claim in result.claims
        ]
        blocks.append(f"Claims, each where it is tightest\n{columns(rows)}")
    if result.notes:
        blocks.append("\n".join(["Notes", *(paragraph(note, hanging=2) for note in result.notes)]))
    return "\n\n".join(blocks)


def audit_text(result: AuditResult, with_evidence: bool) -> str:
    """Lead with the findings, then give every claim's verdict."""
    found = findings(result)
    blocks = ["Findings" if found else "No findings: nothing was refuted."]
    for heading, explanation, claim in found:
        lines = [f"  {heading}: {claim.id} ({claim.verdict}, {claim.claim.fidelity})"]
        lines += [paragraph(f"Claim: {claim.claim.statement}", 4), paragraph(explanation, 4)]
        lines += [paragraph(f"Shown by: {piece.summary}", 4) for piece in claim.failures[:1]]
        lines += [paragraph(": ".join(pair), 4) for pair in counterexample(claim)]
        blocks.append("\n".join(lines))
    for paper, claims in result.by_paper():
        title = ": ".join(filter(None, [paper.authors, paper.title])) or paper.id
        lines = [paragraph(line, 0) for line in [title, *paper.sources]]
        blocks.append("\n".join([*lines, _verdicts(claims, with_evidence)]))
    blocks.append(columns(VERDICTS.items()))
    closing = [tally(result)]
    for claim in {one.id: one for one in (*result.disagreements, *result.undecided)}.values():
        closing.append(f"{claim.id} {surprise(claim)}")
        if not with_evidence:
            closing.append(_evidence(claim.evidence))
    if result.skipped:
        closing.append(f"Interrupted, with {len(result.skipped)} claims left unaudited.")
    elif not result.disagreements and all(claim.claim.record for claim in result.claims):
        closing.append("Each verdict agrees with the one on record.")
    if not with_evidence:
        closing.append("`schedverify audit CLAIM` shows what a verdict rests on.")
    return "\n\n".join([*blocks, "\n".join(closing)])


def _verdicts(claims: list[AuditedClaim], with_evidence: bool) -> str:
    if with_evidence:
        return "\n".join(
            f"  {claim.verdict}  {claim.id}  ({claim.claim.fidelity})\n"
            + f"{paragraph(claim.claim.statement, 4)}\n{_evidence(claim.evidence)}".lstrip("\n")
            for claim in claims
        )
    rows = []
    for claim in claims:
        kinds = ", ".join(dict.fromkeys(map(kind_of, claim.evidence)))
        basis = filter(None, [*claim.claim.conditions, kinds, controls_caught(claim)])
        rows.append((claim.verdict, claim.id, claim.claim.fidelity, "; ".join(basis)))
    return columns(rows)


def _evidence(evidence: Iterable[Gathered]) -> str:
    rows: list[tuple[str, str, str]] = []
    for piece in evidence:
        label = "step" if piece.step else EVIDENCE[piece.kind]
        rows.append((label, piece.verdict, piece.summary))
        rows += [("", "shows", piece.details["goal"])] if "goal" in piece.details else []
        rows += [
            ("", "assumes", f"{assumed['name']} ({assumed['kind']}): {assumed['formula']}")
            for assumed in piece.details.get("assumptions", ())
        ]
        rows += [("", *row) for row in growth(piece)]
        rows += [("  control", *control) for control in controls(piece)]
    return columns(rows, 6)
