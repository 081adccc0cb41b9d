import io
import zipfile
from datetime import date

import pytest
from openpyxl import Workbook

from gateway.fleet.site import Site


def book(*rows):
    workbook = Workbook()
    for row in rows:
        workbook.active.append(row)
    return workbook


def saved(workbook):
    workbook.save(file := io.BytesIO())
    return file.getvalue()


def zipped(parts):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return file.getvalue()


def edited(workbook, old, new):
    archive = zipfile.ZipFile(io.BytesIO(saved(workbook)))
    return zipped({name: archive.read(name).replace(old, new) for name in archive.namelist()})


@pytest.mark.parametrize("epoch", ["1899-12-30", "1904-01-01"])
def test_numbers_dates_and_titles(read, epoch):
    day = date(2026, 3, 12)
    header = ["ISSI", "ID", "Sirenenadresse", "Breite", "Länge", "Letzte\nWartung"]
    workbook = book(["Sirenen"], [], header, [1001.0, 7, 190, 50.9, 7.1, day], ["Summe", "=1"])
    workbook.epoch = workbook.epoch.fromisoformat(epoch)
    workbook.active["B4"].number_format = "000"
    assert read(saved(workbook)).sites == [
        Site("007", 1001, lat=50.9, lon=7.1, addresses=(0x190,), last_service=day)
    ]


def test_merged_cells_and_hidden_rows(read):
    workbook = book(["Gemeinde", "ISSI"], ["Musterbach", 1001], [None, 1002], [None, 1003])
    workbook.active.merge_cells("A2:A3")
    workbook.active.row_dimensions[3].hidden = True
    sites, notes = read(saved(workbook))
    assert [site.municipality for site in sites] == ["Musterbach", "Musterbach", ""]
    assert notes[0].startswith("row 3: hidden")


@pytest.mark.parametrize("area", [b"C:D", b"5:6", b"$C:$D"])
def test_whole_columns_or_rows_may_be_merged(read, area):
    workbook = book(["Gemeinde", "ISSI"], ["Musterbach", 1001], [None, 1002])
    workbook.active.merge_cells("A2:A3")
    workbook.active.merge_cells("C1:D1")
    sites = read(edited(workbook, b'"C1:D1"', b'"%s"' % area)).sites
    assert [site.municipality for site in sites] == ["Musterbach", "Musterbach"]


def test_a_formula_counts_by_its_stored_result(read, refusal):
    workbook = book(["ISSI", "Name"], ["=1000+1", "Schule"])
    assert "row 2, column ISSI: holds a formula with no stored result" in refusal(saved(workbook))
    assert read(edited(workbook, b"</f><v />", b"</f><v>1001</v>")).sites[0].issi == 1001


def test_what_excel_made_of_an_entry_is_refused(refusal):
    workbook = book(["ISSI", "Adressen"], [1001, 100], ["#REF!", 190.191])
    workbook.active["B2"].number_format = "0.00E+00"
    message = refusal(saved(workbook))
    assert message.count("Excel made a number") == 2
    assert "#REF!" in message


def test_the_sheet_is_never_guessed(read, refusal):
    workbook = book(["ISSI"], [1001])
    old = workbook.create_sheet("Alt")
    old["A1"], old["A2"] = "ISSI", 2002
    assert '"Sheet", "Alt" each look like' in refusal(saved(workbook))
    assert read(saved(workbook), sheet="alt").sites[0].issi == 2002
    assert 'no sheet "Neu"' in refusal(saved(workbook), sheet="Neu")
    old.sheet_state = "hidden"
    sites, notes = read(saved(workbook))
    assert sites[0].issi == 1001
    assert '"Alt" (hidden)' in notes[0]


def test_other_archives_are_refused(refusal):
    workbook = book(["ISSI"], [1001])
    many = b"".join(b"<row><c><v>%d</v></c></row>" % issi for issi in range(2000, 62_000))
    assert "50,000" in refusal(edited(workbook, b"</sheetData>", many + b"</sheetData>"))
    assert "half written" in refusal(saved(workbook)[:-200])
    assert "damaged" in refusal(edited(workbook, b"<worksheet", b"<!DOCTYPE a><worksheet"))
    assert "an archive" in refusal(zipped({"mimetype": "application/vnd.oasis.opendocument.text"}))
    assert "unpacks to 20 MiB" in refusal(zipped({"xl/workbook.xml": b" " * 20 * 2**20}))


def test_shared_and_partly_bold_text(read):
    archive = zipfile.ZipFile(io.BytesIO(saved(book())))
    parts = {name: archive.read(name) for name in archive.namelist()}
    parts["xl/_rels/workbook.xml.rels"] = (
        '<Relationships><Relationship Id="rId1" Type="/worksheet" Target="list.xml"/>'
        '<Relationship Id="rId2" Type="/sharedStrings" Target="/xl/text.xml"/></Relationships>'
    )
    parts["xl/text.xml"] = (
        "<sst><si><t>ISSI</t></si><si><t>Name</t></si>"
        "<si><r><t>Alte_x000D_</t></r><r><rPr><b/></rPr><t>Mühle</t></r></si></sst>"
    )
    parts["xl/list.xml"] = (
        '<worksheet><sheetData><row><c t="s"><v>0</v></c><c t="s"><v>1</v></c></row>'
        '<row><c><v>1001</v></c><c t="s"><v>2</v></c></row></sheetData></worksheet>'
    )
    assert read(zipped(parts)).sites == [Site("1001", 1001, "Alte Mühle")]


@pytest.mark.parametrize(
    ("place", "note"),
    [("XFD1048576", "XFD (no header)"), ("A1048576", "row 1048576: skipped"), ("XFD1", '"stray"')],
)
def test_a_far_away_cell_does_not_hide_the_list(read, place, note):
    workbook = book([None, "ISSI", "Gemeinde"], [], *([None, it, "A"] for it in range(1001, 1301)))
    workbook.active.merge_cells("C3:C4")
    workbook.active[place] = "stray"
    sites, notes = read(saved(workbook))
    assert sites == [Site(str(it), it, municipality="A") for it in range(1001, 1301)]
    assert note in " ".join(notes)


def test_a_sheet_in_utf16_and_a_workbook_without_its_root_links(read):
    archive = zipfile.ZipFile(io.BytesIO(saved(book(["ISSI", "Name"], [1001, "Mühle"]))))
    parts = {name: archive.read(name) for name in archive.namelist() if name != "_rels/.rels"}
    sheet = "xl/worksheets/sheet1.xml"
    parts[sheet] = f'<?xml version="1.0" encoding="UTF-16"?>{parts[sheet].decode()}'.encode(
        "utf-16"
    )
    assert read(zipped(parts)).sites == [Site("1001", 1001, "Mühle")]
