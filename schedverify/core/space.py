"""A bounded set of instances, for searches to range over."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Self, cast

from schedverify.core.built_in import split_online
from schedverify.core.catalogue import find_problem
from schedverify.core.family import Enumeration, Family
from schedverify.core.instance import SHORT_NAMES, counted
from schedverify.core.layout import Extent, Layout, Sketch
from schedverify.core.problem import Problem
from schedverify.core.validation import suggestion
from schedverify.errors import InputError
from schedverify.exact.numbers import brief, read_number

# The numbers of machines at which a claim is tried, if it names none.
SEVERAL_MACHINES = (2, 3, 4, 5)


@dataclass(frozen=True)
class Space(Extent):
    """Instances of one `family` of a `problem`. `Space.of` makes one, with the defaults.

    They have exactly `machines` machines, and at most `tasks` jobs or edges.
    Times, weights and releases are whole and at most `max_time`. Graphs ignore `machines`.
    With `releases` false, every release is 0. `min_tasks`, `where` and `fixed` are hypotheses;
    `functions.statements.admits` says whether an instance meets them. `defaults` holds the sizes
    that were left open, with the values that stand in for them. With `online`, which `online` in
    the problem's name sets, each algorithm on the space is held to be online.
    """

    where: Callable[..., object] | str | None = field(default=None, kw_only=True)
    defaults: tuple[tuple[str, int], ...] = field(default=(), kw_only=True, repr=False)
    online: bool = field(default=False, kw_only=True)

    def __post_init__(self) -> None:
        name, is_online = split_online(self.problem)
        problem = find_problem(name)
        object.__setattr__(self, "online", self.online or is_online)
        object.__setattr__(self, "problem", problem.name)
        if self.family not in problem.families:
            hint = suggestion(self.family, problem.families)
            raise InputError(f"{self.problem} has no family {brief(self.family)}; {hint}")
        for name in ("machines", "tasks", "max_time", "min_tasks"):
            value = getattr(self, name)
            if type(value) is not int or value < 1:
                raise InputError(f"{name}: expected a whole number from 1 up, found {brief(value)}")
        if (fixed := self.kind.machines) not in (None, self.machines):
            raise InputError(f"machines: {self.problem} fixes it at {fixed}, found {self.machines}")
        if self.min_tasks > self.tasks:
            raise InputError(f"at least {self.min_tasks} tasks are more than at most {self.tasks}")
        if not (self.where is None or callable(self.where) or isinstance(self.where, str)):
            raise InputError(f"where: expected a function, found {brief(self.where)}")
        # `dataclasses.replace` may have given a size that was open.
        still = tuple(pair for pair in self.defaults if getattr(self, pair[0]) == pair[1])
        object.__setattr__(self, "defaults", still)
        if self.fixed:
            object.__setattr__(self, "fixed", self._read_fixed())

    def _read_fixed(self) -> tuple[tuple[str, int], ...]:
        given, free = dict(self.fixed), replace(self, fixed=())
        layout = free.layout()
        lowest = [tuple(one.low for one in part) for part in (layout.columns, layout.shared)]
        held = layout.build(Sketch((lowest[0],), lowest[1])).fields()
        known = sorted({one.name for one in (*layout.columns, *layout.shared)} & set(held))
        fixed = {}
        for name, value in given.items():
            short = name if name in known else SHORT_NAMES.get(name, name)
            if short not in known:
                hint = suggestion(name, known) if known else "it has none"
                raise InputError(
                    f"{free.problem} ({free.family}) has no field {brief(name)} to fix; {hint}"
                )
            number = read_number(value, f"the fixed {name}")
            if not isinstance(number, int):
                raise InputError(f"the fixed {name}: expected a whole number, found {number}")
            fixed[short] = number
        return tuple(sorted(fixed.items()))

    @classmethod
    def of(
        cls,
        problem: str | Problem,
        family: str | None = None,
        *,
        machines: int | None = None,
        tasks: int | None = None,
        max_time: int | None = None,
        releases: bool = True,
        min_tasks: int | None = None,
        where: Callable[..., object] | str | None = None,
        fixed: Mapping[str, object] | None = None,
    ) -> Self:
        """Return a space, with the default for whatever is None.

        Args:
            problem: A problem's name, its three-field notation, or a `Problem`.
            family: One of the problem's families; `schedverify list problems` shows them.
            machines: The exact number of machines. Without it, a claim is tried on several.
            tasks: The most jobs, edges or items.
            max_time: The largest time, weight or release.
            releases: False makes every release 0.
            min_tasks: The fewest jobs, edges or items.
            where: A hypothesis: a function, or `"file.py:function"`, that takes the instance or
                its fields as an algorithm does, and says whether the claim speaks of it.
            fixed: Fields that have one value for every job, such as `{"w": 1}`.
        """
        problem, online = split_online(problem)
        declared = find_problem(problem)
        family = family or next(iter(declared.families))
        kind = declared.families.get(family) or cls(declared.name, family).kind
        given = {"machines": machines, "tasks": tasks, "max_time": max_time}
        if kind.machines or not kind.has_machines:
            del given["machines"]
        machines = (kind.machines or cls.machines) if machines is None else machines
        crowd = machines if kind.crowded and kind.has_machines else 0
        usual = kind.default_tasks(machines) if kind.default_tasks else cls.tasks
        min_tasks = 1 if min_tasks is None else min_tasks
        tasks = max(usual, 2 * crowd + 1, min_tasks) if tasks is None else tasks
        crowd = tasks if kind.crowded and not kind.has_machines else crowd
        max_time = max(kind.max_time, 3 * crowd) if max_time is None else max_time
        pinned = cast("tuple[tuple[str, int], ...]", tuple(dict(fixed or {}).items()))
        sizes = {"machines": machines, "tasks": tasks, "max_time": max_time}
        defaults = tuple((name, sizes[name]) for name in given if given[name] is None)
        space = cls(declared.name, family, machines, tasks, max_time, releases, online=online)
        return replace(space, min_tasks=min_tasks, where=where, fixed=pinned, defaults=defaults)

    def leaves_open(self, size: str) -> bool:
        """Whether "machines", "tasks" or "max_time" could have been given, and was not."""
        return size in dict(self.defaults)

    def resized(self, **sizes: int) -> Self:
        """Return the space with these sizes given. Those still open get defaults that suit them."""
        names = ("machines", "tasks", "max_time")
        kept = {name: getattr(self, name) for name in names if not self.leaves_open(name)}
        resized = self.of(
            self.problem,
            self.family,
            releases=self.releases,
            min_tasks=self.min_tasks,
            where=self.where,
            fixed=dict(self.fixed),
            **(kept | sizes),
        )
        return replace(resized, online=self.online)

    def spaces_to_cover(self, machines: Iterable[int] = SEVERAL_MACHINES) -> list[Self]:
        """Return the spaces that a claim about this one must be tried on.

        That is one for each of these numbers of `machines` if the number was left open, and
        otherwise this space alone.
        """
        if not self.leaves_open("machines"):
            return [self]
        return [self.resized(machines=count) for count in machines]

    @property
    def definition(self) -> Problem:
        """The problem itself."""
        return find_problem(self.problem)

    @property
    def kind(self) -> Family:
        """The family itself."""
        return self.definition.families[self.family]

    def layout(self, zeros: bool = False) -> Layout:
        """Return what tables of integers mean here. With `zeros`, times and weights may be 0."""
        return self.kind.layout(self, zeros)

    def enumeration(self) -> Enumeration:
        """Return the list of the space's instances."""
        return self.kind.enumeration(self)

    def size_in_words(self) -> str:
        """Return words such as "at most 7 jobs on 3 machines", with the hypotheses."""
        machines = f" on {counted(self.machines, 'machine')}" if self.kind.has_machines else ""
        count = (
            f"at most {self.tasks}" if self.min_tasks == 1 else f"{self.min_tasks} to {self.tasks}"
        )
        tasks = self.kind.tasks_are.removesuffix("s" * (self.tasks == 1))
        words = [f"{count} {tasks}{machines}"]
        words += [f"{name} = {value}" for name, value in self.fixed]
        name = getattr(self.where, "__name__", self.where)
        return ", ".join(words + [f"where {name} holds"] * bool(name))

    def __str__(self) -> str:
        numbers = f", whole numbers up to {self.max_time}" if self.kind.has_numbers else ""
        releases = "" if self.releases else ", no releases"
        return f"{self.problem} ({self.family}), {self.size_in_words()}{numbers}{releases}"
