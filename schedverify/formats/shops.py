"""Matrices of times: shops and unrelated machines, in Taillard's and OR-Library's layouts."""

import re
from collections.abc import Sequence
from itertools import groupby

from schedverify.exact.numbers import Number
from schedverify.formats.jobs import Jobs, matrix_of_times
from schedverify.formats.source import Purpose, Row, Source, counted, is_whole

MACHINES_HEADING = re.compile(r"^[^\S\n]*+machines[^\S\n]*+:?[^\S\n]*+$", re.I | re.M)
TAILLARD_TITLE = re.compile(r"^[^\S\n]*+(?:number|nb) of jobs\b.*\bmachines", re.I | re.M)
ORLIB_TITLE = re.compile(r"^[^\S\n]*+instance +\S+\s++\+{3}", re.M)


def read_open_shop(source: Source) -> Jobs:
    if not MACHINES_HEADING.search(source.text):
        return _plain(source, "O", is_labelled=has_bounds(source.body()))
    jobs = _times_and_machines(source)
    if source.transpose:
        return matrix_of_times(_transposed(source, _in_order_of_machines(jobs)), "O")
    # Taillard's job shops look the same, and there the order of a row's machines is the route.
    jobs.shapes, jobs.incidental = ["O", "J"], {"route"}
    jobs.open_for = None if source.format_is_named else Purpose.CHECK
    return jobs


def read_flow_shop(source: Source) -> Jobs:
    if TAILLARD_TITLE.search(source.text) or has_taillards_sizes(source.rows):
        return matrix_of_times(_by_machines(source), "F")
    rows = instance_blocks(source)[0]
    if not has_pairs(rows):
        # Many mirrors keep Taillard's row a machine. The shape shows it, unless it is square.
        shape = [str(len(rows[-1].words)), str(len(rows) - 1)]
        source.transpose |= rows[0].words == shape and shape[0] != shape[1]
        return _plain(source, "F", is_labelled=True)
    jobs = _pairs(source)
    if not is_in_line(jobs.values["route"]):
        raise source.error("the jobs have different routes: use --format job-shop")
    jobs.shapes = ["F", "J"]
    return jobs


def read_job_shop(source: Source) -> Jobs:
    if MACHINES_HEADING.search(source.text):
        return _times_and_machines(source)
    rows = instance_blocks(source)[0]
    if has_two_matrices(rows):
        count, machines, rows = source.header(rows, "jobs", "machines")
        return _routes(source, rows[:count], rows[count:], count, machines)
    return _pairs(source)


def is_in_line(routes: Sequence[Sequence[object]]) -> bool:
    return all(route == routes[0] for route in routes)


def has_pairs(rows: Sequence[Row]) -> bool:
    """Tell `n m` above rows of m pairs, the first of which names each machine once."""
    machines = _two_counts(rows)[1]
    is_wide = machines > 0 and len(rows[1].words) == 2 * machines
    return is_wide and _names_each(rows[1].words[::2], machines)


def has_two_matrices(rows: Sequence[Row]) -> bool:
    """Tell `n m` above n rows of times and n rows of machines."""
    count, machines = _two_counts(rows)
    routes = rows[count + 1 :]
    return len(routes) == count > 0 and all(_names_each(row.words, machines) for row in routes)


def has_bounds(rows: Sequence[Row]) -> bool:
    """Tell a line of makespan bounds that stands above the line `n m`."""
    if len(rows) < 3 or len(rows[0].words) > 2 or len(rows[1].words) != 2:
        return False
    if rows[0].words[-1].startswith("*"):
        return True
    shape = [len(rows) - 2, len(rows[2].words)]
    return len(rows[0].words) == 2 < shape[1] and sorted(_two_counts(rows[1:])) == sorted(shape)


def is_bare(rows: Sequence[Row]) -> bool:
    """Tell a matrix with no header. A first row of two numbers is always taken for one."""
    return len(rows[0].words) > 2 and len(rows[0].words) == len(rows[:2][-1].words)


def sizes_on_one_line(rows: list[Row]) -> list[Row]:
    """Join the numbers of jobs and machines, where each has a line."""
    if len(rows) > 2 and len(rows[0].words) == len(rows[1].words) == 1:
        return [Row(rows[0].line, rows[0].words + rows[1].words), *rows[2:]]
    return rows


def _two_counts(rows: Sequence[Row]) -> list[int]:
    """Return `n m`, if that line stands above others, and else two zeros."""
    words = rows[0].words if len(rows) > 1 else []
    return list(map(int, words)) if len(words) == 2 and all(map(is_whole, words)) else [0, 0]


def _names_each(words: Sequence[str], machines: int) -> bool:
    if len(words) != machines or not words or not all(map(is_whole, words)):
        return False
    numbers = sorted(map(int, words))
    return numbers[0] < 2 and numbers == list(range(numbers[0], numbers[0] + machines))


def has_taillards_sizes(rows: Sequence[Row]) -> bool:
    """Tell `n m seed upper lower` above m rows of n times, with the lines of text left out."""
    sizes = rows[0].words if len(rows) > 1 else []
    return len(sizes) == 5 and sizes[:2] == [str(len(rows[1].words)), str(len(rows) - 1)]


def _transposed(source: Source, times: list[list[Number]]) -> list[list[Number]]:
    source.note("rows were read as machines, and columns as jobs")
    return [list(column) for column in zip(*times, strict=True)]


def _plain(source: Source, shape: str, is_labelled: bool = False) -> Jobs:
    """Read the layout that unrelated machines, flow shops and open shops all use."""
    rows = source.body()
    if bounded := has_bounds(rows):
        source.note(f"ignored the makespan bounds on line {rows[0].line}")
        rows = rows[1:]
    if (bounded or is_bare(rows)) and not source.transpose:
        source.note("rows were read as jobs; if they are machines, pass --transpose")
    (line, first), height, width = rows[0], len(rows), len(rows[0].words)
    if not is_bare(rows):
        height, width, rows = source.header(rows, "jobs", "machines")
    elif first == list(map(str, range(width))) and "," in source.text and height > 1:
        cause = "this row may be the numbers that pandas gives to columns with no titles"
        raise source.error(f"{cause}; if so write M1, M2, ..., and if not write 0.0", line)
    if height != width and len(rows) == width and len(rows[0].words) == height:
        if not source.transpose:
            raise source.error(
                f"the header says {counted(height, 'job')}, but {counted(width, 'row')} of "
                f"{height} follow; pass --transpose if rows are machines, or --format orders "
                "if the header gives machines first",
                line,
            )
        height, width = width, height
    times = source.matrix(rows, height, width, "machine" if source.transpose else "job")
    jobs = matrix_of_times(_transposed(source, times) if source.transpose else times, shape)
    if not (is_labelled or source.format_is_named):
        jobs.shapes, jobs.open_for = list(dict.fromkeys([shape, *"RFO"])), Purpose.CHECK
    return jobs


def sizes_in(source: Source, row: Row) -> list[int]:
    """Read the numbers of jobs and machines from a line that may go on with others."""
    return source.header([Row(row.line, row.words[:2])], "jobs", "machines")[:2]


def _runs(source: Source) -> list[list[Row]]:
    """Return the runs of lines of numbers, between which stand lines of text."""
    lines = (Row(*line) for line in enumerate(map(str.split, source.text.split("\n")), 1))
    rows = (row for row in lines if row.words and row.words[0][0] != "#")
    runs = groupby(rows, lambda row: row.words[0][0].isalpha() or row.words[0][0] == "+")
    return [list(run) for is_text, run in runs if not is_text]


def _picked(source: Source, runs: list[list[Row]], *parts: str) -> list[list[Row]]:
    """Return the runs of the chosen instance, where each has a run for each of these parts."""
    if not runs or len(runs) % len(parts):
        raise source.error(f"each instance needs {', then '.join(parts)}")
    return runs[len(parts) * source.pick(len(runs) // len(parts)) :][: len(parts)]


def instance_blocks(source: Source) -> list[list[Row]]:
    """Return each instance of one of OR-Library's collections, or else the file's one."""
    if not ORLIB_TITLE.search(source.text):
        return [sizes_on_one_line(source.body())]
    # The prose that opens a collection has lines that begin with a number, too.
    starts = [(run, at) for run in _runs(source) for at in (0, 1) if has_pairs(run[at : at + 2])]
    if not starts:
        raise source.error("expected `n m` and rows of `machine time` pairs under each title")
    return [run[at:] for run, at in starts]


def _pairs(source: Source) -> Jobs:
    blocks = instance_blocks(source)
    return _of_pairs(source, *source.header(blocks[source.pick(len(blocks))], "jobs", "machines"))


def _of_pairs(source: Source, count: int, machines: int, rows: list[Row]) -> Jobs:
    source.matrix(rows, count, 2 * machines)
    times, routes = ([Row(line, words[at::2]) for line, words in rows] for at in (1, 0))
    return _routes(source, times, routes, count, machines)


def _by_machines(source: Source) -> list[list[Number]]:
    """Read Taillard's flow shops: a line of sizes, then a row for each machine."""
    runs = _runs(source)
    if runs and len(runs[0]) > 1:  # no text parts the sizes from the times
        runs = [part for run in runs for part in (run[:1], run[1:])]
    (sizes, *rows), more = _picked(source, runs, "a line of sizes", "its times")
    (count, machines), rows = sizes_in(source, sizes), rows + more
    if count != machines and len(rows) == count:
        return source.matrix(rows, count, machines)
    return _transposed(source, source.matrix(rows, machines, count, "machine"))


def _times_and_machines(source: Source) -> Jobs:
    """Read sizes, times and machines: three runs of numbers, with lines of text between."""
    parts = "a line of sizes", "its times", "its machines"
    header, time_rows, machine_rows = _picked(source, _runs(source), *parts)
    if len(header) > 1:
        raise source.error("expected one line with the numbers of jobs and machines", header[0][0])
    count, machines = sizes_in(source, header[0])
    if len(machine_rows) == count + 1 and len(machine_rows[-1].words) == 1:
        source.note(f"ignored the number after the machines, on line {machine_rows.pop().line}")
    return _routes(source, time_rows, machine_rows, count, machines)


def _routes(
    source: Source, time_rows: list[Row], machine_rows: list[Row], count: int, machines: int
) -> Jobs:
    times = source.matrix(time_rows, count, machines)
    orders = source.matrix(machine_rows, count, machines)
    first = 0 if 0 in orders[0] else 1
    for job, order in enumerate(orders):
        if sorted(order) != list(range(first, first + machines)):
            cause = f"job {job + 1} must name each machine from {first} to {first + machines - 1}"
            raise source.error(f"{cause} once", machine_rows[job].line)
    routes = [[int(machine) - first for machine in order] for order in orders]
    values: dict[str, list[object]] = {"time": [*times], "route": [*routes]}
    return Jobs(values, ["J"], {"machines": machines}, titles={"route": "routes"})


def _in_order_of_machines(jobs: Jobs) -> list[list[Number]]:
    ordered = map(sorted, map(zip, jobs.values["route"], jobs.values["time"]))
    return [[time for _, time in row] for row in ordered]


def read_unrelated(source: Source) -> Jobs:
    rows = source.body()
    if [len(row.words) for row in rows[:2]] != [3, 1]:
        return _plain(source, "R")
    count, machines, stages, rest = source.header(rows, "jobs", "machines", "stages")
    if (stages, source.header(rest, "machines")[0]) != (1, machines):
        cause = f"expected 1 stage, and on the next line the number of machines again, {machines}"
        raise source.error(cause, rows[0].line)
    if source.transpose:
        raise source.error("--transpose does not apply: the file names the machine of each time")
    return matrix_of_times(_in_order_of_machines(_of_pairs(source, count, machines, rows[2:])), "R")
