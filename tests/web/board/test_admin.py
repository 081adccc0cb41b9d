"""Replacing the site list and checking on the system, in German, with one daemon."""

import io
import json
import signal

from openpyxl import load_workbook
from playwright.sync_api import expect

from gateway.settings.load import load_settings
from tests.support.accessibility import serious_findings
from tests.support.browser import MARKUP, MARKUP_SITES, log_in, press, submit
from tests.support.daemon import fetch
from tests.support.mail import CONTROL_ROOM, Inbox
from tests.support.waiting import eventually

OPENED, CLOSED = 0xE007, 0xE004


def choose(page, content, name="neu.csv"):
    file = {"name": name, "mimeType": "application/octet-stream", "buffer": content}
    page.locator("[type=file]").set_input_files(file)


def replace_the_list(gateway, page):
    preview, current = page.locator(".preview"), page.locator(".current")
    expect(current).to_contain_text("Aus der Datei auf dem Server")
    choose(page, b"issi,name\n1,A\n1,B\n")
    expect(preview.locator(".faults")).to_contain_text("Zeile 3")

    with page.expect_download() as download:
        page.get_by_role("link", name="Als xlsx herunterladen").click()
    book = load_workbook(io.BytesIO(download.value.path().read_bytes()))
    rows = {row[0].value: row for row in book.active.iter_rows()}
    rows["1009"][2].value = "Feuerwache"
    rows["1002"][1].value = "muehle"
    book.active.delete_rows(rows["1001"][0].row)
    book.save(file := io.BytesIO())
    choose(page, file.getvalue(), "neu.xlsx")
    expect(preview.locator("li")).to_contain_text([MARKUP, "Feuerwache", "s002 → muehle"])
    expect(preview.locator(".caution")).to_contain_text("offenem Alarm")
    assert serious_findings(page) == []
    page.get_by_label("Ich habe die Warnungen gelesen").check()
    press(page, "In Kraft setzen")
    expect(current).to_contain_text("Hochgeladen von desk")

    page.goto(f"{gateway.url}/site?id=s002")
    expect(page.locator("h1")).to_have_text("Mühle")
    assert page.url.endswith("id=muehle")


def check_on_the_system(gateway, page, inbox):
    page.get_by_role("link", name="System", exact=True).click()
    expect(page.locator(".part-backup [data-verdict=warning]")).to_be_visible()
    assert gateway.cli("backup", gateway.folder / "copy.sqlite3").status == 0
    gateway.settings["alerts"] = inbox.settings | {"repeat_hours": 5}
    gateway.write_settings()
    inbox.stop()
    press(page, "Probe senden")
    submit(page)
    expect(page.locator(".part-backup [data-verdict=ok]")).to_contain_text("copy.sqlite3")
    expect(page.locator(".part-settings")).to_contain_text("alerts.repeat_hours")
    expect(page.locator(".part-outbox .problem")).to_contain_text("127.0.0.1")
    expect(page.locator(".trial [data-outcome=owed]")).to_contain_text(CONTROL_ROOM)
    inbox.start()
    gateway.process.send_signal(signal.SIGHUP)
    assert serious_findings(page) == []
    expect(page.locator(".trial [data-outcome=told]")).to_contain_text(CONTROL_ROOM)
    assert inbox.subjects(about="TEST")
    expect(page.locator(".part-settings [data-verdict=ok]")).to_be_visible()
    expect(page.locator(".part-list")).to_contain_text("neu.xlsx")


def test_an_administrator_does_each_job(start, page, tmp_path):
    with Inbox(tmp_path) as inbox:
        gateway = start(language="de", alerts=inbox.settings)
        gateway.add_operator(admin=True)
        gateway.hear(1001, OPENED)
        gateway.hear(1009, CLOSED)
        page.goto(f"{gateway.url}/site-list")
        press(page.locator("main"), "Anmelden")
        log_in(page)
        replace_the_list(gateway, page)
        check_on_the_system(gateway, page, inbox)

        assert "muehle" in [it.id for it in load_settings(gateway.config).read_sites()]
        assert "muehle" in gateway.cli("sites").out
        page.get_by_role("link", name="Verwalten").click()
        press(page, "Zurückholen")
        press(page, "In Kraft setzen")
        expect(page.locator(".current")).to_contain_text("Zurückgeholt von desk")
        assert json.loads(fetch(f"{gateway.url}/api/v1/sites/muehle")[1])["site"] == "s002"

        gateway.set_sites(MARKUP_SITES + "1005,s005,Turm,motor,Behausen,,\n")
        gateway.process.send_signal(signal.SIGHUP)

        def replacements():
            events = reversed(gateway.api("events"))
            return [(it["source"], it["by"]) for it in events if it["event"] == "list_replaced"]

        eventually(lambda: len(replacements()) == 3)
        assert replacements() == [("upload", "desk"), ("previous", "desk"), ("file", None)]
