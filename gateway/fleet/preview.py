"""What a site list would change, found by putting it in force on a copy of the roster."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from gateway.fleet.reasons import Reason
from gateway.fleet.record import Record
from gateway.fleet.roster import Relisted, Roster
from gateway.fleet.site import Site

_MANY_REMOVALS = 20
_LARGE_SHARE = 0.1

Entry = dict[str, Any]


@dataclass
class Preview:
    listed_before: int
    added: list[Entry] = field(default_factory=list)
    removed: list[Entry] = field(default_factory=list)
    moved: list[Entry] = field(default_factory=list)  # ISSIs that go from one site to another
    changed: list[Entry] = field(default_factory=list)

    def with_open_alarms(self) -> list[Entry]:
        return [it for it in (*self.removed, *self.moved, *self.changed) if it["alarms"]]

    def warnings(self) -> list[Reason]:
        found = []
        if alarmed := {it.get("from", it)["site"] for it in self.with_open_alarms()}:
            found.append(
                Reason.counted(
                    "preview.open_alarms",
                    "{count} site with an open alarm is removed, or its ISSI changes.",
                    "{count} sites with open alarms are removed, or their ISSIs change.",
                    len(alarmed),
                )
            )
        # A site that is left without its ISSI is as unwatched as one that is removed.
        lost = len(self.removed) + sum(_loses_radio(it) for it in self.changed)
        if lost >= _MANY_REMOVALS or lost > max(1, self.listed_before * _LARGE_SHARE):
            found.append(
                Reason(
                    "preview.many_removals",
                    "{lost} of {listed} sites would no longer be watched. Is the list complete?",
                    lost=lost,
                    listed=self.listed_before,
                )
            )
        return found

    def take(self, relisted: Relisted, alarms: list[str]) -> None:
        """`alarms` are those that its record had before."""
        record, change, before = relisted.record, relisted.change, relisted.before
        site = record.site
        if radio := relisted.moved:
            ends = {"from": _named(radio.site), "to": _named(site)}
            self.moved.append({"issi": site.issi, **ends, "alarms": _open_alarms(radio)})
        if change == "removed" and before:
            stays = not record.retired  # as an unlisted sender
            self.removed.append(_named(before) | {"alarms": alarms, "stays": stays})
        elif change == "listed" or before is None:
            self.added.append(_named(site))
        elif record.listed and not record.retired and before != site:
            old, new = before.as_json(), site.as_json()
            columns = {it: [old[it], new[it]] for it in new if old[it] != new[it]}
            at_stake = alarms if "issi" in columns else []
            self.changed.append(_named(site) | {"columns": columns, "alarms": at_stake})


def preview(copy: Roster, sites: Sequence[Site]) -> Preview:
    """Uses up `copy`."""
    alarms = {record: _open_alarms(record) for record in copy.by_id.values()}
    found = Preview(sum(record.listed for record in alarms))
    for relisted in copy.relist(sites):
        found.take(relisted, alarms.get(relisted.record, []))
    return found


def _named(site: Site) -> Entry:
    return {"site": site.id, "issi": site.issi, "name": site.name, "place": site.municipality}


def _open_alarms(record: Record) -> list[str]:
    faults = [alarm.fault.value for alarm in record.snapshot().open_alarms]
    return [*faults, "missed_opening"] if record.missed_opening else faults


def _loses_radio(changed: Entry) -> bool:
    return "issi" in changed["columns"] and changed["issi"] is None
