"""The HTML reports and SVG charts. Each is one file that works offline and runs no script."""

import json
import re
import textwrap
from fractions import Fraction
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from schedverify import __version__
from schedverify.claims.claim import Curve, Plot
from schedverify.commands.audit import AuditResult
from schedverify.commands.check_result import CheckResult
from schedverify.commands.verdicts import AuditedClaim, Gathered
from schedverify.core.catalogue import problem_of
from schedverify.core.instance import describe
from schedverify.core.validation import Document
from schedverify.exact.surds import readable
from schedverify.games.result import GameResult
from schedverify.report import game_tree, gantt, wording
from schedverify.report.exhibit import Result, exhibit_of, expectation, witness_exhibit
from schedverify.report.table import latex_table, table
from schedverify.search.guided.hunt_result import HuntResult
from schedverify.search.sweeps import Point

# XML has no way to write these.
_UNWRITABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
# A larger document belongs in a file of its own, which `--certificate` writes.
_LARGEST_EMBEDDED = 300_000
_HEADING_LETTERS = 72


def audit_page(result: AuditResult) -> str:
    """Return the report of an audit: the findings, then every claim with its evidence."""
    from schedverify.lemmas import to_latex
    from schedverify.lemmas.declared import read_declared
    from schedverify.report.typeset import Typesetter, plot_svg

    audited = {claim.id: claim for claim in result.claims}
    sections = result.by_paper()
    figures: dict[str, list[tuple[Markup, str]]] = {name: [] for name in audited}
    for paper in {paper.id: paper for paper, _ in sections}.values():
        for figure in paper.figures:
            if figure.claim in audited:
                drawn = Markup(plot_svg(figure.plot(), figure.caption))
                figures[figure.claim].append((drawn, figure.caption))
        paper.close()
    for claim in result.claims:
        for piece in filter(wording.growth, claim.evidence):
            if plot := _growth_plot(piece):
                caption = "A hunt's worst ratio at each size is a lower bound on the true one."
                figures[claim.id].append((Markup(plot_svg(plot, claim.id)), caption))
    return _render(
        "audit.html",
        result=result,
        audited=audited,
        sections=sections,
        figures=figures,
        typesetter=Typesetter(),
        lemma_latex=lambda declared: to_latex(read_declared(declared)),
        counterexample=_counterexample_charts,
    )


def report(result: Result | AuditResult | GameResult, kind: str) -> str | None:
    """Return a result as "html", "svg" or "latex", or None if it has nothing to show as that."""
    if isinstance(result, AuditResult):
        return audit_page(result)
    if isinstance(result, GameResult):
        boxes = result.proof and game_tree.boxes(result.rules, result.proof)
        return (
            _render(f"game.{kind}", result=result, boxes=boxes) if boxes or kind == "html" else None
        )
    shown = exhibit_of(result)
    parts = shown.parts if shown else []
    if kind == "latex":
        return "".join(latex_table(table(part)) for part in parts)
    charts = gantt.charts(shown)
    if kind == "svg":
        texts = shown.heading if shown else ()
        heading = [line for text in texts for line in textwrap.wrap(text, _HEADING_LETTERS)]
        return _render("charts.svg", charts=charts, heading=heading) if charts else None
    name = {CheckResult: "check", HuntResult: "hunt"}.get(type(result), "worst")
    return _render(
        f"{name}.html",
        result=result,
        expectation=result.outcomes and expectation(result.cost or 0, len(result.outcomes)),
        goal=shown and problem_of(shown.instance).goal,
        charts=charts,
        tables=[table(part._replace(heading=())) for part in parts],
    )


def _counterexample_charts(claim: AuditedClaim) -> list[gantt.Chart]:
    """Return the charts of the first failure that has a schedule."""
    for piece in claim.failures:
        found = piece.details.get("witness")
        if isinstance(found, dict) and {"schedule", "better_schedule"} & found.keys():
            return gantt.charts(witness_exhibit(found))
    return []


def _growth_plot(piece: Gathered) -> Plot | None:
    """Return the worst ratios over the first thing that varies, with a curve for each other."""
    across, *others = piece.details["over"]
    curves: dict[str, list[tuple[float, float]]] = {}
    for row in piece.details["rows"]:
        if row["ratio"] and not str(row[across])[0].isalpha():
            label = str(Point({name: row[name] for name in others})) or "the worst ratio found"
            point = float(Fraction(row[across])), float(Fraction(row["ratio"]))
            curves.setdefault(label, []).append(point)
    return Plot(across, "ratio", [Curve(*each) for each in curves.items()]) if curves else None


def _embedded(document: Document) -> str | None:
    text = json.dumps(document, ensure_ascii=False)
    return text if len(text) <= _LARGEST_EMBEDDED else None


def _render(name: str, **values: Any) -> str:
    environment = Environment(
        loader=PackageLoader("schedverify.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals.update(version=__version__, wording=wording)
    environment.filters.update(readable=readable, describe=describe, embedded=_embedded)
    return _UNWRITABLE.sub("\ufffd", environment.get_template(f"{name}.jinja").render(**values))
