"""What the routes need of the daemon."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from zoneinfo import ZoneInfo

from gateway.journal.reader import Reader
from gateway.labels import Language
from gateway.outputs.health import Health
from gateway.outputs.metrics.exposition import Exposition
from gateway.web.settings import WebSettings


@dataclass(frozen=True)
class Context:
    name: str
    language: Language
    timezone: ZoneInfo
    data_dir: Path
    settings: WebSettings
    health: Health
    reader: Reader
    exposition: Exposition
    via: Callable[[], str | None] = lambda: None  # `alerts.via`, which a reload may change
