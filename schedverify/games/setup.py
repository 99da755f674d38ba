"""From a space and a user's options to the rules of a game."""

from collections.abc import Iterable
from itertools import islice, product
from typing import Any

from schedverify.checker.games import MAX_MACHINES
from schedverify.core.catalogue import find_problem
from schedverify.core.space import Space
from schedverify.core.table.declaration import TableGame
from schedverify.errors import InputError
from schedverify.exact.numbers import Number, read_amount, read_count, to_json
from schedverify.games.rules import LoadRules, Rules

MAX_SIZES = 10_000
LARGEST_SIZE = 6

Numbers = str | Iterable[object]


def read_numbers(given: object, where: str) -> list[Number]:
    """Read a list of numbers, or text such as "1..6" or "1,3/2,4..6"."""
    numbers: list[Number] = []
    parts = given if isinstance(given, Iterable) else [given]
    for part in given.split(",") if isinstance(given, str) else islice(parts, MAX_SIZES + 1):
        if isinstance(part, str) and ".." in part:
            first, last = (read_count(end, where) for end in part.split("..", 1))
            numbers += islice(range(first, read_count(last, where, first) + 1), MAX_SIZES + 1)
        else:
            numbers.append(read_amount(part, where))
    if not 0 < len(numbers) <= MAX_SIZES:
        raise InputError(f"{where}: a game takes at least one, and at most {MAX_SIZES}")
    return numbers


def rules_of(
    space: Space, sizes: Numbers | None, known: int | None, speeds: object, capacity: object
) -> Rules:
    """Return the rules, or raise `InputError` for an option that the problem does not have."""
    # A family may be another problem under a second name.
    names = [one.target for one in space.definition.reductions if one.family == space.family]
    problem = next((one for one in map(find_problem, [space.problem, *names]) if one.online), None)
    if problem is None or problem.online is None or space.where or space.min_tasks > 1:
        raise InputError(
            f"{space.problem} has no online game here. One takes no hypothesis, and only puts jobs "
            "on machines or in bins, as in P||Cmax, Q||Cmin, P||sum L^2 and bin-packing"
        )
    online, given = problem.online, dict[str, Any](space.fixed)
    if known is not None and getattr(online, "of_loads", None) is not max:
        raise InputError(f"a known optimum needs the largest load as the cost, not {problem.name}")
    if capacity is not None:
        given["capacity"] = to_json(read_amount(capacity, "the capacity"))
    if speeds is not None:
        given["speeds"] = list(map(to_json, read_numbers(speeds, "the speeds")))
    machines = len(given["speeds"]) if speeds and space.leaves_open("machines") else space.machines
    if machines > MAX_MACHINES:
        raise InputError(f"a game takes at most {MAX_MACHINES} machines")
    if space.kind.has_machines or machines != Space.machines:
        given["machines"] = machines
    setting: dict[str, Any] = {"problem": str(problem.name)}
    for name in ["machines"] * space.kind.has_machines + list(online.needs):
        if name not in given:
            flag = f"--{name}" if name in ("speeds", "capacity") else f"--fix {name}=N"
            raise InputError(f"a game of {problem.name} needs its {name}; give {flag}")
        setting[name] = given.pop(name)
    problem.read(setting | {"jobs": []})
    largest = LARGEST_SIZE if space.leaves_open("max_time") else space.max_time
    if isinstance(online, TableGame):
        rules = Rules(problem, setting, online.machines(setting))
        rules.ordered, fields, columns = online.ordered, online.table.jobs, []
        has_several = len(set(fields) - set(given)) > 1
        for name, (low, high) in fields.items():
            own = f"{1 if low is None else low}..{largest if high is None else high}"
            free = own if sizes is None or (has_several and high is not None) else sizes
            columns.append(read_numbers(given.pop(name, free), name))
        jobs: list[Any] = list(islice(product(*columns), MAX_SIZES + 1))
        jobs = [dict(zip(fields, job, strict=True)) for job in jobs]
    else:
        rules = LoadRules(problem, setting, known)
        usual = (known or int(rules.capacity)) if space.leaves_open("max_time") else 0
        jobs = read_numbers(f"1..{usual or largest}" if sizes is None else sizes, "the sizes")
    if given or len(jobs) > MAX_SIZES:
        cause = f"no {next(iter(given))} to set" if given else f"at most {MAX_SIZES} kinds of job"
        raise InputError(f"a game of {problem.name} has {cause}")
    listed = sorted({rules.read_job(job, "the sizes") for job in jobs})
    rules.jobs = [job for job in listed if rules.replies(rules.start, job)]
    if not rules.jobs:
        raise InputError(f"no job of these sizes fits the known optimum {known}")
    return rules
