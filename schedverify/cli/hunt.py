"""`schedverify hunt`: search for the instance on which an algorithm or a claim does worst."""

import argparse
from contextlib import nullcontext
from functools import partial

from schedverify.claims.algorithm import Algorithm
from schedverify.claims.claim import Verdict
from schedverify.cli import options, reports
from schedverify.cli.flags import count, group, named, seconds
from schedverify.cli.output import ExitCode, answer, prepare_outputs, progress
from schedverify.commands.hunt import RUN_SECONDS, default_space, hunt, hunt_over
from schedverify.core.instance import counted, describe
from schedverify.core.space import Space
from schedverify.errors import InputError
from schedverify.exact.surds import readable
from schedverify.formats.files import json_lines
from schedverify.papers import catalogue
from schedverify.report.listing import run_lines, schedule_lines
from schedverify.search.guided.hunt_result import HuntResult
from schedverify.search.guided.hunting import DEFAULT_SECONDS, ENGINES
from schedverify.search.sweeps import Point, Sweep

_PASSED_ON = (
    *("ratio", "plus", "against", "claim", "zeros", "keep_going", "seconds", "trials"),
    *("seed", "engine", "jobs", "cluster", "save", "resume", "run_seconds"),
)


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the command's options."""
    options.add_subject(parser, RUN_SECONDS)
    options.add_space(parser)
    add = group(parser, "the aim")
    add("--claim ID", "aim at one of the papers' claims")
    summary = "aim at the optimum over the algorithm's own bound, a named one, or FILE.py:FUNCTION"
    add("--gap BOUND", summary, nargs="?", const=True)
    add("--zeros", "let times and weights be 0 too")
    add("--keep-going", "after a counterexample, look for worse ones")
    add = group(parser, "the search")
    add("--seconds S", f"default: {DEFAULT_SECONDS}, unless --trials", seconds)
    add("--trials N", "try N instances; a seed then repeats exactly", count)
    add("--seed N", "the seed of the search", int, 0)
    add(
        "--engine E",
        "guided, or crosshair to solve for rare branches",
        default=ENGINES[0],
        choices=ENGINES,
    )
    options.add_workers(add)
    add = reports.add_files(parser, *reports.OF_SCHEDULES)
    add("--save FILE", "keep the hunt's state in this file")
    add("--resume FILE", "go on from a saved hunt, and keep its file up to date")


def run(args: argparse.Namespace) -> int:
    """Hunt, print the result and write the files."""
    paths, over = reports.files_from(args), options.sweep_from(args)
    prepare_outputs(paths.values(), options.sources_from(args), saved_hunt=args.save or args.resume)
    is_unnamed = args.algorithm is None and args.exec is None
    needs_none = args.claim is not None or isinstance(args.gap, str)
    subject = nullcontext() if is_unnamed and needs_none else options.subject_from(args)
    with subject as algorithm, progress() as show:
        chosen = named(args, *_PASSED_ON) | options.conditions_from(args)
        chosen |= {"gap": args.gap or False, "progress": show}
        space_at = partial(_space, args, algorithm)
        found = hunt_over(over, algorithm, space_at, **chosen) if over else None
        results = (
            [*found.rows.values()] if found else [hunt(algorithm, space_at(Point()), **chosen)]
        )
    # The files, and the details under a table, are of the first refuted row or else the last.
    result = next((one for one in results if one.verdict == Verdict.REFUTED), results[-1])
    table = _table(found) if found else ""
    code = answer(args, found or result, lambda _: table + _text(result, args.zeros))
    needs = "it needs a costlier feasible schedule, or on a built-in problem a look ahead"
    reports.write_files(result, paths, certificate=needs)
    return ExitCode.UNDECIDED if result.interrupted and code == ExitCode.OK else code


def _space(args: argparse.Namespace, algorithm: Algorithm | None, point: Point) -> Space:
    """Return the algorithm's or the claim's own space, with what the flags change in it."""
    claim = None if args.claim is None else catalogue.find_claim(args.claim)
    if not (algorithm or claim or args.problem):
        raise InputError("your own bound needs --problem")
    own = default_space(algorithm, claim, args.problem) if algorithm or claim else None
    space = own or Space.of(args.problem)
    kept = {name: getattr(space, name) for name in options.SIZES if not space.leaves_open(name)}
    kept = kept if claim else {}
    if "tasks" in kept:
        machines = point.get("machines", args.machines)
        roomy = Space.of(space.problem, machines=machines).tasks if machines else 1
        kept["tasks"] = max(kept["tasks"], roomy, args.min_tasks or 1)
    point.space(Space.of(space.problem, args.family or space.family))  # It may take no range.
    swept = {name: point[name] for name in ("machines", "tasks") if name in point}
    return options.space_from(args, space, **kept | swept)


def _table(found: Sweep[HuntResult]) -> str:
    lines = [f"{found.verdict}: the worst ratio found in each row"]
    for point, row in found.results:
        ratio = row.finding if row.ratio is None else readable(row.ratio)
        least = "at least " if row.is_lower_bound else ""
        size = f"{counted(row.instance.tasks, 'task')}, {counted(row.trials, 'trial')}"
        lines.append(f"  {point!s:<7} {row.verdict:<8} {least}{ratio} ({size})")
    lines += [] if found.complete else ["interrupted: the other rows are missing"]
    guess = found.formula and f"a guess that fits every row: {found.formula}"
    return "\n".join([*lines, guess or "no simple formula fits these rows", "", ""])


def _text(result: HuntResult, zeros: bool) -> str:
    lines = [f"{result.verdict}: {_headline(result)}", result.finding]
    lines += [f"objective: {result.space.definition.goal}", f"searched: {result.space}"]
    if others := [str(m) for m in result.machines if m != result.space.machines]:
        lines[-1] += f"; also m = {', '.join(others)}"
    if result.skipped:
        lines.append(
            f"skipped: {counted(result.skipped, 'instance')} outside the hypotheses or limits"
        )
    lines += [f"note: {note}" for note in result.notes]
    if result.verdict == Verdict.TESTED and not zeros and result.space.kind.has_numbers:
        lines.append("note: no task had a length or a weight of 0; --zeros tries those too")
    if result.ties:
        lines.append(f"note: the run breaks its ties by taking options {list(result.ties)}")
    lines += ["", f"instance: {describe(result.instance)}"]
    lines.append(json_lines(result.instance.to_json()))
    other = "the other's schedule" if result.against else "best schedule"
    lines += run_lines(result.schedule, result.outcomes, result.peek)
    return "\n".join([*lines, *schedule_lines(other, result.better)])


def _headline(result: HuntResult) -> str:
    trials = counted(result.trials, "trial") + ", interrupted" * result.interrupted
    aim = result.claim or (result.allowance and f"the ratio {result.allowance}")
    if result.claim and result.claimed:
        aim = f"{result.claim} with the ratio {result.allowance}"
    if result.formula:
        aim = f"the claim {result.formula}"
        aim += f", here {result.allowance}," * (result.verdict == Verdict.REFUTED)
    if result.against and aim:
        aim = f"{aim} against {result.against}"
    conditions = "".join(f"; {words}" for words in result.conditions.in_words())
    if result.verdict == Verdict.UNKNOWN:
        return f"nothing can be said of this instance (met in {trials}){conditions}"
    if result.reason:
        culprit = result.algorithm or "the bound"
        return f"{culprit} fails on this instance (found in {trials}){conditions}"
    if result.verdict == Verdict.REFUTED:
        return f"{aim} fails on this instance (found in {trials}){conditions}"
    found = f"no counterexample to {aim} in {trials}" if aim else f"the worst of {trials}"
    sizes = result.space.size_in_words()
    if len(result.machines) > 1:
        sizes = f"m = {', '.join(map(str, result.machines))}"
    return f"{found}, with {sizes}{conditions}"
