"""The record of one trial: an instance, what the algorithm did on it, and how that compares."""

import math
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

from schedverify.claims.algorithm import AnyRun
from schedverify.claims.checks import Comparison
from schedverify.core.catalogue import problem_of
from schedverify.core.instance import Instance
from schedverify.core.ratio_claim import Allowance, ratio_of
from schedverify.core.schedule import Schedule, Violation
from schedverify.exact.numbers import Number
from schedverify.exact.surds import Exact, quotient
from schedverify.trials.online import Peek
from schedverify.trials.reference import Reference

# A score and a height (the score with the bonus). A trial that is below both is of no interest.
Floor: TypeAlias = tuple[float, float]
NO_FLOOR: Floor = (-math.inf, math.inf)


@dataclass
class Trial:
    """One instance, tried. Floats rank trials; whether one has `failed` is decided exactly.

    Attributes:
        instance: The instance.
        score: A figure that rises towards failure.
        failed: Whether the claim is false here, or the algorithm has a fault.
        algorithm: The name of the algorithm, unless the claim is about the instance alone.
        run: Its run: one schedule, or the outcomes with their probabilities.
        reference: What the run's cost was compared with. For a gap, the optimum.
        claimed: What is claimed of the ratio between the two.
        bonus: A small figure that tells equal scores apart.
        bound: For a gap, the bound below the optimum.
        stated: For a statement, its comparison that is nearest to failing.
        fault: How the algorithm failed, where it gave no feasible answer or looked ahead.
        peek: The second instance that shows that it looked ahead.
        pairs: How many second instances were tried for that.
        tie_breaks: The options that were taken at the ties.
    """

    instance: Instance
    score: float
    failed: bool = False
    algorithm: str | None = None
    run: AnyRun | None = None
    reference: Reference | None = None
    claimed: Allowance | None = None
    bonus: float = 0.0
    bound: Number | None = None
    stated: Comparison | None = None
    fault: Violation | None = None
    peek: Peek | None = None
    pairs: int = 0
    tie_breaks: tuple[int, ...] = ()

    @property
    def schedule(self) -> Schedule | None:
        """The algorithm's schedule; of a randomised run, the worst."""
        return self.run.schedule if self.run else None

    @property
    def is_hang(self) -> bool:
        """Whether the algorithm gave no answer in time."""
        return self.fault is not None and self.fault.rule == "hang"

    @property
    def better(self) -> Schedule | None:
        """The schedule that was compared with."""
        return self.reference and self.reference.schedule

    @property
    def values(self) -> tuple[Number, Number] | None:
        """The two values that a claimed ratio relates: the cost first, unless this is a gap."""
        if self.reference is None or self.fault:
            return None
        if self.bound is not None:
            return self.reference.value, self.bound
        return (self.run.cost, self.reference.value) if self.run else None

    @property
    def ratio(self) -> Exact | None:
        """The ratio of the `values`, or of a statement's sides. None where there is none."""
        if self.stated:
            return quotient(self.stated.left, self.stated.right) if self.stated.right > 0 else None
        values = self.values
        return values and ratio_of(*values, problem_of(self.instance).maximise)

    @property
    def comparison(self) -> Comparison | None:
        """The claim on this instance, as two sides."""
        values, claimed = self.values, self.claimed
        if not (values and claimed):
            return self.stated
        is_optimum_above = claimed.maximise != (self.bound is not None)
        return Comparison("the optimum" if is_optimum_above else "cost", *claimed.sides(*values))

    def __getstate__(self) -> dict[str, Any]:
        """An algorithm's own details stay in the process that made them."""
        if self.run is None or self.run.details is None:
            return vars(self)
        return vars(self) | {"run": replace(self.run, details=None)}
