"""A short answer that is costed in its own form is feasible, and has the cost of its schedule."""

from random import Random

import pytest

from schedverify import InputError, Space
from schedverify.core.judging import cost, infeasibilities, schedule_from_json
from schedverify.core.validation import short_answer
from schedverify.search.drawing import draw_sketch

PROBLEMS = [
    *("P||Cmax", "P||Cmin", "P||sum L^2", "P|ready|Cmin", "P|p=1|Cmax", "P|r,q|Cmax", "Q||Cmax"),
    *("P|prec|sum wC", "P|r,pmtn|sum F", "1|r|Lmax", "1|deadline|sum wC", "R||sum wC", "P|M|Cmax"),
    *("P|slots|Cmax", "Q|r,pmtn|Cmax", "F||Cmax", "F|prmu,r|sum C", "O|r|Cmax", "J|prec|Cmax"),
    *("F|pmtn|sum T", "P|pmtn|Cmax", "bin-packing", "F|prmu|Cmax"),
]


@pytest.mark.parametrize(
    "answer",
    [[0, True], [0, 1.0], (0, 1), [[0], 1], [[0], (1,)], [[0.0]], [[[0]]], {0: [1]}, {None: [1]}],
)
def test_only_plain_lists_of_whole_numbers_are_short(answer):
    assert short_answer(answer) is None
    assert short_answer({"groups": answer}) is None


def test_a_short_answer_shares_no_list_with_the_function():
    kept = {"groups": [[0], [1]]}
    copy = short_answer(kept)
    kept["groups"][0].append(2)
    assert copy == {"groups": [[0], [1]]}


def answers(random, jobs, places):
    order = random.sample(range(jobs), jobs)
    where = [random.randrange(places) for _ in order]
    groups = [[job for job in order if where[job] == place] for place in range(places)]
    forms = {"order": order, "priority": order, "assignment": where, "groups": groups}
    slips = {"order": [*order[1:], 0], "assignment": [-1, *where[1:]], "groups": groups[1:]}
    shapes = {"order": groups, "assignment": [[at] for at in where], "groups": order}
    for key, value in [*forms.items(), *slips.items(), *shapes.items()]:
        yield from ({key: value}, value)


@pytest.mark.parametrize("name", PROBLEMS)
def test_the_quick_cost_is_that_of_the_feasible_schedule(name):
    space, random, costed = Space.of(name, tasks=5), Random(0), 0
    families = space.definition.families
    layouts = [Space.of(name, family=one, tasks=5).layout(zeros=True) for one in families]
    for layout in layouts * 40:
        instance = layout.build(draw_sketch(layout, random.randint, 5))
        assert instance.fields() == space.definition.read(instance.to_json()).fields()
        for answer in answers(random, instance.tasks, space.machines):
            try:
                quick = space.definition.solutions.cost_of(instance, answer)
            except InputError:
                continue
            if quick is not None:
                schedule = schedule_from_json(instance, answer)
                assert (infeasibilities(instance, schedule), cost(instance, schedule)) == (
                    [],
                    quick,
                )
                costed += 1
    assert bool(costed) != any(word in name for word in ("deadline", "|M|", "slots"))
