"""The options of every command that reads an instance file."""

import argparse
from collections.abc import Sequence

from schedverify.cli import options
from schedverify.cli.flags import group, named
from schedverify.cli.output import notice
from schedverify.core.built_in import with_online
from schedverify.formats.instances import Reading, read_instance
from schedverify.formats.recognise import FORMATS
from schedverify.formats.source import NUMBER_STYLES, Purpose

OF_ANY_FILE = ("numbers", "round", "encoding")
_OF_THE_INSTANCE = ("format", "machines", "capacity", "slots", "index", "first", "transpose")


def add_reading(parser: argparse.ArgumentParser) -> None:
    """Add the file, and the flags that say how to read it."""
    parser.add_argument("file", metavar="FILE", help="the instance, in any format")
    add = group(parser, "reading the file")
    options.add_problem(add, "(default: from the file)")
    add("--format F", f"{', '.join(FORMATS)} (default: from the content)")
    add("--machines M", "the number of machines, if the file has none", int)
    add("--capacity C", "a bin's size, if the file has none")
    add("--slots K", "the most jobs on a machine", int)
    add("--index K", "which of a file's instances, from 1", int)
    add("--first N", "keep only the first N jobs", int)
    add("--transpose", "the rows of the matrix are machines")
    add("--port-rate MB/S", "a port's rate in a coflow trace (default: 125)")
    add(
        "--ignore-column NAME", "leave out a column, sheet, field or line 'NAME: value'", default=[]
    )
    add("--column TITLE=MEANING", "what a column holds, as ElapsedRaw=time", _title_and_meaning, [])
    add(
        "--numbers STYLE",
        f"how to read 3/15, 1:30 or 1,250: {', '.join(NUMBER_STYLES)}",
        default=[],
    )
    add("--round PLACES", "round the files' numbers to so many decimals", int)
    add("--encoding E", "the code page of files that are not Unicode, as cp1251")


def read_from(args: argparse.Namespace, purpose: Purpose, problems: Sequence[str] = ()) -> Reading:
    """Read the instance and say what was read. `problems` are those the algorithm solves."""
    is_online = getattr(args, "problem_is_online", False)
    reading = read_instance(
        args.file,
        problem=with_online(args.problem) if is_online else args.problem,
        problems=problems,
        columns=dict(args.column),
        ignore_columns=args.ignore_column,
        purpose=purpose,
        **named(args, "port_rate", *_OF_THE_INSTANCE, *OF_ANY_FILE),
    )
    notice(reading.summary, *(f"  {text}" for text in reading.notices))
    return reading


def _title_and_meaning(text: str) -> tuple[str, str]:
    title, equals, meaning = text.rpartition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"expected TITLE=MEANING, such as {text + '=time'!r}")
    return title, meaning
