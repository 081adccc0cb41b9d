"""Which checks an installation gets, in the order a status travels."""

import time
from collections.abc import Iterator
from functools import partial
from itertools import chain
from pathlib import Path

from gateway.doctor import alerting, files
from gateway.doctor.account import Account
from gateway.doctor.broker import check_broker
from gateway.doctor.clock import check_clock, is_synchronised
from gateway.doctor.database import check_database
from gateway.doctor.findings import Check, Finding, off
from gateway.doctor.in_force import check_credentials
from gateway.doctor.journal import check_journal, last_written
from gateway.doctor.pocsag import check_pocsag
from gateway.doctor.radio import check_radio
from gateway.doctor.refusals import check_start
from gateway.doctor.running import Running, check_daemon, check_output, find_daemon
from gateway.doctor.smtp import check_smtp
from gateway.doctor.watcher import check_paging, check_watcher
from gateway.fleet.reasons import Reason
from gateway.settings.model import Settings


def checks_for(settings: Settings, path: Path | None, user: Account) -> dict[str, Check]:
    folder, alerts = settings.data_dir, settings.alerts
    daemon, alerts_on = find_daemon(folder), alerting.alerts_are_on(settings)
    no_alerts = _off(Reason("doctor.there_no_alerts_text", "there is no [alerts]"))

    def reserve(check: Check) -> Check:
        unused = _off(
            Reason("doctor.not_use_gateway", "not in use; the gateway tells people itself")
        )
        if not alerts_on:
            return no_alerts
        return lambda: (check if alerting.uses_prometheus(settings, daemon) else unused)()

    return {
        Reason("doctor.subject_settings", "settings"): partial(
            files.check_settings, settings, path, user
        ),
        Reason("doctor.site_list", "site list"): partial(files.check_site_list, settings, user),
        Reason("doctor.data_folder", "data folder"): partial(files.check_data_folder, folder, user),
        Reason("doctor.subject_journal", "journal"): partial(check_journal, folder),
        Reason("doctor.subject_clock", "clock"): lambda: check_clock(
            last_written(folder), time.time(), is_synchronised()
        ),
        Reason("start.subject", "start"): partial(check_start, settings, user, daemon),
        Reason("doctor.subject_daemon", "daemon"): lambda: chain(
            check_daemon(daemon), check_credentials(settings)
        ),
        **{
            Reason("doctor.radio", "radio {name}", name=radio.name): partial(
                check_radio, radio, settings, user, daemon
            )
            for radio in settings.radio
        },
        "POCSAG": partial(check_pocsag, settings, user, daemon),
        Reason("doctor.subject_broker", "broker"): partial(_broker, settings, daemon),
        Reason("doctor.subject_database", "database"): partial(_database, settings, daemon),
        "Prometheus": reserve(partial(alerting.check_prometheus, settings, daemon)),
        "Alertmanager": reserve(partial(alerting.check_alertmanager, settings)),
        "SMTP": partial(check_smtp, alerts.smtp, alerts)
        if alerts.smtp
        else _off(Reason("doctor.there_no_alerts", "there is no alerts.smtp")),
        Reason("doctor.subject_pager", "pager"): partial(check_paging, settings, daemon),
        Reason("doctor.subject_watcher", "watcher"): partial(check_watcher, settings, daemon)
        if alerts_on
        else no_alerts,
    }


def _off(why: str) -> Check:
    return lambda: [off(why)]


def _broker(settings: Settings, daemon: Running | None) -> Iterator[Finding]:
    if settings.mqtt is None:
        yield off(Reason("doctor.there_no_mqtt", "there is no [mqtt]"))
        return
    yield from check_broker(settings.mqtt)
    yield from check_output("mqtt", daemon)


def _database(settings: Settings, daemon: Running | None) -> Iterator[Finding]:
    if settings.influx is None:
        yield off(Reason("doctor.there_no_influx", "there is no [influx]"))
        return
    yield from check_database(settings.influx, settings.name)
    yield from check_output("influx", daemon)
