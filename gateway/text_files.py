"""Reading small text files as editors and spreadsheets save them."""

import codecs
from pathlib import Path

from gateway.errors import InputError


def read_bytes(path: Path, what: str) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(
            f"cannot read the {what} {path}: {error.strerror}. Check the path and its permissions"
        ) from None


def decode(data: bytes) -> str:
    """UTF-8 or UTF-16, else Windows-1252, with any line ends made plain."""
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        text = data.decode("utf-16", "replace")
    elif b"\0" in data[:64]:
        little_endian = data[1::2].count(0) > data[::2].count(0)
        text = data.decode("utf-16-le" if little_endian else "utf-16-be", "replace")
    else:
        try:
            text = data.decode("utf-8-sig")
        except UnicodeDecodeError:
            text = data.removeprefix(codecs.BOM_UTF8).decode("cp1252", "replace")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def read_text(path: Path, what: str) -> str:
    return decode(read_bytes(path, what))
