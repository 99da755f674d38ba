"""Priority lists: weights that respect the precedences, and a local search by late acceptance."""

from collections.abc import Callable, Sequence
from random import Random
from typing import Any, TypeVar

from schedverify.exact.numbers import Number

T = TypeVar("T")
# Up to this many operations, a step is one move.
_SMALL = 40
_REMEMBERED_COSTS = 8
_MOST_LOANS = 500_000


def lend_weights(
    weights: list[Any], works: Sequence[Number], arcs: Sequence[tuple[int, int]]
) -> dict[tuple[int, int], Any]:
    """Move weight to predecessors, until no job has more for its work than one of them.

    Smith's order then nearly obeys the arcs, which are (earlier, later) in topological order.
    Change `weights`, which are large whole numbers, and return how much moved along each arc.
    """
    moved = {(j, k): 0 for j, k in reversed(arcs) if works[j] + works[k]}
    for _ in range(min(100, 3 + _MOST_LOANS // (len(moved) + 1))):
        for (j, k), y in moved.items():
            more = max((weights[k] * works[j] - weights[j] * works[k]) // (works[j] + works[k]), -y)
            weights[j], weights[k], moved[j, k] = weights[j] + more, weights[k] - more, y + more
    return {arc: y for arc, y in moved.items() if y}


def climb(
    start: T,
    score: Callable[[T], Any],
    moved: Callable[[T], T],
    moves: int,
    memory: int = _REMEMBERED_COSTS,
    goal: Any = None,
) -> T:
    """Return the best state found, at once if its score is as low as `goal`.

    A move is kept if it is no worse than the present state, or than that of `memory` moves ago.
    """
    best = state = start
    least = now = score(start)
    recent = [now] * memory
    for move in range(moves):
        if goal is not None and least <= goal:
            break
        tried = score(other := moved(state))
        if tried <= now or tried <= recent[move % memory]:
            state, now = other, tried
            if now < least:
                best, least = state, now
        recent[move % memory] = now
    return best


def best_order(
    orders: list[list[int]],
    cost_of: Callable[[list[int]], Number],
    operations: int,
    steps: int,
    random: Random,
    groups: Sequence[Sequence[int]] = (),
) -> list[int]:
    """Improve the best of the `orders`. The tasks of a group may move together.

    Costing an order takes time in proportion to `operations`, so large ones get fewer moves.
    """

    def moved(order: list[int]) -> list[int]:
        if not groups or random.random() < 0.75:
            return shifted(order, random)
        group, there = set(random.choice(groups)), random.randrange(len(order))
        rest = [task for task in order if task not in group]
        return [*rest[:there], *(task for task in order if task in group), *rest[there:]]

    moves = min(steps * _SMALL // max(operations, _SMALL), len(orders[0]) ** 4)
    return climb(min(orders, key=cost_of), cost_of, moved, moves)


def shifted(entries: list[T], random: Random) -> list[T]:
    """Return the list with one entry moved, or two swapped."""
    entries = list(entries)
    first, second = two_places(len(entries), random)
    if random.random() < 0.6:
        entries.insert(second, entries.pop(first))
    else:
        entries[first], entries[second] = entries[second], entries[first]
    return entries


def two_places(count: int, random: Random) -> tuple[int, int]:
    """Return two places in a list. Near places are likelier than far ones."""
    first = random.randrange(count)
    return first, (first + random.choice((-1, 1)) * int(count ** random.random())) % count
