"""The journal once more, through a fleet that is never killed and has no stored state."""

from collections import Counter, defaultdict

from gateway.fleet.fleet import Fleet
from gateway.fleet.instant import Instant
from gateway.fleet.messages import Status
from gateway.fleet.vocabulary import Doubt, Fault

RULED = ("status", "raised", "cleared", "blip", "flapping", "missed_opening")
# A restart takes a jump of the clock for time in which the server was off.
_DOUBTS_OF_A_RESTART = (Doubt.NOT_LISTENING, Doubt.LONG_QUIET)
_LONGEST_DELAY = 60  # no delay of the soak's rules outlasts this


def replay(settings, messages, events):
    """The verdicts, the events and the last states."""
    run = _Replay(settings, Instant(0, messages[0]["time"]))
    deeds, verdicts, accepted = _deeds(events), [], 0
    end = Instant(messages[-1]["steady"] + _LONGEST_DELAY, messages[-1]["time"] + _LONGEST_DELAY)
    limits = [*(row["steady"] for row in messages if row["verdict"] == "accepted"), end.steady]
    for row in messages:
        # Before a copy too: that makes no event, but moves the clock past what a deed preceded.
        run.redo(deeds.pop(accepted, ()), limits[accepted])
        accepted += row["verdict"] == "accepted"
        verdicts.append(run.hear(row))
    run.redo(deeds.pop(accepted, ()), end.steady)
    run.fleet.advance(end)
    return verdicts, run.events(), run.fleet.states()


def _deeds(events):
    """What people and restarts did, by the number of statuses before it, each with the number of
    its site's events before it. That places it exactly, which its rounded time would not."""
    deeds, statuses, ruled = defaultdict(list), 0, Counter()
    for event in events:
        is_doubt = event.get("doubt") in _DOUBTS_OF_A_RESTART
        if is_doubt or "by" in event or event.get("change") in ("removed", "listed"):
            deeds[statuses].append((event, ruled[event["issi"]]))
        statuses += event["event"] == "status"
        ruled[event.get("issi")] += event["event"] in RULED
    return deeds


class _Replay:
    def __init__(self, settings, now):
        self.fleet, self.now = Fleet(settings.fleet_rules), now
        self._sites, self._removed = settings.site_list().sites, set()
        self._events, self._ruled, self._records = [], Counter(), {}
        self.fleet.set_sites(self._sites, now)

    def hear(self, row):
        self.now = Instant(row["steady"], row["time"])
        status = Status(row["issi"], row["code"], row["radio"], row["destination"])
        return self.fleet.hear(status, self.now).value

    def redo(self, deeds, before):
        for event, earlier in deeds:
            self.events()
            while self._ruled[event["issi"]] < earlier and self.fleet.next_due() <= before:
                self.now = self.now.at(max(self.now.steady, self.fleet.next_due()))
                self.fleet.advance(self.now)
                self.events()
            self._do(event)

    def events(self):
        changes = self.fleet.take_changes()
        self._records |= {record.site.issi: record for record in changes.records}
        for event in changes.events:
            self._events.append(event.as_json())
            self._ruled[event.issi] += event.kind in RULED
        return self._events

    def _do(self, event):
        desk, site, now = self.fleet.desk, event["site"], self.now
        if event["event"] == "acknowledged":
            desk.acknowledge(site, now, event["by"])
        elif event["event"] == "cleared":
            desk.close_fault(site, now, event["by"], event["reason"], Fault(event["fault"]))
        elif event["event"] == "doubted":
            self.fleet.doubts.begin([self._records[event["issi"]]], Doubt(event["doubt"]), now)
        else:
            self._removed ^= {event["issi"]}
            self.fleet.set_sites([it for it in self._sites if it.issi not in self._removed], now)
