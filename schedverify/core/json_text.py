"""Strict JSON with exact decimals."""

import json
import re
from decimal import Decimal
from typing import Any, NoReturn

from schedverify.errors import InputError
from schedverify.exact.numbers import MAX_DIGITS, MAX_EXPONENT, brief

MAX_NESTING = 100

_TOKEN = re.compile(
    r'(?P<string>"(?:[^"\\]++|\\.)*+")(?P<colon>\s*+:)?|(?P<open>[\[{])|(?P<close>[\]}])'
    r"|(?P<constant>NaN|-?Infinity)|(?P<number>-?[0-9][0-9.]*+(?:[eE][+-]?[0-9]++)?)"
)
_SURROGATE = re.compile(r"\\u[dD][89a-fA-F]")
_DIGITS_TO_ZERO = bytes.maketrans(b"123456789E", b"000000000e")
# Once every digit is 0 and no exponent has a sign, each number beyond the limits has one of these.
_SUSPECTS = (b"0" * (MAX_DIGITS // 3), b"0e" + b"0" * len(str(MAX_EXPONENT)))


class _RefusedError(Exception):
    """The fast parser met something that `_find_fault` will place and name."""


def parse_json(text: str, where: str) -> Any:
    """Parse JSON, refusing repeated keys, NaN, Infinity and anything beyond the limits."""
    if not text or text.isspace():
        raise InputError(f"{where}: empty, where JSON was expected")
    digits = text.encode(errors="replace").translate(_DIGITS_TO_ZERO, b"+-")
    if any(suspect in digits for suspect in _SUSPECTS) or _SURROGATE.search(text):
        _find_fault(text, where)
    del digits
    try:
        value = json.loads(
            text, parse_float=Decimal, parse_constant=_refuse, object_pairs_hook=_object
        )
    except json.JSONDecodeError as error:
        raise _fault(text, error.pos, where, _explain(error)) from None
    except (_RefusedError, RecursionError):
        _find_fault(text, where)
        raise InputError(f"{where}: nested too deeply") from None
    if _too_deep(value):
        _find_fault(text, where)
    return value


def _refuse(_: str) -> NoReturn:
    raise _RefusedError


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    result = dict(pairs)
    if len(result) < len(pairs):
        raise _RefusedError
    return result


def _too_deep(value: Any) -> bool:
    level = [value] if type(value) in (list, dict) else []
    for _ in range(MAX_NESTING):
        level = [
            item
            for holder in level
            for item in (holder.values() if type(holder) is dict else holder)
            if type(item) is list or type(item) is dict
        ]
    return bool(level)


def _find_fault(text: str, where: str) -> None:
    """Scan slowly for the first thing we refuse, since the parser's hooks are told no position."""
    keys: list[set[str]] = []
    for token in _TOKEN.finditer(text):
        cause = None
        if token["open"]:
            keys.append(set())
            if len(keys) > MAX_NESTING:
                cause = f"nested more than {MAX_NESTING} deep"
        elif token["close"]:
            del keys[-1:]
        elif token["constant"]:
            cause = f"{token[0]} is not a number that JSON allows; null bars a machine"
        elif token["number"]:
            if len(token[0]) > MAX_DIGITS:
                cause = f"a number may have at most {MAX_DIGITS} digits"
            elif abs(int(token[0].lower().partition("e")[2] or 0)) > MAX_EXPONENT:
                cause = f"an exponent may be at most {MAX_EXPONENT}, found {brief(token[0])}"
        else:
            try:
                string = json.loads(token["string"])
                string.encode()
            except ValueError:
                raise _fault(text, token.start(), where, "this string is not valid text") from None
            if token["colon"] and keys:
                if string in keys[-1]:
                    cause = f"the key {brief(string)} appears twice"
                keys[-1].add(string)
        if cause:
            raise _fault(text, token.start(), where, cause)


def _explain(error: json.JSONDecodeError) -> str:
    rest = error.doc[error.pos : error.pos + 2]
    if not rest:
        cause = "the text ends too early"
    elif rest[0] in "]}" and error.doc[: error.pos].rstrip().endswith(","):
        cause = f"remove the comma before {rest[0]}"
    elif rest[0] == "#" or rest in ("//", "/*"):
        cause = "comments are not allowed"
    elif rest[0] in "'\u2018\u2019\u201c\u201d":
        cause = f'strings need straight double quotes ("), found {rest[0]}'
    elif error.msg == "Extra data":
        cause = "more text follows the first value"
    else:
        message = error.msg.removesuffix(" at").removesuffix(" starting")
        cause = f"{message[0].lower()}{message[1:]}, found {rest[0]!r}"
    return f"not valid JSON: {cause}"


def _fault(text: str, position: int, where: str, cause: str) -> InputError:
    line = text.count("\n", 0, position) + 1
    column = position - text.rfind("\n", 0, position)
    return InputError(f"{where}, line {line}, column {column}: {cause}")
