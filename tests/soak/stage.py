"""The daemon among its servers, and every way to harm them. A fault lasts for a `with` block."""

import json
import signal
import threading
import time
from collections import defaultdict
from contextlib import ExitStack, contextmanager
from http.client import HTTPException

from gateway.fleet.instant import parse_time
from gateway.simulator.radio import SimulatedRadio
from tests.soak.alarms import ENDED, NEW
from tests.soak.broker import PASSWORD, USER, WitnessedBroker
from tests.soak.clock import STEP, JumpingClock
from tests.soak.deliveries import GATEWAY_DOWN, PAGER, TAKEN, Word
from tests.soak.evidence import Death
from tests.soak.plan import WATCHER_TELLS_WITHIN
from tests.soak.recipients import WitnessedInbox, WitnessedVendor
from tests.soak.traffic import ISSIS, LEAVING_ISSIS, YARD, site_list
from tests.support.daemon import Gateway, fetch
from tests.support.influxdb import InfluxDB
from tests.support.mail import CONTROL_ROOM
from tests.support.mosquitto import ALLOW_ALL
from tests.support.servers import free_port
from tests.support.vendors import Pager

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
_ADDRESSES = ((CONTROL_ROOM, YARD), (CONTROL_ROOM,), (YARD,))
_RETURN_TOLD_WITHIN = 75.0  # calls to a vendor pause for up to a minute
_JUMPS = (1, 2, 15, 700)  # in steps: from 13 hours to over a year
_FURTHEST = 1500 * STEP


class Stage:
    def __init__(self, folder, make):
        self._folder, self._make = folder, make
        self.deaths = []
        self.turns = defaultdict(threading.Lock)  # by target: held while it is harmed, or spared
        self._is_hung = False
        self._starting = threading.Lock()

    def __enter__(self):
        folder = self._folder
        with ExitStack() as stack:
            self.clock = JumpingClock(folder)
            self.radio = stack.enter_context(SimulatedRadio(self._make, folder / "radio"))
            self.broker = stack.enter_context(WitnessedBroker(folder))
            self.database = stack.enter_context(InfluxDB(folder / "influxdb"))
            self.inbox = stack.enter_context(WitnessedInbox(folder))
            self.vendor = stack.enter_context(WitnessedVendor())
            watcher_port = free_port()
            login = {"username": USER, "password": PASSWORD}
            self.gateway = Gateway(
                folder / "gateway",
                self.radio,
                site_list(),
                self.clock.env,
                mqtt={"url": self.broker.url, "keepalive": 2, **login},
                influx={"url": self.database.url, "database": "sirens", "timeout": 2},
                timezone="UTC",
                alerts=self.inbox.settings | {"group_wait": 1, "group_interval": 2},
                pager={
                    "listen": f"127.0.0.1:{watcher_port}",
                    "token": "soak",
                    "storm_quiet": 2,
                    "target": [self.vendor.target()],
                },
                **_RULES,
            )
            stack.callback(self._kill_daemon)
            self.gateway.start()
            self.watcher = stack.enter_context(Pager(self.gateway.config, watcher_port))
            self._stack = stack.pop_all()
        return self

    def __exit__(self, *_):
        self._stack.close()

    def feels(self, target):
        """Whether the daemon shows trouble with the target just now."""
        if target == "daemon":
            return not self.gateway.running or self._is_hung
        if target == "watcher":
            return True
        if self._is_hung:
            return False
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
        if target == "list":
            return sum(site["listed"] for site in overview["sites"]) < len(ISSIS)
        if target in ("mail", "vendor"):
            channel = overview["gateway"]["telling"]["mail" if target == "mail" else "pager"]
            return channel["up"] is False or channel["owed"] > 10
        output = overview["gateway"]["outputs"]["mqtt" if target == "broker" else "influx"]
        return not output["connected"] or output["backlog"] > 10

    def deliveries(self):
        return [*self.inbox.deliveries, *self.vendor.deliveries]

    def assert_daemon_runs(self):
        assert self.gateway.running, f"the daemon ended by itself:\n{self.gateway.log[-3000:]}"

    def assert_watcher_runs(self):
        assert self.watcher.running, f"the watcher ended by itself:\n{self.watcher.log[-3000:]}"

    @contextmanager
    def kill_daemon(self, _rng):
        self.assert_daemon_runs()
        began = time.time()
        self._kill_daemon()
        yield
        self._revive_daemon(began)

    @contextmanager
    def bury_daemon(self, _rng):
        began = self._await_the_watcher(self._kill_daemon)
        yield
        self._end_long_death(began)

    @contextmanager
    def hang_daemon(self, _rng):
        """In the end it is killed, as systemd's watchdog would."""
        began, self._is_hung = self._await_the_watcher(self.gateway.freeze), True
        yield
        self._kill_daemon()
        self._is_hung = False
        self._end_long_death(began)

    @contextmanager
    def kill_watcher(self, _rng):
        self.assert_watcher_runs()
        began = time.time()
        self.watcher.kill()
        yield
        ended = time.time()
        self.watcher.start()
        self.deaths.append(Death("watcher", began, ended, time.time()))

    @contextmanager
    def freeze_watcher(self, _rng):
        self.watcher.freeze()
        yield
        self.watcher.thaw()

    @contextmanager
    def stop_mail(self, _rng):
        self.inbox.stop()
        yield
        self.inbox.start()

    @contextmanager
    def silence_mail(self, rng):
        self.inbox.stalled = set(rng.choice(_ADDRESSES))
        yield
        self.inbox.stalled = set()

    @contextmanager
    def defer_mail(self, rng):
        if rng.random() < 0.5:
            self.inbox.refusals = dict.fromkeys(rng.choice(_ADDRESSES), "450 Try again later")
        else:
            self.inbox.verdict = "451 Local error"
        yield
        self.inbox.refusals, self.inbox.verdict = {}, "250 OK"

    @contextmanager
    def cut_mail(self, _rng):
        self.inbox.cuts = True
        yield
        self.inbox.cuts = False

    @contextmanager
    def stop_vendor(self, _rng):
        self.vendor.stop()
        yield
        self.vendor.start()

    @contextmanager
    def vendor_503(self, rng):
        self.vendor.trouble = 503, rng.choice((0, 7))
        yield
        self.vendor.trouble = None

    @contextmanager
    def vendor_504(self, _rng):
        self.vendor.trouble = 504, 0
        yield
        self.vendor.trouble = None

    @contextmanager
    def hang_vendor(self, _rng):
        self.vendor.answering.clear()
        yield
        self.vendor.answering.set()

    @contextmanager
    def shorten_list(self, rng):
        self._reload(site_list(without=rng.choice(LEAVING_ISSIS)))
        yield
        self._reload(site_list())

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

    def _reload(self, sites):
        with self._starting:  # like systemd, which reloads only what has started
            draft = self.gateway.folder / "sites.new"
            draft.write_text(sites)
            draft.replace(draft.with_suffix(".csv"))
            self.gateway.process.send_signal(signal.SIGHUP)

    def _revive_daemon(self, began, is_long=False):
        with self._starting:
            ended = time.time()
            self.gateway.start(listening=False)
        self.deaths.append(Death("daemon", began, ended, time.time(), is_long))

    def _await_the_watcher(self, harm):
        """Its time can be judged only while it and both channels are spared."""
        with self.turns["watcher"], self.turns["mail"], self.turns["vendor"]:
            self.assert_daemon_runs()
            began = time.time()
            harm()
            self._await_its_word(NEW, began, WATCHER_TELLS_WITHIN)
        return began

    def _end_long_death(self, began):
        self._revive_daemon(began, is_long=True)
        with self.turns["watcher"]:
            self._await_its_word(ENDED, began, _RETURN_TOLD_WITHIN)

    def _await_its_word(self, turn, since, seconds):
        deadline, told = time.monotonic() + seconds, set()
        while not told >= {CONTROL_ROOM, PAGER} and time.monotonic() < deadline:
            time.sleep(0.2)
            recent = (it for it in self.deliveries() if it.at > since and it.outcome == TAKEN)
            told = {it.to for it in recent if Word(GATEWAY_DOWN, turn) in it.words}

    def _jump(self, steps):
        too_far = abs(self.clock.offset + steps * STEP) > _FURTHEST
        self.clock.jump(steps // abs(steps) if too_far else steps)

    def _kill_daemon(self):
        self.gateway.kill()
        if self.gateway.process:
            self.clock.clean_up_after(self.gateway.process.pid)
