"""Where points go that InfluxDB will not take."""

from pathlib import Path

from gateway.outputs.influx.isolation import Rejection

MAX_BYTES = 5_000_000  # about 15,000 points; as much again is kept in the previous file


def set_aside(file: Path, rejections: list[Rejection], max_bytes: int = MAX_BYTES) -> None:
    """Append as line protocol with the reason as a comment, so the file can be written back."""
    file.parent.mkdir(parents=True, exist_ok=True)
    for line, reason in rejections:
        entry = f"# {_as_comment(reason)}\n{line}\n".encode(errors="replace")
        if file.exists() and file.stat().st_size + len(entry) > max_bytes:
            file.replace(file.with_name(f"{file.name}.1"))
        with file.open("ab") as stream:
            stream.write(entry)


def _as_comment(reason: str) -> str:
    # InfluxDB 1.x honours quotes and escapes even in a comment, and would swallow the next line.
    return reason.replace('"', "'").replace("\\", "/")
