from gateway.fleet.instant import Instant
from gateway.fleet.telling.news import MAIL, Recipient
from gateway.watcher.outbox import Outbox
from gateway.watcher.relay import RelayVigil
from gateway.watcher.vigil import Look

ROOM = Recipient(MAIL, "a@x.org")
WELL, AWAY, DEAD = Look(), Look(is_relay_down=True), Look("no answer")


def test_only_a_lasting_change_is_told_and_a_dead_gateway_ends_nothing(tmp_path):
    spells = [(AWAY, 20), (WELL, 10), (AWAY, 40), (DEAD, 100), (WELL, 30), (AWAY, 40), (WELL, 70)]
    second = 0
    for look, seconds in spells:
        outbox = Outbox(tmp_path / "state")  # as after a restart
        outbox.address_to([ROOM])
        vigil = RelayVigil(outbox.relay_down)
        for _ in range(seconds):
            now, second = Instant(second, second), second + 1
            if news := vigil.see(look, now):
                outbox.tell_of_relay(news, now)
    began, ended = outbox.owed(ROOM)
    assert [(it.time, it.news[0].turn) for it in (began, ended)] == [(60, "new"), (300, "ended")]
    assert ended.replies_to == (began.id,)
