"""A simulated day of two fictional districts, through the real rules, points and metrics.

The site ids of the two gateways collide. Times are UTC. Prometheus scrapes once a minute, and
sees what happened up to and including that instant.
"""

import re
from collections import Counter
from dataclasses import replace
from datetime import date
from itertools import takewhile
from types import SimpleNamespace

from prometheus_client import CollectorRegistry, generate_latest

from gateway.engine.view import View
from gateway.fleet.fleet import Fleet
from gateway.fleet.instant import Instant, parse_time
from gateway.fleet.messages import Status
from gateway.fleet.rules import Rules
from gateway.fleet.site import Site
from gateway.fleet.vocabulary import Kind
from gateway.outputs.channels import Channel
from gateway.outputs.influx.activations import Corrections
from gateway.outputs.influx.points import Points
from gateway.outputs.metrics.alarms import MAINTENANCE
from gateway.outputs.metrics.gateway import GatewayCollector
from gateway.outputs.metrics.site_lines import SiteLines
from gateway.outputs.metrics.sites import SiteMetrics
from gateway.radio.state import RadioState
from gateway.simulator import scenario

MIDNIGHT = parse_time("2026-03-12T00:00:00Z")

NORTH, SOUTH = "Kreis Fabelgrün (fiktiv)", 'Kreis "Süd" / O\'Öde'
TOWN, VILLAGE, SPA = "Märchenfurt", "St. Nirgend (Höhe)", 'Bad "Flunker\'s" \\ Brück|$1'
TOWER = 'Turm "Zur schönen Aussicht", Jörg\'s'
TOWER_ID = 'ö\'1 "a"/b+'
DISPATCHER = 'Jörg "Platz 2"'


def _north(number, name, kind=Kind.ELECTRONIC, town=TOWN):
    place = {"district": NORTH, "municipality": town, "lat": 51 + number / 100, "lon": 10.0}
    return Site(f"s{number}", 1000 + number, name, kind, **place)


# Named after the parts that the scenario gives them with this seed.
SEED = 1
SITES = {
    "north": [
        _north(1, "Broken"),
        _north(2, "Opened"),
        _north(3, "Loose"),
        _north(4, "Battery"),
        _north(5, "Jammed", Kind.MOTOR),
        _north(6, "Mute", Kind.MOTOR),
        replace(_north(7, "Dark", Kind.BUILDING_RADIO, VILLAGE), last_service=date(2025, 3, 20)),
    ],
    "south": [
        Site(TOWER_ID, 2001, TOWER, district=SOUTH, municipality=SPA, lat=50.5, lon=9.5),
        Site("s2", 2002, "Repeater", Kind.REPEATER, district=SOUTH, municipality="Au"),
        Site("s3", 2003, "Nowhere"),
    ],
}


def at(clock):
    hours, minutes = clock.split(":")
    return MIDNIGHT + int(hours) * 3600 + int(minutes) * 60


def _within(time, spells):
    return any(at(start) <= time < at(end) for start, end in spells)


DEAF = {"north": [("02:10", "02:40")], "south": [("22:10", "22:40")]}
GONE = {"north": [], "south": [("05:10", "06:40")]}
JOURNAL_BROKEN = {"north": [("21:10", "21:20")], "south": []}
CHANNELS = {
    "north": [Channel("mail", True, False), Channel("pager", False, True)],
    "south": [Channel("mail", None, False)],
}
PROMETHEUS_OFF = [("07:50", "09:10")]


def _acknowledge(fleet, now):
    fleet.desk.acknowledge("s5", now, DISPATCHER, "geprüft")


def _expect_test(fleet, now):
    fleet.announcements.expect("test", [TOWER_ID, "s3"], now, DISPATCHER, None)


def _start_maintenance(fleet, now):
    fleet.maintenance.start(["s3"], now, DISPATCHER, "Dach", at("25:00"))


def _restore(fleet, now):
    fleet.distrust(now)


def _confirm_all(fleet, now):
    fleet.doubts.confirm([it.site.id for it in fleet.states()], now, DISPATCHER, "abgefragt")


# Time, ISSI and code; or in place of the ISSI what an operator does.
SCRIPT = {
    "north": [
        *(("00:00", issi, 0xE004) for issi in (1001, 1002, 1003, 1004, 1005, 1007)),
        ("11:30", _acknowledge, None),
        ("13:30", 1001, 0xE002),
        ("13:31", 1003, 0xE003),
        ("14:30", 1001, 0xE005),
        ("16:30", 1004, 0xE009),
        ("17:10", _restore, None),
        ("17:40", _confirm_all, None),
    ],
    "south": [
        *(("00:00", issi, 0xE004) for issi in (2001, 2002, 2003)),
        ("06:40", _confirm_all, None),
        ("12:30", 2002, 0xE005),
        ("15:30", 2001, 0xE00B),
        ("18:29", 2002, 0xE004),
        ("20:00", _expect_test, None),
        ("20:04", 2003, 0xE000),
        ("23:30", _start_maintenance, None),
    ],
}
SCENARIO_START = at("10:30")


def _script(name):
    lines = [(at(clock), who, code) for clock, who, code in SCRIPT[name]]
    if name == "north":
        cues = scenario.scenario(SITES[name], SEED)
        one_round = takewhile(lambda cue: cue.at < 335, cues)
        lines += [
            (SCENARIO_START + cue.at, cue.action.site.issi, cue.action.code)
            for cue in one_round
            if isinstance(cue.action, scenario.Status)
        ]
    return sorted(lines, key=lambda line: line[0])


class _Gateway:
    """The fleet and both renderings are real. The readings of radio, output and process are set."""

    def __init__(self, name):
        self.name, self.script = name, _script(name)
        self.fleet, self.view, self.points = Fleet(Rules()), View(), Points(name)
        self.fleet.set_sites(SITES[name], Instant(MIDNIGHT, MIDNIGHT))
        self.site_metrics = SiteMetrics(self.view)
        self.maintenance = SiteLines(self.view, [MAINTENANCE])
        self.heard = Counter({("main", "accepted"): 0})
        self.corrections = Corrections()
        self.shown = []

    def advance(self, time):
        """Returns the points for InfluxDB."""
        now = Instant(time, time)
        up = not _within(time, DEAF[self.name] + GONE[self.name])
        while self.script and self.script[0][0] <= time:
            moment, who, code = self.script.pop(0)
            then = Instant(moment, moment)
            self.fleet.start_listening(then)
            if code is None:
                who(self.fleet, then)
            else:
                verdict = self.fleet.hear(Status(who, code, "main", 9001), then)
                self.heard["main", verdict.value] += 1
        if up:
            self.fleet.start_listening(now)
        else:
            self.fleet.stop_listening(now, "radio main is down")
        self.fleet.advance(now)
        self.view.radios = (RadioState("main", up, signal_dbm=-71 if up else None),)
        if (states := self.fleet.states()) != self.shown:
            self.view.update_sites(states)
            self.shown = states
        sites = {site.id: site for site in SITES[self.name]}
        events = self.fleet.take_changes().events
        lines = [line for it in events for line in self.points.of_event(it, sites.get(it.site))]
        for it in events:
            lines += self.points.of_activation(it, sites.get)
            lines += self.points.of_correction(it, self.corrections.sites_changed_by(it), sites.get)
        return lines

    def scrape(self, time):
        if _within(time, GONE[self.name]):
            return {"siren-gateway": "up 0\n", "siren-sites": "up 0\n"}
        registry = CollectorRegistry()
        registry.register(GatewayCollector(self._health(time)))
        process = (
            f"process_start_time_seconds {MIDNIGHT}\n"
            "process_resident_memory_bytes 60000000\n"
            f"process_cpu_seconds_total {(time - MIDNIGHT) / 100}\n"
        )
        own = generate_latest(registry) + b"".join(self.maintenance.render())
        return {
            "siren-gateway": "up 1\n" + own.decode() + process,
            "siren-sites": "up 1\n" + b"".join(self.site_metrics.render()).decode(),
        }

    def _health(self, time):
        minutes, broken = (time - MIDNIGHT) / 60, _within(time, JOURNAL_BROKEN[self.name])
        recorder = SimpleNamespace(
            problem=broken, errors=0, waiting=3 * broken, dropped=0, corrupt_journals=[]
        )
        link = SimpleNamespace(
            settings=SimpleNamespace(name="main"), reconnects=minutes, rejected={"hex": 2 * minutes}
        )
        output = SimpleNamespace(
            name="mqtt",
            feed=SimpleNamespace(backlog=7),
            connected=self.name == "north",
            problem=None,
            delivered=0,
            rejected=0,
            failures=3 * minutes,
        )
        engine = SimpleNamespace(view=self.view, recorder=recorder, heard_counts=self.heard)
        return health_of(engine, [link], [output], CHANNELS[self.name])


def health_of(engine, links, outputs, channels):
    return SimpleNamespace(
        engine=engine,
        links=links,
        outputs=outputs,
        list_problem=lambda: None,
        rejecting=list,
        trial=None,
        channels=lambda: channels,
        onlookers=SimpleNamespace(presence=dict),
    )


_SAMPLE = re.compile(r"^(\w+)(?:\{(.*)\})? (\S+)$", re.MULTILINE)


def simulate():
    """The day as OpenMetrics and as line protocol."""
    samples, points = [], []
    for gateway in map(_Gateway, SITES):
        for time in range(int(MIDNIGHT), int(at("24:00")) + 1, 60):
            points += gateway.advance(time)
            if _within(time, PROMETHEUS_OFF):
                continue
            for job, text in gateway.scrape(time).items():
                target = f'job="{job}",instance="{gateway.name}:9750",gateway="{gateway.name}"'
                samples += [
                    f"{name}{{{target}{',' if labels else ''}{labels}}} {value} {time}"
                    for name, labels, value in _SAMPLE.findall(text)
                ]
    # Prometheus drops an empty label when it scrapes.
    text = re.sub(r',\w+=""(?=[,}])', "", "\n".join(samples))
    return text + "\n# EOF\n", "\n".join(points)
