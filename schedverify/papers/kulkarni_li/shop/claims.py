"""The claims of section 2. Every formula is rebuilt from the paper's prose."""

from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from functools import partial
from itertools import starmap
from typing import Any, TypeAlias

from schedverify import Comparison, Paper, Samples, Space, tightened
from schedverify.papers.kulkarni_li.shop import families, rules, theorems
from schedverify.papers.kulkarni_li.shop.geometric_cover import GEOMETRIC_COVER
from schedverify.papers.kulkarni_li.shop.heavy_light import Rounding

_Statement: TypeAlias = Callable[[Rounding], Iterable[Comparison]]

_SPACE = Space("concurrent-shop", "general", machines=2, tasks=5, max_time=8)
_SMALL = Space("concurrent-shop", "general", machines=2, tasks=4, max_time=4)
_RANDOM, _SPREAD = "random shops", "shops whose program leaves every share below 1/12"
_CITED_SAMPLING = (
    "The O() bound rests on a cited theorem, and our sampling is not proved to meet it."
)


def _thin_covers() -> object:
    from hypothesis import strategies

    return strategies.tuples(strategies.integers(1, 2), strategies.integers(0, 10**6))


def _on_made_up_covers(compare: _Statement, fault: rules.Fault) -> Samples:
    def on_made_up_covers(drawn: tuple[int, int]) -> Iterable[Comparison]:
        return compare(families.thin_rounding(*drawn)[1])

    def spoiled(drawn: tuple[int, int]) -> Iterable[Comparison]:
        return compare(fault.spoil(families.thin_rounding(*drawn)[1]))

    spoiled.__doc__ = fault.description
    description = "made-up fractional covers of 80 jobs, by (machines, seed)"
    return Samples(description, _thin_covers, on_made_up_covers, trials=10, control=spoiled)


def _on_runs(compare: _Statement) -> Callable[..., Iterable[Comparison]]:
    def holds(run: rules.CoverRun) -> Iterable[Comparison]:
        return compare(run.details.rounding)

    holds.__name__ = compare.__name__
    return holds


def _about_rounding(
    paper: Paper,
    name: str,
    faults: Mapping[_Statement, rules.Fault],
    describe: Callable[..., Any] | None = None,
    **about: Any,
) -> None:
    """Declare statements about the rounding, of real solutions and made-up ones, and their faults.

    With `describe`, the file of its name proves the first statement.
    """
    first, *others = map(_on_runs, faults)
    samples = list(starmap(_on_made_up_covers, faults.items()))
    paper.each_run(
        name,
        GEOMETRIC_COVER,
        first,
        also_each_run=others,
        given={_SPREAD: families.spread_shops},
        samples=samples,
        control=[fault.in_runs() for fault in faults.values()],
        **about,
    )
    if describe:
        beside = [*others, *(each.holds for each in samples)]
        paper.theorem(
            name, name, describe, instances=families.spread_shops, beside=beside, hunt=_SMALL
        )


def declare(whole: Paper) -> None:
    """Declare the claims."""
    paper = whole.with_defaults(fidelity="reconstructed", expect="tested", trials=100)
    paper.each_instance(
        "lemma-2.2",
        rules.excess_test_on_trials,
        also_each_instance=rules.excess_test,
        statement="EDF meets every deadline exactly when, on each machine, the work released in "
        "each interval and due after it is at least the interval's excess.",
        latex=r"\sum_{t_1 \leq r_j \leq t_2 < d_j} p_{ij} \geq "
        r"\sum_{t_1 \leq r_j \leq t_2} p_{ij} - (t_2 - t_1)",
        expect="proved",
        enumerate=Space("concurrent-shop", "general", machines=1, tasks=3, max_time=1),
        larger={"max_time": 2},
        one_order=True,
        hunt=_SPACE,
        trials=400,
        control=rules.FIRST_RELEASE,
    )
    paper.theorem("lemma-2.2", "lemma-2.2", theorems.deadlines, beside=[rules.excess_test])
    searched = paper.with_defaults(given={_RANDOM: families.random_shops}, depends_on=["lemma-2.2"])
    searched.each_run(
        "ip-factor-4",
        GEOMETRIC_COVER,
        rules.schedule_to_cover,
        statement="Any schedule gives a solution of the integer program of at most 4 times its "
        "cost.",
        latex=r"\mathrm{IP} \leq 4\,\mathrm{OPT}",
        lemmas=["cover-relaxation"],
        hunt=_SPACE,
        control=tightened("the factor 3", Fraction(3, 4)),
    )
    searched.each_run(
        "pr2c-equivalence",
        GEOMETRIC_COVER,
        rules.cover_to_schedule,
        also_each_instance=rules.geometry_is_the_program,
        statement="Covering the points by rectangles is the integer program, and EDF turns any "
        "cover into a schedule that costs no more.",
        latex=r"\sum_j g_j(C_j) \leq \sum_{j,q} \theta_q x_{jq}",
        hunt=_SPACE,
        control=rules.NO_EDF,
    )
    paper.each_run(
        "knapsack-cover",
        GEOMETRIC_COVER,
        rules.knapsack_rows,
        statement="Every cover obeys the knapsack-cover rows, and the fractional one obeys those "
        "for the rectangles with 12 x >= 1.",
        latex=r"\sum_{r \notin S} \min(c_r, d - c(S))\, x_r \geq d - c(S)",
        lemmas=["cut-off"],
        given={_RANDOM: families.random_shops, _SPREAD: families.spread_shops},
        control_on={_RANDOM: rules.EARLY_END, _SPREAD: rules.SMALLER_SHARES},
        depends_on=["pr2c-equivalence"],
    )

    _about_rounding(
        paper,
        "heavy-light",
        {rules.heavy_or_light: rules.LESS_SCALING},
        statement="After scaling by 12 and rounding to powers of two, each open point obeys (10), "
        "and then (11) if it is heavy or (12) if it is light.",
        latex=r"\sum_r \min(c'_r, d')\, x'_r \geq 3 d'",
        lemmas=["inequality-10", "inequality-12"],
        depends_on=["knapsack-cover"],
    )
    _about_rounding(
        paper,
        "lemma-2.8",
        {rules.heavy_maps_back: rules.LOWER_BOXES},
        theorems.heavy_points,
        statement="Covers by hyper-4cuboids are the covers of the heavy points by rectangles of "
        "their own class or above.",
        latex=r"(2i, t_1, t_2, d') \in H_r \Leftrightarrow (t_1, t_2) \in r,\ c'_{ir} \geq d'",
        expect="proved",
        depends_on=["heavy-light"],
    )
    _about_rounding(
        paper,
        "lemma-2.11",
        # Its conclusion has room to spare, so its hypothesis is tested too.
        {rules.light_maps_back: rules.NO_LIGHT, rules.samples_are_covers: rules.HALF_LIGHT},
        theorems.light_points,
        statement="A multi-cover by hyper-cuboids meets the demand of every light point.",
        latex=r"\sum_{2^\ell < d'} 2^\ell \lfloor X_\ell \rfloor \geq d'",
        expect="proved",
        depends_on=["heavy-light"],
    )
    cited = paper.with_defaults(expect="cited", cites="The O() bound has no constant.")
    _about_rounding(
        cited,
        "theorem-2.5",
        {rules.samples_are_covers: rules.HALF_LIGHT},
        statement="If the union of any k objects has complexity k f(k), a fractional multi-cover "
        "can be rounded in polynomial time, at O(log f(k)) times its cost.",
        latex=r"O(\log f(k))\,\mathrm{LP}",
        cites="The paper cites it from Bansal and Pruhs. Our sampling always gives a cover, and "
        "is not proved to meet the bound.",
    )
    _about_rounding(
        cited,
        "lemma-2.9",
        {rules.heavy_shape: rules.TOUCHING_LEVELS},
        statement="The union of k hyper-4cuboids has complexity O(k m log P).",
        latex=r"O(k\, m \log P)",
        measure=partial(families.union_growth, heavy=True),
    )
    _about_rounding(
        cited,
        "lemma-2.10",
        {rules.samples_are_covers: rules.MISSED_SITE},
        statement="The heavy points have a cover within O(log(m log P)) of the program's value.",
        latex=r"O(\log(m \log P))\,\mathrm{LP}",
        cites=_CITED_SAMPLING,
        measure=families.heavy_growth,
        depends_on=["theorem-2.5", "lemma-2.8", "lemma-2.9"],
    )
    _about_rounding(
        cited,
        "lemma-2.12",
        {rules.light_shape: rules.OFF_THE_AXIS},
        statement="The union of k hyper-cuboids has complexity O(k m).",
        latex=r"O(k\, m)",
        measure=partial(families.union_growth, heavy=False),
    )

    cited.each_run(
        "theorem-1.1",
        GEOMETRIC_COVER,
        rules.union_is_a_cover,
        statement="The three steps of the rounding give a cover, and a schedule within O(log(m "
        "log P)) of the optimum.",
        latex=r"\sum_j g_j(C_j) \leq O(\log(m \log P))\,\mathrm{OPT}",
        given={_RANDOM: families.random_shops, _SPREAD: families.spread_shops},
        control_on={_RANDOM: rules.LOST_RECTANGLE, _SPREAD: rules.NO_SAMPLES},
        cites=_CITED_SAMPLING,
        measure=families.ratio_by_machines,
        depends_on=["ip-factor-4", "theorem-2.5", "lemma-2.10", "lemma-2.11", "lemma-2.12"],
    )
    paper.guarantee(
        "theorem-1.1-explicit",
        GEOMETRIC_COVER,
        rules.explicit_ratio,
        applies=lambda run: bool(run.details.deterministic) and not run.details.fractional.cut_off,
        also_each_run=rules.deterministic_cover,
        statement="With our deterministic rounding beside the paper's, the cost is at most 400 L "
        "times the optimum, where L = ceil(log2(12 m (floor(log2 P) + 1) + 4)). The rectangles' "
        "prices must lie within a factor of 2^36.",
        latex=r"\sum_j g_j(C_j) \leq 400 \lceil \log_2(12 m (\lfloor \log_2 P \rfloor + 1) + 4) "
        r"\rceil\,\mathrm{OPT}",
        fidelity="ours",
        expect="proved",
        given={_SPREAD: families.spread_shops},
        control=rules.NO_ROUNDS,
        depends_on=["lemma-2.2", "ip-factor-4", "knapsack-cover"],
    )
    paper.theorem(
        "theorem-1.1-explicit",
        "theorem-1.1-explicit",
        theorems.explicit,
        instances=[families.small_shares()],
        beside=[rules.deterministic_cover],
        hunt=_SMALL,
    )
    cited.each_run(
        "corollary-1.2",
        GEOMETRIC_COVER,
        rules.within_the_cover,
        applies=lambda run: all(cost.kind in ("flow", "tardiness") for cost in run.instance.costs),
        statement="The same bound holds for weighted flow time and weighted tardiness, and its "
        "p-th root for the weighted p-norm of flow time.",
        latex=r"O(\log(m \log P))",
        given={_RANDOM: families.random_shops},
        control=tightened("a third of the cover's price", Fraction(1, 3)),
        measure=families.ratio_by_objective,
        depends_on=["theorem-1.1"],
    )
