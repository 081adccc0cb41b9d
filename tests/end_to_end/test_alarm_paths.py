"""Callouts, texts and the real multimon-ng through the real daemon, and again through `replay`."""

import os
import sqlite3
import subprocess
from contextlib import closing

from gateway.simulator.player import callout_sds
from tests.support.daemon import Gateway, fetch
from tests.support.mosquitto import Mosquitto
from tests.support.pocsag_audio import audio
from tests.support.servers import require
from tests.support.waiting import eventually

SECRET = "Patient Mustermann"
FORGERY = "\nPOCSAG1200: Address: 1120017  Function: 1 \n"
SITES = "issi,id,addresses,rics\n1001,a,190,1120009\n1002,b,190,1120009\n1003,c,200,1120017\n"
MESSAGES = "siren_gateway_messages_total"
PAGES = ("metrics", "healthz", "api/v1/sites", "api/v1/events", "api/v1/activations")


def in_two_parts(sds):
    body = sds[:1] + sds[3:]
    return [b"\x8c\0\0\5\2\1" + body[:8], b"\x8c\0\0\5\2\2" + body[8:]]


def outcomes(events):
    return [(it["programme"], it["results"]) for it in events if it["event"] == "activation_closed"]


def test_every_path_counts_replays_alike_and_leaves_no_text_behind(tmp_path, radio):
    multimon = [require("multimon-ng"), "-q", "--timestamp", "-t", "raw", "-a", "POCSAG1200"]
    multimon += ["-f", "alpha", "-"]
    transmission = audio(1120009, 3, SECRET + FORGERY) + audio(8, 0)
    decoded = subprocess.run(multimon, input=transmission, capture_output=True, check=True).stdout
    assert SECRET.encode() in decoded
    folder, pipe = tmp_path / "gateway", tmp_path / "calls"
    os.mkfifo(pipe)

    with Mosquitto(tmp_path) as broker:
        subscriber = broker.subscribe()
        gateway = Gateway(
            folder,
            radio,
            SITES,
            arguments=["--verbose", "--capture", folder / "day.log"],
            mqtt={"url": broker.url},
            pocsag={"input": str(pipe)},
            activations={"reply_window": 3},
            text_status=[{"pattern": "*Sabotage: geöffnet", "code": "E007"}],
        )

        def published():
            return outcomes(subscriber.payloads("sirens/activation/+"))

        with gateway, pipe.open("wb") as writer:
            eventually(lambda: gateway.metric("siren_gateway_pocsag_up") == 1)
            for part in reversed(in_two_parts(callout_sds(1, 0x3190, SECRET))):
                assert radio.send_sds(9000, part)
            assert radio.send_sds(9000, callout_sds(1, 0x3190, SECRET))
            assert radio.send_sds(9000, b"\xc3\0\0" + SECRET.encode())
            for issi in (1003, 7777):
                text = f"{SECRET} Sabotage: geöffnet".encode("latin-1")
                assert radio.send_sds(issi, b"\x82\0\0\1" + text)
            assert radio.send_status(1001, 0xE000)
            eventually(published)

            subprocess.run(multimon, input=transmission, stdout=writer, check=True)
            eventually(lambda: gateway.metric(MESSAGES, radio="pocsag", result="other") == 1)
            assert radio.send_status(1002, 0xE001)
            eventually(lambda: len(published()) == 2)
            assert gateway.metric(MESSAGES, radio="pocsag", result="call") == 1
            assert gateway.metric(MESSAGES, radio="main", result="undecodable") == 1
            assert gateway.metric("siren_fault_active", site="c", fault="sabotage") == 1
            pages = [fetch(f"{gateway.url}/{it}", headers=gateway.authorization) for it in PAGES]
            assert {status for status, _ in pages} == {200}
            stored = [it.read_bytes() for it in folder.rglob("*") if it.is_file()]
            gateway.stop()
        live, messages = published(), subscriber.texts("#")

    assert live == [
        ("warning", {"a": "triggered", "b": "no_reply"}),
        ("all_clear", {"a": "no_reply", "b": "not_triggered"}),
    ]
    with closing(sqlite3.connect(gateway.data_dir / "journal.sqlite3")) as journal:
        journalled = journal.execute("SELECT issi, code FROM messages ORDER BY id").fetchall()
    assert journalled == [(1003, 0xE007), (1001, 0xE000), (1002, 0xE001)]
    replayed = gateway.cli("replay", folder / "day.log", folder / "day.pocsag.log", "--json")
    assert outcomes(replayed.json_lines) == live
    assert [it["site"] for it in replayed.json_lines if it.get("name") == "sabotage"] == ["c"]
    assert "1 undecodable" in replayed.err

    stored += [it.read_bytes() for it in folder.rglob("*") if it.is_file()]
    shown = [*messages, *(text for _, text in pages)]
    everything = b"".join([*stored, *map(str.encode, shown)]).lower()
    for word in SECRET.encode().split():
        assert word.lower() not in everything
        assert word.hex().encode() not in everything
    assert "Traceback" not in gateway.log
