"""Plain-text layout."""

import shutil
import textwrap
from collections.abc import Iterable, Sequence

_NARROWEST_TEXT = 40
_WIDEST_LINE = 110


def paragraph(text: str, indent: int = 2, hanging: int = 0) -> str:
    """Wrap text to the terminal, without breaking an id or a number."""
    width = min(shutil.get_terminal_size((100, 24)).columns, _WIDEST_LINE)
    return "\n".join(
        textwrap.fill(
            line,
            max(width, indent + hanging + _NARROWEST_TEXT),
            initial_indent=" " * indent,
            subsequent_indent=" " * (indent + hanging),
            break_long_words=False,
            break_on_hyphens=False,
        )
        for line in text.splitlines()
    )


def columns(rows: Iterable[Sequence[str]], indent: int = 2) -> str:
    """Align rows of equal length, wrapping the last column."""
    rows = list(rows)
    widths = [max(map(len, column)) + 2 for column in zip(*rows, strict=True)][:-1]
    lines = []
    for row in rows:
        head = " " * indent + "".join(map(str.ljust, row, widths))
        lines.append((head + paragraph(row[-1], len(head))[len(head) :]).rstrip())
    return "\n".join(lines)


def labelled(verdict: str, reason: str, rows: Iterable[tuple[str, object]]) -> str:
    """Write a verdict, and under it a line for each label. None is wrapped."""
    return "\n".join([f"{verdict}: {reason}", *(f"  {label:<9}  {text}" for label, text in rows)])
