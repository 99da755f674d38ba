"""One instance, one schedule: is it feasible, how good is it, and does every lemma hold?"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack
from operator import attrgetter

from schedverify.claims.algorithm import DEFAULT_NAME, Algorithm, AnyRun, Conditions, Run
from schedverify.claims.checks import Comparison, tightest
from schedverify.claims.ties import Ties
from schedverify.commands.bracket import Bracket, Outcome, Progress, silent
from schedverify.commands.check_result import CheckResult, ClaimOnRun, name_machines
from schedverify.commands.default_run import default_run
from schedverify.commands.resolve import AnySubject, as_instance, as_ties, opened
from schedverify.core.catalogue import problem_of
from schedverify.core.instance import Instance
from schedverify.core.judging import refutation, schedule_from_json
from schedverify.core.ratio_claim import Allowance, RatioClaim, ratio_of, read_formula
from schedverify.core.schedule import Violation
from schedverify.core.space import Space
from schedverify.core.validation import Document
from schedverify.errors import InputError, Interrupted, LimitError, NotApplicableError
from schedverify.exact.numbers import Number
from schedverify.exact.surds import decimal
from schedverify.functions.settings import Settings
from schedverify.papers import catalogue
from schedverify.search.drawing import samples
from schedverify.trials.aims import Aim, RatioAim
from schedverify.trials.confirmation import confirm, require_order_kept
from schedverify.trials.online import NO_PAIR
from schedverify.trials.reference import Rival
from schedverify.trials.repetition import is_users
from schedverify.trials.trial import Trial

DEFAULT_SECONDS = 60

_SOLVABLE_SECONDS = 5


def check(
    instance: Instance | Document,
    algorithm: AnySubject | None = None,
    *,
    schedule: object = None,
    ratio: object = None,
    plus: object = None,
    against: AnySubject | None = None,
    exact: bool = False,
    seconds: float = DEFAULT_SECONDS,
    settings: Mapping[str, object] | None = None,
    speed: object = None,
    online: bool = False,
    non_clairvoyant: bool = False,
    ties: Sequence[int] | None = None,
    machine_names: Sequence[str] = (),
    progress: Progress = silent,
) -> CheckResult:
    """Check a schedule, or run an algorithm and check that. With neither, check our best schedule.

    Args:
        instance: An instance, or its parsed JSON.
        algorithm: One of ours by name, your function, or `"file.py:function"`.
        schedule: Your own schedule, in any form that an algorithm may return.
        ratio: The claimed ratio: a number, or a formula in `m` and `n`.
        plus: The claim's additive term.
        against: Another algorithm, or a function that gives a bound, in place of the optimum.
        exact: Whether to find the optimum too.
        seconds: The time limit of `exact`.
        settings: The values of parameters, by name.
        speed: The speed of the algorithm's machines. The optimum's have speed 1.
        online: Whether the algorithm may not look at jobs that have not come.
        non_clairvoyant: Whether it may not look at the length of a job that has not ended.
        ties: The tie-breaks that a hunt or an audit reported.
        machine_names: Your names for the machines, for the result's messages and charts.
        progress: Called with a line of text at each stage.
    """
    instance, algorithm = as_instance(instance), None if algorithm == DEFAULT_NAME else algorithm
    online = online or getattr(instance, "online", False)
    shared = Settings(Conditions(settings or {}, speed, online, non_clairvoyant))
    if schedule is not None:
        if algorithm is not None:
            raise InputError("give either a schedule or an algorithm, not both")
        fast = read_formula(speed or 1, settings or {}, "the speed")
        algorithm = giving(Run(instance, schedule_from_json(instance, schedule, fast), None))
    with ExitStack() as stack:
        subject, rival = (
            None if one is None else stack.enter_context(opened(one, instance.problem))
            for one in (algorithm, against)
        )
        claim, rival = shared.claim(RatioClaim.read(ratio, plus)), shared.rival(rival)
        ratios = [] if claim is None or rival else [("ratio", claim.on(instance))]
        if (online or non_clairvoyant) and not (subject and subject.name):
            raise InputError("one schedule cannot show what was known; name the algorithm")
        if subject and not subject.name and (as_ties(ties).given or shared.left):
            raise InputError("a schedule takes no parameters and no tie-breaks")
        ours, witnesses = None, dict[str, Document]()
        if subject or shared.left or ties is not None or speed is not None:
            candidates = [subject] if subject else _taking(instance, shared.left)
        else:
            ours, run, witnesses = default_run(instance, progress)
            candidates = [giving(run, ours.name if ours else DEFAULT_NAME)]
        aims = (_aim(shared.algorithm(one), claim, rival) for one in candidates)
        aim, trial = _first_that_applies(aims, instance, ties, progress)
        result, judged = _of_trial(aim, trial, is_claimed=claim is not None), aim.algorithms[0]
        if not (result.feasible and trial.run):
            return name_machines(result, machine_names)
        bracket = Bracket(trial.run, result.algorithm or "a given schedule", progress)
        try:
            if judged.speed == 1:
                progress("evaluating the lemmas")
                ratios += _evaluate_claims(result, ours or judged, trial.run)
            bracket.draw_bounds(witnesses)
            if exact:
                try:
                    result.optimum = bracket.settle(seconds)
                except LimitError as error:
                    result.undecided.append(f"The optimum was not settled: {error}")
            for rule, claimed in ratios:
                _decide(result, bracket, rule, claimed)
            if result.violations:
                require_order_kept(aim, trial)
        except KeyboardInterrupt:
            result.undecided.append("Interrupted before every bound and claim was computed.")
            raise Interrupted(name_machines(_complete(result, bracket), machine_names)) from None
    return name_machines(_complete(result, bracket), machine_names)


def giving(run: AnyRun, name: str = "") -> Algorithm:
    """Return a run that is at hand as an algorithm, so that it is judged like any other.

    One without a name stands for the user's own schedule.
    """
    return Algorithm(name, run.instance.problem, "", lambda *_, **__: run, takes_speed=True)


def _aim(algorithm: Algorithm, ratio: RatioClaim | None, against: Algorithm | None) -> Aim:
    """A ratio to the optimum is left to the bounds, as the instance may be large."""
    return RatioAim(algorithm, ratio, Rival(against)) if against else Aim(algorithm)


def _taking(instance: Instance, settings: Mapping[str, object]) -> list[Algorithm]:
    """Return our algorithms that have these parameters, or else one that will say it has not."""
    ours = catalogue.preferred(instance)
    ours += [one for one in catalogue.algorithms(instance.problem) if one not in ours]
    if not ours:
        raise InputError(f"{instance.problem} has no algorithm to take parameters or tie-breaks")
    return [algorithm for algorithm in ours if algorithm.takes(settings)] or ours[:1]


def _first_that_applies(
    aims: Iterable[Aim], instance: Instance, ties: object, progress: Progress
) -> tuple[Aim, Trial]:
    refusal = None
    for aim in aims:
        progress(f"running {aim.algorithms[0].name}")
        try:
            return aim, aim.trial(instance, as_ties(ties), seconds=_SOLVABLE_SECONDS)
        except NotApplicableError as error:
            refusal = error
    raise refusal or InputError("no algorithm applies")


def _of_trial(aim: Aim, trial: Trial, is_claimed: bool) -> CheckResult:
    """Return the run's faults, the doubts about it, and its cost if that can be relied on."""
    judged, run, fault, doubt = aim.algorithms[0], trial.run, trial.fault, None
    result = CheckResult(trial.instance, judged.name or None, trial.schedule)
    result.conditions = Conditions.of(judged)
    if any(map(is_users, aim.algorithms)) and (trial.failed or is_claimed or trial.pairs):
        doubt = confirm(aim, trial, others=_like(trial.instance)).doubt
    if doubt:
        result.undecided.append(f"{doubt.rule}: {doubt.message}")
    elif fault and run and not trial.peek:
        result.violations += run.violations(judged.speed)
    elif fault:
        result.violations.append(fault)
        result.peek = trial.peek
        result.certificate = trial.peek and trial.peek.certificate(result.algorithm)
    elif run and not trial.pairs and aim.peek_test and aim.peek_test.futures(run):
        result.undecided.append(f"online: {NO_PAIR}")
    if run and not doubt and (trial.peek or not fault):
        result.facts, result.outcomes = run.facts, run.outcomes if run.draws else ()
        result.notes += [*run.notes, *filter(None, [run.schedule.note])]
        result.feasible, result.cost = True, run.cost
        if trial.reference:
            _record_against(result, trial, aim.algorithms[-1].name, trial.reference.value)
    return result


def _like(instance: Instance) -> Iterator[Instance]:
    """Yield small instances of the same problem, in each of its families."""
    for family in problem_of(instance).families:
        yield from samples(Space.of(instance.problem, family))


def _record_against(result: CheckResult, trial: Trial, name: str, value: Number) -> None:
    result.against, result.facts = (name, value), {**result.facts, name: str(value)}
    if found := trial.comparison:
        found = found._replace(
            where=f"{found.where} against what {trial.claimed} times {name} gives"
        )
        result.claims.append(ClaimOnRun("ratio", "violated" if trial.failed else "holds", found))
        result.violations += [Violation("ratio", str(found))] * trial.failed


def _evaluate_claims(
    result: CheckResult, algorithm: Algorithm, run: AnyRun
) -> list[tuple[str, Allowance]]:
    """Record each lemma that applies to the run, and return the ratios claimed for it."""
    ratios, is_ours = [], algorithm.summary and not is_users(algorithm)
    for claim in catalogue.claims(algorithm.problem) if is_ours else ():
        checks = [
            check
            for check in claim.checks
            if any(_covers(one, algorithm) for one in check.algorithms)
            and not check.against
            and (check.applies is None or check.applies(run))
        ]
        ratios += [(claim.id, c.claimed.on(run.instance)) for c in checks if c.claimed]
        try:
            found = tightest(
                one for c in checks for one in c.comparisons(run.instance, run, Ties())
            )
        except LimitError as error:
            result.undecided.append(f"{claim.id}: {error}")
            continue
        if found is not None:
            result.claims.append(
                ClaimOnRun(claim.id, "holds" if found.holds else "violated", found)
            )
            if not found.holds:
                result.violations.append(Violation(claim.id, str(found)))
    return ratios


def _covers(claimed: Algorithm, judged: Algorithm) -> bool:
    """Whether a claim about one algorithm is about the other. It may leave settings open."""
    key = attrgetter("function", "name", "problem", "speed")
    return key(claimed) == key(judged) and set(claimed.settings) <= set(judged.settings)


def _decide(result: CheckResult, bracket: Bracket, rule: str, claimed: Allowance) -> None:
    outcome, run = bracket.decide(claimed), bracket.run
    if claimed.ratio != 1 and outcome != "undecided":
        outcome = _with_a_sign(bracket, claimed, outcome)
    against = f"the {'upper' if claimed.maximise else 'lower'} bound"
    value = bracket.best.value if bracket.best else None
    if outcome == "violated" and bracket.better is not None and bracket.better_cost is not None:
        against, value = "a better schedule's cost", bracket.better_cost
        seen = ratio_of(run.cost, value, claimed.maximise)
        factor = f", a ratio of {decimal(seen)}" if seen else ""
        costs = "reaches" if claimed.maximise else "costs"
        message = (
            f"the schedule {costs} {run.cost}{' in expectation' * bool(run.draws)} and another "
            f"{costs} {value}{factor}; the claim is {claimed}"
        )
        result.violations.append(Violation(rule, message))
        result.certificate = result.certificate or refutation(
            run.instance,
            run.draws or run.schedule,
            bracket.better,
            claimed,
            algorithm=result.algorithm,
            claim=None if rule == "ratio" else rule,
        )
    elif outcome == "undecided":
        weak = "there is no bound" if value is None else "the bound is too weak"
        result.undecided.append(
            f"{rule}: {weak} to show a ratio of {claimed}, and no "
            "schedule was found that refutes it; --exact searches for longer"
        )
    elif value is None or claimed.exceeded(run.cost, value):
        against, value = "the optimum", bracket.optimum
    if value is not None:
        above, below = (against, "the value") if claimed.maximise else ("cost", against)
        plus = f", plus {claimed.plus}" if claimed.plus else ""
        where = f"{above} against {claimed.ratio} times {below}{plus}"
        result.claims.append(
            ClaimOnRun(rule, outcome, Comparison(where, *claimed.sides(run.cost, value)))
        )


def _with_a_sign(bracket: Bracket, claimed: Allowance, outcome: Outcome) -> Outcome:
    """A ratio other than 1 multiplies the optimum, and so that must not be negative."""
    known = bracket.run.cost if claimed.maximise else bracket.better_cost
    if known is not None and known < 0:
        raise InputError(
            f"a ratio of {claimed.ratio} has no meaning where the optimum is negative, and "
            f"{known} is possible here; claim --ratio 1, with --plus for a margin"
        )
    is_open = not claimed.maximise and (bracket.limit or 0) < 0
    return "undecided" if is_open and outcome == "holds" else outcome


def _complete(result: CheckResult, bracket: Bracket) -> CheckResult:
    run = bracket.run
    result.bounds, result.algorithm_bound = bracket.bounds, bracket.own_bound
    if best := bracket.best:
        setattr(result, "upper_bound" if bracket.problem.maximise else "lower_bound", best.value)
    result.certificate = result.certificate or bracket.certificate()
    result.notes += bracket.notes
    if bracket.better is not run.outcomes[-1].schedule:
        result.better_schedule, result.better_cost = bracket.better, bracket.better_cost
    return result
