"""A printable page that needs no other file. Templates extend shell.html."""

from datetime import tzinfo
from functools import partial
from typing import Any, TextIO

from jinja2 import Environment, PackageLoader, StrictUndefined

from gateway.labels import Language, label
from gateway.words import words_in


def write_page(out: TextIO, template: str, language: Language, zone: tzinfo, **values: Any) -> None:
    words = words_in(language)
    environment = Environment(
        loader=PackageLoader("gateway.reports"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals.update(
        language=language,
        zone=zone,
        _=words.gettext,
        pgettext=words.pgettext,
        label=partial(label, language),
    )
    environment.filters.update(
        time=partial(words.moment, zone=zone),
        day=words.day,
        percent=lambda value: f"{words.number(value, '0.00')} %",
        duration=duration,
        translated=words.reason,
    )
    out.writelines(environment.get_template(template).generate(values))


def duration(seconds: float | None) -> str:
    """In the two largest units."""
    if seconds is None:
        return "–"
    minutes, seconds = divmod(round(seconds), 60)
    hours, minutes = divmod(minutes, 60)
    days, hours = divmod(hours, 24)
    parts = [(days, "d"), (hours, "h"), (minutes, "min"), (seconds, "s")]
    largest = next((place for place, (count, _) in enumerate(parts) if count), 3)
    shown = [f"{count} {unit}" for count, unit in parts[largest : largest + 2] if count]
    return " ".join(shown) or "0 s"
