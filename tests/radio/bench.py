"""The real link and the simulator's radio, joined by a port that has a clock of its own."""

from collections import deque
from types import SimpleNamespace

from gateway.radio import link
from gateway.radio.settings import RadioSettings
from gateway.simulator.responder import Responder


class Bench:
    """`script` is a generator that yields the seconds to let pass."""

    def __init__(self, monkeypatch, make, protocols=(), stack_file=None, settings=(), **quirks):
        self.now = self.booted_at = 1000.0
        clock = SimpleNamespace(monotonic=lambda: self.now, time=lambda: self.now)
        monkeypatch.setattr(link, "time", clock)
        self.radio = Responder(make, **quirks)
        self.heard, self.sent, self.downs = [], [], []
        self.journal_works = True
        self.tamper = lambda command, reply: reply
        self._coming = deque()  # when, and what
        self._settings = RadioSettings(url="/dev/x", sds_protocols=protocols, **dict(settings))
        self._stack_file = stack_file

    def run(self, script):
        """One life of the gateway."""
        self._script, self._due = script, self.now
        self._coming.clear()
        self.link = link.RadioLink(
            self._settings,
            lambda _, messages: self.heard.extend((it.sender, it.data.hex()) for it in messages),
            lambda state, deaf_for: deaf_for and self.downs.append(state.reason),
            is_stored=lambda: self.journal_works,
            stack_file=self._stack_file,
        )
        self.link._serve(self)
        assert self.link.stopping.is_set(), "the port was given up before the script's end"

    @property
    def state(self):
        return self.link.state

    @property
    def is_sending(self):
        return any(when > self.now for when, _ in self._coming)

    def send(self, data, gap=0.0):
        pieces = [bytes([it]) for it in data] if gap else [data] * bool(data)
        self._coming.extend((self.now + gap * at, it) for at, it in enumerate(pieces))

    def status(self, issi, code=0xE007, gap=0.0):
        self.send(self.radio.status(issi, code), gap)

    def reboot(self, seconds=0):
        self.radio.reboot()
        self.booted_at = self.now + seconds

    def most_in_a_minute(self, since):
        times = [time for time, _ in self.sent if time >= since]
        return max(sum(start <= it <= start + 60 for it in times) for start in times)

    def read(self, timeout):
        self.now = max(self.now, min(self.now + timeout, self._due, self._next_input)) + 1e-6
        if self.now >= self._due:
            if (seconds := next(self._script, None)) is None:
                self.link.stop()
            else:
                self._due = self.now + seconds
        return self._coming.popleft()[1] if self._next_input <= self.now else b""

    def write(self, data):
        assert not self.is_sending, "a result was aborted"
        self.sent.append((self.now, data.decode().strip()))
        if self.now >= self.booted_at:
            self.send(self.tamper(self.sent[-1][1], self.radio.receive(data)))

    @property
    def _next_input(self):
        return self._coming[0][0] if self._coming else float("inf")
