"""Events and states as line protocol. No I/O, no clock.

Measurement, tags and time identify a point, so these come from the event alone. What the site list
says goes into fields: a resend after the list has changed then lands on the same point.
"""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any
from urllib.parse import quote

from influxdb_client.client.write.point import Point

from gateway.fleet.events import Event, to_json
from gateway.fleet.instant import parse_time
from gateway.fleet.site import Site
from gateway.fleet.site_state import SiteState, mutes
from gateway.fleet.vocabulary import Fault, Readiness, Stage, State
from gateway.outputs.influx.activations import sites_with_news
from gateway.radio.state import RadioState

Fields = dict[str, str | int | float | bool | None]

# Times are whole milliseconds. The nanoseconds below that keep the points of one millisecond apart
# and in order: events by their id, then the snapshot.
_SNAPSHOT_SLOT = 999_999
_LONGEST_TEXT = 64_000  # bytes; InfluxDB documents 64 KB as the limit of a string field
_CONTROL_CHARACTERS = re.compile(r"[\x00-\x1f\x7f]+")
_UNFIT_FOR_A_TAG = re.compile(r"[\x00-\x1f\x7f\\]")
_NUMBER_PREFIX = "number_"
_OWN_COLUMNS = frozenset(
    {"time", "gateway", "site", "event", "id", "issi", "site_name", "district", "municipality"}
)
_STATES = frozenset(State)
# These grow with the fleet, and have a measurement of their own.
_BY_SITE = ("results", "replied", "in_maintenance")


class Points:
    def __init__(self, gateway_name: str) -> None:
        self._gateway_name = gateway_name

    def of_event(self, event: Event, site: Site | None) -> list[str]:
        time = _nanoseconds(event.time, event.id % _SNAPSHOT_SLOT)
        common: Fields = {"id": event.id, "issi": event.issi, **_description(event.site, site)}
        detail = dict(event.detail)
        measurement, tags = "siren_status", {"site": event.site}
        if event.kind != "status":
            measurement = "siren_event"
            tags |= {"event": event.kind, "fault": _as_text(detail.pop("fault", None))}
        if "doubt" in detail:
            # Empty, not absent, or `last(doubt)` would go on giving the one that has ended.
            common["doubt"] = detail.pop("doubt") or ""
        if _is_of_activation(event):
            detail = {key: it for key, it in detail.items() if key not in _BY_SITE}
            common |= {f"{_NUMBER_PREFIX}tally_{it}": float(n) for it, n in detail["tally"].items()}
        lines = [self._line(measurement, tags, common | _detail_fields(detail), time)]

        state = _as_text(detail.get("state"))
        if event.site is not None and state in _STATES:
            fields = common | _state_fields(State(state)) | {"source": "event"}
            lines.append(self._line("siren_state", {"site": event.site}, fields, time))
        return lines

    def of_activation(self, event: Event, find: Callable[[str], Site | None]) -> list[str]:
        """Every point bears the time of the opening, so each event overwrites the last one's.
        InfluxDB 3 may keep either, so the dashboards rely on events and corrections instead."""
        if not _is_of_activation(event):
            return []
        detail = event.detail
        time = _nanoseconds(parse_time(detail["opened"]), detail["activation"] % _SNAPSHOT_SLOT)
        summary: Fields = {
            "activation": detail["activation"],
            "programme": detail["programme"],
            "sources": ",".join(detail["sources"]),
            "phase": _phase(event),
            "not_held": detail.get("not_held", False),
            **detail["tally"],
        }
        lines = [self._line("siren_activation", {}, summary, time)]
        for site_id, fields in _results(event, sites_with_news(event), find):
            lines.append(self._line("siren_activation_result", {"site": site_id}, fields, time))
        return lines

    def of_correction(
        self, event: Event, site_ids: Iterable[str], find: Callable[[str], Site | None]
    ) -> list[str]:
        """In the millisecond of the opening, like the results that they correct, but each event
        has a nanosecond of its own."""
        return [
            self._line(
                "siren_activation_correction",
                {"site": it},
                {"id": event.id, **fields},
                _nanoseconds(parse_time(event.detail["opened"]), event.id % _SNAPSHOT_SLOT),
            )
            for it, fields in _results(event, site_ids, find)
        ]

    def of_site(self, current: SiteState, listening: bool, now: float) -> str:
        site = current.site
        # A fault stays known while no radio listens. That all is well does not.
        state = State.UNKNOWN if current.state is State.OK and not listening else current.state
        readiness, doubt = current.readiness, current.doubt
        if readiness is Readiness.CAN_SOUND and not listening:
            readiness = Readiness.NOT_KNOWN
        fields: Fields = {
            **_description(site.id, site),
            **_state_fields(state),
            "source": "snapshot",
            "listening": listening,
            "issi": site.issi,
            "kind": site.kind,
            "listed": current.listed,
            "can_sound": current.can_sound and listening,
            "readiness": readiness or "",
            "doubt": doubt.reason if doubt else "",
            "doubt_since": float(doubt.since) if doubt else None,
            "maintenance": bool(current.maintenance),
            "muted": _muted(current),
            "faults": ",".join(current.faults),
            "unacknowledged": ",".join(current.unacknowledged),
            "lat": _as_float(site.lat),
            "lon": _as_float(site.lon),
            "last_heard": _as_float(current.last_heard),
            "deadlines_soon": _deadlines_at(Stage.SOON, current),
            "deadlines_passed": _deadlines_at(Stage.PASSED, current),
        }
        return self._line("siren_state", {"site": site.id}, fields, _nanoseconds(now))

    def of_radio(self, radio: RadioState, now: float) -> str:
        fields = radio.as_json()
        tags = {"radio": fields.pop("name")}
        fields["up_number"] = int(radio.up)  # InfluxQL cannot average a boolean
        return self._line("siren_radio", tags, fields, _nanoseconds(now))

    def probe(self) -> str:
        """A point that any working server takes. It has no time, so no retention can refuse it."""
        return self._line("siren_probe", {}, {"accepted": True}, None)

    def _line(
        self, measurement: str, tags: Mapping[str, str | None], fields: Fields, time: int | None
    ) -> str:
        point: Any = Point(measurement)  # type: ignore[no-untyped-call]
        for key, tag in {"gateway": self._gateway_name, **tags}.items():
            point.tag(key, tag and _tag_safe(tag))
        for key, value in fields.items():
            point.field(key, _field_safe(value) if isinstance(value, str) else value)
        line: str = point.time(time).to_line_protocol()
        return line


def _nanoseconds(wall: float, slot: int = _SNAPSHOT_SLOT) -> int:
    return round(wall * 1000) * 1_000_000 + slot


def _description(site_id: str | None, site: Site | None) -> Fields:
    """Never absent, so that a dashboard's filter for "all" matches every point."""
    if site is None:
        return {"site_name": site_id or "", "district": "", "municipality": ""}
    return {"site_name": site.title, "district": site.district, "municipality": site.municipality}


def _is_of_activation(event: Event) -> bool:
    return event.kind.startswith("activation_") and "tally" in event.detail


def _results(
    event: Event, site_ids: Iterable[str], find: Callable[[str], Site | None]
) -> Iterator[tuple[str, Fields]]:
    in_maintenance = set(event.detail.get("in_maintenance", ()))
    for it in site_ids:
        yield it, _result_fields(event, it, find(it)) | {"in_maintenance": it in in_maintenance}


def _result_fields(event: Event, site_id: str, site: Site | None) -> Fields:
    detail = event.detail
    replied = detail["replied"].get(site_id)
    seconds = round(parse_time(replied) - parse_time(detail["opened"]), 3) if replied else None
    return {
        "activation": detail["activation"],
        "programme": detail["programme"],
        **_description(site_id, site),
        "result": detail["results"][site_id],
        "reply_seconds": seconds,
        "not_held": detail.get("not_held", False),
    }


def _phase(event: Event) -> str:
    if event.kind == "activation_corrected":
        return "corrected"
    return "closed" if event.detail["closed"] else "open"


def _muted(current: SiteState) -> str:
    spells = current.maintenance
    return ",".join(it for it in Fault if mutes(spells, it)) if spells else ""


def _deadlines_at(stage: Stage, current: SiteState) -> str:
    return ",".join(it.name for it in current.deadlines if it.stage is stage)


def _state_fields(state: State) -> Fields:
    return {"state": state, "state_number": state.number}


def _detail_fields(detail: Mapping[str, object]) -> Fields:
    """A field's type is fixed by its first point, so the name decides it here: every value is text
    under its own key, and a number is also a float under `number_<key>`."""
    fields: Fields = {}
    for key, value in detail.items():
        taken = key in _OWN_COLUMNS or key.startswith((_NUMBER_PREFIX, "_"))
        column = _tag_safe(f"detail_{key}" if taken else key)
        fields[column] = _as_text(value)
        if isinstance(value, int | float) and not isinstance(value, bool):
            fields[_NUMBER_PREFIX + column] = float(value)
    return fields


def _as_text(value: object) -> str | None:
    return value if value is None or isinstance(value, str) else to_json(value)


def _as_float(value: float | None) -> float | None:
    return None if value is None else float(value)


def _tag_safe(text: str) -> str:
    """Line protocol cannot escape these in a tag. Percent-encoding keeps such ids apart."""
    return _UNFIT_FOR_A_TAG.sub(lambda match: quote(match[0]), text)


def _field_safe(text: str) -> str:
    encoded = _CONTROL_CHARACTERS.sub(" ", text).encode(errors="replace")
    if len(encoded) > _LONGEST_TEXT:
        return encoded[:_LONGEST_TEXT].decode(errors="ignore") + "…"
    return encoded.decode()
