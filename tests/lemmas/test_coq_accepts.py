"""Coq accepts the exports, and rejects what is false. `make test-coq` runs these tests."""

import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

from schedverify.formulas.language.tree import Node
from schedverify.isolation.pool import cores
from schedverify.lemmas import read_lemma, shipped_lemma
from schedverify.lemmas.coq.export import export
from schedverify.lemmas.coq.modules import applied, as_data
from schedverify.lemmas.coq.statement import Statement, symbols
from schedverify.lemmas.coq.terms import Definitions, Table
from schedverify.lemmas.kernel.definedness import defined
from schedverify.lemmas.kernel.logic import both
from tests.lemmas.test_coq_statement import random_lemma

ROOT = Path(__file__).parents[2]
EXTENT = os.environ.get("SCHEDVERIFY_COQ")
pytestmark = pytest.mark.skipif(not EXTENT, reason="`make test-coq` runs this test")

SAMPLE = """
    classics/smith-theorem classics/graham-list-theorem classics/kawaguchi-kyan-theorem
    gandhi-corrigendum/theorem-4.7-repaired gandhi-corrigendum/inequality-11-repaired
    gandhi-corrigendum/lemma-2.1 gandhi-mestre/theorem-3 gandhi-mestre/charging kalaitzis/lemma-4.9
"""
SHIPPED = [f"{path.parent.name}/{path.stem}" for path in sorted(ROOT.glob("proofs/*/*.toml"))]
OWN = [read_lemma(path) for path in sorted(ROOT.glob("tests/cases/coq/*.toml"))]
REQUIRED = [*map(shipped_lemma, SAMPLE.split()), *OWN] if EXTENT else []
AXIOMS = {
    *("sig_not_dec", "sig_forall_dec", "classic", "constructive_indefinite_description"),
    *("propositional_extensionality", "functional_extensionality_dep"),
}


def make(folder, *targets):
    command = ["make", f"--jobs={cores()}", "--directory", folder, *targets]
    return subprocess.run(command, capture_output=True, text=True, check=False)


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    """Each lemma is taken to be proved, so a false one that had a certificate would reach Coq."""
    folder = tmp_path_factory.mktemp("coq")
    lemmas = [*REQUIRED, *map(shipped_lemma, SHIPPED if EXTENT == "all" else ())]
    exports = export(lemmas, set(lemmas), folder, 60, None)
    return folder, exports, make(folder)


def test_coq_accepts_every_export_on_the_standard_axioms(built):
    _, exports, done = built
    assert done.returncode == 0, done.stderr
    for files in (outcome.files for outcome in exports.values() if outcome.files):
        assert f"{files[1].removesuffix('.v')}.proved" in done.stdout
    assert set(re.findall(r"^(?:\w+\.)?(\w+)\s+:", done.stdout.split("Axioms:")[1], re.M)) == AXIOMS


def test_the_sample_and_four_fifths_of_all_have_an_export(built):
    exports = built[1]
    others = {lemma.id: outcome.reason for lemma, outcome in exports.items() if not outcome.files}
    print(f"{len(exports) - len(others)} of {len(exports)}", *others.values(), sep="\n")  # noqa: T201
    assert [others[lemma.id] for lemma in REQUIRED if lemma.id in others] == []
    assert len(others) <= len(exports) / 5


def changed(built, tmp_path, texts):
    folder = shutil.copytree(built[0], tmp_path / "changed")
    for name, text in texts.items():
        (folder / name).write_text(text)
    return folder


@pytest.mark.parametrize("lemma", [x for x in REQUIRED if x.tightened], ids=lambda x: x.id[-30:])
def test_coq_rejects_the_proof_for_the_tightened_statement(built, tmp_path, lemma):
    stated, proof = built[1][lemma].files[:2]
    done = make(
        changed(built, tmp_path, {stated: Statement(lemma.tightened).source()}), f"{proof}o"
    )
    assert f'File "./{proof}"' in done.stderr
    assert done.returncode


def test_the_checker_rejects_a_certificate_for_a_lower_ratio(built, tmp_path):
    """4.9809 stands for 4.981 in the statement and all through the proof, so only the sums fail."""
    stated, proof = built[1][shipped_lemma("gandhi-corrigendum/inequality-11-repaired")].files[:2]
    before = {name: (built[0] / name).read_text() for name in (stated, proof)}
    after = {stated: before[stated].replace("4.981", "4.9809")}
    after[proof] = before[proof].replace("(1317 # 400)", "(8231 # 2500)")  # The ratio less 1.6885.
    assert after[proof] != before[proof]
    done = make(changed(built, tmp_path, after), f"{proof}o")
    assert "accepts (closed" in done.stderr


def test_coq_reads_random_statements_as_the_reader_of_lemma_files_does(built, tmp_path):
    """Each printed statement unfolds to data whose normal form is that of the reader's tree."""
    parts = ["Require Import Laws."]
    for seed in range(40):
        lemma, name = random_lemma(seed), Definitions()
        statement, table = Statement(lemma), Table(name, symbols(lemma), lemma.variables)
        claim = Node("or", (Node("not", (lemma.premise,)), both(defined(lemma.goal), lemma.goal)))
        tree = table.text(table.statement(both(defined(lemma.premise), claim)))
        names, values = applied(statement)
        checks = f"""Definition w := {as_data(statement, name)}.
            Goal alike (as_statement w) {tree} = true. vm_compute; reflexivity. Qed.
            Goal valid (as_statement w) -> statement.
            intros V {names}; exact_no_check (stated {values} w V). Qed."""
        stated = statement.source().replace("Require Import Meaning.", "")
        parts += [f"Module Seed{seed}.", stated, name.before(checks), f"End Seed{seed}."]
    done = make(changed(built, tmp_path, {"Random.v": "\n".join(parts)}), "Random.vo")
    assert done.returncode == 0, done.stderr
