"""The parts of mails that list sirens: an activation's result, and the daily report."""

from collections.abc import Iterator, Mapping
from typing import Any

from gateway.alerts.letter import Entry, Part, Tone
from gateway.alerts.phrases import Phrases
from gateway.fleet.telling.alerts import CRITICAL, rank
from gateway.fleet.telling.news import News
from gateway.labels import ENGLISH, label, span

Line = Mapping[str, Any]


def parts_of_list(news: News, phrases: Phrases) -> Iterator[Part]:
    if news.alert == "SirenDailyReport":
        yield from _daily(news, phrases)
    elif "programme" in news.facts:
        for result in ENGLISH["result"]:
            sirens = [it for it in news.facts["sirens"] if it["result"] == result]
            heading = f"{label(phrases.language, 'result', result)} ({len(sirens)})"
            yield Part(heading, [_site(it, phrases, "critical") for it in sirens], "table")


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
    unknown = facts["sirens"] - facts["can_sound"] - facts["cannot_sound"]
    lines = [
        _(
            "Cannot sound: {cannot}. Not known: {unknown}.",
            cannot=facts["cannot_sound"],
            unknown=unknown,
        ),
        _("From {began} to {ended}", began=phrases.time(news.since), ended=phrases.time(news.time)),
        facts["callouts"] and _("Unauthorised Callouts: {number}", number=facts["callouts"]),
    ]
    tone: Tone = "over" if facts["can_sound"] == facts["sirens"] and not facts["open"] else "plain"
    head = Entry(readiness(facts, phrases), lines, phrases.link(news), tone)
    yield Part(phrases.summary(news), [head])
    worst_first = sorted(facts["open"], key=lambda it: (rank(it["alert"]), it["title"]))
    for heading, entries, if_none in (
        (_("Open"), [_open(it, phrases) for it in worst_first], _("No fault is open.")),
        (
            _("Not known"),
            [_site(it, phrases, "plain") for it in facts["unknown"]],
            _("Every site's state is known."),
        ),
        (
            _("Spells without listening"),
            [_spell(it, phrases) for it in facts["spells"]],
            _("The gateway was listening all the time."),
        ),
        (
            _("Not delivered"),
            [_undelivered(it, phrases) for it in facts["undelivered"]],
            _("Every mail and page was delivered."),
        ),
    ):
        if entries:
            yield Part(f"{heading} ({len(entries)})", entries, "table")
        else:
            yield Part(heading, [Entry("", [if_none])], "prose")
    yield Part("", [Entry("", [phrases.action(news)])], "prose")


def _site(line: Line, phrases: Phrases, tone: Tone) -> Entry:
    return Entry(line["title"], [line["address"]], phrases.site_link(line["site"]), tone)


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
