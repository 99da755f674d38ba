"""Mutation testing of the code that verdicts rest on.

    python -m benchmarks.mutation SUITE [PART OF A PATH ...]

Each mutant is made in a forked process, in memory, and meets those of the suite's tests that reach
its function. They are called directly, since starting pytest would cost more than they do, and so
those with fixtures are left out. A survivor must be explained in `survivors/SUITE.toml`, and the
run fails if one is not, or if an explanation has no survivor, unless its group is `by_clock`:
killed on some runs only.
"""

import ast
import gc
import importlib
import inspect
import os
import resource
import signal
import sys
import tomllib
from collections.abc import Callable
from functools import partial
from itertools import groupby
from pathlib import Path
from typing import Any

import pytest

from benchmarks.common import cpu_seconds, print_table
from benchmarks.mutants import Mutant, install, mutants

ROOT = Path(__file__).parents[1]
# The sources under schedverify/, and their tests under tests/.
SUITES = {
    "checker": (
        ["checker/[a-z]*.py"],
        [
            *(f"checker/test_{name}.py" for name in ("certificate", "values", "bounds")),
            *(f"checker/test_{name}.py" for name in ("instances", "reference", "three_field")),
            *(
                f"checker/test_{name}_bounds.py"
                for name in ("three_field", "makespan", "completion")
            ),
            *(f"checker/test_{name}.py" for name in ("statements", "peeks", "games")),
            "games/test_proofs.py",
            "problems/test_feasibility.py",
        ],
    ),
    "kernel": (
        ["lemmas/kernel/[a-z]*.py", "formulas/language/substitution.py"],
        [f"lemmas/test_kernel_{job}.py" for job in ("rules", "terms", "definedness")],
    ),
}
MEMORY = 2**32


def collected_tests(files: list[str]) -> list[Callable[[], None]]:
    """Let pytest find the tests and their parameters."""
    tests = []

    class Collector:
        def pytest_collection_finish(self, session: pytest.Session) -> None:
            for item in session.items:
                given = {"scale": 1, **(item.callspec.params if hasattr(item, "callspec") else {})}
                names = inspect.signature(item.obj).parameters
                if names.keys() <= given.keys():
                    tests.append(partial(item.obj, **{name: given[name] for name in names}))

    paths = [str(ROOT / "tests" / path) for path in files]
    options = ["--collect-only", "--assert=plain", "-p", "no:terminal", "-o", "addopts="]
    if pytest.main([*options, "--import-mode=importlib", *paths], [Collector()]):
        sys.exit("the tests cannot be collected")
    return tests


def forget_the_kernels_terms() -> None:
    """What was cached before a mutation would hide it."""
    for name, module in list(sys.modules.items()):
        for value in vars(module).values() if ".kernel." in name or ".language." in name else ():
            getattr(value, "cache_clear", lambda: None)()


def functions_called(test: Callable[[], None]) -> set[tuple[str, str]]:
    """Run a test, and return the file and name of each function that it reaches."""
    reached = set()
    forget_the_kernels_terms()
    sys.settrace(lambda frame, *_: reached.add((frame.f_code.co_filename, frame.f_code.co_name)))
    try:
        test()
    finally:
        sys.settrace(None)
    return reached


def survives(mutant: Mutant, module: Any, tests: list[Callable[[], None]], seconds: float) -> bool:
    """Run the tests on a mutant. The one that kills it moves to the front, for the next."""
    reader, writer = os.pipe()
    if not (child := os.fork()):
        position = 0
        try:
            resource.setrlimit(resource.RLIMIT_AS, (MEMORY, MEMORY))
            signal.setitimer(signal.ITIMER_PROF, seconds)
            install(mutant, module)
            while position < len(tests):
                tests[position]()
                position += 1
        finally:
            os.write(writer, str(position).encode())
            os._exit(0)
    os.close(writer)
    with open(reader) as pipe:
        position = int(pipe.read() or 0)
    os.waitpid(child, 0)
    if position < len(tests):
        tests.insert(0, tests.pop(position))
    return position == len(tests)


def main(suite: str, patterns: list[str]) -> int:
    globs, files = SUITES[suite]
    tests = collected_tests(files)
    for test in tests:
        test()  # This makes their cached cases.
    calls, seconds = {}, {}
    for test in tests:
        calls[test], seconds[test] = cpu_seconds(functions_called, test)
    tests.sort(key=seconds.__getitem__)
    forget_the_kernels_terms()
    gc.freeze()  # A collection in a fork would copy every page.
    reasons = tomllib.loads((ROOT / "benchmarks" / "survivors" / f"{suite}.toml").read_text())
    groups = reasons["survivors"]
    explained = {name for group in groups for name in group["mutants"]}
    by_clock = {name for group in groups if group.get("by_clock") for name in group["mutants"]}
    paths = sorted(path for glob in globs for path in (ROOT / "schedverify").glob(glob))
    if gone := {name.partition(".")[0] for name in explained} - {path.stem for path in paths}:
        sys.exit(f"explained, but no such file: {', '.join(sorted(gone))}")
    rows, faults = [], []
    for path in paths:
        if patterns and not any(pattern in str(path) for pattern in patterns):
            continue
        print(f"mutating {path.name}", file=sys.stderr)
        module = importlib.import_module(".".join(path.relative_to(ROOT).with_suffix("").parts))
        made, alive = list(mutants(path, module)), []
        for function, group in groupby(made, lambda mutant: getattr(mutant.statement, "name", "")):
            near = [test for test in tests if not function or (str(path), function) in calls[test]]
            limit = 0.5 + 2 * sum(seconds[test] for test in near)
            lives = partial(survives, module=module, tests=near, seconds=limit)
            if not lives(Mutant("none", module, ast.Pass())):
                sys.exit("the tests fail with no mutation")
            alive += [mutant.name for mutant in group if lives(mutant)]
        known = {name for name in explained if name.startswith(f"{path.stem}.")}
        found = [f"survived: {name}" for name in alive if name not in known]
        stale = sorted(known - {*alive} - (by_clock & {mutant.name for mutant in made}))
        found += [f"explained, but no survivor: {name}" for name in stale]
        for fault in found:
            print(fault, flush=True)
        faults += found
        rows.append([path.name, len(made), len(made) - len(alive), len(known & {*alive})])
    total = ["all", *(sum(row[column] for row in rows) for column in (1, 2, 3))]
    print_table(["file", "mutants", "killed", "explained"], [*rows, total])
    return 1 if faults else 0


if __name__ == "__main__":
    if not sys.argv[1:] or sys.argv[1] not in SUITES:
        sys.exit(f"name one of the suites: {', '.join(SUITES)}")
    sys.exit(main(sys.argv[1], sys.argv[2:]))
