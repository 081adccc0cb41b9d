"""When the gateway counts as down, and as back. No I/O, and time is an argument."""

from collections import deque
from typing import NamedTuple

from pydantic import BaseModel

from gateway.fleet.instant import Instant
from gateway.fleet.reasons import Reason, coded
from gateway.fleet.telling.news import News, Place, Turn
from gateway.fleet.telling.troubles import RELAPSE_WITHIN, time_to_settle

ALERT = "SirenGatewayDown"
# Longer than a restart, and short enough for the mail to be there within 30 s.
DOWN_AFTER = 20.0
# After a boot the gateway may have to wait for the network, or check its journal.
BOOT_GRACE = 120.0
# A longer gap between two looks was the watcher's own, and says nothing of the gateway.
_LONGEST_STEP = 7.0
# A crash loop: DOWN_AFTER in all within a minute, in three spells; or so many starts in so long.
_SPELLS, _SPELLS_WITHIN = 3, 60.0
_TOO_MANY_STARTS = ((5, 300.0), (10, 3600.0))
# How long it must run to be back, at the least.
_SETTLE, _SETTLE_AFTER_LOOP = 10.0, 120.0
# Prometheus sees an outage later than the watcher does, and for longer.
_ECHO = 60.0


class Look(NamedTuple):
    problem: str | None = None
    run: str | None = None  # differs after each start of the gateway
    lasted: float = 0.0  # how long the problem is known to have stood
    is_relay_down: bool = False  # it lives, but the servers that tell for it do not


class Outage(BaseModel):
    """The latest. It is stored, so that a restart of the watcher repeats and forgets nothing."""

    since: float
    relapses: int = 0
    is_loop: bool = False
    ended: float | None = None  # steady time


class _Miss(NamedTuple):
    at: float
    seconds: float
    began_a_spell: bool


class Vigil:
    """One thread calls `see`; any may read the rest."""

    def __init__(self, outage: Outage | None, now: Instant, has_just_booted: bool = False) -> None:
        self.outage = outage
        self._patience = BOOT_GRACE if has_just_booted else DOWN_AFTER
        self._looked_at = now.steady
        self._failing_for = 0.0
        self._well_since: Instant | None = None
        self._run: str | None = None
        self._misses: deque[_Miss] = deque()
        self._starts: deque[float] = deque(maxlen=max(count for count, _ in _TOO_MANY_STARTS))
        self._missed_at: float | None = None

    @property
    def is_down(self) -> bool:
        return self.outage is not None and self.outage.ended is None

    def has_told(self, now: Instant) -> bool | None:
        """Whether an outage that Prometheus sees now is one that was told. None: it may yet be."""
        if self.outage and (self.outage.ended is None or now.steady - self.outage.ended < _ECHO):
            return True
        if self._missed_at is not None and now.steady - self._missed_at < _ECHO:
            return None
        return False if self._well_since else None

    def see(self, look: Look, now: Instant) -> News | None:
        self._note(look, now)
        if self.outage and self.is_down:
            return self._end_if_settled(self.outage, now)
        if look.problem and self._failing_for >= self._patience:
            return self._begin(look.problem, now.wall - self._failing_for, now)
        if (began := self._start_of_loop(now)) is not None:
            why = Reason("watcher.crash_loop", "it fails and starts again and again")
            return self._begin(why, now.at(began).wall, now, is_loop=True)
        return None

    def _note(self, look: Look, now: Instant) -> None:
        step = min(now.steady - self._looked_at, _LONGEST_STEP)
        self._looked_at = now.steady
        if look.run and look.run != self._run:
            if self._run:
                self._starts.append(now.steady)
            self._run, self._well_since = look.run, None
        if look.problem:
            self._misses.append(_Miss(now.steady, step, not self._failing_for))
            self._failing_for = max(self._failing_for + step, look.lasted)
            self._missed_at, self._well_since = now.steady, None
        else:
            if self._patience == BOOT_GRACE:
                self._misses.clear()
            self._failing_for, self._patience = 0.0, DOWN_AFTER
            self._well_since = self._well_since or now
        while self._misses and now.steady - self._misses[0].at > _SPELLS_WITHIN:
            self._misses.popleft()

    def _start_of_loop(self, now: Instant) -> float | None:
        misses = self._misses
        spells = sum(it.began_a_spell for it in misses)
        if spells >= _SPELLS and sum(it.seconds for it in misses) >= DOWN_AFTER:
            return misses[0].at
        for count, within in _TOO_MANY_STARTS:
            if len(self._starts) >= count and now.steady - self._starts[-count] <= within:
                return self._starts[-count]
        return None

    def _begin(self, reason: str, since: float, now: Instant, is_loop: bool = False) -> News:
        last, relapses = self.outage, 0
        if last and last.ended is not None and now.steady - last.ended < RELAPSE_WITHIN:
            relapses = last.relapses + 1
        self.outage = Outage(since=since, relapses=relapses, is_loop=is_loop)
        return _news(Turn.NEW, since, now, reason=coded(reason))

    def _end_if_settled(self, outage: Outage, now: Instant) -> News | None:
        settle = max(_SETTLE, time_to_settle(outage.relapses))
        if outage.is_loop or len(self._starts) >= _SPELLS:
            settle = max(settle, _SETTLE_AFTER_LOOP)
        if self._well_since is None or now.steady - self._well_since.steady < settle:
            return None
        self.outage = outage.model_copy(update={"ended": now.steady})
        self._misses.clear()
        self._starts.clear()
        cleared = {"how": "recovered", "time": self._well_since.wall}
        return _news(Turn.ENDED, outage.since, now, cleared=cleared)


def _news(turn: Turn, since: float, now: Instant, **facts: object) -> News:
    return News(turn, ALERT, Place(), round(since), since, now.wall, facts)
