"""Which events a search of the history lets through, as a condition in SQL."""

import json
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from gateway.fleet.telling.alerts import OF_SITES

Condition = tuple[str, Sequence[object]]

_TEXTS = ", ".join(
    f"json_extract(payload, '$.{it}')" for it in ("site", "by", "comment", "reason", "to")
)


class Word(NamedTuple):
    """Fits an event that says it, or whose site, kind or fault it stands for."""

    text: str
    site_keys: Sequence[int] = ()
    kinds: Sequence[str] = ()
    faults: Sequence[str] = ()


class Sieve(NamedTuple):
    after: int = 0  # an event's id
    start: float | None = None
    end: float | None = None
    fault: str | None = None
    words: Sequence[Word] = ()

    def conditions(self) -> Iterator[Condition]:
        """Those that an index can answer come first."""
        yield "id > ?", [self.after]
        if self.start is not None:
            yield "time >= ?", [self.start]
        if self.end is not None:
            yield "time < ?", [self.end]
        if self.fault is not None:
            yield _is_about(self.fault)
        yield from map(_fits, self.words)


def says(word: str, *texts: object) -> bool:
    """For SQLite, which knows the case of ASCII letters only."""
    return any(isinstance(it, str) and word.lower() in it.lower() for it in texts)


def among(column: str, values: Sequence[object]) -> Condition:
    return f"{column} IN (SELECT value FROM json_each(?))", [json.dumps(values)]


def joined(operator: str, conditions: Sequence[Condition]) -> Condition:
    sql = f" {operator} ".join(sql for sql, _ in conditions)
    return f"({sql})", [it for _, values in conditions for it in values]


def _is_about(fault: str) -> Condition:
    """Its own events, and its mails and pages. Quotes in people's texts are stored escaped, so
    this is as exact as parsing each event, and quicker."""
    alerts = [fault, "mains_and_battery"] if fault in ("mains", "battery") else [fault]
    told, marks = joined("OR", [_holds("alert", OF_SITES[it]) for it in alerts])
    receipts = f"(kind IN ('told', 'not_told') AND {told})", marks
    return joined("OR", [_holds("fault", fault), receipts])


def _holds(key: str, value: str) -> Condition:
    return "payload GLOB ?", [f'*"{key}":"{value}"*']


def _fits(word: Word) -> Condition:
    # LIKE spares nearly every event the parsing and the call.
    ascii_part = max(re.findall("[A-Za-z0-9]*", word.text), key=len)
    said: Condition = f"(payload LIKE ? AND says(?, {_TEXTS}))", [f"%{ascii_part}%", word.text]
    named = [among("site_key", word.site_keys), among("kind", word.kinds)]
    return joined("OR", [*named, *map(_is_about, word.faults), said])
