"""Find out whether a scheduling algorithm's claimed guarantee is true.

The names below and `schedverify.strategies` are the public API. Each is imported on first use, so
that importing the package loads no solver. `__init__.pyi` has the same names for type checkers.
"""

import importlib

__version__ = "0.1.0"

_NAMES = {
    "authoring.keywords": "Samples",
    "authoring.paper": "Paper",
    "checker": "InvalidCertificateError verify",
    "claims.algorithm": "Algorithm Bound Outcome Parameter Run",
    "claims.chance": "Chance",
    "claims.checks": "Comparison Control Guarantee Property Rule none_of",
    "claims.claim": "Claim Curve Figure Finding Plot",
    "claims.controls": "instead smaller_ratio tightened weakened",
    "claims.ties": "Ties",
    "commands.audit": "AuditResult audit_claims",
    "commands.check": "check",
    "commands.check_result": "CheckResult",
    "commands.conformance": "assert_conforms",
    "commands.hunt": "assert_ratio hunt hunt_by_machines",
    "commands.resolve": "optimum run",
    "commands.worst": "worst",
    "core.catalogue": "instance_from_json",
    "core.instance": "Instance",
    "core.layout": "Sketch",
    "core.problem": "Problem",
    "core.schedule": "Piece Schedule",
    "core.space": "Space",
    "errors": "InputError LimitError NotApplicableError",
    "formats.instances": "read_instance",
    "functions.rates": "rates",
    "games.play": "game",
    "games.result": "GameResult",
    "lemmas": "parse_lemma prove read_lemma",
    "problems.concurrent_shop.instance": "ConcurrentShop",
    "problems.edge_sum.instance": "EdgeSum",
    "problems.makespan.instance": "Makespan",
    "problems.migration.instance": "Migration",
    "problems.precedence.instance": "Precedence",
    "problems.shared.preemptive.delay_costs": "DelayCost",
    "problems.weighted_completion.instance": "WeightedCompletion",
    "search.guided.hunt_result": "HuntResult",
    "search.worst_result": "Worst",
    "solvers.lp": "LinearProgram",
}
_MODULE_OF = {name: module for module, names in _NAMES.items() for name in names.split()}
__all__ = sorted(_MODULE_OF)


def __getattr__(name: str) -> object:
    if name == "strategies":
        return importlib.import_module("schedverify.strategies")
    if name not in _MODULE_OF:
        raise AttributeError(f"module 'schedverify' has no attribute {name!r}")
    from schedverify.core.arguments import public

    found = getattr(importlib.import_module(f"schedverify.{_MODULE_OF[name]}"), name)
    return globals().setdefault(name, public(found))


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
