"""Brings the German catalogue in line with the texts in the source, or checks that it is."""

import argparse
import re
from collections.abc import Iterator
from io import BytesIO
from pathlib import Path

from babel.messages import Catalog, Message
from babel.messages.extract import extract_from_file
from babel.messages.pofile import read_po, write_po

from gateway.labels import ENGLISH

ROOT = Path(__file__).parent.parent
CATALOGUE = ROOT / "gateway/locale/de.po"
HEADER = """\
# The German of everything that people read. `make words` adds and removes entries.
msgid ""
msgstr ""
"Language: de\\n"
"Content-Type: text/plain; charset=utf-8\\n"
"Plural-Forms: nplurals=2; plural=(n != 1);\\n"

"""
KEYWORDS = {
    "_": None,
    "N_": None,
    "gettext": None,
    "ngettext": (1, 2),
    "pgettext": ((1, "c"), 2),
    "Reason": ((1, "c"), 2),
    "counted": ((1, "c"), 2, 3),
}
JINJA = "jinja2.ext:babel_extract"
STRICT = {"silent": "false"}
SQUARE_BRACKETS = STRICT | {
    "block_start_string": "[%",
    "block_end_string": "%]",
    "variable_start_string": "[[",
    "variable_end_string": "]]",
    "comment_start_string": "[#",
    "comment_end_string": "#]",
}
SOURCES = (
    ("gateway/**/*.py", "python", {}),
    ("grafana/builder/*.py", "python", {}),
    ("gateway/web/board/static/**/*.js", "javascript", {"parse_template_string": True}),
    ("gateway/**/templates/*", JINJA, STRICT),
    ("deploy/**/*.j2", JINJA, SQUARE_BRACKETS),
    ("grafana/provisioning/*.j2", JINJA, SQUARE_BRACKETS),
)


def in_the_source(root: Path = ROOT) -> Catalog:
    found = Catalog(locale="de")
    for group, names in ENGLISH.items():
        for text in names.values():
            found.add(text, context=group)
    for pattern, method, options in SOURCES:
        for path in sorted(root.glob(pattern)):
            for _, text, _, context in extract_from_file(method, path, KEYWORDS, options=options):
                found.add(text, context=context)
    return found


def faults(source: Catalog, german: Catalog) -> Iterator[str]:
    if german.plural_expr != "(n != 1)":
        yield f"the plural rule is {german.plural_expr}, which the gateway does not know"
    sentences = {}
    for wanted in filter(_is_entry, source):
        entry = german.get(wanted.id, wanted.context)
        if entry is None or entry.fuzzy or not all(_forms(entry.string)):
            yield f"missing: {_name(wanted)}"
        elif _forms(entry.id) != _forms(wanted.id):
            yield f"stale plural: {_name(entry)}"
        elif any(_values(it) != _values(_forms(entry.id)[-1]) for it in _forms(entry.string)):
            yield f"other values than in English: {_name(entry)}"
        is_reason = "." in (wanted.context or "")
        if is_reason and sentences.setdefault(wanted.context, wanted.id) != wanted.id:
            yield f"one code with two sentences: {_name(wanted)}"
    for entry in filter(_is_entry, german):
        if source.get(entry.id, entry.context) is None:
            yield f"stale: {_name(entry)}"


def written(source: Catalog, german: Catalog) -> bytes:
    """Sorted and without places or dates, so that it changes only when the words do."""
    merged = Catalog(locale="de")
    entries = sorted(filter(_is_entry, source), key=lambda it: (it.context or "", _forms(it.id)))
    for wanted in entries:
        known = german.get(wanted.id, wanted.context)
        if known and _forms(known.id) == _forms(wanted.id):
            merged.add(
                wanted.id, known.string, (), (), (), known.user_comments, context=known.context
            )
        else:
            merged.add(wanted.id, context=wanted.context)
    for entry in merged:
        entry.flags.clear()
    out = BytesIO()
    write_po(out, merged, width=100, omit_header=True)
    return HEADER.encode() + out.getvalue().rstrip() + b"\n"


def read(path: Path = CATALOGUE) -> Catalog:
    with path.open("rb") as file:
        return read_po(file, abort_invalid=True)


def _is_entry(message: Message) -> bool:
    return bool(message.id)


def _forms(text) -> tuple[str, ...]:
    return (text,) if isinstance(text, str) else tuple(text or ("",))


def _values(text: str) -> set[str]:
    # A singular may spell its number out.
    return set(re.findall(r"\{(\w+)[^{}]*\}", text)) - {"count"}


def _name(message: Message) -> str:
    return f"{message.context}: {message.id!r}" if message.context else repr(message.id)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--check", action="store_true", help="change nothing")
    source = in_the_source()
    if not parser.parse_args().check:
        CATALOGUE.write_bytes(written(source, read()))
    found = list(faults(source, read()))
    for fault in found:
        print(f"{CATALOGUE.relative_to(ROOT)}: {fault}")
    if found:
        print("`make words` adds and removes entries; write the German of each new one.")
    return 1 if found else 0


if __name__ == "__main__":
    raise SystemExit(main())
