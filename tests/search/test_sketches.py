from random import Random

import pytest
from hypothesis import Phase, find, settings

from schedverify.core.catalogue import PROBLEMS, find_problem, instance_from_json
from schedverify.core.layout import Sketch
from schedverify.core.space import Space
from schedverify.search.drawing import draw_sketch
from schedverify.search.guided.conclusion import shrink
from schedverify.search.guided.drafts import TwinDraft, count_groups, draw_twins
from schedverify.search.guided.moves import Neighbours
from schedverify.solvers.optimum import optimum
from schedverify.strategies import instances

PAIRS = [(problem, family) for problem in PROBLEMS for family in find_problem(problem).families]


def amounts(instance):
    for name in ("times", "lengths", "weights", "releases"):
        for value in getattr(instance, name, ()):
            yield from value if isinstance(value, tuple) else [value]


def assert_in_space(instance, space):
    assert 1 <= instance.tasks <= space.tasks
    assert all(value is None or 0 <= value <= space.max_time for value in amounts(instance))
    assert space.releases or not any(getattr(instance, "releases", ()))
    assert instance_from_json(instance.to_json()).to_json() == instance.to_json()
    if space.family in ("bipartite", "open-shop"):
        assert instance.sides is not None
    if space.problem == "edge-sum" or space.family in ("unit", "open-shop"):
        assert instance.is_simple
    if space.family in ("identical", "replicated"):
        assert instance.sizes is not None
    if space.family == "restricted":
        assert all(len(set(row) - {None}) == 1 for row in instance.times)
    if space.family == "related":
        first = instance.times[0]
        assert all(r[0] * first[-1] == r[-1] * first[0] for r in instance.times)


@pytest.mark.parametrize(("problem", "family"), PAIRS)
@pytest.mark.parametrize("sizes", [(1, 1, 1, True), (3, 6, 9, False), (2, 4, 10**6, True)])
def test_draws_and_moves_stay_in_the_space(problem, family, sizes, scale):
    space, random = Space(problem, family, *sizes), Random(0)
    layout = space.layout()
    for _ in range(5 * scale):
        sketch = draw_sketch(layout, random.randint, space.tasks)
        trail = [draw_twins(layout, random, space.tasks)]
        assert layout.admits(trail[0])
        for _ in range(12):
            assert layout.admits(sketch)
            assert_in_space(layout.build(sketch), space)
            better = optimum(layout.build(sketch)).schedule if problem == "makespan" else None
            trail.append(sketch)
            around = Neighbours(layout, sketch, (), better)
            sketch = around.draw(space.tasks, random, trail, random.random() < 0.5)


def drawn(space, zeros=False, count=200):
    layout, random = space.layout(zeros), Random(0)
    return [layout.build(draw_sketch(layout, random.randint, space.tasks)) for _ in range(count)]


def test_zeros_come_only_on_request():
    space = Space.of("weighted-completion")
    assert not any(0 in amounts(instance) for instance in drawn(space))
    assert any(0 in amounts(instance) for instance in drawn(space, zeros=True))


def test_every_cost_kind_and_both_directions_of_precedence_occur():
    found = drawn(Space.of("precedence"))
    kinds = {cost.kind for instance in found for cost in instance.costs}
    assert kinds == {"completion", "flow", "tardiness", "steps"}
    arcs = [(j, k) for i in found for j, earlier in enumerate(i.after) for k in earlier]
    assert {j < k for j, k in arcs} == {True, False}


def test_the_strategy_finds_a_sum_among_large_times():
    def has_sum(instance):
        sizes = {size for size in instance.sizes if size > 1000}
        return any(a + b in sizes for a in sizes for b in sizes if a != b)

    quick = settings(max_examples=2000, phases=[Phase.generate])
    assert has_sum(find(instances(Space.of("makespan", max_time=10**6)), has_sum, settings=quick))


def test_shrinking_reaches_the_smallest_sketch():
    layout = Space.of("makespan", max_time=1000).layout()

    def keeps(sketch):
        times = [time for (time,) in sketch.rows]
        return any(time >= 17 and times.count(time) >= 2 for time in times)

    start = Sketch(((900,), (640,), (3,), (640,), (77,)), (), (2, 1))
    assert shrink(layout, start, keeps, 1000) == Sketch(((17,), (17,)))


def test_shrinking_keeps_a_ratio_between_two_jobs():
    layout = Space.of("weighted-completion", max_time=1000).layout()

    def keeps(sketch):
        (p, w), (q, v) = (*sketch.rows, sketch.rows[0])[:2]
        return p < q and w == 2 * p and v == 2 * q

    assert shrink(layout, Sketch(((1, 2), (351, 702))), keeps, 1000).rows == ((1, 2), (2, 4))


def test_shrinking_keeps_a_sum():
    layout = Space.of("makespan", max_time=10**4).layout()

    def keeps(sketch):
        times = sorted(time for (time,) in sketch.rows)
        return len(times) == 3 and times[0] + times[1] == times[2] and times[1] > 500

    small = shrink(layout, Sketch(((4000,), (4321,), (8321,))), keeps, 3000)
    assert sorted(small.rows) == [(1,), (501,), (502,)]


def test_edges_to_leaves_change_together():
    layout = Space.of("migration", "open-shop", tasks=5).layout()
    star = Sketch(((0, 1, 7), (0, 3, 7), (5, 0, 7), (0, 7, 2)), (1,) * 10)
    assert count_groups(layout, star) == 2
    draft = TwinDraft(layout, star, (), 5, Random(0))
    draft.rows[0][2:] = [9, 4]
    grown = layout.build(draft.sketch())
    assert sorted(grown.lengths) == [2, 9, 9, 9, 9]
    assert sorted(map(len, grown.incident)) == [1, 1, 1, 1, 1, 5]
