"""siren-gateway status"""

import argparse
from collections.abc import Iterator
from typing import Any

from gateway.cli.client import call
from gateway.cli.json_output import json_text
from gateway.cli.lines import printable, some, standing_words, table
from gateway.cli.options import add_config, settings_from
from gateway.fleet.instant import parse_time
from gateway.fleet.reasons import decoded
from gateway.fleet.vocabulary import Doubt, Fault, State
from gateway.labels import Language, label, local_time, span
from gateway.settings.model import Settings
from gateway.words import N_, Words, words_in

_WORST_FIRST = [Fault.SABOTAGE, "missed_opening", *Fault]


def configure(parser: argparse.ArgumentParser) -> None:
    add_config(parser)
    parser.add_argument("--json", action="store_true", help=N_("the API's overview, as it is"))


def run(args: argparse.Namespace) -> int:
    settings = settings_from(args)
    overview = call(settings.data_dir, "GET", "/api/v1/overview")
    overview["sites"].sort(key=lambda site: site["site"])
    if args.json:
        print(json_text(overview))
    else:
        print(*_summary(overview, settings.language), sep="\n")
        if doubts := _doubts(overview, settings.language):
            print(f"\n{doubts}")
        print(f"\n{_alarms(overview, settings.language)}")
        if deadlines := _deadlines(overview, settings):
            print(f"\n{deadlines}")
    return 1 if overview["gateway"]["status"] == "failing" else 0


def _summary(overview: dict[str, Any], language: Language) -> Iterator[str]:
    words = words_in(language)
    _ = words.gettext
    counts, gateway = overview["counts"], overview["gateway"]
    if gateway["listening"]:
        sirens = words.ngettext("{count} siren", "{count} sirens", counts["sirens"])
        yield words.ngettext(
            "{count} of {sirens} can sound.",
            "{count} of {sirens} can sound.",
            counts["can_sound"],
            sirens=sirens,
        )
        if "not_known" in counts:
            yield _(
                "Cannot sound: {cannot}. Not known: {unknown}.",
                cannot=counts["cannot_sound"],
                unknown=counts["not_known"],
            )
    else:
        yield _("NO RADIO IS LISTENING: what follows is the last known state.")
    if counts.get("heard", 0) < counts.get("expected", 0):
        yield _(
            "{heard} of {of} sites have been heard.", heard=counts["heard"], of=counts["expected"]
        )
    yield from _telling(overview, words)
    tally = [f"{label(language, 'state', state)} {counts[state]}" for state in State]
    yield ", ".join([*tally, _("in maintenance {number}", number=counts["maintenance"])])
    for radio in gateway["radios"]:
        if radio["up"]:
            signal = "" if radio["signal_dbm"] is None else f", {radio['signal_dbm']} dBm"
            yield _("Radio {name}: up", name=radio["name"]) + signal
    for it in overview["activations"]:
        title = f"{label(language, 'programme', it['programme'])} (#{it['activation']})"
        yield f"{title}: {standing_words(it, language)}"
    for it in overview["unauthorised_callouts"]:
        yield f"! {label(language, 'event', 'unauthorised_callout')}: ISSI {it['sender']}"
    # A daemon that has not been restarted since an upgrade may give no codes.
    for problem in [decoded(it) for it in gateway.get("coded_problems", ())] or gateway["problems"]:
        yield printable(f"! {words.reason(problem)}")


def _telling(overview: dict[str, Any], words: Words) -> Iterator[str]:
    """Whether people can be told. The causes follow among the problems."""
    _ = words.gettext
    channels = overview["gateway"].get("telling", {})
    up = {name: it["up"] for name, it in channels.items()}
    if False in up.values():
        if True not in up.values():
            yield _("ALARMS MAY REACH NOBODY: watch the board, and pass them on by telephone.")
        elif up["pager"]:
            yield _("MAIL IS FAILING: only critical alarms reach people, by pager.")
        else:
            yield _("PAGING IS FAILING: alarms reach people by mail only.")
    standing = {True: _("working"), False: _("failing"), None: _("not tried yet")}
    for name, it in channels.items():
        line = f"{label(words.language, 'channel', name)}: {standing[it['up']]}"
        if it["owed"]:
            line += ", " + words.ngettext(
                "{count} message waits", "{count} messages wait", it["owed"]
            )
        yield line
    if overview.get("via") == "alertmanager":
        yield _("Alertmanager sends mails and pages. The gateway cannot see whether they arrive.")
    elif overview.get("via") == "gateway" and not channels:
        yield _("Neither mail nor a pager is set up, so the gateway tells nobody of an alarm.")


def _doubts(overview: dict[str, Any], language: Language) -> str:
    """A row for each reason, with the age of its oldest. A site with no radio is no news."""
    words, now = words_in(language), parse_time(overview["time"])
    doubted = [it for it in overview["sites"] if it.get("doubt") and it["monitored"]]
    rows = [
        (
            label(language, "doubt", reason),
            len(sites),
            span(now - min(parse_time(it["doubt"]["since"]) for it in sites)),
            some([it["site"] for it in sites]),
        )
        for reason in Doubt
        if (sites := [it for it in doubted if it["doubt"]["reason"] == reason])
    ]
    _ = words.gettext
    header = [_("In doubt"), _("Sites"), words.pgettext("column", "For"), ""]
    return table(header, rows) if rows else ""


def _alarms(overview: dict[str, Any], language: Language) -> str:
    words = words_in(language)
    _ = words.gettext
    now = parse_time(overview["time"])
    alarms = [(site, alarm) for site in overview["sites"] for alarm in _alarms_of(site)]
    alarms.sort(key=lambda it: (_WORST_FIRST.index(it[1]["fault"]), it[1]["id"]))
    rows = []
    for site, alarm in alarms:
        notes = {
            _("unacknowledged"): alarm["unacknowledged"],
            _("over"): not alarm["active"],
            _("flapping"): alarm.get("flapping"),
            _("in maintenance"): alarm.get("muted", site["maintenance"]),
            _("not listed"): not site["listed"],
        }
        rows.append(
            (
                label(language, "fault", alarm["fault"]),
                *(site[key] for key in ("site", "name", "municipality")),
                span(now - parse_time(alarm["since"])),
                alarm["id"],
                ", ".join(note for note, holds in notes.items() if holds),
            )
        )
    header = [
        _("Alarm"),
        _("Site"),
        _("Name"),
        _("Municipality"),
        words.pgettext("column", "For"),
        words.pgettext("column", "Id"),
        "",
    ]
    return table(header, rows) if rows else _("No open alarms.")


def _deadlines(overview: dict[str, Any], settings: Settings) -> str:
    """Those that run because of a fault, and the others once they are near."""
    language = settings.language
    pressing = [
        (parse_time(it["due"]), it, site)
        for site in overview["sites"]
        for it in site["deadlines"]
        if it["deadline"] in ("battery", "repair") or it["stage"] in ("soon", "passed")
    ]
    rows = [
        (
            label(language, "deadline", it["deadline"]),
            site["site"],
            site["name"],
            local_time(due, language, settings.timezone),
            label(language, "stage", it["stage"]),
        )
        for due, it, site in sorted(pressing, key=lambda row: row[0])
    ]
    words = words_in(language)
    _ = words.gettext
    header = [_("Deadline"), _("Site"), _("Name"), words.pgettext("column", "Due"), ""]
    return table(header, rows) if rows else ""


def _alarms_of(site: dict[str, Any]) -> Iterator[dict[str, Any]]:
    yield from (it for it in site["alarms"] if it.get("open", True))
    if missed := site["missed_opening"]:
        yield {**missed, "fault": "missed_opening", "active": True, "unacknowledged": True}
