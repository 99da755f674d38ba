"""Plain lists of times: numbers, names with numbers, pytest's durations and JUnit reports."""

import re
from collections import Counter
from collections.abc import Sequence

from schedverify.exact.numbers import Number, brief
from schedverify.formats.graphs.markup import parse_xml
from schedverify.formats.jobs import Jobs
from schedverify.formats.source import Row, Source, counted
from schedverify.formats.tables.columns import counts_up
from schedverify.formats.tables.instances import jobs_in
from schedverify.formats.tables.layout import table_of
from schedverify.formats.tables.numerals import is_duration, is_number, read_duration

PYTEST_DURATION = re.compile(r"^ *(\d+\.\d+)s +(?:setup|call|teardown) +(\S.*?) *$", re.MULTILINE)


def read_list(source: Source) -> Jobs:
    if PYTEST_DURATION.search(source.text):
        return _pytest_durations(source)
    for line, text in enumerate(source.text.split("\n"), 1):
        if text.lstrip().startswith("#"):
            may_be_a_job = text.lstrip()[1:2].isdigit()
            source.remark(text.strip(), line, "as a comment" * may_be_a_job)
    rows = source.rows
    is_numbered = len(rows) > 2 and counts_up([row.words[0] for row in rows])
    if has_names(rows) or (is_numbered and {len(row.words) for row in rows} == {2}):
        source.note("there is no header: each line was read as a name and a time")
        return jobs_in(table_of(source, ["job", "time"], rows, delimiter=" "))
    rows = source.body()
    if len(rows) > 1 and all(re.fullmatch(r"\d+,\d+", line) for line in source.text.split()):
        raise source.error("a comma may be a decimal mark here; put the title 'time' above them")
    times = [_time(source, word, line) for line, words in rows for word in words]
    timed = {is_duration(word) for _, words in rows for word in words if word != "0"}
    if len(timed) > 1:
        raise source.error("some times have a unit or a colon, and others do not")
    source.note("each number was read as a job's time")
    if times[0] == 0 and 0 not in times[1:]:
        source.note("the first job takes no time; remove the 0 if it is a title that pandas wrote")
    return Jobs({"time": times})


def has_names(rows: Sequence[Row]) -> bool:
    """Tell lines of a name and a time. An index from 0 serves as names."""
    if len(rows) < 2 or any(len(row.words) != 2 or not _is_time(row.words[1]) for row in rows):
        return False
    names = [row.words[0] for row in rows]
    return not any(map(_is_time, names)) or names == list(map(str, range(len(rows))))


def is_list(rows: Sequence[Row]) -> bool:
    """Tell times on one line, or one on each."""
    shaped = len(rows) == 1 or all(len(row.words) == 1 for row in rows)
    return bool(rows) and shaped and all(map(_is_time, rows[0].words))


def _is_time(word: str) -> bool:
    return word.isdigit() or is_number(word) or is_duration(word)


def _time(source: Source, word: str, line: int) -> Number:
    if word.isdigit() or not is_duration(word):
        return source.amount(word, line, "a time")
    source.note("durations were converted to seconds")
    source.unit = "seconds"
    clock = next((style for style in source.numbers if ":" in style), "")
    return read_duration(word, clock, source.at(line))


def _pytest_durations(source: Source) -> Jobs:
    seconds: dict[str, Number] = {}
    for time, test in PYTEST_DURATION.findall(source.text):
        seconds[test] = seconds.get(test, 0) + source.amount(time, None, f"the time of {test}")
    source.note("a test's time is that of its setup, call and teardown together, in seconds")
    if re.search(r"durations? < .* hidden|slowest \d+ ", source.text):
        source.note("pytest left tests out of this list; --durations=0 -vv lists them all")
    return Jobs({"time": list(seconds.values())}, ids=list(seconds))


def read_junit(source: Source) -> Jobs:
    cases = list(parse_xml(source).iter("testcase"))
    if not cases:
        raise source.error("the report has no <testcase>")
    names, times, seen = [], [], Counter[str]()
    for case in cases:
        parts = (case.get(key) for key in ("classname", "name"))
        name = "::".join(filter(None, parts)) or "test"
        text = case.get("time", "").strip()
        if not text and not case.findall("skipped"):
            raise source.error(f"the test {brief(name)} has no time", case.line)
        if re.fullmatch(r"\d{1,3}(,\d{3})+\.\d+", text):  # as Maven writes it
            text = text.replace(",", "")
        times.append(source.amount(text or "0", case.line, f"the time of {brief(name)}"))
        seen[name] += 1
        names.append(name if seen[name] == 1 else f"{name} ({seen[name]})")
    source.note("each test case is a job, with its time in seconds")
    if repeats := len(cases) - len(seen):
        source.note(f"{counted(repeats, 'test')} had the name of an earlier one, and got a number")
    if skipped := sum(bool(case.findall("skipped")) for case in cases):
        source.note(f"kept {counted(skipped, 'skipped test')}")
    return Jobs({"time": times}, ids=names)
