from contextlib import ExitStack

import pytest
from playwright.sync_api import expect

from gateway.simulator.radio import SimulatedRadio
from tests.support.browser import MARKUP_SITES, WALL, chromium
from tests.support.daemon import Gateway

expect.set_options(timeout=20_000)


# Playwright runs an event loop in the thread, which other tests must not find there.
@pytest.fixture(scope="package")
def browser():
    with chromium(prefer_shell=True) as browser:
        yield browser


@pytest.fixture
def start(tmp_path):
    """Starts a daemon whose faults are raised at once."""
    with ExitStack() as stack:

        def start(sites=MARKUP_SITES, **settings):
            radio = stack.enter_context(SimulatedRadio())
            debounce = {fault: {"raise_after": 0} for fault in ("mains", "battery")}
            gateway = Gateway(tmp_path, radio, sites, debounce=debounce, **settings)
            return stack.enter_context(gateway)

        yield start


@pytest.fixture
def page(browser):
    """Fails the test if a script fails, or the page breaks its own content security policy."""
    # The browser's zone is not the gateway's.
    context = browser.new_context(viewport=WALL, timezone_id="Asia/Tokyo", reduced_motion="reduce")
    page, errors = context.new_page(), []
    page.on("pageerror", lambda error: errors.append(error.stack))
    page.on("console", lambda it: "Content Security Policy" in it.text and errors.append(it.text))
    yield page
    context.close()
    assert errors == []
