"""What the routes need of the daemon."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from zoneinfo import ZoneInfo

from gateway.engine.list_keeper import ListKeeper
from gateway.fleet.telling.news import Recipient
from gateway.journal.reader import Reader
from gateway.labels import Language
from gateway.outputs.health import Health
from gateway.outputs.metrics.exposition import Exposition
from gateway.sites.settings import SiteFormat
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
    hindrance: Callable[[Recipient], str | None] = lambda _: None
    trial_recipients: Callable[[], Sequence[Recipient]] = tuple
    list_keeper: ListKeeper | None = None
    site_format: SiteFormat = field(default_factory=SiteFormat)
