"""From one site's events to its faults, and to the times in which it could and could not work."""

from collections.abc import Collection
from dataclasses import dataclass

from gateway.fleet.events import Event
from gateway.fleet.record import Record
from gateway.fleet.site import Site
from gateway.fleet.vocabulary import LATCHED_FAULTS, MUTABLE_FAULTS, Fault, State
from gateway.reports.doubts import Knowledge
from gateway.reports.history import History, is_removal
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
    moved_from: str = ""  # the site whose ISSI brought it here
    moved_to: str = ""
    acknowledged_elsewhere: bool = False  # at the site that its ISSI went to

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

    def __init__(self, record: Record, events: list[Event], history: History) -> None:
        self.incidents: list[Incident] = []
        self.available: list[Span] = []
        self.unavailable: list[Span] = []
        self._site = site = record.site
        self._history = history
        self._open: list[tuple[Event, Incident]] = []
        self._waiting: list[Incident] = []
        self._muted: dict[int, Collection[str]] = {}  # by maintenance
        self._removed: float | None = None
        knowledge = Knowledge(record.key)
        for fault in _open_from_the_start(record, events):
            self._open.append((events[0], self._add(events[0], fault, latched=False)))
        # The silence of a site that is yet to be heard is no fault.
        true_silences: set[int] = set()
        ends = [*(event.time for event in events[1:]), history.now]
        for event, end in zip(events, ends, strict=False):
            self._take(event)
            knowledge.take(event)
            if not knowledge.faults_count or event.issi is None or self._removed is not None:
                continue
            if end > event.time or event is events[-1]:
                true_silences.update(it.alarm for _, it in self._open if it.fault == Fault.SILENT)
            if site.is_stopped_by(Fault(it.fault) for _, it in self._open):
                self.unavailable.append(Span(event.time, end))
            elif not knowledge.doubt:
                self.available.append(Span(event.time, end))
        if record.retired:
            for _, incident in self._open:
                incident.end = self._removed
        self.incidents = [
            it for it in self.incidents if it.fault != Fault.SILENT or it.alarm in true_silences
        ]

    def _take(self, event: Event) -> None:
        detail = event.detail
        match event.kind:
            case "raised":
                self._close(event)  # each opening of a cabinet lasts until the next
                fault = detail["fault"]
                self._open.append((event, self._add(event, fault, fault in LATCHED_FAULTS)))
            case "cleared" | "blip":
                self._close(event)
            case "missed_opening":
                self._add(event, MISSED_OPENING, latched=True).end = event.time
            case "acknowledged":
                self._acknowledge(event, self._waiting)
            case "maintenance_started":
                self._muted[detail["spell"]] = detail.get("faults", MUTABLE_FAULTS)
            case "maintenance_ended":
                self._end_maintenance(event)
            case "site_changed":
                if "moved_to" in detail:
                    self._give_away(event)
                self._take_over(event)
        if detail.get("state") in (State.OK, State.UNKNOWN):
            self._drop_what_left(event)
        if is_removal(event):
            self._removed = event.time
        elif event.kind != "maintenance_ended":
            self._removed = None

    def _add(self, event: Event, fault: str, latched: bool) -> Incident:
        is_own = event.kind in ("raised", MISSED_OPENING)
        in_maintenance = bool(event.detail.get("maintenance")) if is_own else self._mutes(fault)
        incident = Incident(self._site, fault, event.id, event.time, in_maintenance)
        self.incidents.append(incident)
        if latched and not in_maintenance:
            self._wait(incident, event.time)
        return incident

    def _mutes(self, fault: str) -> bool:
        return any(fault in faults for faults in self._muted.values())

    def _end_maintenance(self, event: Event) -> None:
        self._muted.pop(event.detail["spell"], None)
        for _, it in self._open:
            is_muted = event.detail.get("maintenance") or self._mutes(it.fault)
            if it.fault in LATCHED_FAULTS and it.waiting_since is None and not is_muted:
                self._wait(it, event.time)

    def _give_away(self, event: Event) -> None:
        """What is open goes on at the other site. What is over gets acknowledged there."""
        issi = event.detail["former_issi"]
        for incident in (it for it in self._waiting if it.end is not None):
            if answer := self._history.acknowledgement(issi, incident.fault, event.id):
                self._acknowledge(answer, [incident])
                incident.acknowledged_elsewhere = True
        for _, incident in self._open:
            incident.end, incident.moved_to = event.time, event.detail["moved_to"]
            if incident.unacknowledged:
                incident.waiting_since = None
        self._open, self._waiting = [], []

    def _take_over(self, event: Event) -> None:
        for fault in event.detail.get("moved_faults", ()):
            incident = self._add(event, fault, fault in LATCHED_FAULTS)
            incident.moved_from = event.detail["moved_from"]
            self._end([it for _, it in self._open if it.fault == fault], event.time)
            self._open.append((event, incident))

    def _drop_what_left(self, event: Event) -> None:
        """No event says that a site lost its faults, with its ISSI, while it was off the list."""
        own = (it for raised, it in self._open if raised.site_key == event.site_key)
        left = [it for it in own if it.fault != Fault.SILENT or event.detail["state"] == State.OK]
        self._end(left, event.time if self._removed is None else self._removed)

    def _end(self, incidents: list[Incident], time: float) -> None:
        for incident in incidents:
            incident.end = time
        self._open = [it for it in self._open if it[1].end is None]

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

    def _acknowledge(self, event: Event, incidents: list[Incident]) -> None:
        """This also answers the earlier alarms whose place the acknowledged one took."""
        for incident in incidents:
            # One that has moved keeps the id that it had before.
            is_covered = incident.moved_from or incident.alarm <= event.detail["alarm"]
            if incident.fault == event.detail["fault"] and is_covered:
                incident.acknowledged = event.time
                incident.acknowledged_by = event.detail["by"]
                incident.comment = event.detail["comment"]
        self._waiting = [it for it in self._waiting if it.unacknowledged]


def _open_from_the_start(record: Record, events: list[Event]) -> list[str]:
    """A journal that was begun anew holds faults whose `raised` was lost with the old one."""
    was_open: dict[str, bool] = {}
    for event in events:
        if event.kind in ("raised", "cleared"):
            was_open.setdefault(event.detail["fault"], event.kind == "cleared")
        for fault in event.detail.get("moved_faults", ()):
            was_open.setdefault(fault, False)
        if event.detail.get("state") == State.OK:
            break
    else:
        for fault in record.raised():
            if events and record.faults[fault].since < events[0].time:
                was_open.setdefault(fault.value, True)
    return [fault for fault, is_so in was_open.items() if is_so]
