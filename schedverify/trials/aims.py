"""What is tried on each instance: a ratio, the gap of a bound, or a statement.

Every command tries instances through `Aim.try_on`, which runs the algorithm, checks its answer,
and compares. A search only chooses the next instance.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import Literal, NamedTuple, TypeAlias

from schedverify.claims.algorithm import Algorithm, AnyRun, Run
from schedverify.claims.checks import Comparison
from schedverify.claims.ties import Ties, every_tie_break
from schedverify.core.blame import located
from schedverify.core.catalogue import problem_of
from schedverify.core.instance import Instance
from schedverify.core.ratio_claim import Allowance, RatioClaim, sides
from schedverify.core.schedule import Violation
from schedverify.errors import InputError, LimitError, NotApplicableError, TooManySolutionsError
from schedverify.exact.numbers import Number, brief
from schedverify.exact.surds import Exact, Surd
from schedverify.functions.serving import SubjectError
from schedverify.functions.subjects import Subject
from schedverify.solvers.optimum import optimum
from schedverify.solvers.optimum.exact import require_solvable
from schedverify.trials.online import GUIDED, PeekTest
from schedverify.trials.reference import Reference, Rival, Source, quick_optimum
from schedverify.trials.trial import NO_FLOOR, Floor, Trial

_LARGEST_SCORE = 1e100
_GRAIN = 10**6
_LEAST_LOSS = 0.01
_NO_HYPOTHESES = "the claim's hypotheses did not hold"


Tried: TypeAlias = Trial | None


class Terms(NamedTuple):
    """How one instance is tried.

    Attributes:
        floor: The trial may be None where nothing fails and it is below this.
        seconds: The most that the optimum may take.
        reference: What to compare with, where the caller has that already.
    """

    floor: Floor = NO_FLOOR
    seconds: float | None = None
    reference: Reference | None = None


def _any(_: object) -> bool:
    return True


@dataclass(frozen=True)
class Aim:
    """Something to try on instances. By itself it asks only for a feasible and lawful run.

    Attributes:
        algorithm: What is run, with its settings, its speed and what it may know.
        applies: A hypothesis on the run.
        admits: The hypothesis on instances, for those that a trial makes up itself.
        second_instances: Further instances on which an online algorithm's runs are compared.
        futures: The most second instances that a trial makes up for that.
    """

    algorithm: Algorithm | None
    applies: Callable[[AnyRun], bool] | None = field(default=None, kw_only=True)
    admits: Callable[[Instance], bool] = field(default=_any, kw_only=True)
    second_instances: tuple[Instance, ...] = field(default=(), kw_only=True)
    futures: float = field(default=math.inf, kw_only=True)

    @cached_property
    def peek_test(self) -> PeekTest | None:
        """What shows a look ahead, where the algorithm is online or non-clairvoyant."""
        algorithm = self.algorithm
        if algorithm and (algorithm.online or algorithm.non_clairvoyant):
            return PeekTest(algorithm, self.admits, self.applies)
        return None

    def try_on(self, instance: Instance, ties: Ties, terms: Terms) -> Tried:
        """Try one instance. `NotApplicableError` and `LimitError` mean that it does not count."""
        algorithm, run, peek, pairs = self.algorithm, None, None, 0
        faults: Sequence[Violation] = ()
        if algorithm:
            try:
                run = algorithm.run(instance, ties)
                faults = run.violations(algorithm.speed)
            except SubjectError as error:
                faults = [Violation(error.rule, error.message)]
        if faults:
            if terms.reference is None:
                with suppress(TooManySolutionsError):
                    require_solvable(instance, terms.seconds)
        elif run and self.applies and not self.applies(run):
            raise NotApplicableError(_NO_HYPOTHESES)
        elif run and (test := self.peek_test):
            effort = self.futures if terms.floor is NO_FLOOR else GUIDED
            peek, pairs = test.on(run, ties, effort, self.second_instances)
        if peek or faults:
            fault = peek.violation if peek else faults[0]
            trial: Tried = Trial(instance, math.inf, True, run=run, fault=fault, peek=peek)
        else:
            trial = self._compare(instance, ties, run, terms)
        if trial:
            trial.algorithm, trial.pairs = algorithm.name if algorithm else None, pairs
            trial.tie_breaks = tuple(ties.picks)
        return trial

    def trial(
        self,
        instance: Instance,
        ties: Ties | None = None,
        reference: Reference | None = None,
        seconds: float | None = None,
    ) -> Trial:
        """Try one instance in full."""
        trial = self.try_on(instance, ties or Ties(), Terms(NO_FLOOR, seconds, reference))
        assert trial is not None
        return trial

    def every_trial(
        self, instance: Instance, reference: Reference | None = None
    ) -> Iterator[Trial]:
        """Yield the trial under each tie-break that meets the hypotheses."""

        def attempt(ties: Ties) -> Tried:
            with suppress(NotApplicableError):
                return self.trial(instance, ties, reference)
            return None

        return filter(None, every_tie_break(attempt))

    def _compare(self, instance: Instance, ties: Ties, run: AnyRun | None, terms: Terms) -> Tried:
        """Hold a feasible run against the claim."""
        return Trial(instance, 0, run=run)

    @property
    def algorithms(self) -> list[Algorithm]:
        """Every algorithm that a trial runs."""
        return [self.algorithm] if self.algorithm else []

    @property
    def subjects(self) -> list[Subject]:
        """The users' functions and commands among them."""
        return [one.function for one in self.algorithms if isinstance(one.function, Subject)]

    @property
    def needs_optimum(self) -> bool:
        """Whether a trial needs the optimum."""
        return False

    def within(self, admits: Callable[[Instance], bool]) -> "Aim":
        """Return the aim for a claim about only these instances."""
        return replace(self, admits=admits)


@dataclass(frozen=True)
class RatioAim(Aim):
    """An algorithm's cost over a reference, which by default is the optimum.

    The score is that ratio, or on the `scale` "claim" its share of the claimed ratio. On the scale
    "loss" it grows with the share of the allowed loss, so that an optimal answer never ranks high.
    """

    claim: RatioClaim | None = None
    against: Source = quick_optimum
    scale: Literal["ratio", "claim", "loss"] = "ratio"

    @property
    def rival(self) -> Algorithm | None:
        """The algorithm or the user's bound that takes the place of the optimum, if one does."""
        return self.against.algorithm if isinstance(self.against, Rival) else None

    @property
    def algorithms(self) -> list[Algorithm]:
        """The algorithm, and any rival."""
        return [one for one in (self.algorithm, self.rival) if one]

    @cached_property
    def needs_optimum(self) -> bool:
        """Whether a trial needs the optimum."""
        return self.rival is None

    def _compare(self, instance: Instance, ties: Ties, run: AnyRun | None, terms: Terms) -> Tried:
        assert run is not None
        problem, value = problem_of(instance), run.cost
        floor, seconds, reference = terms
        claimed = self.claim.on(instance) if self.claim else None
        unit, offset, bonus = 1.0, 0.0, 0.0
        if claimed and self.scale == "claim":
            unit = _float(claimed.ratio)
        elif claimed and self.scale == "loss":
            unit = 2 * max(_float(claimed.ratio) - 1, _LEAST_LOSS)
            offset = 1 - 1 / unit
        if reference is None:
            if problem.secondary_score and value and self.needs_optimum:
                bonus = problem.secondary_score(instance, value)
            record, height = floor[0], floor[1] - bonus
            least = ((record if record < height else height) - offset) * unit
            cutoff = _cutoff(value, least, claimed, problem.maximise)
            if (reference := self.against(run, cutoff, seconds)) is None:
                return None
            if problem.fast_optimum and self.needs_optimum:
                _require_unbeaten(run, reference)
        trial = _held(instance, value, reference.value, claimed, problem.maximise)
        trial.run, trial.reference, trial.bonus = run, reference, bonus
        trial.score = trial.score / unit + offset
        return trial


def _held(
    instance: Instance, value: Number, other: Number, claimed: Allowance | None, maximise: bool
) -> Trial:
    """Compare a value with a claim. The score is the ratio, less the additive term."""
    above, below = sides(value, other, maximise)
    if claimed and below < 0 and claimed.ratio != 1:
        raise NotApplicableError(f"the ratio {claimed.ratio} has no meaning against {below}")
    failed, plus = (claimed.exceeded(value, other), claimed.plus) if claimed else (False, 0)
    if below <= 0:  # 0 against 0 may not outrank a fast schedule's ratios.
        score = math.inf if above - plus > below else 0.0
    else:
        above, below = above * plus.denominator - plus.numerator, below * plus.denominator
        score = float(max(above, 0) / below) if above < 10**100 * below else _LARGEST_SCORE
    return Trial(instance, score, failed, claimed=claimed)


def _cutoff(
    value: Number, score: float, claimed: Allowance | None, maximise: bool
) -> Number | None:
    """Return a value that the optimum beats wherever it gives this score or breaks the claim."""
    plus: Number = 0
    if claimed:
        plus, score = claimed.plus, min(score, _float(claimed.ratio))
    if not (score > 0 and value > 0 and (maximise or value > plus)):
        return None
    # The margin is far wider than any rounding, so no failure is cut short.
    grains = int((score if score < _GRAIN else _GRAIN) * _GRAIN) - 2
    if grains <= 0:
        return None
    above, below = (value * grains, _GRAIN) if maximise else ((value - plus) * _GRAIN, grains)
    if type(value) is not int:
        return Fraction(above, below) + plus * maximise
    # Where costs are whole, rounding to the safe side loses nothing, and fractions are slow.
    return above // below + math.floor(plus) if maximise else -(-above // below)


def _require_unbeaten(run: AnyRun, reference: Reference) -> None:
    problem = problem_of(run.instance)
    if problem.is_better(run.cost, reference.value) and run.schedule.speed == 1:
        raise InputError(
            f"the optimum {located(problem.fast_optimum)} gives {reference.value} on "
            f"{brief(run.instance)}, where the algorithm gives {run.cost}"
        )


def _float(value: Exact) -> float:
    if type(value) is Fraction and value.numerator < _LARGEST_SCORE:
        return value.numerator / value.denominator
    return float(value if isinstance(value, Surd) or value < _LARGEST_SCORE else _LARGEST_SCORE)


@dataclass(frozen=True)
class GapAim(Aim):
    """The optimum over a bound: a user's function, or what an algorithm of ours certifies."""

    bound: Source
    claim: RatioClaim | None = None
    needs_optimum = True

    @property
    def algorithms(self) -> list[Algorithm]:
        """Our algorithm, or the user's bound."""
        return [self.bound.algorithm] if isinstance(self.bound, Rival) else super().algorithms

    def _compare(self, instance: Instance, ties: Ties, run: AnyRun | None, terms: Terms) -> Tried:
        problem, claimed = problem_of(instance), self.claim.on(instance) if self.claim else None
        _, seconds, reference = terms
        best = reference or Reference(*optimum(instance, seconds=seconds))
        assert best.schedule is not None
        bound = self.bound(run or Run(instance, best.schedule, None), None, seconds)
        assert bound is not None
        if bound.schedule is not None:
            raise InputError(f"{self.algorithms[0].name} gives a schedule, but a bound is a number")
        trial = _held(instance, best.value, bound.value, claimed, problem.maximise)
        trial.run, trial.reference, trial.bound = run, best, bound.value
        if problem.is_better(best.value, bound.value):
            message = f"it gives {bound.value}, but a feasible solution has the value {best.value}"
            trial.fault, trial.failed, trial.score = Violation("bound", message), True, math.inf
        return trial


@dataclass(frozen=True)
class StatementAim(Aim):
    """The comparison of a statement that is nearest to failing. It needs no optimum."""

    state: Callable[[Instance, AnyRun | None, Ties], Iterable[Comparison]]

    def _compare(self, instance: Instance, ties: Ties, run: AnyRun | None, terms: Terms) -> Tried:
        comparisons = list(self.state(instance, run, ties))
        if not comparisons:
            raise NotApplicableError(_NO_HYPOTHESES)
        ranks = [comparison.severity for comparison in comparisons]
        failed, score = max(ranks)
        # A comparison that is always tight would hide the others.
        loose = max((rank for _, rank in ranks if rank < 1), default=0.0) if score == 1 else 0.0
        worst = comparisons[ranks.index((failed, score))]
        return Trial(instance, score, failed, run=run, bonus=loose, stated=worst)


@dataclass(frozen=True)
class AnyOf(Aim):
    """Several aims at once, as in a claim with several checks or algorithms."""

    parts: Sequence[Aim]

    @property
    def algorithms(self) -> list[Algorithm]:
        """Those of every part."""
        return [algorithm for part in self.parts for algorithm in part.algorithms]

    @property
    def needs_optimum(self) -> bool:
        """Whether some part needs the optimum."""
        return any(part.needs_optimum for part in self.parts)

    def within(self, admits: Callable[[Instance], bool]) -> Aim:
        """Return the aim for a claim about only these instances."""
        return replace(self, parts=[part.within(admits) for part in self.parts])

    def try_on(self, instance: Instance, ties: Ties, terms: Terms) -> Tried:
        """Return the worst trial among the parts that apply."""
        trials, skipped = [], Exception()
        for part in self.parts:
            try:
                trials.append(part.try_on(instance, ties, terms))
            except (NotApplicableError, LimitError) as error:
                skipped = error
        if not trials:
            raise skipped
        worst = max(filter(None, trials), key=lambda t: (t.failed, t.score + t.bonus), default=None)
        return worst and replace(worst, tie_breaks=tuple(ties.picks))
