"""The keywords with which a claim is declared."""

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
    """What every method of `Paper` that declares a claim takes. None stands for the default.

    Keyword Args:
        statement: The claim in words.
        latex: Its formula, in the subset that Matplotlib's mathtext sets.
        fidelity: `"printed"`, `"reconstructed"` or `"ours"`: whose statement it is.
        expect: The verdict that `audit` should find. Without one, any but `refuted` will do.
        finding: A `Finding`: what a refutation, or a false step, would mean.
        depends_on: The claims that its proof uses, by name or id.
        applies: In `guarantee` and `each_run`, a hypothesis on a run, written as a statement.
        also_each_run: In those two, further statements about the same runs.
        also_each_instance: Further statements about each instance.
        lemmas: Lemma files that are part of the claim.
        steps: Lemma files that are steps of its proof. A false step refutes only the proof.
        examples: `{description: function}`. Each function yields comparisons that are
            recomputed. It may take one argument, the effort: `"quick"` or `"full"`.
        instances: Stored instances, such as a known counterexample, to try first.
        given: `{description: function}`. Each function yields instances of the spaces, of any
            size, such as a bad family. It too may take the effort.
        enumerate: Spaces to enumerate whole, with no budget and no hunt.
        larger: The sizes of those spaces at full effort, such as `{"tasks": 7}`.
        one_order: Enumerate one order of the jobs, and so more numbers. For a rule that sorts.
        hunt: Spaces to hunt in, with no enumeration.
        trials: The length of each hunt. An enumeration of `space` gets three times as many.
        starts: Instances that each hunt starts from, each as a `Sketch`.
        samples: `Samples`, for statements about values that are not instances.
        cites: The part of the claim that no machine can check, in words. It is then `cited`.
        measure: Returns a sentence on what can be measured of that part.
        control: What its searches must refute, in place of the automatic control: a weaker
            algorithm, a smaller ratio, a false statement, a `Control`, or a list of these.
        control_on: Further controls for one search, by its space or its description.
        decides: Tells the trials that have something to decide. It is written like `applies`.
        settings: The values of parameters, by name. Algorithms, bounds, ratios, statements,
            hypotheses and controls each get those that they name.
        over: Several values for some, such as `{"k": [0, 2, 4]}`, or for "machines" or "tasks".
            The claim is searched at each, and is as strong as at the weakest.
        speed: The speed of the algorithm's machines. The optimum's have speed 1.
        online: Whether the algorithm may not look at jobs that have not come.
        non_clairvoyant: Whether it may not look at the length of a job that has not ended.
        against: Another algorithm, or a function that gives a bound, in place of the optimum.
    """

    statement: str
    latex: str
    fidelity: Fidelity
    expect: str
    finding: Finding
    depends_on: str | Sequence[str]
    applies: Function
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
    measure: Function
    control: object
    control_on: Mapping[Any, object]
    decides: Function | None
    settings: Mapping[str, object]
    over: Mapping[str, Iterable[object]]
    speed: object
    online: bool
    non_clairvoyant: bool
    against: object
