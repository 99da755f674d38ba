"""Bin stretching on identical machines, by a search that learns why each position is won or lost.

The jobs so far matter only by their set of offline packings, and more packings can only help the
adversary. So each result is kept in a form that settles many positions with the same loads:

- A win keeps the few packings that its strategy *needs*. Any set that has them all is won.
- A loss keeps the *threats*: every packing that would have let the adversary send a job, now or
  later, to which the algorithm has no known answer. Any set that has none of them is lost.

A packing is a sorted vector of loads, none above the known optimum. Those with one total are
numbered from 0, and a set of them is an integer with their bits.
"""

import math
from collections import defaultdict
from functools import cache
from itertools import chain, combinations_with_replacement
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from schedverify.games.minimax import Limits, Minimax, Question
from schedverify.games.rules import Position, Rules, Strategy

# The search recurses once for each job, and lists every packing.
_MOST_VOLUME = 450
_MOST_LOADS = 50_000_000

Loads: TypeAlias = tuple[int, ...]
# A job, and the replies that stay below the ratio, the fullest machine first.
Move: TypeAlias = tuple[int, "Step", list[Loads]]


class Step:
    """What one more job of some size does to the sets of packings with some total.

    `after(packings)` are the packings that these become, and `before(packings)` those that can
    become one of these. `room` are those in which the job fits.
    """

    def __init__(self, successors: Any, count: int) -> None:
        """`successors[machine, packing]` is one of `count` packings, or `count` if none."""

        def after(packings: int) -> int:
            flags = np.zeros(count + 1, dtype=bool)
            flags[successors[:, _flags(packings, successors.shape[1])]] = True
            return _bits(flags[:count])

        def before(packings: int) -> int:
            return _bits(_flags(packings, count + 1).take(successors).any(axis=0))

        self.after, self.before = cache(after), cache(before)
        self.room = _bits(successors[0] < count)


class Packings:
    """Every packing on so many machines of one capacity. `step(total, size)` gives a `Step`."""

    def __init__(self, machines: int, capacity: int) -> None:
        self._capacity, self.step, sizes = capacity, cache(self._step), range(capacity + 1)
        every = chain.from_iterable(combinations_with_replacement(sizes, machines))
        loads = np.fromiter(every, dtype=np.int16).reshape(-1, machines)
        totals = loads.sum(axis=1)
        self._levels = np.split(loads[totals.argsort(kind="stable")], np.bincount(totals).cumsum())
        # The combinatorial number system gives each sorted vector a rank of its own.
        digits = np.array([[math.comb(x + k, k + 1) for x in sizes] for k in range(machines)])
        self._ranks: Any = lambda loads: digits[np.arange(machines), loads].sum(axis=1)
        self._numbers = np.empty(len(loads), dtype=np.int32)
        for level in self._levels:
            self._numbers[self._ranks(level)] = np.arange(len(level))

    def _step(self, total: int, size: int) -> Step:
        level, count = self._levels[total], len(self._levels[total + size])
        successors = np.full(level.shape[::-1], count, dtype=np.min_scalar_type(count))
        for machine, row in enumerate(successors):
            fits = level[:, machine] <= self._capacity - size
            loads = level[fits]
            loads[:, machine] += size
            row[fits] = self._numbers[self._ranks(np.sort(loads))]
        return Step(successors, count)


def _flags(bits: int, count: int) -> Any:
    packed = np.frombuffer(bits.to_bytes(count // 8 + 1, "little"), dtype=np.uint8)
    return np.unpackbits(packed, count=count, bitorder="little").view(bool)


def _bits(flags: Any) -> int:
    return int.from_bytes(np.packbits(flags, bitorder="little").tobytes(), "little")


class Win(NamedTuple):
    """With all the packings in `needs`, the adversary wins by `move`, in a tree of `size` moves."""

    size: int
    needs: int
    move: Move


def search_for(rules: Rules, tasks: int | None) -> "Minimax | Stretching":
    """Return the fastest search that serves these rules, with this limit on the jobs."""
    machines, capacity = rules.machines, rules.known_optimum or 0
    is_whole = all(type(job) is int for job in rules.jobs)
    if rules.is_identical_makespan and is_whole and 0 < machines * capacity <= _MOST_VOLUME:
        is_free = tasks is None or tasks >= machines * capacity // rules.jobs[0]
        if is_free and machines * math.comb(capacity + machines, machines) <= _MOST_LOADS:
            return Stretching(rules, capacity)
    return Minimax(rules)


class Stretching:
    """The search. The adversary wins once a load is `_losing` or more."""

    def __init__(self, rules: Rules, capacity: int) -> None:
        self._rules, self._capacity, self._volume = rules, capacity, rules.machines * capacity
        self._sizes, self._losing = rules.jobs[::-1], 0
        self._step = Packings(rules.machines, capacity).step

    def strategy(self, position: Position, question: Question, limits: Limits) -> Strategy | None:
        """Return how the adversary wins from a position, or None if it cannot."""
        losing = max(1, math.floor(question.ratio * self._capacity))
        losing += not question.is_met(self._rules.quotient(losing, self._capacity))
        if losing != self._losing:
            self._losing, self._moves, self._is_safe = losing, cache(self._find), cache(self._safe)
            self._wins: dict[Loads, list[Win]] = defaultdict(list)
            self._threats: dict[Loads, list[int]] = {}
        (jobs, loads), packings, self._limits = position, 1, limits
        for count, job in enumerate(jobs):
            packings = self._step(sum(jobs[:count]), job).after(packings)
        if loads[-1] < losing and not isinstance(self._solve(loads, packings), Win):
            return None
        found: Strategy = {}
        waiting = [(jobs, loads, packings)] * (loads[-1] < losing)
        while waiting:
            jobs, loads, packings = waiting.pop()
            if (jobs, loads) not in found:
                limits.tick(0)
                wins = [win for win in self._wins[loads] if win.needs & packings == win.needs]
                found[jobs, loads], step, replies = min(wins, key=lambda win: win.size).move
                jobs = tuple(sorted((*jobs, found[jobs, loads])))
                waiting += [(jobs, reply, step.after(packings)) for reply in replies]
        return found

    def _solve(self, loads: Loads, packings: int) -> Win | int:
        """Return a win, or else threats of which `packings` has none."""
        for win in self._wins[loads]:
            if win.needs & packings == win.needs:
                return win
        self._limits.tick()
        threats, known = 0, self._threats
        for move in self._moves(loads):
            _, step, replies = move
            if not packings & step.room:
                threats |= step.room
                continue
            after, needs, size = step.after(packings), 0, 1
            holding = (old for reply in replies for old in known.get(reply, ()) if not old & after)
            answer = next(holding, None)
            for reply in replies if answer is None else ():
                if not isinstance(result := self._solve(reply, after), Win):
                    answer = result
                    break
                needs, size = needs | result.needs, size + result.size
            if answer is None:
                win = Win(size, _origins(step, needs or after & -after, packings), move)
                self._wins[loads].insert(0, win)
                return win
            threats |= step.before(answer)
        known[loads] = [threats, *(old for old in known.get(loads, ()) if old & threats != threats)]
        return threats

    def _find(self, loads: Loads) -> list[Move]:
        """Return the jobs, the largest first, that have no reply which is safe by volume."""
        total = sum(loads)
        options = [(job, self._replies(loads, job)) for job in self._fitting(loads)]
        return [
            (job, self._step(total, job), replies[::-1])
            for job, replies in options
            if not any(map(self._is_safe, replies))
        ]

    def _safe(self, loads: Loads) -> bool:
        """Whether the algorithm survives any jobs whose total fits, packed or not."""
        self._limits.tick(0)
        if loads[0] + self._volume - sum(loads) >= self._losing:
            for job in self._fitting(loads):
                if not any(map(self._is_safe, self._replies(loads, job))):
                    return False
        return True

    def _fitting(self, loads: Loads) -> list[int]:
        left = self._volume - sum(loads)
        return [job for job in self._sizes if job <= left]

    def _replies(self, loads: Loads, job: int) -> list[Loads]:
        found = []
        for k, load in enumerate(loads):
            if load + job < self._losing and (not k or load != loads[k - 1]):
                after = list(loads)
                after[k] += job
                found.append(tuple(sorted(after)))
        return found


def _origins(step: Step, needs: int, packings: int) -> int:
    """Return a few of `packings` from which the step reaches all that is needed."""
    origins = 0
    while needs:
        choices = step.before(needs & -needs) & packings
        origins |= choices & -choices
        needs &= ~step.after(choices & -choices)
    return origins
