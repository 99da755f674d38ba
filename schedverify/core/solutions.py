"""A problem's solutions: how they are read, which are feasible, and slips in an answer's form."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from typing import Any, Generic

from schedverify.core.instance import Instance, InstanceT
from schedverify.core.schedule import Piece, Schedule, Violation
from schedverify.core.validation import is_every_job
from schedverify.errors import AmbiguousAnswerError, InputError, LimitError
from schedverify.exact.numbers import Number, brief, common_denominator, read_number, simplest

# A decimal with so many places more than the instance's numbers is what a float prints.
_FLOAT_DENOMINATOR = 10**11
_PRINTED_ERROR = Fraction(1, 10**5)
_SIMPLE_DENOMINATOR = 1000
_ADVICE = (
    'give exact times: Fraction(p, s) in Python, or "1/3" in JSON; '
    "`check --round 9` rounds those of a file"
)


class Solutions(ABC, Generic[InstanceT]):
    """The solutions of one problem. With `may_be_empty`, an instance can lack a feasible one."""

    may_be_empty = False
    shares_machines = False  # Whether a piece may have a rate.
    when_empty = "the instance has no feasible solution"

    @abstractmethod
    def read(self, instance: InstanceT, answer: object) -> Schedule:
        """Read an algorithm's answer or a JSON document, or raise `InputError`.

        The result is well formed, but may be infeasible. Nothing may improve it.
        """

    def read_at(self, instance: InstanceT, answer: object, speed: Number) -> Schedule:
        """Read the answer of an algorithm whose machines have a speed other than 1."""
        raise InputError(f"{instance.problem} has no times, so a speed means nothing there")

    def cost_of(self, instance: InstanceT, answer: Any) -> Number | None:
        """Return the cost of a `short_answer` that is plainly feasible, without laying it out.

        None leaves it to `read` and `violations`, which also judge every trial that is reported.
        """
        return None

    @abstractmethod
    def violations(self, instance: InstanceT, schedule: Schedule) -> Iterator[Violation]:
        """Yield the ways in which a solution is infeasible."""

    def every(self, instance: InstanceT) -> Iterator[Schedule]:
        """Yield solutions, feasible or not, with an optimal one among them."""
        raise LimitError(f"{instance.problem} has no exact method")

    def require_listable(self, instance: InstanceT) -> None:
        """Raise `TooManySolutionsError` where `every` would not end in good time."""
        return

    def drawn(self, instance: InstanceT, schedule: Schedule) -> Sequence[Piece]:
        """Return the bars of a solution's chart."""
        return schedule.pieces

    def chart_rows(self, instance: InstanceT, pieces: Iterable[Piece]) -> dict[int, str]:
        """Return the label of each row of the charts that have these bars."""
        return instance.chart_rows()


def refuse_sizes(instance: Instance, key: str, value: object) -> None:
    """Refuse an order or groups that list the jobs' sizes in place of their positions."""
    if is_every_job(value, instance.tasks):
        return
    entries = list(leaves(value))
    if len(entries) != instance.tasks or {type(entry) for entry in entries} - {int, Fraction}:
        return
    if (listed := sorted(entries)) == list(range(instance.tasks)):
        return
    sizes = instance.fields().get("p", [None])
    if {type(size) for size in sizes} <= {int, Fraction} and listed == sorted(sizes):
        raise AmbiguousAnswerError(
            f"{key}: {brief(value)} lists sizes, or counts from 1; "
            "list each job or item by its position in p, from 0"
        )


def refuse_rounded(
    instance: Instance, answer: object, schedule: Schedule, is_feasible: Callable[[Schedule], bool]
) -> None:
    """Refuse times that floats have rounded, or that are infeasible only as they were printed."""
    times = [time for piece in schedule.pieces for time in piece[1:3] if type(time) is Fraction]
    if not any(10**60 % time.denominator == 0 for time in times):
        return
    scale = common_denominator(x for x in leaves(instance.fields()) if type(x) is Fraction)
    for entry in (entry for entry in leaves(answer) if isinstance(entry, float | Decimal)):
        if (read_number(entry, "a time") * scale).denominator >= _FLOAT_DENOMINATOR:
            raise AmbiguousAnswerError(f"the time {entry} has been rounded; {_ADVICE}")
    pieces = tuple(
        p._replace(start=_unrounded(p.start), end=_unrounded(p.end)) for p in schedule.pieces
    )
    mended = replace(schedule, pieces=pieces)
    if mended != schedule and not is_feasible(schedule) and is_feasible(mended):
        raise AmbiguousAnswerError(f"the schedule is infeasible only by rounding; {_ADVICE}")


def _unrounded(time: Number) -> Number:
    near = Fraction(time).limit_denominator(_SIMPLE_DENOMINATOR)
    return simplest(near) if abs(near - time) < _PRINTED_ERROR else time


def leaves(value: object) -> Iterator[Any]:
    """Yield what nested lists and dicts hold."""
    if isinstance(value, dict | list | tuple):
        for entry in value.values() if isinstance(value, dict) else value:
            yield from (entry,) if type(entry) is int else leaves(entry)
    else:
        yield value
