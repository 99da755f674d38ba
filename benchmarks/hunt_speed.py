"""Trials a second of processor time, on users' functions, beside a bare loop and another checkout.

The bare loop is the least that a trial can be in plain Python: change one time, call the rule, cost
its answer, and cut the optimum short. Each hunt is timed at two lengths, so that its start and its
confirmation cancel out. The things compared take turns on three seeds, as a machine drifts.

    python -m benchmarks.hunt_speed [FOLDER OF ANOTHER CHECKOUT]
"""

import json
import math
import os
import random
import statistics
import subprocess
import sys
import time
from fractions import Fraction
from functools import partial
from pathlib import Path

SHORT, LONG = 1000, 21_000
SEEDS = range(3)


def longest_first(p):
    return {"order": sorted(range(len(p)), key=lambda job: -p[job])}


def longest_total_first(p):
    return {"order": sorted(range(len(p)), key=lambda job: -sum(p[job]))}


def shortest_released(p, r):
    return {"priority": sorted(range(len(p)), key=lambda job: p[job])}


def first_fit(p, capacity):
    bins, loads = [], []
    for item, size in enumerate(p):
        place = next((k for k, load in enumerate(loads) if load + size <= capacity), len(bins))
        if place == len(bins):
            bins.append([])
            loads.append(0)
        bins[place].append(item)
        loads[place] += size
    return {"groups": bins}


def by_density(size, value, capacity):
    taken, room = [], capacity
    for item in sorted(range(len(size)), key=lambda item: Fraction(-value[item], size[item])):
        if size[item] <= room:
            taken.append(item)
            room -= size[item]
    return taken


def worth(instance, items):
    fits = sum(instance.size[item] for item in items) <= instance.capacity
    return 1 + sum(instance.value[item] for item in items) if fits else None


def in_turn(p):
    return {"order": list(range(len(p)))}


def cases():
    from schedverify import Problem

    knapsack = Problem(
        "knapsack",
        jobs=["size", "value"],
        shared=["capacity"],
        solution="subset",
        cost=worth,
        maximise=True,
    )
    return {
        "P3||Cmax": (longest_first, "P3||Cmax"),
        "F3||Cmax": (longest_total_first, "F3||Cmax"),
        "bin-packing": (first_fit, "bin-packing"),
        "1|r|sum C": (shortest_released, "1|r|sum C"),
        "a user's knapsack": (by_density, knapsack),
    }


def processor_time():
    return time.process_time() + sum(os.times()[2:4])


def rate(algorithm, problem, long=LONG, **options):
    from schedverify import hunt

    spent = []
    for trials in (10, SHORT, long):
        start = processor_time()
        hunt(algorithm, problem, trials=trials, **options)
        spent.append(processor_time() - start)
    return (long - SHORT) / (spent[2] - spent[1])


def bare_rate(trials=100_000):
    def optimum(sizes, cutoff):
        sizes, loads = sorted(sizes, reverse=True), [0, 0, 0]
        least, best = max(sizes[0], -(-sum(sizes) // 3)), cutoff

        def place(job, top):
            nonlocal best
            if job == len(sizes):
                best = top
                return
            for machine, load in enumerate(loads):
                end = load + sizes[job]
                if end < best and top < best and best > least and loads.index(load) == machine:
                    loads[machine] = end
                    place(job + 1, max(top, end))
                    loads[machine] = load

        place(0, 0)
        return best

    source, times, height, start = random.Random(0), [5] * 7, 1.0, time.process_time()
    for _ in range(trials):
        changed, near = times[:], max(1, source.choice(times) + source.randint(-1, 1))
        changed[source.randrange(7)] = source.randint(1, 20) if source.random() < 0.3 else near
        loads = [0, 0, 0]
        for job in longest_first(changed)["order"]:
            loads[loads.index(min(loads))] += changed[job]
        cost = max(loads)
        cutoff = int(cost / max(1, height + 0.01 * math.log(source.random()))) + 1
        if (value := optimum(changed, cutoff)) < cutoff:
            times, height = changed, cost / value
    return trials / (time.process_time() - start)


def rate_in(checkout, name, seed):
    """Run this file on the package of another checkout."""
    code = (
        f"import runpy, sys; sys.path.insert(0, {str(checkout)!r}); "
        f"own = runpy.run_path({__file__!r}); "
        f"print(own['rate'](*own['cases']()[{name!r}], 4000, seed={seed}))"
    )
    done = subprocess.run([sys.executable, "-P", "-c", code], capture_output=True, check=True)
    return json.loads(done.stdout)


def expectation_milliseconds():
    from schedverify import instance_from_json
    from schedverify.functions.answers import PlainFunction

    def coin(p, chance):
        return {"assignment": [chance.choose((0, 1)) for _ in p]}

    jobs = instance_from_json({"problem": "P2||Cmax", "jobs": [{"time": t} for t in range(1, 9)]})
    algorithm, start = (
        PlainFunction(coin).as_algorithm("coin", jobs.problem, ""),
        time.process_time(),
    )
    for _ in range(50):
        assert algorithm.run(jobs).cost > 18
    return (time.process_time() - start) * 1000 / 50


def main(checkout=None):
    from benchmarks.common import print_table

    def in_turns(*measures):
        rates = [[measure(seed) for measure in measures] for seed in SEEDS]
        return map(statistics.harmonic_mean, zip(*rates, strict=True))

    def ours(name, seed):
        return rate(*cases()[name], seed=seed)

    def row(name):
        others = [partial(rate_in, Path(checkout).resolve(), name)] if checkout else []
        here, *there = in_turns(partial(ours, name), *others)
        return [name, round(here), *([round(there[0]), here / there[0]] if there else [None] * 2)]

    print_table(["problem", "trials a second", "in the other checkout", "times"], map(row, cases()))
    bare, hunted = in_turns(lambda _: bare_rate(), partial(ours, "P3||Cmax"))
    print(f"\nThe bare loop is {bare / hunted:.1f} times as fast.")
    online = rate(in_turn, "P3||Cmax", online=True) / rate(in_turn, "P3||Cmax")
    print(f"An online hunt makes {online:.2f} of the trials of an offline one.")
    print(f"The expectation of 8 coin flips takes {expectation_milliseconds():.1f} ms.")


if __name__ == "__main__":
    main(*sys.argv[1:])
