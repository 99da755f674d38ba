"""Whether an algorithm looks ahead: at jobs that have not come, or at a length that is not known.

The algorithm is an ordinary function of the whole instance. It is run on a second instance that it
may not tell from the first up to some moment, and the two runs must agree that far. For a
randomised algorithm, the two distributions must.
"""

import math
import zlib
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain, islice, zip_longest
from random import Random
from typing import Any, NamedTuple

from schedverify.claims.algorithm import Algorithm, AnyRun
from schedverify.claims.ties import Ties, every_tie_break
from schedverify.core.catalogue import problem_of
from schedverify.core.instance import Instance, counted
from schedverify.core.judging import FORMAT, accepted, shown
from schedverify.core.schedule import Choice, Schedule, Violation
from schedverify.core.validation import Document
from schedverify.errors import InputError, LimitError, ParameterError
from schedverify.exact.numbers import Number, divide, read_number, to_json
from schedverify.functions.serving import SubjectError
from schedverify.solvers.optimum import optimum
from schedverify.trials.other_futures import Change, other_futures

# The second instances a trial: in a guided hunt, and in a claim's search or an enumeration.
GUIDED, SEARCHING = 1 / 4, 2
_MOST_TIE_BREAKS = 200
NO_PAIR = "no two instances that look alike were compared, so no peek could show"


class Beginning(NamedTuple):
    """With this `probability`, a run has this `schedule` `until` a time, or a number of jobs."""

    probability: Number
    schedule: Schedule
    until: Number


class Peek(NamedTuple):
    """Two runs that part too early.

    Attributes:
        rule: `online` or `non-clairvoyant`.
        first: The run on the first instance.
        other: The run on the second instance.
        until: The time before which the instances look alike, or else the number of jobs.
        is_timed: Whether `until` is a time.
        beginnings: For each run, a beginning that is likelier in it than in the other.
    """

    rule: str
    first: AnyRun
    other: AnyRun
    until: Number
    is_timed: bool
    beginnings: tuple[Beginning, Beginning]

    @property
    def violation(self) -> Violation:
        """The fault, in words."""
        if not self.is_timed:
            alike = f"agree on the first {counted(int(self.until), 'job')}, but the placements"
        elif self.rule == "online":
            alike = f"release the same jobs before time {self.until}, but the runs up to then"
        else:
            moment = "a changed job ends" if self.first.draws else f"time {self.until}"
            alike = f"differ only in what is not known until {moment}, but the runs up to then"
        odds = " in distribution" * bool(self.first.draws)
        return Violation(self.rule, f"the two instances {alike} differ{odds}")

    def to_json(self) -> Document:
        """Return the second instance, its run, how far the two must agree, and how they begin."""
        beginnings = [
            {"probability": str(odds), "until": to_json(until), "schedule": cut.to_json()}
            for odds, cut, until in self.beginnings
        ]
        return self._second() | {"beginnings": beginnings}

    def _second(self) -> Document:
        until = {"until_time" if self.is_timed else "until_job": to_json(self.until)}
        return {"rule": self.rule, **until, **_stated(self.other)}

    def certificate(self, algorithm: str | None) -> Document | None:
        """Return the document for `verify`. The checker knows no moments of a user's problem."""
        if not problem_of(self.first.instance).is_built_in:
            return None
        label = {"algorithm": algorithm} if algorithm else {}
        return accepted({"format": FORMAT, **label, **_stated(self.first), "peek": self._second()})


def _stated(run: AnyRun) -> Document:
    return {"instance": run.instance.to_json(), **shown(run.instance, run.draws or run.schedule)}


@dataclass(frozen=True)
class PeekTest:
    """Compares an algorithm's runs on instances that a claim `admits`, where it `applies`."""

    algorithm: Algorithm
    admits: Callable[[Instance], bool]
    applies: Callable[[AnyRun], bool] | None = None

    def on(
        self, run: AnyRun, ties: Ties, effort: float, also: Sequence[Instance] = ()
    ) -> tuple[Peek | None, int]:
        """Return a run that parts from this one too early, if any, and how many were compared.

        It makes up at most `effort` second instances. Below 1, that is the share of runs with one.
        """
        choice = zlib.crc32(repr(run.instance.fields()).encode())
        if effort < 1 and choice % 256 >= effort * 256:
            return None, 0
        futures, pairs = self.futures(run), 0
        if len(futures) > effort:
            futures = Random(choice).sample(futures, math.ceil(effort))
        told = self._told(run.instance)
        for second in chain(also, _changed(run.instance, futures)):
            if self._told(second) != told:
                continue
            if other := self._run(second, Ties(None if ties.fixed else ties.picks)):
                pairs += 1
                if (peek := self._parted(run, other)) and not self._may_agree(run, second, ties):
                    peek = self._parted(run, self._run(second, Ties()) or other) or peek
                    return peek._replace(first=replace(run, details=None)), pairs
        return None, pairs

    def futures(self, run: AnyRun) -> list[Change]:
        """Return the changes that make a second instance. Refuse a problem with no such meaning."""
        instance, fields = run.instance, run.instance.fields()
        if "edges" in fields:
            raise ParameterError(f"{instance.problem} has edges, and no jobs that come online")
        if is_list := self._is_list(run):
            _require_places(run)
        hides = self.algorithm.non_clairvoyant
        if hides and (isinstance(run.schedule, Choice) or list in map(type, fields.get("p", [[]]))):
            raise ParameterError(
                f"non-clairvoyance needs a schedule, and one length a job; {instance.problem} has "
                "none here"
            )
        return list(other_futures(instance.tasks, is_list, fields.get("r", ()), hides))

    def among(self, instances: Iterable[Instance]) -> tuple[Instance, Instance] | None:
        """Return two of these instances on which the runs part too early, if there are any.

        A hypothesis may rule out each second instance that `on` makes up. This misses no pair, as
        it compares all runs that have a past in common.
        """
        longest: dict[Hashable, tuple[float | Number, AnyRun]] = {}
        is_partial, is_random = self.algorithm.is_told_optimum, False
        for run in (self._run(one, Ties()) for one in instances):
            if run is None:
                is_partial = True
                continue
            is_random |= bool(run.draws)
            told = self._told(run.instance)
            for past, lasts in self._pasts(run):
                until, other = longest.setdefault((told, past), (lasts, run))
                is_suspect = other is not run and self._parted(run, other)
                if is_suspect and not self._may_agree(run, other.instance, Ties(())):
                    return run.instance, other.instance
                if lasts > until:
                    longest[told, past] = lasts, run
        if is_partial and is_random and self.algorithm.non_clairvoyant:
            raise LimitError("under a hypothesis, a randomised rule's clairvoyance may go unseen")
        return None

    def _pasts(self, run: AnyRun) -> Iterator[tuple[Hashable, float | Number]]:
        """Yield what is known after each arrival or end, with the time of the next."""
        shared = run.instance.to_json()
        jobs, hides = shared.pop("jobs"), self.algorithm.non_clairvoyant
        if self._is_list(run):
            yield from ((repr((shared, jobs[: last + 1])), 0) for last in range(len(jobs)))
            if not hides:
                return
        releases = list(map(_release, jobs))
        for _, schedule in run.draws if hides and run.draws else [(1, run.schedule)]:
            ends = {piece.task: piece.end for piece in sorted(schedule.pieces) if hides}
            moments = sorted({*releases, *ends.values()})
            for now, following in zip(moments, [*moments[1:], math.inf], strict=False):
                known = {
                    place: job | {"time": None} if ends.get(place, 0) > now else job
                    for place, job in enumerate(jobs)
                    if releases[place] <= now
                }
                yield repr((shared, now, known)), following

    def _is_list(self, run: AnyRun) -> bool:
        is_timed = not isinstance(run.schedule, Choice) and "r" in run.instance.fields()
        return self.algorithm.online and not is_timed

    def _told(self, instance: Instance) -> object:
        """Return the optimum, where the algorithm is told that in advance."""
        try:
            return self.algorithm.is_told_optimum and optimum(instance).cost
        except (InputError, LimitError):
            return object()

    def _run(self, instance: Instance, ties: Ties) -> AnyRun | None:
        """Return the run, unless the instance is outside the claim or has no feasible run."""
        try:
            run = self.algorithm.run(instance, ties) if self.admits(instance) else None
        except (InputError, LimitError, SubjectError):
            return None
        if run is None or run.violations(self.algorithm.speed):
            return None
        if self.applies and not self.applies(run):
            return None
        return run if run.details is None else replace(run, details=None)  # They may not pickle.

    def _may_agree(self, run: AnyRun, second: Instance, ties: Ties) -> bool:
        """Whether other tie-breaks might make the runs agree: their order may be the future's."""
        if ties.fixed:
            return False
        others = list(islice(every_tie_break(partial(self._run, second)), _MOST_TIE_BREAKS))
        agrees = (other is None or not self._parted(run, other) for other in others)
        return len(others) == _MOST_TIE_BREAKS or any(agrees)

    def _parted(self, run: AnyRun, other: AnyRun) -> Peek | None:
        """Compare two runs for as long as their instances look alike."""
        document, hides = run.instance.to_json(), self.algorithm.non_clairvoyant
        others = other.instance.to_json()["jobs"]
        pairs: list[Any] = list(zip_longest(document["jobs"], others, fillvalue={}))
        are_alike = _are_places_alike(run.instance, document)
        if self._is_list(run):
            count = next((job for job, (a, b) in enumerate(pairs) if a != b), len(pairs))
            placed = partial(_placed, are_alike, "pmtn" in run.instance.problem)
            if found := _beginnings(run, other, lambda _: count, placed, _first_jobs):
                return Peek("online", run, other, count, False, found)
            if not hides:
                return None
        # The lengths that may stay hidden until the shorter is done, and the first other news.
        lengths: dict[int, Number] = {}
        news: Any = math.inf
        for job, (a, b) in ((job, pair) for job, pair in enumerate(pairs) if pair[0] != pair[1]):
            is_hidden = hides and a and b and a | {"time": 0} == b | {"time": 0}
            if is_hidden and (least := min(read_number(x["time"], "time") for x in (a, b))):
                lengths[job] = least
            else:
                news = min(news, *(_release(one) for one in (a, b) if one))
        speeds = getattr(run.instance, "speeds", ())

        def moment(schedule: Schedule) -> Any:
            return min([news, *(_when_done(schedule, speeds, *each) for each in lengths.items())])

        if not (found := _beginnings(run, other, moment, partial(_stretches, are_alike), _cut)):
            return None
        until = found[0].until
        if run.draws or other.draws:
            until = max(moment(one) for each in (run, other) for _, _, one in each.outcomes)
        return Peek("non-clairvoyant" if lengths else "online", run, other, until, True, found)


def _changed(instance: Instance, changes: Iterable[Change]) -> Iterator[Instance]:
    document = instance.to_json()
    for change in changes:
        with suppress(InputError):  # It may make no instance, as where every time must be 1.
            if (jobs := change(document["jobs"])) != document["jobs"]:
                yield problem_of(instance).read(document | {"jobs": jobs})


def _beginnings(
    run: AnyRun,
    other: AnyRun,
    moment: Callable[[Schedule], Number],
    view: Callable[[Number, Schedule], Hashable],
    cut: Callable[[Any, Schedule], Schedule],
) -> tuple[Beginning, Beginning] | None:
    """Return for each run a beginning that it favours, unless both have the same distribution."""
    odds: tuple[Any, Any] = Counter(), Counter()
    examples: tuple[dict[Hashable, Schedule], ...] = {}, {}
    for side, each in enumerate((run, other)):
        for probability, schedule in each.draws or [(1, each.schedule)]:
            examples[side][seen := view(moment(schedule), schedule)] = schedule
            odds[side][seen] += probability
    if odds[0] == odds[1]:
        return None

    def favoured(side: int) -> Beginning:
        [(seen, _)] = (odds[side] - odds[1 - side]).most_common(1)
        until = moment(examples[side][seen])
        until = until if run.draws else min(until, moment(run.schedule), moment(other.schedule))
        return Beginning(odds[side][seen], cut(until, examples[side][seen]), until)

    return favoured(0), favoured(1)


def _cut(moment: Number, schedule: Schedule) -> Schedule:
    begun = (piece for piece in schedule.pieces if piece.start < moment)
    return replace(schedule, pieces=tuple(p._replace(end=min(p.end, moment)) for p in begun))


def _first_jobs(count: int, schedule: Schedule) -> Schedule:
    def kept(value: Any) -> Any:
        is_flat = tuple not in map(type, value)
        return tuple(job for job in value if job < count) if is_flat else tuple(map(kept, value))

    if not isinstance(schedule, Choice):
        return replace(schedule, pieces=tuple(p for p in schedule.pieces if p.task < count))
    is_by_job = schedule.key == "assignment"
    return replace(schedule, value=schedule.value[:count] if is_by_job else kept(schedule.value))


def _release(job: Document) -> Number:
    return read_number(job.get("release", 0), "release")


def _when_done(schedule: Schedule, speeds: Sequence[Number], job: int, work: Number) -> Number:
    """Return the time at which a job has had so much work."""
    for piece in sorted(piece for piece in schedule.pieces if piece.task == job):
        pace = schedule.speed * piece.rate * (speeds[piece.machine or 0] if speeds else 1)
        if work <= (done := (piece.end - piece.start) * pace):
            return piece.start + divide(work, pace)
        work -= done
    return 0


def _require_places(run: AnyRun) -> None:
    """A list of jobs is online only where each job has a place to choose."""
    instance, schedule = run.instance, run.schedule
    if isinstance(schedule, Choice):
        has_places = schedule.key in ("groups", "batches", "assignment", "subset")
    else:
        is_shop = "|" in instance.problem and instance.problem[0] in "FOJ"
        has_places = getattr(instance, "machines", 1) > 1 and not is_shop
        has_places &= all(piece.machine is not None for piece in schedule.pieces)
    if not has_places:
        raise ParameterError(
            f"without releases, online means that each job is placed on a machine or in a bin for "
            f"good, and {instance.problem} has no such choice here; add r to the problem"
        )


def _are_places_alike(instance: Instance, document: Document) -> bool:
    """Whether the places differ only by their numbers, which an algorithm may then change."""
    if not problem_of(instance).is_built_in:
        return "m" not in instance.fields()
    has_rows = any(isinstance(job.get("time"), list) for job in document["jobs"])
    return not (has_rows or {"speeds", "ready"} & document.keys())


def _placed(are_alike: bool, may_cut: bool, count: Number, schedule: Schedule) -> Hashable:
    """Return the first jobs on each machine or in each bin, and when those run that migrate."""
    seats: list[tuple[Any, ...]]
    if not isinstance(schedule, Choice):
        stretches = _stretches(False, math.inf, schedule)
        seats = [(machine, job) for job, machine, *_ in stretches]
        if may_cut:
            machines = Counter(job for _, job in set(seats))
            seats += ((at, job, *rest) for job, at, *rest in stretches if machines[job] > 1)
    elif schedule.key == "assignment":
        seats = [(place, job) for job, place in enumerate(schedule.value)]
    else:
        listed = [schedule.value] if schedule.key == "subset" else schedule.value
        seats = [(place, job) for place, group in enumerate(listed) for job in group]
    groups: dict[object, list[Any]] = {}
    for place, *seat in sorted({seat for seat in seats if seat[1] < count}):
        groups.setdefault(place, []).append(tuple(seat))
    held = {place: tuple(jobs) for place, jobs in groups.items()}
    return tuple(sorted(held.values() if are_alike else held.items()))


def _stretches(are_alike: bool, moment: Any, schedule: Schedule) -> tuple[Any, ...]:
    """Return (job, machine, rate, start, end) of all work before a moment, however it was cut."""
    stretches: list[tuple[Any, ...]] = []
    for *what, start, end in sorted(
        (p.task, 0 if are_alike else p.machine or 0, p.rate, p.start, min(p.end, moment))
        for p in schedule.pieces
        if p.start < min(p.end, moment)
    ):
        if stretches and stretches[-1][:3] == tuple(what) and stretches[-1][4] == start:
            start = stretches.pop()[3]
        stretches.append((*what, start, end))
    return tuple(stretches)
