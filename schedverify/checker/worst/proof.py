"""A proof of a worst ratio: a decision tree a case, and lemmas that rule out its leaves' faults."""

from collections.abc import Iterator
from itertools import zip_longest
from typing import Any, NamedTuple

from ..values import (
    Number,
    accepted,
    distinct_indices,
    index,
    items,
    number,
    record,
    require,
    show,
    whole,
)
from .cases import MAX_TASKS, Case, Scope, cases, read_scope
from .faults import Entry, Fault, Timetable, faults
from .forms import ONE, Form, Row, add, minus, scale, trimmed
from .rivals import Groups, Rival

KIND = "worst-ratio"
MAX_PATHS = 20_000_000

_REQUIRED = ["format", "kind", "problem", "tasks", "ratio", "cases"]
_OPTIONAL = ["family", "machines", "fixed", "min_tasks", "sorted", "skips", "plus", "algorithm"]
_MAY_FORBID_ALL = ("deadline", "slots", "contiguous")


class WorstRatio(NamedTuple):
    """What a valid proof shows of its own decision tree. Its `algorithm` proves nothing."""

    problem: str
    family: str | None
    machines: int | None
    min_tasks: int
    tasks: int
    covers: str
    ratio: Number
    plus: Number | None
    sorted: bool | None
    fixed: str | None
    skips: bool | None
    maximised: bool | None

    def to_json(self) -> dict[str, Any]:
        """Return what `verify --json` prints."""
        return accepted(self)

    def __str__(self) -> str:
        limits = [
            f"{self.min_tasks} to {self.tasks} jobs",
            self.machines and f"{self.machines} machine{'s' * (self.machines > 1)}",
            self.covers,
            self.fixed,
            self.sorted and "listed longest first",
        ]
        problem = f"{self.problem} ({self.family})" if self.family else self.problem
        instances = f"{problem} ({', '.join(text for text in limits if text)})"
        if any(word in self.problem for word in _MAY_FORBID_ALL):
            instances += " that has a feasible schedule"
        above, below = ("optimum", "value") if self.maximised else ("cost", "optimum")
        plus = f" plus {show(self.plus)}" if self.plus else ""
        skips = ", except those that the tree skips," if self.skips else ""
        signed = "; the factor is 1 where the optimum is negative" * self.problem.endswith("Lmax")
        return (
            f"on every instance of {instances}{skips} the tree's schedule is feasible, and the "
            f"{above} is at most {show(self.ratio)} times the {below}{plus}{signed}"
        )


def verify_proof(document: Any) -> WorstRatio:
    """Return what a proof shows, or raise `InvalidCertificateError`."""
    fields = record(document, "the proof", _REQUIRED, _OPTIONAL)
    require(type(fields["format"]) is int and fields["format"] == 1, "the format is not 1")
    require(fields["kind"] == KIND, f"the kind is not {KIND!r}")
    scope, tasks = read_scope(fields), whole(fields["tasks"], "tasks", MAX_TASKS)
    statement = WorstRatio(
        fields["problem"],
        fields.get("family"),
        None if scope.objective == "bins" else scope.machines,
        whole(fields.get("min_tasks", 1), "min_tasks", tasks),
        tasks,
        scope.in_words(tasks),
        number(fields["ratio"], "the ratio"),
        number(fields.get("plus", 0), "plus") or None,
        _flag(fields, "sorted") or None,
        ", ".join(f"{key} = {show(value)}" for key, value in scope.fixed.items()) or None,
        _flag(fields, "skips") or None,
        scope.objective == "Cmin" or None,
    )
    require(statement.ratio >= 1, "the ratio is below 1")
    require(scope.has_one_time or not statement.sorted, "these jobs have no one length to sort by")
    scope.require_size(tasks)
    listed = items(fields["cases"], "cases")
    paths = sum(_paths(record(part, "a case", ["lemmas", "nodes"])["nodes"]) for part in listed)
    require(paths <= MAX_PATHS, f"the trees have over {MAX_PATHS} paths")
    try:
        for case, part in parts(scope, statement, fields["cases"]):
            _check_case(case, part, statement)
    except RecursionError:
        require(False, "a tree is too deep")
    return statement


def parts(scope: Scope, statement: WorstRatio, value: Any) -> Iterator[tuple[Case, dict[str, Any]]]:
    """Yield each case of each size, with its part of the proof."""
    sizes = range(statement.min_tasks, statement.tasks + 1)
    every = (case for tasks in sizes for case in cases(scope, tasks, statement.tasks))
    for case, part in zip_longest(every, items(value, "cases")):
        require(case is not None and part is not None, "the number of cases is wrong")
        yield case, record(part, "a case", ["lemmas", "nodes"])


def leaves(
    case: Case, nodes: Any, is_sorted: bool
) -> Iterator[tuple[int, frozenset[Row], tuple[int, ...]]]:
    """Yield each leaf's number, what holds on the way there, and the job that each one there is.

    The root is the last node, and a node's children stand before it.
    """
    require(items(nodes, "nodes"), "a case has no tree")
    root = frozenset(case.falling if is_sorted else ())
    stack = [(len(nodes) - 1, root, tuple(range(len(case.jobs))))]
    while stack:
        place, known, names = stack.pop()
        node = nodes[place]
        require(type(node) is dict, "a node is not an object")
        if "if" in node:
            record(node, "a comparison", ["if", "then", "else"])
            row = Row(read_form(node["if"], case.variables), True)
            stack.append((index(node["else"], place, "a child"), known | {row.negated()}, names))
            stack.append(
                (index(node["then"], place, "a child"), known | {row, Row(row.form)}, names)
            )
        elif "renumber" in node:
            record(node, "a renumbering", ["renumber", "then"])
            order = distinct_indices(
                items(node["renumber"], "an order", len(names)), len(names), "a job"
            )
            require(case.symmetric, "these jobs cannot be renumbered")
            known = frozenset(Row(case.renumbered(form, order), strict) for form, strict in known)
            names = tuple(names[job] for job in order)
            stack.append((index(node["then"], place, "a child"), known, names))
        else:
            yield place, known, names


def read_form(value: Any, variables: int) -> Form:
    """Read a form in so many of the first variables. The rival's value is not among them."""
    form = trimmed(number(entry, "a coefficient") for entry in items(value, "a form"))
    require(len(form) <= variables and not any(form[1:2]), "a form has a foreign variable")
    return form


def read_timetable(case: Case, value: Any) -> Timetable | None:
    """Read a leaf's schedule."""

    def entry(written: Any) -> Entry:
        job, *times = written if type(written) is list and len(written) in (2, 3) else [written]
        start, end, *_ = *(read_form(time, case.variables) for time in times), None, None
        return index(job, len(case.jobs), "a job"), start, end

    if value is None:
        return None
    return tuple(tuple(map(entry, items(row, "a machine"))) for row in items(value, "a schedule"))


def _paths(nodes: Any) -> int:
    """Count a tree's paths, up to just past the limit. Shared nodes can make them very many."""
    below: list[int] = []
    for node in items(nodes, "nodes"):
        children = [node[key] for key in ("then", "else") if type(node) is dict and key in node]
        total = sum(below[index(child, len(below), "a child")] for child in children)
        below.append(min(total or 1, MAX_PATHS + 1))
    return below[-1] if below else 0


def _flag(fields: dict[str, Any], key: str) -> bool:
    require(type(fields.get(key, False)) is bool, f"{key} is neither true nor false")
    return bool(fields.get(key))


def _check_case(case: Case, part: dict[str, Any], statement: WorstRatio) -> None:
    rivals = [Rival(case, False), Rival(case, case.scope.has_one_time)]
    lemmas = [_proved(rivals, lemma, statement) for lemma in items(part["lemmas"], "lemmas")]
    needs: dict[int, list[list[set[Row]]]] = {}
    for place, known, _ in leaves(case, part["nodes"], bool(statement.sorted)):
        if place not in needs:
            needs[place] = _needed(case, part["nodes"][place], lemmas, statement)
        is_closed = all(any(rows <= known for rows in ways) for ways in needs[place])
        require(is_closed, "no lemma rules out a fault of a leaf")


def _needed(
    case: Case, leaf: dict[str, Any], lemmas: list[Fault], statement: WorstRatio
) -> list[list[set[Row]]]:
    """For each fault of a leaf, return what each cited lemma needs in order to rule it out."""
    if leaf.get("skip") is True and len(leaf) == 1:
        require(statement.skips, "the tree skips instances, and the proof does not say so")
        return []
    record(leaf, "a leaf", ["schedule", "by"])
    cited = [lemmas[index(place, len(lemmas), "a lemma")] for place in items(leaf["by"], "by")]
    return [
        [
            {*lemma.rows} - {*rows, *(Row(r.form) for r in rows)}
            for lemma in cited
            if lemma.cost == cost
        ]
        for rows, cost in faults(case, read_timetable(case, leaf["schedule"]))
    ]


def _proved(rivals: list[Rival], value: Any, statement: WorstRatio) -> Fault:
    """Return the fault that a lemma shows to be impossible."""
    lemma = record(value, "a lemma", ["given", "proof"], ["cost", "sorted"])
    rival = rivals[_flag(lemma, "sorted")]
    case, given, cost, excess = rival.case, [], None, Row(())
    for entry in items(lemma["given"], "given"):
        form, relation = items(entry, "a hypothesis", 2)
        require(relation in (">", ">="), "a hypothesis has neither > nor >=")
        given.append(Row(read_form(form, case.variables), relation == ">"))
    if "cost" in lemma:
        cost = read_form(lemma["cost"], case.variables)
        above, below = rival.sides(cost)
        allowed = add(scale(below, statement.ratio), scale(ONE, statement.plus or 0))
        excess = Row(minus(above, allowed), True)
    _close(rival, rival.start, [*given, excess, *rival.rows], lemma["proof"])
    return Fault((*given, *(case.falling if rival.is_sorted else ())), cost)


def _close(rival: Rival, groups: Groups, rows: list[Row], proof: Any) -> None:
    """Refuse unless no point satisfies the rows, whichever options the rival takes."""
    require(items(proof, "a branch"), "a branch is empty")
    if type(proof[0]) is list:
        choice = tuple(proof[0])
        is_plain = all(type(part) in (str, int) for part in choice)
        require(is_plain and rival.is_open(groups, choice), "a choice is not open")
        options = rival.options(groups, choice)
        proofs = items(proof[1:], "a choice's options", len(options))
        for (after, more), inner in zip(options, proofs, strict=True):
            _close(rival, after, rows + more, inner)
        return
    require(len(proof) % 2 == 0, "a row lacks its multiplier")
    total: list[Number] = [0] * rival.variables
    strict = False
    for place, weight in zip(proof[::2], proof[1::2], strict=True):
        form, is_strict = rows[index(place, len(rows), "a row")]
        require(type(weight) is int and weight > 0, "a multiplier is not a positive whole number")
        strict |= is_strict
        for k, coefficient in enumerate(form):
            if coefficient:
                total[k] += weight * coefficient
    require(strict and max(total) <= 0, "the rows of a branch do not add up to a contradiction")
