"""The expression tree that every engine reads, with all shorthand and `let` names expanded.

| op | args | value |
|---|---|---|
| `number` | | the number |
| `real`, `integer` | | the variable's name |
| `add`, `mul`, `min`, `max`, `and`, `or` | any number | |
| `pow`, `<`, `<=`, `==` | two | |
| `floor`, `exp`, `ln`, `factorial`, `not` | one | |
| `binomial` | integers n >= 0 and k; it is 0 unless 0 <= k <= n | |
| `real_entry`, `integer_entry` | the indices, which may be any integers | the sequence's name |
| `if` | condition, then, else; only the chosen one needs a value | |
| `all`, `any` | index, statement, first, last | |
| `sum` | index, term, first, last, then any guesses at the partial sum up to the index | |
| `product` | index, factor, first, last | |
| `limit` | variable, term | |
| `cases` | condition, value, ...; undefined where no condition holds | |
| `unsettled` | a value that we could not work out | why not |
"""

import functools
import math
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from schedverify.exact.numbers import Number, simplest

COMPARISONS = ("<", "<=", "==")
STATEMENTS = (*COMPARISONS, "and", "or", "not", "all", "any")
RANGES = ("sum", "product", "all", "any")
BINDERS = (*RANGES, "limit")
VARIABLES = ("real", "integer")
ENTRIES = ("real_entry", "integer_entry")

_nodes: dict[tuple[object, ...], "Node"] = {}


class Node:
    """A part of a formula. Equal trees are one object, so they hash and compare at no cost.

    `+`, `-` and `*` build larger trees. `ops` has every op in the tree, and `free` the variables
    that no range or limit in it binds. It `is_whole` if its form alone shows that its value, where
    there is one, is an integer.
    """

    __slots__ = ("args", "free", "is_whole", "name", "op", "ops", "value")
    op: str
    args: tuple["Node", ...]
    value: Number
    name: str
    ops: frozenset[str]
    free: frozenset["Node"]
    is_whole: bool

    def __new__(
        cls, op: str, args: tuple["Node", ...] = (), value: Number = 0, name: str = ""
    ) -> "Node":
        node = _nodes.get(key := (op, args, value, name))
        if node is None:
            node = super().__new__(cls)
            node.op, node.args, node.value, node.name = op, args, simplest(value), name
            free = [frozenset([node])] if op in VARIABLES else [arg.free for arg in args]
            if op in BINDERS:  # The index reaches the body and the guesses, and not the ends.
                free = [_union(free[1], *free[4:]) - free[0], *free[2:4]]
            node.free, node.ops = _union(*free), _union(frozenset([op]), *[x.ops for x in args])
            node.is_whole = _is_whole(node)
            node = _nodes.setdefault(key, node)
        return node

    def _replace(self, **changes: Any) -> "Node":
        own: Any = {"op": self.op, "args": self.args, "value": self.value, "name": self.name}
        return Node(**own | changes)

    def __reduce__(self) -> tuple[type["Node"], tuple[object, ...]]:
        return Node, (self.op, self.args, self.value, self.name)

    def __lt__(self, other: "Node") -> bool:
        return self.__reduce__()[1] < other.__reduce__()[1]

    def __repr__(self) -> str:
        return f"Node{self.__reduce__()[1]}"

    def __add__(self, other: "Node | Number") -> "Node":
        return add(self, other if isinstance(other, Node) else number(other))

    def __mul__(self, other: "Node | Number") -> "Node":
        return multiply(self, other if isinstance(other, Node) else number(other))

    def __radd__(self, other: Number) -> "Node":
        return number(other) + self

    def __rmul__(self, other: Number) -> "Node":
        return number(other) * self

    def __neg__(self) -> "Node":
        return -1 * self

    def __sub__(self, other: "Node | Number") -> "Node":
        return self + -other

    def __rsub__(self, other: Number) -> "Node":
        return other + -self

    @property
    def is_closed(self) -> bool:
        """Whether it depends on no variable and no sequence."""
        return not self.free and self.ops.isdisjoint(ENTRIES)

    @property
    def names(self) -> frozenset[str]:
        """The names of its variables, indices and sequences."""
        return _names(self)

    @property
    def slack(self) -> "Node":
        """The larger side of a comparison, less the smaller."""
        return self.args[1] - self.args[0]

    def walk(self, inside: bool = True) -> Iterator["Node"]:
        """Yield the tree and each of its parts. Unless `inside`, skip the bodies of ranges."""
        stack = [self]
        while stack:
            yield (node := stack.pop())
            stack.extend(
                reversed(node.args if inside or node.op not in BINDERS else node.args[2:4])
            )

    def conjuncts(self) -> list["Node"]:
        """Return the statements that `and` joins here."""
        return [x for arg in self.args for x in arg.conjuncts()] if self.op == "and" else [self]


@functools.cache
def _union(*sets: frozenset[Any]) -> frozenset[Any]:
    """Return the union. Few different ones occur, so the trees share them."""
    return frozenset().union(*sets)


@functools.cache
def _names(node: Node) -> frozenset[str]:
    return _union(*map(_names, node.args), frozenset([node.name]) - {""})


def _is_whole(node: Node) -> bool:
    match node.op:
        case "number":
            return isinstance(node.value, int)
        case "add" | "mul" | "min" | "max" | "if":
            return all(arg.is_whole for arg in node.args[node.op == "if" :])
        case "pow":
            return node.args[0].is_whole and whole_exponent(node, -1) >= 0
        case "sum" | "product":
            return node.args[1].is_whole
    return node.op in ("integer", "integer_entry", "floor", "factorial", "binomial")


def whole_exponent(node: Node, otherwise: int = 0) -> int:
    """Return the exponent of a power, where that is a fixed integer."""
    fixed = node.op == "pow" and node.args[1].op == "number" and node.args[1].is_whole
    return int(node.args[1].value) if fixed else otherwise


def number(value: Number) -> Node:
    return Node("number", (), value)


def add(*terms: Node) -> Node:
    if {term.op for term in terms} <= {"number"}:
        return number(sum(term.value for term in terms))
    return terms[0] if len(terms) == 1 else Node("add", terms)


def multiply(*factors: Node) -> Node:
    if {factor.op for factor in factors} <= {"number"}:
        return number(math.prod(factor.value for factor in factors))
    return factors[0] if len(factors) == 1 else Node("mul", factors)


def power(base: Node, exponent: Node) -> Node:
    whole = base.op == exponent.op == "number" and isinstance(exponent.value, int)
    if whole and (base.value or exponent.value >= 0) and -1000 <= exponent.value <= 1000:
        return number(Fraction(base.value) ** int(exponent.value))
    return Node("pow", (base, exponent))


def rebuild(node: Node, args: tuple[Node, ...]) -> Node:
    """Return the node on new arguments, with arithmetic on numbers carried out."""
    match node.op:
        case "add":
            return add(*args)
        case "mul":
            return multiply(*args)
        case "pow":
            return power(*args)
    return Node(node.op, args, node.value, node.name)


@functools.cache
def degree(node: Node, variable: Node) -> float:
    """Bound the degree in one variable. It is infinite unless the form is a polynomial's."""
    if node == variable:
        return 1
    degrees = [degree(arg, variable) for arg in node.args]
    if not any(degrees):
        return 0
    if node.op in ("add", "mul"):
        return max(degrees) if node.op == "add" else sum(degrees)
    return degrees[0] * whole_exponent(node) if whole_exponent(node) > 0 else math.inf
