"""The sentences that the terminal and the HTML report share."""

import json
import re
from collections import Counter
from fractions import Fraction

from schedverify.claims.claim import Verdict
from schedverify.claims.controls import FEWEST_TASKS
from schedverify.commands.audit import AuditResult
from schedverify.commands.check_result import CheckResult
from schedverify.commands.verdicts import AuditedClaim, Gathered
from schedverify.core.catalogue import problem_of
from schedverify.core.instance import counted
from schedverify.exact.surds import ceiling, decimal, readable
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
    claims = "claim" if len(result.claims) == 1 else "claims"
    return f"{len(result.claims)} {claims} at {result.effort} effort: {parts or 'none audited'}."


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
