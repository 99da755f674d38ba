"""What every reader is given: the file, the user's options, and a place for notices."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from enum import IntEnum
from fractions import Fraction
from functools import cached_property
from shlex import quote
from typing import Any, NamedTuple, TypeAlias

from schedverify.core.built_in import split_online
from schedverify.core.catalogue import PROBLEMS, find_problem
from schedverify.core.instance import counted as counted
from schedverify.core.problem import Fields, Problem
from schedverify.errors import InputError
from schedverify.exact.numbers import Number, brief, divide, read_amount, read_count, simplest
from schedverify.formats.limits import MAX_ITEMS, MOST, require_at_most
from schedverify.formats.text import decode
from schedverify.formats.words import SETTINGS, may_constrain, plain, statement_in

Document: TypeAlias = dict[str, Any]
_FIRST_ROW = re.compile(r"^[^\S\n]*([^#%\s].*)", re.MULTILINE)
_REMARK = re.compile(r"\s#(\s.*)?$")
_BINDING = ("capacity", "slots", "speeds", "ready")
NUMBER_STYLES = ("fractions", "h:mm", "m:ss", "decimal-point", "decimal-comma")


class Purpose(IntEnum):
    """What a file is read for. The more rests on it, the less the file may leave open."""

    SHOW = 0  # print what was read
    SOLVE = 1  # find a schedule, for a problem that the result names
    CHECK = 2  # tell whether the user's schedule is feasible
    JUDGE = 3  # judge the user's algorithm or ratio


class Row(NamedTuple):
    """The words of one line, and that line's number."""

    line: int
    words: list[str]


@dataclass
class Source:
    """One file while it is being read."""

    name: str
    data: bytes
    problem: str | None = None
    is_online: bool = False
    problems: Sequence[str] = ()
    machines: int | None = None
    index: int | None = None
    first: int | None = None
    transpose: bool = False
    port_rate: Number | None = None
    ignore_columns: Sequence[str] = ()
    capacity: Number | None = None
    slots: int | None = None
    numbers: Sequence[str] = ()
    round: int | None = None
    encoding: str | None = None
    is_schedule: bool = False
    # What the columns of these titles mean, whatever the titles would suggest.
    meanings: Mapping[str, str] = field(default_factory=dict)
    named_columns: Sequence[str] = ()
    # The fields of a user's own problem. The shared ones are under their plain spellings.
    shared_fields: dict[str, str] = field(default_factory=dict)
    job_fields: Sequence[str] = ()
    purpose: Purpose = Purpose.JUDGE
    format_is_named: bool = False
    settings: dict[str, str] = field(default_factory=dict)
    skipped_keys: set[str] = field(default_factory=set)
    notices: list[str] = field(default_factory=list)
    instances: int = 1
    unit: str = ""  # of the times, where the file or a schedule's instance states it

    @cached_property
    def text(self) -> str:
        text, code_page = decode(self.data, self.name, self.encoding)
        if code_page and not self.encoding:
            self.note(f"not UTF-8: read as {code_page}; if names look wrong, pass --encoding")
        if not text.strip():
            raise self.error("the file is empty")
        return text

    @cached_property
    def rows(self) -> list[Row]:
        """The lines that are neither blank nor comments, cut at the first line's separator."""
        match = _FIRST_ROW.search(self.text)
        first = match[1].strip() if match else ""
        commas = "," in first and not re.search(r"[^,\s]\s+[^,\s]", first)
        separator = ";" if ";" in first else "," if commas else None
        rows = []
        for number, line in enumerate(self.text.split("\n"), 1):
            if "#" in line:
                line = "" if line.lstrip()[0] == "#" else _REMARK.sub("", line)
            words = line.split(separator)
            if separator:
                words = [word.strip().strip('"') for word in words]
                while words and not words[-1]:
                    words.pop()
            if words and not words[0].startswith("%"):
                rows.append(Row(number, words))
        return rows

    def tokens(self, pattern: re.Pattern[str]) -> Iterator[tuple[str, str, int]]:
        """Yield the name of each group that matches in turn, its text and its line.

        The group "skip" is passed over, and the group "stray" is a fault.
        """
        line, last = 1, 0
        for match in pattern.finditer(self.text):
            kind, start = str(match.lastgroup), match.start()
            line, last = line + self.text.count("\n", last, start), start
            if kind == "stray":
                raise self.error(f"{match[0]!r} is out of place, or is never closed", line)
            if kind != "skip":
                yield kind, match[kind], line

    @property
    def is_zip(self) -> bool:
        return self.data.startswith(b"PK\x03\x04")

    @property
    def is_json(self) -> bool:
        if self.is_zip:
            return False
        named = self.name.lower().endswith((".json", ".jsonl"))
        return named or bool(re.match(r"\s*+[\[{]", self.text))

    @property
    def wanted(self) -> Sequence[str]:
        """The problem that was asked for, or else those that the algorithm solves."""
        return (self.problem,) if self.problem else self.problems

    def ask_for(self, problem: str | None) -> None:
        """Take the problem that the file itself names."""
        if problem is None:
            return
        problem = problem.lower() if problem.lower() in PROBLEMS else problem
        try:
            problem, is_online = split_online(problem)
            self.is_online |= is_online
            problem = problem if problem == self.problem else find_problem(problem).name
        except InputError as error:
            raise self.error(str(error)) from None
        if self.problem not in (None, problem):
            raise self.error(f"--problem {self.problem}, but the file holds {problem}")
        self.problem = self.problem or problem

    @property
    def fields(self) -> Fields:
        """Those of the problem that was asked for, if one was."""
        return find_problem(self.problem).fields if self.problem else Fields()

    def wants(self, *shapes: str) -> bool:
        """Tell whether a wanted problem is meant for files of one of these shapes."""
        return any({*shapes} & {*find_problem(name).fields.shapes} for name in self.wanted)

    def ask(self, question: str, purpose: Purpose) -> None:
        """Refuse a file that leaves a question open, unless it is read for a lesser purpose."""
        if self.purpose >= purpose:
            raise self.error(question)
        self.note(question)

    def ignores(self, name: str) -> bool:
        """Tell whether --ignore-column names this, and remember that it has found something."""
        if is_named := plain(name) in map(plain, self.ignore_columns):
            self.skipped_keys.add(plain(name))
        return is_named

    def leave_out(self, key: str, cause: str, purpose: Purpose = Purpose.SHOW) -> None:
        """Drop part of the problem, if the user has said so."""
        if self.ignores(key):
            self.note(f"ignored {brief(key)}")
        else:
            self.ask(f"{cause}; to leave that out, pass --ignore-column {quote(key)}", purpose)

    def pick(self, count: int) -> int:
        """Return the position, from 0, of the instance to read among `count`."""
        self.instances = count
        if self.index is None and count > 1:
            self.ask(f"the file has {count} instances; choose one with --index K", Purpose.SOLVE)
        if (self.index or 1) > count:
            raise self.error(f"--index {self.index}, but the file has {counted(count, 'instance')}")
        return (self.index or 1) - 1

    def note(self, notice: str) -> None:
        if notice not in self.notices:
            self.notices.append(notice)

    def setting_named(self, title: str) -> str:
        """Return the key of the whole instance that a title such as "Workers" means, or ""."""
        key = plain(title) if plain(title) in self.shared_fields else SETTINGS.get(plain(title), "")
        return self.shared_fields.get(key, key)

    def remark(self, text: str, line: int | None, where: str) -> None:
        """Take in a line that is no data: keep a setting, and skip only what cannot matter.

        A skipped line gets a notice, which ends in `where`, unless that is empty.
        """
        statement = statement_in(text)
        shown = brief(text.replace("\t", " "))
        title = statement.key if statement else text.lstrip("#% ")
        if self.ignores(title):
            self.note(f"ignored the line {shown}")
        elif statement and (key := self.setting_named(title)):
            value = statement.value.strip("\t,; ")
            if key == "problem":  # a table's reader has cut `P|r,q|sum C` into cells
                start, bar, objective = value.rpartition("|")
                value = start.replace("\t", ",") + bar + objective.replace("\t", " ")
            if self.settings.setdefault(key, value) != value:
                raise self.error(f"{title} was given as {brief(self.settings[key])} before", line)
        elif may_constrain(text) and not self.is_schedule:
            raise self.error(
                f"{shown} may be part of the problem, but is not understood; remove it, "
                f"or pass --ignore-column {title[:200]!r} to skip it",
                line,
            )
        elif where:
            self.note(f"skipped {shown} {where}")

    def at(self, line: int | None) -> str:
        return self.name if line is None else f"{self.name}, line {line}"

    def error(self, cause: str, line: int | None = None) -> InputError:
        return InputError(f"{self.at(line)}: {cause}")

    def amount(self, word: str, line: int | None, what: str) -> Number:
        """Read a number that is not negative."""
        if is_whole(word):
            return int(word)
        if (value := plain_decimal(word)) is not None:
            return value
        if re.fullmatch(r"\d+(,\d+)+(\.\d+)?", word):
            cause = "write it with a decimal point and no thousands separator"
            raise self.error(f"{what}: {brief(word)} holds a comma; {cause}", line)
        return read_amount(word, f"{self.at(line)}: {what}")

    def whole(self, word: str, line: int, what: str, least: int = 0) -> int:
        if is_whole(word) and (value := int(word)) >= least:
            return value
        return read_count(word, f"{self.at(line)}: {what}", least)

    def amounts(self, rows: Sequence[Row], what: str) -> list[Number]:
        return [self.amount(word, line, what) for line, words in rows for word in words]

    def body(self) -> list[Row]:
        """The rows of a file of numbers, without the lines of text that may open it."""
        start = title_lines(self.rows)
        if start == len(self.rows):
            raise self.error("expected lines of numbers, and found none")
        for line, words in self.rows[:start]:
            title = " ".join(words)
            if re.match(r"(?i)problem\W+\w*\d\w*$", title):  # the name of an instance
                self.note(f"skipped {brief(title)} above the numbers")
            else:
                self.remark(title, line, "above the numbers")
        # Benchmark files describe themselves in comments, so only plain settings are taken there.
        for match in re.finditer(r"^[^\S\n]*+#.*", self.text, re.MULTILINE):
            statement = statement_in(match[0])
            if statement and self.setting_named(statement.key) in _BINDING:
                self.remark(match[0], None, "")
        return self.rows[start:]

    def header(self, rows: Sequence[Row], *names: str) -> list[Any]:
        """Read the values that open some rows, on one line or a line each. The other rows follow.

        A name such as "the capacity" is that of an amount, and one such as "jobs" that of a count.
        """
        lines = len(names) if rows and len(rows[0].words) == 1 else 1
        found = [(word, line) for line, words in rows[:lines] for word in words]
        spelt = [name if name.startswith("the ") else f"the number of {name}" for name in names]
        if len(found) != len(names):
            text, first = " ".join(word for word, _ in found), rows[0].line if rows else None
            raise self.error(f"expected {' and '.join(spelt)}, found {brief(text)}", first)
        values: list[Any] = []
        for (word, line), name, what in zip(found, names, spelt, strict=True):
            if name == what:
                values.append(self.amount(word, line, what))
            else:
                values.append(self.whole(word, line, what, int(name not in ("edges", "entries"))))
                require_at_most(values[-1], MOST.get(name, MAX_ITEMS), name, self.at(line))
        return [*values, rows[lines:]]

    def matrix(
        self, rows: Sequence[Row], height: int, width: int, noun: str = "job"
    ) -> list[list[Number]]:
        """Read exactly `height` rows of `width` numbers."""
        for position, row in enumerate(rows[:height], 1):
            if len(row.words) != width:
                found = counted(len(row.words), "number")
                raise self.error(f"{noun} {position} has {found}, expected {width}", row.line)
        self.require_rows(rows, height, noun)
        return [self.amounts([row], f"{noun} {position}") for position, row in enumerate(rows, 1)]

    def require_rows(self, rows: Sequence[Row], count: int, *noun: str) -> None:
        promised = f"the header promises {counted(count, *noun)}"
        if len(rows) < count:
            raise self.error(f"{promised}, but the file ends after {len(rows):,}")
        if len(rows) > count:
            raise self.error(f"{promised}, but more lines follow them", rows[count].line)


def named_problems(shape: str) -> list[Problem]:
    """Return the problems that have a name and are meant for files of a shape, the usual first."""
    return [problem for problem in map(find_problem, PROBLEMS) if shape in problem.fields.shapes]


def flags_for(problems: Sequence[Problem]) -> str:
    """Write the flags that choose among these problems."""
    return " or ".join(f"--problem {quote(problem.name)}" for problem in problems)


def is_whole(word: str) -> bool:
    """Tell a plain integer that is short enough to convert without further checks."""
    return word.isdigit() and word.isascii() and len(word) < 100


def plain_decimal(word: str) -> Number | None:
    """Read a number such as 12 or 1.25 quickly, and return None for any other."""
    whole, _, decimals = word.partition(".")
    if not is_whole(whole + decimals):
        return None
    return divide(int(whole + decimals), 10 ** len(decimals))


def title_lines(rows: Sequence[Row]) -> int:
    """Count the opening rows that start with a letter."""
    return next((n for n, row in enumerate(rows) if not row.words[0][:1].isalpha()), len(rows))


def listed(names: Sequence[str], most: int = 8) -> str:
    """Quote a user's names for a message."""
    rest = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(brief(name) for name in names[:most]) + rest


def rounded(source: Source, document: Any) -> Any:
    """Return the document with its numbers rounded to `source.round` decimal places.

    A number that agrees with a simple fraction to that many places, as 0.333333333 does with 1/3,
    becomes the fraction: rounded thirds would no longer add up.
    """
    places, changed = source.round, 0
    if places is None:
        return document

    def visit(value: Any) -> Any:
        nonlocal changed
        if isinstance(value, dict):
            return {key: visit(item) for key, item in value.items()}
        if isinstance(value, list):
            return [visit(item) for item in value]
        if not isinstance(value, Decimal | Fraction):
            return value
        exact = Fraction(value)
        near = exact.limit_denominator(10 ** (places // 3))
        if 2 * abs(near - exact) * 10**places >= 1:
            near = round(exact, places)
        changed += near != exact
        return simplest(near)

    document = visit(document)
    if changed:
        source.note(f"rounded {counted(changed, 'number')} to {counted(places, 'decimal place')}")
    return document
