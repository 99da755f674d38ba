"""A hunt from start to end: breadth, guided walks, and a checked result."""

import math
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from dataclasses import KW_ONLY, dataclass, replace
from itertools import cycle
from random import Random

from schedverify.core.layout import Sketch
from schedverify.core.schedule import Violation
from schedverify.core.space import Space
from schedverify.core.validation import require_among
from schedverify.errors import InputError, LimitError
from schedverify.exact.numbers import brief
from schedverify.exact.surds import readable
from schedverify.formats.text import FilePath
from schedverify.isolation.processes import OtherThreads
from schedverify.search.drawing import QuickRandom, draw_sketch
from schedverify.search.guided import conclusion
from schedverify.search.guided.annealing import Found, SearchTask, Walk, plantable
from schedverify.search.guided.crosshair_engine import rare_branch_sketches, traceable
from schedverify.search.guided.hunt_result import HuntResult, result_of
from schedverify.search.guided.saving import Saved, kept_in, read_saved, write_saved
from schedverify.search.guided.workers import Turn, advance, calls_functions, open_pool, run_walks
from schedverify.trials.aims import Aim
from schedverify.trials.online import NO_PAIR
from schedverify.trials.reference import forget_optima

DEFAULT_SECONDS = 10
ENGINES = ("guided", "crosshair")
MAX_JOBS = 256
MAX_CELLS = 100_000
MAX_TIME = 10**15

_FIRST_TASKS = 16
_PLANTED_TASKS = 9
_BROAD_TRIALS = 60
_MOST_FIRST_VALUES = 5000
_SAVE_EVERY = 5.0
_OPTIMUM_SECONDS = 10.0
_CLOSING_SECONDS = 20.0


@dataclass(frozen=True)
class Plan:
    """How a hunt is run: `hunt`'s keywords. `title` tells its saved file from another's."""

    title: str
    claim: str | None = None
    _: KW_ONLY
    seconds: float | None = None
    trials: int | None = None
    seed: int = 0
    zeros: bool = False
    keep_going: bool = False
    engine: str = ENGINES[0]
    jobs: int | None = None
    cluster: str | None = None
    save: FilePath | None = None
    resume: FilePath | None = None
    progress: Callable[[str], None] | None = None

    def __post_init__(self) -> None:
        require_among(self.engine, ENGINES, "engine")
        if self.seconds is not None and not 0 < self.seconds < math.inf:
            raise InputError(f"seconds: expected a positive number, found {self.seconds}")
        if self.trials is not None and (type(self.trials) is not int or self.trials < 1):
            raise InputError(f"trials: expected a whole number from 1 up, found {self.trials}")
        if self.jobs is not None and self.jobs not in range(1, MAX_JOBS + 1):
            raise InputError(f"jobs: expected 1 to {MAX_JOBS}, found {brief(self.jobs)}")


def hunt_spaces(aim: Aim, spaces: Sequence[Space], plan: Plan) -> HuntResult:
    """Search for the aim's worst instance. Ctrl-C returns the best so far.

    The spaces differ in their numbers of machines, and share the budget. A saved hunt names the
    first.
    """
    forget_optima()
    return _Hunt(aim, spaces, plan).run()


def _search_task(aim: Aim, space: Space, plan: Plan, patience: float) -> SearchTask:
    """Refuse a space whose optima are out of reach, unless a better schedule can be planted."""
    if space.tasks * space.machines > MAX_CELLS or space.max_time > MAX_TIME:
        raise InputError(
            f"a hunt takes at most {MAX_CELLS} for tasks times machines, and times up to 10^15"
        )
    search = SearchTask.of(space, aim, plan.zeros)
    search = replace(search, seconds=patience, keep_going=plan.keep_going)
    problem, layout, places = space.definition, search.layout, plantable(search.layout, aim)
    if aim.needs_optimum and not (problem.optimum or problem.fast_optimum or problem.solved_by):
        usual = space.kind.default_tasks(space.machines) if space.kind.default_tasks else None
        if places and usual and space.tasks > usual + 1:
            return replace(search, places=places, exact_tasks=usual + 1)
        row, shared = (tuple(one.low for one in part) for part in (layout.columns, layout.shared))
        problem.solutions.require_listable(layout.build(Sketch((row,) * space.tasks, shared)))
    return replace(search, places=places) if space.tasks >= _PLANTED_TASKS else search


class _Hunt:
    def __init__(self, aim: Aim, spaces: Sequence[Space], plan: Plan) -> None:
        self.plan = plan
        self.seconds = plan.seconds or (math.inf if plan.trials else DEFAULT_SECONDS)
        self.deadline = time.monotonic() + self.seconds
        # A counted hunt should repeat on a slower machine, so its optima get ample time.
        patience = min(max(self.seconds / (2 if plan.trials else 40), 0.2), _OPTIMUM_SECONDS)
        self.searches = [_search_task(aim, space, plan, patience) for space in spaces]
        self.layout = self.searches[0].layout
        resumes = plan.resume
        self.earlier = Saved() if resumes is None else read_saved(resumes, plan.title, self.layout)
        self.kept = kept_in(plan.save, plan.title, self.layout) if plan.save else Saved()
        self.walks: list[Walk] = []
        self.saved_at = time.monotonic()
        self.notes: list[str] = []

    def run(self) -> HuntResult:
        interrupted = False
        try:
            self._search()
        except (KeyboardInterrupt, LimitError) as error:
            if self._best() is None:
                raise
            interrupted, self.deadline, self.seconds = True, 0, 0
            self.notes += [f"the hunt stopped early: {error}"] * isinstance(error, LimitError)
        finally:
            self._save()
        if (best := self._best()) is None:
            skipped = next((walk.skipped for walk in self.walks if walk.skipped), None)
            if skipped is None:
                raise LimitError("no trial ended in time; allow more seconds, or a smaller space")
            raise LimitError(f"no trial applied on {self.layout.space}: {skipped}")
        return replace(self._conclude(*best), interrupted=interrupted)

    def _search(self) -> None:
        plan, searches = self.plan, self.searches
        function = traceable(searches[0].aim) if plan.engine == "crosshair" else None
        # A resumed hunt must not walk the same way again.
        random = Random(f"{plan.seed} {self.earlier.trials}")
        starts = [self._first_sketches(search, random) for search in searches]
        self._see_whether_forks_work()
        with closing(open_pool(searches, plan.jobs, plan.cluster)) as pool:
            lanes = min(max(pool.size, len(searches)), plan.trials or MAX_JOBS)
            for lane in range(lanes):
                share, number = divmod(lane, len(searches))
                tasks, broad = starts[number]
                broad = broad[share :: len(range(number, lanes, len(searches)))]
                first = [*self._stored(self.earlier, searches[number]), *broad]
                budget = (plan.trials + lanes - 1 - lane) // lanes if plan.trials else math.inf
                rows = max([tasks, *(len(sketch.rows) for sketch in first if not sketch.groups)])
                own = QuickRandom(random.getrandbits(64))
                self.walks.append(Walk(own, rows, budget, first[::-1]))
            if function is not None:
                walk, seconds = self.walks[0], 0.7 * min(self.seconds, 60)
                for sketches in rare_branch_sketches(function, self.layout, random, seconds):
                    walk.waiting += sketches
                    last = walk.steps + len(walk.waiting)
                    advance(searches[0], walk, Turn(self._left(), last), length=math.inf)
                    self._watch()
                    if walk.is_over:
                        break
            run_walks(searches, self.walks, pool, self.deadline, self._watch)

    def _first_sketches(self, search: SearchTask, random: Random) -> tuple[int, list[Sketch]]:
        """Return the most tasks with which a walk begins, and the sketches that it tries first."""
        space, trials = search.space, self.plan.trials
        tasks = min(space.tasks, max(_FIRST_TASKS, space.min_tasks))
        count = min(_BROAD_TRIALS, trials // 10 // len(self.searches)) if trials else _BROAD_TRIALS
        if tasks > search.exact_tasks:
            tasks = search.exact_tasks
            count *= tasks >= space.min_tasks
        count = min(count, _MOST_FIRST_VALUES // (tasks * len(search.layout.columns)))
        # The simple ones come first, so that an algorithm that is slow or broken shows it there.
        sizes = (min(tasks, space.min_tasks + number // 2) for number in range(count))
        drawn = (draw_sketch(search.layout, random.randint, size, ties=True) for size in sizes)
        return tasks, list(dict.fromkeys(drawn))

    def _stored(self, saved: Saved, search: SearchTask) -> Sequence[Sketch]:
        if search is self.searches[0]:
            return saved.sketches
        return [*filter(search.layout.admits, saved.by_machines.get(search.space.machines, ()))]

    def _see_whether_forks_work(self) -> None:
        """A function that relies on this process's threads finds that out at its first call."""
        search = self.searches[0]
        tasks = min(search.space.tasks, search.exact_tasks, _FIRST_TASKS)
        if calls_functions(search) and any(OtherThreads.now()):
            search.attempt(draw_sketch(self.layout, Random(0).randint, tasks))
        if (self.plan.jobs or 1) > 1 and any(one.needs_this_process for one in search.aim.subjects):
            self.notes.append("the algorithm needs this process's threads, so one job searched")

    def _left(self) -> float:
        return self.deadline - time.monotonic()

    def _lanes(self) -> list[tuple[SearchTask, Walk]]:
        return list(zip(cycle(self.searches), self.walks))

    def _counted(self) -> list[tuple[SearchTask, Walk]]:
        """Return the walks that count: how far the others got after a find is down to timing."""
        ended = [lane for lane in self._lanes() if lane[1].ended]
        if ended and self.plan.trials:
            return [min(ended, key=lambda lane: lane[1].steps)]
        return self._lanes()

    def _best(self) -> tuple[SearchTask, Found] | None:
        bests = [(search, walk.best) for search, walk in self._counted() if walk.best]
        return max(bests, key=lambda best: best[1].rank, default=None)

    def _trials(self) -> int:
        return self.earlier.trials + sum(walk.trials for _, walk in self._counted())

    def _watch(self) -> None:
        if self.plan.progress:
            ratio = best[1].trial.ratio if (best := self._best()) else None
            worst = "" if ratio is None else f", worst so far {readable(ratio)}"
            self.plan.progress(f"{self._trials()} trials{worst}")
        if time.monotonic() > self.saved_at + _SAVE_EVERY:
            self._save()

    def _save(self) -> None:
        path = self.plan.save or self.plan.resume
        if path is None or not self.walks:
            return
        by_machines = {**self.earlier.by_machines, **self.kept.by_machines}
        for search in self.searches:
            walks = [walk for own, walk in self._lanes() if own is search]
            bests = sorted(filter(None, (walk.best for walk in walks)), key=lambda b: b.rank)
            sketches = [best.sketch for best in reversed(bests)]
            earlier = self._stored(self.earlier, search)
            if not walks or any(walk.steps < len(earlier) for walk in walks):
                sketches += earlier
            sketches += self._stored(self.kept, search)
            by_machines[search.space.machines] = tuple(dict.fromkeys(sketches))
        first = by_machines.pop(self.layout.space.machines)
        write_saved(path, self.plan.title, self.layout, Saved(self._trials(), first, by_machines))
        self.saved_at = time.monotonic()

    def _closing_seconds(self, least: float) -> float:
        """Return the time for a last stage: what is left, or a little more than was asked for."""
        return min(max(self._left() / 2, self.seconds / 20, least), _CLOSING_SECONDS)

    def _conclude(self, search: SearchTask, found: Found) -> HuntResult:
        notes, walks = self.notes, [walk for own, walk in self._lanes() if own is search]
        small = conclusion.shrunk(search, found, self._closing_seconds(1))
        seconds, claim = self._closing_seconds(3), self.plan.claim
        small, confirmed = conclusion.confirmed(search, small, found, seconds, claim)
        trial = confirmed.trial
        if found.trial.better and found.trial.ratio is None and trial.ratio:
            notes.append("no ratio holds: on another instance a positive cost stood against 0")
        if not trial.failed:
            notes += _limits_of(walks, search.space)
            is_unseen = not (trial.pairs or any(walk.pairs for walk in self.walks))
            if is_unseen and any(a.online or a.non_clairvoyant for a in search.aim.algorithms):
                doubt = confirmed.doubt or Violation("online", NO_PAIR)
                confirmed = confirmed._replace(doubt=doubt)
        notes += filter(None, [getattr(trial.schedule, "note", None), confirmed.unsettled])
        result = replace(
            result_of(search.aim, search.space, confirmed, self._trials()),
            claim=claim,
            skipped=sum(walk.not_applicable for _, walk in self._counted()),
            machines=tuple(sorted({s.space.machines for s, walk in self._lanes() if walk.trials})),
        )
        return replace(result, notes=(*notes, *conclusion.limits(search, small, result)))


def _limits_of(walks: Sequence[Walk], space: Space) -> Iterator[str]:
    """Say where the search reached less of the space than its size suggests."""
    if (largest := max(walk.largest for walk in walks)) < space.tasks:
        yield f"the most tasks in any trial was {largest}"
    if any(walk.retreated for walk in walks):
        yield "some instances were too large to settle, so the hunt favoured smaller"
    if declined := sum(walk.declined for walk in walks):
        yield (
            f"{declined} trials had no exact optimum, and were compared with the best schedule "
            "found, so a worse ratio may have been missed"
        )
