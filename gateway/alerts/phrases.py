"""News in words, as mails and pages share them."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import tzinfo
from typing import Any
from urllib.parse import urlencode

from gateway.alerts.texts import wording
from gateway.fleet.reasons import decoded
from gateway.fleet.telling.alerts import AREAS
from gateway.fleet.telling.news import News, Place, Turn
from gateway.labels import label
from gateway.words import Language, Words, words_in

_MAY_HAVE_SOUNDED = ("unknown", "busy_stored")
_NEED_AN_ANSWER = ("SirenSabotage", "SirenMissedOpening")
_STILL_OPEN = (Turn.REMINDER, Turn.ESCALATED, Turn.UNMONITORED)


@dataclass(frozen=True)
class Phrases:
    gateway: str
    language: Language
    zone: tzinfo
    board_url: str | None = None
    runbook_url: str | None = None

    @property
    def words(self) -> Words:
        return words_in(self.language)

    def time(self, wall: float) -> str:
        return self.words.moment(wall, self.zone)

    def title(self, alert: str) -> str:
        return wording(self.words, alert).title

    def action(self, news: News) -> str:
        return wording(self.words, news.alert, news.facts.get("count", "")).action

    def where(self, news: News) -> str:
        place, facts = news.place, news.facts
        if "programme" in facts:
            programme = label(self.language, "programme", facts["programme"])
            which = f"{programme}, {self.time(news.since)}"
            return f"{len(facts['sirens'])} ({which})" if facts["sirens"] else which
        if news.alert == "SirenDoubt":
            return self.words.ngettext("{count} site", "{count} sites", len(facts["doubted"]))
        if place.site or news.alert in (*AREAS, "SirenUnauthorisedCallout"):
            return place.title or self.gateway
        return ", ".join(filter(None, (self.gateway, place.title)))

    def summary(self, news: News) -> str:
        title = self.title(news.alert)
        results = (it["result"] for it in news.facts["sirens"]) if "programme" in news.facts else ()
        if news.alert != "SirenTestNotHeld" and any(it in _MAY_HAVE_SOUNDED for it in results):
            title = self.words.gettext("Sirens not confirmed to have sounded")
        return f"{title}: {self.where(news)}"

    def headline(self, news: News) -> str:
        """The summary, after what kind of news it is."""
        plain = news.turn in (Turn.NEW, Turn.STANDING)
        return self.summary(news) if plain else f"{self.turn(news.turn)}: {self.summary(news)}"

    def turn(self, turn: Turn) -> str:
        return label(self.language, "turn", turn)

    def and_more(self, count: int) -> str:
        return self.words.ngettext("… and {count} more", "… and {count} more", count)

    def site_link(self, site_id: str) -> str | None:
        return self.board_url and f"{self.board_url}/site?{urlencode({'id': site_id})}"

    def link(self, news: News) -> str | None:
        if "programme" in news.facts:
            return self.board_url and f"{self.board_url}/activation?id={news.id}"
        if news.place.key is not None and news.turn is not Turn.UNMONITORED:
            return self.site_link(news.place.site)
        return self.board_url and f"{self.board_url}/"

    def runbook(self, alert: str) -> str | None:
        return self.runbook_url and f"{self.runbook_url}#{alert.lower()}"

    def reason(self, coded: dict[str, Any]) -> str:
        return self.words.reason(decoded(coded))

    def on_site(self, news: News) -> list[str]:
        """What the site list tells those who go there."""
        _, place = self.words.gettext, news.place
        lines = (
            place.contact and _("Contact: {contact}", contact=place.contact),
            place.note and _("Note on the site: {note}", note=place.note),
        )
        return [] if news.is_end else list(filter(None, lines))

    def particulars(self, news: News) -> Iterator[str]:
        """What has happened since it began, a sentence each."""
        words, facts = self.words, news.facts
        if "until" in facts:
            yield words.gettext("Until: {time}", time=self.time(facts["until"]))
        if "count" in facts and not news.is_end:  # that of the moment it ended is soon wrong
            yield self._extent(news)
        if "reason" in facts and not news.is_end:
            yield words.gettext("Cause: {reason}", reason=self.reason(facts["reason"]))
        if facts.get("unheard"):
            yield words.gettext("No radio was listening for some of that time.")
        if "moved_to" in facts:
            yield words.gettext(
                "The site list was wrong: this is at {site}, and is not over.",
                site=facts["moved_to"],
            )
        if facts.get("removed") and not news.is_end:
            yield words.gettext(
                "The site was taken off the list while its sabotage was unacknowledged. "
                "That alarm still stands."
            )
        if facts.get("forgotten"):
            yield self.forgotten()
        if "by" in facts:
            yield words.gettext("Sent by {by}.", by=facts["by"])
        yield from self._course(news)

    def forgotten(self) -> str:
        return self.words.gettext(
            "A backup was restored since, so the board may not show this. It has not ended."
        )

    def end(self, alert: str, end: Mapping[str, Any]) -> list[str]:
        """What became of an alarm while its page was owed."""
        news = News(Turn(end["turn"]), alert, Place(), 0, 0, 0, end["facts"])
        return [f"{self.turn(news.turn)}.", *self.particulars(news)]

    def _course(self, news: News) -> Iterator[str]:
        words, facts = self.words, news.facts
        if further := facts.get("openings", 0) - (news.turn is Turn.NEW and "openings" in facts):
            yield words.ngettext(
                "{count} further opening had no mail of its own.",
                "{count} further openings had no mail of their own.",
                further,
            )
        if cleared := facts.get("cleared"):
            yield self._clearing(cleared)
            if news.turn is Turn.UNMONITORED and cleared["how"] in ("reported", "closed"):
                yield words.gettext("The site was taken off the list.")
        elif news.turn is Turn.UNMONITORED:
            yield words.gettext("The site was taken off the list. Its fault was not reported over.")
        if given := facts.get("acknowledged"):
            yield self._acknowledgement(given)
        elif news.alert in _NEED_AN_ANSWER and news.turn in _STILL_OPEN:
            yield words.gettext("Nobody has acknowledged it.")

    def _extent(self, news: News) -> str:
        count, of = news.facts["count"], news.facts["of"]
        if news.alert == "SirenWidePowerCut":
            return self.words.ngettext(
                "{count} of {of} sites is without mains.",
                "{count} of {of} sites are without mains.",
                count,
                of=of,
            )
        return self.words.ngettext(
            "{count} of {of} sirens cannot sound.",
            "{count} of {of} sirens cannot sound.",
            count,
            of=of,
        )

    def _clearing(self, cleared: Mapping[str, Any]) -> str:
        _, given = self.words.gettext, {**cleared, "time": self.time(cleared["time"])}
        match cleared["how"]:
            case "reported":
                return _("Reported over by the site at {time}.", **given)
            case "closed":
                return _("Closed by hand by {by} at {time}: {reason}", **given)
            case "visit":
                return _("Recorded as done by {by} at {time}.", **given)
            case "forgotten":
                return _("Dropped by {by} at {time}.", **given)
            case "list":
                return _("The site list or the settings were changed at {time}.", **given)
            case "unrecorded":
                return _("It ended while the journal could not be written.")
        return _("Over since {time}.", **given)

    def _acknowledgement(self, given: Mapping[str, Any]) -> str:
        _, by = self.words.gettext, given["by"]
        if given["time"] is None:
            return _("Acknowledged by {by}.", by=by)
        time = self.time(given["time"])
        if given["comment"]:
            comment = given["comment"]
            return _("Acknowledged by {by} at {time}: {comment}", by=by, time=time, comment=comment)
        return _("Acknowledged by {by} at {time}.", by=by, time=time)
