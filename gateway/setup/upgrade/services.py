"""The installed services, and what systemd has given those that run."""

import re
import subprocess
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from gateway.settings.load import INSTALLED_SETTINGS, as_variables, is_from_a_folder
from gateway.settings.of_process import credentials_of_process, environment_of
from gateway.setup.service import CURRENT_RELEASE, drop_in, secrets_units
from gateway.setup.upgrade.plan import Change

_COMMAND = CURRENT_RELEASE / "bin/siren-gateway"
_SHIPPED_UNITS = Path("/usr/local/lib/systemd/system")
_OWN_UNITS = Path("/etc/systemd/system")


class Service(NamedTuple):
    kind: str  # siren-gateway or siren-pager
    suffix: str
    config: Path
    runs: bool
    given: dict[str, str]  # its own variables and credentials, apart from the folders of secrets
    is_encrypted: bool  # somebody took care to keep its secrets off the disk
    needs_drop_in: bool

    @property
    def unit(self) -> str:
        return f"{self.kind}{self.suffix}.service"

    @property
    def is_gateway(self) -> bool:
        return self.kind == "siren-gateway"

    def additions(self) -> Iterator[Change]:
        if self.needs_drop_in:
            text = drop_in(self.kind, self.config, _COMMAND, self.suffix)
            yield Change.of(_OWN_UNITS / f"{self.unit}.d/10-secrets.conf", text)
            for file in secrets_units(self.config, _COMMAND, self.suffix):
                yield Change.of(_OWN_UNITS / Path(file.path).name, file.text)


def systemctl(*arguments: str) -> str:
    return subprocess.run(["systemctl", *arguments], stdout=subprocess.PIPE, text=True).stdout


def installed_services() -> Iterator[Service]:
    """Those that run the installed release; the running ones first."""
    if not Path("/run/systemd/system").is_dir():
        return
    listed = systemctl("list-unit-files", "--no-legend", "siren-*.service")
    names = re.findall(r"^(siren-gateway|siren-pager)(\S*)(?<!@)\.service", listed, re.M)
    found = filter(None, (_service(*name) for name in names))
    yield from sorted(found, key=lambda it: not it.runs)


def _service(kind: str, suffix: str) -> Service | None:
    unit = f"{kind}{suffix}.service"
    facts = dict(it.partition("=")[::2] for it in systemctl("show", unit).splitlines())
    start = facts.get("ExecStart", "")
    if not re.search(rf"path=({_COMMAND}|/usr/local/bin/siren-gateway) ", start):
        return None
    named = re.search(r" --config[ =](.+?)(?= --| ;)", start)
    config = Path(facts.get("WorkingDirectory") or "/", named[1]) if named else INSTALLED_SETTINGS
    given = {}
    if pid := int(facts["MainPID"]):
        own = {k: it for k, it in credentials_of_process(pid).items() if not is_from_a_folder(k)}
        given = as_variables(environment_of(pid), own)
    is_usual = config.parent == INSTALLED_SETTINGS.parent
    is_renewed = is_usual and Path(facts["FragmentPath"]).parent == _SHIPPED_UNITS
    is_complete = "siren-secrets/" in facts.get("RuntimeDirectory", "")
    is_encrypted = "CredentialEncrypted=" in systemctl("cat", unit)
    needs_drop_in = not (is_renewed or is_complete)
    return Service(kind, suffix, config, bool(pid), given, is_encrypted, needs_drop_in)
