"""The paper's claims. Our copy of it has no formulas, so every one is a reconstruction."""

from fractions import Fraction
from functools import partial

from schedverify import Paper, Space, smaller_ratio, tightened
from schedverify.papers.kalaitzis import families, rules, theorems
from schedverify.papers.kalaitzis.algorithms import CONFIG_LP, INDEPENDENT_ROUNDING
from schedverify.papers.kalaitzis.families import FIGURES
from schedverify.papers.kalaitzis.relaxation import CONFIGURATION_DUAL
from schedverify.papers.kalaitzis.rules import NEARLY, ON_A_MIXTURE

SPACE = Space("weighted-completion", "uniform-smith", 4, tasks=6, max_time=12)
RESTRICTED = "restricted assignments, most like the gap instance"

PAPER = Paper(
    "kalaitzis",
    authors="Kalaitzis, Svensson and Tarnawski",
    title="Unrelated Machine Scheduling of Jobs with Uniform Smith Ratios",
    source=("arXiv:1607.07631, 2016", "SODA 2017, doi:10.1137/1.9781611974782.175"),
    algorithms=(CONFIG_LP, INDEPENDENT_ROUNDING),
    bounds=(CONFIGURATION_DUAL,),
    figures=FIGURES,
)
PROVED = PAPER.with_defaults(fidelity="reconstructed", expect="proved")
ON_RUNS = PROVED.with_defaults(
    given={RESTRICTED: families.random_instances},
    decides=rules.has_split_jobs,
    trials=20,
    starts=[families.split_start()],
)
# These claims are about any solution of the LP, and not only its optimum.
ANY_SOLUTION = (CONFIG_LP, ON_A_MIXTURE)
prove = partial(PAPER.theorem, describe=theorems.rounding, instances=[families.gap_instance()])

PROVED.lemma(
    "configuration-cost",
    statement="When each job weighs its time, a configuration's cost has a closed form in any "
    "order.",
    latex=r"\mathrm{cost}(C) = \frac{1}{2}(\sum_{j \in C} p_j)^2 + \frac{1}{2}\sum_{j \in C} p_j^2",
)
ON_RUNS.each_run(
    "fractional-matching",
    ANY_SOLUTION,
    rules.is_fractional_matching,
    also_each_run=rules.decomposes_into_few_matchings,
    statement="Section 3: the buckets match every job fully, are full but for a machine's "
    "last, keep the marginals and fall in size.",
    control=rules.UNSORTED,
)
prove("fractional-matching", "rounding", hunt=SPACE, beside=[rules.decomposes_into_few_matchings])
ON_RUNS.each_run(
    "machine-loads",
    ANY_SOLUTION,
    rules.stays_near_the_means,
    statement="Section 3: a machine gets its expected number of jobs, rounded up or down. As "
    "in Shmoys and Tardos's rounding, its load passes the expected one by at most one job.",
    latex=r"\mathrm{load}_i \leq \sum_j x_{ij} p_{ij} + \max_{j \to i} p_{ij}",
    depends_on=["fractional-matching"],
    control=rules.HERDED,
)
prove("machine-loads", "machine-loads", hunt=SPACE)
ON_RUNS.each_run(
    "marginals",
    ANY_SOLUTION,
    rules.keeps_marginals,
    statement="Fact 4.4: the matchings give each job to each machine with the LP's probability.",
    latex=r"\Pr[j \to i] = x_{ij} = \sum_{C \ni j} y_{iC}",
    control=rules.LOST_MATCHING,
)
prove("marginals", "fact-4.4", hunt=SPACE)
ON_RUNS.each_run(
    "bucket-structure",
    ANY_SOLUTION,
    rules.has_bucket_structure,
    statement="Fact 4.4: a machine's i-th largest job in one matching is no smaller than its "
    "(i + 1)-th largest in any other.",
    latex=r"f_i(x) \geq f_{i+1}(y)",
    control=rules.UNSORTED,
)
prove("bucket-structure", "fact-4.4", hunt=SPACE)
PROVED.lemma(
    "lemma-4.5",
    statement="Sorting each bucket's elements alike keeps a pair compatible and never lowers "
    "the cost of its output.",
    latex=r"\mathrm{cost}(f') \geq \mathrm{cost}(f),\quad \mathrm{size}(f'(1)) \geq f'_r(0)",
    depends_on=["bucket-structure", "configuration-cost"],
)
PROVED.lemma(
    "fact-4.6",
    statement="Splitting an element on both sides of a pair never lowers a ratio of 1 or more.",
    latex=r"\frac{\mathrm{cost}(f) - \tau p_1 p_2}{\mathrm{cost}(g) - \tau p_1 p_2} \geq "
    r"\frac{\mathrm{cost}(f)}{\mathrm{cost}(g)}",
    depends_on=["configuration-cost"],
)
PROVED.lemma(
    "lemma-4.7",
    *("lemma-4.7", "threshold", "water-level"),
    statement="With no fall in its ratio, a sorted pair can be given one solid element a "
    "pattern, the same on both sides, and a constant amount of liquid in its output.",
    latex=r"f'_r = f_r(0),\quad f'_1 = g'_1",
    depends_on=["lemma-4.5"],
)
PROVED.lemma(
    "lemma-4.8",
    *("lemma-4.8", "threshold"),
    statement="The input's solid elements can then be made to stand alone, and the ratio "
    "stays at least the less of 2 and what it was.",
    latex=r"\frac{\mathrm{cost}(f')}{\mathrm{cost}(g')} \geq "
    r"\min(2, \frac{\mathrm{cost}(f)}{\mathrm{cost}(g)})",
    depends_on=["lemma-4.7"],
)
PROVED.lemma(
    "lemma-4.9",
    *("lemma-4.9", "lemma-4.9-several-sizes", "lemma-4.9-maximiser"),
    statement="The ratio of the final form is at most (1 + sqrt 2)/2, which it reaches at "
    "t = 1 - 1/sqrt 2 and lambda = (sqrt 2 - 1) gamma.",
    latex=r"\frac{t\gamma^2 + t\gamma\lambda + \lambda^2/2}{t\gamma^2 + \lambda^2/(2(1 - t))} "
    r"\leq \frac{1 + \sqrt{2}}{2}",
)
ON_RUNS.each_run(
    "theorem-4.1",
    ANY_SOLUTION,
    rules.each_machine_within,
    applies=rules.is_uniform,
    statement="With uniform Smith ratios, each machine's expected cost is within (1 + sqrt "
    "2)/2 of its cost in the Configuration-LP.",
    latex=r"\mathbb{E}[\mathrm{cost}_i] \leq \frac{1 + \sqrt{2}}{2} "
    r"\sum_C y_{iC}\,\mathrm{cost}(C)",
    depends_on=["marginals", "bucket-structure", "configuration-cost"],
    hunt=SPACE,
    control=rules.EXPECTED_COST,
)
prove("theorem-4.1", "theorem-4.1", instances=theorems.unusual)
ON_RUNS.claim(
    "theorem-1.1",
    rules.THEOREM_1_1,
    statement="With uniform Smith ratios, config-lp is within (1 + sqrt 2)/2 of the optimum: "
    "in expectation when it draws, and always when derandomised.",
    latex=r"\mathbb{E}[\sum_j w_j C_j] \leq \frac{1 + \sqrt{2}}{2}\,\mathrm{OPT}",
    depends_on=["theorem-4.1"],
    hunt=SPACE,
    control=smaller_ratio("the ratio 21/20", Fraction(21, 20)),
)
prove("theorem-1.1", "theorem-1.1", describe=theorems.against, instances=theorems.unusual)
ON_RUNS.each_run(
    "theorem-1.1-eps",
    (CONFIG_LP, NEARLY),
    rules.within_the_dual,
    applies=lambda run: rules.is_uniform(run) and rules.has_a_dual(run) and bool(run.witness),
    statement="Where the LP is solved only within 1 + eps of its dual, which is at most the "
    "optimum, the ratio is 1 + eps times that.",
    latex=r"\mathbb{E}[\sum_j w_j C_j] \leq (1 + \epsilon)\frac{1 + \sqrt{2}}{2}\,\mathrm{OPT}",
    depends_on=["theorem-4.1"],
    control=rules.EXPECTED_COST,
)
prove("theorem-1.1-eps", "theorem-1.1-eps", describe=theorems.against, hunt=SPACE)
PROVED.each_run(
    "lemma-4.10",
    families.EVENLY,
    families.is_nearly_tight,
    statement="The analysis is tight: for any delta > 0, an optimal LP solution rounds to (1 + "
    "sqrt 2)/2 - delta times the optimum or more, whichever matching is taken.",
    latex=r"\mathrm{cost} \geq (\frac{1 + \sqrt{2}}{2} - \delta)\,\mathrm{OPT}",
    depends_on=["machine-loads"],
    lemmas=["lemma-4.10-optimum"],
    examples={"7 machines, 35r unit jobs and two of size 12r": families.tight_family},
    given={"the instances for delta = 3/m^2": theorems.tight_members},
    control=tightened("the rounding's cost cut by a fifth", Fraction(4, 5)),
)
prove(
    "lemma-4.10",
    "lemma-4.10",
    describe=theorems.tight,
    instances=theorems.tight_members,
    hunt=SPACE,
    beside=[families.tight_family],
    hypotheses=["m", "k", "G", "ell", "delta"],
)
ON_RUNS.claim(
    "bi-criteria",
    rules.BI_CRITERIA,
    statement="Given a deadline T, the makespan is at most 2T, and with uniform Smith ratios "
    "the cost is within (1 + sqrt 2)/2 of that of any schedule that ends by T.",
    latex=r"C_{\max} \leq 2T,\quad \sum_j w_j C_j \leq \frac{1 + \sqrt{2}}{2}\,\mathrm{OPT}_T",
    depends_on=["theorem-4.1", "machine-loads"],
    hunt=SPACE,
    decides=None,
    control=rules.EXPECTED_COST,
    control_on={RESTRICTED: rules.ONE_DEADLINE},
)
prove(
    "bi-criteria",
    "bi-criteria",
    describe=theorems.by_a_deadline,
    beside=[rules.by_a_given_deadline],
)
ON_RUNS.each_run(
    "gap-upper-bound",
    CONFIG_LP,
    rules.bounds_the_gap,
    applies=lambda run: rules.is_uniform(run) and rules.rounds_the_optimum(run),
    statement="Section 5: with uniform Smith ratios, the Configuration-LP's integrality gap "
    "is at most (1 + sqrt 2)/2.",
    latex=r"\mathrm{OPT} \leq \frac{1 + \sqrt{2}}{2}\,\mathrm{LP}",
    depends_on=["theorem-4.1"],
    examples={"four machines, and a job for each pair": families.integrality_gap},
    hunt=SPACE,
    control=rules.EXPECTED_COST,
)
prove("gap-upper-bound", "gap-upper-bound", beside=[families.integrality_gap])
PROVED.lemma(
    "theorem-1.2",
    statement="The Configuration-LP's integrality gap is at least 13/12.",
    latex=r"\frac{\mathrm{OPT}}{\mathrm{LP}} \geq \frac{26}{24} = \frac{13}{12}",
)
ON_RUNS.claim(
    "independent-rounding",
    rules.INDEPENDENT,
    statement="Independent rounding has an expected cost within 3/2 of that of the LP solution "
    "that it rounds. From an optimal one, that is 3/2 of the optimum, and can be no better.",
    latex=r"\mathbb{E}[\sum_j w_j C_j] \leq \frac{3}{2}\,\mathrm{OPT}",
    expect="tested",
    lemmas=["independent-rounding-tight"],
    examples={"m unit jobs spread over m machines": families.independent_tight},
    control=tightened("the ratio 6/5", Fraction(4, 5), "the expected cost"),
)
