"""Reading text files as editors and spreadsheets save them."""

import codecs
import errno
import os
import re
import stat
from pathlib import Path

from gateway.causes import cause_of
from gateway.errors import InputError, reason_of
from gateway.fleet.reasons import Reason

MIB = 2**20
LEGACY_ENCODING = "cp1252"

_MARKS = (
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16, whose mark it starts with
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CAUSES = {
    errno.ENOENT: Reason("file.missing", "No such file or directory"),
    errno.EACCES: Reason("file.forbidden", "Permission denied"),
    errno.EISDIR: Reason("file.folder", "Is a directory"),
}


def in_file(path: Path, cause: str) -> Reason:
    return Reason("file.fault", "{path}: {cause}", path=str(path), cause=cause)


def read_bytes(path: Path, what: str, limit: int = 32 * MIB) -> bytes:
    try:
        with path.open("rb") as file:
            before = os.fstat(file.fileno())
            is_regular = stat.S_ISREG(before.st_mode)
            data = file.read(min(before.st_size, limit) + 1 if is_regular else limit + 1)
            after = os.fstat(file.fileno())
    except OSError as error:
        raise InputError(
            Reason(
                "file.unreadable",
                "cannot read the {what} {path}: {cause}. Check the path and its permissions",
                what=what,
                path=str(path),
                cause=_CAUSES.get(error.errno or 0, cause_of(error)),
            )
        ) from None
    if len(data) > limit:
        raise InputError(
            Reason(
                "file.too_large",
                "{path}: too large for a {what}; the limit is {limit} MiB",
                path=str(path),
                what=what,
                limit=limit // MIB,
            )
        )
    if is_regular and (before.st_size, before.st_mtime_ns) != (after.st_size, after.st_mtime_ns):
        raise InputError(
            Reason(
                "file.changed",
                "{path}: changed while it was read. Try again once it is saved",
                path=str(path),
            )
        )
    return data


def detect_encoding(data: bytes, fallback: str = LEGACY_ENCODING) -> str:
    """What a byte-order mark says, else UTF-16 or UTF-8 by their looks, else the fallback."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    if b"\0" in data[:4]:
        return "utf-16-le" if data[1::2].count(0) > data[::2].count(0) else "utf-16-be"
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        # Where some umlauts are UTF-8, the rest is damage and no sign of a code page.
        return "utf-8" if re.search(rb"\xc3[\x84\x96\x9c\x9f\xa4\xb6\xbc]", data) else fallback
    return "utf-8"


def decode(data: bytes, encoding: str) -> str:
    """Line ends are made plain. A ValueError's text is for the user, and quotes no content."""
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line = error.object[: error.start].decode(encoding, "replace").count("\n") + 1
        raise ValueError(
            Reason(
                "file.encoding",
                "line {line} is not valid {encoding}: the file is cut off, "
                "mixes encodings or has another. Save it as UTF-8",
                line=line,
                encoding=encoding.removesuffix("-sig"),
            )
        ) from None
    return text.lstrip("\ufeff").removesuffix("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def read_text(path: Path, what: str) -> str:
    data = read_bytes(path, what)
    try:
        return decode(data, detect_encoding(data))
    except ValueError as error:
        raise InputError(in_file(path, reason_of(error))) from None
