"""The watcher, and the pager vendors."""

from collections.abc import Iterator

from gateway.doctor.alerting import check_pager
from gateway.doctor.findings import Finding, failed, off, ok, warning
from gateway.doctor.http import NoAnswerError, get_json
from gateway.doctor.running import Running, onlookers
from gateway.outputs.onlookers import WATCHER
from gateway.pager.sender import PageError, make_senders
from gateway.settings.model import Settings

_LOG = "read its log: journalctl -u siren-pager"


def check_paging(settings: Settings, daemon: Running | None) -> Iterator[Finding]:
    pager = settings.pager
    if pager is None:
        yield off("there is no [pager]")
        return
    is_own = settings.alerts.via == "gateway"
    for sender in make_senders(pager) if is_own and pager.target else ():
        try:
            sender.probe()
            yield ok(f"{sender.name} takes a connection; only a trial proves its token")
        except PageError as error:
            yield failed(f"{sender.name}: {error}", "check its url, and the firewall")
    # A watcher on another machine does as well, unless Alertmanager pages through this one.
    if not (is_own and pager.target and _watchers(daemon)):
        yield from check_pager(pager)


def check_watcher(settings: Settings, daemon: Running | None) -> Iterator[Finding]:
    hosts = _watchers(daemon)
    try:
        health = get_json(settings.watcher_address, "/healthz")
    except NoAnswerError:
        health = None
    if health is None and not hosts:
        yield warning(
            "no watcher runs, so the gateway could die unnoticed",
            "start one: sudo systemctl enable --now siren-pager",
        )
    elif health and not health.get("watching"):
        remedy = "add a [web] table or watcher.gateway_url, and restart siren-pager"
        yield failed("it runs, but watches no gateway", remedy)
    elif health and health["problems"]:
        yield from (failed(f"reports: {it}", _LOG) for it in health["problems"])
    elif hosts:
        yield ok(f"this gateway is watched from {', '.join(hosts)}")
    else:
        yield warning("it runs, but has not reached this gateway", f"try again, or {_LOG}")


def _watchers(daemon: Running | None) -> list[str]:
    present = (name for name, is_there in onlookers(daemon).items() if is_there)
    return [it.removeprefix(WATCHER) for it in present if it.startswith(WATCHER)]
