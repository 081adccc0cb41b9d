"""From tellings to the mail that says them."""

from collections import Counter
from collections.abc import Iterator
from itertools import groupby

from gateway.alerts.letter import Entry, Letter, Part, Tone
from gateway.alerts.lists import parts_of_list
from gateway.alerts.phrases import Phrases
from gateway.alerts.stories import TURNS, Story, stories_of
from gateway.alerts.subjects import subject_of
from gateway.fleet.telling.alerts import CRITICAL, POWER, STORMS
from gateway.fleet.telling.news import News, Telling, Turn
from gateway.labels import label

_MOST_CARDS = 6
_MOST_STANDING = 20
_MOST_TIMES = 5
_SMALLEST_POWER_CUT = 3


def compose(telling: Telling, phrases: Phrases, is_late: bool = False) -> Letter:
    words, stories = phrases.words, stories_of(telling)
    subject, note = subject_of(stories, phrases), ""
    if telling.parts > 1:
        subject = words.gettext("Summary: {subject}", subject=subject)
        note = words.gettext(
            "This sums up {count} mails that could not be delivered since {time}.",
            count=telling.parts,
            time=phrases.time(telling.time),
        )
    elif is_late:
        subject = words.gettext("{subject} [late]", subject=subject)
        note = words.gettext(
            "This mail is late: it was due at {time}. The board shows how things stand now.",
            time=phrases.time(telling.time),
        )
    is_power_cut = len(stories) >= _SMALLEST_POWER_CUT and all(
        STORMS.get(it.last.alert) == POWER for it in stories
    )
    # Said once, rather than in each row.
    if is_power_cut and any("forgotten" in it.last.facts for it in stories):
        note = f"{note} {phrases.forgotten()}".lstrip()
        stories = [it._replace(last=_without_fact(it.last, "forgotten")) for it in stories]
    laid_out = _power_cut(stories, phrases) if is_power_cut else _by_turn(stories, phrases)
    return Letter(subject, list(laid_out), phrases.language, note)


def _without_fact(news: News, fact: str) -> News:
    return news._replace(facts={key: it for key, it in news.facts.items() if key != fact})


def _by_turn(stories: list[Story], phrases: Phrases) -> Iterator[Part]:
    def section(story: Story) -> tuple[bool, bool, int]:
        is_critical = story.last.alert in CRITICAL
        return story.turn is Turn.STANDING, not is_critical, TURNS.index(story.turn)

    standing = []
    for _, alike in groupby(sorted(stories, key=section), section):
        group = list(alike)
        if group[0].turn is Turn.STANDING:
            standing += group
        elif cards := [it for it in group if it.last.alert != "SirenDailyReport"]:
            yield _part(phrases.turn(group[0].turn), cards, phrases)
    lists = [part for it in stories for part in parts_of_list(it.last, phrases)]
    calling = (it for it in stories if it.last.alert != "SirenDailyReport")
    yield _actions([it for it in calling if it.turn is not Turn.STANDING], phrases)
    yield from lists
    rows = [_row(it, phrases) for it in standing[:_MOST_STANDING]]
    if (more := len(standing) - _MOST_STANDING) > 0:
        rows.append(Entry(phrases.and_more(more)))
    yield Part(phrases.turn(Turn.STANDING), rows, "table")


def _power_cut(stories: list[Story], phrases: Phrases) -> Iterator[Part]:
    """The area, the sirens that cannot sound, what to do, and then the rest."""
    words = phrases.words
    areas = [it for it in stories if it.last.place.key is None]
    areas.sort(key=lambda it: (it.last.is_end, it.last.alert, it.last.place.title))
    by_site: dict[int, Story] = {}
    # A site is named once, with the worst that still stands.
    for story in sorted(stories, key=lambda it: it.last.is_end):
        if (key := story.last.place.key) is not None:
            by_site.setdefault(key, story)
    sites = sorted(
        by_site.values(), key=lambda it: (it.last.place.municipality, it.last.place.title)
    )
    without = [it for it in sites if not it.last.is_end]
    named = {it.last.place.municipality for it in areas if it.last.alert == "SirenWidePowerCut"}
    counts = Counter(it.last.place.municipality for it in without)
    rows = [_row(it, phrases) for it in areas]
    for municipality, count in counts.items():
        if municipality not in named:
            text = words.ngettext(
                "{count} site is without mains.", "{count} sites are without mains.", count
            )
            rows.append(Entry(municipality or phrases.gateway, [text], tone="warning"))
    yield Part(words.gettext("Area"), rows, "table")

    stopped = [it for it in without if it.last.facts.get("cannot_sound")]
    heading = words.ngettext(
        "{count} siren without mains cannot sound",
        "{count} sirens without mains cannot sound",
        len(stopped),
    )
    yield Part(
        heading, [_site_row(it, phrases)._replace(tone="critical") for it in stopped], "table"
    )
    yield _actions(stories, phrases)
    rest = [it for it in without if not it.last.facts.get("cannot_sound")]
    heading = words.ngettext(
        "{count} other site without mains", "{count} other sites without mains", len(rest)
    )
    yield Part(heading, [_site_row(it, phrases) for it in rest], "table")
    ended = [it for it in stories if it.last.is_end and it.last.place.key is not None]
    for turn in (Turn.MOVED, Turn.UNMONITORED, Turn.ENDED):
        yield Part(
            phrases.turn(turn), [_row(it, phrases) for it in ended if it.turn is turn], "table"
        )


def _part(heading: str, stories: list[Story], phrases: Phrases) -> Part:
    if len(stories) > _MOST_CARDS:
        return Part(heading, [_row(it, phrases) for it in stories], "table")
    return Part(heading, [_card(it, phrases) for it in stories])


def _card(story: Story, phrases: Phrases) -> Entry:
    _, news = phrases.words.gettext, story.last
    lines = [
        news.place.address and _("Address: {address}", address=news.place.address),
        _("Since: {time}", time=_times(story, phrases)),
        *phrases.particulars(news),
        *phrases.on_site(news),
    ]
    return Entry(phrases.summary(news), lines, phrases.link(news), _tone(story))


def _row(story: Story, phrases: Phrases) -> Entry:
    news = story.last
    since = phrases.words.gettext("Since {time}", time=_times(story, phrases))
    lines = [news.place.address, since, *phrases.particulars(news), *phrases.on_site(news)]
    title = (
        phrases.headline(news) if news.is_end and news.place.key is None else phrases.summary(news)
    )
    return Entry(title, lines, phrases.link(news), _tone(story))


def _site_row(story: Story, phrases: Phrases) -> Entry:
    """In a power cut, where the fault goes without saying."""
    news = story.last
    worse = "" if news.alert == "SirenMainsFailure" else phrases.title(news.alert)
    lines = [
        worse,
        label(phrases.language, "doubt", "battery_estimate")
        if "battery_spent" in news.facts
        else "",
        news.place.address,
        phrases.words.gettext("Since {time}", time=phrases.time(news.since)),
        *phrases.on_site(news),
    ]
    return Entry(news.place.title, lines, phrases.link(news), _tone(story))


def _times(story: Story, phrases: Phrases) -> str:
    times = story.beginnings or [story.last.since]
    named = ", ".join(map(phrases.time, times[:_MOST_TIMES]))
    if (more := len(times) - _MOST_TIMES) > 0:
        return f"{named} {phrases.and_more(more)}"
    return named


def _tone(story: Story) -> Tone:
    if story.turn in (Turn.UNMONITORED, Turn.MOVED):
        return "plain"
    # What began and ended unseen, such as an opening, is no good news.
    if story.turn is Turn.ENDED and not (story.beginnings and story.last.alert in CRITICAL):
        return "over"
    return "critical" if story.last.alert in CRITICAL else "warning"


def _actions(stories: list[Story], phrases: Phrases) -> Part:
    entries: dict[str, Entry] = {}
    for news in (it.last for it in stories if not it.last.is_end):
        if news.alert not in entries and (action := phrases.action(news)):
            entries[news.alert] = Entry(
                phrases.title(news.alert), [action], phrases.runbook(news.alert)
            )
    return Part(phrases.words.gettext("What to do"), list(entries.values()), "prose")
