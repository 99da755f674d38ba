"""Evidence that a claim holds for all sizes: a proof about runs, tied to the algorithm's code."""

import inspect
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, TypeAlias

from schedverify.claims.algorithm import AnyRun
from schedverify.claims.checks import Check, Guarantee
from schedverify.core.instance import Instance
from schedverify.core.schedule import Schedule
from schedverify.core.space import Space

Description: TypeAlias = Mapping[str, Any]


@dataclass(frozen=True)
class Theorem:
    """Evidence P: a lemma file whose assumptions describe a run, and whose goal is the claim.

    `commands.theorems` has the guards that tie it to the claim and to the code.

    Attributes:
        id: The shipped lemma's id, or only a name if `path` is given.
        describe: `describe(run, other)` gives the file's variables and sequences for a run and
            another schedule of its instance: an optimal one, and the run's own. A sequence is a
            list that starts at index 1, a list of such lists, or a dict. It may yield several
            descriptions, one for each choice of a variable. None is for a file that extends the
            library's file of a problem.
        instances: Small instances to run on, for an effort, beside those that are drawn from the
            claim's spaces. Give some where a rule seldom applies.
        beside: The `compare` functions of the claim's rules, properties, examples and samples that
            only test a step of the proof or a case of the goal, so the goal need not state them.
        path: The file, if it does not ship with schedverify.
        aside: The names of what is `beside` it, for the result.
        hypotheses: The names on which the goal may set a condition, as the claim's `applies` does.
        spaces: Where to hunt for a run that breaks an assumption, beside the claim's own spaces.
    """

    id: str
    describe: Callable[[AnyRun, Schedule], Description | Iterable[Description]] | None
    instances: Callable[[Literal["quick", "full"]], Iterable[Instance]] = lambda _: ()
    beside: Sequence[Callable[..., object]] = ()
    path: Path | None = None
    aside: Sequence[str] = ()
    hypotheses: Sequence[str] = ()
    spaces: Sequence[Space] = ()

    def is_beside(self, compare: Callable[..., object]) -> bool:
        """Whether `beside` lists this function, which may since have been isolated."""
        return inspect.unwrap(compare, stop=self.beside.__contains__) in self.beside

    def must_state(self, check: Check) -> bool:
        """Whether the goal must state a check: each must, but for those that are beside it."""
        return isinstance(check, Guarantee) or not self.is_beside(check.compare)
