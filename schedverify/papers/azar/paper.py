"""The paper's claims. Our copy ends in section 2.1.2, so what follows it is reconstructed."""

from fractions import Fraction
from functools import partial

from schedverify import Curve, Figure, Paper, Plot, Space, tightened
from schedverify.papers.azar import families, rules, theorems
from schedverify.papers.azar.algorithm import BOUNDS, OPEN_CYCLES


def _tight_plot() -> Plot:
    points = [(m, float(families.tight_ratio(m))) for m in (2, 3, 4, 6, 8, 12, 16, 24, 32)]
    curves = [Curve("the rounded solution", points)]
    return Plot("machines", "makespan / optimum", curves, [("guarantee 2", 2.0)], 2.0, log_x=True)


def _space(family: str) -> Space:
    return Space("makespan", family, machines=3, tasks=6, max_time=12)


PAPER = Paper(
    "azar",
    authors="Azar, Champati and Liang",
    title="2-Approximation algorithm for a generalization of scheduling on unrelated "
    "parallel machines",
    source="Information Processing Letters, 2018, doi:10.1016/j.ipl.2018.07.005",
    algorithms=[OPEN_CYCLES],
    bounds=BOUNDS,
    figures=[Figure("rounding-is-tight", "One long job, spread over every machine.", _tight_plot)],
)
ON_RUNS = PAPER.with_defaults(
    given={"seeded instances with copies and barred machines": families.seeded},
    fidelity="reconstructed",
    trials=80,
)

# A solver's solution has few cycles, so the steps are also run on shares that have many.
STEPS = ON_RUNS.with_defaults(expect="proved", trials=20)
BOTH = (OPEN_CYCLES, families.SPREAD)
prove = partial(PAPER.theorem, describe=theorems.describe, instances=families.small_seeded)

PAPER.lemma(
    "proposition-1",
    "proposition-1-flow",
    "proposition-1",
    statement="The flow saturates its source exactly when (4) is feasible, and f/p_j then "
    "solves (4).",
    latex=r"|f| = \sum_j k_j p_j",
    expect="proved",
)
STEPS.each_run(
    "open-cycles",
    BOTH,
    rules.cycles_are_opened,
    statement="Opening cycles keeps each job's sum, raises no load, and leaves a forest.",
    latex=r"\epsilon_{a+1} = \epsilon_a\, p(i_a, j_a) / p(i_a, j_{a+1})",
    steps=["cycle-step"],
    hunt=_space("unrelated"),
    control=rules.AS_IDENTICAL,
)
STEPS.each_run(
    "forest-matching",
    BOTH,
    rules.forest_is_matched,
    statement="In the forest each job gets its copies, and each machine at most one more job.",
    depends_on=["open-cycles"],
    hunt=_space("replicated"),
    control=rules.NO_MATCHING,
)
STEPS.each_run(
    "relaxed-decision",
    BOTH,
    rules.decision_is_relaxed,
    statement='For a deadline T, "no" means that no schedule meets it, and "yes" comes with '
    "a makespan of at most 2T.",
    depends_on=["proposition-1", "forest-matching"],
    hunt=_space("unrelated"),
    control=tightened("a makespan of at most 4T/3", Fraction(2, 3), "2T"),
)
for name in ("open-cycles", "forest-matching", "relaxed-decision"):
    prove(name, name)
for model, spaces in {
    "identical": [_space("restricted"), _space("replicated")],
    "related": [_space("related")],
    "unrelated": [_space("unrelated")],
}.items():
    ON_RUNS.guarantee(
        f"theorem-{model}",
        OPEN_CYCLES,
        2,
        applies=rules.on_machines(model),
        statement=f"open-cycles is within 2 of the optimum on {model} machines, with copies and "
        "barred machines.",
        latex=r"C_{\max} \leq 2T \leq 2\,OPT",
        expect="proved",
        depends_on=["relaxed-decision"],
        hunt=spaces,
        trials=160,
        control=rules.FASTEST,
        control_on=dict.fromkeys(spaces, "3/2"),
    )
    prove(f"theorem-{model}", "theorem")
ON_RUNS.each_run(
    "few-split-jobs",
    OPEN_CYCLES,
    rules.few_jobs_are_split,
    applies=rules.on_machines("unrelated"),
    statement="With copies too, a vertex of the LP splits at most m jobs.",
    fidelity="ours",
    expect="tested",
    control=tightened("at most 2m/3 split jobs", Fraction(2, 3)),
)
PAPER.claim(
    "rounding-is-tight",
    statement="One solution of (4) for a long job among unit jobs rounds to 2 - 1/m times the "
    "optimum.",
    fidelity="ours",
    expect="verified",
    examples={"one long job, spread over every machine": families.tightness},
)
