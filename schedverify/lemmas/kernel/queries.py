"""Statements as SMT-LIB text without quantifiers, and Z3's answer to it."""

import functools
import math
import re
import time
from collections.abc import Iterable
from typing import Any, Literal, NamedTuple

import z3

from schedverify.exact.numbers import Number
from schedverify.formulas.language.tree import Node
from schedverify.lemmas.kernel.terms import Term, forget_terms, truth

_WORK_A_SECOND = 100_000  # far below Z3's speed, so that its count of work ends a query first
_QUICK_WORK = 100_000
_SHORT = 60  # characters of a term that is quicker to read again than to define
_NOTHING = frozenset[Term]()

Mode = Literal["exact", "linear", "separate", "relaxed"]


class Effort(NamedTuple):
    """How Z3 is asked.

    `work` is in Z3's own units, which do not depend on the machine's load. Three modes forget some
    of what is known. `linear` takes multiplication for an unknown function. `separate` has a
    variable for each value of a function. So has `relaxed`, which also reads integers as real
    numbers, to suit the complete method for polynomials.
    """

    work: int
    mode: Mode = "exact"


@functools.cache
def context() -> z3.Context:
    return z3.Context()


def start_afresh() -> None:
    """Forget all earlier work, as Z3's search depends on every term that its context has seen."""
    for cached in (_running_solver, _script_for, context):
        cached.cache_clear()
    forget_terms()


@functools.cache
def _running_solver() -> Any:
    """Return a solver for many easy queries. To set one up costs more than most of those do."""
    solver = z3.SimpleSolver(context())
    solver.set(rlimit=_QUICK_WORK, timeout=1000 * _QUICK_WORK // _WORK_A_SECOND)
    return solver


class Query:
    """The question whether some statements can hold together."""

    def __init__(self, statements: Iterable[Node], mode: Mode = "exact") -> None:
        self._script = script = _script_for(mode)
        self.terms = list(dict.fromkeys(map(truth, statements)))
        names = list(map(script.name, self.terms))
        special = _NOTHING.union(*[script.special[term] for term in self.terms])
        self.nonlinear = any(part.op in ("product", "inverse", "root") for part in special)
        laws = [law for x in sorted(special, key=lambda x: x.serial) for law in script.laws[x]]
        self._statement = _applied("and", [*names, *laws], "true")

    @property
    def text(self) -> str:
        return str(self.given_to(z3.Solver(ctx=context())).sexpr())

    def formula(self, term: Term) -> Any:
        """Return a term as an object of Z3's, such as a model can evaluate."""
        name = self._script.name(term)
        return self._script.read(f"(= {name} {name})").arg(0)

    def value(self, term: Term, model: Any) -> Any:
        """Return a term's value in one of the query's models."""
        return model.eval(self.formula(term), model_completion=True)

    def given_to(self, solver: Any) -> Any:
        """Assert the statements, and return the solver."""
        solver.add(self._script.read(self._statement))
        return solver

    def answer(self, work: int) -> str:
        """Return `unsat`, `sat` or `unknown`."""
        if self._script.mode == "linear":
            solver = _running_solver()
            solver.pop(solver.num_scopes())
            solver.push()
            if (answer := self._checked_by(solver)) != "unknown":
                return answer
            _running_solver.cache_clear()  # One that was cut short is not used again.
        return self.solve(work)[0]

    def _checked_by(self, solver: Any) -> str:
        try:
            return str(self.given_to(solver).check())
        except z3.Z3Exception:  # At a limit, Z3 may raise `canceled`.
            return "unknown"

    def solve(self, work: int) -> tuple[str, Any]:
        """Return the answer of a new solver, and that solver."""
        allowed = patience = work / _WORK_A_SECOND
        ctx, relaxed = context(), self._script.mode == "relaxed"
        while True:
            solver = z3.Tactic("qfnra-nlsat", ctx).solver() if relaxed else z3.SimpleSolver(ctx)
            solver.set(rlimit=work, timeout=min(math.ceil(1000 * patience), 2**31))
            started, used = time.monotonic(), time.process_time()
            answer = self._checked_by(solver)
            # Z3's own clock tells wall time. If others had the processor, the query starts again.
            late = answer == "unknown" and time.monotonic() - started >= patience
            if not late or time.process_time() - used >= allowed / 2:
                return answer, solver
            patience *= 4


class _Script:
    """The definitions of terms in one mode. Z3 reads each of them only once.

    `special` gives the parts of each term that are not linear, or that have `laws`.
    """

    def __init__(self, mode: Mode) -> None:
        self.mode, self._separate = mode, mode in ("separate", "relaxed")
        self.special: dict[Term, frozenset[Term]] = {}
        self.laws: dict[Term, list[str]] = {}
        self._names: dict[Term, str] = {}
        self._functions: dict[tuple[str, str, str], str] = {}
        self._unread: list[str] = []
        self._parser = z3.ParserContext(context())

    def read(self, statement: str) -> Any:
        text, self._unread = "".join([*self._unread, f"(assert {statement})"]), []
        (formula,) = self._parser.from_string(text)
        return formula

    def name(self, term: Term) -> str:
        if term not in self._names:
            name = body = self._body(term)
            if len(body) > _SHORT:
                name = f"t{len(self._names)}"
                self._unread.append(f"(define-fun {name} () {self._sort(term)} {body})")
            self._names[term], special = name, _NOTHING
            if (laws := self._laws(term, name)) is not None:
                self.laws[term], special = laws, frozenset([term])
            for arg in () if self._separate and term.op == "apply" and not special else term.args:
                if inner := self.special.get(arg):
                    special = special | inner if special else inner
            self.special[term] = special
        return self._names[term]

    def _sort(self, term: Term) -> str:
        return "Real" if self.mode == "relaxed" and term.sort == "Int" else term.sort

    def _as(self, sort: str, term: Term) -> str:
        if term.op == "polynomial" and not any(x.args for x in term.args):
            return _number(sum(term.weights), sort)
        name = self.name(term)
        return f"(to_real {name})" if (self._sort(term), sort) == ("Int", "Real") else name

    def _scaled(self, sort: str, weight: Number, product: Term) -> str:
        if not product.args:
            return _number(weight, sort)
        text = self._as(sort, product)
        return text if weight == 1 else f"(* {_number(weight, sort)} {text})"

    def _body(self, term: Term) -> str:
        sort = self._sort(term)
        match term.op:
            case "and" | "or":
                empty = "true" if term.op == "and" else "false"
                return _applied(term.op, [self.name(arg) for arg in term.args], empty)
            case "not":
                return f"(not {self.name(term.args[0])})"
            case ">=" | "=":
                side = term.args[0]
                return f"({term.op} {self.name(side)} {_number(0, self._sort(side))})"
            case "polynomial":
                parts = [self._scaled(sort, *x) for x in zip(term.weights, term.args, strict=True)]
                return _applied("+", parts, _number(0, sort))
            case "indicator":
                return f"(ite {self.name(term.args[0])} {_number(1, sort)} {_number(0, sort)})"
            case "product":
                brackets = [x for x in term.args if x.op == "indicator" and self.name(x)]
                factors = [self._as(sort, x) for x in term.args if x.op != "indicator"]
                product = _applied("*", factors, _number(1, sort))
                if self.mode == "linear" and len(factors) > 1:
                    product = self._call("product", [sort] * len(factors), sort, factors)
                condition = _applied("and", [self.name(x.args[0]) for x in brackets], "")
                return f"(ite {condition} {product} {_number(0, sort)})" if condition else product
            case "max":
                largest, *others = (self._as(sort, arg) for arg in term.args)
                for other in others:
                    largest = f"(let ((x {largest})) (ite (>= x {other}) x {other}))"
                return largest
        args = () if self._separate else term.args
        sorts = ["Bool" if arg.sort == "Bool" else "Real" for arg in args]
        label = f"{term.name} {term.serial if self._separate else term.op}"
        return self._call(label, sorts, sort, [self._as("Real", arg) for arg in args])

    def _call(self, label: str, sorts: list[str], result: str, args: list[str]) -> str:
        """Apply an unknown function. A number sets its name apart, and a word is for the reader."""
        if (key := (label, " ".join(sorts), result)) not in self._functions:
            word = re.sub(r"[^\w.]", "", label.partition(" ")[0], flags=re.ASCII)
            self._functions[key] = f"{self.mode[0]}{len(self._functions)}.{word}"
            self._unread.append(f"(declare-fun {self._functions[key]} ({key[1]}) {result})")
        return f"({self._functions[key]} {' '.join(args)})" if args else self._functions[key]

    def _laws(self, term: Term, name: str) -> list[str] | None:
        """Say all that is known of a function that is not wholly unknown."""
        kind = term.name if term.op == "apply" else term.op
        if kind == "product" and sum(x.op != "indicator" for x in term.args) > 1:
            return []
        if kind not in ("exp", "power", "floor", "inverse", "root"):
            return None
        if kind == "exp":
            return [f"(> {name} 0.0)"]
        x, y = self._as("Real", term.args[0]), self._as("Real", term)
        if kind == "power":
            return [f"(=> (> {x} 0.0) (> {y} 0.0))"]
        if kind == "floor":
            return [f"(<= {y} {x})", f"(< {x} (+ {y} 1.0))"]
        if self.mode == "linear":
            return []
        if kind == "inverse":
            return [f"(or (= {x} 0.0) (= (* {x} {y}) 1.0))"]
        raised = " ".join([y] * int(term.name))
        return [f"(or (< {x} 0.0) (and (>= {y} 0.0) (= (* {raised}) {x})))"]


_script_for = functools.cache(_Script)


def _applied(op: str, parts: list[str], empty: str) -> str:
    return f"({op} {' '.join(parts)})" if len(parts) > 1 else parts[0] if parts else empty


def _number(value: Number, sort: str) -> str:
    text = str(abs(value.numerator)) + (".0" if sort == "Real" else "")
    text = text if value.denominator == 1 else f"(/ {text} {value.denominator}.0)"
    return f"(- {text})" if value < 0 else text
