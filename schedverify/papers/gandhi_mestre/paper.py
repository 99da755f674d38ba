"""The claims of section 2 and appendix A, on data migration, and of section 3, on edge sums."""

from fractions import Fraction
from functools import partial

from schedverify import Finding, Paper, Space, tightened
from schedverify.papers.gandhi_mestre import families, literal, rules, theorems
from schedverify.papers.gandhi_mestre.bounds import BOUNDS
from schedverify.papers.gandhi_mestre.edge_sum import (
    LIGHTEST_MATCHINGS,
    MINIMAL,
    STRONGLY_MINIMAL,
    has_equal_weights,
)
from schedverify.papers.gandhi_mestre.families import FIGURES
from schedverify.papers.gandhi_mestre.migration import (
    GREEDY,
    LP_LIST,
    PRIMAL_DUAL,
    PRIMAL_DUAL_WAIT,
)

FOR_VERTICES = (PRIMAL_DUAL, PRIMAL_DUAL_WAIT, LP_LIST, GREEDY)

PAPER = Paper(
    "gandhi-mestre",
    authors="Gandhi and Mestre",
    title="Combinatorial Algorithms for Data Migration to Minimize Average Completion Time",
    source=(
        "APPROX 2006, doi:10.1007/11830924_14",
        "Journal version, not audited: Algorithmica 54(1), 2009, doi:10.1007/s00453-007-9118-2",
    ),
    algorithms=(*FOR_VERTICES, STRONGLY_MINIMAL, LIGHTEST_MATCHINGS, MINIMAL),
    bounds=BOUNDS,
    figures=FIGURES,
)


ZERO_OR_ONE = Space("migration", "unit", tasks=4, max_time=1)
MULTIGRAPHS = Space("migration", "general", tasks=4, max_time=1, releases=False)
RUNS = {"seeded graphs with hubs": families.migrations}

# Section 2 and appendix A. One order of the edges is enough, as each is a tie of the algorithms.
LISTED = PAPER.with_defaults(enumerate=ZERO_OR_ONE, larger={"tasks": 5}, one_order=True)
LABELLING = LISTED.with_defaults(
    given={"all graphs on a few vertices": families.labelled_graphs},
    control=literal.stops_early,
)
ON_GRAPHS = LISTED.with_defaults(
    given=RUNS, hunt=Space("migration", "unit", tasks=8, max_time=9), trials=200
)
ON_SIMPLE_GRAPHS = ON_GRAPHS.with_defaults(
    applies=lambda run: run.instance.is_simple, expect="proved", enumerate=(), trials=60
)
prove = partial(PAPER.theorem, describe=theorems.labelled_slots, instances=theorems.small_graphs)

LABELLING.each_instance(
    "labelling-terminates",
    literal.labels_every_vertex,
    statement="The labelling loop, as printed, ends on every graph.",
    expect="refuted",
    finding=Finding(
        "misprint",
        "An isolated vertex is nobody's neighbour, so it is never labelled and the loop never "
        "ends. Looping while an unlabelled vertex has an edge mends it, and Theorem 1 stands.",
    ),
)
LABELLING.each_instance(
    "labelling-terminates-corrected",
    partial(literal.labels_every_vertex, corrected=True),
    statement="The labelling loop ends if it runs only while an unlabelled vertex has an edge.",
    fidelity="ours",
    expect="verified",
)
ON_SIMPLE_GRAPHS.each_run(
    "dual-feasible",
    PRIMAL_DUAL,
    rules.dual_is_feasible,
    statement="The labelling builds a feasible solution of the dual LP (2).",
    latex=r"\sum_{S \ni v} y_S \leq w_v",
    control=rules.RAISED_TOO_FAR,
)
prove("dual-feasible", "dual-feasible")
ON_SIMPLE_GRAPHS.each_run(
    "lower-bounds",
    PRIMAL_DUAL,
    rules.bounds_below_cost,
    statement="The labelling's dual value and the weighted sum of degrees are each at most "
    "the optimum.",
    latex=r"DFS \leq OPT,\quad \sum_v w_v |E(v)| \leq OPT",
    depends_on=["dual-feasible"],
    control=rules.RAISED_TOO_FAR,
)
prove("lower-bounds", "lower-bounds")
ON_SIMPLE_GRAPHS.each_run(
    "lemma-1",
    PRIMAL_DUAL,
    rules.lemma_1,
    statement="On a simple graph, a vertex with an edge ends by its label plus its degree, less 1.",
    latex=r"\tilde{C}_v \leq \ell(v) + |E(v)| - 1",
    control=rules.AS_LISTED,
)
prove("lemma-1", "lemma-1")
ON_SIMPLE_GRAPHS.guarantee(
    "theorem-1",
    PRIMAL_DUAL,
    3,
    also_each_run=rules.within_the_bounds,
    statement="primal-dual is within 3 of the optimum on simple graphs with unit lengths.",
    latex=r"\sum_v w_v \tilde{C}_v \leq 2\,DFS + OPT \leq 3\,OPT",
    depends_on=["lower-bounds", "lemma-1"],
    enumerate=ZERO_OR_ONE,
    control=rules.SERIAL,
)
prove("theorem-1", "theorem-1", beside=[rules.within_the_bounds])
LISTED.each_instance(
    "lemma-1-multigraph",
    literal.lemma_1_with_printed_labels,
    statement="Lemma 1 extends to parallel edges, with the labelling as printed.",
    latex=r"\tilde{C}_v \leq \ell(v) + |E(v)| - 1",
    fidelity="ours",
    expect="refuted",
    finding=Finding(
        "answered-question",
        "The printed label counts neighbours, but an edge waits for edges. The paper does not "
        "claim multigraphs. Counting each parallel edge, as primal-dual does, mends it.",
    ),
    enumerate=MULTIGRAPHS,
)
STEPS = [rules.dual_is_feasible, rules.lemma_1, rules.within_the_bounds]
ON_SIMPLE_GRAPHS.guarantee(
    "theorem-1-multigraph",
    PRIMAL_DUAL,
    3,
    also_each_run=STEPS,
    applies=lambda run: not run.instance.is_simple,
    statement="Where labels count each parallel edge, Lemma 1 and the ratio 3 hold on multigraphs.",
    fidelity="ours",
    hunt=(),
    control=rules.SERIAL,
)
prove("theorem-1-multigraph", "theorem-1", beside=STEPS, hunt=MULTIGRAPHS)
PAPER.guarantee(
    "theorem-2",
    PRIMAL_DUAL_WAIT,
    "3 + 2*sqrt(2)",
    also_each_run=[rules.dual_is_feasible, rules.ends_by_label_and_load],
    statement="primal-dual-wait is within 3 + 2 sqrt 2, below 5.83, of the optimum for any "
    "lengths.",
    latex=r"\tilde{C}_u \leq (1+\beta)\,\ell(u) + (1+1/\beta)\,d(u),\quad \beta = 1/\sqrt{2}",
    fidelity="reconstructed",
    expect="proved",
    steps=["theorem-2", "theorem-2-best-beta"],
    given=RUNS,
    hunt=Space("migration", "general", tasks=6, max_time=20, releases=False),
    trials=200,
    control=tightened("the bound on each end cut by a fifth", Fraction(4, 5), "the end of"),
)
prove(
    "theorem-2",
    "theorem-2-on-runs",
    describe=theorems.labelled_waits,
    beside=[rules.dual_is_feasible],
)
ON_GRAPHS.guarantee(
    "kim-3",
    LP_LIST,
    3,
    also_each_run=rules.within_three_lp_values,
    statement="Kim's lp-list is within 3 of the optimum for unit lengths.",
    latex=r"\tilde{C}_v \leq 3\,C_v^*",
    fidelity="reconstructed",
    expect="verified",
    control=rules.SERIAL,
)
PAPER.lemma(
    "appendix-a",
    statement="On a complete core with stars, greedy can lose a factor that grows as the cube "
    "root of n.",
    latex=r"\mathrm{cost}/OPT \geq \sqrt[3]{4n/27}",
    expect="verified",
    examples={"greedy on both orders of the family": families.appendix_a},
)


# Section 3.
GENERAL = Space("edge-sum", "general", tasks=9)
BIPARTITE = Space("edge-sum", "bipartite", tasks=8)

PROVED = PAPER.with_defaults(expect="proved")
ON_EDGE_SUMS = PROVED.with_defaults(
    given={"seeded multigraphs with hubs, and staircases": families.edge_sums}, trials=40
)
VERIFIED = PAPER.with_defaults(expect="verified")
prove_peeled = partial(PAPER.theorem, describe=theorems.matchings, instances=theorems.small_graphs)
prove_minimal = partial(prove_peeled, describe=theorems.heaviest_first)

PROVED.lemma(
    "charging",
    *("charging", "charging-rewriting", "charging-alpha", "charging-maximum"),
    statement="A vertex's payment is at most sqrt 2 times its budget, for all s1 and s2; each "
    "rewriting holds; and the last ratio is largest at alpha = sqrt 2 - 1.",
    latex=r"\frac{1+2\alpha-\alpha^2}{1+\alpha^2} \leq \sqrt{2}",
)
ON_EDGE_SUMS.guarantee(
    "theorem-3",
    STRONGLY_MINIMAL,
    "sqrt(2)",
    also_each_run=rules.within_the_charging,
    statement="Any strongly minimal schedule is within sqrt 2 of the optimum.",
    latex=r"\sum_i i\,|M_i| \leq \sqrt{2}\ OPT",
    depends_on=["charging"],
    steps=["charging"],
    hunt=BIPARTITE,
    control=tightened("9/10 of sqrt 2 in place of sqrt 2", Fraction(9, 10)),
    trials=150,
    control_on={BIPARTITE: "6/5"},
)
prove_peeled("theorem-3", "theorem-3", beside=[rules.within_the_charging])
ON_EDGE_SUMS.guarantee(
    "theorem-4",
    STRONGLY_MINIMAL,
    "sqrt(2)",
    also_each_run=rules.is_strongly_minimal,
    lemmas=["never-stuck", "augmenting"],
    statement="On a bipartite graph, FIND STRONGLY MINIMAL finds its matchings, and its "
    "schedule is strongly minimal and within sqrt 2 of the optimum. As in the proof, each "
    "edge of M_i has an end of degree i.",
    depends_on=["theorem-3"],
    hunt=BIPARTITE,
    control=rules.AS_LISTED,
)
prove_peeled("theorem-4", "theorem-4")
PAPER.each_instance(
    "theorem-4-any-matching",
    literal.peel_any_matchings,
    statement="The procedure is within sqrt 2 even if M_i has edges that touch no vertex of "
    "degree i.",
    fidelity="ours",
    expect="refuted",
    finding=Finding(
        "answered-question",
        "Line 2 asks only for a matching that covers the vertices of degree i. The proof also "
        "needs each of its edges to touch one, so an implementation must drop the others.",
    ),
    enumerate=Space("edge-sum", "bipartite", tasks=5),
    one_order=True,
)
PROVED.lemma("strongly-minimal-may-not-exist")
PAPER.lemma(
    "staircase-optimum-formula",
    statement="The staircase's optimum is n^3/6 + 3n^2 + 2n.",
    latex=r"\sum_{i=1}^n i(n-i+1) = \frac{1}{6}n^3 + 3n^2 + 2n",
    expect="refuted",
    finding=Finding(
        "misprint",
        "The factor 1/6 belongs to all three terms: the optimum is (n^3 + 3n^2 + 2n)/6. The "
        "leading term is right, so the limit 1.375 stands.",
    ),
    examples={"the staircase": partial(families.staircase_optimum, printed=True)},
)
VERIFIED.lemma(
    "staircase-optimum-corrected",
    statement="The staircase's optimum is (n^3 + 3n^2 + 2n)/6.",
    latex=r"\sum_{i=1}^n i(n-i+1) = \frac{1}{6}(n^3 + 3n^2 + 2n)",
    fidelity="ours",
    examples={"the staircase": partial(families.staircase_optimum, printed=False)},
)
VERIFIED.lemma(
    "staircase-cost-formula",
    statement="For even n, the staircase has a strongly minimal schedule of cost "
    "11n^3/48 + 5n^2/8 + n/3.",
    latex=r"\frac{11}{48}n^3 + \frac{5}{8}n^2 + \frac{1}{3}n",
    examples={"the staircase": families.staircase_cost},
)
VERIFIED.lemma(
    "staircase-limit",
    statement="The ratio on the staircase tends to 1.375.",
    latex=r"\frac{11}{8} - \frac{3}{8(n+1)} \rightarrow 1.375",
    depends_on=["staircase-optimum-corrected", "staircase-cost-formula"],
    examples={"the staircase": families.staircase_limit},
)
PROVED.lemma("gap-triangle")
PROVED.lemma("gap-spider")
ON_EDGE_SUMS.each_run(
    "lightest-matchings",
    LIGHTEST_MATCHINGS,
    rules.is_strongly_minimal,
    statement="With matchings of least weight, the schedule is still strongly minimal.",
    hunt=BIPARTITE,
    control=rules.AS_LISTED,
)
prove_peeled("lightest-matchings", "peeling")
PROVED.lemma("weighted-path-rounds")
PAPER.lemma(
    "weighted-path-costs",
    statement="On the weighted path the optimum is t(t + 1), and a strongly minimal schedule "
    "costs t(2t + 1).",
    latex=r"t(t+1),\quad t(2t+1)",
    expect="refuted",
    finding=Finding(
        "misprint",
        "Both costs lack a factor t, since each K_t,t has t^2 edges: they are t^2(t + 1) and "
        "t^2(2t + 1). Their ratio is unchanged, so the limit 2 stands.",
    ),
    examples={"the weighted path": partial(families.weighted_path_costs, printed=True)},
)
VERIFIED.lemma(
    "weighted-path-costs-corrected",
    statement="On the weighted path the optimum is t^2(t + 1), and a strongly minimal "
    "schedule costs t^2(2t + 1).",
    latex=r"t^2(t+1),\quad t^2(2t+1)",
    fidelity="ours",
    depends_on=["lightest-matchings"],
    examples={"the weighted path": partial(families.weighted_path_costs, printed=False)},
)
VERIFIED.lemma(
    "weighted-path-limit",
    statement="With weights, the ratio of a strongly minimal schedule tends to 2 on the "
    "weighted path.",
    latex=r"\frac{2t+1}{t+1} \rightarrow 2",
    depends_on=["weighted-path-costs-corrected"],
    examples={"the weighted path": families.weighted_path_limit},
)
ON_EDGE_SUMS.guarantee(
    "minimal-2",
    MINIMAL,
    2,
    also_each_run=rules.within_twice_the_split,
    applies=lambda run: has_equal_weights(run.instance),
    statement="Any minimal schedule is within 2 of the optimum (Bar-Noy and others).",
    hunt=GENERAL,
    trials=150,
    control_on={GENERAL: "5/4"},
    control=rules.ONE_AT_A_TIME,
)
prove_minimal("minimal-2", "minimal-2", beside=[rules.within_twice_the_split])
ON_EDGE_SUMS.guarantee(
    "minimal-2-weighted",
    MINIMAL,
    2,
    also_each_run=rules.within_twice_the_split,
    applies=lambda run: not has_equal_weights(run.instance),
    statement="With weights, taking the heaviest edges first keeps the ratio 2.",
    fidelity="ours",
    control=rules.LIGHTEST_FIRST,
)
prove_minimal(
    "minimal-2-weighted", "minimal-2", beside=[rules.within_twice_the_split], hunt=GENERAL
)
ON_EDGE_SUMS.each_run(
    "minimal-makespan",
    MINIMAL,
    rules.makespan_within_two,
    statement="Appendix A: any minimal schedule ends within twice the least makespan.",
    hunt=GENERAL,
    control=rules.ONE_AT_A_TIME,
    control_on={GENERAL: tightened("an end within the largest degree", Fraction(1, 2))},
)
prove_minimal("minimal-makespan", "minimal-makespan")
