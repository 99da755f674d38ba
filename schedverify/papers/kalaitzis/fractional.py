"""A solution of the Configuration-LP: reading one, checking it, and what it costs."""

import os
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from schedverify import InputError, WeightedCompletion
from schedverify.core.json_text import parse_json
from schedverify.core.validation import read_list, read_object
from schedverify.exact.numbers import Number, read_amount, read_count, simplest
from schedverify.formats.text import read_json
from schedverify.problems.weighted_completion.instance import smith_order


class Configuration(NamedTuple):
    """With probability `share`, the machine runs exactly these jobs."""

    machine: int
    jobs: tuple[int, ...]
    share: Number


def expected_cost(
    instance: WeightedCompletion, machine: int, order: Iterable[int], chances: Mapping[int, Number]
) -> Number:
    """Return a machine's cost if it takes each job by its own chance, or surely if it has none."""
    before: Number = 0
    total: Number = 0
    for job in order:
        time, chance = instance.allowed[job][machine], chances.get(job, 1)
        total += chance * instance.weights[job][machine] * (before + time)
        before += chance * time
    return total


def configuration_cost(instance: WeightedCompletion, machine: int, jobs: Iterable[int]) -> Number:
    """Return the cost of these jobs on one machine, in Smith's order."""
    return expected_cost(instance, machine, smith_order(instance, machine, jobs), {})


def machine_costs(instance: WeightedCompletion, shares: Iterable[Configuration]) -> list[Number]:
    """Return each machine's expected cost."""
    costs: list[Number] = [0] * instance.machines
    for machine, jobs, share in shares:
        costs[machine] += share * configuration_cost(instance, machine, jobs)
    return [simplest(cost) for cost in costs]


def marginals(machines: int, shares: Iterable[Configuration]) -> list[dict[int, Number]]:
    """Return, for each machine, the probability of each job that it may get."""
    chances: list[dict[int, Number]] = [{} for _ in range(machines)]
    for machine, jobs, share in shares:
        for job in jobs if share else ():
            chances[machine][job] = chances[machine].get(job, 0) + share
    return chances


def read_fractional(value: object, where: str) -> tuple[Configuration, ...]:
    """Read a list of {"machine", "jobs", "share"}: itself, its JSON text, or a file's path."""
    if isinstance(value, str) and value.lstrip().startswith(("[", "{")):
        value = parse_json(value, where)
    elif isinstance(value, str | os.PathLike):
        value = read_json(value)
    shares = []
    for position, entry in enumerate(read_list(value, where)):
        place = f"{where}: configuration {position}"
        given = entry._asdict() if isinstance(entry, Configuration) else entry
        fields = read_object(given, place, Configuration._fields)
        jobs = read_list(fields["jobs"], f"{place}: jobs")
        shares.append(
            Configuration(
                read_count(fields["machine"], f"{place}: machine"),
                tuple(read_count(job, f"{place}: jobs") for job in jobs),
                read_amount(fields["share"], f"{place}: share"),
            )
        )
    return tuple(shares)


def require_solution(
    instance: WeightedCompletion, shares: Sequence[Configuration], deadline: Number | None
) -> None:
    """Refuse a fractional solution that breaks a constraint of the Configuration-LP."""
    used: list[Number] = [0] * instance.machines
    covered: list[Number] = [0] * instance.tasks
    for position, (machine, jobs, share) in enumerate(shares):
        place = f"fractional: configuration {position}"
        if machine >= instance.machines:
            raise InputError(f"{place}: there is no machine {machine}; they are numbered from 0")
        if len(set(jobs)) < len(jobs):
            raise InputError(f"{place}: a job is listed twice")
        for job in jobs:
            if job >= instance.tasks:
                raise InputError(f"{place}: there is no job {job}; they are numbered from 0")
            if machine not in instance.allowed[job]:
                raise InputError(f"{place}: {instance.task_name(job)} is barred from its machine")
            covered[job] += share
        load = sum(instance.allowed[job][machine] for job in jobs)
        if deadline is not None and load > deadline:
            raise InputError(f"{place}: its load of {load} is past the deadline of {deadline}")
        used[machine] += share
    for machine, total in enumerate(used):
        if total > 1:
            raise InputError(f"fractional: the shares of machine {machine} sum to {total}, above 1")
    for job, total in enumerate(covered):
        if total != 1:
            name = instance.task_name(job)
            raise InputError(f"fractional: the shares of {name} sum to {total}, not 1")
