import threading

import pytest
import serial

from gateway.errors import GatewayError, InputError
from gateway.section import Address, parse_address
from gateway.simulator.radio import SimulatedRadio
from tests.support.waiting import eventually

SABOTAGE = b"\r\n+CTSDSR: 13,1001,0,9001,0,16\r\nE007\r\n"


@pytest.fixture(params=["pty", "tcp"])
def radio(request):
    with SimulatedRadio(tcp=Address("127.0.0.1", 0) if request.param == "tcp" else None) as radio:
        yield radio


def connect(radio):
    port = serial.serial_for_url(radio.url, timeout=20)
    port.write(b"AT+CTSP=2,2,20\r")
    assert port.read_until(b"OK\r\n").endswith(b"OK\r\n")
    assert radio.wait_until_routed()
    return port


def test_serves_one_client_after_another(radio):
    for _ in range(2):
        with connect(radio) as port:
            assert radio.send_status(1001, 0xE007)
            assert port.read(len(SABOTAGE)) == SABOTAGE
        eventually(lambda: not radio.wait_until_routed(0))
        assert radio.routed
        assert not radio.send_status(1001, 0xE007)
    assert radio.commands == ["AT+CTSP=2,2,20"] * 2


def test_comes_back_under_the_same_name_after_an_unplug(radio):
    url = radio.url
    with connect(radio) as port:
        radio.unplug()
        with pytest.raises(serial.SerialException):
            port.read(1)
    with pytest.raises(serial.SerialException):
        serial.serial_for_url(url)
    radio.plug()
    assert radio.url == url
    with connect(radio):
        assert radio.send_status(1001, 0xE007)


def test_is_deaf_while_it_reboots(radio):
    with connect(radio) as port:
        radio.reboot(seconds=600)
        port.timeout = 0.1
        port.write(b"AT+CTSP=2,2,20\r")
        assert port.read(1) == b""
        assert not radio.send_status(1001, 0xE007)


def test_loses_nothing_of_a_burst(radio):
    burst = b"".join(b"%07d\n" % number for number in range(100_000))
    with connect(radio) as port:
        sender = threading.Thread(target=radio.send_raw, args=[burst])
        sender.start()
        assert port.read(len(burst)) == burst
        sender.join()


def test_a_waiting_sender_is_told_when_the_client_goes():
    with SimulatedRadio() as radio:
        port = connect(radio)
        threading.Timer(0.1, port.close).start()
        assert not radio.send_raw(bytes(1_000_000))


def test_does_not_replace_a_file_with_its_link(tmp_path):
    (tmp_path / "radio").write_text("mine")
    with pytest.raises(InputError, match="File exists"), SimulatedRadio(link=tmp_path / "radio"):
        pass
    assert (tmp_path / "radio").read_text() == "mine"


def test_names_a_port_that_is_taken():
    with SimulatedRadio(tcp=Address("127.0.0.1", 0)) as first:
        taken = parse_address(first.url.removeprefix("socket://"))
        with pytest.raises(GatewayError, match=str(taken)), SimulatedRadio(tcp=taken):
            pass
