"""Cold hunts on the textbook claims whose witnesses have at most 7 jobs.

Run as `python -m benchmarks.hunt_known_ratios [SEEDS [NAME...]]`. Each hunt is a new process, with
the problem's default space and 10 s, and is given no stored instance. It must refute each false
claim, and a ratio a thousandth under each known witness's. It must not refute an optimal rule.
"""

import json
import subprocess
import sys
from fractions import Fraction

from benchmarks.common import cpu_seconds, print_table
from schedverify.papers.textbook.paper import KNOWN, OPTIMAL

MOST_JOBS = 7
FALSE = (
    "lpt-two-jobs",
    "spt-with-break",
    "smith-with-deadlines",
    "flow-shop-pairs",
    "first-response",
)


def cases():
    """Yield a name, the flags of its hunt, and whether that should refute it."""
    for name in FALSE:
        yield name, ["--claim", f"textbook/{name}"], True
    for known in KNOWN:
        if known.witness.tasks <= MOST_JOBS:
            ratio = Fraction(known.reached) - Fraction(1, 1000)
            flags = ["--algorithm", known.rule, "--problem", known.witness.problem]
            yield known.name, [*flags, "--ratio", str(ratio)], True
    for name, rule, problem in OPTIMAL:
        yield name, ["--algorithm", rule, "--problem", problem, "--ratio", "1"], False


def hunt(flags, seed):
    command = [sys.executable, "-m", "schedverify", "hunt", *flags, "--json", "--seed", str(seed)]
    done = subprocess.run([*command, "--seconds", "10"], capture_output=True, text=True)
    if done.returncode not in (0, 1):
        raise SystemExit(f"{' '.join(flags)}: {done.stderr}")
    return done.returncode == 1, json.loads(done.stdout)["trials"]


def measure(name, flags, is_false, seeds):
    runs = [cpu_seconds(hunt, flags, seed) for seed in range(seeds)]
    refuted = sum(found for (found, _), _ in runs)
    most_trials = max(trials for (_, trials), _ in runs)
    slowest = max(seconds for _, seconds in runs)
    return name, "false" if is_false else "true", f"{refuted} of {seeds}", most_trials, slowest


def main():
    seeds, names = int(sys.argv[1]) if len(sys.argv) > 1 else 3, sys.argv[2:]
    chosen = [case for case in cases() if not names or case[0] in names]
    header = ["claim", "it is", "refuted", "most trials", "most CPU seconds"]
    print_table(header, (measure(*case, seeds) for case in chosen))


if __name__ == "__main__":
    main()
