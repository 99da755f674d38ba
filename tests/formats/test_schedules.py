import json

import pytest

from schedverify.core.catalogue import instance_from_json
from schedverify.core.judging import cost, infeasibilities
from schedverify.errors import InputError
from schedverify.formats.schedules import read_schedule_file

JOBS = [{"id": "a", "time": 3}, {"id": "b", "time": 2}]
PARALLEL = instance_from_json({"problem": "makespan", "machines": 3, "jobs": JOBS})
UNRELATED = instance_from_json(
    PARALLEL.to_json() | {"jobs": [JOBS[0], {"id": "b", "time": [2, 2, 7]}]}
)
TASKS = instance_from_json({"problem": "precedence", "machines": 1, "jobs": JOBS})
EDGES = [{"ends": ["x", "y"], "length": 2}, {"ends": ["y", "z"]}]
GRAPH = instance_from_json({"problem": "migration", "edges": EDGES})
PIECES = [
    {"task": 0, "machine": 1, "start": 0, "end": 3},
    {"task": 1, "machine": 0, "start": 0, "end": 2},
]


def read_schedule(*arguments, **options):
    return read_schedule_file(*arguments, **options).schedule


def pieces(schedule):
    return sorted(map(tuple, schedule.pieces))


@pytest.mark.parametrize(
    "content",
    [
        "[1, 0]",
        '{"assignment": [1, [0]]}',
        json.dumps(PIECES),
        json.dumps({"instance": PARALLEL.to_json(), "cost": "3", "schedule": {"pieces": PIECES}}),
        "task,machine,start,end\n0,1,0,3\n1,0,0,2\n",
        "Job;Machine;Start;Duration\nb;M1;0;2,0\na;M2;0;3\n",
        "job,machine,from,to\na,M2,0,3\nb,M1,0,2\n",
        "machine,jobs\nM1,b\nM2,a\nM3,\n",
        '{"a": "gw1", "b": "gw0"}',
        '{"runner 1": ["b"], "runner 2": ["a"]}',
        '[{"job": "a", "worker": 2, "start": 0}, {"job": "b", "worker": 1, "start": 0}]',
        "job,machine,start\na,M2,0\nb,M1,0\n",
        "job,machine\n1,Machine 2\n2,Machine 1\n",
        {"Plan": [["job", "machine", "start", "finish"], ["a", 1, 0, 3], ["b", 0, 0, 2]]},
    ],
)
def test_one_assignment_in_every_form(save, content):
    assert pieces(read_schedule(save(content), PARALLEL)) == [(0, 0, 3, 1), (1, 0, 2, 0)]


@pytest.mark.parametrize(
    "text", ["[1, 0]", "from,to,start\nz,y,0\nx,y,1\n", "edge,start\n0,1\n1,0"]
)
def test_edges(save, text):
    assert pieces(read_schedule(save(text), GRAPH)) == [(0, 1, 3, None), (1, 0, 1, None)]


@pytest.mark.parametrize(
    "text", ["job\nb\na\n", "b\na\n", '["b", "a"]', "job,order\na,2\nb,1\n", "job,start\na,2\nb,0"]
)
def test_priority_lists(save, text):
    assert pieces(read_schedule(save(text), TASKS)) == [(0, 2, 5, 0), (1, 0, 2, 0)]


def test_speed_and_notices(save):
    faster = read_schedule(save("job,start\na,0\nb,1\n"), TASKS, speed=3)
    assert (faster.speed, faster.pieces[0].end) == (3, 1)
    schedule, _, notices = read_schedule_file(save("speed: 2\njob,start,who\nb,0,me\n"), TASKS)
    assert (schedule.speed, pieces(schedule)) == (2, [(1, 0, 1, 0)])
    assert any("'who'" in notice for notice in notices)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("job,machine\na,1\nb,2\n", "counts from 0 or from 1"),
        ("job,machine\na,0\nb,3\n", "line 3, column 'machine': there is no machine 3"),
        ("job,machine\na,lathe\nb,mill\n", "expected a machine's number"),
        ("job,machine,t0\na,M1,4\nb,M1,9\n", "title it 'start'"),
        ("job,machine,time\na,M1,4\nb,M1,9\n", "this is not the job's time"),
        ("job,machine\na,0\nc,1\n", "no job has the id 'c'"),
        ("job,machine,start,end,time\na,0,0,3,4\n", "not the end minus the start"),
        ("job,time\na,3\nb,2\n", "looks like an instance"),
        ("job,seconds\na,3\nb,2\n", "looks like an instance"),
        ("job,machine,start,finished at\na,M1,0,1\nb,M1,3,5\n", "title it 'end'"),
        ("job,machine,start,C\na,M1,0,1\nb,M1,3,5\n", "title it 'end'"),
        ("job,machine,planned start\na,M1,1\nb,M1,0\n", "title it 'start'"),
        ("job,machine,start date\na,M1,2024-01-03\nb,M1,2024-01-01\n", "title it 'start'"),
        ("job,machine,queue position\na,M1,2\nb,M1,1\n", "or 'position'"),
        ("job,machine,flow time\na,M1,5\nb,M1,2\n", "title it 'start'"),
        ("job,machine,waiting time\na,M1,2\nb,M1,0\n", "title it 'start'"),
        ("job,cpu id\na,0\nb,0\n", "'machine'"),
        ("job,machine,start (h),end (min)\na,M1,0,3\n", "different units"),
        (json.dumps(PARALLEL.to_json()), "this is an instance"),
        (json.dumps({"instance": TASKS.to_json(), "schedule": [0, 1]}), "another instance"),
    ],
)
def test_refusals_name_the_cause(save, text, message):
    with pytest.raises(InputError, match=message):
        read_schedule(save(text), UNRELATED)


@pytest.mark.parametrize(
    ("header", "labels", "machines"),
    [
        ("M0,M1,M2", ("M1", "M2"), [1, 2]),
        ("M0,M1,M2", ("1", "2"), [1, 2]),
        ("M2,M5,M7", ("Machine 7", "m2"), [2, 0]),
        ("1,2,3", ("1", "2"), [0, 1]),
        ("M2,M3,M4", ("2", "3"), [0, 1]),
        ("lathe,mill,saw", ("Saw", "lathe"), [2, 0]),
        ("lathe,mill,saw", ("M2", "M1"), [1, 0]),
        ("M0,M1,M2", ("M1", "M3"), None),
        ("lathe,mill,saw", ("lathe", "drill"), None),
    ],
)
def test_a_schedule_uses_the_names_of_the_instance(read, save, header, labels, machines):
    reading = read(f"job,{header}\na,1,2,3\nb,4,5,6\n")
    path = save("job,machine\na,{}\nb,{}\n".format(*labels), "schedule.csv")
    if machines is None:
        with pytest.raises(InputError, match=f"no machine is called '{labels[1]}'"):
            read_schedule(path, reading.instance, machine_names=reading.machine_names)
    else:
        schedule = read_schedule(path, reading.instance, machine_names=reading.machine_names)
        assert [piece[3] for piece in pieces(schedule)] == machines


def test_identical_machines_have_any_names_but_not_too_many(save):
    path = save("job,machine\na,east\nb,west\n")
    assert read_schedule_file(path, PARALLEL).machine_names == ("east", "west", "unnamed 1")
    with pytest.raises(InputError, match="the instance has only 1 machine"):
        read_schedule(path, instance_from_json(PARALLEL.to_json() | {"machines": 1}))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("job\na\nb\n", 8),
        ("job,machine\na,M1\nb,M1\n", 8),
        ("job,machine,position\nb,M1,2\na,M1,1\n", 8),
        ("job,machine,step\nb,M1,2\na,M1,1\n", 8),
        ("job,machine,start,flow time\nb,M1,3,5\na,M1,0,3\n", 8),
        ("job,machine,start,tardiness\nb,M1,3,1\na,M1,0,0\n", 8),
        ("job,machine,position,flow time\nb,M1,2,5\na,M1,1,3\n", 8),
        ("machine,jobs\nM1,a b\n", 8),
        ("job,machine\nb,M1\na,M1\n", 7),
        ("job,assigned to\na,M1\nb,M1\n", 7),
    ],
)
def test_jobs_run_in_the_order_listed(save, text, expected):
    instance = instance_from_json({"problem": "weighted-completion", "machines": 1, "jobs": JOBS})
    assert cost(instance, read_schedule(save(text), instance)) == expected


@pytest.mark.parametrize(
    ("times", "starts", "is_read"),
    [
        ("time (h)\na,2", "start (hours)\na,0", True),
        ("time\na,2h", "start\na,0:30:00", True),
        ("time (h)\na,2", "start (min)\na,30", False),
        ("time (h)\na,2", "start\na,0:30:00", False),
        ("time\na,2h", "start (h)\na,2", False),
    ],
)
def test_a_schedule_has_the_unit_of_its_instance(read, save, times, starts, is_read):
    reading, path = read(f"job,{times}\n", machines=1), save(f"job,{starts}\n", "schedule.csv")
    if is_read:
        assert read_schedule(path, reading.instance, (), reading.unit).pieces
    else:
        with pytest.raises(InputError, match="different units: the instance is in"):
            read_schedule(path, reading.instance, (), reading.unit)


def test_pieces_with_rates(save):
    instance = instance_from_json({"problem": "P2|pmtn|sum C", "jobs": JOBS})
    schedule = read_schedule(save("job,start,end,rate\na,0,6,0.5\nb,0,8,1/4\n"), instance)
    assert (infeasibilities(instance, schedule), cost(instance, schedule)) == ([], 14)
    with pytest.raises(InputError, match="shares all machines"):
        read_schedule(save("job,machine,start,end,rate\na,0,0,4,3/4\nb,0,0,4,1/2\n"), instance)


@pytest.mark.parametrize(
    ("first", "text"),
    [
        ({"length": 3}, "from,to,start,end\nx,y,0,1\nx,y,1,4\n"),
        ({"release": 1}, "from,to,start\nx,y,0\nx,y,1\n"),
    ],
)
def test_parallel_edges_are_told_by_their_lengths_and_releases(save, first, text):
    edges = [{"ends": ["x", "y"], **first}, {"ends": ["x", "y"]}]
    instance = instance_from_json({"problem": "migration", "edges": edges})
    assert infeasibilities(instance, read_schedule(save(text), instance)) == []
