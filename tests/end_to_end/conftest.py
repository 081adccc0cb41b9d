import pytest

from gateway.simulator.radio import SimulatedRadio


@pytest.fixture
def radio(tmp_path):
    with SimulatedRadio(link=tmp_path / "radio") as radio:
        yield radio
