import json
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import pytest

from schedverify.claims.ties import Ties, every_tie_break
from schedverify.core.catalogue import instance_from_json
from schedverify.errors import NotApplicableError
from schedverify.papers.gandhi_corrigendum import families
from schedverify.papers.gandhi_corrigendum.algorithm import LP_WAIT, PRINTED, wait_function
from schedverify.papers.gandhi_corrigendum.families import open_shop_family, release_family
from schedverify.papers.gandhi_corrigendum.paper import PAPER
from schedverify.papers.gandhi_corrigendum.relaxation import solve_relaxation
from schedverify.papers.gandhi_corrigendum.simulator import simulate
from schedverify.problems.migration.instance import Migration
from tests.papers.gandhi_corrigendum.literal import figure_1

EXAMPLES = Path(__file__).parents[3] / "examples"
CASES = {"lp-wait-counterexample.json": 7370, "lp-wait-counterexample-with-slack.json": 30145}
THEOREMS = {"gandhi-corrigendum/theorem-4.7", "gandhi-corrigendum/theorem-4.7-per-vertex"}


@pytest.mark.parametrize(("name", "end"), CASES.items())
def test_the_counterexamples_break_only_the_theorem(cli, tmp_path, name, end):
    proof = tmp_path / "refutation.json"
    done = cli("check", EXAMPLES / name, "--algorithm", "lp-wait", "--certificate", proof, "--json")
    assert done.code == 1
    assert {violation["rule"] for violation in done.json["violations"]} == THEOREMS
    assert done.json["schedule"]["pieces"][1]["end"] == end
    assert "better_schedule" in json.loads(proof.read_text())
    assert cli("verify", proof).code == 0
    assert cli("check", EXAMPLES / name, "--algorithm", "lp-wait-repaired").code == 0


def test_the_literal_figure_gives_the_same_counterexample():
    instance = instance_from_json(
        json.loads((EXAMPLES / "lp-wait-counterexample.json").read_text())
    )
    member = release_family(11, 1480)
    assert (member.lengths, member.releases) == (instance.lengths, instance.releases)
    waits = LP_WAIT.run(instance).details.waits
    assert waits == [1554, 1555] + [3034] * 11
    assert figure_1(instance, waits, range(13))[:2] == [3034, 7370]


def test_an_open_shop_breaks_the_theorem(cli, tmp_path):
    path = tmp_path / "shop.json"
    path.write_text(json.dumps(open_shop_family(12, 12000).to_json()))
    done = cli("check", path, "--algorithm", "lp-wait", "--json")
    broken = {violation["rule"] for violation in done.json["violations"]}
    assert broken == THEOREMS | {"gandhi-corrigendum/theorem-4.7-open-shop"}


def test_what_the_open_shop_owes_to_its_free_choices():
    shop = open_shop_family(12, 12000)
    ours = solve_relaxation(shop)

    def end_of_u(relaxation):
        order = sorted(range(shop.tasks), key=lambda edge: (relaxation.edge_values[edge], -edge))
        return simulate(shop, wait_function(shop, relaxation, PRINTED), order)[1] + 1

    assert end_of_u(ours) == 50116
    at_v = shop.incident[shop.vertices.index("v")][1:]
    lowered = [value - (edge in at_v) for edge, value in enumerate(ours.edge_values)]
    assert end_of_u(replace(ours, edge_values=lowered)) == 59692


def test_every_public_open_shop_is_certified(cli, public_data, tmp_path):
    bounds = {}
    for path in sorted((public_data / "openshop" / "plain").iterdir()):
        proof = tmp_path / f"{path.stem}.json"
        done = cli("check", path, "--algorithm", "lp-wait", "--certificate", proof, "--json")
        assert (done.code, cli("verify", proof).code) == (0, 0)
        bounds[path.stem] = done.json["algorithm_bound"]
    assert [bounds[f"ta{n}x{n}_1os"] for n in (4, 10, 20)] == ["671", "5483", "18948"]


def test_other_parameters_keep_the_lemmas_and_drop_the_theorems(cli):
    path = EXAMPLES / "lp-wait-counterexample.json"
    done = cli("check", path, "--algorithm", "lp-wait", "--set", "alpha=1", "--json")
    checked = {claim["id"] for claim in done.json["claims"]}
    assert done.code == 0
    assert "gandhi-corrigendum/lemma-4.1" in checked
    assert not checked & THEOREMS


def test_short_waits_are_refused_only_with_releases():
    with pytest.raises(NotApplicableError, match="lp-wait-repaired"):
        LP_WAIT.run(Migration.build(["ab"], releases=[5]), alpha=0)
    assert LP_WAIT.run(Migration.build(["ab"]), alpha=0, beta=0).cost == 2


def test_fractional_times_scale_the_whole_run():
    whole = Migration.build(["ab", "bc", "bd"], [3, 1, 2], [0, 5, 1])
    sevenths = Migration.build(["ab", "bc", "bd"], ["3/7", "1/7", "2/7"], [0, "5/7", "1/7"])
    assert LP_WAIT.run(sevenths).cost == Fraction(LP_WAIT.run(whole).cost, 7)


def test_ties_reach_every_order_of_equal_edges():
    triangle = Migration.build(["ab", "bc", "ca"])
    assert len(set(every_tie_break(lambda ties: LP_WAIT.run(triangle, ties).schedule))) == 6


def test_the_last_edge_of_a_short_path_depends_on_the_wait_function():
    path = Migration.build([("a", "b"), ("b", "c"), ("c", "d")], [1, 1, 2])
    failed = [c for c in families.same_last_edge(path, Ties()) if not c.holds]
    assert [(c.left, c.right) for c in failed] == [(1, 2)]


def test_the_figures_show_the_printed_curve_fail_and_the_repaired_one_hold():
    for figure in PAPER.figures:
        printed, repaired = (max(y for _, y in curve.points) for curve in figure.plot().curves)
        assert 5.12 < printed < 5.1328
        assert 4.97 < repaired < 4.981
