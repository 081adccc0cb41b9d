"""The watcher for a caller that has only a [pager] table: it pages for Alertmanager."""

from datetime import tzinfo
from pathlib import Path

from gateway.labels import Language
from gateway.pager.settings import PagerSettings
from gateway.settings.model import Settings
from gateway.watcher.service import WatcherService, state_folder

__all__ = ["PagerService", "state_folder"]


class PagerService(WatcherService):
    def __init__(
        self, settings: PagerSettings, data_dir: Path, language: Language, timezone: tzinfo
    ) -> None:
        given = {
            "pager": settings,
            "data_dir": data_dir,
            "language": language,
            "timezone": timezone,
        }
        whole = Settings().model_copy(update=given)
        super().__init__(whole, lambda: whole)
