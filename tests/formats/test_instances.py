import json
import random
from fractions import Fraction
from pathlib import Path

import pytest

from schedverify.core.catalogue import PROBLEMS
from schedverify.formats.instances import read_instance
from schedverify.formats.source import Purpose

EXAMPLES = Path(__file__).parents[2] / "examples"
SQUARE = "2 2\n30 40\n50 60\n"
TAILLARD = """\
number of jobs, number of machines, time seed, machine seed, upper bound, lower bound :
    2    3  1166510396   164000672         193         186
processing times :
 {} 2 3
 4 5 6
machines :
 3 1 2
 1 2 3
"""
STG = "3\n0 0 0\n1 4 1 0\n2 5 1 1\n3 6 2 1 2\n4 0 1 3\n# trailer\n"
GRAPHML = """<?xml version="1.0"?><graphml><key id="w" for="edge" attr.name="weight">
<default>2</default></key><graph><node id="a"/><node id="b"/><node id="c"/>
<edge source="a" target="b"><data key="w">0.1</data></edge><edge source="b" target="c"/>
</graph></graphml>"""
MATRIX = "%%MatrixMarket matrix "


def edges(reading):
    found = reading.instance.to_json()["edges"]
    return " ".join(
        "-".join(e["ends"]) + (f":{e['length']}" if "length" in e else "") for e in found
    )


@pytest.mark.parametrize("problem", PROBLEMS)
def test_each_example_table_is_its_json(problem):
    instance = read_instance(EXAMPLES / f"{problem}.json").instance
    assert instance.problem == problem
    assert read_instance(EXAMPLES / f"{problem}.csv").instance == instance


@pytest.mark.parametrize(
    ("text", "format", "expected"),
    [
        ("c x\np col 3 4\ne 1 2\ne 2 1\ne 2 3\ne 3 3\n", "dimacs", "1-2 2-3"),
        ("p sp 3 3\na 1 2 7\na 2 1 7\na 2 3 4\n", "dimacs", "1-2:7 2-3:4"),
        ("p tw 3 2\n1 2\n2 3\n", "dimacs", "1-2 2-3"),
        ("a b 1.5\nb c 2\n", "edge-list", "a-b:3/2 b-c:2"),
        ("u v\nv w\nw u\n", "edge-list", "u-v v-w w-u"),
        ("a b\nb p\np w\nw a\n", "edge-list", "a-b b-p p-w w-a"),
        ("Al Bo\nBo Cy\n", "edge-list", "Al-Bo Bo-Cy"),
        ("1,2\n2,3\n3,1\n3,4\n", "edge-list", "1-2 2-3 3-1 3-4"),
        ("0 1\n1 0\n0 1\n1 2\n", "edge-list", "0-1 0-1 1-2"),
        ("# from to\n10 20\n20 30\n", "edge-list", "10-20 20-30"),
        ("4 4\n1 2\n2 3\n3 4\n4 1\n", "edge-list", "1-2 2-3 3-4 4-1"),
        ("1 2 5\n2 3 6\n3 4 7\n4 1 8\n", "edge-list", "1-2:5 2-3:6 3-4:7 4-1:8"),
        ("0 1 {'weight': 2.5}\n1 2 {'weight': 1}\n", "edge-list", "0-1:5/2 1-2"),
        (">>graph6<<Bw\n", "graph6", "0-1 0-2 1-2"),
        (":Fa@x^\n", "graph6", "0-1 0-2 1-2 5-6"),
        (GRAPHML, "graphml", "a-b:1/10 b-c:2"),
        (
            'Creator "x"\ngraph [ node [ id 1 label "é" ] node [ id 2 ]\n'
            "edge [ source 1 target 2 value 3 ] edge [ source 2 target 1 value 1 ] ]",
            "gml",
            "é-2:3 2-é",
        ),
        ("graph { a -- b -- c [weight=2]; d -- {a b} }", "dot", "a-b:2 b-c:2 d-a d-b"),
        (
            MATRIX + "coordinate integer general\n3 3 3\n1 2 5\n2 1 5\n3 1 0\n",
            "matrix-market",
            "1-2:5",
        ),
        (MATRIX + "coordinate real symmetric\n2 2 2\n1 1 4\n2 1 -1e0\n", "matrix-market", "2-1"),
        (MATRIX + "coordinate pattern general\n1 2 2\n1 1\n1 2\n", "matrix-market", "r1-c1 r1-c2"),
        (MATRIX + "array real symmetric\n3 3\n0\n2\n0\n0\n7\n0\n", "matrix-market", "2-1:2 3-2:7"),
        ("1 3\n7 0 9\n", "open-shop", "J1-M1:7 J1-M3:9"),
    ],
)
def test_graphs(read, text, format, expected):
    reading = read(text, purpose=Purpose.SHOW)
    assert (reading.format, edges(reading)) == (format, expected)


def test_a_graph_is_edge_sum_when_asked_or_hinted(read):
    assert read("a b 3\nb c 2", problem="edge-sum").instance.weights == (3, 2)
    assert read("a b\nb c", problems=["edge-sum"]).instance.problem == "edge-sum"
    assert read("a b\nb c", problems=["edge-sum", "migration"]).instance.problem == "migration"


def test_a_square_matrix_needs_a_flag_or_a_hint(read, refusal):
    message = refusal(SQUARE)
    assert "--format open-shop" in message
    assert "--format orders" in message
    assert read(SQUARE, problems=["migration"]).instance.weights == (1, 1, 0, 0)
    assert read(SQUARE, problem="concurrent-shop").instance.times == ((30, 40), (50, 60))
    assert read(SQUARE, problem="makespan", transpose=True).instance.times == ((30, 50), (40, 60))


def test_a_hint_never_overrides_the_content(read):
    assert read("2 9\n" + "30 40\n" * 9, problems=["migration"]).format == "orders"


def test_taillards_own_files(read, refusal):
    text = "".join(TAILLARD.format(10 + k) for k in range(10))
    assert "10 instances; choose one with --index" in refusal(text)
    assert "--problem 'J||Cmax'" in refusal(text, index=1)
    assert read(text, index=10, format="open-shop").instance.lengths == (2, 3, 19, 4, 5, 6)
    assert read(text, index=1, first=1, problem="migration").instance.lengths == (2, 3, 10)


@pytest.mark.parametrize("jobs", [50, 100])
def test_orlib_files_of_other_sizes(read, jobs):
    rng = random.Random(jobs)
    lists = [
        [rng.randint(1, top) for _ in range(jobs)] for _ in range(125) for top in (100, 10, 900)
    ]
    lines = [" ".join(map(str, row[at : at + 20])) for row in lists for at in range(0, jobs, 20)]
    instance = read("\n".join(lines), index=125).instance
    found = [
        (t, cost.weight, cost.due)
        for (t,), cost in zip(instance.times, instance.costs, strict=True)
    ]
    assert found == list(zip(*lists[-3:], strict=True))


def test_parallel_machines(read):
    assert read("2 2 1\n2\n1 5 0 6\n0 7 1 8").instance.times == ((6, 5), (7, 8))
    assert read("2\n3\n4 5\n6.5").instance.times == ((4, 4), (5, 5), (Fraction(13, 2),) * 2)
    assert read("p p_cmax 2 3\n4 5 0", problem="weighted-completion").instance.tasks == 2


def test_coflows_take_milliseconds_at_the_port_rate(read):
    text = "3 2\n1 0 1 2 2 0:1.0 2:2.5\n2 70 2 0 1 1 1:4\n"
    assert read(text).instance.times == ((8, 0, 20), (0, 32, 0))
    assert read(text).instance.releases == (0, 70)
    assert read(text, port_rate="1000", first=1).instance.times == ((1, 0, Fraction(5, 2)),)


@pytest.mark.parametrize(
    "text",
    [
        STG,
        "3\n0 0 0\n1 4 1\n0 0\n2 5 1\n1 9\n3 6 2\n1 9\n2 9\n4 0 1\n3 0\n",
        '/* x */ digraph "g" { node [Weight=4]; rankdir=LR; a; b [Weight="5"]\n'
        "a -> {b c:n}; subgraph s { c [weight=6] } b -> c [Weight=9] // y\n}",
        '{"workflow": {"jobs": [{"name": "a", "runtime": 4, "children": ["b"]},'
        '{"name": "b", "runtime": 5.0}, {"name": "c", "runtime": 6, "parents": ["b", "a"]}]}}',
    ],
)
def test_task_graphs(read, refusal, text):
    instance = read(text, machines=2, purpose=Purpose.SHOW).instance
    assert (instance.times, list(map(sorted, instance.after))) == ((4, 5, 6), [[], [0], [0, 1]])
    assert "--machines" in refusal(text, purpose=Purpose.SHOW)


def test_a_time_goes_before_a_weight(read):
    instance = read("digraph { a [time=3, weight=5] }", problem="1|prec|sum wC").instance
    assert (instance.p, instance.weights) == ((3,), (5,))


def test_json_lists_lines_and_results(read):
    one, two = ({"problem": "makespan", "machines": m, "jobs": [{"time": 0.1}]} for m in (1, 2))
    assert read(json.dumps(one)).instance.times == ((Fraction(1, 10),),)
    for text in (json.dumps([one, two]), f"{json.dumps(one)}\n{json.dumps(two)}"):
        assert read(text, index=2).instance.machines == 2
    for result in ({"instance": two}, {"problem": "makespan", "instance": two}):
        assert read(json.dumps(result)).instance.machines == 2


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("", {}, "empty"),
        ("Dear reader,\nthis is no instance.", {}, "cannot tell the format"),
        ("2 3\n1 2 3\n4 5\n", {}, "line 3: job 2 has 2 numbers, expected 3"),
        ("2 3\n1 2 3\n4 5 -6\n", {}, "line 3: job 2: must not be negative"),
        ("2 3\n1 2 3\n4 5,5 6\n", {}, "'5,5' holds a comma"),
        ("2 6\n74 29\n88 22\n20 24\n43 26\n", {}, "promises 6 jobs, but the file ends after 4"),
        ("1 2\n2 3\n3 1\n", {}, "--format edge-list"),
        ("3 2\n1 2\n1 3\n", {"format": "edge-list"}, "may be an edge, or the numbers"),
        ("5\n4\n1 2 3", {"format": "identical"}, "machines come first"),
        ("p edge 3 3\ne 1 2\ne 2 3\n", {}, "promises 3 edges, found 2"),
        ("p edge 3 1\ne 0 2\n", {}, "line 2: vertex 0 is not among 1 to 3"),
        ("p edge 1000000000000 1\ne 1 2\n", {}, "the limit is"),
        ("1000000000000 2\n1 2\n", {"format": "open-shop"}, "the limit is"),
        (":~~~~~~~~", {}, "the limit is"),
        ('<!DOCTYPE g [<!ENTITY a "aa">]><graphml>&a;</graphml>', {}, "entities"),
        ('<!DOCTYPE g [<!ENTITY a SYSTEM "absent.txt">]><graphml>&a;</graphml>', {}, "entities"),
        pytest.param("graph [" * 100_000, {}, "never closed", id="deep gml"),
        pytest.param("<a>" * 100_000 + "</a>" * 100_000, {}, "<graphml>", id="deep xml"),
        pytest.param("digraph " + "{" * 2000, {}, "nested", id="deep dot"),
        ("digraph { a [Weight=1]; a -> b }", {"machines": 1}, "'b' has no weight"),
        ("digraph { a -> b -> a }", {"problem": "1|prec|Cmax"}, "cycle"),
        ("digraph { a; b; b -> a }", {"problem": "1|prec|Cmax", "first": 1}, "which 'a' waits for"),
        (STG.replace("4 0 1", "4 9 1"), {"machines": 1}, "dummy"),
        (TAILLARD.format(1).replace("3 1 2", "3 1 1"), {}, "line 7: job 1 must name each machine"),
        (STG, {"problem": "1|prec|Cmax", "index": 2}, "--index 2, but the file has 1 instance"),
        (STG, {"machines": 1, "transpose": True}, "--transpose applies only"),
        (STG, {"machines": 1, "port_rate": 5}, "--port-rate applies only"),
        (STG, {"problem": "makespan"}, "--problem makespan"),
        ("2\n3\n4 5 6", {"machines": 3}, "--machines 3, but the file has 2 machines"),
        ("a b\nb c", {"machines": 3}, "--machines does not apply"),
        (STG, {"machines": 2}, "--problem precedence or --problem 'P|prec|Cmax'"),
        ("1\n0 0 0\n1 4 1\n0 7\n2 0 1\n1 0\n", {"problem": "1|prec|Cmax"}, "delays"),
        ("digraph { a -> b [label=5] }", {"problem": "1|prec|Cmax"}, "delays"),
        ("digraph { a [due=3] }", {"problem": "1|deadline,prec|Cmax"}, "from a due date"),
        ("graph { a -- b [deadline=3] }", {}, "--ignore-column deadline"),
        ("graph { a -- b [length=3, weight=2] }", {}, "--ignore-column weight"),
        ("0 1 {'weight': 2}\n1 2 {}\n", {}, "but not the edge '1'-'2'"),
        ("a b 1 5\nb c 1 6\n", {}, "--ignore-column rest"),
        ("# Nodes: 3 Edges: 3\n0 1\n1 2\n", {"format": "edge-list"}, "promises 3 edges"),
        (MATRIX + "coordinate real general\n2 2 2\n1 2 5\n2 1 6\n", {}, "not symmetric"),
        ("from,to,weight\na,b,2\n", {}, "--problem migration or --problem edge-sum"),
        ("2\n3\n1 2 3\n4 5 6\n", {}, "--problem 'F|prmu|Cmax'"),
        ("a b\nb c", {"first": 1}, "--first does not apply"),
        ('{"problem": "edge-sum", "edges": []}', {"problem": "migration"}, "holds edge-sum"),
    ],
)
def test_refusals_name_the_cause(refusal, text, options, message):
    assert message in refusal(text, **options)


def test_convert(cli, save, tmp_path):
    path, out = save("a b\nb a\nb c"), tmp_path / "out.json"
    result = cli("convert", path, "--problem", "edge-sum")
    assert json.loads(result.out)["edges"] == [{"ends": ["a", "b"]}, {"ends": ["b", "c"]}]
    assert "as edge-list: edge-sum, 3 vertices, 2 edges" in result.err
    assert "merged 1 edge" in result.err
    assert cli("convert", path, "--output", out, "--json").json == json.loads(out.read_text())
    assert cli("convert", path, "--output", path).code == 2
