"""Which of a site's alarms people are to be told about, and when to tell them anew.

A notice stands as long as its alarm. Its id names one telling: a mail or a page goes out for each
id, so a second opening of a cabinet gets a second mail although the alarm never ended in between.
"""

from collections.abc import Mapping
from typing import NamedTuple

from gateway.fleet.instant import TOLERANCE, Instant

# A door contact that chatters must not flood the inbox. After this many tellings that nobody has
# acknowledged, the alarm stays, but is told anew only so often.
PROMPT_TELLINGS = 3
LATER_TELLINGS_EVERY = 600.0


class Cause(NamedTuple):
    occasion: int  # changes when there is something new to tell
    since: float | None  # None: since it was first noticed


class Notice(NamedTuple):
    id: int
    since: float
    occasion: int
    told_at: float  # steady time
    unanswered: int


def update_notices(
    notices: Mapping[str, Notice], causes: Mapping[str, Cause], event_id: int, now: Instant
) -> dict[str, Notice]:
    updated = {}
    for alarm, cause in causes.items():
        notice = notices.get(alarm)
        if notice is None or (notice.occasion != cause.occasion and _may_tell_anew(notice, now)):
            since = now.wall if cause.since is None else cause.since
            number, unanswered = (
                (cause.occasion, notice.unanswered + 1) if notice else (event_id, 1)
            )
            notice = Notice(number, since, cause.occasion, now.steady, unanswered)
        updated[alarm] = notice
    return updated


def next_telling(notices: Mapping[str, Notice], causes: Mapping[str, Cause]) -> float | None:
    """When news that had to wait may be told."""
    waiting = (it for alarm, it in notices.items() if it.occasion != causes[alarm].occasion)
    return min((it.told_at + LATER_TELLINGS_EVERY for it in waiting), default=None)


def answered(notices: Mapping[str, Notice], causes: Mapping[str, Cause]) -> dict[str, Notice]:
    """An operator has seen the alarms as they are now."""
    return {
        alarm: notice._replace(occasion=causes[alarm].occasion, unanswered=0)
        for alarm, notice in notices.items()
        if alarm in causes
    }


def _may_tell_anew(notice: Notice, now: Instant) -> bool:
    return (
        notice.unanswered < PROMPT_TELLINGS
        or now.steady - notice.told_at >= LATER_TELLINGS_EVERY - TOLERANCE
    )
