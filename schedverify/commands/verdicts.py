"""Gathering each piece of a claim's evidence, and from those pieces to its verdict."""

import shlex
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from schedverify.claims import claim as claims
from schedverify.claims.claim import Claim, Effort, Finding, Theorem, Verdict
from schedverify.commands.searches import search
from schedverify.core.validation import Document
from schedverify.errors import LimitError

_LEMMA_SECONDS = {"quick": 60, "full": 600}
_STRENGTH = list(Verdict).index
_DECISIVE = (Verdict.REFUTED, Verdict.UNKNOWN)
_ON_INSTANCES = ("R", "E", "H", "P")
_UNDECLARED_GAP = Finding("proof-gap", "A step of the proof fails; no instance refutes the claim.")


@dataclass(frozen=True)
class Gathered:
    """What one piece of evidence showed. `details` are JSON values, such as a witness.

    A `case` tests only what the claim's theorem states, so it weakens no proof. A search that
    `is_own_part` tests a statement of which no other evidence says anything.
    """

    kind: str
    verdict: Verdict
    summary: str
    details: Document = field(default_factory=dict)
    step: bool = False
    case: bool = False
    part: int = 0
    is_own_part: bool = False

    @property
    def counts(self) -> bool:
        """False for a search that missed its control, and so shows nothing either way."""
        return bool(self.details.get("counts", True))

    def to_json(self) -> Document:
        """Return the entry of `evidence` in the result."""
        step = {"step": True} if self.step else {}
        head = {"kind": self.kind, "verdict": str(self.verdict), "summary": self.summary}
        return {**head, **step, **self.details}


def gather(claim: Claim, evidence: claims.Evidence, effort: Effort) -> Gathered:
    """Compute one piece of evidence. A limit gives `unknown`. It names the conditions."""
    row = getattr(evidence, "row", None) or claim
    try:
        found = _gather(row, evidence, effort)
    except LimitError as error:
        found = Gathered(evidence.kind, Verdict.UNKNOWN, str(error))
    if isinstance(evidence, claims.LemmaFile | claims.Example):
        return found
    return replace(found, summary="; ".join([found.summary, *row.conditions]))


def _gather(claim: Claim, evidence: claims.Evidence, effort: Effort) -> Gathered:
    match evidence:
        case claims.LemmaFile():
            return _lemma(evidence, effort)
        case Theorem():
            from schedverify.commands.theorems import judge

            return Gathered(evidence.kind, *judge(claim, evidence, effort, _LEMMA_SECONDS[effort]))
        case claims.Example():
            return replace(_example(evidence, effort), case=_is_beside(claim, evidence))
        case claims.Computed():
            return Gathered(evidence.kind, *evidence.decide(effort))
    found = Gathered(evidence.kind, *search(claim, evidence, effort))
    if isinstance(evidence, claims.Sampled):
        return replace(found, is_own_part=not _is_beside(claim, evidence))
    return replace(found, case=isinstance(evidence, claims.OnInstances), part=evidence.part)


def _is_beside(claim: Claim, evidence: claims.Example | claims.Sampled) -> bool:
    theorems = (each for each in claim.evidence if isinstance(each, Theorem))
    return any(theorem.is_beside(evidence.compare) for theorem in theorems)


def _lemma(evidence: claims.LemmaFile, effort: Effort) -> Gathered:
    from schedverify.commands.theorems import proof_of
    from schedverify.lemmas.declared import read_declared

    proof = proof_of(read_declared(evidence), _LEMMA_SECONDS[effort])
    verdict = Verdict(proof.verdict) if proof.verdict in ("proved", "refuted") else Verdict.UNKNOWN
    summary = f"{evidence.id} is {proof.verdict}"
    if proof.witness:
        summary += " at " + ", ".join(f"{name} = {value}" for name, value in proof.witness.items())
    summary += f" ({', '.join(proof.engines)})" if verdict == "proved" else f": {proof.reason}"
    details = {"lemma": evidence.id, "witness": proof.witness}
    return Gathered("L", verdict, summary, details, evidence.step)


def _example(evidence: claims.Example, effort: Effort) -> Gathered:
    comparisons = list(evidence.compare(effort))
    details = {"comparisons": [str(comparison) for comparison in comparisons]}
    failed = [comparison for comparison in comparisons if not comparison.holds]
    if failed:
        return Gathered("X", Verdict.REFUTED, f"{evidence.description}; {failed[0]}", details)
    if not comparisons:
        return Gathered("X", Verdict.UNKNOWN, f"{evidence.description}: nothing was compared")
    shown = "; ".join(details["comparisons"]) if len(comparisons) <= 3 else comparisons[-1]
    count = "" if len(comparisons) <= 3 else f"{len(comparisons)} comparisons, the last being "
    return Gathered("X", Verdict.VERIFIED, f"{evidence.description}; {count}{shown}", details)


def combine(evidence: Sequence[Gathered]) -> Verdict:
    """Return the weakest verdict among the parts.

    The searches over one space are one part, as strong as the strongest of them, unless one met
    a limit. One that missed its control adds nothing, and a theorem covers every instance. A failed
    step of a proof refutes nothing, and leaves the claim to the other parts. A statement about
    samples is a part of its own, unless it is set beside the theorem.
    """
    if any(e.kind == "P" and e.verdict == Verdict.PROVED for e in evidence):
        evidence = [e for e in evidence if not (e.case and e.verdict == Verdict.VERIFIED)]
    remaining = [e for e in evidence if not (e.step and e.verdict == Verdict.REFUTED)]
    if all(e.step for e in remaining):
        return Verdict.UNKNOWN
    searches = [e for e in remaining if e.kind in _ON_INSTANCES and not e.is_own_part]
    parts = [e.verdict for e in remaining if e not in searches]
    parts += [e.verdict for e in remaining if e.counts and e.verdict in _DECISIVE]
    for part in {e.part for e in searches}:
        parts.append(
            max((e.verdict for e in searches if e.part == part or e.kind == "P"), key=_STRENGTH)
        )
    return min(parts, key=_STRENGTH)


@dataclass(frozen=True)
class AuditedClaim:
    """A claim, and the evidence that was just computed for it."""

    claim: Claim
    evidence: Sequence[Gathered]
    effort: Effort

    @property
    def id(self) -> str:
        """The claim's id."""
        return self.claim.id

    @property
    def verdict(self) -> Verdict:
        """What the evidence shows."""
        return combine(self.evidence)

    @property
    def agrees(self) -> bool:
        """Whether the computed verdict is the one on record; with none, whether it is unrefuted."""
        if self.has_unexpected_gap:
            return False
        if self.claim.record is None:
            return self.verdict != Verdict.REFUTED
        return self.verdict == self.claim.record

    @property
    def has_unexpected_gap(self) -> bool:
        """Whether a step of the proof is false, and the paper's `finding` does not say so."""
        return self.finding is _UNDECLARED_GAP

    @property
    def failures(self) -> list[Gathered]:
        """The evidence that refuted the claim, or a step of its proof."""
        return [piece for piece in self.evidence if piece.verdict == Verdict.REFUTED]

    @property
    def finding(self) -> Finding | None:
        """What the failures mean; None where there are none."""
        declared = self.claim.finding
        if not self.failures:
            return None
        if self.verdict != Verdict.REFUTED:
            return declared if declared and declared.kind == "proof-gap" else _UNDECLARED_GAP
        if declared:
            return declared
        if self.claim.origin or self.claim.record == Verdict.REFUTED:
            return Finding("counterexample", "The claim is false as it is declared.")
        return Finding("unexplained", "Suspect schedverify first, and please report the witness.")

    @property
    def command(self) -> str:
        """The command that computes this verdict again."""
        file = self.claim.paper and self.claim.paper.file
        name = shlex.quote(f"{file}:{self.id.partition('/')[2]}" if file else self.id)
        return f"schedverify audit {name}" + (" --effort full" if self.effort == "full" else "")

    def to_json(self) -> Document:
        """Return the entry of `claims` in the result."""
        finding = self.finding
        return {
            "id": self.id,
            "statement": self.claim.statement,
            "conditions": list(self.claim.conditions),
            "verdict": str(self.verdict),
            "fidelity": self.claim.fidelity,
            "agrees_with_record": self.agrees,
            "finding": finding and {"kind": finding.kind, "explanation": finding.explanation},
            "depends_on": list(self.claim.depends_on),
            "evidence": [piece.to_json() for piece in self.evidence],
        }
