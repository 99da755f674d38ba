"""Instances with jobs, and their costs. A named problem is read as one in three fields."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from math import lcm
from typing import Any, NamedTuple

from .values import (
    InvalidCertificateError,
    Number,
    amount,
    index,
    items,
    name,
    number,
    quotient,
    record,
    require,
    whole,
)

MAX_MACHINES = 100_000
MAX_CELLS = 50_000_000
MAX_POWER = 32

CONSTRAINTS = [
    "online",  # It restricts algorithms, and says nothing of one schedule.
    *("r", "q", "deadline", "prec", "p=1", "pmtn", "M", "ready", "slots", "contiguous", "prmu"),
]
OBJECTIVES = [
    *("Cmax", "Cmin", "Lmax", "sum C", "sum wC", "sum F", "sum wF"),
    *("sum T", "sum wT", "sum U", "sum wU", "sum L^2"),
]
OF_LOADS = ("Cmin", "sum L^2")
WITH_DUE_DATES = ("Lmax", "sum T", "sum wT", "sum U", "sum wU")
SHOPS = ("F", "O", "J")
FLEXIBLE, UNRELATED = "FJ||Cmax", "R|prec,M|Cmax"
# The words that the notation lacks are each for the one problem that has them here.
NAMED = {
    "makespan": ("R", ["copies"], "Cmax"),
    "weighted-completion": ("R", ["weights by machine"], "sum wC"),
    "concurrent-shop": ("concurrent", ["r", "pmtn"], "delay costs"),
    "precedence": ("P", ["r", "prec", "pmtn", "grid"], "delay costs"),
    "bin-packing": ("1", ["capacity"], "bins"),
}
_NAME = re.compile(r"(?:1|([PQRFOJ])([1-9]\d{0,5})?)\|([^|]*)\|([^|]*)", re.ASCII)
_JOB_KEYS = {
    "r": "release",
    "q": "tail",
    "deadline": "deadline",
    "prec": "after",
    "copies": "copies",
    "delay costs": "cost",
}
_COST_KEYS = {"completion": [], "flow": [], "tardiness": ["due"], "steps": ["points"]}


class Everywhere(Mapping[int, Number]):
    """One number for every machine, kept once, since a short file may declare many machines."""

    __slots__ = ("machines", "value")

    def __init__(self, value: Number, machines: int) -> None:
        self.value, self.machines = value, machines

    def __getitem__(self, machine: int) -> Number:
        if not 0 <= machine < self.machines:
            raise KeyError(machine)
        return self.value

    def __iter__(self) -> Iterator[int]:
        return iter(range(self.machines))

    def __len__(self) -> int:
        return self.machines


def distinct(row: Mapping[int, Number]) -> set[Number]:
    """Return the numbers in a row, without visiting each machine where there is one for all."""
    return {row.value} if isinstance(row, Everywhere) else set(row.values())


class Job(NamedTuple):
    """A job in one of `SHOPS` has a `route` of (machine, time). Any other has `sizes`.

    `sizes` holds the machines that can run the job. It takes size / speed on each. `weights`
    stands for `weight` where that depends on the machine. A delay `cost` may jump just after each
    time in `jumps`, and is convex in between. With `whole_cost`, it is written in whole numbers.
    """

    sizes: Mapping[int, Number]
    route: Sequence[tuple[int, Number]]
    release: Number
    tail: Number
    deadline: Number | None
    due: Number
    after: Sequence[int]
    copies: int
    weight: Number
    weights: Mapping[int, Number] | None
    cost: Callable[[Number], Number] = lambda end: end
    jumps: tuple[Number, ...] = ()
    whole_cost: bool = True

    def weight_on(self, machine: int) -> Number:
        """Return the weight on a machine that can run the job."""
        return self.weight if self.weights is None else self.weights[machine]

    def choices(self) -> list[tuple[Number, Number]]:
        """Return the size and the weight on each machine, or just once where all are alike."""
        alike = isinstance(self.sizes, Everywhere) and not isinstance(self.weights, dict)
        return [(self.sizes[i], self.weight_on(i)) for i in ([0] if alike else self.sizes)]


@dataclass(frozen=True)
class Shop:
    """What the problem does not name has its neutral value. `order` respects the precedences."""

    problem: str
    environment: str
    constraints: list[str]
    objective: str
    machines: int
    speeds: list[Number]
    ready: list[Number]
    slots: int | None
    capacity: Number
    jobs: list[Job]
    order: list[int]

    def time(self, job: Job, machine: int) -> Number:
        """Return how long a job takes on a machine that can run it, outside the shops."""
        return quotient(job.sizes[machine], self.speeds[machine])

    @cached_property
    def grid(self) -> int:
        """Sizes and releases are multiples of 1/grid."""
        return lcm(
            *{t.denominator for job in self.jobs for t in (job.release, *distinct(job.sizes))}
        )


def read_shop(value: dict[str, Any]) -> Shop:
    """Read an instance, which has only the fields that its problem names."""
    if value["problem"] == FLEXIBLE:
        return replace(read_shop(_as_unrelated(value)), problem=FLEXIBLE)
    environment, count, has, objective = read_name(value["problem"])
    keys = ["problem", "jobs", *(key for key in ("ready", "slots", "capacity") if key in has)]
    keys += ["speeds"] * (environment == "Q") + ["machines"] * (count is None)
    record(value, "the instance", keys, [] if objective == "bins" else ["machines"])
    machines = whole(value.get("machines", count), "machines", MAX_MACHINES)
    require(count in (None, machines), "the problem names another number of machines")
    speeds, ready = _row(value, "speeds", machines, 1), _row(value, "ready", machines, 0)
    require(all(speeds), "a speed is 0")
    slots = whole(value["slots"], "slots", 10**18) if "slots" in value else None
    capacity = amount(value.get("capacity", 1), "the capacity")
    require(capacity > 0, "the capacity is 0")

    entries = items(value["jobs"], "jobs")
    cells = machines * len(entries)
    require(environment != "concurrent" or cells <= MAX_CELLS, "the instance is too large")
    required = ["time"] * ("p=1" not in has) + ["route"] * (environment == "J")
    required += ["due"] * (objective in WITH_DUE_DATES)
    optional = ["id", "time", *(_JOB_KEYS[key] for key in (*has, objective) if key in _JOB_KEYS)]
    optional += ["weight"] * objective.startswith("sum w")
    after, order = _predecessors([record(entry, "a job", required, optional) for entry in entries])
    of_time = cache(lambda time: _job({"time": time}, (), environment, has, machines))
    jobs = [
        of_time(entry["time"])  # Many jobs may be just the same whole number.
        if len(entry) == 1 and type(entry.get("time")) is int
        else _job(entry, earlier, environment, has, machines)
        for entry, earlier in zip(entries, after, strict=True)
    ]
    if objective == "bins":
        require(
            all(job.sizes[0] <= capacity for job in jobs), "an item is larger than the capacity"
        )
    problem, has = re.sub("online,?", "", value["problem"]), [key for key in has if key != "online"]
    return Shop(
        problem, environment, has, objective, machines, speeds, ready, slots, capacity, jobs, order
    )


def read_name(problem: str) -> tuple[str, int | None, list[str], str]:
    """Return the machines' letter and any count of them, the constraints, and the objective."""
    if problem in NAMED:
        environment, constraints, objective = NAMED[problem]
        return environment, 1 if environment == "1" else None, list(constraints), objective
    match = _NAME.fullmatch(problem)
    letter, digits, middle, objective = match.groups() if match else ("", "", "", "")
    constraints = middle.split(",") if middle else []
    in_order = constraints == [key for key in CONSTRAINTS if key in constraints]
    require(in_order and objective in OBJECTIVES, "the problem is not in the canonical spelling")
    require("prmu" not in constraints or letter == "F", "only a flow shop has prmu")
    for key in ("M", "slots", "contiguous", *OF_LOADS):
        misplaced = letter in SHOPS and key in (*constraints, objective)
        require(not misplaced, f"{key} has no meaning in a shop")
    count = int(digits) if digits else None if letter else 1
    return letter or "1", count, constraints, objective


def _as_unrelated(value: dict[str, Any]) -> dict[str, Any]:
    """A flexible job shop is unrelated machines, with a job for each operation and chains of those.

    Number the operations job by job, and put each after the one before it in its job.
    """
    record(value, "the instance", ["problem", "machines", "jobs"])
    operations: list[dict[str, Any]] = []
    for job in items(value["jobs"], "jobs"):
        rows = items(record(job, "a job", ["operations"], ["id"])["operations"], "operations")
        require(len(rows) > 0, "a job has no operation")
        for step, times in enumerate(rows):
            operations.append({"time": times, "after": [len(operations) - 1] if step else []})
    return {"problem": UNRELATED, "machines": value["machines"], "jobs": operations}


def _row(holder: dict[str, Any], key: str, length: int, default: Number) -> list[Number]:
    if key not in holder:
        return [default] * length
    return [amount(entry, f"an entry of {key}") for entry in items(holder[key], key, length)]


def _by_machine(value: Any, machines: int, where: str) -> Mapping[int, Number]:
    """Read a list in which null leaves a machine out."""
    row = items(value, where, machines)
    return {i: amount(entry, where) for i, entry in enumerate(row) if entry is not None}


def _predecessors(entries: list[dict[str, Any]]) -> tuple[Sequence[Sequence[int]], list[int]]:
    """Return each job's `after` as positions, and an order with each job after those."""
    ids = [(name(entry["id"], "a job's id"), j) for j, entry in enumerate(entries) if "id" in entry]
    require(len(dict(ids)) == len(ids), "two jobs have the same id")
    if not any("after" in entry for entry in entries):
        return [()] * len(entries), list(range(len(entries)))
    # A job without an id answers to its position, unless that is another job's id.
    position = {str(j): j for j, entry in enumerate(entries) if "id" not in entry} | dict(ids)
    after = []
    for entry in entries:
        names = [name(other, "a predecessor") for other in items(entry.get("after", []), "after")]
        require(all(other in position for other in names), "a predecessor is unknown")
        after.append([position[other] for other in names])
    try:
        return after, list(TopologicalSorter(dict(enumerate(after))).static_order())
    except CycleError:
        raise InvalidCertificateError("the precedence constraints have a cycle") from None


def _job(
    entry: dict[str, Any], after: Sequence[int], environment: str, has: list[str], machines: int
) -> Job:
    route: Sequence[tuple[int, Number]] = ()
    if environment in SHOPS:
        stops = items(entry["route"], "a route") if "route" in entry else range(machines)
        places = [index(i, machines, "a route's machine") for i in stops]
        route = list(zip(places, _row(entry, "time", len(stops), 1), strict=True))
        sizes: Mapping[int, Number] = {}
    else:
        sizes = _sizes(entry.get("time", 1), environment, has, machines)
    if "p=1" in has:
        require({*distinct(sizes), *(time for _, time in route)} <= {1}, "a time is not 1")
    weight, weights = entry.get("weight", 1), None
    if "weights by machine" in has and weight == "time":
        weights = sizes
    elif "weights by machine" in has and type(weight) is list:
        weights = _by_machine(weight, machines, "a job's weight")
        require(sizes.keys() <= weights.keys(), "a job lacks a weight on a machine that can run it")
    release = amount(entry.get("release", 0), "a job's release")
    return Job(
        sizes,
        route,
        release,
        amount(entry["tail"], "a job's tail") if "tail" in entry else 0,
        amount(entry["deadline"], "a job's deadline") if "deadline" in entry else None,
        number(entry["due"], "a job's due date") if "due" in entry else 0,
        after,
        whole(entry["copies"], "a job's copies", len(sizes)) if "copies" in entry else 1,
        amount(weight, "a job's weight") if weights is None else 1,
        weights,
        *(_delay_cost(entry["cost"], release) if "cost" in entry else ()),
    )


def _sizes(written: Any, environment: str, has: list[str], machines: int) -> Mapping[int, Number]:
    if type(written) is not list:
        size = 0 if written is None and environment == "concurrent" else written
        return Everywhere(amount(size, "a job's time"), machines)
    if environment == "concurrent":  # There, null is no work.
        return _by_machine([0 if p is None else p for p in written], machines, "a job's time")
    sizes = _by_machine(written, machines, "a job's time")
    require(sizes, "a job is barred from every machine")
    if environment != "R":
        is_full = "grid" in has and len(sizes) == machines
        require(is_full or "M" in has, "a job's time is not one number")
        require(len(distinct(sizes)) == 1, "a job's time differs by machine")
    return sizes


def _delay_cost(
    value: Any, release: Number
) -> tuple[Callable[[Number], Number], tuple[Number, ...], bool]:
    """Return a job's `cost`, which is not negative and never falls, `jumps` and `whole_cost`."""
    kind = value.get("kind", "completion") if type(value) is dict else "completion"
    require(kind in list(_COST_KEYS), "a kind of cost is unknown")
    record(value, "a cost", _COST_KEYS[kind], ["kind", "weight", *["power"] * (kind == "flow")])
    weight = amount(value.get("weight", 1), "a weight")
    power = whole(value.get("power", 1), "a power", MAX_POWER)
    due = number(value.get("due", 0), "a due date")
    points = [
        [amount(entry, "a point") for entry in items(point, "a point", 2)]
        for point in items(value.get("points", []), "points")
    ]
    require(all(a[0] <= b[0] and a[1] <= b[1] for a, b in pairwise(points)), "a cost decreases")
    start = release if kind == "flow" else due

    def cost(end: Number) -> Number:
        if kind == "steps":
            return weight * max((paid for time, paid in points if time < end), default=0)
        return weight * max(end - start, 0) ** power

    is_whole = all(x.denominator == 1 for x in (weight, due, *(paid for _, paid in points)))
    return cost, tuple(time for time, _ in points), is_whole


def job_cost(objective: str, job: Job, end: Number) -> Number:
    """Return the cost of a job that ends at `end`, tail included. It never falls as `end` rises."""
    if objective == "delay costs":
        return job.cost(end)
    if objective == "Lmax":
        return end - job.due
    if objective in ("sum T", "sum wT"):
        return job.weight * max(end - job.due, 0)
    if objective in ("sum U", "sum wU"):
        return job.weight if end > job.due else 0
    if objective in ("sum F", "sum wF"):
        return job.weight * (end - job.release)
    return job.weight * end


def cost_of_ends(instance: Shop, ends: Iterable[Number]) -> Number:
    """Return an objective that depends only on when each job ends."""
    costs = [job_cost(instance.objective, *pair) for pair in zip(instance.jobs, ends, strict=True)]
    return max(costs, default=0) if instance.objective.endswith("max") else sum(costs)


def cost_of_loads(instance: Shop, loads: list[Number]) -> Number:
    """Return `Cmin` or `sum L^2`."""
    return min(loads) if instance.objective == "Cmin" else sum(load * load for load in loads)
