"""Following an adversary that a user wrote, against every reply of an algorithm."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

from schedverify.core.problem import Problem
from schedverify.core.table.declaration import assignment_of
from schedverify.core.validation import Document
from schedverify.errors import InputError, LimitError, ParameterError
from schedverify.exact.numbers import brief, read_number
from schedverify.functions import binder
from schedverify.functions.loading import plain
from schedverify.functions.subjects import DEFAULT_SECONDS, FunctionSubject, SubjectError
from schedverify.games.minimax import Limits, Question
from schedverify.games.rules import Job, LoadRules, Play, Ratio, Rules, Strategy, job_words
from schedverify.trials.watch import Watch

_PLAIN_DENOMINATOR = 2**10


def _answer(function: Any, problem: Problem, document: Document, named: dict[str, Any]) -> object:
    answer = binder.call_on(function, problem.read(document), **named)
    if isinstance(answer, Iterator):
        raise ParameterError("an adversary is asked for one job at a time; return it, or None")
    return plain(answer)


def _undrawn_answer(function: Any, *arguments: Any) -> object:
    watch = Watch(function)
    with watch.installed():
        answer = _answer(function, *arguments)
        watch.after_call()
    if watch.draws:
        raise LimitError(f"one play of the adversary refutes nothing, as {watch.draws}")
    return answer


class Follower:
    """Tries every reply, since a function may tell machines apart that the problem does not.

    A play counts with its highest ratio, as the adversary may stop after any job. `least` is the
    lowest so far, and `escape` the play that has it, if that play ran to its end.
    """

    def __init__(self, function: Any, settings: Mapping[str, object], rules: Rules) -> None:
        self.subject, self._rules = FunctionSubject(function, DEFAULT_SECONDS), rules
        self._settings = {name: read_number(value, name) for name, value in settings.items()}
        offered = self._replies_in(rules.first_play)
        for name in set(settings) - (set(binder.settable(self.subject.function)) - set(offered)):
            raise InputError(f"the adversary {self.subject.name} has no parameter {brief(name)}")
        self._taken = [name for name in offered if binder.takes(self.subject.function, name)]
        self.least: Ratio = math.inf
        self.escape: Play | None = None
        self._answers: dict[object, Job] = {}
        self._explored: set[object] = set()

    def explore(self, play: Play, highest: Ratio, question: Question, limits: Limits) -> None:
        """Follow each way on from a play, until it meets the question or cannot be the lowest."""
        position = self._rules.position(play)
        highest = max(highest, self._rules.ratio(position))
        if (seen := (position, self._view(play), highest)) in self._explored:
            return
        self._explored.add(seen)
        limits.tick()
        if highest >= self.least or (question.ratio and question.is_met(highest)):
            self.least = min(self.least, highest)
        elif (job := self._next(play)) is None or not self._rules.replies(position, job):
            if not play[0]:
                raise InputError("the adversary sends no first job that the game allows")
            self.least, self.escape = highest, play
        elif len(play[0]) >= question.tasks:
            raise LimitError(f"the adversary had not stopped after {question.tasks} jobs")
        else:
            for reply in self._rules.continuations(play, job):
                self.explore(reply, highest, question, limits)

    def strategy(self) -> Strategy:
        """Return the strategy that forces `least`, once every play is explored."""
        strategy: Strategy = {}
        waiting = [self._rules.first_play]
        for play in waiting:
            position = self._rules.position(play)
            if position not in strategy and self._rules.ratio(position) < self.least:
                strategy[position] = job = self._next(play)
                waiting += self._rules.continuations(play, job)
        return strategy

    def confirmed_escape(self) -> Document | None:
        """Return the escape as JSON, once a fresh process has played it in the same way."""
        if self.escape is None:
            return None
        self.subject.close()
        jobs, groups = self.escape
        for count in range(len(jobs) + 1):
            earlier = tuple(tuple(job for job in group if job < count) for group in groups)
            play = jobs[:count], earlier if self._rules.machines else tuple(filter(None, earlier))
            if self._ask(play, _undrawn_answer) != self._next(play):
                raise LimitError("the adversary did not send the same jobs when a play was rerun")
        ends = "it stops" if self._next(play) is None else "its next job exceeds the known optimum"
        return {
            "jobs": list(map(self._rules.job_json, jobs)),
            "assignment": assignment_of(groups),
            "groups": list(map(list, groups)),
            "ratio": str(self.least),
            "then": ends,
        }

    def _replies_in(self, play: Play) -> dict[str, list[Any]]:
        jobs, groups = play
        named: dict[str, Any] = {
            "assignment": assignment_of(groups),
            "groups": [*map(list, groups)],
        }
        if isinstance(self._rules, LoadRules):
            named |= {"jobs": list(jobs), "loads": [sum(jobs[j] for j in one) for one in groups]}
        return named

    def _view(self, play: Play) -> object:
        """Return all that the function learns of a play."""
        return play[0], repr([*map(self._replies_in(play).get, self._taken)])

    def _next(self, play: Play) -> Job:
        if (view := self._view(play)) not in self._answers:
            self._answers[view] = self._ask(play)
        return self._answers[view]

    def _ask(self, play: Play, task: Any = _answer) -> Job:
        rules, named = self._rules, self._replies_in(play) | self._settings
        jobs = ", ".join(map(job_words, play[0]))
        where = f"after the jobs [{jobs}] and the assignment {named['assignment']}, the adversary"
        try:
            answer = self.subject.apply(task, rules.problem, rules.document(play[0]), named)
        except SubjectError as error:
            raise InputError(f"{where} {error}") from None
        for number in answer.values() if isinstance(answer, dict) else [answer]:
            # A rounded size could open a gap that the construction does not have.
            if isinstance(number, float) and not (number * _PLAIN_DENOMINATOR).is_integer():
                raise InputError(f"{where} sent the float {number}; send a fractions.Fraction")
        job = None if answer is None else rules.read_job(answer, f"{where}'s job")
        if job is not None and rules.jobs and job not in rules.jobs:
            raise InputError(f"{where} sent {job_words(job)}, which is none of the given sizes")
        return job
