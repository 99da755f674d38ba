"""The paper's examples with their figures, and seeded instances to run the lemmas on.

The examples are recomputed: every cost is that of a schedule which the checker accepts.
"""

import random
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import combinations, compress, product

from schedverify import Comparison, Curve, EdgeSum, Figure, Migration, Plot
from schedverify.checker.instances import read_instance
from schedverify.checker.schedules import check_schedule
from schedverify.core.judging import certified_bound
from schedverify.exact.numbers import Number, divide, simplest
from schedverify.papers.gandhi_mestre import rules
from schedverify.papers.gandhi_mestre.bounds import Split, busier_end_split
from schedverify.papers.gandhi_mestre.edge_sum import LIGHTEST_MATCHINGS
from schedverify.papers.gandhi_mestre.migration import GREEDY
from schedverify.problems.shared.graphs.schedules import from_starts


def staircase(n: int) -> tuple[EdgeSum, list[int], list[int]]:
    """Return section 3.1's graph for an even n, with the slots of its good and bad schedules."""
    half = n // 2
    pairs = [(i, j) for i in range(1, n + 1) for j in range(i, n + 1)]
    bad: dict[tuple[int, int], int] = {}
    for k in range(half + 1, n + 1):
        bad |= {(i, i + k - half - 1): k for i in range(1, n - k + 2)}
        bad |= {(j - k + half + 1, j): k for j in range(k, n + 1)}
    # What is left is a complete bipartite graph, which takes its cyclic matchings.
    slots = [bad.get((i, j), (i + j) % half + 1) for i, j in pairs]
    graph = EdgeSum.build([(f"u{i}", f"v{j}") for i, j in pairs])
    return graph, [j - i + 1 for i, j in pairs], slots


def weighted_path(t: int) -> tuple[EdgeSum, list[int]]:
    """Return section 3.3's four copies of K_t,t in a row, and the slots of its good schedule."""
    cells = list(product(range(4), range(t), range(t)))
    edges = [(f"{'abcde'[block]}{i}", f"{'abcde'[block + 1]}{j}") for block, i, j in cells]
    graph = EdgeSum.build(edges, [int(block in (0, 3)) for block, _, _ in cells])
    return graph, [block % 3 * t + (i + j) % t + 1 for block, i, j in cells]


def core_and_stars(s: int, *, stars_first: bool) -> Migration:
    """Return appendix A's K_q,q for q = s^2, with s leaves at each vertex, in one of two orders."""
    q = s * s
    core = [(f"u{i}", f"v{(i + shift) % q}") for shift in range(q) for i in range(q)]
    centres = [f"{side}{i}" for side in "uv" for i in range(q)]
    stars = [(centre, f"{centre}.{leaf}") for centre in centres for leaf in range(s)]
    return Migration.build(stars + core if stars_first else core + stars)


def labelled_graphs(effort: str) -> Iterator[Migration]:
    """Yield every simple graph on a few vertices, those with an isolated vertex included."""
    for order in range(3, 5 if effort == "quick" else 6):
        pairs = list(combinations(range(order), 2))
        for chosen in product((1, 0), repeat=len(pairs)):
            yield Migration.build(compress(pairs, chosen), weights=dict.fromkeys(range(order), 1))


def migrations(effort: str) -> Iterator[Migration]:
    """Yield simple graphs and multigraphs with hubs, with unit lengths and with any."""
    rng = random.Random(0)
    for order in _orders(effort):
        edges = _skewed_edges(rng, order)
        weights = {vertex: rng.choice((0, 1, 1, 5, Fraction(7, 2), 40)) for vertex in range(order)}
        yield Migration.build(dict.fromkeys(edges), weights=weights)
        yield Migration.build(edges, weights=weights)
        lengths = [rng.choice((0, 1, 2, 9, 50, Fraction(5, 2))) for _ in edges]
        yield Migration.build(edges, lengths, weights=weights)


def edge_sums(effort: str) -> Iterator[EdgeSum]:
    """Yield bipartite multigraphs and general ones, with weights and without."""
    rng = random.Random(0)
    for order in _orders(effort):
        edges = _skewed_edges(rng, order)
        yield EdgeSum.build([(u, ~v) for u, v in edges])
        yield EdgeSum.build(edges)
        yield EdgeSum.build(edges, [rng.choice((0, 1, 3, Fraction(9, 2), 20)) for _ in edges])
        yield EdgeSum.build([(u, ~v) for u, v in edges[:12]], [u * v % 5 for u, v in edges[:12]])
        yield staircase(order // 4 * 2)[0]


def _orders(effort: str) -> range:
    return range(4, 28, 4) if effort == "quick" else range(4, 100, 2)


def _skewed_edges(rng: random.Random, order: int) -> list[tuple[int, int]]:
    lows = [rng.randrange(rng.randrange(1, order)) for _ in range(2 * order)]
    return [(low, rng.randrange(low + 1, order)) for low in lows]


def cost_of_slots(graph: EdgeSum, slots: Sequence[Number]) -> Number:
    """Return the cost of a schedule, once the checker has found it feasible."""
    schedule = from_starts(graph, [slot - 1 for slot in slots])
    return simplest(check_schedule(read_instance(graph.to_json()), schedule.to_json()).cost)


def _sizes(effort: str) -> range:
    return range(1, 6 if effort == "quick" else 12)


def staircase_optimum(effort: str, *, printed: bool) -> Iterator[Comparison]:
    """The good schedule meets a certified bound, and has the stated cost."""
    for n in (2 * half for half in _sizes(effort)):
        graph, good, _ = staircase(n)
        cost = cost_of_slots(graph, good)
        bound = certified_bound(graph, Split(graph, [2] * graph.tasks).witness())
        stated = divide(n**3, 6) + divide(3 * n**2 + 2 * n, 1 if printed else 6)
        yield Comparison(f"n = {n}, the cost against a lower bound", cost, bound, "==")
        yield Comparison(f"n = {n}, the optimum against the formula", cost, stated, "==")


def staircase_cost(effort: str) -> Iterator[Comparison]:
    """The printed matchings are strongly minimal, and have the printed cost."""
    for n in (2 * half for half in _sizes(effort)):
        graph, _, bad = staircase(n)
        stated = Fraction(11, 48) * n**3 + Fraction(5, 8) * n**2 + Fraction(1, 3) * n
        yield rules.full_ends(graph, bad)
        yield Comparison(f"n = {n}, the cost", cost_of_slots(graph, bad), stated, "==")


def staircase_ratio(n: int) -> Number:
    """Return the bad schedule's cost over the good one's."""
    graph, good, bad = staircase(n)
    return divide(cost_of_slots(graph, bad), cost_of_slots(graph, good))


def staircase_limit(effort: str) -> Iterator[Comparison]:
    """The ratio is 11/8 less a term that vanishes."""
    for n in (2 * half for half in _sizes(effort)):
        stated = Fraction(11, 8) - divide(3, 8 * (n + 1))
        yield Comparison(f"n = {n}, the ratio", staircase_ratio(n), stated, "==")


def weighted_path_pair(t: int) -> tuple[Number, Number]:
    """Return the good schedule's cost, and that of the matchings of least weight."""
    graph, good = weighted_path(t)
    slots = graph.completion_times(LIGHTEST_MATCHINGS.run(graph).schedule)
    return cost_of_slots(graph, good), cost_of_slots(graph, slots)


def weighted_path_costs(effort: str, *, printed: bool) -> Iterator[Comparison]:
    """The optimum and a strongly minimal schedule have the stated costs."""
    for t in _sizes(effort):
        graph, _ = weighted_path(t)
        best, worse = weighted_path_pair(t)
        bound = certified_bound(graph, busier_end_split(graph).witness())
        factor = t if printed else t * t
        yield Comparison(f"t = {t}, the good cost against a lower bound", best, bound, "==")
        yield Comparison(f"t = {t}, the optimum", best, factor * (t + 1), "==")
        yield Comparison(f"t = {t}, the strongly minimal cost", worse, factor * (2 * t + 1), "==")


def weighted_path_ratio(t: int) -> Number:
    """Return a strongly minimal schedule's cost over the good one's."""
    best, worse = weighted_path_pair(t)
    return divide(worse, best)


def weighted_path_limit(effort: str) -> Iterator[Comparison]:
    """The ratio is the one whose limit the lemma file takes."""
    for t in _sizes(effort):
        stated = divide(2 * t + 1, t + 1)
        yield Comparison(f"t = {t}, the ratio", weighted_path_ratio(t), stated, "==")


def greedy_costs(s: int) -> tuple[int, Number, Number]:
    """Return appendix A's number of vertices, and greedy's cost with the stars first and last."""
    good, bad = (core_and_stars(s, stars_first=first) for first in (True, False))
    return len(good.vertices), GREEDY.run(good).cost, GREEDY.run(bad).cost


def appendix_a(effort: str) -> Iterator[Comparison]:
    """Greedy has the two costs from which the lemma file derives the growth of the ratio."""
    for s in _sizes(effort):
        q, (order, good, bad) = s * s, greedy_costs(s)
        yield Comparison(f"q = {q}, the vertices", order, 2 * q * (s + 1), "==")
        yield Comparison(f"q = {q}, stars first", good, 2 * q * (q + s) + q * s * (s + 1), "==")
        yield Comparison(f"q = {q}, stars last", bad, good + 2 * q * q * s, "==")


def _staircase() -> Plot:
    points = [(n, float(staircase_ratio(n))) for n in (2, 4, 6, 8, 12, 16, 24, 32, 48, 64)]
    levels = [("limit 1.375", 1.375), ("guarantee √2", 2**0.5)]
    curves = [Curve("strongly minimal schedule", points)]
    return Plot("n", "cost / optimum", curves, levels, fails_above=2**0.5, log_x=True)


def _weighted_path() -> Plot:
    points = [(t, float(weighted_path_ratio(t))) for t in (1, 2, 3, 4, 6, 8, 12, 16)]
    levels = [("limit 2", 2.0), ("√2, for equal weights", 2**0.5)]
    return Plot("t", "cost / optimum", [Curve("lightest-matchings", points)], levels, log_x=True)


def _greedy() -> Plot:
    costs = [greedy_costs(s) for s in range(1, 10)]
    curves = [
        Curve("greedy, stars last", [(order, float(bad / good)) for order, good, bad in costs]),
        Curve("cube root of 4n/27", [(order, (4 * order / 27) ** (1 / 3)) for order, *_ in costs]),
    ]
    return Plot("vertices n", "cost / optimum", curves, [("primal-dual's 3", 3.0)], log_x=True)


FIGURES = (
    Figure("staircase-limit", "The staircase of section 3.1.", _staircase),
    Figure("weighted-path-limit", "The weighted path of section 3.3.", _weighted_path),
    Figure("appendix-a", "Greedy on a complete core with stars.", _greedy),
)
