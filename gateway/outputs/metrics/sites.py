"""The per-site metrics."""

from gateway.engine.view import View
from gateway.fleet.site_state import SiteState
from gateway.fleet.vocabulary import LATCHED_FAULTS, SIREN_KINDS, Fault, Readiness, Stage, State
from gateway.outputs.metrics.site_lines import Family, Samples, SiteLines

_FAULTS = tuple(Fault)
READINESS_NUMBERS = {Readiness.CAN_SOUND: 0, Readiness.NOT_KNOWN: 1, Readiness.CANNOT_SOUND: 2}


def _info(state: SiteState) -> Samples:
    site = state.site
    facts: dict[str, object] = {
        "name": site.title,
        "issi": site.issi,
        "kind": site.kind,
        "listed": str(state.listed).lower(),
        "district": site.district,
        "municipality": site.municipality,
        "locality": site.locality,
        "address": site.address,
        "lat": site.lat,
        "lon": site.lon,
    }
    yield {key: "" if value is None else value for key, value in facts.items()}, 1


def _state(state: SiteState) -> Samples:
    yield {}, state.state.number


def _can_sound(state: SiteState) -> Samples:
    if state.site.kind in SIREN_KINDS:
        yield {}, state.can_sound


def _readiness(state: SiteState) -> Samples:
    if readiness := state.readiness:
        yield {}, READINESS_NUMBERS[readiness]


def _doubt(state: SiteState) -> Samples:
    if state.doubt:
        yield {"reason": state.doubt.reason}, 1


def _doubt_since(state: SiteState) -> Samples:
    if state.doubt:
        yield {"reason": state.doubt.reason}, state.doubt.since


def _heard(state: SiteState) -> Samples:
    if state.listed and state.site.issi is not None:
        yield {}, state.last_heard is not None


def _since(state: SiteState) -> Samples:
    for alarm in state.open_alarms:
        yield {"fault": alarm.fault}, alarm.since
    if state.missed_opening:
        yield {"fault": "missed_opening"}, state.missed_opening.since


def _fault_state(state: SiteState) -> Samples:
    return (({"fault": it.fault}, state.meaning_of(it).state.number) for it in state.open_alarms)


def _active(state: SiteState) -> Samples:
    active = state.faults
    return (({"fault": fault}, fault in active) for fault in _FAULTS)


def _unacknowledged(state: SiteState) -> Samples:
    return (({"fault": fault}, fault in state.unacknowledged) for fault in LATCHED_FAULTS)


def _flapping(state: SiteState) -> Samples:
    return (({"fault": fault}, 1) for fault in state.flapping)


def _deadline(state: SiteState) -> Samples:
    return (({"deadline": it.name}, it.due) for it in state.deadlines if it.due is not None)


def _stage(state: SiteState) -> Samples:
    return (({"deadline": it.name}, _STAGES.index(it.stage)) for it in state.deadlines)


def _last_heard(state: SiteState) -> Samples:
    if state.last_heard is not None:
        yield {}, state.last_heard


_STAGES = (Stage.RUNNING, Stage.UNKNOWN, Stage.SOON, Stage.PASSED)
_STATE_LEGEND = ", ".join(f"{state.number} {state}" for state in reversed(State))
_FAMILIES = (
    Family("siren_site_info", "What the site list says about a site.", _info),
    Family("siren_site_state", f"State of a site: {_STATE_LEGEND}.", _state),
    Family("siren_site_can_sound", "1 if a siren is known to be able to sound.", _can_sound),
    Family("siren_site_readiness", "A siren: 0 can sound, 1 not known, 2 cannot.", _readiness),
    Family("siren_site_doubt", "Present while the gateway cannot vouch for a site.", _doubt),
    Family("siren_site_doubt_since_timestamp_seconds", "When a doubt began.", _doubt_since),
    Family("siren_site_heard", "1 once a listed site with a radio has been heard.", _heard),
    Family("siren_fault_since_timestamp_seconds", "When an open alarm began.", _since),
    Family("siren_fault_state", "The state that an open alarm gives its site.", _fault_state),
    Family("siren_fault_active", "1 while a debounced fault is raised.", _active),
    Family("siren_fault_unacknowledged", "1 until an alarm is acknowledged.", _unacknowledged),
    Family("siren_fault_flapping", "Present while a fault is flapping.", _flapping),
    Family("siren_deadline_timestamp_seconds", "When a deadline ends.", _deadline),
    Family("siren_deadline_stage", "0 running, 1 no date known, 2 soon, 3 passed.", _stage),
    Family("siren_last_heard_timestamp_seconds", "When a site last reported.", _last_heard),
)


class SiteMetrics(SiteLines):
    def __init__(self, view: View) -> None:
        super().__init__(view, _FAMILIES)
