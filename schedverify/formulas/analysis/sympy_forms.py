"""Trees to SymPy expressions and back, built node by node and never from text."""

import contextlib
from fractions import Fraction
from typing import Any, TypeAlias

import sympy

from schedverify.errors import LimitError
from schedverify.formulas.analysis.known_sums import telescoped
from schedverify.formulas.language.substitution import unrolled
from schedverify.formulas.language.tree import Node, add, multiply, number, power

Expression: TypeAlias = Any


class Translator:
    """Translates arithmetic. Any other part becomes a symbol, unless `special` knows better."""

    def __init__(self) -> None:
        self.symbols: dict[Node, Expression] = {}

    def symbol(self, node: Node) -> Expression:
        if node not in self.symbols:
            kind = "integer" if node.op == "integer" else "real"
            self.symbols[node] = sympy.Dummy("x", **{kind: True})
        return self.symbols[node]

    def special(self, node: Node) -> Expression:
        return self.symbol(node)

    def forth(self, node: Node) -> Expression:
        if node.op == "number":
            return sympy.Rational(node.value.numerator, node.value.denominator)
        build = {"add": sympy.Add, "mul": sympy.Mul, "pow": sympy.Pow}.get(node.op)
        return build(*map(self.forth, node.args)) if build else self.special(node)

    def back(self, expression: Expression) -> Node:
        if expression.is_Rational:
            return number(Fraction(int(expression.p), int(expression.q)))
        for node, symbol in self.symbols.items():
            if symbol == expression:
                return node
        parts = map(self.back, expression.args)
        if expression.is_Add:
            return add(*parts)
        if expression.is_Mul:
            return multiply(*parts)
        if expression.is_Pow:
            return power(*parts)
        raise LimitError(
            f"SymPy's answer holds {type(expression).__name__}, which is not algebraic"
        )


def is_zero(expression: Expression) -> bool:
    """Say whether algebra alone shows the expression to be zero wherever it is defined."""
    return bool(sympy.expand(sympy.expand(expression.as_numer_denom()[0]).as_numer_denom()[0]) == 0)


def is_identity(assumptions: tuple[Node, ...], equation: Node) -> bool:
    """Say whether an equation is plainly defined and true, from its variables' least values on."""
    translator = Translator()
    for low, variable in (each.args for each in assumptions if each.op == "<="):
        if low.op == "number" and low.is_whole and variable.op == "integer":
            rise = sympy.Dummy("rise", integer=True, nonnegative=True)
            translator.symbols[variable] = translator.forth(low) + rise
    powers = (map(translator.forth, part.args) for part in equation.walk() if part.op == "pow")
    return (
        equation.ops <= {"==", "add", "mul", "pow", "number", "integer"}
        and all(k.is_integer and (k.is_positive or sympy.expand(x).is_nonzero) for x, k in powers)
        and is_zero(translator.forth(equation.args[0] - equation.args[1]))
    )


class _Guesser(Translator):
    def __init__(self, index: Node) -> None:
        super().__init__()
        self.index = index

    def special(self, node: Node) -> Expression:
        if node == self.index or self.index not in node.free:
            return self.symbol(node)
        if node.op == "sum" and (terms := unrolled(node)) is not None:
            return self.forth(terms)
        if node.op == "sum" and len(node.args) > 4:
            return self.forth(telescoped(node, node.args[4]))
        raise LimitError("no closed form")


def guesses(total: Node) -> list[Node]:
    """Return SymPy's guesses at a sum's value up to its index."""
    translator, end = _Guesser(total.args[0]), sympy.Dummy("end", integer=True, positive=True)
    try:
        index, term, first = map(translator.forth, total.args[:3])
        closed = sympy.piecewise_fold(sympy.summation(term, (index, first, end)))
    except (LimitError, sympy.PolynomialError, NotImplementedError):
        return []
    found = []
    for branch in [pair.expr for pair in closed.args[::-1]] if closed.is_Piecewise else [closed]:
        with contextlib.suppress(LimitError):
            found.append(translator.back(branch.subs(end, index)))
    return found
