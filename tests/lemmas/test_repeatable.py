"""What Z3 finds for a lemma does not depend on what the process has proved before."""

import time
from dataclasses import replace

from schedverify.lemmas import goals, parse_lemma, prove, shipped_lemma
from schedverify.lemmas.clock import one_child
from schedverify.lemmas.scalars.witnesses import Question
from schedverify.lemmas.sequences import small_sizes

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


def test_a_look_goes_as_far_in_a_process_that_has_worked_long(monkeypatch):
    monkeypatch.setattr(time, "process_time", lambda: 1000.0)
    names = {"integers": ["n"], "real_sequences": ["p"]}
    lemma = parse_lemma({**names, "show": "sum(abs(p[j]), j, 1, n) >= 0"})
    assert small_sizes.scan(lemma, [Question.FALSE], seconds=5, enough=1, top=4).size == 4
