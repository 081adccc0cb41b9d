"""Brings the German catalogue in line with the texts in the source, or checks that it is."""

import argparse
import ast
import json
import re
from collections.abc import Container, Iterator
from io import BytesIO
from pathlib import Path
from typing import BinaryIO

from babel.messages import Catalog, Message
from babel.messages.extract import extract_from_file
from babel.messages.pofile import read_po, write_po

from gateway.labels import ENGLISH

Found = tuple[int, str, tuple[str, ...], list[str]]  # line, function, texts, comments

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
_JS_TEXT = r'\s*("(?:[^"\\\n]|\\.)*")\s*'
_JS_CALLS = {
    "gettext": re.compile(rf"\({_JS_TEXT}[,)]"),
    "ngettext": re.compile(rf"\({_JS_TEXT},{_JS_TEXT},"),
    "pgettext": re.compile(rf"\({_JS_TEXT},{_JS_TEXT}[,)]"),
}
_JS_NAME = re.compile(r"(?<!function )\b[np]?gettext\b")
_JS_PLAIN_IMPORT = re.compile(r"^import \{\s*\w+(?:,\s*\w+)*,?\s*\}", re.MULTILINE)


class HiddenTextError(Exception):
    """A text is put together as the program runs, so no catalogue can hold it."""

    def __init__(self, file: BinaryIO, line: int) -> None:
        super().__init__(f"{file.name}:{line}: write the text out in its call, in double quotes")


# Babel's own extractors pass over calls in template strings, f-strings and other calls' values,
# and take `a ? "x" : "y"` for one text. These two find every call, or refuse it.
def in_python(
    file: BinaryIO, keywords: Container[str], *_: object, **__: object
) -> Iterator[Found]:
    """A text may also be a variable, whose values `N_` has marked."""
    for call in ast.walk(ast.parse(file.read())):
        if not isinstance(call, ast.Call):
            continue
        name = getattr(call.func, "attr", None) or getattr(call.func, "id", "")
        if name in keywords:
            texts = call.args[: len(KEYWORDS[name] or [1])]
            if any(_is_put_together(it) for it in texts):
                raise HiddenTextError(file, call.lineno)
            if texts and all(isinstance(it, ast.Constant) for it in texts):
                yield call.lineno, name, tuple(it.value for it in texts), []


def _is_put_together(text: ast.expr) -> bool:
    if isinstance(text, ast.IfExp):
        return any(
            isinstance(it, ast.Constant) or _is_put_together(it) for it in (text.body, text.orelse)
        )
    return isinstance(text, ast.JoinedStr | ast.BinOp)


def in_javascript(file: BinaryIO, *_: object, **__: object) -> Iterator[Found]:
    script = _JS_PLAIN_IMPORT.sub(lambda it: "\n" * it[0].count("\n"), file.read().decode())
    for name in _JS_NAME.finditer(script):
        line = script.count("\n", 0, name.start()) + 1
        call = _JS_CALLS[name[0]].match(script, name.end())
        if call is None:
            raise HiddenTextError(file, line)
        yield line, name[0], tuple(map(json.loads, call.groups())), []


SOURCES = (
    ("gateway/**/*.py", in_python, {}),
    ("grafana/builder/*.py", in_python, {}),
    ("gateway/web/board/static/**/*.js", in_javascript, {}),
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
    checking = parser.parse_args().check
    try:
        source = in_the_source()
    except HiddenTextError as error:
        print(error)
        return 1
    if not checking:
        CATALOGUE.write_bytes(written(source, read()))
    found = list(faults(source, read()))
    for fault in found:
        print(f"{CATALOGUE.relative_to(ROOT)}: {fault}")
    if found:
        print("`make words` adds and removes entries; write the German of each new one.")
    return 1 if found else 0


if __name__ == "__main__":
    raise SystemExit(main())
