"""Mails and pages as their readers would understand them."""

import re
from datetime import UTC, datetime
from typing import NamedTuple

from tests.soak.alarms import ENDED, NEW, SORTS, STANDING, UNMONITORED

PAGER = "pager"
GATEWAY_DOWN = None, "gateway_down"
# A mail that was cut has arrived, and a call that was cut may have paged. Their sender cannot know.
TAKEN, CUT, REFUSED = "taken", "cut", "refused"

_BY_TITLE = {sort.title: name for name, sort in SORTS.items()}
_BY_ALERT = {sort.alert: name for name, sort in SORTS.items()}
_TIME = r"\d{4}-\d\d-\d\d \d\d:\d\d:\d\d"
_SITE = r"(?:\(s|ISSI )(?P<issi>\d{4})\)?"
_ENTRY = re.compile(rf"(?:- )?(?P<title>{'|'.join(_BY_TITLE)}): {_SITE}")
_POWER_CUT_HEADING = re.compile(
    r"\d+ (sirens? without mains cannot sound|other sites? without mains)"
)
_POWER_CUT_ROW = re.compile(rf"- {_SITE} \| ")
_SINCE = re.compile(rf"Since:? (?P<times>{_TIME}(?:, {_TIME})*)(?P<more> … and \d+ more)?")
_CAUSES = (
    re.compile(rf"Reported over by the site at (?P<time>{_TIME})"),
    re.compile(rf"Closed by hand by (?P<by>.+?) at (?P<time>{_TIME})"),
    re.compile(rf"Acknowledged by .+? at (?P<time>{_TIME})"),
)
_PAGED = "The page was about"
_GATEWAY_DOWN_TITLE = "Siren monitoring is down"


class Word(NamedTuple):
    """What one mail or page says of one alarm."""

    subject: tuple
    turn: str
    seconds: tuple[int, ...] = ()  # since when; several if it began several times
    is_brief: bool = False  # it may stand for beginnings that it does not list
    cause: tuple = (None, None)  # of an end: its second, and who closed it by hand
    is_aside: bool = False  # said of a page that was not confirmed, and so no news


class Delivery(NamedTuple):
    to: str  # an address, or PAGER
    id: str
    at: float
    outcome: str
    words: tuple[Word, ...]
    text: str = ""
    pause: float = 0  # that the vendor asked for

    @property
    def sender(self):
        return "watcher" if any(it.subject == GATEWAY_DOWN for it in self.words) else "daemon"


def words_of_mail(subject, text):
    if _GATEWAY_DOWN_TITLE in subject:
        return (Word(GATEWAY_DOWN, ENDED if subject.startswith(ENDED) else NEW),)
    words, heading = [], ""
    for entry in re.split(r"\n(?=\S)", text):
        if entry.startswith("== "):
            heading = entry.strip("= \n")
        elif found := _ENTRY.match(entry):
            words.append(_word((int(found["issi"]), _BY_TITLE[found["title"]]), heading, entry))
        elif _POWER_CUT_HEADING.fullmatch(heading) and (found := _POWER_CUT_ROW.match(entry)):
            words += _words_of_power_cut(int(found["issi"]), entry)
    return tuple(words)


def words_of_page(body):
    words = []
    for alert in body["alerts"]:
        labels, notes = alert["labels"], alert["annotations"]
        if labels["alertname"] in _BY_ALERT:
            subject = int(labels["site"].lstrip("s")), _BY_ALERT[labels["alertname"]]
            words.append(Word(subject, NEW, (_second(notes["since"]),), is_brief=True))
        elif _GATEWAY_DOWN_TITLE in notes["summary"]:
            words += words_of_mail(notes["summary"], "")
    return tuple(words)


def _word(subject, turn, entry):
    since = _SINCE.search(entry)
    seconds = tuple(map(_second, since["times"].split(", ")))
    is_aside = turn == _PAGED
    if is_aside:
        turn = next((it for it in (ENDED, UNMONITORED) if f"| {it}. |" in entry), STANDING)
    word = Word(subject, turn, seconds, bool(since["more"]), is_aside=is_aside)
    found = next(filter(None, (cause.search(entry) for cause in _CAUSES)), None)
    if turn in (ENDED, UNMONITORED) and found:
        return word._replace(cause=(_second(found["time"]), found.groupdict().get("by")))
    return word


def _words_of_power_cut(issi, row):
    """A row names a site once, with the worst that stands, and does not say whether it is new."""
    mains = _word((issi, "mains"), STANDING, row)._replace(is_brief=True)
    if SORTS["mains_and_battery"].title not in row:
        return [mains]
    return [mains._replace(seconds=()), mains._replace(subject=(issi, "mains_and_battery"))]


def _second(text):
    return int(datetime.fromisoformat(text).replace(tzinfo=UTC).timestamp())
