"""Wiring: builds the workers from the settings, starts them, watches them and stops them."""

import gc
import logging
import socket
import sys
import time
from collections.abc import Iterator, Sequence
from pathlib import Path

from gateway import __version__
from gateway.engine.clock import Clock
from gateway.engine.engine import Engine, Prelude
from gateway.engine.list_keeper import GoodList, ListKeeper
from gateway.engine.lobby import Lobby
from gateway.errors import GatewayError
from gateway.fleet.reasons import Reason
from gateway.fleet.site import Site
from gateway.journal.journal import Journal
from gateway.journal.lock import has_been_used, lock_data_folder
from gateway.outputs.delivery import Output
from gateway.outputs.event_log import EventLog
from gateway.outputs.health import Health
from gateway.outputs.metrics.exposition import Exposition
from gateway.outputs.onlookers import Onlookers
from gateway.post.chain import Chain
from gateway.post.lookout import Lookout
from gateway.post.post import Post
from gateway.radio import pocsag
from gateway.radio.capture import CaptureWriter, capture_paths, path_beside
from gateway.radio.keeping import keepings_for
from gateway.radio.link import RadioLink
from gateway.radio.pocsag_link import PocsagLink
from gateway.radio.tetracontrol.link import TetraControlLink
from gateway.settings.fingerprint import alerting_fingerprint
from gateway.settings.in_force import SettingsInForce
from gateway.settings.model import Settings
from gateway.supervisor import Supervisor
from gateway.web import control_socket
from gateway.web.app import api_routes, control_app, network_app
from gateway.web.context import Context
from gateway.web.server import WebServer, listen_on
from gateway.web.settings import WebSettings
from gateway.worker import Worker

log = logging.getLogger(__name__)

_NOTES_LOGGED = 10
_LONGEST_UNPROVEN = 3600.0  # stands in for a radio that has never listened
# How long a thread with a status in hand may have to wait for one that renders a page.
_SWITCH_INTERVAL = 0.0005
# In a burst, the engine and the outputs would spend a third of their time taking turns.
_SWITCH_INTERVAL_IN_A_BURST = 0.01
_ALLOCATIONS_BETWEEN_COLLECTIONS = 20_000
_LONGEST_PROOF = 5.0  # seconds that a start waits to learn whether a radio has listened on


class Daemon:
    def __init__(self, settings: Settings, capture: Path | None = None) -> None:
        """Takes everything that a second instance could hold, so that it fails before it acts."""
        self._settings = settings
        self._supervisor = Supervisor()
        self._in_force = SettingsInForce(settings)
        self._list = GoodList(self._read_list, settings.data_dir, settings.sites)
        self._lobby = Lobby()
        self._inputs: list[Worker] = []
        try:
            self._set_up(capture)
        except BaseException:
            _stop(self._inputs, within=1.0)
            raise

    def _set_up(self, capture: Path | None) -> None:
        settings, folder = self._settings, self._settings.data_dir
        # A first start that fails must leave no folder that looks as if its journal were lost.
        is_first = not has_been_used(folder)
        lock = None if is_first else lock_data_folder(folder)
        if is_first:
            sites = self._list.at_start()
            self._journal = Journal(folder, settings.retention)
        listener = listen_on(settings.web.listen, "web.listen") if settings.web else None
        self._listen(capture)
        if not is_first:
            sites = self._list.at_start()
            self._journal = Journal(folder, settings.retention, lock)
        self._list.remember(sites)
        self._event_log = EventLog(self._journal.tail)
        # Made before the engine, so that a new output is owed the engine's first events too.
        self._feeds = {
            name: self._journal.cursor(name, backfill=name == "influx")
            for name in ("mqtt", "influx")
            if getattr(settings, name)
        }
        names = [radio.name for radio in settings.radio]
        clock = Clock(self._journal.saved("clock"))
        self._engine = Engine(
            self._journal,
            settings.fleet_rules,
            sites,
            names,
            clock,
            settings.wanted,
            bool(settings.pocsag),
            settings.telling_rules,
            self._prelude(),
        )
        self._engine.on_turn = lambda is_burst: sys.setswitchinterval(
            _SWITCH_INTERVAL_IN_A_BURST if is_burst else _SWITCH_INTERVAL
        )
        self._list_keeper = ListKeeper(self._list, self._engine, self._in_force.note_site_list)
        self._engine.recorder.unproven_for = self._unproven_for
        self._engine.is_kept_listening = lambda: self._unbroken_since() is not None
        self._outputs = self._make_outputs()
        self._post = Post(self._engine, settings, clock.now)
        onlookers = Onlookers(settings.data_dir / "onlookers.json")
        self._chain = Chain(lambda: self._settings, onlookers)
        self._health = Health(
            self._engine,
            self._links,
            self._outputs,
            lambda: self._list.problem,
            lambda: [*self._post.channels(), *self._chain.channels()],
            onlookers,
        )
        lookout = Lookout(self._health, clock.now().steady)
        self._post.each_second = lambda: self._engine.observe(
            lookout.troubles(clock.now().steady, self._settings.alerts.weak_signal_dbm),
            self._chain.is_relaying(),
        )
        self._health.further_problems += [lambda: self._in_force.problems, self._outdated_files]
        self._exposition = Exposition(
            self._health, settings.language, settings.timezone, settings.alerts.control_room
        )
        self._exposition.follow(settings.phrases)
        self._in_force.obey = self._obey
        self._servers = self._make_servers(listener)
        log.info(
            "siren-gateway %s: %d sites, data in %s", __version__, len(sites), settings.data_dir
        )

    def run(self) -> None:
        # What exists now stays, and a status makes no cycles: spare the collector the search.
        gc.freeze()
        gc.set_threshold(_ALLOCATIONS_BETWEEN_COLLECTIONS)
        workers: list[Worker] = [self._engine, self._list_keeper, self._in_force]
        workers += [self._post, self._chain, *self._outputs, *self._servers]
        self._lobby.open_to(self._engine)
        for worker in workers:
            worker.start()
        workers += self._inputs
        try:
            self._supervisor.watch(workers, self._event_log.flush, reload=self._reload)
        finally:
            self._shut_down()

    def _listen(self, capture: Path | None) -> None:
        """This comes before the slow parts of a start. What is heard waits in the lobby."""
        sys.setswitchinterval(_SWITCH_INTERVAL)
        self._keepings = keepings_for(self._settings.radio)
        self._links = self._make_links(capture)
        with_ports = [it for it in self._links if isinstance(it, RadioLink)]
        for link in with_ports:
            link.take_over()
        for link in with_ports:
            link.claim()
        self._inputs = [*self._links, *self._make_pocsag_links(capture)]
        for worker in self._inputs:
            worker.start()

    def _prelude(self) -> Prelude:
        deadline = time.monotonic() + _LONGEST_PROOF
        for keeping in self._keepings.values():
            if keeping.is_on_trial or keeping.unbroken_since:
                keeping.judged.wait(max(0.0, deadline - time.monotonic()))
        return Prelude(self._lobby.earliest(), self._unbroken_since())

    def _unbroken_since(self) -> float | None:
        return min(
            filter(None, (it.unbroken_since for it in self._keepings.values())), default=None
        )

    def _reload(self) -> None:
        self._list_keeper.wake()
        self._in_force.reload()

    def _read_list(self) -> list[Site]:
        self._in_force.note_site_list()
        return _read_sites(self._settings)

    def _obey(self, settings: Settings) -> None:
        self._settings = settings
        self._post.obey(settings)
        self._exposition.set_control_room(settings.alerts.control_room)

    def _outdated_files(self) -> Iterator[str]:
        if self._health.scraped_files not in (None, alerting_fingerprint(self._settings)):
            yield Reason(
                "settings.files_outdated",
                "the files of Prometheus and Alertmanager do not fit the settings in force; "
                "run `siren-gateway setup`, and reload both",
            )

    def _unproven_for(self) -> float:
        return min([_LONGEST_UNPROVEN, *(link.unproven_for() for link in self._links)])

    def _make_links(self, capture: Path | None) -> list[RadioLink | TetraControlLink]:
        lobby, wanted = self._lobby, self._settings.wanted
        radios = [radio.routing_also(wanted.protocols) for radio in self._settings.radio]
        paths = capture_paths(capture, [radio.name for radio in radios]) if capture else {}
        links: list[RadioLink | TetraControlLink] = []
        for radio in radios:
            writer = CaptureWriter(paths[radio.name], wanted) if paths else None
            if radio.is_tetracontrol:
                heard = lobby.heard_interpreted
                links.append(TetraControlLink(radio, wanted, heard, lobby.radio_changed, writer))
                continue
            stack_file = self._settings.data_dir / f"stack-{radio.name}.json"
            callbacks, keeping = (lobby.heard, lobby.radio_changed), self._keepings.get(radio.name)
            links.append(RadioLink(radio, *callbacks, writer, lobby.is_stored, stack_file, keeping))
        return links

    def _make_pocsag_links(self, capture: Path | None) -> list[PocsagLink]:
        settings, lobby = self._settings.pocsag, self._lobby
        if settings is None:
            return []
        writer = CaptureWriter(path_beside(capture, pocsag.NAME)) if capture else None
        return [PocsagLink(settings, lobby.heard_pocsag, lobby.pocsag_changed, writer)]

    def _make_outputs(self) -> list[Output]:
        # Imported only when used, to save their memory.
        settings, view = self._settings, self._engine.view
        outputs: list[Output] = []
        if settings.mqtt:
            from gateway.outputs.mqtt.output import MqttOutput

            feed, rejected = self._feeds["mqtt"], settings.data_dir / "mqtt-rejected.jsonl"
            outputs.append(MqttOutput(settings.mqtt, feed, view, settings.language, rejected))
        if settings.influx:
            from gateway.outputs.influx.output import InfluxOutput

            rejected = settings.data_dir / "influx-rejected.lp"
            feed = self._feeds["influx"]
            outputs.append(InfluxOutput(settings.influx, feed, view, settings.name, rejected))
        return outputs

    def _make_servers(self, listener: socket.socket | None) -> list[WebServer]:
        settings, health = self._settings, self._health
        context = Context(
            settings.name,
            settings.language,
            settings.timezone,
            settings.data_dir,
            settings.web or WebSettings(),
            health,
            self._journal.reader,
            self._exposition,
            via=lambda: self._post.via,
            hindrance=self._post.hindrance,
            trial_recipients=self._post.trial_recipients,
            list_keeper=self._list_keeper,
            site_format=settings.site_format,
        )
        api, servers = api_routes(context), []
        try:
            control = control_socket.listen(settings.data_dir)
            servers.append(WebServer("control socket", control_app(api), control, threads=2))
        except GatewayError as error:  # a broken disk must not stop the monitoring
            log.error("%s; the command line cannot reach this gateway until it is restarted", error)
        if listener:
            servers.append(WebServer("web", network_app(api, context), listener))
            log.info("the board is at %s/", context.settings.url)
        return servers

    def _shut_down(self) -> None:
        # In the order a status travels; the engine goes last, to store the outputs' cursors.
        ended = [
            _stop([*self._inputs, *self._servers, self._list_keeper, self._in_force], within=1.0),
            _stop([self._post, self._chain, *self._outputs], within=2.2),
            _stop([self._engine], within=1.0),
        ]
        self._event_log.flush()
        if all(ended):
            self._journal.close()
        log.info("stopped")


def _read_sites(settings: Settings) -> list[Site]:
    site_list = settings.site_list()
    for note in site_list.notes[:_NOTES_LOGGED]:
        log.info("site list: %s", note)
    for test in settings.fleet_rules.activations.schedule:
        if not any(site.lies_in(test.area) for site in site_list.sites):
            log.warning("activations.schedule: no site lies in %s; check its spelling", test.area)
    return site_list.sites


def _stop(workers: Sequence[Worker], within: float) -> bool:
    deadline = time.monotonic() + within
    for worker in workers:
        worker.stop()
    ended = [worker.join(max(0.0, deadline - time.monotonic())) for worker in workers]
    return all(ended)
