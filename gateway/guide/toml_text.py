"""Changing one key of a settings file, and leaving every other line as it is."""

import re
import tomllib
from contextlib import suppress
from typing import Any

import tomlkit


def with_key(text: str, table: str, key: str, value: object, comment: str = "") -> str:
    """`table` is empty for the top, and means the first of a repeated one. None removes the key."""
    document = tomlkit.parse(text)
    if table and table not in document:
        header = "[[radio]]" if table == "radio" else f"[{table}]"
        if value is None:
            return text
        return with_key(f"{text.rstrip()}\n\n{header}\n", table, key, value, comment)
    own: Any = document[table] if table else document
    if isinstance(own, list):
        own = own[0]
    if own.get(key) == value:
        return text
    is_new = key not in own
    if value is None:
        del own[key]
    else:
        own[key] = value
    changed = tomlkit.dumps(document)
    if is_new:
        # tomlkit adds below a table's last comment, which may be another table, switched off.
        lines = (f"# {comment}\n" if comment else "") + tomlkit.dumps({key: value})
        placed = _below_first_paragraph(text, table, lines)
        with suppress(tomllib.TOMLDecodeError):
            if tomllib.loads(placed) == tomllib.loads(changed):
                return placed
    return changed


def _below_first_paragraph(text: str, table: str, lines: str) -> str:
    header = rf"^[ \t]*\[\[?{table}\]\]?.*\n" if table else r"\A"
    paragraph = header + r"(?:(?![ \t#]*\[)[ \t]*\S.*\n)*"
    return re.sub(paragraph, lambda found: found[0] + lines, text, count=1, flags=re.MULTILINE)
