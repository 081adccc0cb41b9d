"""Every dashboard in every language, as the text of its file."""

import json
from pathlib import Path
from typing import get_args

from grafana_foundation_sdk.cog.encoder import JSONEncoder

from gateway.labels import Language
from grafana.builder.health import health
from grafana.builder.history import history
from grafana.builder.site import site
from grafana.builder.wall import wall
from grafana.builder.words import Words

FOLDER = Path(__file__).parent.parent / "dashboards"
# Defaults of the SDK that Grafana's schema does not know. A link's `placement` would hide it.
_STRAYS = {"auto", "auto_count", "auto_min", "footer"}


def dashboard_files() -> dict[str, str]:
    return {
        f"{language}/{build.__name__}.json": _as_text(build(Words(language)).build())
        for language in get_args(Language)
        for build in (wall, site, history, health)
    }


def _as_text(dashboard: object) -> str:
    plain = json.loads(json.dumps(dashboard, cls=JSONEncoder), object_hook=_without_strays)
    return json.dumps(plain, ensure_ascii=False, indent=2, sort_keys=True) + "\n"


def _without_strays(settings: dict[str, object]) -> dict[str, object]:
    strays = _STRAYS | ({"placement"} if "asDropdown" in settings else set())
    return {key: value for key, value in settings.items() if key not in strays}
