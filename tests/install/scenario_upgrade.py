"""From the released commit, set up as its docs say, with a failed attempt first."""

from pathlib import Path

from tests.install.bundles import CURRENT
from tests.install.district import OUT, UNITS, add_to_unit, install, run
from tests.support.waiting import eventually


def generated():
    return {it: it.read_bytes() for it in OUT.rglob("*") if it.is_file()}


def test_the_released_commit_tells_a_sabotage(district):
    district.install_released()
    district.start()
    district.start_prometheus()
    district.open_cabinet(1)


def test_a_release_that_does_not_start_is_taken_back_whole(district):
    before, release = generated(), Path("/opt/siren-gateway/current").resolve()
    is_old = f"/usr/bin/test /opt/siren-gateway/current -ef {release}"
    add_to_unit("siren-pager", f"ExecStartPre={is_old}")
    result = install(CURRENT, check=False)
    assert result.returncode != 0
    assert "the new release does not start" in result.stdout
    assert "the old release stays in use" in result.stdout
    assert generated() == before
    district.open_cabinet(2)
    district.overlook_an_outage()
    district.assert_told_once(1, 2)
    (UNITS / "siren-pager.service.d/override.conf").unlink()
    run("systemctl", "daemon-reload")


def test_the_upgrade_tells_nothing_again_and_loses_nothing(district):
    install(CURRENT)
    district.open_cabinet(3)
    district.assert_told_once(1, 2, 3)
    assert district.health()["problems"] == []
    assert district.health()["telling"]["mail"]["up"]


def test_the_doctor_follows_a_trial(district):
    run("siren-gateway", "doctor", "--test-alert")
    assert len(district.inbox.subjects(about="TEST")) == 1


def test_a_new_address_shows_until_alertmanager_has_it_too(district):
    district.settings["alerts"]["control_room"] = ["new@example.org"]
    district.write_settings()
    run("systemctl", "reload", "siren-gateway")
    eventually(lambda: "the files of Prometheus" in district.problems())
    district.open_cabinet(4, to="new@example.org")
    assert district.mails(4) == 0

    district.set_up()
    run("systemctl", "reload", "prometheus")
    eventually(lambda: not district.problems())
    assert "has not loaded" in run("siren-gateway", "doctor", check=False).stdout
    run("systemctl", "reload", "prometheus-alertmanager")
    eventually(lambda: run("siren-gateway", "doctor", check=False).returncode == 0)
