"""What every panel shows at the end of the simulated day, worked out from the script in day.py.

A series is {hour: value} at the hours where it changes; each step looks back one hour. Counts
from InfluxDB are by the hour in which they fall. -1 is "no data".
"""

from pytest import approx

from tests.grafana.day import DISPATCHER, NORTH, SPA, TOWER, TOWER_ID, TOWN, VILLAGE, at


def share(part, whole):
    """Prometheus 2 counts the first instant of a range, and 3 does not."""
    return approx(part / whole, abs=1 / whole)


def milliseconds(clock, seconds=0):
    return approx((at(clock) + seconds) * 1000, abs=1)


class AnyOrder(list):
    def __eq__(self, other):
        return len(self) == len(other) and all(row in other for row in self)


def both(suffix, value):
    return {f"{gateway} {suffix}".strip(): value for gateway in ("north", "south")}


class Steadily:
    """A series that has this value wherever a whole step has data, as in its first hour."""

    def __init__(self, value):
        self.value = value

    def __eq__(self, series):
        return series[1] == approx(self.value, rel=0.01)

    def __repr__(self):
        return f"Steadily({self.value})"


SABOTAGE, MISSED = "Sabotage · not acknowledged", "Missed opening · not acknowledged"
ALARMS, FURTHER = "Alarms, worst first", "Further sites in trouble"

SERVICE_DUE = milliseconds("00:00", 9 * 86400 - 1)
MAINTENANCE_ENDS = milliseconds("25:00")

SIGNS = {
    "Can sound": 5,
    "Cannot sound": 1,
    "Not known": 2,
    "Sabotage": 1,
    "Open alarms": 4,
    "Data as of": milliseconds("24:00"),
    "Reception": 0,
    "Mail": 3,  # the south has not tried it
    "Pager": 4,  # it fails in the north
    "Never heard": 1,
    "In maintenance": 1,
    "Deadlines due": 1,
}
WALL = {
    ALARMS: [
        (f"Opened · {TOWN}", SABOTAGE),
        (TOWER, MISSED),
        (f"Broken · {TOWN}", "Technical fault"),
        (f"Battery · {TOWN}", "Battery fault"),
    ],
    FURTHER: [(f"Mute · {TOWN}", "Unknown")],
    "Map": AnyOrder(
        [
            ("Broken", "51.01", "10.0", 3),
            ("Opened", "51.02", "10.0", 4),
            ("Loose", "51.03", "10.0", 0),
            ("Battery", "51.04", "10.0", 2),
            ("Jammed", "51.05", "10.0", 0),
            ("Mute", "51.06", "10.0", 1),
            ("Dark", "51.07", "10.0", 0),
            (TOWER, "50.5", "9.5", 1),
        ]
    ),
}

# North is deaf for 30 minutes from 02:10, and Prometheus is off for 80 from 07:50.
_QUIET = {1: 0, 3: -1, 4: 0, 9: -1, 10: 0}
_IN_DOUBT = {18: -2, 19: 0}
_OTHER_FAULTS = ("overheat", "not_triggered", "switched_off", "silent", "mains", "battery")
CHOSEN_SITE = {"gateway": "north", "site": "s1"}
SITE = {
    "Site": [("Broken", "s1", "1001", "electronic", NORTH, TOWN, None)],
    "State": {"now": 3},
    "In maintenance until": {"": 0},
    "Deadlines": [],
    "Doubt": [],
    "Last heard": {"": milliseconds("14:30")},
    "Available": {"": share(1440 - 110 - 571, 1440)},
    "Unavailable": {"": share(571, 1440)},
    "Unknown": {"": share(110, 1440)},
    "State over time": {"State": _QUIET | {11: 3, 12: 0, 15: 3}},
    "Faults over time": dict.fromkeys(("sabotage", *_OTHER_FAULTS), _QUIET | _IN_DOUBT)
    | {"technical": _QUIET | {11: 1, 12: 0, 15: 1}},
    "Events": [
        ("17:40", "confirmed", None, DISPATCHER, None, None, "abgefragt", None, None),
        ("17:10", "doubted", None, None, None, None, "restored", None, None),
        ("14:30", "raised", "technical", *[None] * 6),
        ("10:31", "cleared", "technical", *[None] * 6),
        ("10:30", "raised", "technical", *[None] * 6),
    ],
    "Status messages": [
        ("14:30", "E005", "technical_fault"),
        ("13:30", "E002", "busy_stored"),
        ("10:35", "E000", "triggered"),
        ("10:31", "E000", "triggered"),
        ("10:31", "E004", "ok"),
        ("10:30", "E005", "technical_fault"),
        ("00:00", "E004", "ok"),
    ],
}


class AnyNumber:
    """An activation's number, which is an event's id."""

    def __eq__(self, other):
        return isinstance(other, int)


NUMBER = AnyNumber()
_UNANNOUNCED = ("unknown", '["replies"]', "activation_closed", "false")
_EXPECTED = ("test", '["operator"]', "activation_corrected", "false")
# A tally: sites, triggered, not triggered, rejected, no reply, stored, unknown, waiting.
HISTORY = {
    "Open alarms": [
        (SABOTAGE, "Opened", TOWN, milliseconds("10:30", 5)),
        (MISSED, TOWER, SPA, milliseconds("15:30")),
        ("Technical fault", "Broken", TOWN, milliseconds("14:30")),
        ("Battery fault", "Battery", TOWN, milliseconds("16:30")),
    ],
    "Doubt": [
        (TOWER, "no_reply", milliseconds("20:04")),
        ("Mute", "never_heard", milliseconds("00:00")),
    ],
    "In maintenance": [("Nowhere", MAINTENANCE_ENDS)],
    "Commissioning": {"Sites heard": 9, "Sites with a radio": 10},
    "Latest activation": [(2, 1, 0, 0, 1, 0, 0, 0)],
    "Activations": [
        ("20:00", "south", NUMBER, *_EXPECTED, 2, 1, 0, 0, 1, 0, 0, 0),
        ("13:30", "north", NUMBER, *_UNANNOUNCED, 2, 0, 0, 1, 0, 1, 0, 0),
        ("10:35", "north", NUMBER, *_UNANNOUNCED, 5, 5, 0, 0, 0, 0, 0, 0),
        ("10:31", "north", NUMBER, *_UNANNOUNCED, 5, 4, 1, 0, 0, 0, 0, 0),
    ],
    "Sirens not known to have sounded": AnyOrder(
        [
            ("20:00", NUMBER, "test", TOWER, SPA, "no_reply", False),
            ("13:30", NUMBER, "unknown", "Broken", TOWN, "busy_stored", False),
            ("13:30", NUMBER, "unknown", "Loose", TOWN, "busy_rejected", False),
            ("10:31", NUMBER, "unknown", "Jammed", TOWN, "not_triggered", False),
        ]
    ),
    "Deadlines": [("soon", "service", "Dark", SERVICE_DUE), ("unknown", "inspection", "Dark", 0)],
    "Triggered": {"triggered": {0: 10}},
    "Not triggered": {"not_triggered": {0: 1}},
    "Busy, alarm stored": {"busy_stored": {0: 1}},
    "Busy, alarm rejected": {"busy_rejected": {0: 1}},
    "Replies to alarms": {
        "triggered": {10: 9, 20: 1},
        "not_triggered": {10: 1},
        "busy_stored": {13: 1},
        "busy_rejected": {13: 1},
    },
    "Latest replies": [
        ("20:04", "Nowhere", "", "triggered"),
        ("13:31", "Loose", TOWN, "busy_rejected"),
        ("13:30", "Broken", TOWN, "busy_stored"),
        *(("10:35", it, TOWN, "triggered") for it in ("Battery", "Loose", "Jammed")),
        *(("10:35", it, TOWN, "triggered") for it in ("Opened", "Broken")),
        *(("10:32", it, TOWN, "triggered") for it in ("Opened", "Loose")),
        ("10:32", "Jammed", TOWN, "not_triggered"),
        ("10:32", "Battery", TOWN, "triggered"),
        ("10:31", "Broken", TOWN, "triggered"),
    ],
    "Faults raised": {
        "sabotage": {10: 1},
        "not_triggered": {10: 1},
        "technical": {10: 1, 12: 1, 14: 1},
        "mains": {10: 2},
        "battery": {10: 1, 16: 1},
    },
    "Faults by site": [
        ("Broken", "north", "s1", 2),
        ("Opened", "north", "s2", 1),
        ("Loose", "north", "s3", 1),
        ("Battery", "north", "s4", 2),
        ("Jammed", "north", "s5", 1),
        ("Dark", "north", "s7", 1),
        ("Repeater", "south", "s2", 1),
    ],
    "Latest events": [
        ("23:30", "Nowhere", "", "maintenance_started", None, DISPATCHER),
        ("18:29", "Repeater", "Au", "cleared", "technical", None),
        ("16:30", "Battery", TOWN, "raised", "battery", None),
        ("15:30", TOWER, SPA, "missed_opening", "sabotage", None),
        ("14:30", "Broken", TOWN, "raised", "technical", None),
        ("12:30", "Repeater", "Au", "raised", "technical", None),
        ("11:30", "Jammed", TOWN, "acknowledged", "not_triggered", DISPATCHER),
        ("10:40", "Loose", TOWN, "cleared", "mains", None),
        ("10:35", "Jammed", TOWN, "cleared", "not_triggered", None),
        ("10:33", "Battery", TOWN, "cleared", "battery", None),
        ("10:32", "Dark", VILLAGE, "cleared", "mains", None),
        ("10:32", "Jammed", TOWN, "raised", "not_triggered", None),
        ("10:31", "Broken", TOWN, "cleared", "technical", None),
        ("10:31", "Dark", VILLAGE, "raised", "mains", None),
        ("10:30", "Battery", TOWN, "raised", "battery", None),
        ("10:30", "Opened", TOWN, "cleared", "sabotage", None),
        ("10:30", "Loose", TOWN, "flapping", "mains", None),
        ("10:30", "Loose", TOWN, "raised", "mains", None),
        ("10:30", "Loose", TOWN, "blip", "mains", None),
        ("10:30", "Loose", TOWN, "blip", "mains", None),
        ("10:30", "Opened", TOWN, "raised", "sabotage", None),
        ("10:30", "Broken", TOWN, "raised", "technical", None),
        ("00:00", "Dark", VILLAGE, "deadline_soon", None, None),
    ],
    # In steps of five minutes, of which 22 are unknown in the north and 40 in the south.
    # The north is in doubt for 7, as backfilled series linger for one; the tower from 20:04, for 42
    # that are not unknown anyway.
    "Availability": AnyOrder(
        [
            ("Broken", "north", "s1", share(266 - 114, 288)),
            ("Opened", "north", "s2", share(266 - 7, 288)),
            ("Loose", "north", "s3", share(266 - 7, 288)),
            ("Battery", "north", "s4", share(266 - 7, 288)),
            ("Jammed", "north", "s5", share(265 - 7, 288)),
            ("Mute", "north", "s6", 0),
            ("Dark", "north", "s7", share(266 - 7, 288)),
            (TOWER, "south", TOWER_ID, share(248 - 42, 288)),
            ("Repeater", "south", "s2", share(248 - 72, 288)),
            ("Nowhere", "south", "s3", share(248, 288)),
        ]
    ),
}


class ScenarioHour(Steadily):
    """A series that has this value for the hour in which the scenario plays."""

    def __eq__(self, series):
        return series.get(11, 0) == approx(self.value, rel=0.01)


HEALTH = {
    "Reception": {"Gateway north": 0, "Gateway south": 0},
    "Radios": both("main", 1),
    "Outputs": {"north mqtt": 1, "south mqtt": 0},
    "Journal": both("", 1),
    "Uptime": both("", 86400),
    "Reception over time": {
        "Gateway north": {1: 1, 3: 0, 4: 1, 9: -1, 10: 1},
        "Gateway south": {1: 1, 6: -1, 8: 1, 9: -1, 10: 1, 23: 0, 24: 1},
    },
    "Gaps in reception": AnyOrder(
        [
            ("22:40", "south", "listening", None),
            ("22:10", "south", "not_listening", "radio main is down"),
            ("06:40", "south", "listening", None),
            ("05:10", "south", "not_listening", "radio main is down"),
            ("02:40", "north", "listening", None),
            ("02:10", "north", "not_listening", "radio main is down"),
            ("00:00", "north", "listening", None),
            ("00:00", "south", "listening", None),
        ]
    ),
    "Signal": both("main", {1: -71}),
    "Messages per hour": {"north accepted": ScenarioHour(28), "south accepted": ScenarioHour(0)},
    "Reconnects per hour": both("main", Steadily(60)),
    "Output backlog": both("mqtt", {1: 7}),
    "Failed deliveries per hour": both("mqtt", Steadily(180)),
    "Malformed lines per hour": both("main", Steadily(120)),
    "Waiting for the journal": {"north": {1: 0, 22: 3, 23: 0}, "south": {1: 0}},
    "Memory": both("", {1: 60_000_000}),
    "CPU": both("", Steadily(0.01)),
}

PANELS = {"site": SITE, "history": HISTORY, "health": HEALTH}
