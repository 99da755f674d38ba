"""The keywords with which a claim is declared. `Paper.claim` explains each."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeAlias, TypedDict

from schedverify.claims.algorithm import Algorithm
from schedverify.claims.claim import Fidelity, Finding
from schedverify.core.instance import Instance
from schedverify.core.layout import Sketch
from schedverify.core.space import Space
from schedverify.core.validation import Document

DEFAULT_TRIALS = 2000

Function: TypeAlias = Callable[..., Any]
AnyAlgorithm: TypeAlias = Algorithm | str | Function
Spaces: TypeAlias = Space | Sequence[Space]
Files: TypeAlias = str | Path | Sequence[str | Path]
Instances: TypeAlias = Instance | Document | Sequence[Instance | Document]


@dataclass(frozen=True)
class Samples:
    """A statement about values that are not instances, such as the functions in an analysis.

    Attributes:
        description: What is drawn, in words.
        strategy: Returns the Hypothesis strategy that draws the values.
        holds: Takes one value, and returns or yields comparisons, as a statement does.
        trials: How many values to draw.
        control: A false variant of `holds`, which the draws must refute. Its docstring names it.
        decides: Tells the values on which `holds` could fail.
    """

    description: str
    strategy: Callable[[], Any]
    holds: Function
    trials: int = 100
    control: Function | None = None
    decides: Function | None = None


class Keywords(TypedDict, total=False):
    """What every method of `Paper` that declares a claim takes."""

    statement: str
    latex: str
    fidelity: Fidelity
    expect: str | None
    finding: Finding | None
    depends_on: str | Sequence[str]
    applies: Function | None
    also_each_run: Function | Sequence[Function]
    also_each_instance: Function | Sequence[Function]
    lemmas: Files
    steps: Files
    examples: Mapping[str, Function]
    instances: Instances
    given: Mapping[str, Function]
    enumerate: Spaces
    larger: Mapping[str, int]
    one_order: bool
    hunt: Spaces
    trials: int
    starts: Sequence[Sketch]
    samples: Samples | Sequence[Samples]
    cites: str
    measure: Function | None
    control: object
    control_on: Mapping[Any, object]
    decides: Function | None
    settings: Mapping[str, object]
    over: Mapping[str, Iterable[object]]
    speed: object
    online: bool
    non_clairvoyant: bool
    against: object
