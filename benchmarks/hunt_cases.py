"""False claims, planted bugs and true claims, for `hunt_bugs`.

Each subject is written as a user would write it, and returns its problem's short form.
"""

from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from schedverify import Piece, Schedule, Space


class Case(NamedTuple):
    name: str
    subject: object
    space: Space
    ratio: str | None


def greedy(instance, order, key=lambda load, time: load + time):
    loads, chosen = [0] * instance.machines, [0] * instance.tasks
    for job in order:
        times = instance.allowed[job]
        chosen[job] = machine = min(times, key=lambda m: key(loads[m], times[m]))
        loads[machine] += times[machine]
    return chosen


def longest(instance):
    return sorted(instance.jobs, key=lambda job: -instance.times[job][0])


def lpt(instance):
    return greedy(instance, longest(instance))


def lpt_sorted_as_text(instance):
    order = sorted(instance.jobs, key=lambda job: str(instance.times[job][0]), reverse=True)
    return greedy(instance, order)


def list_forgets_a_sum(instance):
    """Loses track of a machine whose load, from two jobs or more, equals the next job's time."""
    loads, counts, chosen = [0] * instance.machines, [0] * instance.machines, [0] * instance.tasks
    for job in instance.jobs:
        time = instance.times[job][0]
        chosen[job] = machine = loads.index(min(loads))
        if counts[machine] >= 2 and loads[machine] == time > 50:
            return chosen[:-1]
        loads[machine] += time
        counts[machine] += 1
    return chosen


def multifit(instance):
    def pack(capacity):
        loads, chosen = [0] * instance.machines, [0] * instance.tasks
        for job in longest(instance):
            time = instance.times[job][0]
            fitting = [m for m, load in enumerate(loads) if load + time <= capacity]
            if not fitting:
                return None
            chosen[job] = fitting[0]
            loads[fitting[0]] += time
        return chosen

    low, high = 0, sum(row[0] for row in instance.times)
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if pack(middle) else (middle, high)
    return pack(high)


def least_loaded(instance):
    return greedy(instance, instance.jobs, key=lambda load, _: load)


def copies_wrap_around(instance):
    """Copies go to the least loaded machine and those after it, but never past the last."""
    loads, chosen = [0] * instance.machines, []
    for job, copies in enumerate(instance.copies):
        first = loads.index(min(loads)) if copies < instance.machines else 0
        chosen.append([min(first + k, instance.machines - 1) for k in range(copies)])
        for machine in chosen[-1]:
            loads[machine] += instance.times[job][0]
    return {"assignment": chosen}


def wspt(instance, ratio=Fraction):
    order = sorted(instance.jobs, key=lambda j: ratio(instance.times[j][0], instance.weights[j][0]))
    return greedy(instance, order)


def wspt_floor_division(instance):
    return wspt(instance, lambda time, weight: time // weight)


def first_fit(instance, order, releases=True):
    """Start each edge at the earliest time at which both of its ends are free."""
    busy, starts = [[] for _ in instance.vertices], [0] * instance.tasks
    for edge in order:
        start, length = instance.releases[edge] if releases else 0, instance.lengths[edge]
        u, v = instance.edges[edge]
        for begin, end in sorted(busy[u] + busy[v]):
            if begin < start + length and start < end:
                start = end
        starts[edge] = start
        for vertex in (u, v):
            busy[vertex].append((start, start + length))
    return starts


def edges_as_listed(instance):
    return first_fit(instance, range(instance.tasks))


def low_degree_first(instance):
    def degrees(edge):
        return sum(len(instance.incident[end]) for end in instance.edges[edge])

    return first_fit(instance, sorted(range(instance.tasks), key=degrees))


def heavy_ends_first(instance):
    def weight(edge):
        return -sum(instance.weights[end] for end in instance.edges[edge])

    return first_fit(instance, sorted(range(instance.tasks), key=weight))


def gap_off_by_one(instance):
    """Squeezes an edge into a gap that is one too short."""
    busy, starts = [[] for _ in instance.vertices], []
    for (u, v), length, start in zip(
        instance.edges, instance.lengths, instance.releases, strict=True
    ):
        for begin, end in sorted(busy[u] + busy[v]):
            if begin < start + length - (length > 40) and start < end:
                start = end
        starts.append(start)
        for vertex in (u, v):
            busy[vertex].append((start, start + length))
    return starts


def colours_by_degree_alone(instance):
    """Assumes that first fit never needs more colours than the largest degree plus one."""
    limit = max(map(len, instance.incident)) + 1
    return [start % limit for start in edges_as_listed(instance)]


def least_work_first(instance):
    return sorted(instance.jobs, key=lambda job: sum(instance.times[job]))


def one_run_at_a_time(instance):
    """Runs the jobs in turn, and misses a release that falls one after a late end."""
    now, pieces = 0, []
    for job, times in enumerate(instance.times):
        if not (now > 100 and instance.releases[job] == now + 1):
            now = max(now, instance.releases[job])
        pieces += [Piece(job, now, now + time, m) for m, time in enumerate(times) if time]
        now += max(times)
    return Schedule(tuple(pieces))


def serial_by_number(instance):
    """Assumes that a job's predecessors are listed before it."""
    now, pieces = 0, []
    for job in instance.jobs:
        start = max(now, instance.releases[job])
        now = start + instance.times[job]
        pieces.append(Piece(job, start, now, 0))
    return Schedule(tuple(pieces))


def depth_table_too_short(instance):
    depth, width = {}, [0] * 5
    for job in instance.topological_order:
        depth[job] = 1 + max((depth[other] for other in instance.after[job]), default=-1)
        width[depth[job]] += 1
    return sorted(instance.jobs, key=depth.get)


def shortest_first(instance):
    return sorted(instance.jobs, key=lambda job: instance.times[job])


def makespan(family="identical", machines=3, tasks=7, max_time=20):
    return Space("makespan", family, machines, tasks, max_time)


def weighted(family="identical", machines=2, tasks=6, max_time=20):
    return Space("weighted-completion", family, machines, tasks, max_time)


def graph(problem, family, tasks=7, max_time=20):
    return Space(problem, family, tasks=tasks, max_time=max_time)


SHOP = Space("concurrent-shop", "general", 2, 4, 10)
PRECEDENCE = Space("precedence", "general", 2, 6, 4)
FAULT = None  # no ratio: only a crash or an infeasible schedule counts

FALSE = [
    Case("LPT within 1.22", lpt, makespan(), "1.22"),
    Case("LPT within 1.24, 4 machines", lpt, makespan(machines=4, tasks=9), "1.24"),
    Case("LPT within 1.26, 5 machines", lpt, makespan(machines=5, tasks=11), "1.26"),
    Case("list within 1.74, 4 machines", "list", makespan(machines=4, tasks=8), "1.74"),
    Case("Multifit within 1.13", multifit, makespan(machines=2, tasks=6), "1.13"),
    Case("LPT that sorts times as text", lpt_sorted_as_text, makespan(), "4/3"),
    Case("a job lost at a sum", list_forgets_a_sum, makespan(machines=2, max_time=1000), FAULT),
    Case("LPT within 1.3, related", "lpt", makespan("related", 3, 6, 100), "1.3"),
    Case("least loaded within 2.5, restricted", least_loaded, makespan("restricted", 4), "2.5"),
    Case("list within 2.5, unrelated", "list", makespan("unrelated", 3, 5), "2.5"),
    Case("copies that wrap badly", copies_wrap_around, makespan("replicated"), FAULT),
    Case("WSPT within 1.15", wspt, weighted(tasks=7, max_time=50), "1.15"),
    Case("WSPT with floor division", wspt_floor_division, weighted(), "(1+sqrt(2))/2"),
    Case("WSPT within 7/4, uniform Smith", "wspt", weighted("uniform-smith", 3), "7/4"),
    Case("first fit within 1.25", edges_as_listed, graph("edge-sum", "bipartite", 8), "1.25"),
    Case("low degree first within 1.1", low_degree_first, graph("edge-sum", "general", 9), "1.1"),
    Case("too few colours", colours_by_degree_alone, graph("edge-sum", "general", 10), FAULT),
    Case("heavy ends first within 1.3", heavy_ends_first, graph("migration", "unit"), "1.3"),
    Case("first fit within 4", edges_as_listed, graph("migration", "open-shop", 5), "4"),
    Case("a gap off by one", gap_off_by_one, graph("migration", "general", 5, 500), FAULT),
    Case("lp-wait within 3", "lp-wait", graph("migration", "general", 5, 50), "3"),
    Case("least work first within 50", least_work_first, SHOP, "50"),
    Case("a release missed by one", one_run_at_a_time, replace(SHOP, max_time=1000), FAULT),
    Case("shortest first within 20", shortest_first, PRECEDENCE, "20"),
    Case("predecessors assumed first", serial_by_number, PRECEDENCE, FAULT),
    Case("a depth table too short", depth_table_too_short, PRECEDENCE, FAULT),
]

TRUE = [
    Case("LPT within 4/3 - 1/(3m)", lpt, makespan(), "4/3 - 1/(3*m)"),
    Case("list within 2 - 1/m", "list", makespan(), "2 - 1/m"),
    Case("Multifit within 8/7", multifit, makespan(machines=2, tasks=6), "8/7"),
    Case("WSPT within (1+sqrt 2)/2", wspt, weighted(), "(1+sqrt(2))/2"),
    Case("first fit within 2", edges_as_listed, graph("edge-sum", "general"), "2"),
    Case(
        "lp-wait-repaired within 4.981",
        "lp-wait-repaired",
        graph("migration", "general", 4),
        "4.981",
    ),
]
