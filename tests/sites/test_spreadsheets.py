"""LibreOffice 7.4 saved files/office.*, and xlwt, which calculates nothing, uncalculated.xls."""

import zipfile
from datetime import date
from pathlib import Path

import pytest

from gateway.fleet.site import Site
from gateway.sites import spreadsheet
from tests.sites.test_xlsx import zipped
from tests.support.command import siren_gateway

FILES = Path(__file__).parent / "files"


@pytest.fixture(params=["xlsx", "ods", "xls"])
def office(request):
    return (FILES / f"office.{request.param}").read_bytes()


def edited_ods(old, new):
    with zipfile.ZipFile(FILES / "office.ods") as archive:
        assert old in archive.read("content.xml")
        return zipped({it: archive.read(it).replace(old, new) for it in archive.namelist()})


def test_every_format_gives_the_same_list(read, office):
    sites, notes = read(office)
    more = {"addresses": (0x190,), "lat": 50.9, "lon": 7.1, "last_service": date(2026, 3, 12)}
    assert sites == [
        Site("007", 1001, "Alte Mühle", municipality="Musterbach", **more),
        Site("008", 1002, "Schule", municipality="Musterbach"),
        Site("009", 1003, "Markt"),
    ]
    assert notes == [
        'only the sheet "Sirenen" is read, not "Deckblatt", "Fehler" (hidden)',
        "row 5: hidden or filtered out, and read all the same",
        "row 7: skipped as a totals row",
    ]


def test_an_error_is_no_empty_cell_and_a_power_of_ten_no_address(refusal, office):
    _, first, second, third = refusal(office, sheet="Fehler").splitlines()
    assert "row 2, column ISSI: holds the error #DIV/0!" in first
    assert "row 3, column ISSI: holds the error #N/A" in second
    assert "Excel made a number" in third


def test_half_a_file_is_refused(refusal, office):
    assert "half written" in refusal(office[: len(office) // 2])


def test_a_formula_that_was_never_calculated(refusal):
    message = refusal((FILES / "uncalculated.xls").read_bytes())
    assert "row 2, column ISSI: holds a formula with no stored result" in message
    assert "row 3, column ISSI: holds the error #REF!" in message
    result = b' office:value-type="float" office:value="1002" calcext:value-type="float">'
    message = refusal(edited_ods(result + b"<text:p>1002</text:p>", b">"))
    assert "row 5, column ISSI: holds a formula with no stored result" in message


def test_a_grid_too_large_for_the_memory_is_refused(refusal):
    far = (
        b'<table:table-row><table:table-cell table:number-columns-repeated="80"/>'
        b'<table:table-cell office:value-type="float" office:value="1"/></table:table-row>'
    )
    assert "far outside the list" in refusal(edited_ods(b"</table:table>", far + b"</table:table>"))


def test_a_reader_that_hangs_or_cannot_start_refuses_the_list(refusal, monkeypatch, tmp_path):
    data = (FILES / "office.ods").read_bytes()
    monkeypatch.setattr(spreadsheet, "_MAX_SECONDS", 0)
    assert "too much memory or time" in refusal(data)
    monkeypatch.setattr("sys.executable", str(tmp_path / "gone"))
    assert "cannot run the spreadsheet reader: [Errno 2]" in refusal(data)


def test_the_command_reads_a_spreadsheet():
    assert siren_gateway("sites", FILES / "office.xls").out.endswith("3 sites\n")


def test_damage_that_makes_the_library_panic(refusal):
    data = bytearray((FILES / "office.xls").read_bytes())
    data[4862] = 0
    assert "damaged" in refusal(bytes(data))
