"""What a paper declares: its claims, the evidence to gather for each, and its figures."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from pathlib import Path
from typing import Any, Literal, TypeAlias
from urllib.parse import quote

from schedverify.claims.algorithm import Algorithm, AnyRun, Bound
from schedverify.claims.checks import Check, Comparison, Control, Guarantee
from schedverify.core.instance import Instance
from schedverify.core.layout import Sketch
from schedverify.core.schedule import Schedule
from schedverify.core.space import Space
from schedverify.core.validation import Document

Effort: TypeAlias = Literal["quick", "full"]
Fidelity: TypeAlias = Literal["printed", "reconstructed", "ours"]

# Full effort takes so many times the trials of quick effort.
FULL_EFFORT = 20

_IDENTIFIER = re.compile(
    r"(?:doi:\s*|doi\.org/)(?P<doi>10\.\d+/\S*[^\s.,;])"
    r"|(?:arxiv:\s*|arxiv\.org/abs/)(?P<arxiv>\d{4}\.\d{4,5}(?:v\d+)?|[a-z.-]+/\d{7})",
    re.IGNORECASE,
)


class Verdict(StrEnum):
    """How much is known of a claim. After `REFUTED`, they go from the weakest up."""

    REFUTED = "refuted"
    UNKNOWN = "unknown"
    CITED = "cited"
    TESTED = "tested"
    VERIFIED = "verified"
    PROVED = "proved"


# A verdict, a summary, and details as JSON.
Decided: TypeAlias = tuple[Verdict, str, Document]
# The values of a lemma file's variables and sequences.
Description: TypeAlias = Mapping[str, Any]


@dataclass(frozen=True)
class _Search:
    """Evidence that looks for a counterexample. It must catch the claim's controls and its own.

    A claim about several spaces has a `part` for each, and is only as strong as its weakest. Where
    it ranges over a parameter, `row` is the claim at the one value that this search tries.
    """

    controls: Sequence[Control] = field(default=(), kw_only=True)
    part: int = field(default=0, kw_only=True)
    row: "Claim | None" = field(default=None, kw_only=True)


@dataclass(frozen=True)
class LemmaFile:
    """Evidence L: the file at `path`, or else the lemma of this id that ships with schedverify.

    A `step` of a proof can fail without refuting the claim.
    """

    id: str
    step: bool = False
    path: Path | None = None
    kind = "L"


@dataclass(frozen=True)
class Theorem:
    """Evidence P: a lemma file whose assumptions describe a run, and whose goal is the claim.

    `commands.theorems` has the guards that tie it to the claim and to the code.

    Attributes:
        id: The shipped lemma's id, or only a name if `path` is given.
        describe: `describe(run, other)` gives the file's variables and sequences for a run and
            another schedule of its instance: an optimal one, and the run's own. A sequence is a
            list that starts at index 1, a list of such lists, or a dict. It may yield several
            descriptions, one for each choice of a variable. None is for a file that extends the
            library's file of a problem.
        instances: Small instances to run on, for an effort, beside those that are drawn from the
            claim's spaces. Give some where a rule seldom applies.
        beside: The `compare` functions of the claim's rules, properties, examples and samples that
            only test a step of the proof or a case of the goal, so the goal need not state them.
        path: The file, if it does not ship with schedverify.
        aside: The names of what is `beside` it, for the result.
        hypotheses: The names on which the goal may set a condition, as the claim's `applies` does.
        spaces: Where to hunt for a run that breaks an assumption, beside the claim's own spaces.
    """

    id: str
    describe: Callable[[AnyRun, Schedule], Description | Iterable[Description]] | None
    instances: Callable[[Effort], Iterable[Instance]] = lambda _: ()
    beside: Sequence[Callable[..., object]] = ()
    path: Path | None = None
    aside: Sequence[str] = ()
    hypotheses: Sequence[str] = ()
    spaces: Sequence[Space] = ()
    kind = "P"

    def is_beside(self, compare: Callable[..., object]) -> bool:
        """Whether `beside` lists this function, which may since have been isolated."""
        return compare in self.beside or getattr(compare, "__wrapped__", None) in self.beside

    def must_state(self, check: Check) -> bool:
        """Whether the goal must state a check: each must, but for those that are beside it."""
        return isinstance(check, Guarantee) or not self.is_beside(check.compare)


@dataclass(frozen=True)
class Example:
    """Evidence X: comparisons recomputed on the paper's example or family."""

    description: str
    compare: Callable[[Effort], Iterable[Comparison]]
    kind = "X"


@dataclass(frozen=True)
class OnInstances(_Search):
    """The claim's checks on given instances: evidence R, or X where they are the paper's family.

    The optimum of `small` ones is computed. Of the others, it is only bounded as far as needed.
    """

    description: str
    instances: Callable[[Effort], Iterable[Instance]]
    kind: Literal["R", "X"] = "R"
    small: bool = False


@dataclass(frozen=True)
class Exhaustive(_Search):
    """Evidence E: the claim's checks on every instance of a space, under every tie-break.

    With a `budget`, the space is cut down to about that many instances at quick effort.
    `one_numbering` is for checks that no other order of the tasks could change, as where they take
    every choice from `Ties`.
    """

    quick: Space
    full: Space
    budget: int | None = None
    one_numbering: bool = False
    kind = "E"


@dataclass(frozen=True)
class Hunted(_Search):
    """Evidence H: a search for an instance that breaks the claim's checks. `trials` is quick's.

    It also tries the sketches in `starts`, and goes on from them if they do best.
    """

    space: Space
    trials: int
    starts: Sequence[Sketch] = ()
    kind = "H"


@dataclass(frozen=True)
class Sampled(_Search):
    """Evidence H on things other than instances, drawn from a Hypothesis strategy.

    Its own controls see `compare` as a property. `decides` tells the values that could fail it.
    """

    description: str
    strategy: Callable[[], Any]
    compare: Callable[[Any], Iterable[Comparison]]
    trials: int
    decides: Callable[[Any], bool] | None = None
    kind = "H"


@dataclass(frozen=True)
class Computed:
    """Evidence that a method of `Paper` decides in its own way, such as by a game or by citing.

    `kind` is its letter in the result. A `LimitError` in `decide` makes it `unknown`. `row` is
    as for a search.
    """

    kind: str
    decide: Callable[[Effort], Decided]
    row: "Claim | None" = None


Search: TypeAlias = OnInstances | Exhaustive | Hunted | Sampled
Evidence: TypeAlias = LemmaFile | Theorem | Example | Search | Computed


@dataclass(frozen=True)
class Finding:
    """The `kind` and `explanation` of a refutation. They are shown only when one is computed."""

    kind: Literal[
        "false-theorem",
        "proof-gap",
        "misprint",
        "answered-question",
        "counterexample",
        "unexplained",
    ]
    explanation: str


@dataclass(frozen=True)
class Claim:
    """A statement, declared once for `audit`, `check`, `hunt` and the property suites.

    A `paper` makes it, and `Paper.claim` explains `statement`, `fidelity`, `checks`, `evidence`,
    `latex`, `depends_on`, `finding`, `controls` and `decides`. Its `id` is `paper/name`. `record`
    is the expected verdict, which is never shown as a result. A user's claim has its file and line
    as its `origin`. `conditions` has phrases such as "online" and "at speed 2".
    """

    id: str
    statement: str
    fidelity: Fidelity
    record: Verdict | None
    evidence: Sequence[Evidence]
    checks: Sequence[Check] = ()
    latex: str = ""
    depends_on: Sequence[str] = ()
    finding: Finding | None = None
    controls: Sequence[Control] = ()
    decides: Callable[[Any], bool] | None = None
    paper: "Publication | None" = field(default=None, compare=False, repr=False)
    origin: str | None = field(default=None, compare=False)
    conditions: tuple[str, ...] = ()

    @property
    def spaces(self) -> list[Space]:
        """The spaces in which it is searched, which say what it is about. Hunts come first."""
        hunted = [piece.space for piece in self.evidence if isinstance(piece, Hunted)]
        listed = [piece.full for piece in self.evidence if isinstance(piece, Exhaustive)]
        return list(dict.fromkeys([*hunted, *listed]))


@dataclass(frozen=True)
class Curve:
    """The `points` of one curve, and its `label`. They are floats because they only get drawn."""

    label: str
    points: Sequence[tuple[float, float]]


@dataclass(frozen=True)
class Plot:
    """Some `curves` against labelled horizontal `levels`, on the axes `x_label` and `y_label`.

    The first curve is shaded above `fails_above`. `log_x` gives the x axis a logarithmic scale.
    """

    x_label: str
    y_label: str
    curves: Sequence[Curve]
    levels: Sequence[tuple[str, float]] = ()
    fails_above: float | None = None
    log_x: bool = False


@dataclass(frozen=True)
class Figure:
    """A picture with a `caption`, shown beside a `claim`. `plot()` runs when a report is made."""

    claim: str
    caption: str
    plot: Callable[[], Plot]


def _link(citation: str) -> str | None:
    """Return the address of the first DOI or arXiv id in a citation."""
    found = _IDENTIFIER.search(citation)
    if found and found["doi"]:
        return f"https://doi.org/{quote(found['doi'], safe='/()')}"
    return f"https://arxiv.org/abs/{found['arxiv']}" if found else None


class Publication:
    """What a `Paper` has declared. `file` is what to give to `audit`; None where the id will do."""

    id: str
    title: str
    authors: str
    sources: tuple[str, ...]
    algorithms: tuple[Algorithm, ...]
    bounds: tuple[Bound, ...]
    figures: tuple[Figure, ...]
    claims: list[Claim]
    file: str | None

    def to_json(self) -> Document:
        """Return the entry of `papers` in a result."""
        sources = [{"text": text, "link": _link(text)} for text in self.sources]
        return {"id": self.id, "authors": self.authors, "title": self.title, "sources": sources}

    def close(self) -> None:
        """Stop the processes that run the paper's functions, if it has any."""


def algorithms_in(checks: Iterable[Check]) -> list[Algorithm]:
    """Return the algorithms whose runs these checks speak of."""
    return list(dict.fromkeys(one for check in checks for one in check.algorithms))
