"""A schedule: the pieces in which the tasks run."""

from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, NamedTuple, Self

from schedverify.core.validation import Document
from schedverify.exact.numbers import Number, simplest, to_json


class Piece(NamedTuple):
    """Task number `task` runs from `start` to `end`. The graph problems have no `machine`."""

    task: int
    start: Number
    end: Number
    machine: int | None = None

    @property
    def rate(self) -> Number:
        """The share of a machine that the task gets."""
        return 1

    def to_json(self) -> Document:
        """Return the piece as a JSON object."""
        place = {} if self.machine is None else {"machine": self.machine}
        return {"task": self.task, **place, "start": to_json(self.start), "end": to_json(self.end)}


class SharedPiece(Piece):
    """A piece that takes the share `rate` of a machine, and names none.

    It unpacks into the same four values as any other piece.
    """

    rate: Number = 1

    def __new__(
        cls, task: int, start: Number, end: Number, machine: None = None, rate: Number = 1
    ) -> Self:
        piece = tuple.__new__(cls, (task, start, end, machine))
        piece.rate = rate
        return piece

    def _replace(self, **changes: Any) -> Self:
        values: dict[str, Any] = self._asdict() | {"rate": self.rate} | changes
        return type(self)(**values)

    def __eq__(self, other: object) -> bool:
        return tuple.__eq__(self, other) is True and self.rate == getattr(other, "rate", 1)

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return tuple.__hash__(self)

    def __repr__(self) -> str:
        return f"{super().__repr__()[:-1]}, rate={self.rate!r})"

    def to_json(self) -> Document:
        """Return the piece as a JSON object."""
        return super().to_json() | {"rate": to_json(self.rate)}


@dataclass(frozen=True)
class Schedule:
    """The `pieces` in which the tasks run.

    A piece does `speed` times its duration of work.
    `note` says what was filled in when the schedule was made of a shorter answer.
    `names_speed` is set by one of our algorithms whose theorem grants it that speed. Reading an
    answer never sets it.
    """

    pieces: tuple[Piece, ...]
    speed: Number = 1
    note: str = field(default="", compare=False, repr=False, kw_only=True)
    names_speed: bool = field(default=False, compare=False, repr=False, kw_only=True)

    @property
    def competes_with_optimum(self) -> bool:
        """Whether, if it is feasible, it is among those over which the optimum is taken."""
        return self.speed == 1

    def to_json(self) -> Document:
        """Return the schedule as a JSON document."""
        return {"speed": to_json(self.speed), "pieces": [piece.to_json() for piece in self.pieces]}


@dataclass(frozen=True)
class Choice(Schedule):
    """A solution that has no times, such as an order, a subset or a packing.

    `key` names its kind, and `value` is made of tuples and numbers. It has no pieces.
    """

    pieces: tuple[Piece, ...] = ()
    key: str = field(kw_only=True)
    value: Any = field(kw_only=True)

    def bare(self) -> Any:
        """Return the value as new lists."""
        return _as_lists(self.value)

    def to_json(self) -> Document:
        """Return the solution as a JSON document."""
        return {self.key: _as_lists(self.value, to_json)}


def _as_lists(value: Any, number: Callable[[Fraction], object] = simplest) -> Any:
    if isinstance(value, tuple):
        return [item if type(item) is int else _as_lists(item, number) for item in value]
    return number(value) if isinstance(value, Fraction) else value


class Violation(NamedTuple):
    """`rule` is a rule of feasibility, a claim's id, or `ratio`."""

    rule: str
    message: str
