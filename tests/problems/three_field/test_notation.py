import pickle
from random import Random

import pytest

from schedverify import Space
from schedverify.checker.shops import read_shop
from schedverify.core.catalogue import find_problem, instance_from_json
from schedverify.errors import InputError
from schedverify.problems.three_field.instance import ThreeField
from tests.problems.three_field.samples import combination, sample


@pytest.mark.parametrize(
    ("spelling", "name"),
    [
        ("Pm | r_j, prec | C_max", "P|r,prec|Cmax"),
        ("P|prec,rj|C_{\\max}", "P|r,prec|Cmax"),
        ("1‖ΣwjCj", "1||sum wC"),
        ("1 || sum w_j C_j", "1||sum wC"),
        ("$1 \\mid r_j \\mid \\sum_j w_j T_j$", "1|r|sum wT"),
        ("1||∑ Uⱼ", "1||sum U"),
        ("F_2|prmu|Cmax", "F2|prmu|Cmax"),
        ("P|p_j=1;M_j|Lmax", "P|p=1,M|Lmax"),
        ("O3|p_ij = 1, prmp|sum C", "O3|p=1,pmtn|sum C"),
        ("1|\\bar{d}_j|sum wC", "1|deadline|sum wC"),
        ("q||sum L_i²", "Q||sum L^2"),
    ],
)
def test_the_usual_spellings(spelling, name):
    assert find_problem(spelling) is find_problem(name)
    assert find_problem(spelling).name == name


@pytest.mark.parametrize(
    ("name", "reason"),
    [
        ("P|Cmax", "machines|constraints|objective"),
        ("X||Cmax", "unknown machines 'X'"),
        ("P0||Cmax", "1 to 100000 machines"),
        ("P|prce|Cmax", "did you mean 'prec'"),
        ("1|d_j|Lmax", "could mean two things"),
        ("P||", "unknown objective"),
        ("P||sum wE", "unknown objective 'sum wE'"),
        ("J|prmu|Cmax", "needs F"),
        ("F|M|Cmax", "has no choice"),
        ("1|contiguous|Cmax", "has no choice"),
        ("R|p=1|Cmax", "are identical"),
        ("O||Cmin", "they are fixed"),
        ("P|r|sum L^2", "r has no effect"),
    ],
)
def test_nonsense_is_refused_with_the_reason(name, reason):
    with pytest.raises(InputError) as error:
        find_problem(name)
    assert reason in str(error.value)


def test_documents_round_trip_and_the_checker_reads_them():
    random = Random(0)
    for _ in range(200):
        instance = sample(combination(random), random)
        assert instance_from_json(instance.to_json()) == instance
        assert pickle.loads(pickle.dumps(instance)) == instance
        assert len(read_shop(instance.to_json()).jobs) == instance.tasks


def test_an_instance_has_only_the_fields_that_are_named():
    jobs = [
        {"id": "a", "time": 3, "release": 1, "due": 4, "weight": 2},
        {"id": "b", "time": 1, "due": 2, "after": ["a"]},
    ]
    instance = instance_from_json({"problem": "Q|r,prec|sum wT", "speeds": [1, 2], "jobs": jobs})
    assert instance.fields() == {
        "p": [3, 1],
        "m": 2,
        "s": [1, 2],
        "r": [1, 0],
        "d": [4, 2],
        "w": [2, 1],
        "after": [[], [0]],
    }
    assert (instance.p, instance.w, instance.weights) == ((3, 1), (2, 1), (2, 1))
    assert ThreeField("1||sum C", 1, (3, 1)).fields() == {"p": [3, 1], "m": 1}


def test_a_position_that_is_another_jobs_id_still_names_its_job():
    instance = ThreeField("1|prec|Cmax", 1, (1, 2, 3), after=((), (), (0,)), ids=(None, "0", None))
    assert instance_from_json(instance.to_json()).after == instance.after


@pytest.mark.parametrize(
    ("document", "message"),
    [
        ({"problem": "1||sum C", "jobs": [{"time": 1, "weight": 2}]}, "needs an objective with w"),
        ({"problem": "1|r|Cmax", "jobs": [{"time": 1, "relase": 2}]}, "did you mean 'release'"),
        ({"problem": "1||Lmax", "jobs": [{"time": 1}]}, "'due' is missing"),
        ({"problem": "P2||Cmax", "speeds": [1, 2], "jobs": []}, "needs machines with speeds"),
        ({"problem": "P2||Cmax", "machines": 3, "jobs": []}, "has 2 machines, found 3"),
        ({"problem": "P2||Cmax", "jobs": [{"time": [1, 2]}]}, "expected one number"),
        ({"problem": "P2|M|Cmax", "jobs": [{"time": [1, 2]}]}, "needs R"),
        ({"problem": "P2|M|Cmax", "jobs": [{"time": [None, None]}]}, "barred from every"),
        ({"problem": "Q||Cmax", "speeds": [1, 0], "jobs": []}, "must be positive"),
        ({"problem": "1|p=1|Cmax", "jobs": [{"time": 2}]}, "must be 1"),
        ({"problem": "F2||Cmax", "jobs": [{"time": [1]}]}, "job 0: time: expected 2"),
        ({"problem": "J2||Cmax", "jobs": [{"time": [1], "route": [2]}]}, "no machine 2"),
        ({"problem": "P2|slots|Cmax", "slots": 1, "jobs": [{"time": 1}] * 3}, "do not fit"),
        (
            {"problem": "1|prec,p=1|Cmax", "jobs": [{"after": [1]}, {"after": [0]}]},
            "a cycle: job 0 before job 1 before job 0",
        ),
    ],
)
def test_a_bad_instance_gets_a_clear_message(document, message):
    with pytest.raises(InputError) as error:
        instance_from_json(document)
    assert message in str(error.value)


def test_a_count_in_the_name_fixes_the_machines():
    assert [Space.of(name).machines for name in ("1||Lmax", "P2||Cmax", "P||Cmax")] == [1, 2, 3]
    with pytest.raises(InputError, match="fixes it at 2, found 3"):
        Space.of("P2||Cmax", machines=3)
