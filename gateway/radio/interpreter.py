"""Turns one radio's messages into what the rules take in. No text gets past it."""

import fnmatch
import re
import unicodedata
from collections.abc import Iterable
from typing import NamedTuple

from gateway.fleet.activations.scheme import programme_token
from gateway.fleet.messages import Heard, Status, TextStatus, UndecodableCallout
from gateway.radio import sds
from gateway.radio.framing import SDS_SERVICE, ShortData
from gateway.radio.multipart import Assembler

_BLANKS = re.compile(r"[\s\x00-\x1f]+")


class TextPatterns:
    """Wildcards and not regular expressions: no pattern can make matching take long."""

    def __init__(self, patterns: Iterable[tuple[str, int]] = ()) -> None:
        self._patterns = [
            (re.compile(fnmatch.translate(_plain(pattern).replace("[", "[[]"))), code)
            for pattern, code in patterns
        ]

    def __bool__(self) -> bool:
        return bool(self._patterns)

    def code_for(self, text: str) -> int | None:
        text = _plain(text)
        return next((code for pattern, code in self._patterns if pattern.match(text)), None)


def _plain(text: str) -> str:
    return _BLANKS.sub(" ", unicodedata.normalize("NFC", text)).strip().lower()


class Wanted(NamedTuple):
    """What is read besides statuses."""

    callouts: bool = True
    texts: TextPatterns = TextPatterns()
    tokens: bool = False

    def token_in(self, text: str) -> str | None:
        """All that may be kept of a Callout's text, which is nothing outside Hessen's scheme."""
        return programme_token(text) if self.tokens else None

    @property
    def protocols(self) -> tuple[int, ...]:
        single = [sds.CALLOUT] * self.callouts + [sds.TEXT] * bool(self.texts)
        return (*single, sds.MULTIPART) if single else ()


BY_DEFAULT = Wanted()


class Interpreter:
    def __init__(self, radio: str, wanted: Wanted = BY_DEFAULT) -> None:
        self._radio = radio
        self._texts = wanted.texts
        self._protocols = wanted.protocols
        self._assembler = Assembler()

    def take(self, message: ShortData, now: float) -> Heard | None:
        if message.service != SDS_SERVICE:
            return message.status(self._radio)
        if not message.data or (protocol := message.data[0]) not in self._protocols:
            return None
        try:
            data = sds.user_data(message.data[: message.bits // 8])
            if data is not None and protocol == sds.MULTIPART:
                part = sds.read_part(data)
                whole = self._assembler.add(message.sender, message.destination, part, now)
                return self._read(whole[0], whole[1:], message) if whole else None
            return None if data is None else self._read(protocol, data, message)
        except sds.UnreadableError as error:
            is_callout = protocol == sds.CALLOUT
            return UndecodableCallout(message.sender, error.args[0]) if is_callout else None

    def overdue(self, now: float) -> list[tuple[float, UndecodableCallout]]:
        """Callouts whose missing parts are no longer waited for, each with since when."""
        return [
            (it.time, UndecodableCallout(it.sender, sds.PARTS_MISSING))
            for it in self._assembler.take_abandoned(now)
            if it.protocol == sds.CALLOUT and sds.CALLOUT in self._protocols
        ]

    def _read(self, protocol: int, data: bytes, message: ShortData) -> Heard | None:
        if protocol == sds.CALLOUT and protocol in self._protocols:
            return sds.read_callout(message.sender, data)
        if protocol == sds.TEXT and message.sender is not None:
            code = self._texts.code_for(sds.read_text(data))
            if code is not None:
                return TextStatus(Status(message.sender, code, self._radio, message.destination))
        return None
