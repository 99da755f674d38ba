"""Hunts by name: on a user's algorithm or ours, on a claim, or on the gap of a bound."""

import json
from collections.abc import Callable, Iterable, Mapping
from contextlib import ExitStack, nullcontext, suppress
from dataclasses import fields, replace
from itertools import chain
from typing import Any, cast

from schedverify.claims.algorithm import Algorithm, Conditions
from schedverify.claims.claim import Claim, Verdict, algorithms_in
from schedverify.claims.reductions import claim_on
from schedverify.commands.resolve import AnySubject, is_our_name, opened, problem_in
from schedverify.core.problem import Problem
from schedverify.core.ratio_claim import RatioClaim
from schedverify.core.space import Space
from schedverify.core.validation import suggestion
from schedverify.errors import InputError, LimitError
from schedverify.exact.numbers import brief
from schedverify.formats.text import FilePath
from schedverify.functions.settings import Settings
from schedverify.functions.subjects import Subject
from schedverify.papers import catalogue
from schedverify.search.guided.hunt_result import HuntResult
from schedverify.search.guided.hunting import Plan, hunt_spaces
from schedverify.search.sweeps import Over, Point, Sweep, sweep, sweepable
from schedverify.trials.aims import Aim, AnyOf, GapAim, RatioAim
from schedverify.trials.in_papers import aims_of
from schedverify.trials.reference import Rival, Witnessed, quick_optimum

RUN_SECONDS = 5
ASSERTED_TRIALS = 2000


def hunt_over(
    over: Over,
    algorithm: AnySubject | None,
    space: Space | Problem | str | Callable[[Point], Space] | None = None,
    **options: Any,
) -> Sweep[HuntResult]:
    """Hunt at each point of a sweep, with the whole budget and past any counterexample."""
    if options.get("save") or options.get("resume"):
        raise InputError("a saved hunt has one size and one value of each parameter")
    show = options.get("progress") or (lambda _: None)
    if not (callable(space) or isinstance(space, Space)):
        problem, is_online = problem_in(space)
        options["online"] = options.get("online") or is_online
        claim = options.get("claim") and catalogue.find_claim(options["claim"])
        with nullcontext() if algorithm is None else opened(algorithm, problem) as subject:
            space = default_space(subject, claim, problem)

    def row(point: Point) -> Any:
        own: dict[str, Any] = {"settings": point.settings(options.get("settings"))}
        own |= {"keep_going": True, "progress": lambda text: show(f"{point}: {text}")}
        sized = point.space(space) if isinstance(space, Space) else space(point)
        return hunt(algorithm, sized, **options | own)

    return sweep(over, row)


@sweepable(hunt_over)
def hunt(
    algorithm: AnySubject | None,
    space: Space | Problem | str | None = None,
    *,
    ratio: object = None,
    plus: object = None,
    against: AnySubject | None = None,
    claim: str | Claim | None = None,
    gap: bool | AnySubject = False,
    settings: Mapping[str, object] | None = None,
    speed: object = None,
    online: bool = False,
    non_clairvoyant: bool = False,
    seconds: float | None = None,
    trials: int | None = None,
    seed: int = 0,
    zeros: bool = False,
    keep_going: bool = False,
    engine: str = "guided",
    jobs: int | None = None,
    cluster: str | None = None,
    save: FilePath | None = None,
    resume: FilePath | None = None,
    run_seconds: float = RUN_SECONDS,
    progress: Callable[[str], None] | None = None,
) -> HuntResult:
    """Search for the instance on which an algorithm does worst.

    Raises `LimitError` if no trial applied. With `over`, such as `{"machines": range(2, 6)}`,
    `{"tasks": [4, 8]}` or `{"k": [0, 2]}`, the result has `rows` and a guessed `formula`.

    Args:
        algorithm: A function, `"file.py:function"` or the name of one of ours. With a `claim`, or
            the `gap` of your own bound, it may be None.
        space: The instances to search, or a problem for its default space. A claim is tried on
            several numbers of machines, where that is left open.
        ratio: The claimed ratio: a number, or a formula in `m`, `n` and the settings.
        plus: The claim's additive term.
        against: Another algorithm, or a function that gives a bound, in place of the optimum.
        claim: A paper's claim to aim at.
        gap: Aim at the optimum over the algorithm's own bound, over the bound of this name, or
            over the number that this function gives.
        settings: The values of parameters, by name.
        speed: The speed of the algorithm's machines. The optimum's have speed 1.
        online: Whether the algorithm may not look at jobs that have not come.
        non_clairvoyant: Whether it may not look at the length of a job that has not ended.
        seconds: How long to search: 10, unless `trials` is given.
        trials: How many instances to try. The result then repeats.
        seed: The seed of the search.
        zeros: Whether times and weights may be 0.
        keep_going: Whether to look for worse counterexamples after the first.
        engine: `"guided"`, or `"crosshair"` to solve for rare branches first.
        jobs: The number of processes.
        cluster: The address of a Dask scheduler, whose workers do the search.
        save: A file in which to keep the best instances.
        resume: A saved file to go on from.
        run_seconds: How long a user's algorithm may take on one instance.
        progress: Called with a line of text now and then.
    """
    arguments = locals()
    stated = None if claim is None else catalogue.find_claim(claim)
    problem, is_online = problem_in(space)
    conditions = Conditions(settings or {}, speed, online or is_online, non_clairvoyant)
    shared = Settings(conditions)
    if sum(part not in (None, False) for part in (against, claim, gap)) > 1:
        raise InputError("a hunt aims at one of a claim, a gap and another algorithm")
    is_own_bound = gap not in (True, False) and not is_our_name(gap)
    if is_own_bound and algorithm is not None:
        raise InputError("the gap of your bound needs no algorithm; to compare them, use --against")
    if gap and (speed is not None or online or non_clairvoyant):
        raise InputError("a gap is that of a bound, which has no speed and is never online")
    with ExitStack() as stack:
        subject = other = None
        if algorithm is not None:
            subject = stack.enter_context(opened(algorithm, problem, run_seconds))
            problem = subject.problem
        if (compared := gap if is_own_bound else against) is not None:
            other = stack.enter_context(opened(cast("AnySubject", compared), problem, run_seconds))
        if not isinstance(space, Space):
            space = default_space(subject or (other if is_own_bound else None), stated, problem)
        space, other = shared.space(space), shared.rival(other)
        claimed = shared.claim(RatioClaim.read(ratio, plus))
        if stated is not None:
            aim = _claim_aim(stated, subject, space.problem, claimed, shared)
        elif is_own_bound and other:
            shared.require_all_taken()
            aim = GapAim(None, Rival(other), claimed)
        elif subject is None:
            raise InputError("name an algorithm or a claim")
        else:
            aim = _algorithm_aim(shared.algorithm(subject), claimed, gap, other)
        words: list[object] = [stated and stated.id, subject and subject.name]
        words += [gap and f"gap={other.name if other else gap}"]
        words += [against is not None and other and f"against {other.name}"]
        words += [f"{name}={value}" for name, value in sorted(conditions.settings.items())]
        words += replace(conditions, settings={}).in_words()
        title = " ".join(str(word) for word in words if word)
        options = {option.name: arguments[option.name] for option in fields(Plan) if option.kw_only}
        plan = Plan(title, stated.id if stated else None, **options)
        result = hunt_spaces(aim, _spaces(space, claimed, stated), plan)
    sizes = "mn" if len(result.machines) > 1 else "n"
    if claimed and (claimed.varies or any(map(claimed.uses, sizes))):
        result = replace(result, formula=claimed.in_words(space.definition.maximise))
    every_setting = {**result.conditions.settings, **conditions.settings}
    return replace(result, conditions=replace(result.conditions, settings=every_setting))


def _spaces(space: Space, claimed: RatioClaim | None, claim: Claim | None) -> list[Space]:
    """Return the space, and for a claim the other numbers of machines that it leaves open."""
    others = [one for one in space.spaces_to_cover() if one.machines != space.machines]
    if claimed is None:
        return [space, *(others if claim else ())]
    claimed.on_space(space)
    spaces = [space]
    for other in others:
        with suppress(InputError):  # The formula has no value there, as 1/(m - 2) has none at 2.
            claimed.on_space(other)
            spaces.append(other)
    return spaces


def hunt_by_machines(
    algorithm: AnySubject | None, spaces: Iterable[Space], **options: Any
) -> Sweep[HuntResult]:
    """Hunt once for each number of machines. The result has `rows` and a guessed `formula`.

    Args:
        algorithm: As for `hunt`.
        spaces: One space for each number of machines.
        options: Those of `hunt`. Each row has the whole budget, and goes on past a counterexample,
            so that its ratio is the worst that was found.
    """
    listed = list(spaces)
    sizes = {one.machines for one in listed if isinstance(one, Space) and one.kind.has_machines}
    if len(sizes) < max(len(listed), 1):
        raise InputError("rows need a problem with machines, and a different number for each row")
    each = {space.machines: space.resized(machines=space.machines) for space in listed}
    return hunt_over({"machines": each}, algorithm, lambda at: each[at["machines"]], **options)


def assert_ratio(
    algorithm: AnySubject, ratio: object, space: Space | Problem | str | None = None, **options: Any
) -> HuntResult:
    """Fail a test with a small counterexample, if a hunt finds one.

    Args:
        algorithm: A function, `"file.py:function"` or the name of one of ours.
        ratio: The claimed ratio: a number, or a formula in `m` and `n`.
        space: The instances to search, or a problem for its default space.
        **options: Those of `hunt`. By default it counts trials and not seconds, so that the test
            repeats on any machine.
    """
    __tracebackhide__ = True
    if ratio is None or options.get("over"):
        raise InputError("assert_ratio needs a ratio, and takes no `over`; call it for each value")
    if "seconds" not in options:
        options.setdefault("trials", ASSERTED_TRIALS)
    result: HuntResult = hunt(algorithm, space, ratio=ratio, **options)
    if result.verdict == Verdict.REFUTED:
        headline = "the algorithm fails" if result.reason else f"the ratio {ratio} is refuted"
        lines = [f"{headline}: {result.finding}", *result.notes]
        shown = {"instance": result.instance, "schedule": result.schedule, "better": result.better}
        lines += [f"{key}: {json.dumps(part.to_json())}" for key, part in shown.items() if part]
        raise AssertionError("\n".join(lines))
    if result.interrupted:
        raise KeyboardInterrupt
    if result.verdict == Verdict.UNKNOWN:
        raise LimitError(f"{result.finding}\ninstance: {json.dumps(result.instance.to_json())}")
    return result


def default_space(
    algorithm: Algorithm | None, claim: Claim | None, problem: str | None = None
) -> Space:
    """Return the space in which the claim's own evidence is gathered, or else the algorithm's."""
    problem = algorithm.problem if algorithm else problem
    if claim is not None:
        claim = claim_on(claim, problem) if problem else claim
        of_algorithms = (Space.of(one.problem, one.family) for one in algorithms_in(claim.checks))
        for space in chain(claim.spaces, of_algorithms):
            if problem in (None, space.problem):
                return space
        raise _nothing_to_hunt(claim, problem)
    if algorithm is None:
        raise InputError("name an algorithm or a claim")
    return Space.of(algorithm.problem, algorithm.family)


def _algorithm_aim(
    algorithm: Algorithm, claimed: RatioClaim | None, gap: object, rival: Algorithm | None
) -> Aim:
    if not gap:
        source = Rival(rival) if rival else quick_optimum
        varies = claimed and claimed.varies
        return RatioAim(algorithm, claimed, source, "loss" if varies else "ratio")
    if isinstance(algorithm.function, Subject):
        raise InputError(
            "this gap needs one of our algorithms, which certify a bound; for your own bound, give "
            "--gap FILE.py:FUNCTION and no algorithm"
        )
    sources = {bound.name: bound for bound in catalogue.bounds(algorithm.problem)}
    if gap is not True and gap not in sources:
        raise InputError(
            f"{algorithm.problem} has no bound {brief(gap)}; {suggestion(gap, sources)}"
        )
    return GapAim(algorithm, Witnessed(algorithm.name, sources.get(str(gap))), claimed)


def _claim_aim(
    claim: Claim,
    algorithm: Algorithm | None,
    problem: str,
    claimed: RatioClaim | None,
    settings: Settings,
) -> Aim:
    default_space(None, claim, problem)
    if claim.conditions and (settings.left or len({space.where for space in claim.spaces}) > 1):
        raise InputError(f"{claim.id} sets its own parameters; `schedverify audit` tries each")
    aims = [aim for check in claim_on(claim, problem).checks for aim in aims_of(check, problem)]
    if claimed is not None:
        aims = [replace(aim, claim=claimed) for aim in aims if isinstance(aim, RatioAim | GapAim)]
        if not aims:
            raise InputError(f"{claim.id} states no ratio to the optimum, so it takes no other")
    if not aims:
        raise _nothing_to_hunt(claim, problem)
    names = list(dict.fromkeys(aim.algorithm.name for aim in aims if aim.algorithm))
    if algorithm is not None:
        if algorithm.name not in names or isinstance(algorithm.function, Subject):
            about = " and ".join(names) or "no algorithm"
            raise InputError(f"{claim.id} speaks of {about}, not of {algorithm.name}")
        aims = [aim for aim in aims if aim.algorithm and aim.algorithm.name == algorithm.name]
    aims = [replace(a, algorithm=a.algorithm and settings.algorithm(a.algorithm)) for a in aims]
    settings.require_all_taken()
    return aims[0] if len(aims) == 1 else AnyOf(None, aims)


def _nothing_to_hunt(claim: Claim, problem: str | None) -> InputError:
    where = f"instances of {problem}" if problem else "instances"
    return InputError(f"{claim.id} has nothing to try on {where}; `schedverify audit` decides it")
