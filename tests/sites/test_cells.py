from datetime import date

import pytest

MARCH_12 = date(2026, 3, 12)


@pytest.mark.parametrize(
    ("column", "texts", "value"),
    [
        ("issi", "1001|0001001|1.001|1 001|1,001|1001.0|1.001,00|1,001E+03|'1001", 1001),
        ("issi", '262 1001|2.621.001|2\u202f621\u202f001|="2621001"', 2621001),
        ("issi", "262.000|262000,0", 262000),
        ("issi", "|-|noch nicht|Noch kein Funkgerät|geplant", None),
        ("kind", "MOTORSIRENE|Motor-Sirene|E57", "motor"),
        ("kind", "Gebäudefunkanlage|GEBAEUDEFUNK|building_radio", "building_radio"),
        ("last_service", "12.03.2026|12.3.26|2026-03-12 00:00:00|12. März 2026", MARCH_12),
        ("last_service", "13/03/2026|03/13/2026", date(2026, 3, 13)),
        ("battery_hours", "1,5|1.5 h|1,50 Std.", 1.5),
        ("addresses", "190, 1e2|0x190 1E2", (0x190, 0x1E2)),
        ("rics", "1.120.009|1 120 009|1120009.0", (1120009,)),
        ("rics", "1120009,1120017|1 120 009, 1 120 017", (1120009, 1120017)),
        ("email", "a@x.org b@x.org|Amt <a@x.org>, mailto:b@x.org", ("a@x.org", "b@x.org")),
        ("address", " Mu\u0308hle\x1b 1\u200b|Mühle\xa0 1", "Mühle 1"),
    ],
)
def test_spellings_of_one_value(read, column, texts, value):
    for text in texts.split("|"):
        cells = {"name": "x", "issi": "7", column: text}
        (site,) = read(f"{';'.join(cells)}\n{';'.join(cells.values())}\n").sites
        assert getattr(site, column) == value, text


@pytest.mark.parametrize(
    ("column", "texts", "cause"),
    [
        ("issi", "0|16777216|1001 1002|10.01|1001,5|-1001|1OO1|1_001|noch nicht 7", "whole number"),
        ("issi", "2,62E+06", "lost digits"),
        ("addresses", "1,00E+02|190.191|190,0", "Excel made a number"),
        ("addresses", "FFF|3190", "hex siren addresses"),
        ("rics", "120 009", "one RIC or two"),
        ("last_service", "01/02/2026", "day or the month"),
        ("last_service", "31.02.2026", "calendar"),
        ("last_service", "2026|46093|1905-07-18", "not a date"),
        ("heartbeat_hours", "1.500", "thousands"),
        ("heartbeat_hours", "0|nan", "hours"),
        ("email", "a@x.org Bcc: b@x.org|Müller|ü@x.org|a@x.org b@x.org <c@x.org>", "mail address"),
        ("kind", "Pressluft", "[site_format.kinds]"),
        ("id", "x" * 101, "longer than 100"),
    ],
)
def test_a_doubtful_value_is_a_fault(refusal, column, texts, cause):
    for text in texts.split("|"):
        cells = {"name": "x", "issi": "7", column: text}
        message = refusal(f"{';'.join(cells)}\n{';'.join(cells.values())}\n")
        assert f"row 2, column {column}: " in message
        assert cause in message, text
