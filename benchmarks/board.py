"""The requests that a browser makes, without the browser."""

import json
import multiprocessing
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import cycle
from multiprocessing.synchronize import Event
from urllib.parse import urlencode

from benchmarks.bench import BenchError
from tests.support.daemon import fetch

BOARDS = 5
_POLL_EVERY = 0.7  # as in the board's poll.js


def site_calls(site: str) -> list[str]:
    """What following a link to a site asks for."""
    return [
        f"/api/v1/timeline?site={site}&days=7",
        f"/api/v1/events?site={site}&limit=100&statuses=false",
    ]


def page_calls(site: str) -> list[str]:
    """What opening a site's address in a new tab asks for, static files aside."""
    frame = [f"/site?id={site}", "/board/config.json", "/api/v1/session", "/api/v1/overview"]
    return [*frame, *site_calls(site)]


def seconds_for(url: str, paths: Sequence[str]) -> float:
    began = time.perf_counter()
    for path in paths:
        _get(url + path)
    return time.perf_counter() - began


@contextmanager
def open_boards(url: str) -> Iterator[None]:
    """In a process of their own, so that they do not hold up the writer's."""
    context = multiprocessing.get_context("spawn")
    loaded = context.Event()
    process = context.Process(target=_poll, args=(url, loaded))
    process.start()
    try:
        if not loaded.wait(60):
            raise BenchError("the boards did not load")
        yield
        if not process.is_alive():
            raise BenchError("the boards stopped polling")
    finally:
        process.kill()
        process.join()


def _poll(url: str, loaded: Event) -> None:
    def next_cursor(since: str) -> str:
        return json.loads(_get(f"{url}/api/v1/overview?{urlencode({'since': since})}"))["cursor"]

    cursors = [next_cursor("") for _ in range(BOARDS)]
    loaded.set()
    for board in cycle(range(BOARDS)):
        time.sleep(_POLL_EVERY / BOARDS)
        cursors[board] = next_cursor(cursors[board])


def _get(url: str) -> str:
    status, text = fetch(url)
    if status != 200:
        raise BenchError(f"{url} answered {status}: {text[:200]}")
    return text
