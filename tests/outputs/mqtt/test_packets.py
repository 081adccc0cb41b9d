import socket

from hypothesis import given
from hypothesis import strategies as st

from gateway.outputs.mqtt import packets
from gateway.outputs.mqtt.wire import Wire
from gateway.section import Address
from tests.support.waiting import eventually

PINGRESP = b"\xd0\x00"
# A short PUBACK, a denial with a long reason string, and a packet of paho's between them.
ANSWERS = b"\x40\x02\x00\x07" + PINGRESP + b"\x40\x84\x01\x01\x00\x87" + bytes(129)


def test_a_publish_is_laid_out_as_the_standard_says():
    assert packets.publish("a/ü", b"ON", 258, True, "5") == b"\x33\x0b\0\x04a/\xc3\xbc\x01\x02\0ON"
    assert packets.publish("a", b"", 1, False, "3.1.1") == b"\x32\x05\0\x01a\0\x01"


@given(st.sampled_from([127, 16_383, 2_097_151]), st.integers(-8, 2))
def test_its_length_is_found_again_around_each_step_in_digits(step, offset):
    packet = packets.publish("a", bytes(step + offset), 1, False, "5")
    assert packets.find_packet(b"xx" + packet + b"y", 2)[1] == 2 + len(packet)
    assert packets.find_packet(packet[:-1], 0) is None


def test_answers_are_sorted_however_they_are_split():
    with socket.create_server(("127.0.0.1", 0)) as server:
        wire = Wire(Address(*server.getsockname()), None, 5)
        with server.accept()[0] as broker:
            broker.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            acknowledged = []
            for byte in ANSWERS:
                broker.send(bytes([byte]))
                acknowledged += wire.fill()
            eventually(lambda: acknowledged.extend(wire.fill()) or len(acknowledged) == 2)
        wire.hang_up()
    assert (acknowledged, wire.unread) == ([(7, 0), (256, 0x87)], PINGRESP)
