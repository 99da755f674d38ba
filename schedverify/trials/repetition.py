"""Running a user's code again: in fresh processes, in another order, and under other hash seeds."""

import dis
import pickle
import sys
import time
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from functools import partial
from itertools import cycle, islice
from random import Random
from typing import Any, NamedTuple

from schedverify.claims.algorithm import Algorithm, AnyRun, Run
from schedverify.claims.ties import Ties
from schedverify.core.catalogue import find_problem, problem_of
from schedverify.core.instance import Instance
from schedverify.core.schedule import Violation
from schedverify.errors import InputError, LimitError, TooManyBranchesError
from schedverify.functions.answers import PlainFunction
from schedverify.functions.loading import pickled_by_value
from schedverify.functions.serving import SubjectError, directly
from schedverify.functions.subjects import Subject
from schedverify.isolation.processes import LineProcess, decode, encode
from schedverify.trials.reference import Rival
from schedverify.trials.watch import State, Watch

_ROUNDS = 3
# A function is watched too, so it needs fewer runs than a command.
_RUNS_OF_A_FUNCTION = 40
_RUNS_OF_A_COMMAND = 1000
_RUNS_OF_ONE = 2
_SECONDS_A_ROUND = 1.0
_SEEDS_FOR_A_SUSPECT = 8
_START_SECONDS = 60.0
_SETS = {"BUILD_SET", "set", "frozenset"}
_SALTED = {"FORMAT_VALUE", "BUILD_STRING", "LOAD_BUILD_CLASS", "str", "repr", "chr", "object"}
_KEYWORDS = ("order", "priority", "groups", "assignment", "starts", "inf")
_SERVE = (
    "import pickle, sys, binascii; "
    "sys.path[:], work = pickle.loads(binascii.a2b_base64(input())); "
    f"from {__name__} import _serve; _serve(work)"
)
_USE_CHANCE = "take `chance` and draw from that, which gives the exact expectation"


class Observed(NamedTuple):
    """An instance and its tie-breaks, with the run that a search saw there if it kept one."""

    instance: Instance
    tie_breaks: tuple[int, ...] = ()
    run: AnyRun | None = None


def doubt_about(
    algorithm: Algorithm, observed: Sequence[Observed], *, for_all: bool, hash_seeds: int
) -> Violation | None:
    """Say why a user's answers are no function of the instance, if that is seen.

    Args:
        algorithm: The algorithm or bound. There is no doubt about one of ours.
        observed: Where to run it again. Whole schedules are compared.
        for_all: Whether the verdict is about instances beyond these. Then it is enough that the
            code reads the clock or keeps state; otherwise it must draw, or answer in two ways.
        hash_seeds: How many new interpreters to ask, each with another order of hashes.
    """
    if not (observed and is_users(algorithm)):
        return None
    subject = algorithm.function if isinstance(algorithm.function, Subject) else None
    function = _python_behind(algorithm)
    first = {place: _shown(one.run) for place, one in enumerate(observed) if one.run}
    if function:
        watched = partial(_watched, algorithm, function, observed)
        is_here = subject and subject.needs_this_process
        answers, found, draws = watched() if is_here else directly(watched)
        # A declared problem's cost is called on each answer, and so is watched too.
        name = algorithm.name + " (or the cost)" * bool(problem_of(observed[0].instance).table)
        if draws:
            return Violation("chance", f"{name} has no one cost: {draws}; {_USE_CHANCE}")
        if found and for_all:
            return Violation("repeat", f"{name} is not deterministic: {found}")
        if any(first.setdefault(place, one) != one for place, one in enumerate(answers)):
            return _two_answers(algorithm)
    runs = _RUNS_OF_A_FUNCTION if function else _RUNS_OF_A_COMMAND
    runs = runs if for_all else _RUNS_OF_ONE * len(observed)
    random = Random(0)
    for _ in range(_ROUNDS if for_all or not function else 1):
        if subject:
            subject.close()
        deadline = time.monotonic() + _SECONDS_A_ROUND
        places = random.sample(range(len(observed)), min(len(observed), runs))
        for place in islice(cycle(places), runs):
            if first.setdefault(place, answer := _answer(algorithm, observed[place])) != answer:
                return _two_answers(algorithm)
            if time.monotonic() > deadline:
                break
    if function and hash_seeds:
        is_suspect = for_all and _may_depend_on_hashes(function)
        hash_seeds = max(hash_seeds, _SEEDS_FOR_A_SUSPECT * is_suspect)
        theirs = _under_other_hashes(algorithm, [observed[place] for place in first], hash_seeds)
        if any(one != list(first.values()) for one in theirs) or (is_suspect and not theirs):
            verb = "depend" if theirs else "may depend"
            cause = f"its answers {verb} on the order of hashes, which differs by process"
            return Violation("repeat", f"{algorithm.name} is not deterministic: {cause}")
    return None


def is_users(algorithm: Algorithm) -> bool:
    """Whether an algorithm's code is not ours. An `Algorithm` object may hold anybody's."""
    module = getattr(_python_behind(algorithm), "__module__", None) or ""
    return isinstance(algorithm.function, Subject) or not module.startswith("schedverify.")


def _python_behind(algorithm: Algorithm) -> object:
    """Return the function that does an algorithm's work; None for a command."""
    function: object = algorithm.function
    while isinstance(function, PlainFunction | partial):
        function = function.func if isinstance(function, partial) else function.function
    return None if isinstance(function, Subject) else function


def _two_answers(algorithm: Algorithm) -> Violation:
    return Violation(
        "repeat",
        f"{algorithm.name} is not deterministic: it gave two answers for one instance, by chance "
        "or by what it was asked before",
    )


def _watched(
    algorithm: Algorithm, function: object, observed: Sequence[Observed]
) -> tuple[list[object], str | None, str | None]:
    """Return the answers, what the function depends on besides its instance, and how it draws."""
    watch, answers = Watch(function), []
    with watch.installed():
        for one in observed:
            answers.append(_answer(algorithm, one))
            watch.after_call()
    return answers, watch.found, watch.draws


def _shown(run: AnyRun) -> object:
    return [(str(odds), one.to_json()) for odds, one in run.draws or [(1, run.schedule)]]


def _answer(algorithm: Algorithm, one: Observed) -> object:
    """Return all that the algorithm gives: its schedules, a bound's value, or how it fails."""
    try:
        answer = Rival(algorithm).answer(one.instance, Ties(one.tie_breaks))
    except SubjectError as error:
        return error.rule
    except (InputError, TooManyBranchesError):
        return None
    return _shown(answer) if isinstance(answer, Run) else str(answer)


def _may_depend_on_hashes(function: object) -> bool:
    """Whether the code has sets, and strings or objects: their hashes differ by process."""
    state = State(function)
    steps = [step for code in state.codes for step in dis.get_instructions(code)]
    names = {step.argval for step in steps if step.opname.startswith("LOAD_G")}
    names |= {step.opname for step in steps}
    constants = [step.argval for step in steps if step.opname == "LOAD_CONST"]
    has_sets = state.has_sets or names & _SETS or any(type(c) is frozenset for c in constants)
    constants += [part for c in constants if isinstance(c, tuple | frozenset) for part in c]
    has_text = any(isinstance(c, str | bytes) and c not in _KEYWORDS for c in constants)
    return "id" in names or bool(has_sets and (state.has_salted or names & _SALTED or has_text))


def _under_other_hashes(algorithm: Algorithm, observed: list[Observed], seeds: int) -> list[Any]:
    """Return the answers of new interpreters. One in which the function cannot run gives none."""
    import cloudpickle

    documents = [(one.instance.to_json(), one.tie_breaks) for one in observed]
    answers = []
    with ExitStack() as stack, suppress(pickle.PicklingError, TypeError, ValueError, OSError):
        with pickled_by_value():
            work = cloudpickle.dumps((algorithm, find_problem(algorithm.problem), documents))
        children = []
        for seed in range(1, seeds + 1):
            words = ["env", f"PYTHONHASHSEED={seed}", sys.executable, "-c", _SERVE]
            children.append(LineProcess(words))
            stack.callback(children[-1].stop)
            children[-1].begin(encode((sys.path, work)))
        for child in children:
            with suppress(TimeoutError, EOFError):
                answers.append(decode(child.receive(_START_SECONDS)))
    return [one for one in answers if one and one.count("crash") < len(one)]


def _serve(work: bytes) -> None:
    answers = None
    with suppress(Exception, LimitError):
        algorithm, problem, documents = pickle.loads(work)
        observed = [Observed(problem.read(document), ties) for document, ties in documents]
        answers = directly(lambda: [_answer(algorithm, one) for one in observed])
    sys.stdout.buffer.write(encode(answers) + b"\n")
