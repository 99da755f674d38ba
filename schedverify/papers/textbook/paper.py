"""Textbook results in our own words: known ratios, optimal rules, false claims and lower bounds."""

from functools import partial
from typing import Any, NamedTuple

from schedverify import Finding, Instance, Paper, Sketch, Space
from schedverify.papers.textbook import rules, witnesses
from schedverify.papers.textbook.algorithms import (
    ALGORITHMS,
    MACHINE_WITH_BREAK,
    PERIODIC_MESSAGES,
    on,
)
from schedverify.papers.textbook.witnesses import instance, items, of_problem, srpt_costs

TRIALS = 150
STORED = "the stored witness"

PAPER = Paper(
    "textbook",
    authors="Various",
    title="Textbook rules: known ratios, optimal rules and false claims",
    algorithms=ALGORITHMS,
)
VERIFIED = PAPER.with_defaults(fidelity="reconstructed", expect="verified", trials=TRIALS)
TESTED = VERIFIED.with_defaults(expect="tested")
FALSE = VERIFIED.with_defaults(expect="refuted")


class Known(NamedTuple):
    """The rule is within `ratio`, and on `witness` its ratio is `reached`.

    Where a short hunt finds no bad instance by itself, it `starts` at the witness.
    """

    name: str
    rule: str
    ratio: str
    reached: str
    witness: Instance
    plus: int = 0
    starts: tuple[Sketch, ...] = ()
    controls: tuple[str, ...] = ()
    trials: int = TRIALS

    def space(self) -> Space:
        """Return the problem's default space, with room for the witness's jobs."""
        return Space.of(self.witness.problem, tasks=max(Space.tasks, self.witness.tasks))


_ALLOWED = [[1, 1, None, None], [None, None, 1, 1], [1, None, 1, None], [1, None, None, None]]
_CHAIN_LAST: list[list[int]] = [[]] * 7 + [[6], [7]]
_TWO_FANS: list[list[int]] = [[]] * 4 + [[3]] * 4 + [[0, 1, 2]]
# The same two as sketches: a flag a machine; a level, and a flag for each level that it follows.
_ALLOWED_START = Sketch(tuple((0, *(int(time is None) for time in row)) for row in _ALLOWED))
_TWO_FANS_START = Sketch(
    tuple(
        (0, level, *(int(lower == follows) for lower in range(8)))
        for level, follows in [(0, None)] * 3 + [(1, None)] + [(2, 1)] * 4 + [(3, 0)]
    )
)
_OPEN_SHOP = [[2, 0, 0], [0, 1, 0], [0, 1, 0], [0, 0, 2], [1, 1, 1]]

# fmt: off
KNOWN = (
    Known("multifit-3", "multifit", "15/13", "15/13",
          instance("P3||Cmax", [7, 5, 4, 4, 4] + [3] * 5), trials=300),
    Known("multifit-4", "multifit", "20/17", "20/17",
          instance("P4||Cmax", [9, 7, 6, 5, 5] + [4] * 9)),
    Known("lpt-speeds", "longest-first", "(1 + sqrt(17))/4", "32/25",
          instance("Q2||Cmax", [25, 16, 16], shared={"speeds": [32, 25]}), trials=300),
    Known("list-speeds", "given-order", "(1 + sqrt(5))/2", "21/13",
          instance("Q2||Cmax", [8, 13], shared={"speeds": [13, 8]})),
    Known("list-barred", "given-order", "3", "3",
          instance("P4|p=1,M|Cmax", _ALLOWED), starts=(_ALLOWED_START,)),
    Known("lpt-least-load", "longest-first", "5/4", "5/4",
          instance("P3||Cmin", [5, 5, 4, 4, 3, 3, 3, 3])),
    Known("lpt-ready", "longest-first", "5/4", "5/4",
          instance("P2|ready|Cmax", [3, 2, 2], shared={"ready": [0, 1]}), trials=2400),
    Known("lpt-releases", "longest-released", "3/2", "10/7",
          instance("P2|r|Cmax", [20, 10, 10], release=[1, 0, 0])),
    Known("longest-tail", "longest-tail", "2", "41/22",
          instance("1|r,q|Cmax", [1, 20], release=[1, 0], tail=[20, 0]), trials=500),
    Known("edd-tardiness", "earliest-due-date", "n", "151/52",
          instance("1||sum T", [100, 1, 1], due=[50, 51, 51])),
    Known("list-precedence", "given-priority", "5/3", "5/3",
          instance("P3|prec,p=1|Cmax", [1] * 9, after=_CHAIN_LAST)),
    Known("coffman-graham", "coffman-graham", "4/3", "4/3",
          instance("P3|prec,p=1|Cmax", [1] * 9, after=_TWO_FANS), starts=(_TWO_FANS_START,)),
    Known("dense-open-shop", "given-priority", "5/3", "5/3",
          instance("O3||Cmax", _OPEN_SHOP)),
    Known("any-flow-order", "given-order", "2", "41/22",
          instance("F2||Cmax", [[20, 1], [1, 20]]),
          # No order is bad enough to serve as a control.
          controls=("3/2",)),
    Known("first-fit-decreasing", "first-fit-decreasing", "3/2", "3/2",
          items(7, [3, 3, 2, 2, 2, 2]), trials=2400),
    Known("next-fit", "next-fit", "2", "5/3",
          items(3, [1, 3, 1, 3, 1]), plus=-1),
)
# fmt: on

# A claim's name, a rule, and the problem on which it is optimal.
OPTIMAL = (
    ("spt", "shortest-first", "P||sum C"),
    ("edd", "earliest-due-date", "1||Lmax"),
    ("moore-hodgson", "moore-hodgson", "1||sum U"),
    ("johnson", "johnson", "F2||Cmax"),
    ("srpt", "shortest-remaining", "1|r,pmtn|sum C"),
)

for known in KNOWN:
    problem = known.witness.problem
    rule, less = on(known.rule, problem), f", less {-known.plus}" if known.plus else ""
    TESTED.guarantee(
        known.name,
        rule,
        known.ratio,
        plus=known.plus,
        applies=lambda n: n > 0,
        statement=f"On {problem}, {rule.name} is within {known.ratio} times the optimum{less}.",
        instances=[known.witness],
        hunt=known.space(),
        trials=known.trials,
        starts=known.starts,
        control=known.controls,
    )
    VERIFIED.witness(
        f"{known.name}-witness",
        rule,
        known.reached,
        known.witness,
        statement=f"On an instance of {problem}, {rule.name} has the ratio {known.reached}.",
    )
for name, rule_name, problem in OPTIMAL:
    VERIFIED.guarantee(
        name,
        on(rule_name, problem),
        1,
        Space.of(problem),
        statement=f"On {problem}, {rule_name} is optimal.",
    )
VERIFIED.claim(
    "srpt-81-73",
    statement=(
        "On an instance of P4|r,pmtn|sum C, shortest-remaining costs 81 and another schedule "
        "73. That is more than 21/19, the best lower bound that we found in print; we cannot "
        "rule out a later paper that does as well."
    ),
    fidelity="ours",
    examples={"19 jobs on 4 machines": srpt_costs},
)


def _false(
    name: str, rule: str, ratio: object, space: Space, witness: Instance, why: str, **about: Any
) -> None:
    """Declare a ratio that sounds right, with an instance that refutes it."""
    about |= {"given": {STORED: lambda: [witness]}, "finding": Finding("counterexample", why)}
    FALSE.guarantee(name, on(rule, witness.problem), ratio, hunt=space, **about)


_false(
    "lpt-two-jobs",
    "longest-first",
    1,
    Space.of("P3||Cmax"),
    instance("P3||Cmax", [5, 3, 3, 2, 2, 2]),
    "Another machine may have three jobs in the optimum: 7 against 6.",
    applies=witnesses.ends_with_two_jobs,
    statement="On P3||Cmax, longest-first is optimal when each machine that ends last has two "
    "jobs.",
)
_false(
    "multifit-20-17",
    "multifit",
    "20/17",
    Space.of("P13||Cmax", tasks=39, max_time=70),
    instance("P13||Cmax", [40, 13, 13] * 8 + [25, 25, 16] * 3 + [25, 24, 17] * 2),
    "On 13 machines it reaches 13/11: 78 against 66.",
    statement="On any number of machines, here 13, multifit is within 20/17 times the optimum.",
)
_false(
    "first-fit-decreasing-5-9",
    "first-fit-decreasing",
    "11/9",
    Space.of("bin-packing", tasks=20, max_time=50),
    items(44, [23, 12, 9] * 4 + [13, 13, 9, 9] * 2),
    "It uses 8 bins against 6, which needs the constant 6/9.",
    plus="5/9",
    statement="first-fit-decreasing uses at most 11/9 times the fewest bins, plus 5/9.",
)
_false(
    "spt-with-break",
    "shortest-first",
    "5/4",
    Space.of(MACHINE_WITH_BREAK, tasks=5),
    of_problem(MACHINE_WITH_BREAK, [{"p": p} for p in (1, 15, 15, 15)], start=15, length=1),
    "A tiny job wastes the time before the break: 139 against 111.",
    statement="On one machine with one break, shortest first is within 5/4 of the least sum C.",
)
_false(
    "smith-with-deadlines",
    "smith-backwards",
    1,
    Space.of("1|deadline|sum wC"),
    instance("1|deadline|sum wC", [1, 2, 2], weight=[2, 1, 5], deadline=[5, 3, 5]),
    "The last job's length decides which jobs may go before it: 32 against 30.",
    statement="On 1|deadline|sum wC, smith-backwards is optimal.",
)
_false(
    "flow-shop-pairs",
    "given-order",
    1,
    Space.of("F3|prmu|Cmax"),
    instance("F3|prmu|Cmax", [[2, 1, 1], [1, 1, 2]]),
    "Both orders are optimal on each pair, but they differ on all three: 6 against 5.",
    applies=witnesses.is_optimal_on_both_pairs,
    statement="On F3|prmu|Cmax, an order that is optimal on the first two machines and on the last "
    "two is optimal.",
)
MESSAGES = of_problem(PERIODIC_MESSAGES, [{"length": 2, "period": each} for each in (5, 7, 7)])
FALSE.each_instance(
    "first-response",
    witnesses.later_against_first,
    statement="With periodic messages, fixed priorities and no preemption, the first response time "
    "of the least urgent message is its worst.",
    given={STORED: lambda: [MESSAGES]},
    hunt=Space.of(PERIODIC_MESSAGES, tasks=4),
    finding=Finding(
        "counterexample",
        "Its first message delays more urgent ones, which then delay its second: 7 against 6.",
    ),
)


# Results with a parameter, chance, hidden jobs or lengths, speed, or a linear program.
recent = VERIFIED.with_defaults(trials=60)
small = partial(Space.of, tasks=4, max_time=4)
two = Space.of("P2||Cmax", tasks=5, max_time=3)
ratio = "1 + (1 - 1/m)/(1 + floor(k/m))"
recent.guarantee("k-longest", rules.k_longest, ratio, enumerate=two, over={"k": [0, 2, 4]})
five = instance("P2||Cmax", [3, 3, 2, 2, 2])
recent.witness("k-longest-witness", rules.k_longest, ratio, five, settings={"k": 4})

online = small("P2|online|Cmax")
recent.guarantee("list-online", on("given-order", "P2||Cmax"), "2 - 1/m", online)
recent.guarantee(
    "total-online",
    rules.by_the_total,
    "4/3",
    online,
    expect="refuted",
    finding=Finding("counterexample", "It reads the sum of all times, so it is not online."),
)

ratio, three = "3/2 - 1/(2m)", instance("P3||sum wC", [1, 1, 1])
recent.guarantee("random-machines", rules.random_machines, ratio, small("P2||sum wC"))
recent.witness("random-machines-witness", rules.random_machines, ratio, three)
late = instance("1|r|sum C", [4, 1, 1], release=[0, 1, 1])
hunted = recent.with_defaults(expect="tested")
hunted.guarantee("alpha-points", rules.alpha_points, 2, hunt=small("1|r|sum C"), control="1.05")
recent.witness("alpha-points-witness", rules.alpha_points, "17/16", late)

blind, shared = recent.with_defaults(non_clairvoyant=True), small("1|pmtn|sum C", max_time=3)
ratio, units = "2 - 2/(n + 1)", partial(instance, "1|pmtn|sum C")
blind.guarantee("round-robin", rules.round_robin, ratio, shared, trials=30)
blind.tight("round-robin-tight", rules.round_robin, ratio, lambda n: units([1] * n), [3, 4])
blind = blind.with_defaults(trials=20)
trusting, half = rules.trusting_round_robin, {"lam": "1/2"}
blind.guarantee("predictions", trusting, "2/(1 - lam)", shared, settings=half, control="4/3")
blind.witness("predictions-right", trusting, "17/15", units([1, 2, 3]), settings=half)
blind.witness("predictions-wrong", trusting, "8/5", units([3, 2, 1]), settings=half)
flow = partial(instance, "1|r,pmtn|sum F")
fast = blind.with_defaults(speed=2, expect="tested")
fast.guarantee("least-done", rules.least_done, 1, hunt=small("1|r,pmtn|sum F"))
blind.witness("least-done-fast", rules.least_done, "6/7", flow([1] * 6), speed=2)
blind.witness("least-done-slower", rules.least_done, "16/15", flow([1] * 4), speed="3/2")

bound, released = rules.completion_lp, small("1|r|sum wC")
hunted.guarantee("lp-order", rules.lp_order, 3, hunt=released, against=bound, control="3/2")
pair = instance("1|r|sum wC", [2, 1], release=[0, 1], weight=[1, 2])
recent.witness("lp-order-witness", rules.lp_order, "16/13", pair, against=bound)
recent.gap("pruned-lp", rules.pruned_lp, 2, small("R2||Cmax", tasks=3), trials=150, control="1.4")


# Ratios that no online algorithm beats on identical machines.
GAMES = PAPER.with_defaults(fidelity="reconstructed", expect="proved")
GAMES.lower_bound("online-2", "3/2", Space.of("P2||Cmax", tasks=3), sizes=[1, 2])
GAMES.lower_bound("online-3", "5/3", Space.of("P3||Cmax", tasks=7), sizes=[1, 3, 6])
GAMES.lower_bound("online-4", "17/10", Space.of("P4||Cmax"), adversary=witnesses.three_rounds)
GAMES.lower_bound(
    "randomised-2", "4/3", Space.of("P2||Cmax", tasks=3), sizes=[1, 2], randomised=True
)
GAMES.lower_bound("stretching-2", "4/3", Space.of("P2||Cmax"), known_optimum=3)
GAMES.lower_bound("stretching-3", "19/14", Space.of("P3||Cmax"), known_optimum=14)
GAMES.lower_bound("stretching-4", "19/14", Space.of("P4||Cmax"), known_optimum=14)
