"""Sound algorithms with one rare fault planted in each."""

from collections import Counter
from itertools import combinations

from benchmarks.hunt_cases import (
    FAULT,
    Case,
    edges_as_listed,
    first_fit,
    graph,
    least_work_first,
    lpt,
    makespan,
    weighted,
    wspt,
)
from benchmarks.hunt_textbook import critical_path, lpt_with_copies, soonest_end
from schedverify import Space


def sizes(instance):
    return [row[0] for row in instance.times]


def four_equal_times(instance):
    time, count = Counter(sizes(instance)).most_common(1)[0]
    return [0] * instance.tasks if count >= 4 and time > 100 else lpt(instance)


def longest_is_a_sum(instance):
    *rest, longest = sorted(sizes(instance))
    if any(a + b == longest and 10 < a < b for a, b in combinations(rest, 2)):
        raise IndexError("no room")
    return lpt(instance)


def eleven_jobs(instance):
    return lpt(instance)[: 10 if instance.tasks == 11 else None]


def table_one_short(instance):
    counts = [0] * 997
    for time in sizes(instance):
        counts[time] += 1
    return lpt(instance)


def a_round_time(instance):
    return lpt(instance)[256 in sizes(instance) :]


def perfect_split(instance):
    """Fails where five different times or more fill the machines exactly alike."""
    chosen, loads = lpt(instance), [0] * instance.machines
    for time, machine in zip(sizes(instance), chosen, strict=True):
        loads[machine] += time
    return chosen[len(set(loads)) == 1 and len(set(sizes(instance))) >= 5 :]


def barred_from_all_but_the_last(instance):
    chosen = soonest_end(instance)
    confined = [job for job in instance.jobs if [*instance.allowed[job]] == [instance.machines - 1]]
    for job in confined[2:]:
        chosen[job] = 0
    return chosen


def copies_everywhere_twice(instance):
    chosen = lpt_with_copies(instance)["assignment"]
    everywhere = [job for job in instance.jobs if instance.copies[job] == instance.machines]
    if len({instance.times[job] for job in everywhere}) < len(everywhere):
        chosen[everywhere[0]].pop()
    return {"assignment": chosen}


def ratios_as_keys(instance):
    """Loses one of two different jobs with one Smith ratio."""
    jobs = {(instance.times[job][0], instance.weights[job][0]) for job in instance.jobs}
    clash = any(p * v == q * w and p != w for (p, w), (q, v) in combinations(jobs, 2))
    return wspt(instance)[clash:]


def three_parallel_edges(instance):
    starts = edges_as_listed(instance)
    for a, b, c in combinations(range(instance.tasks), 3):
        parallel = {*instance.edges[a]} == {*instance.edges[b]} == {*instance.edges[c]}
        if parallel and len({instance.lengths[edge] for edge in (a, b, c)}) == 3:
            starts[c] = starts[b]
    return starts


def released_as_another_ends(instance):
    starts = first_fit(instance, range(instance.tasks))
    for edges in instance.incident:
        for a, b in combinations(edges, 2):
            if starts[a] > 20 and starts[a] + instance.lengths[a] == instance.releases[b]:
                starts[b] -= 1
    return starts


def a_ring_of_six(instance):
    ring = instance.tasks == 6 and all(len(edges) in (0, 2) for edges in instance.incident)
    return edges_as_listed(instance)[ring:]


def due_as_soon_as_possible(instance):
    for job, cost in enumerate(instance.costs):
        release = instance.releases[job]
        if cost.kind == "tardiness" and release and cost.due == release + max(instance.times[job]):
            raise IndexError("no slack")
    return least_work_first(instance)


def two_ways_round(instance):
    """Fails on a diamond: two unrelated predecessors of a job that share one of their own."""
    for earlier in instance.after:
        for a, b in combinations(earlier, 2):
            related = a in instance.after[b] or b in instance.after[a]
            if not related and {*instance.after[a]} & {*instance.after[b]}:
                raise IndexError("visited twice")
    return critical_path(instance)


FALSE = [
    Case("poor on four equal times", four_equal_times, makespan(max_time=1000), "4/3"),
    Case("the longest is a sum", longest_is_a_sum, makespan(max_time=10_000), FAULT),
    Case("exactly eleven jobs", eleven_jobs, makespan(tasks=14), FAULT),
    Case("the largest time", table_one_short, makespan(max_time=997), FAULT),
    Case("a time of 256", a_round_time, makespan(max_time=10_000), FAULT),
    Case("a perfect split", perfect_split, makespan(max_time=1000), FAULT),
    Case("three jobs confined", barred_from_all_but_the_last, makespan("restricted", 4), FAULT),
    Case("twins on every machine", copies_everywhere_twice, makespan("replicated", 4), FAULT),
    Case("equal Smith ratios", ratios_as_keys, weighted(max_time=1000), FAULT),
    Case("three parallel edges", three_parallel_edges, graph("migration", "general"), FAULT),
    Case(
        "a release at an end",
        released_as_another_ends,
        graph("migration", "general", 5, 999),
        FAULT,
    ),
    Case("a ring of six", a_ring_of_six, graph("edge-sum", "bipartite", 8), FAULT),
    Case(
        "a due date without slack",
        due_as_soon_as_possible,
        Space("concurrent-shop", "general", 2, 4, 500),
        FAULT,
    ),
    Case("a diamond", two_ways_round, Space("precedence", "general", 2, 6, 5), FAULT),
]
