"""Advancing walks in this process, in local workers or on a Dask cluster.

A worker takes a walk for a short slice of time and hands it back. It calls a user's function
directly. If it is lost, or that function crashes or hangs, the slice is run again from the same
state with each call in a process of its own, so the result is the same.
"""

import contextlib
import math
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

from schedverify.errors import LimitError
from schedverify.functions.loading import pickled_by_value
from schedverify.functions.serving import Pulse, directly
from schedverify.functions.subjects import FunctionSubject
from schedverify.isolation.alarms import OutOfTime, time_limit
from schedverify.isolation.cluster import Cluster
from schedverify.isolation.pool import WorkerLost, Workers
from schedverify.search.guided.annealing import SearchTask, Walk

_LOCAL_SLICE = 0.25
_CLUSTER_SLICE = 1.0
_OVERRUN = 0.25
_LAST_SLICES = 2.0
_MOST_LOSSES = 5
_MOST_DIRECT_LOSSES = 3
_CLUSTER_SILENCE = 10.0


class Turn(NamedTuple):
    """How far a walk may go: the seconds left to the hunt, and its last step."""

    seconds: float
    steps: float = math.inf


def overrun(search: SearchTask) -> float:
    """Return how long a trial may outlast the hunt. A user's subject has time to show a hang."""
    return _OVERRUN + sum(subject.seconds for subject in search.aim.subjects)


def advance(search: SearchTask, walk: Walk, turn: Turn, length: float = _LOCAL_SLICE) -> Walk:
    """Take one slice of the walk's steps, or stop where a trial outlasts the hunt."""
    with contextlib.suppress(OutOfTime), time_limit(turn.seconds + overrun(search)):
        _take_steps(search, walk, turn, length)
    return walk


def _take_steps(search: SearchTask, walk: Walk, turn: Turn, length: float = _LOCAL_SLICE) -> Walk:
    pause = time.monotonic() + min(length, turn.seconds)
    last = min(walk.budget, turn.steps)
    while not walk.ended and walk.steps < last:
        walk.step(search)
        if time.monotonic() >= pause:
            break
    return walk


class LocalWorkers:
    """Advances `size` walks at once here, as a `Cluster` does. A lane is a walk's number.

    Forks inherit the searches, so those need not pickle. With one job, only direct calls need one.
    """

    def __init__(self, searches: Sequence[SearchTask], jobs: int) -> None:
        may_fork = not any(subject.needs_this_process for subject in searches[0].aim.subjects)
        self.size, self._searches = jobs if may_fork else 1, searches
        self._workers = Workers(self._advance)
        self._done_here: list[tuple[int, Walk | WorkerLost]] = []
        lanes = max(self.size, len(searches))
        self._pulses = [Pulse() for _ in range(lanes)]
        self._started_at = [0] * lanes
        # Each lane calls directly once it has passed this step.
        self._careful_until = [0 if may_fork and calls_functions(searches[0]) else math.inf] * lanes
        self._losses, self.close = 0, self._workers.close

    def _advance(self, pulse: int | None, search: int, walk: Walk, turn: Turn) -> Walk:
        if pulse is None:
            return advance(self._searches[search], walk, turn)
        return self._pulses[pulse].during(_take_steps, self._searches[search], walk, turn)

    def submit(self, lane: int, search: int, walk: Walk, turn: Turn, /) -> None:
        """Start one slice of a walk, on the search of this number."""
        is_direct = walk.steps >= self._careful_until[lane] and self._losses < _MOST_DIRECT_LOSSES
        self._started_at[lane] = walk.steps
        if is_direct or self.size > 1:
            self._workers.submit(lane, lane if is_direct else None, search, walk, turn)
        else:  # Only this process can tell a fault from the lack of its threads.
            self._done_here.append((lane, self._advance(None, search, walk, turn)))

    def finished(self, seconds: float) -> Iterator[tuple[int, Walk | WorkerLost]]:
        """Wait up to so long, and yield the lanes whose slices have ended."""
        ended, self._done_here = self._done_here or list(self._workers.finished(seconds)), []
        overdue = (lane for lane, pulse in enumerate(self._pulses) if pulse.is_overdue)
        ended += [(lane, WorkerLost()) for lane in overdue if self._workers.abandon(lane)]
        for lane, walk in ended:
            if isinstance(walk, WorkerLost):
                beyond = self._started_at[lane] + self._pulses[lane].calls + 1
                self._careful_until[lane] = max(self._careful_until[lane], beyond)
                self._pulses[lane].reset()
                self._losses += 1
            yield lane, walk


def calls_functions(search: SearchTask) -> bool:
    """Whether the search runs a user's Python function."""
    return any(isinstance(subject, FunctionSubject) for subject in search.aim.subjects)


def _advance_remotely(searches: Sequence[SearchTask], number: int, walk: Walk, turn: Turn) -> Walk:
    search = searches[number]
    work = partial(_take_steps, search, walk, turn, _CLUSTER_SLICE)
    try:
        return directly(work) if calls_functions(search) else work()
    finally:
        for subject in search.aim.subjects:
            subject.close()


def open_pool(
    searches: Sequence[SearchTask], jobs: int | None, cluster: str | None
) -> LocalWorkers | Cluster[Walk]:
    """Return the workers, which the caller must close."""
    if cluster is None:
        return LocalWorkers(searches, jobs or 1)
    silence = _CLUSTER_SILENCE + 2 * overrun(searches[0]) + (searches[0].seconds or 0)
    with pickled_by_value():
        return Cluster(partial(_advance_remotely, searches), cluster, jobs, silence)


def run_walks(
    searches: Sequence[SearchTask],
    walks: list[Walk],
    pool: LocalWorkers | Cluster[Walk],
    deadline: float,
    watch: Callable[[], None],
) -> None:
    """Advance the walks in turn until one ends or all are over, keeping `walks` up to date.

    The walks are dealt out to the searches like cards.
    """
    idle, running, losses = deque(range(len(walks))), set[int](), [0] * len(walks)

    def collect(seconds: float) -> None:
        for lane, walk in pool.finished(seconds):
            running.discard(lane)
            if isinstance(walk, WorkerLost):
                losses[lane] += 1
                idle.appendleft(lane)
            else:
                walks[lane], losses[lane] = walk, 0
                idle.append(lane)

    try:
        while (left := deadline - time.monotonic()) > -2 * overrun(searches[0]) - _LAST_SLICES:
            # With a budget, the others catch up: the earliest find wins, however fast the workers.
            ended = [walk for walk in walks if walk.ended]
            if any(
                walk.budget == math.inf or (walk.best and walk.best.trial.is_hang) for walk in ended
            ):
                return
            last = min((walk.steps for walk in ended), default=math.inf)
            while idle and len(running) < pool.size:
                lane = idle.popleft()
                # A slice that was lost is made up even at the end, as it may hold a crash.
                seconds = max(left, _LAST_SLICES if losses[lane] else 0)
                if seconds > 0 and not walks[lane].is_over and walks[lane].steps < last:
                    pool.submit(lane, lane % len(searches), walks[lane], Turn(seconds, last))
                    running.add(lane)
            if not running:
                return
            collect(_LOCAL_SLICE)
            if max(losses) > _MOST_LOSSES:
                raise LimitError(f"a worker was lost {max(losses)} times in a row")
            watch()
    except KeyboardInterrupt:
        until = time.monotonic() + _LAST_SLICES
        with contextlib.suppress(LimitError):
            while running and (left := until - time.monotonic()) > 0:
                collect(left)
        raise
