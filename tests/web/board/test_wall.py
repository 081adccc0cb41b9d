"""/wall on a small district. Large ones, outages and long running are in tests/walls."""

from playwright.sync_api import expect

from gateway.web.access.accounts import Accounts
from tests.support.browser import green_things
from tests.support.wall import assert_quiet_then_blackout, quiet_day, sites_of


def test_the_wall_shows_a_quiet_day_a_blackout_and_a_lost_log_in(page, tmp_path):
    sites = sites_of(20)
    with quiet_day(tmp_path, sites) as gateway:
        assert_quiet_then_blackout(page, gateway, sites, screens=[])
        expect(page.locator(".sound-state")).to_have_text("Sound off")
        expect(page.locator(".telling-state")).to_have_text("No mail or pager set up")
        assert green_things(page) > 0

        Accounts(gateway.data_dir).remove("wall")
        expect(page.locator(".banner")).to_contain_text("Not logged in")
        expect(page.locator(".headline strong")).to_have_text(["?"] * 3)
        assert green_things(page) == 0
