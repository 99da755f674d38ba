"""A user's paper: its file, its claims, its mistakes, and packages that install one."""

import random
import shutil
import sys
import textwrap
from pathlib import Path

import numpy as np
import pytest

from schedverify import (
    Algorithm,
    Guarantee,
    InputError,
    Paper,
    Problem,
    Property,
    Space,
    audit_claims,
    hunt,
    run,
    verify,
)
from schedverify.core import catalogue as problems

EXAMPLES = Path(__file__).parents[2] / "examples"
TWO = Space.of("P2||Cmax", tasks=5, max_time=6)
HEAD = """\
import os
from schedverify import *

PAPER = Paper("mine", title="<b>Mine</b>", authors="Us", source="arXiv:1607.07631")
TWO = Space.of("P2||Cmax", tasks=5, max_time=6)

def in_order(p):
    return {"order": list(range(len(p)))}
"""
FIRST_LINE = HEAD.count("\n") + 1


def lpt(p):
    return {"order": sorted(range(len(p)), key=lambda job: -p[job])}


def jobs(*times, machines=2):
    return {"machines": machines, "jobs": [{"time": time} for time in times]}


def verdicts(paper):
    return [str(claim.verdict) for claim in audit_claims(paper, jobs=1).claims]


@pytest.fixture
def write(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda text: (tmp_path / "paper.py").write_text(HEAD + textwrap.dedent(text))


def test_a_false_guarantee_exits_1_with_a_certificate_unless_it_is_expected(cli, write):
    write('PAPER.guarantee("t", in_order, "4/3", TWO, trials=30)')
    done = cli("audit", "paper.py", "--json")
    (claim,) = done.json["claims"]
    assert (done.code, claim["id"], claim["finding"]["kind"]) == (1, "mine/t", "counterexample")
    statement = verify(claim["evidence"][0]["certificate"])
    assert (statement.cost, statement.better_cost) == (3, 2)
    assert done.json["papers"][0]["sources"][0]["link"] == "https://arxiv.org/abs/1607.07631"
    write('PAPER.guarantee("t", in_order, "4/3", TWO, trials=30, expect="refuted")')
    assert cli("audit", "paper.py").code == 0
    write('PAPER.guarantee("t", in_order, "3/2", TWO, trials=30, expect="refuted")')
    assert cli("audit", "paper.py").code == 1


def test_the_report_the_workers_and_the_hunt_take_a_file(cli, write):
    write("""\
        PAPER.guarantee("true", in_order, "2 - 1/m", TWO, trials=40)
        PAPER.guarantee("false", in_order, "1 + 1/n", TWO, trials=40)
    """)
    assert cli("audit", "paper.py", "--jobs", 2, "--html", "report.html").code == 1
    page = Path("report.html").read_text()
    for part in "&lt;b&gt;Mine", "Control caught:", "audit paper.py:false", "arxiv.org/abs/":
        assert part in page
    assert cli("audit", "paper.py:true").code == 0
    assert cli("hunt", "--claim", "paper.py:false", "--trials", 200, "--jobs", 2).code == 1
    assert cli("audit", "paper.py", "--html", "paper.py").code == 2


@pytest.mark.parametrize(
    ("declared", "cause"),
    [
        ("guarantee('t', lambda p: 1 // 0, 2, TWO)", "ZeroDivisionError"),
        ("guarantee('t', lambda p: os._exit(7), 2, TWO)", "exit code 7"),
        ("guarantee('t', lambda p: 'abc', 2, TWO)", "returned 'abc'"),
        ("guarantee('t', lambda p: {'pieces': []}, 2, TWO)", "infeasible"),
        ("guarantee('t', lambda p, w: [], 2, TWO)", "'w'"),
        ("guarantee('t', in_order, '2 - 1/k', TWO)", "ratio"),
        ("guarantee('t', in_order, lambda m: 1 // 0, TWO)", "ZeroDivisionError"),
        ("guarantee('t', in_order, 2)", "needs a Space"),
        ("guarantee('t', in_order, 2, 'P2||Cmax')", "expected a Space"),
        ("guarantee('t', in_order, 2, TWO, expect='refute')", "did you mean 'refuted'"),
        ("guarantee('t', in_order, 2, TWO, trails=5)", "trails"),
        ("guarantee('a/b', in_order, 2, TWO)", "letters"),
        ("guarantee('t', 'wspt', 2, TWO)", "solves weighted-completion"),
        ("each_instance('t', lambda p: (sum(p) / 3, '<=', 99), TWO)", "float"),
        ("each_instance('t', lambda p: (1, 2), TWO)", "a comparison such as"),
        ("each_instance('t', lambda p, cost: True, TWO)", "asks for 'cost'"),
        ("each_run('t', in_order, lambda ends: ends[9] > 0, TWO)", "IndexError"),
        ("tight('t', in_order, 2, lambda k: {'job': k}, [1], problem='P2||Cmax')", "job"),
        ("lemma('t', 'absent.toml')", "absent.toml"),
        ("guarantee('t', Algorithm('a', 'P2||Cmax', '', lambda i, t: [0]), 2, TWO)", "a `Run`"),
        (
            "guarantee('t', Algorithm('a', 'P2||Cmax', '', lambda i, t: Run(i, Schedule(()), 0)), "
            "2, TWO)",
            "infeasible",
        ),
        (
            "claim('t', Guarantee((Algorithm('a', 'P3||Cmax', '', print),), 1), TWO)",
            "no such Space",
        ),
        ("claim('t', Property(lambda i, t: Comparison('x', 1.5, 2)), TWO)", "float"),
        ("claim('t', cites='x', measure=lambda: 3)", "expected text"),
        ("claim('t', examples={'x': lambda: True}, over={'machines': [2, 3]})", "could vary"),
        ("guarantee('t', in_order, 2, TWO, given={'x': lambda: 5})", "expected a list"),
        ("guarantee('t', in_order, 2, TWO, trials=9, control=weakened('x', id))", "no `Run`"),
    ],
)
def test_a_mistake_is_bad_input_with_its_line(cli, write, declared, cause):
    write(f"PAPER.{declared}")
    done = cli("audit", "paper.py", "--json")
    assert done.code == 2
    assert f"paper.py, line {FIRST_LINE}" in done.json["error"]
    assert cause in done.json["error"]


@pytest.mark.parametrize("answer", ["1 // 0", "{'order': [0] * len(p)}"])
def test_a_crash_or_a_malformed_answer_refutes_nothing_in_a_hunt_either(cli, write, answer):
    write(f"PAPER.guarantee('t', lambda p: {answer}, 2, TWO)")
    assert cli("hunt", "--claim", "paper.py:t", "--trials", 20).code == 2


def test_an_endless_loop_is_stopped_and_named(cli, write, monkeypatch):
    monkeypatch.setattr("schedverify.authoring.arguments.CALL_SECONDS", 0.5)
    write("""\
        def slow(p):
            while True: pass
        PAPER.each_instance("t", slow, TWO)
    """)
    done = cli("audit", "paper.py")
    assert done.code == 2
    assert f"slow (paper.py, line {FIRST_LINE}) gave no answer" in done.err


@pytest.mark.parametrize(
    ("name", "message"),
    [("paper.py", "declares no paper with a claim"), ("absent.py", "no such file")],
)
def test_a_file_without_claims_is_no_success(cli, write, name, message):
    write("")
    done = cli("audit", name)
    assert (done.code, message in done.err) == (2, True)


def test_an_additive_term_and_a_maximised_objective():
    paper, covering = Paper("p"), Space.of("P2||Cmin", tasks=5, max_time=3)
    small = Space.of("P2||Cmax", tasks=5, max_time=3)
    for name, ratio, plus, space in [
        ("a", 1, 1, small),
        ("b", 1, "1/2", small),
        ("c", "5/6", 0, covering),
        ("d", "6/7", 0, covering),
    ]:
        paper.guarantee(name, lpt, ratio, space, plus=plus, trials=130)
    assert verdicts(paper) == ["verified", "refuted", "verified", "refuted"]


def test_hypotheses_bind_every_search_and_the_stored_instances():
    paper = Paper("p")
    equal = Space.of("P2||Cmax", tasks=5, max_time=3, where=lambda p: max(p) - min(p) != 1)
    paper.guarantee("t", lpt, 1, equal, trials=130)
    assert verdicts(paper) == ["verified"]
    for outside in jobs(3, 3, 2, 2, 2), {"problem": "P||Cmax", **jobs(1, 1, machines=3)}:
        with pytest.raises(InputError, match="stored instance 1"):
            paper.guarantee("u", lpt, 1, equal, instances=[outside])


def test_a_stored_counterexample_refutes_beyond_the_space():
    paper = Paper("p")
    small = Space.of("P2||Cmax", tasks=3, max_time=2)
    claim = paper.guarantee("t", lpt, 1, small, instances=[jobs(3, 3, 2, 2, 2)], trials=10)
    assert verdicts(paper) == ["refuted"]
    assert hunt(None, claim=claim, trials=20, jobs=1).verdict == "tested"


def test_families_and_witnesses_must_meet_their_ratio_exactly():
    def family(m):
        return jobs(*range(m, 2 * m), *range(m, 2 * m), m, machines=m)

    paper = Paper("p")
    paper.tight("a", lpt, "4/3 - 1/(3m)", family, range(2, 5), problem="P||Cmax")
    paper.tight("b", lpt, "7/6", family, range(2, 5), problem="P||Cmax")
    paper.witness("c", lpt, "7/6", family(2), problem="P||Cmax")
    paper.witness("d", lpt, "4/3", family(2), problem="P||Cmax")
    paper.tight("e", lpt, "4/3 - 1/(3size)", family, range(2, 5), problem="P||Cmax")
    paper.tight("f", lpt, "4/3 - 1/(4size)", family, range(2, 5), problem="P||Cmax")
    assert verdicts(paper) == ["verified", "refuted"] * 3


def test_ties_reach_an_isolated_function():
    def any_order(p, ties):
        return {"order": ties.order(range(len(p)))}

    paper = Paper("p")
    sorted_jobs = Space.of("P2||Cmax", tasks=3, where=lambda p: p == sorted(p, reverse=True))
    paper.guarantee("t", any_order, "4/3", sorted_jobs, trials=20)
    piece = audit_claims(paper, jobs=1).claims[0].evidence[0]
    assert piece.verdict == "refuted"
    assert any(piece.details["witness"]["ties"])


def test_a_users_problem_is_audited_and_reported(cli, tmp_path):
    shutil.copy(EXAMPLES / "knapsack.py", tmp_path / "knapsack_problem.py")
    (tmp_path / "paper.py").write_text(
        "from knapsack_problem import *\nfrom schedverify import Paper, Space\nPAPER = Paper('k')\n"
        "PAPER.guarantee('t', lambda instance: [], 2, Space.of(KNAPSACK, tasks=3), trials=20)\n"
    )
    assert cli("audit", tmp_path / "paper.py", "--html", tmp_path / "k.html").code == 1


def test_a_fault_in_a_users_cost_refutes_nothing():
    paper = Paper("p")
    broken = Problem("broken", jobs=["p"], solution="order", cost=lambda instance, order: order[5])
    paper.guarantee("t", lambda p: list(range(len(p))), 1, Space.of(broken), trials=5)
    with pytest.raises(InputError, match="IndexError"):
        audit_claims(paper)


def test_a_new_paper_audits_as_it_stands_and_replaces_nothing(cli, tmp_path):
    folder = tmp_path / "My draft"
    assert cli("new", folder).code == 0
    done = cli("audit", folder / "paper.py", "--json", "--jobs", 1)
    assert done.code == 0
    assert {claim["verdict"] for claim in done.json["claims"]} == {"verified", "proved"}
    assert done.json["claims"][0]["id"] == "my-draft/theorem-1"
    (folder / "paper.py").write_text("mine")
    assert (cli("new", folder).code, (folder / "paper.py").read_text()) == (2, "mine")


def test_the_example_papers(cli):
    done = cli("audit", EXAMPLES / "periodic_messages.py", "--json")
    assert (done.code, done.json["claims"][0]["verdict"]) == (1, "refuted")
    done = cli("audit", f"{EXAMPLES / 'lpt_rev.py'}:tight-on-three", "--json")
    assert (done.code, done.json["claims"][0]["fidelity"]) == (0, "reconstructed")


@pytest.fixture
def package(tmp_path, monkeypatch):
    """An installed package, with a paper on a problem of its own."""
    (tmp_path / "their_package.py").write_text(
        "from schedverify import Paper, Problem, Space\n"
        "FIRST = Problem('first-job', jobs=['p'], solution='order', cost=lambda i, o: i.p[o[0]])\n"
        "PAPER = Paper('theirs', title='Theirs', authors='Them')\n"
        "def listed(p): return list(range(len(p)))\n"
        "PAPER.guarantee('t', listed, 2, Space.of(FIRST, tasks=3), trials=20, expect='refuted')\n"
    )
    info = tmp_path / "their_package-1.0.dist-info"
    info.mkdir()
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: their-package\nVersion: 1.0\n")
    (info / "entry_points.txt").write_text(
        "[schedverify.papers]\ntheirs = their_package:PAPER\n"
        "[schedverify.problems]\nfirst-job = their_package:FIRST\n"
    )
    monkeypatch.syspath_prepend(tmp_path)
    yield tmp_path
    sys.modules.pop("their_package", None)
    problems._named.cache_clear()


def test_an_installed_package_adds_a_problem_and_a_paper(cli, package):
    hunted = ["--problem", "first-job", "--algorithm", "their_package:listed", "--ratio", 2]
    assert "first-job" in [
        row["name"] for row in cli("list", "problems", "--json").json["problems"]
    ]
    assert cli("hunt", *hunted, "--trials", 50, "--jobs", 1).code == 1
    assert "theirs/t" in cli("list", "claims").out
    done = cli("audit", "theirs", "--json")
    assert (done.code, done.json["claims"][0]["verdict"]) == (0, "refuted")


def test_a_broken_package_is_named_and_spoils_nothing_else(cli, package):
    (package / "their_package.py").write_text("\n1 / 0\n")
    done = cli("audit", "theirs")
    assert (done.code, "their_package.py, line 2" in done.err) == (2, True)
    assert cli("check", EXAMPLES / "makespan.json", "--algorithm", "lpt").code == 0
    assert cli("list", "formats").code == 0
    assert cli("audit", "corollary-2.2").code == 0


@pytest.mark.parametrize(
    "applies",
    [
        lambda p: (max(p), "<=", 2 * min(p)),
        lambda p: ((x, "<=", 2 * min(p)) for x in p),
        lambda p: max(p) <= 2 * min(p) or None,
    ],
)
def test_a_hypothesis_may_be_written_as_any_statement(applies):
    def longest_first(p):
        return sorted(range(len(p)), key=lambda job: -p[job])

    paper, space = Paper("p"), Space.of("1||sum C", tasks=2, max_time=4)
    for name, ratio in ("true", "5/4"), ("false", "6/5"):
        paper.guarantee(name, longest_first, ratio, space, applies=applies, trials=40)
    assert [verdict == "refuted" for verdict in verdicts(paper)] == [False, True]


def any_order_if_asked(p, ties=None):
    return {
        "order": ties.order(range(len(p))) if ties else sorted(range(len(p)), key=lambda j: -p[j])
    }


def test_ties_with_a_default_are_still_ranged_over():
    paper = Paper("p")
    paper.guarantee("a", any_order_if_asked, 1, Space.of("P2||Cmax", tasks=3), trials=50)
    for name, ratio in ("b", "3/2"), ("c", "5/4"):
        paper.witness(name, any_order_if_asked, ratio, jobs(2, 1, 1, machines=2))
    assert verdicts(paper) == ["refuted", "verified", "refuted"]


def test_a_default_that_contradicts_the_instance_is_a_mistake():
    paper, space = Paper("p"), Space.of("P3||Cmax", tasks=3)
    paper.each_instance("a", lambda p, optimum, m=2: (m * optimum, ">=", sum(p)), space, trials=20)
    with pytest.raises(InputError, match="has the default m=2, but m is 3"):
        verdicts(paper)


def test_a_default_that_contradicts_the_speed_is_a_mistake():
    paper, space = Paper("p"), Space.of("P3||Cmax", tasks=3)
    paper.each_instance("a", lambda p, optimum, speed=6: (sum(p), "<=", speed * optimum), space)
    with pytest.raises(InputError, match="has the default speed=6, but speed is 1"):
        verdicts(paper)


def test_a_stored_instance_of_another_family_is_a_mistake():
    unrelated = {"machines": 2, "jobs": [{"time": [9, 1]}, {"time": [1, 9]}]}
    space = Space.of("makespan", "identical", machines=2)
    with pytest.raises(InputError, match="another problem, family"):
        Paper("p").guarantee("a", "list", "3/2", space, instances=[unrelated])


def test_examples_and_given_instances_need_not_take_the_effort():
    paper, five = Paper("p"), {"problem": "makespan", **jobs(3, 3, 2, 2, 2)}
    paper.claim("a", examples={"true": lambda: (1, "<=", 2)})
    paper.guarantee("b", "lpt", 1, given={"five jobs": lambda: [five]})
    assert verdicts(paper) == ["verified", "refuted"]


def test_an_iterator_serves_every_point_and_every_claim_of_a_section():
    def has_two_machines(m):
        return m, "<=", 2

    paper, space = Paper("p"), Space.of("P||Cmax", tasks=3, max_time=2)
    section = paper.with_defaults(also_each_instance=iter([has_two_machines]), trials=20)
    for name in "ab":
        section.guarantee(name, lpt, 2, iter([space]), over={"machines": [2, 3]})
    assert verdicts(paper) == ["refuted", "refuted"]


def test_the_speeds_of_a_lower_bound_may_be_text_as_in_a_game():
    paper = Paper("p")
    paper.lower_bound("a", "3/2", Space.of("Q||Cmax", tasks=3), sizes="1..2", speeds="1,1")
    assert verdicts(paper) == ["proved"]


def test_a_given_instance_outside_the_hypotheses_refutes_nothing():
    paper = Paper("p")
    equal = Space.of("P2||Cmax", tasks=3, where=lambda p: len(set(p)) == 1)
    paper.guarantee("t", lpt, 1, equal, given={"five": lambda: [jobs(3, 3, 2, 2, 2)]}, trials=9)
    with pytest.raises(InputError, match="given instance 1"):
        verdicts(paper)


def test_a_lower_bound_is_played_at_every_point_of_its_sweep():
    paper, space = Paper("p"), Space.of("P||Cmax", tasks=3)
    paper.lower_bound("a", "3/2", space, sizes=iter([1, 2]), over={"machines": [2, 1]})
    for name, lasts in ("b", [2]), ("c", [2, 3]):
        send = lambda p, last: [1, 1, last, None][len(p)]  # noqa: E731
        paper.lower_bound(name, "3/2", TWO, adversary=send, over={"last": lasts})
    assert verdicts(paper) == ["unknown", "proved", "refuted"]
    assert paper.claims[2].statement.startswith("The adversary")  # The bound itself is true.


def test_a_lower_bound_below_1_on_a_maximised_objective_is_its_reciprocal():
    paper, space = Paper("p"), Space.of("P2||Cmin", tasks=3)
    for name, ratio in ("a", "1/2"), ("b", "1/100"):
        paper.lower_bound(name, ratio, space, sizes=[1, 2])
    assert verdicts(paper) == ["proved", "unknown"]


def test_a_witness_is_confirmed_like_any_other_run():
    def drawn(p):
        return {"assignment": [random.randrange(2) for _ in p]}

    paper = Paper("p")
    paper.witness("a", drawn, 2, jobs(1, 1), problem="P2||Cmax")
    paper.witness("b", lpt, "7/6", jobs(2, 2, 2, 3, 3), problem="P2||Cmax", online=True)
    assert verdicts(paper) == ["unknown", "refuted"]


def test_the_functions_of_a_check_answer_as_statements_do():
    paper, space = Paper("p"), Space.of("P2||Cmax", tasks=3, max_time=2)
    listed = Algorithm("listed", "P2||Cmax", "", lambda instance, _: run("given-order", instance))
    few = Guarantee((listed,), 1, lambda run: (run.instance.tasks, "<=", 2))
    paper.claim("a", few, space, trials=20)
    paper.claim("b", Property(lambda instance, _: (2, ">=", instance.tasks)), space, trials=20)
    assert [verdict == "refuted" for verdict in verdicts(paper)] == [False, True]


def test_a_false_statement_about_runs_is_a_control():
    paper, space = Paper("p"), Space.of("P2||Cmax", tasks=3, max_time=2)
    for name, factor in ("a", 2), ("b", 1):
        false = lambda cost, p, factor=factor: (factor * cost, "<=", sum(p))  # noqa: E731
        paper.each_run(
            name, lpt, lambda cost, p: (cost, "<=", sum(p)), space, control=false, trials=9
        )
    assert verdicts(paper) == ["verified", "unknown"]


def test_an_algorithm_is_a_control_though_a_field_or_a_default_is_named_like_a_part_of_a_run():
    def waits(instance, order):
        return sum(instance.cost[job] * (instance.n - at) for at, job in enumerate(order))

    def cheapest(cost):
        return sorted(range(len(cost)), key=cost.__getitem__)

    def dearest(cost, ends=0):
        return cheapest(cost)[::-1]

    space = Space.of(Problem("tolls", jobs=["cost"], solution="order", cost=waits), tasks=3)
    paper = Paper("p")
    paper.guarantee("a", cheapest, 1, space, control=dearest, trials=9)
    assert verdicts(paper) == ["verified"]


def test_an_enumeration_of_one_problem_does_not_verify_another():
    paper, other = Paper("p"), Space.of("Q2||Cmax", tasks=4)
    paper.guarantee(
        "a",
        lpt,
        2,
        enumerate=TWO.resized(tasks=3, max_time=2),
        hunt=other,
        trials=40,
        control=1 - 1e-2,
    )
    assert verdicts(paper) == ["tested"]


def test_every_paper_that_a_file_declares_is_audited(cli, write):
    write("""\
        PAPER.claim("true", examples={"x": lambda: (1, "<=", 2)})
        OTHER = Paper("other")
        OTHER.claim("false", examples={"x": lambda: (2, "<=", 1)})
    """)
    assert cli("audit", "paper.py", "--jobs", 1).code == 1


def test_loose_types_that_have_one_meaning_are_taken():
    paper = Paper("p", title=1984, authors=["A", "B"], source=None)
    nothing = dict.fromkeys(["latex", "online", "cites", "steps", "instances"])
    claim = paper.guarantee("t", lpt, 2, TWO, one_order=np.True_, depends_on={"a"}, **nothing)
    assert (paper.title, paper.authors, claim.latex, claim.depends_on) == (
        "1984",
        "A, B",
        "",
        ("p/a",),
    )
    assert [piece.kind for piece in claim.evidence] == ["E", "H"]
    assert claim.evidence[0].one_numbering is True
    with pytest.raises(InputError, match="online: expected True or False"):
        paper.guarantee("u", lpt, 2, TWO, online="no")


def test_the_labels_of_a_figure_stay_text_and_its_mistakes_are_bad_input(cli, write):
    text = """\
        PAPER = Paper("mine", figures=[Figure("t", "", lambda: %s)])
        PAPER.claim("t", examples={"x": lambda: True}, latex="{" * 300 + "}" * 300)
    """
    write(text % r"""Plot(r"$\foo$", "y", [Curve("_a $1 $2", [(1, 2)]), Curve("b", [])])""")
    assert cli("audit", "paper.py", "--html", "report.html").code == 0
    assert all(label in Path("report.html").read_text() for label in (r"$\foo$", "_a $1 $2"))
    write(text % "[1, 2]")
    assert cli("audit", "paper.py", "--html", "report.html").code == 2


def test_the_statement_of_a_guarantee_names_each_algorithm_and_its_hypothesis():
    def is_short(n):
        return n <= 3

    claim = Paper("p").guarantee("t", [lpt, "given-order"], 1, TWO, applies=is_short)
    assert all(name in claim.statement for name in ("lpt", "given-order", "is_short"))
