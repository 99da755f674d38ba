"""Seeded three-field instances, and their optima by plain enumeration under the checker."""

from fractions import Fraction
from itertools import product

from schedverify.checker import InvalidCertificateError
from schedverify.checker.schedules import check_schedule
from schedverify.checker.shops import read_shop
from schedverify.core.catalogue import instance_from_json
from schedverify.core.schedule import Piece, Schedule
from schedverify.errors import InputError
from schedverify.problems.three_field.notation import CONSTRAINTS, ENVIRONMENTS, OBJECTIVES, parse


def makes_sense(name):
    try:
        return parse(name).name
    except InputError:
        return None


def each_piece():
    """Each environment with each constraint, and with each objective."""
    names = [f"{e}|{c}|{o}" for e in ENVIRONMENTS for c in CONSTRAINTS for o in ("Cmax", "sum wT")]
    names += [f"{e}||{o}" for e in ENVIRONMENTS for o in OBJECTIVES]
    return [name for name in names if makes_sense(name)]


def combination(random):
    while True:
        constraints = random.sample(list(CONSTRAINTS), random.randint(1, 4))
        parts = (
            random.choice(list(ENVIRONMENTS)),
            ",".join(constraints),
            random.choice(list(OBJECTIVES)),
        )
        if name := makes_sense("|".join(parts)):
            return name


def sample(name, random, jobs=3, machines=2, top=4, odd=0.25):
    """A share `odd` of the instances has times of 0, and as many have fractions."""
    notation = parse(name)
    has, environment = notation.constraints, notation.environment
    machines = notation.count or machines
    least = 0 if random.random() < odd else 1
    unit = Fraction(1, 2) if random.random() < odd and "pmtn" not in has else 1

    def number(low, high):
        return str(random.randint(low, high) * unit)

    def time():
        return 1 if "p=1" in has else number(least, top)

    ranks = random.sample(range(jobs), jobs)
    entries = []
    for job in range(jobs):
        route = [random.randrange(machines) for _ in range(random.randint(1, machines))]
        if random.random() < 0.6:
            route = random.sample(range(machines), machines)
        width = len(route) if environment == "J" else machines
        row = [time() for _ in range(width)] if environment in "RFOJ" else [time()] * machines
        if "M" in has:
            kept = random.randrange(machines)
            row = [p if i == kept or random.random() < 0.5 else None for i, p in enumerate(row)]
        offered = {
            "releases": ("release", number(0, top)),
            "tails": ("tail", number(0, top)),
            "dues": ("due", number(-1, top * jobs // 2 + 2)),
            "weights": ("weight", number(least, 5)),
            "deadlines": ("deadline", str(random.randint(top, top * (jobs + 1)))),
            "after": (
                "after",
                [k for k in range(jobs) if ranks[k] < ranks[job] * (random.random() < 0.4)],
            ),
            "routes": ("route", route),
        }
        entry = dict(offered[field] for field in notation.fields if field in offered)
        entries.append({"time": row if notation.has_rows else row[0], **entry})
    shared = {
        "speeds": [random.choice((1, 2, 3, "3/2")) for _ in range(machines)],
        "ready": [number(0, top) for _ in range(machines)],
        "slots": -(-jobs // machines) + (random.random() < 0.2),
    }
    named = {key: value for key, value in shared.items() if key in notation.fields}
    return instance_from_json({"problem": name, "machines": machines, "jobs": entries, **named})


def checked_cost(instance, schedule, read=None):
    """The stand-alone checker's cost, or None where it refuses the schedule."""
    try:
        read = read or read_shop(instance.to_json())
        return check_schedule(read, schedule.to_json()).cost
    except InvalidCertificateError:
        return None


def enumerated_optimum(instance):
    """Try every order of the work on every choice of machines. Preemption cuts at whole times."""
    read = read_shop(instance.to_json())
    schedules = {frozenset(pieces) for pieces in _every_schedule(instance)}
    costs = [checked_cost(instance, Schedule(tuple(each)), read) for each in schedules]
    best = max if instance.notation.objective.maximise else min
    return best((cost for cost in costs if cost is not None), default=None)


def _every_schedule(instance):
    notation = instance.notation
    if notation.is_shop:
        plans = [[[stop for stop in instance.stops(job) if stop[1]] for job in instance.jobs]]
    else:
        plans = product(*([[choice] for choice in instance.choices(job)] for job in instance.jobs))
    for plan in plans:
        if "pmtn" in notation.constraints:
            plan = [[bit for step in steps for bit in _in_units(*step)] for steps in plan]
        start = [list(instance.ready), list(instance.releases)]
        yield from _continuations(instance, plan, set(), *start, [])


def _in_units(machine, time):
    return [(machine, 1)] * time if isinstance(time, int) and time else [(machine, time)]


def _continuations(instance, plan, gone, free, clocks, pieces):
    if len(gone) == instance.tasks:
        yield pieces
    for job in set(instance.jobs) - gone:
        if not gone.issuperset(instance.after[job]):
            continue
        now = max([clocks[job], *(clocks[other] for other in instance.after[job])])
        steps = plan[job]
        for step in set(steps if instance.notation.environment == "O" else steps[:1]) or [None]:
            rest, then, later, more = [list(each) for each in plan], list(free), list(clocks), []
            later[job] = now
            if step:
                machine, time = step
                start = max(now, free[machine] if time else instance.ready[machine])
                later[job] = start + time
                then[machine] = max(then[machine], start + time if time else 0)
                more = [Piece(job, start, start + time, machine)]
                rest[job].remove(step)
            left = gone if rest[job] else gone | {job}
            yield from _continuations(instance, rest, left, then, later, pieces + more)
