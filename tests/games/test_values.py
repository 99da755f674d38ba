"""The values of games: known ones, and small ones against a minimax that shares no code."""

import math
from fractions import Fraction
from functools import cache
from itertools import permutations, product

import pytest
from scipy.optimize import linprog

from schedverify import Problem, Space, game, verify
from schedverify.games import stretching
from schedverify.games.minimax import Limits, Minimax, Question
from schedverify.games.rules import rules_of


def identical(machines, **more):
    return Space.of("P||Cmax", machines=machines, **more)


@pytest.mark.parametrize(
    ("machines", "sizes", "tasks", "value"),
    [
        (2, "1,2", 2, "1"),
        (2, "1,2", 3, "3/2"),
        (3, "1..6", 6, "3/2"),
        (3, "1..6", 7, "5/3"),
        (3, "1..5", 7, "8/5"),
        (3, "1,3,6", 7, "5/3"),
        (4, "2,5,10", 9, "17/10"),
        (2, "1/2,1", 3, "3/2"),
    ],
)
def test_known_values(machines, sizes, tasks, value):
    result = game(identical(machines, tasks=tasks), sizes=sizes)
    assert (result.verdict, str(result.ratio), result.is_value) == ("proved", value, True)
    assert verify(result.proof).ratio == value


@pytest.mark.parametrize(
    ("machines", "known", "value"),
    [
        (2, 2, "1"),
        (2, 3, "4/3"),
        (3, 6, "4/3"),
        (3, 11, "14/11"),
        (3, 14, "19/14"),
        (4, 14, "19/14"),
    ],
)
def test_known_values_of_bin_stretching(machines, known, value):
    result = game(identical(machines), known_optimum=known)
    assert (result.verdict, str(result.ratio)) == ("proved", value)
    assert f"known optimum {known})" in str(verify(result.proof))


def test_the_published_bound_on_three_bins():
    assert game(identical(3), known_optimum=33, ratio="45/33").verdict == "proved"
    assert game(identical(3), known_optimum=22, ratio="30/22").verdict == "unknown"


@pytest.mark.parametrize(
    ("ratio", "verdict"),
    [("3/2", "proved"), ("sqrt(2)", "proved"), ("2-1/m", "proved"), ("1.5001", "unknown")],
)
@pytest.mark.parametrize("options", [{"sizes": [1, 2], "tasks": 3}])
def test_a_ratio_that_is_not_forced_is_unknown(ratio, verdict, options):
    result = game(identical(2), ratio=ratio, **options)
    assert (result.verdict, result.is_value) == (verdict, False)
    assert (result.proof is None) == (verdict == "unknown")


@pytest.mark.parametrize(("ratio", "verdict"), [("sqrt(7)/2", "proved"), ("sqrt(2)", "unknown")])
def test_an_irrational_target_in_bin_stretching(ratio, verdict):
    assert game(identical(2), known_optimum=3, ratio=ratio).verdict == verdict


class Plain:
    """A game with no symmetry and no pruning. A solution is a tuple of groups of jobs' numbers."""

    def __init__(self, cost, machines, sizes, tasks, maximise=False, known=None, ordered=False):
        self.cost, self.machines, self.sizes, self.tasks = cost, machines, sizes, tasks
        self.maximise, self.known, self.ordered = maximise, known, ordered
        self.optimum = cache(self.optimum)
        self.empty = ((),) * (machines or tasks)

    def optimum(self, jobs):
        numbers, places = range(len(jobs)), range(self.machines or len(jobs))
        costs = [
            self.cost(jobs, [[job for job in order if at[job] == k] for k in places])
            for at in product(places, repeat=len(jobs))
            for order in (permutations(numbers) if self.ordered else [numbers])
        ]
        best = (max if self.maximise else min)((c for c in costs if c is not None), default=None)
        return best if self.known is None else self.known if best <= self.known else None

    def replies(self, groups, job):
        for k, group in enumerate(groups):
            for at in range(len(group) + 1) if self.ordered else [len(group)]:
                yield (*groups[:k], (*group[:at], job, *group[at:]), *groups[k + 1 :])

    def value(self, jobs=(), groups=None):
        groups, now = groups or self.empty, 0
        if jobs and (best := self.optimum(jobs)) is not None:
            if (cost := self.cost(jobs, groups)) is None:
                return math.inf
            above, below = (best, cost) if self.maximise else (cost, best)
            now = Fraction(above, below) if below else math.inf if above else 1
        for size in self.sizes if len(jobs) < self.tasks else ():
            more = (*jobs, size)
            now = max(now, min(self.value(more, one) for one in self.replies(groups, len(jobs))))
        return now

    def randomised_value(self):
        """The algorithm's side: the chance of each solution of each sequence, in floats."""
        columns, equal, bounded, waiting = {"ratio": 0}, [], [], [((), [self.empty])]
        for jobs, solutions in waiting:
            for size in self.sizes if len(jobs) < self.tasks else ():
                more, costs, reached = (*jobs, size), {}, []
                for groups in solutions:
                    row = {columns[jobs, groups]: -1} if jobs else {}
                    for reply in self.replies(groups, len(jobs)):
                        if (cost := self.cost(more, reply)) is not None:
                            column = columns.setdefault((more, reply), len(columns))
                            row[column], costs[column] = 1, -cost if self.maximise else cost
                            reached.append(reply)
                    equal.append((row, 0 if jobs else 1))
                if (best := self.optimum(more)) is not None:
                    bounded.append(costs | {0: best if self.maximise else -best})
                waiting.append((more, reached))

        def dense(rows):
            return [[float(row.get(k, 0)) for k in range(len(columns))] for row in rows]

        rows, sides = zip(*equal, strict=True)
        [goal] = dense([{0: -1 if self.maximise else 1}])
        least = linprog(goal, dense(bounded), [0] * len(bounded), dense(rows), sides).fun
        return -1 / least if self.maximise else least


def loads(jobs, groups):
    return [sum(jobs[job] for job in group) for group in groups]


def of_times(objective, speeds):
    return lambda jobs, groups: objective(list(map(Fraction, loads(jobs, groups), speeds)))


def bins(jobs, groups):
    return None if max(loads(jobs, groups)) > 6 else sum(map(bool, groups))


def squares(times):
    return sum(time * time for time in times)


def lopsided(jobs, groups):
    """Machine 1 has a set-up time, and the first job counts twice."""
    first, second = loads((2 * jobs[0], *jobs[1:]), groups)
    return max(first, second and second + 2)


def waiting(jobs, groups):
    """A change to a longer job costs 3, so that the best order is not simply shortest first."""
    ends = [sum(jobs[j] for j in group[: k + 1]) for group in groups for k in range(len(group))]
    rises = [jobs[group[k]] < jobs[group[k + 1]] for group in groups for k in range(len(group) - 1)]
    return sum(ends) + 3 * sum(rises)


def two_a_bin(jobs, groups):
    return None if max(map(len, groups)) > 2 else bins(jobs, groups)


def must_fit(jobs, groups):
    return None if max(loads(jobs, groups)) > 3 else max(loads(jobs, groups))


def declared(cost, solution, machines=True, **more):
    def of_instance(instance, given):
        if solution == "assignment":
            places = range(instance.m if machines else instance.n)
            given = [[job for job in instance.jobs if given[job] == k] for k in places]
        return cost(instance.p, given)

    return Problem(
        "own", jobs=["p"], solution=solution, cost=of_instance, machines=machines, **more
    )


OBJECTIVES = {"Cmax": max, "Cmin": min, "sum L^2": squares}
LEAST = of_times(min, [1, 1])
SMALL = {
    **{
        f"{name} {speeds} {sizes}": (
            Space.of(f"{'P' if set(speeds) == {1} else 'Q'}||{name}", machines=len(speeds)),
            {} if set(speeds) == {1} else {"speeds": speeds},
            Plain(of_times(objective, speeds), len(speeds), sizes, 4, maximise=name == "Cmin"),
        )
        for name, objective in OBJECTIVES.items()
        for speeds, sizes in [
            ([1, 1], [1, 2, 5]),
            ([1, 1, 1], [1, 3]),
            ([Fraction(3, 2), 1], [1, 2, 3]),
            ([1, 2, 1], [2, 5]),
        ]
    },
    "bins": (Space.of("bin-packing"), {"capacity": 6}, Plain(bins, None, [2, 4], 4)),
    "stretching with speeds": (
        Space.of("Q||Cmax"),
        {"speeds": [2, 1], "known_optimum": 3},
        Plain(of_times(max, [2, 1]), 2, [1, 2, 6], 4, known=3),
    ),
    "stretching with few jobs": (
        identical(2),
        {"known_optimum": 6},
        Plain(of_times(max, [1, 1]), 2, [2, 3, 4], 3, known=6),
    ),
    **{
        f"own {cost.__name__} as {solution}": (
            Space.of(
                declared(cost, solution, bool(machines), maximise=cost is LEAST), machines=machines
            ),
            {},
            Plain(cost, machines, sizes, 3, cost is LEAST, ordered=cost is waiting),
        )
        for cost, solution, machines, sizes in [
            (lopsided, "assignment", 2, [1, 2, 4]),
            (LEAST, "assignment", 2, [1, 2, 4]),
            (waiting, "groups", 2, [1, 2, 4]),
            (two_a_bin, "groups", None, [1, 2, 5]),
            (two_a_bin, "assignment", None, [1, 2, 5]),
        ]
    },
}


@pytest.mark.parametrize("name", SMALL)
def test_small_games_agree_with_a_plain_minimax(name):
    space, options, plain = SMALL[name]
    options = {"sizes": plain.sizes, "tasks": plain.tasks, **options}
    value = plain.value()
    result = game(space, **options)
    assert (result.verdict, result.ratio) == ("proved", value)
    if value != math.inf:
        assert game(space, ratio=value, **options).verdict == "proved"
        assert game(space, ratio=value + Fraction(1, 10**6), **options).verdict == "unknown"


@pytest.mark.parametrize("name", SMALL)
def test_randomised_values_agree_with_the_algorithms_own_program(name):
    space, options, plain = SMALL[name]
    result = game(space, sizes=plain.sizes, tasks=plain.tasks, randomised=True, **options)
    assert result.verdict == "proved"
    assert float(result.ratio) == pytest.approx(plain.randomised_value())


def test_the_randomised_value_on_two_machines():
    result = game(identical(2, tasks=4), sizes="1..3", randomised=True)
    assert result.ratio == Fraction(4, 3)
    assert verify(result.proof).randomised


def test_an_algorithm_that_can_be_trapped_has_no_finite_ratio():
    problem = declared(must_fit, "assignment")
    result = game(Space.of(problem, machines=2, tasks=4), sizes="1..3")
    assert result.ratio == Plain(must_fit, 2, [1, 2, 3], 4).value() == math.inf
    assert verify(result.proof, problem).ratio == result.to_json()["ratio"] == "inf"


def test_an_optimal_rule_that_is_online_gives_the_value_1():
    def total(instance, assignment):
        return sum(
            instance.p[j] if k else instance.q[j] + instance.fee for j, k in enumerate(assignment)
        )

    jobs = {"p": None, "q": (1, 2)}
    problem = Problem("two", jobs=jobs, shared=["fee"], solution="assignment", cost=total)
    result = game(Space.of(problem, machines=2, tasks=2, fixed={"fee": 1}), sizes=[1, 4])
    assert (result.ratio, result.rules.jobs) == (1, [(1, 1), (1, 2), (4, 1), (4, 2)])


@pytest.mark.parametrize(
    ("machines", "known", "sizes"),
    [(1, 3, None), (2, 5, None), (2, 7, None), (3, 5, None), (4, 3, None), (3, 9, [2, 3, 7])],
)
def test_what_the_stretching_search_learns_is_true_of_every_position(machines, known, sizes):
    rules = rules_of(identical(machines), sizes, known, None, None)
    limits = Limits(60, math.inf, lambda _: None)
    positions = [rules.start]
    for position in positions:
        for job in rules.jobs if len(position[0]) < 3 else ():
            replies = rules.replies(position, job)
            positions += [one for one in replies if one not in positions]
    clever, plain = stretching.search_for(rules, None), Minimax(rules)
    assert isinstance(clever, stretching.Stretching)
    for load in range(known + 1, 3 * known // 2 + 2):
        question = Question(Fraction(load, known), False, machines * known)
        for position in positions:
            found = [search.strategy(position, question, limits) for search in (clever, plain)]
            assert (found[0] is None) == (found[1] is None), (load, position)
