"""`makespan` and `weighted-completion` in the notation, and the notation under those names.

Both sides have the same schedules at the same costs. Only the named problems have copies and
weights by machine, and their exact searches serve both.
"""

from functools import partial

from schedverify.core.reduction import Reduction
from schedverify.core.schedule import Schedule
from schedverify.errors import InputError
from schedverify.problems.makespan.instance import Makespan
from schedverify.problems.shared.jobs import equal_row
from schedverify.problems.shared.parallel.machines import ParallelMachines
from schedverify.problems.three_field.answers import SHORTHANDS
from schedverify.problems.three_field.instance import ThreeField
from schedverify.problems.three_field.notation import Notation
from schedverify.problems.weighted_completion.instance import WeightedCompletion


def to_named_problem(notation: Notation) -> list[Reduction]:
    """Return the reduction of a problem in the notation to a named one, if it has one."""
    objective = notation.objective
    if notation.is_shop or not notation.constraints <= {"M", "p=1"}:
        return []
    if objective.name == "Cmax":
        return [Reduction(Makespan.problem, _as_makespan, solves=True)]
    if objective.is_sum and objective.date != "dues":
        return [Reduction(WeightedCompletion.problem, _as_weighted_completion, solves=True)]
    return []


def _as_makespan(instance: ThreeField) -> Makespan:
    machines, notation = instance.machines, instance.notation
    if notation.environment in "1P" and not notation.has_rows:
        return Makespan.of_valid_sizes(machines, instance.p, instance.ids)
    if notation.environment == "Q":
        rows = [tuple(instance.time(job, i) for i in range(machines)) for job in instance.jobs]
    else:
        rows = list(instance.p)
    return Makespan(machines, tuple(rows), ids=instance.ids)


def _as_weighted_completion(instance: ThreeField) -> WeightedCompletion:
    weights = tuple(equal_row(w, instance.machines, instance.tasks) for w in instance.weights)
    times = _as_makespan(instance).times
    return WeightedCompletion(instance.machines, times, weights, ids=instance.ids)


def _in_notation(name: str, instance: Makespan | WeightedCompletion) -> ThreeField | None:
    if instance.copies.count(1) < instance.tasks or (name[0] == "P" and instance.sizes is None):
        return None
    weights = instance.job_weights if isinstance(instance, WeightedCompletion) else ()
    if weights is None or (name.endswith("sum C") and {*weights} - {1}):
        return None
    p = instance.sizes if name[0] == "P" else tuple(map(tuple, instance.times))
    return ThreeField(name, instance.machines, p or (), weights=weights, ids=instance.ids)


def _to_notation(name: str, needs: str, family: str | None = None) -> Reduction:
    return Reduction(name, partial(_in_notation, name), needs=needs, family=family)


OF_MAKESPAN = (
    _to_notation("P||Cmax", "identical machines, and one copy of each job", "identical"),
    _to_notation("R||Cmax", "one copy of each job"),
)
OF_WEIGHTED_COMPLETION = (
    _to_notation("P||sum C", "identical machines, and weights of 1", "identical"),
    _to_notation("P||sum wC", "identical machines", "identical"),
    _to_notation("R||sum wC", "one weight a job"),
)


def _read_in_notation(key: str, instance: ParallelMachines, value: object) -> Schedule:
    if instance.copies.count(1) < instance.tasks:
        raise InputError(f"{key}: it cannot place copies; give 'assignment' or 'groups'")
    name, p = ("R||Cmax", instance.times) if instance.sizes is None else ("P||Cmax", instance.sizes)
    return SHORTHANDS[key](ThreeField(name, instance.machines, p, ids=instance.ids), value)


# The forms of answer that the named problems take from the notation.
ANSWERS = {key: partial(_read_in_notation, key) for key in ("order", "priority", "starts")}
