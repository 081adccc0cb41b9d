"""Reads captures, the gateway's own or a terminal program's, as one stream in order of time."""

import codecs
import heapq
import shutil
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from datetime import UTC, datetime, tzinfo
from operator import attrgetter
from pathlib import Path
from typing import IO, NamedTuple

from gateway.causes import cause_of
from gateway.errors import InputError
from gateway.fleet.messages import Heard
from gateway.fleet.reasons import Reason
from gateway.radio import pocsag
from gateway.radio.capture import MARK_DOWN, MARK_GAP, MARK_UP
from gateway.radio.capture_notes import read_note
from gateway.radio.capture_prefixes import STAMP, UNTIMED_START, Prefix, if_possible, parse_stamp
from gateway.radio.framing import HEADER_ROOM, MAX_LINE, Framer, ShortData

__all__ = ["UNTIMED_START", "Captured", "Listening", "PresumedListening", "read_captures"]

_CHUNK = 65536
_UNTIMED_NOON = UNTIMED_START + 12 * 3600  # any time of day is nearest to it on that day
_UTF8_BOM = codecs.BOM_UTF8.decode("latin-1")


class Listening(NamedTuple):
    """Only the gateway's own captures hold these, and they begin with `up=False`."""

    up: bool


class PresumedListening(NamedTuple):
    """A terminal program's capture counts as listening from the first item of any file."""


class Captured(NamedTuple):
    time: float
    radio: str
    item: ShortData | Heard | Listening | PresumedListening


def read_captures(
    paths: Sequence[Path],
    on_progress: Callable[[int, int], None] | None = None,
    rejected: dict[str, int] | None = None,
    zone: tzinfo = UTC,
) -> Iterator[Captured]:
    """Each file is a radio. Times never go back, and equal ones keep the order of `paths`.

    `on_progress` gets the bytes read and the bytes in all. Malformed input is counted into
    `rejected`, by the framer's reasons and by `bad_time` and `time_went_back`. `zone` is that of
    multimon-ng's `--timestamp`.
    """
    rejected = {} if rejected is None else rejected
    captures: list[_Capture] = []

    def report_progress() -> None:
        if on_progress:
            on_progress(sum(c.position for c in captures), sum(c.size for c in captures))

    with ExitStack() as files:
        for path, radio in zip(paths, _radio_names(paths), strict=True):
            try:
                captures.append(_Capture(path, _open(path, files), radio, rejected, zone))
            except OSError as error:
                raise _unreadable(path, error) from None
        streams = [capture.items(report_progress) for capture in captures]
        terminals = [capture.radio for capture in captures if capture.is_a_terminal_programs()]
        merged = heapq.merge(*streams, key=attrgetter("time"))
        if first := next(merged, None):
            if not isinstance(first.item, ShortData):  # a message is its own proof of listening
                yield from (Captured(first.time, it, PresumedListening()) for it in terminals)
            yield first
            yield from merged


def _unreadable(path: Path, error: OSError) -> InputError:
    return InputError(
        Reason(
            "radio.cannot_read_capture",
            "cannot read the capture {path}: {cause}",
            path=path,
            cause=cause_of(error),
        )
    )


def _radio_names(paths: Sequence[Path]) -> list[str]:
    names: list[str] = []
    for path in paths:
        name, number = path.stem, 1
        while name in names:
            number += 1
            name = f"{path.stem}-{number}"
        names.append(name)
    return names


def _open(path: Path, files: ExitStack) -> IO[bytes]:
    file = files.enter_context(path.open("rb"))
    if file.seekable():
        return file
    copy = files.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
    shutil.copyfileobj(file, copy)  # a pipe cannot be read twice
    return copy


def _encoding(start: bytes) -> str:
    """All that matters in a capture is ASCII, so Latin-1 serves for UTF-8 too."""
    has_mark = start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    if has_mark and not (b"+CTSDSR" in start or b"+CMGR" in start):  # noise can look like one
        return "utf-16"
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if abs(even - odd) > len(start) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return "latin-1"


def _parse_local(text: str, zone: tzinfo, after: float) -> float | None:
    """Of the hour that comes twice in autumn, it takes the turn that is nearer to `after`."""
    try:
        moment = datetime.fromisoformat(text)
        turns = [moment.replace(tzinfo=moment.tzinfo or zone, fold=it).timestamp() for it in (0, 1)]
    except (ValueError, OverflowError):
        return None
    return if_possible(min(turns, key=lambda it: abs(it - after)))


class _Capture:
    def __init__(
        self, path: Path, file: IO[bytes], radio: str, rejected: dict[str, int], zone: tzinfo
    ) -> None:
        self.size = file.seek(0, 2)
        self.position = 0
        self._path = path
        self._file = file
        self.radio = radio
        self._zone = zone
        self._framer = Framer(rejected)
        self._prefix = Prefix()
        self._rejected = rejected
        self._up: bool | None = None
        for reason in ("bad_time", "time_went_back"):
            rejected.setdefault(reason, 0)

    def items(self, report_progress: Callable[[], None]) -> Iterator[Captured]:
        try:
            start = self._first_time()
            lines = self._lines(report_progress)
            yield from self._untimed(lines) if start is None else self._timed(lines, start)
        except OSError as error:
            raise _unreadable(self._path, error) from None
        self._framer.finish(0.0)

    def is_a_terminal_programs(self) -> bool:
        """Whether a radio's message comes before any of our marks. Ask before reading `items`."""
        try:
            for line in self._lines(None):
                text = line[stamp.end() :] if (stamp := STAMP.match(line)) else line
                if text.startswith((MARK_GAP, MARK_UP, MARK_DOWN)):
                    return False
                if ("+CTSDSR:" in text or "+CMGR:" in text) and not pocsag.read_line(text):
                    return True
        except OSError as error:
            raise _unreadable(self._path, error) from None
        return False

    def _first_time(self) -> float | None:
        for line in self._lines(None):
            if (stamp := STAMP.match(line)) and (
                time := parse_stamp(stamp, _UNTIMED_NOON)
            ) is not None:
                return time
            if (time := self._multimon_time(line, 0.0)) is not None:
                return time
        return None

    def _multimon_time(self, line: str, after: float) -> float | None:
        read = pocsag.read_line(line)
        if not read or not read.time:
            return None
        return _parse_local(read.time, UTC if read.is_iso8601 else self._zone, after)

    def _untimed(self, lines: Iterator[str]) -> Iterator[Captured]:
        time = UNTIMED_START
        for line in lines:
            for message in self._messages(self._split_time(line, time)[1], 0.0):
                yield Captured(time, self.radio, message)
                time += 1

    def _timed(self, lines: Iterator[str], time: float) -> Iterator[Captured]:
        written = time  # as the file has it, while `time` never goes back
        for line in lines:
            stated, text = self._split_time(line, written)
            if stated is None:
                stated = self._multimon_time(text, written)
            previous = time
            if stated is not None:
                self._rejected["time_went_back"] += stated < written
                written, time = stated, max(time, stated)
            if text.startswith(MARK_GAP):
                self._framer.finish(written)
                yield from self._listening(False, previous)
            elif text.startswith((MARK_UP, MARK_DOWN)):
                yield from self._listening(text.startswith(MARK_UP), time)
            else:
                for message in self._messages(text, written):
                    yield Captured(time, self.radio, message)

    def _split_time(self, line: str, after: float) -> tuple[float | None, str]:
        if not (stamp := STAMP.match(line)):
            return None, line
        time = parse_stamp(stamp, after)
        self._rejected["bad_time"] += time is None
        return time, line[stamp.end() :]

    def _listening(self, up: bool, time: float) -> Iterator[Captured]:
        if up != self._up:
            self._up = up
            yield Captured(time, self.radio, Listening(up))

    def _messages(self, text: str, time: float) -> Sequence[ShortData | Heard]:
        if text.startswith("# "):
            return [note] if (note := read_note(text, self.radio)) else []
        if line := pocsag.read_line(text):  # kept from the framer, which would search its text
            return [line.call] if line.call else []
        text = self._prefix.remove(text)
        items = self._framer.feed(text.encode("latin-1", "replace") + b"\n", time)
        return [item for item in items if isinstance(item, ShortData)]

    def _lines(self, report_progress: Callable[[], None] | None) -> Iterator[str]:
        self._file.seek(0)
        chunk = self._file.read(_CHUNK)
        decoder = codecs.getincrementaldecoder(_encoding(chunk))("replace")
        partial = ""
        while chunk:
            *lines, partial = (partial + decoder.decode(chunk)).replace("\r", "\n").split("\n")
            yield from (_without_bom(line) for line in lines if line)
            if len(partial) > MAX_LINE + HEADER_ROOM:  # still too long for the framer
                partial = partial[:MAX_LINE] + partial[-HEADER_ROOM:]
            if report_progress:
                self.position = min(self._file.tell(), self.size)
                report_progress()
            chunk = self._file.read(_CHUNK)
        if partial:
            yield _without_bom(partial)


def _without_bom(line: str) -> str:
    """Files that were joined have a byte order mark in the middle."""
    return line.removeprefix(_UTF8_BOM).removeprefix("\ufeff")
