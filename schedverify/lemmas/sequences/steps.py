"""Following a written proof step by step, or looking for a routine one."""

import contextlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from schedverify.formulas.language.substitution import Formula, RuleError, at, new_index, substitute
from schedverify.formulas.language.tree import BINDERS, COMPARISONS, Node
from schedverify.lemmas.files.lemma import Citation, Lemma, ProofStep, Usage, Variable
from schedverify.lemmas.kernel.logic import TRUE, ZERO, between, both, implies
from schedverify.lemmas.kernel.queries import Effort
from schedverify.lemmas.kernel.rules import Theory, Values
from schedverify.lemmas.sequences.instantiation import Choices, Schema
from schedverify.lemmas.sequences.known_laws import needs_laws
from schedverify.lemmas.sequences.tactic import Cited, StuckError, Tactic

_WORK = (150_000, 1_500_000, 15_000_000)
_EAGERNESS = (False, True)
_X, _Y = Node("real", name="x'"), Node("real", name="y'")
_PRODUCT_LAW = both(
    *(
        implies(both(Node(x, (ZERO, _X)), Node(y, (ZERO, _Y))), Node(x, (ZERO, _X * _Y)))
        for x, y in (("<=", "<="), ("<", "<"))
    ),
    implies(Node("==", (ZERO, _X)), Node("==", (ZERO, _X * _Y))),
)


Watch = Callable[[ProofStep, bool], None]


@dataclass(eq=False)
class StepError(Exception):
    """A step does not check.

    The statements in `doubt` hold together as far as Z3 can tell. It is None where a rule does not
    apply. `claim` is what was not shown, where that is not the step's own.
    """

    step: ProofStep
    cause: str
    doubt: Sequence[Node] | None = None
    claim: Node | None = None

    def __str__(self) -> str:
        return self.cause


class _Known(NamedTuple):
    fact: Node
    variables: tuple[Variable, ...] = ()


def condition_of(step: ProofStep) -> list[Node]:
    """Return what a step takes as given: its variables' ranges, then its `given`."""
    ranges = [between(v.ends[0], v.node, v.ends[1]) for v in step.variables if v.ends]
    return [*ranges, *step.given.conjuncts()]


def claim_of(step: ProofStep) -> Node:
    """Return what a step has: without `have`, the goal of the lemma that it uses."""
    if step.use and step.claim == TRUE:
        return substitute(step.use.lemma.goal, *_replacements(step.use))
    return step.claim


def _replacements(use: Usage) -> tuple[Values, dict[str, Formula]]:
    return dict(use.values), {name: Formula(indices, x) for name, indices, x in use.sequences}


def plain_assumptions(premise: Node) -> list[Node]:
    """Return the assumptions without a range, which every step may use."""
    return [part for part in premise.conjuncts() if part.ops.isdisjoint(BINDERS)]


def follow(lemma: Lemma, theory: Theory, watch: Watch = lambda step, hard: None) -> None:
    """Prove the theory's goal, by the lemma's written proof where it has one.

    `watch` is told of each step as it starts, and again, with True, before long work on it.
    """
    if theory.knows(theory.goal):
        return
    follower = _Follower(lemma, theory, watch, Choices(theory))
    if theory.assumptions == lemma.premise.conjuncts():
        for step in lemma.proof:
            follower.take(step)
        goal = ProofStep("show", claim=lemma.goal)
        if not lemma.proof:  # Try every routine way briefly, before any at length.
            with contextlib.suppress(StepError):
                _Follower(lemma, theory, watch, follower.choices, brief=True).routine(goal)
        if not theory.knows(lemma.goal):
            follower.routine(goal)
    definedness = ProofStep("definedness", claim=theory.goal)
    if lemma.proof and lemma.proof[-1].name == "show":
        with contextlib.suppress(StepError):
            follower.take(definedness._replace(by=lemma.proof[-1].by))
    if not theory.knows(theory.goal):
        follower.take(definedness)


class _Follower:
    def __init__(
        self, lemma: Lemma, theory: Theory, watch: Watch, choices: Choices, brief: bool = False
    ) -> None:
        self.theory = theory
        self.watch = watch
        self.choices = choices
        self.brief = brief
        self.plain = plain_assumptions(both(*theory.assumptions))
        self.known = {
            assumption.name: [_Known(part) for part in assumption.statement.conjuncts()]
            for assumption in lemma.assumptions
            if all(map(theory.knows, assumption.statement.conjuncts()))
        }

    def take(self, step: ProofStep) -> None:
        self.theory.step = step.name
        self.watch(step, False)
        try:
            self.known[step.name] = [_Known(self._prove(step), step.variables)]
        except RuleError as error:
            raise StepError(step, str(error)) from None

    def routine(self, step: ProofStep) -> None:
        """Try the goal as it stands, and then by induction."""
        try:
            self.take(step)
        except StepError:
            for induction in self._inductions(step.claim):
                with contextlib.suppress(StepError):
                    self.take(induction)
                    counter = induction.variables[0]
                    case = () if counter.ends else (Node("integer", name=counter.node.name[:-1]),)
                    premises = (Citation(name) for name in self.known if name != "induction")
                    return self.take(step._replace(by=(Citation("induction", case), *premises)))
            raise

    def _inductions(self, goal: Node) -> Iterator[ProofStep]:
        if goal.op == "all":
            k = Node("integer", name="k'")
            variable = Variable(k, (goal.args[2], goal.args[3]))
            yield ProofStep("induction", (variable,), claim=at(goal, k), induction=variable)
        for n in sorted(v for v in goal.free if v.op == "integer"):
            k = Node("integer", name=f"{n.name}'")
            about_n = both(*(a for a in self.theory.assumptions if n in a.free))
            given, claim = (substitute(part, {n: k}) for part in (about_n, goal))
            yield ProofStep("induction", (Variable(k),), given, claim, induction=Variable(k))

    def _prove(self, step: ProofStep) -> Node:
        theory, context = self.theory, condition_of(step)
        goals, facts, claim = [], [], claim_of(step)
        if step.use:
            lemma, (values, sequences) = step.use.lemma, _replacements(step.use)
            facts.append(theory.use(lemma, values, sequences))
            for assumption in lemma.assumptions:
                cause = f"the assumption {assumption.name} of {lemma.id} is not shown"
                goals.append((context, substitute(assumption.statement, values, sequences), cause))
            result = substitute(lemma.goal, values, sequences)
        if step.choice and step.choice.ends:
            index = new_index()
            wanted = substitute(claim, {step.choice.node: index})
            claim = Node("any", (index, wanted, *step.choice.ends))
        statement = target = implies(both(*context), claim)
        if step.induction:
            measure, cases = _induction(step, step.induction)
            hypothesis = theory.hypothesis(statement, measure, cases)
            context, target = [*context, hypothesis], implies(hypothesis, statement)
        context = [*context, *result.conjuncts()] if step.use else context
        goals.append((context, claim, "it does not follow from what it cites"))

        def attempt(tactic: Tactic) -> None:
            found = list(facts)
            try:
                for given, goal, cause in goals:  # noqa: B007
                    found += [x for part in goal.conjuncts() for x in tactic.solve((*given,), part)]
                tactic.conclude(target, found)
            except StuckError as stuck:
                raise StepError(step, cause, stuck.args, None if goal is claim else goal) from None

        self._persist(step, attempt)
        if step.induction:
            theory.induction(statement, measure, cases)
        if step.choice:
            arguments = [variable.node for variable in step.variables]
            position, chosen = theory.choose(claim, step.choice.node.name, arguments)
            inside = between(claim.args[2], position, claim.args[3])
            named = implies(both(*condition_of(step)), both(inside, at(claim, position)))
            theory.arithmetic(named, [statement, chosen], Effort(_WORK[-1]))
            return named
        return statement

    def _persist(self, step: ProofStep, attempt: Callable[[Tactic], None]) -> None:
        """Try with little work and few rules first, as nearly every step needs no more."""
        cited, counter = self._cited(step), step.induction and step.induction.node
        failures = []
        seen = (step.given, step.claim, *cited.shown, *(schema.fact for schema in cited.schemas))
        for level, work in enumerate(_WORK[:1] if self.brief else _WORK):
            if level == 2:
                self.watch(step, True)
            tactics = [Tactic(self.choices, cited, work, eager, counter) for eager in _EAGERNESS]
            if not self.brief and level == (0 if any(map(needs_laws, seen)) else 1):
                tactics.append(Tactic(self.choices, cited, _WORK[0], False, counter, scalars=True))
            for tactic in tactics:
                try:
                    return attempt(tactic)
                except StepError as failure:
                    failures.append(failure)
            if not any(tactic.undecided for tactic in tactics):
                break
        raise failures[0]

    def _cited(self, step: ProofStep) -> Cited:
        cited = Cited(list(self.plain), list(self.plain))
        everything = (Citation(name) for name in self.known)
        for citation in everything if step.by is None else step.by:
            for known in self.known.get(citation.name, ()):
                values = {v.node: x for v, x in zip(known.variables, citation.arguments)}  # noqa: B905
                left = known.variables[len(values) :]
                ranging = tuple(v.node for v in left if v.ends and not citation.factor)
                if ranging:
                    cited.schemas.append(Schema(known.fact, values, ranging))
                    if not step.variables:  # What an induction has reached is wanted at its end.
                        last = {v.node: v.ends[1] for v in left if v.ends and v.ends[1].is_whole}
                        cited.facts.append(self.theory.instance(known.fact, values | last))
                    continue
                shown = self.theory.instance(known.fact, values)
                facts = [shown]
                for position in citation.arguments[len(values) :]:
                    general = next((x for x in shown.walk(inside=False) if x.op == "all"), None)
                    if general:
                        facts.append(self.theory.specialise(general, position))
                        shown = at(general, position)
                if citation.factor:
                    facts += self._multiplied(shown, citation.factor)
                if shown.free.isdisjoint(citation.open):
                    cited.facts += facts
                    cited.shown.append(shown)
                else:
                    cited.schemas += [Schema(fact, {}, citation.open) for fact in facts]
        return cited

    def _multiplied(self, statement: Node, factor: Node) -> Iterator[Node]:
        """Yield what the comparisons that a statement concludes give when multiplied."""
        if statement.op in COMPARISONS:
            if not self.theory.knows(_PRODUCT_LAW):
                self.theory.arithmetic(_PRODUCT_LAW, [], Effort(_WORK[-1], "relaxed"))
            yield self.theory.instance(_PRODUCT_LAW, {_X: statement.slack, _Y: factor})
        elif statement.op in ("and", "or"):
            for part in statement.args:
                yield from self._multiplied(part, factor)


def _induction(step: ProofStep, counter: Variable) -> tuple[Node, list[Values]]:
    """Return the measure and the cases: the one before, and those that the step cites."""
    measure = counter.node - counter.ends[0] if counter.ends else counter.node
    cases: list[Values] = [{counter.node: counter.node - 1}]
    for citation in step.by or ():
        if citation.name == step.name:
            cases.append({v.node: x for v, x in zip(step.variables, citation.arguments)})  # noqa: B905
    return measure, cases
