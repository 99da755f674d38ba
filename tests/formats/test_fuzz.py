"""Whatever a file holds, reading ends in a result or in our own error."""

import contextlib
import random
import re
from pathlib import Path

import pytest

from schedverify.core.catalogue import PROBLEMS
from schedverify.errors import InputError
from schedverify.formats.instances import read_instance
from schedverify.formats.recognise import FORMATS
from schedverify.formats.schedules import read_schedule_file

EXAMPLES = Path(__file__).parents[2] / "examples"
SEEDS = {
    "json": [(EXAMPLES / f"{problem}.json").read_text() for problem in PROBLEMS]
    + [
        '{"a": 1.5, "b": 2, "machines": 2}',
        '{"columns": ["job", "time"], "index": [0, 1], "data": [["a", 1], ["b", 2]]}',
        '{"time": {"0": 1, "1": 2}, "after": {"0": [], "1": [0]}, "machines": 2}',
        '{"tests": [{"name": "a", "run_time": 1}], "capacity": 3}',
        "[[1, 2], [3, 4]]",
    ],
    "table": [
        "capacity: 9\nitem,size\na,1:30:00\nb,2h\nAverage,1:45:00\n",
        "job,route,time,due\na,M1 M2,3 2,1/2\nb,M2,4,7\n",
        "job,op,machine,time\na,2,x,3\na,1,y,2\n",
        "capacity: 9\nitem,size,qty\na,3,2\nb,4,1\n",
        "speeds: 1 2\njob,time,tail,deadline\na,3,2,9\n",
        ",time,time\nmachine,x,y\njob,,\na,3,4\nb,5,6\n",
        "job,machine 1,time 1,machine 2,time 2\na,1,3,2,4\n",
        *((EXAMPLES / f"{problem}.csv").read_text() for problem in PROBLEMS),
        "Title\nMachine\\Job;1;2;Total\n1;1,5;4;5,5\n2;2;5;7\nTotal;3,5;9;12,5\n",
        "job,machine,time,weight\na,1,1.5,2\nb,2,12,1\na,2,1,3\n",
        "job,time,points,before\na,3,2:1 5:4,b\nb,1,,\n",
        "M1,M2,W1,W2\n3,1,5,6\n",
    ],
    "list": ["17 11 23 23", "a 1:30:00\nb 5s\n", "1.25s call a.py::x\n0.50s setup a.py::x\n"],
    "junit": [
        '<testsuite><testcase name="a" time="1.5"/><testcase><skipped/></testcase></testsuite>'
    ],
    "flow-shop": [
        "2\n3\n1 2 3\n4 5 6\n",
        "2 2\n0 3 1 2\n0 1 1 4\n",
        "number of jobs, number of machines\n3 2 9 9 9\nprocessing times :\n1 2 3\n4 5 6\n",
    ],
    "job-shop": [
        "2 2\n0 3 1 2\n1 1 0 4\n",
        "2 3\n5 6 7\n7 8 9\n1 2 3\n3 2 1\n",
        "instance a\n+++\ntext\n2 2\n0 3 1 2\n1 1 0 4\n+++\n",
    ],
    "flexible-job-shop": [
        "2 2 1.5\n2 2 1 5 2 7 1 2 4\n1 1 1 3\n",
        "job,op,machine,time\na,1,M1,3\na,1,M2,2\na,2,M1|M2,1\n",
        "job,op,M1,M2\na,1,3,\na,2,1,2\n",
    ],
    "bin-packing": ["1\nu1\n10 2 1\n4\n5\n", "2\n10\n4\n5\n", "2\n10\n4 2\n5 1\n"],
    "open-shop": [
        "#b\n9 *12\n2 3\n1 2 3\n4 5 6\n",
        "1 2 3 4\n5 6 7 8\n",
        "n m\n2 2 0 0 0 0\nTimes\n1 2\n3 4\nMachines\n2 1\n1 2\n7\n",
    ],
    "dimacs": ["c x\np edge 3 2\nn 1 4\ne 1 2\ne 2 3 5\n"],
    "edge-list": [
        "# Nodes: 3 Edges: 2\n1 2 3\n2 3 4\n",
        "3 3\n1 2\n2 3\n3 1\n",
        "a b {'w': 1}\nb c {}",
    ],
    "gml": ['graph [ node [ id 1 label "a" ] node [ id 2 ] edge [ source 1 target 2 value 3 ] ]'],
    "graphml": [
        '<graphml><key id="w" attr.name="weight"><default>2</default></key><graph><node id="a"/>'
        '<node id="b"/><edge source="a" target="b"><data key="w">1</data></edge></graph></graphml>'
    ],
    "graph6": ["Bw\nDQc\n", ":Fa@x^\n"],
    "matrix-market": [
        "%%MatrixMarket matrix coordinate real general\n3 3 2\n1 2 5\n3 1 2\n",
        "%%MatrixMarket matrix array real symmetric\n2 2\n0\n2\n0\n",
    ],
    "unrelated": ["2 2 1\n2\n1 5 0 6\n0 7 1 8", "2\n3\n1 2 3\n4 5 6\n"],
    "identical": ["2\n3\n4 5 6", "p p_cmax 2 3\n4 5 0"],
    "orders": ["2 3\n1 2 9\n3 4 9\n5 6 9\n"],
    "orlib-wt": ["26 24 79\n1 10 9\n50 60 70\n"],
    "coflow": ["3 2\n1 0 1 2 2 0:1.0 2:2.5\n2 70 2 0 1 1 1:4\n"],
    "stg": ["2\n0 0 0\n1 4 1 0\n2 5 1\n1 7\n3 0 1 2\n# x\n"],
    "wfformat": [
        '{"workflow": {"specification": {"tasks": [{"id": "a", "children": ["b"]}, {"id": "b"}]},'
        '"execution": {"tasks": [{"id": "a", "runtime": 1.5}, {"id": "b", "runtime": 0}]}}}'
    ],
    "dot": [
        'digraph g { node [Weight=4]; a -> {b "c"} [w=1]; x=y }',
        "graph { a -- b [weight=2] }",
    ],
}
SCHEDULES = [
    "task,machine,start,end\n0,1,0,3\n1,0,0,2\n",
    "speed: 2\njob,machine,start\nJ1,M2,0\nJ2,M1,0\n",
    "from,to,start\narchive,web,0\na,x,1\n",
    "job,order\n1,2\n2,1\n",
    "machine,jobs\nM1,1 2\nM2,3\n",
    '{"x": [1, 2], "y": [3]}',
    '{"schedule": {"pieces": [{"task": 0, "machine": 1, "start": 0, "end": 3}]}}',
]
SPLINTERS = [
    *[
        "0",
        "1",
        "2",
        "-1",
        "1.5",
        "1,5",
        "1/0",
        "1e999",
        "1e99999",
        "999999999999",
        "nan",
        "null",
        "true",
        "[]",
        "{}",
        "²",
        "٣",
        "é",
    ],
    *[
        '"',
        ",",
        ";",
        ":",
        "#",
        "%",
        "[",
        "]",
        "{",
        "}",
        "<",
        ">",
        "&",
        "*",
        "-",
        "job",
        "time",
        "weight",
        "total",
        "M1",
        "after",
        "to",
        "machine",
    ],
    *("", " ", "\n", "\t", "\0", "9" * 5000),
]
OPTIONS = [
    *([{}] * 6),
    *({"problem": problem} for problem in PROBLEMS),
    *({"problem": name} for name in ("J||Cmax", "F||Cmax", "1|r,prec|sum wT", "Q|p=1|Cmax")),
    *({"capacity": 9}, {"slots": 2}, {"round": 1}),
    *({"machines": 2}, {"machines": 2, "first": 1}, {"index": 2}, {"transpose": True}),
]


def mutate(rng, text):
    parts = re.findall(r'"\w+"|[\w.]+|.|\n', text) if rng.random() < 0.8 else text.splitlines(True)
    for _ in range(rng.randint(1, 3)):
        at = rng.randrange(len(parts) + 1)
        stop = len(parts) if rng.random() < 0.1 else at + rng.randrange(3)
        parts[at:stop] = [rng.choice(rng.choice([SPLINTERS, parts or [""], [""]]))]
    return "".join(parts)


@pytest.mark.parametrize("format", FORMATS)
def test_instances(read, scale, format):
    rng = random.Random(format)
    machines = {"machines": 2} if format in ("stg", "wfformat", "list", "junit") else {}
    results = 0
    for _ in range(80 * scale * len(SEEDS[format])):
        text = mutate(rng, rng.choice(SEEDS[format]))
        options = machines | rng.choice(OPTIONS) | rng.choice([{}, {"format": format}])
        with contextlib.suppress(InputError):
            results += bool(read(text, **options).summary)
    assert results


def test_schedules(save, scale):
    rng = random.Random(0)
    instances = [read_instance(EXAMPLES / f"{problem}.json").instance for problem in PROBLEMS]
    three_field = ({"problem": name} for name in ("F||Cmax", "R||sum C"))
    instances += [
        read_instance(EXAMPLES / "weighted-completion.csv", **o).instance for o in three_field
    ]
    results = 0
    for _ in range(600 * scale):
        with contextlib.suppress(InputError):
            path = save(mutate(rng, rng.choice(SCHEDULES)))
            results += read_schedule_file(path, rng.choice(instances)).schedule.speed > 0
    assert results


def test_damaged_workbooks(save, read, scale):
    rng = random.Random(0)
    whole = save({"S": [["job", "M1"], ["a", 3]]}).read_bytes()
    for _ in range(60 * scale):
        data = bytearray(whole)
        data[rng.randrange(len(data))] = rng.randrange(256)
        with contextlib.suppress(InputError):
            assert read(bytes(data)).instance.times == ((3,),)
