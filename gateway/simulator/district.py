"""A fictional district. The same seed always gives the same one."""

import csv
import io
import math
from collections.abc import Iterator, Sequence
from dataclasses import fields, replace
from datetime import date, timedelta
from itertools import count, cycle, product
from random import Random
from typing import NamedTuple

from gateway.fleet.site import Site
from gateway.fleet.vocabulary import Kind

NAME = "Landkreis Fabelgrün (fiktiv)"
DEFAULT_SEED = 112


class _Municipality(NamedTuple):
    name: str
    mailbox: str
    stem: str  # of its localities' names
    lat: float
    lon: float
    sirens: int


_MUNICIPALITIES = (
    _Municipality("Märchenfurt", "maerchenfurt", "Märchen", 51.00, 10.00, 22),
    _Municipality("Bad Flunkerbrück", "flunkerbrueck", "Flunker", 51.10, 9.88, 17),
    _Municipality("Großfabelau", "grossfabelau", "Fabel", 51.11, 10.11, 16),
    _Municipality("Träumlingen", "traeumlingen", "Träumer", 51.02, 10.24, 15),
    _Municipality("Nirgendwörth", "nirgendwoerth", "Nirgend", 50.91, 10.17, 14),
    _Municipality("Schwindelhöhe", "schwindelhoehe", "Schwindel", 50.88, 9.97, 13),
    _Municipality("Koboldsmühl", "koboldsmuehl", "Kobolds", 50.93, 9.78, 12),
    _Municipality("Luftschlößchen", "luftschloesschen", "Luftschloss", 51.04, 9.70, 11),
)
_LOCALITY_ENDINGS = ("bach", "höfe", "rück", "tal")
_BUILDINGS = ("Feuerwehrhaus", "Schule", "Bürgerhaus", "Bauhof", "Sportplatz", "Kläranlage")
_STREETS = ("Musterstraße", "Beispielweg", "Am Zauberwäldchen", "Einhornallee", "Däumlingsgasse")
_OTHER_SITES = (
    ("Tiefgarage Rathaus", Kind.BUILDING_RADIO),
    ("Kurklinik", Kind.BUILDING_RADIO),
    ("Einkaufszentrum", Kind.BUILDING_RADIO),
    ("Umsetzer Wasserturm", Kind.REPEATER),
    ("Umsetzer Aussichtsturm", Kind.REPEATER),
    ("Umsetzer Funkmast", Kind.REPEATER),
)
# Days since service and inspection: one service is overdue, one is due soon, the rest has time.
_VISITS = ((377, 742), (345, 345), (90, 455))
_MOTOR_SHARE = 0.3
_FIRST_RIC = 1_120_000


def fictional_district(seed: int = DEFAULT_SEED) -> list[Site]:
    random, numbers = Random(seed), count(1)
    sirens = [
        siren
        for area, municipality in enumerate(_MUNICIPALITIES, start=1)
        for siren in _sirens(municipality, area, numbers, random)
    ]
    return sirens + list(_other_sites(random))


def with_visits(sites: Sequence[Site], today: date) -> list[Site]:
    """The in-building radio systems get their last service and inspection."""
    visits = cycle(_VISITS)

    def visited(site: Site) -> Site:
        service, inspection = (today - timedelta(days) for days in next(visits))
        return replace(site, last_service=service, last_inspection=inspection)

    return [visited(it) if it.kind is Kind.BUILDING_RADIO else it for it in sites]


def as_csv(sites: Sequence[Site]) -> str:
    """A site list that the gateway reads."""
    text = io.StringIO()
    writer = csv.DictWriter(text, [field.name for field in fields(Site)], lineterminator="\n")
    writer.writeheader()
    for site in sites:
        writer.writerow({column: _cell(value) for column, value in site.as_json().items()})
    return text.getvalue()


def _cell(value: object) -> object:
    return ", ".join(map(str, value)) if isinstance(value, list | tuple) else value


def _sirens(
    municipality: _Municipality, area: int, numbers: Iterator[int], random: Random
) -> Iterator[Site]:
    """Each answers to its municipality's address (100, 200, ...) and to one of its own."""
    places = list(product(enumerate(_LOCALITY_ENDINGS), _BUILDINGS))
    turn = random.uniform(0, math.tau)
    chosen = sorted(random.sample(places, municipality.sirens))
    for position, ((quarter, ending), building) in enumerate(chosen, start=1):
        number = next(numbers)
        locality = municipality.stem + ending
        bearing = turn + quarter * math.tau / len(_LOCALITY_ENDINGS)
        yield Site(
            id=f"s{number:03}",
            issi=1000 + number,
            name=f"{locality} {building}",
            kind=Kind.MOTOR if random.random() < _MOTOR_SHARE else Kind.ELECTRONIC,
            district=NAME,
            municipality=municipality.name,
            locality=locality,
            address=_street_address(random),
            lat=_near(municipality.lat + 0.025 * math.cos(bearing), random),
            lon=_near(municipality.lon + 0.040 * math.sin(bearing), random),
            email=(f"{municipality.mailbox}@example.org",),
            addresses=(area * 0x100, area * 0x100 + position),
            # Multiples of 8 belong to repeaters.
            rics=(_FIRST_RIC + 8 * area + 1, _FIRST_RIC + 1000 + 8 * number + 1),
        )


def _other_sites(random: Random) -> Iterator[Site]:
    for number, (name, kind) in enumerate(_OTHER_SITES, start=1):
        municipality = _MUNICIPALITIES[number - 1]
        yield Site(
            id=f"f{number:03}",
            issi=2000 + number,
            name=f"{municipality.name} {name}",
            kind=kind,
            district=NAME,
            municipality=municipality.name,
            address=_street_address(random),
            lat=_near(municipality.lat, random),
            lon=_near(municipality.lon, random),
            email=("funkwerkstatt@example.org",),
            heartbeat_hours=26,
            battery_hours=12,
        )


def _street_address(random: Random) -> str:
    return f"{random.choice(_STREETS)} {random.randint(1, 60)}"


def _near(degrees: float, random: Random) -> float:
    return round(degrees + random.uniform(-0.012, 0.012), 5)
