"""Lower bounds for any migration schedule. With release times they can beat LP (1)-(4).

Edges released at t or later cannot start before t. So their vertex ends no sooner than t plus their
length, and (4) holds for them with t p(S) added to its right side.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import accumulate

from schedverify import Bound, LimitError, Migration
from schedverify.claims.algorithm import AnyRun
from schedverify.core.validation import Document
from schedverify.exact.numbers import Number, to_json
from schedverify.papers.gandhi_corrigendum.algorithm import Waiting
from schedverify.papers.gandhi_corrigendum.relaxation import Floor, hub_from, write_witness
from schedverify.papers.gandhi_corrigendum.vertex_program import Budget, solve_vertex_program

_BUDGET = Budget(seconds=15, spokes=6000)
_MOST_EDGES = 50_000
_STARTS_A_VERTEX = 8
_MOST_STEPS = 500_000


def load_witness(run: AnyRun) -> Document:
    """Charge each vertex the time that its own edges take."""
    return write_witness(run.instance, _floors(run.instance), [])


def program_witness(run: AnyRun) -> Document | None:
    """Solve LP (1)-(4), with the stronger rows for some release times at each vertex."""
    instance: Migration = run.instance
    already_solved = isinstance(run.details, Waiting) and not any(instance.releases)
    if already_solved or instance.tasks > _MOST_EDGES:
        return None
    floors = _floors(instance)
    hubs = [
        hub_from(instance, vertex, start)
        for vertex, edges in enumerate(instance.incident)
        for start in _some_releases(instance, edges)
    ]
    try:
        optimum = solve_vertex_program(instance.weights, [f.value for f in floors], hubs, _BUDGET)
    except LimitError:
        return None
    return write_witness(instance, floors, optimum.prices)


def _floors(instance: Migration) -> list[Floor]:
    floors = []
    for edges in instance.incident:
        late = sorted(edges, key=instance.releases.__getitem__, reverse=True)
        loads = accumulate(instance.lengths[edge] for edge in late)
        starts = (instance.releases[edge] for edge in late)
        ends = (Floor(start + load, start) for start, load in zip(starts, loads, strict=True))
        floors.append(max([Floor(0), *ends], key=lambda floor: floor.value))
    return floors


def _some_releases(instance: Migration, edges: Sequence[int]) -> list[Number]:
    """Return evenly spread release times, the earliest among them."""
    releases = sorted({instance.releases[edge] for edge in edges})
    return releases[:: (len(releases) - 1) // _STARTS_A_VERTEX + 1] if releases else []


def straggler_witness(run: AnyRun) -> Document | None:
    """Count whole vertices, which can beat LP (1)-(4) on open shops.

    The LP lets every job end at its own length, even where one machine has more work than that.
    The checker's `stragglers` witness says why some jobs must end later. This chooses its levels:
    each that no later one matches in unfinished weight.
    """
    instance: Migration = run.instance
    loads = [sum(instance.lengths[edge] for edge in edges) for edges in instance.incident]
    if len(set(loads)) * (instance.tasks + len(loads)) > _MOST_STEPS:
        return None
    levels = []
    heaviest: Number = 0
    for time, weight, hub in sorted(_candidates(instance, loads), reverse=True):
        if weight > heaviest:
            levels.append([to_json(time), hub])
            heaviest = weight
    return {"kind": "stragglers", "levels": levels[::-1]}


def _candidates(instance: Migration, loads: list[Number]) -> Iterator[tuple[Number, Number, int]]:
    """Yield (time, unfinished weight, hub) wherever that weight is about to drop."""
    spokes: list[dict[int, Number]] = [defaultdict(int) for _ in loads]
    for (u, v), length in zip(instance.edges, instance.lengths, strict=True):
        spokes[u][v] += length
        spokes[v][u] += length
    low: Number = 0
    for high in sorted(set(loads) - {0}):
        long = sum(w for w, load in zip(instance.weights, loads, strict=True) if load >= high)
        yield high, long, 0
        for hub, lengths in enumerate(spokes):
            if loads[hub] <= low:
                continue
            short = [v for v in lengths if loads[v] < high]
            totals = list(accumulate(sorted(lengths[v] for v in short)))
            lightest = accumulate(sorted(instance.weights[v] for v in short))
            for total, weight in zip(reversed(totals), lightest, strict=True):
                if total > low:
                    yield min(total, high), long + weight, hub
        low = high


BOUNDS = (
    Bound("vertex loads", "migration", load_witness),
    Bound("unfinished weight", "migration", straggler_witness, effort=5),
    Bound("linear program with release times", "migration", program_witness, effort=10),
)
