"""The lines by which a capture holds what an SDS meant, in place of the SDS and its text."""

import re

from gateway.fleet.activations.scheme import HESSEN_TOKENS
from gateway.fleet.messages import Callout, Heard, Status, TextStatus, UndecodableCallout
from gateway.fleet.site import MAX_ISSI
from gateway.radio.sds import REASONS

_ISSI = r"(\d{1,8}|-)"
_PATH = rf"from {_ISSI}(?: to (\d{{1,8}}))?"
_TOKEN = "|".join(map(re.escape, HESSEN_TOKENS))
_CALLOUT = re.compile(
    rf"# callout (\d{{1,40}}) {_PATH}:((?: [0-9A-F]{{4}})*)(?: ({_TOKEN}))?", re.ASCII
)
_UNDECODABLE = re.compile(
    rf"# undecodable (alert|callout) {_PATH}: ({'|'.join(REASONS)})", re.ASCII
)
_TEXT = re.compile(rf"# text status ([0-9A-F]{{4}}) from (\d{{1,8}}) to {_ISSI}", re.ASCII)


def format_note(heard: Heard | None) -> str | None:
    match heard:
        case Callout(sender, number, sub_addresses, group, token):
            called = "".join(f" {it:04X}" for it in sub_addresses) + (f" {token}" if token else "")
            return f"# callout {number} {_path(sender, group)}:{called}"
        case UndecodableCallout(sender, reason, group, is_alert):
            kind = "alert" if is_alert else "callout"
            return f"# undecodable {kind} {_path(sender, group)}: {reason}"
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
        number, sender, group, called, token = note.groups()
        sub_addresses = tuple(int(it, 16) for it in called.split())
        return Callout(_issi(sender), int(number), sub_addresses, _issi(group), token)
    if note := _UNDECODABLE.fullmatch(line):
        kind, sender, group, text = note.groups()
        reason = REASONS[REASONS.index(text)]
        return UndecodableCallout(_issi(sender), reason, _issi(group), kind == "alert")
    if note := _TEXT.fullmatch(line):
        return TextStatus(Status(_in_range(note[2]), int(note[1], 16), radio, _issi(note[3])))
    return None


def _path(sender: int | None, group: int | None) -> str:
    return f"from {_written(sender)}" + ("" if group is None else f" to {group}")


def _written(issi: int | None) -> str:
    return "-" if issi is None else str(issi)


def _issi(text: str | None) -> int | None:
    return None if text is None or text == "-" else _in_range(text)


def _in_range(digits: str) -> int:
    if int(digits) > MAX_ISSI:
        raise ValueError("that is no ISSI")
    return int(digits)
