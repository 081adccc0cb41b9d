import json
import tomllib
from datetime import UTC, datetime
from pathlib import Path

import pytest
from pydantic import TypeAdapter, ValidationError

from gateway.alerts.composing import compose
from gateway.alerts.phrases import Phrases
from gateway.dates import in_iso_order
from gateway.fleet.site import Site
from gateway.fleet.telling.news import MAIL, News, Place, Recipient, Telling, Turn
from gateway.pager.from_news import page_of
from gateway.web.api.requests import Day, Moment
from gateway.words import words_in

CASES = tomllib.loads((Path(__file__).parent / "files/lists.toml").read_text("utf-8"))["case"]


@pytest.mark.parametrize("case", CASES, ids=lambda it: it["name"])
def test_a_list_as_an_office_keeps_it(read, refusal, case):
    if "refusal" in case:
        assert case["refusal"] in refusal(case["text"])
    else:
        assert case["expect"].items() <= read(case["text"]).sites[0].as_json().items()


@pytest.mark.parametrize(
    ("kind", "texts"),
    [
        ("electronic", "Hörmann ECN 1200-D|ECI600|Sirene, elektronisch (Mast)|elektron. 1,2 kW"),
        ("motor", "Motorsirene 5 kW|E 57 (Dach)|Sirene DS977|elektromechanische Sirene|Typ E-57"),
        ("repeater", "DAU 3|Digitaler Alarmumsetzer Nord"),
    ],
)
def test_a_described_kind(read, kind, texts):
    for text in texts.split("|"):
        assert read(f"ISSI;Typ\n1001;{text}\n").sites[0].kind == kind, text


@pytest.mark.parametrize(
    "text",
    [
        *("Dachsirene", "elektr. Sirene", "900 Watt", "Hochleistungssirene", "ECN 600?"),
        *("E57, elektronisch gesteuert", "Sirene mit elektronischem Empfänger"),
        *("Elektronische Sirene geplant", "nicht elektronisch", "Motorola"),
    ],
)
def test_a_doubtful_kind_is_never_guessed(refusal, text):
    assert "[site_format.kinds]" in refusal(f"ISSI;Typ\n1001;{text}\n")


def test_another_column_settles_the_kind_or_casts_doubt_on_it(read):
    sites, notes = read("ISSI;Art;Typ\n1001;Dachsirene;E57\n1002;elektronisch;E57\n1003;;\n")
    assert [site.kind for site in sites] == ["motor", "electronic", "electronic"]
    assert notes[1].startswith("row 3: counts as electronic, though")
    assert notes[2].startswith("row 4: no kind")


@pytest.mark.parametrize(
    ("titles", "cells", "address"),
    [
        ("Haus-Nr.;Zusatz;Straßenname", "12;a;Bachweg", "Bachweg 12a"),
        ("Nr.;Straße;Nr.", "1;Bachweg;12", "Bachweg 12"),
        ("Adresse;Hausnummer", "Bachweg 12 a;12a", "Bachweg 12 a"),
        ("Adresse;HNR", "Bachweg, 01234 Au;12", "Bachweg 12, 01234 Au"),
        ("PLZ;Ort;Straße;Hausnr", "1234;Au;Bachweg;12", "Bachweg 12, 01234 Au"),
        ("Straße;PLZ / Ort", "Bachweg 12;01234 Au", "Bachweg 12, 01234 Au"),
        ("Standort;Hausnummer", "Bachweg;12", "Bachweg 12"),
        ("Straße;Hausnummer", "Bachweg;01. Mrz", "Bachweg"),
    ],
)
def test_the_address_that_a_mail_gives(read, titles, cells, address):
    assert Place.of(read(f"ISSI;{titles}\n1001;{cells}\n").sites[0], 1).address == address


def test_a_mail_and_a_page_say_whom_to_call(read):
    (site,) = read("ISSI;Kontakt;Telefon;Bemerkung\n1001;Bauhof;01 23;Schlüssel im Tresor\n").sites
    news = News(Turn.NEW, "SirenSabotage", Place.of(site, 1), 1, 0, 0)
    telling = Telling(1, Recipient(MAIL, "a@example.org"), 0, 0, (news,))
    phrases = Phrases("Kreis", "de", UTC)
    page = page_of(telling, phrases, datetime.now(UTC))
    for text in (repr(compose(telling, phrases)), page.text(1000)):
        assert "Ansprechpartner: Bauhof, 01 23" in text
        assert "Hinweis zum Standort: Schlüssel im Tresor" in text


def test_contact_and_note_refuse_no_list_and_change_no_id(read):
    rows = "-;Schule;Weg;motor{0}\n-;Schule;Weg;{0}\n"
    bare = read("ISSI;Name;Straße;Art\n" + rows.format("")).sites
    sites, notes = read(
        "ISSI;Name;Straße;Art;Hausnr;Tel.;Handy;Notiz\n" + rows.format(f";4;01;02;{'x' * 3000}")
    )
    assert [it.id for it in sites] == [it.id for it in bare]
    assert (sites[0].phone, len(sites[0].note)) == ("01, 02", 300)
    assert "rows 2, 3: column Notiz: shortened to 300 characters" in notes


def test_equal_faults_are_told_once(refusal):
    lines = refusal("ISSI;Typ\n" + "".join(f"{it};Pilz\n" for it in range(1001, 1117))).splitlines()
    assert len(lines) == 2
    assert "rows 2, 3, 4, 5, 6, 7, 8, 9, 10, 11 and 106 more, column Typ" in lines[1]


def test_two_spellings_are_united_or_noted(read):
    names = ["Mühlbach", "Mühlbach", "MUEHLBACH", "Stadt Mühlbach", "Mühlbahc", "Au 1", "Au 2"]
    sites, notes = read("ISSI;Gemeinde\n" + "".join(f"{n};{it}\n" for n, it in enumerate(names, 1)))
    assert [it.municipality for it in sites] == ["Mühlbach"] * 3 + names[3:]
    assert [note[:5] for note in notes] == ["row 4", "row 5", "row 6"]
    assert words_in("de").reason(notes[0]) == 'Zeile 4: "MUEHLBACH" wird als "Mühlbach" gelesen'
    assert sites[0].lies_in({"municipality": "muehlbach"})
    assert not sites[3].lies_in({"municipality": "muehlbach"})


def geojson(crs, point):
    geometry = {"type": "Point", "coordinates": point}
    feature = {"type": "Feature", "properties": {"ISSI": 1001}, "geometry": geometry}
    return json.dumps({"crs": crs and {"properties": {"name": crs}}, "features": [feature]})


@pytest.mark.parametrize(
    ("crs", "point"),
    [
        ("urn:ogc:def:crs:OGC:1.3:CRS84", [9, 50, 120]),
        ("urn:ogc:def:crs:EPSG::25832", [500000, 5538630.7]),
        (None, [32500000, 5538630.7]),
        ("EPSG:3857", [1001875.417, 6446275.841]),
    ],
)
def test_reference_systems(read, crs, point):
    (site,) = read(geojson(crs, point)).sites
    assert (site.lat, site.lon) == pytest.approx((50, 9), abs=1e-5)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (geojson("EPSG:31467", [3500000, 5540000]), "EPSG:31467"),
        (geojson(None, [50, 9]), "swapped"),
        ('[{"ISSI": 1001}, {"IS', "half written"),
        ('[{"ISSI": 1001, "ISSI": 1002}]', "twice"),
        ('[{"ISSI": 1001}, {"ISSI": {}}]', "row 2, column ISSI: holds an object"),
        ('[{"Name": "Schule"}]', "no entry has an ISSI"),
        ('[{"ISSI": 1001}, 7]', "neither GeoJSON"),
    ],
)
def test_broken_json(refusal, text, cause):
    assert cause in refusal(text)


def test_the_json_that_the_command_prints_is_a_list(read):
    site = Site("a", 1001, "Mühle", email=("a@b.de", "c@d.de"), addresses=(1, 0x1E2), phone="01")
    assert read(json.dumps([site.as_json()]).encode("utf-16")).sites == [site]


def test_the_api_takes_german_dates():
    assert str(TypeAdapter(Day).validate_json('"1.3.2026"')) == "2026-03-01"
    moment = TypeAdapter(Moment).validate_json
    assert str(moment('"1.3.2026 16:00"')) == "2026-03-01 16:00:00"
    assert str(moment('"2026-03-01T16:00:00Z"')) == "2026-03-01 16:00:00+00:00"
    for wrong in ('"2026-03-01T16:00"', '"31.2.2026 16:00"'):
        with pytest.raises(ValidationError):
            moment(wrong)


def test_german_dates():
    typed = ["1.3.26", "01.03.2026, 9:05 Uhr", "01.03.2026T09:05+01:00", "2026-03-01"]
    assert list(map(in_iso_order, typed)) == [
        *("2026-03-01", "2026-03-01 09:05", "2026-03-01 09:05+01:00", "2026-03-01")
    ]
