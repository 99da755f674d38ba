"""`schedverify verify`: check a certificate with the stand-alone checker."""

import argparse
from pathlib import Path
from typing import Any

from schedverify.checker import InvalidCertificateError, LookAhead, Statement, WorstRatio, verify
from schedverify.cli.flags import group
from schedverify.cli.output import ExitCode, print_result
from schedverify.errors import InputError
from schedverify.formats.text import read_json


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the command's arguments."""
    parser.add_argument("certificate", type=Path, metavar="CERTIFICATE")
    parser.add_argument("--problem", metavar="FILE.py:NAME", help="judge by your own problem")
    add = group(parser, "for the proof of a worst ratio")
    add("--algorithm A", "also check that the proof's tree is this algorithm's")
    add("--where FILE.py:FUNCTION", "the hypothesis that `worst` was given")
    add("--set NAME=VALUE", "and its parameters", default={}, dest="settings")


def run(args: argparse.Namespace) -> int:
    """Say what the certificate proves, or why it proves nothing."""
    document = read_json(args.certificate)
    own = None
    if args.problem is not None:
        from schedverify.functions.loading import load_problem

        problem = load_problem(args.problem)
        own = None if problem.is_built_in else problem
    try:
        statement = verify(document, own)
        matched = _match(args, document, statement)
    except InvalidCertificateError as error:
        print_result(args, {"valid": False, "reason": str(error)}, f"invalid: {error}")
        return ExitCode.VIOLATED
    lines = [f"{key}: {text}" for key, text in matched.items()]
    if isinstance(statement, WorstRatio) and not matched:
        lines.append("That the tree is a given algorithm's is for `--algorithm` to show.")
    elif isinstance(statement, LookAhead):
        lines.append("That the runs are a given algorithm's is for `check` to show.")
    elif isinstance(statement, Statement) and statement.better_cost is not None:
        lines.append("That the schedule is a given algorithm's is for `check` to show.")
    print_result(args, statement.to_json() | matched, f"valid: {statement}", *lines)
    return ExitCode.OK


def _match(args: argparse.Namespace, document: Any, statement: object) -> dict[str, str]:
    if args.algorithm is None and args.where is None:
        return {}
    if args.algorithm is None or not isinstance(statement, WorstRatio):
        raise InputError(
            "--algorithm is for a proof from `worst --proof`, and --where goes with it"
        )
    from schedverify.commands.worst_proof import require_tree_of

    return require_tree_of(args.algorithm, args.where, args.settings, document, statement)
