"""The script that sets up Compose's InfluxDB 1.x, sourced as the image does, on a real server."""

import os
import subprocess
import sys
from contextlib import closing

import pytest
import yaml

from gateway.outputs.influx.database import Database
from gateway.outputs.influx.settings import InfluxSettings
from tests.support import influxdb
from tests.support.influxdb import InfluxDB

AWKWARD = "a'b\"c $HOME `d` \\n &ü\\"
# Stands in for `influx -execute`, which Debian packs apart.
CLIENT = """
import sys, urllib.parse, urllib.request
url, user, password, statement = sys.argv[1:]
assert "\\n" not in statement
form = urllib.parse.urlencode({"u": user, "p": password, "q": statement})
opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
assert b'"error"' not in opener.open(f"{url}/query?{form}", b"").read()
"""


def first_start(out, server):
    service = yaml.safe_load((out / "compose/compose.yml").read_text())["services"]["influxdb"]
    environment = {key: it.replace("$$", "$") for key, it in service["environment"].items()}
    # The image would put these into its own statements.
    assert not {"INFLUXDB_DB", "INFLUXDB_USER", "INFLUXDB_ADMIN_PASSWORD"} & set(environment)
    (script,) = [it.split(":")[0] for it in service["volumes"] if "entrypoint-initdb.d/" in it]
    (out / "client.py").write_text(CLIENT)
    environment |= {
        "PATH": os.environ["PATH"],
        "INFLUX_CMD": " ".join([sys.executable, "../client.py", server.url, *influxdb.ADMIN]),
        "SIREN_ADMIN_PASSWORD": AWKWARD,
    }
    subprocess.run(["bash", "-ec", f". {script}"], cwd=out / "compose", env=environment, check=True)


@pytest.mark.parametrize(
    "keys",
    [
        {"database": "sirens-north"},
        {"database": 'kreis-"süd\'s"', "username": 'gate-"way"', "password": f"x\n{AWKWARD}"},
    ],
    ids=["open", "with an account"],
)
def test_any_name_and_password_arrive_as_they_are(set_up, tmp_path, monkeypatch, keys):
    with InfluxDB(tmp_path / "influxdb", auth="username" in keys) as server:
        settings = {"url": server.url, **keys}
        first_start(set_up(influx=settings), server)

        monkeypatch.setattr(influxdb, "ADMIN", ("admin", AWKWARD))
        assert server.query("SHOW DATABASES") == [{"name": keys["database"]}]
        with closing(Database(InfluxSettings(**settings))) as database:
            database.write(["siren_probe accepted=true"])
        assert len(server.query("SELECT * FROM siren_probe", keys["database"])) == 1
