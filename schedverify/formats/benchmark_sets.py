"""Benchmark sets that are no matrix: sizes, orders, coflows, task graphs and flexible shops."""

import math
from collections import Counter
from collections.abc import Sequence

from schedverify.errors import InputError
from schedverify.exact.numbers import Number, brief, divide
from schedverify.formats.jobs import Jobs, drop_delays, matrix_of_times, task_graph
from schedverify.formats.limits import MAX_CELLS, MAX_ITEMS, require_at_most
from schedverify.formats.shops import is_bare, sizes_in
from schedverify.formats.source import (
    Document,
    Purpose,
    Row,
    Source,
    counted,
    is_whole,
    named_problems,
)

DEFAULT_PORT_RATE = 125  # megabytes a second: one gigabit


def read_identical(source: Source) -> Jobs:
    """Read m, n and the times; or `p p_cmax n m`, the times and a closing 0."""
    rows = [row for row in source.rows if row.words[0].lower() != "c"]
    if closed := bool(rows) and rows[0].words[0].lower() == "p":
        rows[0] = Row(rows[0].line, rows[0].words[2:])
        jobs, machines, rows = source.header(rows, "jobs", "machines")
    else:
        machines, jobs, rows = source.header(source.body(), "machines", "jobs")
    times = source.amounts(rows, "a time")
    if closed and times[-1:] == [0]:
        times.pop()
    if len(times) != jobs:
        order = "" if closed else " (machines come first, then jobs)"
        found = counted(len(times), "time")
        raise source.error(f"the header promises {counted(jobs, 'job')}{order}, found {found}")
    return Jobs({"time": times}, shared={"machines": machines})


def read_bin_packing(source: Source) -> Jobs:
    """Read one of OR-Library's instances; or BPPLIB's, where a size may have a demand."""
    rows = _of_collection(source) if is_collection(source.rows) else source.body()
    if is_orlib := not rows or len(rows[0].words) == 3:
        capacity, count, best, rows = source.header(rows, "the capacity", "items", "the best known")
        source.note(f"the file gives {best} as the fewest bins known")
    else:
        count, capacity, rows = source.header(rows, "items", "the capacity")
    sizes = source.amounts(rows, "a size")
    counts = [len(sizes)]
    if not is_orlib and len(sizes) != count and all(len(row.words) == 2 for row in rows):
        source.note("each line was read as a size and the number of items of that size")
        demands = [source.whole(words[1], line, "a demand") for line, words in rows]
        require_at_most(sum(demands), MAX_ITEMS, "items", source.name)
        sizes = [size for size, k in zip(sizes[::2], demands, strict=True) for _ in range(k)]
        counts = [len(rows), len(sizes)]
    if count not in counts:
        raise source.error(f"the header promises {counted(count, 'item')}, found {counts[0]}")
    return Jobs({"time": sizes}, ["bins"], shared={"capacity": capacity})


def is_collection(rows: Sequence[Row]) -> bool:
    """Tell a count of instances, then a name, then `capacity n best`."""
    if len(rows) < 4 or len(rows[0].words) != 1 or not is_whole(rows[0].words[0]):
        return False
    return _is_name(rows[1]) and len(rows[2].words) == 3


def _is_name(row: Row) -> bool:
    return row.words[0].lstrip("'\"")[:1].isalpha()


def _of_collection(source: Source) -> list[Row]:
    (line, (promised,)), *rows = source.rows
    starts = [at for at, row in enumerate(rows) if _is_name(row)]
    if int(promised) != len(starts):
        cause = f"the header promises {counted(int(promised), 'instance')}, found {len(starts)}"
        raise source.error(cause, line)
    chosen = source.pick(len(starts))
    return rows[starts[chosen] + 1 : [*starts, len(rows)][chosen + 1]]


def read_orders(source: Source) -> Jobs:
    rows = source.body()
    if is_bare(rows):
        jobs, machines = len(rows), len(rows[0].words)
        source.note("no header: rows were read as jobs, and every column as a machine")
    else:
        machines, jobs, rows = source.header(rows, "machines", "jobs")
    widths = Counter(len(row.words) for row in rows)
    due = widths[machines + 1] > widths[machines]
    numbers = source.matrix(rows, jobs, machines + due)
    found = matrix_of_times([row[:machines] for row in numbers], "concurrent")
    if due:
        found.values["due"] = [row[-1] for row in numbers]
        source.note("the last number of each row is a due date")
    elif not (source.format_is_named or source.wants("concurrent")) and jobs < 4 * machines:
        # With many more rows than columns, the flow shop would have hardly a job.
        source.ask(
            f"the rows may be {jobs} customer orders, or the {jobs} machines of a flow shop; pass "
            "--format orders or --format flow-shop",
            Purpose.CHECK if jobs > machines else Purpose.SHOW,
        )
    return found


def read_orlib_wt(source: Source) -> Jobs:
    rows = source.body()
    numbers = source.amounts(rows, "a value")
    sizes = orlib_sizes(numbers)
    width = len(rows[0].words)
    by_line = len(rows) % 3 == 0 and all(len(row.words) == width for row in rows)
    if by_line and (width in sizes or len(rows) == 3 or (not sizes and len(rows) < 375)):
        jobs = width
    elif len(sizes) == 1:
        jobs = sizes[0]
    elif len(numbers) in (375 * 40, 375 * 50, 375 * 100):
        jobs = len(numbers) // 375
    else:
        raise source.error(
            f"cannot tell how many jobs an instance has from these {len(numbers)} numbers; "
            "put its times, its weights and its due dates on one line each"
        )
    source.note(f"the file has no header: its layout gives {jobs} jobs an instance")
    start = 3 * jobs * source.pick(len(numbers) // (3 * jobs))
    starts = {"time": start, "weight": start + jobs, "due": start + 2 * jobs}
    values = {key: numbers[at : at + jobs] for key, at in starts.items()}
    in_parallel = source.fields.environment in ("P", "Q")  # the set also serves there
    return Jobs(values, ["concurrent"], shared={} if in_parallel else {"machines": 1})


def orlib_sizes(numbers: Sequence[Number]) -> list[int]:
    """Return the job counts under which times lie in 1..100 and weights in 1..10, as published."""
    total, rest = divmod(len(numbers), 3)
    small = [size for size in range(1, math.isqrt(total) + 1) if total % size == 0 and not rest]
    return [
        size
        for size in sorted({*small, *(total // size for size in small)})
        if all(
            1 <= numbers[at] <= 100 and 1 <= numbers[at + size] <= 10
            for start in range(0, len(numbers), 3 * size)
            for at in range(start, start + size)
        )
    ]


def read_coflow(source: Source) -> Document:
    ports, count, rows = source.header(source.body(), "ports", "coflows")
    require_at_most(ports * count, MAX_CELLS, "pairs of a coflow and a port", source.name)
    source.require_rows(rows, count, "coflow")
    loads = [_reducer_loads(source, row) for row in rows]
    used = {port for load in loads for port in load}
    first = int(ports in used and 0 not in used)
    rate = source.port_rate or DEFAULT_PORT_RATE
    jobs = []
    for row, load in zip(rows, loads, strict=True):
        times: list[Number] = [0] * ports
        for port, megabytes in load.items():
            if port - first >= ports:
                raise source.error(f"port {port} is not among the {ports} ports", row.line)
            times[port - first] = divide(1000 * megabytes, rate)
        release = source.amount(row.words[1], row.line, "the arrival time")
        jobs.append(
            {"id": row.words[0], "time": times, "release": release, "cost": {"kind": "flow"}}
        )
    if first:
        source.note("ports are numbered from 1 in this file")
    source.note(f"each reducer port is a machine of {rate} MB/s (--port-rate); mappers are ignored")
    source.note("times are in milliseconds, and the cost is total flow time")
    return {"problem": named_problems("concurrent")[0].name, "machines": ports, "jobs": jobs}


def _reducer_loads(source: Source, row: Row) -> dict[int, Number]:
    line, words = row
    name = f"coflow {brief(words[0])}"
    mappers = source.whole(words[2], line, f"{name}: mappers") if len(words) > 2 else 0
    if len(words) < mappers + 4:
        raise source.error(f"{name} ends before its number of reducers", line)
    for word in words[3 : 3 + mappers]:
        source.whole(word, line, f"{name}: a mapper port")
    reducers = words[mappers + 4 :]
    if source.whole(words[mappers + 3], line, f"{name}: reducers") != len(reducers):
        cause = f"{name} promises {words[mappers + 3]} reducers, and lists {len(reducers)}"
        raise source.error(cause, line)
    loads: dict[int, Number] = {}
    for word in reducers:
        left, colon, right = word.partition(":")
        if not colon:
            raise source.error(f"{name}: expected port:megabytes, found {brief(word)}", line)
        port = source.whole(left, line, f"{name}: a reducer port")
        loads[port] = loads.get(port, 0) + source.amount(right, line, f"{name}: megabytes")
    return loads


def read_stg(source: Source) -> Jobs:
    count, rows = source.header(source.body(), "tasks")
    rows = _without_delays(source, rows)
    if len(rows) != count + 2:
        promised = f"the header promises {counted(count, 'task')} and 2 dummies"
        raise source.error(f"{promised}, found {counted(len(rows), 'row')}")
    times, pairs = {}, []
    for task, (line, words) in enumerate(rows):
        if len(words) < 3 or source.whole(words[0], line, "the task's number") != task:
            raise source.error(f"expected task {task}, its time and its predecessors", line)
        time = source.amount(words[1], line, f"the time of task {task}")
        promise, *after = (source.whole(word, line, f"task {task}") for word in words[2:])
        if promise != len(after):
            promised = counted(promise, "predecessor")
            raise source.error(f"task {task} promises {promised}, and lists {len(after)}", line)
        if any(other > count for other in after) or (task == 0 and after):
            raise source.error(f"task {task} cannot come after task {max(after)}", line)
        if 1 <= task <= count:
            times[str(task)] = time
            pairs += [(str(other), str(task)) for other in after if other]
        elif time:
            raise source.error(f"task {task} is a dummy, so its time must be 0", line)
    source.note("dropped the dummy entry and exit tasks")
    return task_graph(times, pairs)


def _without_delays(source: Source, rows: list[Row]) -> list[Row]:
    """Fold in the lines `predecessor delay` that follow a task in the set's second layout."""
    folded: list[Row] = []
    for line, words in rows:
        last = folded[-1].words if folded else []
        if len(words) == 2 and len(last) > 2 and is_whole(last[2]) and len(last) - 3 < int(last[2]):
            last.append(words[0])
            if source.amount(words[1], line, "a delay"):
                drop_delays(source)
        else:
            folded.append(Row(line, list(words)))
    return folded


def read_fjs(source: Source, rows: Sequence[Row]) -> Jobs:
    """Read `n m`, then for each job its operations, each a count of `machine time` pairs."""
    if len(rows[0].words) > 3:  # the third is the mean number of machines for an operation
        raise source.error("expected the numbers of jobs and machines", rows[0].line)
    count, machines = sizes_in(source, rows[0])
    words = ((word, row.line) for row in rows[1:] for word in row.words)
    promise = f"the header promises {counted(count, 'job')}"
    jobs: list[list[dict[int, Number]]] = []

    def take(what: str) -> tuple[str, int, str]:
        for word, line in words:
            return word, line, f"job {len(jobs) + 1}: {what}"
        raise source.error(f"{promise}, but the file ends within job {len(jobs) + 1}")

    def operation() -> dict[int, Number]:
        times = {}
        for _ in range(source.whole(*take("the number of machines for an operation"), 1)):
            word, line, what = take("a machine")
            if (machine := source.whole(word, line, what)) > machines or machine in times:
                raise source.error(f"{what}, {word}, is listed twice or is past {machines}", line)
            times[machine] = source.amount(*take("a time"))
        return times

    for _ in range(count):
        jobs.append([operation() for _ in range(source.whole(*take("its operations"), 1))])
    for _, line in words:
        raise source.error(f"{promise}, but more numbers follow them", line)
    first = int(all(0 not in times for job in jobs for times in job))
    require_at_most(sum(map(len, jobs)) * machines, MAX_CELLS, "times", source.name)
    if not first and any(machines in times for job in jobs for times in job):
        raise source.error(f"the machines run from 0 to {machines}, but there are only {machines}")
    numbers = range(first, first + machines)
    operations = [[[times.get(machine) for machine in numbers] for times in job] for job in jobs]
    names = list(map(str, numbers))
    return Jobs({"operations": operations}, ["FJ"], {"machines": machines}, machine_names=names)


def is_fjs(source: Source, rows: Sequence[Row]) -> bool:
    """Tell a line a job, in which every count is right, from a matrix."""
    sizes = rows[0].words
    if sizes[0] != str(len(rows) - 1) or sizes[1:] == [str(len(rows[-1].words))]:
        return False
    try:
        return bool(read_fjs(source, rows))
    except InputError:
        return False
