"""Two runs that part before their instances can be told apart. Both are known to be feasible."""

from collections import Counter
from collections.abc import Callable, Hashable, Iterator
from functools import partial
from itertools import zip_longest
from typing import Any, NamedTuple

from .values import Number, accepted, amount, index, number, quotient, require, show


class LookAhead(NamedTuple):
    """What a valid certificate of a peek proves: no algorithm under `rule` gives both runs."""

    problem: str
    rule: str
    until_job: int | None = None
    until_time: Number | None = None

    def to_json(self) -> dict[str, Any]:
        """Return what `verify --json` prints."""
        return accepted(self)

    def __str__(self) -> str:
        where = f"in placing the first {self.until_job} jobs"
        if self.until_time is not None:
            where = f"before time {show(self.until_time)}"
        return (
            f"two feasible {self.problem} runs differ {where}, while their instances look alike, "
            f"so no {self.rule} algorithm gives both"
        )


class _Stretch(NamedTuple):
    job: int
    machine: int
    rate: Number
    start: Number
    end: Number


def check_peek(first: dict[str, Any], second: dict[str, Any]) -> LookAhead:
    """Check two documents with an instance and its run. The second has the rule and the moment."""
    one, other, rule = first["instance"], second["instance"], second["rule"]
    require("jobs" in one, "a graph has no jobs that could come online")
    require(one | {"jobs": 0} == other | {"jobs": 0}, "the instances differ outside their jobs")
    problem = one["problem"]
    pairs: list[Any] = list(zip_longest(one["jobs"], other["jobs"], fillvalue={}))
    middle = problem.split("|")[1].split(",") if "|" in problem else []
    has_rows = any(type(job.get("time")) is list for job in one["jobs"])
    is_concurrent = problem == "concurrent-shop"
    is_shop = is_concurrent or problem[0] in "FOJ"
    are_alike = not (has_rows or {"speeds", "ready"} & one.keys() or is_shop)
    view: Callable[[Any], Hashable]
    if "until_job" in second:
        is_timed = "r" in middle or is_concurrent or problem == "precedence"
        require(rule == "online" and not is_timed, "these jobs do not come in a list")
        count = index(second["until_job"], len(pairs), "until_job")
        require(all(a == b for a, b in pairs[:count]), "the first jobs of the instances differ")
        view = partial(_placed, count, are_alike, "pmtn" in middle)
        statement = LookAhead(problem, rule, until_job=count)
    else:
        require(rule in ("online", "non-clairvoyant"), "the rule is unknown")
        require(problem != "bin-packing", "a packing has no times")
        until, lengths = amount(second["until_time"], "until_time"), {}
        for job, (a, b) in enumerate(pairs):
            if a != b and any(x and number(x.get("release", 0), "") < until for x in (a, b)):
                is_hidden = rule != "online" and a and b and a | {"time": 0} == b | {"time": 0}
                require(is_hidden, f"job {job} tells the instances apart before that time")
                lengths[job] = min(amount(x.get("time", 1), "a hidden length") for x in (a, b))
                require(lengths[job], f"job {job} has no length to hide")
        view = partial(_before, until, lengths, one.get("speeds"), are_alike, is_concurrent)
        statement = LookAhead(problem, rule, until_time=until)
    require(_distribution(first, view) != _distribution(second, view), "the runs agree that far")
    return statement


def _distribution(run: dict[str, Any], view: Callable[[Any], Hashable]) -> Counter[Hashable]:
    odds: Any = Counter()
    for outcome in run.get("outcomes") or [run]:
        odds[view(outcome["schedule"])] += number(outcome.get("probability", 1), "")
    return Counter(odds)


def _pieces(schedule: Any) -> Iterator[_Stretch]:
    for piece in schedule["pieces"]:
        numbers = (number(piece.get(key, 1), key) for key in ("rate", "start", "end"))
        yield _Stretch(piece["task"], piece.get("machine", 0), *numbers)


def _joined(pieces: Iterator[_Stretch]) -> tuple[_Stretch, ...]:
    """Join the pieces that continue each other, and drop those of no length."""
    stretches: list[_Stretch] = []
    for piece in sorted(piece for piece in pieces if piece.start < piece.end):
        if stretches and stretches[-1][:3] == piece[:3] and stretches[-1].end == piece.start:
            piece = piece._replace(start=stretches.pop().start)
        stretches.append(piece)
    return tuple(stretches)


def _placed(count: int, are_alike: bool, may_cut: bool, schedule: Any) -> Hashable:
    """Return the first jobs on each machine or in each bin, and when those run that migrate."""
    seats: dict[int, set[Hashable]] = {}
    for place, group in enumerate(schedule.get("groups", ())):
        seats[place] = {job for job in group if job < count}
    stretches = [s for s in _joined(_pieces({"pieces": []} | schedule)) if s.job < count]
    machines = Counter(job for job, _ in {stretch[:2] for stretch in stretches})
    for job, machine, *times in stretches:
        migrates = may_cut and machines[job] > 1
        seats.setdefault(machine, set()).add((job, *times) if migrates else job)
    held = {place: frozenset(jobs) for place, jobs in seats.items() if jobs}
    return frozenset(Counter(held.values()).items() if are_alike else held.items())


def _before(
    until: Number,
    lengths: dict[int, Number],
    speeds: Any,
    are_alike: bool,
    is_concurrent: bool,
    schedule: Any,
) -> Hashable:
    """Return the work before a time, or before a job has had its length, if that is sooner.

    In a concurrent shop a job needs its length on each machine, and the first to give it counts.
    """
    left: dict[tuple[int, int], Number] = {}
    speed = number(schedule.get("speed", 1), "")
    for job, machine, rate, start, end in sorted(_pieces(schedule), key=lambda piece: piece.start):
        part = job, machine if is_concurrent else 0
        if job in lengths and left.setdefault(part, lengths[job]) > 0:
            pace = speed * rate * (number(speeds[machine], "") if speeds else 1)
            if left[part] <= (end - start) * pace:
                until = min(until, start + quotient(left[part], pace))
            left[part] -= (end - start) * pace
    return _joined(
        piece._replace(machine=0 if are_alike else piece.machine, end=min(piece.end, until))
        for piece in _pieces(schedule)
    )
