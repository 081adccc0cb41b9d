"""Prometheus's text format, for the samples that are too many for the client library."""

from collections.abc import Iterable, Mapping

_ESCAPES = str.maketrans({"\\": r"\\", '"': r"\"", "\n": r"\n"})


def gauge_head(name: str, text: str) -> bytes:
    return f"# HELP {name} {text}\n# TYPE {name} gauge\n".encode()


def sample(name: str, labels: Mapping[str, object], value: float) -> str:
    pairs = ",".join(f'{key}="{str(it).translate(_ESCAPES)}"' for key, it in labels.items())
    return f"{name}{{{pairs}}} {int(value) if isinstance(value, bool) else round(value, 3)}\n"


def gauge(name: str, text: str, samples: Iterable[tuple[Mapping[str, object], float]]) -> bytes:
    return gauge_head(name, text) + "".join(sample(name, *it) for it in samples).encode()
