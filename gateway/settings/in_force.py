"""The settings that a running gateway obeys, and how its files differ from them."""

import logging
from collections.abc import Callable, Iterable
from pathlib import Path

from gateway.errors import InputError, reason_of
from gateway.fleet.reasons import Reason
from gateway.settings.differences import differing_keys
from gateway.settings.load import load_again, sources_of, with_tables_of
from gateway.settings.model import Settings
from gateway.sites.given import digest_of
from gateway.worker import StoppingError, Worker

log = logging.getLogger(__name__)

RELOADABLE = ("alerts", "pager", "watcher")
_LOOK_EVERY = 0.5


class SettingsInForce(Worker):
    """`obey` gets the settings that a reload has changed."""

    def __init__(self, settings: Settings) -> None:
        """Make it before the site list is read."""
        super().__init__("settings")
        self.settings = settings
        self.obey: Callable[[Settings], None] = lambda _: None
        self.problems: list[str] = []
        self._asked = False
        self._seen: object = None
        self._authority = digest_of(settings.alerts.smtp_ca_file)
        self._list = digest_of(settings.sites)

    def reload(self) -> None:
        self._asked = True

    def note_site_list(self) -> None:
        """Call just before the list is read, or an upload takes its place."""
        self._list = digest_of(self.settings.sites)

    def work(self) -> None:
        while not self.stopping.wait(_LOOK_EVERY):
            try:
                # The site list may lie on a network share, whose hanging must not end the gateway.
                self.call_unless_stopped(self.look)
            except StoppingError:
                return

    def look(self) -> None:
        asked = self._asked
        if asked:
            self._asked = False
        own = (self.settings.sites, self.settings.alerts.smtp_ca_file)
        seen = self._list, stamps_of([*sources_of(self.settings), *filter(None, own)])
        if asked or seen != self._seen:
            self._seen = seen
            self.problems = [*self._compare_settings(asked), *self._compare_list()]

    def _compare_settings(self, take: bool) -> list[str]:
        try:
            written = self._read()
        except InputError as error:
            if take:
                log.error("the settings are refused, and the old ones stay in force: %s", error)
            why = reason_of(error)
            return [
                Reason(
                    "settings.refused",
                    "the changed settings are refused, and the old ones stay in force: {why}",
                    why=why if isinstance(why, Reason) else why.splitlines()[0],
                )
            ]
        keys = differing_keys(self.settings, written)
        authority = digest_of(written.alerts.smtp_ca_file)
        if authority != self._authority and "alerts.smtp_ca_file" not in keys:
            keys.append("alerts.smtp_ca_file")
        light = [it for it in keys if it.partition(".")[0] in RELOADABLE]
        heavy = [it for it in keys if it not in light]
        if take and light:
            self.settings = with_tables_of(self.settings, written, RELOADABLE)
            self._authority = authority
            self.obey(self.settings)
            log.info("the settings are reloaded: %s", ", ".join(light))
            light = []
        if take and heavy:
            log.warning("only a restart takes %s", ", ".join(heavy))
        return _not_in_force(light, heavy)

    def _read(self) -> Settings:
        written = load_again(self.settings)
        pager = written.pager
        is_ours = written.alerts.via == "gateway"
        if is_ours and pager and pager.target and pager != self.settings.pager:
            from gateway.pager.sender import make_senders  # only when used, to save its memory

            make_senders(pager)  # refuses a target that lacks its token
        return written

    def _compare_list(self) -> list[str]:
        if digest_of(self.settings.sites) == self._list:
            return []
        return [
            Reason(
                "settings.list_changed",
                "the site list has changed, and is not in force; reload the gateway",
            )
        ]


def _not_in_force(light: list[str], heavy: list[str]) -> list[str]:
    found: list[str] = []
    if light:
        found.append(
            Reason(
                "settings.need_reload",
                "changed settings or secrets are not in force: {keys}; reload the gateway",
                keys=", ".join(light),
            )
        )
    if heavy:
        found.append(
            Reason(
                "settings.need_restart",
                "changed settings or secrets are not in force: {keys}; restart the gateway",
                keys=", ".join(heavy),
            )
        )
    return found


def stamps_of(files: Iterable[Path]) -> list[object]:
    found: list[object] = []
    for file in files:
        try:
            it = file.stat()
            found.append((file, it.st_ino, it.st_size, it.st_ctime_ns))
        except OSError as error:
            found.append((file, error.errno))
    return found
