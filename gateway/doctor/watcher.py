"""The watcher, and the pager vendors."""

from collections.abc import Iterator

from gateway.doctor.alerting import check_pager
from gateway.doctor.findings import Finding, failed, off, ok, warning
from gateway.doctor.http import NoAnswerError, get_json
from gateway.doctor.running import Running, onlookers, problems_in
from gateway.errors import sentence_of
from gateway.fleet.reasons import Reason, joined
from gateway.outputs.onlookers import WATCHER
from gateway.pager.sender import PageError, make_senders
from gateway.settings.model import Settings

_LOG = Reason("doctor.read_log_journalctl_u_siren", "read its log: journalctl -u siren-pager")


def check_paging(settings: Settings, daemon: Running | None) -> Iterator[Finding]:
    pager = settings.pager
    if pager is None:
        yield off(Reason("doctor.there_no_pager", "there is no [pager]"))
        return
    is_own = settings.alerts.via == "gateway"
    for sender in make_senders(pager) if is_own and pager.target else ():
        try:
            sender.probe()
            yield ok(
                Reason(
                    "doctor.takes_connection_only",
                    "{name} takes a connection; only a trial proves its token",
                    name=sender.name,
                )
            )
        except PageError as error:
            yield failed(
                joined(": ", sender.name, sentence_of(error)),
                Reason("doctor.check_url_firewall", "check its url, and the firewall"),
            )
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
            Reason("doctor.no_watcher_runs", "no watcher runs, so the gateway could die unnoticed"),
            Reason("doctor.start_one_sudo", "start one: sudo systemctl enable --now siren-pager"),
        )
    elif health and not health.get("watching"):
        remedy = Reason(
            "doctor.add_web_table_watcher",
            "add a [web] table or watcher.gateway_url, and restart siren-pager",
        )
        yield failed(Reason("doctor.runs_watches_no", "it runs, but watches no gateway"), remedy)
    elif health and health["problems"]:
        yield from (
            failed(Reason("doctor.reports_value", "reports: {value}", value=it), _LOG)
            for it in problems_in(health)
        )
    elif hosts:
        yield ok(
            Reason(
                "doctor.gateway_watched_from",
                "this gateway is watched from {names}",
                names=", ".join(hosts),
            )
        )
    else:
        yield warning(
            Reason("doctor.runs_not_reached", "it runs, but has not reached this gateway"),
            Reason("doctor.try_again", "try again, or {log}", log=_LOG),
        )


def _watchers(daemon: Running | None) -> list[str]:
    present = (name for name, is_there in onlookers(daemon).items() if is_there)
    return [it.removeprefix(WATCHER) for it in present if it.startswith(WATCHER)]
