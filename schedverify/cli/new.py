"""`schedverify new`: write a paper that audits as it stands, to start from."""

import argparse
import re
import shlex
from importlib import resources
from pathlib import Path

from schedverify.cli.output import ExitCode, print_result
from schedverify.errors import InputError
from schedverify.formats.files import write_whole

_FILES = ("paper.py", "lemma-1.toml")
_PLACEHOLDER = "my-paper"


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the command's arguments."""
    parser.add_argument("folder", metavar="FOLDER", type=Path, help="its name is the paper's id")


def run(args: argparse.Namespace) -> int:
    """Write the files. None that exists is replaced."""
    paths = [args.folder / name for name in _FILES]
    for path in paths:
        if path.exists() or path.is_symlink():
            raise InputError(f"{path} exists already; choose another folder")
    try:
        args.folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the folder {args.folder}: {error.strerror}") from None
    paper_id = "-".join(re.findall(r"\w+", args.folder.resolve().name.lower())) or _PLACEHOLDER
    starter = resources.files("schedverify.cli") / "starter"
    for path in paths:
        template = (starter / f"{path.name}.jinja").read_text("utf-8")
        write_whole(path, template.replace("{{ id }}", paper_id))
    files = list(map(str, paths))
    text = f"Wrote {' and '.join(files)}. Now run:\n  schedverify audit {shlex.quote(files[0])}"
    print_result(args, {"id": paper_id, "files": files}, text)
    return ExitCode.OK
