import csv
import io
from collections import defaultdict
from itertools import islice, takewhile

import pytest
import serial

from gateway.simulator.district import as_csv, fictional_district
from gateway.simulator.player import Player, callout_sds, reply_sds
from gateway.simulator.radio import SimulatedRadio
from gateway.simulator.scenario import Callout, Cue, Status, scenario


def test_the_seed_decides_the_district_and_the_story():
    def story(seed):
        return list(islice(scenario(fictional_district(seed), seed), 300))

    assert story(1) == story(1) != story(2)


def test_the_site_list_has_unique_sites_and_only_example_addresses():
    rows = list(csv.DictReader(io.StringIO(as_csv(fictional_district()))))
    for column in ("id", "issi", "name"):
        assert len({row[column] for row in rows}) == 126
    assert {row["kind"] for row in rows} == {"electronic", "motor", "building_radio", "repeater"}
    assert all(row["email"].endswith("@example.org") for row in rows)
    assert rows[0]["addresses"] == "100, 101"


@pytest.mark.parametrize("seed", range(5))
def test_the_first_four_minutes_show_every_scene_under_default_delays(seed):
    sites = fictional_district(seed)
    times = defaultdict(lambda: defaultdict(list))
    for at, action in takewhile(lambda cue: cue.at < 240, scenario(sites, seed)):
        if isinstance(action, Status):
            times[action.code][action.site].append(at)
    [[opened]] = times[0xE007].values()
    assert opened < 10
    outages = {site: times[0xE00C][site][0] - at[0] for site, at in times[0xE008].items()}
    [loose] = [site for site, seconds in outages.items() if seconds < 30]
    assert len(times[0xE008][loose]) == 3
    [town] = {site.municipality for site in outages if site != loose}
    assert len(outages) - 1 >= sum(site.municipality == town for site in sites) / 2
    assert (len(times[0xE000]), len(times[0xE001])) == (118, 1)


def test_a_chosen_scene_starts_at_once_and_goes_on_in_order():
    cues = list(islice(scenario(fictional_district(), 1, ["cabinet"]), 300))
    assert cues[0].at == 0
    assert [cue.at for cue in cues] == sorted(cue.at for cue in cues)
    codes = [cue.action.code for cue in cues if isinstance(cue.action, Status)]
    assert codes == [0xE007, 0xE00B] * 100


def test_a_callout_has_the_layout_of_open_clients():
    assert callout_sds(0x2A, 0x3190, "x") == bytes.fromhex("C3 00 2A 0D 12A1 0000 02 3190 FF 78")
    assert reply_sds(0x2A, "x") == bytes.fromhex("C3 00 2A 0D 32A1 78")


def test_the_player_waits_for_a_client_and_then_keeps_time():
    status, callout = Status(fictional_district()[0], 0xE007), Callout(0x3000)
    with SimulatedRadio() as radio:
        player = Player(radio, iter([Cue(0, status), Cue(10, callout)]), speed=2)
        assert list(player.advance(0)) == []
        with serial.serial_for_url(radio.url, timeout=20) as port:
            port.write(b"AT+CTSP=1,3,195\rAT+CTSP=2,2,20\r")
            assert radio.wait_until_routed()
            assert list(player.advance(100)) == [(status, True)]
            assert list(player.advance(104.9)) == []
            assert list(player.advance(105)) == [(callout, True)]
            assert b"E007\r\n\r\n+CTSDSR: 12,9000,0,9100,0," in port.read_until(b"\nC300")
