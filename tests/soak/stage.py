"""The daemon among its servers, and every way to harm them. A fault lasts for a `with` block."""

import json
import time
from contextlib import ExitStack, contextmanager
from http.client import HTTPException

from gateway.fleet.instant import parse_time
from gateway.simulator.radio import SimulatedRadio
from tests.soak.broker import PASSWORD, USER, WitnessedBroker
from tests.soak.clock import STEP, JumpingClock
from tests.soak.traffic import SITES
from tests.support.daemon import Gateway, fetch
from tests.support.influxdb import InfluxDB
from tests.support.mosquitto import ALLOW_ALL

# Short enough for delays to end, and to be cut by a kill, all through the run.
_DELAYS = {"raise_after": 1.5, "clear_after": 2}
_RULES = {
    "rules": {"copy_window": 1, "flap_window": 15, "flap_clear_after": 4, "overtaking_window": 3},
    "debounce": {
        **dict.fromkeys(("mains", "battery"), _DELAYS),
        **{fault: {"clear_after": 2} for fault in ("overheat", "technical", "switched_off")},
    },
}
_ACLS = (
    "topic read #",
    "topic write sirens/gateway/#\ntopic write sirens/site/+/state",
    "topic write sirens/gateway/#\ntopic write sirens/site/+/status",
    "topic write sirens/site/+/status\ntopic write sirens/site/+/event",
)
_JUMPS = (1, 2, 15, 700)  # in steps: from 13 hours to over a year
_FURTHEST = 1500 * STEP


class Stage:
    def __init__(self, folder, make):
        self._folder, self._make = folder, make

    def __enter__(self):
        folder = self._folder
        with ExitStack() as stack:
            self.clock = JumpingClock(folder)
            self.radio = stack.enter_context(SimulatedRadio(self._make, folder / "radio"))
            self.broker = stack.enter_context(WitnessedBroker(folder))
            self.database = stack.enter_context(InfluxDB(folder / "influxdb"))
            login = {"username": USER, "password": PASSWORD}
            self.gateway = Gateway(
                folder / "gateway",
                self.radio,
                SITES,
                self.clock.env,
                mqtt={"url": self.broker.url, "keepalive": 2, **login},
                influx={"url": self.database.url, "database": "sirens", "timeout": 2},
                **_RULES,
            )
            stack.callback(self._kill_daemon)
            self.gateway.start()
            self._stack = stack.pop_all()
        return self

    def __exit__(self, *_):
        self._stack.close()

    def feels(self, target):
        """Whether the daemon shows trouble with the target just now."""
        if target == "daemon":
            return not self.gateway.running
        try:
            status, text = fetch(f"{self.gateway.url}/api/v1/overview")
        except (OSError, HTTPException):
            return False
        assert status == 200, text
        overview = json.loads(text)
        if target == "clock":
            return abs(parse_time(overview["time"]) - time.time() - self.clock.offset) < STEP / 2
        if target == "radio":
            return not (overview["gateway"]["listening"] and self.radio.routed)
        output = overview["gateway"]["outputs"]["mqtt" if target == "broker" else "influx"]
        return not output["connected"] or output["backlog"] > 10

    def assert_daemon_runs(self):
        assert self.gateway.running, f"the daemon ended by itself:\n{self.gateway.log[-3000:]}"

    @contextmanager
    def kill_daemon(self, _rng):
        self.assert_daemon_runs()
        self._kill_daemon()
        yield
        self.gateway.start(listening=False)

    @contextmanager
    def stop_broker(self, _rng):
        self.broker.stop()
        yield
        self.broker.start()

    @contextmanager
    def freeze_broker(self, _rng):
        self.broker.freeze()
        yield
        self.broker.thaw()

    @contextmanager
    def wipe_broker(self, _rng):
        self.broker.wipe()
        yield
        self.broker.start()

    @contextmanager
    def deny_by_acl(self, rng):
        self.broker.set_acl(rng.choice(_ACLS))
        yield
        self.broker.set_acl(ALLOW_ALL)

    @contextmanager
    def deny_by_password(self, _rng):
        self.broker.admit(False)
        yield
        self.broker.admit(True)

    @contextmanager
    def stop_database(self, _rng):
        self.database.stop()
        yield
        self.database.start()

    @contextmanager
    def freeze_database(self, _rng):
        self.database.freeze()
        yield
        self.database.thaw()

    @contextmanager
    def unplug_radio(self, _rng):
        self.radio.unplug()
        yield
        self.radio.plug()

    @contextmanager
    def reboot_radio(self, _rng):
        self.radio.reboot(seconds=3600)
        yield
        self.radio.reboot(seconds=0)

    @contextmanager
    def clock_forward(self, rng):
        self._jump(rng.choice(_JUMPS))
        yield

    @contextmanager
    def clock_back(self, rng):
        self._jump(-rng.choice(_JUMPS))
        yield

    def _jump(self, steps):
        too_far = abs(self.clock.offset + steps * STEP) > _FURTHEST
        self.clock.jump(steps // abs(steps) if too_far else steps)

    def _kill_daemon(self):
        self.gateway.kill()
        if self.gateway.process:
            self.clock.clean_up_after(self.gateway.process.pid)
