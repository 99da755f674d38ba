"""What an algorithm is, and what one run of it leaves behind."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any, Generic, NamedTuple, TypeAlias, TypeVar

from schedverify.claims.ties import Ties
from schedverify.core import judging
from schedverify.core.catalogue import problem_of
from schedverify.core.instance import Instance
from schedverify.core.reduction import at_speed
from schedverify.core.schedule import Schedule, Violation
from schedverify.core.validation import Document, suggestion
from schedverify.errors import InputError, ParameterError
from schedverify.exact.numbers import Number, brief, read_number, simplest

# What a problem calls its own default, which belongs to no paper.
DEFAULT_NAME = "local-search"

InstanceT = TypeVar("InstanceT", bound=Instance, covariant=True)
DetailsT = TypeVar("DetailsT", covariant=True)


class Outcome(NamedTuple):
    """One `schedule` of a randomised run, with its `probability` and its `cost`."""

    probability: Number
    cost: Number
    schedule: Schedule

    def to_json(self) -> Document:
        """Return the entry of `outcomes` in a result or a certificate."""
        numbers = {"probability": str(self.probability), "cost": str(self.cost)}
        return numbers | {"schedule": self.schedule.to_json()}


@dataclass(frozen=True)
class Run(Generic[InstanceT, DetailsT]):
    """A `schedule` of an `instance`, with the `details` that the paper's lemmas speak of.

    `witness` is its bound, for the checker. `notes` are sentences for the user, and `facts` are
    JSON values worth reporting, such as an expected cost. A `rough` witness may fall short of its
    relaxation's optimum, so it shows no integrality gap. A randomised run has `draws`, each
    distinct schedule after its probability; `schedule` is then the worst of them.
    """

    instance: InstanceT
    schedule: Schedule
    details: DetailsT
    witness: Document | None = None
    notes: tuple[str, ...] = ()
    facts: Mapping[str, Any] = field(default_factory=dict)
    rough: bool = False
    draws: tuple[tuple[Number, Schedule], ...] = ()

    @staticmethod
    def of_draws(
        instance: Instance,
        draws: Iterable[tuple[Number, Schedule]],
        details: Any = None,
        speed: Number = 1,
    ) -> "AnyRun":
        """Return the run that gives each schedule with the probability before it."""
        merged: dict[Schedule, Number] = {}
        for probability, schedule in draws:
            merged[schedule] = simplest(merged.get(schedule, 0) + probability)
        if sum(merged.values()) != 1:
            raise InputError(f"the probabilities add up to {sum(merged.values())}, not to 1")
        sign = -1 if problem_of(instance).maximise else 1

        def badness(schedule: Schedule) -> tuple[bool, Number]:
            if judging.infeasibilities(instance, schedule, speed):
                return True, 0
            return False, sign * judging.cost(instance, schedule)

        ordered = sorted(merged, key=badness, reverse=True)
        return Run(instance, ordered[0], details, draws=tuple((merged[s], s) for s in ordered))

    @cached_property
    def outcomes(self) -> tuple[Outcome, ...]:
        """The distribution of a feasible run, the worst first. Without chance it has one entry."""
        draws = self.draws or [(1, self.schedule)]
        return tuple(Outcome(odds, judging.cost(self.instance, one), one) for odds, one in draws)

    @cached_property
    def cost(self) -> Number:
        """The objective value, or its exact expectation."""
        if not self.draws:
            return judging.cost(self.instance, self.schedule)
        return simplest(sum(outcome.probability * outcome.cost for outcome in self.outcomes))

    def violations(self, speed: Number = 1) -> list[Violation]:
        """Return the first few ways in which the run is infeasible on machines of this speed."""
        return judging.infeasibilities(self.instance, self.schedule, speed)

    def carried(self, instance: Instance, carry: Callable[[Schedule], Schedule]) -> "AnyRun":
        """Return the run as one on another instance, to which `carry` takes each schedule."""
        draws = tuple((probability, carry(one)) for probability, one in self.draws)
        run: AnyRun = self
        return replace(run, instance=instance, schedule=carry(self.schedule), draws=draws)

    def to_json(self) -> Document:
        """Return the run as a JSON document, without `details`. Nothing in it is checked."""
        return {
            "instance": self.instance.to_json(),
            "schedule": self.schedule.to_json(),
            "cost": str(self.cost),
            **({"outcomes": [one.to_json() for one in self.outcomes]} if self.draws else {}),
            "witness": self.witness,
            "notes": list(self.notes),
            "facts": dict(self.facts),
        }


AnyRun: TypeAlias = Run[Any, Any]


@dataclass(frozen=True)
class Parameter:
    """A setting's `name` and `summary`. `read(value, where)` takes text or a Python value."""

    name: str
    summary: str
    read: Callable[[Any, str], Any]


@dataclass(frozen=True)
class Algorithm:
    """An algorithm for a `problem`, which `list` shows with its `name`, `summary` and `parameters`.

    `function(instance, ties, **parameters)` returns a `Run`, or raises `NotApplicableError`.
    With no algorithm named, `check` runs each that has a `preference` and `is_quick_on` the
    instance; of two equal schedules it takes that of the lower preference. `family` is where a
    hunt looks by default. A `symmetric` one's cost on identical machines does not depend on how
    the jobs are numbered. It also answers each problem that it `covers`, and to its `alias`.

    The last fields are the conditions under which it is judged, which `given` sets: its `settings`,
    the `speed` of its machines, and whether it is held to be `online` and `non_clairvoyant`. A
    function that `takes_speed` is told the speed by that keyword. One that `is_told_optimum` may
    know that cost in advance, also if it is online.
    """

    name: str
    problem: str
    summary: str
    function: Callable[..., AnyRun]
    parameters: tuple[Parameter, ...] = ()
    preference: int | None = None
    family: str | None = None
    is_quick_on: Callable[[Any], bool] | None = None
    symmetric: bool = False
    covers: Callable[[str], bool] | None = None
    alias: str | None = None
    takes_speed: bool = False
    is_told_optimum: bool = False
    settings: tuple[tuple[str, Any], ...] = ()
    speed: Number = 1
    online: bool = False
    non_clairvoyant: bool = False

    def given(
        self,
        settings: Mapping[str, object] | None = None,
        *,
        speed: object = None,
        online: bool = False,
        non_clairvoyant: bool = False,
    ) -> "Algorithm":
        """Return the algorithm under these further conditions."""
        read = dict(self.settings) | self.read_settings(settings or {})
        if (fast := self.speed if speed is None else read_number(speed, "speed")) <= 0:
            raise InputError(f"speed: must be positive, found {fast}")
        if fast != 1 and any(parameter.name == "speed" for parameter in self.parameters):
            raise InputError(f"{self.name} names its own speed; change that with --set speed=S")
        return replace(
            self,
            settings=tuple(sorted(read.items())),
            speed=fast,
            online=self.online or bool(online),
            non_clairvoyant=self.non_clairvoyant or bool(non_clairvoyant),
            symmetric=self.symmetric and not online,
        )

    def on(self, problem: str | None) -> "Algorithm":
        """Return it as an algorithm for another problem that it `covers`, or else as it is."""
        if problem and problem != self.problem and self.covers and self.covers(problem):
            return replace(self, problem=problem)
        return self

    @cached_property
    def _keywords(self) -> dict[str, Any]:
        return dict(self.settings) | ({"speed": self.speed} if self.takes_speed else {})

    def run(self, instance: Instance, ties: Ties | None = None, /, **settings: object) -> AnyRun:
        """Run the algorithm on an instance of its problem."""
        if instance.problem != self.problem:
            raise InputError(
                f"{self.name} solves {self.problem}, but the instance is of {instance.problem}"
            )
        keywords = self._keywords | self.read_settings(settings) if settings else self._keywords
        faster = None if self.speed == 1 or self.takes_speed else at_speed(self.problem, self.speed)
        given = faster.instance(instance) if faster else instance
        if not isinstance(run := self.function(given, ties or Ties(), **keywords), Run):
            raise ParameterError(f"{self.name} gave {brief(run)}; an `Algorithm` returns a `Run`")
        if faster is None:
            return run
        run = run.carried(instance, partial(faster.schedule_back, instance))
        return replace(run, witness=None, facts={})

    def takes(self, settings: Mapping[str, object]) -> bool:
        """Whether each setting names a parameter of this algorithm."""
        names = {parameter.name for parameter in self.parameters}
        return all(given.replace("_", "-") in names for given in settings)

    def read_settings(self, settings: Mapping[str, object]) -> dict[str, Any]:
        """Validate settings, and return them as the function's keyword arguments."""
        known = {parameter.name: parameter for parameter in self.parameters}
        arguments = {}
        for given, value in settings.items():
            name = given.replace("_", "-")
            if name not in known:
                hint = suggestion(name, known) if known else "it has none"
                hint = "a speed is given with --speed" if name == "speed" else hint
                raise InputError(f"{self.name} has no parameter {brief(given)}; {hint}")
            arguments[name.replace("-", "_")] = known[name].read(value, f"{self.name}: {name}")
        return arguments


@dataclass(frozen=True)
class Conditions:
    """What a claim grants an algorithm, and what it forbids it to know.

    Attributes:
        settings: The values of its parameters, by name.
        speed: The speed of its machines, where that is given. The optimum's have speed 1.
        online: Whether it may not look at jobs that have not come.
        non_clairvoyant: Whether it may not look at the length of a job that has not ended either.
    """

    settings: Mapping[str, object] = field(default_factory=dict)
    speed: object = None
    online: bool = False
    non_clairvoyant: bool = False

    @classmethod
    def of(cls, algorithm: Algorithm) -> "Conditions":
        """Return those under which an algorithm stands."""
        speed = None if algorithm.speed == 1 else algorithm.speed
        return cls(dict(algorithm.settings), speed, algorithm.online, algorithm.non_clairvoyant)

    def put_on(self, algorithm: Algorithm) -> Algorithm:
        """Return an algorithm under these conditions."""
        return algorithm.given(**vars(self))

    def in_words(self) -> list[str]:
        """Return a phrase for each, such as "online" and "at speed 2"."""
        words = ["online"] * self.online + ["non-clairvoyant"] * self.non_clairvoyant
        words += [f"at speed {self.speed}"] * (self.speed is not None)
        return words + [f"{name} = {value}" for name, value in sorted(self.settings.items())]

    def to_json(self) -> Document:
        """Return their keys in a result."""
        return {
            "settings": {name: str(value) for name, value in self.settings.items()},
            "speed": str(self.speed or 1),
            "online": self.online,
            "non_clairvoyant": self.non_clairvoyant,
        }


@dataclass(frozen=True)
class Bound:
    """A source, with a `name`, of lower bounds for any schedule of a `problem`.

    `witness(run)` returns None where it would take too long or cannot beat the run's own.
    `check` tries cheap sources first, by `effort`, and stops once a bound meets the cost. Where
    `witness` may be rough, `exact` gives the relaxation's optimum or raises `LimitError`.
    """

    name: str
    problem: str
    witness: Callable[[AnyRun], Document | None]
    effort: int = 0
    exact: Callable[[AnyRun], Document | None] | None = None
