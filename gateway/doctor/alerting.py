"""Prometheus, Alertmanager and the pager service."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from gateway.doctor.findings import Finding, failed, ok, warning
from gateway.doctor.http import NoAnswerError, get_json
from gateway.doctor.in_force import check_alertmanagers_file
from gateway.doctor.running import Running, onlookers
from gateway.outputs.onlookers import ALERTMANAGER, PROMETHEUS
from gateway.pager.settings import PagerSettings
from gateway.settings.model import Settings

SET_UP = "run `siren-gateway setup`, and restart {} on the files that it writes"
PAGER_LOG = "read its log: journalctl -u siren-pager; `siren-gateway pager test` tries each target"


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
    server, set_up = settings.alerts.prometheus, SET_UP.format("Prometheus")
    try:
        targets = get_json(server, "/api/v1/targets", state="active")["data"]["activeTargets"]
        groups = get_json(server, "/api/v1/rules", type="alert")["data"]["groups"]
        managers = get_json(server, "/api/v1/alertmanagers")["data"]["activeAlertmanagers"]
    except NoAnswerError as error:
        yield failed(str(error), "start Prometheus, or correct alerts.prometheus")
        return
    yield _scraping(targets, settings, daemon)
    rules = [
        it for group in groups if group["name"] == f"siren-{settings.name}" for it in group["rules"]
    ]
    if not rules:
        yield failed(f"it has no rules for the gateway {settings.name}", set_up)
    elif broken := next((rule for rule in rules if rule["health"] == "err"), None):
        yield failed(f"the rule {broken['name']} fails: {broken.get('lastError')}", set_up)
    else:
        yield ok(f"{len(rules)} alert rules are loaded")
    if not managers:
        yield failed("it knows no Alertmanager", set_up)


def _scraping(targets: list[Any], settings: Settings, daemon: Running | None) -> Finding:
    server, set_up = settings.alerts.prometheus, SET_UP.format("Prometheus")
    if settings.web is None:
        return failed("the gateway serves no metrics", f"add a [web] table, {set_up}")
    wanted = {"job": "siren-gateway", "gateway": settings.name}
    target = next((it for it in targets if it["labels"].items() >= wanted.items()), None)
    if target is None:
        return failed(f"{server} does not scrape the gateway {settings.name}", set_up)
    if target["health"] == "up":
        return ok(f"{server} scrapes this gateway")
    if daemon is None:
        return warning(f"{server} is set to scrape this gateway, which is down", "start the daemon")
    return failed(
        f"{server} cannot scrape this gateway: {target['lastError'] or 'it has not tried yet'}",
        f"check web.listen and web.read_token; {set_up}",
    )


def check_alertmanager(settings: Settings) -> Iterator[Finding]:
    server = settings.alerts.alertmanager
    try:
        present = {it["name"] for it in get_json(server, "/api/v2/receivers")}
        silences = get_json(server, "/api/v2/silences")
    except NoAnswerError as error:
        yield failed(str(error), "start Alertmanager, or correct alerts.alertmanager")
        return
    ways = {"control-room": settings.alerts.smtp, "pager": settings.pager}
    wanted = [f"{settings.name}-{receiver}" for receiver, is_on in ways.items() if is_on]
    if missing := [receiver for receiver in wanted if receiver not in present]:
        yield failed(f"{server} lacks the receiver {', '.join(missing)}", SET_UP.format("it"))
    elif wanted:
        yield ok(f"{server} has the receiver {', '.join(wanted)}")
    else:
        yield warning(f"{server} runs, but tells nobody", "set alerts.smtp, or add [pager]")
    if wanted and not missing:
        yield from check_alertmanagers_file(settings)
    if active := sum(it["status"]["state"] == "active" for it in silences):
        yield warning(f"silences may hold alerts back: {active}", f"see http://{server}/#/silences")


def check_pager(pager: PagerSettings) -> Iterator[Finding]:
    try:
        running = get_json(pager.listen, "/healthz")["targets"]
    except NoAnswerError as error:
        yield failed(str(error), "start the pager service, or correct pager.listen")
        return
    if not pager.target:
        yield failed("there is nobody to page", "add a [[pager.target]] table")
    for name in (target.label for target in pager.target):
        if name not in running:
            yield failed(f"it was started without the target {name}", "restart the pager service")
        elif not running[name]["up"]:
            yield failed(f"the last page to {name} failed", PAGER_LOG)
        elif not running[name]["state_saved"]:
            yield failed(f"it cannot note what {name} was sent", "make pager.state_dir writable")
        else:
            yield ok(f"running, with no failure at {name}; nobody was paged")
