"""The corrigendum's claims, and ours beside them."""

from collections.abc import Callable
from fractions import Fraction
from functools import partial
from typing import Any

from schedverify import Finding, Migration, Paper, Space, tightened
from schedverify.papers.gandhi_corrigendum import families, rules, theorems
from schedverify.papers.gandhi_corrigendum.algorithm import (
    LP_WAIT,
    LP_WAIT_REPAIRED,
    PRINTED,
    REPAIRED,
)
from schedverify.papers.gandhi_corrigendum.bounds import BOUNDS

BOTH = (LP_WAIT, LP_WAIT_REPAIRED)
RUNS = {"multigraphs with hubs, and the bad families": families.varied_instances}
LEMMA_2_1 = r"\lambda_2 \leq t_2-\lambda_1+\sqrt{t_2^2-2\lambda_1(t_2-t_1)}"
ELEVEN = (
    r"1+\alpha+\beta\hat\lambda+\min\left(\rho+\sqrt{\rho^2-2\lambda(\rho-1)},"
    r"\ \frac{1+\alpha(1-\rho)+\beta\hat\lambda}{\beta}\right)"
)
PROOF = [*(f"lemma-4.{number}" for number in range(1, 7)), "lp-relaxation"]

PAPER = Paper(
    "gandhi-corrigendum",
    authors="Gandhi, Halldórsson, Kortsarz and Shachnai",
    title="Corrigendum: Improved Results for Data Migration and Open Shop Scheduling",
    source="A corrigendum to ACM Transactions on Algorithms 2(1), 116-129, 2006; "
    "that paper's first version: LNCS 3142, 2004, doi:10.1007/978-3-540-27836-8_56",
    algorithms=BOTH,
    bounds=BOUNDS,
    figures=families.FIGURES,
)
FORMULAS = PAPER.with_defaults(expect="proved")
ON_RUNS = FORMULAS.with_defaults(
    given=RUNS,
    hunt=Space("migration", "general", tasks=families.HUNTED_EDGES, max_time=100),
    starts=families.hunt_starts(),
    trials=40,
    control=tightened("the bound cut by a fifth", Fraction(4, 5)),
)
WITH_FAMILY = ON_RUNS.with_defaults(
    given={"the family with release times": families.release_members, **RUNS}
)
prove = partial(PAPER.theorem, describe=theorems.describe, instances=theorems.short_runs)

ON_RUNS.each_run(
    "lp-relaxation",
    BOTH,
    rules.lp_relaxation,
    statement="The optimum of LP (1)-(4) is at most the cost of the best schedule.",
    latex=r"\sum_v w_v C^*_v \leq \mathrm{OPT}",
    also_each_run=rules.lp_is_feasible,
    also_each_instance=rules.lp_against_optimum,
    control=rules.FALSE_CONSTRAINT,
)
prove("lp-relaxation", "lp-relaxation", beside=[rules.lp_is_feasible, rules.lp_against_optimum])
FORMULAS.lemma(
    "lemma-2.1",
    "lemma-2.1",
    "lemma-2.1-radicand",
    statement="Under (4), a length lambda_1 that ends by t_1 bounds the length that ends in "
    "(t_1, t_2].",
    latex=LEMMA_2_1,
)
FORMULAS.lemma("lemma-2.1-example")
FORMULAS.lemma("corollary-2.2", latex=r"p(X(v,0,t)) \leq 2t")
ON_RUNS.each_run(
    "lemma-2.1-on-runs",
    BOTH,
    rules.lemma_2_1,
    latex=LEMMA_2_1,
    starts=families.hunt_starts(blockers=6),
)
prove("lemma-2.1-on-runs", "lemma-2.1-on-runs", describe=theorems.at_all_times)

ON_RUNS.each_run(
    "release-times",
    BOTH,
    rules.release_times,
    latex=r"\alpha+\beta \geq 1 \Rightarrow W_e \geq r_e",
    steps=["release-times"],
    control=rules.SHORT_WAITS,
)
prove("release-times", "release-times-on-runs")


def _about_last_edges(name: str, holds: Callable[..., object], latex: str, **about: Any) -> None:
    """Declare a lemma of section 4. One file has its algebra, and another proves it of all runs."""
    about.setdefault("steps", [name])
    ON_RUNS.each_run(name, BOTH, holds, latex=latex, **about)
    prove(name, f"{name}-on-runs")


_about_last_edges(
    "lemma-4.1",
    rules.lemma_4_1,
    r"\widetilde{C}_u \leq W_{e_u}+C^*_u+X_v",
    control=rules.WITHOUT_B,
)
_about_last_edges(
    "lemma-4.2",
    rules.lemma_4_2,
    r"W_{e_u} \leq (\alpha+\beta\hat\lambda_u)\,C^*_u",
    control=rules.WITHOUT_LAMBDA,
)
_about_last_edges(
    "lemma-4.3",
    rules.lemma_4_3,
    r"\widetilde{C}_u \leq (\alpha+2\beta+3)\,C^*_u",
    depends_on=["corollary-2.2", "lemma-4.1", "lemma-4.2"],
    steps=["lemma-4.3", "lemma-4.3-constant"],
    trials=150,
    control=rules.BY_A_THIRD,
)
_about_last_edges(
    "lemma-4.4",
    rules.lemma_4_4,
    r"X_v \leq \left(\rho+\sqrt{\rho^2-2\lambda_{e_u}(\rho-1)}\right) C^*_u",
    depends_on=["lemma-2.1"],
    control=rules.BY_A_THIRD,
)
_about_last_edges("lemma-4.5", rules.lemma_4_5, r"W_l \leq W_{e_u}+C^*_u-1")
_about_last_edges(
    "inequality-8", rules.inequality_8, r"W_l \geq \alpha\rho\,C^*_u+\beta X_v-1", steps=[]
)
_about_last_edges(
    "lemma-4.6",
    rules.lemma_4_6,
    r"X_v \leq \frac{1+\alpha(1-\rho)+\beta\hat\lambda_u}{\beta}\,C^*_u",
    depends_on=["lemma-4.2", "lemma-4.5", "inequality-8"],
)

FORMULAS.lemma("inequality-11-upper-range", latex=ELEVEN + r" \leq 4.958")
FORMULAS.lemma("inequality-11-large-rho")
FORMULAS.lemma("inequality-11-maximiser")
FORMULAS.lemma(
    "inequality-11-decreasing",
    expect="refuted",
    finding=Finding(
        "misprint",
        "Where Lemma 4.6 gives the smaller bound, (11) is constant in lambda on [0, 1]. "
        "The proof needs only that it never rises.",
    ),
)
FORMULAS.lemma("inequality-11-non-increasing", fidelity="ours")
FORMULAS.lemma(
    "inequality-11-lambda-zero",
    latex=ELEVEN + r" \leq 4.44",
    expect="refuted",
    finding=Finding(
        "proof-gap",
        "At lambda = 0, (11) reaches 5.1327. It would stay below 4.44 with lambda-hat = 0, but "
        "lambda-hat = max(1, lambda) is 1. The proof sets lambda in [0, 1] aside by this step.",
    ),
)
FORMULAS.lemma(
    "inequality-11",
    latex=ELEVEN + r" \leq 4.958",
    expect="refuted",
    finding=Finding(
        "proof-gap",
        "(11) is largest at lambda = 0, in the range that the proof of Theorem 4.7 sets aside.",
    ),
)
FORMULAS.lemma(
    "inequality-11-true-maximum",
    statement="With the printed parameters, (11) is at most 5.1328 for lambda in [0, 2].",
    latex=ELEVEN + r" \leq 5.1328",
    fidelity="ours",
)
FORMULAS.lemma(
    "inequality-11-repaired",
    statement="With alpha = 0.6885 and beta = 0.3466, (11) is at most 4.981 for lambda in [0, 2].",
    latex=ELEVEN + r" \leq 4.981",
    fidelity="ours",
)

WITH_FAMILY.each_run(
    "theorem-4.7-per-vertex",
    LP_WAIT,
    partial(rules.every_vertex_within, Fraction("4.958")),
    applies=rules.is_printed,
    statement="Under lp-wait, every vertex ends by 4.958 times its LP value.",
    latex=r"\widetilde{C}_u \leq 4.958\,C^*_u",
    expect="refuted",
    depends_on=[*PROOF, "inequality-11"],
    finding=Finding(
        "false-theorem",
        "The case lambda = 0 occurs: an edge that lacks one step of waiting is held up by "
        "every other edge at its far end.",
    ),
)
WITH_FAMILY.guarantee(
    "theorem-4.7",
    LP_WAIT,
    "4.96",
    applies=rules.is_printed,
    statement="lp-wait is within 4.96 of the optimum.",
    latex=r"\sum_v w_v\widetilde{C}_v \leq 4.96\,\mathrm{OPT}",
    expect="refuted",
    depends_on=["theorem-4.7-per-vertex"],
    finding=Finding(
        "false-theorem",
        "With nearly all the weight on the late vertex, the whole schedule misses 4.96. This "
        "refutes the paper's algorithm; some other 4.96-approximation may still exist.",
    ),
    control=3,
)
PAPER.guarantee(
    "theorem-4.7-open-shop",
    LP_WAIT,
    "4.96",
    applies=rules.is_printed_on_open_shop,
    statement="On open shops, which have no release times, lp-wait is within 4.96 of the "
    "optimum, whichever optimal LP solution and order of tied edges it takes.",
    latex=r"\sum_j w_j\widetilde{C}_j \leq 4.96\,\mathrm{OPT}",
    expect="refuted",
    depends_on=["theorem-4.7-per-vertex"],
    finding=Finding(
        "false-theorem",
        "Long jobs do the work of the release times. The run rests on two choices that the "
        "paper leaves free: which optimal LP solution is taken, and the order of tied edges. "
        "With other choices, the same instance can stay within 4.96.",
    ),
    given={"the family of open shops": families.open_shop_members},
)
ON_RUNS.each_run(
    "theorem-4.7-true-ratio",
    LP_WAIT,
    partial(rules.every_vertex_within, Fraction("5.1328")),
    applies=rules.is_printed,
    statement="Under lp-wait, every vertex ends by 5.1328 times its LP value; a family tends "
    "to 5.1327.",
    latex=r"\widetilde{C}_u \leq 5.1328\,C^*_u",
    fidelity="ours",
    depends_on=PROOF,
    steps=["inequality-11-true-maximum", "family-limit"],
    examples={"the family's ratios": partial(families.family_closes_in, PRINTED)},
    expect="verified",
)
prove("theorem-4.7-true-ratio", "theorem-4.7-true-ratio")
ON_RUNS.guarantee(
    "theorem-4.7-repaired",
    LP_WAIT_REPAIRED,
    "4.981",
    also_each_run=partial(rules.every_vertex_within, Fraction("4.981")),
    applies=lambda run: run.details.parameters == REPAIRED,
    statement="lp-wait-repaired ends every vertex by 4.981 times its LP value, so is within 4.981.",
    latex=r"\widetilde{C}_u \leq 4.981\,C^*_u",
    fidelity="ours",
    depends_on=[*PROOF, "inequality-11-repaired"],
    steps=["inequality-11-repaired", "lemma-4.3-repaired"],
    starts=families.hunt_starts(REPAIRED),
)
prove("theorem-4.7-repaired", "theorem-4.7-repaired")
PAPER.lemma(
    "theorem-4.7-repaired-tight",
    "family-limit-repaired",
    statement="Under lp-wait-repaired, the family's ratio with k = 10, 100 and 1000 blocking "
    "edges is within 2/k of its limit, 4.9809.",
    fidelity="ours",
    expect="verified",
    examples={"the family's ratios": partial(families.family_closes_in, REPAIRED)},
)
PAPER.each_instance(
    "withdrawn-same-edge",
    families.same_last_edge,
    statement="A vertex's last edge is the same under both halves of (5). The 2006 proof "
    "assumed this of its two wait functions.",
    fidelity="ours",
    expect="refuted",
    finding=Finding(
        "answered-question",
        "The corrigendum withdraws the assumption as unfounded. It is false for the halves of "
        "(5), which the corrigendum calls slight modifications of those two functions.",
    ),
    instances=[Migration.build([("a", "b"), ("b", "c"), ("c", "d")], [1, 1, 2])],
    hunt=Space("migration", "general", tasks=5, max_time=6, releases=False),
    trials=200,
)
