"""Rows from GeoJSON or a JSON array of objects. Keys are headers, and entries count as rows."""

import json
import math
import re
from collections.abc import Mapping
from typing import Any

from gateway.errors import reason_of
from gateway.fleet.reasons import Reason
from gateway.sites import table
from gateway.sites.findings import Findings
from gateway.sites.header import find_header
from gateway.sites.settings import SiteFormat
from gateway.sites.table import Row, Unreadable, UnusableError, clean, quoted
from gateway.sites.words import HEADERS, fold_header
from gateway.text_files import decode, detect_encoding

_START = re.compile(r'\s*(\[\s*[\]{]|\{\s*["}])')
_DEGREES = ("84", "4326", "4258")
_ZONES = {"25832": "32", "32632": "32", "4647": "32", "25833": "33", "32633": "33", "5650": "33"}
_WEB_MERCATOR = ("3857", "900913")
_EARTH_RADIUS = 6_378_137
_NO_ENTRIES = Reason(
    "list.json_shape", "this JSON is neither GeoJSON nor an array with one object for each site"
)
_NO_ISSI = Reason(
    "list.json_no_issi",
    'no entry has an ISSI. Name its key "ISSI", or map it to "issi" '
    "under [site_format.columns] in the settings",
)
_NO_POINT = Reason("list.no_point", "the geometry is not one point, and is not read")


def is_json(data: bytes) -> bool:
    head = data[:400]
    return bool(_START.match(head.decode(detect_encoding(head), "ignore").lstrip("\ufeff")))


def read_json(data: bytes, site_format: SiteFormat, findings: Findings) -> tuple[Row, list[Row]]:
    document = _parsed(data, site_format)
    entries = _entries(document)
    crs = document.get("crs") if isinstance(document, dict) else None
    columns: dict[str, int] = {}
    rows = []
    for number, entry in enumerate(entries, 1):
        is_feature = entry.get("type") == "Feature"
        facts = (entry.get("properties") or {}) if is_feature else entry
        if not isinstance(facts, dict):
            raise UnusableError(_NO_ENTRIES)
        cells = {columns.setdefault(key, len(columns)): _text(it) for key, it in facts.items()}
        position: Mapping[str, str] = {}
        if is_feature and (geometry := entry.get("geometry")):
            if point := _point(geometry):
                position = _position(*point, geometry.get("crs") or entry.get("crs") or crs)
            else:
                findings.note(_NO_POINT, number)
        rows.append((Row(number, cells), position))
    places = {it: _place(it, columns) for it in sorted({it for _, at in rows for it in at})}
    header = Row(0, {index: clean(key) for key, index in columns.items()})
    if not find_header([header], site_format):
        raise UnusableError(_NO_ISSI)
    body = []
    for (number, given), position in rows:
        cells = {**given, **{places[column]: text for column, text in position.items()}}
        if filled := {index: text for index, text in sorted(cells.items()) if text}:
            body.append(Row(number, filled))
    return header, body


def _parsed(data: bytes, site_format: SiteFormat) -> Any:
    try:
        text = decode(data, detect_encoding(data, site_format.encoding or "utf-8"))
        return json.loads(text, parse_int=str, parse_float=str, object_pairs_hook=_object)
    except json.JSONDecodeError as error:
        raise UnusableError(
            Reason(
                "list.bad_json",
                "the JSON breaks in line {line} at character {column}. Is the file half written?",
                line=error.lineno,
                column=error.colno,
            )
        ) from None
    except ValueError as error:
        raise UnusableError(reason_of(error)) from None
    except RecursionError:
        raise UnusableError(_NO_ENTRIES) from None


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in pairs:
        if found.setdefault(key, value) is not value:
            name = quoted(clean(key))
            raise UnusableError(Reason("list.doubled_key", "an entry has {key} twice", key=name))
    return found


def _entries(document: Any) -> list[dict[str, Any]]:
    """Portals wrap the array in an object, under a name of their own."""
    if isinstance(document, dict):
        arrays = [it for it in document.values() if isinstance(it, list)]
        if document.get("type") == "Feature":
            arrays = [[document]]
        document = document.get("features", arrays[0] if len(arrays) == 1 else None)
    if not isinstance(document, list) or not all(isinstance(it, dict) for it in document):
        raise UnusableError(_NO_ENTRIES)
    if not document:
        raise UnusableError(Reason("list.empty", "the file is empty"))
    if len(document) > table.MAX_ROWS:
        raise UnusableError(table.TOO_MANY)
    return document


def _text(value: object) -> str:
    items = value if isinstance(value, list) else [value]
    if any(isinstance(it, dict | list) for it in items):
        return Unreadable(Reason("list.nested", "holds an object in place of a text or number"))
    return clean("; ".join(str(it) for it in items if it is not None))


def _point(geometry: Any) -> tuple[float, float] | None:
    match geometry:
        case {"type": "Point", "coordinates": [str(x), str(y), *_]} | {
            "type": "MultiPoint",
            "coordinates": [[str(x), str(y), *_]],
        }:
            try:
                return float(x), float(y)
            except ValueError:
                return None
    return None


def _position(x: float, y: float, crs: Any) -> Mapping[str, str]:
    """As the cells of a table would give it, so that the same checks apply."""
    name = _crs_name(crs)
    code = "".join(re.findall(r"\d+", name)[-1:])
    if code in _WEB_MERCATOR:
        x = math.degrees(x / _EARTH_RADIUS)
        y = math.degrees(math.asin(math.tanh(y / _EARTH_RADIUS)))
    elif code in _ZONES:
        return {"easting": f"{x:.2f}", "northing": f"{y:.2f}", "utm_zone": _ZONES[code]}
    elif name and code not in _DEGREES:
        raise UnusableError(
            Reason(
                "list.crs",
                "the reference system {name} is not known. "
                "Export the list in WGS 84 (EPSG:4326) or ETRS89/UTM (EPSG:25832, EPSG:25833)",
                name=quoted(clean(name)),
            )
        )
    elif abs(x) > 180:
        return {"easting": f"{x:.2f}", "northing": f"{y:.2f}"}
    return {"lon": f"{x:.7f}", "lat": f"{y:.7f}"}


def _crs_name(crs: Any) -> str:
    match crs:
        case {"properties": {"name": str(name)} | {"code": str(name)}} | str(name):
            return name
    return "?" if crs else ""


def _place(column: str, columns: dict[str, int]) -> int:
    """The geometry takes the place of a property that says the same."""
    words = {word for name, names in HEADERS if name == column for word in names}
    key = next((it for it in columns if fold_header(it) in words), column)
    return columns.setdefault(key, len(columns))
