"""The worst ratio over all real instances, one number of jobs at a time."""

import math
from collections import deque
from collections.abc import Iterator
from contextlib import closing, suppress
from fractions import Fraction
from itertools import islice
from typing import ClassVar, cast

from schedverify.checker.worst.proof import KIND
from schedverify.core.instance import Instance, counted
from schedverify.core.judging import FORMAT, accepted
from schedverify.core.ratio_claim import Allowance
from schedverify.core.validation import Document
from schedverify.errors import LimitError, NotApplicableError
from schedverify.exact.numbers import Number, divide
from schedverify.exact.surds import Surd
from schedverify.formulas.ratios import mentions_n
from schedverify.search.symbolic.by_solutions import SpaceBySolutions
from schedverify.search.symbolic.certified import CertifiedSpace
from schedverify.search.symbolic.exploring import Exploration, WorkItem, joined
from schedverify.search.symbolic.goals import FaultSearch, Traced
from schedverify.search.symbolic.models import InstanceModel, Trees, UntraceableError
from schedverify.search.symbolic.paths import Findings, exact_inputs, instance_at
from schedverify.search.symbolic.proofs import CaseWriter
from schedverify.search.symbolic.regions import plain_point
from schedverify.search.symbolic.running import Runner
from schedverify.search.symbolic.supremum import Cell, Threshold
from schedverify.search.worst_result import Method, Question, SearchProgress, unsortable
from schedverify.trials.repetition import Observed

_PROBE_JOBS = 4
# A comparison that needs the simplex method costs about as much as so many runs.
_RUNS_A_SPLIT = 2
_LARGEST_BATCH = 256
_SAMPLES = 40
_NEAR = Fraction(1, 100)
_LARGE = 100


class Trace:
    """`found` is always the worst that has been found."""

    method: ClassVar[Method] = "trace"

    def __init__(self, question: Question) -> None:
        self.question, space = question, question.space
        self.found, self._deadline = SearchProgress(), question.deadline
        if question.claim and (callable(question.claim.ratio) or callable(question.claim.plus)):
            raise UntraceableError("the claim is a function of the instance")
        if question.rival:
            raise UntraceableError("a trace compares with the optimum")
        tracing = space.definition.tracing
        self.space = CertifiedSpace(space, tracing) if tracing else SpaceBySolutions(space)
        first = next(self.space.models(space.min_tasks), None)
        if question.is_sorted and first is not None and first.falling is None:
            raise unsortable(space)
        self.runner = Runner(question.algorithm, space)
        self.is_sorted = question.is_sorted or (self.runner.is_symmetric and space.where is None)
        self.keeps_proof = question.wants_proof and self.space.heading is not None
        if question.wants_proof and not self.keeps_proof:
            self.found.notes.append("there is no proof, as the checker runs no code of yours")
        self._ties: int | None = None
        self._earlier_paths = 0
        self._divisors = 1
        self._inexact: str | None = None
        self._failure: str | None = None
        self._cases: list[Document] = []
        self._allowances: list[Allowance] = []
        self._claimed = self._claim_to_prove()

    def coverage(self) -> str:
        """Say which instances these are."""
        space = self.question.space
        numbers = self.space.numbers
        if self._inexact is not None:
            numbers = numbers.replace("all positive real", "positive").replace("all real", "real")
            numbers += f", {exact_inputs(self._divisors)}"
        return f"{space.problem} ({space.family}), {space.size_in_words()}, {numbers}"

    def run(self) -> None:
        """Settle every size, or raise `LimitError` or `UntraceableError`."""
        space, found = self.question.space, self.found
        for tasks in range(space.min_tasks, space.tasks + 1):
            before = found.runs + found.skipped
            for models in _batches(self.space.models(tasks)):
                self._settle(self._traced(models))
                if found.is_over(self.question):
                    return
            self._earlier_paths = found.runs + found.skipped - before
            found.settled = tasks, found.ratio
        if found.skipped and not found.runs:
            raise NotApplicableError("no instance of the space meets the hypotheses")
        if space.problem.endswith("Lmax") and any(each.ratio != 1 for each in self._allowances):
            found.limits.append("the claim only where the optimum is not negative")
        if self._inexact is not None:
            found.limits.append(exact_inputs(self._divisors))
            found.notes.append(f"it first computes with machine numbers{self._inexact}")
        if not self.keeps_proof or not (self._claimed or found.ratio):
            return
        if self._claimed or found.violation or all(map(self._implies, self._allowances)):
            found.proof = self._proof()
            if self.is_sorted and not self.question.is_sorted:
                found.notes.append("the proof is for sorted jobs; our algorithm sorts them first")
        else:
            found.notes.append("there is no proof, as a proof cannot state this claim")

    def _traced(self, models: list[InstanceModel]) -> list[Traced]:
        """Run every path of these models, and then some random instances."""
        exploration, claim = Exploration(self.runner, models, self.is_sorted), self.question.claim
        ties = self._plan(exploration) if any(map(exploration.can_rank, models)) else 0
        queue = deque([*exploration.pieces(ties, self._earlier_paths), *self._samples(models)])
        parts: list[dict[tuple[int, ...], Trees]] = [{} for _ in models]
        for piece, part in self._findings(exploration, queue):
            for observed in part.samples:
                self.found.sample(observed)
            if piece.samples:
                models[piece.model].learn(part.solutions)
                continue
            parts[piece.model][piece.start] = part.trees
            self.found.runs += part.paths - part.skipped
            self.found.skipped += part.skipped
            if part.paths > part.skipped and (not claim or self._allowance(models[0])):
                self.found.largest = models[0].tasks
            self.question.progress(f"{counted(models[0].tasks, 'job')}: {self.found.runs} paths")
        ranks = [ties * exploration.can_rank(model) for model in models]
        return [
            Traced(model, joined(some, bool(rank)), self.is_sorted or bool(rank), rank)
            for model, some, rank in zip(models, parts, ranks, strict=True)
        ]

    def _samples(self, models: list[InstanceModel]) -> "deque[WorkItem]":
        count, is_inexact = -(-_SAMPLES // len(models)), self._inexact is not None
        return deque(WorkItem(k, samples=count, is_inexact=is_inexact) for k in range(len(models)))

    def _findings(
        self, exploration: Exploration, queue: "deque[WorkItem]"
    ) -> Iterator[tuple[WorkItem, Findings]]:
        with closing(exploration.findings(queue, self._deadline)) as results:
            for piece, part in results:
                self._divisors = math.lcm(self._divisors, part.divisors)
                self._inexact = part.inexact if self._inexact is None else self._inexact
                self._failure = self._failure or part.failure
                if part.trouble:
                    break
                yield piece, part
            else:
                return
        self.found.suspects, self.found.is_unreliable = part.suspects, part.differs
        if part.differs:
            self._collect_suspects(exploration.models[0].tasks)
        raise UntraceableError(part.trouble)

    def _collect_suspects(self, first: int) -> None:
        """Rounding may do harm only on more jobs than it first shows on."""
        for tasks in range(first, self.question.space.tasks + 1):
            models = list(islice(self.space.models(tasks), _LARGEST_BATCH))
            exploration = Exploration(self.runner, models, self.is_sorted)
            with suppress(UntraceableError):
                for _, part in exploration.findings(self._samples(models), self._deadline):
                    self.found.suspects += part.suspects

    def _plan(self, exploration: Exploration) -> int:
        """Every way to rank the jobs covers the same instances, so take the cheapest on a few."""
        if exploration.models[0].tasks <= _PROBE_JOBS:
            return 0
        if self._ties is None:
            models = [*islice(filter(exploration.can_rank, self.space.models(_PROBE_JOBS)), 1)]
            queue = deque(WorkItem(0, ties=ties) for ties in (0, 1, -1) if models)
            efforts = {
                piece.ties: part.paths + _RUNS_A_SPLIT * part.splits
                for piece, part in self._findings(Exploration(self.runner, models, False), queue)
            }
            self._ties = min(sorted(efforts), key=efforts.__getitem__, default=0)
        return self._ties

    def _settle(self, traced: list[Traced]) -> None:
        found = self.found
        if found.worst is None:
            self._start(traced)
        search = self._supremum(traced) if not found.unbounded else None
        if found.ratio is not None and not found.attained:  # Another path may attain it.
            reaching = FaultSearch(traced, Threshold(found.ratio, reaching=True), self._deadline)
            for model, cell in islice(self._cells(reaching), 1):
                self._record(model, cell, found.ratio)
        search = self._against_claim(traced) or (None if found.unbounded else search)
        if self.keeps_proof and search:
            self._cases += [
                CaseWriter(*pair).document() for pair in zip(traced, search.lemmas, strict=True)
            ]

    def _start(self, traced: list[Traced]) -> None:
        """Any instance that has a solution shows a ratio of at least 1."""
        search = FaultSearch([one.unanswered() for one in traced], Threshold(), self._deadline)
        for model, cell in search.cells(len):
            self.found.worst = Observed(self._instance(model, cell, Threshold()))
            self.found.ratio = 1
            break

    def _supremum(self, traced: list[Traced]) -> FaultSearch:
        found = self.found
        keep = self.keeps_proof and self._claimed is None
        search = FaultSearch(traced, Threshold(found.ratio or 1), self._deadline, keep)
        for model, cell in self._cells(search):
            ratio = cell.supremum()
            if ratio is None or ratio > search.threshold.ratio:
                self._record(model, cell, ratio)
            if ratio is None:
                break
            search.threshold = Threshold(max(ratio, search.threshold.ratio))
        return search

    def _record(self, model: InstanceModel, cell: Cell, ratio: Number | None) -> None:
        """Keep an instance that has the ratio or is near it, and beats the claim if that does."""
        found, allowance = self.found, self._allowance(model)
        reaching = Threshold(ratio or 0, reaching=True)
        attained = ratio is not None and bool(self._point(model, cell, reaching))
        if ratio is None:
            threshold = Threshold(max(_LARGE, _above(allowance) if allowance else 0))
        else:
            threshold = reaching if attained else Threshold(_between(ratio, allowance))
        found.worst = Observed(self._instance(model, cell, threshold))
        found.ratio, found.attained, found.unbounded = ratio, attained, ratio is None

    def _against_claim(self, traced: list[Traced]) -> FaultSearch | None:
        """Decide the claim at this size, where the worst ratio so far does not."""
        found, claim = self.found, self.question.claim
        allowance = self._allowance(traced[0].model)
        if claim is None or allowance is None or (found.violation and not self._claimed):
            return None
        self._allowances.append(allowance)
        if not self._claimed and self._implies(allowance):
            return None
        start = min(1, math.floor(allowance.ratio)) if _is_rough(allowance) else allowance.ratio
        threshold = Threshold(cast("Number", start), allowance.plus)
        search = FaultSearch(traced, threshold, self._deadline, keep=self._claimed is not None)
        for model, cell in self._cells(search):
            ratio = cell.supremum(allowance.plus)
            if ratio is None or ratio > allowance.ratio:
                if _is_rough(allowance):
                    above = _above(allowance) if ratio is None else _between(ratio, allowance)
                    search.threshold = Threshold(above, allowance.plus)
                found.violation = Observed(self._instance(model, cell, search.threshold))
                if self._claimed:
                    self._claimed, self.keeps_proof = None, False
                    found.notes.append("there is no proof, as the claim is false")
                return None
            search.threshold = Threshold(max(ratio, search.threshold.ratio), allowance.plus)
        return search if self._claimed else None

    def _implies(self, allowance: Allowance) -> bool:
        """Whether the worst ratio so far is within the claim, with no help from its added term."""
        ratio = self.found.ratio
        return (
            ratio is not None and allowance.plus >= 0 and ratio <= allowance.ratio - allowance.doubt
        )

    def _claim_to_prove(self) -> Allowance | None:
        """Return a claim with an additive term, which a proof is then about."""
        claim, space = self.question.claim, self.question.space
        if not self.keeps_proof or claim is None or claim.varies or mentions_n(str(claim.plus)):
            return None
        allowance = claim.on_space(space)
        is_additive = allowance and allowance.plus and allowance.ratio >= 1
        return allowance if allowance and is_additive and not _is_rough(allowance) else None

    def _allowance(self, model: InstanceModel) -> Allowance | None:
        instance = instance_at(model, [1] * model.variables, tuple(range(model.tasks)))
        with suppress(NotApplicableError):
            return self.question.claim.on(instance) if self.question.claim else None
        return None

    def _cells(self, search: FaultSearch) -> Iterator[tuple[InstanceModel, Cell]]:
        jobs = counted(search.traced[0].model.tasks, "job")

        def progress(text: str) -> None:
            self.question.progress(f"{jobs}, ratio {search.threshold.ratio}: {text}")

        with closing(search.cells(progress)) as cells:
            for model, cell in cells:
                if cell.above is None:
                    point = self._point(model, cell, Threshold()) or ()
                    self.found.suspects = [instance_at(model, point, cell.order)]
                    raise UntraceableError(self._failure or "its traced schedule is infeasible")
                yield model, cell

    def _point(self, model: InstanceModel, cell: Cell, threshold: Threshold) -> list[Number] | None:
        rows = [*cell.rows, *cell.beyond(threshold)]
        point = plain_point(cell.variables, rows, model.variables, self._divisors)
        return point and [divide(x, point[0]) for x in point[: model.variables]]  # type: ignore[return-value]

    def _instance(self, model: InstanceModel, cell: Cell, threshold: Threshold) -> Instance:
        if (point := self._point(model, cell, threshold)) is None:
            raise LimitError("a supremum has no instance near it")
        if model.is_whole and any(x.denominator > 1 for x in point[2:]):
            raise UntraceableError("its worst case among the real numbers is not whole")
        return instance_at(model, point, cell.order)

    def _proof(self) -> Document:
        """Return the proof, once the checker has accepted it."""
        question, claimed = self.question, self._claimed
        question.progress("checking the proof")
        proof = {
            "format": FORMAT,
            "kind": KIND,
            "algorithm": question.algorithm.name,
            **(self.space.heading or {}),
            "min_tasks": question.space.min_tasks,
            "tasks": question.space.tasks,
            "sorted": self.is_sorted,
            **({"skips": True} if self.found.skipped else {}),
            "ratio": str(claimed.ratio if claimed else self.found.ratio),
            **({"plus": str(claimed.plus)} if claimed else {}),
            "cases": self._cases,
        }
        return accepted(proof)


def _batches(models: Iterator[InstanceModel]) -> Iterator[list[InstanceModel]]:
    """Small ones first, so that there is soon something to show."""
    size = 1
    while batch := list(islice(models, size)):
        yield batch
        size = min(2 * size, _LARGEST_BATCH)


def _is_rough(allowance: Allowance) -> bool:
    return isinstance(allowance.ratio, Surd) or bool(allowance.doubt)


def _above(allowance: Allowance) -> int:
    return math.floor(allowance.ratio) + 1


def _between(ratio: Number, allowance: Allowance | None) -> Number:
    """Return a number just below a supremum, and above the claimed ratio if that is below it."""
    gap = _NEAR
    while allowance is not None and ratio - gap <= allowance.ratio < ratio:
        gap /= 10
    return ratio - gap
