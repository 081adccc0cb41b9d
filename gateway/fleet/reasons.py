"""Why something is wrong, in a form that each reader can get in their own language."""

from typing import Any, Self

_PLAIN = (str, int, float, type(None))


class Reason(str):
    """The English sentence, which logs and machine interfaces use as it is, with the code and the
    values from which `Words.reason` says it in another language.

    A code is dotted, such as "radio.no_answer", and has one sentence. A value is a text, a number
    or another Reason. Anything else, such as a path, is kept as its text.
    """

    code: str
    values: dict[str, Any]

    def __new__(cls, code: str, english: str, /, **values: Any) -> Self:
        values = {name: it if isinstance(it, _PLAIN) else str(it) for name, it in values.items()}
        return cls._of(code, english.format_map(values) if values else english, values)

    @classmethod
    def counted(cls, code: str, one: str, many: str, count: int, /, **values: Any) -> Self:
        return cls(code, one if count == 1 else many, count=count, **values)

    @classmethod
    def _of(cls, code: str, text: str, values: dict[str, Any]) -> Self:
        reason = super().__new__(cls, text)
        reason.code, reason.values = code, values
        return reason

    def __reduce__(self) -> tuple[Any, ...]:
        return self._of, (self.code, str(self), self.values)


OR, AND = Reason("text.or", " or "), Reason("text.and", " and ")


def joined(between: str, *parts: str) -> str:
    """As `between.join(parts)`, but each part can still be translated."""
    if len(parts) < 2:
        return parts[0] if parts else ""
    half = len(parts) // 2  # a long list must not nest deeply
    first, rest = joined(between, *parts[:half]), joined(between, *parts[half:])
    return Reason("text.joined", "{first}{between}{rest}", first=first, between=between, rest=rest)


def coded(reason: str) -> dict[str, Any]:
    """As JSON. A plain text, such as a library's message, has no code."""
    if not isinstance(reason, Reason):
        return {"code": None, "values": {}, "text": reason}
    values = {
        name: coded(value) if isinstance(value, Reason) else value
        for name, value in reason.values.items()
    }
    return {"code": reason.code, "values": values, "text": str(reason)}


def decoded(stored: dict[str, Any]) -> str:
    """The inverse of `coded`."""
    if stored["code"] is None:
        return str(stored["text"])
    values = {
        name: decoded(value) if isinstance(value, dict) else value
        for name, value in stored["values"].items()
    }
    return Reason._of(stored["code"], stored["text"], values)
