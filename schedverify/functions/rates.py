"""Policies that share the machines among the jobs, and their exact simulation."""

import functools
from collections.abc import Callable, Mapping
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise
from typing import Any, TypeVar, cast

from schedverify.core.blame import located
from schedverify.core.catalogue import problem_of
from schedverify.core.schedule import Schedule, SharedPiece
from schedverify.errors import ParameterError
from schedverify.exact.numbers import Number, brief, divide, simplest
from schedverify.functions.answers import exact_number
from schedverify.functions.binder import Given, call
from schedverify.functions.loading import plain
from schedverify.functions.serving import SubjectError

Policy = TypeVar("Policy", bound=Callable[..., Any])

# While no job is released or ends, a policy is asked at most so often, and the time's denominator
# grows by at most so many bits. Steps that shrink for ever soon reach the second limit.
MAX_QUESTIONS = 20_000
MAX_BITS = 2000


def rates(policy: Policy) -> Policy:
    """Make an algorithm of a policy that says what share of a machine each job gets.

    It is for problems with `pmtn` on `1` and `P`. The policy is asked at each release, at each end,
    and when two jobs have come to the same amount of work done.

    Args:
        policy: It may take `alive`, the jobs that may run and have not ended; `done`, each job's
            work so far; `now`; and whatever else an algorithm may. It returns a dict from jobs to
            exact rates, each at most 1 and together at most m. With `(rates, duration)` it is
            asked again after that long at the latest.
    """

    @functools.wraps(policy)
    def algorithm(*arguments: object, **keywords: object) -> object:
        return policy(*arguments, **keywords)

    vars(algorithm)["call_with"] = functools.partial(_simulated, policy)
    return cast("Policy", algorithm)


def _simulated(policy: Callable[..., Any], given: Given) -> Schedule:
    if not problem_of(given.instance).solutions.shares_machines:
        raise ParameterError(
            f"{located(policy)} gives rates, which {given.instance.problem} does not have; they "
            "need pmtn on 1 or P, with no M, ready, slots, contiguous or objective of the loads"
        )
    if clash := given.named.keys() & {"alive", "done", "now"}:
        raise ParameterError(f"{min(clash)} is the state of the schedule, and cannot be set")
    return _Simulation(policy, given).run()


class _Simulation:
    def __init__(self, policy: Callable[..., Any], given: Given) -> None:
        self.policy, self.given = policy, given
        instance: Any = given.instance
        self.instance = instance
        self.now: Number = 0
        self.done: list[Number] = [0] * self.instance.tasks
        self.waiting = list(instance.topological_order)
        self.alive: list[int] = []
        self.ended: set[int] = set()
        self.pieces: list[SharedPiece] = []
        self.latest: dict[int, int] = {}  # By job, the place of its last piece.

    def run(self) -> Schedule:
        """Advance from one release or end to the next, until every job has ended."""
        while self._admit():
            later = [r for job in self.waiting if (r := self.instance.releases[job]) > self.now]
            if self.alive:
                self._run_until_an_end(min(later, default=None))
            else:
                self.now = min(later)
        return Schedule(tuple(self.pieces), self.given.speed)

    def _admit(self) -> bool:
        """Start the jobs that may run now, and return whether any job is left."""
        instance, still = self.instance, []
        for job in self.waiting:
            if instance.releases[job] > self.now or not self.ended.issuperset(instance.after[job]):
                still.append(job)
            elif instance.p[job]:
                self.alive.append(job)
            else:
                self.ended.add(job)
        self.waiting = still
        self.alive.sort()
        return bool(self.alive or still)

    def _run_until_an_end(self, release: Number | None) -> None:
        """Follow the policy until a job ends, or until the next release."""
        sizes, done, most_bits = self.instance.p, self.done, _bits(self.now) + MAX_BITS
        for _ in range(MAX_QUESTIONS):
            shares, duration = self._ask()
            paces = {job: shares.get(job, 0) * self.given.speed for job in self.alive}
            steps = [_over(sizes[job] - done[job], pace) for job, pace in paces.items() if pace]
            # The first two jobs to draw level are neighbours in this order.
            for behind, ahead in pairwise(sorted(paces, key=lambda job: (done[job], paces[job]))):
                if paces[behind] > paces[ahead]:
                    steps.append(_over(done[ahead] - done[behind], paces[behind] - paces[ahead]))
            steps += [] if release is None else [release - self.now]
            steps += [] if duration is None else [duration]
            if not steps:
                raise SubjectError("output", f"runs no job from time {self.now} on")
            self._advance(shares, min(steps))
            if finished := [job for job in shares if done[job] == sizes[job]]:
                self.ended.update(finished)
                self.alive = [job for job in self.alive if job not in self.ended]
            if finished or self.now == release:
                return
            if _bits(self.now) > most_bits:
                break
        raise ParameterError(
            f"{located(self.policy)} would be asked endlessly on {brief(self.instance.fields())}: "
            f"its steps shrink for ever, or are more than {MAX_QUESTIONS} with no release or end; "
            "let the jobs that take turns share the machine, or return longer durations"
        )

    def _advance(self, shares: Mapping[int, Number], step: Number) -> None:
        start, self.now = self.now, simplest(self.now + step)
        for job, rate in shares.items():
            self.done[job] = simplest(self.done[job] + step * (rate * self.given.speed))
            last = self.pieces[self.latest[job]] if job in self.latest else None
            if last and last.rate == rate and last.end == start:
                self.pieces[self.latest[job]] = last._replace(end=self.now)
            else:
                self.latest[job] = len(self.pieces)
                self.pieces.append(SharedPiece(job, start, self.now, rate=rate))

    def _ask(self) -> tuple[dict[int, Number], Number | None]:
        """Return the policy's positive rates, and its duration if it gives one."""
        state = {"alive": self.alive[:], "done": self.done[:], "now": self.now}
        answer = call(self.policy, replace(self.given, named={**self.given.named, **state}))
        shares, duration = answer if type(answer) is tuple and len(answer) == 2 else (answer, None)
        if not isinstance(shares, dict):
            raise ParameterError(
                f"{located(self.policy)} returns {brief(answer)}; return a dict from jobs to "
                "rates, or (rates, duration)"
            )
        if duration is not None and (duration := self._exact(duration)) <= 0:
            raise ParameterError(
                f"{located(self.policy)} would be asked endlessly, as it returns the duration "
                f"{duration} at time {self.now}"
            )
        shares = {plain(job): exact for job, rate in shares.items() if (exact := self._exact(rate))}
        alive = set(self.alive)
        faults = [f"job {job}, which is not alive" for job in shares if job not in alive]
        faults += [f"job {job} at the rate {x}" for job, x in shares.items() if not 0 < x <= 1]
        if (total := sum(shares.values())) > self.instance.machines:
            faults.append(f"jobs at rates that add up to {total}, more than m")
        if faults:
            raise SubjectError("output", f"runs {faults[0]}, at time {self.now}")
        return shares, duration

    def _exact(self, value: Any) -> Any:
        return value if type(value) in (int, Fraction) else exact_number(self.policy, value)


def _over(work: Number, pace: Number) -> Number:
    """Divide by multiplying, which a number that `worst` is tracing can do too."""
    return work * divide(1, pace)


def _bits(time: Number) -> int:
    return time.denominator.bit_length() if type(time) is Fraction else 0
