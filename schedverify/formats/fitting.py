"""From the fields that a reader found to the JSON document of one problem."""

import re
from collections.abc import Sequence
from typing import Any

from schedverify.core.problem import SHARED, Problem
from schedverify.exact.numbers import Number, brief, read_amount, read_count, read_number
from schedverify.formats.jobs import NO_EFFECT, OWN, Jobs, choose_problem
from schedverify.formats.limits import MAX_CELLS, require_at_most
from schedverify.formats.source import Document, Source, counted, listed
from schedverify.formats.tables.columns import machine_number, role_of

_FLAGS = {"machines": "--machines M", "capacity": "--capacity C", "slots": "--slots K"}
_EXAMPLES = {"speeds": "1 2", "ready": "0 3"}


def fit(source: Source, jobs: Jobs, hints: Sequence[str]) -> Document:
    """Return the document of the problem that was asked for, or else of the one that fits."""
    _add_settings(source, jobs.shared, _shared_keys(source) if source.problem else SHARED)
    if source.job_fields:
        columns = _own_columns(source, jobs)
    else:
        _drop_ignored(source, jobs)
        problem = choose_problem(source, jobs, hints)
        _shape_times(source, jobs, problem)
        _refuse_blanks(source, jobs, problem)
        source.problem, keys = problem.name, ("time", *problem.fields.keys)
        columns = {key: jobs.values[key] for key in keys if key in jobs.values}
    columns |= {"id": jobs.ids} if jobs.ids else {}
    entries = [
        {key: value for key, value in zip(columns, row, strict=True) if value is not None}
        for row in zip(*columns.values(), strict=True)
    ]
    for job, entry in enumerate(entries if "cost" in source.fields.keys else ()):
        _gather_cost(source, entry, jobs.name(job))
    entries = _first_jobs(source, entries)
    if source.fields.times == "edges":
        return {"problem": source.problem} | _open_shop(source, jobs, entries)
    return _placed(source, jobs.shared, _shared_keys(source)) | {"jobs": entries}


def complete(source: Source, document: Document) -> Document:
    """Return a document that names its problem, with the settings and the flags applied."""
    if not isinstance(document["problem"], str):
        return document  # validation names this fault
    source.ask_for(document["problem"])
    keys = [] if source.fields.times == "edges" else _shared_keys(source)
    shared = {key: document[key] for key in keys if key in document}
    _add_settings(source, shared, keys)
    if isinstance(document.get("jobs"), list):
        document["jobs"] = _first_jobs(source, document["jobs"])
    elif source.first and "edges" in document:
        raise source.error("--first does not apply: a graph has no jobs")
    return document | _placed(source, shared, keys)


def _shared_keys(source: Source) -> list[str]:
    return [*source.shared_fields.values(), *(key for key in source.fields.keys if key in SHARED)]


def _placed(source: Source, shared: Document, keys: Sequence[str]) -> Document:
    """Return the problem with these keys. Refuse one that is missing, or that has no place."""
    if source.fields.machines:
        shared.setdefault("machines", source.fields.machines)
    for key in shared.keys() - keys:
        source.leave_out(key, f"{source.problem} has no place for {key!r}")
    for key in keys:
        if key not in shared:
            line = f"state it as in a line '{key}: {_EXAMPLES.get(key, 5)}'"
            advice = f"pass {_FLAGS[key]}" if key in _FLAGS else line
            what = "number of machines" if key == "machines" else key
            raise source.error(f"the file gives no {what} for {source.problem}; {advice}")
    return {"problem": source.problem} | {key: shared[key] for key in keys}


def _own_columns(source: Source, jobs: Jobs) -> dict[str, list[Any]]:
    """Return the jobs' fields of a user's own problem. A shared one may be a column too."""
    for name in source.shared_fields.values():
        for value in {*jobs.values.pop(OWN + name, [])} - {None}:
            _agree(source, jobs.shared, name, value, f"the column {name!r} has")
    columns = {}
    for name in source.job_fields:
        column = jobs.values.pop(OWN + name, None) or jobs.values.pop(role_of(name).name, None)
        if not column or None in column:
            raise source.error(f"{source.problem} needs a column {name!r}, filled for every job")
        columns[name] = column
    for key in jobs.values:
        title = jobs.title(key)
        if key in ("weight", "due") or jobs.has_no_effect(key):
            source.note(f"ignored {brief(title)}, which cannot matter in {source.problem}")
        else:
            source.leave_out(title, f"{source.problem} has no place for {brief(title)}")
    return columns


def _first_jobs(source: Source, jobs: list[Document]) -> list[Document]:
    if not (count := source.first):
        return jobs
    kept = jobs[:count]
    dropped = {str(job.get("id")) for job in jobs[count:] if isinstance(job, dict)}
    for position, job in enumerate(kept):
        after = job.get("after") if isinstance(job, dict) else None
        for name in after if isinstance(after, list) else ():
            if str(name) in dropped:
                cause = f"drops {brief(name)}, which {brief(job.get('id', position))} waits for"
                raise source.error(f"--first {count} {cause}")
    source.note(f"kept the first {len(kept)} of {counted(len(jobs), 'job')}")
    return kept


def _drop_ignored(source: Source, jobs: Jobs) -> None:
    """Let --ignore-column name a field of a file that has no columns."""
    for key in jobs.fields:
        if key in jobs.values and source.ignores(jobs.title(key)):
            source.leave_out(jobs.title(key), "")
            if key == "route":  # it still says whose each time is
                jobs.incidental.add(key)
            else:
                del jobs.values[key]


def _add_settings(source: Source, shared: Document, keys: Sequence[str]) -> None:
    """Add the file's lines such as `capacity: 7`, and the flags that supply one of `keys`."""
    for key, text in source.settings.items():
        where = f"{source.name}: {key}"
        if key in source.shared_fields.values() or key == "capacity":
            value: Any = read_number(text, where)
        elif key in _FLAGS:
            value = read_count(text, where, 1)
        else:
            value, key = _by_machine_in(source, key, text), "speeds" if key == "speed" else key
            _agree(source, shared, "machines", len(value), f"{key!r} lists")
        _agree(source, shared, key, value, f"the table says {key}:")
    for flag in _FLAGS:
        if (value := getattr(source, flag)) is not None:
            if source.setting_named(flag) not in keys:
                raise source.error(f"--{flag} does not apply: {source.problem} has no {flag}")
            _agree(source, shared, source.setting_named(flag), value, f"--{flag}")


def _by_machine_in(source: Source, key: str, text: str) -> list[Number]:
    """Read the value of a line such as `speeds: 1 2`."""
    if key == "speed" and not re.search(r"\s", text):
        raise source.error("one speed belongs to a schedule; for machines write 'speeds: 1 2'")
    if re.search(r"\d,\d", text) and re.search(r"[\s;]", text):
        raise source.error(f"{key}: write a decimal point in {brief(text)}, not a comma")
    if re.fullmatch(r"\d+,\d+", text) and _may_have_decimal_commas(source):
        cause = "may be one number or two; write a decimal point, or put a space between them"
        raise source.error(f"{key}: {brief(text)} {cause}")
    words = re.split(r"[\s;]+|,\s*", text.strip("[]() "))
    return [read_amount(word, f"{source.name}: {key}") for word in words]


def _may_have_decimal_commas(source: Source) -> bool:
    if source.is_zip or "decimal-comma" in source.numbers:
        return True
    return bool(re.search("[;\t]", source.text)) or any("decimal mark" in n for n in source.notices)


def _agree(source: Source, shared: Document, key: str, value: Any, origin: str) -> None:
    found: Any = shared.setdefault(key, value)
    if (found if key in _EXAMPLES else read_number(found, f"{source.name}: {key}")) != value:
        stated = counted(found, "machine") if key == "machines" else f"the {key} {found}"
        raise source.error(f"{origin} {value}, but the file has {stated}")


def _shape_times(source: Source, jobs: Jobs, problem: Problem) -> None:
    if problem.fields.times == "operations":
        _as_operations(source, jobs)
        return
    times, needs = jobs.values["time"], problem.fields.times
    if not jobs.has_rows:
        if needs == "edges" or (needs == "every" and problem.fields.environment):
            jobs.values["time"] = [[time] for time in times]
        elif needs == "every" and jobs.shared.get("machines") != 1:
            source.note("the table has one time a job, which it needs on every machine")
        return
    if needs == "one":
        jobs.values["time"] = [row[0] for row in times]
        return
    if "route" in jobs.values and needs != "route":
        times = jobs.values["time"] = _by_machine(source, jobs, problem)
    if blanks := sum(row.count(None) for row in times):
        barred = needs == "choice"
        meaning = "the job cannot run there" if barred else "the job has no work there"
        source.note(f"{counted(blanks, 'time')} not given: {meaning}")
        if not barred:
            jobs.values["time"] = [[time or 0 for time in row] for row in times]


def _as_operations(source: Source, jobs: Jobs) -> None:
    """State a job shop as a flexible one, in which each operation has one machine."""
    if "route" in jobs.values:
        count, routes = jobs.shared["machines"], jobs.values.pop("route")
        require_at_most(count * sum(map(len, routes)), MAX_CELLS, "times", source.name)
        jobs.values["operations"] = [
            [[time if i == stop else None for i in range(count)] for stop, time in stops]
            for stops in map(zip, routes, jobs.values.pop("time"))
        ]


def _by_machine(source: Source, jobs: Jobs, problem: Problem) -> list[list[Any]]:
    """Turn times in the order of the route into times by machine."""
    routes, count = jobs.values["route"], jobs.shared["machines"]
    require_at_most(count * len(routes), MAX_CELLS, "pairs of a job and a machine", source.name)
    order = list(range(count))
    if problem.fields.environment == "F" and all(route == routes[0] for route in routes):
        order = list(dict.fromkeys([*routes[0], *order]))
        if order != sorted(order):
            names = jobs.machine_names or [f"M{machine + 1}" for machine in range(count)]
            jobs.machine_names = [names[machine] for machine in order]
            source.note(f"the machines are {listed(jobs.machine_names)}, in that order")
    elif problem.fields.environment == "F" and jobs.machine_names:
        if None in map(machine_number, jobs.machine_names):
            raise source.error("the jobs list their machines in different orders; number them")
        source.note(f"every job visits {listed(jobs.machine_names)}, in that order")
    time_on = map(dict, map(zip, routes, jobs.values["time"]))
    return [list(map(times.get, order)) for times in time_on]


def _refuse_blanks(source: Source, jobs: Jobs, problem: Problem) -> None:
    """A blank deadline or predecessor is none. Any other blank may be a value that was lost."""
    for key in [key for key in problem.fields.keys if key not in SHARED]:
        values = jobs.values.get(key, [])
        if key in NO_EFFECT and None in values and (key in jobs.fields or source.problem):
            raise source.error(
                f"job {brief(jobs.name(values.index(None)))} has no {key}; write one, such as "
                f"{NO_EFFECT[key]}, or pass --ignore-column {brief(jobs.title(key))}"
            )
        if key in jobs.fields or key in jobs.incidental:
            continue
        jobs.values.pop(key, None)
        if key == "weight" and "cost" not in problem.fields.keys:
            source.note("the file has no weights: every job weighs 1")
        elif problem.fields.environment:
            source.note(f"the file gives no {key!r}, though {problem.name} has that field")


def _gather_cost(source: Source, job: Document, name: str) -> None:
    """Move what a job has of weight, due date, power and points into its cost."""
    cost: Document = {k: job.pop(k) for k in ("weight", "due", "power", "points") if k in job}
    implied = {"due": "tardiness", "power": "flow", "points": "steps"}
    kind = job.get("cost")
    if kind is None:
        key = next((key for key in implied if key in cost), "")
        kind = implied[key] if key else "completion"
        which = f"a job with {key!r}" if key else "a job with no 'cost' or 'due'"
        source.note(f"the cost of {which} is of the kind {kind}")
    for key, owner in implied.items():
        if key in cost and kind != owner and not (key == "power" and cost[key] == 1):
            raise source.error(f"job {brief(name)}: a {kind} cost has no {key!r}")
    if kind != "flow":
        cost.pop("power", None)
    job["cost"] = {"kind": kind, **cost}


def _open_shop(source: Source, jobs: Jobs, entries: list[Document]) -> Document:
    """Make each operation an edge from its job to its machine. Machines weigh nothing."""
    machines = jobs.machine_names or [str(k + 1) for k in range(jobs.shared["machines"])]
    machines = [f"M{name}" if name.isdigit() else name for name in machines]
    named = {jobs.name(job): entry for job, entry in enumerate(entries)}
    if both := sorted({*named} & {*machines}):
        raise source.error(f"{listed(both)} names both a job and a machine")
    jobs.machine_names = []
    edges = [
        {"ends": [name, machine], "length": time, "release": job.get("release", 0)}
        for name, job in named.items()
        for machine, time in zip(machines, job["time"], strict=True)
        if time
    ]
    if zeros := len(named) * len(machines) - len(edges):
        source.note(f"{counted(zeros, 'zero time')} read as no operation")
    sizes = f"{counted(len(named), 'job')} and {counted(len(machines), 'machine')}"
    source.note(f"an open shop of {sizes}; machines weigh 0")
    vertices = [{"id": name, "weight": job.get("weight", 1)} for name, job in named.items()]
    vertices += [{"id": machine, "weight": 0} for machine in machines]
    return {"vertices": vertices, "edges": edges}
