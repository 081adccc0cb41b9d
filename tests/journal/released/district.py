"""The fictional district of this data folder. Both the release that wrote it and today's code run
this file, so it uses only what both have."""

import json
from datetime import date

from gateway.fleet.activations.scheme import ActivationRules
from gateway.fleet.events import to_json
from gateway.fleet.messages import Callout, PocsagCall, UndecodableCallout
from gateway.fleet.rules import DEFAULT_DELAYS, Delays
from gateway.fleet.site import Site
from gateway.fleet.vocabulary import Fault, Kind
from tests.support.rig import Rig

# The codes that start and end each fault that has delays here.
CODES = {
    "overheat": (0xE00A, 0xE00E),
    "technical": (0xE005, 0xE004),
    "switched_off": (0xE006, 0xE004),
    "mains": (0xE008, 0xE00C),
    "battery": (0xE009, 0xE00D),
}
PHASES = ("starting", "active", "ending", "flapping")
_PLAIN = [
    *(f"{fault}-{phase}" for fault in CODES for phase in PHASES),
    *("open", "open-acknowledged", "closed-latched", "chattering", "missed"),
    *("mute-latched", "mute-acknowledged", "in-maintenance", "renamed", "new-radio", "rescued"),
]
SITES = [
    *(Site(name, issi) for issi, name in enumerate(_PLAIN, start=1001)),
    Site("silent", 2001, heartbeat_hours=0.1),
    Site("soon-silent", 2002, heartbeat_hours=0.5),
    Site("no-radio", None, addresses=(1,)),
    Site("clinic", 2003, "Klinik", Kind.BUILDING_RADIO, last_inspection=date(2020, 1, 1)),
    Site("mill", 2004, "Mühle", Kind.MOTOR, "Kreis", "Ahausen", addresses=(1,), rics=(77,)),
    Site("school", 2005, 'Schule "Süd"', lat=51.5, lon=7.25, addresses=(1, 2), rics=(77,)),
    Site("tower", 2006, email=("tower@example.org",), addresses=(1, 2)),
]
ISSI = {site.id: site.issi for site in SITES}
RULES = {
    "delays": DEFAULT_DELAYS | {Fault(it): Delays(30, 30) for it in CODES},
    "activations": ActivationRules(authorised_senders=frozenset({9}), pocsag_watch=60),
}
CALLS = [
    PocsagCall(77, 0),
    Callout(9, 5, (0x3001,)),
    Callout(666, 6, (0x3001, 0x3002)),
    UndecodableCallout(None, "cut short"),
    UndecodableCallout(9, "cut short"),
]
RESTART = 1005


def start(folder, seconds, sites=SITES):
    return Rig(folder, seconds, sites, **RULES)


def act(rig, seconds, action):
    rig.clock.seconds = seconds
    rig.engine._fleet.advance(rig.clock.now())
    action(rig.engine._fleet, rig.clock.now())
    rig.engine.turn()


def shown(rig):
    overall, states = rig.view.overall, rig.engine._fleet.states()
    sites = {
        it.site.id: it.as_json()
        | {"visits": it.visits, "history_keys": it.history_keys}
        | {"notices": {alarm: [told.id, told.since] for alarm, told in it.notices.items()}}
        for it in states
    }
    view = {
        "sites": sites,
        "abandoned": sorted(rig.engine._fleet.abandoned_ids()),
        "activations": [it.as_json() | {"alerting": it.alerting} for it in overall.activations],
        "intruders": [[it.sender, it.id, it.time] for it in overall.intruders],
        "pocsag_silent": overall.pocsag_silent,
    }
    return json.loads(to_json(view))


def run_on(rig):
    """The events of the next day, in which what was stored and is not shown has its say."""
    head = rig.journal.tail.head
    for call in CALLS:  # repeats
        act(rig, 1006, lambda fleet, now, call=call: fleet.hear(call, now))
    rig.hear(1007, ISSI["open"], 0xE004)  # overtaken by the opening
    rig.hear(1008, ISSI["open"], 0xE00B)  # no missed opening
    rig.hear(1009, ISSI["mains-ending"], 0xE008, 0xE00C, 0xE008)  # the third start
    rig.hear(1010, ISSI["tower"], 0xE000)
    rig.hear(1011, 7002, 0xE002)  # forgotten, and back with its fault
    act(rig, 1012, lambda fleet, now: fleet.set_sites([*SITES, Site("removed", 3001)], now))
    for seconds in (1100, 1500, 2000, 5000, 100_000):
        rig.at(seconds)
    keys = ("time", "site", "event", "fault", "deadline", "change", "state", "results")
    events = (it.as_json() for it in rig.journal.reader.events("id > ? ORDER BY id", head))
    return [" ".join(str(it[key]) for key in keys if key in it) for it in events]
