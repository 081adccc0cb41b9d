import json
from concurrent.futures import ThreadPoolExecutor

import pytest
import tomli_w

from gateway.settings.load import load_settings
from tests.support.command import siren_gateway
from tests.support.daemon import fetch
from tests.support.servers import Server, free_port, require
from tests.support.vendors import Alamos, Divera, GroupAlarm, Pager
from tests.support.waiting import eventually


def write(folder, *targets, **pager):
    config = folder / "gateway.toml"
    config.write_text(tomli_w.dumps({"pager": {"token": "right", "target": targets, **pager}}))
    return config


def test_a_trial_is_marked_and_reported_for_each_target(tmp_path, hook):
    with Divera() as divera, Alamos() as alamos, GroupAlarm() as groupalarm:
        stand_ins = (divera, alamos, groupalarm, hook)
        config = write(tmp_path, *(it.target() for it in stand_ins))
        assert siren_gateway("pager", "test", "--config", config).status == 0
        assert all("TEST, kein Einsatz" in str(it.pages) for it in stand_ins)
        alamos.refusal = 406, {}
        result = siren_gateway("pager", "--config", config, "test")
    assert result.status == 1
    assert result.out.splitlines() == [
        "divera: trial accepted",
        "alamos: FAILED: HTTP 406",
        "groupalarm: trial accepted",
        "webhook: trial accepted",
    ]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"groups": []}, "pager.target[1]: name the recipients, as in groups = [12]"),
        ({"users": [1]}, "give groups or users, not both"),
        ({"units": ["a"]}, "divera has no units"),
        ({"group": [1]}, "did you mean groups?"),
        ({"kind": "diverra"}, "it should be 'divera', 'alamos'"),
        ({"url": "s3cret"}, "pager.target[1].url: write an address"),
        ({"token": None}, "SIREN_PAGER__TARGET__0__TOKEN"),
    ],
)
def test_bad_settings_name_the_remedy(tmp_path, changes, message):
    with Divera() as divera:
        config = write(tmp_path, divera.target(**changes))
        result = siren_gateway("pager", "test", "--config", config)
    assert (result.status, divera.attempts) == (2, 0)
    assert message in result.err
    assert "s3cret" not in result.err


def test_a_vendor_secret_may_be_a_credential_of_the_pager_alone(tmp_path, monkeypatch):
    with Divera() as divera:
        config = write(tmp_path, divera.target(token=None))
        assert load_settings(config).pager.target[0].token is None
        (tmp_path / "credentials").mkdir()
        (tmp_path / "credentials" / "pager.target.0.token").write_text(divera.token + "\n")
        monkeypatch.setenv("CREDENTIALS_DIRECTORY", str(tmp_path / "credentials"))
        assert siren_gateway("pager", "test", "--config", config).status == 0
        assert len(divera.pages) == 1


def test_a_page_under_way_at_sigterm_is_not_repeated(tmp_path, hook, alert):
    port = free_port()
    config = write(tmp_path, hook.target(), listen=f"127.0.0.1:{port}")
    call = {"alerts": [alert(id="1")]}, {"Authorization": "Bearer right"}
    with Pager(config, port, {"STATE_DIRECTORY": str(tmp_path / "state")}) as pager:
        hook.answering.clear()
        with ThreadPoolExecutor() as pool:
            pool.submit(fetch, f"{pager.url}/alerts", *call)
            eventually(lambda: hook.attempts)
            pager.process.terminate()
        hook.answering.set()
        assert pager.process.wait(30) == 0
        pager.start()
        assert fetch(f"{pager.url}/alerts", *call)[0] == 200
    assert hook.attempts == 1
    assert (tmp_path / "state" / "paged-webhook.json").exists()
    assert not (tmp_path / "data").exists()


def test_the_real_alertmanager_retries_until_the_page_is_through(tmp_path, hook, other):
    port, manager_port = free_port(), free_port()
    config = write(tmp_path, hook.target(), other.target(name="other"), listen=f"127.0.0.1:{port}")
    webhook = {
        "url": f"http://127.0.0.1:{port}/alerts",
        "http_config": {"authorization": {"credentials": "right"}},
    }
    routing = {
        "route": {"receiver": "pager", "group_wait": "0s"},
        "receivers": [{"name": "pager", "webhook_configs": [webhook]}],
    }
    (tmp_path / "alertmanager.yml").write_text(json.dumps(routing))
    command = [
        require("prometheus-alertmanager", "alertmanager"),
        f"--config.file={tmp_path}/alertmanager.yml",
        f"--storage.path={tmp_path}/alertmanager",
        f"--web.listen-address=127.0.0.1:{manager_port}",
        "--cluster.listen-address=",
    ]
    labels = {"alertname": "SirenGatewayDown", "severity": "critical"}
    other.refusal = 403, {}
    with Pager(config, port) as pager, Server(command, manager_port, tmp_path / "manager.log"):
        url = f"http://127.0.0.1:{manager_port}/api/v2/alerts"
        eventually(lambda: fetch(url, [{"labels": labels}])[0] == 200)
        eventually(lambda: other.attempts)
        other.refusal = None
        eventually(lambda: other.pages and hook.pages)
    assert hook.paged == other.paged == [labels]
    assert "s3cret" not in pager.log
    assert (tmp_path / "data" / "pager" / "paged-webhook.json").exists()
