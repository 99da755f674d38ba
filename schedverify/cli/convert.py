"""Print any instance file as our JSON, to show just what was read."""

import argparse

from schedverify.cli.output import ExitCode, notice, prepare_outputs, print_json, print_text
from schedverify.cli.reading import add_reading, read_from
from schedverify.formats.files import json_lines, write_json
from schedverify.formats.source import Purpose


def configure(parser: argparse.ArgumentParser) -> None:
    add_reading(parser)
    parser.add_argument("--output", metavar="OUT", help="write the JSON to this file")


def run(args: argparse.Namespace) -> int:
    prepare_outputs([args.output], [args.file])
    purpose = Purpose.SHOW if args.output is None else Purpose.SOLVE
    document = read_from(args, purpose).instance.to_json()
    if args.output is not None:
        write_json(args.output, document)
        notice(f"wrote {args.output}")
    if args.json:
        print_json(document)
    elif args.output is None:
        print_text(json_lines(document))
    return ExitCode.OK
