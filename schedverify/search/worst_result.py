"""What the searches of `worst` find, and the answer that is given once that is checked."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise
from random import Random
from typing import ClassVar, Literal, TypeAlias

from schedverify.claims.algorithm import Algorithm, Conditions, Outcome
from schedverify.core.instance import Instance
from schedverify.core.ratio_claim import RatioClaim
from schedverify.core.schedule import Schedule
from schedverify.core.space import Space
from schedverify.core.validation import Document
from schedverify.errors import InputError
from schedverify.exact.numbers import Number
from schedverify.functions.statements import admits
from schedverify.trials.aims import RatioAim
from schedverify.trials.online import Peek
from schedverify.trials.reference import Rival, exact_optimum
from schedverify.trials.repetition import Observed
from schedverify.trials.trial import Trial

Method: TypeAlias = Literal["trace", "enumeration"]

_SAMPLES = 500


@dataclass(frozen=True)
class Question:
    """What `worst` is asked. `deadline` is a reading of `time.monotonic`.

    A `rival` takes the place of the optimum. More tasks than the least get only `spare_seconds`.
    If it `has_few_numbers`, an enumeration stops at 2 where the space leaves `max_time` open.
    `second_instances` are as in `Aim`.
    """

    algorithm: Algorithm
    space: Space
    deadline: float
    claim: RatioClaim | None = None
    rival: Algorithm | None = None
    is_sorted: bool = False
    wants_proof: bool = False
    progress: Callable[[str], None] = lambda _: None
    has_few_numbers: bool = False
    spare_seconds: float = 0
    second_instances: tuple[Instance, ...] = ()

    @cached_property
    def aim(self) -> RatioAim:
        """What is tried on each instance."""
        against = Rival(self.rival) if self.rival else exact_optimum
        aim = RatioAim(self.algorithm, self.claim, against, admits=self.admits)
        return replace(aim, second_instances=self.second_instances)

    def admits(self, instance: Instance) -> bool:
        """Whether an instance meets the hypotheses, and is sorted if that was asked."""
        is_in_order = not self.is_sorted or is_longest_first(self.space, instance)
        return is_in_order and admits(self.space, instance)


def is_longest_first(space: Space, instance: Instance) -> bool:
    """Whether the jobs are listed as `--sorted` asks."""
    fields = instance.fields()
    times = (column.name for column in space.layout().columns if column.kind == "time")
    lengths = fields["p"] if "p" in fields else fields.get(next(times, ""), [[]])
    rows = [set(row) - {None} if isinstance(row, list) else {row} for row in lengths]
    if any(len(row) != 1 for row in rows):
        raise unsortable(space)
    return all(max(row) >= max(following) for row, following in pairwise(rows))


def unsortable(space: Space) -> InputError:
    """Return the error for `--sorted` on jobs that have several lengths, or none."""
    return InputError(
        f"a job of {space.problem} ({space.family}) has no one length, so --sorted has no "
        "meaning; state the order with --where"
    )


@dataclass
class SearchProgress:
    """What a search has found so far, before any of it is confirmed.

    Attributes:
        ratio: The worst ratio, unless it is `unbounded`. It may not be `attained`.
        worst: Where that ratio shows.
        violation: Where the claim breaks or, with `has_fault`, the algorithm does.
        stopped: Why the search is not complete.
        is_untraceable: Whether that is because the code could not be traced.
        is_unreliable: Whether real runs are known to differ from the trace, or from each other.
        suspects: Instances on which real runs may fail, or be worse than the trace.
        settled: The largest size that is finished, and the ratio up to it.
        largest: The most tasks of an instance that was held against the claim.
        limits: What narrows the numbers that are covered, in words.
        declined: Why the algorithm last declined an instance.
        samples: A uniform sample of the `sampled` real runs.
    """

    INTERRUPTED: ClassVar[str] = "interrupted"
    OUT_OF_TIME: ClassVar[str] = "the time ran out"

    ratio: Number | None = None
    attained: bool = True
    unbounded: bool = False
    worst: Observed | None = None
    violation: Observed | None = None
    has_fault: bool = False
    stopped: str | None = None
    is_untraceable: bool = False
    is_unreliable: bool = False
    suspects: list[Instance] = field(default_factory=list)
    settled: tuple[int, Number | None] = (0, None)
    largest: int = 0
    limits: list[str] = field(default_factory=list)
    declined: str | None = None
    runs: int = 0
    skipped: int = 0
    samples: list[Observed] = field(default_factory=list)
    sampled: int = 0
    random: Random = field(default_factory=lambda: Random(0))
    notes: list[str] = field(default_factory=list)
    proof: Document | None = None

    def is_over(self, question: Question) -> bool:
        """Whether nothing is left to find. A claim may hold where no one ratio does."""
        return self.has_fault or bool(self.unbounded and (self.violation or not question.claim))

    def sample(self, observed: Observed) -> None:
        """Keep this run with the same probability as each before it."""
        self.sampled += 1
        if self.sampled <= _SAMPLES:
            self.samples.append(observed)
        elif (place := self.random.randrange(self.sampled)) < _SAMPLES:
            self.samples[place] = observed


@dataclass(frozen=True)
class Worst:
    """The worst ratio over a space.

    Attributes:
        verdict: `verified`, `refuted` or `unknown`.
        algorithm: The algorithm's name.
        method: "trace" covers real numbers, and "enumeration" whole ones.
        space: The instances, in words.
        reason: What the verdict rests on, in a sentence.
        runs: The number of paths traced or runs made.
        complete: Whether the whole space was covered.
        ratio: The worst ratio. If not `complete`, that of the refuting instance, or None.
        attained: Whether some instance has that ratio, or it is only approached.
        instance: The worst instance, or one that refutes the claim.
        schedule: The algorithm's schedule of it.
        cost: That schedule's cost, if it is feasible.
        optimum: The optimum of `instance`.
        instance_ratio: The ratio on `instance`, which is below `ratio` unless that is `attained`.
        certificate: A document for `verify` that shows `instance_ratio`.
        objective: The objective, in words.
        claimed: The claim, in words.
        assumptions: What the verdict takes on trust.
        notes: Sentences about the search.
        skipped: The number of paths or instances outside the hypotheses.
        better: An optimal schedule of `instance`.
        interrupted: Whether Ctrl-C ended the search.
        proof: A document for `verify` that shows the upper bound.
        trial: The confirmed trial of `instance`: its `fault`, its `run` and any look ahead.
        conditions: The settings, the speed, and what the algorithm may know.
        against: What took the place of the optimum, and then gives `optimum` and `better`.
        sizes: The numbers of tasks and machines that are covered, in words.
        limits: What else narrows the instances that are covered, in words.
        rows: The result for each number of machines, where a claim leaves that open.
    """

    verdict: Literal["verified", "refuted", "unknown"]
    algorithm: str
    method: Method
    space: str
    reason: str
    runs: int
    complete: bool = False
    ratio: Number | None = None
    attained: bool | None = None
    instance: Instance | None = None
    schedule: Schedule | None = None
    cost: Number | None = None
    optimum: Number | None = None
    instance_ratio: Number | None = None
    certificate: Document | None = None
    objective: str = ""
    claimed: str | None = None
    assumptions: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    skipped: int = 0
    better: Schedule | None = None
    interrupted: bool = False
    proof: Document | None = field(default=None, repr=False)
    trial: Trial | None = field(default=None, repr=False, compare=False)
    conditions: Conditions = field(default_factory=Conditions)
    against: str | None = None
    sizes: str = ""
    limits: tuple[str, ...] = ()
    rows: Mapping[int, "Worst"] = field(default_factory=dict, repr=False)

    @property
    def outcomes(self) -> tuple[Outcome, ...]:
        """Each schedule of a randomised run on `instance`, with its probability and its cost."""
        run = self.trial.run if self.trial and self.cost is not None else None
        return run.outcomes if run and run.draws else ()

    @property
    def peek(self) -> Peek | None:
        """The second run that shows that the algorithm looks ahead."""
        return self.trial.peek if self.trial and self.verdict == "refuted" else None

    @property
    def is_out_of_time(self) -> bool:
        """Whether the search ended for lack of time."""
        return self.reason.startswith(SearchProgress.OUT_OF_TIME)

    def summary(self) -> str:
        """Say what a complete search has shown, and of which instances."""
        what = "the worst ratio" if self.attained else "the supremum"
        words = [f"{what} is {self.ratio}" if self.ratio is not None else "the ratio has no bound"]
        outcome = "fails" if self.verdict == "refuted" else "holds"
        words += [f"and the claim {self.claimed} {outcome}"] * bool(self.claimed)
        return ", ".join([*words, f"for {self.sizes}", *self.limits])

    def in_doubt(self, reason: str, interrupted: bool = False) -> "Worst":
        """Return the result as `unknown`, for this reason."""
        open_ended = replace(self, ratio=None, attained=None, complete=False, proof=None, rows={})
        return replace(open_ended, verdict="unknown", reason=reason, interrupted=interrupted)

    @property
    def certified(self) -> bool:
        """Whether the checker has accepted a proof of the upper bound."""
        return self.proof is not None

    def to_json(self) -> Document:
        """Return the result as a JSON document, without the certificate and the proof."""
        rows = [{"machines": machines, **row.to_json()} for machines, row in self.rows.items()]
        trial = self.trial
        exact = ("ratio", "cost", "optimum", "instance_ratio")
        return {
            "verdict": self.verdict,
            **{key: None if (x := getattr(self, key)) is None else str(x) for key in exact},
            "attained": self.attained,
            "complete": self.complete,
            "certified": self.certified,
            "algorithm": self.algorithm,
            "against": self.against,
            "method": self.method,
            "objective": self.objective,
            "space": self.space,
            "claimed": self.claimed,
            "assumptions": list(self.assumptions),
            "reason": self.reason,
            "notes": list(self.notes),
            "runs": self.runs,
            "skipped": self.skipped,
            "instance": None if self.instance is None else self.instance.to_json(),
            "schedule": None if self.schedule is None else self.schedule.to_json(),
            "fault": trial and trial.fault and trial.fault._asdict(),
            "outcomes": [outcome.to_json() for outcome in self.outcomes] or None,
            "peek": self.peek and self.peek.to_json(),
            **self.conditions.to_json(),
            **({"rows": rows} if rows else {}),
        }
