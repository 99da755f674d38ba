"""Deciding statements about real and whole numbers, with the kernel's queries to Z3.

| file | job |
|---|---|
| `deciding.py` | the verdict, from tasks that each get a slice of time |
| `witnesses.py` | points that answer a question, found by trying and checked exactly |
| `queries.py` | the questions as Z3 gets them, again after each model that is wrong |
| `encoding.py` | variables in place of the parts that Z3 cannot read |
| `laws.py`, `exponentials.py` | what is known of those parts |
| `derivation.py` | the author's second proof, checked by SymPy |
"""
