"""Putting terms for variables and sequences, with no index captured.

The index of a range or a limit has a name that starts with #, and no other variable has.
"""

import functools
from collections.abc import Mapping
from typing import NamedTuple

from schedverify.formulas.language.tree import (
    BINDERS,
    ENTRIES,
    VARIABLES,
    Node,
    add,
    number,
    rebuild,
)

MAX_UNROLLED = 500


class RuleError(Exception):
    """A rule was used where it does not apply. The message says why."""


class Formula(NamedTuple):
    """What stands for a sequence: the value of `body` at its `indices`."""

    indices: tuple[Node, ...]
    body: Node


def is_index(variable: Node) -> bool:
    return variable.name.startswith("#")


def new_index(*nearby: Node) -> Node:
    """Return an index that is free in none of these."""
    taken = {variable.name for node in nearby for variable in node.free}
    name = next(name for k in range(len(taken) + 1) if (name := f"#{k + 1}") not in taken)
    return Node("integer", name=name)


def substitute(
    node: Node, values: Mapping[Node, Node], sequences: Mapping[str, Formula] | None = None
) -> Node:
    """Replace free variables and sequences, all at once. An integer stays an integer."""
    return _substituted(node, tuple(values.items()), tuple((sequences or {}).items()))


@functools.lru_cache(maxsize=200_000)
def _substituted(
    node: Node, pairs: tuple[tuple[Node, Node], ...], formulas: tuple[tuple[str, Formula], ...]
) -> Node:
    values = {variable: x for variable, x in pairs if variable in node.free}
    if not values and not formulas:
        return node
    if node.op in VARIABLES:
        return _typed(node, values.get(node, node))
    pairs = inside = tuple(values.items())
    if node.op in BINDERS:  # The ends stand outside the index's reach.
        index = renamed = node.args[0]
        if any(index in term.free for term in values.values()):
            renamed = new_index(*node.args[1:], *values.values())._replace(op=index.op)
        inside = tuple({**values, index: renamed}.items())
    args = tuple(
        _substituted(arg, pairs if k in (2, 3) else inside, formulas)
        for k, arg in enumerate(node.args)
    )
    if node.op in ENTRIES and (formula := dict(formulas).get(node.name)):
        indices, body = formula
        if len(indices) != len(args) or any(map(is_index, body.free - set(indices))):
            raise RuleError(f"the formula for {node.name} has the wrong indices")
        return _typed(node, substitute(body, dict(zip(indices, args, strict=True))))
    return rebuild(node, args)


def _typed(old: Node, new: Node) -> Node:
    if old.is_whole and not new.is_whole:
        raise RuleError(f"{old.name} is an integer, and what stands for it is not evidently one")
    return new


@functools.cache
def at(binder: Node, position: Node) -> Node:
    """Return the term of a sum, or the statement of an `all` or `any`, at one position."""
    return substitute(binder.args[1], {binder.args[0]: position})


def unrolled(total: Node) -> Node | None:
    """Write a short sum with fixed ends out in full."""
    first, last = total.args[2:4]
    fixed = all(end.op == "number" and end.is_whole for end in (first, last))
    if not fixed or last.value - first.value >= MAX_UNROLLED:
        return None
    return add(*(at(total, number(k)) for k in range(int(first.value), int(last.value) + 1)))
