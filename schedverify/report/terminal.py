"""Results as plain text."""

from collections.abc import Iterable

from schedverify.commands.audit import AuditResult
from schedverify.commands.check_result import CheckResult
from schedverify.commands.verdicts import AuditedClaim, Gathered
from schedverify.core.catalogue import problem_of
from schedverify.core.instance import describe
from schedverify.exact.surds import readable
from schedverify.report import wording
from schedverify.report.layout import columns, paragraph
from schedverify.report.listing import run_lines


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
    blocks.append(columns([feasible, *wording.figures(result), *wording.facts(result)]))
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
    findings = wording.findings(result)
    blocks = ["Findings" if findings else "No findings: nothing was refuted."]
    for heading, explanation, claim in findings:
        lines = [f"  {heading}: {claim.id} ({claim.verdict}, {claim.claim.fidelity})"]
        lines += [paragraph(f"Claim: {claim.claim.statement}", 4), paragraph(explanation, 4)]
        lines += [paragraph(f"Shown by: {piece.summary}", 4) for piece in claim.failures[:1]]
        lines += [paragraph(": ".join(pair), 4) for pair in wording.counterexample(claim)]
        blocks.append("\n".join(lines))
    for paper, claims in result.by_paper():
        title = ": ".join(filter(None, [paper.authors, paper.title])) or paper.id
        lines = [paragraph(line, 0) for line in [title, *(s.text for s in paper.sources)]]
        blocks.append("\n".join([*lines, _verdicts(claims, with_evidence)]))
    blocks.append(columns(wording.VERDICTS.items()))
    closing = [wording.tally(result)]
    for claim in {one.id: one for one in (*result.disagreements, *result.undecided)}.values():
        closing.append(f"{claim.id} {wording.surprise(claim)}")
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
        kinds = ", ".join(dict.fromkeys(map(wording.kind_of, claim.evidence)))
        basis = filter(None, [*claim.claim.conditions, kinds, wording.controls_caught(claim)])
        rows.append((claim.verdict, claim.id, claim.claim.fidelity, "; ".join(basis)))
    return columns(rows)


def _evidence(evidence: Iterable[Gathered]) -> str:
    rows: list[tuple[str, str, str]] = []
    for piece in evidence:
        label = "step" if piece.step else wording.EVIDENCE[piece.kind]
        rows.append((label, piece.verdict, piece.summary))
        rows += [("", "shows", piece.details["goal"])] if "goal" in piece.details else []
        rows += [
            ("", "assumes", f"{assumed['name']} ({assumed['kind']}): {assumed['formula']}")
            for assumed in piece.details.get("assumptions", ())
        ]
        rows += [("", *row) for row in wording.growth(piece)]
        rows += [("  control", *control) for control in wording.controls(piece)]
    return columns(rows, 6)
