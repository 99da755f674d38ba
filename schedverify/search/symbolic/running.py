"""Calling an algorithm in a trace, and what rules a trace out before it starts."""

import dis
import os
from dataclasses import replace
from itertools import pairwise
from typing import Any, NoReturn

from schedverify.claims.algorithm import Algorithm, Run
from schedverify.claims.ties import Ties
from schedverify.core.instance import Instance
from schedverify.core.space import Space
from schedverify.errors import NotApplicableError
from schedverify.functions.answers import PlainFunction
from schedverify.functions.binder import Given, call, takes
from schedverify.functions.loading import load_function
from schedverify.functions.serving import listed_answer
from schedverify.functions.statements import admits
from schedverify.functions.subjects import Subject
from schedverify.search.symbolic.models import UntraceableError
from schedverify.trials.watch import State


class _NoTies(Ties):
    """Ties belong to the adversary, and a trace would follow only one way to break them."""

    def _refuse(self, *_: object, **__: object) -> NoReturn:
        raise UntraceableError("it leaves ties open")

    pick = choose = least = order = _refuse


class Runner:
    """Runs an algorithm in a child, within the space's hypothesis.

    `code` is the user's algorithm and hypothesis, or None for each. If it `is_symmetric`, we know
    that neither ties nor the order of the jobs change its cost.
    """

    def __init__(self, algorithm: Algorithm, space: Space) -> None:
        subject = algorithm.function
        is_users = isinstance(subject, Subject)
        function = subject.function if isinstance(subject, PlainFunction) else None
        where = load_function(space.where) if isinstance(space.where, str) else space.where
        self.code = (function if is_users else None, where)
        self.patience = subject.seconds if isinstance(subject, Subject) else None
        self.is_symmetric = algorithm.symmetric and space.family == algorithm.family
        self._ties = Ties() if self.is_symmetric else _NoTies(())
        self._hypothesis = replace(space, where=where, fixed=(), min_tasks=1) if where else None
        self._algorithm, self._settings = algorithm, dict(algorithm.settings)
        asked = [
            name for name in ("ties", "chance", "optimum") if function and takes(function, name)
        ]
        self._function = None if "chance" in asked else function
        is_limited = algorithm.online or algorithm.non_clairvoyant
        obstacles = {
            "a command cannot be traced": is_users and not function,
            f"it takes `{''.join(asked[:1])}`": is_users and asked,
            "it is a policy, and not a plain function": hasattr(function, "call_with"),
            "a trace has the speed 1": algorithm.speed != 1,
            "a trace does not show what it may know": is_limited,
        }
        for obstacle in filter(obstacles.get, obstacles):
            raise UntraceableError(obstacle)
        for each in self.code:
            _require_no_identity_test(each)

    def run(self, instance: Instance) -> Any:
        """Return a `Run`, or the function's bare answer."""
        if self._hypothesis and not admits(self._hypothesis, instance):
            raise NotApplicableError
        if self._function is None:
            answer = self._algorithm.run(instance, self._ties)
        else:
            answer = call(self._function, Given(instance, self._ties, self._settings))
        if not isinstance(answer, Run):
            return listed_answer(instance, answer)
        if answer.draws:
            raise UntraceableError("it makes random choices")
        return answer


def _require_no_identity_test(function: object) -> None:
    """A trace does not see `is`, and real numbers answer it by how Python stores them."""
    for code in State(function).codes:
        for before, step in pairwise(dis.get_instructions(code)):
            is_constant = before.opname == "LOAD_CONST" and type(before.argval) is not int
            if step.opname == "IS_OP" and not (is_constant or before.opname == "LOAD_GLOBAL"):
                line = step.positions and step.positions.lineno
                place = f"{os.path.basename(code.co_filename)}, line {line}"
                raise UntraceableError(f"it compares by `is`, which a trace cannot see, at {place}")
