"""Tables and lines for people at a terminal."""

import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from datetime import tzinfo
from typing import Any

from gateway.alerts.texts import TEXTS, wording
from gateway.fleet.activations.activation import FAILURES, Result
from gateway.fleet.events import Event
from gateway.fleet.instant import parse_time
from gateway.fleet.site_state import SiteState
from gateway.labels import Language, label, labels, local_time, reason_of
from gateway.words import words_in

_NAMED = 6


def printable(text: str) -> str:
    """Users' text must not move the cursor or break the line."""
    if text.isprintable():
        return text
    return "".join(" " if unicodedata.category(it)[0] in "CZ" else it for it in text)


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """Columns that are empty throughout are left out."""
    body = [["" if it is None else printable(str(it)) for it in row] for row in rows]
    shown = [index for index in range(len(header)) if any(row[index] for row in body)]
    widths = {index: max(len(row[index]) for row in (header, *body)) for index in shown}
    rule = ["-" * widths.get(index, 0) for index in range(len(header))]
    return "\n".join(
        "  ".join(row[index].ljust(widths[index]) for index in shown).rstrip()
        for row in (header, rule, *body)
    )


def tally_words(tally: Mapping[str, int], language: Language) -> str:
    head = words_in(language).gettext("{triggered} of {addressed} triggered", **tally)
    others = (
        f"{words} {tally[result]}"
        for result, words in labels(language)["result"].items()
        if tally[result] and result != "triggered"
    )
    return ", ".join([head, *others])


def _did_not_sound(results: Mapping[str, str]) -> str:
    sites = [site for site, result in results.items() if result in (*FAILURES, Result.NO_REPLY)]
    return f"({some(sites)})" if sites else ""


def some(names: Sequence[str]) -> str:
    more = f" (+{len(names) - _NAMED})" if len(names) > _NAMED else ""
    return ", ".join(names[:_NAMED]) + more


def _receipt_words(detail: Mapping[str, Any], language: Language) -> list[str]:
    """To whom a mail or page went, and what it was about."""
    topics = []
    for it in detail["about"]:
        alert = it["alert"]
        title = wording(words_in(language), alert).title if alert in TEXTS else alert
        turn = "" if it["turn"] == "new" else f"{label(language, 'turn', it['turn'])}: "
        topics.append(turn + title)
    return [
        f"{label(language, 'channel', detail['channel'])} {detail['to']}",
        *dict.fromkeys(topics),
    ]


def event_line(event: Event, site_title: str, language: Language, zone: tzinfo) -> str:
    detail = event.detail
    words = []
    if "code" in detail:
        words.append(f"{detail['code']} {label(language, 'code', detail['name'])}")
    if "fault" in detail and event.kind != "missed_opening":
        words.append(label(language, "fault", detail["fault"]))
    if "tally" in detail:
        tally = (
            f"{tally_words(detail['tally'], language)} {_did_not_sound(detail.get('results', {}))}"
        )
        site_title = f"#{detail['activation']} {label(language, 'programme', detail['programme'])}"
        words.append(tally.strip())
    if name := detail.get("deadline") or detail.get("visit"):
        when = detail.get("date") or local_time(parse_time(detail["due"]), language, zone)
        words.append(f"{label(language, 'deadline', name)} {when}")
    if event.kind in ("told", "not_told"):
        words += _receipt_words(detail, language)
    if detail.get("sender"):
        words.append(f"ISSI {detail['sender']}")
    reason = words_in(language).reason(reason_of(event))
    words += filter(None, (detail.get("by"), detail.get("comment"), reason, detail.get("change")))
    state = f"  → {label(language, 'state', detail['state'])}" if "state" in detail else ""
    site = site_title if site_title == event.site else f"{event.site or ''} {site_title}".strip()
    kind = label(language, "event", event.kind)
    when = local_time(event.time, language, zone)
    return printable(f"{when}  {site:<36}  {kind:<16}  {', '.join(words)}{state}".rstrip())


def states_table(states: Iterable[SiteState], language: Language, zone: tzinfo) -> str:
    """Worst first."""
    _ = words_in(language).gettext
    header = [
        _("Site"),
        _("ISSI"),
        _("Name"),
        _("State"),
        _("Faults"),
        _("Unacknowledged"),
        _("Last heard"),
    ]
    return table(
        header,
        (
            (
                it.site.id,
                it.site.issi,
                it.site.name if it.listed else _("(not listed)"),
                label(language, "state", it.state),
                ", ".join(label(language, "fault", fault) for fault in it.faults),
                ", ".join(label(language, "fault", fault) for fault in it.unacknowledged),
                local_time(it.last_heard, language, zone),
            )
            for it in sorted(states, key=lambda it: (-it.state.number, it.site.id))
        ),
    )
