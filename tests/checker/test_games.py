"""Games of a move or two, worked out on paper."""

from types import SimpleNamespace
from unittest.mock import patch

import pytest

from schedverify.checker import InvalidCertificateError, games, verify

ONE_MACHINE = {"problem": "P1||Cmax", "machines": 1}
OWN = {"problem": "own"}


def heading(setting, ratio):
    return {"format": 1, "kind": "game", "game": setting, "ratio": ratio}


def sequence(setting, ratio, jobs, offline):
    return heading(setting, ratio) | {
        "sequences": [{"jobs": jobs, "weight": 1, "offline": offline}]
    }


def line(setting, ratio, jobs, offline, replies=1):
    """A strategy against one reply to each job but the last."""
    positions = [{"job": job, "replies": [k]} for k, job in enumerate(jobs, 1)]
    positions[-1] |= {"replies": [None] * replies, "offline": offline}
    return heading(setting, ratio) | {"positions": positions}


def own(cost, machines=2, ordered=False, maximise=False):
    """A user's game, whose cost depends only on the groups."""
    return SimpleNamespace(
        name="own",
        maximise=maximise,
        ordered=ordered,
        machines=lambda _: machines,
        cost=lambda _setting, _jobs, groups: cost([*map(list, groups)]),
    )


def refused(proof, reason, problem=None):
    with pytest.raises(InvalidCertificateError, match=reason):
        verify(proof, problem)


def test_what_a_game_states():
    assert str(verify(line(ONE_MACHINE, 1, [1], [[1]]))) == (
        "no deterministic online algorithm for P1||Cmax (machines 1) "
        "has a ratio below 1 with no additive term"
    )
    assert "P1||Cmax has" in str(verify(line({"problem": "P1||Cmax"}, 1, [1], [[1]])))
    known = verify(line(ONE_MACHINE, 1, [2], [[2]]) | {"known_optimum": 2})
    assert known.given == "machines 1, known optimum 2"
    assert "randomised" not in known.to_json()
    assert "no randomised " in str(verify(sequence(ONE_MACHINE, 1, [1], [[1]])))


def test_the_offline_machines_have_their_speeds():
    slow = {"problem": "Q||Cmax", "machines": 2, "speeds": ["1/2", "1/4"]}
    assert verify(line(slow, 1, [1], [[1], []], replies=2)).ratio == "1"
    refused(line(slow, 2, [1], [[1], []], replies=2), "stays below")


def test_a_new_bin_is_empty():
    bins = {"problem": "bin-packing", "capacity": 2}
    assert verify(line(bins, 1, [1, 2], [[1], [2]])).ratio == "1"


def test_each_place_in_an_order_is_a_reply():
    problem = own(lambda groups: 1 if groups == [[1, 0]] else 2, machines=1, ordered=True)
    assert verify(line(OWN, 1, [{}, {}], [[1, 0]], replies=2), problem).ratio == "1"
    refused(line(OWN, 2, [{}, {}], [[1, 0]], replies=2), "stays below", problem)


def test_a_users_bins_stand_in_the_order_of_their_first_jobs():
    problem = own(lambda groups: 2 if groups == [[0], [1]] else 1, machines=0)
    assert verify(line(OWN, "1/2", [{}, {}], [[1], [], [0]], replies=2), problem).ratio == "1/2"
    refused(line(OWN, 1, [{}, {}], [[1], [], [0]], replies=2), "stays below", problem)


def test_a_users_objective_may_be_maximised():
    problem = own(lambda groups: 2 if groups[0] else 1, maximise=True)
    refused(line(OWN, 1, [{}], [[], [0]], replies=2), "stays below", problem)


def test_a_cost_of_zero():
    free = own(lambda _: 0)
    assert verify(line(OWN, 1, [{}], [[0], []], replies=2), free).ratio == "1"
    for ratio in ("101/100", "inf"):
        refused(line(OWN, ratio, [{}], [[0], []], replies=2), "stays below", free)
    refused(line(OWN, 1, [{}], [[0], []], replies=2), "negative", own(lambda _: -1))


def test_an_unbounded_ratio():
    """The second job shows where the first should have gone."""
    problem = own(None)
    problem.cost = lambda _, jobs, groups: int(0 not in groups[jobs[-1]["side"]])
    plays = [([{"side": 0}, {"side": 0}], [[0, 1], []]), ([{"side": 0}, {"side": 1}], [[], [0, 1]])]
    sequences = [{"jobs": jobs, "weight": "1/2", "offline": best} for jobs, best in plays]
    statement = str(verify(heading(OWN, "inf") | {"sequences": sequences}, problem))
    assert statement.endswith("a finite ratio with no additive term, by your own cost function")


def test_the_fields_of_a_job_have_no_order():
    plays = [[{"p": 1, "w": 2}], [{"w": 2, "p": 1}]]
    sequences = [{"jobs": jobs, "weight": "1/2", "offline": [[0], []]} for jobs in plays]
    refused(heading(OWN, 1) | {"sequences": sequences}, "repeated", own(lambda _: 1))


@pytest.mark.parametrize(
    ("proof", "reason"),
    [
        (line(ONE_MACHINE, 1, [0], [[0]]), "the size 0"),
        (sequence(ONE_MACHINE, 1, [], [[]]), "does not have 1 to"),
        (line([], 1, [1], [[1]]), "not without jobs"),
        (line(ONE_MACHINE, 1, [1], [[1]]) | {"format": True}, "the format is not 1"),
        (heading(ONE_MACHINE, 1) | {"positions": 1}, "not a list"),
    ],
)
def test_malformed_games(proof, reason):
    refused(proof, reason)


@pytest.mark.parametrize(
    ("limit", "needed", "proof", "problem", "reason"),
    [
        ("MAX_JOBS", 3, line(ONE_MACHINE, 1, [1, 1, 1], [[1, 1, 1]]), None, "a play has over"),
        ("MAX_JOBS", 2, sequence(ONE_MACHINE, 1, [1, 1], [[1, 1]]), None, "does not have 1 to"),
        ("MAX_MACHINES", 2, sequence(OWN, 1, [{}], [[0], []]), own(lambda _: 1), "machines"),
        ("MAX_REPLIES", 2, sequence(OWN, 1, [{}], [[0], []]), own(lambda _: 1), "replies to try"),
    ],
)
def test_the_limits(limit, needed, proof, problem, reason):
    with patch.object(games, limit, needed):
        assert verify(proof, problem).ratio == "1"
    with patch.object(games, limit, needed - 1):
        refused(proof, reason, problem)
