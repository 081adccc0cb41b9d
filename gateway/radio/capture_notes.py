"""The lines by which a capture holds what an SDS meant, in place of the SDS and its text."""

import re

from gateway.fleet.messages import Callout, Heard, Status, TextStatus, UndecodableCallout
from gateway.fleet.site import MAX_ISSI
from gateway.radio.sds import REASONS

_ISSI = r"(\d{1,8}|-)"
_CALLOUT = re.compile(rf"# callout (\d{{1,40}}) from {_ISSI}:((?: [0-9A-F]{{4}})*)", re.ASCII)
_UNDECODABLE = re.compile(rf"# undecodable callout from {_ISSI}: ({'|'.join(REASONS)})", re.ASCII)
_TEXT = re.compile(rf"# text status ([0-9A-F]{{4}}) from (\d{{1,8}}) to {_ISSI}", re.ASCII)


def format_note(heard: Heard | None) -> str | None:
    match heard:
        case Callout(sender, number, sub_addresses):
            called = "".join(f" {it:04X}" for it in sub_addresses)
            return f"# callout {number} from {_written(sender)}:{called}"
        case UndecodableCallout(sender, reason):
            return f"# undecodable callout from {_written(sender)}: {reason}"
        case TextStatus(Status(issi, code, _, destination)):
            return f"# text status {code:04X} from {issi} to {_written(destination)}"
    return None


def read_note(line: str, radio: str) -> Heard | None:
    """None for a comment, and for a note that is damaged."""
    try:
        return _read(line, radio)
    except ValueError:
        return None


def _read(line: str, radio: str) -> Heard | None:
    if note := _CALLOUT.fullmatch(line):
        return Callout(_issi(note[2]), int(note[1]), tuple(int(it, 16) for it in note[3].split()))
    if note := _UNDECODABLE.fullmatch(line):
        return UndecodableCallout(_issi(note[1]), REASONS[REASONS.index(note[2])])
    if note := _TEXT.fullmatch(line):
        return TextStatus(Status(_in_range(note[2]), int(note[1], 16), radio, _issi(note[3])))
    return None


def _written(issi: int | None) -> str:
    return "-" if issi is None else str(issi)


def _issi(text: str) -> int | None:
    return None if text == "-" else _in_range(text)


def _in_range(digits: str) -> int:
    if int(digits) > MAX_ISSI:
        raise ValueError("that is no ISSI")
    return int(digits)
