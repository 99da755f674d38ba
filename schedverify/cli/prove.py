"""`schedverify prove`: is this lemma true?"""

import argparse
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import cast

from schedverify.cli import output
from schedverify.cli.output import ExitCode, notice, print_json, print_text
from schedverify.errors import InputError, Interrupted
from schedverify.formats.files import write_whole
from schedverify.lemmas import Lemma, Proof, prove, read_lemma, shipped_lemma, to_smtlib
from schedverify.lemmas.clock import one_child
from schedverify.lemmas.coq.folder import Folder
from schedverify.lemmas.files.reading import shipped_ids
from schedverify.lemmas.prover import DEFAULT_SECONDS

# The first that applies decides, so a false lemma is not hidden by an undecided one.
_EXIT_CODES = {
    "vacuous": ExitCode.BAD_INPUT,
    "ill-defined": ExitCode.BAD_INPUT,
    "refuted": ExitCode.VIOLATED,
    "unknown": ExitCode.UNDECIDED,
}


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the command's arguments."""
    add = parser.add_argument
    summary = "a lemma file, a folder of them, or shipped ones such as library/window"
    add("files", nargs="*", metavar="FILE", help=summary)
    summary = f"the time limit for each lemma (default: {DEFAULT_SECONDS:g})"
    add("--seconds", type=float, default=DEFAULT_SECONDS, metavar="S", help=summary)
    summary = "write the query to OUT for another solver; with no OUT, print it"
    add("--smtlib", nargs="?", const="-", metavar="OUT", help=summary)
    add("--cvc5", action="store_true", help="ask cvc5 for a second opinion")
    add("--coq", metavar="DIR", help="write the proved lemmas here, for Coq to check")


def run(args: argparse.Namespace) -> int:
    names, export = list(args.files), args.smtlib
    if export and (export.lower().endswith(".toml") or not names) and export != "-":
        names, export = [export, *names], "-"  # In `--smtlib a.toml`, the lemma is an input.
    if not names:
        raise InputError("name a lemma file, or a folder of them")
    sources = [source for name in names for source in _sources(name)]
    paths = [source for source in sources if isinstance(source, Path)]
    output.prepare_outputs([None if export == "-" else export], paths)
    lemmas = [read_lemma(x) if isinstance(x, Path) else shipped_lemma(x) for x in sources]
    if args.coq is not None and export == "-" and not args.json:
        raise InputError("--smtlib without a file proves nothing, so it cannot go with --coq")
    if args.coq is not None:
        Folder(args.coq)  # A folder that is of no use shows before the work.
    queries = [to_smtlib(lemma) for lemma in lemmas] if export else []
    if export == "-" and not args.json:
        print_text("(reset)\n".join(queries).rstrip())
        return ExitCode.OK
    if export not in (None, "-"):
        write_whole(export, "(reset)\n".join(queries))
    proofs: list[Proof] = []
    stopped = False
    try:
        with one_child():
            for lemma, source in zip(lemmas, sources, strict=True):
                proofs.append(_decide(lemma, args))
                if isinstance(source, str) and not args.json:
                    print_text("\n".join(f"    {line}" for line in _statement(lemma)))
    except KeyboardInterrupt:
        notice("interrupted")
        stopped = True
        proofs += [Proof(x.id, "unknown", None, "interrupted", ()) for x in lemmas[len(proofs) :]]
    if args.coq is not None and not stopped:
        proofs, stopped = _exported(lemmas, proofs, args)
    if args.json:
        extras = [{"smtlib": query} for query in queries] if export == "-" else [{}] * len(proofs)
        print_json([proof.to_json() | extra for proof, extra in zip(proofs, extras, strict=True)])
    verdicts = {proof.verdict for proof in proofs} | ({"unknown"} if stopped else set())
    return next((code for name, code in _EXIT_CODES.items() if name in verdicts), ExitCode.OK)


def _exported(
    lemmas: list[Lemma], proofs: list[Proof], args: argparse.Namespace
) -> tuple[list[Proof], bool]:
    """Return the proofs with their exports to Coq, and whether Ctrl-C cut those short."""
    from schedverify.lemmas.coq.export import Exports, export
    from schedverify.lemmas.coq.result import summary

    pairs, stopped = list(zip(lemmas, proofs, strict=True)), False
    proved = {lemma for lemma, proof in pairs if proof.verdict == "proved"}
    try:
        with output.progress() as status:
            exports = export(lemmas, proved, args.coq, args.seconds, None, status)
    except Interrupted as interrupted:
        exports, stopped = cast(Exports, interrupted.partial), True
    if not args.json:
        ids = [lemma.id for lemma in exports]
        labels = (f"{id} ({k})" if ids.count(id) > 1 else id for k, id in enumerate(ids, 1))
        print_text(summary(dict(zip(labels, exports.values(), strict=True))))
    return [replace(proof, coq=exports[lemma]) for lemma, proof in pairs], stopped


def _sources(name: str) -> Sequence[Path | str]:
    """Return the files that an argument names or, if there is no such path, the shipped ids."""
    path = Path(name)
    if not path.exists():
        return [id for id in shipped_ids() if name in (id, id.partition("/")[0])] or [path]
    if not path.is_dir():
        return [path]
    if not (files := sorted(path.rglob("*.toml"))):
        raise InputError(f"{path}: the folder holds no .toml file")
    return files


def _statement(lemma: Lemma) -> Iterator[str]:
    """Yield what the author of a `use` needs to know: the lemma's names and formulas."""
    yield " ".join(lemma.says.split())
    for key, names in lemma.declarations().items():
        yield f"{key}: {', '.join(names)}"
    *lets, (_, goal) = lemma.written.texts
    yield from (f"let {name} = {text}" for name, text in lets)
    for name, _, _, text in lemma.assumptions:
        yield f"assume {text}" if name.startswith("assume[") else f"assume {name}: {text}"
    yield f"show {goal}"


def _decide(lemma: Lemma, args: argparse.Namespace) -> Proof:
    with output.progress() as status:
        status(f"proving {lemma.id}")
        proof = prove(lemma, args.seconds, cvc5=args.cvc5)
    if not args.json:
        print_text(f"{proof.id}: {proof.verdict}\n  {proof.reason}")
        for start, values in (("at", proof.witness), ("the assumptions hold at", proof.example)):
            if values:
                print_text(f"  {start} " + ", ".join(f"{name} = {x}" for name, x in values.items()))
    return proof
