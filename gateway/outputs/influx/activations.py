"""What an event adds to the points of its activation."""

from gateway.fleet.activations.activation import Result
from gateway.fleet.events import Event
from gateway.fleet.instant import format_time

# An event's time and a reply's are each rounded to milliseconds.
_ROUNDING = 0.002


def sites_with_news(event: Event) -> list[str]:
    """All at closing, then only those that a correction may have changed: there are many
    corrections, and thousands of sites."""
    detail = event.detail
    if event.kind == "activation_closed":
        return list(detail["results"])
    if event.kind != "activation_corrected":
        return []
    if _was_held_after_all(event):
        return list(detail["results"])
    just_now = format_time(event.time - _ROUNDING), format_time(event.time + _ROUNDING)
    # A rush of late replies shares one correction, which comes some time after them.
    since = min(detail["closed"], just_now[0])
    late = {site: time for site, time in detail["replied"].items() if time >= since}
    if any(detail["closed"] < just_now[0] <= time <= just_now[1] for time in late.values()):
        return list(late)
    # The gateway may have found out that it was not listening.
    return [*late, *(it for it, result in detail["results"].items() if result == Result.UNKNOWN)]


def _was_held_after_all(correction: Event) -> bool:
    """A scheduled test with only late replies had closed as not held, for all of its sites."""
    detail = correction.detail
    first = min(detail["replied"].values(), default="")
    return bool(detail["sources"] == ["schedule"] and first >= detail["closed"])


class Corrections:
    """Finds the sites that a correction has changed, by comparing it with the event before."""

    def __init__(self) -> None:
        self._before: Event | None = None

    def sites_changed_by(self, event: Event) -> list[str]:
        """Too many rather than too few, where there is nothing to compare with."""
        if event.kind not in ("activation_closed", "activation_corrected"):
            return []
        before, self._before = self._before, event
        if event.kind == "activation_closed":
            return []
        if before is None or not _follows(event, before):
            return sites_with_news(event)
        if before.detail.get("not_held") and not event.detail.get("not_held"):
            return list(event.detail["results"])
        known = before.detail["results"]
        return [it for it, result in event.detail["results"].items() if known.get(it) != result]


def _follows(event: Event, before: Event) -> bool:
    """An event that is sent again after a failed write does not."""
    same = all(event.detail[key] == before.detail[key] for key in ("activation", "opened"))
    return same and event.id > before.id
