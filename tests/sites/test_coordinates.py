import pytest

# As PROJ converts EPSG:25832 356000 5645000 and EPSG:25833 392000 5820000.
COLOGNE, BERLIN = (50.938625, 6.950442), (52.519395, 13.408275)


@pytest.mark.parametrize(
    ("header", "cells", "zone", "position"),
    [
        ("Breitengrad;Längengrad", "50,938625;6,950442", None, COLOGNE),
        ("lat;lon", "50° 56' 19,05\" N;6° 57,0265' O", None, COLOGNE),
        ("X;Y", "6.950442;50.938625", None, COLOGNE),
        ("Ostwert;Nordwert", "32.356.000,00;5.645.000,00", None, COLOGNE),
        ("Ostwert;Nordwert", "356.000;5.645.000", 32, COLOGNE),
        ("Ostwert;Nordwert", "33392000;5820000", 32, BERLIN),
        ("UTM-Zone;Easting;Northing", "33U;392000.000;5820000.000", 32, BERLIN),
        ("Rechtswert (ETRS89/UTM 33N);Hochwert", "392000;5820000", None, BERLIN),
        ("UTM32_Ost;UTM32_Nord", "356000;5645000", None, COLOGNE),
        ("Ostwert;Nordwert", "830000;5390000", None, (48.576048, 13.474456)),
        ("Ostwert;Nordwert", "3,2356000E+07;5645000", None, COLOGNE),
        ("lat;lon", "0;0", None, (None, None)),
    ],
)
def test_positions(read, header, cells, zone, position):
    (site,) = read(f"ISSI;{header}\n1001;{cells}\n", utm_zone=zone).sites
    assert (site.lat, site.lon) == pytest.approx(position, abs=2e-6)


@pytest.mark.parametrize(
    ("header", "cells", "cause"),
    [
        (
            "Breite;Länge",
            "6,95;50,94",
            'column Breite: "6,95" and the other coordinate are swapped',
        ),
        ("Ostwert;Nordwert", "5645000;32356000", "swapped"),
        ("Ostwert;Nordwert", "356000;5645000", "zone 32 or 33"),
        ("Rechtswert;Hochwert", "3356000;5645000", "Gauss-Krüger"),
        ("Zone;Ost;Nord", "33;32356000;5645000", "contradicts"),
        ("lat;lon", "5093862;695044", "not in degrees"),
        ("Ostwert;Nordwert", "3,24E+07;5645000", "not a UTM easting"),
        ("lat;lon", "50,9;", "lacks the other"),
    ],
)
def test_doubtful_positions(refusal, header, cells, cause):
    assert cause in refusal(f"ISSI;{header}\n1001;{cells}\n")


def test_a_position_abroad_is_noted(read):
    assert "outside Germany" in read("issi,lat,lon\n1001,48.2,16.4\n").notes[0]
