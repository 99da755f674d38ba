"""Reading the `[proof]` of a lemma file: named steps, each with the facts that it cites."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass

from schedverify.errors import InputError
from schedverify.exact.numbers import brief
from schedverify.formulas.language.expansion import expand
from schedverify.formulas.language.tree import ENTRIES, Node, number
from schedverify.lemmas.files.fields import (
    new_name,
    read_form,
    read_head,
    read_list,
    read_string,
    read_table,
)
from schedverify.lemmas.files.lemma import Citation, Lemma, ProofStep, Usage, Variable, spelling

_KEYS = ("for", "given", "have", "by", "induction", "choose", "use", "with")
_RANGED = re.compile(r"(\S+)\s+in\s(.+?)\.\.(.+)", re.DOTALL)


@dataclass
class ProofReader:
    """`facts` gives each name that may be cited, with the variables that it takes.

    `indices` gives the names that each assumption has for the indices of its `all`s.
    """

    where: str
    names: dict[str, Node]
    lets: Mapping[str, Node]
    facts: dict[str, tuple[Variable, ...]]
    indices: Mapping[str, list[str]]
    load: Callable[[str, str], Lemma]

    def read(self, source: object, goal: Node) -> tuple[ProofStep, ...]:
        if not isinstance(source, Mapping):
            raise InputError(f"{self.where}: proof: write each step as a table, [proof.NAME]")
        steps = []
        for name, entry in source.items():
            where = f"{self.where}: proof.{name}"
            if "show" in self.facts:
                raise InputError(f"{where}: the step 'show' must be the last")
            new_name(name, self.facts, f"{self.where}: proof")
            keys = ("by", "use", "with") if name == "show" else _KEYS
            step = self._step(name, read_table(entry, where, keys), where)
            steps.append(step._replace(claim=goal) if name == "show" else step)
        return tuple(steps)

    def _step(self, name: str, entry: Mapping[str, object], where: str) -> ProofStep:
        if name != "show" and "have" not in entry and ("use" not in entry or "choose" in entry):
            raise InputError(f"{where}: the key 'have' is missing")
        if "with" in entry and "use" not in entry:
            raise InputError(f"{where}: 'with' needs 'use'")
        scope = dict(self.names)
        variables = tuple(
            self._variable(text, scope, f"{where}.for") for text in _texts(entry, "for", where)
        )
        step = ProofStep(name, variables)
        if "given" in entry:
            step = step._replace(given=self._tree(entry["given"], scope, f"{where}.given", True))
        if "induction" in entry:
            counters = [
                v for v in variables if v.node == Node("integer", name=str(entry["induction"]))
            ]
            if not counters:
                raise InputError(f"{where}.induction: name an integer that 'for' introduces")
            step = step._replace(induction=counters[0])
            self.facts[name] = variables
        if "by" in entry:
            texts = _texts(entry, "by", where)
            step = step._replace(
                by=tuple(c for x in texts for c in self._cited(x, scope, f"{where}.by"))
            )
        if "use" in entry:
            step = step._replace(use=self._usage(entry, scope, where))
        if "choose" in entry:
            choice = self._variable(entry["choose"], scope, f"{where}.choose")
            if not choice.ends:
                raise InputError(f"{where}.choose: write NAME in FIRST..LAST")
            step = step._replace(choice=choice)
            op = "integer_entry" if variables else "integer"
            self.names[choice.node.name] = choice.node._replace(op=op)
        if "have" in entry:
            claim = self._tree(entry["have"], scope, f"{where}.have", True)
            step = step._replace(claim=claim, text=str(entry["have"]))
        self.facts[name] = variables
        return step

    def _tree(self, value: object, scope: Mapping[str, Node], where: str, statement: bool) -> Node:
        return expand(read_form(value, where), scope, self.lets, where, statement)

    def _variable(self, value: object, scope: dict[str, Node], where: str) -> Variable:
        """Read `j in 1..n`, `real x` or `integer k`, and add the name to the scope."""
        text = read_string(value, where).strip()
        ends = None
        if match := _RANGED.fullmatch(text):
            kind, name = "integer", match[1]
            first, last = (self._tree(end, scope, where, False) for end in match.groups()[1:])
            ends = first, last
        else:
            kind, _, name = text.partition(" ")
            if kind not in ("real", "integer"):
                raise InputError(
                    f"{where}: write 'j in 1..n', 'real x' or 'integer k', not {brief(text)}"
                )
        name = new_name(name.strip(), {**scope, **self.lets}, where)
        scope[name] = Node(kind, name=name)
        return Variable(scope[name], ends)

    def _cited(self, value: object, scope: Mapping[str, Node], where: str) -> list[Citation]:
        form, rest = read_form(value, where), None
        if form.op == "factors":
            form, rest = form.args[0], form._replace(args=(number(1), *form.args[1:]))
        if form.op not in ("name", "entry"):
            raise InputError(f"{where}: write NAME, NAME[j] or NAME[j] * x, not {brief(value)}")
        if form.name not in self.facts:
            raise InputError(f"{where}: {brief(form.name)} is no assumption or earlier step")
        arguments = tuple(expand(arg, scope, self.lets, where, False) for arg in form.args)
        left = self.facts[form.name][len(arguments) :]
        for variable in left:
            name = variable.node.name
            namesake = scope.get(name) == variable.node
            if not namesake and (not variable.ends or (rest and name in scope)):
                raise InputError(f"{where}: say what stands for {name}, as in {form.name}[...]")
        if not rest:
            return [Citation(form.name, arguments)]
        # The factor may mention the fact's own indices. Those that the step lacks stay open.
        indices = self.indices.get(form.name, [])[len(arguments) :]
        own = [v.node for v in left] or [Node("integer", name=name) for name in indices]
        unknown = {v.name: v for v in own if v.name not in scope}
        factor = expand(rest, {**scope, **unknown}, self.lets, where, False)
        while indices and own and own[-1] not in factor.walk():
            own.pop()
        left_open = tuple(v for v in own if v.name in unknown)
        plain = [Citation(form.name, arguments)] if own and (indices or left_open) else []
        return [*plain, Citation(form.name, (*arguments, *own), factor, left_open)]

    def _usage(self, entry: Mapping[str, object], scope: Mapping[str, Node], where: str) -> Usage:
        lemma = self.load(read_string(entry["use"], f"{where}.use"), f"{where}.use")
        where = f"{where}.with"
        parts = lemma.statement.walk()
        needed = {n.name: n for n in parts if n.op in ENTRIES or n in lemma.variables}
        given = {}
        for key, value in read_table(entry.get("with", {}), where).items():
            name, indices = read_head(key, where)
            if name not in needed or name in given or len(indices) != len(needed[name].args):
                spellings = ", ".join(spelling(node) for node in needed.values())
                raise InputError(f"{where}: {lemma.id} has no {brief(key)}; it has {spellings}")
            given[name] = (
                [new_name(x.name, self.lets, where) for x in indices],
                read_form(value, where),
            )
        values, sequences = [], []
        for name, old in needed.items():
            if name not in given and name not in scope and name not in self.lets:
                raise InputError(f"{where}: say what stands for {spelling(old)} of {lemma.id}")
            own = [f"i'{k}" for k in range(len(old.args))]
            same = Node(
                "entry" if own else "name", tuple(Node("name", name=x) for x in own), name=name
            )
            labels, form = given.get(name, (own, same))
            indices = tuple(Node("integer", name=x) for x in own)
            inner = {**scope, **dict(zip(labels, indices, strict=True))}
            new = expand(form, inner, self.lets, f"{where}.{name}", False)
            if old.is_whole and not new.is_whole:
                raise InputError(f"{where}: {name} of {lemma.id} takes integers only")
            if new == old._replace(args=indices):
                continue
            if indices:
                sequences.append((name, indices, new))
            else:
                values.append((old, new))
        return Usage(lemma, tuple(values), tuple(sequences))


def _texts(entry: Mapping[str, object], key: str, where: str) -> list[object]:
    value = entry.get(key, [])
    return [value] if isinstance(value, str) else read_list(value, f"{where}.{key}")
