"""Reading back the Alertmanager file that `setup` wrote. It quotes every value as JSON."""

import json
import re
from pathlib import Path

_MARK = "# Written by `siren-gateway setup`"
_SECRETS = {
    "siren_alerts__smtp_password": ("control-room", "auth_password"),
    "siren_alerts__heartbeat_url": ("heartbeat", "url"),
    "siren_pager__token": ("pager", "credentials"),
}


class Generated:
    def __init__(self, out: Path) -> None:
        self.out, self.file = out, out / "alertmanager/alertmanager.yml"
        text = self.file.read_text(encoding="utf-8") if self.file.is_file() else ""
        self._text = text if _MARK in text else ""
        self.gateways: list[str] = list(
            dict.fromkeys(re.findall(r"""\['gateway = "([\w-]+)"'""", self._text))
        )

    def has(self, gateway: str, receiver: str) -> bool:
        return f"\n  - name: {gateway}-{receiver}\n" in self._text

    def values(self, gateway: str, receiver: str, key: str) -> list[str]:
        _, _, rest = self._text.partition(f"\n  - name: {gateway}-{receiver}\n")
        own = rest.partition("\n  - name: ")[0]
        return [json.loads(it) for it in re.findall(rf'^[ -]*{key}: (".*")$', own, re.M)]

    def secrets(self, gateway: str) -> dict[str, str]:
        """As the variables that would give them to `setup`."""
        return {name: it for name, at in _SECRETS.items() for it in self.values(gateway, *at)}
