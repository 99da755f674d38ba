"""Evidence that is no search for a counterexample: a reached ratio, growth, and a game."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cache, partial
from typing import Any, TypeAlias, cast

from schedverify.authoring.arguments import Arguments, name_of
from schedverify.authoring.declaration import Declaration, with_conditions
from schedverify.authoring.keywords import AnyAlgorithm, Function, Keywords
from schedverify.claims.algorithm import Algorithm, Conditions
from schedverify.claims.checks import Comparison, none_of
from schedverify.claims.claim import FULL_EFFORT, Claim, Computed, Decided, Effort, Example, Verdict
from schedverify.core.instance import Instance
from schedverify.core.space import Space
from schedverify.errors import InputError
from schedverify.search.sweeps import Point, points, sweep

# By its label, what builds an instance, and the ratio that is claimed there.
Members: TypeAlias = Mapping[str, tuple[Callable[[], Instance], object]]

_SIZE = re.compile(r"(?<![A-Za-z_])size\b")
_GAME_SECONDS = {"quick": 30, "full": 600}


def members(family: Callable[[Any], Instance], ratio: object, sizes: Iterable[object]) -> Members:
    """Return a family's members. A formula for their ratio may use `size`."""

    def at(size: object) -> object:
        return _SIZE.sub(f"({size})", ratio) if isinstance(ratio, str) else ratio

    return {f"size {size}": (partial(family, size), at(size)) for size in sizes}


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
            if trial.peek:
                yield none_of(f"{label}, looks ahead", [trial.peek.violation.message])
                continue
            ties, found = list(trial.tie_breaks), cast("Comparison", trial.comparison)
            label += f", with the tie-breaks {ties}" if any(ties) else ""
            where = f"{label}, {found.where} against what the ratio {ratio} gives"
            yield found._replace(where=where, relation="==")

    if against is not None or to.settings.conditions != Conditions():
        for member, _ in list(members.values())[:1]:
            on(member().problem)  # This shows which of the settings are taken.
    to.evidence.append(Example("; ".join([description, *to.conditions_in_words()]), compare))


def add_game(
    space: Space,
    ratio: object,
    adversary: Function | None,
    rules: Mapping[str, Any],
    to: Declaration,
) -> None:
    """Add the evidence that an adversary forces a ratio. The `rules` are those of `game`."""
    space, known = to.sized(space), rules["known_optimum"]
    if space.leaves_open("machines") and rules["speeds"] is None:
        raise InputError("a lower bound needs one Space, with its number of machines")
    kind = f"{'randomised' if rules['randomised'] else 'deterministic'} online algorithm"
    where = space.problem + f" with the known optimum {known}" * bool(known)
    words = f"With no additive term, no {kind} beats {ratio} on {where}."
    if adversary:  # An escape from one construction does not refute the bound.
        words = f"The adversary {name_of(adversary)} forces {ratio} on every {kind} for {where}."
    to.about.setdefault("statement", words)
    settings = adversary and to.settings.of_function(adversary)
    rules = {**rules, "ratio": ratio, "adversary": adversary, "settings": settings}

    def decide(effort: Effort) -> Decided:
        from schedverify.games import play

        result = play.game(space, **rules, seconds=_GAME_SECONDS[effort])
        facts = "; ".join(f"{label}: {text}" for label, text in result.facts())
        return Verdict(result.verdict), f"{result.reason}; {facts}", result.to_json()

    to.evidence.append(Computed("G", decide))


def growth(
    read: Arguments, claim_id: str, given: AnyAlgorithm, order: str, space: Space, about: Keywords
) -> Claim:
    """Return the claim on an order of growth, with a hunt for each point of its `over`."""
    from schedverify.search.guided.hunting import Plan, hunt_spaces
    from schedverify.trials.aims import RatioAim
    from schedverify.trials.in_papers import mistake
    from schedverify.trials.reference import Rival, quick_optimum

    if not (over := about.pop("over")):
        raise InputError("growth needs `tasks` or `over` to say what grows")
    grid, problem, aims = points(over), space.problem, {}
    over = {key: list(dict.fromkeys(point[key] for point in grid)) for key in over}
    against, applies = about.pop("against", None), about.pop("applies", None)
    for point in grid:
        row = Declaration(read, point, space, about)
        subject, rival = row.judged(read.algorithm(given, problem)), row.rival(against, [problem])
        source = Rival(rival) if rival else quick_optimum
        aim = RatioAim(subject, None, source, applies=row.hypothesis(applies))
        aims[str(point)] = aim, row.spaces[:1]
        row.require_all_used()
    to = Declaration(read, grid[-1], (), about)

    def hunted(point: Point, trials: int) -> Any:
        aim, spaces = aims[str(point)]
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
                    shown["witness"] = found.to_json()
                    return verdict, f"{point}: {found.finding}", shown
        guess = f"; a guess that fits every row: {table.formula}" if table.formula else ""
        words = f"no finite search decides {order}; the worst ratios in {trials} trials each{guess}"
        document = table.to_json()
        return Verdict.CITED, words, {key: document[key] for key in ("over", "rows", "formula")}

    to.evidence.append(Computed("O", decide))
    to.about.setdefault("statement", f"The ratio of {subject.name} on {problem} is {order}.")
    words = Conditions.of(subject).in_words() + ([f"against {rival.name}"] if rival else [])
    fixed = [one for one in words if one.partition(" = ")[0] not in over]
    return with_conditions(to.claim(claim_id), fixed)
