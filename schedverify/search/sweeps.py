"""Sweeps: one search for each number of machines, number of tasks or value of a parameter."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import wraps
from itertools import islice, product
from typing import Any, Generic, ParamSpec, Protocol, TypeAlias, TypeVar, overload

from schedverify.core.space import Space
from schedverify.core.validation import Document
from schedverify.errors import InputError
from schedverify.exact.numbers import Number, brief, read_number, to_json
from schedverify.exact.surds import Exact

# A row has a `verdict`, a `ratio`, `interrupted` and `to_json`, as `hunt` and `worst` return.
Row = TypeVar("Row", bound=Any)
Arguments = ParamSpec("Arguments")
# The values of each thing that varies: "machines", "tasks" or the name of a parameter.
Over: TypeAlias = Mapping[str, Iterable[object]]

MOST_ROWS = 100
# The sizes of a space that can vary, and their letters in a formula.
_LETTERS = {"machines": "m", "tasks": "n"}
# Two points fit any of the formulas, so they are no evidence for one.
_LEAST_POINTS = 3
_SHIFTS = (0, -1, 1, -2, 2, Fraction(-1, 2), Fraction(1, 2), 3)


class Point(dict[str, Any]):
    """One value for each thing that a sweep varies."""

    def space(self, space: Space) -> Space:
        """Return the space with this point's sizes."""
        if "machines" in self and (space.kind.machines or not space.kind.has_machines):
            raise InputError(f"{space.problem} has no choice of machines, so it takes no range")
        sizes = {name: value for name, value in self.items() if name in _LETTERS}
        return space.resized(**sizes) if sizes else space

    def settings(self, others: Mapping[str, object] | None = None) -> dict[str, object]:
        """Return the `others` together with this point's parameters."""
        return {**(others or {}), **{k: v for k, v in self.items() if k not in _LETTERS}}

    def __str__(self) -> str:
        return ", ".join(f"{_LETTERS.get(name, name)} = {value}" for name, value in self.items())


@dataclass(frozen=True)
class Sweep(Generic[Row]):
    """`results` has each point with its result. With `complete` false, Ctrl-C left some out."""

    results: tuple[tuple[Point, Row], ...]
    complete: bool = True

    @property
    def rows(self) -> dict[Any, Row]:
        """The result for each value; for each tuple of values, if several things vary."""
        pairs = ((tuple(point.values()), row) for point, row in self.results)
        return {values[0] if len(values) == 1 else values: row for values, row in pairs}

    @property
    def verdict(self) -> str:
        """`refuted` if any row is, and otherwise the weakest."""
        verdicts = {str(row.verdict) for _, row in self.results}
        verdicts |= set() if self.complete else {"unknown"}
        return min(verdicts, key=["refuted", "unknown", "tested", "verified"].index)

    @property
    def formula(self) -> str | None:
        """A guess: a ratio that fits every row, where one thing varies."""
        names = list(self.results[0][0])
        ratios = {value: row.ratio for value, row in self.rows.items()}
        return guess_formula(ratios, _LETTERS.get(names[0], names[0])) if len(names) == 1 else None

    def to_json(self) -> Document:
        """Return the result as a JSON document."""
        rows = [
            {k: v if isinstance(v, str) else to_json(v) for k, v in point.items()} | row.to_json()
            for point, row in self.results
        ]
        guess = {"formula": self.formula, "formula_is": "a guess"}
        return {"verdict": self.verdict, "over": list(self.results[0][0]), "rows": rows, **guess}


def points(over: Over) -> list[Point]:
    """Return every combination of the values. Where nothing varies, that is one empty point."""
    if not isinstance(over, Mapping):
        raise InputError(f'over: expected values by name, as in {{"k": [0, 2]}}, not {brief(over)}')
    columns = []
    for name, values in over.items():
        is_list = isinstance(values, Iterable) and not isinstance(values, str)
        listed = [_value(value) for value in islice(values, MOST_ROWS + 1)] if is_list else []
        if not listed or len(set(listed)) < len(listed):
            raise InputError(f"{name}: expected a list of different values, found {brief(values)}")
        columns.append(listed)
    combinations = list(islice(product(*columns), MOST_ROWS + 1))
    if len(combinations) > MOST_ROWS:
        raise InputError(f"a sweep has at most {MOST_ROWS} rows")
    return [Point(zip(over, values, strict=True)) for values in combinations]


def _value(given: object) -> Number | str:
    """Return a number exactly. Some parameters of our own algorithms are words."""
    is_word = isinstance(given, str) and given[:1].isalpha()
    return str(given) if is_word else read_number(given, "a value of a sweep")


def sweep(over: Over, search: Callable[[Point], Row]) -> Sweep[Row]:
    """Search at each point. Ctrl-C keeps the rows so far."""
    results: list[tuple[Point, Row]] = []
    for point in points(over):
        try:
            results.append((point, search(point)))
        except KeyboardInterrupt:
            if not results:
                raise
            return Sweep(tuple(results), complete=False)
        if results[-1][1].interrupted:
            return Sweep(tuple(results), complete=False)
    return Sweep(tuple(results))


class Sweepable(Protocol[Arguments, Row]):
    """A search that also takes `over`, and then returns a sweep."""

    @overload
    def __call__(self, *args: Arguments.args, **options: Arguments.kwargs) -> Row: ...
    @overload
    def __call__(self, *args: Any, over: Over, **options: Any) -> Sweep[Row]: ...


def sweepable(
    swept: Callable[..., Sweep[Any]],
) -> Callable[[Callable[Arguments, Row]], Sweepable[Arguments, Row]]:
    """Give a search the keyword `over`. With it, `swept(over, ...)` is called in its place."""

    def decorate(search: Callable[..., Any]) -> Any:
        @wraps(search)
        def either(*args: Any, over: Over | None = None, **options: Any) -> Any:
            return search(*args, **options) if over is None else swept(over, *args, **options)

        return either

    return decorate


def guess_formula(ratios: Mapping[Any, Exact | None], letter: str = "m") -> str | None:
    """Return a constant, a + b*m or a + b/(m + c) that gives each of these ratios exactly."""
    points = {m: Fraction(r) for m, r in ratios.items() if isinstance(r, int | Fraction)}
    if len(points) < max(len(ratios), _LEAST_POINTS) or str in map(type, points):
        return None
    if len(set(points.values())) == 1:
        return str(points.popitem()[1])
    for shift in (*(c for c in _SHIFTS if -c not in points), None):
        varying = (Fraction(m) if shift is None else 1 / Fraction(m + shift) for m in points)
        terms = list(zip(varying, points.values(), strict=True))
        (x, y), (other_x, other_y) = terms[:2]
        slope = (other_y - y) / (other_x - x)
        if all(r == y + slope * (term - x) for term, r in terms):
            return _written(y - slope * x, slope, shift, letter)
    return None


def _written(constant: Fraction, factor: Fraction, shift: Number | None, letter: str) -> str:
    if shift is None:
        top, bottom = abs(factor.numerator), factor.denominator
        term = (letter if top == 1 else f"{top}*{letter}") + ("" if bottom == 1 else f"/{bottom}")
    else:
        factor *= shift.denominator
        divisor = letter if shift.denominator == 1 else f"{shift.denominator}*{letter}"
        if shift:
            divisor = f"({divisor} {'+' if shift > 0 else '-'} {abs(shift.numerator)})"
        if factor.denominator > 1:
            divisor = f"({factor.denominator}*{divisor})"
        term = f"{abs(factor.numerator)}/{divisor}"
    if not constant:
        return term if factor > 0 else f"-{term}"
    return f"{constant} {'+' if factor > 0 else '-'} {term}"
