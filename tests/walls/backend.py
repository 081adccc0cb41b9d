"""Stands in for Grafana's server: serves what `setup` wrote, and turns answers into data frames."""

import json
import re
from concurrent.futures import ThreadPoolExecutor
from mimetypes import guess_type
from urllib.error import HTTPError
from urllib.parse import urlencode
from urllib.request import ProxyHandler, build_opener

import yaml

from tests.support.web_server import WebServer

_opener = build_opener(ProxyHandler({}))
_AT_ONCE = 10  # Grafana's concurrent_query_count
_DEFAULT_TIMEOUT = 30
_TYPES = {bool: "boolean", str: "string", int: "number", float: "number"}


def _fetch(source, path, form=None):
    timeout = source["jsonData"].get("timeout", _DEFAULT_TIMEOUT)
    with _opener.open(source["url"] + path, form or None, timeout) as response:
        return json.load(response)


def _frame(columns, **schema):
    """`columns` holds each field's description and values."""
    fields, values = zip(*columns, strict=True) if columns else ([], [])
    return {"schema": {"fields": fields, **schema}, "data": {"values": values}}


def _series(times, values, labels, name):
    value = {"name": "Value", "type": "number", "labels": labels}
    value["config"] = {"displayNameFromDS": name} if name else {}
    return _frame([({"name": "Time", "type": "time", "config": {}}, times), (value, values)])


def _promql(source, query, start, end):
    step = max(query["intervalMs"] // 1000, 5)
    macros = {"rate_interval": max(step + 5, 20), "interval": step, "range": (end - start) // 1000}
    asked = {"query": re.sub(r"\$__(\w+)", lambda it: f"{macros[it[1]]}s", query["expr"])}
    if query.get("instant"):
        path, asked["time"] = "query", end / 1000
    else:
        path = "query_range"
        asked |= {"start": start // 1000 // step * step, "end": end // 1000 // step * step}
        asked["step"] = step
    frames = []
    for it in _fetch(source, f"/api/v1/{path}", urlencode(asked).encode())["data"]["result"]:
        times, values = zip(*it.get("values") or [it["value"]], strict=True)
        times, values = [time * 1000 for time in times], [*map(float, values)]
        frames.append(_series(times, values, it["metric"], _legend(query, it["metric"])))
    return frames


def _legend(query, labels):
    pattern = query.get("legendFormat", "__auto")
    if pattern == "__auto":
        return None if labels else query["expr"]
    return re.sub(r"\{\{(\w+)\}\}", lambda it: labels.get(it[1], ""), pattern) or query["expr"]


def _influxql(source, query, start, end):
    text = query["query"].replace("$timeFilter", f"time >= {start}ms and time <= {end}ms")
    text = text.replace("$__interval", f"{query['intervalMs']}ms")
    asked = urlencode({"db": source["jsonData"]["dbName"], "epoch": "ms", "q": text})
    (result,) = _fetch(source, f"/query?{asked}")["results"]
    if "error" in result:
        raise OSError(result["error"])
    found = result.get("series", [])
    if query["resultFormat"] == "table":
        return [_table(found)] if found else []
    frames = []
    for series in found:
        tags = series.get("tags", {})
        name = re.sub(r"\$tag_(\w+)", lambda it, tags=tags: tags[it[1]], query["alias"])
        frames.append(_series(*zip(*series["values"], strict=True), tags, name))
    return frames


def _table(found):
    rows = [
        it.get("tags", {}) | dict(zip(it["columns"], values, strict=True))
        for it in found
        for values in it["values"]
    ]
    columns = [({"name": "Time", "type": "time"}, [row.pop("time") for row in rows])]
    for name in rows[0]:
        values = [row[name] for row in rows]
        kind = next((_TYPES[type(it)] for it in values if it is not None), "string")
        columns.append(({"name": name, "type": kind}, values))
    return _frame(columns)


class Backend(WebServer):
    def __init__(self, page_folder, files):
        """`files` are those of `setup`."""
        super().__init__()
        self._page_folder = page_folder
        self._files = {it.path: it.text for it in files}
        provisioned = self._files["grafana/provisioning/datasources/siren-gateway.yml"]
        self._sources = {it["uid"]: it for it in yaml.safe_load(provisioned)["datasources"]}

    def answer(self, request, body):
        target = request.path
        path = target.partition("?")[0]
        if path == "/api/datasources":
            return _json([it | {"meta": {"id": it["type"]}} for it in self._sources.values()])
        if path == "/api/ds/query":
            return self._query(json.loads(body))
        if asked := re.fullmatch(r"/api/datasources/uid/([\w-]+)/resources(.*)", target):
            try:
                return _json(_fetch(self._sources[asked[1]], asked[2], body))
            except OSError as error:
                return _json({"message": str(error)}, 502)
        if text := self._files.get(f"grafana{path}"):
            return 200, "application/json", text.encode()
        file = self._page_folder / ("index.html" if path.startswith("/d/") else path.lstrip("/"))
        if file.parent == self._page_folder and file.is_file():
            return 200, guess_type(file)[0], file.read_bytes()
        return _json({"message": "Not found"}, 404)

    def _query(self, request):
        def result(query):
            source = self._sources[query["datasource"]["uid"]]
            ask = {"prometheus": _promql, "influxdb": _influxql}[source["type"]]
            try:
                frames = ask(source, query, int(request["from"]), int(request["to"]))
            except OSError as error:
                why = error.read().decode() if isinstance(error, HTTPError) else str(error)
                return query["refId"], {"error": why, "status": 502}
            return query["refId"], {"frames": frames or [_frame([])]}

        with ThreadPoolExecutor(_AT_ONCE) as pool:
            results = dict(pool.map(result, request["queries"]))
        return _json(
            {"results": results}, 400 if any("error" in it for it in results.values()) else 200
        )


def _json(value, status=200):
    return status, "application/json", json.dumps(value).encode()
