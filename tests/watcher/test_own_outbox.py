from gateway.alerts.composing import compose
from gateway.fleet.instant import Instant
from gateway.fleet.telling.news import MAIL, PAGER, News, Place, Recipient, Turn
from gateway.watcher.outbox import Outbox
from tests.support.control_room import ENGLISH

NOW = Instant(1, 1_700_000_000)
DOWN = News(Turn.NEW, "SirenGatewayDown", Place(), 1, NOW.wall, NOW.wall)
ROOM, HEIR, HOOK = Recipient(MAIL, "a@x.org"), Recipient(MAIL, "b@x.org"), Recipient(PAGER, "hook")


def test_what_is_owed_outlasts_missing_secrets_and_goes_to_a_corrected_address(tmp_path):
    outbox = Outbox(tmp_path / "state")
    outbox.address_to([ROOM, HOOK])
    outbox.tell(DOWN, None, NOW)
    Outbox(tmp_path / "state").address_to([HOOK])
    outbox = Outbox(tmp_path / "state")
    outbox.address_to([HEIR, HOOK])
    assert [[it.news for it in outbox.owed(to)] for to in (ROOM, HEIR)] == [[], [(DOWN,)]]


def test_an_unconfirmed_page_becomes_a_mail_that_knows_of_the_return(tmp_path):
    outbox = Outbox(tmp_path / "state")
    outbox.address_to([ROOM, HOOK])
    outbox.tell(DOWN, None, NOW)
    outbox.unconfirmed(outbox.owed(HOOK)[0].number, "HTTP 504", NOW)
    assert not outbox.owed(HOOK)
    assert [it.news[0].alert for it in outbox.owed(ROOM)] == [DOWN.alert, "SirenPageUnconfirmed"]
    assert "Ended" not in compose(outbox.owed(ROOM)[1], ENGLISH).text
    outbox.tell(DOWN._replace(turn=Turn.ENDED), None, NOW)
    assert "| Ended." in compose(Outbox(tmp_path / "state").owed(ROOM)[1], ENGLISH).text
