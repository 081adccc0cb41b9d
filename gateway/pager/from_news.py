"""The gateway's own news as a page, with the labels that Alertmanager's alerts would have."""

from datetime import datetime

from gateway.alerts.lists import result_words
from gateway.alerts.phrases import Phrases
from gateway.alerts.stories import stories_of
from gateway.fleet.telling.alerts import ALARM_OF, STORMS, severity
from gateway.fleet.telling.news import News, Telling, Turn
from gateway.pager.alerts import Alert, digest
from gateway.pager.page import Page


def page_of(telling: Telling, phrases: Phrases, time: datetime, is_late: bool = False) -> Page:
    news = [it.last for it in stories_of(telling) if it.turn is not Turn.STANDING]
    news.sort(key=lambda it: bool(it.facts.get("end")))
    alerts = [_alert(it, phrases, is_late) for it in news]
    is_trial = all(it.alert == "SirenTrial" for it in news)
    own_id = digest([phrases.gateway, telling.id])
    return Page(alerts, phrases.language, time, is_trial, own_id)


def _alert(news: News, phrases: Phrases, is_late: bool) -> Alert:
    place, since = news.place, phrases.time(news.since)
    labels = {
        "alertname": news.alert,
        "severity": severity(news.alert),
        "gateway": phrases.gateway,
        "id": str(news.id),
        "storm": STORMS.get(news.alert),
        "district": place.district,
        "municipality": place.municipality,
        "programme": news.facts.get("programme"),
    }
    if place.key is not None:
        labels |= {"site": place.site, "key": str(place.key), "alarm": ALARM_OF.get(news.alert)}
        labels |= {"place": place.title, "address": place.address, "since": since}
    summary = phrases.headline(news)
    sirens = [
        f"{result_words(it, phrases)}: {it['title']}."
        for it in (news.facts["sirens"] if "programme" in news.facts else ())
    ]
    if is_late:
        summary = phrases.words.gettext("{subject} [late]", subject=summary)
    if end := news.facts.get("end"):
        summary = f"{phrases.turn(end['turn'])}: {summary}"
        description = phrases.end(news.alert, end)
    else:
        action = "" if news.is_end else phrases.action(news)
        # The note comes last, where a short page cuts off.
        description = [*phrases.particulars(news), action, *sirens, *phrases.on_site(news)]
    annotations = {
        "summary": summary,
        "description": " ".join(it if it[-1] in ".!?" else f"{it}." for it in description if it),
        "address": place.address,
        "since": since,
        "link": phrases.link(news),
        "runbook_url": phrases.runbook(news.alert),
    }
    return Alert(
        status="firing",
        labels={key: it for key, it in labels.items() if it},
        annotations={key: it for key, it in annotations.items() if it},
    )
