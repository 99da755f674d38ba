"""What `check` found on one instance."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from schedverify.claims.algorithm import Conditions
from schedverify.claims.algorithm import Outcome as ChanceOutcome
from schedverify.claims.checks import Comparison
from schedverify.commands.bracket import CertifiedBound, Outcome
from schedverify.core.catalogue import problem_of
from schedverify.core.instance import Instance, counted
from schedverify.core.ratio_claim import ratio_of
from schedverify.core.schedule import Schedule, Violation
from schedverify.core.validation import Document
from schedverify.exact.numbers import Number
from schedverify.trials.online import Peek

# A quoted id is matched only so that a job called "machine 1" is left alone.
_MENTION = re.compile(r"\('[^']*'\)|\b(?:machine|bin) (\d+)\b")
_MOST_LISTED = 8


class ClaimOnRun(NamedTuple):
    """A claim on one run, at the place where it has the least slack."""

    id: str
    verdict: Outcome
    tightest: Comparison

    def to_json(self) -> Document:
        """Return the entry of `claims` in the result."""
        where, left, right, relation = self.tightest
        sides = {"left": str(left), "relation": relation, "right": str(right)}
        slack = str(self.tightest.slack)
        return {"id": self.id, "verdict": self.verdict, "where": where, **sides, "slack": slack}


@dataclass
class CheckResult:
    """What `check` found.

    Attributes:
        instance: The instance that was checked.
        algorithm: The name of what made the schedule, or None for a given schedule.
        schedule: The schedule, or None where the algorithm gave none.
        feasible: Whether the schedule obeys every rule of the problem.
        cost: Its objective value, if it is feasible.
        lower_bound: The best of `bounds`, where the objective is minimised.
        algorithm_bound: The bound of the algorithm's own paper.
        optimum: The optimum, where that was settled.
        better_schedule: The best other schedule, if a search for one was needed.
        better_cost: The cost of that schedule.
        certificate: A document for `verify`: a refutation if a ratio fails, else the bound.
        bounds: Every bound that the checker accepted.
        claims: Each claim that applies to the run, where it is tightest.
        violations: The rules and claims that are broken.
        undecided: Sentences that say what was left open.
        notes: Sentences about the run.
        facts: Further figures of the run, by name.
        upper_bound: The best of `bounds`, where the objective is maximised.
        machine_names: The user's names for the machines, if any.
        outcomes: With chance, each distinct schedule with its probability and its cost. `cost` is
            then their exact expectation, and `schedule` the worst of them.
        peek: The second run that shows that the algorithm looks ahead.
        conditions: The settings, the speed, and what the algorithm may know.
        against: The name and the value of the rival or the bound that was compared with.
    """

    instance: Instance
    algorithm: str | None
    schedule: Schedule | None = None
    feasible: bool = False
    cost: Number | None = None
    lower_bound: Number | None = None
    algorithm_bound: Number | None = None
    optimum: Number | None = None
    better_schedule: Schedule | None = None
    better_cost: Number | None = None
    certificate: Document | None = field(default=None, repr=False)
    bounds: list[CertifiedBound] = field(default_factory=list, repr=False)
    claims: list[ClaimOnRun] = field(default_factory=list, repr=False)
    violations: list[Violation] = field(default_factory=list)
    undecided: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    facts: Mapping[str, Any] = field(default_factory=dict, repr=False)
    upper_bound: Number | None = None
    machine_names: tuple[str, ...] = ()
    outcomes: tuple[ChanceOutcome, ...] = field(default=(), repr=False)
    peek: Peek | None = field(default=None, repr=False)
    conditions: Conditions = field(default_factory=Conditions)
    against: tuple[str, Number] | None = None

    @property
    def verdict(self) -> Outcome:
        """`violated`, `undecided` or `holds`."""
        return "violated" if self.violations else "undecided" if self.undecided else "holds"

    @property
    def certified_ratio(self) -> Number | None:
        """The cost over the lower bound, or None where that is no number."""
        if self.cost is None or self.bound is None:
            return None
        return ratio_of(self.cost, self.bound, self.upper_bound is not None)

    @property
    def bound(self) -> Number | None:
        """The best certified bound, from whichever side the objective needs."""
        return self.upper_bound if self.lower_bound is None else self.lower_bound

    def to_json(self) -> Document:
        """Return what `check --json` prints."""
        numbers = ("cost", "lower_bound", "algorithm_bound", "certified_ratio", "optimum")
        values = {name: getattr(self, name) for name in (*numbers, "better_cost", "upper_bound")}
        return {
            "problem": str(self.instance.problem),
            "objective": problem_of(self.instance).goal,
            "algorithm": self.algorithm,
            **self.conditions.to_json(),
            "verdict": self.verdict,
            "feasible": self.feasible,
            **{name: None if value is None else str(value) for name, value in values.items()},
            "bounds": [{"name": name, "value": str(value)} for name, value, _ in self.bounds],
            "violations": [violation._asdict() for violation in self.violations],
            "undecided": self.undecided,
            "claims": [claim.to_json() for claim in self.claims],
            "notes": self.notes,
            "machine_names": list(self.machine_names) or None,
            "facts": dict(self.facts),
            "instance": self.instance.to_json(),
            "schedule": self.schedule and self.schedule.to_json(),
            "outcomes": [outcome.to_json() for outcome in self.outcomes] or None,
            "peek": self.peek and self.peek.to_json(),
            "better_schedule": self.better_schedule and self.better_schedule.to_json(),
        }


def name_machines(result: CheckResult, names: Sequence[str]) -> CheckResult:
    """Add the names, if there are any, to the result's messages, and note the empty machines."""

    def named(match: re.Match[str]) -> str:
        known = match[1] and int(match[1]) < len(names)
        return f"{match[0]} ({names[int(match[1])]!r})" if known else match[0]

    result.machine_names = tuple(names)
    result.violations = [
        violation._replace(message=_MENTION.sub(named, violation.message))
        for violation in result.violations
    ]
    pieces = result.schedule.pieces if result.feasible and result.schedule else ()
    used = {piece.machine for piece in pieces} - {None}
    machines = range(getattr(result.instance, "machines", 0) if used else 0)
    if empty := [machine for machine in machines if machine not in used]:
        shown = ", ".join(_MENTION.sub(named, f"machine {m}") for m in empty[:_MOST_LISTED])
        more = ", ..." if len(empty) > _MOST_LISTED else ""
        result.notes.append(
            f"The schedule leaves {counted(len(empty), 'machine')} empty: {shown}{more}."
        )
    return result
