"""Tables and lines for people at a terminal."""

import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import tzinfo
from itertools import groupby
from typing import Any

from gateway.alerts.texts import TEXTS, wording
from gateway.fleet.activations.activation import Result
from gateway.fleet.activations.outcomes import IN_MAINTENANCE, WORST_FIRST, outcomes
from gateway.fleet.events import Event
from gateway.fleet.instant import parse_time
from gateway.fleet.site_state import SiteState
from gateway.labels import Language, label, local_time, reason_of, span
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


def fault_words(faults: Iterable[str], language: Language) -> str:
    return ", ".join(label(language, "fault", fault) for fault in faults)


def outcome_words(outcome: str, language: Language) -> str:
    if outcome == IN_MAINTENANCE:
        return words_in(language).gettext("In maintenance")
    return label(language, "result", outcome)


def tally_words(tally: Mapping[str, int], language: Language) -> str:
    head = words_in(language).gettext("{triggered} of {addressed} triggered", **tally)
    others = (
        f"{outcome_words(outcome, language)} {tally[outcome]}"
        for outcome in WORST_FIRST
        if tally.get(outcome) and outcome != Result.TRIGGERED
    )
    return ", ".join([head, *others])


def standing_words(activation: Mapping[str, Any], language: Language) -> str:
    """With each site's result at hand, it names the sirens that are not confirmed."""
    if activation.get("not_held"):
        return words_in(language).gettext("Test apparently not held")
    if "results" not in activation:
        return tally_words(activation.get("outcomes", activation["tally"]), language)
    found = outcomes(activation["results"], activation.get("in_maintenance", ()))
    parts = [
        words_in(language).gettext("{triggered} of {addressed} triggered", **activation["tally"])
    ]
    for outcome in WORST_FIRST:
        sites = [site for site, it in found.items() if it == outcome]
        if sites and outcome != Result.TRIGGERED:
            named = "" if outcome == Result.WAITING else f" ({some(sites)})"
            parts.append(f"{outcome_words(outcome, language)} {len(sites)}{named}")
    return ", ".join(parts)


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


def _knowledge_words(event: Event, language: Language, zone: tzinfo) -> Iterator[str]:
    """What an event says of doubt, of a moved ISSI, and of what a maintenance keeps quiet."""
    _, detail = words_in(language).gettext, event.detail
    if doubt := detail.get("doubt"):
        reason = label(language, "doubt", doubt)
        yield reason if event.kind == "doubted" else _("Still in doubt: {reason}", reason=reason)
    if "moved_to" in detail:
        yield _("Its ISSI went to {site}", site=detail["moved_to"])
    if "moved_from" in detail:
        yield _("Its ISSI came from {site}", site=detail["moved_from"])
    if faults := detail.get("moved_faults"):
        yield _("Faults taken over: {faults}", faults=fault_words(faults, language))
    if faults := detail.get("faults"):
        yield _("Mutes only: {faults}", faults=fault_words(faults, language))
    if openings := detail.get("openings"):
        times = [local_time(parse_time(it), language, zone) for it in openings]
        yield _("Cabinet opened: {times}", times=some(times))


def event_lines(
    events: Iterable[Event], titles: Mapping[str, str], language: Language, zone: tzinfo
) -> Iterator[str]:
    """Many sites that fall into the same doubt are one line, at the time of the first."""
    for doubt, run in groupby(events, lambda it: it.kind == "doubted" and it.detail["doubt"]):
        alike = list(run) if doubt else []
        if len(alike) > _NAMED:
            count = words_in(language).ngettext("{count} site", "{count} sites", len(alike))
            first = Event(alike[0].id, alike[0].time, "doubted", detail={"doubt": doubt})
            sites = printable(some([str(it.site) for it in alike]))
            yield f"{event_line(first, count, language, zone)}: {sites}"
        else:
            for event in alike or run:
                yield event_line(event, titles.get(event.site or "", ""), language, zone)


def event_line(event: Event, site_title: str, language: Language, zone: tzinfo) -> str:
    detail = event.detail
    words = []
    if "code" in detail:
        words.append(f"{detail['code']} {label(language, 'code', detail['name'])}")
    if "fault" in detail and event.kind != "missed_opening":
        words.append(label(language, "fault", detail["fault"]))
    if "tally" in detail:
        site_title = f"#{detail['activation']} {label(language, 'programme', detail['programme'])}"
        words.append(standing_words(detail, language))
    if name := detail.get("deadline") or detail.get("visit"):
        when = detail.get("date") or local_time(parse_time(detail["due"]), language, zone)
        words.append(f"{label(language, 'deadline', name)} {when}")
    if event.kind in ("told", "not_told"):
        words += _receipt_words(detail, language)
    if detail.get("sender"):
        words.append(f"ISSI {detail['sender']}")
    reason = "" if event.kind == "doubted" else words_in(language).reason(reason_of(event))
    words += filter(None, (detail.get("by"), detail.get("comment"), reason, detail.get("change")))
    words += _knowledge_words(event, language, zone)
    state = f"  → {label(language, 'state', detail['state'])}" if "state" in detail else ""
    site = site_title if site_title == event.site else f"{event.site or ''} {site_title}".strip()
    kind = label(language, "event", event.kind)
    when = local_time(event.time, language, zone)
    return printable(f"{when}  {site:<36}  {kind:<16}  {', '.join(words)}{state}".rstrip())


def _doubt_words(state: SiteState, language: Language, now: float | None) -> str:
    if state.doubt is None:
        return ""
    age = "" if now is None else f" ({span(now - state.doubt.since)})"
    return label(language, "doubt", state.doubt.reason) + age


def states_table(
    states: Iterable[SiteState], language: Language, zone: tzinfo, now: float | None = None
) -> str:
    """Worst first. With `now`, a doubt has its age."""
    _ = words_in(language).gettext
    header = [
        _("Site"),
        _("ISSI"),
        _("Name"),
        _("State"),
        _("Faults"),
        _("Unacknowledged"),
        _("Last heard"),
        _("In doubt"),
    ]
    return table(
        header,
        (
            (
                it.site.id,
                it.site.issi,
                it.site.name if it.listed else _("(not listed)"),
                label(language, "state", it.state),
                fault_words((alarm.fault for alarm in it.open_alarms if alarm.active), language),
                fault_words(it.unacknowledged, language),
                local_time(it.last_heard, language, zone),
                _doubt_words(it, language, now),
            )
            for it in sorted(states, key=lambda it: (-it.state.number, it.site.id))
        ),
    )
