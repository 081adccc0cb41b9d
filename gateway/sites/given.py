"""Lists that the data folder keeps: an uploaded one while it is in force, and the previous one."""

import hashlib
import json
import os
from pathlib import Path
from typing import Any, Literal, NamedTuple

from gateway.errors import InputError
from gateway.fleet.events import to_json
from gateway.fleet.instant import format_optional_time
from gateway.fleet.reasons import Reason
from gateway.fleet.site import Site
from gateway.private_files import write_private

UPLOADED, PREVIOUS = "uploaded-sites.json", "previous-sites.json"


class GivenList(NamedTuple):
    sites: list[Site]
    source: Literal["file", "upload", "previous"]
    file: str
    by: str | None = None
    time: float | None = None
    supersedes: str | None = None  # the digest of the settings' file at that time

    def outranks(self, file: Path | None) -> bool:
        """Only new content makes the file the later list, so a reload or restart alone does not."""
        return digest_of(file) in (None, self.supersedes)

    def summary(self) -> dict[str, Any]:
        origin = {"source": self.source, "file": self.file, "by": self.by}
        return origin | {"time": format_optional_time(self.time), "count": len(self.sites)}

    def store(self, path: Path) -> None:
        write_private(
            path, to_json(self._asdict() | {"sites": [it.as_json() for it in self.sites]})
        )


def stored_list(path: Path) -> GivenList | None:
    if not os.access(path, os.F_OK):
        return None
    try:
        stored = json.loads(path.read_bytes())
        return GivenList(**stored | {"sites": [Site.from_json(it) for it in stored["sites"]]})
    except PermissionError:
        raise InputError(
            Reason("list.kept_closed", "no permission to read {path}; use sudo", path=str(path))
        ) from None
    except (OSError, ValueError, TypeError, KeyError):
        raise InputError(
            Reason(
                "list.kept_damaged",
                "{path} is damaged; upload the list again, or delete that file and reload",
                path=str(path),
            )
        ) from None


def upload_in_force(data_dir: Path, file: Path | None) -> GivenList | None:
    upload = stored_list(data_dir / UPLOADED)
    return upload if upload and upload.outranks(file) else None


def digest_of(file: Path | None) -> str | None:
    try:
        # A pipe gives its content only once.
        return hashlib.sha256(file.read_bytes()).hexdigest() if file and file.is_file() else None
    except OSError:
        return None
