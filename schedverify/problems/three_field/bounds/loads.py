"""Witnesses for `Cmax` and `Lmax`, and for the objectives of the loads, `Cmin` and `sum L^2`."""

from bisect import bisect_right
from collections.abc import Iterator
from fractions import Fraction
from itertools import accumulate, pairwise
from typing import Any

from schedverify.checker.three_field.relaxation import works
from schedverify.core.validation import Document
from schedverify.exact.numbers import Number, divide, to_json
from schedverify.problems.three_field.bounds.view import View, ascend, balancing_weights

_MOST_VISITS = 1_000_000
_MANY_JOBS = _LARGE_LOAD = 1000


def average_load(view: View) -> Document | None:
    """Return a mean that leaves out the machines that are ready late, and the longest jobs."""
    choices = [view.instance.speeds]
    if view.has_rows:
        choices.append([*balancing_weights(view)])
    return view.strongest(_trimmed_mean(view, weights) for weights in choices)


def heads_and_tails(view: View) -> Document | None:
    """Return the best window found. On one machine, that is the bound of the preemptive optimum."""
    pools = view.pools()
    found = sorted(
        (window for keys in pools for window in _windows(view, keys, _MOST_VISITS // len(pools))),
        key=lambda window: -window[0],
    )
    return view.strongest(witness for _, witness in found[:3])


def weighted_loads(view: View) -> Document | None:
    """Return a window under weights for unrelated or barred machines."""
    keys = [{"weights": balancing_weights(view)}] if view.has_rows else []
    return view.strongest(w for each in keys for _, w in _windows(view, each, _MOST_VISITS // 10))


def _windows(view: View, keys: Document, visits: int) -> Iterator[tuple[float, Document]]:
    """Yield the widest window and the best one found, each after an estimate of its bound."""
    import numpy as np

    pool = view.pool(keys)
    tasks = [(task, tail) for task, tail in zip(pool.tasks, view.tails, strict=True) if task.work]
    if not tasks:
        return
    exact = [[task.head for task, _ in tasks], [task.rest + tail for task, tail in tasks]]
    dates = [np.array(side, dtype=float) for side in exact]
    lengths = np.array([task.length for task, _ in tasks], dtype=float)
    rates = np.array([task.work for task, _ in tasks], dtype=float) / lengths
    rates /= float(sum(pool.weights))

    def ramps(corners: Any, at: Any) -> Any:
        order = np.argsort(corners)
        count = np.searchsorted(corners[order], at)
        slopes = np.append(0, np.cumsum(rates[order]))
        return at * slopes[count] - np.append(0, np.cumsum((rates * corners)[order]))[count]

    def best_with(side: int, fixed: int) -> tuple[float, int]:
        """The best date on the other side, where one side's date is that of task `fixed`."""
        left = np.maximum(lengths - np.maximum(dates[side][fixed] - dates[side], 0), 0)
        other = dates[1 - side]
        inside = rates @ left - ramps(other, other) + ramps(other + left, other)
        values = np.where(inside > 1e-9 * (rates @ lengths), other + inside, -np.inf)
        return float(values.max() + dates[side][fixed]), int(values.argmax())

    def window(head: int, tail: int) -> Document:
        limits = {"head": to_json(exact[0][head]), "tail": to_json(exact[1][tail])}
        return {"kind": "window", **keys, **limits}

    widest = [int(side.argmin()) for side in dates]
    estimate = pool.finish(exact[0][widest[0]], sum(task.work for task, _ in tasks))
    yield float(estimate + exact[1][widest[1]]), window(*widest)
    tails = np.unique(dates[1], return_index=True)[1]
    tails = tails[:: 1 + len(tails) * (len(tasks) + 200) // visits]
    (value, head), tail = max((best_with(1, int(tail)), int(tail)) for tail in tails)
    for _ in range(3):
        tail = best_with(0, head)[1]
        value, head = best_with(1, tail)
    yield value, window(head, tail)


def pigeonhole(view: View) -> Document | None:
    """Return the best list of longest jobs, or under `slots` the longest beside the shortest."""
    machines = view.instance.machines
    if not view.has_whole_jobs or not view.spans or machines == 1:
        return None
    falling = sorted(range(len(view.spans)), key=lambda j: view.spans[j].length, reverse=True)
    totals = [0, *accumulate(view.spans[j].length for j in falling)]
    last = max(
        range(0, len(falling), machines), key=lambda k: totals[k + 1] - totals[k - k // machines]
    )
    found: list[Document] = [{"kind": "pigeonhole", "jobs": falling[: last + 1]}]
    if view.instance.slots:
        found.append({"kind": "pigeonhole", "jobs": falling, "beside": falling[0]})
    return view.strongest(found)


def neighbours(view: View) -> Document | None:
    """Return m + 1 jobs that are as far apart as can be. On identical machines, that is tight."""
    machines, count = view.instance.machines, len(view.spans)
    is_contiguous = "contiguous" in view.instance.constraints
    if not is_contiguous or not view.has_whole_jobs or count <= machines:
        return None
    totals = [0, *accumulate(span.length for span in view.spans)]
    best = list(range(machines + 1))
    while True:
        # Each round asks for more than the last one's shortest run, and halving keeps them few.
        reached = min(totals[b + 1] - totals[a] for a, b in pairwise(best))
        for gain in (*(divide(totals[-1], 2**k) for k in range(40)), 0):
            jobs = [0]
            while len(jobs) <= machines and jobs[-1] < count:
                jobs.append(
                    max(bisect_right(totals, totals[jobs[-1]] + reached + gain) - 1, jobs[-1] + 1)
                )
            if jobs[-1] < count:
                best = jobs
                break
        else:
            return {"kind": "neighbours", "jobs": best}


def _trimmed_mean(view: View, weights: list[Number]) -> Document:
    ready = view.instance.ready
    while True:
        amounts = works(view.instance, weights, max)
        longest = sorted(range(len(amounts)), key=amounts.__getitem__, reverse=True)
        total = sum(amounts) + sum(y * time for y, time in zip(weights, ready, strict=True))
        weight, without = sum(weights), []
        for job, y in zip(longest, sorted(weights, reverse=True), strict=False):
            if not view.has_whole_jobs or y == weight or amounts[job] * weight <= y * total:
                break
            total, weight = total - amounts[job], weight - y
            without.append(job)
        kept = [y * (time * weight <= total) for y, time in zip(weights, ready, strict=True)]
        if kept == weights:
            return {"kind": "average-load", "weights": [*map(to_json, kept)], "without": without}
        weights = kept


def tangents(view: View) -> Document | None:
    """Return tangents at the loads of the best fractional assignment."""
    choices = [_level_loads(view, 0)]
    if view.has_rows:
        choices.append([Fraction(f"{load:.7g}") for load in ascend(view)])
    elif view.has_whole_jobs and (
        alone := len(_trimmed_mean(view, [1] * len(choices[0]))["without"])
    ):
        choices.append(_level_loads(view, alone))
    if view.has_rows and len(view.spans) > _MANY_JOBS:  # Fractions would be slow to check.
        choices = [[round(y) if y > _LARGE_LOAD else y for y in loads] for loads in choices]
    return view.strongest({"kind": "tangents", "weights": [*map(to_json, y)]} for y in choices)


def _level_loads(view: View, alone: int) -> list[Number]:
    """Loads in proportion to the speeds, if the longest jobs had the fastest machines alone."""
    speeds, ready = view.instance.speeds, view.instance.ready
    sizes = sorted(works(view.instance, speeds))
    work, rate = sum(sizes[: len(sizes) - alone]), 0 * speeds[0]
    shared = sorted(zip(speeds, ready, strict=True), key=lambda pair: (-pair[0], pair[1]))[alone:]
    levels = []
    for speed, time in sorted(shared, key=lambda pair: divide(pair[1], pair[0])):
        work, rate = work + speed * time, rate + speed * speed
        levels.append(divide(work, rate))
    level = min(levels)
    return [max(level * speed, time) for speed, time in zip(speeds, ready, strict=True)]
