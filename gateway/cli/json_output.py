"""JSON for standard output, whatever its encoding."""

import json
import re
import sys


def json_text(value: object) -> str:
    return in_any_locale(json.dumps(value, ensure_ascii=False, indent=2))


def in_any_locale(text: str) -> str:
    """JSON is UTF-8, so under another encoding all but ASCII is escaped."""
    if (sys.stdout.encoding or "utf-8").lower() == "utf-8":
        return text
    return re.sub(r"[^\x00-\x7f]+", lambda it: json.dumps(it[0])[1:-1], text)
