"""Files that stand at the top of the repository and are packed into the wheel."""

from pathlib import Path

_PACKAGE = Path(__file__).parent
_ROOT = _PACKAGE / "_shipped" if (_PACKAGE / "_shipped").is_dir() else _PACKAGE.parent


def shipped(path: str) -> Path:
    """`path` is as in the repository: under deploy/, grafana/ or docs/."""
    return _ROOT / path
