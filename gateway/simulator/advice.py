"""Commands for the user to paste into another terminal, where no venv may be active."""

import shlex
import sys
from pathlib import Path


def gateway_command(*arguments: str | Path) -> str:
    script = Path(sys.executable).with_name("siren-gateway")
    return shlex.join(map(str, [script if script.exists() else script.name, *arguments]))
