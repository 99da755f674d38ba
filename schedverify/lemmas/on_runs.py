"""A lemma's own formulas, evaluated exactly and quickly on the values that describe one run.

A hunt evaluates them thousands of times, so they are compiled to Python. Wherever that code meets
a missing entry or an undefined value, `values.evaluation` decides what the formula means.
"""

import functools
import math
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any

from schedverify.errors import InputError, LimitError
from schedverify.exact.numbers import Number, brief, simplest
from schedverify.formulas.language.tree import (
    COMPARISONS,
    ENTRIES,
    RANGES,
    STATEMENTS,
    VARIABLES,
    Node,
    multiply,
    number,
    whole_exponent,
)
from schedverify.formulas.values.evaluation import (
    FUNCTIONS,
    Point,
    UndefinedError,
    entry_name,
    holds,
    points_in,
    value,
)
from schedverify.lemmas.files.lemma import Lemma
from schedverify.lemmas.kernel.definedness import defined
from schedverify.lemmas.kernel.logic import TRUE, only_if

LONGEST_RANGE = 3000

_JOINED = {"add": "+", "mul": "*", "and": "and", "or": "or", **{op: op for op in COMPARISONS}}


class Table(dict[tuple[int, ...], Number]):
    """The entries of one sequence. It is not changed once it is read, so it can be hashed."""

    @functools.cached_property
    def _hash(self) -> int:
        return hash(tuple([x.numerator for x in self.values()]))  # A fraction's own is slow.

    @functools.cached_property
    def largest_size(self) -> Number:
        """The largest absolute value of an entry."""
        return max(max(self.values(), default=0), -min(self.values(), default=0))

    def __hash__(self) -> int:  # type: ignore[override]
        return self._hash


Values = dict[str, Number | Table]


class Reader:
    """Reads descriptions: each name that the lemma mentions needs exact values of its type."""

    def __init__(self, lemma: Lemma, where: str) -> None:
        names = lemma.premise.names | lemma.goal.names
        self.declared = [one for one in (*lemma.variables, *lemma.sequences) if one.name in names]
        self._where = where

    def __call__(self, description: object, known: dict[Node, Any] | None = None) -> Values:
        """Return the values of one description. `known` keeps them for the next lemma."""
        if not isinstance(description, Mapping):
            raise InputError(f"{self._where}: a description is a dict, found {brief(description)}")
        known = {} if known is None else known
        known |= {one: self._read(one, description) for one in self.declared if one not in known}
        return {one.name: known[one] for one in self.declared}

    def _read(self, declared: Node, description: Mapping[str, object]) -> Number | Table:
        if declared.name not in description:
            raise self._error(f"the description of a run lacks {brief(declared.name)}")
        table, is_sequence = Table(), declared.op in ENTRIES
        _add_entries(table, description[declared.name], ())
        if (() in table) if is_sequence else list(table) != [()]:
            wanted = "a list or a dict" if is_sequence else "a number"
            raise self._error(f"{declared.name} must be {wanted}")
        for indices, x in [(indices, x) for indices, x in table.items() if type(x) is not int]:
            is_exact = isinstance(x, Fraction | int)
            if not is_exact or (x.denominator != 1 and declared.op.startswith("integer")):
                name = entry_name(declared.name, indices) if indices else declared.name
                if is_exact:
                    raise self._error(f"{name} is {x}, but is declared an integer")
                raise self._error(f"{name} is {brief(x)}, which is not an exact number")
            table[indices] = simplest(x)
        return table if is_sequence else table[()]

    def _error(self, cause: str) -> InputError:
        return InputError(f"{self._where}: {cause}")


def _add_entries(table: Table, given: Any, indices: tuple[int, ...]) -> None:
    if isinstance(given, list | tuple | range):
        keys, items = _keys(indices, len(given)), given
    elif isinstance(given, Mapping):
        keys = [indices + (key if isinstance(key, tuple) else (key,)) for key in given]
        items = list(given.values())
    else:
        table[indices] = given
        return
    if {int, Fraction}.issuperset(map(type, items)):
        table.update(zip(keys, items, strict=True))
    else:
        for key, item in zip(keys, items, strict=True):
            _add_entries(table, item, key)


@functools.lru_cache(maxsize=4096)
def _keys(indices: tuple[int, ...], count: int) -> list[tuple[int, ...]]:
    return [(*indices, position) for position in range(1, count + 1)]


@functools.lru_cache(maxsize=4096)
def compiled(
    formulas: tuple[Node, ...], within: tuple[Node, ...] = (), is_hasty: bool = False
) -> Callable[[Values], list[tuple[Any, ...]]]:
    """Return a function that lists the formulas' values at each place where they are asserted.

    `within` leads to those places: an `all` ranges over its index, and a `not` is a condition that
    the place must fail. It raises `UndefinedError` or `LimitError` where a formula has no value.
    If it `is_hasty`, any missing entry counts as that, even one that would not matter.
    """
    writer, loops, indices = _Writer((*within, *formulas)), "", list[str]()
    for step in within:
        if step.op == "all":
            loops += writer.loop(step, indices)
            indices = [*indices, step.args[0].name]
        else:
            loops += f" if {writer.write(step, indices)}"
    row = "".join(f"{writer.write(formula, indices)}, " for formula in formulas)
    names = sorted(writer.free)
    # Only our own operators and numbered names go into the source, and no text of the file's.
    source = [f"def rows({', '.join(map(writer.name, names))}):", *writer.shared]
    scope: dict[str, Any] = {**_HELPERS, **writer.numbers}
    exec("\n    ".join([*source, f"return [({row}) for _ in (0,){loops}]"]), scope)

    @functools.lru_cache(maxsize=512)  # The lemmas of one paper share their assumptions and runs.
    def rows(*given: Number | Table) -> Any:
        try:
            return scope["rows"](*given)
        except (KeyError, TypeError, ZeroDivisionError, UndefinedError):
            if is_hasty:
                raise UndefinedError("a part of the formula has no value") from None
        point = dict[str, Number]()
        for name, x in zip(names, given, strict=True):
            point |= {entry_name(name, k): x[k] for k in x} if isinstance(x, Table) else {name: x}
        return list(_interpreted(formulas, within, point))

    return lambda values: rows(*[values[name] for name in names])


def _interpreted(
    formulas: tuple[Node, ...], within: tuple[Node, ...], point: Point
) -> Iterator[tuple[Any, ...]]:
    if not within:
        yield tuple((holds if x.op in STATEMENTS else value)(x, point) for x in formulas)
    elif within[0].op == "all":
        for inner in points_in(within[0], point):
            yield from _interpreted(formulas, within[1:], inner)
    elif holds(within[0], point):
        yield from _interpreted(formulas, within[1:], point)


def as_predicate(statement: Node, is_hasty: bool = False) -> Callable[[Values], bool]:
    """Return a function that says whether a statement holds. One with no value does not."""
    rows = compiled((statement,), (), is_hasty)

    def test(values: Values) -> bool:
        try:
            return bool(rows(values)[0][0])
        except UndefinedError:
            return False

    return test


class _Writer:
    """Writes formulas as Python. A range or a costly function is `shared` by all its uses."""

    def __init__(self, formulas: Sequence[Node]) -> None:
        self._uses = Counter(part for formula in formulas for part in formula.walk())
        self.numbers: dict[str, Number] = {}
        self.shared: list[str] = []
        self.free: set[str] = set()
        self._names: dict[object, str] = {}

    def name(self, key: object) -> str:
        return self._names.setdefault(key, f"x{len(self._names)}")

    def loop(self, binder: Node, indices: Sequence[str]) -> str:
        first, last = (self.write(end, indices) for end in binder.args[2:4])
        return f" for {self.name(binder.args[0].name)} in span({first}, {last})"

    def write(self, node: Node, indices: Sequence[str]) -> str:
        if node.op not in (*RANGES, "pow", "exp", "ln") or whole_exponent(node) > 0:
            return self._expression(node, indices)
        outer = [name for name in dict.fromkeys(indices) if name in node.names]
        if len(outer) == len(indices) and self._uses[node] == 1:
            return self._expression(node, indices)
        key, listed = (node, *outer), "".join(f"{self.name(name)}, " for name in outer)
        if key not in self._names:
            body = self._expression(node, outer)
            self.shared.append(f"{self.name(key)} = keep(lambda {listed}: {body})")
        return f"{self.name(key)}({listed})"

    def _expression(self, node: Node, indices: Sequence[str]) -> str:
        op = node.op
        if op in RANGES:
            term = self.write(node.args[1], [*indices, node.args[0].name])
            cases = term + self.loop(node, indices)
            return f"sum([{cases}])" if op == "sum" else f"{op}({cases})"
        if op == "number":
            self.numbers[self.name(node)] = node.value
            return self.name(node)
        if op == "mul" and _is_bracket(node.args[0]) and defined(node) is TRUE:
            return self._expression(
                only_if(node.args[0].args[0], multiply(*node.args[1:])), indices
            )
        args = [self.write(arg, indices) for arg in node.args]
        if op in (*VARIABLES, *ENTRIES):
            self.free |= {node.name}.difference(indices)
            return self.name(node.name) + (f"[{', '.join(args)},]" if args else "")
        if op == "if":
            return f"({args[1]} if {args[0]} else {args[2]})"
        if op == "not":
            return f"(not {args[0]})"
        if op in _JOINED:
            return "(" + f" {_JOINED[op]} ".join(args or [str(op == "and")]) + ")"
        if whole_exponent(node) == 2:
            return f"product([{args[0]}] * 2)"
        return f"{op}_of({', '.join(args)})"


def _is_bracket(node: Node) -> bool:
    return node.op == "if" and node is only_if(node.args[0], number(1))


@functools.lru_cache(maxsize=4096)
def _span(first: Number, last: Number) -> range:
    if last - first >= LONGEST_RANGE:
        raise LimitError(f"a range has more than {LONGEST_RANGE} indices")
    if first != int(first) or last != int(last):
        raise UndefinedError("an end of a range is not an integer")
    return range(int(first), int(last) + 1)


_HELPERS: dict[str, object] = {f"{op}_of": function for op, function in FUNCTIONS.items()}
_HELPERS |= {"keep": functools.cache, "span": _span, "product": math.prod}
