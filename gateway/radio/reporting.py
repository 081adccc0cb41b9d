"""Telling the engine, the capture and the log that a radio's state has changed."""

import logging
import time
from collections.abc import Callable

from gateway.radio.capture import CaptureWriter
from gateway.radio.state import RadioState

log = logging.getLogger(__name__)


class StateReporter:
    def __init__(
        self,
        name: str,
        on_state: Callable[[RadioState, float], None],
        capture: CaptureWriter | None,
    ) -> None:
        self._name = name
        self._on_state = on_state
        self._capture = capture
        self._was_up = False
        self._reasons_logged: set[str] = set()

    def __call__(self, state: RadioState, deaf_for: float) -> None:
        self._on_state(state, deaf_for)
        if self._capture and state.up != self._was_up:
            self._capture.write_listening(state.up, time.time() - deaf_for, state.reason)
        self._log(state)
        self._was_up = state.up

    def _log(self, state: RadioState) -> None:
        """Each reason is logged once per outage, however often the link tries again."""
        if state.up:
            if not self._was_up:
                log.info("%s is up", self._name)
                self._reasons_logged.clear()
        elif state.reason not in self._reasons_logged:
            self._reasons_logged.add(state.reason)
            level = logging.WARNING if self._was_up or not state.link else logging.INFO
            log.log(level, "%s is not up: %s", self._name, state.reason)
