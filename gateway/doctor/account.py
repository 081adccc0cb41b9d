"""The user that the service runs as, and what that user may do."""

import grp
import os
import pwd
import subprocess
from contextlib import suppress
from pathlib import Path
from typing import Literal, NamedTuple

from gateway.errors import InputError
from gateway.fleet.reasons import Reason

SERVICE_USER = "siren-gateway"
_GROUP_FROM_THE_UNIT = "dialout"  # its SupplementaryGroups
_MODES = {"r": os.R_OK, "w": os.W_OK, "x": os.X_OK}


class Account(NamedTuple):
    name: str
    uid: int
    gid: int

    @property
    def can_be_tried(self) -> bool:
        return os.geteuid() in (0, self.uid)

    def may(self, path: Path, rights: Literal["r", "rw", "rwx"]) -> bool:
        """Asks the kernel, which also knows the folders above, ACLs and read-only mounts."""
        if os.geteuid() == self.uid:
            return os.access(path, sum(_MODES[right] for right in rights))
        script = " && ".join(f'test -{right} "$0"' for right in rights)
        tried = subprocess.run(
            ["/bin/sh", "-c", script, path.absolute()],
            user=self.uid,
            group=self.gid,
            extra_groups=self._groups(),
            env={},
            timeout=10,
        )
        return tried.returncode == 0

    def _groups(self) -> list[int]:
        groups = os.getgrouplist(self.name, self.gid)
        if self.name == SERVICE_USER:
            with suppress(KeyError):
                groups.append(grp.getgrnam(_GROUP_FROM_THE_UNIT).gr_gid)
        return groups


def service_account(named: str | None, data_dir: Path, installed: bool) -> Account:
    """The user named, else the installed service's, else the data folder's owner, else this one."""
    if named:
        try:
            return _account(pwd.getpwnam(named))
        except KeyError:
            raise InputError(
                Reason("doctor.user_there_no", "--user: there is no user {named!r}", named=named)
            ) from None
    if installed:
        with suppress(KeyError):
            return _account(pwd.getpwnam(SERVICE_USER))
    uid, gid = os.geteuid(), os.getegid()
    with suppress(OSError):
        if (folder := data_dir.stat()).st_uid != 0:
            uid, gid = folder.st_uid, folder.st_gid
    try:
        return _account(pwd.getpwuid(uid))
    except KeyError:
        return Account(str(uid), uid, gid)


def _account(entry: pwd.struct_passwd) -> Account:
    return Account(entry.pw_name, entry.pw_uid, entry.pw_gid)
