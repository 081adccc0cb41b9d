import pytest
import tomli_w

from tests.support.command import siren_gateway


@pytest.fixture
def set_up(tmp_path):
    def set_up(**settings):
        config, out = tmp_path / "gateway.toml", tmp_path / "out"
        config.write_text(tomli_w.dumps({"web": {}, "language": "en", **settings}))
        result = siren_gateway("setup", "--config", config, "--out", out)
        assert result.status == 0, result.err
        return out

    return set_up
