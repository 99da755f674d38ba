"""`game`: the best ratio that an adversary can force on every online algorithm."""

from collections.abc import Callable, Mapping
from contextlib import closing
from typing import Any

from schedverify.checker.games import MAX_JOBS
from schedverify.core.space import Space
from schedverify.errors import InputError, Interrupted, LimitError
from schedverify.exact.numbers import read_count
from schedverify.exact.surds import quotient
from schedverify.formulas.ratios import read_ratio
from schedverify.games.adversary import Follower
from schedverify.games.minimax import Limits, Question
from schedverify.games.randomised import best_distribution
from schedverify.games.result import GameResult
from schedverify.games.rules import Numbers, job_words, rules_of
from schedverify.games.sharing import SharedSearch
from schedverify.games.stretching import search_for
from schedverify.isolation.alarms import OutOfTime, time_limit

DEFAULT_SECONDS = 600
DEFAULT_GIGABYTES = 4
_MOST_LISTED = 8
_FREE = 10**9
_STOPS = {OutOfTime: "the time ran out", MemoryError: "the memory ran out"}


def game(
    space: Space,
    *,
    sizes: Numbers | None = None,
    tasks: int | None = None,
    speeds: Numbers | None = None,
    capacity: object = None,
    known_optimum: int | None = None,
    randomised: bool = False,
    ratio: object = None,
    adversary: Callable[..., object] | str | None = None,
    settings: Mapping[str, object] | None = None,
    seconds: float = DEFAULT_SECONDS,
    memory: float = DEFAULT_GIGABYTES,
    jobs: int | None = None,
    cluster: str | None = None,
    progress: Callable[[str], None] = lambda _: None,
) -> GameResult:
    """Return the best ratio that an adversary can force on every online algorithm, with a proof.

    At Ctrl-C, the `KeyboardInterrupt` has the result so far as its `partial`.

    Args:
        space: The problem, its machines, and the most jobs. With a known optimum or a given
            adversary, their number is free unless the space gives it.
        sizes: The sizes that the adversary may send: a list, or text such as `"1..6"`.
        tasks: The most jobs, in place of the space's.
        speeds: The speed of each machine, for related machines.
        capacity: The size of a bin.
        known_optimum: For bin stretching: the jobs must fit machines of this size, and the ratio
            is taken against it.
        randomised: Play against randomised algorithms, by a distribution that is fixed beforehand.
        ratio: Only ask whether this ratio is forced: a number, or a formula in `m`.
        adversary: A function, or `"file.py:function"`, that returns the next size or None. By
            name, it takes the fields of the jobs so far, and `assignment`, `groups` or `loads`.
        settings: Further parameters of the adversary.
        seconds: The time limit, after which the verdict is `unknown` with the best ratio so far.
        memory: The limit on memory, in gigabytes, with the same effect.
        jobs: Share the search for a deterministic strategy among so many processes.
        cluster: Share it among the workers of the Dask scheduler at this address.
        progress: Called now and then with a line on the state of the search.
    """
    if not (isinstance(space, Space) and seconds > 0 and memory > 0):
        raise InputError("a game needs a Space, and positive limits on time and memory")
    if adversary is not None and randomised:
        raise InputError("a given adversary sees the replies, so it bounds no randomised algorithm")
    if settings and adversary is None:
        raise InputError("only a given adversary has parameters to set")
    known = None if known_optimum is None else read_count(known_optimum, "the known optimum", 1)
    workers = 0 if jobs is None else read_count(jobs, "jobs", 1)
    space = space if tasks is None else space.resized(tasks=tasks)
    tasks = None if space.leaves_open("tasks") and (known or adversary) else space.tasks
    if (tasks or 0) > MAX_JOBS:
        raise InputError(f"a game takes at most {MAX_JOBS} jobs, found {tasks}")
    rules = rules_of(space, sizes, known, speeds, capacity)
    listed = list(map(job_words, rules.jobs))
    listed[_MOST_LISTED:-1] = ["..."][: len(listed[_MOST_LISTED:-1])]
    words = f"{f'at most {tasks}' if tasks else 'any number of'} jobs of size {', '.join(listed)}"
    claimed = None if ratio is None else read_ratio(ratio, rules.machines or None)
    if claimed and claimed < 1 and rules.problem.maximise:  # As anywhere, 3/4 is then 4/3.
        claimed = quotient(1, claimed)
    result = GameResult(rules, str(getattr(adversary, "__name__", adversary or words)), claimed)
    status = "{:,} positions searched; forced so far: {}".format
    limits = Limits(seconds, memory, lambda n: progress(status(n, result.ratio or "no ratio")))
    try:
        # A search looks at the clock itself. The alarm is for a solver or a cost that does not.
        with time_limit(seconds + 1):
            if adversary is not None:
                rules.jobs = [] if sizes is None else rules.jobs
                _follow(result, Follower(adversary, settings or {}, rules), tasks, limits)
            elif randomised:
                _randomise(result, tasks, limits)
            elif cluster or workers > 1:
                with closing(SharedSearch(rules, tasks, workers, cluster)) as shared:
                    _search(result, shared, tasks, limits)
            else:
                _search(result, search_for(rules, tasks), tasks, limits)
    except (LimitError, OutOfTime, MemoryError, RecursionError) as error:
        result.stopped = _STOPS.get(type(error)) or str(error)
    except KeyboardInterrupt:
        result.stopped = "the search was interrupted"
        raise Interrupted(result) from None
    return result


def _search(result: GameResult, search: Any, tasks: int | None, limits: Limits) -> None:
    """Ask for more than is forced so far, with more and more jobs, until the answer is no."""
    claimed, rules = result.claimed, result.rules
    # Under a known optimum the jobs end by themselves.
    for most in [tasks or _FREE] if rules.known_optimum else range(1, (tasks or 0) + 1):
        while not isinstance(result.ratio, float) and not (claimed and result.ratio):
            question = Question(claimed or result.ratio or 0, not claimed, most)
            if not (strategy := search.strategy(rules.start, question, limits)):
                break
            result.accept_strategy(strategy, limits)
            if not question.is_met(result.ratio or 0):
                raise LimitError("the strategy that was found misses its ratio")


def _randomise(result: GameResult, tasks: int | None, limits: Limits) -> None:
    positions = None
    for most in range(1, (tasks or _FREE) + 1):
        before, (ratio, weights) = limits.positions, best_distribution(result.rules, most, limits)
        if ratio > (result.ratio or 0):
            result.accept_distribution(ratio, weights)
        # A program that is no larger than the last shows that no longer sequence may be sent.
        is_last = positions == limits.positions - before
        if is_last or (result.claimed and result.verdict == "proved"):
            return
        positions = limits.positions - before


def _follow(result: GameResult, follower: Follower, tasks: int | None, limits: Limits) -> None:
    question = Question(result.claimed or 0, False, tasks or MAX_JOBS)
    with closing(follower.subject):
        try:
            follower.explore(result.rules.first_play, 0, question, limits)
        except LimitError as error:  # One escape refutes, though a better one may be left unseen.
            result.stopped = str(error)
        result.escape = follower.confirmed_escape()
        if follower.least and not result.stopped:
            result.accept_strategy(follower.strategy(), limits, follower.least)
