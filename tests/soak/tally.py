"""The figures of a run, as Markdown tables."""

from tests.soak.checks import deaf_spells, early_arrivals, is_inside, lost
from tests.soak.plan import KINDS


def tally(it) -> str:
    faults = [
        (f"`{kind.name}`", len(own), sum(fault.felt for fault in own))
        for kind in KINDS
        for own in [[fault for fault in it.struck if fault.kind == kind]]
    ]
    faults.append(("all", len(it.struck), sum(fault.felt for fault in it.struck)))
    return (
        _table(("fault", "struck", "felt"), faults)
        + "\n"
        + _table(("figure", "count"), _figures(it))
    )


def _figures(it):
    spells, missing = deaf_spells(it), lost(it)
    dead = [(fault.began, fault.ended) for fault in it.struck if fault.kind.target == "daemon"]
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
    ]


def _table(head, rows):
    cells = [head, ["---"] * len(head), *rows]
    return "".join(
        f"| {' | '.join(f'{it:,}' if isinstance(it, int) else it for it in row)} |\n"
        for row in cells
    )
