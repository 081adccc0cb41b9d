"""Remembers across a restart which messages on a radio's stack the journal already has.

Losing the file loses no message: one that was not yet deleted is then heard twice.
"""

import json
from contextlib import suppress
from pathlib import Path

from gateway.radio.stack import Marks, Slot


class StackFile:
    def __init__(self, path: Path | None) -> None:
        self._path = path
        self.marks: Marks = {}
        if path:
            with suppress(OSError, ValueError, TypeError):
                rows = json.loads(path.read_bytes())
                self.marks = {Slot(service, number): mark for service, number, mark in rows}

    def keep(self, marks: Marks) -> None:
        if not self._path or marks == self.marks:
            return
        self.marks = dict(marks)
        with suppress(OSError):
            if marks:
                self._path.write_text(json.dumps([[*slot, it] for slot, it in marks.items()]))
            else:
                self._path.unlink()
