import pytest

from gateway.engine.view import View
from gateway.fleet.site import Site
from gateway.fleet.site_state import SiteState
from gateway.fleet.vocabulary import State
from gateway.outputs.influx.output import InfluxOutput
from gateway.outputs.influx.settings import InfluxSettings
from gateway.radio.state import RadioState
from tests.support.feeds import MemoryFeed
from tests.support.waiting import eventually


class Rig:
    """What the engine gives an output, with one radio that is listening."""

    def __init__(self, rejected_file):
        self.view = View()
        self.feed = MemoryFeed(self.view)
        self.rejected_file = rejected_file
        self.outputs = []
        self.set_radio(up=True)

    def set_radio(self, **facts):
        self.view.radios = (RadioState("main", **facts),)
        self.view.announce()

    def set_site(self, site_id="s001", state=State.OK, **facts):
        self.view.update_sites([SiteState(Site(site_id, 1001, **facts), True, state, True)])
        self.view.announce()

    def start(self, gateway="north", **settings):
        output = InfluxOutput(
            InfluxSettings(**settings), self.feed, self.view, gateway, self.rejected_file
        )
        self.outputs.append(output)
        output.start()
        return output

    def drain(self):
        eventually(lambda: self.feed.backlog == 0)

    def stop(self):
        for output in self.outputs:
            output.stop()
            assert output.join(30)


@pytest.fixture
def rig(tmp_path):
    rig = Rig(tmp_path / "rejected.lp")
    yield rig
    rig.stop()
