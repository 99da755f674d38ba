"""The flags that several commands share: the subject, the claim and the space."""

import argparse
import re
import shlex
from collections.abc import Iterable
from contextlib import AbstractContextManager, suppress
from typing import Any

from schedverify.claims.algorithm import Algorithm
from schedverify.cli.flags import Add, count, group, named, seconds
from schedverify.commands.resolve import opened
from schedverify.core.built_in import split_online
from schedverify.core.catalogue import PROBLEMS
from schedverify.core.space import Space
from schedverify.errors import InputError
from schedverify.functions.loading import load_function, load_problem
from schedverify.functions.subjects import Command
from schedverify.search.sweeps import MOST_ROWS, Over

SIZES = ("machines", "tasks", "max_time")

# Values of `--set` that make a sweep. A file's name or a JSON document is one value.
_RANGE = re.compile(r"(\d{1,9})\.\.(\d{1,9})")
_LIST = re.compile(r"[\w./+-]+(\s*,\s*[\w./+-]+)+")


def add_subject(parser: argparse.ArgumentParser, run_seconds: float) -> None:
    """Add the flags that name an algorithm, its conditions, and what is claimed of it."""
    add = group(parser, "the algorithm")
    add("--algorithm A", "one of ours, or FILE.py:FUNCTION")
    add("--exec COMMAND", "a program that reads one instance a line and writes one schedule a line")
    summary = "a parameter of the algorithm, the ratio or the speed; 0,2,4 gives a row each"
    add("--set NAME=VALUE", summary, default={}, dest="settings")
    add("--speed S", "its machines are S times as fast as the optimum's")
    add("--online", "it may not look at jobs that have not come")
    add("--non-clairvoyant", "nor at the length of an unfinished job")
    add("--run-seconds S", "how long your algorithm may take on an instance", seconds, run_seconds)
    add = group(parser, "the claim")
    add("--ratio R", "the claimed ratio, such as 4/3, 1.21 or '2 - 1/m'; 1 is optimal")
    add("--plus B", "claim that the cost is at most R times the optimum, plus B")
    add("--against A", "compare with this algorithm or bound, not with the optimum")


def subject_from(
    args: argparse.Namespace, problem: str | None = None
) -> AbstractContextManager[Algorithm]:
    """Open the subject. A user's own needs `problem`, or else `--problem`."""
    if (args.algorithm is None) == (args.exec is None):
        raise InputError("name the subject with one of --algorithm and --exec")
    subject = args.algorithm if args.exec is None else Command(args.exec)
    return opened(subject, problem or args.problem, args.run_seconds)


def conditions_from(args: argparse.Namespace) -> dict[str, Any]:
    """Return `--set`, `--speed`, `--online` and `--non-clairvoyant` as keywords."""
    online = args.online or getattr(args, "problem_is_online", False)
    return named(args, "settings", "speed", "non_clairvoyant") | {"online": online}


def add_problem(add: Add, more: str) -> None:
    """Add `--problem`. Only here, and never in a file, may a problem's name load code."""
    summary = f"{', '.join(PROBLEMS)}, a notation such as 'P|r|Cmax', or FILE.py:NAME {more}"
    add("--problem P", summary, action=_LoadProblem)


class _LoadProblem(argparse.Action):
    def __call__(self, _: Any, args: argparse.Namespace, value: Any, __: Any = None) -> None:
        value, args.problem_is_online = split_online(value)
        args.problem, args.problem_reference = load_problem(value).name, value


def add_workers(add: Add) -> None:
    """Add `--jobs` and `--cluster`."""
    add("--jobs N", "search in N processes", count)
    add("--cluster ADDRESS", "search on the workers of this Dask scheduler")


def add_space(parser: argparse.ArgumentParser) -> None:
    """Add `--problem` and the flags that bound a search."""
    add = group(parser, "the space")
    add_problem(add, "(needed for your own algorithm)")
    add("--family F", "`schedverify list` shows them (default: the algorithm's)")
    summary = f"M, or 2..5 for a row each (default: {Space.machines}, or several for a claim)"
    add("--machines M", summary, _count_or_range)
    add("--tasks N", "at most N jobs or edges, or 2..8", _count_or_range)
    add("--min-tasks N", "at least N", count)
    add("--max-time T", "the largest time, weight or release", count)
    add("--no-releases", "release everything at time 0")
    add("--where FILE.py:FUNCTION", "only instances on which this returns true")
    add("--fix FIELD=N", "give every job this value, as in w=1", default={})


def _count_or_range(text: str) -> int | range:
    """Read a whole number, or a range of them such as 2..5."""
    first, dots, last = text.partition("..")
    if not dots:
        return count(text)
    counts = range(count(first), count(last) + 1)
    if not 0 < counts.stop - counts.start <= MOST_ROWS:
        raise argparse.ArgumentTypeError(f"expected a rising range such as 2..5, found {text!r}")
    return counts


def space_from(args: argparse.Namespace, base: Space, **sizes: int) -> Space:
    """Return `base` as the flags change it. A size is that of a flag, or of `sizes`, or open."""
    given = {name: size for name, size in named(args, *SIZES).items() if isinstance(size, int)}
    return Space.of(
        base.problem,
        args.family or base.family,
        releases=base.releases and not args.no_releases,
        min_tasks=args.min_tasks or base.min_tasks,
        where=load_function(args.where) if args.where else base.where,
        fixed=dict(base.fixed) | args.fix,
        **sizes | given,
    )


def sweep_from(args: argparse.Namespace) -> Over:
    """Return the values of each of `--machines`, `--tasks` and `--set` that was given several."""
    sizes = {"machines": args.machines, "tasks": args.tasks}
    over: dict[str, Iterable[object]] = {k: v for k, v in sizes.items() if isinstance(v, range)}
    for name, text in args.settings.items():
        if name in sizes:
            raise InputError(f"--set {name}: that is what --{name} gives")
        if ends := _RANGE.fullmatch(text):
            over[name] = range(int(ends[1]), int(ends[2]) + 1)
        elif _LIST.fullmatch(text):
            over[name] = [value.strip() for value in text.split(",")]
    return over


def sources_from(args: argparse.Namespace) -> list[str]:
    """Return what may be the files of the user's code, which no output may replace."""
    names = ("algorithm", "against", "gap", "where", "adversary", "problem_reference")
    references = (getattr(args, name, None) for name in names)
    files = [one.rpartition(":")[0] for one in references if isinstance(one, str)]
    with suppress(ValueError):  # Opening the subject reports it.
        files += shlex.split(getattr(args, "exec", None) or "")
    return [file for file in files if file]
