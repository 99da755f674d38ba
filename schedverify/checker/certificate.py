"""The kinds of certificate: a schedule with a bound, a better schedule, or a second run."""

import re
from collections.abc import Callable
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple, Protocol

from .bounds import check_bound
from .games import LowerBound, verify_game
from .instances import read_instance
from .peeks import LookAhead, check_peek
from .schedules import Checked, check_schedule
from .values import InvalidCertificateError, Number, accepted, amount, number, record, require, show
from .worst.proof import WorstRatio, verify_proof

_Check = Callable[[Any], Checked]
_LABELS = ["algorithm", "claim"]
_SURD = re.compile(r"(?:(-?[\d/]+)(?=[+-]))?([+-]?)(?:([\d/]+)\*)?sqrt\((\d+)\)", re.ASCII)


class OwnProblem(Protocol):
    """A user's problem, whose code the caller has chosen to trust."""

    @property
    def name(self) -> str: ...

    @property
    def maximise(self) -> bool: ...

    def evaluate(self, instance: Any, solution: Any, /) -> Number:
        """Return the exact cost of a feasible solution, or raise `InvalidCertificateError`."""


class Statement(NamedTuple):
    """What a valid certificate proves about its feasible schedule. Its labels prove nothing.

    `upper_bound` stands for `lower_bound` where the objective is maximised. `judged_by` is set
    where feasibility and cost were not the checker's own, and `outcomes` where the schedule is a
    distribution of so many.
    """

    problem: str
    cost: Number
    speed: Number
    lower_bound: Number | None = None
    better_cost: Number | None = None
    ratio: str | None = None
    plus: Number | None = None
    upper_bound: Number | None = None
    maximised: bool | None = None
    judged_by: str | None = None
    outcomes: int | None = None

    def to_json(self) -> dict[str, Any]:
        """Return what `verify --json` prints."""
        return accepted(self)

    def __str__(self) -> str:
        speed = "" if self.speed == 1 else f" at speed {show(self.speed)}"
        costs = "has the value" if self.maximised else "costs"
        noun = "solution" if self.judged_by or self.problem == "bin-packing" else "schedule"
        text = f"the {self.problem} {noun} is feasible{speed} and {costs} {show(self.cost)}"
        if self.outcomes:
            text += f" in expectation, over {self.outcomes} outcome{'s' * (self.outcomes > 1)}"
        at_one = speed and " at speed 1"
        if self.upper_bound is not None:
            return f"{text}; the optimum{at_one} is at most {show(self.upper_bound)}"
        if self.better_cost is None:
            return f"{text}; the optimum{at_one} is at least {show(self.lower_bound or 0)}"
        judge = f", all by {self.judged_by}" if self.judged_by else ""
        another = f"another{at_one} {costs} {show(self.better_cost)}"
        return f"{text}; {another}{self._conclusion()}{judge}"

    def _conclusion(self) -> str:
        if self.ratio is None and self.plus is None:
            return ""
        below = self.cost if self.maximised else self.better_cost or 0
        if self.plus is None and below >= 0:
            return f", so the ratio exceeds {self.ratio}"
        times = "" if self.ratio is None or below < 0 else f"{self.ratio} times "
        plus = "" if self.plus is None else f" plus {show(self.plus)}"
        if self.maximised:
            return f", so the optimum exceeds {times}the value{plus}"
        return f", so the cost exceeds {times}the optimum{plus}"


def verify(
    document: Any, problem: OwnProblem | None = None
) -> Statement | WorstRatio | LowerBound | LookAhead:
    """Return what `document`, a parsed certificate, proves, or raise `InvalidCertificateError`.

    `problem` is for a refutation or a game on a user's own problem: it then decides feasibility
    and cost. No code is ever loaded because a certificate names it.
    """
    require(type(document) is dict, "the certificate is not an object")
    if "game" in document:
        return verify_game(document, problem)
    refutation = "better_schedule" in document and not {"cases", "peek"} & document.keys()
    require(refutation or problem is None, "on your own problem, only a refutation can be checked")
    if "cases" in document:
        return verify_proof(document)
    if "peek" in document:
        return _peek(document)
    side = "upper_bound" if "upper_bound" in document else "lower_bound"
    if refutation:
        _top_level(document, ["better_schedule", "better_cost"], ["ratio", "plus"])
    else:
        _top_level(document, [side, "witness"], [])
    if problem is not None:
        check = partial(_evaluate, problem, document["instance"])
        statement = _feasible(document, check, problem.name, problem.maximise)
        return _refuted(document, check, statement._replace(judged_by="your own cost function"))
    instance = read_instance(document["instance"])
    check, maximised = partial(check_schedule, instance), instance.problem.endswith("|Cmin")
    statement = _feasible(document, check, instance.problem, maximised)
    if refutation:
        return _refuted(document, check, statement)
    wanted = "upper_bound" if statement.maximised else "lower_bound"
    require(side == wanted, f"the bound of {instance.problem} has the key {wanted!r}")
    read = number if instance.problem.endswith("|Lmax") else amount
    stated = read(document[side], f"the {side.replace('_', ' ')}")
    proved = check_bound(instance, document["witness"])
    follows = stated >= proved if statement.maximised else stated <= proved
    require(follows, f"the witness proves a bound of only {show(proved)}")
    if maximised:
        return statement._replace(upper_bound=stated)
    return statement._replace(lower_bound=stated)


def _run_keys(document: Any) -> list[str]:
    is_random = type(document) is dict and "outcomes" in document
    return ["instance", "cost", "outcomes" if is_random else "schedule"]


def _top_level(document: Any, required: list[str], optional: list[str]) -> dict[str, Any]:
    keys = ["format", *_run_keys(document), *required]
    fields = record(document, "the certificate", keys, _LABELS + optional)
    require(type(fields["format"]) is int and fields["format"] == 1, "the format is not 1")
    return fields


def _peek(document: dict[str, Any]) -> LookAhead:
    second = _top_level(document, ["peek"], [])["peek"]
    until = "until_job" if type(second) is dict and "until_job" in second else "until_time"
    record(second, "the peek", [*_run_keys(second), "rule", until])
    for run in (document, second):
        _feasible(run, partial(check_schedule, read_instance(run["instance"])))
    return check_peek(document, second)


def _evaluate(problem: OwnProblem, instance: Any, solution: Any) -> Checked:
    named = type(instance) is dict and instance.get("problem") == problem.name
    require(named, f"the instance is not one of the problem {problem.name!r}")
    cost = problem.evaluate(instance, solution)
    require(type(cost) in (int, Fraction), "your cost function gave no exact number")
    return Checked(cost, 1)


def _feasible(run: Any, check: _Check, problem: str = "", maximised: bool = False) -> Statement:
    """Check a schedule and its cost; or add up a distribution of schedules, each checked so."""
    if "outcomes" in run:
        keys = ["probability", "cost", "schedule"]
        require(type(run["outcomes"]) is list, "the outcomes are not a list")
        outcomes = [record(outcome, "an outcome", keys) for outcome in run["outcomes"]]
        odds = [amount(outcome["probability"], "a probability") for outcome in outcomes]
        each = [_feasible(outcome, check) for outcome in outcomes]
        require(sum(odds) == 1, f"the probabilities add up to {show(sum(odds))}, not to 1")
        cost = sum(probability * one.cost for probability, one in zip(odds, each, strict=True))
        speed, found = (
            max(one.speed for one in each),
            f"the outcomes cost {show(cost)} in expectation",
        )
    else:
        each, (cost, speed) = [], check(run["schedule"])
        found = f"the schedule costs {show(cost)}"
    require(number(run["cost"], "the cost") == cost, f"{found}, not as stated")
    return Statement(problem, cost, speed, maximised=maximised or None, outcomes=len(each) or None)


def _refuted(fields: dict[str, Any], check: _Check, statement: Statement) -> Statement:
    try:
        better, speed = check(fields["better_schedule"])
    except InvalidCertificateError as error:
        raise InvalidCertificateError(f"in the better schedule, {error}") from None
    require(speed == 1, "the better schedule is not at speed 1")
    stated = number(fields["better_cost"], "the better cost")
    require(stated == better, f"the better schedule costs {show(better)}, not as stated")
    above, below = (better, statement.cost) if statement.maximised else (statement.cost, better)
    statement = statement._replace(better_cost=better)
    if "ratio" not in fields and "plus" not in fields:
        require(below < above, "the better schedule is no better")
        return statement
    ratio, plus = fields.get("ratio", 1), number(fields.get("plus", 0), "plus")
    require(_exceeds(above - plus, ratio, below), "the costs do not exceed the ratio")
    if "ratio" in fields:
        written = show(ratio) if type(ratio) is int else str(ratio).strip()
        statement = statement._replace(ratio=written)
    return statement._replace(plus=plus or None)


def _exceeds(above: Number, ratio: Any, below: Number) -> bool:
    """Whether above > ratio * below, for a positive ratio written a, or a+b*sqrt(c).

    The ratio counts as 1 where `below` is negative, or the optimum itself would exceed it.
    """
    surd = _SURD.fullmatch(ratio) if type(ratio) is str else None
    a = number((surd[1] or 0) if surd else ratio, "the ratio")
    b = number(surd[2] + (surd[3] or "1"), "the ratio") if surd else 0
    c = number(surd[4], "the ratio") if surd else 0
    require(_signed_square(a) + _signed_square(b) * c > 0, "the ratio is not positive")
    if below < 0:
        return above > below
    return _signed_square(above - a * below) > _signed_square(b * below) * c


def _signed_square(x: Number) -> Number:
    """x|x| rises with x, so it keeps the order of two sides and removes a root."""
    return x * max(x, -x)
