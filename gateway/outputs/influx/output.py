"""Follows the journal into InfluxDB, and writes snapshots of the present state."""

import logging
import time
from itertools import chain, islice
from pathlib import Path

from gateway.engine.view import View
from gateway.fleet.site import Site
from gateway.outputs.delivery import Output, RetryLaterError
from gateway.outputs.feed import Feed
from gateway.outputs.influx.activations import Corrections
from gateway.outputs.influx.database import Database
from gateway.outputs.influx.isolation import Rejection, write_what_fits
from gateway.outputs.influx.points import Points
from gateway.outputs.influx.rejected import set_aside
from gateway.outputs.influx.settings import InfluxSettings
from gateway.outputs.influx.snapshots import Snapshots
from gateway.worker import StoppingError

log = logging.getLogger(__name__)

BATCH_SIZE = 1000
_LONGEST_IDLE = 5.0
_REJECTION_LOG_INTERVAL = 600.0


class InfluxOutput(Output):
    """`delivered` counts events; `rejected` counts points."""

    def __init__(
        self,
        settings: InfluxSettings,
        feed: Feed,
        view: View,
        gateway_name: str,
        rejected_file: Path,
    ) -> None:
        super().__init__("influx", feed, view)
        self._database = Database(settings)
        self._points = Points(gateway_name)
        self._corrections = Corrections()
        self._snapshots = Snapshots(view, settings.snapshot_interval)
        self._rejected_file = rejected_file
        self._quiet_until: dict[str, float] = {}

    def deliver(self) -> None:
        try:
            more_owed = self._write_events()
            self._write_snapshot()
        except RetryLaterError:
            self._snapshots.start_over()
            raise
        except StoppingError:  # the journal still holds the events
            return
        if not more_owed:
            self.idle(min(self._snapshots.next_full - time.monotonic(), _LONGEST_IDLE))

    def close(self) -> None:
        self._database.close()

    def _write_events(self) -> bool:
        events = self.feed.read(self.feed.position, BATCH_SIZE)
        if not events:
            return False
        lines = []
        for event in events:
            lines += self._points.of_event(event, self._site(event.site))
            lines += self._points.of_activation(event, self._site)
            corrected = self._corrections.sites_changed_by(event)
            lines += self._points.of_correction(event, corrected, self._site)
        if rejections := self._write(lines):
            self._set_aside(rejections)
        self.delivered += len(events)
        self.feed.advance(events[-1].id)
        return len(events) == BATCH_SIZE

    def _site(self, site_id: str | None) -> Site | None:
        current = self.view.site(site_id) if site_id else None
        return current.site if current else None

    def _write_snapshot(self) -> None:
        sites, radios, listening = self._snapshots.take(time.monotonic())
        now = time.time()
        lines = chain(
            (self._points.of_radio(radio, now) for radio in radios),
            (self._points.of_site(site, listening, now) for site in sites),
        )
        while batch := list(islice(lines, BATCH_SIZE)):
            # Not set aside: they recur every interval, and would crowd the events out of the file.
            if rejections := self._write(batch):
                self._warn("influx: snapshot points are refused: %s", rejections[0].reason)

    def _write(self, lines: list[str]) -> list[Rejection]:
        rejections = write_what_fits(self._write_unless_stopped, lines, self._points.probe())
        self.rejected += len(rejections)
        self.succeeded()
        return rejections

    def _write_unless_stopped(self, lines: list[str]) -> None:
        self.call_unless_stopped(lambda: self._database.write(lines))

    def _set_aside(self, rejections: list[Rejection]) -> None:
        file, reason = self._rejected_file, rejections[0].reason
        try:
            set_aside(file, rejections)
        except OSError as error:
            self._warn("influx: refused points (%s) are only in the journal: %s", reason, error)
        else:
            self._warn("influx: refused points are set aside in %s: %s", file, reason)

    def _warn(self, message: str, *arguments: object) -> None:
        now = time.monotonic()
        if now >= self._quiet_until.get(message, 0.0):
            self._quiet_until[message] = now + _REJECTION_LOG_INTERVAL
            log.warning(message, *arguments)
