"""What finishing at a given time costs a job, and the costs that searches range over."""

from bisect import bisect_left
from dataclasses import dataclass, replace
from itertools import pairwise

from schedverify.core.layout import Extent, Field, Layout
from schedverify.core.validation import (
    Document,
    read_list,
    read_object,
    require_amounts,
    suggestion,
)
from schedverify.errors import InputError
from schedverify.exact.numbers import (
    Number,
    brief,
    divide,
    read_amount,
    read_count,
    read_number,
    simplest,
    to_json,
)

MAX_POWER = 32
# For each kind, its required keys and its optional ones.
_KEYS = {
    "completion": ((), ()),
    "flow": ((), ("power",)),
    "tardiness": (("due",), ()),
    "steps": (("points",), ()),
}
_COSTS = (("completion", 1), ("flow", 1), ("tardiness", 1), ("steps", 1), ("flow", 2), ("flow", 3))


@dataclass(frozen=True)
class DelayCost:
    """A non-negative, non-decreasing function of a job's completion time.

    Attributes:
        kind: "completion", "flow" (the time since the release), "tardiness" or "steps".
        weight: A factor on the cost.
        power: The exponent of the flow time.
        due: The date from which tardiness counts.
        points: The (time, cost) pairs of "steps". A job pays for the last time that it ends after.
    """

    kind: str = "completion"
    weight: Number = 1
    power: int = 1
    due: Number = 0
    points: tuple[tuple[Number, Number], ...] = ()

    def __post_init__(self) -> None:
        if self.kind not in _KEYS:
            raise InputError(f"unknown kind {brief(self.kind)}; {suggestion(self.kind, _KEYS)}")
        require_amounts((self.weight, abs(self.due)), "weight and due", 2)
        if type(self.power) is not int or not 1 <= self.power <= MAX_POWER:
            raise InputError(f"power: expected 1 to {MAX_POWER}, found {self.power}")
        for point in self.points:
            require_amounts(point, "points", 2)
        for (time, cost), (next_time, next_cost) in pairwise(self.points):
            if next_time < time or next_cost < cost:
                raise InputError(
                    f"points must be non-decreasing in time and in cost, but [{time}, {cost}] "
                    f"is followed by [{next_time}, {next_cost}]"
                )

    def onset(self, release: Number) -> Number:
        """Return the time from which the delay of a job released at `release` counts."""
        return release if self.kind == "flow" else self.due if self.kind == "tardiness" else 0

    def at(self, end: Number, release: Number) -> Number:
        """Return the cost of ending at `end` for a job released at `release`."""
        if self.kind != "steps":
            delay: Number = max(end - self.onset(release), 0)
            return self.weight * (delay**self.power if self.kind == "flow" else delay)
        passed = bisect_left(self.points, end, key=lambda point: point[0])
        return self.weight * self.points[passed - 1][1] if passed else 0

    def stretched(self, factor: Number) -> "DelayCost":
        """Return the cost that is the same at times that are `factor` times as late."""
        degree = {"flow": self.power, "steps": 0}.get(self.kind, 1)
        return replace(
            self,
            weight=divide(self.weight, factor**degree),
            due=simplest(self.due * factor),
            points=tuple((simplest(time * factor), cost) for time, cost in self.points),
        )

    def to_json(self) -> Document:
        """Return the cost as a JSON object."""
        document: Document = {"kind": self.kind}
        if self.weight != 1:
            document["weight"] = to_json(self.weight)
        if self.kind == "flow" and self.power != 1:
            document["power"] = self.power
        if self.kind == "tardiness":
            document["due"] = to_json(self.due)
        if self.kind == "steps":
            document["points"] = [[to_json(time), to_json(cost)] for time, cost in self.points]
        return document


def read_delay_cost(value: object, where: str) -> DelayCost:
    """Read a job's `cost` object."""
    fields = read_object(value, where, (), ("kind", "weight", "power", "due", "points"))
    kind = fields.get("kind", "completion")
    if not isinstance(kind, str) or kind not in _KEYS:
        raise InputError(f"{where}: unknown kind {brief(kind)}; {suggestion(kind, _KEYS)}")
    required, optional = _KEYS[kind]
    read_object(value, f"{where} of kind {kind}", required, ("kind", "weight", *optional))
    try:
        points = []
        for index, point in enumerate(read_list(fields.get("points", ()), "points")):
            time, cost = read_list(point, place := f"points[{index}]", 2)
            points.append((read_amount(time, place), read_amount(cost, place)))
        return DelayCost(
            kind,
            read_amount(fields.get("weight", 1), "weight"),
            read_count(fields.get("power", 1), "power", 1),
            read_number(fields.get("due", 0), "due"),
            tuple(points),
        )
    except InputError as error:
        raise InputError(f"{where}: {error}") from None


def delay_cost_of(choice: int, weight: int, due: int, other_due: int, rise: int) -> DelayCost:
    """Return the cost that the five values after a row's release stand for."""
    kind, power = _COSTS[choice]
    if kind != "steps":
        return DelayCost(kind, weight, power, due if kind == "tardiness" else 0)
    if not rise or due == other_due:
        return DelayCost(kind, weight, points=((due, 1),))
    first, second = sorted((due, other_due))
    return DelayCost(kind, weight, points=((first, 1), (second, 1 + rise)))


def release_and_cost(layout: Layout) -> list[Field]:
    """Return the first six fields of a job's row."""
    due, kind = Field("due", 0, layout.space.max_time), Field("choice", 0, len(_COSTS) - 1)
    return [layout.release, kind, layout.weight, due, due, Field("choice", 0, 3)]


def releases_of(space: Extent) -> range:
    """Return the releases that an enumeration tries."""
    return range(space.max_time + 1 if space.releases else 1)


def flow_times_in_words(space: Extent, least_time: int) -> str:
    """Say which numbers an enumeration tries."""
    top = space.max_time
    releases = f", releases 0 to {top}" if space.releases else ""
    return f"times {least_time} to {top}, flow-time costs with weights 1 to {top}{releases}"
