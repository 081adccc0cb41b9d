"""A printable page that needs no other file. Templates extend shell.html."""

from datetime import date, tzinfo
from functools import partial
from typing import Any, TextIO

from jinja2 import Environment, PackageLoader, StrictUndefined

from gateway.labels import Language, label, local_time, pick
from gateway.words import words_in


def write_page(out: TextIO, template: str, language: Language, zone: tzinfo, **values: Any) -> None:
    environment = Environment(
        loader=PackageLoader("gateway.reports"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals.update(
        language=language, zone=zone, t=partial(pick, language), label=partial(label, language)
    )
    environment.filters.update(
        time=partial(local_time, language=language, zone=zone),
        day=partial(_day, language),
        percent=partial(_percent, language),
        duration=duration,
        translated=words_in(language).reason,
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


def _day(language: Language, day: date) -> str:
    return day.strftime(pick(language, "%d.%m.%Y", "%Y-%m-%d"))


def _percent(language: Language, value: float) -> str:
    return f"{value:.2f} %".replace(".", pick(language, ",", "."))
