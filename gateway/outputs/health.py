"""How the gateway itself is doing."""

import time
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from gateway import __version__
from gateway.engine.engine import Engine
from gateway.fleet.events import Event
from gateway.fleet.reasons import Reason, coded
from gateway.outputs.channels import Channel
from gateway.outputs.delivery import Output
from gateway.outputs.onlookers import Onlookers
from gateway.radio.link import RadioLink
from gateway.radio.rejections import Rejections
from gateway.radio.tetracontrol.link import TetraControlLink

_TRIAL_SECONDS = 30


@dataclass
class Health:
    engine: Engine
    links: Sequence[RadioLink | TetraControlLink]
    outputs: Sequence[Output]
    list_problem: Callable[[], str | None] = lambda: None
    channels: Callable[[], Sequence[Channel]] = tuple
    onlookers: Onlookers = field(default_factory=Onlookers)
    further_problems: list[Callable[[], Iterable[str]]] = field(default_factory=list)
    # The fingerprint that Prometheus last sent: None if it has not asked, "" if it sends none.
    scraped_files: str | None = None
    _trial: tuple[Event, float] | None = None
    _rejections: dict[str, Rejections] = field(default_factory=lambda: defaultdict(Rejections))

    def start_trial(self, event: Event) -> None:
        self._trial = (event, time.monotonic() + _TRIAL_SECONDS)

    @property
    def trial(self) -> Event | None:
        """The trial alert that is on its way through the chain."""
        return self._trial[0] if self._trial and time.monotonic() < self._trial[1] else None

    def rejecting(self) -> dict[str, Reason]:
        """The radios whose input is being rejected, by name."""
        found = {}
        for link in self.links:
            name = link.settings.name
            if kind := self._rejections[name].kind(link.rejected, time.monotonic()):
                found[name] = Reason(
                    "health.rejecting",
                    "radio {name}: input is being rejected ({kind}), so statuses may be lost",
                    name=name,
                    kind=kind,
                )
        return found

    def failures(self) -> list[str]:
        """Why statuses may be getting lost right now."""
        found = [it.trouble() for it in (self.engine, *self.links, *self.outputs)]
        if not self.engine.view.listening:
            found.append(Reason("health.not_listening", "no radio is listening"))
        if problem := self.engine.recorder.problem:
            found.append(Reason("health.journal", "journal: {problem}", problem=problem))
        return [it for it in found if it]

    def warnings(self) -> list[str]:
        """What needs mending, though the gateway listens and stores."""
        view = self.engine.view
        found = [problem for channel in self.channels() for problem in channel.problems]
        found += [it.problem for it in view.radios if not it.up]
        found += self.rejecting().values()
        found += [
            Reason("health.output", "{name}: {problem}", name=it.name, problem=it.problem)
            for it in self.outputs
            if it.problem
        ]
        found += [
            Reason(
                "health.journal_corrupt",
                "the journal was corrupt, and alarms may be missing; it is kept as {file}",
                file=it.name,
            )
            for it in self.engine.recorder.corrupt_journals
        ]
        if why := self.list_problem():
            found.append(Reason("health.list_refused", "the site list is refused: {why}", why=why))
        if view.pocsag_up is False:
            found.append(Reason("health.pocsag_closed", "pocsag: the input is not open"))
        if view.overall.pocsag_silent:
            found.append(
                Reason("health.pocsag_silent", "pocsag: the network's periodic call stays away")
            )
        found += filter(None, self.onlookers.troubles().values())
        found += self.onlookers.outdated()
        return found + [problem for find in self.further_problems for problem in find()]

    def as_json(self) -> dict[str, Any]:
        failures, warnings = self.failures(), self.warnings()
        return {
            "status": "failing" if failures else "degraded" if warnings else "ok",
            "problems": failures + warnings,
            "coded_problems": [coded(it) for it in failures + warnings],
            "version": __version__,
            "listening": self.engine.view.listening,
            "stuck": self.engine.trouble() is not None,
            "radios": [
                it.as_json() | {"coded_reason": coded(it.reason)} for it in self.engine.view.radios
            ],
            "telling": {it.name: it.as_json() for it in self.channels()},
            "onlookers": self.onlookers.presence(),
            "outputs": {
                it.name: {"connected": it.connected, "backlog": it.feed.backlog}
                for it in self.outputs
            },
        }
