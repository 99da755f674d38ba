"""Checking a lemma's derivation with SymPy, and without Z3.

Only two things are ever established: that two expressions are identically equal, and which signs
an expression can have, given its form and the statements accepted so far.
"""

import functools
import itertools
from collections.abc import Iterator
from fractions import Fraction

import sympy

from schedverify.errors import LimitError
from schedverify.formulas.analysis.known_sums import polynomial_total
from schedverify.formulas.analysis.sympy_forms import Expression, Translator, is_zero
from schedverify.formulas.language.substitution import unrolled
from schedverify.formulas.language.tree import COMPARISONS, Node, add
from schedverify.formulas.values import reals
from schedverify.formulas.values.evaluation import UndefinedError, value
from schedverify.lemmas.files.lemma import Lemma

Signs = frozenset[int]

_ANY = frozenset({-1, 0, 1})
_NON_NEGATIVE = frozenset({0, 1})
_NON_ZERO = frozenset({-1, 1})
_ZERO = frozenset({0})
_MEANING = {"<": frozenset({1}), "<=": _NON_NEGATIVE, "==": _ZERO}
_ALGEBRA = ("number", "real", "integer", "add", "mul", "pow", "min", "max", "floor")


class _GapError(Exception):
    """A step does not follow."""


def first_gap(lemma: Lemma) -> str | None:
    """Return what is wrong with the derivation, or None when it establishes the goal."""
    checker = _Checker()
    place = "an assumption"
    try:
        checker.assume(lemma.premise)
        for k, step in enumerate(lemma.derivation, 1):
            place = f"step {k}"
            parts = step.statement.conjuncts()
            if step.certificate is not None and len(parts) > 1:
                raise _GapError("a step with `by` must be one comparison")
            for part in parts:
                checker.establish(part, step.certificate)
        place = "the goal"
        for part in lemma.goal.conjuncts():
            checker.establish(part, None)
    except _GapError as error:
        return f"{place}: {error}"
    return None


def _claim(statement: Node) -> tuple[Node, Signs] | None:
    """Restate a comparison as the signs that its larger side less its smaller may have."""
    if statement.op in COMPARISONS:
        return statement.slack, _MEANING[statement.op]
    if statement.op == "not" and (inner := _claim(statement.args[0])):
        return inner[0], _ANY - inner[1]
    return None


def _plus(left: Signs, right: Signs) -> Signs:
    pairs = list(itertools.product(left, right))
    return _ANY if any(a * b < 0 for a, b in pairs) else frozenset(a or b for a, b in pairs)


def _times(left: Signs, right: Signs) -> Signs:
    return frozenset(a * b for a in left for b in right)


class _Checker(Translator):
    def __init__(self) -> None:
        super().__init__()
        self.facts: list[tuple[Expression, Signs]] = []
        self.closed: dict[Node, Expression] = {}

    def forth(self, node: Node) -> Expression:
        if node.op == "pow" and not node.args[1].is_whole:
            return sympy.Pow(sympy.expand(self.forth(node.args[0])), self.forth(node.args[1]))
        return super().forth(node)

    def special(self, node: Node) -> Expression:
        return self.closed[node] if node in self.closed else self.symbol(node)

    def assume(self, premise: Node) -> None:
        for difference, signs in filter(None, map(_claim, premise.conjuncts())):
            self.facts.append((self.forth(difference), signs))

    def establish(self, statement: Node, certificate: Node | None) -> None:
        claim = _claim(statement)
        if claim is None:
            raise _GapError("only comparisons, and `and`, can be derived")
        difference, wanted = claim
        self.admit(difference)
        expression = self.forth(difference)
        if certificate is not None:
            self.admit(certificate)
            if not is_zero(expression - self.forth(certificate)):
                raise _GapError("`by` does not equal the larger side less the smaller")
        if not self.has_signs(difference if certificate is None else certificate, wanted):
            identity = certificate is None and wanted == _ZERO
            raise _GapError(
                "the sides are not identical" if identity else "the sign is not evident"
            )
        self.facts.append((expression, wanted))

    def admit(self, node: Node) -> None:
        """Check that an expression is defined, and learn what its special parts obey."""
        if node.op == "sum":
            self.admit_sum(node)
            return
        if node.op not in _ALGEBRA:
            raise _GapError(f"a derivation cannot hold {node.op}")
        for arg in node.args:
            self.admit(arg)
        if node.op == "pow":
            base, exponent = node.args
            if not exponent.is_whole and not self.has_signs(base, _NON_NEGATIVE):
                raise _GapError("a radicand is not evidently non-negative")
            if not self.has_signs(exponent, _NON_NEGATIVE) and not self.has_signs(base, _NON_ZERO):
                raise _GapError("a divisor is not evidently non-zero")
        elif node.op in ("min", "max"):
            side = 1 if node.op == "max" else -1
            gaps = [side * (self.forth(node) - self.forth(arg)) for arg in node.args]
            self.facts += [(gap, _NON_NEGATIVE) for gap in gaps]
            if node.op == "max" and is_zero(self.forth(add(*node.args))):
                self.facts.append((self.forth(node), _NON_NEGATIVE))
        elif node.op == "floor":
            dropped = self.forth(node.args[0] - node)
            self.facts += [(dropped, _NON_NEGATIVE), (1 - dropped, _MEANING["<"])]

    def admit_sum(self, node: Node) -> None:
        if (terms := unrolled(node)) is not None:
            self.admit(terms)
            self.closed[node] = self.forth(terms)
            return
        index, term, first, last = node.args
        whole = first.is_whole and last.is_whole
        if not (whole and (total := polynomial_total(term, index, first, last))):
            raise _GapError("a sum needs a polynomial term and integer ends")
        for part in (term, first, last):
            self.admit(part)
        if not self.has_signs(last - first + 1, _NON_NEGATIVE):
            raise _GapError("the number of terms in a sum is not evidently non-negative")
        self.closed[node] = self.forth(total)

    def has_signs(self, node: Node, wanted: Signs) -> bool:
        possible = _ANY
        for signs in self.views(node):
            possible &= signs
            if possible <= wanted:
                return True
        return False

    def views(self, node: Node) -> Iterator[Signs]:
        """Yield bounds on the sign, the cheapest first."""
        yield self.signs(node)
        expression = self.forth(node)
        if is_zero(expression):
            yield _ZERO
        yield from self.root_rule(_expanded(expression))
        for rewrite in (_expanded, sympy.factor):
            try:
                yield self.signs(self.back(rewrite(expression)))
            except LimitError:
                continue

    def root_rule(self, expanded: Expression) -> Iterator[Signs]:
        """From y^2 <= c^2 r and c > 0 follows c sqrt(r) + y >= 0."""
        for part in sympy.Add.make_args(expanded):
            scale, root = part.as_coeff_Mul()
            if scale > 0 and root.is_Pow and root.exp == Fraction(1, 2):
                signs = self.known(scale**2 * root.base - (expanded - part) ** 2)
                if signs <= _NON_NEGATIVE:
                    yield signs | {1}

    def known(self, expression: Expression) -> Signs:
        """Return the signs that the facts give to an expression, scaled or shifted."""
        scale, shape = _normal(expression)
        result = _ANY
        for fact, signs in self.facts:
            fact_scale, fact_shape = _normal(fact)
            if shape == fact_shape and fact_scale:
                result &= _times(signs, frozenset({scale * fact_scale}))
            elif (rest := _expanded(expression) - _expanded(fact)).is_Rational:
                result &= _plus(signs, frozenset({int(sympy.sign(rest))}))
        return result

    def signs(self, node: Node) -> Signs:
        if node.ops.isdisjoint(("real", "integer")):
            try:
                return frozenset({reals.sign(value(node, {}))})
            except UndefinedError:
                return _ANY
        return self.known(self.forth(node)) & self.signs_by_form(node)

    def signs_by_form(self, node: Node) -> Signs:
        if node.op not in ("add", "mul", "pow", "min", "max"):
            return _ANY
        parts = [self.signs(arg) for arg in node.args]
        if node.op in ("add", "mul"):
            return functools.reduce(_plus if node.op == "add" else _times, parts)
        if node.op != "pow":
            pick = min if node.op == "min" else max
            return functools.reduce(
                lambda left, right: frozenset(pick(a, b) for a in left for b in right), parts
            )
        exponent = node.args[1]
        if exponent.op != "number":
            return parts[0] if parts[0] == {1} else _ANY
        if exponent.value == 0:
            return frozenset({1})
        odd = exponent.is_whole and exponent.value % 2
        return parts[0] if odd else frozenset(map(abs, parts[0]))


_expanded = functools.lru_cache(maxsize=4096)(sympy.expand)


def _normal(expression: Expression) -> tuple[int, Expression]:
    """Split into a sign and a shape that all rational multiples of the expression share."""
    scale, shape = _expanded(expression).as_content_primitive()
    side = int(sympy.sign(scale)) if shape != 0 else 0
    return (-side, -shape) if shape.could_extract_minus_sign() else (side, shape)
