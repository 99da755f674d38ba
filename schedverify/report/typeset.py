"""What Matplotlib draws for a page, as inline SVG: a paper's plots, and formulas.

So a page needs neither a script nor a font.
"""

import io
import math
from collections.abc import Iterable
from typing import Any

from markupsafe import Markup
from matplotlib import rc_context
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.path import Path
from matplotlib.textpath import text_to_path

from schedverify.claims.claim import Plot

_COLOURS = ("#1f5fa8", "#c46a00", "#1a7f4b", "#7b4aa8", "#5d6670")
_FAILS = "#c62828"
_MARKED_POINTS = 30
_EM = text_to_path.FONT_SCALE
_SCALE = 1.15
_MARGIN = 6
_LETTERS = {Path.MOVETO: "M", Path.LINETO: "L", Path.CURVE3: "Q", Path.CURVE4: "C"}


def plot_svg(plot: Plot, salt: str) -> str:
    """Draw a plot. `salt` keeps the ids of different plots on one page apart."""
    with rc_context({"svg.fonttype": "none", "svg.hashsalt": salt, "font.size": 10}):
        figure = Figure(figsize=(6.8, 3.9), layout="constrained")
        axes = figure.subplots()
        for index, curve in enumerate(plot.curves):
            xs, ys = ([point[axis] for point in curve.points] for axis in (0, 1))
            marker = "o" if len(xs) <= _MARKED_POINTS else None
            colour = _COLOURS[index % len(_COLOURS)]
            axes.plot(xs, ys, label=_text(curve.label), color=colour, marker=marker, markersize=3.5)
            if index == 0 and plot.fails_above is not None:
                above = [y > plot.fails_above for y in ys]
                style: dict[str, Any] = {"color": _FAILS, "alpha": 0.2, "linewidth": 0}
                axes.fill_between(xs, plot.fails_above, ys, above, interpolate=True, **style)
        for index, (label, level) in enumerate(plot.levels):
            colour = _FAILS if level == plot.fails_above else "#444444"
            dashes = ("--", ":", "-.")[index % 3]
            axes.axhline(level, label=_text(label), color=colour, linestyle=dashes, linewidth=1)
        axes.set(xlabel=_text(plot.x_label), ylabel=_text(plot.y_label))
        axes.set_xscale("log" if plot.log_x else "linear")
        if not plot.log_x and all(x % 1 == 0 for curve in plot.curves for x, _ in curve.points):
            axes.locator_params(axis="x", integer=True)
        axes.spines[["top", "right"]].set_visible(False)
        axes.grid(alpha=0.2)
        figure.legend(loc="outside lower center", ncols=2, frameon=False, fontsize=9)
        text = io.StringIO()
        metadata = dict.fromkeys(("Creator", "Date", "Format", "Type"))
        figure.savefig(text, format="svg", metadata=metadata)
    svg = text.getvalue()
    return svg[svg.index("<svg") :]


def _text(label: str) -> str:
    """Matplotlib would read "$" as the start of a formula, and hide what starts with "_"."""
    return " " * label.startswith("_") + label.replace("$", r"\$")


class Typesetter:
    """Sets the formulas of one page, which share the outlines of their glyphs."""

    def __init__(self) -> None:
        self._outlines: dict[str, Any] = {}
        self._numbers: dict[str, int] = {}

    def formula(self, latex: str) -> Markup:
        """Set one line of mathtext. What mathtext cannot parse is shown as its source."""
        font = FontProperties(size=_EM, math_fontfamily="stix")
        try:
            with rc_context({"mathtext.fontset": "stix"}):
                text = f"${latex}$"
                width, height, depth = text_to_path.get_text_width_height_descent(text, font, True)
                glyphs, outlines, rules = text_to_path.get_glyphs_mathtext(font, text)
        except (ValueError, RecursionError):
            return Markup("<code>{}</code>").format(latex)
        self._outlines |= outlines
        parts = [
            f'<use href="#g{self._numbers.setdefault(name, len(self._numbers))}" '
            f'transform="translate({x:.0f} {y:.0f})scale({scale:.2g})"/>'
            for name, x, y, scale in glyphs
        ]
        parts += [f'<path d="{_path_data(*rule)}"/>' for rule in rules]
        box = (-_MARGIN, depth - height - _MARGIN, width + 2 * _MARGIN, height + 2 * _MARGIN)
        return Markup(
            '<svg class="formula" role="img" aria-label="{}" viewBox="{}" style="width:{:.2f}em">'
            '<g transform="scale(1 -1)">{}</g></svg>'
        ).format(
            latex,
            " ".join(str(math.ceil(side)) for side in box),
            box[2] * _SCALE / _EM,
            Markup("".join(parts)),
        )

    def glyphs(self) -> Markup:
        """Return the outlines that the formulas so far refer to."""
        paths = "".join(
            f'<path id="g{number}" d="{_path_data(*self._outlines[name])}"/>'
            for name, number in self._numbers.items()
        )
        return Markup(f'<svg class="glyphs" aria-hidden="true"><defs>{paths}</defs></svg>')


def _path_data(vertices: Any, codes: Iterable[Any]) -> str:
    if not len(vertices):
        return ""
    steps = []
    for points, code in Path(vertices, list(codes)).iter_segments(simplify=False):
        numbers = " ".join(f"{value:.1f}" for value in points)
        steps.append(_LETTERS[code] + numbers if code in _LETTERS else "Z")
    return "".join(steps)
