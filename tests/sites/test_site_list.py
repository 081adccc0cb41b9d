import json
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from gateway.errors import InputError
from gateway.fleet.site import Site
from gateway.fleet.vocabulary import Kind
from gateway.simulator.district import as_csv, fictional_district
from tests.support.command import siren_gateway

EXAMPLE = Path(__file__).parents[2] / "examples/sites.csv"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("separator", ",;\t")
def test_an_office_list_equals_a_clean_one(read, encoding, separator):
    text = (
        "sep=|\r\nSirenen, März\r\n\r\n NUMMER |Bezeichnung|Standort|Art|BREITENGRAD|Länge\r\n"
        '|||||\r\n001001| "Mühle / Süd" |Weg 1|Motorsirene|"50,9"|7.1\r\nSumme|1\r\n'
    )
    assert read(text.replace("|", separator).encode(encoding)).sites == [
        Site("1001", 1001, "Mühle / Süd", Kind.MOTOR, address="Weg 1", lat=50.9, lon=7.1)
    ]


def test_all_faults_are_listed_with_excels_row_and_the_users_column(refusal):
    message = refusal(
        'sep=;\nTitle\n\nISSI;Kennung;Art;Name\n1001;a;x;"two\nlines"\n1001;b;;\n1002;a;;\n'
    )
    assert [line.split(":")[0].strip() for line in message.splitlines()[1:]] == [
        "row 4, column Art",
        "row 5, column ISSI",
        "row 6, column Kennung",
    ]
    assert "already in row 4" in message


def test_a_flood_of_faults_is_capped(refusal):
    lines = refusal("issi\n" + "".join(f"x{it}\n" for it in range(500))).splitlines()
    assert (len(lines), lines[-1].strip()) == (102, "and 400 more")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "empty"),
        ("issi,name\n", "no sites"),
        ("name\nSchule\n", "no header row"),
        ("Nr.;Name\n1;Schule\n2;Markt\n", "cannot tell whether"),
        ("Nummer;ISSI neu\n4711;1001\n", "column ISSI neu: cannot tell"),
        ("ISSI;issi\n1001;1002\n", "A and B both"),
        ("issi,id\n1001,\n1002,1001\n", "id 1001 is doubled"),
        ('issi,name\n1001,"Schule\n1002,Markt\n', "row 2, column name: a quote"),
        ('issi,name\n1001,"Schule\n1002,Markt"\n', "swallows"),
        ("issi,lat,lon\n1001,50,9,7,1\n", "more cells"),
        ("issi,name,kind\n1001,Schule,motor\n10", "half written"),
        ("issi,name\n1001,Schule\n\0\0\0", "half written"),
        ("issi,name\n1001,Löwe\n".encode("cp850"), "code page"),
        ("issi,name\n1001,Löwe\n".encode() + b"1002,M\xfchle\n", "line 3 is not valid utf-8"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "damaged"),
    ],
)
def test_a_broken_file_is_refused_with_its_cause(refusal, content, cause):
    assert cause in refusal(content)


def test_a_running_number_is_neither_issi_nor_id(read):
    sites, notes = read("Nr.;Nummer;ISSI;Standort;Farbe\n1;7;1001;Schule;rot\n")
    assert sites == [Site("1001", 1001, "Schule")]
    assert '"Nr.", "Nummer", "Farbe"' in notes[0]
    assert read("Nummer;ISSI\nS-7;1001\n").sites == [Site("S-7", 1001)]


def test_a_total_is_no_site_but_a_site_may_be_called_total(read):
    sites, notes = read("Name;ISSI\nTotal;1001\nGesamtschule;1002\nGesamt:;2\n")
    assert [site.issi for site in sites] == [1001, 1002]
    assert notes == ["row 4: skipped as a totals row"]


def test_sites_without_radio_keep_their_ids_in_any_order(read):
    rows = ["-;Schule;A;", "-;Schule;B;", "-;Schule;B;motor", ";Markt;A;", ";Markt;A;"]
    forward, backward = (
        read("\n".join(["ISSI;Name;Gemeinde;Art", *it])).sites for it in (rows, rows[::-1])
    )
    assert set(forward) == set(backward)
    assert len({site.id for site in forward}) == 5


def test_the_size_limit(read, refusal):
    text = "issi\n" + "".join(f"{issi}\n" for issi in range(1, 50_001))
    assert len(read(text).sites) == 50_000
    assert "50,000" in refusal(text + "50001\n")


def test_the_command_applies_the_settings(tmp_path):
    (tmp_path / "list.csv").write_bytes("Gerät;Name;Bau\n1001;Mühle;Pressluft\n".encode("cp850"))
    (tmp_path / "gateway.toml").write_text(
        '[site_format]\nencoding = "cp850"\nkinds = {pressluft = "motor"}\n'
        'columns = {"gerät" = "issi", Bau = "kind"}\n'
    )
    result = siren_gateway(
        "sites", tmp_path / "list.csv", "--config", tmp_path / "gateway.toml", "--json"
    )
    (site,) = json.loads(result.out)
    assert (site["issi"], site["name"], site["kind"]) == (1001, "Mühle", "motor")


def test_the_example():
    assert siren_gateway("sites", EXAMPLE).out.endswith("6 sites, 1 not monitored\n")


@settings(derandomize=True, deadline=None, suppress_health_check=list(HealthCheck))
@given(
    st.integers(0, 900), st.binary(max_size=6) | st.text('";\n,.0E°', max_size=6).map(str.encode)
)
def test_damage_gives_unique_sites_or_an_input_error(read, place, damage):
    data = EXAMPLE.read_bytes()
    with suppress(InputError):
        sites = read(data[:place] + damage + data[place + 2 :]).sites
        assert len({site.id for site in sites}) == len(sites)


def test_the_demo_district_is_read_as_it_was_written(read):
    sites = fictional_district()
    assert read(as_csv(sites)) == (sites, [])


def test_json_stays_valid_where_the_terminal_has_no_umlauts():
    out = subprocess.check_output(
        [sys.executable, "-m", "gateway", "sites", EXAMPLE, "--json"],
        env={"PYTHONIOENCODING": "ascii"},
    )
    assert "Schulstraße 4" in [site["address"] for site in json.loads(out)]
