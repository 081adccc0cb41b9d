"""From the released commit, with copied units, and secrets given to `setup` or one service."""

import shutil

from tests.install.bundles import CURRENT
from tests.install.district import (
    ETC,
    OUT,
    SERVICES,
    TECHNICAL_FAULT,
    UNITS,
    add_to_unit,
    install,
    pid_of,
    run,
)
from tests.support.mail import LOGIN
from tests.support.waiting import eventually


def tokens(district):
    return (
        "Environment=SIREN_PAGER__TOKEN=between-the-servers\n"
        f"SetCredential=pager.target.0.token:{district.pager.token}"
    )


def test_the_released_commit_tells_a_sabotage(district):
    district.secrets = {}
    # Alertmanager gathers for longer than the new release takes to build.
    district.settings["alerts"] |= {"group_wait": 45}
    district.install_released(
        SIREN_ALERTS__SMTP_PASSWORD=LOGIN[1], SIREN_PAGER__TOKEN="between-the-servers"
    )
    for service in SERVICES:
        shutil.copy(OUT / f"systemd/{service}.service", UNITS)
    add_to_unit("siren-pager", f"{tokens(district)}\nEnvironment=SIREN_PAGER__STORM_QUIET=5")
    district.start()
    district.start_prometheus()
    district.open_cabinet(1)


def test_what_cannot_be_shared_is_named_before_anything_is_switched(district):
    before = pid_of("siren-gateway")
    result = install(CURRENT, check=False)
    assert result.returncode != 0
    assert "siren-pager.service is given another pager.storm_quiet" in result.stdout
    assert (pid_of("siren-gateway"), list(ETC.glob("*secrets/*"))) == (before, [])
    add_to_unit("siren-pager", tokens(district))
    run("systemctl", "restart", "siren-pager")


def test_the_upgrade_shares_the_secrets_and_waits_for_a_gathered_mail(district):
    district.report(2, TECHNICAL_FAULT)
    said = install(CURRENT).stdout
    assert not any(it in said for it in (LOGIN[1], district.pager.token, "between-the-servers"))
    assert {it.stat().st_mode & 0o777 for it in ETC.glob("*secrets/*")} == {0o600}
    district.open_cabinet(3)
    district.assert_told_once(1, 3, mailed_only=[2])
    run("siren-gateway", "doctor")


def test_the_copied_unit_takes_a_changed_secret(district):
    (ETC / "secrets/alerts.smtp_password").write_text("wrong")
    eventually(lambda: "alerts.smtp_password; reload" in district.problems())
    run("systemctl", "reload", "siren-gateway")
    eventually(lambda: "refuses the log-in" in district.problems())
