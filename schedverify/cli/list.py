"""`schedverify list`: the papers, claims, problems, algorithms and formats."""

import argparse
from collections.abc import Callable

from schedverify.cli.output import ExitCode, print_json, print_text
from schedverify.core.catalogue import find_problem, problem_names
from schedverify.core.validation import Document
from schedverify.formats.recognise import FORMATS
from schedverify.papers import catalogue
from schedverify.report.layout import columns

_SECTIONS = ("papers", "claims", "problems", "algorithms", "formats")


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the command's arguments."""
    parser.add_argument("section", nargs="?", choices=_SECTIONS, help="default: all of them")


def run(args: argparse.Namespace) -> int:
    """Print the catalogue. It holds no verdicts, because those are computed by `audit`."""
    sections = {name: rows() for name, rows in _sections().items() if args.section in (None, name)}
    if args.json:
        print_json(sections)
    else:
        blocks = [
            f"{name.capitalize()}\n{columns(map(_row, rows))}" for name, rows in sections.items()
        ]
        print_text("\n\n".join(blocks))
    return ExitCode.OK


def _sections() -> dict[str, Callable[[], list[Document]]]:
    return {
        "papers": lambda: [paper.to_json() for paper in catalogue.papers()],
        "claims": lambda: [
            {"id": claim.id, "fidelity": claim.fidelity, "statement": claim.statement}
            for claim in catalogue.claims()
        ],
        "problems": lambda: [
            {
                "name": problem.name,
                "maximises" if problem.maximise else "minimises": problem.objective,
                "families": list(problem.families),
            }
            for problem in map(find_problem, [*problem_names(), "FJ||Cmax"])
        ],
        "algorithms": lambda: [
            {
                "name": algorithm.name,
                "problem": algorithm.problem,
                "summary": algorithm.summary,
                "parameters": {p.name: p.summary for p in algorithm.parameters},
            }
            for algorithm in catalogue.algorithms()
        ],
        "formats": lambda: [
            {"name": name, "summary": summary} for name, summary in FORMATS.items()
        ],
    }


def _row(entry: Document) -> list[str]:
    if "title" in entry:
        sources = [source["text"] for source in entry["sources"]]
        return [entry["id"], "\n".join([f"{entry['authors']}: {entry['title']}", *sources])]
    if "families" in entry:
        goal = entry["minimises"] if "minimises" in entry else f"{entry['maximises']}, maximised"
        return [entry["name"], f"{goal}\nfamilies: {', '.join(entry['families'])}"]
    if "parameters" in entry:
        settings = [f"--set {name}: {summary}" for name, summary in entry["parameters"].items()]
        return [entry["name"], entry["problem"], "\n".join([entry["summary"], *settings])]
    return [entry.get("id") or entry["name"], entry.get("statement") or entry["summary"]]
