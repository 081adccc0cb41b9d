"""The catalogue's check, and saying things in a reader's language."""

import copy
import json
from datetime import UTC, date, datetime
from io import StringIO
from zoneinfo import ZoneInfo

import pytest
from babel.messages.pofile import read_po

from gateway.fleet.reasons import Reason, coded, decoded
from gateway.words import Words, users_words, words_in
from scripts import words as script

PYTHON, SCRIPT = "gateway/a.py", "gateway/web/board/static/a.js"
HELLO = 'msgid "Hello {name}"\nmsgstr "Hallo {name}"\n'
SITES = """\
msgid "{count} site"
msgid_plural "{count} sites"
msgstr[0] "ein Standort"
msgstr[1] "{count} Standorte"
"""
GERMAN = Words(
    "de",
    {
        (None, "Hello {name}"): ("Hallo {name}",),
        (None, "End"): ("Ende",),
        ("button", "End"): ("Beenden",),
        (None, "{count} site"): ("{count} Standort", "{count} Standorte"),
        ("list.refused", "refused: {why}"): ("abgelehnt: {why}",),
        ("list.rows", "{count} bad row"): ("{count} falsche Zeile", "{count} falsche Zeilen"),
    },
)


def catalogue(entries):
    return read_po(StringIO(script.HEADER + entries))


def refused(count):
    rows = Reason.counted("list.rows", "{count} bad row", "{count} bad rows", count)
    return Reason("list.refused", "refused: {why}", why=rows)


@pytest.fixture
def source(tmp_path, monkeypatch):
    """The texts of a project that has one file."""
    monkeypatch.setattr(script, "ENGLISH", {})

    def source(text, name=PYTHON):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
        return script.in_the_source(tmp_path)

    return source


@pytest.mark.parametrize(
    ("code", "entries", "fault"),
    [
        ('gettext("Hello {name}")', HELLO, None),
        ('ngettext("{count} site", "{count} sites", n)', SITES, None),
        ('gettext("Hello {name}")', "", "missing: 'Hello {name}'"),
        ('gettext("Hello {name}")', HELLO.replace("Hallo {name}", ""), "missing"),
        ('gettext("Hello {name}")', "#, fuzzy\n" + HELLO, "missing"),
        ('gettext("Hello {name}"); pgettext("mail", "Hello {name}")', HELLO, "missing: mail"),
        ('ngettext("{count} site", "{count} sites", n)', SITES.replace("ein Standort", ""), "miss"),
        ("", HELLO, "stale: 'Hello {name}'"),
        ('ngettext("{count} site", "{count} places", n)', SITES, "stale plural"),
        ('gettext("Hello {name}")', HELLO.replace("Hallo {name}", "Hallo {wer}"), "other values"),
        ('gettext("Hello {name}")', HELLO.replace("Hallo {name}", "Hallo"), "other values"),
        (
            'Reason("a.b", "x"); Reason("a.b", "y")',
            'msgctxt "a.b"\nmsgid "x"\nmsgstr "X"\n\nmsgctxt "a.b"\nmsgid "y"\nmsgstr "Y"\n',
            "one code with two sentences",
        ),
    ],
)
def test_the_check_names_each_fault(source, code, entries, fault):
    found = list(script.faults(source(code), catalogue(entries)))
    assert len(found) == bool(fault)
    assert all(it.startswith(fault) for it in found)


@pytest.mark.parametrize(
    ("name", "code"),
    [
        (PYTHON, """f"{words.gettext('a')}: {N_('b')}" """),
        (PYTHON, 'Reason("x.y", "a", why=Reason.counted("x.z", "b", "bs", 2)); gettext(variable)'),
        (SCRIPT, '`it\'s ${gettext("a")} ${x && `${pgettext("c", "b")}`}`'),
        (SCRIPT, 'gettext("a", { x: ngettext(\n  "b",\n  "bs", 2) })'),
        (SCRIPT, 'import { gettext } from "./c.js";\nx <y ? gettext("a") : gettext("b")'),
        ("gateway/web/templates/a.html", '{{ gettext("a") }} {{ pgettext("c", "b") }}'),
    ],
)
def test_no_call_is_overlooked(source, name, code):
    found = [it.id[0] if it.pluralizable else it.id for it in source(code, name) if it.id]
    assert sorted(found) == ["a", "b"]


@pytest.mark.parametrize(
    ("name", "code"),
    [
        (PYTHON, 'gettext("a" if x else "b")'),
        (PYTHON, 'Reason("x.y", f"a {b}")'),
        (SCRIPT, 'gettext(x ? "a" : "b")'),
        (SCRIPT, 'gettext("a" + b)'),
        (SCRIPT, "gettext(`a ${b}`)"),
        (SCRIPT, "names.map(gettext)"),
        (SCRIPT, 'import { gettext as t } from "./c.js";'),
    ],
)
def test_a_text_that_no_catalogue_can_hold_is_refused(source, name, code):
    with pytest.raises(script.HiddenTextError, match=f"{name}:2: "):
        source("\n" + code, name)


def test_only_writing_changes_the_catalogue(source, tmp_path, monkeypatch, capsys):
    found, path = source('gettext("Hello {name}"); gettext("New")'), tmp_path / "de.po"
    path.write_text(before := f"{script.HEADER}{HELLO}\n{SITES}")
    read = script.read
    replaced = {"ROOT": tmp_path, "CATALOGUE": path}
    replaced |= {"in_the_source": lambda: found, "read": lambda: read(path)}
    for name, value in replaced.items():
        monkeypatch.setattr(script, name, value)

    def run(*arguments):
        monkeypatch.setattr("sys.argv", ["words.py", *arguments])
        return script.main()

    assert run("--check") == 1
    assert "de.po: missing: 'New'" in capsys.readouterr().out
    assert path.read_text() == before
    assert run() == 1
    assert path.read_text() == f'{script.HEADER}{HELLO}\nmsgid "New"\nmsgstr ""\n'
    path.write_text(path.read_text().replace('"New"\nmsgstr ""', '"New"\nmsgstr "Neu"'))
    assert run("--check") == 0


def test_texts_contexts_and_plurals():
    assert GERMAN.gettext("Hello {name}", name="{0} {name}") == "Hallo {0} {name}"
    assert (GERMAN.gettext("End"), GERMAN.pgettext("button", "End")) == ("Ende", "Beenden")
    for words, expected in (
        (GERMAN, ["0 Standorte", "1 Standort", "2 Standorte"]),
        (words_in("en"), ["0 sites", "1 site", "2 sites"]),
    ):
        assert [words.ngettext("{count} site", "{count} sites", n) for n in range(3)] == expected


@pytest.mark.parametrize(
    ("language", "day", "number"), [("de", "01.07.2026", "1,5"), ("en", "2026-07-01", "1.5")]
)
def test_dates_and_numbers_are_local(language, day, number):
    words, wall = words_in(language), datetime(2026, 6, 30, 22, 30, tzinfo=UTC).timestamp()
    assert words.moment(wall, ZoneInfo("Europe/Berlin")) == f"{day} 00:30:00"
    assert (words.day(date(2026, 7, 1)), words.number(1.5)) == (day, number)
    assert words.moment(None, UTC) == ""


@pytest.mark.parametrize(
    "carry", [lambda it: it, copy.deepcopy, lambda it: decoded(json.loads(json.dumps(coded(it))))]
)
def test_a_reason_stays_english_and_can_be_said_in_german_wherever_it_goes(carry):
    assert carry(refused(2)) == words_in("en").reason(refused(2)) == "refused: 2 bad rows"
    assert GERMAN.reason(carry(refused(1))) == "abgelehnt: 1 falsche Zeile"
    assert GERMAN.reason(carry(refused(2))) == "abgelehnt: 2 falsche Zeilen"
    assert GERMAN.reason(carry("End {x}")) == "End {x}"


@pytest.mark.parametrize("code", ["list.of_another_release", "list.refused"])
def test_a_stored_reason_with_another_code_or_other_values_stays_english(code):
    stored = {"code": code, "values": {"cause": "x"}, "text": "refused for x"}
    assert GERMAN.reason(decoded(stored)) == "refused for x"


@pytest.mark.parametrize(
    ("variables", "language"),
    [
        ({"LANG": "de_DE.UTF-8"}, "de"),
        ({"LANG": "de_DE.UTF-8", "LC_ALL": "C"}, "en"),
        ({"LANG": "en_GB.UTF-8", "LANGUAGE": "de:en"}, "de"),
        ({"LANG": "C.UTF-8", "LANGUAGE": "de"}, "en"),
        ({"LANG": "fr_FR.UTF-8"}, "en"),
    ],
)
def test_a_users_language_is_their_locales(monkeypatch, variables, language):
    for name, value in variables.items():
        monkeypatch.setenv(name, value)
    assert users_words().language == language
