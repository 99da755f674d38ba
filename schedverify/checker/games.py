"""A lower bound on every online algorithm: an adversary's strategy, or its distribution."""

import re
from collections import defaultdict
from typing import Any, NamedTuple, TypeAlias

from .instances import read_instance
from .values import Number, accepted, amount, index, items, quotient, record, require, show

MAX_MACHINES = 100
MAX_JOBS = 250
MAX_REPLIES = 5_000_000

_BUILT_IN = re.compile(r"bin-packing|[PQ]\d*\|\|(Cmax|Cmin|sum L\^2)")

# The jobs so far, and where they are. Equal states have the same future.
State: TypeAlias = tuple[tuple[Any, ...], tuple[Any, ...]]


class LowerBound(NamedTuple):
    """What a valid proof shows. `given` is the instance apart from its jobs, in words."""

    problem: str
    given: str
    ratio: str
    randomised: bool | None
    judged_by: str | None

    def to_json(self) -> dict[str, Any]:
        """Return what `verify --json` prints."""
        return accepted(self)

    def __str__(self) -> str:
        kind = "randomised" if self.randomised else "deterministic"
        reach = "a finite ratio" if self.ratio == "inf" else f"a ratio below {self.ratio}"
        judge = f", by {self.judged_by}" if self.judged_by else ""
        given = f" ({self.given})" if self.given else ""
        return (
            f"no {kind} online algorithm for {self.problem}{given} "
            f"has {reach} with no additive term{judge}"
        )


class _Loads:
    """A built-in problem. A state has the sorted sizes, and the sorted pairs (speed, load)."""

    def __init__(self, setting: dict[str, Any]) -> None:
        instance: Any = read_instance(setting | {"jobs": []})
        name = _BUILT_IN.fullmatch(instance.problem)
        require(name, "the checker knows no game for this problem")
        self.objective = name and name[1]
        self.capacity = None if self.objective else instance.capacity
        self.speeds = instance.speeds if self.objective else []
        self.start: State = (), tuple(sorted((speed, 0) for speed in self.speeds))

    def job(self, value: Any) -> Any:
        size = amount(value, "a job's size")
        require(0 < size <= (self.capacity or size), "a job has the size 0, or fits no bin")
        return size

    def replies(self, state: State, job: Any) -> list[State]:
        """Return a state for each different machine, or for a new bin and each with room."""
        jobs, machines, found = tuple(sorted((*state[0], job))), state[1], []
        for speed, load in sorted({*machines, (1, 0)} if self.capacity else {*machines}):
            after = [*machines, (speed, load + job)]
            if (speed, load) in machines:
                after.remove((speed, load))
            if not self.capacity or load + job <= self.capacity:
                found.append((jobs, tuple(sorted(after))))
        return found

    def cost(self, state: State) -> Number | None:
        times = [quotient(load, speed) for speed, load in state[1]]
        if self.capacity:
            return len(times) if max(times) <= self.capacity else None
        if self.objective == "sum L^2":
            return sum(time * time for time in times)
        return min(times) if self.objective == "Cmin" else max(times)

    def offline(self, jobs: tuple[Any, ...], groups: list[list[Any]]) -> State:
        """Read the sizes on each machine."""
        sizes = [list(map(self.job, group)) for group in groups]
        held = sorted(size for group in sizes for size in group)
        require(held == sorted(jobs), "an offline schedule does not hold exactly the jobs sent")
        return jobs, tuple(zip(self.speeds or [1] * len(sizes), map(sum, sizes), strict=True))


class _Groups:
    """A user's problem. A state has the jobs in order, and their numbers on each machine."""

    objective = None

    def __init__(self, setting: dict[str, Any], problem: Any) -> None:
        require(setting.get("problem") == problem.name, f"the game is not of {problem.name!r}")
        self.setting, self.game = setting, getattr(problem, "online", problem)
        require(hasattr(self.game, "ordered"), "the problem has no game")
        self.machines = self.game.machines(setting)
        self.start: State = (), ((),) * min(self.machines, MAX_MACHINES + 1)

    def job(self, value: Any) -> Any:
        require(type(value) is dict, "a job is not an object")
        return tuple(sorted((key, amount(entry, "a job's field")) for key, entry in value.items()))

    def replies(self, state: State, job: Any) -> list[State]:
        """Return a state for each machine and place in its order, or each bin and a new one."""
        jobs, groups = state
        return [
            ((*jobs, job), (*groups[:k], (*group[:at], len(jobs), *group[at:]), *groups[k + 1 :]))
            for k, group in enumerate(groups if self.machines else (*groups, ()))
            for at in range(0 if self.game.ordered else len(group), len(group) + 1)
        ]

    def cost(self, state: State) -> Number | None:
        cost: Number | None = self.game.cost(self.setting, list(map(dict, state[0])), state[1])
        require(cost is None or cost >= 0, "a cost is negative, so a ratio means nothing")
        return cost

    def offline(self, jobs: tuple[Any, ...], groups: list[list[Any]]) -> State:
        """Read the jobs' numbers on each machine. Bins stand in the order of their first jobs."""
        held = sorted(index(job, len(jobs), "a job") for group in groups for job in group)
        require(held == [*range(len(jobs))], "an offline solution does not hold exactly the jobs")
        return jobs, tuple(groups if self.machines else sorted(map(sorted, filter(None, groups))))


class _Game:
    """The rules, and the ratio that is to be forced. A cost of None is an infeasible answer."""

    def __init__(self, proof: dict[str, Any], problem: Any) -> None:
        setting = proof["game"]
        require(type(setting) is dict and "jobs" not in setting, "the game is not without jobs")
        self.board = _Loads(setting) if problem is None else _Groups(setting, problem)
        self.machines = len(self.board.start[1])
        require(self.machines <= MAX_MACHINES, f"there are over {MAX_MACHINES} machines")
        self.maximised = problem.maximise if problem else self.board.objective == "Cmin"
        self.ratio = None if proof["ratio"] == "inf" else amount(proof["ratio"], "the ratio")
        self.known = amount(proof.get("known_optimum", 0), "the known optimum")
        may_be_known = self.known and self.board.objective == "Cmax"
        require(may_be_known or "known_optimum" not in proof, "only a positive makespan is known")

    def reference(self, jobs: tuple[Any, ...], offline: Any) -> Number:
        """Return what the algorithm's cost on these jobs is compared with."""
        require(0 < len(jobs) <= MAX_JOBS, f"a play does not have 1 to {MAX_JOBS} jobs")
        listed = items(offline, "an offline schedule", self.machines or None)
        cost = self.board.cost(self.board.offline(jobs, [items(one, "a group") for one in listed]))
        require(cost is not None, "an offline schedule is infeasible")
        require(not self.known or (cost or 0) <= self.known, "a schedule exceeds the known optimum")
        return self.known or cost or 0

    def is_forced(self, cost: Number | None, reference: Number) -> bool:
        if cost is None:
            return True
        above, below = (reference, cost) if self.maximised else (cost, reference)
        if above == below == 0:
            above = below = 1
        return below == 0 if self.ratio is None else above >= self.ratio * below

    def check_strategy(self, entries: list[Any]) -> None:
        """Each entry is played at one state only, so the work is linear and no play is a circle."""
        states, waiting = {0: self.board.start}, [0]
        for number in waiting:
            where = f"position {number}"
            entry = record(entries[number], where, ["job", "replies"], ["offline"])
            require(len(states[number][0]) < MAX_JOBS, f"a play has over {MAX_JOBS} jobs")
            replies = self.board.replies(states[number], self.board.job(entry["job"]))
            following = items(entry["replies"], f"at {where}, `replies`", len(replies))
            require((None in following) == ("offline" in entry), f"{where} needs one end or none")
            reference = self.reference(replies[0][0], entry["offline"]) if None in following else 0
            for reply, successor in zip(replies, following, strict=True):
                if successor is None:
                    forced = self.is_forced(self.board.cost(reply), reference)
                    require(forced, f"at {where}, a reply stays below the ratio")
                elif index(successor, len(entries), f"at {where}, a reply") in states:
                    require(states[successor] == reply, f"different states meet at {successor}")
                else:
                    states[successor] = reply
                    waiting.append(successor)
        require(len(states) == len(entries), "a position is never reached")

    def check_distribution(self, entries: list[Any]) -> None:
        """Yao's principle: set the best deterministic mean cost against the offline one."""
        weights: dict[tuple[Any, ...], Number] = {}
        next_jobs: dict[tuple[Any, ...], set[Any]] = defaultdict(set)
        reference: Number = 0
        for entry in entries:
            record(entry, "a sequence", ["jobs", "weight", "offline"])
            jobs = tuple(map(self.board.job, items(entry["jobs"], "a sequence's jobs")))
            require(jobs not in weights, "a sequence is repeated")
            weights[jobs] = amount(entry["weight"], "a weight")
            reference += weights[jobs] * self.reference(jobs, entry["offline"])
            for count, job in enumerate(jobs):
                next_jobs[jobs[:count]].add(job)
        require(sum(weights.values()) == 1, "the weights do not add up to 1")
        choose = max if self.maximised else min
        known: dict[object, Number | None] = {}

        def best(jobs: tuple[Any, ...], state: State) -> Number | None:
            """Return the best weighted cost from here on."""
            if (jobs, state) not in known:
                require(len(known) < MAX_REPLIES, f"there are over {MAX_REPLIES} replies to try")
                cost = self.board.cost(state) if jobs in weights else 0
                parts = [cost and cost * weights[jobs]]
                for job in next_jobs[jobs]:
                    values = [best((*jobs, job), one) for one in self.board.replies(state, job)]
                    parts.append(choose([one for one in values if one is not None], default=None))
                known[jobs, state] = None if None in parts else sum(filter(None, parts))
            return known[jobs, state]

        mean = best((), self.board.start)
        reason = f"an algorithm has the mean {show(mean or 0)}, against {show(reference)} offline"
        require(self.is_forced(mean, reference), reason)


def verify_game(proof: dict[str, Any], problem: Any = None) -> LowerBound:
    """Return what the proof shows. A user's `problem` gives its `online` game, a `TableGame`."""
    randomised = "sequences" in proof
    body = "sequences" if randomised else "positions"
    record(proof, "the proof", ["format", "kind", "game", "ratio", body], ["known_optimum"])
    require(type(proof["format"]) is int and proof["format"] == 1, "the format is not 1")
    require(proof["kind"] == "game", "the kind is not 'game'")
    game = _Game(proof, problem)
    require(items(proof[body], f"the {body}"), f"there are no {body}")
    (game.check_distribution if randomised else game.check_strategy)(proof[body])
    given = proof["game"] | ({"known optimum": show(game.known)} if game.known else {})
    name = given.pop("problem")
    words = ", ".join(f"{key} {value}" for key, value in given.items()).replace("'", "")
    ratio = "inf" if game.ratio is None else show(game.ratio)
    return LowerBound(name, words, ratio, randomised or None, problem and "your own cost function")
