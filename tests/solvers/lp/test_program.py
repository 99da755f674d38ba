import doctest
import random
import signal
import subprocess
import sys
import threading
from fractions import Fraction

import highspy
import numpy
import pytest
import z3

from schedverify.errors import InputError, LimitError
from schedverify.solvers import lp as package
from schedverify.solvers.lp import Infeasible, LinearProgram, simplex
from schedverify.solvers.lp.highs import HighsCopy
from schedverify.solvers.lp.model import Basis


class Mirrored:
    """A random program, with a plain copy of its data to judge the answers by."""

    def __init__(self, seed, magnitudes=(1,)):
        self.random = random.Random(seed)
        self.magnitudes = magnitudes
        self.lp = LinearProgram()
        self.costs, self.boxes, self.rows, self.ranges = [], [], [], []
        for _ in range(self.random.randint(0, 6)):
            self.add_variable()
        for _ in range(self.random.randint(0, 5)):
            self.add_row()

    def number(self):
        size = self.random.choice(self.magnitudes)
        return Fraction(self.random.randint(-4, 4), self.random.choice([1, 1, 3])) * size

    def interval(self):
        low, high = sorted([self.number(), self.number()])
        return self.random.choice([(low, high)] * 3 + [(low, None), (None, high), (None, None)])

    def add_variable(self):
        column = {i: self.number() for i in range(len(self.rows))}
        for i, entry in column.items():
            self.rows[i][len(self.costs)] = entry
        self.costs.append(self.number())
        self.boxes.append(self.interval())
        self.lp.add_variable(self.costs[-1], *self.boxes[-1], column=column)

    def add_row(self):
        self.rows.append({j: self.number() for j in range(len(self.costs))})
        self.ranges.append(self.interval())
        self.lp.add_row(self.rows[-1], *self.ranges[-1])

    def change(self):
        if self.costs:
            j = self.random.randrange(len(self.costs))
            self.costs[j], self.boxes[j] = self.number(), self.interval()
            self.lp.set_cost(j, self.costs[j])
            self.lp.set_bounds(j, *self.boxes[j])
        if self.rows:
            i = self.random.randrange(len(self.rows))
            self.ranges[i] = (self.number(),) * 2
            self.lp.set_row_bounds(i, *self.ranges[i])

    def proved_bound(self, duals, costs):
        reduced = [
            cost - sum(y * row[j] for y, row in zip(duals, self.rows, strict=True))
            for j, cost in enumerate(costs)
        ]
        pairs = zip([*duals, *reduced], self.ranges + self.boxes, strict=True)
        return sum(y * (low if y > 0 else high) for y, (low, high) in pairs if y)

    def sums(self, values):
        return [sum(entry * values[j] for j, entry in row.items()) for row in self.rows]

    def has_falling_ray(self):
        ray = [z3.Real(f"x{j}") for j in range(len(self.costs))]
        solver = z3.Solver()
        for value, (low, high) in zip(self.sums(ray) + ray, self.ranges + self.boxes, strict=True):
            solver.add(low is None or value >= 0, high is None or value <= 0)
        solver.add(sum(cost * x for cost, x in zip(self.costs, ray, strict=True)) < 0)
        return solver.check() == z3.sat

    def judge(self):
        try:
            result = self.lp.solve()
        except LimitError as error:
            reason = str(error)
        else:
            return self.judge_answer(result)
        assert "unbounded" in reason
        assert self.random.random() < 0.8 or self.has_falling_ray()
        return "unbounded"

    def judge_answer(self, result):
        if isinstance(result, Infeasible):
            assert self.proved_bound(result.multipliers, [0] * len(self.costs)) > 0
            return "infeasible"
        values = list(result.values)
        pairs = zip(self.sums(values) + values, self.ranges + self.boxes, strict=True)
        for value, (low, high) in pairs:
            assert low is None or low <= value
            assert high is None or value <= high
        cost = sum(c * x for c, x in zip(self.costs, values, strict=True))
        assert result.objective == cost == self.proved_bound(result.duals, self.costs)
        return "optimal"


def judge_many(count, magnitudes=(1,)):
    outcomes = set()
    for seed in range(count):
        program = Mirrored(seed, magnitudes)
        outcomes.add(program.judge())
        for step in (program.add_row, program.add_variable, program.change):
            step()
            outcomes.add(program.judge())
    assert outcomes == {"optimal", "infeasible", "unbounded"}


def covering():
    lp = LinearProgram()
    x, y = lp.add_variable(1), lp.add_variable(1)
    lp.add_row({x: 2, y: 1}, lower=2)
    lp.add_row({x: 1, y: 3}, lower=2)
    return lp


def test_the_manual_runs():
    assert doctest.testmod(package) == (0, 5)


def test_every_answer_carries_its_proof(scale):
    judge_many(80 * scale)


@pytest.mark.parametrize(
    "magnitudes", [(1, 10**12), (1, Fraction(1, 10**12)), (10**400, 1, Fraction(1, 10**400))]
)
def test_numbers_beyond_floats(magnitudes, scale):
    judge_many(25 * scale, magnitudes)


def crash(*_):
    raise RuntimeError("injected")


@pytest.mark.parametrize("patience", [-1, 50])
def test_a_crash_is_repaired_under_either_pivot_rule(monkeypatch, patience, scale):
    monkeypatch.setattr(highspy.Highs, "run", crash)
    monkeypatch.setattr(simplex, "_PATIENCE", patience)
    judge_many(40 * scale)
    assert covering().estimate().objective == 1.2


def test_a_solver_that_times_out_at_once_is_repaired(monkeypatch):
    monkeypatch.setattr(highspy.Highs, "getRunTime", lambda _: 0)
    set_option = highspy.Highs.setOptionValue
    monkeypatch.setattr(
        highspy.Highs,
        "setOptionValue",
        lambda highs, name, value: set_option(highs, name, 0.0 if name == "time_limit" else value),
    )
    judge_many(25)


def test_any_wrong_basis_is_repaired(monkeypatch, scale):
    chance = random.Random(0)

    def some(items):
        return {item for item in items if chance.random() < 0.5}

    def wrong(copy):
        model = copy._model
        return Basis(
            some(range(len(model.columns))), some(range(len(model.rows))), some(model.bounds)
        )

    monkeypatch.setattr(HighsCopy, "basis", wrong)
    judge_many(40 * scale)


@pytest.mark.parametrize("status", ["kOptimal", "kInfeasible"])
def test_a_false_status_is_ignored(monkeypatch, status):
    lie = getattr(highspy.HighsModelStatus, status)
    monkeypatch.setattr(highspy.Highs, "getModelStatus", lambda _: lie)
    judge_many(25)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_difference_below_every_tolerance_decides(sign):
    tiny = Fraction(sign, 10**30)
    lp = LinearProgram()
    x, y = lp.add_variable(1), lp.add_variable(1 + tiny)
    lp.add_row({x: 1, y: 1}, lower=1)
    assert lp.optimum().values == ((1, 0) if sign > 0 else (0, 1))
    lp.add_row({x: 1, y: 1}, upper=1 + tiny)
    assert isinstance(lp.solve(), Infeasible) == (sign < 0)


def test_a_slightly_wrong_dual_is_never_returned(monkeypatch):
    duals = simplex.Simplex.duals
    nudge = 1 + Fraction(1, 10**20)
    monkeypatch.setattr(
        simplex.Simplex, "duals", lambda self: {i: y * nudge for i, y in duals(self).items()}
    )
    monkeypatch.setattr(simplex.Simplex, "make_optimal", lambda _: None)
    with pytest.raises(LimitError, match="exact check"):
        covering().solve()


def test_false_farkas_multipliers_are_never_returned(monkeypatch):
    monkeypatch.setattr(highspy.Highs, "run", crash)
    monkeypatch.setattr(simplex.Simplex, "make_feasible", lambda *_: {0: 1})
    with pytest.raises(LimitError, match="exact check"):
        covering().solve()


def test_beales_cycling_example_ends(monkeypatch):
    monkeypatch.setattr(highspy.Highs, "run", crash)
    lp = LinearProgram()
    for cost in (Fraction(-3, 4), 20, Fraction(-1, 2), 6):
        lp.add_variable(cost)
    lp.add_row({0: Fraction(1, 4), 1: -8, 2: -1, 3: 9}, upper=0)
    lp.add_row({0: Fraction(1, 2), 1: -12, 2: Fraction(-1, 2), 3: 3}, upper=0)
    lp.add_row({2: 1}, upper=1)
    assert lp.optimum().objective == Fraction(-5, 4)


def test_the_deadline_is_a_limit_error():
    lp = LinearProgram(seconds=0)
    lp.add_variable(1)
    with pytest.raises(LimitError, match="within 0 seconds"):
        lp.solve()


@pytest.mark.parametrize(
    ("misuse", "cause"),
    [
        (lambda lp: lp.add_row({0: 0.5}, lower=1), "a coefficient: .* Fraction, found 0.5"),
        (lambda lp: lp.add_row({0: 1, 1: None}, lower=9), "found None"),
        (lambda lp: lp.add_row({-1: 1}, lower=1), "no variable -1; it has 2"),
        (lambda lp: lp.add_row({"x": 1}), "no variable 'x'"),
        (lambda lp: lp.add_row({0.5: 1}), "no variable 0.5"),
        (lambda lp: lp.add_row([1, 2], upper=0), "expected a dict from variables"),
        (lambda lp: lp.add_row({0: 1}, lower="1", upper=2), "lower: .* found '1'"),
        (lambda lp: lp.add_variable("x"), "cost: .* found 'x'"),
        (lambda lp: lp.add_variable(-1, upper=float("inf")), "upper: .* found inf"),
        (lambda lp: lp.add_variable(column={2: 1}), "no row 2"),
        (lambda lp: lp.set_bounds(0, 2, 1), "lower bound 2 is above the upper bound 1"),
        (lambda lp: lp.set_row_bounds(None, 2, 3), "no row None"),
        (lambda lp: lp.set_cost(2, 1), "no variable 2"),
        (lambda _: LinearProgram("soon"), "seconds: .* found 'soon'"),
    ],
)
def test_misuse_names_its_cause_and_changes_nothing(misuse, cause):
    lp = covering()
    with pytest.raises(InputError, match=cause):
        misuse(lp)
    assert (lp.variable_count, lp.row_count, lp.optimum().objective) == (2, 2, Fraction(6, 5))


def test_numpy_integers_are_exact_numbers():
    lp, (zero, two, large) = LinearProgram(), numpy.array([0, 2, 2**62 + 1])
    lp.add_variable(two)
    lp.add_row({zero: two}, lower=large)
    assert lp.optimum().objective == 2**62 + 1


def assignment(jobs, machines, deadline):
    chance = random.Random(0)
    lp = LinearProgram()
    loads = [lp.add_row({}, upper=deadline) for _ in range(machines)]
    for _ in range(jobs):
        job = lp.add_row({}, 1, 1)
        for load in loads:
            lp.add_variable(0, 0, 1, {job: 1, load: chance.randint(1, 100)})
    return lp


@pytest.mark.parametrize(("deadline", "feasible"), [(0, False), (50, False), (500, True)])
def test_a_large_program_needs_no_exact_pivot(monkeypatch, deadline, feasible):
    monkeypatch.setattr(simplex.Simplex, "_pivot", crash)
    assert isinstance(assignment(150, 10, deadline).solve(), Infeasible) != feasible


def test_ctrl_c_stops_a_run_and_leaves_the_program_usable(monkeypatch):
    lp = assignment(150, 10, 500)
    run = highspy.Highs.run

    def interrupted(highs):
        signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
        return run(highs)

    with monkeypatch.context() as patch:
        patch.setattr(highspy.Highs, "run", interrupted)
        with pytest.raises(KeyboardInterrupt):
            lp.solve()
    assert lp.optimum().objective == 0


@pytest.mark.parametrize("order", [("highspy", "cp_model"), ("cp_model", "highspy")])
@pytest.mark.needs("ortools")
def test_highs_loads_beside_ortools_and_survives_a_fork(order):
    imports = {"highspy": "import highspy", "cp_model": "from ortools.sat.python import cp_model"}
    script = f"""
{imports[order[0]]}
{imports[order[1]]}
import os
from schedverify.solvers.lp import LinearProgram
def solved():
    lp = LinearProgram()
    lp.add_row({{lp.add_variable(1): 2}}, lower=6)
    return lp.optimum().objective == 3 and lp._copy.estimate().objective == 3
model = cp_model.CpModel()
model.minimize(model.new_int_var(1, 2, "x"))
solver = cp_model.CpSolver()
solver.parameters.num_workers = 1
assert solver.solve(model) == cp_model.OPTIMAL and solved()
if os.fork() == 0:
    os._exit(0 if solved() else 1)
assert os.wait()[1] == 0
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, timeout=120)
    assert (done.returncode, done.stdout) == (0, b""), done.stderr
