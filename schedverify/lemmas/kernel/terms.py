"""Formulas in a normal form without indices, where sums are linear by construction.

A quantity is a polynomial in atoms. A sum is split into monomials, and each factor that lacks the
index is pulled out. What is left is an unknown function, named after its shape, of its ends and
of the parts that lack the index. So equal sums get equal names. So are `all` and a product.
"""

import functools
import itertools
import operator
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import TypeAlias

from schedverify.errors import LimitError
from schedverify.exact.numbers import Number
from schedverify.formulas.language.substitution import RuleError, is_index
from schedverify.formulas.language.tree import STATEMENTS, Node

MAX_PRODUCTS = 200_000

_serials, _serial = itertools.count(), operator.attrgetter("serial")


@dataclass(eq=False, slots=True)
class Term:
    """A part of a formula. Equal terms are one object.

    | op | meaning |
    |---|---|
    | `apply` | the unknown function `name` of the args; a variable has none |
    | `polynomial` | the args, which are products, weighted by the numbers in `weights` |
    | `product`, `max`, `floor`, `inverse`, `and`, `or`, `not` | as named |
    | `root` | the root of degree `name` |
    | `indicator` | 1 if the arg holds, else 0 |
    | `>=`, `=` | the arg against 0 |
    """

    op: str
    sort: str
    args: tuple["Term", ...]
    name: str
    weights: tuple[Number, ...]
    indices: frozenset[str]
    serial: int


Monomial: TypeAlias = tuple[Term, ...]
Polynomial: TypeAlias = dict[Monomial, Number]
_Shape: TypeAlias = tuple[str, tuple[Term, ...]]


@functools.cache
def _term(
    op: str, sort: str, args: tuple[Term, ...], name: str = "", weights: tuple[Number, ...] = ()
) -> Term:
    own = [name] if op == "apply" and name.startswith("#") else []
    indices = frozenset(own).union(*[arg.indices for arg in args])
    return Term(op, sort, args, name, weights, indices, next(_serials))


def forget_terms() -> None:
    """Start afresh. Atoms are ordered as they were first seen, which steers Z3's search."""
    for function in globals().values():
        if hasattr(function, "cache_clear"):
            function.cache_clear()


def _sort(terms: Iterable[Term]) -> str:
    return "Int" if {term.sort for term in terms} <= {"Int"} else "Real"


def _collected(terms: Iterable[tuple[Monomial, Number]]) -> Polynomial:
    total: Polynomial = {}
    for monomial, weight in terms:
        total[monomial] = total.get(monomial, 0) + weight
    return {monomial: weight for monomial, weight in total.items() if weight}


def _plus(*parts: Polynomial) -> Polynomial:
    return _collected([term for part in parts for term in part.items()])


def _times(left: Polynomial, right: Polynomial) -> Polynomial:
    if len(left) * len(right) > MAX_PRODUCTS:
        raise LimitError("a product is too large to multiply out")
    return _collected([(_merged(a, b), x * y) for a, x in left.items() for b, y in right.items()])


@functools.cache
def _merged(left: Monomial, right: Monomial) -> Monomial:
    fresh = [atom for atom in right if atom.op != "indicator" or atom not in left]
    return tuple(sorted((*left, *fresh), key=_serial))


def _minus(left: Polynomial, right: Polynomial) -> Polynomial:
    return _plus(left, {monomial: -weight for monomial, weight in right.items()})


@functools.cache
def _product(monomial: Monomial) -> tuple[list[int], Term]:
    """Return a monomial's place in the order, and its term."""
    return list(map(_serial, monomial)), _term("product", _sort(monomial), monomial)


def _frozen(polynomial: Polynomial) -> Term:
    products = tuple([product for _, product in sorted(map(_product, polynomial))])
    weights = tuple([polynomial[product.args] for product in products])
    whole = {weight.denominator for weight in weights} <= {1}
    return _term("polynomial", _sort(products) if whole else "Real", products, "", weights)


def _atom(op: str, sort: str, args: Iterable[Term], name: str = "") -> Polynomial:
    return {(_term(op, sort, tuple(args), name),): 1}


@functools.cache
def quantity(node: Node) -> Term:
    return _frozen(_polynomial(node))


@functools.cache
def _polynomial(node: Node) -> Polynomial:
    sort = "Int" if node.op in ("integer", "integer_entry", "factorial", "binomial") else "Real"
    match node.op:
        case "number":
            return _plus({(): node.value})
        case "real" | "integer":
            return _atom("apply", sort, (), node.name if is_index(node) else f"v.{node.name}")
        case "real_entry" | "integer_entry":
            return _atom("apply", sort, map(quantity, node.args), f"s.{node.name}")
        case "exp" | "ln" | "factorial" | "binomial":
            return _atom("apply", sort, map(quantity, node.args), node.op)
        case "add":
            return _plus(*map(_polynomial, node.args))
        case "mul":
            return functools.reduce(_times, map(_polynomial, node.args), {(): 1})
        case "pow":
            return _power(*node.args)
        case "if":
            then, otherwise = map(_polynomial, node.args[1:])
            return _plus(
                otherwise, _times(_indicator(truth(node.args[0])), _minus(then, otherwise))
            )
        case "max":
            return _largest(map(_polynomial, node.args))
        case "min":
            return _minus({}, _largest(_minus({}, _polynomial(arg)) for arg in node.args))
        case "floor":
            inner = quantity(node.args[0])
            whole = inner.sort == "Int"
            return _polynomial(node.args[0]) if whole else _atom("floor", "Int", [inner])
        case "sum":
            return _sum(node)
        case "product":
            (index, ends), factor = _range(node), quantity(node.args[1])
            shape, parts = _shape(factor, index)
            return _atom("apply", factor.sort, (*ends, *parts), f"prod {shape}")
    raise RuleError(f"the rules do not cover {node.op} as a quantity")


def _largest(parts: Iterable[Polynomial]) -> Polynomial:
    args = [_frozen(part) for part in parts]
    return _atom("max", _sort(args), args)


def _power(base: Node, exponent: Node) -> Polynomial:
    known = _polynomial(exponent)
    if any(known):  # Some monomial is not the constant one.
        return _atom("apply", "Real", map(quantity, (base, exponent)), "power")
    count, degree = Fraction(known.get((), 0)).as_integer_ratio()
    factor = _polynomial(base)
    if degree > 1:
        factor = _atom("root", "Real", [_frozen(factor)], str(degree))
    if count < 0:
        constant = list(factor) == [()]
        factor = {(): 1 / Fraction(factor[()])} if constant else _inverse(factor)
    return functools.reduce(_times, itertools.repeat(factor, abs(count)), {(): 1})


def _inverse(divisor: Polynomial) -> Polynomial:
    return _atom("inverse", "Real", [_frozen(divisor)])


def _indicator(condition: Term) -> Polynomial:
    if condition.op == "and":
        return functools.reduce(_times, map(_indicator, condition.args), {(): 1})
    if condition.op == "not":
        return _minus({(): 1}, _indicator(condition.args[0]))
    return _atom("indicator", "Int", [condition]) if condition is not FALSE else {}


def _not(part: Term) -> Term:
    if part in (TRUE, FALSE):
        return FALSE if part is TRUE else TRUE
    return part.args[0] if part.op == "not" else _term("not", "Bool", (part,))


def _joined(op: str, parts: Iterable[Term]) -> Term:
    neutral, decisive = (TRUE, FALSE) if op == "and" else (FALSE, TRUE)
    kept = tuple([part for part in parts if part is not neutral])
    if decisive in kept:
        return decisive
    return _term(op, "Bool", kept) if kept[1:] else kept[0] if kept else neutral


TRUE, FALSE = _term("and", "Bool", ()), _term("or", "Bool", ())


def _compared(op: str, difference: Polynomial) -> Term:
    if not any(difference):
        constant = difference.get((), 0)
        return TRUE if constant == 0 or (op == ">=" and constant > 0) else FALSE
    term = _frozen(difference)
    if op == "=" and term.weights[0] < 0:
        term = _frozen(_minus({}, difference))
    return _term(op, "Bool", (term,))


@functools.cache
def truth(node: Node) -> Term:
    if node.op not in STATEMENTS:
        raise RuleError(f"the rules do not cover {node.op} as a statement")
    match node.op:
        case "and" | "or":
            return _joined(node.op, map(truth, node.args))
        case "not":
            return _not(truth(node.args[0]))
        case "all":
            return _all(node, truth(node.args[1]))
        case "any":
            return _not(_all(node, _not(truth(node.args[1]))))
    left, right = map(_polynomial, node.args)
    if node.op == "<":
        return _not(_compared(">=", _minus(left, right)))
    return _compared(">=" if node.op == "<=" else "=", _minus(right, left))


def _range(binder: Node) -> tuple[str, tuple[Term, Term]]:
    index, _, first, last = binder.args
    ends = quantity(first), quantity(last)
    if index.op != "integer" or not is_index(index) or _sort(ends) != "Int":
        raise RuleError("the ends of a range must evidently be integers; floor(x) is one")
    return index.name, ends


def _all(node: Node, body: Term) -> Term:
    index, ends = _range(node)
    shape, parts = _shape(body, index)
    return _term("apply", "Bool", (*ends, *parts), f"all {shape}")


def _sum(node: Node) -> Polynomial:
    index, ends = _range(node)
    first, last = map(_polynomial, node.args[2:])
    totals = []
    for monomial, factor in _grouped(_polynomial(node.args[1]), index).items():
        if monomial:
            shape, parts = _monomial_shape(monomial, index)
            total = _atom("apply", _sort(monomial), (*ends, *parts), f"sum {shape}")
        else:
            span = _minus(last, first)
            total = _times(_indicator(_compared(">=", span)), _plus(span, {(): 1}))
        totals.append(_times(factor, total))
    return _plus(*totals)


def _grouped(polynomial: Polynomial, index: str) -> dict[Monomial, Polynomial]:
    """Write a polynomial as monomials that hold the index, each times a factor that lacks it."""
    groups: dict[Monomial, Polynomial] = {}
    for monomial, weight in polynomial.items():
        inside = tuple([atom for atom in monomial if index in atom.indices])
        outside = tuple([atom for atom in monomial if index not in atom.indices])
        groups.setdefault(inside, {})[outside] = weight
    return groups


@functools.cache
def _rank(part: _Shape) -> tuple[object, ...]:
    """Order parts of one shape by their holes, alike whatever the names of the variables are."""
    shape, holes = part
    numbers = [hole.weights for hole in holes if not any(x.args for x in hole.args)]
    return shape, numbers, [_outline(hole) for hole in holes], [hole.serial for hole in holes]


@functools.cache
def _outline(term: Term) -> tuple[str, ...]:
    """Return the names of the sequences and functions in a term."""
    own = [term.name] if term.args else []
    return tuple(sorted({*own, *(name for arg in term.args for name in _outline(arg))}))


def _listed(head: str, parts: list[_Shape], commutes: bool = False) -> _Shape:
    parts = sorted(parts, key=_rank) if commutes and parts[1:] else parts
    text = f"{head}({','.join([shape for shape, _ in parts])})"
    return text, tuple([hole for _, holes in parts for hole in holes])


@functools.cache
def _shape(term: Term, index: str) -> _Shape:
    """Split a term into a text with holes, and the parts without the index that fill them."""
    if index not in term.indices:
        return ("?" if term.sort == "Bool" else "_"), (term,)
    if term.op == "apply" and term.name == index:
        return "#", ()
    if term.op in ("polynomial", "="):
        return _polynomial_shape(term, index)
    # Two sequences may share a name and differ in sort, but a sum's sort adds nothing to it.
    head = repr((term.op, term.name, term.name.startswith("s.") and term.sort))
    return _listed(head, [_shape(arg, index) for arg in term.args], term.op in ("and", "or"))


@functools.cache
def _monomial_shape(monomial: Monomial, index: str) -> _Shape:
    return _listed("product", [_shape(atom, index) for atom in monomial], True)


def _polynomial_shape(term: Term, index: str) -> _Shape:
    inner = term.args[0] if term.op == "=" else term
    groups = _grouped({p.args: w for p, w in zip(inner.args, inner.weights, strict=True)}, index)
    rows = [(_monomial_shape(x, index), factor) for x, factor in {(): {}, **groups}.items()]
    rows.sort(key=lambda row: _rank(row[0]))
    leading = next(factor for (shape, _), factor in rows if shape != "product()")
    if term.op == "=" and leading.get((), 0) < 0:  # a == b and b == a get one shape.
        rows = [(shape, _minus({}, factor)) for shape, factor in rows]
    weighted = [(f"_*{shape}", (_frozen(factor), *holes)) for (shape, holes), factor in rows]
    return _listed(term.op, weighted)
