"""`schedverify game`: given adversaries, limits, workers, files and bad input."""

import json
import os
import time
from fractions import Fraction
from xml.etree import ElementTree

import pytest

from schedverify import InputError, Paper, Problem, Space, audit_claims, game, verify
from schedverify.games import minimax, sharing
from schedverify.games.result import GameResult

TWO, THREE = (Space.of("P||Cmax", machines=m) for m in (2, 3))


def sending(*sizes):
    return lambda n: sizes[n] if n < len(sizes) else None


def three_rounds(p, m, assignment):
    if len(set(assignment[-(len(p) % m or m) :])) < min(len(p), len(p) % m or m):
        return None
    return [*[1] * m, *[3] * m, 6, None][len(p)]


def test_a_given_adversary_is_proved():
    result = game(THREE, adversary=three_rounds, ratio="5/3")
    assert (result.verdict, verify(result.proof).ratio, result.escape) == ("proved", "5/3", None)
    assert game(THREE, adversary=three_rounds).ratio == Fraction(5, 3)


def test_a_gap_is_shown_by_the_replies_that_escape():
    result = game(THREE, adversary=sending(1, 1, 1, 3, 3, 3, 7), ratio="5/3")
    escape = result.to_json()["escape"]
    assert (result.verdict, result.ratio, escape["ratio"]) == ("refuted", Fraction(11, 7), "11/7")
    assert escape["jobs"] == [1, 1, 1, 3, 3, 3, 7]
    assert sorted(escape["assignment"][:3]) == sorted(escape["assignment"][3:6]) == [0, 1, 2]
    assert verify(result.proof).ratio == "11/7"


def test_a_function_is_not_taken_to_be_symmetric():
    def careless(assignment):
        return 1 if len(assignment) < 2 else 2 if assignment == [0, 1] else None

    result = game(TWO, adversary=careless, ratio="3/2")
    assert (result.verdict, result.ratio) == ("refuted", 1)
    assert result.to_json()["escape"]["assignment"] == [1, 0]


def test_plays_that_a_function_cannot_tell_apart_are_followed_once():
    def by_loads(jobs, m, loads):
        return None if len(jobs) > 2 * m else 2 if len(jobs) < m else 5 if min(loads) < 7 else 10

    result = game(Space.of("P||Cmax", machines=7), adversary=by_loads, ratio="17/10", seconds=20)
    assert result.verdict == "proved"


def test_an_adversary_must_keep_to_the_known_optimum():
    def fair(p, loads):
        if len(p) < 2:
            return 1
        return None if sum(p) > 4 else 3 if p[2:] == [] and min(loads) else 2

    assert game(TWO, known_optimum=3, adversary=fair, ratio="4/3").verdict == "proved"
    result = game(TWO, known_optimum=3, adversary=sending(2, 2, 2), ratio="4/3")
    assert result.verdict == "refuted"
    assert result.escape["then"] == "its next job exceeds the known optimum"


def test_an_adversary_on_bins_and_on_a_users_problem():
    bins = game(Space.of("bin-packing"), capacity=6, adversary=sending(2, 2, 4, 4))
    assert bins.ratio == Fraction(3, 2)

    def longest(instance, groups):
        return max(sum(instance.size[job] for job in group) for group in groups)

    own = Problem("own", jobs=["size"], solution="groups", cost=longest)
    result = game(Space.of(own, machines=2), adversary=lambda size: [1, 1, 2, None][len(size)])
    assert verify(result.proof, own).ratio == "3/2"


def test_a_cut_or_changing_adversary_is_not_refuted():
    cut = game(THREE, adversary=three_rounds, ratio="5/3", tasks=6)
    assert (cut.verdict, cut.stopped) == ("unknown", "the adversary had not stopped after 6 jobs")
    changing = game(TWO, adversary=lambda n: None if n else os.getpid(), ratio="3/2")
    assert changing.verdict == "unknown"
    assert "did not send the same jobs" in changing.reason


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda p: p[0], "IndexError"),
        (lambda p: None, "no first job"),
        (lambda p: 0, "must be positive"),
        (lambda p: 1 / 3, "send a fractions.Fraction"),
        (lambda p: [1], "expected a number"),
        (lambda p: 3, "none of the given sizes"),
        (lambda p: os._exit(3), "exit code 3"),
        (lambda p, nothing: 1, "'nothing'"),
    ],
)
def test_a_faulty_adversary_is_bad_input(function, message):
    with pytest.raises(InputError, match=message):
        game(TWO, adversary=function, sizes=[1, 2], ratio="3/2")


def test_an_adversary_in_a_file_takes_settings(cli, tmp_path):
    file = tmp_path / "rounds.py"
    file.write_text("def send(n, last):\n    return [1, 1, last, None][n]\n")
    command = ["game", "--machines", 2, "--adversary", f"{file}:send", "--ratio", "3/2", "--set"]
    assert cli(*command, "last=2").code == 0
    done = cli(*command, "last=5/2")
    assert done.code == 1
    assert "1, 1, 5/2; then it stops" in done.out
    assert cli(*command, "last=2", "--set", "other=1").code == 2
    assert cli(*command, "last=2", "--proof", file).code == 2


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--problem 1||Lmax", "no online game"),
        ("--problem P|r|Cmax", "no online game"),
        ("--problem Q||Cmax", "--speeds"),
        ("--problem Q||Cmax --speeds 1,2 --machines 3", "speeds"),
        ("--problem Q||Cmax --speeds 0,1", "speed"),
        ("--speeds 1,2", "has no speeds"),
        ("--problem bin-packing", "--capacity"),
        ("--problem bin-packing --capacity 4 --sizes 5", "at most any capacity"),
        ("--problem bin-packing --capacity 4 --machines 2", "has no machines"),
        ("--problem P||Cmin --known-optimum 3", "largest load"),
        ("--known-optimum 3 --sizes 4", "fits the known optimum"),
        ("--known-optimum 1000000000", "at most 10000"),
        ("--sizes 0,1", "positive"),
        ("--sizes 6..1", "from 6 up"),
        ("--sizes 1..99999999999999999999999", "at most 10000"),
        ("--sizes one", "expected a number"),
        ("--tasks 251", "at most 250"),
        ("--machines 101", "at most 100"),
        ("--memory 0", "positive"),
        ("--set a=1", "only a given adversary"),
        ("--randomised --adversary x.py:f", "sees the replies"),
    ],
)
def test_bad_input(cli, arguments, message):
    done = cli("game", *arguments.split())
    assert done.code == 2
    assert message in done.err


def test_the_files(cli, tmp_path):
    proof, page, picture = (tmp_path / name for name in ("p.json", "p.html", "p.svg"))
    files = ["--proof", proof, "--html", page, "--svg", picture]
    done = cli("game", "--machines", 2, "--sizes", "1,2", "--tasks", 3, *files, "--json")
    assert (done.code, done.json["ratio"]) == (0, "3/2")
    assert cli("verify", proof, "--json").json["ratio"] == "3/2"
    texts = [one.text for one in ElementTree.parse(picture).iterfind("{*}text")]
    assert texts[-6:] == [
        *("loads 1 1", "send 2", "loads 3 1: ratio 3/2", "offline [2] [1 1]"),
        *("loads 2 0: ratio 2", "offline [1] [1]"),
    ]
    assert "loads 3 1: ratio 3/2" in page.read_text()
    assert cli("game", "--machines", 2, "--tasks", 3, "--randomised", *files).code == 0
    assert "with probability" in picture.read_text()
    assert cli("game", "--known-optimum", 14, "--machines", 4, "--ratio", "19/14", *files).code == 0
    assert "on as in the proof" in picture.read_text()
    assert cli("game", "--tasks", 2, "--ratio", 2, *files).code == 3
    assert json.loads(proof.read_text())["ratio"] == "19/14"


@pytest.mark.parametrize("cause", ["time", "memory", "allocation", "interrupted"])
def test_a_stopped_game_keeps_the_best_ratio_with_its_proof(cli, monkeypatch, tmp_path, cause):
    accept, tick = GameResult._accept, minimax.Limits.tick

    def stop(self, positions=1):
        if cause in ("allocation", "interrupted"):
            raise MemoryError if cause == "allocation" else KeyboardInterrupt
        self._next_look = 0
        self.deadline = time.monotonic() - 1 if cause == "time" else self.deadline
        monkeypatch.setattr(minimax, "_peak_gigabytes", lambda: 10**6)
        tick(self, positions)

    def accept_and_stop(result, ratio, *more, **found):
        accept(result, ratio, *more, **found)
        if ratio > 1:
            monkeypatch.setattr(minimax.Limits, "tick", stop)

    monkeypatch.setattr(GameResult, "_accept", accept_and_stop)
    done = cli("game", "--known-optimum", 14, "--proof", tmp_path / "p.json", "--json")
    assert (done.code, done.json["verdict"], done.json["is_value"]) == (3, "unknown", False)
    assert cause.replace("allocation", "memory") in done.json["reason"]
    assert 1 < Fraction(done.json["ratio"]) < Fraction(19, 14)
    assert cli("verify", tmp_path / "p.json", "--json").json["ratio"] == done.json["ratio"]


def test_progress_and_the_time_limit():
    lines = []
    result = game(Space.of("P||Cmax", machines=5, tasks=30), seconds=0.3, progress=lines.append)
    assert (result.verdict, result.stopped) == ("unknown", "the time ran out")
    assert "forced so far" in lines[-1]


SHARED = [
    ({"known_optimum": 14}, Fraction(19, 14)),
    ({"sizes": [1, 3, 6], "tasks": 7}, Fraction(5, 3)),
]


@pytest.mark.parametrize(("options", "value"), SHARED)
def test_workers_find_the_same_value(monkeypatch, options, value):
    result = game(THREE, jobs=2, **options)
    assert (result.verdict, result.ratio) == ("proved", value)


def test_unfinished_and_lost_slices_are_taken_up_again(monkeypatch, tmp_path):
    attempt = sharing._attempt

    def unreliable(*arguments):
        for name in ("lost", "unfinished"):
            if not (tmp_path / name).exists():
                (tmp_path / name).touch()
                return os._exit(1) if name == "lost" else ({}, 0)
        return attempt(*arguments)

    monkeypatch.setattr(sharing, "_attempt", unreliable)
    assert game(TWO, known_optimum=3, ratio="4/3", jobs=2).verdict == "proved"
    assert (tmp_path / "unfinished").exists()


@pytest.mark.needs("distributed")
def test_a_cluster_finds_the_same_value(cluster):
    result = game(TWO, known_optimum=3, jobs=2, cluster=cluster.scheduler_address)
    assert (result.verdict, result.ratio) == ("proved", Fraction(4, 3))


def test_a_papers_lower_bounds():
    paper, small = Paper("mine"), Space.of("P||Cmax", machines=2, tasks=3)
    paper.lower_bound("true", "2 - 1/m", small, sizes=[1, 2])
    paper.lower_bound("false", "7/4", small, sizes=[1, 2])
    paper.lower_bound("gap", "3/2", TWO, adversary=sending(1, 1, 3))
    paper.lower_bound("chance", "4/3", small, sizes=[1, 2], randomised=True)
    verdicts = [str(claim.verdict) for claim in audit_claims([paper], jobs=1).claims]
    assert verdicts == ["proved", "unknown", "refuted", "proved"]
    with pytest.raises(InputError, match="number of machines"):
        paper.lower_bound("open", "3/2", Space.of("P||Cmax"))
