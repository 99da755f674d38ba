"""Shops, bins and three-field problems, and how a file is fitted to the one that is asked for."""

import pytest

from schedverify import InputError, Problem, read_instance
from schedverify.core.judging import cost, infeasibilities
from schedverify.formats.schedules import read_schedule_file

PAIRS = "2 3\n2 11 0 12 1 13\n0 14 1 15 2 16\n"
TAILLARD_JOBS = (
    "Nb of jobs, Nb of Machines, Time seed, Machine seed, Upper bound, Lower bound\n"
    "2 3 840612802 398197754 1231 1005\nTimes\n11 12 13\n14 15 16\nMachines\n3 1 2\n1 2 3\n"
)
TAILLARD_FLOW = (
    "number of jobs, number of machines, initial seed, upper bound and lower bound :\n"
    "   2   3   873654221  1278  1232\nprocessing times :\n 11 14\n 12 15\n 13 16\n"
)
RULE = " +++++++++++++\n"
COLLECTION = (
    "This file has\n82 instances.\n" + f"{RULE}\n instance a\n\n{RULE} A 2x3 instance\n{{}}"
)


def read_schedule(*arguments, **options):
    return read_schedule_file(*arguments, **options).schedule


def column(reading, key):
    return [job.get(key) for job in reading.instance.to_json()["jobs"]]


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("# a comment\n" + PAIRS, {}),
        ("2 3\n3 11 1 12 2 13\n1 14 2 15 3 16\n", {}),
        ("2 3\n11 12 13\n14 15 16\n3 1 2\n1 2 3\n", {}),
        (COLLECTION.format(PAIRS) * 2 + " +++ EOF +++\n", {"index": 2}),
        (TAILLARD_JOBS * 2, {"format": "job-shop", "index": 1}),
        (TAILLARD_JOBS, {"problem": "J||Cmax"}),
        (
            "job,machine,time\na,3,11\na,1,12\nb,1,14\nb,2,15\nb,3,16\na,2,13\n",
            {"problem": "Jm||C_max"},
        ),
        ("job,op,machine,time\na,3,2,13\na,1,3,11\na,2,1,12\nb,1,1,14\nb,2,2,15\nb,3,3,16\n", {}),
        ("job,task,machine,time\n0,0,2,11\n0,1,0,12\n0,2,1,13\n1,0,0,14\n1,1,1,15\n1,2,2,16\n", {}),
        ("job,route,times\na,M3 M1 M2,11 12 13\nb,M1->M2->M3,14;15;16\n", {}),
        ("job,M1,M2,M3,route\na,12,13,11,3-1-2\nb,14,15,16,1-2-3\n", {}),
        ("job,m1,p1,m2,p2,m3,p3\na,3,11,1,12,2,13\nb,1,14,2,15,3,16\n", {}),
    ],
)
def test_job_shops(read, content, options):
    reading = read(content, **options)
    assert reading.instance.problem == "J||Cmax"
    assert column(reading, "time") == [[11, 12, 13], [14, 15, 16]]
    assert column(reading, "route") == [[2, 0, 1], [0, 1, 2]]


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (TAILLARD_FLOW * 10, {"index": 10}),
        ("2 3 873654221 1278 1232\n11 14\n12 15\n13 16\n", {}),
        ("2 3\n0 11 1 12 2 13\n0 14 1 15 2 16\n", {}),
        (COLLECTION.format("2 3\n0 11 1 12 2 13\n0 14 1 15 2 16\n"), {}),
        ("2\n3\n11 12 13\n14 15 16\n", {"format": "flow-shop"}),
        ("2 3\n11 14\n12 15\n13 16\n", {"format": "flow-shop"}),
        *(
            (content, {"problem": "F|prmu|Cmax"})
            for content in (
                "2\n3\n11 12 13\n14 15 16\n",
                "2 3\n11 12 13\n14 15 16\n",
                "11 12 13\n14 15 16\n",
                "job,saw,drill,paint\na,11,12,13\nb,14,15,16\n",
                "job,machine,time\na,M3,11\na,M1,12\na,M2,13\nb,M3,14\nb,M1,15\nb,M2,16\n",
            )
        ),
    ],
)
def test_flow_shops(read, content, options):
    reading = read(content, **options)
    assert reading.instance.problem == "F|prmu|Cmax"
    assert column(reading, "time") == [[11, 12, 13], [14, 15, 16]]


@pytest.mark.parametrize("writer", ["write_gml", "write_graphml", None])
def test_task_graphs_of_networkx_and_of_two_sheets(read, tmp_path, writer):
    import networkx

    content = {"Tasks": [["job", "time"], ["a", 3], ["b", 4]], "Arcs": [["from", "to"], ["a", "b"]]}
    if writer:
        graph = networkx.DiGraph([("a", "b")])
        networkx.set_node_attributes(graph, {"a": 3, "b": 4}, "duration")
        getattr(networkx, writer)(graph, tmp_path / "graph")
        content = (tmp_path / "graph").read_text()
    reading = read(content, problem="P2|prec|Cmax")
    assert (column(reading, "time"), column(reading, "after")) == ([3, 4], [None, ["a"]])


def test_jobs_of_time_1_may_have_their_precedences_on_a_second_sheet(read):
    book = {"Tasks": [["job", "weight"], ["a", 3], ["b", 4]], "Arcs": [["from", "to"], ["a", "b"]]}
    assert column(read(book, problem="1|prec,p=1|sum wC"), "after") == [None, ["a"]]


def test_a_square_flow_shop_of_taillard_has_a_row_a_machine(read):
    square = TAILLARD_FLOW.replace("2   3", "2 2").replace(" 13 16\n", "")
    assert column(read(square), "time") == [[11, 12], [14, 15]]


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (" 2\n u3_00\n 9 1 1\n 8\n t3_01\n 10.0 3 2\n 6.0\n 6\n 2\n", {"index": 2}),
        ("3\n10\n6\n6\n2\n", {}),
        ("10 3 2\n6\n6\n2\n", {}),
        ("2\n10\n6 2\n2 1\n", {"format": "bin-packing"}),
        ("3\n10\n6 2\n2 1\n", {"format": "bin-packing"}),
        ("width,demand\n6,2\n2,1\n", {"capacity": 10}),
        ('{"capacity": 10, "sizes": [6, 2], "counts": [2, 1]}', {}),
        ("6 6 2", {"capacity": 10}),
        ("# capacity = 10\n6\n6\n2\n", {}),
        ("item,weight\na,6\nb,6\nc,2\n", {"capacity": "10"}),
        ("item,size,capacity\na,6,10\nb,6,10\nc,2,10\n", {}),
        ("item,size\ncapacity,10\na,6\nb,6\nc,2\n", {}),
        ("size\n6\n6\n2\ncapacity: 10\n", {}),
        ('{"capacity": 10, "sizes": [6, 6, 2]}', {}),
        ('{"capacity": 10, "weights": [6, 6, 2]}', {}),
        (
            '{"problem": "bin-packing", "jobs": [{"time": 6}, {"time": 6}, {"time": 2}]}',
            {"capacity": 10},
        ),
        ({"Items": [["size"], [6], [6], [2]], "Settings": [["capacity", 10]]}, {}),
    ],
)
def test_bins(read, content, options):
    reading = read(content, **options)
    document = reading.instance.to_json()
    assert (document["problem"], document["capacity"]) == ("bin-packing", 10)
    assert column(reading, "time") == [6, 6, 2]


@pytest.mark.parametrize(
    ("content", "problem", "expected"),
    [
        (
            "machines: 1\njob,head,body,tail\na,1,2,3\n",
            "1|r,q|Cmax",
            {"release": 1, "time": 2, "tail": 3},
        ),
        ("machines: 1\nr,p,q\n1,2,3\n", "1|r,q|Cmax", {"release": 1, "time": 2, "tail": 3}),
        ("speeds: 1, 2\njob,time,weight\na,4,3\n", "Q||sum wC", {"speeds": [1, 2], "weight": 3}),
        ("ready: 0 3\ntime\n4\n", "P|ready|Cmax", {"ready": [0, 3], "machines": 2}),
        ("machines: 2\nslots: 1\ntime\n4\n", "P|slots|Cmax", {"slots": 1}),
        (
            "machines: 2\njob,time,due,deadline\na,1,2,3\n",
            "P|deadline|sum T",
            {"due": 2, "deadline": 3},
        ),
        ("machines: 1\njob,time,release,weight\na,1,2,3\n", "1|r|sum wC", {"release": 2}),
        ("problem: P|M|Cmax\njob,M1,M2\na,4,-\n", "P|M|Cmax", {"time": [4, None]}),
        ("problem: P2|prec,p=1|Cmax\njob,after\na,b\nb,\n", "P2|prec,p=1|Cmax", {"after": ["b"]}),
        (
            "machines: 2\njob,time,deadline\na,1,2\n",
            "P|deadline|Cmax",
            {"deadline": 2},
        ),
        (
            {
                "Jobs": [["job", "time"], ["a", 4]],
                "Machines": [["name", "speed"], ["old", 1], ["new", 3]],
            },
            "Q||Cmax",
            {"speeds": [1, 3]},
        ),
    ],
)
def test_the_columns_spell_the_problem(read, content, problem, expected):
    document = read(content).instance.to_json()
    assert document["problem"] == problem
    assert expected.items() <= (document | document["jobs"][0]).items()


@pytest.mark.parametrize(
    ("content", "options", "notice"),
    [
        (PAIRS, {"problem": "O||Cmax", "ignore_columns": ["routes"]}, "ignored 'routes'"),
        ("job,time,release\na,1,0\n", {"problem": "P2||Cmax"}, "ignored 'release'"),
        ("time\n1\n", {"problem": "1||sum wC"}, "every job weighs 1"),
    ],
)
def test_notices_say_what_was_taken_and_left(read, content, options, notice):
    assert notice in "\n".join(read(content, **options).notices)


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("time\n1\n", {"problem": "1||sum T"}, "needs the due dates"),
        ("job,time,due\na,1,2\nb,1,\n", {"problem": "1||Lmax"}, "the due date of job 'b'"),
        ("time\n1\n", {"problem": "Q2||Cmax"}, "'speeds: 1 2'"),
        ("time\n1\n", {"problem": "bin-packing"}, "pass --capacity"),
        ("time\n1\n", {"problem": "F2||Cmax"}, "needs a time on each machine"),
        ("time\n1\n", {"problem": "P2||Cmax", "slots": 1}, "--slots does not apply"),
        ("time\n1\n", {"problem": "P2||Cmax", "machines": 3}, "has 2 machines, found 3"),
        (
            "capacity: 7\ntime\n1\n",
            {"capacity": 8},
            "--capacity 8, but the file has the capacity 7",
        ),
        ("capacity: 7\njob,time,due\na,1,2\n", {}, "no problem has all of"),
        ("job,op,machine,time 1\na,2,x,3\na,1,y,2\n", {}, "'machine' has no meaning"),
        ("capacity: 7\nmachines: 2\ntime\n1\n", {}, "cannot keep to 2 machines"),
        ("M1,M2\n1,2\n", {"problem": "P||Cmax"}, "has one time a job"),
        ("M1,M2\n1,2\n", {"problem": "J||Cmax"}, "needs each job's route"),
        ("job,M1,M2,route\na,1,2,M1\n", {}, "a time for each machine of this route"),
        ("job,machine,time\na,M1,1\na,M1,2\n", {"problem": "O||Cmax"}, "is on a machine twice"),
        ("job,op,machine,time\na,1,M1,1\na,1,M2,2\n", {"problem": "J||Cmax"}, "no choice of"),
        ("job,time,deadline\na,1,2\n", {"problem": "1||Lmax"}, "--column 'deadline=due'"),
        ("job,time,due\na,1,2\n", {"problem": "1|deadline|sum C"}, "--column 'due=deadline'"),
        ("job,time,after\na,1,\nb,1,a\n", {"problem": "P2||Cmax"}, "--ignore-column 'after'"),
        ("job,time,r\na,1,\nb,1,2\n", {"problem": "1|r|Cmax"}, "job 'a' has no release"),
        (PAIRS, {"problem": "O||Cmax"}, "--ignore-column 'routes'"),
        ("job,op,machine,time\na,1,M1,\na,2,M2,2\n", {}, "line 2, column 'time'"),
        (PAIRS, {"format": "flow-shop"}, "different routes"),
        (PAIRS, {"problem": "makespan"}, "does not suit the format job-shop"),
        (PAIRS.replace("2 16", "1 16"), {}, "line 3: job 2 must name each machine"),
        ("1\nu\n10 3 2\n6\n6\n", {}, "promises 3 items, found 2"),
    ],
)
def test_refusals_name_the_cause(refusal, content, options, message):
    assert message in refusal(content, **options)


def test_no_problem_is_suggested_that_would_refuse_the_file(refusal):
    table = "capacity: 7\ntime\n1\n"
    assert "fits --problem bin-packing" in refusal(table, problem="makespan")
    assert "bin-packing" not in refusal("machines: 2\n" + table, problem="makespan")
    assert "F||Cmax" not in refusal("M1,M2\n1,inf\n", problem="J||Cmax")
    assert "makespan" not in refusal("job,route,time\na,x y x,1 2 3\n", problem="O||Cmax")


@pytest.mark.parametrize(
    ("instance", "schedule", "expected"),
    [
        ("job,route,time\na,x y x,1 2 3\n", "job,machine,start\na,x,3\na,y,1\na,x,0\n", 6),
        ("job,route,time\na,x y x,1 2 3\n", "job,operation,start\na,1,0\na,2,1\na,3,4\n", 7),
        ("job,route,time\na,x y,1 2\nb,y x,3 4\n", "machine,jobs\nx,b a\ny,b a\n", 10),
        ("problem: F||Cmax\njob,x,y\na,1,5\nb,5,1\n", "job\nb\na\n", 11),
        ("speeds: 1 2\njob,time\na,4\nb,6\n", "job,machine,start\na,M1,0\nb,M2,0\n", 4),
        ("capacity: 9\nitem,size,qty\na,4,3\n", "item,bin\na,1\na,1\na,2\n", 2),
        ("capacity: 9\nitem,size\na,4\nb,5\nc,6\n", "item,bin\na,7\nb,7\nc,3\n", 2),
        ("capacity: 9\nitem,size\na,4\nb,5\nc,6\n", "bin,items\nred,a b\nblue,c\n", 2),
    ],
)
def test_schedule_tables(read, save, instance, schedule, expected):
    reading = read(instance)
    found = read_schedule(save(schedule), reading.instance, machine_names=reading.machine_names)
    assert infeasibilities(reading.instance, found) == []
    assert cost(reading.instance, found) == expected


@pytest.fixture(scope="module")
def rucksack():
    def worth(instance, chosen):
        return sum(instance.v[item] for item in chosen)

    shared = ["capacity", "start"]
    return Problem("1|sack|v", jobs=["p", "v"], shared=shared, solution="subset", cost=worth)


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("capacity: 9\nstart = 2\nitem,p,v\na,4,10\nb,5,20\n", {}),
        ("item,duration,V,start\na,4,10,2\nb,5,20,2\n", {"capacity": 9}),
        ("start,2\nitem,p,euros\na,4,10\nb,5,20\n", {"capacity": 9, "columns": {"euros": "v"}}),
        ('{"capacity": 9, "start": 2, "id": ["a", "b"], "p": [4, 5], "v": [10, 20]}', {}),
        (
            '{"start": 2, "jobs": [{"id": "a", "p": 4, "v": 10}, {"id": "b", "p": 5, "v": 20}]}',
            {"capacity": 9},
        ),
    ],
)
def test_tables_feed_a_problem_of_ones_own(read, save, rucksack, content, options):
    instance = read(content, problem=rucksack, **options).instance
    assert instance.fields() == {"p": [4, 5], "v": [10, 20], "capacity": 9, "start": 2}
    for answer in ("item\nb\n", "b\n", '["b"]', "[1]"):
        assert cost(instance, read_schedule(save(answer), instance)) == 20
    with pytest.raises(InputError, match="may say where each job goes"):
        read_schedule(save("item,packed\na,no\nb,yes\n"), instance)


def test_a_problem_of_ones_own_names_what_is_missing(read, refusal, save, rucksack):
    assert "gives no start" in refusal("p,v\n1,2\n", problem=rucksack, capacity=1)
    assert "needs a column 'v'" in refusal("start: 1\np\n1\n", problem=rucksack, capacity=1)
    on_first = Problem("first", jobs=["p"], solution="assignment", cost=lambda _, a: a.count(0))
    instance = read("4 5 6", problem=on_first, machines=2).instance
    assert cost(instance, read_schedule(save("job,machine\nJ3,M1\nJ1,M2\nJ2,M2\n"), instance)) == 1


@pytest.mark.parametrize("line", ["speeds: 1,5", "ready: 0,5"])
def test_one_comma_beside_decimal_commas_is_ambiguous(tmp_path, line):
    (tmp_path / "i.csv").write_text(f"{line}\njob;time\na;4,5\n")
    with pytest.raises(InputError, match="one number or two"):
        read_instance(tmp_path / "i.csv")
    (tmp_path / "i.csv").write_text(f"{line}\njob,time\na,4.5\n")
    assert read_instance(tmp_path / "i.csv").instance.machines == 2


TWO_MACHINES = [["job", "lathe", "mill"], ["a", 1, 2], ["b", 3, 4]]
LATE_MACHINES = [["machine", "ready (h)"], ["x", 1], ["y", 2]]
TASK_GRAPH = {"problem": "P2|prec|Cmax"}


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("size,number\n4,3\n5,2\n2,7\n", {"capacity": 10}, "'number=count'"),
        ("item,size,number of items\na,4,3\nb,5,2\n", {"capacity": 10}, "may count equal jobs"),
        ("type,time,jobs\na,4,3\nb,5,2\n", {"machines": 2}, "'jobs=count'"),
        ("job,time,unit\na,4,h\nb,5,min\n", {"machines": 2}, "'unit' has no meaning"),
        ("job,time,available from\na,4,2024-01-03\n", {"machines": 2}, "has no meaning"),
        ("job,time (min),due (months)\na,4,3\n", {"machines": 2}, "different units"),
        ("item,size (GB),capacity (TB)\na,1,3\n", {}, "different units"),
        ({"jobs": [["job", "time (min)"], ["a", 1]], "machines": LATE_MACHINES}, {}, "units"),
        (
            {"times": TWO_MACHINES, "weights": [["job", "mill", "lathe"], *TWO_MACHINES[1:]]},
            {},
            "the weights are for 'mill', 'lathe'",
        ),
        ("job,op,machine,time,release\na,1,M1,1,\na,2,M2,3,5\n", {}, "a later operation"),
        ("job,op,machine,time,release\na,2,M2,3,5\na,1,M1,1,\n", {}, "a later operation"),
        ("from,to,weight (min),release (h)\na,b,30,1\n", {"problem": "migration"}, "units"),
        ("digraph { a [wcet=3]; b [wcet=5]; a -> b }", TASK_GRAPH, "--ignore-column wcet"),
        ("digraph { a -> b [data=4] }", TASK_GRAPH, "delays"),
        ("digraph { a -> b [dir=back] }", TASK_GRAPH, "dir=back"),
        ("graph { a -- b [label=3]; b -- c [label=4] }", {}, "call it 'length'"),
        ("a b {'transfer time': 3}\nb c {'transfer time': 4}\n", {}, "call it 'length'"),
        ("graph { a [w=3]; a -- b }", {}, "--ignore-column w"),
        ("digraph { a [time=3, after=b]; b [time=1] }", TASK_GRAPH, "--ignore-column after"),
        ("job,time,inputs\na,3,[]\nb,2,['a']\n", {"machines": 2}, "'inputs' has no meaning"),
        ("job,time,lathe,mill\na,3,x,\nb,2,x,x\n", {"machines": 2}, "'lathe' has no meaning"),
        ("job,time,machine\na,3,lathe or mill\nb,2,lathe\n", {}, "may be several machines"),
        ("job,time,machine\na,3,any\nb,2,M1\n", {}, "may be several machines"),
    ],
)
def test_numbers_that_may_change_the_instance_are_not_dropped(refusal, content, options, message):
    assert message in refusal(content, **options)


def test_what_only_names_or_draws_is_no_number_of_the_instance(read):
    drawn = read("digraph { 1 [label=1, width=2]; 1 -> 2 [penwidth=3] }", **TASK_GRAPH)
    assert column(drawn, "time") == [1, 1]
    assert column(read("number,size\n7,4\n3,5\n", capacity=9), "id") == ["7", "3"]
    assert column(read("size,number\n4,2\n", capacity=9, columns={"number": "count"}), "time") == [
        4,
        4,
    ]


def test_a_task_has_its_length_beside_its_weight_and_its_tail(read):
    reading = read("digraph { a [length=3, weight=2, tail=1] }", problem="1|q,prec|sum wC")
    assert [column(reading, key) for key in ("time", "weight", "tail")] == [[3], [2], [1]]


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("job,time\na,3\nb,2\nc,4\nNumber of machines,2\n", {}),
        ("job,time\na,3\nb,2\nc,4\n\nworkers,2\n", {}),
        ("job,time\na,3\nb,2\nworkers,4\n", {"machines": 2}),
        ("1 3\n2 2\n3 4\n", {"machines": 2, "format": "list"}),
    ],
)
def test_a_setting_or_a_row_s_number_is_no_job(read, content, options):
    instance = read(content, **options).instance
    assert (instance.machines, instance.sizes) == (2, (3, 2, 4))


def test_numbers_on_a_graphml_element_itself_are_read(read):
    edge = '<node id="a"/><node id="b"/><edge id="7" source="a" target="b" weight="4"/>'
    assert read(f"<graphml><graph>{edge}</graph></graphml>").instance.lengths == (4,)
