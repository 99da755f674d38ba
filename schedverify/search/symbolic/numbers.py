"""Symbolic numbers: linear forms whose comparisons fork the run."""

import fractions
import math
import numbers
import os
import sys
import traceback
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from itertools import dropwhile
from typing import Any, NoReturn, TypeVar

from schedverify.checker.worst.forms import Form, add, minus, scale, trimmed
from schedverify.core.blame import users_line
from schedverify.exact.numbers import Number, Unknown, divide, simplest
from schedverify.search.symbolic.regions import Region
from schedverify.search.symbolic.simplex import Point, dot

MAX_FORKS = 200

T = TypeVar("T")

_FOLDER = os.path.dirname(__file__) + os.sep
_REFUSED = {
    "turns a time into a float": "float complex",
    "turns a time into an integer": "int index trunc round floor ceil",
    "hashes a time, as a set or a dict's key does": "hash",
    "takes a floor division or a remainder": "floordiv rfloordiv mod rmod divmod rdivmod",
    "divides by a time": "rtruediv",
    "takes a power of a time": "pow rpow",
    "uses the bits of a time": "lshift rlshift rshift rrshift and rand or ror xor rxor invert",
    "turns a time into text": "repr str format reduce_ex",
}
# These ask for a number's type only to find out how to compute with it.
_MAY_TEST_TYPES = ("schedverify.", "numpy.", fractions.__name__)


class Untraceable(BaseException):
    """The run did something whose result is no linear form."""


class Tracer:
    """Follows one run through the regions, taking the recorded side at each fork.

    With a `guide`, it takes the sides of that point instead. `inexact` says where a run first did
    what a real run does in machine numbers, and `divisors` is a multiple of what it divided by.
    `differs` says that the `trouble` is a step which a real run takes in another way.
    """

    region: Region

    def __init__(self) -> None:
        self.guide: Point | None = None
        self.trouble: str | None = None
        self.differs = False
        self.inexact: str | None = None
        self.numpy_calls = 0
        self.divisors = 1
        self.splits = 0
        self.forks = 0
        self._decisions: list[tuple[object, int]] = []
        self._times: dict[Form, Time] = {}
        self._constants: dict[Number, Time] = {}

    def number(self, form: Form) -> Any:
        """Return what a run computes with: a plain number where the form is constant."""
        return self._time(form) if len(form) > 1 else simplest(sum(form))

    def _time(self, form: Form) -> "Time":
        if form not in self._times:
            self._times[form] = Time(self, tuple(map(simplest, form)), len(self._times))
        return self._times[form]

    def refuse(self, action: str, differs: bool = False) -> NoReturn:
        """End the run, and say which line of the user's is to blame."""
        # Kept here too, in case the algorithm swallows the exception.
        self.trouble = self.trouble or f"it {action}{_place()}"
        self.differs |= differs
        raise Untraceable

    def take_as_exact(self) -> None:
        """Note that a real run computes this step in floats, or in NumPy's bounded integers."""
        if self.inexact is None:
            self.inexact = _place()

    def lift(self, value: Any) -> "Time | None":
        """Return a number as a time, and None for what is no number or is infinite."""
        kind = type(value)
        if kind is Time:
            return value  # type: ignore[no-any-return]
        if kind is not int and kind is not Fraction:
            if isinstance(value, float):
                if math.isinf(value):
                    return None
                if not (value * 1024).is_integer():
                    self.refuse(f"mixes a time with the rounded float {value} (use a Fraction)")
                self.take_as_exact()
                value = Fraction(value)
            elif isinstance(value, numbers.Integral):
                value = int(value)
            elif isinstance(value, numbers.Number):
                self.refuse(f"mixes a time with {kind.__module__}.{kind.__name__}")
            else:
                return None
        if value not in self._constants:
            self._constants[value] = self._time(trimmed([value]))
        return self._constants[value]

    def exceeds(self, left: "Time", right: "Time") -> bool:
        """Say whether left > right, and fork if that depends on the instance."""
        if self.guide is not None:
            return dot(left.form, self.guide) > dot(right.form, self.guide)
        question, region = (left.serial, right.serial), self.region
        answer = region.answers.get(question)
        if answer is None:
            if (answer := region.inherited(question)) is None:
                self.splits += 1
                answer = region.split(minus(left.form, right.form))
            region.answers[question] = answer
        if answer is True or answer is False:
            return answer
        if self.forks == len(self._decisions):
            if self.forks == MAX_FORKS:
                self.refuse(f"branches over {MAX_FORKS} times in one run")
            self._decisions.append((question, 0))
        asked, side = self._decisions[self.forks]
        if asked != question:
            if asked is not None:
                self.refuse("is not deterministic", differs=True)
            self._decisions[self.forks] = question, side
        self.forks += 1
        self.region = answer[side]
        return not side

    def every_path(
        self, root: Region, run: Callable[[], T], sides: Sequence[int] = ()
    ) -> Iterator[T]:
        """Yield the result of each path, while `region` is that path's.

        Only paths that begin with these `sides` are run. A shorter one counts as if 0s followed.
        """
        decisions: list[tuple[object, int]] = [(None, side) for side in sides]
        while True:
            self.region, self.forks, self._decisions = root, 0, decisions
            result = run()
            if self.trouble or any(asked for asked, _ in decisions[self.forks :]):
                self.refuse("is not deterministic", differs=True)
            if not any(sides[self.forks :]):
                yield result
            while len(decisions) > len(sides) and decisions[-1][1]:
                decisions.pop()
            if len(decisions) == len(sides):
                return
            decisions[-1] = (decisions[-1][0], 1)


def _place() -> str:
    # The frames above the search are its caller's, and not the algorithm's.
    frames = dropwhile(lambda f: not f.filename.startswith(_FOLDER), traceback.extract_stack())
    return users_line(traceback.StackSummary.from_list(frames))


def _if_infinite(other: Any, positive: object, negative: object) -> Any:
    return (positive if other > 0 else negative) if isinstance(other, float) else NotImplemented


class Time(Unknown):
    """A linear form in the instance's unknown numbers. Equal forms are one object."""

    __slots__ = ("_multiples", "_sums", "form", "serial", "tracer")

    def __init__(self, tracer: Tracer, form: Form, serial: int) -> None:
        self.tracer = tracer
        self.form = form
        self.serial = serial
        self._sums: dict[int, Any] = {}
        self._multiples: dict[Number, Any] = {}

    def __lt__(self, other: Any) -> Any:
        right = other if type(other) is Time else self.tracer.lift(other)
        return (
            _if_infinite(other, True, False) if right is None else self.tracer.exceeds(right, self)
        )

    def __gt__(self, other: Any) -> Any:
        right = other if type(other) is Time else self.tracer.lift(other)
        return (
            _if_infinite(other, False, True) if right is None else self.tracer.exceeds(self, right)
        )

    def __le__(self, other: Any) -> Any:
        greater = self.__gt__(other)
        return greater if greater is NotImplemented else not greater

    def __ge__(self, other: Any) -> Any:
        less = self.__lt__(other)
        return less if less is NotImplemented else not less

    def __eq__(self, other: Any) -> Any:
        if other is self:
            return True
        greater = self.__gt__(other)
        return greater if greater is NotImplemented else not (greater or self.__lt__(other))

    def __add__(self, other: Any) -> Any:
        right = other if type(other) is Time else self.tracer.lift(other)
        if right is None:
            return _if_infinite(other, other, other)
        total = self._sums.get(right.serial)
        if total is None:
            total = self._sums[right.serial] = self.tracer.number(add(self.form, right.form))
        return total

    __radd__ = __add__

    def scaled(self, factor: Number) -> Any:
        """Return an exact multiple."""
        if factor not in self._multiples:
            self._multiples[factor] = self.tracer.number(scale(self.form, factor))
        return self._multiples[factor]

    def __neg__(self) -> Any:
        return self.scaled(-1)

    def __sub__(self, other: Any) -> Any:
        return self + (-other if type(other) in (Time, int) else -1 * other)

    def __rsub__(self, other: Any) -> Any:
        return -self + other

    def _constant(self, other: Any, refusal: str) -> Number | None:
        """Return a plain operand, or None for an array, which then computes entry by entry."""
        right = self.tracer.lift(other)
        if right is None and hasattr(other, "__array__") and not isinstance(other, float):
            return None
        if right is None or len(right.form) > 1:
            self.tracer.refuse(refusal)
        return sum(right.form)

    def __mul__(self, other: Any) -> Any:
        what = "two times" if type(other) is Time else f"a time by a {type(other).__name__}"
        factor = self._constant(other, f"multiplies {what}")
        return NotImplemented if factor is None else self.scaled(factor)

    __rmul__ = __mul__

    def __truediv__(self, other: Any) -> Any:
        divisor = self._constant(other, "divides by a time")
        if divisor is None:
            return NotImplemented
        if type(other) is not Fraction:
            self.tracer.take_as_exact()
            self.tracer.divisors = math.lcm(self.tracer.divisors, divisor.numerator or 1)
        return self.scaled(divide(1, divisor))

    def __abs__(self) -> Any:
        return -self if self < 0 else self

    def __bool__(self) -> bool:
        return bool(self != 0)

    def __pos__(self) -> "Time":
        return self

    __copy__ = __pos__

    def __deepcopy__(self, _: object) -> "Time":
        return self

    def __getattr__(self, name: str) -> NoReturn:
        if name == "__array_struct__":  # NumPy asks this of whatever it puts into an array.
            self.tracer.take_as_exact()
            if not self.tracer.numpy_calls:
                self.tracer.refuse("hands times to a part of NumPy that is not traced")
        if name.startswith("__array") or _caller().startswith(_MAY_TEST_TYPES):
            raise AttributeError(f"a time has no {name}")
        self.tracer.refuse(f"reads a time's {name}")

    @property  # type: ignore[misc]
    def __class__(self) -> type:
        """`isinstance` asks for this."""
        if not _caller().startswith(_MAY_TEST_TYPES):
            self.tracer.refuse("tests the type of a time")
        return Time


def form_of(number: Any) -> Form:
    """Return the form of a plain or symbolic number."""
    return number.form if type(number) is Time else trimmed([number])


def plain(traced: Any, value: Callable[[Form], Number]) -> Any:
    """Return a time, or nested tuples of times, with a plain number for each."""
    if type(traced) is Time:
        return value(traced.form)
    if isinstance(traced, tuple):
        return tuple([x if type(x) is int else plain(x, value) for x in traced])
    return traced


def _caller() -> str:
    """Return the module that asks for an attribute of a time."""
    frame = sys._getframe(2)
    if frame.f_code.co_name == "__instancecheck__" and frame.f_back:
        frame = frame.f_back
    return str(frame.f_globals.get("__name__"))


def _refusal(action: str) -> Callable[..., NoReturn]:
    def refuse(self: Time, *_: object) -> NoReturn:
        self.tracer.refuse(action)

    return refuse


for _action, _names in _REFUSED.items():
    for _name in _names.split():
        setattr(Time, f"__{_name}__", _refusal(_action))
