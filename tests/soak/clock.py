"""A wall clock for one process alone, through libfaketime. The machine's clock is never set."""

import time
from itertools import chain
from pathlib import Path

from tests.support.servers import require

# Every jump is a whole number of steps, and no run lasts half a step. So any time that the daemon
# wrote says by itself how wrong the clock was.
STEP = 13 * 3600
_LIBRARY = "faketime/libfaketimeMT.so.1"


def true_time(wall: float) -> float:
    """What the machine's clock showed when the daemon's showed `wall`."""
    return wall - round((wall - time.time()) / STEP) * STEP


class JumpingClock:
    def __init__(self, folder: Path):
        prefix = Path(require("faketime")).parents[1]
        library = next(chain(prefix.glob(f"lib/*/{_LIBRARY}"), prefix.glob(f"lib*/{_LIBRARY}")))
        self._file = folder / "faketime"
        self.offset = 0
        self.jump(0)
        self.env = {
            "LD_PRELOAD": str(library),
            "FAKETIME_TIMESTAMP_FILE": str(self._file),
            "FAKETIME_NO_CACHE": "1",
            "FAKETIME_DONT_FAKE_MONOTONIC": "1",
            "FAKETIME_FORCE_MONOTONIC_FIX": "0",
            "NO_FAKE_STAT": "1",
        }

    def jump(self, steps: int) -> None:
        self.offset += steps * STEP
        draft = self._file.with_suffix(".new")
        draft.write_text(f"{self.offset:+}\n")
        draft.replace(self._file)

    @staticmethod
    def clean_up_after(pid: int) -> None:
        """A killed process leaves these behind, and they would stop the next with its id."""
        for name in (f"faketime_shm_{pid}", f"sem.faketime_sem_{pid}"):
            Path("/dev/shm", name).unlink(missing_ok=True)
