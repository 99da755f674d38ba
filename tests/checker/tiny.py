"""Tiny three-field instances as JSON, and their optima by enumeration from the manual's rules."""

from fractions import Fraction
from functools import cache
from itertools import permutations, product

from schedverify.checker.shops import CONSTRAINTS, OBJECTIVES

SHOPS = ("F", "O", "J")


def random_problem(rng, objectives=OBJECTIVES, needs=(), never=(), environments="1PPQRFOJ"):
    objective = rng.choice(objectives)
    parallel = objective in ("Cmin", "sum L^2") or {"slots", "contiguous"} & {*needs}
    environment = rng.choice([e for e in environments if not (parallel and e in SHOPS)])
    barred = {*never, *(("M", "slots", "contiguous") if environment in SHOPS else ())}
    barred |= {"prmu"} if environment != "F" else set()
    odds = {"p=1": 0.05, "deadline": 0.1, "slots": 0.1, "contiguous": 0.1}
    chosen = [
        c
        for c in CONSTRAINTS
        if c in needs or (c not in barred and rng.random() < odds.get(c, 0.3))
    ]
    return f"{environment}|{','.join(chosen)}|{objective}"


def random_document(problem, rng, jobs=None, machines=None, longest=None):
    """An instance, with zeros and negative due dates. By default, enumeration can solve it."""
    environment, middle, objective = problem.split("|")
    has = middle.split(",").__contains__
    m = machines or (2 if environment in SHOPS or has("pmtn") else rng.randint(2, 3))
    m = 1 if environment == "1" else m
    n = jobs or rng.randint(1, 3 if environment in SHOPS or has("pmtn") else 4)
    longest = longest or (2 if has("pmtn") else 5)
    late = longest * max(2, n // (1 if environment in SHOPS else m))

    def time():
        return 1 if has("p=1") else rng.randint(rng.random() < 0.7, longest)

    def job(j):
        made = {"time": time()}
        if environment == "J":
            route = rng.choices(range(m), k=rng.randint(0, m + 1))
            made = {"route": route, "time": [time() for _ in route]}
        elif environment in "RFO" or has("M"):
            made["time"] = [time() for _ in range(m)] if environment in "RFO" else [time()] * m
        for i in rng.sample(range(m), rng.randrange(m)) if has("M") else ():
            made["time"][i] = None
        keys = {
            "release": (has("r"), rng.randint(0, late // 2)),
            "tail": (has("q"), rng.randint(0, longest)),
            "deadline": (has("deadline"), rng.randint(late // 2, 3 * late)),
            "after": (has("prec"), rng.sample(range(j), min(j, rng.choice([0, 1, 1, 2])))),
            "due": (objective[-1] in "TU" or objective == "Lmax", rng.randint(-1, late)),
            "weight": ("w" in objective, rng.randint(0, 4)),
        }
        return made | {key: value for key, (named, value) in keys.items() if named}

    shared = {
        "speeds": (environment == "Q", [rng.choice([1, 2]) for _ in range(m)]),
        "ready": (has("ready"), [rng.randint(0, longest) for _ in range(m)]),
        "slots": (has("slots"), -(-n // m) + rng.choice([0, 0, 1])),
    }
    document = {"problem": problem, "machines": m, "jobs": [job(j) for j in range(n)]}
    return document | {key: value for key, (named, value) in shared.items() if named}


def _durations(document, job):
    m, time = document["machines"], job["time"]
    row = time if type(time) is list else [time] * m
    speeds = document.get("speeds", [1] * m)
    return {i: Fraction(p, speeds[i]) for i, p in enumerate(row) if p is not None}


def _route(document, job):
    stops = job.get("route", range(document["machines"]))
    return [(i, p) for i, p in zip(stops, job["time"], strict=True) if p]


def _cost(objective, job, end):
    late, weight = end - job.get("due", 0), job.get("weight", 1)
    by_letter = {"T": max(late, 0), "U": int(late > 0), "F": end - job.get("release", 0)}
    return weight * by_letter.get(objective[-1], late)


def schedules(document):
    """Yield every schedule without preemption or needless waiting, as (cost, pieces).

    Deadlines, slots, `contiguous` and `prmu` are kept by throwing away what breaks them.
    """
    environment, middle, objective = document["problem"].split("|")
    jobs, m, has = document["jobs"], document["machines"], middle.split(",").__contains__
    if environment not in SHOPS:
        plans = [[[step] for step in _durations(document, job).items()] for job in jobs]
    else:
        routes = [_route(document, job) for job in jobs]
        plans = [[*permutations(route)] if environment == "O" else [route] for route in routes]
    ready = document.get("ready", [0] * m)

    def extend(plan, done, leaves, free, pieces, last):
        if len(leaves) == len(jobs):
            yield leaves, pieces
        for j, job in enumerate(jobs):
            if j in leaves or any(k not in leaves for k in job.get("after", [])):
                continue
            own = [piece[3] for piece in pieces if piece[0] == j]
            now = max([job.get("release", 0), *own, *(leaves[k] for k in job.get("after", []))])
            if not plan[j]:
                yield from extend(plan, done, leaves | {j: now}, free, pieces, last)
                return
            i, p = plan[j][done[j]]
            start = max(now, free[i] if p else ready[i])
            if p and start < last:  # The same schedule comes up with its pieces in time order.
                continue
            left = {j: start + p} if done[j] + 1 == len(plan[j]) else {}
            busy = free | {i: start + p} if p else free
            grown = [*pieces, (j, i, start, start + p)]
            at = start if p else last
            yield from extend(plan, done | {j: done[j] + 1}, leaves | left, busy, grown, at)

    for plan in product(*plans):
        groups = [[j for j, steps in enumerate(plan) if i in dict(steps)] for i in range(m)]
        if max(map(len, groups)) > document.get("slots", len(jobs)):
            continue
        if has("contiguous") and any(g and g[-1] - g[0] >= len(g) for g in groups):
            continue
        start = (dict.fromkeys(range(len(jobs)), 0), {}, dict(enumerate(ready)), [], 0)
        for leaves, pieces in extend(plan, *start):
            ends = [leaves[j] + job.get("tail", 0) for j, job in enumerate(jobs)]
            if any(end > job.get("deadline", end) for job, end in zip(jobs, ends, strict=True)):
                continue
            orders = [[j for j, k, _, _ in pieces if k == i] for i in range(m)]
            if has("prmu") and not any(
                all(order == [j for j in one if j in order] for order in orders)
                for one in permutations(range(len(jobs)))
            ):
                continue
            loads = [ready[i] + sum(e - s for _, k, s, e in pieces if k == i) for i in range(m)]
            costs = [_cost(objective, *pair) for pair in zip(jobs, ends, strict=True)]
            by_name = {"Cmin": min(loads), "sum L^2": sum(x * x for x in loads)}
            yield by_name.get(objective, sum(costs) if "sum" in objective else max(costs)), pieces


def best_cost(document):
    """The optimum, or None if there is no schedule.

    Under `pmtn` it is the best that cuts jobs at half steps, which no valid bound can pass either.
    """
    _, middle, objective = document["problem"].split("|")
    found = [cost for cost, _ in schedules(document)]
    restricted = {"slots", "contiguous", "prmu", "deadline"} & {*middle.split(",")}
    if "pmtn" in middle and not restricted:
        found.append(_best_split(document) if objective in ("Cmin", "sum L^2") else _cut(document))
    return (max if objective == "Cmin" else min)(found, default=None)


def _best_split(document):
    """Each job's four quarters go to any machines."""
    loads = {tuple(document.get("ready", [0] * document["machines"]))}
    for job in document["jobs"]:
        times = _durations(document, job)
        for _ in range(4 * any(times.values())):
            steps = [(i, p / 4) for i, p in times.items() if p]
            loads = {(*row[:i], row[i] + p, *row[i + 1 :]) for row in loads for i, p in steps}
    if document["problem"].endswith("Cmin"):
        return max(map(min, loads))
    return min(sum(x * x for x in row) for row in loads)


def _cut(document):
    """Walk through time in half steps (whole ones in a shop), giving each job a machine or none."""
    environment, _, objective = document["problem"].split("|")
    jobs, m = document["jobs"], document["machines"]
    ready, shop = document.get("ready", [0] * m), environment in SHOPS
    step = 1 if shop else Fraction(1, 2)
    rows = [_route(document, job) if shop else _durations(document, job) for job in jobs]
    combine = sum if "sum" in objective else max
    quiet = max([*ready, *(job.get("release", 0) for job in jobs)])

    def moves(j, left, now):
        """Yield (machine, what is then left). Outside the shops, that is a share of the job."""
        if not shop:
            return [
                (i, max(left - step / p, 0)) for i, p in rows[j].items() if p and ready[i] <= now
            ]
        open_stops = [k for k, p in enumerate(left) if p][: None if environment == "O" else 1]
        return [
            (rows[j][k][0], (*left[:k], left[k] - 1, *left[k + 1 :]))
            for k in open_stops
            if ready[rows[j][k][0]] <= now
        ]

    def may_run(j, state, now):
        waits = any(state[k] is not None for k in jobs[j].get("after", []))
        return state[j] is not None and not waits and jobs[j].get("release", 0) <= now

    def is_done(j, left, now):
        if shop:
            return not any(left)
        return not left or any(not p and ready[i] <= now for i, p in rows[j].items())

    @cache
    def best(now, state):
        for j, job in enumerate(jobs):
            if may_run(j, state, now) and is_done(j, state[j], now):
                cost = _cost(objective, job, now + job.get("tail", 0))
                rest = (*state[:j], None, *state[j + 1 :])
                last = all(left is None for left in rest)
                return cost if last else combine([cost, best(now, rest)])
        options = [
            [(None, left), *(moves(j, left, now) if may_run(j, state, now) else [])]
            for j, left in enumerate(state)
        ]
        found = []
        for choice in product(*options):
            used = [i for i, _ in choice if i is not None]
            idle = [opts for (i, _), opts in zip(choice, options, strict=True) if i is None]
            wasteful = any(i not in used for opts in idle for i, _ in opts[1:])
            if len({*used}) == len(used) and not wasteful and (used or now < quiet):
                found.append(best(now + step, tuple(left for _, left in choice)))
        return min(found)

    return best(0, tuple(tuple(p for _, p in row) if shop else 1 for row in rows))


def as_schedule(pieces):
    rows = [(j, i, str(start), str(end)) for j, i, start, end in pieces]
    return {
        "pieces": [dict(zip(("task", "machine", "start", "end"), r, strict=True)) for r in rows]
    }
