"""The claims of section 3."""

from functools import partial

from schedverify import Finding, Paper, Space
from schedverify.papers.gandhi_mestre import controls, examples, families, literal, rules, theorems
from schedverify.papers.gandhi_mestre.edge_sum import (
    LIGHTEST_MATCHINGS,
    MINIMAL,
    STRONGLY_MINIMAL,
    has_equal_weights,
)

GENERAL = Space("edge-sum", "general", tasks=9)
BIPARTITE = Space("edge-sum", "bipartite", tasks=8)


def declare(paper: Paper) -> None:
    """Declare the claims."""
    proved = paper.with_defaults(expect="proved")
    on_runs = proved.with_defaults(
        given={"seeded multigraphs with hubs, and staircases": families.edge_sums}, trials=40
    )
    verified = paper.with_defaults(expect="verified")
    prove = partial(paper.theorem, describe=theorems.matchings, instances=theorems.small_graphs)
    prove_minimal = partial(prove, describe=theorems.heaviest_first)

    proved.lemma(
        "charging",
        *("charging", "charging-rewriting", "charging-alpha", "charging-maximum"),
        statement="A vertex's payment is at most sqrt 2 times its budget, for all s1 and s2; each "
        "rewriting holds; and the last ratio is largest at alpha = sqrt 2 - 1.",
        latex=r"\frac{1+2\alpha-\alpha^2}{1+\alpha^2} \leq \sqrt{2}",
    )
    on_runs.guarantee(
        "theorem-3",
        STRONGLY_MINIMAL,
        "sqrt(2)",
        also_each_run=rules.within_the_charging,
        statement="Any strongly minimal schedule is within sqrt 2 of the optimum.",
        latex=r"\sum_i i\,|M_i| \leq \sqrt{2}\ OPT",
        depends_on=["charging"],
        steps=["charging"],
        hunt=BIPARTITE,
        control=controls.NEARER_CHARGE,
        control_on={BIPARTITE: "6/5"},
    )
    prove("theorem-3", "theorem-3", beside=[rules.within_the_charging])
    on_runs.guarantee(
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
        control=controls.AS_LISTED,
    )
    prove("theorem-4", "theorem-4")
    paper.each_instance(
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
    proved.lemma("strongly-minimal-may-not-exist")
    paper.lemma(
        "staircase-optimum-formula",
        statement="The staircase's optimum is n^3/6 + 3n^2 + 2n.",
        latex=r"\sum_{i=1}^n i(n-i+1) = \frac{1}{6}n^3 + 3n^2 + 2n",
        expect="refuted",
        finding=Finding(
            "misprint",
            "The factor 1/6 belongs to all three terms: the optimum is (n^3 + 3n^2 + 2n)/6. The "
            "leading term is right, so the limit 1.375 stands.",
        ),
        examples={"the staircase": partial(examples.staircase_optimum, printed=True)},
    )
    verified.lemma(
        "staircase-optimum-corrected",
        statement="The staircase's optimum is (n^3 + 3n^2 + 2n)/6.",
        latex=r"\sum_{i=1}^n i(n-i+1) = \frac{1}{6}(n^3 + 3n^2 + 2n)",
        fidelity="ours",
        examples={"the staircase": partial(examples.staircase_optimum, printed=False)},
    )
    verified.lemma(
        "staircase-cost-formula",
        statement="For even n, the staircase has a strongly minimal schedule of cost "
        "11n^3/48 + 5n^2/8 + n/3.",
        latex=r"\frac{11}{48}n^3 + \frac{5}{8}n^2 + \frac{1}{3}n",
        examples={"the staircase": examples.staircase_cost},
    )
    verified.lemma(
        "staircase-limit",
        statement="The ratio on the staircase tends to 1.375.",
        latex=r"\frac{11}{8} - \frac{3}{8(n+1)} \rightarrow 1.375",
        depends_on=["staircase-optimum-corrected", "staircase-cost-formula"],
        examples={"the staircase": examples.staircase_limit},
    )
    proved.lemma("gap-triangle")
    proved.lemma("gap-spider")
    on_runs.each_run(
        "lightest-matchings",
        LIGHTEST_MATCHINGS,
        rules.is_strongly_minimal,
        statement="With matchings of least weight, the schedule is still strongly minimal.",
        hunt=BIPARTITE,
        control=controls.AS_LISTED,
    )
    prove("lightest-matchings", "peeling")
    proved.lemma("weighted-path-rounds")
    paper.lemma(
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
        examples={"the weighted path": partial(examples.weighted_path_costs, printed=True)},
    )
    verified.lemma(
        "weighted-path-costs-corrected",
        statement="On the weighted path the optimum is t^2(t + 1), and a strongly minimal "
        "schedule costs t^2(2t + 1).",
        latex=r"t^2(t+1),\quad t^2(2t+1)",
        fidelity="ours",
        depends_on=["lightest-matchings"],
        examples={"the weighted path": partial(examples.weighted_path_costs, printed=False)},
    )
    verified.lemma(
        "weighted-path-limit",
        statement="With weights, the ratio of a strongly minimal schedule tends to 2 on the "
        "weighted path.",
        latex=r"\frac{2t+1}{t+1} \rightarrow 2",
        depends_on=["weighted-path-costs-corrected"],
        examples={"the weighted path": examples.weighted_path_limit},
    )
    on_runs.guarantee(
        "minimal-2",
        MINIMAL,
        2,
        also_each_run=rules.within_twice_the_split,
        applies=lambda run: has_equal_weights(run.instance),
        statement="Any minimal schedule is within 2 of the optimum (Bar-Noy and others).",
        hunt=GENERAL,
        trials=150,
        control_on={GENERAL: "5/4"},
        control=controls.ONE_AT_A_TIME,
    )
    prove_minimal("minimal-2", "minimal-2", beside=[rules.within_twice_the_split])
    on_runs.guarantee(
        "minimal-2-weighted",
        MINIMAL,
        2,
        also_each_run=rules.within_twice_the_split,
        applies=lambda run: not has_equal_weights(run.instance),
        statement="With weights, taking the heaviest edges first keeps the ratio 2.",
        fidelity="ours",
        control=controls.LIGHTEST_FIRST,
    )
    prove_minimal(
        "minimal-2-weighted", "minimal-2", beside=[rules.within_twice_the_split], hunt=GENERAL
    )
    on_runs.each_run(
        "minimal-makespan",
        MINIMAL,
        rules.makespan_within_two,
        statement="Appendix A: any minimal schedule ends within twice the least makespan.",
        hunt=GENERAL,
        control=controls.ONE_AT_A_TIME,
        control_on={GENERAL: controls.NO_SPARE_SLOT},
    )
    prove_minimal("minimal-makespan", "minimal-makespan")
