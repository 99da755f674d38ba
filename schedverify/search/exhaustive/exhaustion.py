"""The worst ratio over a bounded space, by trying all of its instances."""

import time
from collections.abc import Iterable, Iterator
from contextlib import nullcontext, suppress
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import ClassVar, TypeAlias, cast

from schedverify.claims.ties import Ties, every_tie_break
from schedverify.core.instance import Instance
from schedverify.errors import LimitError, NotApplicableError
from schedverify.exact.numbers import Number
from schedverify.functions import serving
from schedverify.functions.binder import takes
from schedverify.functions.statements import admits
from schedverify.functions.subjects import FunctionSubject, Subject
from schedverify.search.worst_result import Method, Question, SearchProgress, is_longest_first
from schedverify.solvers.optimum import optimum
from schedverify.trials.online import SEARCHING
from schedverify.trials.reference import Reference
from schedverify.trials.repetition import Observed
from schedverify.trials.watch import Watch

# The enumeration lists the numbers first, in one step that no time limit can interrupt.
_LARGEST_NUMBER = 10**6
# Ctrl-C loses the batch under way, so batches grow only while they take less than this.
_BATCH_SECONDS = 0.5

# An instance, and its optimum unless a rival takes that place.
_Item: TypeAlias = tuple[Instance, Reference | None]


class Exhaustion:
    """`found` is always the worst of what has been tried."""

    method: ClassVar[Method] = "enumeration"

    def __init__(self, question: Question) -> None:
        self.question, self.space = question, question.space
        self.found = SearchProgress()
        self._aim = replace(question.aim, futures=SEARCHING)  # The verdict compares every pair.
        if self.space.kind.has_numbers:
            self.found.limits.append(f"with whole numbers up to {self.space.max_time}")
        if question.wants_proof:
            self.found.notes.append("there is no proof, as only a trace gives one")
        self._listed, subject = self.space.enumeration(), question.algorithm.function
        self._is_users = isinstance(subject, Subject)
        self._function = subject if isinstance(subject, FunctionSubject) else None

    def coverage(self) -> str:
        """Say which runs these are."""
        covered, listed, subject = self._listed.coverage(), self._listed, self._function
        if self._is_users:
            covered = f"{covered.removesuffix(', up to isomorphism')}, {listed.every_numbering}"
        has_ties = takes(subject.function, "ties") if subject else not self._is_users
        return covered + ", under every tie-break" * has_ties

    def run(self) -> None:
        """Try every instance, or raise `LimitError`."""
        if self.space.max_time > _LARGEST_NUMBER:
            raise LimitError(f"numbers above {_LARGEST_NUMBER} are too many to enumerate")
        self._try_all(self._instances(relabel=False))
        # These are far more, so what one labelling shows is found first.
        if self._is_users and self._listed.has_labels:
            ratio = self.found.ratio
            self.found.notes += [f"with one numbering of the vertices, the worst ratio is {ratio}"]
            self._try_all(self._instances(relabel=True))
            self.found.notes.pop()
        if self.found.declined and not (self.found.worst or self.found.violation):
            raise NotApplicableError(self.found.declined)

    def _instances(self, relabel: bool) -> Iterator[_Item]:
        """Yield each instance that has a solution with its optimum, which no numbering changes."""
        bounded = replace(self.space, where=None)
        for listed in self._listed.instances():
            if time.monotonic() > self.question.deadline:
                raise LimitError(self.found.OUT_OF_TIME)
            if not admits(bounded, listed):
                continue
            best, needs_optimum = None, self.question.aim.needs_optimum
            with suppress(NotApplicableError):
                for instance in self._numberings(listed, relabel):
                    self.found.skipped += 1
                    if self.space.where is None or admits(self.space, instance):
                        if needs_optimum and best is None:
                            best = Reference(optimum(listed).cost)
                        self.found.skipped -= 1
                        yield instance, best

    def _numberings(self, instance: Instance, relabel: bool) -> Iterator[Instance]:
        listed, question = self._listed, self.question
        orders: Iterable[Instance] = [instance]
        # Our algorithms take the jobs' order for a tie, but a hypothesis or a list may not.
        sees_order = self.space.where or question.is_sorted or question.algorithm.online
        if self._is_users or question.rival or sees_order:
            orders = listed.renumberings(instance)
        elif listed.is_ordered:
            orders = listed.task_orders(instance)
        seen: set[Instance] = set()
        for ordered in orders:
            if ordered in seen or (
                question.is_sorted and not is_longest_first(self.space, ordered)
            ):
                continue
            labellings = dict.fromkeys(listed.relabellings(ordered) if relabel else [ordered])
            seen.update(labellings)
            yield from islice(labellings, relabel, None)

    def _try_all(self, instances: Iterator[_Item]) -> None:
        size, subject, found = 64, self._function, self.found
        while not found.is_over(self.question):
            started = time.monotonic()
            if not (batch := list(islice(instances, size))):
                return
            if subject and not subject.needs_this_process:
                vars(found).update(vars(serving.directly(partial(self._try_batch, batch))))
            else:
                self._try_batch(batch)
            size = 2 * size if time.monotonic() < started + _BATCH_SECONDS else size // 2 + 1
            self.question.progress(f"{found.runs} runs, {found.largest} tasks: worst {found.ratio}")

    def _try_batch(self, batch: list[_Item]) -> SearchProgress:
        """A rare branch passes any replay, so a user's function is watched on every instance."""
        watch = Watch(self._function.function) if self._function and serving.pulse else None
        with watch.installed() if watch else nullcontext():
            for instance, best in batch:
                for _ in every_tie_break(partial(self._try, instance, best)):
                    if watch:
                        watch.after_call()
                if self.found.is_over(self.question):
                    break
        if watch and watch.found and not self.found.is_unreliable:
            self.found.stopped = f"the algorithm is not deterministic: {watch.found}"
            self.found.is_unreliable = True
        return self.found

    def _try(self, instance: Instance, best: Reference | None, ties: Ties) -> None:
        found = self.found
        try:
            trial = self._aim.trial(instance, ties, best)
        except NotApplicableError as error:
            found.declined, found.skipped = str(error), found.skipped + 1
            return
        found.runs += 1
        seen, ratio = Observed(instance, trial.tie_breaks), trial.ratio
        if trial.fault:
            found.violation, found.has_fault = seen, True
            found.stopped = "the algorithm failed once, but not when run again"
            return
        found.largest = max(found.largest, instance.tasks)
        found.violation = found.violation or (seen if trial.failed else None)
        if ratio is None:
            found.worst, found.unbounded = seen, True
        elif not found.unbounded and (found.ratio is None or ratio > found.ratio):
            found.ratio, found.worst = cast("Number", ratio), seen
        found.sample(seen._replace(run=trial.run) if self._is_users else seen)
