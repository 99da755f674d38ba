"""A lemma's statement in Coq, with the file's own names. This is the trusted part of the export.

The words that it uses are defined in `library/Meaning.v`. Coq gives 1/0 and sqrt(-1) a value, so
the statement also says that each expression has one in the usual sense.
"""

import contextlib
import functools
import re
import textwrap
from collections.abc import Iterable
from fractions import Fraction

from schedverify.errors import InputError, LimitError
from schedverify.exact.surds import decimal
from schedverify.formulas.language.expansion import expand
from schedverify.formulas.language.latex import decimal_places
from schedverify.formulas.language.tree import ENTRIES, Node, number
from schedverify.lemmas.files.lemma import Lemma
from schedverify.lemmas.kernel.definedness import defined

RANGES = {"sum": "SUM", "product": "PRODUCT", "all": "ALL", "any": "ANY"}
RANGES |= {"largest": "MAX", "least": "MIN"}
_FUNCTIONS = {x: x for x in ("sqrt", "floor", "ceil", "exp", "ln")} | {"abs": "Rabs"}
_FUNCTIONS |= {"indicator": "ind", "not": "~", "implies": "->"}
_CHAINED = {"and": "/\\", "or": "\\/", "min": "Rmin", "max": "Rmax"}
# Each sign's level in Coq's grammar, and the highest levels that may stand to its left and right.
_INFIX = {
    "->": (99, 85, 99),
    "<->": (95, 75, 75),
    "\\/": (85, 75, 85),
    "/\\": (80, 75, 80),
    **dict.fromkeys(("=", "<>", "<", "<=", ">", ">="), (70, 50, 50)),
    **dict.fromkeys("+-", (50, 50, 40)),
    **dict.fromkeys("*/", (40, 40, 30)),
    "^": (30, 10, 0),
}
_STATEMENTS = {"True", "False", "~", "ALL", "ANY", "either"} | {
    sign for sign, levels in _INFIX.items() if levels[0] >= 70
}
_RESERVED = """as at by cofix else end exists exists2 fix for forall fun if in is let match mod of
    return then using where with admit IF R assumptions goal whole floor ceil sqrt exp ln power ite
    either ind"""


def identifier(name: str) -> str:
    """Return a Coq name that is no keyword and no other name's. No name in a lemma file has a '."""
    if name.startswith("#"):
        return f"j''{name[1:]}"
    if name in _RESERVED.split():
        return f"{name}'"
    if re.fullmatch(r"[a-z]\w*|[A-Z]\w?", name, re.ASCII):
        return name
    return re.sub(r"\W", lambda odd: f"u'{ord(odd[0]):x}'", name, flags=re.ASCII) + "_'"


def comment(text: str) -> str:
    """Return a comment that no text can end, or open a string or another comment in."""
    plain = re.sub(r'[^ -~]|"', "?", " ".join(text.split()))
    return "(* " + plain.replace("(*", "( *").replace("*)", "* )") + " *)"


def _node(op: str, *args: Node) -> Node:
    return Node(op, args)


def chained(op: str, parts: list[Node]) -> Node:
    if not parts:
        return Node("True" if op == "/\\" else "False")
    return functools.reduce(lambda rest, part: _node(op, part, rest), reversed(parts))


def text(node: Node, highest: int = 99) -> str:
    """Print a formula, in brackets if its level is above `highest`."""
    op, args = node.op, node.args
    if op == "number":
        digits = decimal(node.value, k) if (k := decimal_places(node.value)) else str(node.value)
        return f"({digits})" if node.value < 0 else digits
    if op in _INFIX:
        level, left, right = _INFIX[op]
        printed = f"{text(args[0], left)} {op} {text(args[1], right)}"
    elif op in ("~", "neg"):
        level, printed = (75, "~ ") if op == "~" else (35, "- ")
        printed += text(args[0], 10)
    elif op in RANGES.values():
        ends, body = (text(end, 0) for end in args[:2]), text(args[2])
        level, printed = 10, f"{op} {' '.join(ends)} (fun {identifier(node.name)} => {body})"
    else:
        head = identifier(node.name) if op == "name" else op
        level, printed = 10 if args else 0, " ".join([head, *(text(arg, 0) for arg in args)])
    return f"({printed})" if level > highest else printed


def symbols(lemma: Lemma) -> dict[Node, int]:
    """Return the statement's variables and sequences, each with its number of indices."""
    entries = (x for x in lemma.statement.walk() if x.op in ENTRIES)
    counts = {entry._replace(args=()): len(entry.args) for entry in entries}
    sequences = {x: counts[x] for x in lemma.sequences if x in counts}
    return dict.fromkeys(lemma.variables, 0) | sequences


def _with_ranges(form: Node, integers: set[str], others: set[str]) -> Node:
    """Tell `max(term, j, from, to)` from the largest of four numbers, as the reader does.

    Where the two differ, Coq finds that the proof is not one of this statement.
    """
    args, op = form.args, form.op
    if op in ("max", "min") and len(args) == 4 and args[1].op == "name":
        indexes = any(x.op == "entry" and args[1] in x.walk() for x in args[0].walk())
        if args[1].name not in others and (indexes or args[1].name not in integers):
            op = "largest" if op == "max" else "least"
    own = args[1:2] if op in RANGES else args[1:] if op == "definition" else ()
    scopes = [integers | {x.name for x in own}, *[integers] * len(args)]
    args = tuple(_with_ranges(x, scope, others) for x, scope in zip(args, scopes, strict=False))
    return form._replace(op=op, args=args)


class Statement:
    """A lemma as formulas in Coq's signs. `definitions` gives each one's parameters and body."""

    def __init__(self, lemma: Lemma) -> None:
        self.lemma = lemma
        self.definitions: dict[str, tuple[list[str], Node]] = {}
        variables = {variable.name: variable for variable in (*lemma.variables, *lemma.sequences)}
        lets = dict(lemma.written.lets)
        known = {x for x, variable in variables.items() if variable.op == "integer"}
        others = variables.keys() - known | lets.keys()
        self._lets = {name: _with_ranges(form, known, others) for name, form in lets.items()}
        *assumptions, goal = (
            _with_ranges(form, known, others)
            for form in (*lemma.written.assumptions, lemma.written.goal)
        )
        forms = [*self._lets.values(), *assumptions, goal]
        self._indices = {
            index.name
            for form in forms
            for node in form.walk()
            if node.op in (*RANGES, "definition")
            for index in (node.args[1:2] if node.op in RANGES else node.args[1:])
        }
        self.assumptions = [self._read(form, set()) for form in assumptions]
        self.goal = self._read(goal, set())
        self._named: dict[Node, str] = {}
        for name in (name for name, (parameters, _) in self.definitions.items() if not parameters):
            self._named[expand(Node("name", name=name), variables, lets, "", None)] = name
        self.premise_defined, self.goal_defined = (
            self._read(self._written(defined(tree)), set()) for tree in (lemma.premise, lemma.goal)
        )

    def source(self) -> str:
        """Return the text of the statement's file."""
        lines = []
        for symbol, count in symbols(self.lemma).items():
            name, indices = identifier(symbol.name), " ".join(f"j''{k}" for k in range(count))
            whole = f"(forall {indices}, whole ({name} {indices}))" if count else f"whole {name}"
            guard = f" {whole} ->" if symbol.op.startswith("integer") else ""
            lines.append(f"forall {name} : {'R -> ' * count}R,{guard}")
        for name, (parameters, body) in self.definitions.items():
            listed = f" ({' '.join(map(identifier, parameters))} : R)" if parameters else ""
            lines.append(f"let {identifier(name)}{listed} := {text(body)} in")
        lines.append("let assumptions :=")
        for about, part in zip(self.lemma.assumptions, self.assumptions, strict=True):
            label = comment(f"{about.name}: {about.kind}" if about.kind else about.name)
            lines.append(f"  {label} {text(part, 75)} /\\")
        lines += [
            "  True in",
            f"let goal := {text(self.goal)} in",
            f"(* Each assumption has a value. *) {text(self.premise_defined, 75)} /\\",
            f"(assumptions -> (* The goal has a value. *) {text(self.goal_defined, 75)} /\\ goal).",
        ]
        head = [comment(f"{self.lemma.id}: {self.lemma.says}"), "Require Import Meaning."]
        lines = [*head, "Definition statement : Prop :=", *(f"  {line}" for line in lines)]
        wrap = textwrap.TextWrapper(100, break_long_words=False, break_on_hyphens=False)
        wrap.subsequent_indent = " " * 8
        return "".join(f"{wrap.fill(line)}\n" for line in lines)

    def _free(self, form: Node) -> set[str]:
        """Return the names that a text leaves open, with those of the plain definitions in it."""
        parts = [self._free(arg) for arg in form.args]
        if form.op in RANGES:
            parts[:2] = [parts[0] - {form.args[1].name}]
        if form.op == "name":
            parts = [{form.name}, self._free(self._lets.get(form.name, number(0)))]
        return set().union(*parts)

    def _call(self, form: Node, bound: set[str]) -> Node:
        """A definition without indices stands for its text, so it gets those that it mentions."""
        body, given = self._lets[form.name], form.args
        if body.op == "definition":
            body, parameters = body.args[0], [index.name for index in body.args[1:]]
        else:
            parameters = sorted(self._free(body) & self._indices)
            given = tuple(Node("name", name=name) for name in parameters)
        if form.name not in self.definitions:
            self.definitions[form.name] = parameters, self._read(body, set(parameters))
        args = tuple(self._read(arg, bound) for arg in given)
        if any(self._is_statement(arg, bound) for arg in args):
            raise LimitError(f"the definition {form.name} takes a statement as an index")
        return Node("name", args, name=form.name)

    def _is_statement(self, node: Node, bound: Iterable[str]) -> bool:
        if node.op == "name" and node.name in self.definitions and node.name not in bound:
            parameters, body = self.definitions[node.name]
            return self._is_statement(body, parameters)
        return node.op in _STATEMENTS

    def _read(self, form: Node, bound: set[str]) -> Node:
        op = form.op
        if op == "number":
            if decimal_places(form.value) is None:
                return _node("/", number(form.value.numerator), number(form.value.denominator))
            return number(form.value)
        if op in ("name", "entry") and form.name in self._lets and form.name not in bound:
            return self._call(form, bound)
        if op == "limit" or form == Node("name", name="oo"):
            raise LimitError("the export has no limits or series")
        if op in RANGES:
            body, index, *ends = form.args
            parts = (*(self._read(x, bound) for x in ends), self._read(body, bound | {index.name}))
            return Node(RANGES[op], parts, name=index.name)
        if op == "pow":
            return self._power(form, bound)
        args, signs = [self._read(arg, bound) for arg in form.args], form.name.split()
        logical = bool(args) and self._is_statement(args[-1], bound)
        match op:
            case "name" | "entry":
                return Node("name", tuple(args), name=form.name)
            case "terms" | "factors":
                pairs = zip(signs, args[1:], strict=True)
                return functools.reduce(lambda left, x: _node(x[0], left, x[1]), pairs, args[0])
            case "neg":
                return -args[0] if args[0].op == "number" else _node("neg", *args)
            case "chain" if logical:
                return _node("<->", args[0], args[1] if signs == ["=="] else _node("~", args[1]))
            case "chain":
                signs = [{"==": "=", "!=": "<>"}.get(sign, sign) for sign in signs]
                return chained("/\\", [_node(x, *args[k : k + 2]) for k, x in enumerate(signs)])
            case "if":
                return _node("either" if logical else "ite", *args)
        if op not in _CHAINED and op not in _FUNCTIONS:
            raise LimitError(f"the export has no {op}")
        return chained(_CHAINED[op], args) if op in _CHAINED else _node(_FUNCTIONS[op], *args)

    def _power(self, form: Node, bound: set[str]) -> Node:
        base, exponent = self._read(form.args[0], bound), form.args[1]
        if self._free(exponent).isdisjoint(bound):
            with contextlib.suppress(InputError):  # It holds a variable.
                fixed = expand(exponent, {}, self._lets, "", False)
                count, degree = Fraction(fixed.value).as_integer_ratio()
                if fixed.op == "number" and degree > 2:
                    raise LimitError(f"the export has no root of degree {degree}")
                if fixed.op == "number":
                    base = _node("sqrt", base) if degree == 2 else base
                    base = _node("/", number(1), base) if count < 0 else base
                    return base if abs(count) == 1 else _node("^", base, number(abs(count)))
        return _node("power", base, self._read(exponent, bound))

    def _written(self, tree: Node) -> Node:
        """Put a condition for having a value in the author's form."""
        if tree.op != "number" and tree in self._named:
            return Node("name", name=self._named[tree])
        args = tuple(map(self._written, tree.args))
        match tree.op:
            case "real" | "integer" | "real_entry" | "integer_entry":
                return Node("entry" if args else "name", args, name=tree.name)
            case "add":
                signs = " ".join("-" if arg.op == "neg" else "+" for arg in args[1:])
                rest = (arg.args[0] if arg.op == "neg" else arg for arg in args[1:])
                return Node("terms", (args[0], *rest), name=signs)
            case "mul" if len(args) == 2 and args[0] == number(-1):
                return Node("neg", args[1:])
            case "mul":
                return Node("factors", args, name="* " * len(args[1:]))
            case "<" | "<=" | "==":
                return Node("chain", args, name=tree.op)
            case "not" if tree.args[0].op == "==":
                return Node("chain", tuple(map(self._written, tree.args[0].args)), name="!=")
            case "or" if len(args) == 2 and args[0].op == "not":
                return Node("implies", (*args[0].args, args[1]))
        return tree._replace(args=(args[1], args[0], *args[2:]) if tree.op in RANGES else args)
