"""Reading a formula's sums, to see which rules are worth applying to them."""

from typing import NamedTuple

from schedverify.formulas.language.substitution import at, new_index
from schedverify.formulas.language.tree import BINDERS, Node, multiply, number
from schedverify.lemmas.kernel.logic import FALSE, ONE, TRUE, negation, only_if
from schedverify.lemmas.kernel.rules import Theory
from schedverify.lemmas.kernel.terms import Term, quantity


class Part(NamedTuple):
    """One summand of a quantity: `factor` times the sum `total`, or `factor` alone."""

    factor: Node
    total: Node | None

    @property
    def value(self) -> Node:
        return self.factor * self.total if self.total else self.factor


def parts(node: Node) -> list[Part]:
    """Write a quantity as a linear combination of sums. Of a product of sums, the last is kept."""
    if node.op == "sum":
        return [Part(ONE, node)]
    found: list[Part] = []
    if node.op == "add":
        found = [part for arg in node.args for part in parts(arg)]
    elif node.op == "pow" and node.args[1] == number(2):
        found = parts(Node("mul", node.args[:1] * 2))
    elif node.op == "if":
        test = node.args[0]
        for condition, branch in zip((test, negation(test)), node.args[1:], strict=True):
            found += [Part(only_if(condition, factor), total) for factor, total in parts(branch)]
    elif node.op == "mul":
        for k, arg in enumerate(node.args):
            if any(part.total for part in parts(arg)):
                others = (*node.args[:k], *node.args[k + 1 :])
                found = [Part(multiply(*others, factor), total) for factor, total in parts(arg)]
    return found if any(part.total for part in found) else [Part(node, None)]


def span(binder: Node) -> tuple[Term, Term]:
    """Return a key that equal ranges share."""
    return quantity(binder.args[2]), quantity(binder.args[3])


def nested(total: Node, part: Part) -> Node | None:
    """Return one part of a sum's term as a double sum, if the two sums can be exchanged."""
    outer, _, *ends = total.args
    if not part.total or any(outer in end.free for end in part.total.args[2:]):
        return None
    inner = new_index(outer, part.value)
    term = part.factor * at(part.total, inner)
    return Node("sum", (outer, Node("sum", (inner, term, *part.total.args[2:])), *ends))


def exchanges(theory: Theory, total: Node) -> list[Node]:
    doubles = (nested(total, part) for part in parts(total.args[1]))
    return [theory.exchange(double) for double in doubles if double]


def picks(theory: Theory, total: Node) -> list[Node]:
    """Apply `pick` to each part of the term that is multiplied by [index == position]."""
    index, term, *ends = total.args
    for test in (x for x in term.walk(inside=False) if x.op == "==" and index in x.args):
        position = test.args[test.args[0] == index]
        if position.is_whole and index not in position.free:
            there, elsewhere = replaced(term, test, TRUE), replaced(term, test, FALSE)
            extra = Node("sum", (index, there - elsewhere, *ends))
            rest = Node("sum", (index, elsewhere, *ends))
            return [theory.pick(extra, position), *picks(theory, rest)]
    return []


def replaced(node: Node, old: Node, new: Node) -> Node:
    """Replace a part of a formula, wherever it stands outside a range."""
    if node == old:
        return new
    kept = node.args[:2] if node.op in BINDERS else ()
    changed = (replaced(arg, old, new) for arg in node.args[len(kept) :])
    return node._replace(args=(*kept, *changed))
