"""Descriptors that systemd holds open from one process of a service to the next: sd_notify(3)."""

import os

from gateway.supervisor import notify_systemd

_FIRST_PASSED = 3


def is_offered() -> bool:
    """systemd says so from version 254 on, and the shipped unit says it for older ones."""
    return "NOTIFY_SOCKET" in os.environ and os.environ.get("FDSTORE", "0") != "0"


def take_passed() -> list[tuple[str, int]]:
    """Names and descriptors. It gives them only once, and no child process gets them."""
    pid, names = os.environ.pop("LISTEN_PID", ""), os.environ.pop("LISTEN_FDNAMES", "")
    if not os.environ.pop("LISTEN_FDS", "") or pid != str(os.getpid()):
        return []
    passed = [(name, number) for number, name in enumerate(names.split(":"), _FIRST_PASSED)]
    for _, descriptor in passed:
        os.set_inheritable(descriptor, False)
    return passed


def put(name: str, descriptor: int) -> None:
    notify_systemd(f"FDSTORE=1\nFDNAME={name}", [descriptor])


def remove(name: str) -> None:
    notify_systemd(f"FDSTOREREMOVE=1\nFDNAME={name}")
