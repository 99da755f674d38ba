"""Reading a claimed ratio such as 4/3, 1.21, (1+sqrt(2))/2 or 4/3 - 1/(3(m-1))."""

import math
import re
from collections.abc import Mapping
from fractions import Fraction
from typing import NamedTuple

from schedverify.errors import InputError, LimitError, NotApplicableError
from schedverify.exact.numbers import Number, brief, read_number, simplest
from schedverify.exact.surds import Exact, Surd, quotient, sqrt
from schedverify.formulas.language.expansion import expand
from schedverify.formulas.language.substitution import substitute
from schedverify.formulas.language.syntax import parse
from schedverify.formulas.language.tree import Node, number

MAX_RATIO_LENGTH = 500

# Where a paper leaves out the *: in 3m, 3(m-1), 2sqrt(2), m(m+1) and (m-1)(m-2).
_PRODUCT = re.compile(r"(?:(?<=[\d)])|(?<=\b[mn])|(?<=\d[mn]))\s*(?=\(|[mn]\b|sqrt\b|ln\b)")
# Papers mean 1/(3m) by 1/3m, and programs mean m/3.
_DIVIDED_PRODUCT = re.compile(r"/\s*[\w.]+\0|/\s*\w*\((?:[^()]|\([^()]*\))*\)\0")
_SIMPLE_DENOMINATOR = 10**4
_BITS = 200
_DIGITS = 10**40
_ROUNDING = Fraction(1, 10**14)


class Value(NamedTuple):
    """The number `value`, or one that has no exact form here and is within `doubt` below it."""

    value: Exact
    doubt: Number = 0


def read_ratio(value: object, machines: int | None = None) -> Exact:
    """Read a positive ratio exactly. In a formula, `m` is the number of machines."""
    ratio, doubt = evaluate(value, machines)
    if doubt or ratio <= 0:
        raise InputError(
            f"the ratio must be {'exact' if doubt else 'positive'}, found {brief(value)}"
        )
    return ratio


def mentions_n(formula: str) -> bool:
    """Whether a formula depends on the number of tasks."""
    return bool(re.search(r"(?<![^\W\d])n\b", formula))


def as_formula(ratio: str, what: str = "the ratio") -> str:
    """Write a ratio as a lemma file would: with each `*`, and exp(1) for e."""
    marked = _PRODUCT.sub("\0", ratio.strip().replace("\0", "?").replace("\N{MINUS SIGN}", "-"))
    if _DIVIDED_PRODUCT.search(marked):
        raise InputError(f"{what} {brief(ratio)} is ambiguous; write 1/(3m) or (1/3)m, not 1/3m")
    return re.sub(r"\be\b", "exp(1)", marked.replace("\0", "*"))


def evaluate(
    value: object, machines: int | None = None, tasks: int | None = None, what: str = "the ratio"
) -> Value:
    """Read a number, or a formula in `m` and `n`.

    Raise `NotApplicableError` where a formula in `n` has no value at this `n`.
    """
    if isinstance(value, Surd):
        return Value(value)
    if not isinstance(value, str):
        return Value(_unrounded(value, what))
    if len(value) > MAX_RATIO_LENGTH:
        raise InputError(f"{what} may have at most {MAX_RATIO_LENGTH} characters")
    text = as_formula(value, what)
    sizes = {name: size for name, size in (("m", machines), ("n", tasks)) if size is not None}
    where = f"cannot read {what} {brief(value)}"
    formula = parse_ratio(text, {name: Node("integer", name=name) for name in sizes}, where)
    formula = substitute(formula, {size: number(sizes[size.name]) for size in formula.free})
    no_value = NotApplicableError if mentions_n(text) else InputError
    try:
        return Value(_arithmetic(formula))
    except ZeroDivisionError:
        raise no_value(f"{what} {brief(value)} divides by zero") from None
    except ArithmeticError:
        return _as_in_a_lemma(formula, sizes, where, no_value)


def parse_ratio(text: str, names: Mapping[str, Node], where: str) -> Node:
    """Read a formula as a lemma file's, with what stands for each name in it."""
    try:
        return expand(parse(text, where), names, {}, where, False)
    except InputError as error:
        raise InputError(
            f"{error}; write it like 4/3, 1.21, (1+sqrt(2))/2 "
            "or, with m machines and n jobs, 2 - 1/m"
        ) from None


def _as_in_a_lemma(
    formula: Node, sizes: Mapping[str, int], where: str, kind: type[Exception]
) -> Value:
    """Work out what goes beyond arithmetic and one square root, such as floor(m/2) or e/(e-1)."""
    from schedverify.formulas.analysis.closed_forms import close
    from schedverify.formulas.values import evaluation, reals

    try:
        real = evaluation.value(close(formula), {})
    except evaluation.UndefinedError as error:
        place = ", ".join(f"{name} = {x}" for name, x in sizes.items())
        raise kind(f"{where}: the formula has no value{place and ' at '}{place}: {error}") from None
    except LimitError as error:
        raise InputError(f"{where}: {error}") from None
    if not isinstance(real, reals.Irrational):
        return Value(simplest(real))
    low, high = reals.enclosure(real, _BITS)
    above = Fraction(math.ceil(high * _DIGITS), _DIGITS)
    # A rational in disguise, such as the cube root of 8, must be itself and not a neighbour.
    simple = high.limit_denominator(_SIMPLE_DENOMINATOR)
    if low <= simple <= high and real == simple:
        return Value(simplest(simple))
    return Value(above, above - low)


def _unrounded(value: object, what: str) -> Number:
    """Refuse a float such as 4/3 - 1/6, which is a little less than 7/6 and so another claim."""
    exact = read_number(value, what)
    if isinstance(value, float):
        simple = Fraction(exact).limit_denominator(_SIMPLE_DENOMINATOR)
        if simple != exact and abs(simple - exact) <= _ROUNDING * abs(simple):
            raise InputError(
                f'{what} {value!r} is a float that misses {simple} by rounding; write "{simple}"'
            )
    return exact


def _arithmetic(node: Node) -> Exact:
    """Return the value of arithmetic with one square root, or else raise `ArithmeticError`."""
    if node.op == "number":
        return node.value
    if node.op in ("add", "mul"):
        return (sum if node.op == "add" else math.prod)(map(_arithmetic, node.args))
    if node.op == "pow":
        base, exponent = map(_arithmetic, node.args)
        if exponent == -1:
            return quotient(1, base)
        if exponent == Fraction(1, 2) and not isinstance(base, Surd) and base >= 0:
            return sqrt(base)
    raise ArithmeticError
