"""Everything that the checks judge, as plain data, read from outside the daemon."""

import json
import sqlite3
from contextlib import closing
from dataclasses import dataclass
from typing import NamedTuple

from prometheus_client.parser import text_string_to_metric_families

from gateway.fleet.fleet import Fleet
from gateway.fleet.instant import Instant
from gateway.fleet.messages import Status
from gateway.journal.reader import journal_path
from gateway.settings.load import load_settings
from tests.soak.plan import Kind
from tests.support.daemon import fetch

_LONGEST_DELAY = 60  # no delay of the soak's rules outlasts this


class Struck(NamedTuple):
    kind: Kind
    began: float
    ended: float
    felt: bool


@dataclass
class Evidence:
    struck: list
    sent: list
    messages: list  # rows of the journal
    events: list  # the journal's, as published
    arrivals: list  # at the broker
    status_points: list
    event_points: list
    retained: dict
    metrics: dict  # (name, site, fault): value
    board: dict  # by site
    log: str
    replayed_verdicts: list
    replayed_events: list
    replayed_states: list


def gather(stage, struck, sent) -> Evidence:
    gateway, query = stage.gateway, stage.database.query
    messages, events = _read_journal(gateway.data_dir)
    return Evidence(
        struck,
        sent,
        messages,
        events,
        list(stage.broker.arrivals),
        query("SELECT id, site, code FROM siren_status", epoch="ns"),
        query("SELECT id, site, event, fault FROM siren_event", epoch="ns"),
        stage.broker.retained("sirens/#"),
        _read_metrics(gateway.url),
        {it["site"]: it for it in json.loads(fetch(f"{gateway.url}/api/v1/overview")[1])["sites"]},
        gateway.log,
        *_replay(load_settings(gateway.config), messages),
    )


def _read_journal(folder):
    with closing(sqlite3.connect(f"{journal_path(folder).as_uri()}?mode=ro", uri=True)) as journal:
        journal.row_factory = sqlite3.Row
        journal.execute("BEGIN")
        messages = [dict(row) for row in journal.execute("SELECT * FROM messages ORDER BY id")]
        rows = journal.execute("SELECT payload FROM events ORDER BY id")
        return messages, [json.loads(payload) for (payload,) in rows]


def _read_metrics(url):
    return {
        (sample.name, sample.labels.get("site"), sample.labels.get("fault")): sample.value
        for family in text_string_to_metric_families(fetch(f"{url}/metrics")[1])
        for sample in family.samples
    }


def _replay(settings, messages):
    """Through a fleet that is never killed and has none of the daemon's stored state."""
    fleet, verdicts = Fleet(settings.fleet_rules), []
    now = Instant(0, messages[0]["time"])
    fleet.set_sites(settings.site_list().sites, now)
    for row in messages:
        now = Instant(row["steady"], row["time"])
        status = Status(row["issi"], row["code"], row["radio"], row["destination"])
        verdicts.append(fleet.hear(status, now).value)
    fleet.advance(now.at(now.steady + _LONGEST_DELAY))
    return verdicts, [event.as_json() for event in fleet.take_changes().events], fleet.states()
