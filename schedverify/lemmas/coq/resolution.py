"""The search for a certificate that one claim follows from some clauses, by conflict learning."""

from collections.abc import Iterable, Sequence

from schedverify.lemmas.coq.arithmetic import Arithmetic
from schedverify.lemmas.coq.clauses import Clause, law_of, resolved, spelt_out, tangent
from schedverify.lemmas.coq.terms import TRUE, Argument


class _UndecidedError(Exception):
    """One of the literals in `args` must be made true before arithmetic is asked."""


class Search:
    """Looks for a way to make the clauses true and the claim false, until none is left."""

    def __init__(self, arithmetic: Arithmetic, clauses: Iterable[Clause], claim: int) -> None:
        self.arithmetic, self.table, self.claim = arithmetic, arithmetic.table, claim
        self.reasons: dict[int, Clause | None] = {}  # The true literals, in their order.
        self.levels: dict[int, int] = {}
        self.level = 0
        self.occurrences: dict[int, list[Clause]] = {}
        self.to_check: list[Clause] = []
        self.roots: list[Sequence[int]] = []
        self.lawful: set[int] = set()
        self.activity: dict[int, int] = {}
        self.conflicts = 0
        if claim != -TRUE:
            self._require([-claim])
            self._assign(-claim, None)
        for clause in clauses:
            self._learn(clause, root=True)

    def run(self) -> Clause:
        """Return the clause of the claim alone. If there is no certificate, raise `LimitError`."""
        while True:
            self.arithmetic.seconds_left()
            if conflict := self._propagate():
                if proof := self._analyse(conflict):
                    return proof
                continue
            try:
                relevant = _Relevant(self)
            except _UndecidedError as undecided:
                if not self.to_check:
                    self.level += 1
                    self._assign(max(undecided.args, key=self._promise), None)
                continue
            if not self.to_check:
                clauses, required = self.arithmetic.objections(list(relevant.seen), self.reasons)
                for clause in clauses:
                    self._learn(clause)
                for literals in required:
                    self._require(literals)

    def _promise(self, literal: int) -> tuple[bool, int]:
        return self.arithmetic.held_last(literal), self.activity.get(abs(literal), 0)

    def _require(self, literals: Sequence[int]) -> None:
        self.roots.append(literals)
        for literal in literals:
            self._meet(literal)

    def _meet(self, literal: int) -> None:
        if literal not in self.occurrences:
            self.occurrences[literal], self.occurrences[-literal] = [], []
            if self.table[literal].op in ("and", "or"):
                for clause in spelt_out(self.table, literal):
                    self._learn(clause)

    def _learn(self, clause: Clause, root: bool = False) -> None:
        if TRUE in clause.literals:
            return
        for literal in clause.literals:
            self._meet(literal)
            self.occurrences[literal].append(clause)
        self.to_check.append(clause)
        if root:
            self.roots.append(clause.literals)

    def obey_law(self, atom: int) -> None:
        if atom not in self.lawful:
            if (op := self.table[atom].op) in ("exp", "ln"):
                for other in (None, *(x for x in self.lawful if self.table[x].op == op)):
                    self._learn(tangent(self.table, atom, other), root=True)
            self.lawful.add(atom)
            if law := law_of(self.table, atom):
                self._learn(law, root=True)

    def one_of(self, literals: Sequence[int]) -> int:
        """Return the literal that was made true first."""
        if true := [literal for literal in literals if literal in self.reasons]:
            return min(true, key=self.levels.__getitem__)
        for literal in literals:
            self._meet(literal)
        raise _UndecidedError(*(literal for literal in literals if -literal not in self.reasons))

    def _assign(self, literal: int, reason: Clause | None) -> None:
        self.reasons[literal], self.levels[literal] = reason, self.level
        self.to_check += self.occurrences[-literal]

    def _propagate(self) -> Clause | None:
        for place, clause in enumerate(self.to_check):  # The list grows on the way.
            left = {literal for literal in clause.literals if -literal not in self.reasons}
            if not left:
                del self.to_check[:place]
                return clause
            if len(left) == 1 and (literal := left.pop()) not in self.reasons:
                self._assign(literal, clause)
        self.to_check.clear()
        return None

    def _analyse(self, conflict: Clause) -> Clause | None:
        """Learn a clause from a conflict and go back, or return the proof of the claim."""
        false, hints = set(conflict.literals), [conflict]
        top = max((self.levels[-literal] for literal in false), default=0)
        for literal, reason in reversed(self.reasons.items()):
            if -literal in false and reason:
                if top and sum(self.levels[-x] == top for x in false) == 1:
                    break
                if self.levels[literal] == top:
                    false = (false | set(reason.literals)) - {literal, -literal}
                    hints.append(reason)
        if not top:
            return resolved([self.claim], hints[::-1])
        self.conflicts += 1
        for hint in hints:
            self.activity |= dict.fromkeys(map(abs, hint.literals), self.conflicts)
        self.level = max((self.levels[-x] for x in false if self.levels[-x] < top), default=0)
        self.reasons = {x: why for x, why in self.reasons.items() if self.levels[x] <= self.level}
        if len(hints) > 1:
            self._learn(resolved(sorted(false), hints[::-1]))
        return None


class _Relevant:
    """The true literals and the atoms that it takes to make a search's roots true."""

    def __init__(self, search: Search) -> None:
        self.search, self.table = search, search.table
        self.seen: dict[int, None] = {}
        self._first_of_shape: dict[str, int] = {}
        self._conditions: list[int] = []
        for root in search.roots:
            self._visit(search.one_of(root))
        for condition in self._conditions:
            self._visit(search.one_of([condition, -condition]))

    def _visit(self, literal: int) -> None:
        if literal in self.seen:
            return
        self.seen[literal] = None
        item = self.table[literal]
        if item.op in ("and", "or"):
            parts = [part if literal > 0 else -part for part in self.table.parts(literal)]
            every = (item.op == "and") == (literal > 0)
            for choices in [[part] for part in parts] if every else [parts]:
                self._visit(self.search.one_of(choices))
        elif not item.shape:
            self._look_into(item.args)
        else:
            self.search.obey_law(abs(literal))
            first = self._first_of_shape.setdefault(item.shape, literal)
            if first != literal:
                pairs = zip(item.args, self.table[first].args, strict=True)
                self._look_into([arg for pair in pairs if pair[0] != pair[1] for arg in pair])

    def _look_into(self, args: Iterable[Argument]) -> None:
        for arg in args:
            if not isinstance(arg, int):
                for atom in sorted(arg.atoms):
                    self._visit(atom)
            elif abs(arg) != TRUE:
                self._conditions.append(arg)
