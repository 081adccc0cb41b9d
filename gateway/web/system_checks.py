"""How each part of the running gateway stands, in the board's language."""

from collections.abc import Iterator
from pathlib import Path
from typing import Literal, NamedTuple

from gateway.fleet.instant import format_time
from gateway.fleet.reasons import Reason
from gateway.journal.backup import last_backup
from gateway.labels import label
from gateway.outputs.health import Health
from gateway.outputs.onlookers import WATCHER
from gateway.words import Words

# A nightly one may be late by some hours, but not by a night.
_OLD_BACKUP = 36 * 3600
_CLOCK_SLACK = 300
_OUTPUTS = {"mqtt": "MQTT", "influx": "InfluxDB"}
# Problems that the parts below show in their own words.
_SHOWN = ("radio.", "onlooker.", "settings.", "health.mail", "health.pager", "health.output")
_SHOWN_AT_RADIOS = ("health.rejecting", "health.pocsag_")


class Check(NamedTuple):
    verdict: Literal["ok", "warning", "failed", "unknown", "off"]
    name: str
    text: str
    time: str | None = None


def _has_code(problem: str, *beginnings: str) -> bool:
    return isinstance(problem, Reason) and problem.code.startswith(beginnings)


class SystemChecks:
    def __init__(self, health: Health, words: Words) -> None:
        self._health, self._words = health, words
        self._failures, self._warnings = health.failures(), health.warnings()

    def all(self, data_dir: Path, now: float) -> dict[str, list[Check]]:
        return {
            "gateway": list(self._gateway()),
            "radios": list(self._radios()),
            "telling": list(self._telling()),
            "outputs": list(self._outputs()),
            "watcher": list(self._onlookers()),
            "backup": [self._backup(data_dir, now)],
            "settings": self._warned("settings.")
            or [Check("ok", "", self._words.gettext("The settings are in force as written."))],
        }

    def _warned(self, *codes: str) -> list[Check]:
        found = (it for it in self._warnings if _has_code(it, *codes))
        return [Check("warning", "", self._words.reason(it)) for it in found]

    def _gateway(self) -> Iterator[Check]:
        """With every problem that has no part of its own, so that none goes unshown."""
        words = self._words
        others = [it for it in self._warnings if not _has_code(it, *_SHOWN, *_SHOWN_AT_RADIOS)]
        yield from (Check("failed", "", words.reason(it)) for it in self._failures)
        yield from (Check("warning", "", words.reason(it)) for it in others)
        if not self._failures:
            yield Check("ok", "", words.gettext("It listens, and stores what it hears."))

    def _radios(self) -> Iterator[Check]:
        words, view = self._words, self._health.engine.view
        for radio in view.radios:
            if radio.up:
                yield Check("ok", radio.name, words.pgettext("reception", "Listening"))
            else:
                yield Check("failed", "", words.reason(radio.problem))
        if not view.radios:
            yield Check("failed", "", words.gettext("No radio is set up."))
        if view.pocsag_up and not view.overall.pocsag_silent:
            yield Check("ok", "POCSAG", words.pgettext("reception", "Listening"))
        yield from self._warned(*_SHOWN_AT_RADIOS)

    def _telling(self) -> Iterator[Check]:
        words, channels = self._words, self._health.channels()
        for channel in channels:
            name = label(words.language, "channel", channel.name)
            for trouble in channel.troubles:
                yield Check("warning" if channel.up else "failed", name, words.reason(trouble))
            if channel.up is None:
                yield Check("unknown", name, words.gettext("Not tried yet"))
            elif not channel.troubles:
                text = words.gettext("Working") if channel.up else words.gettext("Not working")
                yield Check("ok" if channel.up else "failed", name, text)
        if not channels:
            yield Check("warning", "", words.gettext("No mail or pager set up"))

    def _outputs(self) -> Iterator[Check]:
        words = self._words
        for output in self._health.outputs:
            name, backlog = _OUTPUTS.get(output.name, output.name), output.feed.backlog
            waiting = words.ngettext("{count} event waits", "{count} events wait", backlog)
            if output.problem:
                yield Check("failed", name, f"{words.reason(output.problem)} · {waiting}")
            elif output.connected:
                yield Check("ok", name, f"{words.gettext('Connected')} · {waiting}")
            else:
                yield Check("unknown", name, f"{words.gettext('Not connected yet')} · {waiting}")
        if not self._health.outputs:
            yield Check("off", "", words.gettext("Neither MQTT nor InfluxDB is set up."))

    def _onlookers(self) -> Iterator[Check]:
        words, onlookers = self._words, self._health.onlookers
        names, troubles = onlookers.presence(), onlookers.troubles()
        for name in names:
            if name not in troubles:
                yield Check("ok", name, words.gettext("Checks on the gateway"))
            elif why := troubles[name]:
                yield Check("failed", "", words.reason(why))
            else:
                yield Check("unknown", name, words.gettext("Has not checked since the start"))
        if not any(it.startswith(WATCHER) for it in names):
            yield Check("warning", "", words.gettext("No watcher has checked on this gateway."))

    def _backup(self, data_dir: Path, now: float) -> Check:
        words = self._words
        if (backup := last_backup(data_dir)) is None:
            return Check("warning", "", words.gettext("No backup is known."))
        age, time = now - backup.time, format_time(backup.time)
        if -_CLOCK_SLACK <= age <= _OLD_BACKUP:
            return Check("ok", "", backup.file, time)
        too_old, ahead = words.gettext("Too old"), words.gettext("Dated in the future")
        return Check("warning", too_old if age > 0 else ahead, backup.file, time)
