"""Reads a spreadsheet in a process of its own: calamine lays a sheet out as one grid, and aborts
its process if a stray cell or a damaged size asks for more memory than there is."""

import os
import pickle
import resource
import subprocess
import sys
from contextlib import suppress

from gateway.fleet.reasons import Reason
from gateway.sites.findings import Findings
from gateway.sites.settings import SiteFormat
from gateway.sites.table import TOO_LARGE, Row, UnusableError

_MAX_MEMORY = 2**30
_MAX_SECONDS = 50  # less than the list keeper's patience


def read_spreadsheet(data: bytes, site_format: SiteFormat) -> tuple[Row, list[Row], Findings]:
    """The header, the rows below it, and notes."""
    try:
        answer: tuple[Row, list[Row], Findings] | UnusableError = pickle.loads(
            subprocess.check_output(
                [sys.executable, "-P", "-m", __name__],
                input=pickle.dumps((data, site_format)),
                stderr=subprocess.PIPE,
                env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
                timeout=_MAX_SECONDS,
            )
        )
    except (OSError, subprocess.SubprocessError) as error:
        if isinstance(error, subprocess.TimeoutExpired) or getattr(error, "returncode", 0) < 0:
            raise UnusableError(TOO_LARGE) from None
        cause = (getattr(error, "stderr", b"").decode().splitlines() or [str(error)])[-1]
        raise UnusableError(
            Reason("list.no_reader", "cannot run the spreadsheet reader: {cause}", cause=cause)
        ) from None
    if isinstance(answer, UnusableError):
        raise answer
    return answer


if __name__ == "__main__":
    from gateway.sites.workbook import rows_or_refusal

    with suppress(ValueError, OSError):  # a lower limit is in force already
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (_MAX_MEMORY, _MAX_MEMORY))
    pickle.dump(rows_or_refusal(*pickle.load(sys.stdin.buffer)), sys.stdout.buffer)
