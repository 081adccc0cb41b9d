"""The parts of mails that list sirens: an activation's result, doubts, and the daily report."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby
from typing import Any

from gateway.alerts.letter import Entry, Part, Tone
from gateway.alerts.phrases import Phrases
from gateway.fleet.activations.outcomes import is_excused
from gateway.fleet.telling.alerts import CRITICAL, OF_SITES, rank
from gateway.fleet.telling.news import News
from gateway.labels import ENGLISH, label, span

_MOST_DOUBTED = 50

Line = Mapping[str, Any]


def parts_of_list(news: News, phrases: Phrases) -> Iterator[Part]:
    if news.alert == "SirenDailyReport":
        yield from _daily(news, phrases)
        return
    _, facts = phrases.words.gettext, news.facts
    if "programme" in facts:
        order = list(ENGLISH["result"])
        worst_first = sorted(
            facts["sirens"], key=lambda it: (_is_excused(it), order.index(it["result"]))
        )
        for heading, alike in groupby(worst_first, lambda it: result_words(it, phrases)):
            rows = [_site(it, phrases, "critical") for it in alike]
            yield Part(f"{heading} ({len(rows)})", rows, "table")
    if news.alert == "SirenJournalReplaced":
        yield from _replaced_journal(facts, phrases)
    if paged := facts.get("paged"):
        yield Part(_("The page was about"), [_open(it, phrases) for it in paged], "table")
    if opened := facts.get("opened"):
        rows = [_site(it, phrases, "warning", *map(phrases.time, it["times"])) for it in opened]
        yield Part(_("Openings"), rows, "table")
    yield from _doubts(facts.get("doubted", ()), phrases)


def _replaced_journal(facts: Mapping[str, Any], phrases: Phrases) -> Iterator[Part]:
    _ = phrases.words.gettext
    for key, heading in (
        ("lost", _("Open in the journal that was replaced")),
        ("back", _("Open in the backup, and so back on the board")),
    ):
        lines = [it | {"alert": OF_SITES[it["alarm"]]} for it in facts.get(key, ())]
        entries = [_open(it, phrases) for it in sorted(lines, key=lambda it: rank(it["alert"]))]
        yield Part(f"{heading} ({len(entries)})", entries, "table")
    entries = [_undelivered(it, phrases) for it in facts.get("undelivered", ())]
    yield Part(f"{_('Not delivered')} ({len(entries)})", entries, "table")


def _is_excused(siren: Line) -> bool:
    return is_excused(siren["result"], siren["maintenance"])


def result_words(siren: Line, phrases: Phrases) -> str:
    _ = phrases.words.gettext
    if _is_excused(siren):
        return _("In maintenance")
    if siren["result"] == "unknown":
        return _("Not known, as no reply could be heard")
    if siren["result"] == "busy_stored":
        return _("Only stored the alarm")
    return label(phrases.language, "result", siren["result"])


def _doubts(sites: Sequence[Line], phrases: Phrases) -> Iterator[Part]:
    """A thousand with one reason are a number. Those never heard are a list to work through."""
    words = phrases.words
    for reason in ENGLISH["doubt"]:
        own = sorted((it for it in sites if it["doubt"] == reason), key=lambda it: it["title"])
        shown = own if reason == "never_heard" else own[:_MOST_DOUBTED]
        rows = [
            _site(
                it, phrases, "plain", words.gettext("Since {time}", time=phrases.time(it["since"]))
            )
            for it in shown
        ]
        if more := len(own) - len(shown):
            rows.append(Entry(phrases.and_more(more)))
        heading = f"{words.gettext('Not known')}: {label(phrases.language, 'doubt', reason)}"
        yield Part(f"{heading} ({len(own)})", rows, "table")


def readiness(facts: Mapping[str, Any], phrases: Phrases) -> str:
    if any("to" not in it for it in facts["spells"]):
        return phrases.words.gettext("No radio is listening, so nothing is known for sure")
    return phrases.words.ngettext(
        "{count} of {of} sirens can sound",
        "{count} of {of} sirens can sound",
        facts["can_sound"],
        of=facts["sirens"],
    )


def _daily(news: News, phrases: Phrases) -> Iterator[Part]:
    _, facts = phrases.words.gettext, news.facts
    lines = [
        _(
            "Cannot sound: {cannot}. Not known: {unknown}.",
            cannot=facts["cannot_sound"],
            unknown=facts["not_known"],
        ),
        _("From {began} to {ended}", began=phrases.time(news.since), ended=phrases.time(news.time)),
        facts["heard"] < facts["sites"]
        and _("{heard} of {of} sites have been heard.", heard=facts["heard"], of=facts["sites"]),
        facts["callouts"] and _("Unauthorised Callouts: {number}", number=facts["callouts"]),
    ]
    tone: Tone = "over" if facts["can_sound"] == facts["sirens"] and not facts["open"] else "plain"
    head = Entry(readiness(facts, phrases), lines, phrases.link(news), tone)
    yield Part(phrases.summary(news), [head])
    worst_first = sorted(facts["open"], key=lambda it: (rank(it["alert"]), it["title"]))
    sections = (
        (_("Open"), [_open(it, phrases) for it in worst_first], _("No fault is open.")),
        (
            _("Spells without listening"),
            [_spell(it, phrases) for it in facts["spells"]],
            _("The gateway was listening all the time."),
        ),
        (
            _("Not delivered"),
            [_undelivered(it, phrases) for it in facts["undelivered"] or ()],
            _("Every mail and page was delivered."),
        ),
    )
    for heading, entries, if_none in sections[:-1] if facts["undelivered"] is None else sections:
        if entries:
            yield Part(f"{heading} ({len(entries)})", entries, "table")
        else:
            yield Part(heading, [Entry("", [if_none])], "prose")
    if not facts["unknown"]:
        yield Part(_("Not known"), [Entry("", [_("Every site's state is known.")])], "prose")
    yield from _doubts(facts["unknown"], phrases)
    yield Part("", [Entry("", [phrases.action(news)])], "prose")


def _site(line: Line, phrases: Phrases, tone: Tone, *more: str) -> Entry:
    return Entry(line["title"], [line["address"], *more], phrases.site_link(line["site"]), tone)


def _about(line: Line, phrases: Phrases) -> str:
    return f"{phrases.title(line['alert'])}: {line['title'] or phrases.gateway}"


def _open(line: Line, phrases: Phrases) -> Entry:
    _ = phrases.words.gettext
    lines = [
        line["address"],
        _("Since {time}", time=phrases.time(line["since"])),
        _("In maintenance") if line.get("maintenance") else "",
    ]
    link = line["site"] and phrases.site_link(line["site"])
    if end := line.get("end"):
        return Entry(_about(line, phrases), [*lines, *phrases.end(line["alert"], end)], link)
    return Entry(
        _about(line, phrases), lines, link, "critical" if line["alert"] in CRITICAL else "warning"
    )


def _spell(spell: Line, phrases: Phrases) -> Entry:
    _, began = phrases.words.gettext, phrases.time(spell["from"])
    reason = phrases.reason(spell["reason"])
    if "to" not in spell:
        return Entry(_("Since {time}", time=began), [reason], tone="critical")
    title = _("From {began} to {ended}", began=began, ended=phrases.time(spell["to"]))
    length = _("again and again") if spell.get("repeatedly") else span(spell["to"] - spell["from"])
    return Entry(title, [length, reason], tone="warning")


def _undelivered(line: Line, phrases: Phrases) -> Entry:
    _ = phrases.words.gettext
    why = phrases.reason(line["reason"]) if "reason" in line else _("still being tried")
    lines = [_("To {recipient}", recipient=line["to"]), phrases.time(line["since"]), why]
    return Entry(_about(line, phrases), lines, tone="warning")
