"""A statement that is enough for a formula to have a value."""

import functools

from schedverify.formulas.language.tree import ENTRIES, Node
from schedverify.lemmas.kernel.logic import TRUE, ZERO, both, either, implies, negation


@functools.cache
def defined(node: Node, exact: bool = False) -> Node:
    """Return the condition, which is `TRUE` itself where the form alone shows it.

    Unless it is `exact`, it takes the parts of an `and` or an `or` in one order, which is shorter.
    """
    parts = [defined(arg, exact) for arg in node.args]
    match node.op:
        case "and" | "or" if exact and both(*parts) != TRUE:
            decisive = node.args if node.op == "or" else map(negation, node.args)
            return either(both(*parts), *map(both, parts, decisive))
        case "and" | "or":
            # A part needs a value only if those before it leave the answer open.
            pairs = sorted(zip(parts, node.args, strict=True), key=lambda pair: pair[0] != TRUE)
            condition = TRUE
            for needs, part in reversed(pairs):
                still_open = part if node.op == "and" else negation(part)
                condition = both(needs, implies(still_open, condition))
            return condition
        case "if":
            test = node.args[0]
            return both(parts[0], implies(test, parts[1]), implies(negation(test), parts[2]))
        case "sum" | "product" | "all" | "any":
            index, _, *ends = node.args[:4]
            inside = TRUE if parts[1] == TRUE else Node("all", (index, parts[1], *ends))
            return both(*parts[2:4], *map(_whole, ends), inside)
        case "limit" | "unsettled":  # Nothing is known, so this is the sign of an unknown number.
            return Node("<", (ZERO, Node("unsettled", (node,))))
        case "pow":
            return both(*parts, _power(*node.args))
        case "ln":
            return both(*parts, Node("<", (ZERO, node.args[0])))
        case "factorial" | "binomial":
            return both(*parts, *map(_whole, node.args), Node("<=", (ZERO, node.args[0])))
    return both(*parts, *map(_whole, node.args if node.op in ENTRIES else ()))


def _whole(node: Node) -> Node:
    return TRUE if node.is_whole else Node("==", (node, Node("floor", (node,))))


def _power(base: Node, exponent: Node) -> Node:
    if base.op == "number" and base.value > 0:
        return TRUE
    if exponent.op == "number" and exponent.is_whole and exponent.value >= 0:
        return TRUE
    if exponent.op == "number":
        sign = Node("<" if exponent.value < 0 else "<=", (ZERO, base))
        return negation(Node("==", (base, ZERO))) if exponent.is_whole else sign
    return either(
        Node("<", (ZERO, base)),
        both(Node("==", (base, ZERO)), Node("<=", (ZERO, exponent))),
        both(Node("<", (base, ZERO)), _whole(exponent)),
    )
