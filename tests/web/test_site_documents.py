"""What a site's JSON says its alarms mean, so that the board need not work it out."""

import pytest

from gateway.fleet.site import Site
from gateway.fleet.site_state import Alarm, Deadline, Maintenance, SiteState
from gateway.fleet.vocabulary import Fault, Kind, Stage, State
from gateway.web.api.site_documents import site_document

DEADLINES = tuple(Deadline(it, 0, Stage.RUNNING) for it in ("battery", "repair", "service"))
KEYS = ("kind", "state", "critical", "closable", "deadlines")


def document(kind, faults, active=True, **more):
    alarms = tuple(Alarm(Fault(it), 1, 0, active, True, False) for it in faults.split())
    site = Site("a", 1, kind=Kind(kind))
    return site_document(SiteState(site, True, State.OK, True, alarms, deadlines=DEADLINES, **more))


@pytest.mark.parametrize(
    ("kind", "faults", "meaning"),
    [
        ("electronic", "sabotage", ("sabotage", "sabotage", True, True, ())),
        ("electronic", "overheat", ("overheat", "degraded", True, True, ("repair",))),
        ("electronic", "silent", ("silent", "unavailable", False, False, ("repair",))),
        ("electronic", "mains", ("mains", "degraded", False, True, ("battery", "repair"))),
        ("motor", "mains", ("mains", "unavailable", False, True, ("repair",))),
        ("repeater", "mains battery", ("mains_and_battery", "degraded", True, True, ("repair",))),
    ],
)
def test_an_alarm_says_what_it_means(kind, faults, meaning):
    site = document(kind, faults)
    assert {tuple(alarm[key] for key in KEYS) for alarm in site["alarms"]} == {meaning}
    assert site["siren"] is (kind != "repeater")
    assert [it["overestimated"] for it in site["deadlines"]] == ["battery" in faults, False, False]


def test_nothing_is_critical_in_maintenance_and_nothing_runs_for_what_is_over():
    spell = Maintenance(1, "Roof", "desk", 0, 1, 1)
    assert not document("motor", "sabotage", maintenance=(spell,))["alarms"][0]["critical"]
    [over] = document("motor", "not_triggered", active=False)["alarms"]
    assert (over["closable"], over["deadlines"]) == (False, ())
