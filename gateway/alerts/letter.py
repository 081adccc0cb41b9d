"""A mail's content, and its two forms: text and HTML."""

from collections.abc import Callable, Sequence
from functools import cache
from typing import Literal, NamedTuple

from jinja2 import Environment, PackageLoader, StrictUndefined, Template, select_autoescape

Tone = Literal["critical", "warning", "over", "plain"]


class Entry(NamedTuple):
    title: str
    lines: Sequence[str] = ()  # empty ones are left out
    link: str | None = None
    tone: Tone = "plain"


class Part(NamedTuple):
    heading: str
    entries: Sequence[Entry]
    look: Literal["cards", "table", "prose"] = "cards"


class Letter(NamedTuple):
    subject: str
    parts: Sequence[Part]
    language: str
    note: str = ""  # stands above everything

    def shortened(self, most: int, and_more: Callable[[int], str]) -> "Letter":
        """One entry over the limit stays, as it may be such a count itself."""
        parts = [
            it._replace(entries=[*it.entries[:most], Entry(and_more(len(it.entries) - most))])
            if len(it.entries) > most + 1
            else it
            for it in self.parts
        ]
        return self._replace(parts=parts)

    @property
    def text(self) -> str:
        return template("mail.txt").render(letter=self)

    @property
    def html(self) -> str:
        return template("mail.html").render(letter=self)


@cache
def template(name: str) -> Template:
    environment = Environment(
        loader=PackageLoader("gateway.alerts"),
        autoescape=select_autoescape(),
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    # A line break in a comment must not pass for a line of the mail's own.
    environment.filters["line"] = lambda text: " ".join(text.split())
    return environment.get_template(name)
