"""An activation and a deadline, from the operator's command to the inbox."""

from tests.support.alert_chain import own_chain
from tests.support.daemon import SITES
from tests.support.mosquitto import Mosquitto
from tests.support.waiting import eventually


def test_one_mail_names_every_siren_that_did_not_sound_and_a_late_repair_escalates(tmp_path):
    with (
        Mosquitto(tmp_path) as broker,
        own_chain(
            tmp_path,
            sites=SITES + "1004,b1,Garage,building_radio,Behausen\n",
            mqtt={"url": broker.url},
            alerts={"escalation": ["chief@example.org"], "group_wait": 1},
            deadlines={"building_radio": {"repair_hours": 0.0003}},
        ) as chain,
    ):
        gateway, inbox, subscriber = chain.gateway, chain.inbox, broker.subscribe()
        opened = gateway.cli("activation", "expect", "warning", "--window", "5")
        assert "0 of 3 triggered" in opened.out
        gateway.hear(1001, 0xE000)
        gateway.hear(1002, 0xE003)
        gateway.hear(1004, 0xE005)

        (mail,) = eventually(lambda: inbox.to(about="did not sound"))
        assert mail.subject.startswith("Sirens that did not sound: 2 (Warning, 20")
        for part in ("Rejected", "Mühle, Ahausen (s002)", "No reply", "Rathaus, Behausen (a/b)"):
            assert part in mail.text
        gateway.hear(1003, 0xE000)
        eventually(lambda: gateway.metric("siren_activation_failed_sites") == 1)
        tallies = eventually(lambda: subscriber.payloads("sirens/activation/+")[3:])
        assert (tallies[-1]["event"], tallies[-1]["tally"]["triggered"]) == (
            "activation_corrected",
            2,
        )
        shown = gateway.cli("activation", "show").out.splitlines()
        assert shown[-3].split() == ["Rejected", "s002", "Mühle"]
        assert "Rathaus" in gateway.cli("activation", "report").out

        eventually(lambda: inbox.to("chief@example.org"))
        assert inbox.subjects("chief@example.org") == ["Repair overdue: Garage, Behausen (b1)"]
        assert "Repair deadline" in gateway.cli("status").out
        assert gateway.cli("visit", "b1", "service", "--date", "01.02.2026").status == 0
        assert gateway.api("sites/b1")["last_service"] == "2026-02-01"
        assert len(inbox.to(about="did not sound")) == 1
