"""Captures through the same rules as the daemon, with their own times as the clock."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from operator import itemgetter

from gateway.fleet.events import Event
from gateway.fleet.fleet import Fleet, Verdict
from gateway.fleet.instant import Instant
from gateway.fleet.messages import Heard
from gateway.fleet.reasons import Reason
from gateway.fleet.rules import Rules
from gateway.fleet.site import Site
from gateway.radio.capture_reader import UNTIMED_START, Captured, Listening, PresumedListening
from gateway.radio.framing import ShortData
from gateway.radio.interpreter import BY_DEFAULT, Interpreter, Wanted


class Replay:
    def __init__(self, rules: Rules, sites: Sequence[Site], wanted: Wanted = BY_DEFAULT) -> None:
        self.fleet = Fleet(rules)
        self.verdicts: Counter[Verdict] = Counter()
        self._sites = sites
        self._wanted = wanted
        self._radios_up: dict[str, bool] = {}
        self._own_captures: set[str] = set()
        self._interpreters: dict[str, Interpreter] = {}

    def run(self, captured: Iterable[Captured], until: float | None = None) -> Iterator[Event]:
        """Without `until`, time stops at the last line, and delays still running stay open."""
        items = iter(captured)
        first = next(items, None)
        times = (first.time if first else None, until)
        start = min((it for it in times if it is not None), default=UNTIMED_START)
        self.fleet.set_sites(self._sites, Instant(start, start))
        for time, radio, item in chain([first] if first else [], items):
            if until is not None and time > until:
                break
            now = Instant(time, time)
            self._hear_overdue(time)
            if isinstance(item, Listening):
                self._own_captures.add(radio)
                self._set_radio(radio, item.up, now)
            elif isinstance(item, PresumedListening):
                yield from self._presume_listening(radio, now)
            elif isinstance(item, ShortData):
                yield from self._presume_listening(radio, now)
                self._hear(self._interpret(radio, item, time), now)
            else:
                self._hear(item, now)
            self.fleet.advance(now)
            yield from self._take()
        if until is not None:
            self._hear_overdue(until)
            self.fleet.advance(Instant(until, until))
        yield from self._take()

    def _take(self) -> list[Event]:
        return self.fleet.take_changes().events

    def _interpret(self, radio: str, message: ShortData, time: float) -> Heard | None:
        if radio in self._own_captures and len(message.data) == 1:
            return None  # an SDS that meant nothing, such as a reply, and was cut to its identifier
        if radio not in self._interpreters:
            self._interpreters[radio] = Interpreter(radio, self._wanted)
        return self._interpreters[radio].take(message, time)

    def _hear(self, heard: Heard | None, now: Instant) -> None:
        self.verdicts[self.fleet.hear(heard, now) if heard else Verdict.OTHER] += 1

    def _hear_overdue(self, time: float) -> None:
        overdue = [it for radio in self._interpreters.values() for it in radio.overdue(time)]
        for since, callout in sorted(overdue, key=itemgetter(0)):
            self._hear(callout, Instant(since, since))

    def _presume_listening(self, radio: str, now: Instant) -> list[Event]:
        """A terminal program's capture does not say; that it heard something must do."""
        if radio in self._radios_up:
            return []
        self._set_radio(radio, True, now)
        return [it for it in self._take() if it.kind != "listening"]

    def _set_radio(self, radio: str, up: bool, now: Instant) -> None:
        self._radios_up[radio] = up
        if any(self._radios_up.values()):
            self.fleet.start_listening(now)
        else:
            self.fleet.stop_listening(now, Reason("radio.down", "radio {name} is down", name=radio))
