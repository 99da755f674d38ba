"""The papers: ours, those of installed packages, and a user's files.

Each is imported only when one of its problems, or the paper itself, is asked for.
"""

import importlib
import os
from collections.abc import Iterable, Iterator
from itertools import chain
from pathlib import Path

from schedverify.claims.algorithm import Algorithm, Bound
from schedverify.claims.claim import Claim, Publication
from schedverify.claims.reductions import algorithm_on, bound_on, claim_on
from schedverify.core.catalogue import find_problem, installed, load_installed
from schedverify.core.instance import Instance
from schedverify.core.validation import suggestion
from schedverify.errors import InputError
from schedverify.exact.numbers import brief
from schedverify.functions.loading import load_module

# A paper's id, which also names its folder, and the problems that it speaks of.
PAPERS: dict[str, tuple[str, ...]] = {
    # One line a paper.
    "gandhi-corrigendum": ("migration",),
    "gandhi-mestre": ("migration", "edge-sum"),
    "azar": ("makespan",),
    "kalaitzis": ("weighted-completion",),
    "kulkarni-li": ("concurrent-shop", "precedence"),
    "classics": ("makespan", "weighted-completion"),
    "textbook": (
        *("P||Cmax", "P|r|Cmax", "P|prec,p=1|Cmax", "P||sum C", "P|r,pmtn|sum C", "F2||Cmax"),
        *("1|r,q|Cmax", "1||Lmax", "1||sum U", "1|deadline|sum wC", "bin-packing"),
    ),
}


def paper_ids() -> Iterator[str]:
    """Yield the id of each of our papers, then of each installed one."""
    yield from PAPERS
    yield from (name for name in installed("papers") if name not in PAPERS)


def load_paper(paper_id: str) -> Publication:
    """Import one of our papers, or an installed one."""
    if paper_id in PAPERS:
        module = importlib.import_module(f"schedverify.papers.{paper_id.replace('-', '_')}.paper")
        ours: Publication = module.PAPER
        return ours
    paper = load_installed(installed("papers")[paper_id], Publication, "id")
    paper.file = None
    return paper


def read_papers(file: str) -> list[Publication]:
    """Run a user's file, and return the papers that it declares."""
    values = vars(load_module(file))
    found = [paper for paper in values.values() if isinstance(paper, Publication) and paper.claims]
    if isinstance(own := values.get("PAPER"), Publication):  # Those of other files are imported.
        found = [paper for paper in found if paper.file == own.file]
    if not found:
        raise InputError(f"{file} declares no paper with a claim; `schedverify new` writes one")
    for paper in found:
        # Results show this name, so it holds no folder that the user may want to keep private.
        paper.file = (paper.file or Path(file).name) if Path(file).is_absolute() else file
    return list(dict.fromkeys(found))


def papers(problem: str | None = None) -> list[Publication]:
    """Return every paper, or those of ours that speak of a problem or of one that it reduces to."""
    if problem is None:
        return [load_paper(name) for name in paper_ids()]
    names = {problem, *(reduction.target for reduction in find_problem(problem).reductions)}
    return [load_paper(name) for name, problems in PAPERS.items() if names.intersection(problems)]


def algorithms(problem: str | None = None) -> list[Algorithm]:
    """Return every algorithm, or those that answer one problem, its own first."""
    if problem is None:
        return [algorithm for paper in papers() for algorithm in paper.algorithms]
    return _answering(problem, map(load_paper, PAPERS))


def _answering(problem: str, among: Iterable[Publication]) -> list[Algorithm]:
    declared = find_problem(problem)
    found = [*(one for paper in among for one in paper.algorithms), *declared.algorithms]
    if declared.solved_by and not declared.algorithms:
        found += find_problem(declared.solved_by.target).algorithms
    found.sort(key=lambda algorithm: algorithm.problem != problem)
    return list(filter(None, (algorithm_on(algorithm, problem) for algorithm in found)))


def preferred(instance: Instance) -> list[Algorithm]:
    """Return the algorithms that `check` tries when none is named, the best first."""
    ours = _answering(instance.problem, papers(instance.problem))
    ranked = [one for one in ours if one.preference is not None]
    return sorted(ranked, key=lambda one: one.preference or 0)


def claims(problem: str | None = None) -> list[Claim]:
    """Return every claim, or those of the papers that speak of one problem, as claims on it."""
    found = [claim for paper in papers(problem) for claim in paper.claims]
    return found if problem is None else [claim_on(claim, problem) for claim in found]


def bounds(problem: str) -> list[Bound]:
    """Return the sources of lower bounds for a problem, the cheapest first."""
    of_papers = [bound for paper in papers(problem) for bound in paper.bounds]

    def of(name: str) -> list[Bound]:
        return [one for one in (*of_papers, *find_problem(name).bounds) if one.problem == name]

    found = of(problem)
    for reduction in find_problem(problem).reductions:
        found += [bound_on(bound, problem, reduction) for bound in of(reduction.target)]
    return sorted(found, key=lambda bound: bound.effort)


def find_algorithm(name: str, problem: str | None = None) -> Algorithm:
    """Return the algorithm of this name, for the problem if it can answer that.

    A problem's own algorithms are found only where it is given.
    """
    declared = None if problem is None else find_problem(problem)
    of_papers = (one for paper_id in paper_ids() for one in load_paper(paper_id).algorithms)
    known, named = [], []
    for algorithm in chain(declared.algorithms if declared else (), of_papers):
        if name in (algorithm.name, algorithm.alias):
            if declared is None or algorithm.on(declared.name).problem == declared.name:
                return algorithm.on(declared.name if declared else None)
            named.append(algorithm)
        known.append(algorithm.name)
    if declared and named:
        return next(filter(None, (algorithm_on(one, declared.name) for one in named)), named[0])
    raise InputError(f"unknown algorithm {brief(name)}; {suggestion(name, known)}")


def find_claims(names: Iterable[str | os.PathLike[str] | Publication]) -> list[Claim]:
    """Return the claims of these papers, ids, `FILE.py` and `FILE.py:CLAIM`, each once."""
    found: dict[str, Claim] = {}
    for name in names:
        for claim in name.claims if isinstance(name, Publication) else _named(os.fspath(name)):
            if found.setdefault(claim.id, claim) is not claim:
                raise InputError(f"two papers declare {claim.id}; give one of them another id")
    return list(found.values())


def find_claim(name: str | Claim) -> Claim:
    """Return the one claim that an id or `FILE.py:CLAIM` names."""
    if isinstance(name, Claim):
        return name
    found = find_claims([name])
    if name in PAPERS or len(found) != 1:
        example = f"{name}:{_short(found[0])}" if name.endswith(".py") else found[0].id
        raise InputError(f"{name} is a paper; name one of its claims, such as {example}")
    return found[0]


def _named(name: str) -> list[Claim]:
    if name.endswith(".py"):
        return [claim for paper in read_papers(name) for claim in paper.claims]
    file, _, short = name.rpartition(":")
    if file.endswith(".py"):
        declared = _named(file)
        named = [claim for claim in declared if short in (claim.id, _short(claim))]
        if not named:
            hint = suggestion(short, [_short(claim) for claim in declared])
            raise InputError(f"{file} has no claim {brief(short)}; {hint}")
        return named
    paper_id = name.partition("/")[0]
    if paper_id in paper_ids():
        candidates = load_paper(paper_id).claims
        named = [claim for claim in candidates if name in (paper_id, claim.id)]
    else:
        if os.path.isfile(inside := os.path.join(name, "paper.py")):
            return _named(inside)
        candidates = [claim for ours in PAPERS for claim in load_paper(ours).claims]
        named = [claim for claim in candidates if _short(claim) == name]
        if len(named) > 1:
            raise InputError(f"{brief(name)} could be {' or '.join(c.id for c in named)}")
    if not named:
        choices = [claim.id for claim in candidates] if "/" in name else list(paper_ids())
        raise InputError(
            f"unknown paper or claim {brief(name)}; {suggestion(name, choices)} "
            "(name your own as FILE.py or FILE.py:CLAIM)"
        )
    return named


def _short(claim: Claim) -> str:
    return claim.id.partition("/")[2]
