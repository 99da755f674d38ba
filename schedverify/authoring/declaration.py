"""From a claim's keywords to its checks, and to the evidence that `audit` gathers for it."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from schedverify.authoring.arguments import Arguments, first_line, name_of, several
from schedverify.authoring.keywords import DEFAULT_TRIALS, Function, Keywords, Samples
from schedverify.claims import claim as claims
from schedverify.claims import controls
from schedverify.claims.algorithm import Algorithm, Conditions
from schedverify.claims.checks import Check, Comparison, Control, Guarantee, Property, Rule
from schedverify.claims.claim import Claim, Evidence, Verdict
from schedverify.core.blame import parameters_of
from schedverify.core.catalogue import find_problem
from schedverify.core.instance import Instance
from schedverify.core.ratio_claim import RatioClaim
from schedverify.core.space import Space
from schedverify.errors import InputError
from schedverify.exact.numbers import read_count
from schedverify.functions import statements
from schedverify.functions.binder import OF_THE_RUN, call
from schedverify.functions.settings import Settings
from schedverify.functions.statements import admits
from schedverify.search.sweeps import Point, points

_ALGORITHM_NAME = re.compile(r"[a-z]{2}[a-z0-9-]*")
_ENUMERATED_A_TRIAL = 3


class Declaration:
    """A claim at one point of its `over`, and under its conditions.

    A method of `Paper` adds `checks` or `evidence` of its own, and takes from `about` the keywords
    that only it knows. `spaces` are all that the claim is searched in, at the point's sizes.
    """

    def __init__(self, read: Arguments, point: Point, space: object, about: Keywords) -> None:
        self.read, self.about, self._point = read, about.copy(), point
        self.trials = read_count(about.get("trials", DEFAULT_TRIALS), "trials", 1)
        self.checks: list[Check] = []
        self.evidence: list[Evidence] = []
        given = [several(one) for one in (space, about.get("enumerate", ()), about.get("hunt", ()))]
        flags = {one.online for one in read.spaces([one for some in given for one in some])}
        if len(flags) > 1:
            raise InputError("some of the spaces are online and some are not")
        if point.keys() & about.get("settings", {}).keys():
            raise InputError("settings: expected a dict, with no name that `over` has too")
        limits = bool(about.get("online")), bool(about.get("non_clairvoyant"))
        values = point.settings(about.get("settings"))
        self.settings = Settings(Conditions(values, about.get("speed"), *limits))
        self._is_online, self._named = True in flags, dict[str, None]()
        self._sized: dict[Space, Space] = {}
        self._both, self._enumerated, self._hunted = (list(map(self.sized, some)) for some in given)
        self.spaces: list[Space] = [*self._both, *self._enumerated, *self._hunted]

    def sized(self, space: Space) -> Space:
        """Return a space at the point's sizes, with the settings that its hypothesis takes."""
        return self._sized.setdefault(space, self.settings.space(self._point.space(space)))

    def statement(self, function: Function) -> Callable[..., list[Comparison]]:
        return self._asking(function, statements.comparisons_of)

    def hypothesis(self, function: Function | None) -> Any:
        return function and self._asking(function, statements.holds)

    def _asking(self, function: Function, task: Function) -> Function:
        return self.read.asking(function, task, self.settings.of_function(function))

    def algorithms(self, given: object) -> tuple[Algorithm, ...]:
        """Return each algorithm for each problem of the spaces."""
        problems = dict.fromkeys(space.problem for space in self.spaces) or [None]
        found = [self.read.algorithm(one, name) for name in problems for one in several(given)]
        if not found:
            raise InputError("the list of algorithms is empty")
        return tuple(found)

    def judged(self, algorithm: Algorithm) -> Algorithm:
        """Return an algorithm under the claim's conditions."""
        if self._is_online:
            algorithm = algorithm.given(online=True)
        algorithm = self.settings.algorithm(algorithm, is_last=False)
        self._named |= dict.fromkeys(replace(Conditions.of(algorithm), settings={}).in_words())
        return algorithm

    def rival(self, given: Any, problems: Iterable[str]) -> Algorithm | None:
        """Return the algorithm or the bound that takes the place of the optimum, if any."""
        if given is None:
            return None
        if len(distinct := set(problems)) != 1:
            raise InputError("a rival or a bound needs spaces of one problem")
        return self.settings.rival(self.read.algorithm(given, distinct.pop()))

    def ratio(self, ratio: object, plus: object = None) -> RatioClaim:
        terms = (self._asking(term, call) if callable(term) else term for term in (ratio, plus))
        if (claimed := self.settings.claim(RatioClaim.read(*terms))) is None:
            raise InputError("the ratio is missing")
        for space in self.spaces:
            claimed.on_space(space)
        return claimed

    def require_all_used(self) -> None:
        """Refuse a condition that nothing has taken: the statement would name it, untried."""
        self.settings.require_all_taken()
        if (sizes := self._point.keys() - self._point.settings().keys()) and not self._sized:
            raise InputError(f"over: the claim has no Space whose {min(sizes)} could vary")

    def conditions_in_words(self) -> tuple[str, ...]:
        """Return those of the algorithms that have been judged, and the settings."""
        asked = self.settings.conditions
        is_asked = asked.online or asked.non_clairvoyant or asked.speed not in (None, 1)
        if is_asked and not self._named:
            raise InputError("`speed`, `online` and `non_clairvoyant` need a claim's algorithm")
        return (*self._named, *Conditions(asked.settings).in_words())

    def add_guarantee(self, given: object, ratio: object, plus: object = 0) -> None:
        """Add the check of a ratio, and put it in words."""
        algorithms = self.algorithms(given)
        problems = [one.problem for one in self.spaces] + [one.problem for one in algorithms]
        claimed = self.ratio(ratio, plus)
        rival = self.rival(self.about.pop("against", None), problems)
        words = replace(claimed, values=()).in_words(find_problem(problems[0]).maximise)
        words = words.replace("optimum", rival.name) if rival else words
        if "applies" in self.about:
            words += f" where the hypothesis {name_of(self.about['applies'])} holds"
        names = " and ".join(dict.fromkeys(one.name for one in algorithms))
        self.about.setdefault("statement", f"For {names}, {words}.")
        self._add_on_runs(Guarantee(algorithms, claimed.ratio, plus=claimed.plus, against=rival))

    def add_gap(self, bound: Function, ratio: object) -> None:
        """Add the check of a bound's gap, and put it in words."""
        if not self.spaces:
            raise InputError("a bound needs a Space, which says what problem it is for")
        claimed, rival = self.ratio(ratio), self.rival(bound, (one.problem for one in self.spaces))
        words = f"{name_of(rival)} is a bound on the optimum, with a gap of at most {ratio}."
        self.about.setdefault("statement", words)
        self.checks.append(Guarantee((), claimed.ratio, against=rival))

    def add_rule(self, given: object, holds: Function) -> None:
        """Add the check of a statement about each run."""
        self.about.setdefault("statement", first_line(holds))
        self._add_on_runs(Rule(self.algorithms(given), self.statement(holds)))

    def add_property(self, holds: Function) -> None:
        """Add the check of a statement about each instance."""
        self.about.setdefault("statement", first_line(holds))
        self.checks.append(Property(self.statement(holds)))

    def _add_on_runs(self, check: Rule | Guarantee) -> None:
        """Add a check after the further statements about its runs, all under one hypothesis."""
        further = map(self.statement, several(self.about.pop("also_each_run", ())))
        applies = self.hypothesis(self.about.pop("applies", None)) or check.applies
        self.checks += [Rule(check.algorithms, compare, applies) for compare in further]
        self.checks.append(replace(check, applies=applies))

    def claim(self, claim_id: str) -> Claim:
        """Return the claim, with all that the keywords add."""
        about = self.about
        if about.get("applies") or about.get("also_each_run"):
            raise InputError("`applies` and `also_each_run` belong to `guarantee` and `each_run`")
        if about.get("against") is not None:
            raise InputError("`against` belongs to a claim about an algorithm's ratio")
        further = map(self.statement, several(about.get("also_each_instance", ())))
        self.checks = [*map(self._conditioned, self.checks), *map(Property, further)]
        evidence, is_searched = tuple(self._evidence()), self.spaces or about.get("given")
        # Lemma files, examples and stored instances alone would settle less than the checks say.
        if not evidence or (self.checks and not is_searched):
            needs = "a Space" if self.checks else "a lemma file or an example"
            raise InputError(f"{claim_id} has no evidence; give it {needs}")
        if is_searched and not self.checks:
            raise InputError(f"{claim_id} has instances to search, but says nothing of them")
        solved = {one.problem for one in claims.algorithms_in(self.checks)}
        if not about.get("given") and (unsearched := solved - {s.problem for s in self.spaces}):
            raise InputError(
                f"{claim_id} has an algorithm for {min(unsearched)}, but no such Space"
            )
        return Claim(
            claim_id,
            about.get("statement", ""),
            about.get("fidelity", "printed"),
            Verdict(expect) if (expect := about.get("expect")) else None,
            evidence,
            tuple(self.checks),
            about.get("latex", ""),
            tuple(map(self.read.qualified, several(about.get("depends_on", ())))),
            about.get("finding"),
            tuple(map(self._control, several(about.get("control", ())))),
            self.hypothesis(about.get("decides")),
        )

    def _conditioned(self, check: Check) -> Any:
        claimed = self.settings.claim(check.claimed)
        return check.changed(
            values=claimed and claimed.values,
            against=self.settings.rival(check.against),
            algorithms=tuple(map(self.judged, check.algorithms)),
        )

    def _control(self, given: Any) -> Control:
        if isinstance(given, Control):
            return given
        name, is_gap = name_of(given), any(check.is_gap for check in self.checks)
        if is_gap and callable(given):
            bound = self.rival(given, (space.problem for space in self.spaces))
            return controls.changing(f"the bound {name}", against=bound)
        algorithms = tuple(claims.algorithms_in(self.checks))
        if not (is_gap or algorithms) or (callable(given) and self._needs_a_run(given, algorithms)):
            compare = self.statement(given)
            false = Rule(algorithms, compare) if algorithms else Property(compare)
            return controls.instead(first_line(given) or f"the statement {name}", false)
        if callable(given) or isinstance(given, Algorithm) or _ALGORITHM_NAME.fullmatch(name):
            others = tuple(map(self.judged, self.algorithms(given)))
            return controls.changing(f"the algorithm {name}", algorithms=others)
        claimed = self.ratio(given)
        return controls.smaller_ratio(f"the ratio {given}", lambda one: claimed.on(one).ratio)

    def _needs_a_run(self, function: Function, algorithms: Sequence[Algorithm]) -> bool:
        """Tell a statement from an algorithm. A field or a setting may be called `cost` too."""
        tables = filter(None, (find_problem(one.problem).table for one in algorithms))
        fields = {name for table in tables for name in (*table.jobs, *table.shared)}
        of_the_run = OF_THE_RUN.keys() - fields - self.settings.conditions.settings.keys()
        return not of_the_run.isdisjoint(parameters_of(function).required)

    def _evidence(self) -> Iterator[Evidence]:
        """Yield the lemmas, the examples, the searches from the shortest, and what is cited."""
        read, about = self.read, self.about
        yield from map(read.lemma_file, several(about.get("lemmas", ())))
        yield from (read.lemma_file(file, step=True) for file in several(about.get("steps", ())))
        for description, example in about.get("examples", {}).items():
            yield claims.Example(description, read.example(example))
        instances = read.instances(several(about.get("instances", ())))
        if stored := list(_within(self.spaces, "stored", instances, "quick")):
            yield claims.OnInstances("the stored instances", lambda _: stored, "X", True)
        yield from self.evidence
        yield from self._searches()
        yield from map(self._sampled, several(about.get("samples", ())))
        if "cites" in about:
            measure = (given := about.get("measure")) and read.at_effort(given, str)

            def cited(effort: claims.Effort) -> claims.Decided:
                measured = [measure(effort)] if measure else []
                return Verdict.CITED, " ".join([about["cites"], *measured]), {}

            yield claims.Computed("cited", cited)

    def _searches(self) -> Iterator[Evidence]:
        about, given = self.about, self.about.get("given", {})
        one_order, budget = bool(about.get("one_order")), _ENUMERATED_A_TRIAL * self.trials
        control_on = {
            self._sized.get(key, key): c for key, c in about.get("control_on", {}).items()
        }
        if strays := control_on.keys() - {*self.spaces, *given}:
            raise InputError(f"control_on: the claim has no search of {strays.pop()}")

        def own(searched: object) -> list[Control]:
            return list(map(self._control, several(control_on.get(searched, ()))))

        def hunts(space: Space, part: int) -> Iterator[Evidence]:
            """Where the space leaves m open, the claim is about other numbers of machines too."""
            starts = tuple(about.get("starts", ()))
            yield claims.Hunted(space, self.trials, starts, controls=own(space), part=part)
            for other in space.spaces_to_cover():
                if other.machines != space.machines:
                    yield claims.Hunted(other, self.trials, part=part)

        # A further space joins the part of the first of its problem, and says nothing of another.
        part_of = [one.problem for one in self.spaces].index
        # Our own claims are wider than their spaces, and have all their hypotheses in `applies`.
        hypotheses = self.spaces if self.read.is_isolated else []
        for words, function in given.items():
            yielded = partial(_within, hypotheses, "given", self.read.instances(function))
            yield claims.OnInstances(words, yielded, controls=own(words))
        for space in self._enumerated:
            larger = space.resized(**{"machines": space.machines, **about.get("larger", {})})
            yield claims.Exhaustive(
                space, larger, None, one_order, controls=own(space), part=part_of(space.problem)
            )
        for space in self._hunted:
            yield from hunts(space, part_of(space.problem))
        for part, space in enumerate(self._both):
            yield claims.Exhaustive(space, space, budget, one_order, controls=own(space), part=part)
            yield from hunts(space, part)

    def _sampled(self, samples: Samples) -> claims.Sampled:
        own = []
        if samples.control is not None:
            false = self.read.stating(samples.control)
            description = first_line(samples.control) or "a false statement"
            own.append(controls.instead(description, Property(lambda value, _: false(value))))
        return claims.Sampled(
            samples.description,
            samples.strategy,
            self.read.stating(samples.holds),
            read_count(samples.trials, "the samples' trials", 1),
            samples.decides and self.read.isolated(samples.decides),
            controls=own,
        )


def declared(
    read: Arguments,
    claim_id: str,
    space: object,
    about: Keywords,
    add: Callable[[Declaration], None],
) -> Claim:
    """Return the claim that holds at each point of `over`. `add` gives it checks or evidence."""
    grid, spaces, rows = points(about.get("over", {})), several(space), []
    for point in grid:
        add(at_point := Declaration(read, point, spaces, about))
        claim = at_point.claim(claim_id)
        at_point.require_all_used()
        rows.append(replace(claim, conditions=at_point.conditions_in_words()))
    claim, over = rows[0], {name: dict.fromkeys(at[name] for at in grid) for name in grid[0]}
    words = [one for one in claim.conditions if one.partition(" = ")[0] not in over]
    words += [f"{name} = {', '.join(map(str, values))}" for name, values in over.items()]
    if over:
        evidence: list[Evidence] = []
        parts = 1 + max(getattr(piece, "part", 0) for piece in claim.evidence)
        for number, row in enumerate(rows):
            for piece in row.evidence:
                if isinstance(piece, claims.OnInstances | claims.Exhaustive | claims.Hunted):
                    evidence.append(replace(piece, row=row, part=number * parts + piece.part))
                elif isinstance(piece, claims.Computed) and piece.kind == "G":
                    evidence.append(replace(piece, row=row))
                elif row is claim or (isinstance(piece, claims.Example) and piece not in evidence):
                    evidence.append(piece)
        checks = tuple(dict.fromkeys(check for row in rows for check in row.checks))
        claim = replace(claim, checks=checks, evidence=tuple(evidence))
    return with_conditions(claim, words)


def with_conditions(claim: Claim, words: Sequence[str]) -> Claim:
    """Return the claim with these conditions, which its statement then ends with."""
    statement = f"{claim.statement} Conditions: {'; '.join(words)}.".lstrip()
    return replace(claim, statement=statement, conditions=tuple(words)) if words else claim


def _within(
    spaces: Sequence[Space], kind: str, instances: Function, effort: claims.Effort
) -> Iterator[Instance]:
    """An instance outside a claim's hypotheses must not refute it. It may be of any size."""

    def meets(instance: Instance, space: Space) -> bool:
        fields, family = instance.fields(), space.kind
        any_machines = not family.has_machines or space.leaves_open("machines")
        return (
            instance.problem == space.problem
            and (any_machines or fields.get("m") == space.machines)
            and (family.contains is None or family.contains(instance))
            and (space.releases or not any(fields.get("r", ())))
            and admits(space, instance)
        )

    for number, instance in enumerate(instances(effort), 1):
        if spaces and not any(meets(instance, space) for space in spaces):
            raise InputError(
                f"{kind} instance {number} has another problem, family or number of machines than "
                "the claim's spaces, or misses their hypotheses"
            )
        yield instance
