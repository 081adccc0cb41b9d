"""A report's times are those that the rules showed as they passed."""

import random
from collections import Counter
from dataclasses import replace

import pytest

from gateway.fleet.site import Site
from gateway.fleet.vocabulary import Kind, Readiness
from tests.reports.test_looking_back import act, report
from tests.support.rig import Rig

SITES = [
    Site("a", 1, "Rathaus", Kind.MOTOR),
    Site("b", 2, "Schule", Kind.ELECTRONIC, battery_hours=0.1),
    Site("c", 3, "Turm", Kind.ELECTRONIC, heartbeat_hours=0.25),
]
CODES = [0xE000, 0xE001, *[0xE004] * 4, 0xE005, 0xE007, 0xE008, 0xE008, 0xE009, 0xE00B, 0xE00C]
RULES = {"deaf_tolerance": 300}


class District:
    def __init__(self, folder, seed):
        self.folder, self.random = folder, random.Random(seed)
        self.sites, self.now, self.listening, self.spare_issi = list(SITES), 0, True, 100
        self.rig = Rig(folder, sites=self.sites, **RULES)
        self.seconds = Counter()

    def wait(self):
        end = self.now + self.random.choice([1, 10, 60, 400, 1500])
        while self.now < end:
            fleet = self.rig.engine._fleet
            until = min(end, fleet.next_due() or end)
            for state in fleet.states() if self.listening else ():
                self.seconds[state.site.id, state.readiness] += until - self.now
            self.now = until
            self.rig.at(until)

    def hear(self):
        if self.listening:
            self.rig.hear(self.now, self.random.choice(self.sites).issi, self.random.choice(CODES))

    def toggle_radio(self):
        self.listening = not self.listening
        self.rig.radio(self.now, up=self.listening)

    def restart(self):
        self.rig.radio(self.now, up=False)
        self.rig.journal.close()
        self.now += self.random.choice([3, 1000])
        self.rig, self.listening = Rig(self.folder, self.now, self.sites, **RULES), True

    def confirm(self):
        site = self.random.choice(self.sites).id
        self.act(lambda it, now: it.doubts.confirm([site], now, "Eva", "seen"))

    def warn(self):
        if not any(it.closed is None for it in self.rig.view.overall.activations):
            self.act(lambda it, now: it.announcements.expect("warning", "abc", now, "Eva", None))

    def maintain(self):
        self.act(lambda it, now: it.maintenance.start("ab", now, "Eva", "grid", now.wall + 500))

    def distrust(self):
        self.act(lambda it, now: it.distrust(now))

    def swap_radios(self):
        one, other = self.random.sample(self.sites, 2)
        self.relist({one.id: other.issi, other.id: one.issi})

    def replace_radio(self):
        self.spare_issi += 1
        self.relist({self.random.choice(self.sites).id: self.spare_issi})

    def pass_radio_on(self):
        one, other = self.random.sample(self.sites, 2)
        self.spare_issi += 1
        self.relist({one.id: self.spare_issi, other.id: one.issi})

    def relist(self, issis):
        self.sites = [replace(it, issi=issis.get(it.id, it.issi)) for it in self.sites]
        self.act(lambda it, now: it.set_sites(self.sites, now))

    def act(self, action):
        act(self.rig, self.now, action)


STEPS = [
    *[District.hear] * 16,
    *[District.confirm, District.toggle_radio] * 2,
    *(District.restart, District.warn, District.maintain, District.distrust),
    *(District.swap_radios, District.replace_radio, District.pass_radio_on),
]


@pytest.mark.parametrize("seed", range(12))
def test_available_is_the_time_that_a_siren_could_sound_while_listening(tmp_path, seed):
    district = District(tmp_path, seed)
    try:
        for _ in range(60):
            district.random.choice(STEPS)(district)
            district.wait()
        district.rig.radio(district.now, up=False)
        found = report(district.rig, district.now)
    finally:
        district.rig.journal.close()
    assert len(found.sites) == len(SITES)
    for it in found.sites:
        shown = [
            district.seconds[it.record.site.id, readiness]
            for readiness in (Readiness.CAN_SOUND, Readiness.CANNOT_SOUND)
        ]
        assert list(it.times[:2]) == pytest.approx(shown, abs=0.05), it.record.site.id
