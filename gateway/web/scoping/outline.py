"""The map's outline, which says where sites are."""

import json
from typing import Any

from gateway.fleet.scope import Scope


def own_features(geojson: bytes, scope: Scope) -> list[dict[str, Any]]:
    """The features with a property that names one of the municipalities, as bare shapes."""
    try:
        document = json.loads(geojson)
        return [
            {"type": "Feature", "properties": {}, "geometry": it["geometry"]}
            for it in document.get("features", [document])
            if any(
                isinstance(value, str) and scope.names(value)
                for value in (it.get("properties") or {}).values()
            )
        ]
    except (ValueError, KeyError, TypeError, AttributeError):
        return []
