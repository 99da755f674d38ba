"""A lemma as LaTeX, within what Matplotlib's mathtext can draw."""

import re
from typing import NamedTuple

from schedverify.exact.numbers import Number
from schedverify.exact.surds import decimal
from schedverify.formulas.language.tree import Node

_GREEK = re.compile(
    "alpha|beta|gamma|delta|epsilon|zeta|eta|theta|iota|kappa|lambda|mu|nu|xi|pi|rho|sigma|tau"
    "|phi|chi|psi|omega|Gamma|Delta|Theta|Lambda|Pi|Sigma|Phi|Psi|Omega"
)
_SIGNS = {"<=": r"\leq", ">=": r"\geq", "==": "=", "!=": r"\neq"}
_FENCES = {
    "sqrt": (r"\sqrt{", "}"),
    "abs": (r"\left|", r"\right|"),
    "floor": (r"\left\lfloor ", r"\right\rfloor "),
    "ceil": (r"\left\lceil ", r"\right\rceil "),
    "exp": (r"\exp\left(", r"\right)"),
    "ln": (r"\ln\left(", r"\right)"),
    "indicator": (r"\left[", r"\right]"),
    "min": (r"\min\left(", r"\right)"),
    "max": (r"\max\left(", r"\right)"),
}
_BINDING = (
    *("all", "any", "if", "implies", "or", "and", "not", "chain"),
    *("terms", "sum", "product", "limit", "neg", "factors", "pow", "factorial"),
)


class Written(NamedTuple):
    """The formulas in the author's form. `texts` has each definition and `show`, as in the file."""

    lets: tuple[tuple[str, Node], ...] = ()
    assumptions: tuple[Node, ...] = ()
    goal: Node = Node("and")
    texts: tuple[tuple[str, str], ...] = ()


class Latex(NamedTuple):
    """Formulas without dollar signs."""

    definitions: tuple[str, ...]
    assumptions: tuple[str, ...]
    goal: str


def typeset(written: Written) -> Latex:
    lets, assumptions, goal, _ = written
    definitions = tuple(_definition(name, form) for name, form in lets)
    return Latex(definitions, tuple(map(_typeset, assumptions)), _typeset(goal))


def _definition(name: str, form: Node) -> str:
    if form.op == "definition":
        return f"{_typeset(Node('entry', form.args[1:], name=name))} := {_typeset(form.args[0])}"
    return f"{_name(name)} := {_typeset(form)}"


def _word(word: str) -> str:
    if _GREEK.fullmatch(word):
        return "{\\" + word + "}"
    return (
        word if len(word) == 1 or word.isdigit() else r"\mathrm{" + word.replace("_", r"\_") + "}"
    )


def _name(name: str) -> str:
    if name == "oo":
        return r"\infty"
    match = re.fullmatch(r"([^\W\d_]+)_?(\d+)", name) or re.fullmatch(r"([^_]+)_([^_]+)", name)
    if match and (len(match[1]) == 1 or _GREEK.fullmatch(match[1])):
        return f"{_word(match[1])}_{{{_word(match[2])}}}"
    return _word(name) if name != "_" else r"\_"


def decimal_places(value: Number) -> int | None:
    """Return how many decimals write a number exactly, unless that is very many."""
    return next((k for k in range(30) if (value * 10**k).denominator == 1), None)


def _number(value: Number) -> str:
    if places := decimal_places(value):
        return decimal(value, places)
    return str(value) if places == 0 else rf"\frac{{{value.numerator}}}{{{value.denominator}}}"


def _within(form: Node, op: str) -> str:
    """Typeset a part of `op`, in brackets unless it binds more tightly."""
    text = _typeset(form)
    loose = form.op in _BINDING[: _BINDING.index(op) + 1]
    return rf"\left({text}\right)" if loose else text


def _product(factors: list[Node]) -> str:
    text = ""
    for factor in factors:
        part = _within(factor, "neg")
        wordy = part.startswith((r"\mathrm", r"\frac")) or part[0].isdigit()
        text += (r" \cdot " if wordy else r"\,") + part if text else part
    return text


def _quotient(form: Node) -> str:
    signed = list(zip(["*", *form.name.split()], form.args, strict=True))
    top, bottom = ([factor for sign, factor in signed if sign == side] for side in "*/")
    if not bottom:
        return _product(top)
    over, under = (_typeset(s[0]) if len(s) == 1 else _product(s) for s in (top, bottom))
    return rf"\frac{{{over}}}{{{under}}}"


def _typeset(form: Node) -> str:
    args = form.args
    match form.op:
        case "number":
            return _number(form.value)
        case "name":
            return _name(form.name)
        case "terms" | "chain":
            signs = ["", *(f" {_SIGNS.get(sign, sign)} " for sign in form.name.split())]
            return "".join(s + _within(arg, form.op) for s, arg in zip(signs, args, strict=True))
        case "factors":
            return _quotient(form)
        case "neg":
            return "-" + _within(args[0], "neg")
        case "pow":
            return f"{{{_within(args[0], 'pow')}}}^{{{_typeset(args[1])}}}"
        case "sum" | "product":
            index, first, last = map(_typeset, args[1:])
            sign = r"\sum" if form.op == "sum" else r"\prod"
            return rf"{sign}_{{{index}={first}}}^{{{last}}} {_within(args[0], 'terms')}"
        case "limit":
            return rf"\lim_{{{_typeset(args[1])} \to \infty}} {_within(args[0], 'terms')}"
        case "entry":
            return f"{{{_name(form.name)}}}_{{{','.join(map(_typeset, args))}}}"
        case "factorial":
            return _within(args[0], "factorial") + "!"
        case "binomial":
            return rf"\binom{{{_typeset(args[0])}}}{{{_typeset(args[1])}}}"
        case "all" | "any":
            body, index, first, last = map(_typeset, args)
            sign = r"\forall" if form.op == "all" else r"\exists"
            return rf"{sign}\, {index} \in [{first}, {last}]:\ {body}"
        case "if":
            condition, then, otherwise = (_within(arg, "implies") for arg in args)
            return rf"{then}\ \ \mathrm{{if}}\ \ {condition}\ \ \mathrm{{else}}\ \ {otherwise}"
        case "implies":
            return r"\ \Rightarrow\ ".join(_within(arg, "implies") for arg in args)
        case "not":
            return rf"\neg\left({_typeset(args[0])}\right)"
        case "and" | "or":
            return rf"\ \ \mathrm{{{form.op}}}\ \ ".join(_within(arg, "and") for arg in args)
    left, right = _FENCES[form.op]
    return left + r",\ ".join(map(_typeset, args)) + right
