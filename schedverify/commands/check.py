"""One instance, one schedule: is it feasible, how good is it, and does every lemma hold?"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from operator import attrgetter

from schedverify.claims.algorithm import DEFAULT_NAME, Algorithm, AnyRun, Conditions, Run
from schedverify.claims.checks import Comparison, tightest
from schedverify.claims.ties import Ties
from schedverify.commands.bracket import Bracket, Outcome, Progress, silent
from schedverify.commands.check_result import CheckResult, ClaimOnRun
from schedverify.commands.default_run import default_run
from schedverify.core.catalogue import problem_of
from schedverify.core.instance import Instance
from schedverify.core.judging import refutation
from schedverify.core.ratio_claim import Allowance, RatioClaim, ratio_of
from schedverify.core.schedule import Schedule, Violation
from schedverify.core.space import Space
from schedverify.core.validation import Document
from schedverify.errors import InputError, Interrupted, LimitError, NotApplicableError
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


def check_instance(
    instance: Instance,
    subject: Algorithm | Schedule | None = None,
    *,
    ratio: RatioClaim | None = None,
    against: Algorithm | None = None,
    conditions: Conditions | None = None,
    exact: bool = False,
    seconds: float = DEFAULT_SECONDS,
    tie_breaks: Sequence[int] | None = None,
    progress: Progress = silent,
) -> CheckResult:
    """Check a schedule, an algorithm's, or by default a good one of ours."""
    conditions = conditions or Conditions()
    if getattr(instance, "online", False):
        conditions = replace(conditions, online=True)
    settings, witnesses = Settings(conditions), dict[str, Document]()
    ratio, against = settings.claim(ratio), settings.rival(against)
    ratios = [] if ratio is None or against else [("ratio", ratio.on(instance))]
    ours: Algorithm | None = None  # the algorithm whose lemmas speak of the run
    if isinstance(subject, Algorithm):
        candidates = [subject]
    elif conditions.online or conditions.non_clairvoyant:
        raise InputError("one schedule cannot show what was known; name the algorithm")
    elif subject is not None:
        if tie_breaks or settings.left:
            raise InputError("a schedule takes no parameters and no tie-breaks")
        candidates = [_giving(Run(instance, subject, None), "")]
    elif settings.left or tie_breaks is not None or conditions.speed is not None:
        candidates = _taking(instance, settings.left)
    else:
        ours, run, witnesses = default_run(instance, progress)
        candidates = [_giving(run, ours.name if ours else DEFAULT_NAME)]
    aims = (_aim(settings.algorithm(one), ratio, against) for one in candidates)
    aim, trial = _first_that_applies(aims, instance, tie_breaks, progress)
    assert aim.algorithm is not None
    result = CheckResult(instance, aim.algorithm.name or None, trial.schedule)
    result.conditions = Conditions.of(aim.algorithm)
    if not _stands(result, aim, trial, is_claimed=ratio is not None) or trial.run is None:
        return result
    run = trial.run
    result.facts, result.outcomes = run.facts, run.outcomes if run.draws else ()
    result.notes += [*run.notes, *filter(None, [run.schedule.note])]
    result.feasible, result.cost = True, run.cost
    if against:
        _record_against(result, trial, against.name)
    bracket = Bracket(run, result.algorithm or "a given schedule", progress)
    try:
        if aim.algorithm.speed == 1:
            progress("evaluating the lemmas")
            ratios += _evaluate_claims(result, ours or aim.algorithm, run)
        bracket.raise_bound(effort=0)  # Of equal bounds the first is named, so the plain ones lead.
        drawn = [bracket.certify(name, witness) for name, witness in witnesses.items()]
        if bracket.own_bound is None:
            bracket.own_bound = next(iter(drawn), None)
        bracket.raise_bound()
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
        raise Interrupted(_complete(result, bracket)) from None
    return _complete(result, bracket)


def _giving(run: AnyRun, name: str) -> Algorithm:
    """Return a run that is at hand as an algorithm, so that it is judged like any other."""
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
    aims: Iterable[Aim], instance: Instance, tie_breaks: Sequence[int] | None, progress: Progress
) -> tuple[Aim, Trial]:
    refusal = None
    for aim in aims:
        progress(f"running {aim.algorithms[0].name}")
        try:
            return aim, aim.trial(instance, Ties(tie_breaks), seconds=_SOLVABLE_SECONDS)
        except NotApplicableError as error:
            refusal = error
    raise refusal or InputError("no algorithm applies")


def _stands(result: CheckResult, aim: Aim, trial: Trial, is_claimed: bool) -> bool:
    """Record a fault of the run or a doubt about it, and return whether it can be costed."""
    doubt, fault = None, trial.fault
    if any(map(is_users, aim.algorithms)) and (trial.failed or is_claimed or trial.pairs):
        doubt = confirm(aim, trial, others=_like(trial.instance)).doubt
    if doubt:
        result.undecided.append(f"{doubt.rule}: {doubt.message}")
    elif fault and trial.run and not trial.peek:
        result.violations += trial.run.violations(aim.algorithms[0].speed)
    elif fault:
        result.violations.append(fault)
        result.peek = trial.peek
        result.certificate = trial.peek and trial.peek.certificate(result.algorithm)
    elif trial.run and not trial.pairs and aim.peek_test and aim.peek_test.futures(trial.run):
        result.undecided.append(f"online: {NO_PAIR}")
    return not (fault and not trial.peek) and not doubt


def _like(instance: Instance) -> Iterator[Instance]:
    """Yield small instances of the same problem, in each of its families."""
    for family in problem_of(instance).families:
        yield from samples(Space.of(instance.problem, family))


def _record_against(result: CheckResult, trial: Trial, name: str) -> None:
    if trial.reference is None:
        return
    result.against = name, trial.reference.value
    result.facts = {**result.facts, name: str(trial.reference.value)}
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
