"""An instance and its schedules as one table, with a row a task; also as LaTeX."""

import re
import unicodedata
from collections.abc import Iterator
from typing import NamedTuple

from schedverify.core.schedule import Piece
from schedverify.report.exhibit import Exhibit, Shown

MAX_ROWS = 200

_SIGNS = {
    **{sign: "\\" + sign for sign in "#$%&_{}"},
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\texttt{\char34}",
    # These would join their neighbours, or be read as an argument of the last row's end.
    **{sign: "{" + sign + "}" for sign in "[*`'"},
}
# What pdfLaTeX sets with its default fonts, beside ASCII.
_LETTERS = "ßøØæÆœŒłŁ"
_ACCENTS = "\u0300\u0301\u0302\u0303\u0308\u030a\u030c\u0327"
_LAST_ACCENTED = "\u017e"
_WIDEST_CELL = 32


class Table(NamedTuple):
    """`totals` stands under the rows, and each of `notes` is a line below that."""

    header: list[str]
    rows: list[list[str]]
    totals: list[str]
    notes: list[str]


def table(exhibit: Exhibit) -> Table:
    """Return each task's data as the instance's JSON has them, and where and when it runs."""
    instance, document = exhibit.instance, exhibit.instance.to_json()
    key = "edges" if "edges" in document else "jobs"
    tasks = document.pop(key)[:MAX_ROWS]
    fields = list(dict.fromkeys(field for task in tasks for field in task if field != "id"))
    drawn = [shown for shown in exhibit.schedules if not shown.bare]
    columns = [list(_runs(exhibit, shown, len(tasks))) for shown in drawn]
    rows = [
        [
            instance.task_label(number),
            *(_in_words(task[field]) if field in task else "" for field in fields),
            *(column[number] for column in columns),
        ]
        for number, task in enumerate(tasks)
    ]
    notes = [*exhibit.heading]
    notes += ["; ".join(f"{name}: {_in_words(value)}" for name, value in document.items())]
    notes += [f"{shown.title}, with the {shown.bare}" for shown in exhibit.schedules if shown.bare]
    if any(field not in task for task in tasks for field in fields):
        notes.append("An empty cell has its default value.")
    if instance.tasks > MAX_ROWS:
        notes.append(f"These are the first {MAX_ROWS} of {instance.tasks} {key}.")
    header = [key.removesuffix("s"), *fields, *(shown.name for shown in drawn)]
    totals = [""] * (1 + len(fields)) + [shown.outcome for shown in drawn] if drawn else []
    return Table(header, rows, totals, notes)


def _in_words(value: object, is_inner: bool = False) -> str:
    """Write a JSON value without its quotes."""
    if isinstance(value, dict):
        text = ", ".join(f"{key} {_in_words(item, True)}" for key, item in value.items())
    elif isinstance(value, list):
        text = ", ".join(_in_words(item, True) for item in value)
    else:
        return "none" if value is None else str(value)
    return f"({text})" if is_inner else text or "none"


def _runs(exhibit: Exhibit, shown: Shown, tasks: int) -> Iterator[str]:
    has_times = exhibit.instance.chart_axes()[0] == "time"

    def written(piece: Piece) -> str:
        place = "" if piece.machine is None else exhibit.rows.get(piece.machine, "")
        times = f"{piece.start} to {piece.end}" if has_times else ""
        times += "" if piece.rate == 1 else f" at the rate {piece.rate}"
        return ": ".join(filter(None, (place, times)))

    runs: list[list[str]] = [[] for _ in range(tasks)]
    for piece in sorted(shown.pieces, key=lambda piece: piece.start):
        if piece.task < tasks:
            runs[piece.task].append(written(piece))
    return map("; ".join, runs)


def latex_table(table: Table) -> str:
    """Return a `tabular` and its notes, for `\\input`. It needs no package, and text stays text."""
    lines = [table.header, *table.rows, *([table.totals] if table.totals else [])]
    is_wide = [max(map(len, cells)) > _WIDEST_CELL for cells in zip(*lines, strict=True)]
    share = 0.6 / max(2, sum(is_wide))
    columns = "".join(rf"p{{{share:.2f}\linewidth}}" if wide else "l" for wide in is_wide)
    header, *rows = (" & ".join(map(_escaped, cells)) + r" \\" for cells in lines)
    body = [*rows[: len(table.rows)], r"\hline", *rows[len(table.rows) :]]
    tabular = [rf"\begin{{tabular}}{{{columns}}}", r"\hline", header, r"\hline", *body]
    notes = (f"\n{_escaped(note)}" for note in table.notes)
    return "\n".join(
        [r"\begin{center}", *tabular, r"\end{tabular}\medskip", *notes, r"\end{center}", ""]
    )


def _escaped(text: str) -> str:
    return re.sub("-(?=-)", "-{}", "".join(map(_letter, unicodedata.normalize("NFC", text))))


def _letter(letter: str) -> str:
    """What the default fonts lack is written as its code point."""
    base, *marks = list(unicodedata.normalize("NFD", letter))
    is_accented = base.isascii() and base.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS
    if " " <= letter <= "~" or letter in _LETTERS or (is_accented and letter <= _LAST_ACCENTED):
        return _SIGNS.get(letter, letter)
    return f"(U+{ord(letter):04X})"
