"""`schedverify audit`: compute the verdict of each claim."""

import argparse
from typing import cast

from schedverify.cli.flags import count, group, named
from schedverify.cli.output import ExitCode, prepare_outputs, print_json, print_text, progress
from schedverify.cli.reports import add_files, files_from, write_files
from schedverify.commands.audit import AuditResult, audit_claims
from schedverify.errors import Interrupted
from schedverify.report.wording import audit_text

# A few claims fit on a screen together with their evidence.
_CLAIMS_SHOWN_IN_FULL = 3


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the command's arguments."""
    parser.epilog = (
        "exit codes: 0 every verdict is as expected, an expected refutation too; 1 a verdict is "
        "not the expected one, or a refutation was not expected; 2 bad input; 3 unknown"
    )
    summary = "ids from `schedverify list`, or your own FILE.py or FILE.py:CLAIM"
    parser.add_argument("names", nargs="*", metavar="PAPER or CLAIM", help=summary)
    add = group(parser, "the audit")
    add("--effort E", "quick or full", default="quick", choices=["quick", "full"])
    add("--evidence", "show what every verdict rests on")
    add("--jobs N", "processes (default: one a core)", count)
    add_files(parser, "html")("--coq DIR", "write the claims' proved lemmas here, for Coq to check")


def run(args: argparse.Namespace) -> int:
    """Audit the claims. The exit code says whether each verdict agrees with the record."""
    prepare_outputs([args.html], [name.rpartition(":")[0] or name for name in args.names])
    stopped = False
    try:
        with progress() as show:
            result = audit_claims(args.names, progress=show, **named(args, "effort", "jobs", "coq"))
    except Interrupted as interrupted:
        result, stopped = cast(AuditResult, interrupted.partial), True
    if args.json:
        print_json(result.to_json())
    else:
        few = len(result.claims) <= _CLAIMS_SHOWN_IN_FULL
        users = all(claim.claim.origin for claim in result.claims)
        print_text(audit_text(result, args.evidence or few or users))
        if result.coq is not None:
            from schedverify.lemmas.coq.result import summary

            print_text(f"\n{summary(result.coq)}")
    write_files(result, files_from(args))
    if result.disagreements:
        return ExitCode.VIOLATED
    return ExitCode.UNDECIDED if stopped or result.undecided else ExitCode.OK
