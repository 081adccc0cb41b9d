"""What a check finds, and running checks side by side within a time limit."""

import queue
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from enum import StrEnum
from typing import NamedTuple

from gateway.errors import GatewayError, sentence_of
from gateway.fleet.reasons import Reason

TIME_LIMIT = 60.0


class Verdict(StrEnum):
    OK = "ok"
    OFF = "off"
    WARNING = "warn"
    FAILED = "FAIL"


class Finding(NamedTuple):
    verdict: Verdict
    text: str
    remedy: str = ""


Check = Callable[[], Iterable[Finding]]


def ok(text: str) -> Finding:
    return Finding(Verdict.OK, text)


def off(text: str) -> Finding:
    return Finding(Verdict.OFF, text)


def warning(text: str, remedy: str) -> Finding:
    return Finding(Verdict.WARNING, text, remedy)


def failed(text: str, remedy: str) -> Finding:
    return Finding(Verdict.FAILED, text, remedy)


def run_checks(
    checks: Mapping[str, Check], time_limit: float = TIME_LIMIT
) -> Iterator[tuple[str, Finding]]:
    """Each finding with its check's name, in the order of `checks`."""
    deadline = time.monotonic() + time_limit
    started = {subject: _start(check) for subject, check in checks.items()}
    for subject, findings in started.items():
        try:
            while finding := findings.get(timeout=max(0.0, deadline - time.monotonic())):
                yield subject, finding
        except queue.Empty:
            remedy = Reason(
                "doctor.look_name_server",
                "look for a name server, firewall or disk that does not answer",
            )
            yield (
                subject,
                failed(
                    Reason(
                        "doctor.check_did_not",
                        "the check did not end within {time_limit:g} s",
                        time_limit=time_limit,
                    ),
                    remedy,
                ),
            )


def _start(check: Check) -> "queue.SimpleQueue[Finding | None]":
    findings: queue.SimpleQueue[Finding | None] = queue.SimpleQueue()

    def work() -> None:
        try:
            for finding in check():
                findings.put(finding)
        except GatewayError as error:
            findings.put(
                failed(
                    sentence_of(error),
                    Reason("doctor.mend_run_doctor", "mend this, and run the doctor again"),
                )
            )
        except Exception as error:  # one broken check must neither hide the others nor pass
            text = Reason(
                "doctor.check_broke_off",
                "the check broke off: {name}: {error}",
                name=type(error).__name__,
                error=sentence_of(error),
            )
            findings.put(
                failed(
                    text,
                    Reason(
                        "doctor.check_part_settings",
                        "check this part's settings; if they are right, report it",
                    ),
                )
            )
        findings.put(None)

    # Not a thread pool: a name look-up cannot be interrupted, and would keep the process alive.
    threading.Thread(target=work, daemon=True).start()
    return findings
