"""What people read, in their language. The source is English; `locale/de.po` is the German."""

import os
from collections.abc import Mapping
from datetime import date, datetime, tzinfo
from functools import cache
from importlib.resources import files
from typing import Any, Literal

from babel.dates import format_date, format_datetime
from babel.messages.pofile import read_po
from babel.numbers import format_decimal

from gateway.fleet.reasons import Reason

Language = Literal["de", "en"]
# By context and English text: the translation, or its singular and plural.
Entries = Mapping[tuple[str | None, str], tuple[str, ...]]


def N_(text: str) -> str:
    """Marks a text for the catalogue that is translated later, such as one in a table."""
    return text


class Words:
    """Texts take values as `{name}`. A value is never read as a pattern, so it may be anything."""

    def __init__(self, language: Language, entries: Entries) -> None:
        self.language = language
        self.entries = entries
        self._reasons = {code: forms for (code, _), forms in entries.items() if "." in (code or "")}

    def gettext(self, text: str, /, **values: Any) -> str:
        return self.pgettext(None, text, **values)

    def pgettext(self, context: str | None, text: str, /, **values: Any) -> str:
        """For an English text that means different things in different places."""
        return _filled(self.entries.get((context, text), (text,)), values)

    def ngettext(self, one: str, many: str, count: int, /, **values: Any) -> str:
        """Both texts may use `{count}`."""
        return _filled(self.entries.get((None, one), (one, many)), values | {"count": count})

    def reason(self, reason: str) -> str:
        """One that has no code, or a code of another release, stays English."""
        if not isinstance(reason, Reason) or reason.code not in self._reasons:
            return reason
        values = {
            name: self.reason(value) if isinstance(value, str) else value
            for name, value in reason.values.items()
        }
        try:
            return _filled(self._reasons[reason.code], values)
        except KeyError:  # stored when its sentence had other values
            return reason

    def moment(self, wall: float | None, zone: tzinfo, layout: str | None = None) -> str:
        """`layout` is a translated pattern in Unicode's date notation."""
        if wall is None:
            return ""
        layout = layout or self.pgettext("layout", "yyyy-MM-dd HH:mm:ss")
        return format_datetime(datetime.fromtimestamp(wall, zone), layout, locale=self.language)

    def day(self, day: date) -> str:
        return format_date(day, self.pgettext("layout", "yyyy-MM-dd"), locale=self.language)

    def number(self, value: float, pattern: str = "0.##") -> str:
        return format_decimal(value, pattern, locale=self.language)


def users_words() -> Words:
    """For whoever runs a command, by their locale. Any but a German one gets English."""
    given = (os.environ.get(name) for name in ("LC_ALL", "LC_MESSAGES", "LANG"))
    locale = next(filter(None, given), "C")
    if locale.partition(".")[0] not in ("C", "POSIX"):
        locale = os.environ.get("LANGUAGE") or locale
    return words_in("de" if locale.startswith("de") else "en")


@cache
def words_in(language: Language) -> Words:
    if language == "en":
        return Words(language, {})
    with files("gateway").joinpath("locale", f"{language}.po").open("rb") as file:
        messages = [it for it in read_po(file) if it.id and it.string]
    return Words(language, {(it.context, _forms(it.id)[0]): _forms(it.string) for it in messages})


def _forms(text: Any) -> tuple[str, ...]:
    return (text,) if isinstance(text, str) else tuple(text)


def _filled(forms: tuple[str, ...], values: dict[str, Any]) -> str:
    # German and English share their plural rule, which `make lint` checks in the catalogue.
    form = forms[0] if values.get("count") == 1 else forms[-1]
    return form.format_map(values) if values else form
