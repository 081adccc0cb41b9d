"""From a fresh clone to the first mail, and on to an open board, Prometheus and TLS."""

import json
import os
import pty
import select
import shutil
import ssl
import subprocess
import time
from http.client import HTTPSConnection
from pathlib import Path

import pytest
import trustme

from gateway.simulator.radio import SimulatedRadio
from tests.install.bundles import BUILD_TOOLS, CURRENT, REPOSITORY
from tests.install.district import CONFIG, ETC, SERVICES, SITES, run
from tests.support.daemon import fetch
from tests.support.mail import CONTROL_ROOM, LOGIN
from tests.support.waiting import eventually

CLONE, BACKUPS = Path("/srv/clone"), Path("/var/backups/siren-gateway")
PASSWORD = "correct horse"


@pytest.fixture(scope="module")
def radio():
    with SimulatedRadio(link=Path("/srv/radio")) as radio:
        shutil.chown(radio.url, group="dialout")
        Path(radio.url).chmod(0o660)
        yield radio


def converse(*dialogue):
    """At a terminal, and with no locale, as under sudo."""
    ours, theirs = pty.openpty()
    command = ["setsid", "--ctty", "--wait", "env", "-i", "PATH=/usr/local/bin:/usr/bin:/bin"]
    command += ["siren-gateway", "init"]
    init = subprocess.Popen(command, stdin=theirs, stdout=theirs, stderr=theirs)
    screen = b""
    for question, answer in dialogue:
        seen, deadline = len(screen), time.monotonic() + 60
        while question.encode() not in screen[seen:]:
            if select.select([ours], [], [], 1)[0]:
                screen += os.read(ours, 4096)
            else:
                assert init.poll() is None and time.monotonic() < deadline, screen.decode()
        os.write(ours, f"{answer}\n".encode())
    print(screen.decode())
    assert init.wait(60) == 0
    return screen.decode()


def targets():
    found = json.loads(fetch("http://127.0.0.1:9090/api/v1/targets")[1])["data"]["activeTargets"]
    return {it["health"] for it in found}


def is_all_well():
    return run("siren-gateway", "doctor", check=False).returncode == 0


def test_from_a_clone_to_the_first_mail(district, radio):
    run("git", "clone", "--quiet", "--no-local", REPOSITORY, CLONE)
    offline = {"PIP_NO_INDEX": 1, "PIP_FIND_LINKS": f"{CURRENT}/wheels {BUILD_TOOLS}"}
    assert "siren-gateway init" in run("make", "-C", CLONE, "install", **offline).stdout
    Path("/root/liste.csv").write_text(SITES)
    mail = district.inbox.settings
    screen = converse(
        ("Sprache", ""),
        ("Funkgerät", radio.url),
        ("Standortliste", "/root/liste.csv"),
        ("Mailserver", mail["smtp"]),
        ("Benutzernamen", LOGIN[0]),
        ("Passwort", LOGIN[1]),
        ("Adresse", mail["sender"]),
        ("Alarme", CONTROL_ROOM),
        ("Trotzdem", "n"),  # its certificate is from the test's own CA
        *((it, "") for it in ("Mailserver", "Benutzernamen", "Passwort", "Adresse", "Alarme")),
        ("TLS", "ja"),
        ("CA", mail["smtp_ca_file"]),
        ("Administrator", ""),
        ("Passwort", PASSWORD),
        ("Noch einmal", PASSWORD),
        ("andere Rechner", "nein"),
        ("http://127.0.0.1:9750/", ""),
    )
    assert PASSWORD not in screen
    assert len(district.inbox.to(CONTROL_ROOM, "TEST")) == 1
    for unit in (*SERVICES, "siren-backup.timer"):
        run("systemctl", "is-active", unit)
        run("systemctl", "is-enabled", unit)
    eventually(is_all_well, 60)


def test_backups_are_made_and_rotated():
    eventually(lambda: list(BACKUPS.glob("sirens-*")), 60)
    for day in range(10, 30):
        (BACKUPS / f"sirens-200101{day}-033000.sqlite3").touch()
    eventually(
        lambda: run("systemctl", "is-active", "siren-backup", check=False).stdout == "inactive\n"
    )
    run("systemctl", "start", "siren-backup")
    assert len(list(BACKUPS.iterdir())) == 14


def test_prometheus_is_one_more_step():
    run("siren-gateway", "setup", "--start", "monitoring")
    eventually(lambda: targets() == {"up"}, 90)
    eventually(is_all_well, 60)


def test_opening_the_board_stops_nothing(district, radio):
    CONFIG.write_text(CONFIG.read_text() + "\n# Ours.\n[deadlines]\nwarning_days = 20\n")
    run("siren-gateway", "init", "--board-url", "http://sirenen:9750")
    assert "# Ours.\n[deadlines]\nwarning_days = 20\n" in CONFIG.read_text()
    assert fetch("http://127.0.0.2:9750/api/v1/sites")[0] == 401
    assert radio.send_status(1001, 0xE007)
    eventually(lambda: district.mails(1), 60)
    eventually(lambda: targets() == {"up"}, 90)
    eventually(is_all_well, 60)
    assert "watched from" in run("siren-gateway", "doctor", LANG="C").stdout


def test_tls_is_one_more_step():
    authority, tls = trustme.CA(), ssl.create_default_context()
    authority.configure_trust(tls)
    issued = authority.issue_cert("127.0.0.1")
    (ETC / "tls").mkdir()
    issued.cert_chain_pems[0].write_to_path(ETC / "tls/certificate.pem")
    issued.private_key_pem.write_to_path(ETC / "tls/key.pem")
    run("siren-gateway", "init", "--board-url", "https://127.0.0.1", "--no-trial")
    run("siren-gateway", "setup", "--start", "proxy")
    board = HTTPSConnection("127.0.0.1", context=tls, timeout=30)
    login = json.dumps({"name": "admin", "password": PASSWORD})
    board.request("POST", "/api/v1/session", login, {"Content-Type": "application/json"})
    assert board.getresponse().status == 200


def test_the_doctor_knows_what_the_unit_hides():
    CONFIG.write_text(CONFIG.read_text().replace('"sites/liste.csv"', '"/root/liste.csv"'))
    assert "cannot see /root/liste.csv" in run("siren-gateway", "doctor", check=False).stdout


def test_uninstalling_leaves_no_timer():
    run("make", "-C", CLONE, "uninstall")
    assert "siren" not in run("systemctl", "list-timers", "--all").stdout
