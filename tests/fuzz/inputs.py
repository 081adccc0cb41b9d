"""Where inputs come from, and how a short one stands for a long one."""

import ast
import re
import tomllib
import zlib
from pathlib import Path

TARGETS = ("pei", "sds", "pocsag", "capture", "tetracontrol")
ROOT = Path(__file__).parents[2]
FINDINGS = ROOT / "tests/fuzz/findings"

REPEAT = b"\x1f"
_REPEATED = re.compile(rb"\x1f(.)", re.DOTALL)


def findings(target):
    return [path.read_bytes() for path in sorted(FINDINGS.glob(f"{target}-*"))]


def wire_cases():
    cases = tomllib.loads((ROOT / "tests/cases/wire.toml").read_text("utf-8"))["case"]
    return [case["bytes"].encode("latin-1") for case in cases]


def literals(*test_files):
    """The strings in the source of these tests of the radio package, as bytes."""
    trees = [ast.parse((ROOT / "tests/radio" / name).read_bytes()) for name in test_files]
    values = [it.value for tree in trees for it in ast.walk(tree) if isinstance(it, ast.Constant)]
    texts = [it.encode() if isinstance(it, str) else it for it in values]
    return sorted({it for it in texts if isinstance(it, bytes) and it})


def stretch(data):
    """The byte after REPEAT comes 2,040 times, which brings the length limits within reach."""
    return _REPEATED.sub(lambda it: it[1] * 2040, data, count=6)


def pieces(data):
    """`data` as up to 40 reads, of a size that follows from the data."""
    size = len(data) // 40 + 1 + zlib.crc32(data) % 7
    return [data[at : at + size] for at in range(0, len(data), size)]
