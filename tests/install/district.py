"""An installation in the throw-away machine, with the radio, mail server and pager around it."""

import json
import subprocess
import time
from pathlib import Path

import tomli_w

from tests.install.bundles import RELEASED
from tests.support.daemon import fetch
from tests.support.mail import CONTROL_ROOM, LOGIN
from tests.support.waiting import eventually

ETC = Path("/etc/siren-gateway")
CONFIG, OUT = ETC / "gateway.toml", ETC / "generated"
UNITS = Path("/etc/systemd/system")
ALERTS = "http://127.0.0.1:9093/api/v2/alerts"
SERVICES = ("siren-gateway", "siren-pager")
SABOTAGE, TECHNICAL_FAULT = 0xE007, 0xE005
SITES = "issi,id,name,kind,municipality\n" + "".join(
    f"{1000 + n},s{n},Mast {n},electronic,Ort {n}\n" for n in range(1, 21)
)
# Longer than a scrape, an evaluation and the group_interval of these settings.
ANY_REPEAT_WITHIN = 12


def run(*command, check=True, **environment):
    variables = [f"{name}={value}" for name, value in environment.items()]
    words = ["env", *variables, *map(str, command)]
    result = subprocess.run(words, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    print("$", *command, f"\n{result.stdout}")
    assert not check or result.returncode == 0, result.stdout
    return result


def install(bundle, check=True):
    return run(bundle / "scripts/install", check=check)


def add_to_unit(service, lines):
    (UNITS / f"{service}.service.d").mkdir(exist_ok=True)
    (UNITS / f"{service}.service.d/override.conf").write_text(f"[Service]\n{lines}\n")
    run("systemctl", "daemon-reload")


def pid_of(service):
    return run("systemctl", "show", "--value", "--property=MainPID", service).stdout


class District:
    def __init__(self, radio, inbox, pager):
        self.radio, self.inbox, self.pager = radio, inbox, pager
        # The released commit knows no daily_report.
        mail = {k: it for k, it in inbox.settings.items() if k != "daily_report"}
        del mail["smtp_password"]
        self.settings = {
            "sites": "sites/sites.csv",
            "data_dir": "/var/lib/siren-gateway",
            "language": "en",
            "radio": [{"url": radio.url, "reconnect_every": 0.2}],
            "web": {},
            "alerts": mail | {"group_wait": 5, "group_interval": 8},
            "pager": {"target": [pager.target(token=None)]},
        }
        self.secrets = {
            "secrets/alerts.smtp_password": LOGIN[1],
            "pager-secrets/pager.token": "between-the-servers",
            "pager-secrets/pager.target.0.token": pager.token,
        }

    def write_files(self):
        (ETC / "sites/sites.csv").write_text(SITES)
        self.write_settings()
        for name, secret in self.secrets.items():
            (ETC / name).write_text(f"{secret}\n")

    def write_settings(self):
        CONFIG.write_text(tomli_w.dumps(self.settings))

    def set_up(self, **environment):
        run("siren-gateway", "setup", "--config", CONFIG, "--out", OUT, **environment)
        run("chgrp", "-R", "prometheus", OUT / "prometheus", OUT / "alertmanager")

    def install_released(self, **given_to_setup):
        """As its docs/install.md says. Nothing is started yet."""
        install(RELEASED)
        self.write_files()
        self.set_up(**given_to_setup)

    def start(self):
        run("systemctl", "enable", "--now", *SERVICES)
        self.wait_until_listening()

    def start_prometheus(self):
        for package, name, more in (
            ("prometheus", "prometheus", "127.0.0.1:9090"),
            ("prometheus-alertmanager", "alertmanager", "127.0.0.1:9093 --cluster.listen-address="),
        ):
            options = f"--config.file={OUT}/{name}/{name}.yml --web.listen-address={more}"
            Path("/etc/default", package).write_text(f'ARGS="{options}"\n')
            run("systemctl", "restart", package)
        eventually(lambda: "SirenHeartbeat" in fetch(ALERTS)[1], 90)

    def health(self):
        return json.loads(fetch("http://127.0.0.1:9750/healthz")[1])

    def problems(self):
        return "\n".join(self.health()["problems"])

    def wait_until_listening(self):
        eventually(lambda: self.health()["listening"])

    def report(self, site, code=SABOTAGE):
        self.wait_until_listening()
        assert self.radio.send_status(1000 + site, code)

    def mails(self, site, to=CONTROL_ROOM):
        return len(self.inbox.to(to, f"(s{site})"))

    def pages(self, site):
        return sum(it.get("site") == f"s{site}" for it in self.pager.paged)

    def open_cabinet(self, site, to=CONTROL_ROOM):
        self.report(site)
        eventually(lambda: self.mails(site, to) and self.pages(site), what="its mail and page")

    def overlook_an_outage(self):
        """On a busy machine, two starts in a row take so long that it is rightly told."""
        time.sleep(ANY_REPEAT_WITHIN)
        eventually(lambda: "SirenGatewayDown" not in fetch(ALERTS)[1], 90)
        time.sleep(3)  # for the mail about its end
        self.inbox.mails[:] = [it for it in self.inbox.mails if "is down" not in it.subject]
        self.pager.pages[:] = [it for it in self.pager.pages if "SirenGatewayDown" not in str(it)]

    def assert_told_once(self, *sites, mailed_only=()):
        """And that nothing else was told, such as an end or a dead gateway."""
        time.sleep(ANY_REPEAT_WITHIN)
        subjects = [it for it in self.inbox.subjects() if "Daily report" not in it]
        mailed = [*sites, *mailed_only]
        assert [self.mails(it) for it in mailed] == [1] * len(mailed), subjects
        assert len(subjects) == len(mailed), subjects
        assert [it.get("site") for it in self.pager.paged] == [f"s{it}" for it in sites]
