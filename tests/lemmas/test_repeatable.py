"""What Z3 finds for a lemma does not depend on what the process has proved before."""

from dataclasses import replace

from schedverify.lemmas import goals, prove, shipped_lemma
from schedverify.lemmas.clock import one_child

NAMES = ["classics/graham-list-theorem", "library/cauchy-schwarz", "library/product-exp"]


def witnesses(names):
    tightened = {name: replace(shipped_lemma(name).tightened, proof=()) for name in names}
    return {name: prove(lemma).witness for name, lemma in tightened.items()}


def test_a_counterexample_is_the_same_after_other_work():
    first = witnesses(NAMES)
    for lemma in map(shipped_lemma, NAMES):  # This is all that asks Z3 outside a child.
        goals.is_restated(lemma, next(goals.places(lemma.goal)))
    assert all(first.values())
    assert witnesses(NAMES[::-1]) == first
    with one_child():
        assert witnesses(NAMES[::-1]) == first
