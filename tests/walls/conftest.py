import pytest

from tests.support.browser import chromium
from tests.walls.bundle import bundle
from tests.walls.room import room_of


@pytest.fixture(scope="session")
def open_room(tmp_path_factory):
    page_folder = bundle(tmp_path_factory.mktemp("page"))
    with chromium() as browser:
        yield lambda count: room_of(count, tmp_path_factory.mktemp("room"), browser, page_folder)
