"""Grafana's provisioning files, and the shipped dashboards fitted to the settings."""

import json
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from gateway.causes import cause_of
from gateway.errors import InputError
from gateway.fleet.reasons import Reason
from gateway.fleet.site import Site
from gateway.outputs.influx.settings import InfluxSettings
from gateway.settings.model import Settings
from gateway.setup.map_view import view_of
from gateway.setup.templates import GeneratedFile, fill_in
from gateway.shipped import shipped
from gateway.words import Language, words_in


def grafana_files(gateways: Sequence[Settings], out: Path) -> Iterator[GeneratedFile]:
    """`out` is the absolute folder where the files will lie. The first gateway's settings count."""
    settings = gateways[0]
    influx = settings.influx
    yield GeneratedFile(
        "grafana/provisioning/datasources/siren-gateway.yml",
        fill_in(
            "grafana/provisioning/datasources.yml.j2",
            prometheus_url=f"http://{settings.alerts.prometheus.reachable}",
            influx=influx,
            authority=_authority(influx),
        ),
        secret=bool(influx and (influx.password or influx.token)),
    )
    yield GeneratedFile(
        "grafana/provisioning/dashboards/siren-gateway.yml",
        fill_in(
            "grafana/provisioning/dashboards.yml.j2",
            folder=words_in(settings.language).gettext("Sirens"),
            path=out / "grafana/dashboards",
        ),
    )
    for name in ("wall.env", "wall-account.sh"):
        text = shipped(f"grafana/provisioning/{name}").read_text(encoding="utf-8")
        yield GeneratedFile(f"grafana/{name}", text)
    view = view_of([site for it in gateways for site in _sites(it)])
    for file in sorted(shipped(f"grafana/dashboards/{settings.language}").glob("*.json")):
        dashboard = _fitted(json.loads(file.read_text(encoding="utf-8")), settings, view)
        text = json.dumps(dashboard, ensure_ascii=False, indent=2)
        yield GeneratedFile(f"grafana/dashboards/{file.name}", text + "\n")


def _sites(settings: Settings) -> Sequence[Site]:
    """A list that cannot be read is for `doctor` to report. The map then fits itself."""
    try:
        return settings.read_sites() if settings.sites else []
    except InputError:
        return []


def _authority(influx: InfluxSettings | None) -> str | None:
    if influx is None or influx.ca_file is None:
        return None
    try:
        return influx.ca_file.read_text(encoding="utf-8", errors="replace")
    except OSError as error:
        raise InputError(
            Reason(
                "setup.cannot_read_influx",
                "cannot read influx.ca_file {ca_file}: {cause}",
                ca_file=influx.ca_file,
                cause=cause_of(error),
            )
        ) from None


def _fitted(
    dashboard: dict[str, Any], settings: Settings, view: dict[str, Any] | None
) -> dict[str, Any]:
    dashboard["timezone"] = settings.timezone.key
    for position, panel in enumerate(dashboard["panels"]):
        if view and panel["type"] == "geomap":
            panel["options"]["view"] = view
        if panel["datasource"]["type"] != "influxdb":
            continue
        if settings.influx is None:
            dashboard["panels"][position] = _note_in_place_of(panel, settings.language)
        elif policy := settings.influx.retention_policy:
            for target in panel["targets"]:
                source = f"FROM {_identifier(policy)}.siren_"
                target["query"] = target["query"].replace("FROM siren_", source)
    return dashboard


def _identifier(name: str) -> str:
    return json.dumps(name, ensure_ascii=False)


def _note_in_place_of(panel: dict[str, Any], language: Language) -> dict[str, Any]:
    note = words_in(language).gettext(
        "This panel needs InfluxDB: add `[influx]` to the settings and run "
        "`siren-gateway setup` again."
    )
    kept = {key: panel[key] for key in ("id", "title", "gridPos")}
    return kept | {"type": "text", "options": {"mode": "markdown", "content": note}}
