"""The real daemon on a radio with a message stack, and on a line that damages messages."""

import resource

from gateway.simulator.radio import SimulatedRadio
from tests.end_to_end.test_resilience import NO_ROOM, UNLIMITED
from tests.support.daemon import Gateway
from tests.support.mail import Inbox
from tests.support.waiting import eventually


def test_a_stacked_sabotage_is_shown_at_once_and_deleted_only_when_it_is_on_disk(tmp_path):
    with SimulatedRadio("standard") as radio:
        radio.send_status(1002, 0xE007)  # while the gateway is away
        with Gateway(tmp_path, radio) as gateway:
            eventually(lambda: not radio.stack)
            assert gateway.api("sites/s002")["state"] == "sabotage"

            resource.prlimit(gateway.process.pid, resource.RLIMIT_FSIZE, NO_ROOM)
            gateway.hear(1001, 0xE007)
            eventually(lambda: gateway.metric("siren_gateway_journal_errors_total") >= 3)
            assert (gateway.api("sites/s001")["state"], len(radio.stack)) == ("sabotage", 1)

            resource.prlimit(gateway.process.pid, resource.RLIMIT_FSIZE, UNLIMITED)
            eventually(lambda: not radio.stack)
            gateway.kill()
            gateway.start()
            raised = [it["site"] for it in gateway.api("events") if it["event"] == "raised"]
            assert raised == ["s001", "s002"]


def test_rejected_input_is_a_problem_a_metric_and_a_mail(tmp_path, radio):
    with (
        Inbox(tmp_path) as inbox,
        Gateway(tmp_path, radio, alerts=inbox.settings | {"group_wait": 1}) as gateway,
    ):
        assert gateway.metric("siren_gateway_radio_rejecting", radio="main") == 0
        radio.send_raw(b"\r\n+CTSDSR: 13,1001,0,9001,0,16\r\nE0\r\n")
        (mail,) = eventually(lambda: inbox.to(about="messages cannot be read"))
        assert "bad_payload" in mail.text
        assert "input is being rejected" in " ".join(gateway.health()["problems"])
        assert gateway.metric("siren_gateway_radio_rejecting", radio="main") == 1
