"""A clock that runs only while some radio is listening."""

from dataclasses import dataclass

from gateway.fleet.instant import Instant


@dataclass(slots=True)
class ListeningClock:
    """Silence is measured on it: a siren is not to blame for what nobody could hear."""

    running: bool = False
    changed_at: float = 0.0  # steady time
    listened_before: float = 0.0
    unseen: float = 0.0  # what the steady clock missed while the server was off

    def read(self, steady: float) -> float:
        return self.listened_before + (steady - self.changed_at if self.running else 0.0)

    def steady_when(self, listened: float) -> float | None:
        """When the clock will show, or showed, `listened` if it runs on."""
        return self.changed_at + max(0.0, listened - self.listened_before) if self.running else None

    def passed(self, steady: float) -> float:
        """A clock of all time, listening or not."""
        return steady + self.unseen

    def deaf_for(self, steady: float) -> float:
        """A clock that runs only while no radio is listening."""
        return self.passed(steady) - self.read(steady)

    def steady_when_deaf_for(self, seconds: float) -> float:
        """When `deaf_for` will show, or showed, this in the present spell."""
        return max(self.changed_at, seconds + self.listened_before - self.unseen)

    def start(self, now: Instant) -> None:
        self.running, self.changed_at = True, now.steady

    def stop(self, since: Instant) -> Instant:
        """Stop as of a moment that may be past, and return the moment that counted."""
        since = since.at(max(since.steady, self.changed_at))
        self.listened_before = self.read(since.steady)
        self.running, self.changed_at = False, since.steady
        return since
