"""What a restore must not make people forget: the replaced journal's alarms, and what it owed."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from gateway.errors import GatewayError
from gateway.fleet.instant import format_time
from gateway.fleet.ledger import Memos
from gateway.fleet.record import Record
from gateway.fleet.telling.alerts import rank
from gateway.fleet.telling.news import News, Telling, Turn, title_of
from gateway.fleet.telling.waiting_room import Held, Lane
from gateway.journal.journal import REPLACED_ALARMS, REPLACED_UNTOLD
from gateway.journal.stored import Stored, load

Lines = list[dict[str, str]]


class _Beginning(NamedTuple):
    alert: str
    site: str
    title: str
    since: str


def notes_on(journal: Path, backup: Stored) -> dict[str, Lines]:
    """As far as it can be read: a restore is often the remedy for a journal that cannot."""
    replaced = Stored()
    with suppress(GatewayError):
        replaced = load(journal)
    return {REPLACED_ALARMS: _open_alarms(replaced), REPLACED_UNTOLD: _untold(replaced, backup)}


def _open_alarms(replaced: Stored) -> Lines:
    records = (it for it in replaced.records.values() if not it.retired)
    return [
        {
            "site": it.site.id,
            "title": title_of(it.site),
            "alarm": alarm,
            "since": format_time(since),
        }
        for it in map(Record.snapshot, records)
        for alarm, since in it.open_since().items()
    ]


def _untold(replaced: Stored, backup: Stored) -> Lines:
    """Worst first, and without what the backup still owes too."""
    recipients: dict[_Beginning, list[str]] = {}
    for beginning, to in sorted(set(_owed(replaced.memos)) - set(_owed(backup.memos))):
        recipients.setdefault(beginning, []).append(to)
    worst_first = sorted(recipients, key=lambda it: rank(it.alert))
    return [it._asdict() | {"to": ", ".join(recipients[it])} for it in worst_first]


def _owed(memos: Memos) -> Iterator[tuple[_Beginning, str]]:
    owed: list[tuple[News, str]] = []
    for memo in memos.values():
        if isinstance(memo, Telling):
            owed += [(news, memo.recipient.name) for news in memo.news]
        elif isinstance(memo, Held):
            owed.append((memo.news, memos[Lane, memo.lane].recipient.name))
    for news, to in (it for it in owed if it[0].turn is Turn.NEW):
        yield _Beginning(news.alert, news.place.site, news.place.title, format_time(news.since)), to
