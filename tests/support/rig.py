"""An engine on a real journal, turned by hand, on a clock that the test moves."""

from gateway.engine.clock import Clock
from gateway.engine.engine import Engine
from gateway.fleet.instant import Instant
from gateway.fleet.rules import Rules
from gateway.journal.journal import Journal
from gateway.radio.framing import ShortData
from gateway.radio.state import RadioState
from tests.support.timeline import SITES, START


class HandClock(Clock):
    def __init__(self, saved, seconds):
        super().__init__(saved)
        self.seconds = seconds

    def now(self):
        return Instant(self.seconds, START + self.seconds)


class Rig:
    def __init__(
        self,
        folder,
        seconds=0,
        sites=SITES,
        radios=("main",),
        retention=None,
        telling=None,
        **rules,
    ):
        self.journal = Journal(folder, retention)
        self.clock = HandClock(self.journal.saved("clock"), seconds)
        self.engine = Engine(
            self.journal, Rules(**rules), sites, radios, self.clock, telling=telling
        )
        self.view = self.engine.view
        self.radio(seconds, up=True, name=radios[0])

    def __enter__(self):
        return self

    def __exit__(self, *_):
        """Like kill -9, this writes nothing more."""
        self.journal.close()

    def at(self, seconds):
        self.clock.seconds = seconds
        self.engine.turn()

    def hear(self, seconds, issi, *codes, radio="main"):
        self.clock.seconds = seconds
        self.engine.heard(radio, [ShortData(13, issi, 9001, 16, it.to_bytes(2)) for it in codes])
        self.engine.turn()

    def radio(self, seconds, up, deaf_for=0, name="main"):
        self.clock.seconds = seconds
        self.engine.radio_changed(RadioState(name, up, "" if up else "unplugged"), deaf_for)
        self.engine.turn()

    def stored(self, *kinds):
        events = self.journal.reader.events("1 ORDER BY id")
        return [(round(it.time - START, 3), it.kind) for it in events if it.kind in kinds]
