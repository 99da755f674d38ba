"""What the API page promises."""

import ast
import inspect
import json
import re
from dataclasses import is_dataclass
from pathlib import Path

import pytest

import schedverify as sv
from schedverify.strategies import instances

JOBS = sv.Makespan(2, ((3, 3), (2, 2), (2, 2)))
SPACE = sv.Space.of("makespan", machines=2, tasks=3)
RESULTS = {
    "check": lambda: sv.check(JOBS),
    "run": lambda: sv.run("lpt", JOBS),
    "optimum": lambda: sv.optimum(JOBS),
    "verify": lambda: sv.verify(sv.check(JOBS).certificate),
    "verify a proof": lambda: sv.verify(sv.worst("list", SPACE, proof=True).proof),
    "hunt": lambda: sv.hunt("lpt", SPACE, trials=5),
    "hunt_by_machines": lambda: sv.hunt_by_machines("lpt", [SPACE], trials=5),
    "assert_ratio": lambda: sv.assert_ratio("lpt", 2, SPACE, trials=5),
    "worst": lambda: sv.worst("list", SPACE),
    "prove": lambda: sv.prove(sv.parse_lemma({"reals": ["x"], "show": "x*x >= 0"})),
    "audit_claims": lambda: sv.audit_claims(["textbook/next-fit-witness"], jobs=1),
}


@pytest.mark.parametrize("call", RESULTS)
def test_every_result_is_json(call):
    document = RESULTS[call]().to_json()
    assert json.loads(json.dumps(document)).keys() == document.keys() != set()


def undocumented(function, *texts):
    text = "\n".join(filter(None, [inspect.getdoc(function), *texts]))
    names = set(inspect.signature(function).parameters) - {"self", "cls"}
    return sorted(n for n in names if not re.search(rf"`{n}\b|^ +\**{n}:", text, re.MULTILINE))


def public_callables():
    yield "instances", instances, ()
    for name in sv.__all__:
        value = getattr(sv, name)
        if not inspect.isclass(value):
            yield name, value, ()
        elif not issubclass(value, Exception):
            if is_dataclass(value) or "__init__" in vars(value) or issubclass(value, tuple):
                yield name, value, (inspect.getdoc(value.__init__),)
            for method, member in vars(value).items():
                if not method.startswith("_") and isinstance(member, classmethod):
                    yield f"{name}.{method}", getattr(value, method), ()
    for method, member in vars(sv.Paper).items():
        if inspect.isfunction(member) and not method.startswith("_"):
            yield f"Paper.{method}", member, ()


def test_every_public_parameter_is_documented():
    found = {name: undocumented(value, *more) for name, value, more in public_callables()}
    assert {name: missing for name, missing in found.items() if missing} == {}


def test_an_undocumented_parameter_is_noticed():
    def function(first, second):
        """Only `first` is explained, and the second is not."""

    assert undocumented(function) == ["second"]


def test_type_checkers_see_the_same_names():
    stub = ast.parse(Path(sv.__file__).with_suffix(".pyi").read_text())
    lines = [line for line in stub.body if isinstance(line, ast.ImportFrom)]
    listed = {name.asname: line.module for line in lines for name in line.names}
    assert listed == {name: f"schedverify.{module}" for name, module in sv._MODULE_OF.items()}


def problem(**parts):
    return sv.Problem("p", jobs=["p"], solution="order", cost=lambda instance, order: 0, **parts)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: problem(bounds=len), "bounds: expected a list, found"),
        (lambda: problem(moves=[3]), "moves[0]: expected a Move or a function, found 3"),
        (lambda: sv.Paper("p").tight("t", "lpt", 1, len, sizes=3), "sizes: expected a list"),
        (lambda: sv.Paper("p").witness("t", 3, 1, JOBS), "algorithm: expected an Algorithm or"),
        (lambda: sv.Paper("p").claim("t", examples={"x": 3}), "examples['x']: expected a function"),
        (lambda: sv.Paper("p").claim("t", samples=sv.Samples("x", 3, len)), "samples.strategy:"),
        (lambda: sv.Migration.build(3), "edges: expected a list, found 3"),
        (lambda: sv.Migration.build([[1]]), "edges[0]: expected 2 entries, found 1"),
        (lambda: sv.check(JOBS, schedule=[0, 1, 1], ties="01"), "ties: expected a list of whole"),
        (lambda: sv.check(JOBS, "lpt", settings={1: 1}), "a key of settings: expected text"),
        (lambda: sv.hunt("lpt", SPACE, trials=3, progress=3), "progress: expected a function"),
        (lambda: sv.worst("lpt", SPACE, seconds="x"), "seconds: expected a number, found 'x'"),
        (lambda: instances("makespan"), "space: expected a Space, found 'makespan'"),
    ],
)
def test_a_bad_argument_is_named_with_its_cause(call, message):
    with pytest.raises(sv.InputError, match=re.escape(message)):
        call()


def test_an_error_in_a_callback_is_not_blamed_on_an_argument():
    with pytest.raises(ZeroDivisionError):
        sv.audit_claims("textbook/next-fit-witness", jobs=1, progress=lambda _: 1 / 0)


def test_a_users_paper_is_not_taken_for_one_of_ours():
    assert "test_api.py, line " in sv.Paper("p").guarantee("t", "lpt", 2, SPACE).origin
