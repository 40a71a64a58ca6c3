"""From the bytes that an editor saved to lines of text."""

from __future__ import annotations

import codecs
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from os import PathLike

from coalg.errors import InputError

MAX_PROBLEM_BYTES = 4 << 20

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def source_name(path: str | PathLike[str]) -> str:
    return "<stdin>" if path == "-" else str(path)


@contextmanager
def from_file(path: str | PathLike[str]) -> Iterator[None]:
    """Name the file in each InputError of the block. A fault of the whole file is on its first line."""
    try:
        yield
    except InputError as error:
        error.source, error.line = source_name(path), error.line or 1
        raise


def read_text(path: str | PathLike[str], limit: int = MAX_PROBLEM_BYTES) -> str:
    """The text of a file, or of standard input for "-"."""
    if not isinstance(path, str | PathLike):  # To open(), a number is a file descriptor.
        raise InputError(f"expected the path of a file, not a {type(path).__name__}")
    if path == "-" and sys.stdin is None:
        raise InputError("cannot read the file: standard input is closed")
    try:
        if path == "-":
            data = sys.stdin.buffer.read(limit + 1)
        else:
            with open(path, "rb") as file:
                data = file.read(limit + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read the file: {getattr(error, 'strerror', error)}") from None
    if len(data) > limit:
        raise InputError(f"the file is larger than the limit of {limit >> 20} MB")
    return decoded(data)


def decoded(data: bytes) -> str:
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if encoding is None and 0 in data[:200]:  # UTF-16 without its mark: every other byte of ASCII is 0.
        encoding = "utf-16-be" if data[:200:2].count(0) > data[1:200:2].count(0) else "utf-16-le"
    if encoding:
        return data.decode(encoding, errors="replace")
    # Line by line, as a file that was edited in two places can hold both.
    return "".join(map(_utf8_or_windows, data.removeprefix(codecs.BOM_UTF8).splitlines(keepends=True)))


def _utf8_or_windows(line: bytes) -> str:
    try:
        return line.decode("utf-8")
    except UnicodeDecodeError:
        return line.decode("cp1252", errors="replace")


def lines_of(text: str) -> list[str]:
    return re.split("\r\r\n|\r\n|[\n\r\x85\u2028\u2029]", text.rstrip("\x1a"))
