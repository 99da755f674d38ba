"""Formulas that are compiled for runs mean what they mean to the evaluator."""

import pytest

from schedverify.lemmas import on_runs, parse_lemma


@pytest.mark.parametrize(
    ("show", "expected"),
    [
        ("sum([p[j] > 0]*p[j]^2, j, 1, n) == 5", True),
        ("sum([j < n]*p[j + 1], j, 1, n) == 2", True),  # p[4] is not given, and does not count.
        ("sum([p[j] > 0]*(1/p[j]), j, 1, n) >= 0", False),  # 0 times 1/0 has no value.
        ("all(sum(p[i], i, 1, j) <= sum(p[i], i, 1, n), j, 1, n)", True),
        ("all(sum(p[i], i, 1, j) < sum(p[i], i, 1, n), j, 1, n)", False),
    ],
)
def test_brackets_and_shared_sums(show, expected):
    lemma = parse_lemma({"integers": ["n"], "real_sequences": ["p"], "show": show})
    values = on_runs.Reader(lemma, "a test")({"n": 3, "p": [1, 0, 2]})
    assert on_runs.as_predicate(lemma.goal)(values) is expected
