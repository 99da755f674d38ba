"""What a hunt found."""

from dataclasses import dataclass, field, replace

from schedverify.claims.algorithm import Conditions, Outcome
from schedverify.claims.checks import Comparison
from schedverify.claims.claim import Verdict
from schedverify.core.instance import Instance
from schedverify.core.ratio_claim import Allowance
from schedverify.core.schedule import Schedule, Violation
from schedverify.core.space import Space
from schedverify.core.validation import Document
from schedverify.exact.numbers import Number
from schedverify.exact.surds import Exact, readable
from schedverify.trials.aims import Aim, RatioAim
from schedverify.trials.confirmation import Confirmed
from schedverify.trials.online import Peek


@dataclass(frozen=True)
class HuntResult:
    """The worst instance found, shrunk and replayed.

    Attributes:
        verdict: `tested`, `refuted` or `unknown`.
        space: Where the hunt searched.
        trials: How many instances it tried.
        instance: The worst of them.
        algorithm: The name of the algorithm, if there is one.
        claim: The id of the paper's claim that was aimed at, if any.
        claimed: The claimed ratio on `instance`.
        ratio: The cost over `better`'s; for a gap, `better`'s cost over `bound`; for a lemma, the
            left side of `comparison` over its right. None with a `reason`, or if `unbounded`.
        schedule: The algorithm's schedule; with chance, the worst outcome.
        better: The best schedule known, or that of `against`.
        confirmed: Whether `better` is confirmed to be optimal.
        bound: The certified bound, in a hunt for a gap.
        comparison: The tightest inequality, in a hunt for a lemma's failure.
        reason: How the algorithm or the bound failed, or why the verdict is `unknown`.
        ties: The tie-breaks on which the run depends.
        certificate: The two schedules as a document for `verify`.
        interrupted: Whether Ctrl-C ended the hunt.
        notes: Sentences about the search.
        skipped: The number of instances outside the hypotheses, which are no trials.
        allowance: The whole claim on `instance`, with its additive term.
        against: The algorithm that took the place of the optimum, which was then not sought.
        cost: The cost of the algorithm's schedule if it is feasible, or its exact expectation.
        better_cost: The cost of `better`, or the value that `against` gives.
        outcomes: With chance, each distinct schedule with its probability and its cost.
        peek: The second run that shows that the algorithm looks ahead.
        conditions: The settings, the speed, and what the algorithm may know.
        machines: The numbers of machines that were searched.
        formula: The claim in words, where it is not the same on every instance.
    """

    verdict: Verdict
    space: Space
    trials: int
    instance: Instance
    algorithm: str | None = None
    claim: str | None = None
    claimed: Exact | None = None
    ratio: Exact | None = None
    schedule: Schedule | None = None
    better: Schedule | None = None
    confirmed: bool = False
    bound: Number | None = None
    comparison: Comparison | None = None
    reason: Violation | None = None
    ties: tuple[int, ...] = ()
    certificate: Document | None = None
    interrupted: bool = False
    notes: tuple[str, ...] = ()
    skipped: int = 0
    allowance: Allowance | None = None
    against: str | None = None
    cost: Number | None = None
    better_cost: Number | None = None
    outcomes: tuple[Outcome, ...] = ()
    peek: Peek | None = None
    conditions: Conditions = field(default_factory=Conditions)
    machines: tuple[int, ...] = ()
    formula: str | None = None

    @property
    def unbounded(self) -> bool:
        """Whether a positive cost stands against 0."""
        return self.better_cost is not None and self.ratio is None and self.reason is None

    @property
    def is_lower_bound(self) -> bool:
        """Whether `ratio` is to a schedule that may not be optimal, so that it may be larger."""
        if self.confirmed or self.unbounded or self.against or self.reason:
            return False
        return self.better is not None and self.bound is None

    @property
    def finding(self) -> str:
        """What happens on the instance, in one sentence."""
        if self.reason:
            return f"{self.reason.rule}: {self.reason.message}"
        ratio = "unbounded" if self.ratio is None else readable(self.ratio)
        if self.comparison:
            sides = "" if self.ratio is None else f"; left over right is {ratio}"
            return f"{self.comparison}{sides}"
        costs = "reaches" if self.space.definition.maximise else "costs"
        best = "the optimum is" if self.confirmed else f"the best schedule found {costs}"
        best = f"{self.against} {costs if self.better else 'gives'}" if self.against else best
        best += f" {self.better_cost}"
        if self.bound is not None:
            most = "" if self.confirmed else "at most "
            bound = f"the {'certified ' if self.algorithm else ''}bound is {self.bound}"
            return f"{best} and {bound}: a gap of {most}{ratio}"
        speed = self.schedule.speed if self.schedule else 1
        mine = f"{self.algorithm} {costs} {self.cost}" + " in expectation" * bool(self.outcomes)
        if speed != 1:
            other = self.better.speed if self.better else 1
            mine, best = f"{mine} at speed {speed}", f"{best} at speed {other}"
        least = "at least " if self.is_lower_bound else ""
        return f"{mine} and {best}: the ratio is {least}{ratio}"

    def to_json(self) -> Document:
        """Return the result as a JSON document."""
        comparison = self.comparison
        return {
            "verdict": self.verdict.value,
            "problem": str(self.space.problem),
            "algorithm": self.algorithm,
            "against": self.against,
            "claim": self.claim,
            "space": str(self.space),
            "machines_searched": list(self.machines) if self.space.kind.has_machines else None,
            **self.conditions.to_json(),
            "objective": self.space.definition.goal,
            "trials": self.trials,
            "skipped": self.skipped,
            "claimed": _text(self.claimed),
            "claimed_formula": self.formula,
            "plus": _text(self.allowance.plus if self.allowance else None),
            "ratio": _text(self.ratio),
            "ratio_is_lower_bound": self.is_lower_bound,
            "unbounded": self.unbounded,
            "cost": _text(self.cost),
            "better_cost": _text(self.better_cost),
            "optimum": _text(self.better_cost) if self.confirmed else None,
            "lower_bound": _text(self.bound),
            "comparison": comparison and {k: str(v) for k, v in comparison._asdict().items()},
            "reason": self.reason and self.reason._asdict(),
            "instance": self.instance.to_json(),
            "schedule": self.schedule and self.schedule.to_json(),
            "outcomes": [outcome.to_json() for outcome in self.outcomes] or None,
            "peek": self.peek and self.peek.to_json(),
            "better_schedule": self.better and self.better.to_json(),
            "ties": list(self.ties),
            "interrupted": self.interrupted,
            "notes": list(self.notes),
        }


def result_of(aim: Aim, space: Space, confirmed: Confirmed, trials: int) -> HuntResult:
    """Describe a confirmed trial. Where there is a doubt, nothing but the instance stands."""
    trial, doubt = confirmed.trial, confirmed.doubt
    ties = list(trial.tie_breaks)
    while ties and not ties[-1]:
        ties.pop()
    rival = aim.rival if isinstance(aim, RatioAim) else None
    result = HuntResult(
        Verdict.UNKNOWN if doubt else Verdict.REFUTED if trial.failed else Verdict.TESTED,
        space,
        trials,
        trial.instance,
        trial.algorithm,
        claimed=trial.claimed and trial.claimed.ratio,
        reason=doubt or trial.fault,
        ties=tuple(ties),
        allowance=trial.claimed,
        against=rival.name if rival else None,
        conditions=Conditions.of(aim.algorithms[0]) if aim.algorithms else Conditions(),
    )
    if doubt and trial.bound is None:
        return result
    run = trial.run if trial.peek or not trial.fault else None
    return replace(
        result,
        ratio=trial.ratio,
        schedule=trial.schedule,
        better=trial.better,
        confirmed=confirmed.is_optimal,
        bound=trial.bound,
        comparison=trial.stated,
        certificate=confirmed.certificate,
        cost=run.cost if run else None,
        better_cost=trial.reference and trial.reference.value,
        outcomes=run.outcomes if run and run.draws else (),
        peek=trial.peek,
    )


def _text(value: Exact | None) -> str | None:
    return None if value is None else str(value)
