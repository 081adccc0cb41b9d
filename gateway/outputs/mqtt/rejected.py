"""Where messages go that the broker will never take."""

import logging
import time
from pathlib import Path

from gateway.fleet.events import to_json
from gateway.outputs.delivery import Output
from gateway.outputs.mqtt.topics import Message

log = logging.getLogger(__name__)

MAX_BYTES = 5_000_000  # as much again is kept in the previous file
_LOG_INTERVAL = 600.0


class Rejected:
    def __init__(self, output: Output, file: Path | None) -> None:
        self._output = output
        self._file = file
        self._retained: dict[str, int] = {}  # every connect offers these again
        self._quiet_until: dict[str, float] = {}

    def add(self, message: Message, cause: str) -> None:
        if message.retain:
            if self._retained.get(message.topic) == hash(message.payload):
                return
            self._retained[message.topic] = hash(message.payload)
        try:
            where = f" in {self._append(self._file, message, cause)}" if self._file else ""
        except OSError as error:
            where = f", but no copy was written ({error})"
        self._output.rejected += 1
        if (now := time.monotonic()) >= self._quiet_until.get(cause, 0.0):
            self._quiet_until[cause] = now + _LOG_INTERVAL
            log.error("mqtt: a message on %s is set aside%s: %s", message.topic, where, cause)

    def _append(self, file: Path, message: Message, cause: str) -> Path:
        entry = {"cause": cause, **message._asdict(), "payload": message.payload.decode()}
        if file.exists() and file.stat().st_size > MAX_BYTES:
            file.replace(file.with_name(f"{file.name}.1"))
        with file.open("a", encoding="utf-8") as stream:
            stream.write(f"{to_json(entry)}\n")
        return file
