"""The one place where a file's bytes become text."""

import json
import os
import re
import unicodedata
from typing import Any

from schedverify.core.json_text import parse_json
from schedverify.errors import InputError
from schedverify.exact.numbers import brief
from schedverify.formats import limits
from schedverify.formats.files import FilePath

__all__ = ["FilePath", "decode", "read_bytes", "read_json", "read_text"]

_UNICODE = "ascii utf-8 utf-8-sig utf-16 utf-16-le utf-16-be utf-32 utf-32-le utf-32-be"
# What spreadsheets and editors save. On short files, rarer code pages would only win by chance.
_CODE_PAGES = (
    "cp1250 cp1251 cp1252 cp1253 cp1254 cp1255 cp1256 cp1257 cp866 cp874 koi8-r iso8859-2 "
    "cp932 euc-jp gb18030 big5 cp949"
)
_TERMINAL_CODES = "\x1b\\[[0-9;]*m|\x1a\\Z"  # colours, and DOS's mark of the end
_CONTROL = re.compile("[\x00-\x08\x0e-\x1f]")
# Readers trim such a space. Under another code page it is a letter, and so two names would merge.
_OUTER_SPACE = re.compile(r"(?<!\w)[\x85\xa0]|[\x85\xa0](?!\w)")


def read_text(path: FilePath) -> str:
    """Read a text file in any common encoding. Lines end in a line feed."""
    return decode(read_bytes(path), str(path))[0]


def read_json(path: FilePath) -> Any:
    """Read one of our own files, with the standard library alone. A decimal is a `Decimal`."""
    data = read_bytes(path)
    try:
        return parse_json(data.decode(json.detect_encoding(data)), str(path))
    except UnicodeDecodeError as error:
        raise InputError(f"{path}: not JSON, since byte {error.start} is not Unicode") from None


def read_bytes(path: FilePath) -> bytes:
    """Read a file or a pipe, up to the size limit."""
    data = bytearray()
    try:
        with open(path, "rb") as stream:
            size = os.fstat(stream.fileno()).st_size
            while size <= limits.MAX_FILE_BYTES and (block := stream.read(2**22)):
                data += block
                size = max(size, len(data))
    except FileNotFoundError:
        raise InputError(f"{path}: no such file") from None
    except IsADirectoryError:
        raise InputError(f"{path}: this is a folder, not a file") from None
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"{path}: cannot be read: {cause}") from None
    limits.require_at_most(size, limits.MAX_FILE_BYTES, "bytes", str(path))
    return bytes(data)


def decode(data: bytes, where: str, encoding: str | None = None) -> tuple[str, str | None]:
    """Return the text, and its code page unless it is Unicode. `encoding` names that code page."""
    import chardet

    try:
        found = chardet.detect(
            re.sub(_TERMINAL_CODES.encode(), b"", data),
            max_bytes=len(data) + 1,
            compat_names=False,
            include_encodings=[*_UNICODE.split(), *(encoding or _CODE_PAGES).split()],
            no_match_encoding=encoding or "cp1252",
        )
    except ValueError:
        raise InputError(
            f"--encoding: {brief(encoding)} is unknown; an example is cp1252"
        ) from None
    name = found["encoding"]
    if name is None:
        cause = f"expected text, found {found['mime_type']}; unpack it, or save it as CSV or xlsx"
        raise InputError(f"{where}: {cause}")
    try:
        text = data.decode(name)
    except UnicodeDecodeError as error:
        cause = f"byte {error.start} is not {name.upper()}; save it as UTF-8, or pass --encoding"
        raise InputError(f"{where}: {cause}") from None
    # Files that were joined end to end carry a byte-order mark at the start of each part.
    text = re.sub(_TERMINAL_CODES, "", text).replace("\r\r\n", "\n").replace("\r\n", "\n")
    text = text.lstrip("\ufeff").replace("\r", "\n").replace("\n\ufeff", "\n")
    code_page = None if name in _UNICODE.split() else name
    if odd := _CONTROL.search(text):
        cause = f"not a text file (control character {odd[0]!r})"
    elif code_page and not encoding and (odd := _OUTER_SPACE.search(text)):
        cause = f"a byte is a space in {name}, and a letter in other code pages; pass --encoding"
    if odd:
        line = text.count("\n", 0, odd.start()) + 1
        raise InputError(f"{where}, line {line}: {cause}")
    # macOS stores an accent as a character of its own; both spellings must be one name.
    return unicodedata.normalize("NFC", text), code_page
