"""The claims of section 3. Every formula is rebuilt from the paper's prose."""

import random
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import partial
from typing import Any

from schedverify import DelayCost, Guarantee, Paper, Precedence, Rule, Run, Space, tightened
from schedverify.papers.kulkarni_li.precedence import hardness, rules, theorems
from schedverify.papers.kulkarni_li.precedence.algorithms import (
    LP_MIGRATORY,
    LP_NONMIGRATORY,
    OUR_SPEED,
    PAPER_SPEED,
)

_MIGRATORY, _NONMIGRATORY = (LP_MIGRATORY,), (LP_NONMIGRATORY,)
_BOTH = _MIGRATORY + _NONMIGRATORY
_SPACE = Space("precedence", "general", machines=2, tasks=5, max_time=4)
_DEMAND = r"\sum_{D_j \leq b} \min(q_j, (r_j + q_j - a)^+) \leq "
_TWICE = r"\sum_j g_j(C_j) \leq 2\,\mathrm{LP}"
_MANURANGSI = "The complexity statement rests on Manurangsi's theorem."


def _random_dags(effort: str) -> Iterator[Precedence]:
    """Every other one has short jobs that come together, which leave the least room."""
    for seed in range(20 if effort == "quick" else 200):
        generator, jobs, tight = random.Random(seed), range(6), seed % 2
        yield Precedence(
            1 + seed % 3,
            tuple(generator.randint(tight, 3 - tight) for _ in jobs),
            tuple(generator.randint(0, 2 - 2 * tight) for _ in jobs),
            tuple(DelayCost("flow", generator.randint(1, 4), 1 + seed // 2 % 2) for _ in jobs),
            tuple(tuple(j for j in range(k) if generator.random() < 0.2) for k in jobs),
        )


def _interrupted_jobs(effort: str) -> Iterator[Precedence]:
    """Long light jobs and later short heavy ones, so that jobs are preempted and migrate."""
    for seed in range(6 if effort == "quick" else 60):
        draw, machines = random.Random(seed).randint, 2 + seed % 2
        early = [(draw(7, 12), 0, 1) for _ in range(machines)]
        late = [(draw(1, 3), 1, draw(5, 9)) for _ in range(machines + 1)]
        times, releases, weights = zip(*early, *late, strict=True)
        yield Precedence(machines, times, releases, tuple(DelayCost("flow", w) for w in weights))


def _from_speed(speed: int) -> Callable[[Run[Any, Any]], bool]:
    """Return the hypothesis that the half-points are in order, and the speed at least this."""
    return lambda run: run.details.is_covered and run.details.migratory.speed >= speed


def _within_twice(algorithms: tuple[Any, ...], fast: Any) -> list[Rule | Guarantee]:
    return [
        Rule(algorithms, rules.twice_the_program, fast),
        Guarantee(algorithms, 2, lambda run: fast(run) and run.details.fractional.is_relaxation),
    ]


def declare(whole: Paper) -> None:
    """Declare the claims: on the program, on the schedule, and on hardness."""
    cited = whole.with_defaults(fidelity="reconstructed", expect="cited")
    given = {"random graphs of jobs": _random_dags}
    paper = cited.with_defaults(given=given, trials=45, expect="proved")
    # Each theorem also hunts for a run that its file is not about.
    prove = partial(paper.theorem, hunt=_SPACE)

    paper.each_instance(
        "lp-relaxation",
        rules.relaxation,
        statement="With one slot a step, our time-indexed program is at most the optimum.",
        latex=r"\mathrm{LP} \leq \mathrm{OPT}",
        fidelity="ours",
        control=rules.GROWING_SLOTS,
    )
    prove("lp-relaxation", "lp-relaxation", theorems.relaxation, hypotheses=["exact"])
    paper.each_instance(
        "paper-program",
        rules.on_the_papers_program,
        statement="The paper's program, (14) to (19), is at most twice the optimum. Claim 3.1 and "
        "Lemma 3.2 hold of it, and so do Lemmas 3.3 and 3.8 where its half-points are in order.",
        latex=r"\mathrm{LP} \leq 2\,\mathrm{OPT}",
        expect="tested",
        hunt=_SPACE,
        control=tightened("the optimum in place of twice it", Fraction(1, 2), "its value"),
    )
    paper.claim(
        "mean-order",
        statement="A program that orders only the jobs' mean times may put half-points out of "
        "order. Speed 6 may then miss one, and cost more than twice the program's value.",
        fidelity="ours",
        expect="verified",
        examples={"an urgent job after one that costs nothing": rules.means_are_not_enough},
        given={},
    )
    paper.each_run(
        "claim-3.1",
        _BOTH,
        rules.half_point_cost,
        statement="A job's cost at its half-point is at most twice what it pays in the program.",
        latex=r"g_j(D_j) \leq 2 \sum_t g_j(t)\, x_{jt} / p_j",
        control=tightened("the factor 1", Fraction(1, 2)),
    )
    prove("claim-3.1", "claim-3.1", theorems.program)
    paper.each_run(
        "lemma-3.2",
        _BOTH,
        rules.demand_fits,
        statement="Of the half jobs due by b, the work that cannot be done before a is at most "
        "2 m (b - a).",
        latex=_DEMAND + "2 m (b - a)",
        control=tightened("2/3 in place of 2", Fraction(1, 3), "from "),
    )
    prove("lemma-3.2", "lemma-3.2", theorems.windows)

    paper.each_run(
        "claim-3.4",
        _BOTH,
        rules.potential_rises,
        applies=_from_speed(0),
        statement="The potential, the least of the time and each ready job's release plus work "
        "done, never falls.",
        latex=r"\min(t, \min_j (r_j + w_j(t)))",
        control=rules.UNRAISED,
    )
    prove("claim-3.4", "claim-3.4", theorems.potentials)
    paper.each_run(
        "lemma-3.6",
        _BOTH,
        rules.little_idling,
        applies=_from_speed(0),
        statement="From a fresh point a until the next, b, some machine is idle for at most "
        "(b - a)/alpha, where alpha is half the speed.",
        latex=r"\mathrm{idle}(a, b) \leq (b - a)/\alpha",
        control=tightened("the bound cut by a quarter", Fraction(3, 4)),
        depends_on=["claim-3.4"],
    )
    prove("lemma-3.6", "lemma-3.6", theorems.each_gap)
    paper.each_run(
        "lemma-3.7",
        _BOTH,
        rules.little_waiting,
        applies=_from_speed(PAPER_SPEED),
        statement="After the last fresh point a, all machines are busy for at most "
        "2 (D - a)/alpha, so at speed 6 the fixed job ends by its half-point D.",
        latex=r"C - a \leq (C - a)/\alpha + 2 (D - a)/\alpha",
        control=rules.LOW_SPEED,
        depends_on=["lemma-3.2", "lemma-3.6"],
    )
    prove("lemma-3.7", "lemma-3.7", theorems.last_gap)
    paper.each_run(
        "lemma-3.3",
        _BOTH,
        rules.deadlines_kept,
        applies=_from_speed(PAPER_SPEED),
        statement="At speed 6 the priority schedule ends every job by its half-point, or by any "
        "other deadlines that obey Lemma 3.2 and do not fall along an arc.",
        latex=r"C_j \leq D_j",
        lemmas=["deadlines"],  # It states the lemma for any such deadlines.
        control=rules.LOW_SPEED,
        depends_on=["lemma-3.7"],
    )
    prove("lemma-3.3", "lemma-3.3", theorems.priority)
    paper.claim(
        "lemma-3.8",
        _within_twice(_MIGRATORY, _from_speed(PAPER_SPEED)),
        statement="At speed 6, with migration, the cost is at most twice the program's value. "
        "With our program and one slot a step, that is at most twice the optimum at speed 1.",
        latex=_TWICE,
        control=tightened("the factor 2/3", Fraction(1, 3)),
        depends_on=["lp-relaxation", "claim-3.1", "lemma-3.3"],
    )
    prove("lemma-3.8", "lemma-3.8", theorems.migratory, hypotheses=["exact"])
    paper.claim(
        "speed-4",
        [
            Rule(_MIGRATORY, rules.half_the_demand),
            Rule(_MIGRATORY, rules.speed_four, _from_speed(0)),
            *_within_twice(_MIGRATORY, _from_speed(OUR_SPEED)),
        ],
        statement="Lemma 3.2 holds with m (b - a) on the right, so speed 4 already keeps every "
        "half-point, and gives the factor 2.",
        latex=_DEMAND + "m (b - a)",
        fidelity="ours",
        lemmas=["lemma-3.2"],
        control=tightened("2m/3 in place of m", Fraction(2, 3), "from "),
        depends_on=["lemma-3.6"],
    )
    beside = [rules.half_the_demand]
    prove("speed-4", "lemma-3.8", theorems.also_at_speed_4, beside=beside, hypotheses=["exact"])
    paper.each_run(
        "theorem-3.9",
        _NONMIGRATORY,
        rules.windows_kept,
        also_each_run=rules.speed_suffices,
        statement="A constant factor of extra speed removes migration and keeps every job's "
        "window. The paper cites this; the procedure and its factor, 4 - 1/m, are ours.",
        latex=r"s' = (4 - 1/m)\, s",
        given={"long jobs that short ones interrupt": _interrupted_jobs},
        control=rules.NO_EXTRA_SPEED,
    )
    prove(
        "theorem-3.9",
        "theorem-3.9",
        theorems.one_machine_each,
        instances=_interrupted_jobs,
        beside=[rules.speed_suffices],
    )
    paper.claim(
        "theorem-1.4",
        _within_twice(_NONMIGRATORY, _from_speed(OUR_SPEED)),
        statement="At constant speed and without migration, the cost is at most twice the "
        "program's value. With our program and one slot a step, that is at most twice the optimum "
        "at speed 1. (That the speed is needed is Theorem 3.12.)",
        latex=_TWICE,
        control=tightened("the factor 1/2", Fraction(1, 4)),
        depends_on=["lemma-3.8", "theorem-3.9"],
    )
    prove("theorem-1.4", "theorem-1.4", theorems.nonmigratory, hypotheses=["exact"])

    paper.each_instance(
        "weights-as-jobs",
        hardness.weights_are_followers,
        statement="For flow time, a job of positive whole weight w is a job of weight 1 with "
        "w - 1 followers of no length.",
        latex=r"\mathrm{OPT}(\sum_j w_j F_j) = \mathrm{OPT}(\sum_{j'} F_{j'})",
        expect="tested",
        hunt=_SPACE,
        control=rules.EARLY_FOLLOWERS,
    )
    cited.claim(
        "corollary-3.11",
        statement="Under the exponential time hypothesis, the fewest vertices that span so many "
        "edges are hard to approximate too: a factor alpha for them gives 2 alpha^2 for the "
        "densest subgraph.",
        latex=r"\frac{k (k - 1)}{\alpha k (\alpha k - 1)} \geq \frac{1}{2 \alpha^2}",
        lemmas=["random-subgraph"],
        examples={"the reduction, on a small graph": hardness.subgraph_cases},
        cites=_MANURANGSI,
    )
    cited.claim(
        "theorem-1.3",
        statement="Under the exponential time hypothesis, total flow time with precedence "
        "constraints on one machine cannot be approximated in polynomial time within n^(1/(log "
        "log n)^c), for some constant c.",
        latex=r"\min(k, 1/\delta)\, L \leq \mathrm{OPT}/|E| \leq (k + 2) L + (|V| + 1) |E|",
        examples={"both cases of the reduction, on small graphs": hardness.dense_subgraph_cases},
        cites=_MANURANGSI,
        depends_on=["weights-as-jobs", "corollary-3.11"],
    )
    cited.claim(
        "theorem-3.12",
        statement="If the makespan with precedence constraints is hard to approximate within some "
        "factor, then at any lower speed total flow time is hard to approximate within n^(1 - c), "
        "for every c > 0.",
        latex=r"n^{1 - c}",
        examples={
            "both cases, on identical, related and unrelated machines": hardness.makespan_cases
        },
        cites="It is a complexity statement.",
    )
