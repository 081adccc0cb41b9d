"""The units and the Compose file that `setup` writes, and the sample settings."""

import re
import subprocess
from pathlib import Path

import pytest
import yaml

from gateway.settings.load import load_settings
from gateway.shipped import shipped
from tests.support.command import siren_gateway
from tests.support.servers import require

UNITS = ["siren-gateway.service", "siren-pager.service"]


def analyze(*arguments):
    command = [require("systemd-analyze"), *arguments]
    return subprocess.run(command, capture_output=True, text=True, timeout=60)


def verify(unit):
    return analyze("verify", "--recursive-errors=no", "--man=no", unit)


def exposure(unit):
    report = analyze("security", "--offline=true", unit).stdout
    return float(re.search(r"Overall exposure level for \S+ ([\d.]+)", report)[1])


@pytest.mark.parametrize("name", UNITS)
def test_systemd_accepts_the_unit_and_finds_it_confined(set_up, name):
    unit = set_up() / "systemd" / name
    result = verify(unit)
    assert result.returncode == 0, result.stderr
    assert exposure(unit) <= 2.0
    assert exposure(shipped(f"deploy/systemd/{name}")) <= 2.0


def test_the_checks_notice_a_bad_unit(set_up):
    unit = set_up() / "systemd/siren-gateway.service"
    unit.write_text(unit.read_text().replace("CapabilityBoundingSet", "CapabilityBoundingSat"))
    assert verify(unit).returncode != 0
    assert exposure(unit) > 2.0


@pytest.mark.parametrize(
    ("data_dir", "line"),
    [
        ("/var/lib/sirens/north", "StateDirectory=sirens/north"),
        ("/srv/100% sirens", 'ReadWritePaths="/srv/100%% sirens"'),
    ],
)
def test_the_unit_names_the_settings_and_may_write_the_data_folder(set_up, data_dir, line):
    out = set_up(data_dir=data_dir)
    unit = out / "systemd/siren-gateway.service"
    lines = unit.read_text().splitlines()
    assert line in lines
    assert f"LoadCredential=secrets:{out.parent}/secrets" in lines
    assert any(it.endswith(f" run --config {out.parent}/gateway.toml") for it in lines)
    assert verify(unit).returncode == 0


def test_several_gateways_get_units_and_pager_folders_of_their_own(tmp_path):
    arguments = []
    for name in ("north", "south"):
        (tmp_path / f"{name}.toml").write_text(f'name = "{name}"\ndata_dir = "{name}"\n[web]')
        arguments += ["--config", tmp_path / f"{name}.toml"]
    assert siren_gateway("setup", *arguments, "--out", tmp_path).status == 0
    for name in ("north", "south"):
        assert f"{name}.toml" in (tmp_path / f"systemd/siren-gateway-{name}.service").read_text()
        pager = (tmp_path / f"systemd/siren-pager-{name}.service").read_text()
        assert f"StateDirectory=siren-pager-{name}\n" in pager


def test_each_serial_port_is_hidden_from_modem_manager(set_up):
    urls = ["/dev/serial/by-id/usb-FTDI-if00", "/dev/ttyS1", "socket://127.0.0.1:4001"]
    out = set_up(radio=[{"name": f"r{number}", "url": url} for number, url in enumerate(urls)])
    rules = (out / "udev/70-siren-gateway.rules").read_text()
    assert re.findall(r'(KERNEL|SYMLINK)=="(.+?)".*ID_MM_DEVICE_IGNORE', rules) == [
        ("SYMLINK", "serial/by-id/usb-FTDI-if00"),
        ("KERNEL", "ttyS1"),
    ]


def services(out):
    return yaml.safe_load((out / "compose/compose.yml").read_text())["services"]


def test_compose_pins_five_servers_that_see_their_files_at_the_hosts_paths(set_up):
    out = set_up()
    found = services(out)
    assert set(found) == {
        "mosquitto",
        "influxdb",
        "prometheus",
        "alertmanager",
        "grafana",
        "wall-account",
    }
    for service in found.values():
        assert re.search(r":v?\d+\.\d+\.\d+$", service["image"])
        assert service["network_mode"] == "host"
        mounts = [it for it in service["volumes"] if isinstance(it, dict)]
        assert all(it["source"] == it["target"] for it in mounts)
        for path in map(Path, re.findall(rf"{re.escape(str(out))}[^']*", str(service))):
            assert path.exists()
            assert any(path.is_relative_to(it["target"]) for it in mounts)
    assert ":?" in found["grafana"]["environment"]["GF_SECURITY_ADMIN_PASSWORD"]


@pytest.mark.parametrize(
    ("keys", "variable"),
    [
        ({"database": "d", "username": "u", "password": "pa$s"}, "INFLUXDB_USER_PASSWORD"),
        ({"org": "o", "bucket": "b", "token": "pa$s"}, "DOCKER_INFLUXDB_INIT_ADMIN_TOKEN"),
    ],
)
def test_compose_gives_influxdb_the_gateways_secret(set_up, keys, variable):
    out = set_up(influx={"url": "http://127.0.0.1:8086", **keys})
    assert services(out)["influxdb"]["environment"][variable] == "pa$$s"
    assert (out / "compose/compose.yml").stat().st_mode & 0o007 == 0


def test_compose_leaves_out_servers_that_stand_elsewhere(set_up):
    influx = {"url": "https://influx.example.org", "database": "sirens"}
    out = set_up(mqtt={"url": "mqtts://broker.example.org"}, influx=influx)
    assert set(services(out)) == {"prometheus", "alertmanager", "grafana", "wall-account"}


def test_the_sample_settings_load_as_they_are():
    settings = load_settings(shipped("deploy/gateway.toml"))
    assert settings.data_dir == Path("/var/lib/siren-gateway")
    assert (len(settings.radio), settings.mqtt, settings.pager) == (1, None, None)


def test_the_sample_settings_load_with_all_switched_on_and_the_secrets_they_name(tmp_path):
    sample = shipped("deploy/gateway.toml").read_text()
    (tmp_path / "gateway.toml").write_text(re.sub(r"(?m)^#(?=\S)", "", sample))
    of_alternatives = {"secrets/influx.token", "secrets/radio.0.password"}
    for name in set(re.findall(r"[\w-]*secrets/[\w.]*\w", sample)) - of_alternatives:
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text("a-long-enough-secret\n")
    settings = load_settings(tmp_path / "gateway.toml")
    secrets = (settings.mqtt.password, settings.alerts.smtp_password, settings.pager.token)
    assert {it.get_secret_value() for it in secrets} == {"a-long-enough-secret"}
