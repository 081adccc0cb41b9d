"""Findings as lines for a terminal, free of secrets."""

from collections import Counter
from collections.abc import Iterable, Iterator

from pydantic import BaseModel, SecretStr

from gateway.doctor.findings import Finding, Verdict
from gateway.settings.model import Settings
from gateway.words import Words, users_words

_SHORTEST_SECRET = 4  # masking a shorter one would garble every line, and so give it away
_INDENT = " " * 22


class Printout:
    def __init__(self, settings: Settings, words: Words | None = None) -> None:
        self.counts: Counter[Verdict] = Counter()
        self._words = words or users_words()
        login = settings.mqtt.login if settings.mqtt else ()
        # A server may quote what it was sent.
        self._secrets = sorted(_secrets_in([settings, login]), key=len, reverse=True)

    def show(self, findings: Iterable[tuple[str, Finding]]) -> None:
        for subject, finding in findings:
            self.counts[finding.verdict] += 1
            named = self._words.reason(subject)
            print(f"{finding.verdict:5} {named:15} {self._clean(finding.text)}", flush=True)
            if finding.remedy:
                print(f"{_INDENT}-> {self._clean(finding.remedy)}", flush=True)

    def summary(self) -> str:
        counts = self.counts
        return self._words.gettext(
            "{failed} failed, {warned} to look at, {fine} fine, {off} off",
            failed=counts[Verdict.FAILED],
            warned=counts[Verdict.WARNING],
            fine=counts[Verdict.OK],
            off=counts[Verdict.OFF],
        )

    def _clean(self, text: str) -> str:
        text = self._words.reason(text)
        for secret in self._secrets:
            text = text.replace(secret, "***")
        lines = (
            "".join(it if it.isprintable() else " " for it in line) for line in text.split("\n")
        )
        return f"\n{_INDENT}".join(lines)


def _secrets_in(value: object) -> Iterator[str]:
    if isinstance(value, SecretStr) and len(value) >= _SHORTEST_SECRET:
        yield value.get_secret_value()
    elif isinstance(value, BaseModel | list | tuple):
        for item in value:
            yield from _secrets_in(item)
