"""Activations and history: how sirens answered alarms, and what went wrong where."""

from grafana_foundation_sdk.builders import common, stat, table, timeseries
from grafana_foundation_sdk.builders.dashboard import Dashboard

from gateway.fleet.activations.activation import REPLIES
from grafana.builder import activations, alarms, doubt, panels, upkeep
from grafana.builder.colours import FAULT_COLOURS, QUIET
from grafana.builder.page import areas, gateways, page, site_link
from grafana.builder.queries import GATEWAY, SITES_IN_RANGE, InfluxQL, rows, share_of_range, where
from grafana.builder.words import Words

_WHERE = where("gateway", "district", "municipality")
# The silence of a site that is yet to be heard changes no state, and is no fault of that site.
_RAISED = (
    f"FROM siren_event {_WHERE} AND \"event\" = 'raised' "
    "AND (\"fault\" != 'silent' OR \"state\" = 'unavailable')"
)
_NEWEST = "ORDER BY time DESC LIMIT 1000"
_REPLY_COLOURS = {it.value: activations.RESULT_COLOURS[it] for it in REPLIES.values()}


def history(words: Words) -> Dashboard:
    return page(
        "history",
        words.gettext("Sirens: activations and history"),
        "7d",
        [gateways(words), *areas(words)],
        (4, [(24, activations.live_tally(words))]),
        (8, [(24, activations.activations(words))]),
        (10, [(14, activations.not_sounded(words)), (10, upkeep.pressing_deadlines(words))]),
        (10, [(14, alarms.every(words)), (10, doubt.in_doubt(words, GATEWAY, ["name", "reason"]))]),
        (5, [(14, upkeep.in_maintenance(words)), (10, doubt.heard(words))]),
        (4, [(6, _reply_count(words, reply)) for reply in _REPLY_COLOURS]),
        (9, [(12, _replies_over_time(words)), (12, _replies(words))]),
        (9, [(12, _faults_over_time(words)), (12, _most_faults(words))]),
        (12, [(14, _events(words)), (10, _availability(words))]),
    ).refresh("30s")


def _statuses_named(*names: str) -> str:
    return f'FROM siren_status {_WHERE} AND "name" =~ /^({"|".join(names)})$/'


def _reply_count(words: Words, reply: str) -> stat.Panel:
    query = InfluxQL(f'SELECT count("id") {_statuses_named(reply)}', reply)
    colours = {0: QUIET, 1: _REPLY_COLOURS[reply]}
    panel = panels.number(words, words.group("code")[reply], query, colours)
    # InfluxQL counts nothing as no row, which cannot be told from a database with no data.
    panel.mappings([]).no_value(words.gettext("none recorded"))
    return panel.text(common.VizTextDisplayOptions().value_size(44))


def _replies_over_time(words: Words) -> timeseries.Panel:
    # The code is a field, which GROUP BY cannot use.
    queries = [
        InfluxQL(f'SELECT count("id") {_statuses_named(it)} GROUP BY time($__interval)', it)
        for it in _REPLY_COLOURS
    ]
    names = {reply: words.group("code")[reply] for reply in _REPLY_COLOURS}
    return panels.bars(words.gettext("Replies to alarms"), queries, names, _REPLY_COLOURS)


def _replies(words: Words) -> table.Panel:
    fields = '"site_name", "municipality", "name" AS "message"'
    query = InfluxQL(f"SELECT {fields} {_statuses_named(*_REPLY_COLOURS)} {_NEWEST}")
    columns = ["Time", "site_name", "municipality", "message"]
    title = words.gettext("Latest replies")
    return panels.listing(words, title, query, columns).filterable(True)


def _faults_over_time(words: Words) -> timeseries.Panel:
    query = InfluxQL(
        f'SELECT count("id") {_RAISED} GROUP BY time($__interval), "fault"', "$tag_fault"
    )
    colours = {fault.value: colour for fault, colour in FAULT_COLOURS.items()}
    return panels.bars(words.gettext("Faults raised"), [query], words.group("fault"), colours)


def _most_faults(words: Words) -> table.Panel:
    fields = 'count("id") AS "count", last("site_name") AS "name"'
    query = InfluxQL(f'SELECT {fields} {_RAISED} GROUP BY "gateway", "site"')
    title = words.gettext("Faults by site")
    panel = panels.listing(words, title, query, ["name", "gateway", "site", "count"])
    return _linked(words, panel, words.column("count"), descending=True)


def _events(words: Words) -> table.Panel:
    fields = '"site_name", "municipality", "event", "fault", "by"'
    # A storm's mails, or a district's doubt, would crowd out faults. The site's page has them.
    wanted = '"site" != \'\' AND "event" !~ /^(told|doubted|confirmed)$/'
    query = InfluxQL(f"SELECT {fields} FROM siren_event {_WHERE} AND {wanted} {_NEWEST}")
    columns = ["Time", "site_name", "municipality", "event", "fault", "by"]
    title = words.gettext("Latest events")
    return panels.listing(words, title, query, columns).filterable(True)


def _availability(words: Words) -> table.Panel:
    sites = f"max by (gateway, site, name) {SITES_IN_RANGE}"
    share = f"({share_of_range(GATEWAY, 1, '5m')}) * on (gateway, site) group_left (name) {sites}"
    heading = words.gettext("Known to be available")
    panel = panels.listing(
        words,
        words.gettext("Availability"),
        rows(f"{share} or {sites} * 0"),
        ["name", "gateway", "site"],
        {"Value": heading},
    )
    panel.override_by_name("Value", panels.properties({"unit": "percentunit", "decimals": 1}))
    return _linked(words, panel, heading, descending=False)


def _linked(words: Words, panel: table.Panel, order_by: str, descending: bool) -> table.Panel:
    link = site_link(words, "__data.fields").build()
    panel.override_by_name("name", panels.properties({"links": [link]}))
    return panel.sort_by([common.TableSortByFieldState().display_name(order_by).desc(descending)])
