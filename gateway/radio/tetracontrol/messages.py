"""Turns TETRAcontrol's JSON into what the rules take in. No I/O, and no text gets past it.

The format is known from an open client, not from the maker.
"""

import json
import re
from typing import Any

from gateway.fleet.messages import Callout, Heard, Status, TextStatus, UndecodableCallout
from gateway.fleet.site import MAX_ISSI
from gateway.radio.interpreter import Wanted
from gateway.radio.sds import UNKNOWN_LAYOUT

REJECTIONS = ("bad_json", "bad_message")

_ALERT, _TEXT = "-1", "0"  # the first field of `remark`; others are replies and availability
_KIND = re.compile(r"-?[0-9]{1,3}")
_CODE = re.compile(r"[0-9A-Fa-f]{4}")
_DIGITS = re.compile(r"[0-9]{1,8}")
_LISTED = re.compile(r"(?: *&[0-9]{1,5})*")
# Older versions name sub-addresses only at the start of the text. Two digits are all that is known
# of them there, and a third might belong to the text.
_LEADING = re.compile(r"(?:Gesendet: *)?+((?:&[0-9]{2})*+)(?!&[0-9]|(?<=[0-9])[0-9])")
_MOST_SUB_ADDRESSES = 127  # what a Callout's byte count has room for
_HIGHEST_SUB_ADDRESS = 0xFFFF

_Fields = dict[str, Any]


class _MalformedError(ValueError):
    """Its message is one of REJECTIONS."""


class MessageReader:
    """`rejected` counts malformed input."""

    def __init__(self, radio: str, wanted: Wanted) -> None:
        self.rejected = dict.fromkeys(REJECTIONS, 0)
        self._radio = radio
        self._wanted = wanted

    def read(self, data: bytes) -> list[Heard | None]:
        """One item for a status or an SDS, which is None if it is nothing that the rules want."""
        if not data.strip():
            return []
        try:
            fields = _decode(data)
            match fields["type"]:
                case "status":
                    return [self._status(fields)]
                case "sds" | "callout":
                    return [self._sds(fields)]
        except _MalformedError as error:
            self.rejected[error.args[0]] += 1
        return []

    def _status(self, fields: _Fields) -> Status | None:
        code = _string(fields, "statusCode")
        if _CODE.fullmatch(code):
            return self._from_site(fields, int(code, 16))
        if re.fullmatch("[0-9]", _string(fields, "status")):
            return None  # a vehicle's
        raise _MalformedError("bad_message")

    def _sds(self, fields: _Fields) -> Heard | None:
        remark = [it.strip() for it in _string(fields, "remark").split(";", 3)]
        kind, is_callout = remark[0], fields["type"] == "callout"
        if kind == _ALERT or (is_callout and not _KIND.fullmatch(kind)):
            return self._callout(fields, remark) if self._wanted.callouts else None
        if is_callout or (kind != _TEXT and _KIND.fullmatch(kind)):
            return None
        code = self._wanted.texts.code_for(_string(fields, "text"))
        return None if code is None else TextStatus(self._from_site(fields, code))

    def _callout(self, fields: _Fields, remark: list[str]) -> Callout | UndecodableCallout:
        kind, _, number, listed = [*remark, "", "", ""][:4]
        sender, group = _identity(fields, "srcSSI"), _identity(fields, "destSSI")
        text = _string(fields, "text")
        sub_addresses = _sub_addresses(listed, text)
        if kind != _ALERT or sub_addresses is None or not _DIGITS.fullmatch(number):
            return UndecodableCallout(sender, UNKNOWN_LAYOUT, group, is_alert=kind == _ALERT)
        return Callout(sender, int(number), sub_addresses, group, self._wanted.token_in(text))

    def _from_site(self, fields: _Fields, code: int) -> Status:
        if (sender := _identity(fields, "srcSSI")) is None:
            raise _MalformedError("bad_message")
        return Status(sender, code, self._radio, _identity(fields, "destSSI"))


def _decode(data: bytes) -> _Fields:
    try:
        text = data.decode("utf-8-sig")
    except UnicodeDecodeError:  # one umlaut from Windows must not cost a status
        text = data.decode("latin-1")
    try:
        fields = json.loads(text, strict=False, parse_int=str)
    except (ValueError, RecursionError):
        raise _MalformedError("bad_json") from None
    if not isinstance(fields, dict) or not isinstance(fields.get("type"), str):
        raise _MalformedError("bad_message")
    return fields


def _string(fields: _Fields, key: str) -> str:
    value = fields.get(key)
    return value.strip() if isinstance(value, str) else ""


def _identity(fields: _Fields, key: str) -> int | None:
    digits = _string(fields, key)
    return int(digits) if _DIGITS.fullmatch(digits) and int(digits) <= MAX_ISSI else None


def _sub_addresses(listed: str, text: str) -> tuple[int, ...] | None:
    if not listed:
        if not (leading := _LEADING.match(text)):
            return None
        listed = leading[1]
    if listed.count("&") > _MOST_SUB_ADDRESSES or not _LISTED.fullmatch(listed):
        return None
    found = tuple(int(it) for it in listed.split("&")[1:])
    return found if all(it <= _HIGHEST_SUB_ADDRESS for it in found) else None
