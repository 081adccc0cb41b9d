"""The teller's bulletin as series, in the words that Alertmanager is to use."""

from collections.abc import Callable

from gateway.alerts.phrases import Phrases
from gateway.engine.view import View
from gateway.fleet.telling.bulletin import Posted
from gateway.fleet.telling.news import MAIL, News, Recipient, Telling, Turn
from gateway.outputs.metrics.text import gauge

Labels = dict[str, object]

# Of one list in a mail, since that is a label, and scraped every second.
_MOST_ENTRIES = 50


class BulletinMetrics:
    def __init__(self, view: View, phrases: Phrases, labels_of: Callable[[News], Labels]) -> None:
        self._view = view
        self._phrases = phrases
        self._labels_of = labels_of
        self._labelled: dict[int, Labels] = {}

    def render(self) -> list[bytes]:
        bulletin, known = self._view.bulletin, self._labelled
        labelled = {it.number: known.get(it.number) or self._labels(it) for it in bulletin}
        self._labelled = labelled
        ends = [(labelled[it.number], it.news.time) for it in bulletin if it.news.is_end]
        news = [(labelled[it.number], it.news.time) for it in bulletin if not it.news.is_end]
        return [
            gauge("siren_alarm_end_timestamp_seconds", "An end, until it has been relayed.", ends),
            gauge("siren_news_timestamp_seconds", "Likewise, what no state shows.", news),
        ]

    def _labels(self, posted: Posted) -> Labels:
        news, phrases = posted.news, self._phrases
        labels = self._labels_of(news) | {"escalated": "true" if posted.escalated else ""}
        if news.is_end:
            return labels | {
                "turn": Turn.ENDED if news.turn is Turn.ENDED else Turn.UNMONITORED,
                "summary": phrases.summary(news),
                "cause": " ".join(phrases.particulars(news)),
            }
        from gateway.alerts.composing import compose  # only when used, to save its memory

        whole = compose(Telling(0, Recipient(MAIL, ""), news.time, 0, (news,)), phrases)
        letter = whole.shortened(_MOST_ENTRIES, phrases.and_more)
        worded = {"summary": letter.subject, "text": letter.text, "html": letter.html}
        return labels | worded | {"turn": news.turn, "email": ""}
