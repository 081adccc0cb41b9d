import json
from contextlib import ExitStack

import pytest

from gateway.engine.view import View
from gateway.fleet.site import Site
from gateway.fleet.site_state import Alarm, InDoubt, SiteState
from gateway.fleet.vocabulary import Doubt, Fault, State
from gateway.outputs.mqtt.output import MqttOutput
from gateway.outputs.mqtt.settings import MqttSettings
from gateway.radio.state import RadioState
from tests.support.feeds import START, MemoryFeed
from tests.support.mosquitto import Mosquitto


class Rig:
    """Stands in for the engine, and ends whatever a test has started."""

    def __init__(self, folder, cleanup):
        self.view = View()
        self.view.radios = (RadioState("main", up=True, reason=""),)
        self.feed = MemoryFeed(self.view)
        self._folder = folder
        self._cleanup = cleanup
        self.rejected_file = folder / "mqtt-rejected.jsonl"

    def broker(self, **options):
        return self._cleanup.enter_context(Mosquitto(self._folder, **options))

    def start(self, url, **settings):
        output = MqttOutput(
            MqttSettings(url=url, **settings), self.feed, self.view, "de", self.rejected_file
        )
        output.start()
        self._cleanup.callback(self.stop, output)
        return output

    def set_aside(self):
        return [json.loads(line) for line in self.rejected_file.read_text().splitlines()]

    def stop(self, output):
        output.stop()
        assert output.join(10)

    def show(self, site_id, state="ok", faults=(), last_heard=START, doubt=None):
        alarms = tuple(Alarm(Fault(fault), 1, START, True, False, False) for fault in faults)
        doubt = doubt and InDoubt(Doubt(doubt), START)
        site = Site(site_id, 1001, name="Rathaus")
        self.view.update_sites(
            [SiteState(site, True, State(state), True, alarms, None, last_heard, doubt=doubt)]
        )
        self.view.announce()


@pytest.fixture
def rig(tmp_path, caplog):
    with ExitStack() as cleanup:
        yield Rig(tmp_path, cleanup)
    assert not [record for record in caplog.get_records("call") if record.exc_info]
