"""From a proof to the code: whether a theorem is about our runs, and states the claim.

A file proves a theorem about a description. It proves a claim only if all of this holds:

1. Its assumptions hold on sampled runs and through hunts, and fill each of their ranges there.
2. Its goal makes the claim's comparisons. A ratio is proved to be at most the claim's.
3. Those comparisons do not just restate an assumption, and can fail without the algorithm's lines.
4. Nothing else is assumed: no lemma, no unmarked line, and no condition inside the goal.
"""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from copy import copy
from functools import lru_cache
from itertools import filterfalse

from schedverify.claims.algorithm import Algorithm, AnyRun
from schedverify.claims.checks import Comparison, Rule
from schedverify.claims.claim import FULL_EFFORT, Claim, Effort, Hunted, Theorem, Verdict
from schedverify.claims.controls import worse_runs
from schedverify.commands import theorem_runs
from schedverify.commands.theorem_link import Described, Link, MismatchError, speaks_of_machines
from schedverify.core.instance import Instance
from schedverify.core.space import Space
from schedverify.core.validation import Document
from schedverify.errors import InputError, LimitError
from schedverify.formulas.language.tree import Node
from schedverify.lemmas import Lemma, Proof, goals
from schedverify.lemmas.declared import read_declared
from schedverify.lemmas.kernel.logic import both
from schedverify.lemmas.prover import decide
from schedverify.search.guided.claim_hunt import hunt_aim
from schedverify.search.tally import Tally
from schedverify.trials.in_papers import aims_of, sharing_runs

_MARKS = {"algorithm": "line of the algorithm", "": "unmarked"}
_SMALL_DRAWS, _LARGE_DRAWS = 8, 2
# The hunts for a run that breaks an assumption share as many trials as the claim's own hunt has.
_FEWEST_TRIALS, _MOST_TRIALS = 40, 400
_ENTRIES_A_HUNT = 4000

proof_of = lru_cache(maxsize=1024)(decide)  # Many claims rest on one file.


def judge(
    claim: Claim, theorem: Theorem, effort: Effort, seconds: float
) -> tuple[Verdict, str, Document]:
    """Prove the theorem's file, and hold it against the claim's checks on real runs."""
    lemma = read_declared(theorem)
    listed = [
        {"name": a.name, "kind": _MARKS.get(a.kind, a.kind), "formula": a.text}
        for a in lemma.assumptions
    ]
    kind = "hypothesis of the claim"
    listed += [{"name": n, "kind": kind, "formula": "as in the goal"} for n in theorem.hypotheses]
    goal = dict(lemma.written.texts)["show"]
    details: Document = {"lemma": theorem.id, "goal": goal, "assumptions": listed}
    proof: Proof = proof_of(lemma, seconds)
    if proof.verdict != "proved":
        summary = f"{theorem.id} is {proof.verdict}: {proof.reason}"
        return Verdict.UNKNOWN, summary, details | {"witness": proof.witness}
    trial = _OnRuns(claim, theorem, lemma, effort, seconds)
    try:
        assumed = trial.further_assumptions()
    except MismatchError as error:
        summary = f"{theorem.id} does not prove this claim: {error}"
        return Verdict.UNKNOWN, summary, details | error.details
    details |= {"runs": len(trial.runs), "largest": trial.largest, "beside": list(theorem.aside)}
    met = f"the code met its {len(listed)} assumptions on {trial.reach()}"
    if assumed:
        summary = (
            f"{theorem.id} is conditional: it assumes {', '.join(assumed)}, which the file does "
            f"not mark as a definition, a constraint or a line of the algorithm; {met}"
        )
        return Verdict.TESTED, summary, details | {"conditional": assumed}
    summary = f"{theorem.id} is proved for all sizes, of a description of the runs; {met}"
    summary += f"; only tested, beside it: {', '.join(theorem.aside)}" * bool(theorem.aside)
    return Verdict.PROVED, summary, details


class _OnRuns:
    """One theorem against one claim. `largest` has the largest sizes that the runs had."""

    def __init__(
        self, claim: Claim, theorem: Theorem, lemma: Lemma, effort: Effort, seconds: float
    ) -> None:
        self.seconds = seconds
        self.claim, self.theorem, self.lemma, self.effort = claim, theorem, lemma, effort
        self.described = Described(lemma, theorem, claim.id)
        self.factor = 1 if effort == "quick" else FULL_EFFORT
        self.runs: set[object] = set()
        self.largest: dict[str, int] = {}

    def reach(self) -> str:
        words = {"tasks": "{} tasks", "machines": "{} machines", "max_time": "times of {:.4g}"}
        sizes = ", ".join(words[name].format(size) for name, size in self.largest.items() if size)
        return f"{len(self.runs)} runs, sampled and hunted, with up to {sizes}"

    def further_assumptions(self) -> list[str]:
        """Apply every guard, and return what the proof assumes beside its marked assumptions."""
        if not (spaces := [*self.claim.spaces, *self.theorem.spaces]):
            raise MismatchError("the claim has no Space to say which instances it is about")
        if any(check.against for check in self.claim.checks):
            raise MismatchError("the claim is against a rival or a bound; state it with `each_run`")
        needed = list(filter(self.theorem.must_state, self.claim.checks))
        if not needed or len({bool(each.algorithms) for each in needed}) > 1:
            cause = "has a property that is not about one run" if needed else "has nothing left"
            raise MismatchError(f"the claim {cause} for its goal to state")
        assumed = [a.name for a in self.lemma.assumptions if a.kind in ("lemma", "")]
        links = {}
        for check in needed:
            link = Link(self.described, check, spaces[0].definition.maximise)
            links[link] = self._try_algorithms(link, spaces)
            fixed = {space.kind.machines for space in spaces}
            link.require_ratio(fixed.pop() if len(fixed) == 1 else None, self.seconds)
            assumed += self._conditions(link)
        if not assumed:
            for link, runs in links.items():
                self._require_content(link, runs)
            self._require_algorithm(links)
            self._require_reach()
        return list(dict.fromkeys(assumed))

    def _conditions(self, link: Link) -> Iterator[str]:
        for place in link.stating_the_claim():
            for condition in goals.open_conditions(self.lemma, place, not link.ratio):
                names = condition.names & self.described.largest.keys()
                if not (names and names <= set(self.theorem.hypotheses)):
                    yield f"a condition on {' and '.join(sorted(names))} in its goal"

    def _try_algorithms(self, link: Link, spaces: list[Space]) -> list[AnyRun]:
        """Sample and hunt the runs of each algorithm, and return the small ones."""
        problems = dict.fromkeys(space.problem for space in spaces)
        algorithms = link.check.algorithms or tuple(map(theorem_runs.optimal, problems))
        is_ratio = link.ratio is not None
        given, small = list(self.theorem.instances(self.effort)), []
        for algorithm in algorithms:
            own = [space for space in spaces if space.problem == algorithm.problem]
            count = _SMALL_DRAWS * self.factor
            drawn = [i for s in own for i in theorem_runs.draw(theorem_runs.small_part(s), count)]
            matched, link.matched = link.matched, set()
            try:
                runs = list(self._sample(link, algorithm, [*given, *drawn], is_ratio))
            except LimitError as error:
                raise MismatchError(f"its formulas cannot be evaluated: {error}") from None
            for space in own:
                trials = self._trials() // (len(algorithms) * len(own))
                self._hunt_beyond(link, algorithm, space, trials)
            if not (runs and (link.ratio or link.matched)):
                raise MismatchError(f"a check of the claim applied to no run of {algorithm.name}")
            link.matched |= matched
            small += runs
        return small

    def _hunt_beyond(self, link: Link, algorithm: Algorithm, own: Space, trials: int) -> None:
        series = theorem_runs.beyond(own, speaks_of_machines(link.ratio))
        each, usual = max(trials // sum(map(len, series)), 3), 0
        for growing in series:
            with suppress(LimitError):
                for space in growing:
                    self.described.longest, before = 0, self.described.entries
                    self._hunt(link, algorithm, space, each)
                    usual = usual or self.described.longest
                    # A description with an entry for each step of time cannot go much further.
                    grows = self.described.longest > 2 * usual
                    may_grow = grows or self.described.entries == before
                    if space.max_time > own.max_time and may_grow:
                        break

    def _trials(self) -> int:
        own = [piece.trials for piece in self.claim.evidence if isinstance(piece, Hunted)]
        return self.factor * min(max([_FEWEST_TRIALS, *own]), _MOST_TRIALS)

    def _sample(
        self, link: Link, algorithm: Algorithm, instances: Iterable[Instance], with_optimum: bool
    ) -> Iterator[AnyRun]:
        own = (instance for instance in instances if instance.problem == algorithm.problem)
        for ties, run in (each for one in own for each in theorem_runs.runs_of(algorithm, one)):
            if link.applies(run):
                with _blaming(algorithm, ties, run):
                    self._examine(link, run, with_optimum)
                yield run

    def _examine(self, link: Link, run: AnyRun, with_optimum: bool = False) -> int:
        """Hold the theorem against one run, and count the ranges that it fills."""
        described = link.examine(run, with_optimum)
        if not described:
            return 0
        self.runs.add((run.instance, run.schedule))
        self._reached(tasks=run.instance.tasks, machines=getattr(run.instance, "machines", 0))
        return self.described.filled(described[0]) if self.described.unfilled else 0

    def _reached(self, **sizes: int) -> None:
        self.largest |= {name: max(self.largest.get(name, 0), x) for name, x in sizes.items()}

    def _hunt(self, link: Link, algorithm: Algorithm, space: Space, trials: int) -> None:
        """Hunt for a run that the theorem is not about.

        Runs that fill more ranges score higher. Long descriptions get fewer trials.
        """

        def compare(run: AnyRun) -> Iterator[Comparison]:
            try:
                filled = self._examine(link, run)
            except MismatchError:
                yield Comparison("the mismatches", 1, 0)
            else:
                yield Comparison("the ranges that are filled", filled, filled + 1)

        hunted = algorithm if self.claim.origin else sharing_runs(algorithm)
        tally, rule = Tally(), Rule((hunted,), compare, link.applies)
        before = self.described.entries
        try:
            instances = theorem_runs.draw(space, _LARGE_DRAWS)
            sampled = list(self._sample(link, algorithm, instances, with_optimum=False))
            entries = (self.described.entries - before) // (len(sampled) or 1)
            if trials := min(trials, self.factor * _ENTRIES_A_HUNT // (entries + 1)):
                hunt_aim(aims_of(rule, space.problem)[0], Hunted(space, trials), tally)
        except InputError as error:
            if getattr(error.__context__, "rule", None) == "hang":
                raise LimitError(str(error)) from None
            raise MismatchError(f"it could not be tried in {space}: {error}") from None
        if failure := tally.failure:
            if failure.fault or not failure.run:
                cause = failure.fault.message if failure.fault else "it gave no run"
                witness = {"witness": {"instance": failure.instance.to_json()}}
                raise MismatchError(f"{algorithm.name} fails in {space}: {cause}", witness)
            with _blaming(algorithm, failure.tie_breaks, failure.run):
                self._examine(link, failure.run)
                raise MismatchError("its description differed between two calls")
        tried = sampled or tally.trials
        self._reached(max_time=space.max_time * bool(tried and space.kind.has_numbers))

    def _require_content(self, link: Link, runs: list[AnyRun]) -> None:
        """No comparison that stands for the claim may be a tautology, or an assumption."""
        is_ratio = link.ratio is not None
        if any(goals.is_restated(self.lemma, place) for place in link.stating_the_claim()) or (
            is_ratio and not self._can_fail(link, runs, [])
        ):
            raise MismatchError(
                "a comparison that stands for the claim follows from the assumptions by "
                "arithmetic alone, so the file assumes what it should show"
            )
        if is_ratio and not link.follows_other:
            for run in runs[-_SMALL_DRAWS:]:
                for other in worse_runs(run)[-1:]:
                    fitting = filterfalse(self.described.broken, self.described.of(run, other))
                    link.unstated(run, other, list(fitting), [])
            if not link.follows_other:
                raise MismatchError("its goal never had another schedule of a different cost")

    def _require_algorithm(self, links: dict[Link, list[AnyRun]]) -> None:
        """The claim must fail without the algorithm's lines, or be about every schedule."""
        kept = [a.statement for a in self.lemma.assumptions if a.kind != "algorithm"]
        has_lines = len(kept) < len(self.lemma.assumptions)
        if has_lines and any(self._can_fail(*each, kept) for each in links.items()):
            return
        about_runs = (each for each in links.items() if each[0].check.algorithms)
        if not all(self._is_about_every_schedule(*each) for each in about_runs):
            raise MismatchError(
                "its goal was not seen to fail without the lines of the algorithm, and it is not "
                "about every feasible schedule; mark what the algorithm does in [assume.algorithm]"
            )

    def _can_fail(self, link: Link, runs: list[AnyRun], premise: list[Node]) -> bool:
        largest = sorted(runs, key=lambda run: run.instance.tasks)[-_LARGE_DRAWS - 1 :]
        values = [v for run in largest for v in link.examine(run, bool(link.ratio))[-1:]]
        goal = both(*(place.alone() for place in link.stating_the_claim()))
        return goals.can_fail(self.lemma, both(*premise), goal, values, self.seconds)

    def _is_about_every_schedule(self, link: Link, runs: list[AnyRun]) -> bool:
        """Say whether worse answers meet the constraints too, and the goal speaks of some."""
        is_stated = False
        for run in (other for each in runs[-_SMALL_DRAWS:] for other in worse_runs(each)[-4:]):
            described = list(self.described.of(run, run))
            if any(self.described.broken(values, but="algorithm") for values in described):
                return False
            with suppress(MismatchError):  # A description need not tell of needless idle time.
                wanted = link.stated(run)
                is_stated |= not copy(link).unstated(run, run, described, wanted)
        return is_stated

    def _require_reach(self) -> None:
        """An assumption is tested only where its range is filled, and its limit passed."""
        if self.described.unfilled:
            names = ", ".join(dict.fromkeys(name for name, _ in self.described.unfilled))
            raise MismatchError(
                f"a range in {names} was empty on every run, so the code was not checked against "
                "it; give `instances` that fill it"
            )
        free = {"n", "m"} if self.largest["machines"] >= theorem_runs.MOST_MACHINES else {"n"}
        sizes = {name for name, meanings in self.described.sizes.items() if meanings & free}
        formulas = [(a.name, a.statement) for a in self.lemma.assumptions]
        for name, formula in (*formulas, ("the goal", self.lemma.goal)):
            if limit := goals.unreached_limit(formula, self.described.largest):
                raise MismatchError(
                    f"{name} has the limit {limit}, which no run passed; give `instances` beyond it"
                )
        for each in self.lemma.assumptions:
            if goals.bounds_a_size(each.statement, sizes):
                raise MismatchError(f"{each.name} limits a size that the claim leaves free")


@contextmanager
def _blaming(algorithm: Algorithm, ties: tuple[int, ...], run: AnyRun) -> Iterator[None]:
    try:
        yield
    except MismatchError as error:
        witness = {"instance": run.instance.to_json(), "ties": list(ties)}
        witness |= {"algorithm": algorithm.name, "schedule": run.schedule.to_json()}
        cause = f"on a run of {algorithm.name}, {error}"
        raise MismatchError(cause, error.details | {"witness": witness}) from None
