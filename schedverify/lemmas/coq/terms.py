"""The kernel's terms as numbered statements and atoms, and as data for `library/Terms.v`."""

import ast
import functools
import itertools
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple, TypeAlias, cast

from schedverify.errors import LimitError
from schedverify.exact.numbers import Number
from schedverify.formulas.language.tree import ENTRIES, Node
from schedverify.lemmas.coq.polynomials import Polynomial, alone
from schedverify.lemmas.kernel.terms import Term, quantity, truth

TRUE = 1

# A statement is a literal: its number, which is negative for its negation.
Argument: TypeAlias = int | Polynomial

_UNARY = {"floor": "Floor", "inverse": "Inv", "indicator": "Ind", "not": "Not", ">=": "Ge"}
_UNARY |= {"exp": "Exp", "ln": "Ln", "root 2": "Sqrt"}
_BINARY = {"polynomial": "Add", "product": "Mul", "max": "Max", "power": "Power"}
_BINDERS = {"sum": "Sum", "prod": "Product", "all": "All"}
_HEAD = re.compile(r"""(\('[^']*', (?:'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"), [\w']+\)|[\w=]+)\(""")
_NAME = re.compile(r"\bt\d+\b")


def listed(parts: Iterable[str]) -> str:
    return f"[{'; '.join(parts)}]"


def rational(value: Number) -> str:
    return f"({value.numerator} # {value.denominator})"


class Definitions:
    """Gives each term of a module one name, so that it is written once."""

    def __init__(self) -> None:
        self._names: dict[str, str] = {}

    def __call__(self, text: str) -> str:
        return self._names.setdefault(text, f"t{len(self._names)}")

    def before(self, body: str) -> str:
        """Return the text with the definitions that it needs. One that is used once is put in."""
        uses = Counter(_NAME.findall(body))
        for text, name in reversed(self._names.items()):
            uses.update(_NAME.findall(text) if name in uses else ())
        lines, inside = [], dict[str, str]()

        def filled(text: str) -> str:
            return _NAME.sub(lambda name: inside.pop(name[0], name[0]), text)

        for text, name in self._names.items():
            if uses.get(name) == 1:
                inside[name] = f"({filled(text)})"
            elif name in uses:
                lines.append(f"Definition {name} := {filled(text)}.\n")
        return "".join(lines) + filled(body)


class Item(NamedTuple):
    """A statement or an atom. If it has a `shape`, it is that term with `args` in the holes."""

    op: str
    args: tuple[Argument, ...] = ()
    shape: str = ""
    whole: bool = False


class Table:
    """The statements and atoms of one proof.

    `symbols` are the statement's variables and sequences, and `fixed` the variables for which a
    fact does not hold at every value.
    """

    def __init__(self, name: Definitions, symbols: Iterable[Node], fixed: Iterable[Node]) -> None:
        self.name = name
        self.items = [Item(""), Item("true")]
        self._numbers: dict[Item, int] = {}
        self._symbols = {_key(node): k for k, node in enumerate(symbols, 1)}
        self._fixed = {_key(node) for node in fixed}
        self._variables: dict[tuple[str, str], int] = {}
        self._texts: dict[Argument, str] = {}
        self._read: dict[Term, Argument] = {}

    def __getitem__(self, literal: int) -> Item:
        return self.items[abs(literal)]

    def _number(self, item: Item) -> int:
        if item not in self._numbers:
            self._numbers[item] = len(self.items)
            self.items.append(item)
        return self._numbers[item]

    def symbol(self, node: Node) -> int:
        return self._symbols.setdefault(_key(node), len(self._symbols) + 1)

    def variable(self, node: Node) -> int:
        return self._variables.setdefault(_key(node), len(self._variables))

    def at_least(self, polynomial: Polynomial) -> int:
        """Return the statement that the polynomial is at least 0."""
        if not any(polynomial):
            return TRUE if polynomial.get((), 0) >= 0 else -TRUE
        whole = all(
            weight.denominator == 1 and all(self[atom].whole for atom in monomial)
            for monomial, weight in polynomial.items()
        )
        return self._number(Item(">=", (polynomial,), whole=whole))

    def joined(self, op: str, *parts: int) -> int:
        neutral = TRUE if op == "and" else -TRUE
        kept = tuple(part for part in parts if part != neutral)
        if -neutral in kept or not kept:
            return -neutral if kept else neutral
        return kept[0] if len(kept) == 1 else self._number(Item(op, kept))

    def zero(self, polynomial: Polynomial) -> int:
        return self.joined("and", *sorted(self.at_least(polynomial * sign) for sign in (1, -1)))

    def same(self, left: Argument, right: Argument) -> int:
        """Return the statement that two quantities are equal, or two statements equivalent."""
        if left == right:
            return TRUE
        if isinstance(left, Polynomial):
            return self.zero(left - right)
        assert isinstance(right, int)
        return self.joined("or", self.joined("and", left, right), self.joined("and", -left, -right))

    def function(self, name: str, argument: Polynomial) -> int:
        return self._call("apply", name, "Real", (argument,))

    def sides(self, literal: int) -> list[Polynomial]:
        """Return the quantities that a comparison or a function is of."""
        return [part for part in self[literal].args if not isinstance(part, int)]

    def parts(self, literal: int) -> list[int]:
        return [part for part in self[literal].args if isinstance(part, int)]

    def statement(self, node: Node) -> int:
        return self._atom(truth(node))

    def polynomial(self, node: Node) -> Polynomial:
        return cast(Polynomial, self._argument(quantity(node)))

    def _argument(self, term: Term) -> Argument:
        if term not in self._read:
            self._read[term] = self._converted(term)
        return self._read[term]

    def _converted(self, term: Term) -> Argument:
        if term.op == "polynomial":
            monomials = (tuple(sorted(map(self._atom, product.args))) for product in term.args)
            return Polynomial.of(zip(monomials, term.weights, strict=True))
        args = tuple(map(self._argument, term.args))
        literals = [arg for arg in args if isinstance(arg, int)]
        match term.op:
            case "and" | "or":
                return self.joined(term.op, *literals)
            case "not":
                return -literals[0]
            case ">=" | "=":
                return (self.zero if term.op == "=" else self.at_least)(cast(Polynomial, args[0]))
        return self._call(term.op, term.name, term.sort, args)

    def _atom(self, term: Term) -> int:
        return cast(int, self._argument(term))

    def _call(self, op: str, name: str, sort: str, args: tuple[Argument, ...]) -> int:
        if op == "indicator":
            return self._number(Item(op, args, whole=True))
        if op == "max" and len(args) > 2:
            args = args[0], alone(self._call(op, name, sort, args[1:]))
        holes = [self.name(f"Var {k}") for k in range(len(args))]
        shape = self._applied(op, name, sort, holes)
        kind = name if op == "apply" else op
        return self._number(Item("all" if sort == "Bool" else kind, args, shape, sort == "Int"))

    def _applied(self, op: str, name: str, sort: str, args: Sequence[str]) -> str:
        """Return one operation of the kernel's normal form on arguments that have names."""
        label = name if op == "apply" else f"{op} {name}".strip()
        if label in _UNARY:
            return self.name(f"Un {_UNARY[label]} {args[0]}")
        if label in ("and", "or"):
            return self.name(f"{'all' if label == 'and' else 'any'}_of {listed(args)}")
        if label == "=":
            return self.name(f"equal {self._applied('polynomial', '', '', args)} (int 0)")
        if sign := _BINARY.get(label):
            chain = reversed(args or [self.name(f"int {int(sign == 'Mul')}")])
            return functools.reduce(lambda rest, x: self.name(f"Bin {sign} {x} {rest}"), chain)
        binder, _, shape = label.partition(" ")
        if binder in _BINDERS and shape:
            body, _ = self._shape(shape, itertools.count(3))
            whole = self.name(f"Bind {_BINDERS[binder]} (Var 0) (Var 1) {body}")
            holes = [self.name(f"Var {k}") for k in range(len(args))]
            return whole if holes == args else self.name(f"filled {whole} {listed(args)}")
        if label[:2] not in ("s.", "v.") and label[0] != "#":
            raise LimitError(f"the export has no {label}")
        key = label, sort
        if label[0] == "s" or key in self._fixed:
            text = f"Sym {self._symbols.setdefault(key, len(self._symbols) + 1)} {listed(args)}"
        else:
            text = f"Var {self._variables.setdefault(key, len(self._variables))}"
        return self.name(f"Un Floor ({text})" if sort == "Int" else text)

    def _shape(self, text: str, holes: Iterator[int]) -> tuple[str, str]:
        """Read one term from the name that the kernel gives a range. Return the rest of it too."""
        if text[0] == "#":
            return self.name("Un Floor (Var 0)"), text[1:]
        if text[0] in "_?":
            hole = self.name(f"Var {next(holes)}")
            if text[1:2] != "*":
                return hole, text[1:]
            factor, text = self._shape(text[2:], holes)
            return self.name(f"Bin Mul {hole} {factor}"), text
        head = _HEAD.match(text)
        assert head
        text, args = text[head.end() :], []
        while text[0] != ")":
            arg, text = self._shape(text.removeprefix(","), holes)
            args.append(arg)
        op, name, sort = ast.literal_eval(head[1]) if head[1][0] == "(" else (head[1], "", "")
        return self._applied(op, name, sort, args), text[1:]

    def text(self, part: Argument) -> str:
        """Return the Coq name of a statement, an atom or a polynomial."""
        if part not in self._texts:
            self._texts[part] = self._text(part)
        return self._texts[part]

    def hole(self, part: Argument) -> str:
        return self.name(f"Un Ind {self.text(part)}") if isinstance(part, int) else self.text(part)

    def _text(self, part: Argument) -> str:
        if not isinstance(part, int):
            terms = []
            for monomial, weight in sorted(part.items()):
                factors = [self.name(f"Num {rational(weight)}")] if weight != 1 else []
                terms.append(
                    self._applied("product", "", "", [*factors, *map(self.text, monomial)])
                )
            if len(part) == 1 and any(self[atom].op == "indicator" for atom in part.atoms):
                terms.append(self.name("int 0"))  # A bracket alone would stand for its statement.
            return self._applied("polynomial", "", "", terms)
        if abs(part) == TRUE:
            return self.name(f"int {int(part > 0)}")
        if part < 0:
            return self.name(f"Un Not {self.text(-part)}")
        item = self[part]
        if item.shape and item.args:
            return self.name(f"filled {item.shape} {listed(map(self.hole, item.args))}")
        return item.shape or self._applied(item.op, "", "", [self.text(x) for x in item.args])


def _key(node: Node) -> tuple[str, str]:
    """Return the name and the sort that a variable or a sequence has among the kernel's terms."""
    prefix = "s." if node.op in ENTRIES else "" if node.name.startswith("#") else "v."
    return prefix + node.name, "Int" if node.op.startswith("integer") else "Real"
