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
_IDENTITY = re.compile(r"\r\r[0-9]{1,17}[\r\n\x00]*\Z")  # a Motorola radio may append its own
_WRAPPERS = ((sds.MULTIPART, sds.read_part), (sds.TEXT_WITH_HEADER, sds.read_text_with_header))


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
        """A pattern may fit the text with or without the sender's identity behind it."""
        forms = {_plain(text), _plain(_IDENTITY.sub("", text))}
        return next((code for it, code in self._patterns if any(map(it.match, forms))), None)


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
        single = [sds.CALLOUT] * self.callouts + list(sds.TEXTS) * bool(self.texts)
        return (*single, sds.MULTIPART) if single else ()


BY_DEFAULT = Wanted()


class Interpreter:
    def __init__(self, radio: str, wanted: Wanted = BY_DEFAULT) -> None:
        self._radio = radio
        self._texts = wanted.texts
        self._token_in = wanted.token_in
        self._protocols = wanted.protocols
        self._assembler = Assembler()

    def take(self, message: ShortData, now: float) -> Heard | None:
        if message.service != SDS_SERVICE:
            return message.status(self._radio)
        if not message.data or (protocol := message.data[0]) not in self._protocols:
            return None
        try:
            data = sds.user_data(message.data[: message.bits // 8])
            return None if data is None else self._read(protocol, data, message, now)
        except sds.UnreadableError as error:
            if protocol != sds.CALLOUT:
                return None
            return UndecodableCallout(message.sender, error.args[0], message.destination, False)

    def overdue(self, now: float) -> list[tuple[float, UndecodableCallout]]:
        """Alerts whose missing parts are no longer waited for, each with since when."""
        return [
            (it.time, UndecodableCallout(it.sender, sds.PARTS_MISSING, it.destination, bool(alert)))
            for it in self._assembler.take_abandoned(now)
            if it.protocol == sds.CALLOUT and sds.CALLOUT in self._protocols
            if (alert := sds.is_alert(it.start)) is not False
        ]

    def _read(self, protocol: int, data: bytes, message: ShortData, now: float) -> Heard | None:
        """Unwraps a multipart message, then a text with a header, and reads what is left."""
        sender, destination = message.sender, message.destination
        for wrapper, read_part in _WRAPPERS:
            if protocol == wrapper:
                part = read_part(data)
                is_whole = part.total == 1 and wrapper == sds.TEXT_WITH_HEADER
                whole = (
                    part.data if is_whole else self._assembler.add(sender, destination, part, now)
                )
                if not whole:
                    return None
                protocol, data = whole[0], whole[1:]
        if protocol == sds.CALLOUT and protocol in self._protocols:
            return sds.read_callout(sender, data, destination, self._token_in)
        if protocol in sds.TEXTS and sender is not None:
            code = self._texts.code_for(sds.read_text(data))
            if code is not None:
                return TextStatus(Status(sender, code, self._radio, destination))
        return None
