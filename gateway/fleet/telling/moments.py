"""News of a moment, from the events that belong to no site."""

from collections.abc import Iterator, Sequence
from typing import Any

from gateway.fleet.activations.activation import TEST_PROGRAMMES, Result
from gateway.fleet.events import Event
from gateway.fleet.fleet import Fleet
from gateway.fleet.instant import parse_time
from gateway.fleet.telling.news import News, Place, Turn
from gateway.fleet.telling.shelf import Shelf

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
    if activation is None or number in notes.activations:
        return
    facts: dict[str, Any] = {"programme": activation.programme, "of": len(activation.results)}
    if activation.not_held and event.kind == "activation_closed":
        facts |= {"sirens": [], "unheard": Result.NO_REPLY not in activation.results.values()}
        yield News(
            Turn.NEW, "SirenTestNotHeld", Place(), number, activation.opened, event.time, facts
        )
    elif activation.alerting:
        notes.activations = [*notes.activations, number][-_ACTIVATIONS_REMEMBERED:]
        shelf.put_notes()
        excused = set(activation.in_maintenance)
        facts["sirens"] = [
            entry(fleet.place_of(site), result=result.value, maintenance=site in excused)
            for site, result in activation.results.items()
            if result is not Result.TRIGGERED
        ]
        is_test = activation.programme in TEST_PROGRAMMES
        alert = "SirenTestFailed" if is_test else "SirenActivationFailed"
        yield News(Turn.NEW, alert, Place(), number, activation.opened, event.time, facts)


def openings_in_maintenance(ended: Sequence[tuple[Place, Event]]) -> News:
    """From the `maintenance_ended` events that list some."""
    opened = [
        entry(place, times=list(map(parse_time, it.detail["openings"]))) for place, it in ended
    ]
    since, last = min(it["times"][0] for it in opened), ended[-1][1]
    alert = "SirenMaintenanceOpenings"
    return News(Turn.NEW, alert, Place(), last.id, since, last.time, {"opened": opened})


def entry(place: Place, **facts: Any) -> dict[str, Any]:
    """A site as a line of a list."""
    return {"site": place.site, "title": place.title, "address": place.address, **facts}
