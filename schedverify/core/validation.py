"""Checks on the fields of instances and of the JSON documents that they come from."""

import difflib
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from fractions import Fraction
from itertools import chain
from typing import Any, TypeAlias, cast

from schedverify.errors import InputError
from schedverify.exact.numbers import brief, read_number

Document: TypeAlias = dict[str, Any]
Name: TypeAlias = str | int

_WHOLE = frozenset([int])


def suggestion(word: object, choices: Collection[str]) -> str:
    """Return the end of a message about an unknown word: the nearest choice, or all of them."""
    close = difflib.get_close_matches(str(word).lower(), choices, n=1)
    return f"did you mean {close[0]!r}?" if close else "expected one of " + ", ".join(choices)


def require_among(value: object, choices: Collection[str], where: str) -> None:
    """Refuse a word that is none of the choices."""
    if value not in tuple(choices):
        raise InputError(f"{where}: unknown value {brief(value)}; {suggestion(value, choices)}")


def read_object(
    value: object, where: str, required: Sequence[str], optional: Sequence[str] = ()
) -> Mapping[str, Any]:
    """Read a JSON object that has every required key and no unknown one."""
    if not isinstance(value, dict):
        raise InputError(f"{where}: expected an object, found {brief(value)}")
    for key in value:
        if key not in required and key not in optional:
            hint = suggestion(key, [*required, *optional])
            raise InputError(f"{where}: unknown key {brief(key)}; {hint}")
    for key in required:
        if key not in value:
            raise InputError(f"{where}: the key {key!r} is missing")
    return value


def read_list(value: object, where: str, length: int | None = None) -> Sequence[Any]:
    """Read a JSON list, of the given length if there is one."""
    if not isinstance(value, list | tuple):
        raise InputError(f"{where}: expected a list, found {brief(value)}")
    if length is not None and len(value) != length:
        raise InputError(f"{where}: expected {length} entries, found {len(value)}")
    return value


def read_name(value: object, where: str) -> Name:
    """Read the id of a vertex or a job. The ids 1 and "1" name the same thing."""
    if type(value) is not str and type(value) is not int:
        raise InputError(f"{where}: an id is a string or a whole number, found {brief(value)}")
    if type(value) is str and not value.isascii() and any("\ud800" <= c <= "\udfff" for c in value):
        raise InputError(f"{where}: the id {brief(value)} is not valid Unicode")
    return value


def read_ids(entries: Sequence[Mapping[str, Any]]) -> tuple[Name | None, ...]:
    """Read each job's id or None. The result is empty where no job has one."""
    names = tuple(
        read_name(entry["id"], f"jobs[{job}].id") if "id" in entry else None
        for job, entry in enumerate(entries)
    )
    return names if any(name is not None for name in names) else ()


def require_amounts(values: object, where: str, length: int, barred: bool = False) -> None:
    """Refuse anything but a tuple of exact non-negative numbers, with None if `barred`."""
    if not isinstance(values, tuple) or len(values) != length:
        raise InputError(f"{where}: expected a tuple of {length} numbers, found {brief(values)}")
    for value in values:
        if type(value) is int or type(value) is Fraction:
            if value < 0:
                raise InputError(f"{where}: must not be negative, found {value}")
        elif value is not None or not barred:
            raise InputError(f"{where}: expected an int or a Fraction, found {brief(value)}")


def require_distinct(names: Iterable[Name | None], kind: str) -> None:
    """Refuse two vertices or jobs with one id."""
    seen: set[str] = set()
    for name in names:
        if name is None:
            continue
        if str(name) in seen:
            raise InputError(f"two {kind} have the id {brief(name)}")
        seen.add(str(name))


def read_position(value: object, where: str, count: int, kind: str) -> int:
    """Read the number of one of `count` jobs or machines."""
    position = read_number(value, where)
    if not isinstance(position, int) or not 0 <= position < count:
        raise InputError(
            f"{where}: there is no {kind} {position}; the {count} {kind}s are numbered from 0"
        )
    return position


def is_every_job(value: Any, jobs: int) -> bool:
    """Whether a value is a list of plain whole numbers, with each of so many jobs once."""
    return type(value) is list and are_whole(value) and sorted(value) == [*range(jobs)]


def short_answer(answer: Any) -> Any:
    """Return a copy of a short answer, or None for anything else.

    That is a list of plain whole numbers, or a list of such lists: bare, or under one key.
    """
    key, value = None, answer
    if type(answer) is dict and len(answer) == 1:
        [(key, value)] = answer.items()
    if type(value) is not list or not (value is answer or type(key) is str):
        return None
    if _WHOLE.issuperset(kinds := {*map(type, value)}):
        value = value[:]
    elif kinds == {list} and are_whole(chain.from_iterable(value)):
        value = [*map(list, value)]
    else:
        return None
    return value if key is None else {key: value}


def has_every_job(value: list[Any] | None, jobs: int, in_groups: bool) -> bool:
    """Whether the list of a short answer has each job once, in groups or not as is asked."""
    if not value or (type(value[0]) is list) != in_groups:
        return False
    return sorted(chain.from_iterable(value) if in_groups else value) == [*range(jobs)]


def are_whole(values: Iterable[object]) -> bool:
    """Whether each value is a plain `int`."""
    return _WHOLE.issuperset(map(type, values))


def read_order(value: object, where: str, jobs: int, name: Callable[[int], str]) -> list[int]:
    """Read a list that has each of so many jobs once."""
    if is_every_job(value, jobs):
        return cast("list[int]", value)
    entries = enumerate(read_list(value, where, jobs))
    order = [read_position(job, f"{where}[{place}]", jobs, "job") for place, job in entries]
    if missing := set(range(jobs)).difference(order):
        raise InputError(f"{where}: it repeats a job and lacks {name(min(missing))}")
    return order


def read_groups(value: object, where: str, jobs: int, most: int | None = None) -> list[list[int]]:
    """Read lists of jobs, one for each of at most `most` machines. A job may be missing."""
    groups = read_list(value, where)
    if most is not None and len(groups) > most:
        raise InputError(f"{where}: there are {len(groups)} groups for {most} machines")
    if has_every_job(short_answer(groups), jobs, True):
        return list(groups)
    return [
        [
            read_position(job, f"{where}[{at}]", jobs, "job")
            for job in read_list(group, f"{where}[{at}]")
        ]
        for at, group in enumerate(groups)
    ]
