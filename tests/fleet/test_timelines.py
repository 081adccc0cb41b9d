import tomllib
from pathlib import Path

import pytest

from tests.support.timeline import Timeline

CASES = tomllib.loads((Path(__file__).parents[1] / "cases/timelines.toml").read_text())["case"]


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_timeline(case):
    timeline = Timeline().play(*case["hear"]).until(case["until"])
    assert timeline.story() == case["expect"]
    assert {issi: timeline.site(issi).state for issi in case["states"]} == case["states"]
