"""The figures of a run, as Markdown tables."""

from collections import Counter

from tests.soak.alarms import ENDED, NEW, UNMONITORED
from tests.soak.checks import deaf_spells, early_arrivals, is_inside, lost
from tests.soak.deliveries import PAGER
from tests.soak.plan import KINDS, LONG_KINDS
from tests.soak.telling_checks import (
    BY_ITSELF,
    BY_MAIL_INSTEAD,
    WITH_OTHERS,
    a_repeat_keeps_its_id,
    how_told,
    in_doubt,
    no_end_is_false,
    nothing_is_told_twice,
    repeats,
)
from tests.soak.traffic import YARD
from tests.support.mail import CONTROL_ROOM


def tally(it) -> str:
    faults = [
        (f"`{kind.name}`", len(own), sum(fault.felt for fault in own))
        for kind in (*KINDS, *LONG_KINDS)
        for own in [[fault for fault in it.struck if fault.kind == kind]]
    ]
    faults.append(("all", len(it.struck), sum(fault.felt for fault in it.struck)))
    return (
        _table(("fault", "struck", "felt"), faults)
        + "\n"
        + _table(("figure", "count"), _figures(it))
        + "\n"
        + _table(("telling", "control room", "sites' own address", "pager"), _by_recipient(it))
    )


def _figures(it):
    spells, missing = deaf_spells(it), lost(it)
    dead = [(death.began, death.back) for death in it.deaths if death.process == "daemon"]
    statuses = {event["id"] for event in it.events if event["event"] == "status"}
    arrived = {arrival.event["id"] for arrival in it.arrivals}
    overlapping = sum(
        any(a is not b and a.began < b.ended and b.began < a.ended for b in it.struck)
        for a in it.struck
    )
    return [
        ("seconds of traffic", round(it.sent[-1].ended - it.sent[0].began)),
        ("faults that overlapped another", overlapping),
        ("statuses sent by the radio", len(it.sent)),
        ("… journalled", len(it.messages)),
        ("… not journalled", len(missing)),
        (
            "… … while the daemon was dead or starting",
            sum(is_inside(s, dead) for s in missing),
        ),
        ("… … outside every recorded spell", sum(not is_inside(s, spells) for s in missing)),
        ("recorded spells of not listening", len(spells)),
        ("… their seconds", round(sum(min(end, it.sent[-1].ended) - at for at, end in spells))),
        ("journalled statuses that were no copy", len(statuses)),
        ("… at MQTT", len(statuses & arrived)),
        ("… at InfluxDB", len(statuses & {point["id"] for point in it.status_points})),
        ("events of all kinds", len(it.events)),
        ("… repeats at MQTT", len(it.arrivals) - len(arrived)),
        ("… early at MQTT", len(early_arrivals(it))),
        ("acknowledgements", sum(event["event"] == "acknowledged" for event in it.events)),
        ("alarms of sites", len(it.alarms)),
        ("… held back, after three unacknowledged", sum(alarm.is_held for alarm in it.alarms)),
        ("false ends", len(list(no_end_is_false(it)))),
        ("repeats with no crash or lost answer", len(list(nothing_is_told_twice(it)))),
        ("news that came again under another id", len(list(a_repeat_keeps_its_id(it)))),
    ]


def _by_recipient(it):
    columns = [_told(it, to) for to in (CONTROL_ROOM, YARD, PAGER)]
    return [(row, *(column[row] for column in columns)) for row in columns[0]]


def _told(it, to):
    how = Counter(how_told(it, to).values())
    own = [one for one in it.deliveries if one.to == to]
    turns = Counter((one.sender, w.turn) for one in own for w in one.words if not w.is_aside)
    return {
        "alarms owed": how.total(),
        "… told as new, with their time": how[BY_ITSELF],
        "… told with their end, or in one line with others of the site": how[WITH_OTHERS],
        "… mailed instead, after three unconfirmed calls": how[BY_MAIL_INSTEAD],
        "… not told": how[None],
        "ends told": turns["daemon", ENDED],
        "told as no longer monitored": turns["daemon", UNMONITORED],
        "mails or calls": len(own),
        "… under way in a crash, or left unanswered": len(in_doubt(it, to)),
        "… repeats under the same id": repeats(it, to),
        "the watcher: gateway down": turns["watcher", NEW],
        "the watcher: gateway back": turns["watcher", ENDED],
    }


def _table(head, rows):
    cells = [head, ["---"] * len(head), *rows]
    return "".join(
        f"| {' | '.join(f'{it:,}' if isinstance(it, int) else it for it in row)} |\n"
        for row in cells
    )
