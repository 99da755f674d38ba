"""`schedverify list`: the papers, claims, problems, algorithms and formats."""

import argparse
from collections.abc import Iterator

from schedverify.cli.output import ExitCode, print_result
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
    sections = {name: [*_entries(name)] for name in _SECTIONS if args.section in (None, name)}
    value = {name: [entry for entry, _ in pairs] for name, pairs in sections.items()}
    tables = (f"{name.title()}\n{columns(row for _, row in sections[name])}" for name in sections)
    print_result(args, value, "\n\n".join(tables))
    return ExitCode.OK


def _entries(section: str) -> Iterator[tuple[Document, list[str]]]:
    """Yield each entry as JSON, and as a row of text."""
    if section == "papers":
        for paper in catalogue.papers():
            lines = [f"{paper.authors}: {paper.title}", *paper.sources]
            yield paper.to_json(), [paper.id, "\n".join(lines)]
    elif section == "claims":
        for claim in catalogue.claims():
            entry = {"id": claim.id, "fidelity": claim.fidelity, "statement": claim.statement}
            yield entry, [claim.id, claim.statement]
    elif section == "problems":
        for problem in map(find_problem, [*problem_names(), "FJ||Cmax"]):
            goal = {"maximises" if problem.maximise else "minimises": problem.objective}
            families, words = (
                [*problem.families],
                problem.objective + ", maximised" * problem.maximise,
            )
            row = [problem.name, f"{words}\nfamilies: {', '.join(families)}"]
            yield {"name": problem.name, **goal, "families": families}, row
    elif section == "algorithms":
        for one in catalogue.algorithms():
            settings = {parameter.name: parameter.summary for parameter in one.parameters}
            entry = {"name": one.name, "problem": one.problem, "summary": one.summary}
            lines = [one.summary, *(f"--set {name}: {text}" for name, text in settings.items())]
            yield {**entry, "parameters": settings}, [one.name, one.problem, "\n".join(lines)]
    else:
        for name, summary in FORMATS.items():
            yield {"name": name, "summary": summary}, [name, summary]
