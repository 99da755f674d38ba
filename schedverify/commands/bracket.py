"""What is known of the optimum beside one run: certified bounds below, schedules above."""

import math
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from fractions import Fraction
from typing import Any, Literal, NamedTuple, TypeAlias

from schedverify.checker import InvalidCertificateError
from schedverify.checker.bounds import check_bound
from schedverify.checker.instances import read_instance
from schedverify.checker.schedules import check_schedule
from schedverify.claims.algorithm import AnyRun, Bound
from schedverify.core.catalogue import problem_of
from schedverify.core.judging import FORMAT, ZERO_WITNESS, cost, infeasibilities, shown
from schedverify.core.ratio_claim import Allowance
from schedverify.core.schedule import Schedule
from schedverify.core.validation import Document
from schedverify.errors import InputError, LimitError
from schedverify.exact.numbers import Number, simplest
from schedverify.papers import catalogue
from schedverify.solvers.optimum import confirmed_optimum, improve

Outcome: TypeAlias = Literal["holds", "violated", "undecided"]
Progress: TypeAlias = Callable[[str], None]

# A ratio that the bounds leave open is worth a short try at the optimum, on a small instance.
_SHORT_TRY_SECONDS = 10
_SHORT_TRY_TASKS = 40
# On so many tasks, a linear program takes seconds, which a gap this small does not repay.
_MANY_TASKS, _NEAR_ENOUGH = 150, Fraction(1, 1000)
_LOCAL_SEARCH_STEPS = (100, 2000)
_TRIVIAL_WITNESSES = {"no cost is negative": ZERO_WITNESS, "the trivial bound": {"kind": "trivial"}}


def silent(_: str) -> None:
    """Show no progress."""


class CertifiedBound(NamedTuple):
    """A bound on the optimum that the checker has drawn from `witness`."""

    name: str
    value: Number
    witness: Document


class Bracket:
    """Narrows the range of the optimum, only as far as each question needs.

    The bounds are lower ones, or upper ones where the objective is maximised. The checker knows
    no user's problem, so those have none.
    """

    def __init__(self, run: AnyRun, name: str, progress: Progress = silent) -> None:
        self.run = run
        self.problem = problem_of(run.instance)
        self.bounds: list[CertifiedBound] = []
        self.notes: list[str] = []
        self.optimum: Number | None = None
        self.better: Schedule | None = None
        self.better_cost: Number | None = None
        self.own_bound: Number | None = None
        self._name = name
        self._progress = progress
        self._trivial: list[CertifiedBound] = []
        self._sources: list[Bound] = []
        self._steps = self._narrowing_steps()
        if run.schedule.competes_with_optimum:
            _, self.better_cost, self.better = run.outcomes[-1]
        if self.problem.is_built_in:
            self._start_certificate()

    def _start_certificate(self) -> None:
        run = self.run
        self._progress("checking the certificate")
        answer = run.draws or run.schedule
        self._documents = {"instance": run.instance.to_json(), **shown(run.instance, answer)}
        self._checked = read_instance(self._documents["instance"])
        entries = self._documents.get("outcomes", [self._documents])
        for entry, (_, value, schedule) in zip(entries, run.outcomes, strict=True):
            checked = check_schedule(self._checked, entry["schedule"])
            if checked != (value, schedule.speed):
                raise RuntimeError(f"the checker finds a cost of {checked.cost}, not {value}")
        for name, witness in _TRIVIAL_WITNESSES.items():
            with suppress(InvalidCertificateError):
                value = simplest(check_bound(self._checked, witness))
                self._trivial = [CertifiedBound(name, value, witness)]
                break
        self.own_bound = None if run.witness is None else self.certify(self._name, run.witness)
        self._sources = catalogue.bounds(self.problem.name)

    @property
    def best(self) -> CertifiedBound | None:
        """The tightest certified bound."""
        tightest = min if self.problem.maximise else max
        return tightest(self.bounds or self._trivial, key=lambda bound: bound.value, default=None)

    @property
    def limit(self) -> Number | None:
        """A value that no solution beats: the optimum where that is known, or the best bound."""
        best = self.best
        return self.optimum if self.optimum is not None or best is None else best.value

    def certificate(self) -> Document | None:
        """Return the certificate of the schedule and the best bound, both already checked."""
        if (best := self.best) is None:
            return None
        return {
            "format": FORMAT,
            "algorithm": self._name,
            "upper_bound" if self.problem.maximise else "lower_bound": str(best.value),
            **self._documents,
            "witness": best.witness,
        }

    def draw_bounds(self, witnesses: Mapping[str, Document]) -> None:
        """Add the bounds of other algorithms' witnesses, and those of the sources that may help."""
        self.raise_bound(effort=0)  # Of equal bounds the first is named, so the plain ones lead.
        drawn = [self.certify(name, witness) for name, witness in witnesses.items()]
        if self.own_bound is None:
            self.own_bound = next(iter(drawn), None)
        self.raise_bound()

    def raise_bound(self, effort: float = math.inf) -> None:
        """Try each source up to this effort, until a bound meets a cost or is near enough to it."""
        margin = _NEAR_ENOUGH if effort and self.run.instance.tasks > _MANY_TASKS else 0
        while self._sources and self._sources[0].effort <= effort and not self._is_within(margin):
            self._try_next_source()

    def _is_within(self, margin: Any) -> bool:
        limit, cost = self.limit, self.better_cost
        return limit is not None and cost is not None and abs(cost - limit) <= margin * abs(cost)

    def settle(self, seconds: float) -> Number:
        """Return the optimum, or raise `LimitError`."""
        if self.optimum is not None:
            return self.optimum
        self._progress("searching for the optimum")
        try:
            found = confirmed_optimum(
                self.run.instance, seconds=seconds, incumbent=self.better, lower_bound=self.limit
            )
        except LimitError as error:
            if (best := getattr(error, "best", None)) is not None:
                self._offer(getattr(best, "schedule", best))
            raise
        self._offer(found.schedule)
        if found.cost != self.better_cost:
            raise LimitError(f"a solver's optimum of {found.cost} failed the exact check")
        self.optimum = found.cost
        return found.cost

    def decide(self, claimed: Allowance) -> Outcome:
        """Decide whether the run is within a ratio of the optimum."""
        while True:
            if self.better_cost is not None and claimed.exceeded(self.run.cost, self.better_cost):
                return "violated"
            if (limit := self.limit) is not None and not claimed.exceeded(self.run.cost, limit):
                return "holds"
            if not next(self._steps, False):
                return "undecided"

    def _narrowing_steps(self) -> Iterator[bool]:
        instance = self.run.instance
        while self._sources:  # Most claims hold, which only a bound can show.
            self._try_next_source()
            yield True
        self._progress("searching for a better schedule")
        for steps in _LOCAL_SEARCH_STEPS:
            with suppress(LimitError):
                self._offer(improve(instance, self.run.schedule, steps=steps))
            yield True
        if instance.tasks <= _SHORT_TRY_TASKS:
            with suppress(LimitError):
                self.settle(_SHORT_TRY_SECONDS)
            yield True
        for algorithm in catalogue.preferred(instance):
            quick = not algorithm.is_quick_on or algorithm.is_quick_on(instance)
            if quick and algorithm.name != self._name:
                self._progress(f"running {algorithm.name} for a better schedule")
                with suppress(InputError, LimitError):
                    self._offer(algorithm.run(instance).schedule)
                yield True

    def _try_next_source(self) -> None:
        source = self._sources.pop(0)
        self._progress(f"computing the bound: {source.name}")
        try:
            witness = source.witness(self.run)
        except (InputError, LimitError) as error:
            self.notes.append(f"No bound came from {source.name}: {error}")
        else:
            if witness is not None:
                self.certify(source.name, witness)

    def certify(self, name: str, witness: Document) -> Number | None:
        """Add the bound that the checker draws from a witness, if it draws one."""
        try:
            value = simplest(check_bound(self._checked, witness))
        except InvalidCertificateError as error:
            self.notes.append(f"The checker refused the bound of {name}: {error}")
            return None
        self.bounds.append(CertifiedBound(name, value, witness))
        self._require_consistent()
        return value

    def _offer(self, schedule: Schedule) -> None:
        instance = self.run.instance
        if infeasibilities(instance, schedule) or not schedule.competes_with_optimum:
            return
        value = cost(instance, schedule)
        if self.better_cost is None or self.problem.is_better(value, self.better_cost):
            self.better, self.better_cost = schedule, value
            self._require_consistent()

    def _require_consistent(self) -> None:
        best, known = self.best, self.better_cost
        if best and known is not None and self.problem.is_better(known, best.value):
            raise RuntimeError(f"the bound {best.value} exceeds a cost of {known}")
