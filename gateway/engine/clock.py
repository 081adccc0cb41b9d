"""The daemon's two clocks, carried across restarts."""

import time
from pathlib import Path
from typing import Any

from gateway.fleet.instant import Instant


def boot_id() -> str | None:
    try:
        return Path("/proc/sys/kernel/random/boot_id").read_text().strip()
    except OSError:
        return None


class Clock:
    """Steady time goes on from where the last run stored it, and never asks the wall clock.

    Within one boot the monotonic clock says exactly how long the daemon was away. After a reboot
    only the uptime is certain, so only that counts: a delay may end late, but never early.
    """

    def __init__(self, saved: dict[str, Any] | None = None) -> None:
        self._boot = boot_id()
        self._offset = -time.monotonic()
        self.last_run_ended: Instant | None = None
        if saved:
            self.last_run_ended = Instant(*saved.get("written", saved["now"]))
            steady = saved["now"][0]
            self._offset += steady
            if self._boot is not None:
                self._offset = max(
                    self._offset, saved["offset"] if saved["boot"] == self._boot else steady
                )

    def now(self) -> Instant:
        return Instant(time.monotonic() + self._offset, time.time())

    def at(self, monotonic: float) -> Instant:
        return self.now().at(monotonic + self._offset)

    def save(self, now: Instant) -> dict[str, Any]:
        return {"boot": self._boot, "offset": self._offset, "now": now}
