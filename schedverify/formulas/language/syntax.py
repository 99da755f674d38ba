"""Text to a tree that keeps the author's form. Nothing is ever run as code."""

import ast
import re
from collections.abc import Iterator

from schedverify.errors import InputError
from schedverify.exact.numbers import brief, read_number
from schedverify.formulas.language.tree import Node, number

MAX_LENGTH = 20_000
MAX_DEPTH = 100
NAME = re.compile(r"[^\W\d]\w*")
KEYWORDS = ("and", "or", "not", "if", "else")
RESERVED = (*KEYWORDS, "oo")

_TOKEN = re.compile(
    rf"(?P<number>([0-9]+\.?[0-9]*|\.[0-9]+)(?P<scale>[eE][+-]?[0-9]+)?)|(?P<name>{NAME.pattern})"
    r"|(?P<sign>\*\*|[<>=!]=|[-+*/^<>(),\[\]])|(?P<other>\S)"
)
_FUNCTIONS = {
    "sqrt": "sqrt(x)",
    "abs": "abs(x)",
    "floor": "floor(x)",
    "ceil": "ceil(x)",
    "exp": "exp(x)",
    "ln": "ln(x)",
    "factorial": "factorial(n)",
    "binomial": "binomial(n, k)",
    "min": "min(x, y, ...)",
    "max": "max(x, y, ...)",
    "sum": "sum(term, i, from, to)",
    "product": "product(factor, i, from, to)",
    "limit": "limit(term, n, oo)",
    "all": "all(statement, j, from, to)",
    "any": "any(statement, j, from, to)",
    "implies": "implies(condition, statement)",
}
_RELATIONS = {ast.Lt: "<", ast.LtE: "<=", ast.Gt: ">", ast.GtE: ">=", ast.Eq: "==", ast.NotEq: "!="}
_parsed: dict[str, Node] = {}  # Many files share the texts that they inherit.
_HINTS = {"=": "; write == for equality", "≤": "; write <=", "≥": "; write >=", "−": "; write -"}  # noqa: RUF001


def parse(text: str, where: str) -> Node:
    """Read one expression.

    Beside functions and connectives, the ops are `number`, `name`, `neg`, `pow`, and the chains
    `terms`, `factors` and `chain`, whose `name` lists the signs that stand between the arguments.
    `entry` is `name[args]`, `if` has a condition and two results, and `indicator` is `[statement]`.
    A number such as 2e-1 has as its `name` the variable that a reader might see in it.
    """
    if len(text) > MAX_LENGTH:
        raise InputError(f"{where}: an expression may have at most {MAX_LENGTH} characters")
    try:
        if text not in _parsed:
            source, leaves = _mask(text, where)
            _parsed[text] = _Reader(leaves, where).read(ast.parse(source, mode="eval").body, 0)
        return _parsed[text]
    except (RecursionError, MemoryError):
        raise InputError(f"{where}: the expression is nested too deeply") from None
    except SyntaxError as error:
        if "too many nested" in error.msg:
            raise InputError(f"{where}: the expression is nested too deeply") from None
        raise InputError(
            f"{where}: cannot read {brief(text)}; check the brackets, and write * in each product"
        ) from None


def outer_parts(text: str) -> Iterator[str]:
    """Yield the text of each name, entry and call in a formula, but for those inside a sum."""
    source, _ = _mask(text, "")
    words = [match[0] for match in _TOKEN.finditer(text)]
    leaves = dict(zip(source.split(), words, strict=True))
    stack: list[ast.AST] = [ast.parse(source, mode="eval").body]
    while stack:
        node = stack.pop()
        if isinstance(node, ast.Name | ast.Subscript | ast.Call):
            yield re.sub(r"leaf\d+", lambda m: leaves[m[0]], ast.unparse(node).replace(" ** ", "^"))
        if not (
            isinstance(node, ast.Call) and leaves[ast.unparse(node.func)] in ("sum", "product")
        ):
            stack += reversed(list(ast.iter_child_nodes(node)))


def _mask(text: str, where: str) -> tuple[str, dict[str, Node]]:
    """Hide names and numbers from Python's parser, which has keywords and rounds decimals."""
    leaves: dict[str, Node] = {}
    tokens = []
    for match in _TOKEN.finditer(text):
        token = match[0]
        if match["other"]:
            hint = _HINTS.get(token, "; a lemma holds formulas, not code")
            raise InputError(f"{where}: {token!r} is not allowed in {brief(text)}{hint}")
        if match["sign"] or token in KEYWORDS:
            tokens.append("**" if token == "^" else token)
            continue
        tokens.append(f"leaf{len(leaves)}")
        if match["number"]:
            lookalike = re.split("[+-]", match["scale"] or "")[0]
            leaves[tokens[-1]] = number(read_number(token, where))._replace(name=lookalike)
        else:
            leaves[tokens[-1]] = Node("name", name=token)
    return " ".join(tokens), leaves


class _Reader:
    def __init__(self, leaves: dict[str, Node], where: str) -> None:
        self.leaves = leaves
        self.where = where

    def read(self, node: ast.expr, depth: int) -> Node:
        if depth > MAX_DEPTH:
            raise InputError(f"{self.where}: the expression is nested too deeply")
        op, parts, signs = self._split(node)
        if isinstance(node, ast.Name):
            return self.leaves[node.id]
        return Node(op, tuple(self.read(part, depth + 1) for part in parts), name=" ".join(signs))

    def _split(self, node: ast.expr) -> tuple[str, list[ast.expr], list[str]]:
        match node:
            case ast.Name():
                return "name", [], []
            case ast.BinOp(op=ast.Add() | ast.Sub()):
                return "terms", *_unchain(node, {ast.Add: "+", ast.Sub: "-"})
            case ast.BinOp(op=ast.Mult() | ast.Div()):
                return "factors", *_unchain(node, {ast.Mult: "*", ast.Div: "/"})
            case ast.BinOp(op=ast.Pow()):
                return "pow", [node.left, node.right], []
            case ast.UnaryOp(op=ast.USub() | ast.UAdd() | ast.Not()):
                op = {ast.USub: "neg", ast.UAdd: "terms", ast.Not: "not"}[type(node.op)]
                return op, [node.operand], []
            case ast.BoolOp():
                return "and" if isinstance(node.op, ast.And) else "or", node.values, []
            case ast.Compare():
                signs = [_RELATIONS.get(type(op), "") for op in node.ops]
                if all(signs):
                    return "chain", [node.left, *node.comparators], signs
            case ast.IfExp():
                return "if", [node.test, node.body, node.orelse], []
            case ast.List(elts=[statement]):
                return "indicator", [statement], []
            case ast.Subscript(value=ast.Name(id=leaf)) if self.leaves[leaf].op == "name":
                indices = node.slice.elts if isinstance(node.slice, ast.Tuple) else [node.slice]
                if indices:
                    return "entry", indices, [self.leaves[leaf].name]
            case ast.Subscript(value=ast.Subscript()):
                raise InputError(f"{self.where}: write x[i, j], with one pair of brackets")
            case ast.Call(func=ast.Name(id=leaf), keywords=[]) if self.leaves[leaf].op == "name":
                return self._function(self.leaves[leaf].name, len(node.args)), node.args, []
        raise InputError(f"{self.where}: this is not a formula; check the commas, and the * signs")

    def _function(self, name: str, count: int) -> str:
        if name not in _FUNCTIONS:
            known = ", ".join(_FUNCTIONS)
            raise InputError(
                f"{self.where}: unknown function {brief(name)}; there are {known}, "
                "and a sequence takes square brackets"
            )
        usage = _FUNCTIONS[name]
        if not (count >= 2 if "..." in usage else count == usage.count(",") + 1):
            raise InputError(f"{self.where}: wrong number of arguments; write {usage}")
        return name


def _unchain(node: ast.expr, names: dict[type, str]) -> tuple[list[ast.expr], list[str]]:
    """Flatten a + b - c, so that a long sum is not a deep one."""
    parts, signs = [], []
    while isinstance(node, ast.BinOp) and type(node.op) in names:
        parts.append(node.right)
        signs.append(names[type(node.op)])
        node = node.left
    return [node, *reversed(parts)], signs[::-1]
