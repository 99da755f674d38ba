"""A paper's figures as SVG."""

import io
from typing import Any

from matplotlib import rc_context
from matplotlib.figure import Figure

from schedverify.claims.claim import Plot

_COLOURS = ("#1f5fa8", "#c46a00", "#1a7f4b", "#7b4aa8", "#5d6670")
_FAILS = "#c62828"
_MARKED_POINTS = 30


def plot_svg(plot: Plot, salt: str) -> str:
    """Draw a plot. `salt` keeps the ids of different plots on one page apart."""
    with rc_context({"svg.fonttype": "none", "svg.hashsalt": salt, "font.size": 10}):
        figure = Figure(figsize=(6.8, 3.9), layout="constrained")
        axes = figure.subplots()
        for index, curve in enumerate(plot.curves):
            xs, ys = zip(*curve.points, strict=True)
            marker = "o" if len(xs) <= _MARKED_POINTS else None
            colour = _COLOURS[index % len(_COLOURS)]
            axes.plot(xs, ys, label=curve.label, color=colour, marker=marker, markersize=3.5)
            if index == 0 and plot.fails_above is not None:
                above = [y > plot.fails_above for y in ys]
                style: dict[str, Any] = {"color": _FAILS, "alpha": 0.2, "linewidth": 0}
                axes.fill_between(xs, plot.fails_above, ys, above, interpolate=True, **style)
        for index, (label, level) in enumerate(plot.levels):
            colour = _FAILS if level == plot.fails_above else "#444444"
            dashes = ("--", ":", "-.")[index % 3]
            axes.axhline(level, label=label, color=colour, linestyle=dashes, linewidth=1)
        axes.set(xlabel=plot.x_label, ylabel=plot.y_label, xscale="log" if plot.log_x else "linear")
        if not plot.log_x and all(x == int(x) for curve in plot.curves for x, _ in curve.points):
            axes.locator_params(axis="x", integer=True)
        axes.spines[["top", "right"]].set_visible(False)
        axes.grid(alpha=0.2)
        figure.legend(loc="outside lower center", ncols=2, frameon=False, fontsize=9)
        text = io.StringIO()
        metadata = dict.fromkeys(("Creator", "Date", "Format", "Type"))
        figure.savefig(text, format="svg", metadata=metadata)
    svg = text.getvalue()
    return svg[svg.index("<svg") :]
