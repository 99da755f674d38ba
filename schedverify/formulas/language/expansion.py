"""From the author's form to the engines' tree: names, types, sizes and shorthand."""

import difflib
import functools
from collections.abc import Mapping, Set
from fractions import Fraction
from typing import NamedTuple

from schedverify.errors import InputError
from schedverify.exact.numbers import brief
from schedverify.formulas.language.substitution import substitute
from schedverify.formulas.language.syntax import MAX_DEPTH
from schedverify.formulas.language.tree import (
    ENTRIES,
    STATEMENTS,
    Node,
    add,
    degree,
    multiply,
    number,
    power,
)

MAX_SIZE = 50_000
MAX_POWER = 1000
MAX_BITS = 13_000  # Python prints no integer much longer than this

_INFINITY = Node("name", name="oo")
_END = Node("name", name="#end")  # of a series' partial sums; no author can write this name
_INFINITIES = {_INFINITY: 1, Node("neg", (_INFINITY,)): -1}

Scope = Mapping[str, Node]


class _Argument(NamedTuple):
    """What a definition's parameter stands for: a text, and the indices that it could see."""

    form: Node
    bound: "_Bound"


# What the indices and parameters around a text stand for. Under "?k" stands the name of a `let`
# in whose text k might mean either the declared k or one of those.
_Bound = Mapping[str, Node | _Argument]


def definition(parameters: tuple[Node, ...], body: Node) -> Node:
    """Return the value in `lets` of a name with indices, such as `load[i]`."""
    return Node("definition", (body, *parameters))


def expand(form: Node, variables: Scope, lets: Scope, where: str, statement: bool | None) -> Node:
    """Return the tree of a statement, of a quantity, or with None of either.

    In `variables`, a sequence is an entry without indices.
    """
    return Expander(variables, lets).read(form, where, statement)


@functools.cache
def _highest_power(node: Node) -> float:
    inner = max(map(_highest_power, node.args), default=1)
    return inner * _height(node.args[1]) if node.op == "pow" else inner


def _height(exponent: Node) -> int:
    return max(abs(exponent.value.numerator), exponent.value.denominator)


def _absolute(term: Node) -> Node:
    return Node("max", (term, -term))


def _either(condition: Node, then: Node, otherwise: Node) -> Node:
    unless = Node("not", (condition,))
    return Node("or", (Node("and", (condition, then)), Node("and", (unless, otherwise))))


def _relation(sign: str, left: Node, right: Node) -> Node:
    if sign == "!=":
        return Node("not", (Node("==", (left, right)),))
    return Node(sign.replace(">", "<"), (right, left) if ">" in sign else (left, right))


def _with(bound: _Bound, names: _Bound) -> _Bound:
    return {key: x for key, x in bound.items() if key.lstrip("?") not in names} | dict(names)


def _is_itself(name: str, meaning: Node | _Argument | None) -> bool:
    """Say whether a parameter stands for the declared name that it hides, as n does in `f[n]`."""
    if isinstance(meaning, _Argument) and meaning.form == Node("name", name=name):
        return _is_itself(name, meaning.bound.get(name))
    return meaning is None


class Expander:
    """Reads formulas, and lists in `clashes` each name in them that has two readings.

    `inherited` names the definitions and variables that come from another file.
    """

    def __init__(self, variables: Scope, lets: Scope, inherited: Set[str] = frozenset()) -> None:
        self.variables = variables
        self.lets = lets
        self.inherited = inherited
        self.clashes: list[str] = []
        self.limits: dict[Node, bool] = {}  # whether each index around is that of a limit
        self.level = 0  # how many binders enclose the part being read

    def read(self, form: Node, where: str, statement: bool | None) -> Node:
        self.where, self.size = where, 0
        tree = self.typed(form, {}, 0, statement)
        if _highest_power(tree) > MAX_POWER:
            raise self.fail(f"nested exponents may multiply to at most {MAX_POWER}")
        return tree

    def fail(self, cause: str) -> InputError:
        return InputError(f"{self.where}: {cause}")

    def grow(self, *copies: Node) -> None:
        """Count one more part, or else these trees, which shorthand writes once more."""
        self.size += sum(1 for tree in copies for _ in tree.walk()) if copies else 1
        if self.size > MAX_SIZE:
            raise self.fail(f"written out in full, the expression has over {MAX_SIZE} parts")

    def unfolded(self, form: Node, bound: _Bound) -> tuple[Node, _Bound]:
        """Replace a defined name by its text, and a parameter by its argument."""
        while form.op in ("name", "entry"):
            meaning = bound.get(form.name)
            if isinstance(let := bound.get(f"?{form.name}"), Node):
                self.clashes.append(
                    f"{self.where}: in the definition of {let.name}, {form.name} may be the "
                    f"declared {form.name}, or the index {form.name} around the place where "
                    f"{let.name} is used; rename that index, or pass it to {let.name} as one"
                )
            if isinstance(meaning, _Argument) and form.op == "name":
                form, bound = meaning
            elif meaning is None and form.name in self.lets:
                text = self.lets[form.name]
                body, *parameters = text.args if text.op == "definition" else (text,)
                if len(parameters) != len(form.args):
                    raise self.fail(f"{brief(form.name)} takes {len(parameters)} indices")
                pairs = zip(parameters, form.args, strict=True)
                arguments = {name.name: _Argument(arg, bound) for name, arg in pairs}
                form, bound = body, _with(self.seen_by(form, bound), arguments)
            else:
                break
            self.grow()
        return form, bound

    def seen_by(self, let: Node, bound: _Bound) -> _Bound:
        """Return what the text of a definition sees of the names around its use.

        One without indices sees them all. One with indices sees only a limit's declared variable.
        """
        seen = {key: x for key, x in bound.items() if not let.args or key.startswith("?")}
        for name, meaning in bound.items():
            if name not in self.variables and name not in self.lets:
                continue
            if isinstance(meaning, _Argument):
                doubtful = not let.args and not _is_itself(name, meaning)
            elif self.limits[meaning]:
                seen[name], doubtful = meaning, False
            else:
                doubtful = bool(let.args) or {name, let.name} <= self.inherited
            if doubtful:
                seen.setdefault(f"?{name}", let)
        return seen

    def typed(self, form: Node, bound: _Bound, depth: int, statement: bool | None = False) -> Node:
        form, bound = self.unfolded(form, bound)
        self.grow()
        if depth > MAX_DEPTH:
            raise self.fail("the expression is nested too deeply")
        tree = self.tree(form, bound, depth + 1)
        if statement and tree.op not in STATEMENTS:
            raise self.fail("expected a statement such as x <= y, found a quantity")
        if statement is False and tree.op in STATEMENTS:
            raise self.fail("expected a quantity, found a statement")
        if max(tree.value.numerator.bit_length(), tree.value.denominator.bit_length()) > MAX_BITS:
            raise self.fail("a number is too large")
        return tree

    def tree(self, form: Node, bound: _Bound, depth: int) -> Node:
        match form.op:
            case "number":
                if any(form.name in names for names in (bound, self.variables, self.lets)):
                    raise self.fail(
                        f"a number such as 2e-1 is ambiguous where {form.name!r} is a name; "
                        f"write * before {form.name}, or write the number out, as in 0.2"
                    )
                return number(form.value)
            case "name" | "entry":
                named = self.variable(form.name, bound)
                if named.op in ENTRIES and not form.args:
                    raise self.fail(f"{brief(form.name)} is a sequence, and needs an index")
                if named.op not in ENTRIES and form.args:
                    raise self.fail(f"{brief(form.name)} is not a sequence")
                return named._replace(args=tuple(self.typed(x, bound, depth) for x in form.args))
            case "sum" if form.args[3] == _INFINITY:
                partial = form._replace(args=(*form.args[:3], _END))
                return self.binder(Node("limit", (partial, _END, _INFINITY)), bound, depth)
            case "sum" | "product" | "limit" | "all" | "any":
                return self.binder(form, bound, depth)
            case "max" | "min" if over_range := self.extreme(form, bound, depth):
                return over_range
            case "if":
                return self.choice(form, bound, depth)
            case "indicator":
                condition = self.typed(form.args[0], bound, depth, True)
                return Node("if", (condition, number(1), number(0)))
            case "implies":
                condition, result = (self.typed(arg, bound, depth, True) for arg in form.args)
                return Node("or", (Node("not", (condition,)), result))
            case "and" | "or" | "not":
                parts = [self.typed(arg, bound, depth, True) for arg in form.args]
                return Node(form.op, tuple(parts))
            case "chain" if form.name == "==" and form.args[1] in _INFINITIES:
                return self.divergence(form, bound, depth)
            case "chain" if form.name in ("==", "!="):
                left, right = self.alike(form.args, bound, depth)
                if left.op not in STATEMENTS:
                    return _relation(form.name, left, right)
                self.grow(left, right)
                results = (right, Node("not", (right,)))
                return _either(left, *(results if form.name == "==" else results[::-1]))
        return self.operation(form, [self.typed(arg, bound, depth) for arg in form.args])

    def alike(self, forms: tuple[Node, ...], bound: _Bound, depth: int) -> tuple[Node, Node]:
        """Read two statements, or two quantities."""
        first = self.typed(forms[0], bound, depth, None)
        return first, self.typed(forms[1], bound, depth, first.op in STATEMENTS)

    def choice(self, form: Node, bound: _Bound, depth: int) -> Node:
        condition = self.typed(form.args[0], bound, depth, True)
        then, otherwise = self.alike(form.args[1:], bound, depth)
        if then.op not in STATEMENTS:
            return Node("if", (condition, then, otherwise))
        self.grow(condition)
        return _either(condition, then, otherwise)

    def operation(self, form: Node, args: list[Node]) -> Node:
        signed = list(zip(form.name.split(), args[1:], strict=False))
        match form.op:
            case "terms":
                return add(args[0], *(-x if sign == "-" else x for sign, x in signed))
            case "factors":
                rest = (power(x, number(-1)) if sign == "/" else x for sign, x in signed)
                return multiply(args[0], *rest)
            case "chain":
                links = [_relation(sign, args[k], x) for k, (sign, x) in enumerate(signed)]
                return links[0] if len(links) == 1 else Node("and", tuple(links))
            case "neg":
                return -args[0]
            case "sqrt":
                return power(args[0], number(Fraction(1, 2)))
            case "abs":
                self.grow(args[0])
                return _absolute(args[0])
            case "ceil":
                return -Node("floor", (-args[0],))
            case "pow":
                if _height(args[1]) > MAX_POWER:
                    raise self.fail(f"an exponent's size may be at most {MAX_POWER}")
                return power(*args)
        return Node(form.op, tuple(args))

    def variable(self, name: str, bound: _Bound) -> Node:
        if meaning := bound.get(name) or self.variables.get(name):
            if isinstance(meaning, _Argument):
                raise self.fail(f"{brief(name)} is not a sequence")
            return meaning
        if name == "oo":
            raise self.fail(
                "oo may stand only as the end of a limit or sum, or in limit(...) == oo"
            )
        close = difflib.get_close_matches(name, [*self.variables, *self.lets], 1)
        hint = f"; did you mean {close[0]!r}?" if close else ""
        raise self.fail(f"{brief(name)} is not declared in reals, integers or [let]{hint}")

    def binder(self, form: Node, bound: _Bound, depth: int) -> Node:
        body, index, *ends = form.args
        if index.op != "name" or index == _INFINITY or index.name in self.lets:
            raise self.fail(f"the second argument of {form.op} must be a variable's name")
        if form.op == "limit" and ends != [_INFINITY]:
            raise self.fail("only limits at oo are supported: write limit(term, n, oo)")
        declared = self.variables.get(index.name)
        real = form.op == "limit" and declared is not None and declared.op == "real"
        self.level += 1
        variable = Node("real" if real else "integer", name=f"#{self.level}")
        self.limits[variable] = form.op == "limit"
        inner = _with(bound, {index.name: variable})
        term = self.typed(body, inner, depth, form.op in STATEMENTS)
        self.level -= 1
        if form.op == "limit":
            sums = (part for part in term.walk() if part.op in ("sum", "product"))
            if any(degree(end, variable) for part in sums for end in part.args[2:]):
                whole = variable._replace(op="integer")
                return Node("limit", (whole, substitute(term, {variable: whole})))
            return Node("limit", (variable, term))
        return Node(form.op, (variable, term, *(self.typed(end, bound, depth) for end in ends)))

    def extreme(self, form: Node, bound: _Bound, depth: int) -> Node | None:
        """Read `max(term, j, from, to)`, unless it is the largest of four numbers.

        It is short for the sum in which only the first largest term counts.
        """
        if len(form.args) != 4 or form.args[1].op != "name" or form.args[1].name in self.lets:
            return None
        name = form.args[1].name
        outer = bound.get(name) or self.variables.get(name)
        if isinstance(outer, Node) and outer.op != "integer":
            return None
        index, term, *ends = self.binder(form._replace(op="sum"), bound, depth).args
        entries = (x for x in (*form.args[0].walk(), *term.walk()) if x.op in ("entry", *ENTRIES))
        if outer and all({index, form.args[1]}.isdisjoint(entry.walk()) for entry in entries):
            if isinstance(outer, Node) and index in term.walk():
                self.clashes.append(
                    f"{self.where}: in {form.op}(..., {name}, ..., ...), {name} may be an index "
                    "or one of four numbers; rename the index, or reorder the numbers"
                )
            return None
        self.grow(*[term] * 4)
        other = Node("integer", name=f"#{MAX_DEPTH + self.level + 1}")
        pair = (substitute(term, {index: other}), term)[:: 1 if form.op == "max" else -1]
        tie = Node("or", (Node("<=", (index, other)), Node("<", pair)))
        first = Node("all", (other, Node("and", (Node("<=", pair), tie)), *ends))
        return Node("sum", (index, Node("if", (first, term, number(0))), *ends))

    def divergence(self, form: Node, bound: _Bound, depth: int) -> Node:
        """f tends to oo exactly when f/(1 + |f|) tends to 1."""
        limit = self.typed(form.args[0], bound, depth)
        if limit.op != "limit":
            raise self.fail("only a limit can equal oo")
        variable, term = limit.args
        squeezed = term * power(1 + _absolute(term), number(-1))
        return Node("==", (Node("limit", (variable, squeezed)), number(_INFINITIES[form.args[1]])))
