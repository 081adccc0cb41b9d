"""The machine's clock, which dates every event."""

import ctypes
from collections.abc import Iterator

from gateway.doctor.findings import Finding, failed, ok, warning
from gateway.fleet.instant import format_time, parse_time

# A machine with a flat clock battery wakes up before this software was written.
_EARLIEST, _LATEST = parse_time("2026-01-01T00:00Z"), parse_time("2100-01-01T00:00Z")
_SLACK = 5.0
_TIME_ERROR = 5
_SET_IT = "name a time server in /etc/systemd/timesyncd.conf, then: sudo timedatectl set-ntp true"


def is_synchronised() -> bool | None:
    """The kernel's word, whichever program disciplines it. None if it does not say."""
    only_read = ctypes.create_string_buffer(512)  # a struct timex with no mode set
    try:
        state: int = ctypes.CDLL(None).adjtimex(only_read)
    except (OSError, AttributeError):
        return None
    return None if state < 0 else state != _TIME_ERROR


def check_clock(last_written: float | None, now: float, synced: bool | None) -> Iterator[Finding]:
    shown = format_time(now)
    if not _EARLIEST <= now < _LATEST:
        yield failed(f"it cannot be {shown}", _SET_IT)
    elif last_written is not None and now < last_written - _SLACK:
        yield failed(
            f"{shown} is before the journal's last write, {format_time(last_written)}",
            f"the clock is wrong, or was then; {_SET_IT}",
        )
    elif synced:
        yield ok(f"{shown}, synchronised")
    else:
        state = "not known to be synchronised" if synced is None else "not synchronised"
        yield warning(f"{shown}, {state}", _SET_IT)
