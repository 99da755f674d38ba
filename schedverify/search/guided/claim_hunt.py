"""A short, repeatable hunt for an instance that breaks one of a claim's checks."""

from dataclasses import dataclass, field

from schedverify.claims.claim import Hunted
from schedverify.core.layout import Sketch
from schedverify.search.drawing import QuickRandom, draw_sketch
from schedverify.search.guided import conclusion
from schedverify.search.guided.annealing import Found, SearchTask, Walk
from schedverify.search.tally import Tally
from schedverify.trials.aims import Aim
from schedverify.trials.trial import NO_FLOOR, Floor

_SHRINKING_TRIES = 300
_STEPS_A_TRIAL = 10


@dataclass(frozen=True)
class _Counted(SearchTask):
    """A search that counts its trials."""

    tally: Tally = field(default_factory=Tally)

    def judge(self, sketch: Sketch, floor: Floor = NO_FLOOR) -> Found | None:
        """Try a sketch in full: a floor would hide whether the answer was optimal."""
        if found := super().judge(sketch):
            self.tally.count(found.trial)
        return found


def hunt_aim(aim: Aim, evidence: Hunted, tally: Tally, shrink: bool = True) -> None:
    """Hunt until a trial fails, count the trials in the tally, and note the worst one there.

    A third of the trials are drawn afresh, for breadth, or fewer where the hunt is given starts.
    """
    space, random = evidence.space, QuickRandom(0)
    search = SearchTask.of(space, aim)
    layout = search.layout
    counted = _Counted(space, layout, search.aim, tally=tally)
    fresh = evidence.trials // (10 if evidence.starts else 3)
    walk = Walk(random, space.tasks, evidence.trials, list(evidence.starts), traces=False)
    while not walk.is_over:
        if walk.steps < fresh:
            walk.waiting.append(draw_sketch(layout, random.randint, space.tasks, ties=True))
        walk.step(counted)
        if space.where:  # Instances outside the hypothesis are no trials, and cost little.
            most = _STEPS_A_TRIAL * evidence.trials
            walk.budget = min(evidence.trials + walk.not_applicable, most)
    if (worst := walk.best) is None:
        return

    def still_fails(sketch: Sketch) -> bool:
        nonlocal worst
        found = search.attempt(sketch)
        worst = found if found and found.trial.failed else worst
        return worst is found

    if worst.trial.failed and shrink:
        conclusion.shrink(layout, worst.sketch, still_fails, _SHRINKING_TRIES)
    tally.note(worst.trial)
