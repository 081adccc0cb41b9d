import itertools
import json

import pytest

from grafana.builder.colours import NO_DATA_COLOUR
from grafana.builder.files import FOLDER, dashboard_files
from tests.grafana.viewer import NAMES, load

BUILT_IN = {"stat", "table", "geomap", "state-timeline", "timeseries"}


def test_the_committed_json_is_what_the_builder_makes():
    committed = {
        str(file.relative_to(FOLDER)): file.read_text(encoding="utf-8")
        for file in FOLDER.rglob("*.json")
    }
    assert committed == dashboard_files(), "run python -m grafana.builder"
    assert set(committed) == {f"{it}/{name}.json" for it in ("de", "en") for name in NAMES}


def _cells(panel):
    x, y, w, h = (panel["gridPos"][key] for key in "xywh")
    return itertools.product(range(x, x + w), range(y, y + h))


@pytest.mark.parametrize("name", NAMES)
def test_built_in_panels_fill_the_grid_without_overlap(name):
    panels = load(name)["panels"]
    cells = sorted(cell for panel in panels for cell in _cells(panel))
    assert cells == list(itertools.product(range(24), range(cells[-1][1] + 1)))
    assert {panel["type"] for panel in panels} <= BUILT_IN
    assert len({panel["id"] for panel in panels}) == len(panels)


def test_the_wall_fits_1080p():
    row, filters_and_margins = 30 + 8, 80
    rows = max(it["gridPos"]["y"] + it["gridPos"]["h"] for it in load("wall")["panels"])
    assert rows * row + filters_and_margins <= 1080


@pytest.mark.parametrize("name", NAMES)
def test_german_asks_what_english_asks(name):
    def questions(dashboard):
        targets = [it for panel in dashboard["panels"] for it in panel["targets"]]
        asked = [it.get("expr") or it["query"] for it in targets + dashboard["templating"]["list"]]
        return asked, [panel["gridPos"] for panel in dashboard["panels"]]

    assert questions(load(name, "de")) == questions(load(name, "en"))


def test_no_data_is_said_in_words_and_is_not_green():
    stats = [it for it in load("wall", "de")["panels"] if it["type"] == "stat"]
    assert len(stats) == 4
    for panel in stats:
        defaults = panel["fieldConfig"]["defaults"]
        by_value, by_absence, *_ = (it["options"] for it in defaults["mappings"])
        assert (
            by_value["-1"]
            == by_absence["result"]
            == {"text": "Keine Daten", "color": NO_DATA_COLOUR}
        )
        assert defaults["noValue"] == "Keine Daten"
        assert defaults["thresholds"]["steps"][0]["color"] == NO_DATA_COLOUR


@pytest.mark.parametrize("name", NAMES)
def test_no_series_is_named_after_its_query_and_no_filter_is_asked_again(name):
    dashboard = load(name)
    targets = [it for panel in dashboard["panels"] for it in panel["targets"] if "expr" in it]
    legends = [it["legendFormat"] for it in targets if it.get("format") != "table"]
    assert legends and all(legends) and "__auto" not in legends
    assert {it["refresh"] for it in dashboard["templating"]["list"]} == {1}


@pytest.mark.parametrize("folder", ["grafana", "tests/walls/browser"])
def test_the_lock_file_names_no_registry(folder):
    packages = json.loads((FOLDER.parents[1] / folder / "package-lock.json").read_text())[
        "packages"
    ]
    assert "node_modules/@grafana/schema" in packages
    assert [name for name, package in packages.items() if "resolved" in package] == []
