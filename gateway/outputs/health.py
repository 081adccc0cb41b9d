"""How the gateway itself is doing."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from gateway import __version__
from gateway.engine.engine import Engine
from gateway.outputs.delivery import Output
from gateway.radio.link import RadioLink


@dataclass
class Health:
    engine: Engine
    links: Sequence[RadioLink]
    outputs: Sequence[Output]

    def failures(self) -> list[str]:
        """Why statuses may be getting lost right now."""
        found = [it.trouble() for it in (self.engine, *self.links, *self.outputs)]
        if not self.engine.view.listening:
            found.append("no radio is listening")
        if problem := self.engine.recorder.problem:
            found.append(f"journal: {problem}")
        return [it for it in found if it]

    def warnings(self) -> list[str]:
        """What needs mending, though nothing is lost."""
        return [
            *(f"radio {it.name}: {it.reason}" for it in self.engine.view.radios if not it.up),
            *(f"{it.name}: {it.problem}" for it in self.outputs if it.problem),
        ]

    def as_json(self) -> dict[str, Any]:
        failures, warnings = self.failures(), self.warnings()
        return {
            "status": "failing" if failures else "degraded" if warnings else "ok",
            "problems": failures + warnings,
            "version": __version__,
            "listening": self.engine.view.listening,
            "radios": [radio.as_json() for radio in self.engine.view.radios],
            "outputs": {
                it.name: {"connected": it.connected, "backlog": it.feed.backlog}
                for it in self.outputs
            },
        }
