"""Annealing over the better schedule itself. No optimum is needed, so instances can be large.

The ratio to a planted schedule is a lower bound on the true one.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import lru_cache
from random import Random
from typing import TypeAlias

from schedverify.core.layout import Layout, Places, Sketch
from schedverify.core.ratio_claim import Allowance
from schedverify.search.drawing import draw_full
from schedverify.search.guided.patterns import LISTINGS, Planting, PlantingDraft, Shape
from schedverify.trials.trial import Trial

PatternMove: TypeAlias = Callable[[PlantingDraft], None]

_COOLEST, _HOTTEST = 0.003, 0.012
_PATIENCE_A_TASK = 10
_SPREADS = (0.1, 0.3, 0.6)
_FROM_BEST = 0.6
_HELD = 0.6
_RIVALS = 3
_TRIES = 30
_MOST_REMEMBERED = 50_000
_STRETCHY = 0.3

_ON_ONE: tuple[PatternMove, ...] = (
    *[PlantingDraft.transfer] * 14,
    *[PlantingDraft.refill] * 6,
    *[PlantingDraft.copy] * 6,
    *[PlantingDraft.recut] * 2,
)
_ON_ALL: tuple[PatternMove, ...] = (
    *[PlantingDraft.resize_equals] * 6,
    *[PlantingDraft.regroup] * 4,
    PlantingDraft.recount,
)
_OF_BINS = (PlantingDraft.recount,) * 4
_OF_OTHER_FIELDS = (
    *[PlantingDraft.fit_dates] * 10,
    *[PlantingDraft.change_values] * 10,
    *[PlantingDraft.reorder] * 5,
)
_RELISTED = 0.01


@dataclass
class Planter:
    """The state of the search. A run restarts once it has gone `patience` moves without a gain.

    `heights` remembers the instances tried, for small sizes bring the same ones back often. `bests`
    has the best planting of each shape, and a run may be `held` to its first shape, or to that with
    more jobs: otherwise most runs would end at the same small instance.
    """

    current: Planting | None = None
    height: float = -math.inf
    peak: float = -math.inf
    bests: dict[Shape, tuple[float, Planting]] = field(default_factory=dict)
    held: Shape | None = None
    proposed: Planting | None = None
    key: int = 0
    patience: int = 0
    heat: float = 0.0
    spread: float = 0.0
    full: bool = True
    stretches: bool = True
    heights: dict[int, float] = field(default_factory=dict)

    def propose(self, layout: Layout, places: Places, random: Random) -> Sketch | None:
        """Return the next sketch to try, with its planted `groups`; None if none was found."""
        for _ in range(_TRIES):
            self.patience -= 1
            if self.current is None or self.patience < 0:
                self.proposed = self._restart(layout, places, random)
            else:
                self.proposed = self._neighbour(layout, places, self.current, random)
            if self.proposed is None:
                continue
            shape, held = self.proposed.shape, self.held
            if held and (shape.jobs < held.jobs or shape.quarter != held.quarter):
                continue
            self.key = self._key(layout, self.proposed)
            known = self.heights.get(self.key)
            if known is None:
                return self.proposed.sketch(places.column(0))
            self._consider(known, random)
        return None

    def observe(self, layout: Layout, sketch: Sketch, trial: Trial | None, random: Random) -> bool:
        """Take the trial of the proposed sketch. Return whether it is the run's best."""
        height = -math.inf if trial is None else _height(layout, sketch, trial)
        self.heights[self.key] = height
        return self._consider(height, random)

    def _key(self, layout: Layout, planting: Planting) -> int:
        if self.full and len(layout.columns) == 1 and layout.places and layout.places.are_filled:
            # Every way to fill the places is as good.
            return hash((*planting.listed(0), planting.shared))
        return hash((planting.patterns, planting.shared, LISTINGS.index(planting.listing)))

    def _consider(self, height: float, random: Random) -> bool:
        """Move to the proposed planting, if chance allows. Return whether it is the run's best."""
        floor = self.height * (1 - random.random()) ** self.heat if self.height > 0 else self.height
        if height >= floor and height > -math.inf:
            self.current, self.height = self.proposed, height
        if height <= self.peak or self.proposed is None:
            return False
        shape = self.proposed.shape
        self.peak, self.patience = height, _PATIENCE_A_TASK * shape.jobs
        if height > self.bests.get(shape, (-math.inf,))[0]:
            self.bests[shape] = height, self.proposed
        return True

    def _neighbour(
        self, layout: Layout, places: Places, planting: Planting, random: Random
    ) -> Planting | None:
        draft = PlantingDraft(layout, places, planting, random)
        moves = _ON_ONE + _ON_ALL + (_OF_BINS if places.are_bins else ())
        moves += (PlantingDraft.stretch,) * (3 if self.stretches else 0)
        if len(layout.columns) + len(layout.shared) > 1 + (places.capacity is not None):
            moves += _OF_OTHER_FIELDS
        elif not places.are_filled:
            moves += (PlantingDraft.reorder,) * 5
        move = PlantingDraft.relist if random.random() < _RELISTED else random.choice(moves)
        move(draft)
        if move in _ON_ONE and random.random() < self.spread:
            draft.spread()
        return draft.planting(self.full)

    def _restart(self, layout: Layout, places: Places, random: Random) -> Planting | None:
        self.current = None
        if len(self.heights) > _MOST_REMEMBERED:
            self.heights.clear()
        self.height = self.peak = -math.inf
        self.heat = _COOLEST * (_HOTTEST / _COOLEST) ** random.random()
        self.stretches = random.random() < _STRETCHY
        self.spread = random.choice(_SPREADS)
        self.full = random.random() < (0.9 if places.are_filled else 0.5)
        if self.bests and random.random() < _FROM_BEST:
            rivals = random.choices(list(self.bests.values()), k=_RIVALS)
            draft = PlantingDraft(layout, places, max(rivals)[1], random)
            draft.regrid(2 ** random.uniform(-1.2, 0.8))
            planting = draft.planting(self.full)
        else:
            drawn = draw_full(layout, places, random.randint, layout.space.tasks, large=True)
            patterns = tuple(tuple(drawn.rows[job] for job in group) for group in drawn.groups)
            horizon = max(sum(row[places.column(0)] for row in pattern) for pattern in patterns)
            fresh = Planting(patterns, horizon, drawn.shared, random.choice(LISTINGS))
            planting = PlantingDraft(layout, places, fresh, random).planting(full=False)
        self.held = planting.shape if planting and random.random() < _HELD else None
        return planting


def _height(layout: Layout, sketch: Sketch, trial: Trial) -> float:
    """Return the score, or for bins a smooth one: the last bin counts by what it holds."""
    places, planted = layout.places, len(sketch.groups)
    if not (places and places.are_bins and places.capacity is not None and trial.run):
        return trial.score
    bins, column = layout.groups_of(trial.run.schedule), places.column(0)
    if trial.values != (len(bins), planted):  # The cost is no count.
        return trial.score
    load = sum([sketch.rows[item][column] for item in bins[-1]])
    fullness = load / max(sketch.shared[places.capacity], 1)
    return (len(bins) - 1 + fullness) / _most_bins(trial.claimed, planted)


@lru_cache(maxsize=256)
def _most_bins(claimed: Allowance | None, planted: int) -> int:
    """Counts are whole, so a claim is far nearer to failing at some numbers of bins than others."""
    return max(math.floor(claimed.sides(planted, planted)[1]) if claimed else planted, 1)
