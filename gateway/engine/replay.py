"""Captures through the same rules as the daemon, with their own times as the clock."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from gateway.fleet.events import Event
from gateway.fleet.fleet import Fleet, Verdict
from gateway.fleet.instant import Instant
from gateway.fleet.rules import Rules
from gateway.fleet.site import Site
from gateway.radio.capture_reader import UNTIMED_START, Captured, Listening


class Replay:
    def __init__(self, rules: Rules, sites: Sequence[Site]) -> None:
        self.fleet = Fleet(rules)
        self.verdicts: Counter[Verdict] = Counter()
        self._sites = sites
        self._radios_up: dict[str, bool] = {}

    def run(self, captured: Iterable[Captured], until: float | None = None) -> Iterator[Event]:
        """Without `until`, time stops at the last line, and delays still running stay open."""
        self.fleet.set_sites(self._sites, Instant(UNTIMED_START, UNTIMED_START))
        for time, radio, item in captured:
            if until is not None and time > until:
                break
            now = Instant(time, time)
            if isinstance(item, Listening):
                self._set_radio(radio, item.up, now)
            else:
                if radio not in self._radios_up:
                    # A terminal program's capture does not say; that it heard this must do.
                    self._set_radio(radio, True, now)
                    yield from (it for it in self._take() if it.kind != "listening")
                status = item.status(radio)
                self.verdicts[self.fleet.hear(status, now) if status else Verdict.OTHER] += 1
            self.fleet.advance(now)
            yield from self._take()
        if until is not None:
            self.fleet.advance(Instant(until, until))
        yield from self._take()

    def _take(self) -> list[Event]:
        return self.fleet.take_changes().events

    def _set_radio(self, radio: str, up: bool, now: Instant) -> None:
        self._radios_up[radio] = up
        if any(self._radios_up.values()):
            self.fleet.start_listening(now)
        else:
            self.fleet.stop_listening(now, f"radio {radio} is down")
