"""Algorithms, bounds and claims of one problem, carried to another that reduces to it."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, cast

from schedverify.claims.algorithm import Algorithm, AnyRun, Bound
from schedverify.claims.checks import Check, Property, Rule
from schedverify.claims.claim import Claim
from schedverify.claims.ties import Ties
from schedverify.core.catalogue import find_problem
from schedverify.core.instance import Instance
from schedverify.core.reduction import Reduction
from schedverify.core.validation import Document
from schedverify.errors import NotApplicableError

# Beyond this, a problem that solves itself keeps to its own bounds: stating the instance again
# would double the time and the memory.
MAX_RESTATED_TASKS = 20_000


@dataclass(frozen=True)
class _RunThere:
    """An algorithm's function on the reduced instance. Two of these compare by their parts."""

    algorithm: Algorithm
    reduction: Reduction

    def __call__(self, instance: Instance, ties: Ties, **settings: Any) -> AnyRun:
        reduction = self.reduction
        reduced = reduction.there(instance)
        if reduced is None:
            raise NotApplicableError(f"{self.algorithm.name} needs {reduction.needs}")
        return run_back(self.algorithm.function(reduced, ties, **settings), instance, reduction)


def run_back(run: AnyRun, instance: Instance, reduction: Reduction) -> AnyRun:
    """Return a run on the reduced instance as one on `instance`."""
    run = run.carried(instance, partial(reduction.schedule_back, instance))
    return replace(run, witness=reduction.witness_back(run.witness))


def algorithm_on(algorithm: Algorithm, problem: str) -> Algorithm | None:
    """Return an algorithm as one for `problem`, or None if it cannot answer that."""
    if (direct := algorithm.on(problem)).problem == problem:
        return direct
    for reduction in reversed(find_problem(problem).reductions):
        if (there := algorithm.on(reduction.target)).problem == reduction.target:
            return replace(
                there,
                problem=problem,
                function=_RunThere(there, reduction),
                family=reduction.family,
                is_quick_on=_of_instance(there.is_quick_on, reduction),
                covers=None,
            )
    return None


def bound_on(bound: Bound, problem: str, reduction: Reduction) -> Bound:
    """Return a bound of the reduction's target as one for `problem`.

    It is silent where an earlier reduction states the instance, so that no bound is drawn twice.
    """
    reductions = find_problem(problem).reductions

    def witness(source: Callable[[AnyRun], Document | None], run: AnyRun) -> Document | None:
        if run.instance.tasks > MAX_RESTATED_TASKS and not reduction.solves:
            return None
        if next((one for one in reductions if one.there(run.instance)), None) is not reduction:
            return None
        return reduction.witness_back(source(_run_there(run, reduction)))

    exact = bound.exact and partial(witness, bound.exact)
    return replace(bound, problem=problem, witness=partial(witness, bound.witness), exact=exact)


def claim_on(claim: Claim, problem: str) -> Claim:
    """Return a claim whose checks also speak of its algorithms where they answer `problem`."""
    carried = [
        found
        for reduction in find_problem(problem).reductions
        for check in claim.checks
        if (found := _check_on(check, problem, reduction))
    ]
    return replace(claim, checks=(*claim.checks, *carried)) if carried else claim


def _check_on(check: Check, problem: str, reduction: Reduction) -> Check | None:
    if isinstance(check, Property) or check.against:
        return None
    at_target = [one for one in check.algorithms if one.problem == reduction.target]
    algorithms = tuple(filter(None, (algorithm_on(one, problem) for one in at_target)))
    if not algorithms:
        return None

    def applies(run: AnyRun) -> bool:
        return bool(reduction.there(run.instance)) and check.applies(_run_there(run, reduction))

    carried = replace(check, algorithms=algorithms, applies=applies)
    if isinstance(carried, Rule):
        compare = carried.compare
        return replace(carried, compare=lambda run: compare(_run_there(run, reduction)))
    ratio, plus = (_of_instance(term, reduction) for term in (carried.ratio, carried.plus))
    return replace(carried, ratio=ratio, plus=plus)


def _of_instance(term: Any, reduction: Reduction) -> Any:
    """Make a function of the target's instances one of the problem's. Leave all else as it is."""
    return _AtTarget(term, reduction) if callable(term) else term


@dataclass(frozen=True)
class _AtTarget:
    function: Callable[[Any], Any]
    reduction: Reduction

    def __call__(self, instance: Instance) -> Any:
        reduced = self.reduction.there(instance)
        return reduced and self.function(reduced)


def _run_there(run: AnyRun, reduction: Reduction) -> AnyRun:
    reduced = cast("Instance", reduction.there(run.instance))
    carried = run.carried(reduced, partial(reduction.schedule_there, run.instance))
    return replace(carried, witness=reduction.witness_there(run.witness))
