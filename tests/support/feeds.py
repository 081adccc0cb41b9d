"""A journal's feed without the journal."""

from bisect import bisect_right

from gateway.fleet.events import Event

START = 1_773_309_600.0  # 2026-03-12T10:00:00Z


class MemoryFeed:
    """Pass the output's view to have each new event announced, as the engine does."""

    def __init__(self, view=None):
        self.events = []
        self.position = 0
        self._view = view

    @property
    def backlog(self):
        return len(self.events) - self._index_after(self.position)

    def read(self, after, limit):
        first = self._index_after(after)
        return self.events[first : first + limit]

    def advance(self, position):
        assert position >= self.position, "a cursor never goes back"
        self.position = position

    def append(self, *events):
        self.events.extend(events)
        if self._view is not None:
            self._view.announce()

    def add(self, kind, site="s001", issi=1001, time=None, **detail):
        """Append an event with the next id. By default events are a second apart."""
        event_id = self.events[-1].id + 1 if self.events else 1
        time = START + event_id if time is None else time
        event = Event(event_id, time, kind, site, None if site is None else issi, detail)
        self.append(event)
        return event

    def add_status(self, site="s001", code="E004", name="ok", **more):
        return self.add("status", site, code=code, name=name, **more)

    def _index_after(self, position):
        return bisect_right(self.events, position, key=lambda event: event.id)
