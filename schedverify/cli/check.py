"""`schedverify check`: certify a schedule on the user's own instance."""

import argparse
from contextlib import ExitStack
from pathlib import Path

from schedverify.claims.algorithm import DEFAULT_NAME, Run
from schedverify.cli import options, reports
from schedverify.cli.flags import group, named, seconds
from schedverify.cli.output import answer, notice, prepare_outputs, so_far
from schedverify.cli.reading import OF_ANY_FILE, add_reading, read_from
from schedverify.commands.check import DEFAULT_SECONDS, check, giving
from schedverify.commands.resolve import is_our_name, opened
from schedverify.core.ratio_claim import read_formula
from schedverify.errors import InputError
from schedverify.formats.schedules import read_schedule_file
from schedverify.formats.source import Purpose
from schedverify.papers import catalogue
from schedverify.report.wording import check_text

_RUN_SECONDS = 60


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the command's arguments."""
    add_reading(parser)
    options.add_subject(parser, _RUN_SECONDS)
    add = group(parser, "the check")
    add("--schedule FILE", "check this schedule, not an algorithm's", Path)
    add("--exact", "also find the optimum")
    add("--seconds S", "the time limit of --exact", seconds, DEFAULT_SECONDS)
    add("--ties N,N,...", "the tie-breaks that a search reported", _tie_breaks)
    reports.add_files(parser, *reports.OF_SCHEDULES)


def run(args: argparse.Namespace) -> int:
    """Check the instance, write what was asked for, and print the result."""
    is_named = args.algorithm not in (None, DEFAULT_NAME) or args.exec is not None
    if (is_named or args.algorithm) and args.schedule:
        raise InputError("give either --schedule or an algorithm, not both")
    paths = reports.files_from(args)
    prepare_outputs(paths.values(), [args.file, args.schedule, *options.sources_from(args)])
    of_a_paper = is_named and is_our_name(args.algorithm)
    hint = [catalogue.find_algorithm(args.algorithm).problem] if of_a_paper else []
    # What the file may leave open depends on what is the user's own.
    judges = args.algorithm or args.exec or args.ratio or args.plus
    purpose = Purpose.JUDGE if judges else Purpose.CHECK if args.schedule else Purpose.SOLVE
    reading = read_from(args, purpose, hint)
    instance, names = reading.instance, reading.machine_names
    keywords = named(args, "ratio", "plus", "exact", "seconds", "ties")
    keywords |= options.conditions_from(args)
    with ExitStack() as stack:
        subject = None
        if is_named:
            subject = stack.enter_context(options.subject_from(args, instance.problem))
        elif args.schedule:
            speed = read_formula(args.speed or 1, args.settings, "the speed")
            schedule, names, notices = read_schedule_file(
                args.schedule,
                instance,
                names,
                reading.unit,
                speed=speed,
                **named(args, *OF_ANY_FILE),
            )
            notice(*notices)
            subject = giving(Run(instance, schedule, None))
        if args.against:
            rival = opened(args.against, instance.problem, args.run_seconds)
            keywords["against"] = stack.enter_context(rival)
        result = so_far(check, instance, subject, machine_names=names, **keywords)
    reports.write_files(result, paths, certificate="there is no feasible schedule to certify")
    return answer(args, result, check_text)


def _tie_breaks(text: str) -> list[int]:
    picks = text.strip("[] ").replace(",", " ").split()
    if not all(pick.isascii() and pick.isdigit() for pick in picks):
        raise argparse.ArgumentTypeError(f"expected whole numbers such as 0,2,1, found {text!r}")
    return [int(pick) for pick in picks]
