"""What the services refuse at their start, the doctor has reported."""

import socket
import subprocess

import pytest

from tests.doctor.running_it import doctor, said
from tests.support.daemon import COMMAND
from tests.support.servers import free_port


@pytest.mark.parametrize(
    ("command", "settings", "told"),
    [
        ("run", {"web": {"listen": "TAKEN"}}, "cannot listen on"),
        ("run", {"web": {"listen": "FREE", "hosts": ["sirenen"]}}, "web.read_token"),
        ("watch", {"pager": {"listen": "FREE", "token": "between-the-servers"}}, "nobody to page"),
        ("watch", {"pager": {"listen": "TAKEN", "token": "between-the-servers"}}, "pager.listen"),
    ],
)
def test_the_doctor_says_it_first(tmp_path, command, settings, told):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        ports = {"TAKEN": taken.getsockname()[1], "FREE": free_port()}
        for table in settings.values():
            table["listen"] = f"127.0.0.1:{ports[table['listen']]}"
        result = doctor(tmp_path, {"url": "no-radio"}, **settings)
        assert told in said(result, "FAIL", "start")
        start = [*COMMAND, command, "--config", tmp_path / "gateway.toml"]
        assert subprocess.run(start, capture_output=True, timeout=60).returncode != 0
