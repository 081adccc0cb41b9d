"""The generated Mosquitto files, on a real Mosquitto with the real daemon."""

import getpass
import subprocess

import pytest

from gateway.simulator.radio import SimulatedRadio
from tests.support.daemon import Gateway
from tests.support.servers import Server, free_port, require
from tests.support.waiting import eventually

READER = ["-u", "reader", "-P", "reader's password"]


@pytest.mark.parametrize("login", [{"username": "gateway", "password": "pa$s: wörd"}, {}])
def test_the_gateway_may_publish_and_a_reader_only_read(tmp_path, login):
    port, out = free_port(), tmp_path / "out"
    mqtt = {"url": f"mqtt://127.0.0.1:{port}", "home_assistant": True, **login}

    def client(program, *arguments):
        command = [require(program), "-h", "127.0.0.1", "-p", str(port), "-V", "5", "-q", "1"]
        result = subprocess.run([*command, *arguments], capture_output=True, text=True, timeout=40)
        return (result.stdout + result.stderr).strip()

    def read(topic):
        return client("mosquitto_sub", *READER, "-t", topic, "-C", "1", "-W", "20")

    with SimulatedRadio(link=tmp_path / "radio") as radio:
        gateway = Gateway(tmp_path, radio, mqtt=mqtt)
        assert gateway.cli("setup", "--out", out).status == 0
        passwords = out / "mosquitto/passwords"
        subprocess.run([require("mosquitto_passwd"), "-b", passwords, *READER[1::2]], check=True)
        assert gateway.cli("setup", "--out", out).status == 0, "and the reader stays"
        config = tmp_path / "main.conf"
        config.write_text(f"user {getpass.getuser()}\ninclude_dir {out}/mosquitto\n")

        with Server([require("mosquitto"), "-c", config], port, tmp_path / "broker.log"), gateway:
            gateway.hear(1001, 0xE007)
            topic = "sirens/site/s001/fault/sabotage"
            eventually(lambda: read(topic) == "ON")
            eventually(lambda: gateway.metric("siren_gateway_output_backlog", output="mqtt") == 0)
            assert '"dev"' in read("homeassistant/device/#")

            all_clear = ["-t", topic, "-m", "OFF", "-r"]
            assert "Not authorized" in client("mosquitto_pub", *READER, *all_clear)
            if login:
                assert "Not authorized" in client("mosquitto_pub", *all_clear)
            assert read(topic) == "ON"
