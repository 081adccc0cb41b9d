"""Making a report in a process of its own, which takes its memory with it when it ends and never
holds the daemon's interpreter lock."""

import os
import pickle
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path
from typing import IO

from gateway.errors import GatewayError, InputError
from gateway.fleet.reasons import Reason
from gateway.reports.order import AnyOrder

TIMEOUT = 300


def make_in_child(
    out: IO[bytes], data_dir: Path, order: AnyOrder, timeout: float = TIMEOUT
) -> None:
    try:
        child = subprocess.run(
            [sys.executable, "-m", __name__],
            input=pickle.dumps((data_dir.resolve(), order)),
            stdout=out,
            stderr=subprocess.PIPE,
            cwd=Path(__file__).parents[2],  # so that it runs this very copy of the package
            timeout=timeout,
        )
    except subprocess.TimeoutExpired:
        raise GatewayError(
            Reason(
                "report.too_slow",
                "the report was not ready after {seconds} s; choose a shorter period or a smaller "
                "area, or use `siren-gateway report`, which has no limit",
                seconds=f"{timeout:g}",
            )
        ) from None
    if child.returncode:
        said = child.stderr.decode(errors="replace").strip().rpartition("\n")[2]
        failure = InputError if child.returncode == InputError.exit_status else GatewayError
        raise failure(said or f"the report's process ended with status {child.returncode}")


def _main() -> int:
    os.nice(19)
    # If memory runs out, the kernel is to end this process and not the daemon.
    with suppress(OSError):
        Path("/proc/self/oom_score_adj").write_text("1000")
    signal.alarm(TIMEOUT + 10)  # in case the daemon is no longer there to end it

    from gateway.reports.making import read_report, write_report

    data_dir, order = pickle.load(sys.stdin.buffer)
    try:
        with open(sys.stdout.fileno(), "w", encoding="utf-8", newline="", closefd=False) as out:
            write_report(out, read_report(data_dir, order, time.time()))
    except GatewayError as error:
        print(error, file=sys.stderr)
        return error.exit_status
    return 0


if __name__ == "__main__":
    sys.exit(_main())
