"""The geometry of Gantt charts. The template draws it, so that users' ids stay text."""

from collections.abc import Iterable, Iterator, Sequence
from colorsys import hls_to_rgb
from decimal import Decimal
from fractions import Fraction
from itertools import islice, pairwise
from typing import Any, NamedTuple

from schedverify.core.instance import Instance
from schedverify.core.schedule import Piece, SharedPiece
from schedverify.exact.numbers import Number
from schedverify.report.exhibit import Exhibit

MAX_ROWS = 40
MAX_BARS = 4000

# Successive hues this far apart stay distinct for many tasks.
_GOLDEN_ANGLE = 137.5
_LONGEST_LABEL = 14
_LONGEST_ROW_LABEL = 28
_LONGEST_LINE = 80
# In the units of the drawing, whose font has size 11.
_LETTER = 6.6
_SPAN = 440


class Bar(NamedTuple):
    """`left` and `width` are shares of the time axis. `row` and `height` are counted in rows."""

    row: float
    left: float
    width: float
    label: str
    tooltip: str
    colour: str
    height: float = 1


class Chart(NamedTuple):
    """`note` says what did not fit, or gives a solution that has no bars."""

    title: str
    axes: tuple[str, str]
    rows: list[str]
    bars: list[Bar]
    ticks: list[tuple[float, str]]
    note: str
    span: int = _SPAN  # the length of the axis

    @property
    def margin(self) -> float:
        """The room for the rows' labels."""
        return round(28 + _LETTER * max(map(len, self.rows), default=0), 1)

    @property
    def pitch(self) -> int:
        """The height of a row."""
        if len(self.rows) <= 4 and any(bar.height < 1 for bar in self.bars):
            return 66
        return 22 if len(self.rows) <= 16 else 15

    @property
    def size(self) -> tuple[float, int]:
        """The width and the height of the drawing."""
        return self.margin + _SPAN + 24, self.pitch * len(self.rows) + 38 if self.rows else 0

    def fits(self, bar: Bar) -> bool:
        """Whether a bar has room for its label."""
        return _SPAN * bar.width > _LETTER * len(bar.label) + 3 and self.pitch * bar.height > 12


def charts(exhibit: Exhibit | None) -> list[Chart]:
    """Lay out the schedules on one axis, with a row a machine, a bin or a vertex."""
    parts = exhibit.parts if exhibit else []
    ends = (piece.end for part in parts for shown in part.schedules for piece in shown.pieces)
    horizon = max([0, *ends]) or 1
    return [chart for part in parts for chart in _charts(part, horizon)]


def _charts(exhibit: Exhibit, horizon: Number) -> list[Chart]:
    instance, schedules, rows = exhibit[:3]
    places, axes = list(rows), instance.chart_axes()
    labels = [
        _shortened(rows[place].removeprefix(f"{axes[1]} "), _LONGEST_ROW_LABEL)
        for place in places[:MAX_ROWS]
    ]
    row_of = {place: row for row, place in enumerate(places[:MAX_ROWS])}
    result = []
    for shown in schedules:
        if solution := _shortened(shown.bare, _LONGEST_LINE):
            result.append(Chart(shown.title, axes, [], [], [], solution))
            continue
        bars = _bars(instance, shown.pieces, row_of, horizon)
        omitted = [f"{MAX_ROWS} of {len(places)} rows"] if len(places) > MAX_ROWS else []
        total = "" if SharedPiece in map(type, shown.pieces) else f" of {len(bars)}"
        omitted += [f"the first {MAX_BARS}{total} bars"] if len(bars) > MAX_BARS else []
        note = f"Showing {' and '.join(omitted)}." if omitted else ""
        result.append(Chart(shown.title, axes, labels, bars[:MAX_BARS], _ticks(horizon), note))
    return result


def _bars(
    instance: Instance, pieces: Sequence[Piece], row_of: dict[int, int], horizon: Number
) -> list[Bar]:
    placed: Iterable[tuple[Piece, list[Any]]] = (
        (piece, [row_of[place] for place in instance.places(piece) if place in row_of])
        for piece in sorted(pieces, key=lambda piece: piece.start)
    )
    if SharedPiece in map(type, pieces):
        placed = islice(_stacked(pieces, len(row_of)), MAX_BARS + 1)
    bars = []
    for piece, rows in placed:
        task, start, end, _ = piece
        if not rows or end <= max(start, 0):
            continue
        left, width = (float(Fraction(t, horizon)) for t in (max(start, 0), end - max(start, 0)))
        label, height = _shortened(instance.task_label(task)), float(min(max(piece.rate, 0), 1))
        tooltip = f"{instance.task_name(task)}: {start} to {end}"
        tooltip += f", at the rate {piece.rate}" if piece.rate != 1 else ""
        bars += [Bar(row, left, width, label, tooltip, _colour(task), height) for row in rows]
    return bars


def _stacked(pieces: Sequence[Piece], rows: int) -> Iterator[tuple[Piece, list[float]]]:
    """Cut shared pieces wherever one starts or ends, and stack those that run together."""
    times = sorted({time for piece in pieces for time in (piece.start, piece.end)})
    waiting = sorted(pieces, key=lambda piece: piece.start, reverse=True)
    running: list[Piece] = []
    for start, end in pairwise(times):
        while waiting and waiting[-1].start <= start:
            running.append(waiting.pop())
        running = sorted((piece for piece in running if piece.end > start), key=lambda p: p.task)
        above: Number = 0
        for piece in running:
            yield piece._replace(start=start, end=end), [float(above)] if 0 <= above < rows else []
            above += piece.rate


def _colour(task: int) -> str:
    """In hex, which every program that converts SVG reads."""
    parts = hls_to_rgb((210 + task * _GOLDEN_ANGLE) % 360 / 360, 0.76, 0.62)
    return "#" + bytes(round(255 * part) for part in parts).hex()


def _ticks(horizon: Number) -> list[tuple[float, str]]:
    digits = len(str(horizon.numerator)) - len(str(horizon.denominator))
    steps = (Fraction(10) ** e * d for e in range(digits - 2, digits + 2) for d in (1, 2, 5))
    step = next(step for step in steps if 6 * step >= horizon)
    times = (step * count for count in range(horizon // step + 1))
    return [
        (float(t / horizon), _shortened(str(Decimal(t.numerator) / t.denominator))) for t in times
    ]


def _shortened(text: str, most: int = _LONGEST_LABEL) -> str:
    return text if len(text) <= most else text[: most - 1] + "…"
