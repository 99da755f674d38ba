"""An algorithm's random choices, as a tree whose every branch is run. Nothing is ever sampled."""

import dis
import math
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence, Set
from fractions import Fraction
from functools import total_ordering
from numbers import Integral, Rational
from typing import Any, NoReturn, TypeVar

from schedverify.claims.ties import Ties, every_tie_break
from schedverify.errors import LimitError, ParameterError, TooManyBranchesError
from schedverify.exact.numbers import Number, brief, divide, simplest

T = TypeVar("T")

MOST_BRANCHES = 20_000

_MOST_DRAWS = 1000
# A tree is given up at once where one path suggests that it is so many times too large.
_HOPELESS = 8
_PLAIN_DENOMINATOR = 10**6

# What the running branch was refused. Code that catches one goes on as another algorithm.
_refusals: list[ParameterError] = []


def _refusal(message: str) -> ParameterError:
    _refusals.append(ParameterError(message))
    return _refusals[-1]


class Chance:
    """What a function that takes `chance` draws from: `choose`, `shuffle` and `uniform`.

    The function is run once for each `branch` of its draws, and one object follows one branch.
    """

    def __init__(self, branch: Ties) -> None:
        self._branch = branch
        self._has_uniform = False
        self._numerator: Number = 1
        self._denominator: Number = 1

    @property
    def probability(self) -> Number:
        """The probability of the draws so far."""
        return divide(self._numerator, self._denominator)

    def choose(self, options: Iterable[T], weights: Iterable[object] | None = None) -> T:
        """Return one of the `options`. The `weights` are exact, and need not add up to 1."""
        listed = options if isinstance(options, Sequence) else list(options)
        if weights is None:
            if not listed:
                raise ValueError("chance.choose was given no option")
            self._denominator *= len(listed)
            return listed[self._pick(len(listed))]
        if isinstance(weights, Mapping | Set) or isinstance(options, Set):
            raise _refusal("chance.choose needs options and weights as lists, in one order")
        exact = [_exact(weight, "a weight") for weight in weights]
        if len(exact) != len(listed) or min(exact, default=0) < 0 or not any(exact):
            raise ValueError(
                "chance.choose needs a weight for each option, none negative and not all 0"
            )
        possible = [place for place, weight in enumerate(exact) if weight]
        chosen = possible[self._pick(len(possible))]
        self._numerator *= exact[chosen]
        self._denominator *= sum(exact)
        return listed[chosen]

    def shuffle(self, items: Iterable[T]) -> list[T]:
        """Return the `items` as a new list, in a uniformly random order."""
        caller = sys._getframe(1)
        following = filter(None, caller.f_code.co_code[caller.f_lasti + 2 :: 2])  # 0 is a cache.
        if next(following, None) == dis.opmap["POP_TOP"]:  # as one would call random.shuffle
            raise _refusal("chance.shuffle returns a new list, and its result is not used")
        left = list(items)
        return [left.pop(self.choose(range(len(left)))) for _ in range(len(left))]

    def uniform(self) -> "Uniform":
        """Return a real number in [0, 1). Each comparison with it splits its interval."""
        self._has_uniform = True
        return Uniform(0, 1, _Interval(self))

    def require_none_in(self, answer: object) -> None:
        """Refuse an `answer` that holds a uniform draw: that is infinitely many schedules."""
        if self._has_uniform and "chance.uniform()" in repr(answer):
            Uniform.__float__(None)

    def __getattr__(self, name: str) -> NoReturn:
        """To ask for `randint` or the like is a mistake in use, and no crash of the algorithm."""
        error = AttributeError if name.startswith("_") else _refusal
        raise error(f"chance has no {name}; it has choose, shuffle and uniform")

    def __deepcopy__(self, _: object) -> "Chance":
        """A copy's draws would go unrecorded, and so their other branches unrun."""
        return self

    def __reduce__(self) -> Any:
        raise ParameterError("`chance` cannot be copied, or sent to another process")

    def _pick(self, count: int) -> int:
        if len(self._branch.picks) > _MOST_DRAWS:
            raise TooManyBranchesError(f"one run makes more than {_MOST_DRAWS} random choices")
        return self._branch.pick(count)

    def rewind(self) -> None:
        """Forget the draws so far, so that the function can be called again on this branch."""
        self._branch.rewind()
        self._numerator = self._denominator = 1


class _Interval:
    """Where one uniform draw lies, by the comparisons that have been made with it."""

    def __init__(self, chance: Chance) -> None:
        self.chance = chance
        self.low: Number = 0
        self.high: Number = 1

    def is_below(self, point: Number) -> bool:
        """Decide whether the draw is below a point. That it equals one has probability 0."""
        if self.low < point < self.high:
            if self.chance.choose((True, False), (point - self.low, self.high - point)):
                self.high = point
            else:
                self.low = point
        return self.high <= point


@total_ordering
class Uniform:
    """The real number `base + slope * u`, for a uniform draw u."""

    def __init__(self, base: Number, slope: Number, draw: _Interval) -> None:
        self._base, self._slope, self._draw = base, slope, draw

    def __deepcopy__(self, _: object) -> "Uniform":
        return self

    def _with(self, base: Number, slope: Number) -> Any:
        return Uniform(base, slope, self._draw) if slope else simplest(base)

    def __add__(self, other: object) -> Any:
        if not isinstance(other, Uniform):
            return self._with(self._base + _exact(other, "a number"), self._slope)
        if other._draw is not self._draw:
            raise _refusal(
                "two draws of chance.uniform() cannot be added or compared exactly; "
                "chance.shuffle gives a random order, and chance.choose a draw from a grid"
            )
        return self._with(self._base + other._base, self._slope + other._slope)

    def __mul__(self, other: object) -> Any:
        factor = _exact(other, "a factor")
        return self._with(self._base * factor, self._slope * factor)

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> Any:
        return self * -1

    def __sub__(self, other: Any) -> Any:
        return self + -other

    def __rsub__(self, other: object) -> Any:
        return -self + other

    def __truediv__(self, other: object) -> Any:
        return self * divide(1, _exact(other, "a divisor"))

    def __lt__(self, other: Any) -> bool:
        if isinstance(other, float) and math.isinf(other):
            return other > 0
        gap = self - other
        if not isinstance(gap, Uniform):
            return bool(gap < 0)
        return gap._draw.is_below(divide(-gap._base, gap._slope)) == (gap._slope > 0)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Uniform) and vars(other) == vars(self)

    def __hash__(self) -> int:
        return hash((self._base, self._slope))

    def __floor__(self) -> int:
        whole = math.floor(min(self._base, self._base + self._slope))
        while self > whole + 1:
            whole += 1
        return whole

    def __ceil__(self) -> int:
        return math.floor(self) + 1

    def __int__(self) -> int:
        return math.floor(self) if self > 0 else math.ceil(self)

    def __float__(self: object, *_: object) -> float:
        raise _refusal(
            "chance.uniform() has no single value; add to it, multiply it, compare it or take its "
            "floor, or take a draw from a grid with chance.choose"
        )

    # These would be a crash of the algorithm, and so refute it, where the limit is ours.
    __pow__ = __rpow__ = __rtruediv__ = __floordiv__ = __rfloordiv__ = __float__
    __mod__ = __rmod__ = __abs__ = __round__ = __trunc__ = __float__

    def __repr__(self) -> str:
        return f"({self._base} + {self._slope} * chance.uniform())"


def _exact(value: object, what: str) -> Number:
    if isinstance(value, Integral):
        return int(value)
    if isinstance(value, Rational):
        return Fraction(value)
    if isinstance(value, float) and math.isfinite(value):
        written = Fraction(str(value))
        if written.denominator <= _PLAIN_DENOMINATOR:  # such as 0.25 or 0.3, but not 1/3
            return simplest(written)
    raise _refusal(
        f"chance needs exact numbers, but {what} is {brief(value)}; use fractions.Fraction"
    )


def every_branch(draw: Callable[[Chance], T]) -> Iterator[tuple[Number, T]]:
    """Yield the probability and the result of `draw` for each sequence of its random choices."""

    def follow(branch: Ties) -> tuple[Number, T]:
        chance = Chance(branch)
        _refusals.clear()
        result = draw(chance)
        if _refusals:
            raise _refusals.pop()
        if not count and chance.probability * _HOPELESS * MOST_BRANCHES < 1:
            _require_few(math.prod(branch.counts) // _HOPELESS)
        return chance.probability, result

    count, tops = 0, dict[int, int]()  # The probabilities' numerators, added up by denominator.
    for probability, result in every_tie_break(follow):
        _require_few(count := count + 1)
        bottom = probability.denominator
        tops[bottom] = tops.get(bottom, 0) + probability.numerator
        yield probability, result
    if sum(Fraction(top, bottom) for bottom, top in tops.items()) != 1:
        raise LimitError("the algorithm drew differently when its earlier draws were repeated")


def _require_few(branches: int) -> None:
    if branches > MOST_BRANCHES:
        raise TooManyBranchesError(f"the random choices have more than {MOST_BRANCHES} branches")
