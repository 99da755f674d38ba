"""The files that a command writes of its result."""

import argparse
import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from schedverify.cli.flags import Add, group
from schedverify.cli.output import notice
from schedverify.formats.files import json_lines, write_whole

_FILES = {
    "certificate": "write the certificate, for `schedverify verify`",
    "proof": "write the proof of the ratio, for `schedverify verify`",
    "html": "write a page with the result and its charts",
    "svg": "draw the schedules, or an adversary's strategy",
    "latex": "write the instance and the schedules as a table",
}
OF_SCHEDULES = ("certificate", "html", "svg", "latex")


def add_files(parser: argparse.ArgumentParser, *kinds: str) -> Add:
    """Add a flag for each kind of file, and return their group."""
    add = group(parser, "the files")
    for kind in kinds:
        add(f"--{kind} OUT", _FILES[kind], Path)
    return add


def files_from(args: argparse.Namespace) -> dict[str, Path]:
    """Return the path of each kind of file that was asked for."""
    return {kind: path for kind in _FILES if (path := getattr(args, kind, None))}


def write_files(result: Any, paths: Mapping[str, Path], **causes: str) -> None:
    """Write each file, or say why there is none. `causes` has the reason for each kind."""
    for kind, path in paths.items():
        if text := _text(result, kind):
            write_whole(path, text)
            notice(f"wrote {path}")
        else:
            notice(f"{path} was not written, as {causes.get(kind, 'there is no schedule to show')}")


def _text(result: Any, kind: str) -> str | None:
    if kind == "certificate":
        return result.certificate and json_lines(result.certificate) + "\n"
    if kind != "proof":
        from schedverify.report.pages import report

        return report(result, kind)
    # What a proof states stands first, one key a line, and the long part is compact.
    pairs = (result.proof or {}).items()
    lines = [f" {json.dumps(k)}: {json.dumps(value, separators=(',', ':'))}" for k, value in pairs]
    return "{\n" + ",\n".join(lines) + "\n}\n" if lines else None
