"""The meaning of an expression at one point, computed exactly and without Z3."""

import functools
import itertools
import math
import operator
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from schedverify.errors import LimitError
from schedverify.formulas.language.tree import ENTRIES, Node, degree
from schedverify.formulas.values import reals
from schedverify.formulas.values.reals import Real

MAX_TERMS = 20_000
MAX_FACTORIAL = 1000

_RELATIONS: dict[str, Callable[[Any, Any], bool]] = {
    "<": operator.lt,
    "<=": operator.le,
    "==": operator.eq,
}

Point = Mapping[str, Real]  # An entry of a sequence stands under its `entry_name`.


class UndefinedError(Exception):
    """The expression has no value here. The message says why."""


class _Inside(dict[str, Real]):
    """A point with one more index. It copies nothing, as a point may hold many entries."""

    def __init__(self, outside: Point, index: str, position: int) -> None:
        self.outside = outside
        self[index] = position

    def __missing__(self, name: str) -> Real:
        return self.outside[name]


def entry_name(sequence: str, indices: Iterable[int]) -> str:
    return f"{sequence}[{', '.join(map(str, indices))}]"


def holds(statement: Node, point: Point) -> bool:
    """Decide a statement. One false part settles an `and`, and one true part an `or`."""
    if statement.op == "not":
        return not holds(statement.args[0], point)
    if statement.op in ("all", "any"):
        cases = ((statement.args[1], inner) for inner in points_in(statement, point))
        return _settle(cases, decisive=statement.op == "any")
    if statement.op not in ("and", "or"):
        return _RELATIONS[statement.op](*(value(side, point) for side in statement.args))
    return _settle(((part, point) for part in statement.args), decisive=statement.op == "or")


def points_in(node: Node, point: Point) -> Iterable[Point]:
    """Return the point with each value of a range's index."""
    first, last = _ends(node, point)
    if last - first >= MAX_TERMS:
        raise LimitError(f"a range has more than {MAX_TERMS} indices")
    return (_Inside(point, node.args[0].name, k) for k in range(first, last + 1))


def _settle(cases: Iterable[tuple[Node, Point]], decisive: bool) -> bool:
    failure: Exception | None = None
    for part, point in cases:
        try:
            if holds(part, point) == decisive:
                return decisive
        except UndefinedError as error:
            failure = failure or error
        except LimitError as error:
            failure = error
    if failure:
        raise failure
    return not decisive


def value(node: Node, point: Point) -> Real:
    match node.op:
        case "number":
            return node.value
        case "real" | "integer":
            return point[node.name]
        case "sum":
            return _sum(node, point)
        case "product":
            return math.prod(value(node.args[1], inner) for inner in points_in(node, point))
        case "if":
            return value(node.args[1 if holds(node.args[0], point) else 2], point)
        case "cases":
            return _first_case(node, point)
        case "limit" | "unsettled":
            raise LimitError(node.name or "a limit was not worked out")
    args = [value(arg, point) for arg in node.args]
    if node.op not in ENTRIES:
        return FUNCTIONS[node.op](*args)
    name = entry_name(node.name, _integers(args, "an index"))
    try:
        return point[name]
    except KeyError:
        raise LimitError(f"{name} has no value") from None


def _integers(values: list[Real], what: str) -> list[int]:
    if (wholes := list(map(math.floor, values))) != values:
        raise UndefinedError(f"{what} is not an integer")
    return wholes


def _ends(node: Node, point: Point) -> list[int]:
    what = "an end of a sum" if node.op == "sum" else "an end of a range"
    return _integers([value(end, point) for end in node.args[2:4]], what)


def _count(op: str, *args: Real) -> int:
    n, k, *_ = *_integers(list(args), f"an argument of {op}"), 0
    if n < 0:
        raise UndefinedError(f"{op} is taken of a negative number")
    if (n if op == "factorial" else min(k, n - k)) > MAX_FACTORIAL:
        raise LimitError(f"a {op} is too large")
    return math.factorial(n) if op == "factorial" else math.comb(n, k) if k >= 0 else 0


def _logarithm(x: Real) -> Real:
    if x <= 0:
        raise UndefinedError("a logarithm's argument is not positive")
    return reals.ln(x)


def _power(base: Real, exponent: Real) -> Real:
    if base == 0:
        if exponent < 0:
            raise UndefinedError("a divisor is zero")
        return int(exponent == 0)
    if (whole := math.floor(exponent)) == exponent:
        return reals.whole_power(base, whole)
    if base < 0:
        raise UndefinedError("a radicand is negative")
    return reals.positive_power(base, exponent)


FUNCTIONS: dict[str, Callable[..., Real]] = {
    "add": lambda *args: sum(args),
    "mul": lambda *args: math.prod(args),
    "min": lambda *args: min(args),
    "max": lambda *args: max(args),
    "floor": math.floor,
    "pow": _power,
    "exp": reals.exp,
    "ln": _logarithm,
    "factorial": functools.partial(_count, "factorial"),
    "binomial": functools.partial(_count, "binomial"),
}


def _sum(node: Node, point: Point) -> Real:
    index, term = node.args[:2]
    first, last = _ends(node, point)
    count = max(last - first + 1, 0)
    needed = int(min(count, degree(term, index) + 1))
    if needed > MAX_TERMS:
        raise LimitError(f"a sum has more than {MAX_TERMS} terms")
    terms = [value(term, _Inside(point, index.name, first + k)) for k in range(needed)]
    if needed == count:
        return sum(terms)
    total: Real = 0
    # Newton's forward differences give a polynomial's sum from its first few terms.
    for order in range(needed):
        total += math.comb(count, order + 1) * terms[0]
        terms = [after + -1 * before for before, after in itertools.pairwise(terms)]
    return total


def _first_case(node: Node, point: Point) -> Real:
    for condition, result in zip(node.args[::2], node.args[1::2], strict=True):
        try:
            chosen = holds(condition, point)
        except UndefinedError:
            continue
        if chosen:
            return value(result, point)
    raise UndefinedError("a limit is infinite, or its term is undefined")
