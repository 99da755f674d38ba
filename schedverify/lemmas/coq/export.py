"""Exporting lemmas, each with those that it uses."""

import itertools
import re
from collections.abc import Callable, Collection, Iterable
from contextlib import closing

from schedverify.errors import Interrupted, LimitError
from schedverify.formats.files import FilePath
from schedverify.isolation.pool import parallel_map
from schedverify.isolation.processes import run_in_child
from schedverify.lemmas.clock import Clock
from schedverify.lemmas.coq.folder import LIBRARY, Folder
from schedverify.lemmas.coq.modules import Module, module_of
from schedverify.lemmas.coq.replay import OpenStepError
from schedverify.lemmas.coq.result import CoqExport
from schedverify.lemmas.files.lemma import Lemma, needs_rules
from schedverify.lemmas.sequences.checking import establish, used_by

_PATIENCE = 4  # A search counts its processor time. On a busy machine it may take this much longer.

Exports = dict[Lemma, CoqExport]


def export(
    lemmas: Iterable[Lemma],
    proved: Collection[Lemma],
    path: FilePath,
    seconds: float,
    jobs: int | None = 1,
    progress: Callable[[str], None] = lambda _: None,
) -> Exports:
    """Write the `proved` ones among the lemmas to a folder, and say what came of each.

    At Ctrl-C the finished ones are written, and `Interrupted` holds the result.
    """
    folder, lemmas = Folder(path), list(dict.fromkeys(lemmas))
    wanted, modules = [lemma for lemma in lemmas if lemma in proved], _module_names(lemmas)
    found: dict[Lemma, Module | OpenStepError] = {}

    def search(lemma: Lemma) -> Module | OpenStepError:
        try:
            return run_in_child(module_of, lemma, modules, seconds, seconds=_PATIENCE * seconds)
        except LimitError as error:
            return error if isinstance(error, OpenStepError) else OpenStepError("show", str(error))

    def with_used(lemma: Lemma) -> list[Lemma]:
        parts = [lemma]
        for part in parts:  # The list grows on the way.
            if isinstance(module := found.get(part), Module):
                parts += [
                    x for x, name in modules.items() if name in module.uses and x not in parts
                ]
        return parts

    def outcome(lemma: Lemma) -> CoqExport:
        where = str(folder.path)
        if lemma not in proved:
            return CoqExport(where, reason="the lemma is not proved")
        for part in with_used(lemma):
            if part not in found:
                return CoqExport(where, reason="the export was interrupted")
            if isinstance(failure := found[part], OpenStepError):
                step, cause = failure.args
                place = "the statement" if step == "statement" else f"step {step}"
                reason = f"{place} of {part.id} has no certificate: {cause}"
                return CoqExport(where, step=step, reason=reason)
        files = [name for part in with_used(lemma) for name in _files(modules[part])]
        return CoqExport(where, (*files, *(f"{name}.v" for name in LIBRARY)))

    def finish() -> Exports:
        results = {lemma: outcome(lemma) for lemma in lemmas}
        complete = {name for result in results.values() for name in result.files}
        written = {
            name: text
            for lemma, module in found.items()
            if isinstance(module, Module)
            for name, text in zip(_files(modules[lemma]), module[:2], strict=True)
            if name in complete
        }
        failed = (x for x in lemmas if not results[x].files and (x in found or x not in proved))
        folder.update(written, {name for x in failed for name in _files(modules[x])})
        return results

    try:
        for lemma in filter(needs_rules, wanted):
            progress(f"finding the lemmas that {lemma.id} rests on")
            establish(lemma, Clock(_PATIENCE * seconds))
        modules = _module_names([*lemmas, *(x for lemma in wanted for x in used_by(lemma))])
        folder.require_free([name for module in modules.values() for name in _files(module)])
        while waiting := {x: None for lemma in wanted for x in with_used(lemma) if x not in found}:
            with closing(parallel_map(search, waiting, jobs)) as outcomes:
                for lemma, module in outcomes:
                    found[lemma] = module
                    progress(f"sought certificates for {len(found)} lemmas: {lemma.id}")
    except KeyboardInterrupt:
        raise Interrupted(finish()) from None
    return finish()


def _files(module: str) -> tuple[str, str]:
    return f"{module}_statement.v", f"{module}_proof.v"


def _module_names(lemmas: Iterable[Lemma]) -> dict[Lemma, str]:
    """Name each module after its lemma's id, and differently on every file system."""
    names: dict[Lemma, str] = {}
    for lemma in dict.fromkeys(lemmas):
        stem = "_".join(re.findall("[a-z0-9]+", lemma.id.lower()))[:100]
        stem = stem if stem[:1].isalpha() else f"lemma_{stem}"
        numbered = itertools.chain([stem], (f"{stem}_v{k}" for k in itertools.count(2)))
        names[lemma] = next(name for name in numbered if name not in names.values())
    return names
