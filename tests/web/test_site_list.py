"""The site list's routes behind the real server, and which list a start takes."""

import http.client
import io
import json
import socket
import time
from contextlib import closing, contextmanager
from dataclasses import replace
from datetime import date
from zoneinfo import ZoneInfo

import pytest
from openpyxl import load_workbook

from gateway.engine.list_keeper import GoodList, ListKeeper
from gateway.errors import InputError
from gateway.fleet.messages import Status
from gateway.fleet.site import Site
from gateway.fleet.vocabulary import Kind
from gateway.journal.backup import back_up, restore
from gateway.outputs.health import Health
from gateway.outputs.metrics.exposition import Exposition
from gateway.settings.load import load_settings
from gateway.sites.export import as_workbook
from gateway.sites.settings import SiteFormat
from gateway.sites.site_list import MAX_BYTES, parse_site_list
from gateway.web.access.accounts import Accounts, Rights
from gateway.web.app import api_routes, network_app
from gateway.web.context import Context
from gateway.web.server import WebServer
from gateway.web.settings import WebSettings
from gateway.web.system_checks import SystemChecks
from gateway.words import words_in
from tests.support.rig import Rig

LIST = "issi,id,name\n1,a,Schule\n2,b,Mühle\n3,c,Rathaus\n4,d,Turm\n"
OTHER = "issi,id,name\n1,a,Schule\n9,z,Wache\n"


class Office:
    def __init__(self, folder):
        self.folder, self.data = folder, folder / "data"
        (folder / "gateway.toml").write_text('sites = "sites.csv"\n')
        self.save(LIST)
        self.settings = load_settings(folder / "gateway.toml")

    def save(self, text):
        (self.folder / "sites.csv").write_text(text)

    def start(self):
        good = GoodList(self.settings.read_sites, self.data, self.settings.sites)
        good.remember(good.at_start())
        return good

    def ids_at_start(self):
        return "".join(it.id for it in self.start().in_force.sites)

    @contextmanager
    def serving(self):
        good, zone = self.start(), ZoneInfo("UTC")
        with Rig(self.data, sites=good.in_force.sites) as self.rig:
            self.health = health = Health(self.rig.engine, [], [])
            context = Context(
                *("sirens", "en", zone, self.data, WebSettings(), health, self.rig.journal.reader),
                Exposition(health, "en", zone, []),
                list_keeper=ListKeeper(good, self.rig.engine),
            )
            self.admin = Accounts(self.data).make_token("boss", False, Rights(admin=True))
            listener = socket.create_server(("127.0.0.1", 0))
            self.port = listener.getsockname()[1]
            server = WebServer("web", network_app(api_routes(context), context), listener)
            self.rig.engine.start(), server.start()
            try:
                yield self
            finally:
                for worker in (server, self.rig.engine):
                    worker.stop(), worker.join(10)

    def post(self, body, path="site-list", token=None, headers=None):
        headers = {"Authorization": f"Bearer {token or self.admin}", **(headers or {})}
        with closing(http.client.HTTPConnection("127.0.0.1", self.port, timeout=30)) as it:
            it.request("POST", f"/api/v1/{path}", body.encode(), headers)
            answer = it.getresponse()
            return answer.status, None if answer.status == 413 else json.load(answer)

    def open_cabinet(self, issi):
        self.rig.engine.perform(lambda it, now: it.hear(Status(issi, 0xE007, "main", 9001), now))

    def states(self):
        return {it.site.id: it for it in self.rig.view.sites()}


@pytest.fixture
def office(tmp_path):
    with Office(tmp_path).serving() as office:
        yield office


def test_the_preview_changes_nothing_and_is_what_then_happens(office):
    office.open_cabinet(1), office.open_cabinet(3)
    before, new = office.states(), "issi,id,name\n2,a,Schule\n1,b,Mühle\n9,z,Wache\n"
    _, seen = office.post(new, "site-list?dry_run=true")
    assert office.rig.engine.perform(lambda it, _: it.states()) == [before[it] for it in "abcd"]
    assert office.ids_at_start() == "abcd"
    assert [it["site"] for it in seen["added"]] == ["z"]
    assert [(it["site"], it["stays"]) for it in seen["removed"]] == [("c", True), ("d", False)]
    moves = [(it["from"]["site"], it["to"]["site"], it["alarms"]) for it in seen["moved"]]
    assert moves == [("b", "a", []), ("a", "b", ["sabotage"])]
    assert [it[:7] for it in seen["warnings"]] == ["2 sites", "2 of 4 "]

    assert office.post(new, f"site-list?based_on={seen['based_on']}")[1] == seen | {
        "in_force": True
    }
    alarmed = {site: bool(it.alarms) for site, it in office.states().items()}
    assert alarmed == {"a": False, "b": True, "z": False, "3": True}


def test_the_preview_warns_of_a_list_that_is_sound_but_hardly_meant(office):
    def warnings(text, path="site-list"):
        return office.post(text, f"{path}?dry_run=true")[1]["warnings"]

    good = "issi,id,municipality,email\n1,a,Aue,aue@example.org\n2,b,Aue,\n3,c,Berg,\n4,d,Berg,\n"
    office.post(good)
    Accounts(office.data).make_token("bauhof", False, Rights(False, ("aue",)))
    assert warnings(good.replace("Aue,", "AUE,")) == []
    (renamed,) = warnings(good.replace("Aue,", "Stadt Aue,"))
    assert "bauhof is limited to aue" in renamed
    (emptied,) = warnings(good.replace("aue@example.org", ""))
    assert "mail" in emptied.lower() and "column missing" in emptied
    (shifted,) = warnings(good.replace("1,a", "2,a").replace("2,b", "3,b").replace("3,c", "1,c"))
    assert shifted.startswith("3 ISSIs go to other sites")
    assert renamed in warnings("", "site-list/previous")


def test_a_preview_is_outdated_by_another_upload_or_a_new_alarm(office):
    for meanwhile in (lambda: office.open_cabinet(2), lambda: office.post(LIST + "5,e,Neu\n")):
        basis = office.post(OTHER, "site-list?dry_run=true")[1]["based_on"]
        meanwhile()
        assert office.post(OTHER, f"site-list?based_on={basis}")[0] == 409
    assert "z" not in office.states()


def test_a_faulty_list_or_one_that_cannot_be_stored_changes_nothing(office):
    status, answer = office.post("issi\n1\nx\n")
    assert (status, answer["faults"][0][:5]) == (400, "row 3")
    assert [office.post("")[0], office.post("", "site-list/previous")[0]] == [400, 404]
    (office.data / "uploaded-sites.json").mkdir()
    assert office.post(OTHER)[0] == 503
    assert set(office.states()) == set("abcd")


def test_only_an_administrators_list_may_be_large(office):
    large = "issi,name\n" + "".join(f"{n},{'x' * 250}\n" for n in range(1, 400))
    assert office.post(large, "site-list?dry_run=true")[1]["count"] == 399
    plain = Accounts(office.data).make_token("plain", False)
    assert office.post(OTHER, token=plain)[0] == 403
    announced = {"Content-Length": str(len(large))}
    assert office.post("", token=plain, headers=announced)[0] == 413
    assert office.post("", token="unknown", headers=announced)[0] == 413
    assert office.post("", "trial", headers=announced)[0] == 413
    assert office.post("", headers={"Content-Length": str(MAX_BYTES + 1)})[0] == 413


def test_an_upload_stays_in_force_until_the_file_has_new_and_good_content(tmp_path):
    with Office(tmp_path).serving() as office:
        office.post(OTHER)
    office.save(LIST)
    assert office.ids_at_start() == "az"
    back_up(office.data, tmp_path / "copy")
    restore(tmp_path / "copy", tmp_path / "elsewhere")
    assert load_settings(tmp_path / "gateway.toml", data_dir=tmp_path / "elsewhere").uploaded_list()
    (tmp_path / "sites.csv").unlink()
    assert office.ids_at_start() == "az"
    office.save("issi\nx\n")
    assert (office.ids_at_start(), bool(office.start().problem)) == ("az", True)
    office.save(LIST + "5,e,Neu\n")
    assert (office.ids_at_start(), office.start().previous().by) == ("abcde", "boss")
    office.save(LIST)
    assert office.ids_at_start() == "abcd"


def test_a_damaged_upload_does_not_let_the_old_file_back(office):
    office.post(OTHER)
    (office.data / "uploaded-sites.json").write_text("{")
    with pytest.raises(InputError, match="is damaged"):
        office.settings.site_list()
    assert office.ids_at_start() == "az"


def test_only_a_recent_backup_is_green(office):
    def verdict(hours):
        checks = SystemChecks(office.health, words_in("en"))
        return checks.all(office.data, time.time() + hours * 3600)["backup"][0].verdict

    assert verdict(0) == "warning"
    back_up(office.data, office.folder / "copy")
    assert [verdict(it) for it in (0, 25, 48, -2)] == ["ok", "ok", "warning", "warning"]


@pytest.mark.parametrize(
    ("language", "site_format"),
    [("de", SiteFormat()), ("en", SiteFormat(sheet="Liste", columns={"Site name": "ignore"}))],
)
def test_the_download_reads_back_as_it_is_and_holds_no_formula(language, site_format, tmp_path):
    full = Site(
        *("007", 2621001, "=1+1", Kind.MOTOR, "Kreis", "Ahausen", "Süd", "Am Bach 3", 50.125, 9.0),
        *(("a@example.org", "b@example.org"), (0x1E2, 0x001), (123, 456), 1.125, 1000.0),
        *(date(2026, 3, 4), date(2025, 12, 1), "01067", "@Meier", "+49 170 1", "<r>a & b</r>"),
    )
    sites = [full, Site("neubau", None, "_x0041_", lat=50.94131234, lon=6.95812345)]
    sites += [replace(full, id=str(n), issi=n, kind=it, rics=(7,)) for n, it in enumerate(Kind, 1)]
    book = as_workbook(sites, [99], site_format, words_in(language))
    assert parse_site_list(book, tmp_path, site_format).sites == sites
    rows = list(load_workbook(io.BytesIO(book)).active.iter_rows())
    assert (len(rows[0]), rows[-1][0].value) == (len(Site.__slots__), "99")
    assert {it.data_type for row in rows for it in row if it.value} == {"s"}
