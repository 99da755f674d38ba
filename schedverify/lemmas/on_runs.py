"""A lemma's own formulas, evaluated exactly and quickly on the values that describe one run.

A hunt evaluates them thousands of times, so they are compiled to Python. Wherever that code meets
a missing entry or an undefined value, `values.evaluation` decides what the formula means.
"""

import functools
import itertools
import math
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from typing import Any

from schedverify.errors import InputError, LimitError
from schedverify.exact.numbers import Number, brief, simplest
from schedverify.formulas.language.tree import COMPARISONS, ENTRIES, STATEMENTS, Node
from schedverify.formulas.values.evaluation import UndefinedError, entry_name, holds, value
from schedverify.lemmas.files.lemma import Lemma

LONGEST_RANGE = 3000

_NO_QUICK_VALUE = (KeyError, TypeError, ZeroDivisionError, UndefinedError)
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


def mentioned(formula: Node) -> frozenset[str]:
    return formula.names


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
        for indices, x in table.items():
            if type(x) is not int:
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
        for position, item in enumerate(given, 1):
            if type(item) is int or type(item) is Fraction:
                table[*indices, position] = item
            else:
                _add_entries(table, item, (*indices, position))
    elif type(given) is not int and isinstance(given, Mapping):
        for key, item in given.items():
            _add_entries(table, item, (*indices, *(key if isinstance(key, tuple) else (key,))))
    else:
        table[indices] = given


@functools.lru_cache(maxsize=4096)
def compiled(
    formulas: tuple[Node, ...], within: tuple[Node, ...] = (), is_hasty: bool = False
) -> Callable[[Values], list[tuple[Any, ...]]]:
    """Return a function that lists the formulas' values at each place where they are asserted.

    `within` leads to those places: an `all` ranges over its index, and a `not` is a condition that
    the place must fail. It raises `UndefinedError` or `LimitError` where a formula has no value.
    If it `is_hasty`, any missing entry counts as that, even one that would not matter.
    """
    names, quick = _function(formulas, within, is_guarded=False)

    @functools.lru_cache(maxsize=512)  # The lemmas of one paper share their assumptions and runs.
    def rows(*given: Number | Table) -> Any:
        try:
            return quick(None, *given)
        except _NO_QUICK_VALUE:
            if is_hasty:
                raise UndefinedError("a part of the formula has no value") from None
            guarded = _function(formulas, within, is_guarded=True)[1]
            return guarded(dict(zip(names, given, strict=True)), *given)

    return lambda values: rows(*[values[name] for name in names])


@functools.lru_cache(maxsize=4096)
def _function(
    formulas: tuple[Node, ...], within: tuple[Node, ...], is_guarded: bool
) -> tuple[list[str], Any]:
    """Return the names that the formulas need, and their rows as a function of those values."""
    writer, loops, indices = _Writer(is_guarded), "", list[str]()
    for step in within:
        if step.op == "all":
            first, last = (writer.guarded(end, indices) for end in step.args[2:4])
            indices = [*indices, step.args[0].name]
            loops += f" for {writer.name(indices[-1])} in span({first}, {last})"
        else:
            loops += f" if {writer.guarded(step, indices)}"
    row = "".join(f"{writer.guarded(formula, indices)}, " for formula in formulas)
    names = sorted(writer.free)
    # Only our own operators and numbered names go into the source, and no text of the file's.
    source = [f"def rows(values, {', '.join(map(writer.name, names))}):", *writer.functions]
    source.append(f"    return [({row}) for _ in (0,){loops}]")
    scope = {**_HELPERS, "kept": writer.kept}
    exec("\n".join(source), scope)
    return names, scope["rows"]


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
    """Writes formulas as Python. A sum or a quantifier becomes a function that keeps its values."""

    def __init__(self, is_guarded: bool) -> None:
        self._is_guarded = is_guarded
        self.kept: list[object] = []
        self.functions: list[str] = []
        self.free: set[str] = set()
        self._names: dict[object, str] = {}

    def name(self, key: object) -> str:
        return self._names.setdefault(key, f"x{len(self._names)}")

    def guarded(self, node: Node, indices: Sequence[str]) -> str:
        quick = self._write(node, indices)
        if not self._is_guarded:
            return quick
        bound = ", ".join(f"{self._keep(index)}: {self.name(index)}" for index in indices)
        return f"guarded(lambda: {quick}, {self._keep(node)}, values, {{{bound}}})"

    def _keep(self, value: object) -> str:
        self.kept.append(value)
        return f"kept[{len(self.kept) - 1}]"

    def _write(self, node: Node, indices: Sequence[str]) -> str:
        op = node.op
        if op in ("sum", "product", "all", "any"):
            return self._range(node, indices)
        if op == "number":
            return f"({node.value:#x})" if type(node.value) is int else self._keep(node.value)
        args = [self._write(arg, indices) for arg in node.args]
        if op in ("real", "integer", *ENTRIES):
            self.free |= {node.name}.difference(indices)
            return self.name(node.name) + (f"[{', '.join(args)},]" if args else "")
        if op == "if":
            return f"({args[1]} if {args[0]} else {args[2]})"
        if op == "not":
            return f"(not {args[0]})"
        if op in ("and", "or") and not args:
            return str(op == "and")
        if op not in ("and", "or") and not _is_rational(node):
            return f"exactly({self._keep(node)}, {', '.join(args)})"
        if op in _JOINED:
            return "(" + f" {_JOINED[op]} ".join(args) + ")"
        return f"{op}_of({', '.join(args)})"

    def _range(self, node: Node, indices: Sequence[str]) -> str:
        index, body, first, last = node.args[:4]
        outer = [name for name in dict.fromkeys(indices) if name in node.names]
        is_new = (node, *outer) not in self._names
        call = f"{self.name((node, *outer))}({', '.join(map(self.name, outer))})"
        if is_new:
            ends = f"{self._write(first, outer)}, {self._write(last, outer)}"
            term = self._write(body, [*outer, index.name])
            loop = f"{node.op}({term} for {self.name(index.name)} in span({ends}))"
            self.functions += ["    @cache"] * (len(outer) < 3) + [f"    def {call}: return {loop}"]
        return call


@functools.lru_cache(maxsize=8192)
def _is_rational(node: Node) -> bool:
    """Say whether Python's own arithmetic on fractions gives a formula's value."""
    if node.op == "pow" and not (node.args[1].op == "number" and type(node.args[1].value) is int):
        return False
    plain = (*_JOINED, *STATEMENTS, *ENTRIES, "number", "real", "integer", "if", "sum", "product")
    return node.op in (*plain, "min", "max", "floor", "pow") and all(map(_is_rational, node.args))


def _span(first: Number, last: Number) -> range:
    if last - first >= LONGEST_RANGE:
        raise LimitError(f"a range has more than {LONGEST_RANGE} indices")
    if first != int(first) or last != int(last):
        raise UndefinedError("an end of a range is not an integer")
    return range(int(first), int(last) + 1)


def _decided(node: Node, point: Mapping[str, Any]) -> Any:
    return holds(node, point) if node.op in STATEMENTS else value(node, point)


def _exactly(node: Node, *args: object) -> Any:
    """Apply a node's operator to values that may be irrational."""
    names = [str(position) for position in range(len(args))]
    variables = tuple(Node("real", name=name) for name in names)
    return _decided(node._replace(args=variables), dict(zip(names, args, strict=True)))


def _guarded(quick: Callable[[], Any], node: Node, values: Values, indices: dict[str, int]) -> Any:
    try:
        return quick()
    except _NO_QUICK_VALUE:
        tables = ((n, x) if isinstance(x, Table) else (n, {(): x}) for n, x in values.items())
        entries = ((entry_name(n, k) if k else n, x) for n, t in tables for k, x in t.items())
        return _decided(node, dict(itertools.chain(entries, indices.items())))


_HELPERS: dict[str, object] = {
    "cache": functools.cache,
    "span": _span,
    "product": math.prod,
    "guarded": _guarded,
    "exactly": _exactly,
    "floor_of": math.floor,
    "min_of": lambda *args: min(args),
    "max_of": lambda *args: max(args),
    "pow_of": lambda base, exponent: (base if exponent >= 0 else Fraction(base)) ** exponent,
}
