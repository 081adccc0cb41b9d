import termios
from contextlib import closing

import pytest

from gateway.doctor.probe import DaemonStartedError, Probe
from gateway.journal.lock import lock_data_folder
from gateway.radio.commands import is_harmless
from gateway.radio.ports import open_port
from gateway.radio.settings import RadioSettings
from gateway.simulator.radio import SimulatedRadio
from tests.doctor.running_it import doctor, said
from tests.support.daemon import Gateway


class RadioAt9600(SimulatedRadio):
    def _answer(self, data):
        if termios.tcgetattr(self._client())[4] == termios.B9600:
            super()._answer(data)


class RadioThatWantsRts(SimulatedRadio):
    def _answer(self, data):
        if termios.tcgetattr(self._client())[2] & termios.CRTSCTS:
            super()._answer(data)


@pytest.fixture
def radio():
    with SimulatedRadio() as radio:
        yield radio


@pytest.mark.parametrize(("make", "model"), [("motorola", "MOTOROLA"), ("sepura", "not told")])
def test_day_one(tmp_path, make, model):
    with SimulatedRadio(make) as radio:
        result = doctor(tmp_path, {"url": radio.url})
    assert result.status == 0, result.out
    for fact in (model, "routed", "registered (home)", "-73 dBm"):
        assert fact in said(result, "ok", "radio main")
    for subject in ("broker", "database", "Prometheus", "Alertmanager", "SMTP", "pager"):
        assert said(result, "off", subject)
    assert all(map(is_harmless, radio.commands))
    assert not (tmp_path / "data").exists()


def test_another_baud_rate_is_found(tmp_path):
    with RadioAt9600() as radio:
        result = doctor(tmp_path, {"url": radio.url, "reply_timeout": 0.5})
    assert "set baud_rate = 9600" in said(result, "FAIL", "radio main")


def test_another_flow_control_is_found(tmp_path):
    with RadioThatWantsRts() as radio:
        result = doctor(tmp_path, {"url": radio.url, "reply_timeout": 0.5})
    assert 'set flow_control = "rtscts"' in said(result, "FAIL", "radio main")


def test_a_stack_is_looked_at_and_left_as_it_is(tmp_path):
    with SimulatedRadio("standard") as radio:
        radio.send_status(1001, 0xE007)
        assert "message stack" in said(doctor(tmp_path, {"url": radio.url}), "ok", "radio main")
        assert not any(it.startswith(("AT+CMGR", "AT+CMGD")) for it in radio.commands)
        radio.stack.refused.add("CMGL")
        assert "cannot be read" in said(doctor(tmp_path, {"url": radio.url}), "FAIL", "radio main")


def test_no_routing_command_and_a_risky_init_command(tmp_path):
    with SimulatedRadio(profiles=()) as radio:
        result = doctor(tmp_path, {"url": radio.url, "init_commands": ["AT+CTSP=1,0"]})
    assert "passive = true" in said(result, "FAIL", "radio main")
    assert "takes calls away" in said(result, "warn", "radio main")


def test_a_mute_radio(tmp_path, radio):
    radio.reboot(600)
    result = doctor(tmp_path, {"url": radio.url, "reply_timeout": 0.05})
    assert "at 38400, 9600, 115200" in said(result, "FAIL", "radio main")


def test_no_network(tmp_path, radio):
    radio.registration, radio.signal = 2, -111
    result = doctor(tmp_path, {"url": radio.url})
    assert "not registered" in said(result, "FAIL", "radio main")


def test_a_passive_radio_is_sent_nothing(tmp_path, radio):
    result = doctor(tmp_path, {"url": radio.url, "passive": True})
    assert "not asked" in said(result, "warn", "radio main")
    assert radio.commands == []


def test_a_port_that_another_holds_is_left_alone(tmp_path, radio):
    with closing(open_port(RadioSettings(url=radio.url))):
        result = doctor(tmp_path, {"url": radio.url})
    assert "another process holds" in said(result, "FAIL", "radio main")
    assert radio.commands == []


def test_a_locked_folder_keeps_the_doctor_off_the_port(tmp_path, radio):
    with lock_data_folder(tmp_path / "data"):
        result = doctor(tmp_path, {"url": radio.url})
    assert "holds the data folder" in said(result, "FAIL", "daemon")
    assert radio.commands == []


def test_a_daemon_can_take_the_port_in_the_middle_of_a_probe(radio):
    settings = RadioSettings(url=radio.url)

    def daemon_starts():
        if radio.commands:
            open_port(settings).close()  # raises if the probe holds a lock
        return bool(radio.commands)

    with pytest.raises(DaemonStartedError):
        Probe(settings, daemon_starts).find()


def test_a_running_daemon_speaks_for_its_radio(tmp_path, radio):
    with Gateway(tmp_path, radio) as gateway:
        files = sorted(it.name for it in gateway.data_dir.iterdir())
        result = gateway.cli("doctor")
        assert result.status == 0, result.out
        assert "answers the daemon" in said(result, "ok", "radio main")
        assert "intact" in said(result, "ok", "journal")
        assert sorted(it.name for it in gateway.data_dir.iterdir()) == files
        assert radio.commands.count("ATE0") == 1

        radio.registration = 2
        gateway.wait_until_listening(False)
        result = gateway.cli("doctor")
        assert "not registered" in said(result, "FAIL", "radio main")
        assert "no radio is listening" in said(result, "FAIL", "daemon")
