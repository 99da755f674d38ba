"""A paper: its source, its algorithms, and the claims that are declared on it."""

from collections.abc import Callable, Iterable, Sequence
from copy import copy
from dataclasses import replace
from functools import partial
from inspect import cleandoc
from pathlib import Path
from typing import Self, Unpack, cast

from schedverify.authoring import computed
from schedverify.authoring.arguments import (
    Arguments,
    as_typed,
    caller,
    name_of,
    read_name,
    several,
)
from schedverify.authoring.declaration import Declaration, declared
from schedverify.authoring.keywords import AnyAlgorithm, Function, Instances, Keywords, Spaces
from schedverify.claims.algorithm import Algorithm, Bound
from schedverify.claims.checks import Check
from schedverify.claims.claim import Claim, Figure, Plot, Publication, Theorem, Verdict
from schedverify.core.arguments import as_meant
from schedverify.core.instance import Instance
from schedverify.core.problem import Problem
from schedverify.core.space import Space
from schedverify.core.validation import Document, require_among
from schedverify.errors import InputError

_PACKAGE = Path(__file__).parents[1]


class Paper(Publication):
    """A paper whose claims `schedverify audit` decides. Each method declares one claim."""

    def __init__(
        self,
        id: str,
        *,
        title: str = "",
        authors: str = "",
        source: str | Sequence[str] = (),
        algorithms: Sequence[Algorithm] = (),
        bounds: Sequence[Bound] = (),
        figures: Sequence[Figure] = (),
    ) -> None:
        """Declare a paper.

        Args:
            id: The first half of each claim's id.
            title: Its title.
            authors: Its authors.
            source: Where it appeared, or a list. A `doi:...` or `arXiv:...` becomes a link.
            algorithms: `Algorithm` objects that the commands should know by name.
            bounds: Its sources of lower bounds.
            figures: Plots to show beside its claims in the HTML report.
        """
        self.id, self.title, self.authors = read_name(id, "a paper's id"), title, authors
        self.sources = tuple(filter(None, several(source)))
        self.file = None if (file := caller()[0]).is_relative_to(_PACKAGE) else as_typed(file)
        self._read = Arguments(self.id, is_isolated=self.file is not None)
        self.algorithms, self.bounds = tuple(algorithms), tuple(bounds)
        drawn = partial(self._read.isolated, needs_input=False, returns=Plot)
        self.figures = tuple(
            Figure(self._read.qualified(one.claim), one.caption, drawn(one.plot)) for one in figures
        )
        self.claims = []
        self._whole, self._defaults = self, Keywords()

    def __repr__(self) -> str:
        return f"Paper({self.id!r})"

    def with_defaults(self, **about: Unpack[Keywords]) -> Self:
        """Return this same paper, with defaults for the claims that are declared through it.

        Args:
            **about: Keywords that several claims share, such as their searches. See `claim`.
        """
        section = copy(self)
        section._defaults = self._completed(about)
        return section

    def guarantee(
        self,
        name: str,
        algorithm: AnyAlgorithm | Sequence[AnyAlgorithm],
        ratio: object,
        space: Spaces = (),
        *,
        plus: object = 0,
        **about: Unpack[Keywords],
    ) -> Claim:
        """Claim that an algorithm is within a ratio of the optimum.

        Args:
            name: The second half of the claim's id.
            algorithm: A function, an `Algorithm`, the name of one of ours, or a list of these.
            ratio: A number, or a formula in m, n and the settings, such as `"4/3 - 1/(3m)"`.
            space: The instances to enumerate and hunt in, or a list of spaces.
            plus: An additive term, written like the ratio.
            **about: See `claim`.
        """
        return self._declare(
            name, space, about, lambda to: to.add_guarantee(algorithm, ratio, plus)
        )

    def gap(
        self,
        name: str,
        bound: Function,
        ratio: object,
        space: Spaces = (),
        **about: Unpack[Keywords],
    ) -> Claim:
        """Claim that a function is a bound on the optimum, and within a ratio of it.

        Args:
            name: The second half of the claim's id.
            bound: A function that returns an exact number, such as the value of a `LinearProgram`.
            ratio: A number, or a formula in m, n and the settings.
            space: The instances to enumerate and hunt in, or a list of spaces.
            **about: See `claim`. A `control` is a smaller ratio or a weaker bound.
        """
        return self._declare(name, space, about, lambda to: to.add_gap(bound, ratio))

    def growth(
        self,
        name: str,
        algorithm: AnyAlgorithm,
        order: str,
        space: Space,
        *,
        tasks: Iterable[int] | None = None,
        **about: Unpack[Keywords],
    ) -> Claim:
        """Show the worst ratio found at each size, for a claim that is at best `cited`.

        Args:
            name: The second half of the claim's id.
            algorithm: A function, an `Algorithm`, or the name of one of ours.
            order: The claimed order of growth, in words, such as `"O(log n)"`.
            space: The instances to hunt in.
            tasks: The most jobs, for each row. With `over`, machines or parameters vary too.
            **about: See `claim`.
        """
        about = self._completed(about)
        about["over"] = ({} if tasks is None else {"tasks": tasks}) | dict(about.get("over", {}))
        claim = computed.growth(self._read, self._new_id(name), algorithm, order, space, about)
        return self._keep(claim)

    def each_run(
        self,
        name: str,
        algorithm: AnyAlgorithm | Sequence[AnyAlgorithm],
        holds: Function,
        space: Spaces = (),
        **about: Unpack[Keywords],
    ) -> Claim:
        """Claim something of each run of an algorithm.

        Args:
            name: The second half of the claim's id.
            algorithm: A function, an `Algorithm`, the name of one of ours, or a list of these.
            holds: The statement. By name, it takes what that of `each_instance` takes, and `run`,
                `schedule`, `cost`, `starts` and `ends`. It answers in the same way.
            space: The instances to enumerate and hunt in, or a list of spaces.
            **about: See `claim`.
        """
        return self._declare(name, space, about, lambda to: to.add_rule(algorithm, holds))

    def each_instance(
        self, name: str, holds: Function, space: Spaces = (), **about: Unpack[Keywords]
    ) -> Claim:
        """Claim a property of each instance. It needs no algorithm and no optimum.

        Args:
            name: The second half of the claim's id.
            holds: The statement. By name, it takes fields, `instance`, `n`, `optimum` and `ties`.
                It returns or yields `(left, "<=", right)`, or a truth value; None decides nothing.
            space: The instances to enumerate and hunt in, or a list of spaces.
            **about: See `claim`.
        """
        return self._declare(name, space, about, lambda to: to.add_property(holds))

    def tight(
        self,
        name: str,
        algorithm: AnyAlgorithm,
        ratio: object,
        family: Function,
        sizes: Iterable[object],
        *,
        problem: str | Problem | None = None,
        **about: Unpack[Keywords],
    ) -> Claim:
        """Claim that an algorithm's ratio on each member of a family is exactly this.

        Args:
            name: The second half of the claim's id.
            algorithm: A function, or the name of one of ours.
            ratio: A number, or a formula in m, n and `size`.
            family: Returns the instance of a size, as an object or as its JSON.
            sizes: The sizes to try.
            problem: The problem, where the JSON names none. By default, that of the claim before.
            **about: See `claim`.
        """
        member, read = self._read.isolated(family), self._read.reader(problem)
        members = computed.members(lambda size: read(member(size)), ratio, sizes)
        add = partial(computed.add_reached_ratio, algorithm, ratio, "the family", members)
        return self._declare(name, (), about, add)

    def witness(
        self,
        name: str,
        algorithm: AnyAlgorithm,
        ratio: object,
        instance: Instance | Document,
        *,
        problem: str | Problem | None = None,
        **about: Unpack[Keywords],
    ) -> Claim:
        """Claim that an algorithm's ratio on one instance is exactly this.

        Args:
            name: The second half of the claim's id.
            algorithm: A function, or the name of one of ours.
            ratio: A number, or a formula in m and n.
            instance: The instance, as an object or as its JSON.
            problem: The problem, where the JSON names none. By default, that of the claim before.
            **about: See `claim`.
        """
        stored = self._read.reader(problem)(instance)
        members = {"the instance": (lambda: stored, ratio)}
        add = partial(computed.add_reached_ratio, algorithm, ratio, "a stored witness", members)
        return self._declare(name, (), about, add)

    def lower_bound(
        self,
        name: str,
        ratio: object,
        space: Space,
        *,
        sizes: str | Iterable[object] | None = None,
        adversary: Function | None = None,
        known_optimum: int | None = None,
        randomised: bool = False,
        speeds: str | Iterable[object] | None = None,
        capacity: object = None,
        **about: Unpack[Keywords],
    ) -> Claim:
        """Claim that no online algorithm has a ratio below this one, which `game` then decides.

        Args:
            name: The second half of the claim's id.
            ratio: A number, or a formula in m.
            space: The problem, its number of machines, and the most jobs.
            sizes: The sizes that the adversary may send.
            adversary: The paper's own construction, in place of a search.
            known_optimum: The makespan that the jobs must fit, for bin stretching.
            randomised: Whether the bound is on randomised algorithms.
            speeds: The speeds of related machines.
            capacity: The size of a bin.
            **about: See `claim`.
        """
        rules = {"sizes": sizes, "speeds": speeds, "capacity": capacity}
        rules |= {"known_optimum": known_optimum, "randomised": randomised}
        add = partial(computed.add_game, space, ratio, adversary, rules)
        return self._declare(name, (), about, add)

    def lemma(self, name: str, *files: str | Path, **about: Unpack[Keywords]) -> Claim:
        """Claim that lemma files hold.

        Args:
            name: The second half of the claim's id.
            *files: Paths from the paper's folder, or ids of the lemmas that ship with schedverify.
                With none, it is the shipped lemma whose id is the claim's.
            **about: See `claim`.
        """
        about["lemmas"] = listed = [*files, *several(about.get("lemmas") or ())] or [name]
        if not about.get("statement"):
            from schedverify.lemmas.declared import read_declared

            about["statement"] = read_declared(self._read.lemma_file(listed[0])).says
        return self.claim(name, **about)

    def theorem(
        self,
        name: str,
        file: str | Path,
        describe: Function | None = None,
        *,
        instances: Instances | Function = (),
        beside: Function | Sequence[Function] = (),
        hypotheses: str | Sequence[str] = (),
        hunt: Spaces = (),
    ) -> Claim:
        """Give a guarantee or a statement about each run a proof for all sizes.

        Args:
            name: The name of a claim that is already declared.
            file: A lemma file whose assumptions describe a run, and whose goal is the claim.
            describe: `describe(run, other)` returns the values of the file's variables and
                sequences, for a run and another schedule of its instance. A file that extends
                the library's for its problem, such as `library/identical-machines`, needs none.
            instances: Further small instances on which to evaluate the assumptions, or a
                function that yields them. Give some where a line of the algorithm seldom acts.
            beside: Those of the claim's statements, examples and samples' `holds` that only test a
                step of the proof or a case of the goal, so that the goal need not state them.
            hypotheses: The file's names on which the goal sets a condition that stands for a
                check's `applies`. They are listed with the assumptions, and checked like them.
            hunt: Further spaces in which to hunt for a run that breaks an assumption. A claim that
                is tried only on `given` instances needs one.
        """
        names = [claim.id.partition("/")[2] for claim in self.claims]
        require_among(name, names, "the claim to prove")
        read, lemma = self._read, self._read.lemma_file(file)
        beside = several(beside)
        proof = Theorem(
            lemma.id,
            describe and read.isolated(describe),
            read.instances(instances),
            beside,
            lemma.path,
            list(dict.fromkeys(name_of(each).strip("_") for each in beside)),
            several(hypotheses),
            read.spaces(hunt),
        )
        claim = self.claims[names.index(name)]
        if claim.conditions:
            cause = f"is under conditions ({'; '.join(claim.conditions)})"
            raise InputError(f"{claim.id} {cause}, which a theorem's description does not cover")
        self.claims[names.index(name)] = claim = replace(claim, evidence=(proof, *claim.evidence))
        return claim

    def claim(
        self,
        name: str,
        checks: Check | Sequence[Check] = (),
        space: Spaces = (),
        **about: Unpack[Keywords],
    ) -> Claim:
        """Declare any claim, such as one that examples settle. The other methods are short ways.

        Args:
            name: The second half of the claim's id.
            checks: What must hold on instances: each a `Guarantee`, a `Rule` or a `Property`.
            space: The instances to enumerate and hunt in, or a list of spaces.
            **about: The keywords below.
        """
        listed = list(map(self._read.within, several(checks)))
        return self._declare(name, space, about, lambda to: to.checks.extend(listed))

    claim.__doc__ = f"{cleandoc(claim.__doc__ or '')}\n\n{cleandoc(Keywords.__doc__ or '')}"

    def close(self) -> None:
        """Stop the processes that run the paper's functions. They start again when needed."""
        self._read.close()

    def _completed(self, about: Keywords) -> Keywords:
        for keyword in about:
            require_among(keyword, list(Keywords.__annotations__), "a claim's keyword")
        about = cast("Keywords", as_meant(Keywords.__annotations__, {**self._defaults, **about}))
        require_among(about.get("expect") or Verdict.TESTED, list(map(str, Verdict)), "expect")
        return about

    def _declare(
        self, name: str, space: Spaces, about: Keywords, add: Callable[[Declaration], None]
    ) -> Claim:
        claim = declared(self._read, self._new_id(name), space, self._completed(about), add)
        return self._keep(claim)

    def _new_id(self, name: str) -> str:
        claim_id = f"{self.id}/{read_name(name, 'the name of a claim')}"
        if any(claim.id == claim_id for claim in self.claims):
            raise InputError(f"{claim_id} is declared twice")
        return claim_id

    def _keep(self, claim: Claim) -> Claim:
        file, line = caller()
        origin = f"{as_typed(file)}, line {line}" if self._read.is_isolated else None
        self.claims.append(replace(claim, paper=self._whole, origin=origin))
        return self.claims[-1]
