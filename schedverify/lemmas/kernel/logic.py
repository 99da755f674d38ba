"""Building statements."""

from schedverify.formulas.language.tree import Node, number

TRUE, FALSE = Node("and"), Node("or")
ZERO, ONE = number(0), number(1)


def both(*parts: Node) -> Node:
    kept = tuple([part for part in parts if part is not TRUE])
    return kept[0] if len(kept) == 1 else Node("and", kept)


def either(*parts: Node) -> Node:
    return Node("or", parts)


def negation(part: Node) -> Node:
    return part.args[0] if part.op == "not" else Node("not", (part,))


def implies(condition: Node, result: Node) -> Node:
    return result if TRUE in (condition, result) else either(Node("not", (condition,)), result)


def between(first: Node, position: Node, last: Node) -> Node:
    return both(Node("<=", (first, position)), Node("<=", (position, last)))


def only_if(condition: Node, term: Node) -> Node:
    """Return the quantity that is `term` where the condition holds, and 0 elsewhere."""
    return Node("if", (condition, term, ZERO))
