"""Everything that the checks judge, as plain data, read from outside the daemon."""

import json
import sqlite3
from contextlib import closing
from dataclasses import dataclass
from typing import NamedTuple

from prometheus_client.parser import text_string_to_metric_families

from gateway.journal.reader import journal_path
from gateway.settings.load import load_settings
from tests.soak.alarms import alarms_and_ends
from tests.soak.plan import Kind
from tests.soak.replay import replay
from tests.support.daemon import fetch


class Struck(NamedTuple):
    kind: Kind
    began: float
    ended: float
    felt: bool


class Death(NamedTuple):
    process: str
    began: float
    ended: float  # when it was started again
    back: float  # when it answered
    is_long: bool = False  # on purpose, for the watcher to tell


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
    deaths: list
    deliveries: list  # at the mail server, then at the vendor
    alarms: list
    ends: list
    replayed_verdicts: list
    replayed_events: list
    replayed_states: list


def gather(stage, struck, sent) -> Evidence:
    gateway, query = stage.gateway, stage.database.query
    deliveries = stage.deliveries()  # first, so that the journal has all that they tell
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
        gateway.log + stage.watcher.log,
        list(stage.deaths),
        deliveries,
        *alarms_and_ends(events),
        *replay(load_settings(gateway.config), messages, events),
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
