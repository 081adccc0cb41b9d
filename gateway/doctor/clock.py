"""The machine's clock, which dates every event."""

import ctypes
from collections.abc import Iterator

from gateway.doctor.findings import Finding, failed, ok, warning
from gateway.fleet.instant import format_time, parse_time
from gateway.fleet.reasons import Reason, joined

# A machine with a flat clock battery wakes up before this software was written.
_EARLIEST, _LATEST = parse_time("2026-01-01T00:00Z"), parse_time("2100-01-01T00:00Z")
_SLACK = 5.0
_TIME_ERROR = 5
_SET_IT = Reason(
    "doctor.name_time_server",
    "name a time server in /etc/systemd/timesyncd.conf, then: sudo timedatectl set-ntp true",
)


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
        yield failed(Reason("doctor.cannot", "it cannot be {shown}", shown=shown), _SET_IT)
    elif last_written is not None and now < last_written - _SLACK:
        yield failed(
            Reason(
                "doctor.before_journal_last",
                "{shown} is before the journal's last write, {last_written}",
                shown=shown,
                last_written=format_time(last_written),
            ),
            Reason(
                "doctor.clock_wrong_then",
                "the clock is wrong, or was then; {set_it}",
                set_it=_SET_IT,
            ),
        )
    elif synced:
        yield ok(Reason("doctor.synchronised", "{shown}, synchronised", shown=shown))
    else:
        state = (
            Reason("doctor.not_known_synchronised", "not known to be synchronised")
            if synced is None
            else Reason("doctor.not_synchronised", "not synchronised")
        )
        yield warning(joined(", ", shown, state), _SET_IT)
