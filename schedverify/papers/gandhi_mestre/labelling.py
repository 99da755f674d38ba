"""The labelling phase: it raises dual variables until every vertex has paid its weight.

`literal.py` has the paper's pseudocode. This version gives the same labels on simple graphs with
unit lengths, extends to lengths and parallel edges, and does not rescan a hub in every round.
"""

import heapq
import operator
from bisect import bisect_right
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import NamedTuple, Self

from schedverify import Migration, Ties
from schedverify.core.validation import Document
from schedverify.exact.numbers import Number, common_denominator, divide, to_json, unscaled
from schedverify.papers.gandhi_mestre.choices import any_hub

# Each round can multiply the denominators by a length. Past this many bits, amounts are rounded.
EXACT_BITS = 512
# A hub is scanned this many times before its neighbours go on a heap.
SCANS = 16
_UNSET = -1


class Raise(NamedTuple):
    """The dual y of the edges from `hub` to all but the first `labelled` vertices labelled."""

    hub: int
    labelled: int
    amount: Number


@dataclass(frozen=True)
class Labelling:
    """`order` lists the vertices as they were labelled. An isolated one is left out, at label 0.

    `on_loads` holds the duals z of C_v >= d(v). A round may raise its y by 0.
    Each y is rounded down to a multiple of `grain`, unless that is 0.
    """

    labels: Sequence[Number]
    order: Sequence[int]
    rounds: Sequence[Raise]
    on_loads: dict[int, Number]
    grain: Number


def vertex_loads(instance: Migration) -> list[Number]:
    """Return d(v), the total length of the edges at each vertex."""
    lengths = instance.lengths
    return [sum([lengths[edge] for edge in edges]) for edges in instance.incident]


def label_vertices(instance: Migration, ties: Ties, *, with_loads: bool) -> Labelling:
    """Label the vertices. `with_loads` adds the step for any lengths, which raises a dual z."""
    return _Labeller(instance, ties).run(with_loads)


class _Labeller:
    """Works on whole lengths. `rates[x][v]` is the length between x and an unlabelled v."""

    def __init__(self, instance: Migration, ties: Ties) -> None:
        self.instance, self.ties = instance, ties
        self.time_scale = common_denominator(instance.lengths)
        self.rates: list[dict[int, int]] = [{} for _ in instance.vertices]
        for (u, v), length in zip(instance.edges, instance.lengths, strict=True):
            if length:
                total = self.rates[u].get(v, 0) + int(length * self.time_scale)
                self.rates[u][v] = self.rates[v][u] = total
        self.loads = [sum(rates.values()) for rates in self.rates]
        self.sizes = list(self.loads)
        self.hubs = [(-size, x) for x, size in enumerate(self.sizes)]
        heapq.heapify(self.hubs)

        unit_rates = self.loads == list(map(len, self.rates))
        largest = max(self.loads, default=0)
        self.rounded = not unit_rates and len(self.loads) * largest.bit_length() > EXACT_BITS
        self.quotient: Callable[[Number, int], Number] = (
            operator.floordiv if unit_rates or self.rounded else divide
        )
        self.weight_scale = common_denominator(instance.weights)
        if self.rounded:
            # Less than `largest` units of a weight go unpaid: too little to break the analysis.
            self.weight_scale <<= 2 * largest.bit_length() + 20
        self.unpaid: list[Number] = [int(w * self.weight_scale) for w in instance.weights]
        self.labels: dict[int, int] = {}

        self.scans = [0] * len(self.loads)
        self.meters = _Meters(self.rates, self.unpaid)

    def run(self, with_loads: bool) -> Labelling:
        instance, labels = self.instance, self.labels
        waiting = [v for v, edges in enumerate(instance.incident) if edges]
        waiting.sort(key=self.loads.__getitem__)
        rounds, on_loads = [], {}
        while waiting:
            heaviest = waiting[-1]
            if heaviest in labels:
                waiting.pop()
                continue
            hub = self._largest_hub()
            size = self.sizes[hub]
            if with_loads and self.loads[heaviest] >= size:
                on_loads[heaviest] = unscaled(self.meters.left(heaviest), self.weight_scale)
                self._label(heaviest, self.loads[heaviest])
                continue
            hub = self._any_tied_with(hub)
            amount, tight = self._raise(hub)
            dual = unscaled(amount * self.time_scale, self.weight_scale)
            rounds.append(Raise(hub, len(labels), dual))
            for vertex in tight:
                self._label(vertex, size)
        values = [unscaled(labels.get(v, 0), self.time_scale) for v in range(len(self.loads))]
        grain = divide(self.time_scale, self.weight_scale) if self.rounded else 0
        return Labelling(values, list(labels), rounds, on_loads, grain)

    def _largest_hub(self) -> int:
        while True:
            size, hub = self.hubs[0]
            if -size == self.sizes[hub]:
                return hub
            if self.sizes[hub] or len(self.hubs) == 1:
                heapq.heapreplace(self.hubs, (-self.sizes[hub], hub))
            else:
                heapq.heappop(self.hubs)

    def _any_tied_with(self, hub: int) -> int:
        if self.ties.fixed:
            return hub
        tied = [x for x, size in enumerate(self.sizes) if size == self.sizes[hub]]
        return any_hub({x: self._open_rates(x) for x in tied}, self.ties)

    def _open_rates(self, hub: int) -> dict[int, int]:
        return {v: rate for v, rate in self.rates[hub].items() if v not in self.labels}

    def _label(self, vertex: int, label: int) -> None:
        self.labels[vertex] = label
        self.meters.dues.pop(vertex, None)
        for hub, rate in self.rates[vertex].items():
            self.sizes[hub] -= rate

    def _raise(self, hub: int) -> tuple[Number, list[int]]:
        """Charge the hub's unlabelled neighbours until some can pay no more, and return those."""
        meters = self.meters
        self.scans[hub] += 1
        if self.scans[hub] == SCANS + 1 and self.quotient is operator.floordiv:
            meters.install(hub, self._open_rates(hub))
        if hub in meters.readings:
            affords = meters.advance(hub)
            amount = min(affords.values())
        else:
            rates = self._open_rates(hub)
            affords = {v: self.quotient(meters.left(v), rate) for v, rate in rates.items()}
            amount = min(affords.values())
            for vertex, rate in rates.items():
                self.unpaid[vertex] -= amount * rate
        for vertex, most in affords.items():
            if most > amount and vertex in meters.dues:
                meters.set_alarms(vertex)
        return amount, [vertex for vertex, most in affords.items() if most == amount]


class _Meters:
    """A busy hub charges all its neighbours at once, by advancing a whole-numbered meter.

    Each neighbour splits what it has left among its metered hubs, and sets an alarm at each for
    when that part is spent. Until one rings, the neighbour cannot have run out.
    """

    def __init__(self, rates: list[dict[int, int]], unpaid: list[Number]) -> None:
        self.rates, self.unpaid, self.order = rates, unpaid, len(rates)
        self.readings: dict[int, int] = {}
        # An alarm is due * order + vertex, since a heap of integers is much faster than of pairs.
        self.alarms: dict[int, list[int]] = {}
        self.dues: dict[int, dict[int, int]] = {}

    def left(self, vertex: int) -> Number:
        left = self.unpaid[vertex]
        for hub in self.dues.get(vertex, ()):
            left -= self.rates[vertex][hub] * self.readings[hub]
        return left

    def install(self, hub: int, neighbours: Iterable[int]) -> None:
        self.readings[hub], self.alarms[hub] = 0, []
        for vertex in neighbours:
            self.dues.setdefault(vertex, {})[hub] = _UNSET
            self.set_alarms(vertex)

    def set_alarms(self, vertex: int) -> None:
        dues, rates = self.dues[vertex], self.rates[vertex]
        part = self.left(vertex) // len(dues)
        for hub, old in dues.items():
            due = self.readings[hub] + part // rates[hub]
            if due != old:
                dues[hub] = due
                heapq.heappush(self.alarms[hub], due * self.order + vertex)

    def advance(self, hub: int) -> dict[int, Number]:
        """Advance as far as all can afford. Return what those whose alarms rang could afford."""
        alarms, reading = self.alarms[hub], self.readings[hub]
        affords: dict[int, Number] = {}
        least = None
        while alarms and (least is None or alarms[0] // self.order <= reading + least):
            due, vertex = divmod(heapq.heappop(alarms), self.order)
            if vertex in self.dues and self.dues[vertex][hub] == due:
                self.dues[vertex][hub] = _UNSET
                most = affords[vertex] = self.left(vertex) // self.rates[vertex][hub]
                least = most if least is None else min(least, most)
        self.readings[hub] += least or 0
        return affords


class Chain(NamedTuple):
    """Nested sets at one vertex: each (k, y) gives the first k edges the multiplier y."""

    hub: int
    edges: list[int]
    prefixes: list[tuple[int, Number]]


@dataclass(frozen=True)
class Dual:
    """The dual solution behind a labelling: the multipliers y of the sets and z of the loads."""

    instance: Migration
    chains: Sequence[Chain]
    on_loads: dict[int, Number]

    @classmethod
    def of(cls, instance: Migration, labelling: Labelling) -> Self:
        """Gather the raises. The sets at a hub only shrink, so they are prefixes of one list."""
        position = {vertex: -place for place, vertex in enumerate(labelling.order)}
        by_hub: dict[int, list[tuple[int, Number]]] = {}
        for hub, labelled, amount in (each for each in labelling.rounds if each.amount):
            by_hub.setdefault(hub, []).append((-labelled, amount))
        chains = []
        for hub, raises in by_hub.items():
            ranked = sorted(
                (position[instance.other_end(edge, hub)], edge) for edge in instance.incident[hub]
            )
            places = [place for place, _ in ranked]
            prefixes = [(bisect_right(places, last), amount) for last, amount in reversed(raises)]
            chains.append(Chain(hub, [edge for _, edge in ranked[: prefixes[-1][0]]], prefixes))
        return cls(instance, chains, labelling.on_loads)

    def value(self) -> Number:
        """Return the dual objective."""
        loads = vertex_loads(self.instance) if self.on_loads else []
        twice = 2 * sum(z * loads[vertex] for vertex, z in self.on_loads.items())
        for _, edges, prefixes in self.chains:
            lengths = [self.instance.lengths[edge] for edge in edges]
            sums, squares = list(accumulate(lengths)), list(accumulate(p * p for p in lengths))
            twice += sum(y * (sums[k - 1] ** 2 + squares[k - 1]) for k, y in prefixes)
        return divide(twice, 2)

    def charges(self) -> list[Number]:
        """Return the left side of each vertex's dual constraint."""
        instance = self.instance
        charges = [self.on_loads.get(vertex, 0) for vertex in range(len(instance.vertices))]
        for hub, edges, prefixes in self.chains:
            ending = dict(prefixes)
            total: Number = 0
            for count in range(len(edges), 0, -1):
                total += ending.get(count, 0)
                edge = edges[count - 1]
                charges[instance.other_end(edge, hub)] += total * instance.lengths[edge]
        return charges

    def witness(self) -> Document:
        """Return the multipliers as an `edge-sets` witness."""
        loads = [[vertex, 0, to_json(z)] for vertex, z in self.on_loads.items() if z]
        chains = []
        for hub, edges, prefixes in self.chains:
            sets = [[count, to_json(y)] for count, y in prefixes]
            chains.append({"vertex": hub, "far_ends": True, "edges": edges, "prefixes": sets})
        return {"kind": "edge-sets", "loads": loads, "chains": chains}


def load_dual(instance: Migration) -> Dual:
    """Return the dual solution whose value is the sum of w_v d(v)."""
    return Dual(instance, [], dict(enumerate(instance.weights)))
