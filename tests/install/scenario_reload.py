"""A first installation with no Prometheus, and changes to it while it runs."""

from pathlib import Path

from tests.install.bundles import CURRENT
from tests.install.district import CONFIG, ETC, SERVICES, install, pid_of, run
from tests.support import mail
from tests.support.waiting import eventually

NEW = "new@example.org"


def test_mail_and_pages_need_no_prometheus(district):
    install(CURRENT)
    district.settings["alerts"]["daily_report"] = False
    district.write_files()
    run("systemctl", "enable", "--now", "siren-gateway")
    district.open_cabinet(1)
    assert "no watcher" in run("siren-gateway", "doctor", check=False).stdout
    district.start()
    eventually(lambda: run("siren-gateway", "doctor", check=False).returncode == 0)
    assert "off   Prometheus" in run("siren-gateway", "doctor", "--test-alert").stdout


def test_a_reload_takes_a_new_address_and_password(district, monkeypatch):
    before = [pid_of(it) for it in SERVICES]
    district.settings["alerts"]["control_room"] = [NEW]
    district.write_settings()
    (ETC / "secrets/alerts.smtp_password").write_text("changed-s3cret\n")
    eventually(lambda: "alerts.smtp_password, alerts.control_room; reload" in district.problems())
    doctor = run("siren-gateway", "doctor", check=False)
    assert (doctor.returncode, "not in force" in doctor.stdout) == (1, True)

    monkeypatch.setattr(mail, "LOGIN", (mail.LOGIN[0], "changed-s3cret"))
    run("systemctl", "reload", "siren-gateway")
    eventually(lambda: not district.problems())
    district.open_cabinet(2, to=NEW)
    assert (district.mails(2), [pid_of(it) for it in SERVICES]) == (0, before)

    before = len(district.inbox.to(NEW))
    run("systemctl", "kill", "--signal=STOP", "siren-gateway")
    eventually(lambda: len(district.inbox.to(NEW)) > before, 60, "the watcher's mail")
    run("systemctl", "restart", "siren-gateway")
    assert "changed-s3cret" not in run("journalctl").stdout


def test_fresh_secrets_are_for_the_service_alone(district):
    run("systemctl", "reload", "siren-gateway")
    copy = Path("/run/siren-secrets/siren-gateway/secrets.json")
    assert (copy.owner(), copy.stat().st_mode & 0o777) == ("siren-gateway", 0o600)
    assert copy.parent.stat().st_mode & 0o777 == 0o700


def test_broken_settings_are_refused(district, monkeypatch):
    monkeypatch.setattr(mail, "LOGIN", (mail.LOGIN[0], "changed-s3cret"))
    CONFIG.write_text(CONFIG.read_text().replace(NEW, "no address"))
    run("systemctl", "reload", "siren-gateway")
    eventually(lambda: "refused, and the old ones stay" in district.problems())
    district.open_cabinet(3, to=NEW)
    run("systemctl", "is-active", "siren-pager")


def test_uninstalling_leaves_no_unit(district):
    run(CURRENT / "scripts/uninstall")
    assert list(Path("/usr/local/lib/systemd/system").glob("siren-*")) == []
    assert list(Path("/run/siren-secrets").glob("*")) == []
