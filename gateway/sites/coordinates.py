"""A site's position, from degrees or ETRS89/UTM."""

import re
from collections.abc import Mapping

from gateway.fleet.reasons import Reason
from gateway.sites.findings import CellError, Findings
from gateway.sites.header import Header

COLUMNS = ("lat", "lon", "easting", "northing", "utm_zone")
Position = tuple[float, float]

_ZONE_PREFIX = 1_000_000
_NORTHINGS = (5_000_000, 6_300_000)
_EASTINGS = (100_000, 999_999)
# Germany ends at 503 km in zone 33, so a larger easting can only be of zone 32.
_LAST_EASTING_OF_33 = 510_000
_DECIMAL = re.compile(r"[-+]?[0-9]+([.,][0-9]+)?(E[-+][0-9]{1,2})?")
_PART = r"([0-9]+(?:[.,][0-9]+)?)"
_SEXAGESIMAL = re.compile(rf"{_PART} ?[°º](?: ?{_PART} ?['\u2032’](?: ?{_PART} ?(?:[\"″”]|'')?)?)?")
_ZONE_IN_HEADER = re.compile(r"(?:utm|zone|258)[\W_]*(3[23])", re.IGNORECASE)


def in_germany(lat: float, lon: float) -> bool:
    return 47 <= lat <= 55.5 and 5.5 <= lon <= 15.5


class Positions:
    def __init__(self, header: Header, zone: int | None, findings: Findings) -> None:
        titles = f"{header.title('easting')} {header.title('northing')}"
        named = _ZONE_IN_HEADER.search(titles)
        self._zone = int(named[1]) if named else zone
        self._findings = findings

    def read(self, row: int, texts: Mapping[str, str]) -> Position | None:
        """Degrees count where a row has both kinds. Raises CellError."""
        north, east = (
            ("lat", "lon") if "lat" in texts or "lon" in texts else ("northing", "easting")
        )
        if north not in texts and east not in texts:
            return None
        if north not in texts or east not in texts:
            raise CellError(
                north if north in texts else east,
                Reason("cell.lone_coordinate", "lacks the other coordinate"),
            )
        # Degrees that lost their comma look like metres, so lat and lon never hold UTM.
        if north == "lat" or _may_be_degrees(texts[north], texts[east]):
            lat, lon = _degrees(texts, north, "NS", 90), _degrees(texts, east, "EOW", 180)
        else:
            lat, lon = self._from_utm(row, texts)
        if in_germany(lat=lon, lon=lat):
            raise CellError(
                north,
                Reason(
                    "cell.swapped_degrees",
                    "and the other coordinate are swapped. "
                    "Germany lies at latitude 47–55, longitude 6–15",
                ),
            )
        if lat == lon == 0:
            self._findings.note(
                Reason("list.zero_position", "the coordinates 0, 0 are taken as no position"), row
            )
            return None
        if not in_germany(lat, lon):
            self._findings.note(
                Reason("list.abroad", "the position is outside Germany; check the coordinates"), row
            )
        return lat, lon

    def _from_utm(self, row: int, texts: Mapping[str, str]) -> Position:
        import utm  # type: ignore[import-untyped]

        northing, easting = _northing(texts["northing"]), _easting(texts["easting"])
        if northing is None and _northing(texts["easting"]) and _easting(texts["northing"]):
            raise CellError(
                "easting",
                Reason(
                    "cell.swapped_utm",
                    "and the other coordinate are swapped. The northing is the one near 5,500,000",
                ),
            )
        if northing is None:
            raise CellError(
                "northing",
                Reason("cell.not_northing", "is not a UTM northing in metres, such as 5652000"),
            )
        if easting is None:
            raise CellError(
                "easting",
                Reason(
                    "cell.not_easting",
                    "is not a UTM easting in metres, such as 356000 or 32356000. "
                    "Gauss-Krüger values, which have seven digits, must be converted first",
                ),
            )
        prefix, easting = divmod(easting, _ZONE_PREFIX)
        zone = self._zone_of(row, int(prefix), easting, texts.get("utm_zone"))
        lat, lon = utm.to_latlon(easting, northing, zone, northern=True)
        return round(lat, 6), round(lon, 6)

    def _zone_of(self, row: int, prefix: int, easting: float, cell: str | None) -> int:
        stated = None
        if cell:
            match = re.fullmatch(r"(?:UTM ?|(?:EPSG:? ?)?258)?(3[23]) ?[NUT]?", cell.upper())
            if not match:
                raise CellError("utm_zone", Reason("cell.not_zone", "is not the UTM zone 32 or 33"))
            stated = int(match[1])
        if prefix and stated and prefix != stated:
            raise CellError(
                "utm_zone",
                Reason(
                    "cell.other_zone",
                    "contradicts the easting, which starts with {prefix}",
                    prefix=prefix,
                ),
            )
        if zone := prefix or stated or self._zone:
            return zone
        if easting <= _LAST_EASTING_OF_33:
            raise CellError(
                "easting",
                Reason(
                    "cell.which_zone",
                    "may be in UTM zone 32 or 33. "
                    "Set utm_zone under [site_format] in the settings, "
                    'or add a column "Zone"',
                ),
            )
        self._findings.note(
            Reason("list.zone_32", "read as UTM zone 32, as zone 33 would be outside Germany"), row
        )
        return 32


def _may_be_degrees(*texts: str) -> bool:
    return all(re.fullmatch(r"-?[0-9]{1,2}([.,][0-9]+|°.*)?", text) for text in texts)


def _degrees(texts: Mapping[str, str], column: str, directions: str, highest: int) -> float:
    text, sign = texts[column].upper().replace("−", "-"), 1
    for letter in (text[0], text[-1]):
        if letter in directions:
            text, sign = text.strip(letter).strip(), -1 if letter in "SW" else 1
    value = None
    if _DECIMAL.fullmatch(text):
        value = float(text.replace(",", "."))
    elif match := _SEXAGESIMAL.fullmatch(text):
        whole, minutes, seconds = (float(it.replace(",", ".")) for it in match.groups("0"))
        if minutes < 60 and seconds < 60:
            value = round(whole + minutes / 60 + seconds / 3600, 7)
    if value is None or abs(value) > highest:
        raise CellError(
            column,
            Reason(
                "cell.not_degrees",
                "is not in degrees from -{highest} to {highest}, such as 50,9413. "
                'UTM values belong in columns named "Ostwert" and "Nordwert"',
                highest=highest,
            ),
        )
    return sign * value


def _readings(text: str) -> list[float]:
    """With a decimal comma and with a decimal point. The range tells which was meant."""
    if power := re.fullmatch(r"[0-9][.,]([0-9]+)[eE]\+0?([0-9])", text):
        is_to_the_metre = len(power[1]) >= int(power[2])
        return [float(text.replace(",", "."))] if is_to_the_metre else []
    text = re.sub(r"[ '’]|m$", "", re.sub(r"^(3[23]) ?[NUT]", r"\1", text))
    return [
        float(text.replace(group, "").replace(",", "."))
        for group, point in (".,", ",.")
        if re.fullmatch(rf"[0-9]+([{group}][0-9]{{3}})*([{point}][0-9]+)?", text)
    ]


def _northing(text: str) -> float | None:
    return next((it for it in _readings(text) if _NORTHINGS[0] <= it <= _NORTHINGS[1]), None)


def _easting(text: str) -> float | None:
    for value in _readings(text):
        prefix, metres = divmod(value, _ZONE_PREFIX)
        if prefix in (0, 32, 33) and _EASTINGS[0] <= metres <= _EASTINGS[1]:
            return value
    return None
