"""What the gateway shows of those who check on it, and of Alertmanager's chain."""

import pytest

from gateway.fleet.refusals import NotFoundError
from gateway.outputs.onlookers import Onlookers
from gateway.post.chain import Chain
from gateway.settings.model import Settings
from tests.support.mail import Alertmanager, Inbox
from tests.support.servers import free_port
from tests.support.waiting import eventually


class Clock:
    now = 0

    def __call__(self):
        return self.now


def test_one_that_has_stopped_is_missed_across_restarts_until_it_is_forgotten(tmp_path):
    clock = Clock()

    def restarted(before):
        before.store()
        return Onlookers(tmp_path / "seen", clock)

    onlookers = Onlookers(tmp_path / "seen", clock)
    onlookers.saw("watcher@b")
    assert onlookers.troubles() == {}
    onlookers = restarted(onlookers)
    assert onlookers.troubles() == {"watcher@b": None}
    clock.now += 31
    onlookers = restarted(onlookers)
    assert "watch forget watcher@b" in onlookers.troubles()["watcher@b"]
    with pytest.raises(NotFoundError, match="these have: watcher@b"):
        onlookers.forget("b")
    onlookers.forget("watcher@b")
    assert restarted(onlookers).presence() == {}


def test_names_are_plain_and_few():
    onlookers = Onlookers()
    for name in ["watcher@<b>", *(f"watcher@{it}" for it in range(20)), "prometheus"]:
        onlookers.saw(name)
    assert list(onlookers.presence()) == [*(f"watcher@{it}" for it in range(8)), "prometheus"]


def test_a_watcher_that_reaches_nobody_is_no_comfort():
    onlookers = Onlookers()
    onlookers.saw("watcher@b", is_mute=True)
    assert onlookers.troubles() == {"watcher@b": "the watcher on b can reach nobody"}


def test_with_alertmanager_in_charge_each_dead_server_takes_the_channel_down(tmp_path):
    (tmp_path / "am.yml").write_text("route: {receiver: none}\nreceivers: [{name: none}]")
    clock = Clock()
    onlookers = Onlookers(clock=clock)
    with Inbox(tmp_path) as inbox, Alertmanager(tmp_path, tmp_path / "am.yml") as manager:
        alerts = {"via": "alertmanager", "alertmanager": f"127.0.0.1:{manager.port}"}
        target = {"kind": "webhook"}
        pager = {"token": "t", "listen": f"127.0.0.1:{free_port()}", "target": [target]}
        settings = Settings(alerts=inbox.settings | alerts, pager=pager)
        chain = Chain(lambda: settings, onlookers, clock)

        def mail_after(seconds, is_scraped=True):
            clock.now += seconds
            if is_scraped:
                onlookers.saw("prometheus")
            chain.look()
            return chain.channels()[0]

        eventually(lambda: mail_after(0).up)
        assert "Prometheus" in mail_after(15, is_scraped=False).problems[0]
        assert not chain.is_relaying()
        assert mail_after(1).up
        assert "the watcher" in chain.channels()[1].problems[0]
        assert chain.is_relaying()
        inbox.stop()
        assert mail_after(120)[1:3] == (False, True)
        assert not chain.is_relaying()
        inbox.start()
        assert mail_after(10).up
        manager.kill()
        assert "Alertmanager" in mail_after(15).problems[0]
        settings = Settings(alerts=inbox.settings | alerts | {"via": "gateway"})
        assert chain.channels() == []
        assert "Alertmanager has stopped" in onlookers.troubles()["alertmanager"]
    assert not inbox.seen
