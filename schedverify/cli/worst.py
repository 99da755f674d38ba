"""`schedverify worst`: what is the exact worst ratio over every instance of this size?"""

import argparse
import json
import os
from itertools import count
from pathlib import Path

from schedverify.cli import options, reports
from schedverify.cli.flags import group, named, seconds
from schedverify.cli.output import answer, notice, prepare_outputs, progress
from schedverify.commands.worst import DEFAULT_SECONDS, worst_over
from schedverify.core.space import Space
from schedverify.exact.surds import readable
from schedverify.report.layout import labelled
from schedverify.report.listing import run_lines
from schedverify.search.sweeps import Point, Sweep, points
from schedverify.search.worst_result import Worst

_RUN_SECONDS = 10
_UNWRITTEN = {
    "certificate": "no better schedule was found",
    "proof": "the checker has no proof; the result says why",
}


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the command's options."""
    options.add_subject(parser, _RUN_SECONDS)
    options.add_space(parser)
    add = group(parser, "the search")
    add("--sorted", "only instances whose jobs are listed longest first")
    add("--enumerate", "try whole numbers, and not symbolic ones")
    add("--seconds S", "the time limit for each row of a sweep", seconds, DEFAULT_SECONDS)
    reports.add_files(parser, "proof", *reports.OF_SCHEDULES)


def run(args: argparse.Namespace) -> int:
    """Search, print the result and write the files."""
    over = options.sweep_from(args)

    def outputs(point: Point) -> dict[str, Path]:
        return {kind: _numbered(path, point) for kind, path in reports.files_from(args).items()}

    every = [path for point in points(over) for path in outputs(point).values()]
    prepare_outputs(every, options.sources_from(args))
    with options.subject_from(args) as algorithm, progress() as status:
        table = worst_over(
            over,
            algorithm,
            options.space_from(args, Space.of(algorithm.problem, algorithm.family)),
            lambda point, result: _write_files(result, outputs(point)),
            **named(args, "ratio", "plus", "against", "seconds"),
            **options.conditions_from(args),
            trace=not args.enumerate,
            sorted=args.sorted,
            proof=args.proof is not None,
            few_numbers=True,
            progress=status,
        )
    return answer(args, table, _table) if over else answer(args, table.rows[()], _text)


def _numbered(file: Path, point: Point) -> Path:
    """Return "proof-m3.json" for "proof.json"."""
    marks = str(point).replace(" = ", "").replace("/", "_").split(", ") if point else []
    return file.parent / ("-".join([file.stem, *marks]) + file.suffix)


def _write_files(result: Worst, paths: dict[str, Path]) -> None:
    reports.write_files(result, paths, **_UNWRITTEN)
    if (proof := paths.get("proof")) and result.proof:
        proofs = {_numbered(proof, Point(machines=m)): row for m, row in result.rows.items()}
        prepare_outputs(proofs)
        for path, row in proofs.items():
            reports.write_files(row, {"proof": path}, **_UNWRITTEN)
    elif proof and proof.is_file() and not proof.is_symlink():
        names = (proof.with_name(f"{proof.name}.old{k or ''}") for k in count())
        aside = proof.rename(next(name for name in names if not os.path.lexists(name)))
        notice(f"the earlier {proof} is now {aside}")


def _text(result: Worst) -> str:
    rows = [
        ("objective", result.objective),
        ("covers" if result.complete else "aimed at", result.space),
    ]
    rows += [("assumes", assumption) for assumption in result.assumptions]
    rows += [*(("note", note) for note in result.notes), ("algorithm", result.algorithm)]
    if result.ratio is not None:
        how = "attained" if result.attained else "approached, but never attained"
        rows.append(("ratio", f"{readable(result.ratio)}, {how}"))
    if result.certified:
        rows.append(("proof", "the checker has accepted the upper bound"))
    if result.instance is not None:
        rows.append(("instance", json.dumps(result.instance.to_json())))
    if result.cost is not None:
        other = f"{result.against}'s" if result.against else "an optimum of"
        expected = " in expectation" * bool(result.outcomes)
        rows.append(("cost", f"{result.cost}{expected}, against {other} {result.optimum}"))
    rows.append(("paths" if result.method == "trace" else "runs", str(result.runs)))
    lines = run_lines(None, result.outcomes, result.peek)
    return "\n".join([labelled(result.verdict, result.reason, rows), *lines])


def _table(table: Sweep[Worst]) -> str:
    guess = table.formula and f"a guess that fits every row: {table.formula}"
    rows = (f"{at}, {_text(result)}" for at, result in table.results)
    ratios = ", ".join(f"{row.ratio or '?'} at {at}" for at, row in table.results)
    return "\n\n".join([f"{table.verdict}: {ratios}; {guess or 'no formula is guessed'}", *rows])
