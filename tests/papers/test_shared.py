from schedverify import Migration, audit_claims, run
from schedverify.papers.gandhi_corrigendum import relaxation

STAR = Migration.build(["ab", "ac", "ad"])


def test_a_caller_who_changes_a_solution_does_not_change_the_next():
    run("lp-wait", STAR).witness.clear()
    assert run("lp-wait", STAR).witness


def test_only_an_audit_solves_a_relaxation_once(monkeypatch):
    solved, write = [], relaxation.write_witness

    def counted(instance, *rest):
        solved.append(instance)
        return write(instance, *rest)

    monkeypatch.setattr(relaxation, "write_witness", counted)
    audit_claims("gandhi-mestre/kim-3", jobs=1)
    solved.clear()
    audit_claims("gandhi-mestre/kim-3", jobs=1)
    assert not solved
    run("lp-wait", STAR), run("lp-wait", STAR)
    assert solved == [STAR, STAR]
