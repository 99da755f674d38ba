"""Textbook algorithms, each with a claim just below a ratio that it is known to reach."""

import heapq
from fractions import Fraction

from benchmarks.hunt_cases import (
    Case,
    first_fit,
    graph,
    greedy,
    lpt,
    makespan,
    multifit,
    weighted,
    wspt,
)
from schedverify import Space


def karmarkar_karp(instance):
    """Joins the two partial partitions with the widest spread, largest part to smallest."""
    heap = []
    for job, row in enumerate(instance.times):
        parts = [(row[0], [job])] + [(0, [])] * (instance.machines - 1)
        heapq.heappush(heap, (-row[0], job, parts))
    while len(heap) > 1:
        (_, name, first), (_, _, second) = heapq.heappop(heap), heapq.heappop(heap)
        pairs = zip(first, reversed(second), strict=True)
        parts = sorted(((a + b, x + y) for (a, x), (b, y) in pairs), reverse=True)
        heapq.heappush(heap, (parts[-1][0] - parts[0][0], name, parts))
    place = {job: machine for machine, (_, jobs) in enumerate(heap[0][2]) for job in jobs}
    return [place[job] for job in instance.jobs]


def soonest_end(instance):
    return greedy(instance, instance.jobs)


def least_flexible_first(instance):
    return greedy(instance, sorted(instance.jobs, key=lambda job: len(instance.allowed[job])))


def lpt_with_copies(instance):
    loads, chosen = [0] * instance.machines, [None] * instance.tasks
    for job in sorted(instance.jobs, key=lambda job: -instance.times[job][0]):
        chosen[job] = sorted(range(instance.machines), key=loads.__getitem__)[
            : instance.copies[job]
        ]
        for machine in chosen[job]:
            loads[machine] += instance.times[job][0]
    return {"assignment": chosen}


def fastest_machine(instance):
    return [min(times, key=times.get) for times in instance.allowed]


def high_degree_first(instance):
    def degrees(edge):
        return -sum(len(instance.incident[end]) for end in instance.edges[edge])

    return first_fit(instance, sorted(range(instance.tasks), key=degrees))


def short_edges_first(instance):
    return first_fit(instance, sorted(range(instance.tasks), key=instance.lengths.__getitem__))


def earliest_due_date(instance):
    return sorted(instance.jobs, key=lambda job: instance.costs[job].due)


def smith_on_bottleneck(instance):
    return sorted(
        instance.jobs,
        key=lambda job: Fraction(max(instance.times[job]), instance.costs[job].weight or 1),
    )


def critical_path(instance):
    tail = {}
    for job in reversed(instance.topological_order):
        tail[job] = instance.times[job] + max(map(tail.get, instance.successors[job]), default=0)
    return sorted(instance.jobs, key=lambda job: -tail[job])


FALSE = [
    # 6, 6, 4, 4, 4 and five of 3 give 15/13.
    Case("Multifit within 1.153, 3 machines", multifit, makespan(tasks=10), "1.153"),
    # 9, 7, 6, 5, 5 and nine of 4 give 20/17.
    Case("Multifit within 1.17, 4 machines", multifit, makespan(machines=4, tasks=14), "1.17"),
    Case("Karmarkar-Karp within 1.166", karmarkar_karp, makespan(machines=2, max_time=99), "1.166"),
    Case("Karmarkar-Karp within 1.16, 3 machines", karmarkar_karp, makespan(tasks=8), "1.16"),
    # Sizes 3, 2, 2 at slownesses 3 and 4 give 5/4.
    Case("LPT within 1.24, related", lpt, makespan("related", 2, 5, 40), "1.24"),
    Case("soonest end within 2.8, unrelated", soonest_end, makespan("unrelated", 3, 6, 50), "2.8"),
    Case("least flexible within 1.9", least_flexible_first, makespan("restricted"), "1.9"),
    Case("LPT with copies within 1.22", lpt_with_copies, makespan("replicated"), "1.22"),
    # Six jobs of 1 before one of 5, each weighing its time, give 44/37.
    Case("WSPT within 1.18, 3 machines", wspt, weighted(machines=3, tasks=8), "1.18"),
    Case("fastest machine within 2.3", fastest_machine, weighted("uniform-smith", 3), "2.3"),
    Case("soonest end within 1.85, weighted", soonest_end, weighted("unrelated", 3, 5), "1.85"),
    Case("high degree first within 1.24", high_degree_first, graph("edge-sum", "general"), "1.24"),
    Case("short edges first within 2", short_edges_first, graph("migration", "open-shop"), "2"),
    Case("short edges first within 3, unit", short_edges_first, graph("migration", "unit"), "3"),
    Case("EDD within 2", earliest_due_date, Space("concurrent-shop", "general", 1, 5), "2"),
    Case("bottleneck Smith within 2", smith_on_bottleneck, Space.of("concurrent-shop"), "2"),
    Case("critical path within 2", critical_path, Space.of("precedence", machines=2), "2"),
]

TRUE = [
    Case("Multifit within 15/13", multifit, makespan(tasks=10), "15/13"),
    Case("Karmarkar-Karp within 7/6", karmarkar_karp, makespan(machines=2, max_time=99), "7/6"),
    Case("LPT within 1.281, related", lpt, makespan("related", 2, 5, 40), "(1+sqrt(17))/4"),
    Case("soonest end within m, unrelated", soonest_end, makespan("unrelated", 3, 6, 50), "m"),
]
