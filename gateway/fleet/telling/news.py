"""What there is to say, free of any language."""

from collections.abc import Mapping
from enum import StrEnum
from typing import Any, NamedTuple

from gateway.fleet.site import Site
from gateway.fleet.telling.alerts import CRITICAL, MOMENTS, lane_of

MAIL, PAGER = "mail", "pager"
LONGEST_OWED = 30 * 86400.0


class Place(NamedTuple):
    """A site; or, without `key`, an area or a part of the gateway."""

    title: str = ""
    district: str = ""
    municipality: str = ""
    key: int | None = None
    site: str = ""
    address: str = ""
    emails: tuple[str, ...] = ()
    contact: str = ""  # whom to call, with the number
    note: str = ""

    @classmethod
    def of(cls, site: Site, key: int) -> "Place":
        return cls(
            title_of(site),
            site.district,
            site.municipality,
            key,
            site.id,
            _one_line(site.address, site.locality, _postal_town(site)),
            site.email,
            _one_line(site.contact, site.phone),
            site.note,
        )


def _postal_town(site: Site) -> str:
    if site.postcode in site.address:
        return ""
    is_bare = site.postcode.isdecimal() and site.postcode not in site.municipality
    return f"{site.postcode} {site.municipality}" if is_bare else site.postcode


def title_of(site: Site) -> str:
    """Names repeat, so the id is part of it."""
    name = site.name or (f"ISSI {site.issi}" if site.id == str(site.issi) else "")
    words = _one_line(name, "" if site.municipality in name else site.municipality)
    return words if name and not site.name else f"{words} ({_one_line(site.id)})".lstrip()


def _one_line(*parts: str) -> str:
    return ", ".join(" ".join(part.split()) for part in parts if part)


class Turn(StrEnum):
    NEW = "new"
    ESCALATED = "escalated"
    REMINDER = "reminder"
    ENDED = "ended"
    UNMONITORED = "unmonitored"  # not over, but out of sight
    MOVED = "moved"  # not over, but at another site than the list had said
    STANDING = "standing"  # no news, but part of the picture


class News(NamedTuple):
    """`facts` is JSON, like an event's detail. Those of several alerts are:

    acknowledged  by, comment, time
    cleared       how (such as reported or closed), time, and for a person: by, reason
    untold        the channels that had no recipient for it
    openings      of the cabinet, that had no mail of their own
    cannot_sound  true for a siren that a fault has stopped
    battery_spent true once a siren's battery deadline has passed
    count, of     sites of an area
    end           turn and facts, on a page whose alarm has ended while it was owed
    forgotten     true for an alarm that only a journal before a restore has held
    reason        coded, for trouble of the gateway's own
    relapses      of such trouble, each within an hour of its last end
    """

    turn: Turn
    alert: str
    place: Place
    id: int  # of the event behind it, else of its matter
    since: float
    time: float
    facts: Mapping[str, Any] = {}

    @property
    def about(self) -> tuple[str, object]:
        """The same for all news of one alarm."""
        if self.alert in MOMENTS:
            return self.alert, (self.place.title, self.id, self.since)
        return self.alert, self.place[:3] if self.place.key is None else self.place.key

    @property
    def is_end(self) -> bool:
        return self.turn in (Turn.ENDED, Turn.UNMONITORED, Turn.MOVED)


class Recipient(NamedTuple):
    channel: str
    name: str  # a mail address, or a pager target's name


class Pause(NamedTuple):
    """A pager target's last failed call. It is stored, so that no restart hastens the next."""

    server: str  # a digest: what one vendor has asked for does not hold for another
    time: float
    seconds: float
    retry_after: float
    reason: Mapping[str, Any]  # coded
    is_unsure: bool


class Telling(NamedTuple):
    number: int
    recipient: Recipient
    time: float
    steady: float
    news: tuple[News, ...]
    replies_to: tuple[str, ...] = ()  # the ids of the tellings that began its alarms
    unsure: int = 0  # attempts that may have arrived. With one, it is never part of a summary
    parts: int = 1  # the tellings that it sums up

    @property
    def id(self) -> str:
        """With its time, since numbers are given out again after a restore."""
        own = f"{round(self.time * 1000):x}.{self.number}"
        # A summary that has grown must not be taken for a repeat of what it was.
        return own if self.parts == 1 else f"{own}.{self.parts}"

    @property
    def pieces(self) -> list[list[News]]:
        """Each alarm that gets mails of its own, and all the rest."""
        found: dict[object, list[News]] = {}
        for news in self.news:
            found.setdefault(None if lane_of(news.alert) else news.about, []).append(news)
        return [it for it in found.values() if any(news.turn is not Turn.STANDING for news in it)]

    @property
    def is_critical(self) -> bool:
        return any(it.alert in CRITICAL and it.turn is not Turn.STANDING for it in self.news)
