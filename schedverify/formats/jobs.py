"""What a reader found in a file of jobs, and which problem has a place for all of it."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from schedverify.core.catalogue import find_problem
from schedverify.core.problem import Problem
from schedverify.errors import InputError
from schedverify.exact.numbers import Number, brief
from schedverify.formats.source import Purpose, Source, counted, flags_for, listed, named_problems

NO_EFFECT = {"weight": 1, "release": 0, "copies": 1, "tail": 0}
OWN = "own "  # begins the key of a field of a user's own problem
_CONSTRAINTS = {"release": "r", "tail": "q", "after": "prec"} | {
    key: key for key in ("deadline", "ready", "slots")
}


@dataclass
class Jobs:
    """The fields of a file, under the keys of our JSON.

    A job's "time" is one number; or a row by machine; or, where there is a "route", a row in the
    order of that route. A flexible job shop has "operations" instead, each a row by machine.
    Any other value is None where the file leaves it blank.
    """

    values: dict[str, list[Any]]
    # What the file may describe, the usual first, as in `Fields.shapes`.
    shapes: Sequence[str] = ("P",)
    shared: dict[str, Any] = field(default_factory=dict)
    ids: list[str] = field(default_factory=list)
    machine_names: list[str] = field(default_factory=list)
    # What the file calls a field, where that differs.
    titles: dict[str, str] = field(default_factory=dict)
    # The fields that the file may not mean, such as a route that is only the order of its rows.
    incidental: set[str] = field(default_factory=set)
    # The least purpose for which the user must choose among the shapes.
    open_for: Purpose | None = None
    has_infinity: bool = False

    @property
    def has_rows(self) -> bool:
        """Whether a job has several times."""
        return any(isinstance(time, list) for time in self.values.get("time", [])[:1])

    @property
    def fields(self) -> list[str]:
        """All that the file says beyond the times and the number of machines."""
        given = [
            key
            for key, values in self.values.items()
            if key == "after" or any(value is not None for value in values)
        ]
        known = {"time", "machines", *self.incidental}
        return [key for key in (*given, *self.shared) if key not in known]

    def has_no_effect(self, key: str) -> bool:
        """Whether a field is there, but changes nothing, as releases that are all 0."""
        values = self.values.get(key)
        return values is not None and all(v in (None, [], NO_EFFECT.get(key)) for v in values)

    def add_precedences(self, pairs: Iterable[tuple[str, str]], title: str) -> None:
        """Record that the first job of each pair of ids comes before the second."""
        given = self.values.get("after", [()] * len(self.ids))
        after = {name: list(earlier or ()) for name, earlier in zip(self.ids, given, strict=True)}
        for first, second in dict.fromkeys(pairs):
            after[second].append(first)
        self.values["after"] = list(after.values())
        self.titles.setdefault("after", title)

    def name_machines(self, names: list[str], *shapes: str) -> dict[str, int]:
        """Record the machines, and what the file may then describe. Return their places."""
        self.machine_names, self.shared["machines"], self.shapes = names, len(names), shapes
        return {name: place for place, name in enumerate(names)}

    def revisit(self) -> str:
        """Say which job's route comes back to a machine, if one does."""
        routes = enumerate(self.values.get("route", ()))
        names = (brief(self.name(job)) for job, route in routes if len({*route}) < len(route))
        return next((f"job {name} is on a machine twice" for name in names), "")

    def name(self, job: int) -> str:
        return self.ids[job] if self.ids else f"J{job + 1}"

    def title(self, key: str) -> str:
        return self.titles.get(key, key.removeprefix(OWN))


def matrix_of_times(times: Sequence[Sequence[Any]], shape: str) -> Jobs:
    """Return jobs with a time on each machine."""
    rows = [list(row) for row in times]
    return Jobs({"time": rows}, [shape], {"machines": len(rows[0])})


def task_graph(times: dict[str, Number], pairs: list[tuple[str, str]]) -> Jobs:
    """Return the tasks of these ids and times. The first of a pair comes before the second."""
    jobs = Jobs({"time": list(times.values())}, ids=list(times))
    jobs.add_precedences(pairs, "precedences")
    return jobs


def drop_delays(source: Source) -> None:
    """Leave out the communication delays, if the user has said so."""
    source.leave_out("delays", "no problem here has communication delays", Purpose.SOLVE)


def choose_problem(source: Source, jobs: Jobs, hints: Sequence[str]) -> Problem:
    """Return the problem that was asked for; or else the first hint or candidate that fits."""
    if source.problem:
        problem = find_problem(source.problem)
        # An objective in the notation says that the due dates do not count.
        spare = ["weight", "due"] if problem.fields.environment else ["weight"]
        spare += [key for key in jobs.fields if jobs.has_no_effect(key)]
        if cause := _misfit(jobs, problem, spare):
            fitting = [other for other in _candidates(jobs) if not _misfit(jobs, other)]
            fits = f". The file fits {flags_for(fitting)}" if fitting else ""
            raise source.error(f"{flags_for([problem])} {cause}{fits}")
        return _taken(source, jobs, problem)
    # An algorithm that has no use for weights still says which problem is meant.
    for spare in ([], ["weight"]):
        for problem in map(find_problem, hints):
            if not _misfit(jobs, problem, spare):
                return _taken(source, jobs, problem)
    candidates = list(_candidates(jobs))
    fitting = [problem for problem in candidates if not _misfit(jobs, problem)]
    if not fitting:
        causes = [f"{nearest.name} {_misfit(jobs, nearest)}" for nearest in candidates[-1:]]
        titles = listed([jobs.title(key) for key in jobs.fields])
        together = f"no problem has all of {titles}; leave some out with --ignore-column"
        raise source.error(causes[0] if len(jobs.fields) == 1 and causes else together)
    chosen, *others = fitting
    if others and (purpose := _open_for(jobs, chosen)) is not None:
        source.ask(f"the file does not say which problem it is; pass {flags_for(fitting)}", purpose)
    elif others:
        source.note(f"read as {chosen.name}; the file also fits {flags_for(others)}")
    return chosen


def _open_for(jobs: Jobs, default: Problem) -> Purpose | None:
    """Return the least purpose for which the user must choose among the problems that fit."""
    if jobs.open_for is not None:
        return jobs.open_for
    if default.fields.preemptive and len(jobs.shapes) + ("after" in jobs.fields) > 1:
        return Purpose.SOLVE if "release" in jobs.fields else Purpose.CHECK
    return Purpose.JUDGE if len(_objectives(jobs.fields)) > 1 else None


def _candidates(jobs: Jobs) -> Iterator[Problem]:
    """Yield the named problems for a file of this shape, then those that its fields spell."""
    keys, shapes = jobs.fields, jobs.shapes
    if "capacity" in keys or "speeds" in keys:
        shapes = ["bins" if "capacity" in keys else "Q"]
    elif not jobs.has_rows and {"after", "cost", "power", "points"} & {*keys}:
        shapes = ["tasks", *shapes]
    named = list(dict.fromkeys(problem for shape in shapes for problem in named_problems(shape)))
    yield from named
    # Where one of these fits, the notation would only name it again.
    plain = [problem for problem in named if problem.fields.times == "choice"]
    said = {shape for one in plain if not _misfit(jobs, one) for shape in one.fields.shapes}
    constraints = [sign for key, sign in _CONSTRAINTS.items() if key in keys]
    for shape in (shape for shape in shapes if shape.isupper() and shape not in said):
        machines = "1" if shape == "P" and jobs.shared.get("machines") == 1 else shape
        for middle in [[*constraints, "prmu"]] * (shape == "F") + [constraints]:
            for objective in _objectives(keys):
                with suppress(InputError):  # not every combination is a problem
                    yield find_problem(f"{machines}|{','.join(middle)}|{objective}")


def _objectives(keys: Collection[str]) -> list[str]:
    """Return the objectives that these fields suggest. Releases alone go with two."""
    if "due" in keys or "weight" in keys:
        return [f"sum {'w' * ('weight' in keys)}{'T' if 'due' in keys else 'C'}"]
    return ["sum C", "Cmax"] if "release" in keys and "tail" not in keys else ["Cmax"]


def _unused(jobs: Jobs, problem: Problem) -> list[str]:
    """Return the file's fields that the problem has no place for."""
    fields, routes = problem.fields, jobs.values.get("route", [])
    in_line = fields.environment == "F" and all(route == routes[0] for route in routes)
    used = (*fields.keys, "route") if in_line or fields.times == "operations" else fields.keys
    return [key for key in jobs.fields if key not in used]


def _misfit(jobs: Jobs, problem: Problem, spare: Collection[str] = ()) -> str:
    """Say why the file is no instance of the problem, even without its `spare` fields."""
    fields, values = problem.fields, jobs.values
    if fields.times == "edges" and "length" not in fields.keys:
        return "is no problem of jobs"
    if "operations" in values and fields.times != "operations":
        return "has no choice of machines for an operation"
    if fields.times in ("route", "operations") and not values.keys() & {"route", "operations"}:
        return "needs each job's route, and the file gives none"
    if fields.times == "one" and jobs.has_rows:
        alike = "route" not in values and all(len({*row}) == 1 for row in values["time"])
        if not (fields.environment and alike):
            return "has one time a job, and the file gives a time on each machine"
    if "machines" in jobs.shared and "machines" not in fields.keys:
        stated = counted(jobs.shared["machines"], "machine")
        return f"counts the bins, and cannot keep to {stated}; leave out those or the capacity"
    lone = not jobs.has_rows and jobs.shared.get("machines") != 1
    if fields.times in ("every", "edges") and lone and "concurrent" not in fields.shapes:
        return "needs a time on each machine, and the file gives one time a job"
    if fields.times in ("every", "edges") and jobs.has_infinity:
        return "cannot bar a machine, as an infinite time does"
    if fields.times not in ("route", "operations") and (revisit := jobs.revisit()):
        return f"is no job shop, and {revisit}"
    unused = _unused(jobs, problem)
    for found, meant in (("deadline", "due"), ("due", "deadline")):
        if found in unused and meant in fields.keys and meant not in values:
            return (
                "tells a deadline, which no job may miss, from a due date; if the file means the "
                f"other, pass --column {brief(f'{jobs.title(found)}={meant}')}"
            )
    if titles := [jobs.title(key) for key in unused if key not in spare]:
        flags = " ".join(f"--ignore-column {brief(title)}" for title in titles)
        return f"has no place for {listed(titles)}; to leave that out, pass {flags}"
    by_machine = any(isinstance(weight, list | str) for weight in values.get("weight", ()))
    if by_machine and "weight" in fields.keys and not fields.weights_by_machine:
        return "has one weight a job"
    if "due" in fields.keys and fields.environment and None in values.get("due", [None]):
        whose = f" of job {brief(jobs.name(values['due'].index(None)))}" if "due" in values else "s"
        return f"needs the due date{whose}, in a column 'due'"
    return ""


def _taken(source: Source, jobs: Jobs, problem: Problem) -> Problem:
    if unused := [jobs.title(key) for key in _unused(jobs, problem)]:
        source.note(f"ignored {listed(unused)}, which cannot matter in {problem.name}")
    return problem
