"""Everything that `setup` writes, and writing it."""

import os
from collections.abc import Sequence
from pathlib import Path

from gateway.causes import cause_of
from gateway.errors import InputError
from gateway.fleet.reasons import Reason
from gateway.settings.model import Settings
from gateway.setup.alerting import alerting_files
from gateway.setup.grafana import grafana_files
from gateway.setup.proxy import proxy_files
from gateway.setup.service import service_files
from gateway.setup.templates import GeneratedFile


def write_folder(gateways: Sequence[Settings], out: Path) -> list[GeneratedFile]:
    """Each gateway needs a [web] table and a name of its own."""
    out = out.absolute()
    files = [*alerting_files(gateways, out), *grafana_files(gateways, out)]
    files += [*service_files(gateways, out), *proxy_files(gateways, out)]
    try:
        for file in files:
            _write(out / file.path, file)
    except OSError as error:
        raise InputError(
            Reason(
                "setup.cannot_write",
                "cannot write {file}: {cause}. Name another folder with --out",
                file=str(error.filename or out),
                cause=cause_of(error),
            )
        ) from None
    return files


def _write(path: Path, file: GeneratedFile) -> None:
    # In place, so that an owner or group given to the file after the last run stays.
    path.parent.mkdir(parents=True, exist_ok=True)
    mode = 0o640 if file.secret else 0o644
    descriptor = os.open(path, os.O_WRONLY | os.O_CREAT | os.O_TRUNC, mode)
    with os.fdopen(descriptor, "w", encoding="utf-8") as stream:
        if file.secret:
            os.fchmod(descriptor, mode)
        stream.write(file.text)
