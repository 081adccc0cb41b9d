"""A radio's bytes through framing, dialogue and health, wired as the link wires them.

TURN in the input ends the radio's turn: as many eighths of a second pass as the next byte says,
and the gateway may write a command. If that byte is REPLUG, the port is lost and opened again.
If it is odd, the journal cannot be written in that turn.
An input that starts with PASSIVE is heard with no dialogue.
"""

from gateway.fleet.site import MAX_ISSI
from gateway.radio.commands import is_harmless
from gateway.radio.dialogue import Dialogue
from gateway.radio.framing import MAX_LINE, STATUS_SERVICE, Framer, ShortData
from gateway.radio.health import Health
from gateway.radio.settings import RadioSettings
from gateway.radio.stack import Stack
from tests.fuzz.inputs import REPEAT, literals, pieces, stretch, wire_cases

TURN, REPLUG, PASSIVE = b"\x1e", b"\xfe", b"\x1d"
SETTINGS = RadioSettings(url="/dev/null", sds_protocols=(195, 140))
SABOTAGE = b"\r\n+CTSDSR: 13,77,0,9001,0,16\r\nE007\r\n"
MOST_QUEUED = 16  # a few more than there are different commands

_OK = b"OK\r\n" + TURN + b"\0"
_REPORTS = [b"+CREG: 1\r\n", b"+CREG: 0\r\n", b"+CSQ: 20,99\r\n", b"+CTOM: 1\r\n", b"+GMI: x\r\n"]
_REPLIES = [b"ERROR\r\n", b"+CME ERROR: 38\r\n", b"+CME ERROR: 30\r\n", b"AT+CTSP=2,2,20\r"]
_STACK = [
    b"+GCAP: TETRA,,0,1\r\n",
    b"+CMTI: 13,1,0\r\n",
    b"+CMTI: 12,,1\r\n",
    b"+CMGL: 13,1,0\r\n",
    b"+CMGR: 13,1,0,0,77,0,9001,0,,,16\r\nE007\x1a",
    b"+CMGR: 13,1,1,1,77,0,9001,0,,,16\r\nE007\r\n",
    b"+CTSP: 2,2,20\r\n",
]
WORDS = [
    *_STACK,
    *(_OK, TURN + b"\x02", TURN + b"\x30", TURN + REPLUG, REPEAT + b"1", *_REPORTS, *_REPLIES),
    *(it for it in literals("test_framing.py", "test_dialogue.py") if len(it) <= 40),
]


def seeds():
    up = TURN + b"\x02" + _OK * 16
    later = [up + TURN + b"\x30" + (it + TURN + b"\x02") * 6 for it in _REPORTS + _REPLIES]
    return [
        *wire_cases(),
        *later,
        *(up + _STACK[1] + TURN + b"\x02" + (it + _OK + TURN + b"\x02") * 6 for it in _STACK),
        TURN + b"\x02" + (b"".join(_STACK) + _OK) * 30,
        up + SABOTAGE[:-6] + TURN + REPLUG + SABOTAGE[-6:],
        PASSIVE + TURN + b"\x30" + b"".join(_REPORTS) + SABOTAGE + TURN + REPLUG,
        (REPEAT + b"A") * 3 + SABOTAGE.lstrip(),
        SABOTAGE.strip() + SABOTAGE.lstrip(),
    ]


def check(data):
    passive = data.startswith(PASSIVE)
    whole, split = Radio(passive), Radio(passive)
    for number, turn in enumerate(data.split(TURN)[:60]):
        if number and turn:
            for radio in (whole, split):
                if turn.startswith(REPLUG):
                    radio.replug()
                else:
                    radio.wait(turn[0] / 8)
            turn = turn[1:]
        if turn := stretch(turn):  # the link passes on no empty read
            whole.read(turn)
            split.read(*pieces(turn))
    assert whole.story == split.story, "the result depends on how the bytes are split"
    assert whole.framer.rejected == split.framer.rejected
    for radio in (whole, split):
        assert radio.read(SABOTAGE)[-1:] == [ShortData(13, 77, 9001, 16, b"\xe0\x07")]
    for _ in range(10):
        whole.wait(SETTINGS.renew_every)
    assert passive or not whole.health.state.up, "a silent radio still counts as up"


class Radio:
    def __init__(self, passive):
        self.now = 0.0
        self.story = []
        self.framer = Framer(rereads=not passive)
        self.stack = Stack(SETTINGS.sds_protocols)
        self.unstored, self.stored = set(), set()  # the commands that would delete them
        self.health = Health("main", passive, self._changed)
        self._connect()

    def replug(self):
        self.dialogue = None
        self._take(self.framer.finish(self.now))
        self.health.disconnected("unplugged", self.now)
        assert not self.health.state.up
        self._connect()
        assert not self.read(b"E004\r\n"), "a header has outlived its connection"

    def wait(self, seconds):
        self.now += seconds
        if not self.dialogue:
            self.health.trust(self.now)
            return
        if self.stack.awaits_journal(self.now):
            works = seconds * 8 % 2 == 0
            self.stack.settle(works, self.now)
            if works:
                self.stored, self.unstored = self.stored | self.unstored, set()
        if command := self.dialogue.next_command(self.now):
            assert is_harmless(command), command
            assert "CMGD" not in command or command in self.stored - self.unstored, "it is lost"
            self.story.append(command)
        assert self.dialogue.wake_at > self.now, "the link would spin"
        assert len(self.dialogue._queue) <= MOST_QUEUED

    def read(self, *pieces):
        items = [item for data in pieces for item in self.framer.feed(data, self.now)]
        if self.dialogue:
            self.dialogue.take_input(self.now, self.framer.mid_result)
        assert len(self.framer._partial) <= MAX_LINE
        self._take(items)
        return items

    def _connect(self):
        self.health.connected(self.now)
        passive = self.health.state.passive
        self.dialogue = None if passive else Dialogue(SETTINGS, self.health, self.now, self.stack)

    def _take(self, items):
        for item in items:
            self.story.append(item)
            if isinstance(item, str):
                (self.dialogue or self.health).take_line(item, self.now)
                continue
            assert all(0 <= (it or 0) <= MAX_ISSI for it in (item.sender, item.destination))
            assert len(item.data) == (item.bits + 7) // 8
            if self.stack.take_message(item, self.now) and item.place:
                self.unstored.add(f"AT+CMGD={item.service},{item.place.number}")
            if self.dialogue:
                self.dialogue.take_message(item, self.now)
            if item.place:
                self.health.take_fetched()
            elif item.service == STATUS_SERVICE:
                self.health.take_status(self.now)

    def _changed(self, state, deaf_for):
        assert 0 <= deaf_for <= self.now
        assert state.up != bool(state.reason)
        if state.up:
            assert state.link and state.registered is not False
            assert state.passive or (state.answering and state.routed)
        assert f"{state.reason}{state.model}".isprintable()
        self.story.append((state, deaf_for))
