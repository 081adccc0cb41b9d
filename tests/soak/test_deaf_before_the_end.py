import time

import pytest

from gateway.fleet.instant import parse_time
from gateway.simulator.radio import SimulatedRadio
from tests.support.daemon import Gateway
from tests.support.waiting import eventually


@pytest.mark.parametrize("end", [Gateway.kill, Gateway.stop])
def test_the_spell_covers_a_deafness_that_the_daemon_did_not_live_to_notice(tmp_path, end):
    with SimulatedRadio() as radio:
        gateway = Gateway(tmp_path, radio, debounce={"mains": {"raise_after": 4}})
        gateway.settings["radio"][0]["reply_timeout"] = 10
        gateway.write_settings()
        with gateway:
            gateway.hear(1001, 0xE008)
            radio.reboot(seconds=3600)
            time.sleep(0.5)
            lost_at = time.time()
            assert not radio.send_status(1002, 0xE007)
            eventually(lambda: gateway.api("sites/s001")["faults"], what="a later write")
            end(gateway)
            gateway.start(listening=False)
            events = gateway.api("events")

    (spell,) = [event for event in events if event["event"] == "not_listening"]
    assert parse_time(spell["time"]) <= lost_at
