import json
from pathlib import Path

from gateway.settings.model import Settings
from gateway.setup.grafana import grafana_files
from tests.grafana.schema import complaints
from tests.grafana.viewer import NAMES, load

# Where in the wall's JSON, and what to put there. A panel type stands for the first such panel.
MISTAKES = {
    "dashboard_key": (["refrsh"], "5s"),
    "grid": (["stat", "gridPos", "w"], "24"),
    "variable": (["templating", "list", 0, "type"], "question"),
    "option_value": (["stat", "options", "colorMode"], "backgrund"),
    "option_key": (["table", "options", "showHeadr"], True),
    "map_layer": (["geomap", "options", "layers", 0, "location", "mode"], "latlon"),
    "threshold": (["stat", "fieldConfig", "defaults", "thresholds", "mode"], "relative"),
    "custom": (["table", "fieldConfig", "defaults", "custom"], {"align": "middle"}),
    "override": (["table", "fieldConfig", "overrides", 0, "properties", 0, "id"], "caption"),
}


def _spoilt(path, value):
    wall = load("wall")
    wall["panels"] += load("site")["panels"]  # for a table
    first, *_ = path
    place = next((it for it in wall["panels"] if it["type"] == first), None)
    place, (*way, key) = (place, path[1:]) if place else (wall, path)
    for step in way:
        place = place[step]
    place[key] = value
    return wall


def test_the_schema_takes_every_dashboard_and_refuses_every_mistake(tmp_path):
    good = {f"{it}-{name}": load(name, it) for it in ("de", "en") for name in NAMES}
    for file in grafana_files([Settings()], tmp_path):
        if file.path.endswith(".json"):
            good[f"without-influx-{Path(file.path).stem}"] = json.loads(file.text)
    bad = {name: _spoilt(*mistake) for name, mistake in MISTAKES.items()}

    found = complaints(good | bad, tmp_path)

    assert [line for name in good for line in found[name]] == []
    assert [name for name in bad if not found[name]] == []
