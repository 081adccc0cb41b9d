"""Each kind of outage that Grafana can notice, under a wall that shows one municipality."""

import time
from contextlib import contextmanager
from urllib.parse import quote

import pytest

from gateway.outputs.channels import Channel
from tests.support.waiting import eventually

LIMIT = 15


@pytest.fixture(scope="module")
def room(open_room):
    with open_room(500) as room:
        yield room


@contextmanager
def no_radio_listens(room):
    room.district.set_radio(up=False)
    yield
    room.district.set_radio(up=True)


@contextmanager
def gateway_dies(room):
    room.district.stop()
    yield
    room.district.start()


@contextmanager
def gateway_hangs(room):
    room.district.awake.clear()
    yield
    room.district.awake.set()


@contextmanager
def prometheus_dies(room):
    room.prometheus.kill()
    yield
    room.prometheus.start()


@contextmanager
def prometheus_hangs(room):
    room.prometheus.freeze()
    yield
    room.prometheus.thaw()


@contextmanager
def prometheus_stops_scraping(room):
    jobs = room.scrape_file.read_text()
    room.scrape_by("")
    yield
    room.scrape_by(jobs)


@contextmanager
def grafana_dies(room):
    room.backend.stop()
    yield
    room.backend.start()


OUTAGES = [
    no_radio_listens,
    gateway_dies,
    gateway_hangs,
    prometheus_dies,
    prometheus_hangs,
    prometheus_stops_scraping,
    grafana_dies,
]


@pytest.mark.parametrize("outage", OUTAGES)
def test_no_green_within_15_s_and_the_filter_outlasts_it(room, outage):
    town = room.district.sites[0].municipality
    own = str(sum(it.municipality == town for it in room.district.sites))
    with room.screen(f"/d/siren-wall?var-municipality={quote(town)}") as wall:

        def is_in_order():
            return wall.signs().get("Können auslösen") == own and wall.greens()

        eventually(is_in_order, timeout=60)
        with outage(room):
            start = time.monotonic()
            eventually(lambda: not wall.greens(), timeout=2 * LIMIT)
            seconds = time.monotonic() - start
            wall.page.wait_for_timeout(7000)  # another refresh
            greens, tiles = wall.greens(), wall.tiles()
            wall.photograph(outage.__name__)
        print(f"\n{outage.__name__}: no green after {seconds:.1f} s")
        assert seconds <= LIMIT
        assert greens == []
        assert sum(it.texts[-1] == "Keine Daten" for it in tiles) >= 4
        assert [it for it in tiles if it.overflows or it.link] == []
        eventually(is_in_order, timeout=60)


def test_a_channel_is_green_only_while_it_works(room):
    room.district.channels = [Channel("mail", False, True)]
    with room.screen("/d/siren-wall") as wall:
        eventually(lambda: wall.signs()["Mail"] == "GESTÖRT")
        reception, mail, pager, *_ = wall.tiles(5)
        assert pager.texts == ["Pager", "nicht eingerichtet"]
        assert len({reception.colour, mail.colour, pager.colour}) == 3
        assert not pager.overflows
