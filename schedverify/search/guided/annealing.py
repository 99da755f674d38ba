"""Guided search: simulated annealing with restarts, one trial a step.

A `Walk` pickles and depends on its seed alone, so it can pause, move to another process or be
repeated after a loss, and still try the same instances.
"""

import math
import sys
from dataclasses import dataclass, field
from functools import partial
from random import Random
from typing import NamedTuple

from schedverify.claims.ties import Ties
from schedverify.core.catalogue import problem_of
from schedverify.core.instance import Instance
from schedverify.core.judging import infeasibilities, schedule_from_json
from schedverify.core.layout import Layout, Places, Sketch
from schedverify.core.space import Space
from schedverify.errors import LimitError, NotApplicableError, TooManyBranchesError
from schedverify.functions.statements import admits
from schedverify.search.drawing import draw_sketch, draw_small
from schedverify.search.guided.drafts import count_groups, draw_twins
from schedverify.search.guided.moves import Neighbours
from schedverify.search.guided.path_lp import worst_on_path
from schedverify.search.guided.planting import Planter
from schedverify.trials.aims import Aim, RatioAim, Terms
from schedverify.trials.reference import Reference
from schedverify.trials.trial import NO_FLOOR, Floor, Trial

_STEPS_A_TASK = 20
_COOLEST, _HOTTEST = 0.003, 0.06
_COOLING = 0.1
_FROM_BEST = 0.25
_TRACED = 0.4
_GUESSED = 0.25  # A trace misses what code compares as floats.
_IN_GROUPS = 0.5
_GROUP_PRICE = 4
_ROOMY = 16
_RISE = 1.002
_NEAR_BEST = 0.93
_TRAIL = 12
# Where every solution is tried, each further task multiplies the time, so most runs have fewer.
_FEWER_TASKS = (0, 1, 1, 2, 2, 2, 3, 3)
_FIRST_PLANTING = 200
_PLANTINGS_A_SLOW_TRIAL = 2000
_SMALL_ON_A_PLATEAU = 0.4
_FRUITLESS_PATHS = 30
_FIRST_PATHS, _STEPS_A_PATH, _PATHS_A_GAIN = 100, 800, 10
_FRESH = 0.1  # A crash may lie far from the high scores.


class Found(NamedTuple):
    """A sketch with its trial. `counts` are the numbers of options at the ties that it met."""

    sketch: Sketch
    trial: Trial
    counts: tuple[int, ...]
    height: float  # What the search climbs.

    @property
    def rank(self) -> tuple[bool, float, int]:
        """Failures first, then high scores, then few tasks."""
        return self.trial.failed, self.trial.score, -len(self.sketch.rows)


@dataclass(frozen=True)
class SearchTask:
    """An aim on a space. `seconds` is the most that one optimum may take.

    A walk ends at its first failure or, with `keep_going`, only where nothing can be worse. With
    `places`, it also plants schedules there, and asks for optima of at most `exact_tasks` tasks.
    """

    space: Space
    layout: Layout
    aim: Aim
    seconds: float | None = None
    keep_going: bool = False
    places: Places | None = None
    exact_tasks: int = sys.maxsize

    @staticmethod
    def of(space: Space, aim: Aim, zeros: bool = False) -> "SearchTask":
        """Return the search for an aim whose claim has the space's hypotheses."""
        return SearchTask(space, space.layout(zeros), aim.within(partial(admits, space)))

    def judge(self, sketch: Sketch, floor: Floor = NO_FLOOR) -> Found | None:
        """Try a sketch; see `Aim.try_on`."""
        ties, sketch = Ties(sketch.tie_breaks), self.layout.trimmed(sketch)
        instance = self.layout.build(sketch)
        if not admits(self.space, instance):
            raise NotApplicableError("the instance does not meet the hypotheses")
        planted = self._planted(instance, sketch) if sketch.groups else None
        trial = self.aim.try_on(instance, ties, Terms(floor, self.seconds, planted))
        if trial is None:
            return None
        if sketch.tie_breaks != trial.tie_breaks:
            sketch = sketch._replace(tie_breaks=trial.tie_breaks)
        return Found(sketch, trial, tuple(ties.counts), trial.score + trial.bonus)

    def attempt(self, sketch: Sketch) -> Found | None:
        """Try a sketch in full. Return None if the trial does not count."""
        try:
            return self.judge(sketch)
        except (NotApplicableError, LimitError):
            return None

    def _planted(self, instance: Instance, sketch: Sketch) -> Reference | None:
        if not _can_plant(self.aim):
            return None
        answer = self.layout.answer(sketch.groups)
        if (value := problem_of(instance).solutions.cost_of(instance, answer)) is not None:
            return Reference(value, partial(schedule_from_json, instance, answer))
        schedule = schedule_from_json(instance, answer)
        if infeasibilities(instance, schedule):
            raise _BadPlantingError("the planted schedule is infeasible")
        return Reference.of(instance, schedule)


def _can_plant(aim: Aim) -> bool:
    return isinstance(aim, RatioAim) and aim.needs_optimum


class _BadPlantingError(NotApplicableError):
    """No trial was made, through no hypothesis of the user's."""


def plantable(layout: Layout, aim: Aim) -> Places | None:
    """Return the machines or bins in which a hunt can plant the better schedule, if it can."""
    places, space = layout.places, layout.space
    if not (places and places.take_any_job and _can_plant(aim)):
        return None
    several = places.are_bins or 1 < space.machines < space.tasks
    return places if several and layout.columns[places.column(0)].high else None


@dataclass(slots=True)
class Walk:
    """The whole state of one search. It tries the sketches in `waiting` first, from the end.

    Sketches have at most `tasks` rows. That limit grows at each restart, and falls where an
    optimum takes too long. With `in_groups`, it moves twins together and favours few groups of
    them, until its next restart. `trail` holds the sketches that it last stood on.
    `best_since_restart` is the highest, which last rose markedly at step `last_gain_step`.
    `planted_steps` of the steps were the `planter`'s, which has its own restarts, and which goes
    on alone up to `owed_plantings` after a slow optimum. While no answer has been worse than the
    optimum, the walk `is_on_a_plateau`, and spends many steps on small instances.
    """

    random: Random
    tasks: int
    budget: float = math.inf
    waiting: list[Sketch] = field(default_factory=list)
    traces: bool = True
    steps: int = 0
    trials: int = 0
    largest: int = 0
    skipped: str = ""
    not_applicable: int = 0
    best: Found | None = None
    ended: bool = False
    retreated: bool = False
    declined: int = 0
    pairs: int = 0
    current: Found | None = None
    neighbours: Neighbours | None = None
    restarts: int = 0
    began: int = 0
    length: int = 0
    heat: float = 0.0
    cooling: float = 1.0
    draws: int = 0
    best_since_restart: Found | None = None
    last_gain_step: int = 0
    in_groups: bool = False
    trail: list[Sketch] = field(default_factory=list)
    planter: Planter = field(default_factory=Planter)
    planted_steps: int = 0
    owed_plantings: int = 0
    is_on_a_plateau: bool = False
    planted_score: float = -math.inf
    exact_score: float = -math.inf
    paths_asked: int = 0
    paths_gained: int = 0
    paths_solved: int = 0
    records_by_path: int = 0

    @property
    def is_over(self) -> bool:
        """Whether it has found what ends it, or has used its budget of steps."""
        return self.ended or self.steps >= self.budget

    def step(self, search: SearchTask) -> None:
        """Make one trial."""
        if search.places and self._is_planters_turn(search):
            self._plant(search, search.places)
            return
        if not self.waiting and self.steps - self.planted_steps >= self.began + self.length:
            self._restart(search)
        proposed = bool(self.waiting)
        if self.is_on_a_plateau and not proposed and self.random.random() < _SMALL_ON_A_PLATEAU:
            self._try(search, draw_small(search.layout, self.random.randint, self.tasks), math.inf)
            return
        sketch, floor = self._propose(search.layout)
        found = self._try(search, sketch, floor)
        if found is None:
            return
        self.records_by_path += proposed and found is self.best and self.paths_solved > 0
        if sketch.groups:
            return
        self.exact_score = max(self.exact_score, found.trial.score)
        if found.height >= floor and len(sketch.rows) <= self.tasks and not self.ended:
            if self.current and found.height != self.current.height:
                self.trail = [*self.trail[1 - _TRAIL :], self.current.sketch]
                self.paths_gained += proposed
            self.current = found
            best = self.best_since_restart
            if best is None or found.height > best.height:
                if best and found.height > best.height * _RISE:
                    self.last_gain_step = self._own_steps
                self.best_since_restart = found
            self._follow_path(search, found)

    @property
    def _own_steps(self) -> int:
        return self.steps - self.planted_steps

    def _is_planters_turn(self, search: SearchTask) -> bool:
        """Its steps are cheaper, and it gets more of them while it does as well as the rest."""
        space = search.layout.space
        if self.waiting and (self.waiting[-1].groups or self.planted_steps >= self.owed_plantings):
            return False
        if space.min_tasks > search.exact_tasks or self.planted_steps < self.owed_plantings:
            return True
        share = 8 if self.planted_score >= self.exact_score else 2
        own = self._own_steps - _FIRST_PLANTING
        return self.planted_steps < share * self._roominess(space.tasks) * own

    def _plant(self, search: SearchTask, places: Places) -> None:
        sketch = self.planter.propose(search.layout, places, self.random)
        if sketch is None:
            self.steps, self.planted_steps = self.steps + 1, self.planted_steps + 1
            return
        found = self._try(search, sketch, -math.inf)
        peak = self.planter.observe(search.layout, sketch, found and found.trial, self.random)
        if peak and found and found.trial.score >= _NEAR_BEST * self.planted_score:
            self._follow_path(search, found)

    def _follow_path(self, search: SearchTask, found: Found) -> None:
        """At times queue the worst instances on this run's path; seldom, if that seldom pays.

        One such question takes as long as thirty trials, so a long walk earns them by its steps.
        """
        credit = _FIRST_PATHS + self.steps // _STEPS_A_PATH + _PATHS_A_GAIN * self.records_by_path
        if not self.traces or self.waiting or self.paths_solved >= credit:
            return
        paying = _FRUITLESS_PATHS * (self.paths_gained + 1) / (self.paths_asked + _FRUITLESS_PATHS)
        if self.random.random() < _TRACED * min(paying, 1):
            self.paths_solved += 1
            self.paths_asked += not found.sketch.groups
            guess = self.random.random() < _GUESSED
            proposed = worst_on_path(search.layout, search.aim, *found[:2], guess)
            self.traces, self.waiting = proposed is not None, proposed or []

    def _propose(self, layout: Layout) -> tuple[Sketch, float]:
        """Return the next sketch, and the height from which it replaces the current one."""
        current = self.current
        floor = current.height if current else -math.inf
        if self.waiting:
            sketch = self.waiting.pop()
        elif current is None or self.draws > 0 or self.random.random() < _FRESH:
            self.draws -= 1
            if self.in_groups:
                sketch = draw_twins(layout, self.random, self.tasks)
            else:
                sketch = draw_sketch(layout, self.random.randint, self.tasks, ties=True)
        else:
            # Drawing the threshold before the trial lets the optimum be cut short.
            temperature = self.heat * self.cooling ** (self.steps - self.planted_steps - self.began)
            if (around := self.neighbours) is None or around.sketch is not current.sketch:
                around = Neighbours(layout, current.sketch, current.counts, current.trial.better)
                self.neighbours = around
            sketch = around.draw(self.tasks, self.random, self.trail, self.in_groups)
            if 0 < floor < math.inf:
                floor *= (1 - self.random.random()) ** temperature
                if self.in_groups:  # Rows that do nothing would take most of the moves.
                    more = count_groups(layout, sketch) - count_groups(layout, current.sketch)
                    price = _GROUP_PRICE * self._roominess(self.tasks)
                    floor *= math.exp(price * temperature * more)
            return sketch, floor
        return (sketch if sketch.groups else sketch._replace(rows=sketch.rows[: self.tasks])), floor

    def _try(self, search: SearchTask, sketch: Sketch, floor: float) -> Found | None:
        """Make a trial and count it. Return it, unless it is of no interest."""
        record = self.best.trial.score if self.best else -math.inf
        found, is_slow = None, False
        try:
            found = search.judge(sketch, (record, floor))
            self.trials += 1
            if len(sketch.rows) > self.largest:
                self.largest = len(sketch.rows)
        except _BadPlantingError:
            pass
        except (NotApplicableError, LimitError) as error:
            self.skipped, is_slow = str(error), isinstance(error, LimitError)
            self.not_applicable += not is_slow or isinstance(error, TooManyBranchesError)
        self.steps += 1
        if sketch.groups:
            self.planted_steps += 1
        reference = found and found.trial.reference
        if reference and reference.is_declined:
            self.declined += 1
        elif (is_slow or (reference and reference.is_rough)) and not sketch.groups:
            self._retreat(sketch, search.layout.space.min_tasks)
        if found is None:
            return None
        trial = found.trial
        self.pairs += trial.pairs
        if sketch.groups:
            self.planted_score = max(self.planted_score, trial.score)
        if self.best is None or (
            (trial.failed or trial.score >= record) and found.rank > self.best.rank
        ):
            self.best = found
            self.is_on_a_plateau = trial.stated is None and trial.ratio == 1
        self.ended |= trial.score == math.inf or (trial.failed and not search.keep_going)
        return found

    def _retreat(self, sketch: Sketch, least: int) -> None:
        self.retreated = True
        self.owed_plantings = self.planted_steps + _PLANTINGS_A_SLOW_TRIAL
        self.tasks = min(self.tasks, max(3, least, len(sketch.rows) * 4 // 5))
        if self.current and len(self.current.sketch.rows) > self.tasks:
            self.current = None

    @staticmethod
    def _roominess(tasks: int) -> float:
        """Groups and planted schedules matter little where there are few tasks."""
        return min(1, tasks / _ROOMY) ** 2

    def _is_climbing(self) -> bool:
        """Whether a run in groups, near the best so far, rose of late and so deserves more."""
        own = self.best_since_restart
        if not (self.in_groups and own and self.best and self.last_gain_step > self.began):
            return False
        is_near = own.trial.score >= _NEAR_BEST * self.best.trial.score
        return is_near and len(own.sketch.rows) <= self.tasks

    def _restart(self, search: SearchTask) -> None:
        random, layout = self.random, search.layout
        if self._is_climbing():
            self.began, self.current, self.heat = self._own_steps, self.best_since_restart, _COOLEST
            return
        self.restarts += 1
        self.best_since_restart = None
        most = min(layout.space.tasks, search.exact_tasks)
        self.tasks = min(most, self.tasks + (1 if self.retreated else self.tasks))
        problem, space = layout.problem, layout.space
        if not (problem.optimum or problem.fast_optimum):
            fewer = most - random.choice(_FEWER_TASKS)
            self.tasks = min(self.tasks, max(3, space.min_tasks, fewer))
        self.began = self._own_steps
        length = _STEPS_A_TASK * self.tasks * _luby(self.restarts)
        self.length = max(1, int(min(length, self.budget - self.steps, self.budget / 2)))
        self.cooling = (_COOLING / _luby(self.restarts)) ** (1 / self.length)
        self.heat = _COOLEST * (_HOTTEST / _COOLEST) ** random.random()
        self.in_groups = random.random() < _IN_GROUPS * self._roominess(self.tasks)
        again = self.restarts == 1 or random.random() < _FROM_BEST
        if again and self.best and len(self.best.sketch.rows) <= self.tasks:
            unplanted = self.best._replace(sketch=self.best.sketch._replace(groups=()))
            self.current, self.draws = unplanted, 0
            # Moving twins apart would waste a start that is made of them.
            sketch = self.best.sketch
            self.in_groups |= 3 * count_groups(layout, sketch) <= len(sketch.rows)
        else:
            self.current, self.draws = None, min(self.length // 3, 20)


def _luby(index: int) -> int:
    """1, 1, 2, 1, 1, 2, 4, ...: restart lengths within a log factor of the best fixed one."""
    while index != (full := (1 << index.bit_length()) - 1):
        index -= full >> 1
    return (index + 1) >> 1
