"""Prometheus's text format, for the samples that are too many for the client library."""

from collections.abc import Iterable, Mapping


def gauge_head(name: str, text: str) -> bytes:
    return f"# HELP {name} {text}\n# TYPE {name} gauge\n".encode()


def pairs(labels: Mapping[str, object]) -> str:
    return ",".join([f'{key}="{_escaped(str(value))}"' for key, value in labels.items()])


def number(value: float) -> float:
    return int(value) if isinstance(value, int) else round(value, 3)


def _escaped(text: str) -> str:
    return text.replace("\\", r"\\").replace('"', r"\"").replace("\n", r"\n")


def gauge(name: str, text: str, samples: Iterable[tuple[Mapping[str, object], float]]) -> bytes:
    lines = (f"{name}{{{pairs(labels)}}} {number(value)}\n" for labels, value in samples)
    return gauge_head(name, text) + "".join(lines).encode()
