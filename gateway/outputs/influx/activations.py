"""What an event adds to the points of its activation."""

from gateway.fleet.activations.activation import Result
from gateway.fleet.events import Event
from gateway.fleet.instant import format_time

# An event's time and a reply's are each rounded to milliseconds.
_ROUNDING = 0.002


def sites_with_news(event: Event) -> list[str]:
    """All at closing, then only those that a correction may have changed: there is a correction
    for each late reply, and thousands of sites."""
    detail = event.detail
    if event.kind == "activation_closed":
        return list(detail["results"])
    if event.kind != "activation_corrected":
        return []
    just_now = format_time(event.time - _ROUNDING), format_time(event.time + _ROUNDING)
    late = [it for it, time in detail["replied"].items() if just_now[0] <= time <= just_now[1]]
    if late and just_now[0] > detail["closed"]:
        return late
    # The gateway has found out that it was not listening.
    return late + [it for it, result in detail["results"].items() if result == Result.UNKNOWN]
