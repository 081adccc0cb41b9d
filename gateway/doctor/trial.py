"""A marked trial alert, followed stage by stage."""

import time
from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, TypeVar

from gateway.doctor.alerting import PAGER_LOG, SET_UP_IT, alerts_are_on, set_up_again
from gateway.doctor.findings import Check, Finding, failed, off, ok, run_checks
from gateway.doctor.http import NoAnswerError, get_json, get_text, samples
from gateway.doctor.running import READ_THE_LOG, TIMEOUT, ask_health, problems_in
from gateway.errors import GatewayError, sentence_of
from gateway.fleet.reasons import Reason, joined
from gateway.fleet.telling.news import MAIL, PAGER
from gateway.section import Address
from gateway.settings.model import Settings
from gateway.web.control_client import call, exchange

PATIENCE = 20.0  # seconds for each stage
_PAUSE = 0.25
_MANAGER_LOG = Reason(
    "doctor.read_alertmanager_log",
    "read Alertmanager's log, and after a change of settings {set_up_it}",
    set_up_it=SET_UP_IT,
)
_TRIAL = Reason("doctor.trial", "trial")

T = TypeVar("T")


def follow_trial(settings: Settings) -> Iterator[tuple[str, Finding]]:
    try:
        trial = _Trial(settings)
    except GatewayError as error:
        yield (
            _TRIAL,
            failed(
                Reason("doctor.not_sent", "not sent: {error}", error=sentence_of(error)),
                Reason("doctor.trial_needs_daemon", "the trial needs the daemon, and its journal"),
            ),
        )
        return
    yield _TRIAL, ok(Reason("doctor.event_journal", "event {id} is in the journal", id=trial.id))
    # Side by side: the alert lasts only 30 s, and must not be missed while an output is awaited.
    stages: dict[str, Check] = {
        Reason("doctor.trial_broker", "trial: broker"): partial(trial.output, "mqtt"),
        Reason("doctor.trial_database", "trial: database"): partial(trial.output, "influx"),
        Reason("doctor.trial_alert", "trial: alert"): trial.alert,
    }
    yield from run_checks(stages, time_limit=6 * PATIENCE)


class _Trial:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._rejected_before = self._rejected()
        self._notified_before = self._pages_before = Counter[str]()
        self._unread: set[str] = set()
        if settings.alerts.via == "alertmanager":
            self._notified_before = self._baseline("Alertmanager", self._notified)
            self._pages_before = self._baseline("watcher", self._pages)
        self.id: int = call(settings.data_dir, "POST", "/api/v1/trial", {})["events"][0]["id"]

    def output(self, name: str) -> Iterator[Finding]:
        def owes_nothing() -> bool:
            output = ask_health(self._settings.data_dir)["outputs"].get(name)
            return bool(output and output["backlog"] == 0)

        if not getattr(self._settings, name):
            yield off(Reason("doctor.there_no", "there is no [{name}]", name=name))
        elif not _wait_for(owes_nothing):
            yield failed(
                Reason("doctor.daemon_not_delivered", "the daemon has not delivered it"),
                READ_THE_LOG,
            )
        elif self._rejected()[name] > self._rejected_before[name]:
            yield failed(
                Reason("doctor.server_refused_what", "the server refused what the daemon sent"),
                READ_THE_LOG,
            )
        else:
            yield ok("delivered")

    def alert(self) -> Iterator[Finding]:
        settings = self._settings
        if not alerts_are_on(settings):
            yield failed(
                Reason("doctor.reaches_nobody_there", "it reaches nobody: there is no [alerts]"),
                Reason("doctor.add_see_docs", "add it; see docs/alerts.md"),
            )
            return
        if settings.alerts.via == "gateway":
            yield from self._tellings()
            return
        if stopped := self._way_to_prometheus():
            yield stopped
            return
        yield ok(Reason("doctor.sirentrial_fires_prometheus", "SirenTrial fires in Prometheus"))
        alert = _wait_for(self._in_alertmanager)
        if not alert:
            remedy = Reason(
                "doctor.see_alertmanager_runs",
                "see that Alertmanager runs; {value}",
                value=set_up_again("Prometheus"),
            )
            yield failed(
                Reason(
                    "doctor.came_far_prometheus_not",
                    "it came as far as Prometheus, but not to Alertmanager",
                ),
                remedy,
            )
        elif alert["status"]["state"] == "suppressed":
            remedy = Reason(
                "doctor.see_http_silences_alertmanager",
                "see http://{alertmanager}/#/silences",
                alertmanager=settings.alerts.alertmanager,
            )
            yield failed(
                Reason(
                    "doctor.came_far_alertmanager_where",
                    "it came as far as Alertmanager, where it is silenced",
                ),
                remedy,
            )
        else:
            yield ok(Reason("doctor.alertmanager", "Alertmanager has it"))
            yield from self._notifications({it["name"] for it in alert["receivers"]})

    def _tellings(self) -> Iterator[Finding]:
        rules = self._settings.telling_rules
        pagers = rules.pagers if "critical" in rules.paged_severities else ()
        wanted = [*((MAIL, it) for it in rules.control_room), *((PAGER, it) for it in pagers)]
        if not wanted:
            yield failed(
                Reason("doctor.reaches_nobody", "it reaches nobody"),
                Reason(
                    "doctor.set_alerts_smtp_page", "set alerts.smtp, or page for critical alerts"
                ),
            )
        if rules.pagers and not pagers:
            yield off(Reason("doctor.nobody_paged_critical", "nobody is paged for critical alerts"))
        _wait_for(lambda: self._receipts().keys() >= set(wanted))
        receipts = self._receipts()
        for channel, to in wanted:
            receipt = receipts.get((channel, to))
            if receipt is None or receipt["event"] != "told":
                why = receipt["reason"] if receipt else self._trouble_with(channel)
                yield failed(
                    Reason("doctor.not_been_told", "{to} has not been told: {why}", to=to, why=why),
                    READ_THE_LOG,
                )
            elif channel == MAIL:
                yield ok(
                    Reason(
                        "doctor.mail_server_took_ask",
                        'the mail server took it; ask {to} whether a mail "TEST …" has come',
                        to=to,
                    )
                )
            else:
                yield ok(
                    Reason(
                        "doctor.confirmed_page_ask_recipients",
                        '{to} confirmed the page; ask its recipients whether "TEST" has come',
                        to=to,
                    )
                )
        for _, to in sorted(receipts.keys() - set(wanted)):
            yield failed(
                Reason(
                    "doctor.went_whom_settings",
                    "it went to {to}, whom the settings do not name",
                    to=to,
                ),
                Reason("doctor.reload_gateway", "reload the gateway"),
            )

    def _receipts(self) -> dict[tuple[str, str], Any]:
        events = call(self._settings.data_dir, "GET", "/api/v1/events?limit=1000")
        return {
            (it["channel"], it["to"]): it
            for it in events
            if it["event"] in ("told", "not_told")
            and any((own["alert"], own["alarm"]) == ("SirenTrial", self.id) for own in it["about"])
        }

    def _trouble_with(self, channel: str) -> str:
        standing = ask_health(self._settings.data_dir)["telling"].get(channel)
        if standing is None:
            return Reason(
                "doctor.daemon_runs_without", "the daemon runs without {channel}", channel=channel
            )
        return joined("; ", *problems_in(standing)) or Reason(
            "doctor.still_owed_not", "it is still owed, or not a recipient in force"
        )

    def _way_to_prometheus(self) -> Finding | None:
        labels = f'gateway="{self._settings.name}", id="{self.id}"'
        if not _wait_for(
            partial(self._query, f"siren_gateway_trial_timestamp_seconds{{{labels}}}")
        ):
            remedy = Reason(
                "doctor.see_prometheus_runs",
                "see that Prometheus runs; {set_up_it}",
                set_up_it=SET_UP_IT,
            )
            return failed(
                Reason(
                    "doctor.came_far_daemon", "it came as far as the daemon, but not to Prometheus"
                ),
                remedy,
            )
        firing = f'ALERTS{{alertname="SirenTrial", alertstate="firing", {labels}}}'
        if not _wait_for(partial(self._query, firing)):
            return failed(
                Reason(
                    "doctor.came_far_prometheus", "it came as far as Prometheus, but no rule fired"
                ),
                SET_UP_IT,
            )
        return None

    def _notifications(self, receivers: set[str]) -> Iterator[Finding]:
        name, pager = self._settings.name, self._settings.pager
        targets = pager.target if pager and "critical" in pager.severities else []
        if not (self._settings.alerts.smtp or targets):
            yield failed(
                Reason("doctor.reaches_nobody", "it reaches nobody"),
                Reason(
                    "doctor.set_alerts_smtp_page", "set alerts.smtp, or page for critical alerts"
                ),
            )
        if self._settings.alerts.smtp:
            yield self._mail() if f"{name}-control-room" in receivers else _unrouted("mail")
        if pager and not targets:
            yield off(Reason("doctor.nobody_paged_critical", "nobody is paged for critical alerts"))
        for target in targets:
            yield self._page(target.label) if f"{name}-pager" in receivers else _unrouted("pager")

    def _mail(self) -> Finding:
        def sent() -> bool:
            return self._notified()["email"] > self._notified_before["email"]

        # Asked twice, since a failed request is counted a moment before its failure.
        if "Alertmanager" in self._unread or not _wait_for(lambda: sent() and sent()):
            return failed(
                Reason(
                    "doctor.came_far_alertmanager_no",
                    "it came as far as Alertmanager; no mail was seen to leave",
                ),
                _MANAGER_LOG,
            )
        return ok(
            Reason(
                "doctor.mail_server_took",
                "the mail server took a mail; ask {names} whether one has come whose subject "
                'starts with "TEST"',
                names=", ".join(self._settings.alerts.control_room),
            )
        )

    def _page(self, target: str) -> Finding:
        if "watcher" in self._unread or not _wait_for(
            lambda: self._pages()[target] > self._pages_before[target]
        ):
            text = Reason(
                "doctor.came_far_alertmanager",
                "it came as far as Alertmanager; no page to {target} was confirmed",
                target=target,
            )
            return failed(
                text,
                Reason(
                    "doctor.see_watcher_runs",
                    "see that the watcher runs, and {pager_log}",
                    pager_log=PAGER_LOG,
                ),
            )
        return ok(
            Reason(
                "doctor.confirmed_page_ask",
                '{target} confirmed a page; ask its recipients whether "TEST" has come',
                target=target,
            )
        )

    def _baseline(self, server: str, read: Callable[[], Counter[str]]) -> Counter[str]:
        """Without one, an old count could pass for the trial's."""
        try:
            return read()
        except NoAnswerError:
            self._unread.add(server)
            return Counter()

    def _query(self, promql: str) -> Any:
        answer = get_json(self._settings.alerts.prometheus, "/api/v1/query", query=promql)
        return answer["data"]["result"]

    def _in_alertmanager(self) -> Any:
        labels = {"gateway": self._settings.name, "id": str(self.id)}
        server = self._settings.alerts.alertmanager
        alerts = get_json(server, "/api/v2/alerts", filter='alertname="SirenTrial"')
        return next((it for it in alerts if it["labels"].items() >= labels.items()), None)

    def _rejected(self) -> Counter[str]:
        _, text = exchange(self._settings.data_dir, "GET", "/metrics?part=alerts", timeout=TIMEOUT)
        return _count(text.decode(), "siren_gateway_output_rejected_total", "output")

    def _notified(self) -> Counter[str]:
        """Requests that succeeded. `notifications_total` also counts those still being tried."""
        text, name = _metrics(self._settings.alerts.alertmanager), "alertmanager_notification"
        requests = _count(text, f"{name}_requests_total", "integration")
        return requests - _count(text, f"{name}_requests_failed_total", "integration")

    def _pages(self) -> Counter[str]:
        pager = self._settings.pager
        return _count(_metrics(pager.listen) if pager else "", "siren_pager_pages_total", "target")


def _unrouted(way: str) -> Finding:
    return failed(
        Reason(
            "doctor.alertmanager_no_route", "Alertmanager has no route to the {way} for it", way=way
        ),
        set_up_again("Alertmanager"),
    )


def _metrics(server: Address) -> str:
    return get_text(server, "/metrics")


def _count(exposition: str, name: str, label: str) -> Counter[str]:
    counts: Counter[str] = Counter()
    for key, value in samples(exposition, name, label):
        counts[key] += int(value)
    return counts


def _wait_for(look: Callable[[], T]) -> T | None:
    deadline = time.monotonic() + PATIENCE
    while time.monotonic() < deadline:
        try:
            if found := look():
                return found
        except GatewayError:
            pass  # it may be restarting; the checks before the trial say what is wrong
        time.sleep(_PAUSE)
    return None
