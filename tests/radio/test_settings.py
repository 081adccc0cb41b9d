from pathlib import Path

import pytest
from pydantic import ValidationError

from gateway.radio.commands import encode
from gateway.radio.settings import RadioSettings


@pytest.mark.parametrize(
    "command",
    [
        *("ATZ", "atz", "AT&F", "ATD1001", "ATA", "AT+CMGS=1001,16", "AT+CTXD=1,1", "A/", ""),
        *("ATE0Z", "ATE0;+CMGS=1,16", "ATE0\rATZ", "ATE0\n", "ATE0\x1a", "AT+CTGS=1,5"),
        *("AT+CPIN=4711", "AT+CMGW=1001,16", "AT+CMSS=13,1"),
    ],
)
def test_commands_that_may_transmit_or_reset_are_refused_twice(command):
    with pytest.raises(ValidationError, match="command 2 is refused") as refusal:
        RadioSettings(url="/dev/x", init_commands=["ATE0", command])
    assert "4711" not in str(refusal.value)
    with pytest.raises(ValueError, match="refusing"):
        encode(command)


@pytest.mark.parametrize("command", ["AT+CMGD=13,1", "AT+CMGR=13,1"])
def test_only_the_gateway_may_touch_the_stack(command):
    with pytest.raises(ValidationError, match="command 1 is refused"):
        RadioSettings(url="/dev/x", init_commands=[command])


@pytest.mark.parametrize(
    ("routing", "effect"),
    [
        *(("1,0", "calls"), ("3,0,0", "calls"), ("1,1,11", "registration"), ("0,2,20", "stops")),
        *(("3,2,020", "stops"), ("0,2", "stops"), ("1,2,20", "Motorola")),
        *(("2,0", None), ("0,1", None), ("2,2,20", None), ("1,3,130", None), ("0,2,21", None)),
    ],
)
def test_init_commands_with_side_effects_are_warned_of(routing, effect):
    warnings = RadioSettings(url="/dev/x", init_commands=[f"at+ctsp={routing}"]).init_warnings
    assert [effect in it for it in warnings] == ([True] if effect else [])


def test_harmless_commands_pass():
    commands = (
        "ate0",
        "AT+IFC=0,0",
        "AT+CMEE=1",
        "AT+CREG=2",
        "AT+CTSP=1,3,130",
        'AT+CSCS="8859-1"',
    )
    assert RadioSettings(url="/dev/x", init_commands=commands).init_commands == commands


@pytest.mark.parametrize(
    "url",
    [
        *("", "loop://", "spy:///dev/x", "http://h:1", "socket://h", "socket://h:99999", "h:4001"),
        *("socket://user:secret@h:1", "rfc2217://h:1?logging=debug"),
    ],
)
def test_other_urls_are_refused(url):
    with pytest.raises(ValidationError, match="HOST:PORT") as refusal:
        RadioSettings(url=url)
    assert "secret" not in str(refusal.value)


@pytest.mark.parametrize(
    ("url", "understood"),
    [("tty", "/etc/s/tty"), ("/dev/tty1", "/dev/tty1"), ("SOCKET://[::1]:1", "socket://[::1]:1")],
)
def test_only_a_relative_device_is_beside_the_settings_file(url, understood):
    settings = RadioSettings.model_validate({"url": url}, context={"folder": Path("/etc/s")})
    assert settings.url == understood


@pytest.mark.parametrize(
    "wrong",
    [{"name": "a/b"}, {"renew_every": 11}, {"passive": True, "flow_control": "xonxoff"}],
)
def test_wrong_values_are_refused(wrong):
    with pytest.raises(ValidationError, match=next(iter(wrong))):
        RadioSettings(url="/dev/x", **wrong)
