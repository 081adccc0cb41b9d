"""Stands in for Grafana: fills in a query's variables, sends it, and names the results.

It follows the `regex` format and the custom "All" value of @grafana/scenes, which treat every data
source alike. Any other use of a variable fails.
"""

import json
import re
from dataclasses import dataclass, field

from grafana.builder.files import FOLDER
from tests.grafana.day import MIDNIGHT, at
from tests.grafana.transformations import transformed
from tests.support.influxdb import InfluxDB
from tests.support.prometheus import Prometheus

NAMES = ("wall", "site", "history", "health")
STEP = 3600


def load(name, language="en"):
    return json.loads((FOLDER / language / f"{name}.json").read_text(encoding="utf-8"))


def _as_regex(value):
    values = [value] if isinstance(value, str) else value
    escaped = [re.sub(r"[\\^$*+?.()|[\]{}/]", r"\\\g<0>", it) for it in values]
    return escaped[0] if len(escaped) == 1 else f"({'|'.join(escaped)})"


def _changes(samples):
    """A series as {hour: value}, with only the hours at which the value changes."""
    found, last = {}, None
    for time, text in samples:
        if (value := round(float(text), 3)) != last:
            found[round((time - MIDNIGHT) / STEP)] = last = value
    return found


def _legend(target, labels):
    return re.sub(r"\{\{(\w+)\}\}", lambda it: labels.get(it[1], ""), target["legendFormat"])


def _by_name(pairs):
    assert len(dict(pairs)) == len(pairs), f"two series have one name: {pairs}"
    return dict(pairs)


def _text(panel, target, value):
    mappings = panel["fieldConfig"]["defaults"]["mappings"]
    for override in panel["fieldConfig"]["overrides"]:
        if override["matcher"] == {"id": "byFrameRefID", "options": target["refId"]}:
            mappings = {it["id"]: it["value"] for it in override["properties"]}.get(
                "mappings", mappings
            )
    for kind, options in ((it["type"], it["options"]) for it in mappings):
        if kind == "value" and f"{value:g}" in options:
            return options[f"{value:g}"]["text"]
        if kind == "range" and options["from"] <= value <= options["to"]:
            return options["result"]["text"]
    raise AssertionError(f"no text for {value}")


def _cell(column, value):
    if column not in ("Time", "opened"):
        return value
    hour, minute = divmod(int(value / 1000 - MIDNIGHT) // 60, 60)
    return f"{hour:02}:{minute:02}"


def _table(panel, frames):
    rows = transformed(panel, frames)
    if panel["type"] == "geomap":
        location = panel["options"]["layers"][0]["location"]
        columns = ["name", location["latitude"], location["longitude"], "Value"]
        return [tuple(row.get(column) for column in columns) for row in rows]
    for override in panel["fieldConfig"]["overrides"]:
        settings = {it["id"]: it["value"] for it in override["properties"]}
        if override["matcher"]["options"] == "score" and "mappings" in settings:
            texts = settings["mappings"][0]["options"]
            rows = [row | {"score": texts[row["score"]]["text"]} for row in rows]
    return [tuple(_cell(*it) for it in row.items()) for row in rows]


@dataclass
class Viewer:
    """A dashboard, showing from midnight until `clock`. A variable that is not chosen is "All"."""

    prometheus: Prometheus
    influxdb: InfluxDB
    dashboard: dict
    clock: str = "24:00"
    chosen: dict = field(default_factory=dict)

    def show(self, title):
        """Tables are lists of rows; all else is a dict by legend, or "" if that is the title."""
        (panel,) = [it for it in self.dashboard["panels"] if it["title"] == title]
        ask = {"prometheus": self._promql, "influxdb": self._influxql}[panel["datasource"]["type"]]
        first, *others = [ask(target) for target in panel["targets"]]
        if isinstance(first, list):
            return _table(panel, [first, *others])
        for other in others:
            first |= other
        return {"" if name == title else name: value for name, value in first.items()}

    def signs(self):
        """The values in the wall's panels that have no title, by name."""
        panels = [it for it in self.dashboard["panels"] if not it["title"]]
        found = [self._promql(target) for panel in panels for target in panel["targets"]]
        assert all(len(it) == 1 for it in found)
        return _by_name([pair for it in found for pair in it.items()])

    def ranking(self, title):
        """The name and the text of each row that is not empty."""
        (panel,) = [it for it in self.dashboard["panels"] if it["title"] == title]
        rows = []
        for target in panel["targets"]:
            series = self.prometheus.query(self._filled_in(target["expr"]), at(self.clock))
            rows += [(_legend(target, it), _text(panel, target, value)) for it, value in series]
        assert len(rows) in (1, 9), "one tile, or rows of a steady height"
        return [(name, text.strip()) for name, text in rows if name.strip()]

    def choices(self, name):
        variable = self._variable(name)
        query = self._filled_in(variable["query"])
        if asked := re.fullmatch(r"label_values\((.+), (\w+)\)", query):
            span = {"match[]": asked[1], "start": MIDNIGHT, "end": at(self.clock)}
            return sorted(self.prometheus.api(f"label/{asked[2]}/values", **span))
        expression = re.fullmatch(r"query_result\((.+)\)", query)[1]
        pattern = variable["regex"].strip("/").replace("(?<", "(?P<")
        found = {}
        for labels, value in self.prometheus.query(expression, at(self.clock)):
            pairs = ",".join(f'{key}="{text}"' for key, text in labels.items())
            parts = re.search(pattern, f"{{{pairs}}} {value:g} {at(self.clock) * 1000:.0f}")
            found[parts["value"]] = parts["text"]
        return found

    def _variable(self, name):
        (variable,) = [it for it in self.dashboard["templating"]["list"] if it["name"] == name]
        return variable

    def _filled_in(self, query):
        start, end = int(MIDNIGHT), int(at(self.clock))
        built_in = {
            "$__range": f"{end - start}s",
            "$__interval": f"{STEP}s",
            "$__rate_interval": f"{STEP + 5}s",
            "$timeFilter": f"time >= {start}000ms and time <= {end}000ms",
            "$1": "$1",
        }

        def value(match):
            if not match[1]:
                return built_in[match[0]]
            variable = self._variable(match[1])
            if match[1] not in self.chosen:
                return variable["allValue"]
            return _as_regex(self.chosen[match[1]])

        return re.sub(r"\$\{(\w+):regex\}|\$[\w{]+", value, query)

    def _promql(self, target):
        query, end = self._filled_in(target["expr"]), at(self.clock)
        if target["range"]:
            data = self.prometheus.api(
                "query_range", query=query, start=MIDNIGHT + STEP, end=end, step=STEP
            )
            return _by_name(
                [(_legend(target, it["metric"]), _changes(it["values"])) for it in data["result"]]
            )
        series = self.prometheus.query(query, end)
        if target.get("format") == "table":
            return [labels | {"Value": value} for labels, value in series]
        return _by_name([(_legend(target, labels), value) for labels, value in series])

    def _influxql(self, target):
        rows = self.influxdb.query(self._filled_in(target["query"]), epoch="ms")
        if target["resultFormat"] == "table":
            return [row | {"Time": row["time"]} for row in rows]
        found = {}
        for row in filter(lambda row: row["count"], rows):
            name = re.sub(r"\$tag_(\w+)", lambda it, row=row: row[it[1]], target["alias"])
            found.setdefault(name, {})[int(row["time"] / 1000 - MIDNIGHT) // STEP] = row["count"]
        return found
