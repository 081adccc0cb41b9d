"""The parts that stored forms are made of. Each turns a value into JSON data and back.

Reading is strict: a field that was skipped or guessed could be an alarm.
"""

from collections.abc import Callable, Mapping
from operator import attrgetter
from typing import Any, NamedTuple

from gateway.errors import GatewayError


class MisfitError(GatewayError):
    """Stored data is not as its form says. The text is the way to the place, and what is wrong."""


class Shape(NamedTuple):
    read: Callable[[Any], Any]
    write: Callable[[Any], Any] | None = None  # None: JSON takes the value as it is


def read_at(place: object, read: Callable[[Any], Any], saved: Any) -> Any:
    try:
        return read(saved)
    except (MisfitError, ValueError) as error:
        raise MisfitError(f"{place}: {error}") from None
    except (LookupError, TypeError, AttributeError, SyntaxError) as error:
        raise MisfitError(f"{place}: {type(error).__name__}: {error}") from None


def _checked(saved: Any, *types: type) -> Any:
    if type(saved) not in types:
        raise MisfitError(f"expected {types[0].__name__}, found {saved!r:.40}")
    return saved


FLAG = Shape(lambda saved: _checked(saved, bool))
INTEGER = Shape(lambda saved: _checked(saved, int))
SECONDS = Shape(lambda saved: _checked(saved, float, int))
TEXT = Shape(lambda saved: _checked(saved, str))


def optional(shape: Shape) -> Shape:
    read, write = shape
    return Shape(
        lambda saved: None if saved is None else read(saved),
        write and (lambda value: None if value is None else write(value)),
    )


def many(shape: Shape, gather: Callable[[Any], Any] = list) -> Shape:
    read, write = shape
    return Shape(
        lambda saved: gather(read_at(at, read, it) for at, it in enumerate(_checked(saved, list))),
        write and (lambda values: values and list(map(write, values))),
    )


def by_name(shape: Shape) -> Shape:
    read, write = shape
    return Shape(
        lambda saved: {at: read_at(at, read, it) for at, it in _checked(saved, dict).items()},
        write and (lambda values: values and {name: write(it) for name, it in values.items()}),
    )


class Form:
    """A class as a JSON object, or with `row` as an array in the order of `fields`.

    `fields` has the stored names. `attributes` says where the class calls one otherwise.
    """

    def __init__(
        self,
        kind: type,
        fields: Mapping[str, Shape],
        row: bool = False,
        attributes: Mapping[str, str] | None = None,
    ) -> None:
        self.kind, self.fields, self._is_row = kind, fields, row
        self.attributes = {name: name for name in fields} | dict(attributes or {})
        self._get = attrgetter(*self.attributes.values())
        self._nested = [(at, it.write) for at, it in enumerate(fields.values()) if it.write]
        self.shape = Shape(self.read, self._get if row and not self._nested else self.write)

    def write(self, value: Any) -> Any:
        values = list(self._get(value)) if len(self.fields) > 1 else [self._get(value)]
        for at, write in self._nested:
            values[at] = write(values[at])
        return values if self._is_row else dict(zip(self.fields, values, strict=True))

    def read(self, saved: Any) -> Any:
        if self._is_row:
            if len(_checked(saved, list)) != len(self.fields):
                raise MisfitError(f"expected {len(self.fields)} values, found {len(saved)}")
            saved = dict(zip(self.fields, saved, strict=True))
        for name in sorted(_checked(saved, dict).keys() ^ self.fields.keys()):
            raise MisfitError(f"the field {name!r} is {'unknown' if name in saved else 'missing'}")
        values = {at: read_at(at, shape.read, saved[at]) for at, shape in self.fields.items()}
        return self.kind(**{self.attributes[name]: it for name, it in values.items()})
