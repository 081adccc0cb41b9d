import tempfile
from pathlib import Path

import pytest

from gateway.section import Address
from gateway.simulator.radio import SimulatedRadio
from tests.install.district import District, run
from tests.support.mail import Inbox
from tests.support.servers import free_port
from tests.support.vendors import Webhook


@pytest.fixture(scope="module", autouse=True)
def only_in_the_throw_away_machine():
    if not Path("/run/throw-away-machine").exists():
        pytest.exit("these scenarios change the machine; run them with `make test-install`", 2)


@pytest.fixture(autouse=True)
def log_for_a_failure():
    yield
    run("journalctl", "--lines=60", "--unit=siren-*", "--unit=prometheus-alertmanager")


@pytest.fixture(scope="module")
def district(only_in_the_throw_away_machine):
    folder = Path(tempfile.mkdtemp(dir="/srv"))  # the services cannot see /tmp
    folder.chmod(0o755)
    radio = SimulatedRadio(tcp=Address("127.0.0.1", free_port()))
    with radio, Inbox(folder) as inbox, Webhook() as pager:
        yield District(radio, inbox, pager)
