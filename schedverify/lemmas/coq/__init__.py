"""Proved lemmas as files that Coq checks. Nothing here runs Coq.

Only `statement.py` and `library/Meaning.v` are trusted, with the kernel's `definedness.py`. A fault
in any other file can only make Coq reject a proof.

| file | job |
|---|---|
| `export.py`, `folder.py` | which lemmas get a module, and the folder with its Makefile |
| `statement.py` | the statement, in the lemma file's own names |
| `modules.py` | the proof's file, and its link to the statement |
| `replay.py`, `clauses.py`, `terms.py` | the kernel's steps, as a certificate |
| `resolution.py`, `arithmetic.py`, `products.py`, `polynomials.py` | the search at each leaf |
| `library/` | a checker of certificates, written and proved right in Coq |
"""
