"""What people get on a bad night, from the real daemon."""

import pytest

from tests.support.alert_chain import own_chain
from tests.support.mail import CONTROL_ROOM
from tests.support.waiting import eventually

pytestmark = pytest.mark.timeout(180)

SCHOOL = 'Schule "Süd" <b>{{x}}, Ahausen (s001)'
SITES = (
    "issi,id,name,kind,municipality,address,email,heartbeat_hours\n"
    '1001,s001,"Schule ""Süd"" <b>{{x}}",electronic,Ahausen,Bachweg 1,bauhof@example.org,\n'
    "1002,s002,Mühle,electronic,Behausen,,muehle@example.org,\n"
    + "".join(f"{2000 + n},m{n},Mast {n},motor,Ort {n % 8},,,\n" for n in range(200))
)


def test_what_people_get(tmp_path):
    alerts, debounce = {"group_wait": 3, "group_interval": 20}, {"mains": {"raise_after": 0}}
    with own_chain(tmp_path, alerts, sites=SITES, debounce=debounce) as chain:
        gateway, inbox = chain.gateway, chain.inbox

        def lose_mains(numbers):
            for number in numbers:
                assert gateway.radio.send_status(2000 + number, 0xE008)
            eventually(lambda: gateway.api(f"sites/m{numbers[-1]}")["faults"])

        # A cabinet is opened twice for a moment, in the middle of a storm.
        lose_mains(range(60))
        for opening in (1, 2):
            gateway.hear(1001, 0xE007, 0xE00B)
            eventually(lambda n=opening: len(inbox.to(about="Sabotage")) == n)
        assert inbox.subjects(about="Sabotage") == [f"Sabotage: {SCHOOL}"] * 2
        mail = inbox.to(about="Sabotage")[0]
        for part in ("Address: Bachweg 1", "Since: 20", "police", f"{gateway.url}/site?id=s001"):
            assert part in mail.text
            assert part in mail.html
        assert "<b>{{x}}" not in mail.html
        lose_mains(range(60, 120))

        # The gateway restarts, dies, and loses its radio, while the faults stay open.
        eventually(lambda: not any(it["owed"] for it in gateway.health()["telling"].values()))
        gateway.stop()
        gateway.start()
        eventually(lambda: inbox.to(about="power cut") or inbox.to(about="Mains"))
        eventually(lambda: not any(it["owed"] for it in gateway.health()["telling"].values()))
        gateway.kill()
        gateway.start()
        lose_mains(range(120, 200))
        gateway.radio.unplug()
        eventually(lambda: inbox.to(about="No radio is listening"), timeout=40)
        gateway.radio.plug()
        eventually(lambda: inbox.to(about="Ended: No radio"))

        def storm_mails():
            return [mail for mail in inbox.to() if "Mast " in mail.text]

        eventually(lambda: storm_mails() and "(m199)" in storm_mails()[-1].text)
        assert gateway.cli("ack", "s001").status == 0
        eventually(lambda: len(inbox.to("bauhof@example.org")) == 3)
        eventually(lambda: inbox.to(about="Ended: Sabotage"))

        assert len(storm_mails()) <= 3
        assert all(f"Mast {n}, Ort {n % 8} (m{n})" in storm_mails()[-1].text for n in range(200))
        assert not any("Ended" in mail.text for mail in storm_mails())
        assert [mail.subject for mail in inbox.to() if mail not in storm_mails()] == [
            f"Sabotage: {SCHOOL}",
            f"Sabotage: {SCHOOL}",
            "No radio is listening: sirens",
            "Ended: No radio is listening: sirens",
            f"Ended: Sabotage: {SCHOOL}",
        ]
        assert inbox.subjects("bauhof@example.org") == inbox.subjects(about="Sabotage")
        recipients = {recipient for mail in inbox.mails for recipient in mail.recipients}
        assert recipients == {CONTROL_ROOM, "bauhof@example.org"}

        pages = [page["title"] for page in chain.pages.pages]
        for words, count in {"Sabotage": 2, "No radio": 1}.items():
            assert sum(words in page for page in pages) == count
        assert 1 <= len(pages) - 3 <= 3  # the storm's
