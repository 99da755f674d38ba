"""The rules under the names that `--algorithm` takes, and the problems that each can answer.

The notation cannot name two of the problems, which are declared as a user would.
"""

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import partial
from typing import Any

from schedverify import Algorithm, Problem
from schedverify.functions.answers import PlainFunction
from schedverify.papers.textbook import rules
from schedverify.problems.three_field.notation import parse

# The constraints that an order and a priority list always obey. Under M, a time is a row.
_ORDER, _PRIORITY = "r q p=1 pmtn ready slots prmu", "r q prec p=1 pmtn ready"
_ANYWHERE = "1 P Q R F O J"


def _total_completion(instance: Any, order: Sequence[int]) -> int:
    """A job that would meet the break starts again after it."""
    now = total = 0
    for job in order:
        if now <= instance.start < now + instance.p[job]:
            now = instance.start + instance.length
        now += instance.p[job]
        total += now
    return total


MACHINE_WITH_BREAK = Problem(
    "machine-with-break",
    jobs=["p"],
    shared=["start", "length"],
    solution="order",
    cost=_total_completion,
    objective="the total completion time on one machine with one break",
)

# The messages are listed by falling priority. There is nothing to choose, and so no optimum.
PERIODIC_MESSAGES = Problem(
    "periodic-messages",
    jobs=["length", "period"],
    solution=lambda _: [0],
    cost=lambda *_: 0,
    objective="nothing; only response times matter",
)


def response_times(length: Sequence[int], period: Sequence[int]) -> list[int]:
    """Return the last message's response times until the bus first idles; none if it is overloaded.

    All are first queued at time 0. A message that has started is not interrupted.
    """
    if sum(map(Fraction, length, period)) > 1:
        return []
    queued, now, responses = [0] * len(length), 0, []
    while not now or min(queued) < now:
        message = next(each for each, since in enumerate(queued) if since <= now)
        now += length[message]
        if message == len(length) - 1:
            responses.append(now - queued[message])
        queued[message] += period[message]
    return responses


def _covers(machines: str, may_have: str, home: str, problem: str) -> bool:
    """Whether a problem has every field of the rule's home, and nothing that it would ignore."""
    if "|" not in problem:
        return problem is MACHINE_WITH_BREAK.name and home == "P||sum C"
    notation, own = parse(problem), parse(home)
    has, size = notation.constraints, f"{notation.environment}{notation.count or ''}"
    return (
        (notation.environment in machines.split() or size in machines.split())
        and own.constraints <= has <= own.constraints.union(may_have.split())
        and set(own.fields) <= set(notation.fields)
        and not has >= {"M", "slots"}
    )


def _named(
    rule: Callable[..., object], home: str, machines: str = "", may_have: str = "", alias: str = ""
) -> Algorithm:
    """A rule is listed under its `home`. It also runs on these machines, with these constraints."""
    return Algorithm(
        rule.__name__.replace("_", "-"),
        home,
        (rule.__doc__ or "").rstrip("."),
        PlainFunction(rule),
        covers=partial(_covers, machines, may_have, home) if machines else None,
        alias=alias or None,
        takes_speed=True,
    )


ALGORITHMS = (
    _named(rules.given_order, "P||Cmax", _ANYWHERE, f"{_ORDER} M", alias="list"),
    _named(rules.given_priority, "P||Cmax", _ANYWHERE, f"{_PRIORITY} M"),
    _named(rules.longest_first, "P||Cmax", "1 P Q", _ORDER, alias="lpt"),
    _named(rules.shortest_first, "P||sum C", "1 P Q", _ORDER, alias="spt"),
    _named(rules.longest_released, "P|r|Cmax", "1 P Q", _PRIORITY),
    _named(rules.longest_tail, "1|r,q|Cmax", _ANYWHERE, f"{_PRIORITY} M", alias="schrage"),
    _named(rules.earliest_due_date, "1||Lmax", _ANYWHERE, f"{_ORDER} M", alias="edd"),
    _named(rules.moore_hodgson, "1||sum U", "1", "p=1"),
    _named(rules.johnson, "F2||Cmax", "F2", _ORDER),
    _named(rules.smith_backwards, "1|deadline|sum wC", "1", "p=1"),
    _named(rules.coffman_graham, "P|prec,p=1|Cmax", "1 P", "r q ready"),
    _named(rules.shortest_remaining, "P|r,pmtn|sum C", "1 P", "q p=1", alias="srpt"),
    _named(rules.multifit, "P||Cmax", "P", "p=1"),
    _named(rules.first_fit_decreasing, "bin-packing", alias="ffd"),
    _named(rules.next_fit, "bin-packing"),
)


def on(name: str, problem: str) -> Algorithm:
    """Return the rule of this name, as an algorithm for a problem."""
    return next(each for each in ALGORITHMS if each.name == name).on(problem)
