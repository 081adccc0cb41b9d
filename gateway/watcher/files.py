"""Noticing that the watcher's files say something else than what it goes by."""

from gateway.errors import InputError
from gateway.settings.differences import differing_keys
from gateway.settings.in_force import RELOADABLE, stamps_of
from gateway.settings.load import load_again, sources_of
from gateway.settings.model import Settings
from gateway.sites.given import digest_of

_ITS_CONCERN = (*RELOADABLE, "name", "language", "timezone", "web.listen", "web.public_url")


class FilesOfSettings:
    def __init__(self, in_force: Settings) -> None:
        self._in_force = in_force
        self._authority = digest_of(in_force.alerts.smtp_ca_file)
        self._stamps: object = None
        self._differ = False

    def differ(self) -> bool:
        files = [*sources_of(self._in_force), self._in_force.alerts.smtp_ca_file]
        if (stamps := stamps_of(filter(None, files))) != self._stamps:
            self._stamps, self._differ = stamps, self._compare()
        return self._differ

    def _compare(self) -> bool:
        if digest_of(self._in_force.alerts.smtp_ca_file) != self._authority:
            return True
        try:
            keys = differing_keys(self._in_force, load_again(self._in_force))
        except InputError:
            return True
        return any(it in _ITS_CONCERN or it.partition(".")[0] in _ITS_CONCERN for it in keys)
