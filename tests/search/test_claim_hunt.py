from fractions import Fraction

from schedverify.claims.checks import Comparison, Guarantee, Property, Rule
from schedverify.claims.claim import Hunted
from schedverify.claims.ties import Ties
from schedverify.core.ratio_claim import RatioClaim
from schedverify.core.space import Space
from schedverify.errors import LimitError
from schedverify.exact.surds import sqrt
from schedverify.papers.classics.algorithms import LIST, LPT
from schedverify.search.guided.claim_hunt import hunt_aim
from schedverify.search.tally import Tally
from schedverify.trials.aims import RatioAim, Terms
from schedverify.trials.in_papers import aims_of

SPACE = Space.of("makespan", machines=2, tasks=5)


def hunted(check, trials):
    tally = Tally()
    hunt_aim(aims_of(check, SPACE.problem)[0], Hunted(SPACE, trials), tally)
    return tally


def test_a_false_guarantee_is_shrunk():
    trial = hunted(Guarantee((LIST,), sqrt(2)), 1000).failure
    assert not trial.comparison.holds
    assert (trial.instance.sizes, trial.ratio) == ((1, 1, 2), Fraction(3, 2))


def test_a_tight_guarantee_holds_and_the_hunt_repeats():
    check = Guarantee((LIST,), Fraction(3, 2))
    tally = hunted(check, 300)
    assert tally.failure is None
    assert 0 < tally.decisive < tally.trials == 300
    assert hunted(check, 300) == tally


def test_ties_are_searched_and_replayed():
    def compare(_, ties):
        yield Comparison("picks", sum(ties.pick(2) for _ in range(16)), 15)

    trial = hunted(Property(compare), 3000).failure
    assert trial.tie_breaks == (1,) * 16
    assert aims_of(Property(compare), "")[0].trial(trial.instance, Ties(trial.tie_breaks)).failed


def test_limits_and_hypotheses_skip_trials():
    def compare(run):
        if run.instance.tasks % 2:
            raise LimitError("odd")
        yield Comparison("cost", 0, run.cost)

    assert 0 < hunted(Rule((LPT,), compare), 60).trials < 60
    assert hunted(Rule((LPT,), compare, lambda _: False), 30) == Tally()


def test_a_violation_too_small_for_a_float_is_never_cut_short():
    trial = hunted(Guarantee((LIST,), sqrt(2)), 1000).failure
    aim = RatioAim(LIST, RatioClaim(Fraction(3, 2) - Fraction(1, 10**40)))
    assert aim.try_on(trial.instance, Ties(), Terms((100, 100))).failed
