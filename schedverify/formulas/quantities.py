"""The exact value of a formula such as `1 + ln(m)`, for use outside a lemma."""

import functools
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction

from schedverify.errors import InputError
from schedverify.exact.numbers import Number, simplest
from schedverify.formulas.language.expansion import expand
from schedverify.formulas.language.substitution import substitute
from schedverify.formulas.language.syntax import parse
from schedverify.formulas.language.tree import Node, number
from schedverify.formulas.values import reals
from schedverify.formulas.values.evaluation import UndefinedError, value


def parse_quantity(text: str, integers: Iterable[str], where: str) -> Node:
    """Read a formula in the named integer variables. `where` starts any error message."""
    variables = {name: Node("integer", name=name) for name in integers}
    return expand(parse(text, where), variables, {}, where, False)


def evaluate(quantity: Node, values: Mapping[str, int]) -> "Number | ExactReal":
    """Return a formula's value: a rational where it evidently is one, else an `ExactReal`.

    `values` gives each variable that occurs. A formula with no value there raises `InputError`,
    and one that is out of reach `LimitError`.
    """
    tree = quantity
    for variable in quantity.free:
        tree = substitute(tree, {variable: number(values[variable.name])})
    if any(part.op == "limit" for part in tree.walk()):
        from schedverify.formulas.analysis.closed_forms import close

        tree = close(tree)
    try:
        exact = _value(tree)
    except UndefinedError as error:
        place = ", ".join(f"{name} = {x}" for name, x in values.items())
        raise InputError(f"the formula has no value{place and ' at '}{place}: {error}") from None
    return simplest(exact) if isinstance(exact, int | Fraction) else ExactReal(tree)


@functools.lru_cache(maxsize=256)
def _value(tree: Node) -> reals.Real:
    return value(tree, {})


@functools.total_ordering
@dataclass(frozen=True, eq=False)
class ExactReal:
    """The value of a formula without variables. It compares rigorously with rationals.

    A comparison never rounds. It raises `LimitError` where a number made with exp or ln equals
    the rational for a reason that its form does not show, or agrees with it to 1,000 digits.
    """

    tree: Node

    def __eq__(self, other: object) -> bool:
        return self._order(other) == 0 if isinstance(other, int | Fraction) else NotImplemented

    def __lt__(self, other: Number) -> bool:
        return self._order(other) < 0 if isinstance(other, int | Fraction) else NotImplemented

    def _order(self, other: Number) -> int:
        return reals.compare(_value(self.tree), other)

    def bounds(self, bits: int = 64) -> tuple[Fraction, Fraction]:
        """Return rationals below and above the number, computed with `bits` of precision."""
        return reals.enclosure(_value(self.tree), bits)

    def __float__(self) -> float:
        """For display only."""
        return float(self.bounds(256)[0])
