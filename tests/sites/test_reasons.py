import json

import pytest

from gateway.engine.list_keeper import GoodList
from gateway.errors import InputError
from gateway.fleet.reasons import coded, decoded
from gateway.sites.site_list import read_site_list
from gateway.words import words_in
from tests.sites.test_spreadsheets import FILES
from tests.sites.test_xlsx import book, saved


def german(reason):
    return words_in("de").reason(decoded(json.loads(json.dumps(coded(reason)))))


@pytest.mark.parametrize(
    ("content", "in_english", "in_german"),
    [
        (None, "No such file or directory", "nicht lesen: Datei oder Verzeichnis nicht gefunden"),
        (b"", ": the file is empty", ": Die Datei ist leer"),
        (b"issi\nx\ny\n", ": 2 faults in the site list", ": 2 Fehler in der Standortliste"),
        (b"%PDF", "this is a PDF file", "Dies ist eine PDF-Datei"),
        (b"issi\n\xc3\xa4\xfc\n", "line 2 is not valid utf-8", "Zeile 2 ist kein gültiges utf-8"),
        (saved(book(["{x}"])), 'The sheets are "Sheet"', 'Die Blätter heißen "Sheet"'),
    ],
    ids=["missing", "empty", "faults", "pdf", "encoding", "sheets"],
)
def test_the_problem_of_a_refused_list_is_a_reason(tmp_path, content, in_english, in_german):
    path = tmp_path / "{list}"
    if content is not None:
        path.write_bytes(content)
    good_list = GoodList(lambda: read_site_list(path).sites, tmp_path)
    with pytest.raises(InputError) as caught:
        good_list.read()
    good_list.refuse(caught.value)
    assert good_list.problem == str(caught.value).splitlines()[0]
    assert in_english in good_list.problem
    assert in_german in german(good_list.problem)
    assert str(path) in german(good_list.problem)


def test_each_fault_is_a_reason(read):
    with pytest.raises(InputError) as caught:
        read("ISSI;Kennung;Breite\n1001;a;\n{x};a;50\n")
    assert list(map(german, caught.value.args[1:])) == [
        'Zeile 3, Spalte ISSI: "{x}" ist keine ganze Zahl von 1 bis 16777215',
        'Zeile 3, Spalte Breite: "50" steht ohne die andere Koordinate',
        "Zeile 3, Spalte Kennung: Die Kennung a ist doppelt: Sie steht schon in Zeile 2",
    ]
    with pytest.raises(InputError) as caught:
        read((FILES / "office.ods").read_bytes(), sheet="Fehler")
    assert "enthält den Fehler #DIV/0!" in german(caught.value.args[1])
