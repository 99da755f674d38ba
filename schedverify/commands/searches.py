"""The evidence that looks for a counterexample: runs, enumerations and hunts, with controls."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import nullcontext, suppress
from dataclasses import replace
from functools import cache, partial
from itertools import islice
from typing import Any, NamedTuple, TypeAlias

from schedverify.claims import claim as claims
from schedverify.claims import controls
from schedverify.claims.algorithm import AnyRun
from schedverify.claims.checks import Check, Comparison, Control, Property
from schedverify.claims.claim import Claim, Effort, Search, Verdict
from schedverify.claims.ties import Ties
from schedverify.commands.bracket import Bracket
from schedverify.core.instance import Instance
from schedverify.core.ratio_claim import RatioClaim
from schedverify.core.validation import Document
from schedverify.errors import InputError, LimitError, NotApplicableError
from schedverify.exact.surds import ceiling, decimal, quotient, readable
from schedverify.functions.serving import directly
from schedverify.functions.statements import admits
from schedverify.search.exhaustive.coverage import Coverage, coverage
from schedverify.search.tally import Tally
from schedverify.solvers.optimum import improve
from schedverify.trials.aims import Aim, RatioAim
from schedverify.trials.confirmation import Confirmed, confirm, doubt_of
from schedverify.trials.in_papers import aims_of, mistake, sharing_runs
from schedverify.trials.online import SEARCHING
from schedverify.trials.reference import Reference, exact_optimum
from schedverify.trials.repetition import Observed, doubt_about
from schedverify.trials.trial import Trial

# So many of an enumeration's instances are run twice, to see whether a user's code repeats.
_REPEATED = 200
_HASH_SEEDS = 3
_LONGER = 4
_IMPROVING_STEPS = (100, 2000)
_SOLVED_AT_ONCE = 5  # tasks

# The aims of some checks, by problem.
_Aims: TypeAlias = Callable[[str], list[Aim]]


class Searched(NamedTuple):
    """What a search showed. `details` are JSON values."""

    verdict: Verdict
    summary: str
    details: Document


def search(claim: Claim, evidence: Search, effort: Effort) -> Searched:
    """Look for a counterexample. If there is none, run the claim's controls in the same way.

    A hunt that misses a control may have been unlucky, so all of it is done once more, for longer.
    """
    found = _search(claim, evidence, effort)
    is_missed = not all(control["caught"] for control in found.details.get("controls", ()))
    if is_missed and isinstance(evidence, claims.Hunted):
        return _search(claim, replace(evidence, trials=evidence.trials * _LONGER), effort)
    return found


def _search(claim: Claim, evidence: Search, effort: Effort) -> Searched:
    searcher = _Searcher(evidence, effort, is_users=claim.origin is not None)
    if searcher.coverage and searcher.coverage.is_too_large:
        summary = "even the smallest part of the space is too large to enumerate"
        return Searched(Verdict.UNKNOWN, summary, {"counts": False})
    tally, aim = searcher.run(claim.checks, claim.decides)
    if tally.worst and aim and (tally.worst.failed or claim.origin):
        confirmed = _confirmed(claim, aim, tally.worst)
        if confirmed.doubt or confirmed.refutes:
            return _counterexample(searcher.scope, confirmed)
    if tally.drawn_failure is not None:
        found, value = tally.drawn_failure
        return Searched(Verdict.REFUTED, f"{searcher.scope}; {found}", {"witness": repr(value)})
    is_example = isinstance(evidence, claims.OnInstances) and evidence.kind == "X"
    if tally.nearest is None:
        summary = f"{searcher.scope}: the claim applied to no instance"
        return Searched(Verdict.UNKNOWN, summary, {} if is_example else {"counts": False})
    details: Document = {"trials": tally.trials, "tightest": str(tally.nearest)}
    summary = f"{searcher.scope}; no counterexample in {tally.trials} trials"
    if not is_example:
        details["decisive"] = tally.decisive
        summary += f", {tally.decisive} with something to decide"
    if tally.worst_ratio is not None:
        details["worst_ratio"] = str(tally.worst_ratio)
        summary += f"; worst ratio {readable(tally.worst_ratio)}"
    elif tally.nearest.relation != "==" and tally.nearest.right > 0:
        share = decimal(quotient(tally.nearest.left, tally.nearest.right), 3, ceiling)
        summary += f"; at worst the left side is {share} of the right"
    if is_example:
        return Searched(Verdict.VERIFIED, summary, details)
    strongest, details["controls"] = _try_controls(claim, searcher)
    if claim.decides and not tally.decisive and not isinstance(evidence, claims.Sampled):
        strongest = Verdict.UNKNOWN
    if strongest == Verdict.UNKNOWN:
        summary += "; this does not count, as it has not shown that it can fail"
        return Searched(strongest, summary, details | {"counts": False})
    if searcher.coverage is None:
        return Searched(Verdict.TESTED, summary, details)
    if claim.origin and (doubt := _doubt(claim.checks, searcher.coverage)):
        return Searched(Verdict.TESTED, f"{summary}; so this is only a test: {doubt}", details)
    if not tally.decisive:
        return Searched(Verdict.TESTED, f"{summary}; so this is only a test", details)
    if strongest == Verdict.TESTED:
        summary += "; this is only a test, as a control was missed or could not be made"
    return Searched(strongest, summary, details)


class _Searcher:
    """One piece of evidence at one effort. It runs on any checks, so controls get its budget."""

    def __init__(self, evidence: Search, effort: Effort, is_users: bool) -> None:
        self.evidence = evidence
        self.effort = effort
        self.is_users = is_users
        self.coverage = None
        if isinstance(evidence, claims.Exhaustive):
            self.coverage = coverage(evidence, effort)
            self.scope = self.coverage.words
        elif isinstance(evidence, claims.Hunted):
            self.scope = f"a hunt in {evidence.space}"
        else:
            self.scope = evidence.description

    def run(
        self,
        checks: Sequence[Check],
        decides: Callable[[Any], bool] | None = None,
        is_control: bool = False,
    ) -> tuple[Tally, Aim | None]:
        """Make trials until one fails. Return their tally, and the aim of the worst."""
        is_given = isinstance(self.evidence, claims.OnInstances) and not self.evidence.small
        aims = cache(partial(self._aims, checks, shares_runs=is_given or not self.is_users))

        def work() -> Tally:
            tally = Tally(decides)
            self._add_trials(checks, aims, tally, is_control)
            return replace(tally, decides=None)

        # What a Hypothesis strategy draws may not pickle.
        is_sampled = isinstance(self.evidence, claims.Sampled)
        tally = directly(work) if self.is_users and not is_sampled else work()
        worst = tally.worst
        return tally, self._aims(checks, worst.instance.problem)[tally.worst_aim] if worst else None

    def _aims(self, checks: Sequence[Check], problem: str, shares_runs: bool = False) -> list[Aim]:
        """Return the aims of the checks on a problem, within the hypotheses of the space."""
        is_exact = not isinstance(self.evidence, claims.Hunted)
        aims = [aim for check in checks for aim in aims_of(check, problem, is_exact)]
        if space := getattr(self.evidence, "space", None) or getattr(self.evidence, "full", None):
            aims = [replace(aim.within(partial(admits, space)), futures=SEARCHING) for aim in aims]
        return list(map(_sharing, aims)) if shares_runs else aims

    def _add_trials(
        self, checks: Sequence[Check], aims: _Aims, tally: Tally, is_control: bool
    ) -> None:
        evidence, factor = self.evidence, 1 if self.effort == "quick" else claims.FULL_EFFORT
        if isinstance(evidence, claims.Sampled):
            from schedverify.search.sampling import sample

            def compare(value: Any) -> Iterable[Comparison]:
                return checks[0].comparisons(value, None, Ties())

            compared = compare if is_control else evidence.compare
            sample(evidence, compared, evidence.trials * factor, tally, shrink=not is_control)
        elif isinstance(evidence, claims.Hunted):
            from schedverify.search.guided.claim_hunt import hunt_aim

            longer = replace(evidence, trials=evidence.trials * factor)
            for tally.aim, aim in enumerate(aims(evidence.space.problem)):
                if tally.failure is None:
                    hunt_aim(aim, longer, tally, shrink=not is_control)
        else:
            for instance in self._instances():
                for tally.aim, aim in enumerate(aims(instance.problem)):
                    tally.add_all(self._trials(aim, instance, is_control))
                    if tally.failure:
                        return
            if self.coverage:
                _add_every_pair(self.coverage, aims, tally)

    def _instances(self) -> Iterable[Instance]:
        if isinstance(self.evidence, claims.OnInstances):
            return self.evidence.instances(self.effort)
        return self.coverage.instances() if self.coverage else ()

    def _trials(self, aim: Aim, instance: Instance, is_control: bool) -> Iterator[Trial]:
        """Given instances have one tie-break, and unless they are small no exact optimum."""
        evidence = self.evidence
        if not isinstance(evidence, claims.OnInstances):
            yield from aim.every_trial(instance)
            return
        if isinstance(aim, RatioAim) and aim.claim and aim.needs_optimum and not evidence.small:
            bracketed = partial(_bracketed, aim.claim, aim.algorithms[0].name, is_control)
            aim = replace(aim, against=bracketed)
        with suppress(NotApplicableError):
            yield aim.trial(instance)


def _sharing(aim: Aim) -> Aim:
    """The test for a look ahead needs the algorithm as it is."""
    if aim.algorithm is None or aim.peek_test:
        return aim
    return replace(aim, algorithm=sharing_runs(aim.algorithm))


def _add_every_pair(covered: Coverage, aims: _Aims, tally: Tally) -> None:
    """Compare all the enumerated instances that an online algorithm finds alike."""
    for tally.aim, aim in enumerate(aims(covered.space.problem)):
        if aim.peek_test and (pair := aim.peek_test.among(covered.candidates())):
            tally.add_all([replace(aim, second_instances=pair[1:]).trial(pair[0])])
            return


def _try_controls(claim: Claim, searcher: _Searcher) -> tuple[Verdict, list[Document]]:
    """Return the strongest verdict that the controls allow, and what became of each."""
    evidence, checks, declared = searcher.evidence, claim.checks, [*claim.controls]
    if isinstance(evidence, claims.Sampled):
        checks, declared = [Property(lambda value, _: evidence.compare(value))], []
    declared += evidence.controls
    outcomes: list[Document] = []
    tried = 0

    def is_caught(control: Control) -> bool:
        nonlocal tried
        tally = Tally()
        if isinstance(evidence, claims.Sampled):
            planted = [check for check in map(control.change, checks) if check]
        else:
            planted = controls.planted(control, checks)
        # A statement owes no answer on a run that we made up.
        with nullcontext() if declared and control is not controls.PEEK else suppress(InputError):
            if planted:
                found, aim = searcher.run(planted, is_control=True)
                _require_feasible(aim, found.failure)  # Or any search would catch the control.
                tally = found
        caught = tally.failure is not None or tally.drawn_failure is not None
        tried += tally.trials
        outcomes.append(
            {"description": control.description, "caught": caught, "trials": tally.trials}
        )
        return caught

    allowed = []
    is_limited = any(one.online or one.non_clairvoyant for one in claims.algorithms_in(checks))
    for control in (declared or [controls.automatic(checks)]) + [controls.PEEK] * is_limited:
        caught = [is_caught(control)]
        if control.fallback and (control.needs_both or not caught[0]):
            if not (control.needs_both or outcomes[-1]["trials"]):
                outcomes.pop()  # An equation has no larger side, so that was no control.
            caught.append(is_caught(control.fallback))
        allowed.append(
            Verdict.VERIFIED if all(caught) else Verdict.TESTED if any(caught) else Verdict.UNKNOWN
        )
    if not (declared or tried) and not any(check.algorithms or check.claimed for check in checks):
        return Verdict.TESTED, []  # Nothing can be made of a truth value or an equation.
    return min(allowed, key=list(Verdict).index), outcomes


def _doubt(checks: Sequence[Check], covered: Coverage) -> str | None:
    """Say why a user's code may answer in another way than it did in the enumeration."""
    largest = list(deque(covered.instances(), _REPEATED))
    aims = [aim for check in checks for aim in aims_of(check, largest[0].problem, is_exact=True)]
    for algorithm in dict.fromkeys(one for aim in aims for one in aim.algorithms):
        observed = list(map(Observed, largest))
        if doubt := doubt_about(algorithm, observed, for_all=True, hash_seeds=_HASH_SEEDS):
            return doubt.message

    def statements() -> list[object]:
        trials = (trial for one in largest for aim in aims for trial in aim.every_trial(one))
        return [trial.comparison for trial in islice(trials, _REPEATED)]

    is_same = directly(lambda: statements() == statements())
    return None if is_same else "two runs on one instance differed"


def _bracketed(claim: RatioClaim, name: str, is_control: bool, run: AnyRun, *_: Any) -> Reference:
    """Return a schedule that refutes the claim, or a bound by which it holds."""
    instance = run.instance
    if is_control:  # It only needs to be refuted, which is quicker than to be decided.
        with suppress(LimitError):
            if instance.tasks <= _SOLVED_AT_ONCE:
                return exact_optimum(run)
        for steps in _IMPROVING_STEPS:
            better = Reference.of(instance, improve(instance, run.schedule, steps=steps))
            if claim.on(instance).exceeded(run.cost, better.value):
                break
        return better
    bracket = Bracket(run, name)
    outcome = bracket.decide(claim.on(instance))
    if outcome == "undecided":
        raise LimitError(f"the bounds leave the ratio of {name} open on one instance")
    if outcome == "violated" and bracket.better is not None:
        return Reference.of(instance, bracket.better)
    return Reference(bracket.limit or 0, is_rough=True)


def _require_feasible(aim: Aim | None, trial: Trial | None) -> None:
    """In a paper, an answer that is not feasible is a mistake in the file, and refutes nothing."""
    if trial and trial.fault and aim and aim.algorithm and not trial.peek:
        raise mistake(aim.algorithm, trial.instance, trial.fault)


def _confirmed(claim: Claim, aim: Aim, trial: Trial) -> Confirmed:
    _require_feasible(aim, trial)
    if claim.paper:
        claim.paper.close()
    if not trial.failed:  # Nothing is quoted of it, but chance must not pass for a test.
        return Confirmed(trial, doubt_of(aim, trial))
    return confirm(aim, trial, claim=claim.id)


def _counterexample(scope: str, confirmed: Confirmed) -> Searched:
    trial, run = confirmed.trial, confirmed.trial.run
    witness: Document = {"instance": trial.instance.to_json(), "ties": list(trial.tie_breaks)}
    details = {"witness": witness}
    if reason := confirmed.doubt or trial.fault:
        details["reason"] = reason._asdict()
    if confirmed.doubt:
        return Searched(Verdict.UNKNOWN, f"{scope}; {confirmed.doubt.message}", details)
    summary = f"{scope}; {trial.fault.message if trial.fault else trial.comparison}"
    if run is not None:
        shown = {k: v for k, v in run.to_json().items() if k in ("schedule", "outcomes")}
        witness |= {"algorithm": trial.algorithm, **shown}
    if trial.peek:
        witness["peek"] = trial.peek.to_json()
    if trial.better:
        witness["better_schedule"] = trial.better.to_json()
    if run and (certificate := confirmed.certificate):
        details["certificate"] = certificate
    if trial.values and trial.bound is not None:
        summary = f"{scope}; the optimum is {trial.values[0]} and the bound is {trial.bound}"
    elif run and trial.values:
        verb = "gets" if trial.claimed and trial.claimed.maximise else "costs"
        mean = " in expectation" * bool(run.draws)
        summary = f"{scope}; {trial.algorithm} {verb} {run.cost}{mean} where "
        summary += f"{trial.values[1]} is {'possible' if trial.better else 'given'}"
    if trial.values:
        summary += "" if trial.ratio is None else f", a ratio of {decimal(trial.ratio)}"
    return Searched(Verdict.REFUTED, summary, details)
