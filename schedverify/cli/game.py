"""`schedverify game`: what ratio can an adversary force on every online algorithm?"""

import argparse

from schedverify.cli import options, reports
from schedverify.cli.flags import count, group, named, seconds
from schedverify.cli.output import answer, prepare_outputs, so_far
from schedverify.core.space import Space
from schedverify.games.play import DEFAULT_GIGABYTES, DEFAULT_SECONDS, game
from schedverify.report.layout import labelled

_PROBLEM = "P||Cmax"
_KEYWORDS = (
    *("sizes", "speeds", "capacity", "known_optimum", "randomised", "ratio", "adversary"),
    *("settings", "seconds", "memory", "jobs", "cluster"),
)


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the command's options."""
    add = group(parser, "the game")
    options.add_problem(add, f"(default: {_PROBLEM})")
    add("--machines M", f"(default: {Space.machines})", count)
    add("--speeds 1,2", "the speed of each related machine")
    add("--capacity C", "the size of a bin")
    add("--fix FIELD=N", "a field of your problem", default={})
    add("--sizes 1..6", "the adversary's sizes, as a range or a list such as 1,3,6")
    add("--tasks N", "it sends at most N jobs, and may stop after any", count)
    add("--known-optimum G", "bin stretching: the jobs fit in size G", count)
    add("--randomised", "play against randomised algorithms")
    add("--ratio R", "only ask whether R is forced, which is quicker")
    add("--adversary FILE.py:FUNCTION", "a construction that sends the next size")
    add("--set NAME=VALUE", "a parameter of it", default={}, dest="settings")
    add = group(parser, "the search")
    add("--seconds S", "the limit on time", seconds, DEFAULT_SECONDS)
    add("--memory GB", "the limit on memory", float, DEFAULT_GIGABYTES)
    options.add_workers(add)
    reports.add_files(parser, "proof", "html", "svg")


def run(args: argparse.Namespace) -> int:
    """Play, print the result and write the files."""
    paths = reports.files_from(args)
    prepare_outputs(paths.values(), options.sources_from(args))
    space = Space.of(args.problem or _PROBLEM, fixed=args.fix, **named(args, "machines", "tasks"))
    result = so_far(game, space, **named(args, *_KEYWORDS))
    reports.write_files(result, paths, proof="no ratio was forced", svg="no ratio was forced")
    return answer(args, result, lambda _: labelled(result.verdict, result.reason, result.facts()))
