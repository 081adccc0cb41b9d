"""Prometheus, Alertmanager and the watcher that pages for it."""

import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from gateway.doctor.findings import Finding, failed, ok, warning
from gateway.doctor.http import NoAnswerError, get_json
from gateway.doctor.in_force import check_alertmanagers_file
from gateway.doctor.running import Running, onlookers
from gateway.errors import sentence_of
from gateway.fleet.reasons import Reason
from gateway.outputs.onlookers import ALERTMANAGER, PROMETHEUS
from gateway.pager.settings import PagerSettings
from gateway.settings.model import Settings

SET_UP_IT = Reason(
    "doctor.run_setup_restart_files",
    "run `siren-gateway setup`, and restart it on the files that it writes",
)
PAGER_LOG = Reason(
    "doctor.read_log_journalctl",
    "read its log: journalctl -u siren-pager; `siren-gateway pager test` tries each target",
)


def set_up_again(server: str) -> str:
    return Reason(
        "doctor.run_setup_restart",
        "run `siren-gateway setup`, and restart {server} on the files that it writes",
        server=server,
    )


def alerts_are_on(settings: Settings) -> bool:
    return "alerts" in settings.model_fields_set or settings.pager is not None


def uses_prometheus(settings: Settings, daemon: Running | None) -> bool:
    """While the gateway tells people itself, Prometheus and Alertmanager are a matter of choice."""
    alerts, servers = settings.alerts, {PROMETHEUS, ALERTMANAGER}
    if alerts.via == "alertmanager" or servers & {*alerts.model_fields_set, *onlookers(daemon)}:
        return True
    with suppress(NoAnswerError, KeyError, TypeError):
        groups = get_json(alerts.prometheus, "/api/v1/rules", type="alert")["data"]["groups"]
        return any(it["name"] == f"siren-{settings.name}" for it in groups)
    return False


def check_prometheus(settings: Settings, daemon: Running | None) -> Iterator[Finding]:
    server, set_up = settings.alerts.prometheus, set_up_again("Prometheus")
    try:
        targets = get_json(server, "/api/v1/targets", state="active")["data"]["activeTargets"]
        groups = get_json(server, "/api/v1/rules", type="alert")["data"]["groups"]
        managers = get_json(server, "/api/v1/alertmanagers")["data"]["activeAlertmanagers"]
    except NoAnswerError as error:
        yield failed(
            sentence_of(error),
            Reason(
                "doctor.start_prometheus_correct", "start Prometheus, or correct alerts.prometheus"
            ),
        )
        return
    yield _scraping(targets, settings, daemon)
    rules = [
        it for group in groups if group["name"] == f"siren-{settings.name}" for it in group["rules"]
    ]
    if not rules:
        yield failed(
            Reason(
                "doctor.no_rules_gateway",
                "it has no rules for the gateway {name}",
                name=settings.name,
            ),
            set_up,
        )
    elif broken := next((rule for rule in rules if rule["health"] == "err"), None):
        yield failed(
            Reason(
                "doctor.rule_fails",
                "the rule {name} fails: {value}",
                name=broken["name"],
                value=broken.get("lastError"),
            ),
            set_up,
        )
    else:
        yield ok(
            Reason(
                "doctor.alert_rules_loaded", "{number} alert rules are loaded", number=len(rules)
            )
        )
    if not managers:
        yield failed(Reason("doctor.knows_no_alertmanager", "it knows no Alertmanager"), set_up)


def _scraping(targets: list[Any], settings: Settings, daemon: Running | None) -> Finding:
    server, set_up = settings.alerts.prometheus, set_up_again("Prometheus")
    if settings.web is None:
        return failed(
            Reason("doctor.gateway_serves_no", "the gateway serves no metrics"),
            Reason("doctor.add_web_table", "add a [web] table, {set_up}", set_up=set_up),
        )
    wanted = {"job": "siren-gateway", "gateway": settings.name}
    target = next((it for it in targets if it["labels"].items() >= wanted.items()), None)
    if target is None:
        return failed(
            Reason(
                "doctor.does_not_scrape",
                "{server} does not scrape the gateway {name}",
                server=server,
                name=settings.name,
            ),
            set_up,
        )
    if target["health"] == "up":
        return ok(Reason("doctor.scrapes_gateway", "{server} scrapes this gateway", server=server))
    if daemon is None:
        return warning(
            Reason(
                "doctor.set_scrape_gateway",
                "{server} is set to scrape this gateway, which is down",
                server=server,
            ),
            Reason("doctor.start_daemon", "start the daemon"),
        )
    return failed(
        Reason(
            "doctor.cannot_scrape_gateway",
            "{server} cannot scrape this gateway: {lastError}",
            server=server,
            lastError=target["lastError"] or Reason("doctor.not_tried_yet", "it has not tried yet"),
        ),
        Reason(
            "doctor.check_web_listen",
            "check web.listen and web.read_token; {set_up}",
            set_up=set_up,
        ),
    )


def check_alertmanager(settings: Settings) -> Iterator[Finding]:
    server = settings.alerts.alertmanager
    try:
        present = {it["name"] for it in get_json(server, "/api/v2/receivers")}
        silences = get_json(server, "/api/v2/silences")
        version = get_json(server, "/api/v2/status")["versionInfo"]["version"]
    except NoAnswerError as error:
        yield failed(
            sentence_of(error),
            Reason(
                "doctor.start_alertmanager_correct",
                "start Alertmanager, or correct alerts.alertmanager",
            ),
        )
        return
    ways = {"control-room": settings.alerts.smtp, "pager": settings.pager}
    wanted = [f"{settings.name}-{receiver}" for receiver, is_on in ways.items() if is_on]
    if missing := [receiver for receiver in wanted if receiver not in present]:
        yield failed(
            Reason(
                "doctor.lacks_receiver",
                "{server} lacks the receiver {names}",
                server=server,
                names=", ".join(missing),
            ),
            SET_UP_IT,
        )
    elif wanted:
        yield ok(
            Reason(
                "doctor.receiver",
                "{server} has the receiver {names}",
                server=server,
                names=", ".join(wanted),
            )
        )
    else:
        yield warning(
            Reason("doctor.runs_tells_nobody", "{server} runs, but tells nobody", server=server),
            Reason("doctor.set_alerts_smtp", "set alerts.smtp, or add [pager]"),
        )
    if wanted and not missing:
        yield from check_alertmanagers_file(settings)
    if settings.alerts.via == "alertmanager" and settings.alerts.smtp:
        yield from _check_version(version)
    if active := sum(it["status"]["state"] == "active" for it in silences):
        yield warning(
            Reason(
                "doctor.silences_may_hold", "silences may hold alerts back: {active}", active=active
            ),
            Reason("doctor.see_http_silences", "see http://{server}/#/silences", server=server),
        )


def _check_version(version: str) -> Iterator[Finding]:
    if [int(it) for it in re.findall(r"\d+", version)[:2]] < [0, 28]:
        yield warning(
            Reason(
                "doctor.alertmanager_loses_mail",
                "version {version} takes a mail for delivered that the server turns down after "
                "reading it",
                version=version,
            ),
            Reason("doctor.newer_alertmanager", 'use 0.28 or newer, or alerts.via = "gateway"'),
        )


def check_pager(pager: PagerSettings) -> Iterator[Finding]:
    try:
        running = get_json(pager.listen, "/healthz")["targets"]
    except NoAnswerError as error:
        yield failed(
            sentence_of(error),
            Reason(
                "doctor.start_watcher", "start the watcher (siren-pager), or correct pager.listen"
            ),
        )
        return
    if not pager.target:
        yield failed(
            Reason("doctor.there_nobody_page", "there is nobody to page"),
            Reason("doctor.add_pager_target", "add a [[pager.target]] table"),
        )
    for name in (target.label for target in pager.target):
        if name not in running:
            yield failed(
                Reason(
                    "doctor.started_without_target",
                    "it was started without the target {name}",
                    name=name,
                ),
                Reason(
                    "doctor.restart_the_watcher",
                    "restart the watcher: sudo systemctl restart siren-pager",
                ),
            )
        elif not running[name]["up"]:
            yield failed(
                Reason("doctor.last_page_failed", "the last page to {name} failed", name=name),
                PAGER_LOG,
            )
        elif not running[name]["state_saved"]:
            yield failed(
                Reason("doctor.cannot_note_what", "it cannot note what {name} was sent", name=name),
                Reason("doctor.make_pager_state", "make pager.state_dir writable"),
            )
        else:
            yield ok(
                Reason(
                    "doctor.running_no_failure",
                    "running, with no failure at {name}; nobody was paged",
                    name=name,
                )
            )
