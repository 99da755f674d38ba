"""Short ways to write the stored instances, and the hypotheses and examples of the claims."""

from collections.abc import Iterator, Sequence
from typing import Any

from schedverify import Comparison, Instance, Problem, Run, instance_from_json
from schedverify.papers.textbook.algorithms import on, response_times


def instance(problem: str, times: list[Any], **fields: Any) -> Instance:
    """Return an instance. A field is a list with an entry a job, or else is in `shared`."""
    shared = fields.pop("shared", {})
    columns = {"time": times, **fields}
    jobs = [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
    return instance_from_json({"problem": problem, "jobs": jobs, **shared})


def items(capacity: int, sizes: list[int]) -> Instance:
    """Return an instance of bin packing."""
    return instance("bin-packing", sizes, shared={"capacity": capacity})


def of_problem(problem: Problem, jobs: list[dict[str, int]], **shared: int) -> Instance:
    """Return an instance of a problem that is declared as a user would."""
    return problem.read({"problem": problem.name, "jobs": jobs, **shared})


SRPT_WITNESS = instance(
    "P4|r,pmtn|sum C",
    [1] * 4 + [2] * 2 + [1] * 2 + [2] * 3 + [1] * 8,
    release=[0] * 6 + [2] * 5 + [4] * 8,
)


def srpt_costs() -> Iterator[Comparison]:
    """The better schedule starts each long job at its release. It need not be optimal."""
    run = on("shortest-remaining", SRPT_WITNESS.problem).run(SRPT_WITNESS)
    better = on("longest-released", SRPT_WITNESS.problem).run(SRPT_WITNESS)
    for name, each, stated in ("the rule", run, 81), ("the other schedule", better, 73):
        broken = len(each.violations())
        yield Comparison(f"the rules that {name} breaks", broken, 0, "==")
        yield Comparison(f"the cost of {name}", each.cost, stated, "==")
    yield Comparison("21/19 against the ratio", 21 * better.cost, 19 * run.cost, "<")


def ends_with_two_jobs(run: Run[Any, Any]) -> bool:
    machines = [piece.machine for piece in run.schedule.pieces]
    last = [piece.machine for piece in run.schedule.pieces if piece.end == run.cost]
    return all(machines.count(machine) == 2 for machine in last)


def is_optimal_on_both_pairs(p: Sequence[Sequence[int]]) -> bool:
    listed, best = (on(name, "F2||Cmax") for name in ("given-order", "johnson"))
    pairs = (instance("F2||Cmax", [row[first : first + 2] for row in p]) for first in (0, 1))
    return all(listed.run(pair).cost == best.run(pair).cost for pair in pairs)


def later_against_first(length: list[int], period: list[int]) -> tuple[int, str, int] | None:
    responses = response_times(length, period)
    return (max(responses[1:]), "<=", responses[0]) if len(responses) > 1 else None


def three_rounds(p: list[int], m: int, loads: list[int]) -> int | None:
    """Send m jobs of size 2, then m of size 5, then one of 10. Stop if two of a round meet."""
    if len(p) <= m:
        return None if max(loads) > 2 else 2 if len(p) < m else 5
    if len(p) <= 2 * m:
        return None if max(loads) > 7 else 5 if len(p) < 2 * m else 10
    return None
