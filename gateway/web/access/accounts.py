"""Operators and API tokens, kept as hashes in the data folder."""

import hashlib
import json
import logging
import secrets
from pathlib import Path
from typing import Literal, NamedTuple

from werkzeug.security import generate_password_hash

from gateway.errors import GatewayError, InputError
from gateway.private_files import write_private

log = logging.getLogger(__name__)

SHORTEST_PASSWORD = 10
Role = Literal["operator", "token", "read_token"]


class Account(NamedTuple):
    name: str
    role: Role
    hash: str

    @property
    def stamp(self) -> str:
        """Kept in a session, which so ends when the account is removed or its secret changed."""
        return token_hash(self.hash)[:32]


def token_hash(token: str) -> str:
    # Unlike a password, a token is too long to guess, so a fast hash will do.
    return hashlib.sha256(token.encode(errors="replace")).hexdigest()


class Accounts:
    """The command line writes the file, and the daemon notices by itself."""

    def __init__(self, folder: Path) -> None:
        self._path = folder / "access.json"
        self._loaded: tuple[object, dict[str, Account]] = (None, {})

    def current(self) -> dict[str, Account]:
        """For the daemon, which a damaged file must not stop: it then lets nobody in."""
        try:
            status = self._path.stat()
        except OSError:
            return {}
        version = (status.st_ino, status.st_mtime_ns, status.st_ctime_ns)
        if version != self._loaded[0]:
            try:
                self._loaded = (version, self.read())
            except GatewayError as error:
                log.error("%s", error)
                self._loaded = (version, {})
        return self._loaded[1]

    def read(self) -> dict[str, Account]:
        try:
            entries = json.loads(self._path.read_bytes())["accounts"]
            return {entry["name"]: Account(**entry) for entry in entries}
        except FileNotFoundError:
            return {}
        except OSError as error:
            raise GatewayError(f"cannot read {self._path}: {error.strerror}; use sudo") from None
        except (ValueError, KeyError, TypeError):
            raise GatewayError(
                f"{self._path} is damaged; restore it, or delete it and add the accounts again"
            ) from None

    def set_operator(self, name: str, password: str) -> None:
        if len(password) < SHORTEST_PASSWORD:
            raise InputError(f"the password needs {SHORTEST_PASSWORD} characters or more")
        self._set(Account(name, "operator", generate_password_hash(password)))

    def make_token(self, name: str, read_only: bool) -> str:
        token = secrets.token_urlsafe(32)
        self._set(Account(name, "read_token" if read_only else "token", token_hash(token)))
        return token

    def remove(self, name: str) -> None:
        accounts = self.read()
        if accounts.pop(name, None) is None:
            raise InputError(f"there is no operator or token called {name!r}")
        self._write(accounts)

    def _set(self, account: Account) -> None:
        name = account.name
        if not 0 < len(name) <= 64 or not name.isprintable() or name != name.strip():
            raise InputError("a name has 1 to 64 characters, with no space at either end")
        accounts = self.read()
        if accounts.get(name, account).role != account.role:
            raise InputError(f"{name!r} is taken by another kind of account; remove that first")
        self._write(accounts | {name: account})

    def _write(self, accounts: dict[str, Account]) -> None:
        text = json.dumps({"accounts": [it._asdict() for it in accounts.values()]}, indent=2)
        try:
            write_private(self._path, text)
        except OSError as error:
            raise GatewayError(f"cannot write {self._path}: {error.strerror}; use sudo") from None
