"""Evidence that is no search for a counterexample: a reached ratio, growth, and a game."""

from collections.abc import Callable, Iterator, Mapping
from functools import cache
from typing import Any, TypeAlias, cast

from schedverify.authoring.arguments import name_of
from schedverify.authoring.declaration import Declaration
from schedverify.authoring.keywords import AnyAlgorithm
from schedverify.claims.algorithm import Algorithm, Conditions
from schedverify.claims.checks import Comparison
from schedverify.claims.claim import FULL_EFFORT, Computed, Decided, Effort, Example, Verdict
from schedverify.core.instance import Instance
from schedverify.core.space import Space
from schedverify.search.sweeps import Over, Point, sweep

# By its label, what builds an instance, and the ratio that is claimed there.
Members: TypeAlias = Mapping[str, tuple[Callable[[], Instance], object]]

_GAME_SECONDS = {"quick": 30, "full": 600}


def add_reached_ratio(
    given: AnyAlgorithm, ratio: object, description: str, members: Members, to: Declaration
) -> None:
    """Add the evidence that an algorithm has exactly its ratio on each member."""
    ratio = f"{name_of(ratio)}(instance)" if callable(ratio) else ratio
    to.about.setdefault("statement", f"{name_of(given)} reaches the ratio {ratio}.")
    against = to.about.pop("against", None)
    claimed = {label: to.ratio(own) for label, (_, own) in members.items()}

    @cache
    def on(problem: str) -> tuple[Algorithm, Algorithm | None]:
        return to.judged(to.read.algorithm(given, problem)), to.rival(against, [problem])

    def compare(_: Effort) -> Iterator[Comparison]:
        from schedverify.trials.in_papers import reaching

        for label, (member, _ratio) in members.items():
            instance = member()
            trial = reaching(claimed[label], *on(instance.problem), instance, label)
            ties, found = list(trial.tie_breaks), cast("Comparison", trial.comparison)
            label += f", with the tie-breaks {ties}" if any(ties) else ""
            where = f"{label}, {found.where} against what the ratio {ratio} gives"
            yield found._replace(where=where, relation="==")

    if against is not None or to.settings.conditions != Conditions():
        for member, _ in list(members.values())[:1]:
            on(member().problem)  # This shows which of the settings are taken.
    to.evidence.append(Example("; ".join([description, *to.conditions_in_words()]), compare))


def game(space: Space, **rules: Any) -> Computed:
    """Return the evidence that an adversary forces a ratio. The `rules` are those of `game`."""

    def decide(effort: Effort) -> Decided:
        from schedverify.games import play

        result = play.game(space, **rules, seconds=_GAME_SECONDS[effort])
        facts = "; ".join(f"{label}: {text}" for label, text in result.facts())
        return Verdict(result.verdict), f"{result.reason}; {facts}", result.to_json()

    return Computed("G", decide)


def add_growth(
    given: AnyAlgorithm, order: str, over: Over, rows: Mapping[str, Declaration], to: Declaration
) -> list[str]:
    """Add a hunt for each row, and return in words the conditions that do not vary."""
    from schedverify.search.guided.hunting import Plan, hunt_spaces
    from schedverify.trials.aims import RatioAim
    from schedverify.trials.in_papers import mistake
    from schedverify.trials.reference import Rival, quick_optimum

    aims, against, applies = {}, to.about.pop("against", None), to.about.pop("applies", None)
    for label, row in rows.items():
        problem = row.spaces[0].problem
        subject, rival = (
            row.judged(row.read.algorithm(given, problem)),
            row.rival(against, [problem]),
        )
        source = Rival(rival) if rival else quick_optimum
        aims[label] = RatioAim(subject, None, source, applies=row.hypothesis(applies))
        row.settings.require_all_taken()

    def hunted(point: Point, trials: int) -> Any:
        aim, spaces = aims[str(point)], rows[str(point)].spaces[:1]
        found = hunt_spaces(aim, spaces, Plan(order, trials=trials, jobs=1, keep_going=True))
        if found.verdict == Verdict.REFUTED and found.reason and not found.peek:
            raise mistake(aim.algorithms[0], found.instance, found.reason)
        return found

    def decide(effort: Effort) -> Decided:
        """No ratio refutes an order of growth, but a look ahead does."""
        trials = to.trials * (1 if effort == "quick" else FULL_EFFORT)
        if not (table := sweep(over, lambda point: hunted(point, trials))).complete:
            raise KeyboardInterrupt
        for verdict in (Verdict.REFUTED, Verdict.UNKNOWN):
            for point, found in table.results:
                if found.verdict == verdict:
                    shown = {"certificate": found.certificate} if found.certificate else {}
                    return (
                        verdict,
                        f"{point}: {found.finding}",
                        {"witness": found.to_json()} | shown,
                    )
        guess = f"; a guess that fits every row: {table.formula}" if table.formula else ""
        words = f"no finite search decides {order}; the worst ratios in {trials} trials each{guess}"
        document = table.to_json()
        return Verdict.CITED, words, {key: document[key] for key in ("over", "rows", "formula")}

    to.evidence.append(Computed("O", decide))
    to.about.setdefault("statement", f"The ratio of {subject.name} on {problem} is {order}.")
    words = Conditions.of(subject).in_words() + ([f"against {rival.name}"] if rival else [])
    return [one for one in words if one.partition(" = ")[0] not in over]
