"""News of a moment, from the events that belong to no site."""

from collections.abc import Iterator
from typing import Any

from gateway.fleet.events import Event
from gateway.fleet.fleet import Fleet
from gateway.fleet.telling.news import News, Place, Turn
from gateway.fleet.telling.shelf import Shelf

TEST_PROGRAMMES = ("test", "test_scenario", "end_of_test")
_ACTIVATIONS_REMEMBERED = 100


def news_of(event: Event, fleet: Fleet, shelf: Shelf) -> Iterator[News]:
    def news(alert: str, title: str = "", **facts: Any) -> News:
        return News(Turn.NEW, alert, Place(title), event.id, event.time, event.time, facts)

    match event.kind:
        case "trial":
            yield news("SirenTrial", by=event.detail["by"])
        case "unauthorised_callout":
            # A sender's further ones within the hour are counted in the daily report.
            if any(it.id == event.id for it in fleet.overall().intruders):
                yield news("SirenUnauthorisedCallout", f"ISSI {event.detail['sender'] or '?'}")
        case "activation_closed" | "activation_corrected":
            yield from _result(event, fleet, shelf)


def _result(event: Event, fleet: Fleet, shelf: Shelf) -> Iterator[News]:
    number, notes = event.detail["activation"], shelf.notes
    activation = next((it for it in fleet.overall().activations if it.id == number), None)
    if activation is None or not activation.alerting or number in notes.activations:
        return
    notes.activations = [*notes.activations, number][-_ACTIVATIONS_REMEMBERED:]
    shelf.put_notes()
    sirens = [
        entry(fleet.place_of(site_id), result=activation.results[site_id].value)
        for site_id in activation.alerting
    ]
    facts = {"programme": activation.programme, "of": len(activation.results), "sirens": sirens}
    alert = (
        "SirenTestFailed" if activation.programme in TEST_PROGRAMMES else "SirenActivationFailed"
    )
    yield News(Turn.NEW, alert, Place(), number, activation.opened, event.time, facts)


def entry(place: Place, **facts: Any) -> dict[str, Any]:
    """A site as a line of a list."""
    return {"site": place.site, "title": place.title, "address": place.address, **facts}
