"""The answers so far. Nothing is in force, or even in its place, before `write`."""

import os
import signal
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from gateway.guide.toml_text import with_key
from gateway.private_files import drafting
from gateway.settings.load import INSTALLED_SETTINGS, load_draft, load_settings, require_secrets
from gateway.settings.model import Settings
from gateway.shipped import shipped
from gateway.text_files import read_text
from gateway.web.access.accounts import Accounts, Rights
from gateway.words import Words

_INTERRUPTIONS = {signal.SIGINT, signal.SIGTERM, signal.SIGHUP}


class Draft:
    def __init__(self, path: Path) -> None:
        self.path, self.folder = path, path.parent
        self.text = read_text(path, "settings file") if path.exists() else ""
        sample = shipped("deploy/gateway.toml").read_text(encoding="utf-8")
        self.is_new = self.text in ("", sample)
        if self.is_new:
            self.text = ""
        else:
            require_secrets(load_settings(path))
        self.secrets: dict[str, str] = {}  # an empty one is removed
        self.files: dict[str, bytes] = {}  # by their paths from the settings' folder
        self.last: dict[str, str] = {}  # keys that are valid only once those files exist
        self.administrator: tuple[str, str] | None = None

    def begin(self, words: Words) -> None:
        """In place of the sample, which is English and names a radio that does not exist."""
        lines = (
            words.gettext("The settings of siren-gateway; docs/settings.md lists every key."),
            words.gettext("`sudo siren-gateway init` changes an answer, and keeps what you add."),
            words.gettext("After a change by hand: sudo siren-gateway doctor"),
            words.gettext("Passwords are files in the folder secrets/ beside this file."),
        )
        self.text = "".join(f"# {it}\n" for it in lines) + "#\n"
        data = "/var/lib/siren-gateway" if self.path == INSTALLED_SETTINGS else "data"
        self.set("data_dir", data, words.gettext("Where the journal and the accounts are kept."))

    def set(self, key: str, value: object, comment: str = "") -> None:
        table, _, name = key.rpartition(".")
        self.text = with_key(self.text, table, name, value, comment)

    def settings(self) -> Settings:
        """As the services will read them. Raises InputError."""
        given = {f"siren_{key.replace('.', '__')}": it for key, it in self.secrets.items()}
        return load_draft(self.path, self.text, given)

    def write(self) -> None:
        """In an order in which the settings are valid after each file, should the power fail."""
        password = self.secrets.get("alerts.smtp_password")
        with _undisturbed():
            if self.administrator:
                Accounts(self.settings().data_dir).set_operator(*self.administrator, Rights(True))
            for name, data in self.files.items():
                self._replace(self.folder / name, data, 0o644 if name.endswith(".pem") else 0o640)
            for key, secret in self.secrets.items():
                if not (password and key == "alerts.smtp_password"):
                    self._write_secret(key, secret)
            for key, value in self.last.items():
                self.set(key, value)
            self._replace(self.path, self.text.encode(), 0o640)
            if password:  # refused without its user name
                self._write_secret("alerts.smtp_password", password)

    def _write_secret(self, key: str, secret: str) -> None:
        file = self.folder / "secrets" / key
        file.parent.mkdir(mode=0o700, exist_ok=True)
        if secret:
            _put(file, f"{secret}\n".encode(), 0o600, None)
        else:
            file.unlink(missing_ok=True)

    def _replace(self, file: Path, data: bytes, mode: int) -> None:
        """It keeps its owner and mode, and what it held is kept beside it."""
        file.parent.mkdir(exist_ok=True)
        if not file.exists():
            _put(file, data, mode, None)
        elif (before := file.read_bytes()) != data:
            status = file.stat()
            _put(file.with_name(f"{file.name}.before"), before, status.st_mode, status)
            _put(file.resolve(), data, status.st_mode, status)


def _put(file: Path, data: bytes, mode: int, owner: os.stat_result | None) -> None:
    with drafting(file) as draft:
        draft.write_bytes(data)
        draft.chmod(mode & 0o777)
        if owner and os.geteuid() == 0:
            os.chown(draft, owner.st_uid, owner.st_gid)


@contextmanager
def _undisturbed() -> Iterator[None]:
    before = signal.pthread_sigmask(signal.SIG_BLOCK, _INTERRUPTIONS)
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)
