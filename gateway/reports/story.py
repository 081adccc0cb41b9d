"""From one site's events to its faults, and to the times in which it could and could not work."""

from dataclasses import dataclass

from gateway.fleet.events import Event
from gateway.fleet.site import Site
from gateway.fleet.vocabulary import LATCHED_FAULTS, Fault, State
from gateway.reports.history import is_removal
from gateway.reports.spans import Span

MISSED_OPENING = "missed_opening"


@dataclass(slots=True)
class Incident:
    """One raising of a fault, or a missed opening, which has no duration."""

    site: Site
    fault: str
    alarm: int
    start: float
    in_maintenance: bool
    end: float | None = None
    closed_by: str = ""
    closing_reason: str = ""
    waiting_since: float | None = None  # None: it needs no acknowledgement
    acknowledged: float | None = None
    acknowledged_by: str = ""
    comment: str = ""

    @property
    def time_to_acknowledge(self) -> float | None:
        if self.waiting_since is None or self.acknowledged is None:
            return None
        return self.acknowledged - self.waiting_since

    @property
    def unacknowledged(self) -> bool:
        return self.waiting_since is not None and self.acknowledged is None


class Story:
    """Takes no account of whether the gateway was listening."""

    def __init__(self, site: Site, events: list[Event], now: float) -> None:
        self.incidents: list[Incident] = []
        self.available: list[Span] = []
        self.unavailable: list[Span] = []
        self._site = site
        self._open: list[tuple[Event, Incident]] = []
        self._waiting: list[Incident] = []
        self._heard = False
        ends = [*(event.time for event in events[1:]), now]
        for event, end in zip(events, ends, strict=False):
            self._take(event)
            if self._heard and event.issi is not None and not is_removal(event):
                stopped = site.is_stopped_by(Fault(it.fault) for _, it in self._open)
                (self.unavailable if stopped else self.available).append(Span(event.time, end))
        if events and is_removal(events[-1]):
            for _, incident in self._open:
                incident.end = events[-1].time

    def _take(self, event: Event) -> None:
        match event.kind:
            case "raised":
                self._raise(event)
            case "cleared" | "blip":
                self._close(event)
            case "missed_opening":
                self._add(event, MISSED_OPENING, latched=True).end = event.time
            case "acknowledged":
                self._acknowledge(event)
            case "maintenance_ended" if not event.detail.get("maintenance"):
                for _, incident in self._open:
                    if incident.fault in LATCHED_FAULTS and incident.waiting_since is None:
                        self._wait(incident, event.time)
        # A site that was never heard becomes unavailable too, through its silence.
        if (state := event.detail.get("state")) and state != State.UNAVAILABLE:
            self._heard = state != State.UNKNOWN

    def _raise(self, event: Event) -> None:
        fault = event.detail["fault"]
        self._close(event)  # each opening of a cabinet lasts until the next
        self._open.append((event, self._add(event, fault, fault in LATCHED_FAULTS)))
        self._heard |= fault != Fault.SILENT

    def _add(self, event: Event, fault: str, latched: bool) -> Incident:
        in_maintenance = bool(event.detail.get("maintenance"))
        incident = Incident(self._site, fault, event.id, event.time, in_maintenance)
        self.incidents.append(incident)
        if latched and not in_maintenance:
            self._wait(incident, event.time)
        return incident

    def _wait(self, incident: Incident, since: float) -> None:
        incident.waiting_since = since
        self._waiting.append(incident)

    def _close(self, event: Event) -> None:
        for raised, incident in self._open:
            # A site that takes over an unlisted sender's radio takes over its faults.
            same_unit = raised.site_key == event.site_key or raised.issi == event.issi
            if same_unit and incident.fault == event.detail["fault"]:
                incident.end = event.time
                incident.closed_by = event.detail.get("by", "")
                incident.closing_reason = event.detail.get("reason", "")
        self._open = [it for it in self._open if it[1].end is None]

    def _acknowledge(self, event: Event) -> None:
        """This also answers the earlier alarms whose place the acknowledged one took."""
        for incident in self._waiting:
            if incident.fault == event.detail["fault"] and incident.alarm <= event.detail["alarm"]:
                incident.acknowledged = event.time
                incident.acknowledged_by = event.detail["by"]
                incident.comment = event.detail["comment"]
        self._waiting = [it for it in self._waiting if it.unacknowledged]
