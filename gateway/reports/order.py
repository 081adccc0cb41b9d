"""What report is wanted."""

from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from typing import Literal
from zoneinfo import ZoneInfo

from gateway.errors import InputError
from gateway.fleet.reasons import Reason
from gateway.fleet.scope import EVERYWHERE, Scope
from gateway.labels import Language
from gateway.reports.spans import Span

Format = Literal["html", "csv"]
Table = Literal["sites", "faults", "activations", "deadlines"]

_DEFAULT_DAYS = 30
_EARLIEST = date(2000, 1, 1)


@dataclass(frozen=True)
class Order:
    gateway: str
    language: Language
    timezone: ZoneInfo
    first: date
    last: date
    district: str | None = None
    municipality: str | None = None
    format: Format = "html"
    table: Table = "sites"
    scope: Scope = EVERYWHERE

    def period(self, now: float) -> Span:
        """From local midnight to local midnight, but not beyond now."""
        start, end = (
            datetime.combine(day, time(), self.timezone).timestamp()
            for day in (self.first, self.last + timedelta(days=1))
        )
        return Span(start, min(end, now))

    @property
    def file_name(self) -> str:
        content = self.table if self.format == "csv" else "report"
        return f"{self.gateway}-{content}-{self.first}-{self.last}.{self.format}"


@dataclass(frozen=True)
class ActivationOrder:
    gateway: str
    language: Language
    timezone: ZoneInfo
    activation: int | None  # None: the last
    format: Format = "html"
    scope: Scope = EVERYWHERE

    @property
    def file_name(self) -> str:
        return f"{self.gateway}-activation-{self.activation or 'last'}.{self.format}"


AnyOrder = Order | ActivationOrder


def choose_days(first: date | None, last: date | None, zone: ZoneInfo) -> tuple[date, date]:
    """The first and the last day of a report, checked, and filled in where not given."""
    today = datetime.now(zone).date()
    if any(day and day < _EARLIEST for day in (first, last)):
        raise InputError(
            Reason(
                "report.too_early", "a report cannot reach back before {day}", day=str(_EARLIEST)
            )
        )
    if first and last and first > last:
        raise InputError(
            Reason(
                "report.backwards",
                "the period ends ({last}) before it begins ({first})",
                last=str(last),
                first=str(first),
            )
        )
    if first and first > today:
        raise InputError(
            Reason(
                "report.future",
                "the period begins in the future ({first}); today is {today}",
                first=str(first),
                today=str(today),
            )
        )
    last = min(last or today, today)
    return first or last - timedelta(days=_DEFAULT_DAYS - 1), last
