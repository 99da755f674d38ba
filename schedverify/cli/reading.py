"""The options of every command that reads an instance file."""

import argparse
from collections.abc import Sequence

from schedverify.cli import options
from schedverify.cli.output import notice
from schedverify.core.built_in import with_online
from schedverify.exact.numbers import Number
from schedverify.formats.instances import Reading, read_instance
from schedverify.formats.recognise import FORMATS
from schedverify.formats.schedules import ScheduleReading, read_schedule_file
from schedverify.formats.source import NUMBER_STYLES, Purpose

_OF_THE_INSTANCE = ("format", "machines", "capacity", "slots", "index", "first", "transpose")
_OF_ANY_FILE = ("numbers", "round", "encoding")


def add_file_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="the instance, in any format")
    add = parser.add_argument_group("reading the file").add_argument
    options.add_problem_option(add, "(default: from the file)")
    add("--format", metavar="F", help=f"{', '.join(FORMATS)} (default: from the content)")
    add("--machines", metavar="M", type=int, help="the number of machines, if the file has none")
    add("--capacity", metavar="C", help="a bin's size, if the file has none")
    add("--slots", metavar="K", type=int, help="the most jobs on a machine")
    add("--index", metavar="K", type=int, help="which of a file's instances, from 1")
    add("--first", metavar="N", type=int, help="keep only the first N jobs")
    add("--transpose", action="store_true", help="the rows of the matrix are machines")
    add("--port-rate", metavar="MB/S", help="a port's rate in a coflow trace (default: 125)")
    summary = "leave out a column, a sheet, a line 'NAME: value' or a field"
    options.add_repeated(add, "--ignore-column", "NAME", summary)
    summary = "say what a column holds, as in ElapsedRaw=time"
    options.add_repeated(add, "--column", "TITLE=MEANING", summary, type=_title_and_meaning)
    summary = f"how to read cells such as 3/15, 1:30 or 1,250: {', '.join(NUMBER_STYLES)}"
    options.add_repeated(add, "--numbers", "STYLE", summary)
    add("--round", metavar="PLACES", type=int, help="round the files' numbers to so many decimals")
    add("--encoding", metavar="E", help="the code page of files that are not Unicode, as cp1251")


def read_from(args: argparse.Namespace, purpose: Purpose, problems: Sequence[str] = ()) -> Reading:
    """Read the instance and say what was read. `problems` are those the algorithm solves."""
    is_online = getattr(args, "problem_is_online", False)
    reading = read_instance(
        args.file,
        problem=with_online(args.problem) if is_online else args.problem,
        problems=problems,
        columns=dict(args.column),
        ignore_columns=args.ignore_column,
        port_rate=args.port_rate,
        purpose=purpose,
        **options.named(args, *_OF_THE_INSTANCE, *_OF_ANY_FILE),
    )
    notice(reading.summary)
    for text in reading.notices:
        notice(f"  {text}")
    return reading


def read_to_judge(args: argparse.Namespace, problems: Sequence[str] = ()) -> Reading:
    """Read the instance of `check`. What may be left open depends on what is the user's own."""
    if args.algorithm or args.exec or args.ratio or args.plus:
        return read_from(args, Purpose.JUDGE, problems)
    return read_from(args, Purpose.CHECK if args.schedule else Purpose.SOLVE, problems)


def schedule_from(args: argparse.Namespace, reading: Reading, speed: Number = 1) -> ScheduleReading:
    """Read the file of --schedule, and say what was assumed."""
    given = options.named(args, *_OF_ANY_FILE)
    given["speed"] = speed
    found = read_schedule_file(args.schedule, reading.instance, reading.machine_names, **given)
    for text in found.notices:
        notice(text)
    return found


def _title_and_meaning(text: str) -> tuple[str, str]:
    title, equals, meaning = text.rpartition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"expected TITLE=MEANING, such as {text + '=time'!r}")
    return title, meaning
