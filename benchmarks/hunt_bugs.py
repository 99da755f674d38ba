"""How many false claims `hunt` refutes, beside Hypothesis with `target()`.

Both get the same number of trials, the same strategies and the same exact optimum. Hypothesis is
not charged for shrinking, nor for a process of the subject's own; `hunt` pays for both, and for Z3.

    python -m benchmarks.hunt_bugs [TRIALS [SEED]]
"""

import contextlib
import sys

from hypothesis import HealthCheck, Phase, given, seed, settings, target

from benchmarks import hunt_cases, hunt_planted, hunt_textbook
from benchmarks.common import cpu_seconds, print_table
from schedverify import InputError, LimitError, hunt, optimum, run
from schedverify.core.judging import cost, infeasibilities, schedule_from_json
from schedverify.formulas.ratios import read_ratio
from schedverify.strategies import instances

FALSE = [*hunt_cases.FALSE, *hunt_textbook.FALSE, *hunt_planted.FALSE]
TRUE = [*hunt_cases.TRUE, *hunt_textbook.TRUE]


class Refuted(BaseException):
    """Ends Hypothesis at once."""


def by_hunt(case, trials, start):
    result = hunt(case.subject, case.space, ratio=case.ratio, trials=trials, seed=start)
    return result.trials if result.verdict == "refuted" else None


def by_hypothesis(case, trials, start):
    claimed = case.ratio and read_ratio(case.ratio, case.space.machines)
    count = 0

    @seed(start)
    @settings(
        max_examples=trials,
        database=None,
        deadline=None,
        phases=[Phase.generate, Phase.target],
        suppress_health_check=list(HealthCheck),
    )
    @given(instances(case.space, zeros=False))
    def attempt(instance):
        nonlocal count
        count += 1
        try:
            if isinstance(case.subject, str):
                schedule = run(case.subject, instance).schedule
            else:
                schedule = schedule_from_json(instance, case.subject(instance))
        except (InputError, IndexError):
            raise Refuted from None
        if infeasibilities(instance, schedule):
            raise Refuted
        with contextlib.suppress(LimitError):
            mine, least = cost(instance, schedule), optimum(instance, seconds=10).cost
            if claimed and mine > claimed * least:
                raise Refuted
            target(float(mine / least) if least else 0.0)

    try:
        attempt()
    except Refuted:
        return count
    return None


def main(trials=3000, start=0):
    found = {by_hunt: 0, by_hypothesis: 0}

    def row(case):
        cells = [case.space.problem, case.name]
        for search in found:
            needed, seconds = cpu_seconds(search, case, trials, start)
            found[search] += needed is not None
            cells += [needed or "missed", seconds]
        return cells

    header = ["problem", "false claim or bug", "hunt: trials", "CPU s", "Hypothesis", "CPU s"]
    print_table(header, map(row, FALSE))
    print(f"\nOf {len(FALSE)}: hunt {found[by_hunt]}, Hypothesis {found[by_hypothesis]}.\n")
    wrongly = [case.name for case in TRUE if by_hunt(case, trials, start)]
    print(f"Of {len(TRUE)} true claims, hunt refuted {len(wrongly)}.", *wrongly)
    return bool(wrongly)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
