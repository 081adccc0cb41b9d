"""Operators and API tokens, kept as hashes in the data folder."""

import fcntl
import hashlib
import json
import logging
import os
import secrets
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Literal, NamedTuple

from werkzeug.security import generate_password_hash

from gateway.causes import cause_of
from gateway.errors import GatewayError, InputError
from gateway.fleet.reasons import Reason
from gateway.private_files import write_private

log = logging.getLogger(__name__)

SHORTEST_PASSWORD = 10
Role = Literal["operator", "token", "read_token"]


class Rights(NamedTuple):
    admin: bool = False
    municipalities: tuple[str, ...] = ()  # none: no limit

    @classmethod
    def checked(cls, admin: bool, municipalities: Iterable[str]) -> "Rights":
        names = tuple(sorted({it.strip() for it in municipalities}))
        if not all(it and it.isprintable() for it in names):
            raise InputError(Reason("account.no_municipality", "a municipality needs a name"))
        if admin and names:
            raise InputError(
                Reason(
                    "account.limited_admin",
                    "an administrator can give any right, so cannot be limited to municipalities",
                )
            )
        return cls(admin, names)


class Account(NamedTuple):
    name: str
    role: Role
    hash: str
    rights: Rights = Rights()

    @property
    def stamp(self) -> str:
        """Kept in a session, which so ends when the account is removed or its secret changed."""
        return token_hash(self.hash)[:32]


def token_hash(token: str) -> str:
    # Unlike a password, a token is too long to guess, so a fast hash will do.
    return hashlib.sha256(token.encode(errors="replace")).hexdigest()


class Accounts:
    """The command line and the board write the file, and the daemon notices by itself.

    With `keep_an_admin`, no change may leave the board without an administrator to log in.
    """

    def __init__(self, folder: Path, keep_an_admin: bool = False) -> None:
        self._keep_an_admin = keep_an_admin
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
            return {it.name: it for it in _from_stored(json.loads(self._path.read_bytes()))}
        except FileNotFoundError:
            return {}
        except OSError as error:
            raise GatewayError(
                Reason(
                    "web.cannot_read_use",
                    "cannot read {path}: {cause}; use sudo",
                    path=self._path,
                    cause=cause_of(error),
                )
            ) from None
        except (ValueError, KeyError, TypeError, AttributeError, InputError):
            raise GatewayError(
                Reason(
                    "web.damaged_restore_delete",
                    "{path} is damaged; restore it, or delete it and add the accounts again",
                    path=self._path,
                )
            ) from None

    def set_operator(
        self, name: str, password: str, rights: Rights | None = None, is_new: bool | None = None
    ) -> None:
        """Without `rights`, an account that exists keeps its own. `is_new` says whether the name
        must be free, or taken; by default it may be either."""
        if len(password) < SHORTEST_PASSWORD:
            raise InputError(
                Reason(
                    "account.short_password",
                    "the password needs {count} characters or more",
                    count=SHORTEST_PASSWORD,
                )
            )
        self._set(name, "operator", generate_password_hash(password), rights, is_new)

    def make_token(
        self, name: str, read_only: bool, rights: Rights | None = None, is_new: bool | None = None
    ) -> str:
        token = secrets.token_urlsafe(32)
        self._set(name, "read_token" if read_only else "token", token_hash(token), rights, is_new)
        return token

    def set_rights(self, name: str, rights: Rights) -> None:
        with self._changing() as accounts:
            accounts[name] = find(accounts, name)._replace(rights=rights)

    def remove(self, name: str) -> None:
        with self._changing() as accounts:
            del accounts[find(accounts, name).name]

    def _set(
        self, name: str, role: Role, secret_hash: str, rights: Rights | None, is_new: bool | None
    ) -> None:
        if not 0 < len(name) <= 64 or not name.isprintable() or name != name.strip():
            raise InputError(
                Reason("account.name", "a name has 1 to 64 characters, with no space at either end")
            )
        with self._changing() as accounts:
            if is_new and name in accounts:
                raise InputError(Reason("account.taken", "{name} exists already", name=repr(name)))
            if is_new is False:
                find(accounts, name)
            former = accounts.get(name, Account(name, role, ""))
            if former.role != role:
                raise InputError(
                    Reason(
                        "account.other_kind",
                        "{name} is taken by another kind of account; remove that first",
                        name=repr(name),
                    )
                )
            accounts[name] = Account(name, role, secret_hash, rights or former.rights)

    @contextmanager
    def _changing(self) -> Iterator[dict[str, Account]]:
        try:
            with _locked(self._path.parent):
                accounts = self.read()
                needs_admin = self._keep_an_admin and has_admin(accounts)
                yield accounts
                _check(accounts, needs_admin)
                write_private(self._path, json.dumps(_as_stored(accounts.values()), indent=2))
        except OSError as error:
            raise GatewayError(
                Reason(
                    "web.cannot_write_use",
                    "cannot write {path}: {cause}; use sudo",
                    path=self._path,
                    cause=cause_of(error),
                )
            ) from None


def find(accounts: dict[str, Account], name: str) -> Account:
    if name not in accounts:
        raise InputError(
            Reason(
                "account.unknown", "there is no operator or token called {name}", name=repr(name)
            )
        )
    return accounts[name]


def has_admin(accounts: dict[str, Account]) -> bool:
    """Whether one can log in on the board, which a token cannot."""
    return any(it.rights.admin and it.role == "operator" for it in accounts.values())


def _check(accounts: dict[str, Account], needs_admin: bool) -> None:
    if any(it.rights.admin and it.role == "read_token" for it in accounts.values()):
        raise InputError(
            Reason("account.reading_admin", "a read-only token cannot be an administrator")
        )
    if needs_admin and not has_admin(accounts):
        raise InputError(
            Reason("account.last_admin", "this is the last administrator; make another one first")
        )


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    """Of two changes at once, neither may undo the other."""
    folder.mkdir(mode=0o750, parents=True, exist_ok=True)
    descriptor = os.open(folder, os.O_RDONLY | os.O_DIRECTORY)
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX)
        yield
    finally:
        os.close(descriptor)


def _as_stored(accounts: Iterable[Account]) -> dict[str, list[Any]]:
    """A release that knows no rights reads `accounts` alone. To it an administrator is an
    operator, and a limited account does not exist."""
    stored: dict[str, list[Any]] = {"accounts": [], "administrators": [], "limited_accounts": []}
    for name, role, secret_hash, (admin, municipalities) in accounts:
        entry = {"name": name, "role": role, "hash": secret_hash}
        if municipalities:
            stored["limited_accounts"].append(entry | {"municipalities": municipalities})
        else:
            stored["accounts"].append(entry)
        if admin:
            stored["administrators"].append(name)
    return stored


def _from_stored(stored: dict[str, Any]) -> Iterator[Account]:
    for entry in stored["accounts"]:
        yield Account(**entry, rights=Rights(entry["name"] in stored.get("administrators", ())))
    for entry in stored.get("limited_accounts", ()):
        names = entry.pop("municipalities")
        if not names or not isinstance(names, list):
            raise ValueError("a limit to nothing must not be read as no limit")
        yield Account(**entry, rights=Rights.checked(False, names))
