"""Reading a claimed ratio such as 4/3, 1.21, (1+sqrt(2))/2 or 4/3 - 1/(3(m-1))."""

import ast
import math
import re
from collections.abc import Callable, Mapping
from fractions import Fraction
from operator import add, mul, sub
from typing import NamedTuple

from schedverify.errors import InputError, LimitError, NotApplicableError
from schedverify.exact.numbers import Number, brief, read_number, simplest
from schedverify.exact.surds import Exact, Surd, quotient, sqrt
from schedverify.formulas.language.substitution import substitute
from schedverify.formulas.language.tree import Node

MAX_RATIO_LENGTH = 500

_OPERATORS: dict[type, Callable[[Exact, Exact], Exact]] = {
    ast.Add: add,
    ast.Sub: sub,
    ast.Mult: mul,
    ast.Div: quotient,
}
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
    try:
        return Value(_arithmetic(text, sizes, what))
    except InputError:
        raise
    except ZeroDivisionError:
        error = NotApplicableError if mentions_n(text) else InputError
        raise error(f"{what} {brief(value)} divides by zero") from None
    except (ArithmeticError, SyntaxError, ValueError, RecursionError, MemoryError):
        return _as_in_a_lemma(text, sizes, f"cannot read {what} {brief(value)}")


def parse_ratio(text: str, names: Mapping[str, Node], where: str) -> Node:
    """Read a formula as a lemma file's, with what stands for each name in it."""
    from schedverify.formulas.language import expansion, syntax

    try:
        return expansion.expand(syntax.parse(text, where), names, {}, where, False)
    except InputError as error:
        raise InputError(
            f"{error}; write it like 4/3, 1.21, (1+sqrt(2))/2 "
            "or, with m machines and n jobs, 2 - 1/m"
        ) from None


def _as_in_a_lemma(text: str, sizes: Mapping[str, int], where: str) -> Value:
    """Read what goes beyond arithmetic and one square root, such as floor(m/2) or e/(e-1)."""
    from schedverify.formulas.analysis.closed_forms import close
    from schedverify.formulas.values import evaluation, reals

    formula = parse_ratio(text, {name: Node("integer", name=name) for name in sizes}, where)
    formula = substitute(formula, {v: Node("number", value=sizes[v.name]) for v in formula.free})
    try:
        number = evaluation.value(close(formula), {})
    except evaluation.UndefinedError as error:
        place = ", ".join(f"{name} = {x}" for name, x in sizes.items())
        kind = NotApplicableError if mentions_n(text) else InputError
        raise kind(f"{where}: the formula has no value{place and ' at '}{place}: {error}") from None
    except LimitError as error:
        raise InputError(f"{where}: {error}") from None
    if not isinstance(number, reals.Irrational):
        return Value(simplest(number))
    low, high = reals.enclosure(number, _BITS)
    above = Fraction(math.ceil(high * _DIGITS), _DIGITS)
    # A rational in disguise, such as the cube root of 8, must be itself and not a neighbour.
    simple = high.limit_denominator(_SIMPLE_DENOMINATOR)
    if low <= simple <= high and number == simple:
        return Value(simplest(simple))
    return Value(above, above - low)


def _unrounded(value: object, what: str) -> Number:
    """Refuse a float such as 4/3 - 1/6, which is a little less than 7/6 and so another claim."""
    number = read_number(value, what)
    if isinstance(value, float):
        simple = Fraction(number).limit_denominator(_SIMPLE_DENOMINATOR)
        if simple != number and abs(simple - number) <= _ROUNDING * abs(simple):
            raise InputError(
                f'{what} {value!r} is a float that misses {simple} by rounding; write "{simple}"'
            )
    return number


def _arithmetic(text: str, sizes: Mapping[str, int], what: str) -> Exact:
    def value_of(node: ast.expr) -> Exact:
        match node:
            case ast.Constant():
                return read_number(ast.get_source_segment(text, node), what)
            case ast.Name(id=name) if name in sizes:
                return sizes[name]
            case ast.UnaryOp(op=ast.USub(), operand=operand):
                return -value_of(operand)
            case ast.BinOp(left=left, op=operator, right=right) if type(operator) in _OPERATORS:
                return _OPERATORS[type(operator)](value_of(left), value_of(right))
            case ast.Call(func=ast.Name(id="sqrt"), args=[argument], keywords=[]):
                radicand = value_of(argument)
                if isinstance(radicand, Surd) or radicand < 0:
                    raise ArithmeticError
                return sqrt(radicand)
        raise SyntaxError

    return value_of(ast.parse(text, mode="eval").body)
