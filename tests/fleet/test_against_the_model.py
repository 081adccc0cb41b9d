"""For a longer run: MODEL_STORIES=5000 pytest tests/fleet/test_against_the_model.py"""

import os

import pytest

from gateway.fleet.telling.news import MAIL
from tests.fleet.model import LATCHED, POWER
from tests.fleet.story import Story, script
from tests.support.control_room import ROOM

STORIES, STEPS = int(os.environ.get("MODEL_STORIES", "25")), 80
LONGEST_HOLD = 75  # `group_interval`
ALERTS = {
    "SirenSabotage": {"sabotage"},
    "SirenMissedOpening": {"missed_opening"},
    "SirenOverheat": {"overheat"},
    "SirenNotTriggered": {"not_triggered"},
    "SirenTechnicalFault": {"technical"},
    "SirenSwitchedOff": {"switched_off"},
    "SirenSilent": {"silent"},
    "SirenMainsFailure": {"mains"},
    "SirenBatteryFault": {"battery"},
    "SirenMainsAndBattery": POWER,
}


def check_alarms(model, station, state):
    """None ends without a report or a person, and none is made up."""
    raised = {it.value for it in state.faults}
    unanswered = {it.value for it in state.unacknowledged}
    assert model.faults(station) <= raised, "a fault is lost"
    missed = {"missed_opening"} if state.missed_opening else set()
    assert station.reports.unanswered <= unanswered | missed, "nobody acknowledged this"
    unheard = {"silent"} if "never_heard" in model.doubts(station) else set()
    assert raised <= model.possible_faults(station) | unheard, "a fault is made up"
    assert unanswered <= station.reports.perhaps_unanswered, "this was acknowledged"


def check_readiness(model, station, state):
    doubts, possible = model.doubts(station), model.possible_doubts(station)
    if doubts or station.is_stopped_by(model.faults(station)):
        assert not state.can_sound, f"a false green, with doubts {doubts}"
        assert state.readiness != "can_sound"
        assert state.state != "ok"
    assert state.doubt or not doubts, f"{doubts} is not shown"
    assert not state.doubt or state.doubt.reason in possible, "a doubt is made up"
    if doubts and possible == set(doubts):
        assert state.doubt.reason == doubts[0], "the first reason is given"
    faults = model.possible_faults(station) | station.reports.perhaps_unanswered
    if not (possible or faults & LATCHED or station.is_stopped_by(faults)):
        assert state.can_sound, "nothing speaks against it"


class Readers:
    """What people take to stand, from their mails alone."""

    def __init__(self, story):
        self.story, self.since = story, {}
        self.told, self.read, self.last_words = None, 0, {}

    def check(self, states):
        self._read()
        self.before, self.since = self.since, {}
        for station, state in states.items():
            for address in (ROOM, station.row.email) if station.listed else (ROOM,):
                words = self.last_words.get((address, state.history_keys[0]), {})
                self._check(station, address, words)

    def _read(self):
        if self.told is not self.story.room.told:  # a restore
            self.told, self.read, self.last_words = self.story.room.told, 0, {}
        for told in self.told[self.read :]:
            channel, address = told.telling.recipient
            for news in (it for it in told.news if it.alert in ALERTS and channel == MAIL):
                assert news.facts.get("cleared", {}).get("how") != "unrecorded", (
                    "an end of no cause"
                )
                words = self.last_words.setdefault((address, news.place.key), {})
                words[news.alert] = told.seconds, news
        self.read = len(self.told)

    def _check(self, station, address, words):
        model, now = self.story.model, self.story.room.seconds
        believed = {
            fault: mailed
            for alert, (mailed, news) in words.items()
            for fault in ALERTS[alert]
            if not news.is_end
        }
        for fault in model.faults(station) | station.reports.unanswered:
            if station.mutes(fault):
                continue
            stands_since = self._since(station, address, fault, "stands")
            if fault not in believed:
                assert now - stands_since <= LONGEST_HOLD, f"{address} is not told of {fault}"
                for alert, (mailed, news) in words.items():
                    if ALERTS[alert] == {fault} and news.turn == "ended":
                        assert mailed <= stands_since, f"{fault} has not ended"
        possible = model.possible_faults(station) | station.reports.perhaps_unanswered
        for fault in believed.keys() - possible - {"silent"}:
            # An end that a backup owes is not sent, as the alarm may have begun again since.
            if not station.spells and believed[fault] > self.story.restored:
                since = self._since(station, address, fault, "over")
                assert now - since <= LONGEST_HOLD, f"{address} waits for {fault} to end"

    def _since(self, *finding):
        return self.since.setdefault(finding, self.before.get(finding, self.story.room.seconds))


def states_of(room):
    return {it.site.id: it for it in room.fleet.states()}


def play(steps, has_ids):
    story = Story(has_ids)
    readers = Readers(story)
    for step in steps:
        story.play(*step)
        states = {it: story.state_of(it) for it in story.model.stations if it.shown}
        for station, state in states.items():
            assert state, "a sender is lost"
            check_alarms(story.model, station, state)
            if station.listed and station.row.issi:
                check_readiness(story.model, station, state)
            elif station.listed:
                assert not state.can_sound, "a site with no radio"
        readers.check(states)
        steady, restarted = story.rooms
        assert states_of(restarted) == states_of(steady), "a restart changes a state"
        assert restarted.told == steady.told, "a restart changes what is told"


@pytest.mark.parametrize("seed", range(STORIES))
def test_the_gateway_keeps_the_rules(seed):
    play(script(seed, STEPS), has_ids=seed % 3 > 0)
