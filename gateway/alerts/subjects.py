"""A mail's subject, which may be all that its reader sees."""

from gateway.alerts.lists import readiness
from gateway.alerts.phrases import Phrases
from gateway.alerts.stories import TURNS, Story
from gateway.fleet.telling.alerts import CRITICAL, POWER, STORMS
from gateway.fleet.telling.news import Turn

_MOST_SITES, _MOST_AREAS = 2, 4


def subject_of(stories: list[Story], phrases: Phrases) -> str:
    news = sorted((it for it in stories if it.turn is not Turn.STANDING), key=_urgency)
    first = news[0]
    if first.last.alert == "SirenDailyReport" and len(news) == 1:
        return f"{phrases.summary(first.last)}: {readiness(first.last.facts, phrases)}"
    alike = [it for it in news if (it.last.alert, it.turn) == (first.last.alert, first.turn)]
    if first.last.alert == "SirenWidePowerCut":
        names = sorted(phrases.where(it.last) for it in alike)
        named = _headline(first, ", ".join(names[:_MOST_AREAS]), phrases)
        others = len(names) - _MOST_AREAS
    elif first.last.place.key is not None and len(alike) > 1:
        where, count = _sites(alike, phrases)
        named, others = _headline(first, where, phrases), len(news) - count
    else:
        headlines = (phrases.headline(it.last._replace(turn=it.turn)) for it in news[:_MOST_SITES])
        named, others = "; ".join(headlines), len(news) - _MOST_SITES
    words = phrases.words
    if others > 0:
        named = words.ngettext(
            "{named} (+{count} more)", "{named} (+{count} more)", others, named=named
        )
    if first.turn is Turn.ENDED and (count := _without_mains(stories)):
        return words.ngettext(
            "{named}; {count} site still without mains",
            "{named}; {count} sites still without mains",
            count,
            named=named,
        )
    return named


def _urgency(story: Story) -> tuple[bool, bool, int]:
    """An end hides no news, unless it is the first word of a critical alarm."""
    is_critical = story.last.alert in CRITICAL
    is_good_news = story.turn is Turn.ENDED and not (story.beginnings and is_critical)
    return is_good_news, not is_critical, TURNS.index(story.turn)


def _headline(story: Story, where: str, phrases: Phrases) -> str:
    place = story.last.place._replace(title=where)
    return phrases.headline(story.last._replace(place=place, turn=story.turn))


def _sites(alike: list[Story], phrases: Phrases) -> tuple[str, int]:
    """Where, and how many of them that covers. A critical alarm's sites go by name."""
    if len(alike) <= _MOST_SITES or alike[0].last.alert in CRITICAL:
        return "; ".join(phrases.where(it.last) for it in alike[:_MOST_SITES]), _MOST_SITES
    counted = phrases.words.ngettext("{count} site", "{count} sites", len(alike))
    areas = sorted({it.last.place.municipality for it in alike})
    if all(areas) and len(areas) <= _MOST_AREAS:
        counted = f"{counted} ({', '.join(areas)})"
    return counted, len(alike)


def _without_mains(stories: list[Story]) -> int:
    standing = (it.last for it in stories if not it.last.is_end)
    return len({it.place.key for it in standing if STORMS.get(it.alert) == POWER} - {None})
