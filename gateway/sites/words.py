"""The German and English words that offices use for columns and kinds."""

import re

from gateway.fleet.site import spelled_out
from gateway.fleet.vocabulary import Kind
from gateway.sites.table import clean

# Units and reference systems, as in "Ostwert (ETRS89/UTM 32N)", do not change what a column is.
_UNITS = re.compile(
    r"wgs ?84|etrs ?89|epsg\W*\d+|(?<![a-z])utm(\W*(zone\W*)?3[23][nut]?)?"
    r"|(\bin |[(\[])(h|std|stunden|hours|m|grad|dezimal|hex|tetra)\b"
)


def fold(text: str) -> str:
    """Letter case, punctuation and the spelling of umlauts make no difference."""
    return re.sub(r"[\W_]+", "", spelled_out(clean(text)))


def fold_header(text: str) -> str:
    return fold(_UNITS.sub("", text.casefold().replace("_", " ")))


# Tried from the top. A column takes its best word, and a header the first column still free:
# "Standort" is the name, or the address where "Bezeichnung" is the name.
_HEADERS = (
    ("issi", "issi issinr issinummer tetraissi tseissi issitse sirenenissi issisirene ssi"),
    ("issi", "teilnehmerkennung teilnehmernummer funkkennung subscribernumber"),
    ("id", "id siteid standortid sirenenid"),
    ("id", "kennung sirenennummer sirenennr standortnummer standortnr"),
    ("name", "bezeichnung sitename sirenenname standortname standortbezeichnung"),
    ("name", "name"),
    ("name", "standort site location"),
    ("kind", "kind art sirenenart anlagenart bauart"),
    ("kind", "type typ sirenentyp anlagentyp sirentype"),
    ("district", "district kreis landkreis county kreisstadt landkreisstadt"),
    ("municipality", "municipality gemeinde kommune stadtgemeinde gemeindestadt"),
    ("municipality", "stadt city town"),
    ("municipality", "ort"),
    ("locality", "locality ortsteil stadtteil ortschaft gemeindeteil ortslage village"),
    ("locality", "ort"),
    ("address", "address adresse anschrift streetaddress"),
    ("address", "strasse street strassehausnummer strasseundhausnummer strassenr strassehausnr"),
    ("address", "standort location"),
    ("lat", "lat latitude breitengrad breite geogrbreite geografischebreite geographischebreite"),
    ("lon", "lon lng long longitude laengengrad laenge geogrlaenge geografischelaenge"),
    ("lon", "geographischelaenge"),
    ("easting", "easting east ostwert ost rechtswert rechts e x xkoordinate koordinatex"),
    ("northing", "northing north nordwert nord hochwert hoch n y ykoordinate koordinatey"),
    ("utm_zone", "utmzone zone"),
    ("email", "email emails mail emailadresse emailadressen mailadresse emailaddress"),
    ("addresses", "addresses adressen sirenenadresse sirenenadressen subadresse subadressen"),
    ("addresses", "sirenaddress sirenaddresses"),
    ("rics", "rics ric pocsagric pocsagrics"),
    ("heartbeat_hours", "heartbeathours heartbeat lebenszeichen meldeintervall"),
    ("battery_hours", "batteryhours batteriestunden akkustunden akkulaufzeit batterielaufzeit"),
    ("battery_hours", "ueberbrueckungszeit"),
    ("last_service", "lastservice letztewartung gewartetam"),
    ("last_inspection", "lastinspection letztepruefung letzteinspektion geprueftam"),
)
HEADERS = tuple((column, frozenset(words.split())) for column, words in _HEADERS)

# Each of these may stand in several columns.
_EXTRAS = {
    "street": "strassenname streetname str strassehnr strasseundhausnr strassemithausnummer",
    "house_number": "housenumber houseno streetnumber hausnummer hausnr hnr hsnr hausnum",
    "house_number_suffix": "housenumbersuffix hausnummerzusatz hausnummernzusatz hausnrzusatz "
    "hnrzusatz hsnrzusatz",
    "postcode": "postcode postalcode zip zipcode plz postleitzahl plzort",
    "contact": "contact contactperson kontakt kontaktperson ansprechpartner ansprechpartnerin "
    "ansprechperson ansprechpartnervorort zustaendig verantwortlich verantwortlicher",
    "phone": "phone telephone phonenumber mobile telefon tel telefonnummer telefonnr telnr "
    "rufnummer handy handynummer mobil mobilnummer mobiltelefon festnetz erreichbarkeit",
    "note": "note notes remark remarks comment comments bemerkung bemerkungen anmerkung "
    "anmerkungen hinweis hinweise notiz notizen kommentar zugang",
}
EXTRA_HEADERS = {word: column for column, words in _EXTRAS.items() for word in words.split()}
# Asked for the kind where its own column is missing or leaves it open.
MODEL_HEADER = re.compile(
    r"(sirenen?|anlagen)?(typ|type|art|bauart|modell?|technik|antrieb)((der)?(sirene|anlage))?"
)

# These may head ISSIs, ids or a running number: the values decide.
NUMBER_HEADERS = frozenset({"nummer", "number", "nr", "no"})

_KINDS = {
    Kind.ELECTRONIC: "electronic electronicsiren elektronisch elektronische elektronischesirene",
    Kind.MOTOR: "motor motorsiren motorsirene mechanisch mechanischesirene mechanical e57",
    Kind.BUILDING_RADIO: "buildingradio inbuildingradio gebaeudefunk gebaeudefunkanlage "
    "objektfunk objektfunkanlage",
    Kind.REPEATER: "repeater pocsagrepeater umsetzer alarmumsetzer digitaleralarmumsetzer dau",
}
KINDS = {word: kind for kind, words in _KINDS.items() for word in words.split()}

# The name that a download gives an unlisted sender. Any gateway must know both.
TO_FILL_IN = {"en": "(to be filled in)", "de": "(bitte ausfüllen)"}
NOTHING = frozenset({"-", "--", "---", "–", "—", "/", "./.", "n/a", "n.a.", "k.a.", "k. a."})
NO_RADIO = re.compile(
    r"\?+|(noch nicht|noch keine?|keine?|ohne|not yet|no radio)\b\D*"
    r"|none|offen|geplant|folgt|fehlt|nicht vorhanden|tbd|planned|pending",
    re.IGNORECASE,
)
TOTAL = re.compile(
    r"(summe|gesamt(summe|zahl|ergebnis)?|insgesamt|ergebnis|anzahl|total|sum|count)"
    r"[\d\s:.]*(sirenen|standorte|sirens|sites)?[\d\s:.]*",
    re.IGNORECASE,
)
FOOTER = re.compile(
    r"(stand|quelle|erstellt|exportiert|as of|source|exported)\b.*|\W+", re.IGNORECASE
)
