"""Bad arguments to the public API: each gives an `InputError`, which its annotation explains."""

import functools
import inspect
import numbers
import os
from collections import abc
from collections.abc import Callable, Mapping
from types import NoneType, UnionType
from typing import Any, Literal, Protocol, TypeVar, Union, cast, get_args, get_origin

from schedverify.core.blame import parameters_of
from schedverify.core.validation import read_list, require_among
from schedverify.errors import InputError, LimitError
from schedverify.exact.numbers import brief

Public = TypeVar("Public", bound=Callable[..., Any])

# What will do for an annotation, and what a message calls that.
_KINDS: dict[object, tuple[Any, str]] = {
    NoneType: (NoneType, "None"),
    bool: (numbers.Integral, "True or False"),
    int: (numbers.Integral, "a whole number"),
    float: (numbers.Real, "a number"),
    str: (str, "text"),
    abc.Callable: (abc.Callable, "a function"),
    **dict.fromkeys((dict, Mapping), (Mapping, "a dict")),
    **dict.fromkeys((tuple, list, abc.Sequence, abc.Iterable), (abc.Iterable, "a list")),
}
_TEXT = (str, numbers.Real, os.PathLike)
# The methods of these classes declare things. Those of the others run in every trial of a search.
_DECLARING = ("Paper", "LinearProgram")


def public(found: Public) -> Public:
    """Return a function, or a class, that blames an argument of a wrong type for its errors.

    Types are compared only after an error, so whatever works goes on working, and as fast. A paper
    uses its arguments much later, so there they are compared at once, and taken `as_meant`.
    """
    if not isinstance(found, type):
        return cast("Public", _blaming(found))
    declares = found.__name__ in _DECLARING
    for owner in filter(_is_ours, found.__mro__):
        for name, member in vars(owner).items():
            is_method = declares and not name.startswith("_")
            validates = name == "__init__" and (declares or hasattr(found, "__post_init__"))
            if isinstance(member, classmethod) and not name.startswith("_"):
                setattr(owner, name, classmethod(_blaming(member.__func__)))
            elif inspect.isfunction(member) and (is_method or validates):
                setattr(owner, name, _blaming(member, at_once=found.__name__ == "Paper"))
    return found


def _blaming(function: Callable[..., Any], at_once: bool = False) -> Callable[..., Any]:
    def compare(values: tuple[Any, ...], named: dict[str, Any]) -> None:
        given = dict(zip(parameters_of(function).positional, values, strict=False))
        require_types(inspect.unwrap(function).__annotations__, given | named)

    @functools.wraps(function)
    def blaming(*values: Any, **named: Any) -> Any:
        __tracebackhide__ = True
        if at_once:
            compare(values, {})
            named = as_meant(function.__annotations__, named)
        try:
            return function(*values, **named)
        except Exception as error:
            if not isinstance(error, InputError | LimitError):
                compare(values, named)
            raise

    return blaming


def as_meant(annotations: Mapping[str, Any], keywords: Mapping[str, Any]) -> dict[str, Any]:
    """Return keywords in the types that are written for their names, or refuse them.

    None leaves a keyword at its default. NumPy's scalars become Python's, an iterator becomes a
    list that can be read again, and a number, a path or a list of words will do for text.
    """
    meant = {name: v for name, v in keywords.items() if v is not None or name not in annotations}
    for name, value in meant.items():
        if getattr(value, "shape", None) == ():
            meant[name] = value = value.item()
        if isinstance(value, abc.Iterator):
            meant[name] = value = list(value)
        parts = value if isinstance(value, list | tuple) else [value]
        if annotations.get(name) is str and all(isinstance(part, _TEXT) for part in parts):
            meant[name] = ", ".join(map(str, parts))
    require_types(annotations, meant)
    return meant


def require_types(annotations: Mapping[str, Any], values: Mapping[str, object]) -> None:
    """Refuse a value that is not of the type that is written for its name."""
    for name, value in values.items():
        if name in annotations:
            require_type(value, annotations[name], name)


def require_type(value: Any, annotation: Any, where: str) -> None:
    """Refuse a value that is not of a type. So with its entries, and the fields of our records."""
    is_union = get_origin(annotation) in (Union, UnionType)
    options = get_args(annotation) if is_union else [annotation]
    if get_origin(annotation) is Literal:
        require_among(value, get_args(annotation), where)
    if not (fitting := [option for option in options if _is_a(value, option)]):
        wanted = " or ".join(dict.fromkeys(_kind(option)[1] for option in options))
        raise InputError(f"{where}: expected {wanted}, found {brief(value)}") from None
    parts = get_args(fitting[0]) if len(fitting) == 1 else ()
    kind = type(value)
    if _is_ours(kind) and hasattr(kind, "__match_args__") and not hasattr(kind, "__post_init__"):
        for name, field in inspect.get_annotations(kind).items():
            require_type(getattr(value, name), field, f"{where}.{name}")
    elif isinstance(value, Mapping) and len(parts) == 2:
        for key, entry in value.items():
            require_type(key, parts[0], f"a key of {where}")
            require_type(entry, parts[1], f"{where}[{brief(key)}]")
    elif isinstance(value, list | tuple) and parts:
        is_fixed = len(parts) > 1 and parts[1] is not Ellipsis
        for place, entry in enumerate(read_list(value, where, len(parts) if is_fixed else None)):
            require_type(entry, parts[place * is_fixed], f"{where}[{place}]")


def _is_a(value: object, annotation: Any) -> bool:
    kind = _kind(annotation)[0]
    return isinstance(value, kind) and not (kind is abc.Iterable and isinstance(value, str | dict))


def _kind(annotation: Any) -> tuple[Any, str]:
    kind = get_origin(annotation) or annotation
    if not isinstance(kind, type) or kind is Any or Protocol in kind.__bases__:
        return object, "anything"
    article = "an" if kind.__name__[0] in "AEIO" else "a"
    return _KINDS.get(kind, (kind, f"{article} {kind.__name__}"))


def _is_ours(kind: type) -> bool:
    return kind.__module__.startswith("schedverify.")
