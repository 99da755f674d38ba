"""The lemma that a claim names."""

from schedverify.claims.claim import LemmaFile, Theorem
from schedverify.lemmas.files.lemma import Lemma
from schedverify.lemmas.files.reading import read_lemma, shipped_lemma


def read_declared(file: LemmaFile | Theorem) -> Lemma:
    """Read a paper's own file, or a lemma that ships with schedverify."""
    return shipped_lemma(file.id) if file.path is None else read_lemma(file.path)
