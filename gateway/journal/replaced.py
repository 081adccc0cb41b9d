"""What a restore must not make people forget: the replaced journal's alarms, and what it owed."""

import json
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from gateway.errors import GatewayError
from gateway.fleet.instant import format_time
from gateway.fleet.ledger import Memos
from gateway.fleet.record import Record
from gateway.fleet.telling.alerts import AREAS, rank
from gateway.fleet.telling.matters import Matter
from gateway.fleet.telling.news import News, Recipient, Telling, Turn, title_of
from gateway.fleet.telling.waiting_room import Held, Lane
from gateway.journal.journal import LEAP, REPLACED_ALARMS, REPLACED_UNTOLD
from gateway.journal.stored import Stored, load

Lines = list[dict[str, Any]]


def notes_on(journal: Path, backup: Stored) -> dict[str, Lines]:
    """As far as it can be read: a restore is often the remedy for a journal that cannot."""
    replaced = Stored()
    with suppress(GatewayError):
        replaced = load(journal)
    alarms, untold = _open_alarms(replaced), _untold(replaced, backup)
    if json.loads(replaced.meta.get(LEAP, "null")) == "restored":  # and never started on
        alarms = json.loads(replaced.meta.get(REPLACED_ALARMS, "[]"))
        untold += json.loads(replaced.meta.get(REPLACED_UNTOLD, "[]"))
    return {REPLACED_ALARMS: alarms, REPLACED_UNTOLD: untold}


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
    kept = {(to, _gist(news)) for to, news in _owed(backup.memos)}
    matters = (it.news for it in replaced.memos.values() if isinstance(it, Matter))
    standing = {it.about for it in matters if it.place.site or it.alert in AREAS if not it.is_end}
    lines: dict[object, dict[str, Any]] = {}
    for to, news in _owed(replaced.memos):
        if (to, _gist(news)) not in kept:
            is_open = news.about in standing or "forgotten" in news.facts
            line = lines.setdefault(_gist(news), _line(news, is_open))
            line["to"].setdefault(to.channel, []).append(to.name)
    return sorted(lines.values(), key=lambda it: rank(it["alert"]))


def _line(news: News, is_open: bool) -> dict[str, Any]:
    place = news.place._asdict()
    return {
        "alert": news.alert,
        "turn": news.turn.value,
        **{it: place[it] for it in ("site", "title", "address", "district", "municipality")},
        "since": format_time(news.since),
        "open": is_open,
        "facts": dict(news.facts) if is_open else {},
        "to": {},
    }


def _gist(news: News) -> object:
    return news.alert, news.turn, news.place.site or news.place.title, news.since


def _owed(memos: Memos) -> Iterator[tuple[Recipient, News]]:
    owed: list[tuple[Recipient, News]] = []
    for memo in memos.values():
        if isinstance(memo, Telling):
            owed += [(memo.recipient, news) for news in memo.news]
        elif isinstance(memo, Held):
            owed.append((memos[Lane, memo.lane].recipient, memo.news))
    return (it for it in owed if it[1].turn in (Turn.NEW, Turn.ESCALATED))
