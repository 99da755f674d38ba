"""Exporting the lemmas of audited claims to Coq."""

from collections.abc import Sequence
from dataclasses import replace
from typing import cast

from schedverify.claims.claim import LemmaFile, Theorem, Verdict
from schedverify.commands.bracket import Progress
from schedverify.commands.verdicts import AuditedClaim
from schedverify.errors import Interrupted
from schedverify.formats.files import FilePath
from schedverify.lemmas import Lemma, prove
from schedverify.lemmas.coq.export import Exports, export
from schedverify.lemmas.coq.result import CoqExport
from schedverify.lemmas.declared import read_declared
from schedverify.lemmas.prover import DEFAULT_SECONDS


def exported(
    claims: Sequence[AuditedClaim], folder: FilePath, jobs: int | None, progress: Progress
) -> tuple[list[AuditedClaim], dict[str, CoqExport], bool]:
    """Return the claims with the exports in their evidence, those by id, and False after Ctrl-C."""
    lemmas: dict[tuple[str, int], Lemma] = {}
    proved = set()
    for claim in claims:
        for k, (evidence, piece) in enumerate(
            zip(claim.claim.evidence, claim.evidence, strict=True)
        ):
            if isinstance(evidence, LemmaFile | Theorem):
                lemma = lemmas[claim.id, k] = read_declared(evidence)
                # A theorem's file may be proved although it does not prove the claim.
                if piece.verdict == Verdict.PROVED or (
                    isinstance(evidence, Theorem) and prove(lemma).verdict == "proved"
                ):
                    proved.add(lemma)
    try:
        exports = export(lemmas.values(), proved, folder, DEFAULT_SECONDS, jobs, progress)
        finished = True
    except Interrupted as interrupted:
        exports, finished = cast(Exports, interrupted.partial), False
    noted = []
    for claim in claims:
        pieces = list(claim.evidence)
        for k, piece in enumerate(pieces):
            if (claim.id, k) in lemmas:
                outcome = exports[lemmas[claim.id, k]]
                details = piece.details | {"coq": outcome.to_json()}
                pieces[k] = replace(piece, summary=f"{piece.summary}; {outcome}", details=details)
        noted.append(replace(claim, evidence=pieces))
    return noted, {lemma.id: outcome for lemma, outcome in exports.items()}, finished
