"""Why something is wrong reaches people in their language, and machines in English."""

from tests.support.daemon import Gateway
from tests.support.waiting import eventually


def test_a_radio_that_is_unplugged(tmp_path, radio):
    with Gateway(tmp_path, radio, language="de") as gateway:
        gateway.hear(1001, 0xE004)
        assert "1 von 3 Sirenen kann auslösen." in gateway.cli("status").out
        radio.unplug()
        english = f"cannot open {radio.url}: No such file or directory"
        eventually(lambda: gateway.health()["radios"][0]["reason"] == english)
        health = gateway.health()
        assert health["radios"][0]["coded_reason"]["code"] == "radio.cannot_open"
        assert [it["text"] for it in health["coded_problems"]] == health["problems"]

        status = gateway.cli("status").out
        assert "! kein Funkgerät empfängt" in status
        assert f"{radio.url} lässt sich nicht öffnen: Datei oder Ordner nicht gefunden" in status

        event = eventually(
            lambda: [it for it in gateway.api("events") if it["event"] == "not_listening"]
        )[0]
        assert f"lost {radio.url}" in event["reason"]
        assert event["coded_reason"]["values"]["reason"]["code"] == "radio.lost"
