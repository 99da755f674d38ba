"""Smith's rule, Graham's two bounds, and Kawaguchi and Kyan's, restated without their papers."""

from functools import partial

from schedverify import Guarantee, Paper, Rule, Space
from schedverify.papers.classics import families, rules
from schedverify.papers.classics.algorithms import LIST, LPT, WSPT
from schedverify.papers.classics.families import FIGURES

PAPER = Paper(
    "classics",
    authors="Graham; Smith; Kawaguchi and Kyan",
    title="List scheduling on parallel machines",
    source=(
        "Smith: Naval Research Logistics Quarterly 3(1-2), 1956, doi:10.1002/nav.3800030106",
        "Graham: Bell System Technical Journal 45(9), 1966, doi:10.1002/j.1538-7305.1966.tb01709.x",
        "Graham: SIAM Journal on Applied Mathematics 17(2), 1969, doi:10.1137/0117039",
        "Kawaguchi and Kyan: SIAM Journal on Computing 15(4), 1986, doi:10.1137/0215081",
    ),
    algorithms=(LIST, LPT, WSPT),
    figures=FIGURES,
)
PROVED = PAPER.with_defaults(fidelity="reconstructed", expect="proved", trials=1500)
GRAHAM = PROVED.with_defaults(hunt=Space("makespan", "identical", tasks=8, max_time=12))
NOISY = "the tight family with random noise"

PROVED.guarantee(
    "smith",
    WSPT,
    1,
    applies=lambda run: run.instance.machines == 1,
    also_each_instance=rules.no_order_is_cheaper,
    statement="On one machine, rising order of time over weight has the least weighted "
    "completion time.",
    latex=r"\frac{p_1}{w_1} \leq \frac{p_2}{w_2} \leq \cdots \leq \frac{p_n}{w_n}",
    lemmas=["smith-exchange"],
    enumerate=Space("weighted-completion", "identical", machines=1, tasks=4, max_time=3),
    larger={"tasks": 5},
    one_order=True,
)
PAPER.theorem("smith", "smith-theorem", rules.smith_list_run, beside=[rules.no_order_is_cheaper])
GRAHAM.claim(
    "graham-list",
    [
        Rule((LIST, LPT), rules.starts_by_the_mean_load, rules.is_identical),
        Guarantee((LIST,), "2 - 1/m", rules.is_identical),
    ],
    statement="On m identical machines, any list's makespan is within 2 - 1/m of the optimum, "
    "tightly.",
    latex=r"C_{\max} \leq (2 - \frac{1}{m})\,\mathrm{OPT}",
    lemmas=["graham-list-tight"],
    steps=["graham-list"],
    examples={"the tight family": families.list_is_tight},
    given={NOISY: partial(families.near, families.list_tight)},
    enumerate=Space("makespan", "identical", tasks=6, max_time=3),
    larger={"tasks": 7, "max_time": 4},
    control="2 - 1/(m - 1)",
)
PAPER.theorem(
    "graham-list",
    "graham-list-theorem",
    beside=[rules.starts_by_the_mean_load, families.list_is_tight],
)
GRAHAM.guarantee(
    "graham-lpt",
    LPT,
    "4/3 - 1/(3m)",
    applies=rules.is_identical,
    statement="On m identical machines, longest first is within 4/3 - 1/(3m) of the optimum, "
    "tightly.",
    latex=r"C_{\max} \leq (\frac{4}{3} - \frac{1}{3m})\,\mathrm{OPT}",
    depends_on=["graham-list"],
    lemmas=["graham-lpt-tight"],
    steps=["graham-lpt"],
    examples={"the tight family": families.lpt_is_tight},
    given={NOISY: partial(families.near, families.lpt_tight)},
    enumerate=Space("makespan", "identical", tasks=7, max_time=5),
    larger={"tasks": 9, "max_time": 8},
    one_order=True,
    control="4/3 - 1/(3(m - 1))",
)
PAPER.theorem("graham-lpt", "graham-lpt-theorem", beside=[families.lpt_is_tight])
PROVED.guarantee(
    "kawaguchi-kyan",
    WSPT,
    "(1 + sqrt(2))/2",
    applies=rules.is_identical,
    statement="On identical machines, list scheduling in Smith's order is within (1 + sqrt 2)/2 "
    "of the optimum, tightly.",
    latex=r"\sum_j w_j C_j \leq \frac{1 + \sqrt{2}}{2}\,\mathrm{OPT}",
    depends_on=["smith"],
    lemmas=["kawaguchi-kyan-family", "kawaguchi-kyan-limit", "kawaguchi-kyan-tight"],
    examples={"7 machines, 35r unit jobs and two of size 12r": families.smith_list_is_tight},
    hunt=Space.of("weighted-completion", "identical", tasks=7, max_time=12),
    trials=600,
)
PAPER.theorem(
    "kawaguchi-kyan",
    "kawaguchi-kyan-theorem",
    rules.smith_list_run,
    instances=families.weighted_lists,
    beside=[families.smith_list_is_tight],
)
