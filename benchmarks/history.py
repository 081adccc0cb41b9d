"""A journal with years behind it, made by the real rules and the real writer.

Each site reports daily, has six incidents a year, and answers a test of all sirens every quarter.
"""

import hashlib
import random
import shutil
import time
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from pathlib import Path

from benchmarks import traffic
from benchmarks.bench import Bench, say
from benchmarks.traffic import OK, SABOTAGE_OVER, TRIGGERED, issis, site_id, site_list
from gateway.fleet.fleet import Fleet
from gateway.fleet.instant import Instant
from gateway.fleet.messages import Status
from gateway.journal.batch import Batch, Message
from gateway.journal.journal import Journal
from gateway.journal.reader import journal_path
from gateway.journal.schema import MIGRATIONS
from gateway.settings.load import load_settings
from gateway.simulator.responder import COLLECTOR

_DAY = 86400
_DAYS_PER_WRITE = 20
_INCIDENTS_A_YEAR = 6
_DAYS_BETWEEN_TESTS = 91
_TEST_AT = 11 * 3600
_INCIDENTS = {
    (traffic.MAINS, traffic.MAINS_OK): 6,
    (traffic.SABOTAGE, SABOTAGE_OVER): 2,
    (traffic.BATTERY, traffic.BATTERY_OK): 1,
    (traffic.TECHNICAL, OK): 1,
}
# A site's page shows the last week, which an older journal would leave mostly empty.
_FRESH_FOR = 2 * _DAY


def aged_journal(bench: Bench, sites: int, days: int = 3653, days_of_statuses: int = 400) -> Path:
    """Kept between runs. Work on a copy."""
    sources = [Path(__file__).read_text(), Path(traffic.__file__).read_text(), *MIGRATIONS]
    version = hashlib.sha256("".join(sources).encode()).hexdigest()
    folder = bench.cache / f"{sites}-sites-{days}-days"
    done = folder / f"done-{version[:12]}"
    if not done.exists() or time.time() - done.stat().st_mtime > _FRESH_FOR:
        say(f"Generating {days:,} days of {sites:,} sites, for this run and the next ones ...")
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir(parents=True)
        with closing(Journal(folder)) as journal:
            _Past(folder, journal, sites, days).live(days_of_statuses)
        done.touch()
    return journal_path(folder)


class _Past:
    def __init__(self, folder: Path, journal: Journal, sites: int, days: int) -> None:
        (folder / "sites.csv").write_text(site_list(sites))
        settings = load_settings(None, sites=folder / "sites.csv")
        self._sites, self._fleet = settings.read_sites(), Fleet(settings.fleet_rules)
        self._journal, self._days, self._issis = journal, days, issis(sites)
        self._began = time.time() - days * _DAY
        self._random = random.Random(1)

    def live(self, days_of_statuses: int) -> None:
        # Daily reports that would be pruned by now are not made, so silence must not count yet.
        patient = [replace(site, heartbeat_hours=1e6) for site in self._sites]
        self._fleet.set_sites(patient, self._at(0))
        self._fleet.start_listening(self._at(0))
        first_daily = self._days - days_of_statuses
        messages: list[Message] = []
        for day in range(self._days):
            messages += self._live_day(day, daily=day == 0 or day >= first_daily)
            end = self._at((day + 1) * _DAY)
            self._fleet.advance(end)
            if day == first_daily:
                self._fleet.set_sites(self._sites, end)
            if day == self._days - 1:
                self._fleet.stop_listening(end, "the gateway was stopped")
            if (self._days - 1 - day) % _DAYS_PER_WRITE == 0:
                self._write(messages, end)
                messages = []
        while self._journal.prune(self._days * _DAY):
            pass

    def _live_day(self, day: int, daily: bool) -> list[Message]:
        messages, test_is_due = [], day % _DAYS_BETWEEN_TESTS == 1
        for second, issi, code in sorted(self._statuses(daily, test_is_due)):
            if test_is_due and second >= _TEST_AT:
                test_is_due, now = False, self._at(day * _DAY + _TEST_AT)
                self._fleet.advance(now)
                everyone = [site.id for site in self._sites]
                self._fleet.announcements.expect("test", everyone, now, "desk", None)
            now, status = self._at(day * _DAY + second), Status(issi, code, "main", COLLECTOR)
            verdict = self._fleet.hear(status, now)
            messages.append(Message(now.wall, now.steady, *status, verdict.value))
            if code == SABOTAGE_OVER:
                self._fleet.desk.acknowledge(site_id(issi), now, "desk")
        return messages

    def _statuses(self, daily: bool, test: bool) -> Iterator[tuple[float, int, int]]:
        chance, sites = self._random, len(self._issis)
        if daily:
            yield from ((n * _DAY / sites, issi, OK) for n, issi in enumerate(self._issis))
        if test:
            yield from ((_TEST_AT + chance.uniform(1, 60), it, TRIGGERED) for it in self._issis)
        for issi in chance.sample(self._issis, round(sites * _INCIDENTS_A_YEAR / 365)):
            [(start, end)] = chance.choices(list(_INCIDENTS), list(_INCIDENTS.values()))
            second = chance.uniform(0, _DAY - 4 * 3600)
            yield second, issi, start
            yield second + chance.uniform(10, 3 * 3600), issi, end

    def _write(self, messages: list[Message], now: Instant) -> None:
        changes = self._fleet.take_changes()
        records = {record.key: record for record in changes.records}
        clock = {"boot": None, "offset": 0, "now": now}
        batch = Batch(messages, changes.events, records, changes.memos)
        self._journal.write(batch, now.steady, {"clock": clock})

    def _at(self, seconds: float) -> Instant:
        return Instant(seconds, self._began + seconds)
