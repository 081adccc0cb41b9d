"""Which of a site's alarms people are to be told about, and when to tell them anew.

A notice stands as long as its alarm. Its id names one telling: a mail or a page goes out for each
id, so a second opening of a cabinet gets a second mail although the alarm never ended in between.
"""

from collections.abc import Mapping
from typing import NamedTuple

from gateway.fleet.instant import Instant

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
            unanswered = notice.unanswered + 1 if notice else 1
            updated[alarm] = Notice(event_id, since, cause.occasion, now.steady, unanswered)
        else:
            updated[alarm] = notice._replace(occasion=cause.occasion)
    return updated


def answered(notices: Mapping[str, Notice]) -> dict[str, Notice]:
    return {alarm: notice._replace(unanswered=0) for alarm, notice in notices.items()}


def _may_tell_anew(notice: Notice, now: Instant) -> bool:
    return (
        notice.unanswered < PROMPT_TELLINGS or now.steady - notice.told_at >= LATER_TELLINGS_EVERY
    )
