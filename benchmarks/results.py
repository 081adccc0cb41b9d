"""Figures, their targets, and the table."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from statistics import median, quantiles
from typing import Any

Samples = Sequence[float]

_HEADING = ("figure", "gateway", "Node-RED, or as named", "ratio", "target", "")
_LEGEND = "In brackets: the range, or the quartiles of more than 20 samples."
_FEW = 20


def p99(samples: Samples) -> float:
    return sorted(samples)[math.ceil(0.99 * len(samples)) - 1]


@dataclass
class Row:
    """`limit` applies to the gateway's figure; `ratio_limit` to its ratio to the other."""

    figure: str
    unit: str
    gateway: Samples
    other: Samples = ()
    other_name: str = ""  # if it is not Node-RED
    limit: float | None = None
    ratio_limit: float | None = None
    more_is_better: bool = False
    summary: Callable[[Samples], float] = median

    @property
    def ratio(self) -> float | None:
        base = self.summary(self.other) if self.other else 0
        return self.summary(self.gateway) / base if base else None

    @property
    def met(self) -> bool | None:
        if self.ratio_limit is not None:
            value, limit = self.ratio, self.ratio_limit
        elif self.limit is not None:
            value, limit = self.summary(self.gateway) if self.gateway else None, self.limit
        else:
            return None
        return value is not None and (value >= limit if self.more_is_better else value <= limit)

    @property
    def target(self) -> str:
        sign = "≥" if self.more_is_better else "≤"
        if self.ratio_limit is not None:
            return f"{sign} {self.ratio_limit:g} ×"
        return f"{sign} {self.limit:g} {self.unit}" if self.limit is not None and self.unit else ""

    def cells(self) -> tuple[str, ...]:
        other = self._cell(self.other)
        return (
            self.figure,
            self._cell(self.gateway),
            f"{self.other_name}: {other}" if self.other_name else other,
            "" if self.ratio is None else f"{self.ratio:.2f}",
            self.target,
            {True: "met", False: "MISSED", None: ""}[self.met],
        )

    def as_json(self) -> dict[str, Any]:
        sides = {"gateway": self.gateway, self.other_name or "Node-RED": self.other}
        return {
            **{key: getattr(self, key) for key in ("figure", "unit", "ratio", "target", "met")},
            "values": {name: self.summary(it) for name, it in sides.items() if it},
            "samples": {name: list(it) for name, it in sides.items() if it},
        }

    def _cell(self, samples: Samples) -> str:
        if not samples:
            return ""
        text = f"{_number(self.summary(samples))} {self.unit}"
        if len(samples) == 1 or self.summary is not median:
            return text
        spread = quantiles(samples) if len(samples) > _FEW else sorted(samples)
        return f"{text} ({_number(spread[0])}–{_number(spread[-1])})"


def table(groups: Iterable[Sequence[Row]]) -> str:
    rows = [_HEADING, *(row.cells() for group in groups for row in group)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    rows.insert(1, tuple("-" * width for width in widths))
    lines = ("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)
    return "\n".join([*lines, _LEGEND])


def _number(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"
