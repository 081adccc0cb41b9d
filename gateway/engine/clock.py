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
        self.last_run_ended = Instant(*saved["now"]) if saved else None
        if saved and self.last_run_ended:
            self._offset += self.last_run_ended.steady
            if self._boot is not None:
                same_boot = saved["boot"] == self._boot
                carried = saved["offset"] if same_boot else self.last_run_ended.steady
                self._offset = max(self._offset, carried)

    def now(self) -> Instant:
        return Instant(time.monotonic() + self._offset, time.time())

    def save(self, now: Instant) -> dict[str, Any]:
        return {"boot": self._boot, "offset": self._offset, "now": now}
