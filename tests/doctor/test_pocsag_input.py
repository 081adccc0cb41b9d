import os
import socket

from gateway.doctor.account import Account
from gateway.doctor.pocsag import check_pocsag
from gateway.doctor.running import Running
from gateway.settings.model import Settings


def verdicts(source, daemon=None):
    me = Account("me", os.geteuid(), os.getegid())
    return [it.verdict for it in check_pocsag(Settings(pocsag={"input": source}), me, daemon)]


def test_a_pipe(tmp_path):
    pipe = str(tmp_path / "calls")
    assert verdicts(pipe) == ["FAIL"]
    os.mkfifo(pipe)
    assert verdicts(pipe) == ["ok"]
    unfed = Running({"problems": ["pocsag: the input is not open"]})
    assert verdicts(pipe, unfed) == ["ok", "FAIL"]


def test_a_server():
    with socket.socket() as server:
        server.bind(("127.0.0.1", 0))
        url = f"socket://127.0.0.1:{server.getsockname()[1]}"
        assert verdicts(url) == ["FAIL"]
        server.listen()
        assert verdicts(url) == ["ok"]
