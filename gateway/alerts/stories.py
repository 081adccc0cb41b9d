"""A telling's news, gathered by alarm, so that only its last word counts."""

from typing import NamedTuple

from gateway.fleet.telling.alerts import rank
from gateway.fleet.telling.news import News, Telling, Turn

# Seconds after which a telling says that it is late.
LATE = 30.0
# Most pressing first.
TURNS = (
    Turn.ESCALATED,
    Turn.NEW,
    Turn.REMINDER,
    Turn.MOVED,
    Turn.UNMONITORED,
    Turn.ENDED,
    Turn.STANDING,
)


class Story(NamedTuple):
    last: News
    beginnings: list[float]  # those that this reader has not been told of before

    @property
    def turn(self) -> Turn:
        return Turn.NEW if self.beginnings and not self.last.is_end else self.last.turn


def stories_of(telling: Telling) -> list[Story]:
    """Worst first."""
    stories: dict[object, Story] = {}
    for news in telling.news:
        before, last = stories.get(news.about), news
        if before and news.turn is Turn.STANDING and not before.last.is_end:
            last = news._replace(turn=before.last.turn)
        beginnings = before.beginnings if before else []
        if last.turn is Turn.NEW and last.since not in beginnings:
            beginnings.append(last.since)
        stories[news.about] = Story(last, beginnings)
    return sorted(stories.values(), key=lambda it: rank(it.last.alert))
