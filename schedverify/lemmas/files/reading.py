"""Lemma files: reading and validating them."""

import functools
import graphlib
import os
import tomllib
from collections.abc import Mapping
from decimal import Decimal
from importlib import resources
from pathlib import Path
from typing import NamedTuple, TypeVar

from schedverify.errors import InputError
from schedverify.exact.numbers import brief
from schedverify.formats.text import read_text
from schedverify.formulas.language.expansion import Expander, definition, expand
from schedverify.formulas.language.latex import Written
from schedverify.formulas.language.tree import ENTRIES, Node
from schedverify.lemmas.files.fields import (
    new_name,
    read_form,
    read_head,
    read_list,
    read_string,
    read_table,
)
from schedverify.lemmas.files.lemma import DECLARATIONS, KINDS, Assumption, Lemma, Step, needs_rules
from schedverify.lemmas.files.proof_steps import ProofReader

MAX_NESTED_FILES = 40

_KEYS = (
    *("id", "says", "extends", *DECLARATIONS, "assume", "show", "let"),
    *("proof", "derivation", "tighten", "example"),
)

_Document = Mapping[str, object]
_Item = TypeVar("_Item")


class _Source(NamedTuple):
    """Where a document comes from. `chain` lists the files that led to it, and then its own."""

    where: str
    folder: Path
    chain: tuple[str, ...]
    read: dict[str, Lemma]


_shipped: dict[str, Lemma] = {}


def read_lemma(path: str | os.PathLike[str]) -> Lemma:
    """Read the lemma file at `path`. Its id defaults to the file's name without the suffix."""
    path = Path(path)
    source = _Source(str(path), path.parent, (os.path.realpath(path),), {})
    return _build(_load(read_text(path), str(path)), source, path.stem)


def shipped_lemma(id: str) -> Lemma:
    """Read the lemma `paper/name` that ships with schedverify."""
    if id not in _shipped:
        where = f"proofs/{id}.toml"
        _shipped[id] = _build(_shipped_document(id), _Source(where, Path(), (id,), {}), id)
    return _shipped[id]


@functools.cache
def shipped_ids() -> list[str]:
    """Return the id, `paper/name`, of each lemma that ships with schedverify."""
    folders = (x for x in resources.files("schedverify.proofs").iterdir() if x.is_dir())
    names = (f"{folder.name}/{file.name}" for folder in folders for file in folder.iterdir())
    return sorted(name.removesuffix(".toml") for name in names if name.endswith(".toml"))


def parse_lemma(document: Mapping[str, object] | str, name: str = "lemma") -> Lemma:
    """Build a lemma.

    Args:
        document: A mapping with the keys of a lemma file, or TOML text.
        name: What error messages call it, and its id if it gives none.
    """
    table = _load(document, name) if isinstance(document, str) else document
    return _build(table, _Source(name, Path(), (), {}), name)


def _load(text: str, where: str) -> _Document:
    try:
        return tomllib.loads(text, parse_float=Decimal)
    except (ValueError, ArithmeticError, RecursionError) as error:
        raise InputError(f"{where}: not valid TOML: {error}") from None


@functools.cache
def _shipped_document(id: str) -> _Document:
    if id not in shipped_ids():
        raise InputError(f"no lemma {brief(id)} ships with schedverify")
    file = resources.files("schedverify.proofs") / f"{id}.toml"
    return _load(file.read_text(encoding="utf-8"), f"proofs/{id}.toml")


def _follow(reference: str, source: _Source, where: str) -> tuple[_Document, _Source]:
    """Open what `use` or `extends` names: a .toml file beside this one, or a shipped lemma."""
    path = source.folder / reference if reference.endswith(".toml") else None
    try:
        key = os.path.realpath(path) if path else reference
        if key in source.chain:
            names = [Path(link).name for link in (*source.chain[source.chain.index(key) :], key)]
            raise InputError(f"the lemmas rest on each other in a cycle, {' -> '.join(names)}")
        if len(source.chain) >= MAX_NESTED_FILES:
            raise InputError(f"lemmas may rest on each other at most {MAX_NESTED_FILES} deep")
        document = _load(read_text(path), str(path)) if path else _shipped_document(reference)
    except (InputError, ValueError) as error:
        raise InputError(f"{where}: {error}") from None
    chain = (*source.chain, key)
    if path:
        return document, _Source(str(path), path.parent, chain, source.read)
    return document, _Source(f"proofs/{reference}.toml", Path(), chain, _shipped)


def _used(source: _Source, reference: str, where: str) -> Lemma:
    document, inner = _follow(reference, source, where)
    if (key := inner.chain[-1]) not in inner.read:
        default_id = Path(reference).stem if reference.endswith(".toml") else reference
        inner.read[key] = _build(document, inner, default_id)
    return inner.read[key]


def _extended(source_table: object, source: _Source) -> _Document:
    """Add the declarations, definitions and assumptions of the lemmas that this one extends."""
    where = source.where
    document = dict(read_table(source_table, where, _KEYS))
    if "extends" not in document:
        return document
    place, given = f"{where}: extends", document.pop("extends")
    references = [given] if isinstance(given, str) else read_list(given, place)
    bases = [_extended(*_follow(read_string(x, place), source, place)) for x in references]
    for key in DECLARATIONS:
        inherited = [x for base in bases for x in read_list(base.get(key, []), f"{where}: {key}")]
        document[key] = _once(inherited) + read_list(document.get(key, []), f"{where}: {key}")
    lets: dict[str, object] = {}
    for part in (*bases, document):
        for name, text in read_table(part.get("let", {}), f"{where}: let").items():
            if lets.setdefault(name, text) != text:
                raise InputError(f"{where}: let: {brief(name)} is declared twice")
    rows = _once([row for part in (*bases, document) for row in _listed(part, where)])
    tables = [read_table(x.get("example", {}), f"{where}: example") for x in (*bases, document)]
    return {
        **document,
        "let": lets,
        "assume": _Listed(rows),
        "example": {name: x for table in tables for name, x in table.items()},
    }


def _once(items: list[_Item]) -> list[_Item]:
    """Two lemmas that are both extended may extend the same third one."""
    return [item for k, item in enumerate(items) if item not in items[:k]]


class _Listed(tuple[tuple[str, str, object], ...]):
    """Assumptions as rows of a name, which may be empty, a kind and a formula."""


def _listed(document: _Document, where: str) -> _Listed:
    given = document.get("assume", [])
    if isinstance(given, _Listed):
        return given
    if not isinstance(given, Mapping):
        return _Listed(("", "", text) for text in read_list(given, f"{where}: assume"))
    rows: list[tuple[str, str, object]] = []
    for key, value in given.items():
        if not isinstance(value, Mapping):
            rows.append((key, "", value))
        elif key in KINDS:
            rows += [(name, key, text) for name, text in value.items()]
        else:
            raise InputError(f"{where}: assume: {brief(key)} is none of {', '.join(KINDS)}")
    return _Listed(rows)


def _build(table: object, source: _Source, default_id: str) -> Lemma:
    where, document = source.where, _extended(table, source)
    if "show" not in document:
        tables = [key for key in ("let", "assume") if "show" in _keys_within(document.get(key))]
        hint = f"; it must stand above [{tables[0]}]" if tables else ""
        raise InputError(f"{where}: the key 'show' is missing{hint}")
    variables = _variables(document, where)
    lets = _lets(document.get("let", {}), variables, where)

    texts = read_table(document.get("let", {}), where)
    own = read_table(table, where)
    local = {*_variables(own, where), *read_table(own.get("let", {}), where)}
    expander = Expander(variables, lets, {*variables, *texts} - local)

    def read(value: object, place: str, statement: bool = True) -> tuple[Node, Node]:
        form = read_form(value, f"{where}: {place}")
        return form, expander.read(form, f"{where}: {place}", statement)

    forms = []
    assumptions: list[Assumption] = []
    for k, (name, kind, text) in enumerate(_listed(document, where)):
        if name:
            new_name(name, ["show", *(a.name for a in assumptions)], f"{where}: assume")
        form, tree = read(text, f"assume.{name}" if name else f"assume[{k}]")
        forms.append(form)
        assumptions.append(Assumption(name or f"assume[{k}]", kind, tree, _one_line(text)))
    written_goal, goal = read(document["show"], "show")
    clash = expander.clashes[0].removeprefix(f"{where}: ") if expander.clashes else ""
    steps = []
    for k, entry in enumerate(read_list(document.get("derivation", []), f"{where}: derivation")):
        place = f"derivation[{k}]"
        step = read_table(entry, f"{where}: {place}", ("step", "by"))
        if "step" not in step:
            raise InputError(f"{where}: {place}: the key 'step' is missing")
        certificate = read(step["by"], f"{place}.by", False)[1] if "by" in step else None
        steps.append(Step(read(step["step"], f"{place}.step")[1], certificate))
    premise = Node("and", tuple(assumption.statement for assumption in assumptions))
    facts = dict.fromkeys((assumption.name for assumption in assumptions), ())
    indices = {
        name: list(dict.fromkeys(x.args[1].name for x in form.walk() if x.op == "all"))
        for name, form in zip(facts, forms, strict=True)
    }
    load = functools.partial(_used, source)
    reader = ProofReader(where, dict(variables), lets, {**facts}, indices, load)
    proof = reader.read(document.get("proof", {}), goal)
    _check_indices([premise, goal, *(x for step in proof for x in (step.given, step.claim))], where)
    id = read_string(document.get("id", default_id), f"{where}: id")
    shown = tuple((k, _one_line(x)) for k, x in [*texts.items(), ("show", document["show"])])
    lemma = Lemma(
        id=id,
        says=read_string(document.get("says", ""), f"{where}: says"),
        variables=tuple(v for v in variables.values() if v.op not in ENTRIES),
        premise=premise,
        goal=goal,
        derivation=tuple(steps),
        written=Written(tuple(lets.items()), tuple(forms), written_goal, shown),
        tightened=_tightened(document, source, id) if "tighten" in document else None,
        sequences=tuple(v for v in variables.values() if v.op in ENTRIES),
        assumptions=tuple(assumptions),
        proof=proof,
        example=_example(document.get("example", {}), variables, lets, f"{where}: example"),
        clash=clash,
    )
    if steps and needs_rules(lemma):
        raise InputError(f"{where}: a derivation cannot go with sequences, products or a [proof]")
    return lemma


def _one_line(text: object) -> str:
    return " ".join(str(text).split())


def _example(
    table: object, variables: Mapping[str, Node], lets: Mapping[str, Node], where: str
) -> tuple[tuple[Node, Node], ...]:
    pairs = []
    for row in read_table(table, where).items():
        name, x = (expand(read_form(text, where), variables, lets, where, False) for text in row)
        plain = name.name and name.ops <= {name.op, "number"} and x.op == "number"
        if not plain or (name.is_whole and not x.is_whole):
            raise InputError(f'{where}: {brief(row[0])}: write n = 2 or "p[1]" = "1/2", for one')
        pairs.append((name, x))
    return tuple(pairs)


def _keys_within(table: object) -> set[str]:
    if not isinstance(table, Mapping):
        return set()
    return set(table).union(*map(_keys_within, table.values()))


def _check_indices(trees: list[Node], where: str) -> None:
    counts: dict[str, int] = {}
    for entry in (node for tree in trees for node in tree.walk() if node.op in ENTRIES):
        if counts.setdefault(entry.name, len(entry.args)) != len(entry.args):
            raise InputError(
                f"{where}: {brief(entry.name)} is written with {counts[entry.name]} "
                f"and with {len(entry.args)} indices"
            )


def _tightened(document: _Document, source: _Source, id: str) -> Lemma:
    where = f"{source.where}: tighten"
    changes = read_table(document["tighten"], where, ("let", "assume", "show", "example"))
    lets = read_table(document.get("let", {}), where)
    new_lets = read_table(changes.get("let", {}), f"{where}.let", tuple(lets))
    dropped = ("derivation", "tighten", *(["proof"] if "assume" in changes else []))
    kept = {key: value for key, value in document.items() if key not in dropped}
    return _build(
        {**kept, **changes, "let": {**lets, **new_lets}}, source._replace(where=where), id
    )


def _variables(document: _Document, where: str) -> dict[str, Node]:
    variables: dict[str, Node] = {}
    for key, kind in DECLARATIONS.items():
        place = f"{where}: {key}"
        for value in read_list(document.get(key, []), place):
            name = new_name(value, variables, place)
            variables[name] = Node(kind, name=name)
    return variables


def _lets(source: object, variables: Mapping[str, Node], where: str) -> dict[str, Node]:
    lets: dict[str, Node] = {}
    for name, value in read_table(source, f"{where}: let").items():
        if name in ("assume", "reals", "integers") or (name in _KEYS and isinstance(value, list)):
            raise InputError(f"{where}: the key {name!r} must stand above [let]")
        body = read_form(value, f"{where}: let.{name}")
        stem, parameters = read_head(name, f"{where}: let")
        new_name(stem, {**variables, **lets}, f"{where}: let")
        lets[stem] = definition(parameters, body) if parameters else body
    uses = {name: _names_in(form) for name, form in lets.items()}
    try:
        graphlib.TopologicalSorter(uses).prepare()
    except graphlib.CycleError as error:
        cycle = " -> ".join(reversed(error.args[1]))
        raise InputError(f"{where}: let: the definitions form a cycle, {cycle}") from None
    return lets


def _names_in(form: Node) -> set[str]:
    own = {index.name for index in form.args[1:]} if form.op == "definition" else set()
    return {node.name for node in form.walk() if node.op in ("name", "entry")} - own
