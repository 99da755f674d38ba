"""Strict reading of the JSON values in a certificate."""

import re
from collections.abc import Collection
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

Number: TypeAlias = int | Fraction

MAX_CHARACTERS = 100_000

_DECIMAL = r"(\d+(\.\d*)?|\.\d+)([eE][+-]?0*[12]?\d{1,3})?"
_NUMBER = re.compile(rf"[+-]?(\d+/0*[1-9]\d*|{_DECIMAL})", re.ASCII)


class InvalidCertificateError(ValueError):
    """The certificate does not prove what it states."""


def require(condition: object, reason: str) -> None:
    """Refuse the certificate unless the condition holds."""
    if not condition:
        raise InvalidCertificateError(reason)


def number(value: Any, where: str) -> Number:
    """Read an integer, an exact decimal, or a string such as "7/2". Floats are refused."""
    if type(value) is int:
        return value
    text = str(value).strip() if isinstance(value, str | Decimal) else ""
    require(len(text) <= MAX_CHARACTERS, f"{where} has too many digits")
    require(_NUMBER.fullmatch(text), f"{where} is not an exact number")
    # Decimal converts exactly, and whatever Python's limit on the digits of an integer is set to.
    top, _, bottom = text.partition("/")
    numerator, denominator = Decimal(top).as_integer_ratio()
    result = Fraction(numerator, int(Decimal(bottom)) if bottom else denominator)
    return result.numerator if result.denominator == 1 else result


def quotient(top: Number, bottom: Number) -> Number:
    """Divide exactly. A whole result is an `int`, which is much faster than a `Fraction`."""
    result, remainder = divmod(top, bottom)
    return Fraction(top, bottom) if remainder else result


def show(value: Number) -> str:
    """Write a number for a message. Python is slow to write a very long one, or refuses to."""
    bits = value.numerator.bit_length() + value.denominator.bit_length()
    return str(value) if bits < 2000 else "(a very long number)"


def amount(value: Any, where: str) -> Number:
    """Read a number that is not negative."""
    result = value if type(value) is int else number(value, where)
    if result < 0:
        raise InvalidCertificateError(f"{where} is negative")
    return result


def whole(value: Any, where: str, most: int) -> int:
    """Read a whole number from 1 to `most`."""
    count = number(value, where)
    require(type(count) is int and 1 <= count <= most, f"{where} is not from 1 to {most}")
    return int(count)


def index(value: Any, count: int, where: str) -> int:
    """Read a position in a list of `count` things."""
    if type(value) is not int or not 0 <= value < count:
        raise InvalidCertificateError(f"{where} is not a whole number from 0 to {count - 1}")
    return value


def distinct_indices(value: Any, count: int, where: str) -> list[int]:
    """Read a list of positions with no repeat."""
    positions = [index(entry, count, where) for entry in items(value, where)]
    require(len(set(positions)) == len(positions), f"{where} is repeated")
    return positions


def items(value: Any, where: str, length: int | None = None) -> list[Any]:
    """Read a list, of the given length if there is one."""
    if type(value) is not list or length not in (None, len(value)):
        size = "" if length is None else f" of {length} entries"
        raise InvalidCertificateError(f"{where} is not a list{size}")
    return value


def record(
    value: Any, where: str, required: Collection[str], optional: Collection[str] = ()
) -> dict[str, Any]:
    """Read an object that has every required key and no unknown one."""
    if type(value) is not dict:
        raise InvalidCertificateError(f"{where} is not an object")
    for key in required:
        if key not in value:
            raise InvalidCertificateError(f"{where} lacks the key {key!r}")
    for key in value:
        if key not in required and key not in optional:
            raise InvalidCertificateError(f"{where} has the unknown key {key!r}")
    return value


def name(value: Any, where: str) -> str:
    """Read an id. The ids 1 and "1" name the same thing."""
    if type(value) not in (str, int):
        raise InvalidCertificateError(f"{where} is not an id")
    return value if type(value) is str else str(Decimal(value))


def accepted(statement: NamedTuple) -> dict[str, Any]:
    """Return a statement as JSON: in words, and each part that is set, with numbers as text."""
    parts = statement._asdict().items()
    proved = {key: part is True or str(part) for key, part in parts if part is not None}
    return {"valid": True, "statement": str(statement), **proved}
