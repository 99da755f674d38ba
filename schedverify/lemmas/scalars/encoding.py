"""Statements about scalars as plain arithmetic, with a variable in place of each other part.

An encoding errs on one side only: each real point extends to a model of `facts`. So `unsat` is
final, while a model is a mere proposal, to be checked by `evaluation`.
"""

import functools
import itertools
import math

from schedverify.formulas.analysis.known_sums import telescoped, telescopes, whole_ends
from schedverify.formulas.language.substitution import at, unrolled
from schedverify.formulas.language.tree import (
    Node,
    add,
    multiply,
    number,
    power,
    rebuild,
    whole_exponent,
)
from schedverify.lemmas.kernel.definedness import defined
from schedverify.lemmas.kernel.logic import (
    ONE,
    ZERO,
    between,
    both,
    either,
    implies,
    negation,
    only_if,
)
from schedverify.lemmas.kernel.queries import Mode, Query
from schedverify.lemmas.scalars import laws

_MOST_TERMS = 100
_UNREAD = ("sum", "exp", "ln", "factorial", "binomial", "limit", "unsettled")


def has_value(node: Node) -> Node:
    return defined(_written_out(node), exact=True)


@functools.cache
def is_true(statement: Node, true: bool = True) -> Node:
    """Return the statement that this one has a value, and holds; or unless `true`, that it fails.

    One false part settles an `and`, and one true part an `or`, whether or not the rest has a value.
    """
    if statement.op == "not":
        return is_true(statement.args[0], not true)
    if statement.op in ("and", "or"):
        join = both if (statement.op == "and") == true else either
        return join(*(is_true(part, true) for part in statement.args))
    return both(has_value(statement), statement if true else negation(statement))


@functools.cache
def _written_out(node: Node) -> Node:
    """Write short sums out in full, and the cases of a limit as choices."""
    if node.ops.isdisjoint(("sum", "cases")):
        return node
    if node.op == "sum" and (terms := unrolled(node)) is not None:
        return _written_out(terms)
    args = tuple(map(_written_out, node.args))
    if node.op != "cases":
        return node._replace(args=args)
    choice = power(ZERO, number(-1))  # Where no condition holds, there is no value.
    for condition, result in zip(args[-2::-2], args[::-2], strict=True):
        choice = Node("if", (is_true(condition), result, choice))
    return choice


def _is_long_power(node: Node) -> bool:
    """Whether it is a power of a sum that should not be multiplied out."""
    count = abs(whole_exponent(node))
    terms = len(node.args[0].args) if count and node.args[0].op == "add" else 1
    return math.comb(terms + count - 1, count) > _MOST_TERMS


class Encoding:
    """`stand_ins` lists the parts of which the `facts` tell only some of the truth."""

    def __init__(self) -> None:
        self.facts: list[Node] = []
        self.stand_ins: list[Node] = []
        self._plain: dict[Node, Node] = {}
        self._numbers = itertools.count()

    def query(self, statement: Node, mode: Mode, cleared: bool = False) -> Query:
        """Ask whether a statement can hold. `cleared` multiplies the denominators out."""
        statements = [self.plain(statement), *self.facts]
        return Query([prepared(each, cleared) for each in statements], mode)

    def law(self, statement: Node) -> Node:
        """Return the fact that a statement is true wherever it is defined."""
        return self.plain(negation(is_true(statement, False)))

    def plain(self, node: Node) -> Node:
        """Return a formula in the kernel's arithmetic that equals this one, where it is defined."""
        node = _written_out(node)
        if node not in self._plain:
            if node.op == "pow" and node.args[1].op != "number":
                self._add_power(node)
            elif node.op in ("if", "all", *_UNREAD):
                self._add_unknown(node)
            elif node.op == "floor" and not node.args[0].is_whole:
                self._add_floor(node)
            elif _is_long_power(node):
                base = self._fresh("base", node.args[0].is_whole)
                self._plain[node] = power(base, node.args[1])
                self.facts.append(self.law(Node("==", (base, node.args[0]))))
            else:
                self._plain[node] = rebuild(node, tuple(map(self.plain, node.args)))
        return self._plain[node]

    def _fresh(self, stem: str, whole: bool) -> Node:
        return Node("integer" if whole else "real", name=f"{stem}'{next(self._numbers)}'")

    def _add_unknown(self, node: Node) -> None:
        unknown = self._fresh(node.op, node.is_whole)
        self._plain[node] = Node("<", (ZERO, unknown)) if node.op == "all" else unknown
        if node.op == "all":  # It is true, or else it fails at some position.
            position = self._fresh("index", True)
            inside = between(node.args[2], position, node.args[3])
            self.facts.append(self.plain(either(node, both(inside, negation(at(node, position))))))
        elif node.op == "if":
            test, then, otherwise = node.args
            for case, result in (test, then), (negation(test), otherwise):
                self.facts.append(self.law(implies(case, Node("==", (node, result)))))
        else:
            for arg in node.args if node.op not in ("sum", "limit", "unsettled") else ():
                self.plain(arg)
            earlier, self.stand_ins = self.stand_ins, [*self.stand_ins, node]
            if node.op == "sum":
                self._add_sum(node, earlier)
            self.facts.extend([self.law(law) for law in laws.standard_laws(node, earlier)])

    def _add_power(self, node: Node) -> None:
        """Write b^(2n + 1) as (b^n)^2 b, which is right for whole exponents and b other than 0."""
        base, exponent = node.args
        factors = exponent.args if exponent.op == "mul" else ()
        small = [k for k, x in enumerate(factors) if x.op == "number" and -20 <= x.value <= 20]
        if exponent.is_whole and exponent.op == "add":
            split = multiply(*(power(base, part) for part in exponent.args))
        elif exponent.is_whole and small:
            rest = multiply(*factors[: small[0]], *factors[small[0] + 1 :])
            split = power(power(base, rest), factors[small[0]])
        else:
            return self._add_unknown(node)
        if base.op != "number" or base == ZERO:
            split = Node(
                "if",
                (Node("==", (base, ZERO)), only_if(Node("==", (exponent, ZERO)), ONE), split),
            )
        self._plain[node] = self.plain(split)
        return self.stand_ins.append(node)

    def _add_floor(self, node: Node) -> None:
        """Take out an integer near the argument, so that the rest has a small floor."""
        argument = node.args[0]
        bulk = ZERO if argument.op == "real" else self.plain(laws.whole_part(argument))
        self._plain[node] = bulk + Node("floor", (self.plain(argument) - bulk,))
        self.facts.extend([self.law(law) for law in laws.laws_of_floor(node)])

    def _add_sum(self, total: Node, earlier: list[Node]) -> None:
        index, term, *_ = total.args
        (first, last), guesses = whole_ends(total), total.args[4:]

        def if_each(statement: Node, result: Node) -> Node:
            return implies(Node("all", (index, is_true(statement), first, last)), result)

        cases = [
            if_each(telescopes(total, guess), Node("==", (total, telescoped(total, guess))))
            for guess in guesses
        ]
        cases.append(if_each(Node("<=", (ZERO, term)), Node("<=", (ZERO, total))))
        cases.append(if_each(Node("<=", (term, ZERO)), Node("<=", (total, ZERO))))
        self.facts.extend([self.law(law) for law in laws.laws_of_last_terms(total, earlier)])
        empty = both(Node("<", (last, first)), Node("==", (total, ZERO)))
        has_ends = has_value(Node("sum", (index, ZERO, *total.args[2:4])))
        filled = both(Node("<=", (first, last)), *cases)
        self.facts.append(self.plain(implies(has_ends, either(empty, filled))))


@functools.cache
def prepared(statement: Node, cleared: bool, true: bool = True) -> Node:
    """Restate that a plain statement is true, or false, in the form that suits Z3.

    An integer below 0 is at most -1, which still tells something where integers are read as reals.
    """
    if statement.op == "not":
        return prepared(statement.args[0], cleared, not true)
    if statement.op in ("and", "or"):
        parts = tuple(prepared(part, cleared, true) for part in statement.args)
        return Node("and" if (statement.op == "and") == true else "or", parts)
    top, bottom = as_fraction(statement.slack) if cleared else (statement.slack, ONE)

    def positive(x: Node) -> Node:
        return Node("<=", (ONE, x)) if statement.slack.is_whole else Node("<", (ZERO, x))

    above, below = (
        either(both(positive(bottom), positive(x)), both(positive(-bottom), positive(-x)))
        for x in (top, -top)
    )
    zero = Node("==", (top, ZERO))
    if statement.op == "==":
        return zero if true else either(above, below)
    if (statement.op == "<") == true:
        return above if true else below
    if bottom == ONE:
        return Node("<=", (ZERO, top if true else -top))
    return either(above if true else below, zero)


@functools.cache
def as_fraction(node: Node) -> tuple[Node, Node]:
    """Return a numerator and a denominator, which is not 0 where the quantity has a value."""
    if node.op == "pow" and node.args[1].value < 0:
        return as_fraction(power(node.args[0], -node.args[1]))[::-1]
    if node.op not in ("add", "mul") and not whole_exponent(node):
        return node, ONE
    parts = list(map(as_fraction, node.args))
    tops, bottoms = zip(*parts, strict=True)
    if node.op == "pow":
        return power(tops[0], tops[1]), power(bottoms[0], tops[1])
    if node.op == "mul":
        return multiply(*tops), multiply(*(x for x in bottoms if x != ONE))
    common = [x for x in dict.fromkeys(bottoms) if x != ONE]
    scaled = (multiply(top, *(x for x in common if x != bottom)) for top, bottom in parts)
    return add(*scaled), multiply(*common)
