"""Where what is heard waits, with its time, while the slow parts of a start make the engine."""

import threading
import time
from collections.abc import Callable, Sequence
from operator import itemgetter

from gateway.engine.engine import Engine
from gateway.errors import GatewayError
from gateway.fleet.messages import Heard, PocsagCall
from gateway.radio import pocsag
from gateway.radio.framing import ShortData
from gateway.radio.state import RadioState

_Call = Callable[[Engine, float | None], None]


class Lobby:
    """Takes the calls of the links, as the engine does. Times are on the monotonic clock."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._waiting: list[tuple[float, _Call]] = []
        self._engine: Engine | None = None

    def earliest(self) -> float:
        with self._lock:
            return min((at for at, _ in self._waiting), default=time.monotonic())

    def open_to(self, engine: Engine) -> None:
        """Call it just before the engine is started, so that no timer overtakes what waited."""
        with self._lock:
            for at, call in sorted(self._waiting, key=itemgetter(0)):
                call(engine, at)
            self._waiting, self._engine = [], engine

    def is_stored(self) -> bool:
        """Whether all that was heard so far is on disk."""
        if self._engine is None:
            return False
        try:
            self._engine.perform(lambda *_: None)
        except GatewayError:
            return False
        return self._engine.recorder.problem is None

    def heard(self, radio: str, messages: list[ShortData]) -> None:
        arrival = messages[0].arrival
        self._pass(lambda it, at: it.heard(radio, messages, at), arrival.at if arrival else None)

    def heard_interpreted(self, radio: str, heard: Sequence[Heard | None]) -> None:
        self._pass(lambda it, at: it.heard_interpreted(radio, heard, at))

    def radio_changed(self, state: RadioState, deaf_for: float) -> None:
        self._pass(lambda it, at: it.radio_changed(state, deaf_for, at))

    def heard_pocsag(self, calls: list[PocsagCall]) -> None:
        self.heard_interpreted(pocsag.NAME, calls)

    def pocsag_changed(self, up: bool) -> None:
        self._pass(lambda it, at: it.pocsag_changed(up, at))

    def _pass(self, call: _Call, at: float | None = None) -> None:
        with self._lock:
            if self._engine is None:
                self._waiting.append((at or time.monotonic(), call))
                return
        call(self._engine, None)
