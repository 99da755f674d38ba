"""Auditing many claims, on several processes."""

import gc
import os
import traceback
from collections import deque
from collections.abc import Generator, Iterable, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from itertools import groupby
from typing import TYPE_CHECKING, Any, TypeAlias

from schedverify.claims.claim import Claim, Effort, LemmaFile, Publication, Theorem, Verdict
from schedverify.commands.bracket import Progress, silent
from schedverify.commands.verdicts import AuditedClaim, Gathered, gather
from schedverify.core.arguments import require_types
from schedverify.core.blame import describe_error, users_line
from schedverify.core.validation import Document
from schedverify.errors import InputError, Interrupted
from schedverify.isolation.pool import cores, share_out
from schedverify.lemmas.clock import one_child
from schedverify.papers import catalogue
from schedverify.papers.shared import AUDITING_OURS
from schedverify.trials.reference import forget_optima

if TYPE_CHECKING:
    from schedverify.lemmas.coq.result import CoqExport

Name: TypeAlias = str | os.PathLike[str] | Publication

# At Python's thresholds, a seventh of an audit's time goes to looking for cycles.
_COLLECTIONS = (100_000, 20, 100)


@dataclass(frozen=True)
class AuditResult:
    """The audited `claims`, in the order asked for, at an `effort` of "quick" or "full".

    `skipped` are the ids of those that Ctrl-C cut off. `coq` has each lemma's export, if one was
    asked for.
    """

    claims: Sequence[AuditedClaim]
    effort: Effort
    skipped: Sequence[str] = ()
    coq: "Mapping[str, CoqExport] | None" = None

    @property
    def disagreements(self) -> list[AuditedClaim]:
        """The claims whose computed verdict is not the one on record."""
        return [claim for claim in self.claims if not claim.agrees]

    @property
    def undecided(self) -> list[AuditedClaim]:
        """The claims that came out `unknown` although that was not expected."""
        return [c for c in self.claims if c.verdict == Verdict.UNKNOWN != c.claim.record]

    def by_paper(self) -> list[tuple[Publication, list[AuditedClaim]]]:
        """Return each paper with its audited claims."""
        groups = groupby(self.claims, lambda audited: audited.claim.paper)
        return [(paper, list(claims)) for paper, claims in groups if paper]

    def to_json(self) -> Document:
        """Return what `audit --json` prints."""
        exports = {id: export.to_json() for id, export in (self.coq or {}).items()}
        return {
            "effort": self.effort,
            "papers": [paper.to_json() for paper in dict(self.by_paper())],
            "claims": [claim.to_json() for claim in self.claims],
            "skipped": list(self.skipped),
            **({} if self.coq is None else {"coq": exports}),
        }


def audit_claims(
    names: Sequence[Name] | Name = (),
    *,
    effort: Effort = "quick",
    jobs: int | None = None,
    coq: str | os.PathLike[str] | None = None,
    progress: Progress = silent,
) -> AuditResult:
    """Compute the verdicts of the named papers and claims, or of all.

    Args:
        names: `Paper` objects, ids from `schedverify list`, `"FILE.py"` or `"FILE.py:CLAIM"`.
        effort: `"quick"`, or `"full"` for 20 times the trials and larger enumerations.
        jobs: How many claims to audit at once; by default one a core.
        coq: A folder to write the claims' proved lemmas to, for Coq to check.
        progress: Called with a line of text after each claim.
    """
    names = list(names) if isinstance(names, Iterable) and not isinstance(names, str) else [names]
    require_types(audit_claims.__annotations__, locals())
    if jobs is not None and jobs < 1:
        raise InputError(f"jobs: expected a whole number from 1 up, found {jobs}")
    forget_optima()
    claims = catalogue.find_claims(names) if names else catalogue.claims()
    if coq is not None:
        from schedverify.lemmas.coq.folder import Folder

        Folder(coq)  # A folder that is of no use shows before the work.
    done: dict[str, list[Gathered]] = {}

    def result() -> AuditResult:
        audited = [AuditedClaim(c, done[c.id], effort) for c in claims if c.id in done]
        return AuditResult(audited, effort, [c.id for c in claims if c.id not in done])

    try:
        with one_child(), closing(_gathered(claims, effort, jobs or cores())) as gathered:
            for claim, evidence in gathered:
                done[claim.id] = evidence
                progress(f"audited {len(done)} of {len(claims)} claims: {claim.id}")
    except KeyboardInterrupt:
        raise Interrupted(result()) from None
    return result() if coq is None else _exported(result(), coq, jobs, progress)


def _exported(
    result: AuditResult, folder: str | os.PathLike[str], jobs: int | None, progress: Progress
) -> AuditResult:
    """Export the claims' lemmas to Coq, and note in their evidence what came of each."""
    from schedverify.lemmas.coq.export import export
    from schedverify.lemmas.declared import read_declared
    from schedverify.lemmas.prover import DEFAULT_SECONDS, prove

    lemmas, proved = {}, set()
    for claim in result.claims:
        for evidence, piece in zip(claim.claim.evidence, claim.evidence, strict=True):
            if isinstance(evidence, LemmaFile | Theorem):
                lemma = lemmas[id(piece)] = read_declared(evidence)
                # A theorem's file may be proved although it does not prove the claim.
                if piece.verdict == Verdict.PROVED or (
                    isinstance(evidence, Theorem) and prove(lemma).verdict == "proved"
                ):
                    proved.add(lemma)

    def with_exports(exports: Any) -> AuditResult:
        def noted(piece: Gathered) -> Gathered:
            if (outcome := exports.get(lemmas.get(id(piece)))) is None:
                return piece
            details = piece.details | {"coq": outcome.to_json()}
            return replace(piece, summary=f"{piece.summary}; {outcome}", details=details)

        claims = [replace(one, evidence=list(map(noted, one.evidence))) for one in result.claims]
        return replace(result, claims=claims, coq={x.id: exports[x] for x in exports})

    try:
        exports = export(lemmas.values(), proved, folder, DEFAULT_SECONDS, jobs, progress)
    except Interrupted as interrupted:
        raise Interrupted(with_exports(interrupted.partial)) from None
    return with_exports(exports)


def _gathered(
    claims: list[Claim], effort: Effort, jobs: int
) -> Generator[tuple[Claim, list[Gathered]], None, None]:
    """Yield each claim with its evidence, as the workers end.

    The claims of a paper share lemmas, runs and optima, which a process computes only once. So a
    worker goes through a whole paper, and helps with another only when none is left to begin.
    """
    if min(jobs, len(claims)) <= 1:
        yield from ((claim, _gather_claim(claim, effort)) for claim in claims)
        return
    left = set(range(len(claims)))
    firsts = {k for k in left if not k or claims[k].paper is not claims[k - 1].paper}

    def take(wanted: int) -> int:
        if wanted not in left - firsts:
            wanted = min(left & firsts) if left & firsts else _middle_of_longest(left)
        left.remove(wanted)
        return wanted

    def work(k: int) -> list[Gathered]:
        gc.collect(0)
        gc.freeze()  # What is still in use lasts, and need not be searched for cycles again.
        return _gather_claim(claims[k], effort)

    queue = deque(take(0) for _ in claims[:jobs])
    with closing(share_out(work, queue, jobs=jobs)) as results:
        for k, evidence in results:
            if left:
                queue.appendleft(take(k + 1))  # The worker that ended last gets the first in line.
            yield claims[k], evidence


def _middle_of_longest(numbers: set[int]) -> int:
    stretches = groupby(enumerate(sorted(numbers)), lambda pair: pair[1] - pair[0])
    longest = max((list(stretch) for _, stretch in stretches), key=len)
    return longest[len(longest) // 2][1]


def _gather_claim(claim: Claim, effort: Effort) -> list[Gathered]:
    thresholds = gc.get_threshold()
    gc.set_threshold(*_COLLECTIONS)
    outside = AUDITING_OURS.set(claim.origin is None)
    try:
        return [gather(claim, evidence, effort) for evidence in claim.evidence]
    except Exception as error:
        if claim.origin and isinstance(error, InputError):
            raise InputError(f"{claim.origin}: in {claim.id}, {error}") from None
        if claim.origin and users_line(traceback.extract_tb(error.__traceback__)):
            raise InputError(f"{claim.origin}: {claim.id} raised {describe_error(error)}") from None
        raise
    finally:
        gc.set_threshold(*thresholds)
        AUDITING_OURS.reset(outside)
        if claim.paper:
            claim.paper.close()
