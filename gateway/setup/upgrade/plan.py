"""The files that an upgrade changes, with all that it takes to put them back."""

import os
from contextlib import suppress
from pathlib import Path
from typing import Self

from pydantic import BaseModel

from gateway.setup.upgrade.servers import Server


class Change(BaseModel):
    path: Path
    before: str | None
    after: str
    mode: int  # for a new file; one that exists keeps its own, and its owner

    @classmethod
    def of(cls, path: Path, text: str, mode: int = 0o644) -> Self:
        before = path.read_text(encoding="utf-8") if path.exists() else None
        return cls(path=path, before=before, after=text, mode=mode)

    def make(self) -> None:
        self.path.parent.mkdir(0o700 if self.mode == 0o600 else 0o755, exist_ok=True)
        self._write(self.after)
        if self.before is None:
            os.chown(self.path, -1, self.path.parent.stat().st_gid)
        elif self.mode & 0o007 == 0:  # it may have held no secret so far
            self.path.chmod(self.path.stat().st_mode & ~0o007)

    def undo(self) -> None:
        if self.before is not None:
            self._write(self.before)
            return
        self.path.unlink(missing_ok=True)
        if self.path.parent.suffix == ".d":
            with suppress(OSError):
                self.path.parent.rmdir()

    def _write(self, text: str) -> None:
        # In place, as a container may have the file mounted.
        descriptor = os.open(self.path, os.O_WRONLY | os.O_CREAT | os.O_TRUNC, self.mode)
        with os.fdopen(descriptor, "w", encoding="utf-8") as stream:
            stream.write(text)


class Sending(BaseModel):
    """A gateway whose alarms Alertmanager has told so far."""

    name: str
    data_dir: Path
    longest_wait: int  # seconds for which it gathers alarms


class Plan(BaseModel):
    changes: list[Change] = []
    servers: list[Server] = []
    gateways: list[str] = []  # the units that run
    data_dirs: dict[str, Path] = {}  # theirs, by unit
    sending: list[Sending] = []
    notes: list[str] = []
