"""Looking at the running gateway for the trouble that people are to be told of."""

from collections import deque
from collections.abc import Iterator

from gateway.fleet.fleet import Verdict
from gateway.fleet.telling.news import MAIL
from gateway.fleet.telling.troubles import Troubles
from gateway.outputs.health import Health
from gateway.radio import rejections

_DROPS, _DROPS_WITHIN = 5, 900.0
_FLOOD_LASTS = 3600.0
_Trouble = tuple[str, str, str | None]  # alert, part, and the reason or None for "not known"


class Lookout:
    """What needs a look at the past is not known after a start, until that time has passed."""

    def __init__(self, health: Health, steady: float) -> None:
        self._health = health
        self._began = steady
        self._was_up: set[str] = set()
        self._drops: dict[str, deque[float]] = {}
        self._overflowed: tuple[int, float | None] = 0, None

    def troubles(self, steady: float, weak_signal_dbm: int) -> Troubles:
        found = (
            *self._radios(steady, weak_signal_dbm),
            *self._rejected_input(steady),
            *self._daemon(steady),
            *self._outputs(),
            *self._channels(),
            *self._onlookers(),
        )
        return {(alert, part): reason for alert, part, reason in found}

    def _radios(self, steady: float, weak_signal_dbm: int) -> Iterator[_Trouble]:
        radios = self._health.engine.view.radios
        is_deaf = not any(it.up for it in radios)
        if is_deaf and radios:
            yield "SirenRadioDown", "", radios[0].problem
        for radio in radios:
            name, drops = radio.name, self._drops.setdefault(radio.name, deque(maxlen=_DROPS))
            if name in self._was_up and not radio.up:
                drops.append(steady)
            # One cause gives one alert: with no radio at all, the rest is not judged.
            if not radio.up and len(radios) > 1:
                yield "SirenRadioRedundancyLost", name, None if is_deaf else radio.problem
            if is_deaf or steady - self._began < _DROPS_WITHIN:
                yield "SirenRadioUnstable", name, None
            if not is_deaf and len(drops) == _DROPS and steady - drops[0] <= _DROPS_WITHIN:
                yield "SirenRadioUnstable", name, ""
            if not radio.up or radio.signal_dbm is None:
                yield "SirenRadioWeakSignal", name, None
            elif radio.signal_dbm < weak_signal_dbm:
                yield "SirenRadioWeakSignal", name, f"{radio.signal_dbm} dBm"
        self._was_up = {it.name for it in radios if it.up}

    def _rejected_input(self, steady: float) -> Iterator[_Trouble]:
        rejecting = self._health.rejecting()
        for radio in self._health.engine.view.radios:
            # A radio that is down has an alert of its own, and shows nothing of its input.
            if not radio.up:
                yield "SirenRadioInputRejected", radio.name, None
            elif radio.name in rejecting or steady - self._began < rejections.WINDOW:
                yield "SirenRadioInputRejected", radio.name, rejecting.get(radio.name)

    def _daemon(self, steady: float) -> Iterator[_Trouble]:
        engine = self._health.engine
        if problem := engine.recorder.problem:
            yield "SirenJournalTrouble", "", problem
        if engine.recorder.corrupt_journals:
            yield "SirenJournalCorrupt", "", ""
        if problem := self._health.list_problem():
            yield "SirenSiteListRefused", "", problem
        if engine.view.pocsag_up is False:
            yield "SirenPocsagInputDown", "", ""
        if engine.view.overall.pocsag_silent:
            yield "SirenPocsagSilent", "", ""
        count = sum(it for key, it in engine.heard_counts.items() if key[1] is Verdict.OVERFLOW)
        if count > self._overflowed[0]:
            self._overflowed = count, steady
        last = self._overflowed[1]
        if steady - (self._began if last is None else last) < _FLOOD_LASTS:
            yield "SirenUnlistedFlood", "", None if last is None else ""

    def _outputs(self) -> Iterator[_Trouble]:
        for output in self._health.outputs:
            if output.problem or not output.connected or output.feed.backlog:
                yield "SirenOutputBacklog", output.name, output.problem or ""

    def _onlookers(self) -> Iterator[_Trouble]:
        self._health.onlookers.store()
        for name, reason in self._health.onlookers.troubles().items():
            yield "SirenNotWatched", name, reason

    def _channels(self) -> Iterator[_Trouble]:
        for channel in self._health.channels():
            alert = "SirenMailTrouble" if channel.name == MAIL else "SirenPagerTrouble"
            for part, reason in channel.alarming.items():
                yield alert, part, reason
            for address, reason in channel.refused.items():
                yield "SirenAddressRefused", address, reason
