"""On how many seeds the public strategy, at Hypothesis's default of 100 examples, breaks a claim.

python -m benchmarks.hunt_strategy [SEEDS]
"""

import sys
from fractions import Fraction

from hypothesis import Phase, given, seed, settings

from benchmarks.common import print_table
from benchmarks.hunt_records import first_fit_decreasing, lpt, multifit
from schedverify import Space, optimum
from schedverify.core.judging import cost, schedule_from_json
from schedverify.strategies import instances


def as_groups(p, m):
    groups = [[] for _ in range(m)]
    for job in lpt(p, m)["order"]:
        min(groups, key=lambda group: sum(p[other] for other in group)).append(job)
    return {"groups": groups}


FALSE = [
    ("LPT", as_groups, Space.of("makespan", machines=2), "9/8"),
    ("LPT", as_groups, Space.of("makespan"), "9/8"),
    ("LPT", as_groups, Space.of("P3||Cmax"), "9/8"),
    ("LPT", as_groups, Space.of("makespan", machines=4, max_time=100), "9/8"),
    ("Multifit", multifit, Space.of("P2||Cmax"), "1"),
    ("first fit decreasing", first_fit_decreasing, Space.of("bin-packing", tasks=10), "1"),
]


def is_caught(algorithm, space, ratio, start):
    @seed(start)
    @settings(max_examples=100, database=None, deadline=None, phases=[Phase.generate])
    @given(instances(space))
    def holds(instance):
        fields = instance.fields()
        answer = algorithm(fields["p"], fields.get("m") or fields["capacity"])
        mine = cost(instance, schedule_from_json(instance, answer))
        assert mine <= Fraction(ratio) * optimum(instance).cost

    try:
        holds()
    except AssertionError:
        return True
    return False


def main(seeds=20):
    def row(name, algorithm, space, ratio):
        caught = sum(is_caught(algorithm, space, ratio, start) for start in range(seeds))
        return [name, str(space), ratio, f"{caught} of {seeds}"]

    print_table(["algorithm", "space", "false ratio", "caught"], (row(*case) for case in FALSE))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
