"""Events as lines, with the all-is-well replies of a whole district folded into a count."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator

from gateway.fleet.events import Event
from gateway.labels import Language, label
from gateway.words import words_in

_ROUTINE = ("ok", "triggered")
# The board shows an activation's count as it grows, and each mail has a line of its own.
_SHOWN_ELSEWHERE = ("activation_tally", "told")
_SHOWN_PER_SPELL = 3
_QUIET_SECONDS = 2.0  # a spell of routine replies is over after this long without one


class Ticker:
    def __init__(self, describe: Callable[[Event], str], language: Language) -> None:
        self._describe = describe
        self._language = language
        self._routine: Counter[str] = Counter()
        self._last_routine = 0.0

    def lines(self, events: Iterable[Event], now: float) -> Iterator[str]:
        for event in events:
            if event.kind in _SHOWN_ELSEWHERE:
                continue
            if event.kind == "status" and (name := event.detail.get("name")) in _ROUTINE:
                self._routine[name] += 1
                self._last_routine = now
                if self._routine[name] > _SHOWN_PER_SPELL:
                    continue
            yield self._describe(event)
        if now - self._last_routine >= _QUIET_SECONDS:
            yield from self.counts()

    def counts(self) -> Iterator[str]:
        """End the spell, and tell what was left out of it."""
        for name, count in self._routine.items():
            if (more := count - _SHOWN_PER_SPELL) > 0:
                words = words_in(self._language).gettext("and {number} more", number=more)
                yield f"    … {words}: {label(self._language, 'code', name)}"
        self._routine.clear()
