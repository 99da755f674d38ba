"""What commands print, the files that they write, and the codes that they exit with."""

import argparse
import json
import mmap
import os
import re
import shutil
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from enum import IntEnum
from functools import cache
from typing import Any, TypeVar, cast

from schedverify.errors import InputError, Interrupted
from schedverify.formats import files
from schedverify.formats.files import FilePath

Result = TypeVar("Result")

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff]")
# Another program may import or run these without our seeing it, and no output is of their kind.
_CODE = re.compile(r"\.(py[cx]?|ipynb|toml|so|[cm]?[jt]s|[ch](pp)?|cc|ja(va|r)|jl|r[bs]?|go|sh|m)$")
_SAVED_HUNT = re.compile(rb'\s*\{\s*"format"\s*:\s*\d+\s*,\s*"hunt"\s*:')


class ExitCode(IntEnum):
    """The exit codes that scripts rely on."""

    OK = 0
    VIOLATED = 1
    BAD_INPUT = 2
    UNDECIDED = 3


def answer(args: argparse.Namespace, result: Any, text: Callable[[Any], str]) -> ExitCode:
    """Print a result as JSON or as its `text`, and return the code for its verdict."""
    print(json.dumps(result.to_json()) if args.json else _harmless(text(result)))
    if result.verdict in ("holds", "tested", "verified", "proved"):
        return ExitCode.OK
    return ExitCode.VIOLATED if result.verdict in ("violated", "refuted") else ExitCode.UNDECIDED


def print_result(args: argparse.Namespace, value: object, *lines: str) -> None:
    """Print the value if `--json` was given, and otherwise the lines."""
    print(json.dumps(value) if args.json else _harmless("\n".join(lines)))


def print_json(value: object) -> None:
    """Print one JSON value on standard output."""
    print(json.dumps(value))


def print_text(text: str) -> None:
    """Print a result for people."""
    print(_harmless(text))


def notice(*remarks: str) -> None:
    """Print remarks on standard error, which leaves standard output to the result."""
    sys.stderr.writelines(f"{_harmless(text)}\n" for text in remarks)


@contextmanager
def progress() -> Iterator[Callable[[str], None]]:
    """Yield a function that shows a status: one line on a terminal, a sparse log elsewhere."""
    terminal = sys.stderr.isatty()
    interval = 0.1 if terminal else 5
    last, stage = time.monotonic(), ""

    def show(status: str) -> None:
        nonlocal last, stage
        # A new stage may be the long one, so a terminal shows it at once.
        first_word = status.partition(" ")[0]
        new_stage = terminal and first_word.isalpha() and first_word != stage
        if time.monotonic() - last < interval and not new_stage:
            return
        last, stage = time.monotonic(), first_word
        if terminal:
            line = _harmless(status)[: shutil.get_terminal_size().columns - 1]
            print(f"\r\x1b[K{line}\r", end="", file=sys.stderr, flush=True)
        else:
            notice(status)

    try:
        yield show
    finally:
        if terminal:
            print("\r\x1b[K", end="", file=sys.stderr, flush=True)


def so_far(work: Callable[..., Result], *arguments: Any, **keywords: Any) -> Result:
    """Do long work that shows its `progress`. At Ctrl-C, return what it has found."""
    try:
        with progress() as show:
            return work(*arguments, progress=show, **keywords)
    except Interrupted as interrupted:
        return cast(Result, interrupted.partial)


@dataclass
class _Output:
    """A file that the running command was asked to write."""

    path: FilePath
    # Set once the run has read the old file. It is shared memory, so that a fork can set it too.
    was_read: mmap.mmap = field(default_factory=lambda: mmap.mmap(-1, 1))
    is_written: bool = False
    may_be_read: bool = False


_outputs: dict[object, _Output] = {}


def prepare_outputs(
    outputs: Iterable[FilePath | None],
    inputs: Iterable[FilePath | None] = (),
    *,
    saved_hunt: FilePath | None = None,
) -> None:
    """Declare the files that this command will write with `write_whole`, before any work.

    One is refused if it cannot be written, or would replace an input, another output, code or a
    saved hunt. If the run reads one later, it is refused when it is written. `saved_hunt` is an
    output that the hunt itself may read.
    """
    taken = {_identity(path) for path in inputs if path is not None}
    for path in filter(None, [*outputs, saved_hunt]):
        files.ensure_writable(path)
        if files.is_stream(path):
            continue
        if _identity(path) in taken or _identity(path) in _outputs:
            raise InputError(f"{path}: this command already reads or writes that file")
        if os.path.isfile(path):
            _require_replaceable(path, is_hunt=path is saved_hunt)
            _watch_reading()
        _outputs[_identity(path)] = _Output(path, may_be_read=path is saved_hunt)


def run_with_outputs(run: Callable[[], int]) -> int:
    """Run a command, and return its exit code. That is not 0 if it left an output unwritten."""
    files.before_writing.append(_about_to_write)
    try:
        code = run()
        missing = [str(output.path) for output in _outputs.values() if not output.is_written]
    finally:
        files.before_writing.remove(_about_to_write)
        _outputs.clear()
    if missing and code == ExitCode.OK:
        notice(f"schedverify: undecided: asked for, but not written: {', '.join(missing)}")
        return ExitCode.UNDECIDED
    return code


def _require_replaceable(path: FilePath, is_hunt: bool) -> None:
    if _CODE.search(os.path.realpath(path).lower()):
        raise InputError(f"{path}: an output may not replace code or a lemma; choose another name")
    with suppress(OSError), open(path, "rb") as stream:
        if not is_hunt and _SAVED_HUNT.match(stream.read(200)):
            raise InputError(f"{path}: an output may not replace a saved hunt; choose another name")


def _about_to_write(path: FilePath) -> None:
    if output := _outputs.get(_identity(path)):
        if output.was_read[0]:
            raise InputError(f"{path}: this command already reads that file, so it is kept")
        output.is_written = True


@cache
def _watch_reading() -> None:
    """Have Python tell us of each file that is opened, by us or by the user's code."""

    def opened(event: str, arguments: tuple[Any, ...]) -> None:
        if event == "open" and _outputs and isinstance(arguments[0], str | os.PathLike):
            output = _outputs.get(_identity(arguments[0]))
            if output and not output.may_be_read:
                output.was_read[0] = 1

    sys.addaudithook(opened)


def _identity(path: FilePath) -> object:
    """Names may differ for one file: by a link, or by letter case on some systems."""
    try:
        status = os.stat(path)
    except OSError:
        return os.path.realpath(path)
    return status.st_dev, status.st_ino


def _harmless(text: str) -> str:
    """Spell out control characters, so that a user's file cannot drive the terminal."""
    return _CONTROL.sub(lambda match: ascii(match[0])[1:-1], text)
