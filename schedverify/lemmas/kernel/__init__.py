"""The trusted core: all that must be right, beside Z3, for a checked proof to be a proof.

| file | job |
|---|---|
| `rules.py` | the rules, which alone make facts, and what a lemma's proof must show |
| `terms.py` | polynomials, in which a sum or a statement about a range is an unknown function |
| `queries.py` | SMT-LIB text without quantifiers, and Z3's answer |
| `definedness.py` | the condition under which a formula has a value |
| `formulas/language/substitution.py` | a term for a variable or a sequence, without capture |

Here every formula has a value: 1/0, sqrt(-1) and p[1/2] are numbers of which nothing is known.
Where a lemma file's formula is defined, it has this same value, and being defined is proved too.
"""
