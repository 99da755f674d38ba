"""A lemma, with its assumptions and the steps of its proof."""

import functools
from dataclasses import dataclass
from typing import NamedTuple

from schedverify.formulas.language.latex import Latex, Written, typeset
from schedverify.formulas.language.substitution import is_index
from schedverify.formulas.language.tree import ENTRIES, RANGES, Node

KINDS = ("definition", "constraint", "algorithm", "lemma")
BEYOND_SCALARS = {*ENTRIES, "all", "any", "product"}  # the ops that only the rules can read
DECLARATIONS = {
    "reals": "real",
    "integers": "integer",
    "real_sequences": "real_entry",
    "integer_sequences": "integer_entry",
}
# The arguments from these places on are sizes.
_SIZES = dict.fromkeys(RANGES, 2) | {"pow": 1, "factorial": 0, "binomial": 0}


class Step(NamedTuple):
    """One step of a derivation: a statement, and perhaps the certificate for it."""

    statement: Node
    certificate: Node | None


class Assumption(NamedTuple):
    """One part of a lemma's premise. `kind` is one of `KINDS`, or empty if the file gives none."""

    name: str
    kind: str
    statement: Node
    text: str


class Variable(NamedTuple):
    """A variable of one step. With `ends` it is an integer between them."""

    node: Node
    ends: tuple[Node, Node] | None = None


class Citation(NamedTuple):
    """`name[arguments] * factor`: a fact, perhaps at given values, and perhaps multiplied.

    The `open` arguments are indices of the fact itself, at all of which it is cited.
    """

    name: str
    arguments: tuple[Node, ...] = ()
    factor: Node | None = None
    open: tuple[Node, ...] = ()


class Usage(NamedTuple):
    """Another lemma, with what stands for its variables, and for its sequences at their indices."""

    lemma: "Lemma"
    values: tuple[tuple[Node, Node], ...]
    sequences: tuple[tuple[str, tuple[Node, ...], Node], ...]


class ProofStep(NamedTuple):
    """For all values of `variables` that meet `given`, the claim holds. `text` is as it is written.

    With a `choice`, it holds for some value of that variable, which keeps its name afterwards.
    `by` is None where the step cites all that stands before it.
    """

    name: str
    variables: tuple[Variable, ...] = ()
    given: Node = Node("and")
    claim: Node = Node("and")
    by: tuple[Citation, ...] | None = None
    induction: Variable | None = None
    choice: Variable | None = None
    use: Usage | None = None
    text: str = ""


@dataclass(frozen=True)
class Lemma:
    """For all values of `variables` and `sequences` that satisfy `premise`, `goal` holds.

    A sequence is given as an entry without indices, and has a value at every integer. `example`
    has the author's values for some variables and entries, at which to look for a point first.
    `clash` says which name in the statement can be read in two ways, if any can.
    """

    id: str
    says: str
    variables: tuple[Node, ...]
    premise: Node
    goal: Node
    derivation: tuple[Step, ...] = ()
    written: Written = Written()  # noqa: RUF009
    tightened: "Lemma | None" = None
    sequences: tuple[Node, ...] = ()
    assumptions: tuple[Assumption, ...] = ()
    proof: tuple[ProofStep, ...] = ()
    example: tuple[tuple[Node, Node], ...] = ()
    clash: str = ""

    def __hash__(self) -> int:
        return hash((self.id, self.premise, self.goal))  # and not every lemma that it uses

    @property
    def statement(self) -> Node:
        """The premise and the goal as one tree, to look through."""
        return Node("and", (self.premise, self.goal))

    @functools.cached_property
    def sizes(self) -> list[Node]:
        """The integer variables that stand in an end of a range, an exponent or a factorial."""
        parts = (node for node in self.statement.walk() if node.op in _SIZES)
        found = {v for node in parts for x in node.args[_SIZES[node.op] :][:2] for v in x.free}
        return sorted(v for v in found if v.is_whole and not is_index(v))

    def declarations(self) -> dict[str, list[str]]:
        """Return the names in the statement, such as `n` and `p[i]`, under their kinds."""
        names = {x.name: x for x in self.statement.walk() if x.op in ENTRIES or x in self.variables}
        kinds = {key: [x for x in names.values() if x.op == op] for key, op in DECLARATIONS.items()}
        return {key: [spelling(x) for x in found] for key, found in kinds.items() if found}

    def to_json(self) -> dict[str, object]:
        """Return the lemma for display, with its formulas in LaTeX. It does not read back."""
        definitions, assumptions, goal = to_latex(self)
        latex = {"let": list(definitions), "assume": list(assumptions), "show": goal}
        return {"id": self.id, "says": self.says, "latex": latex}


def spelling(node: Node) -> str:
    indices = ", ".join(chr(ord("i") + k) for k in range(len(node.args)))
    return f"{node.name}[{indices}]" if indices else node.name


def to_latex(lemma: Lemma) -> Latex:
    """Typeset a lemma's formulas in the form that its author gave them."""
    return typeset(lemma.written)


def needs_rules(lemma: Lemma) -> bool:
    """Say whether a lemma is for the rules of `kernel`, and not for arithmetic alone."""
    return bool(lemma.proof or lemma.statement.ops & BEYOND_SCALARS)
