"""What a site's radio has reported belongs to that radio, and follows its ISSI through the list."""

from gateway.fleet.record import Record
from gateway.fleet.site import Site
from gateway.fleet.vocabulary import Doubt

_OF_THE_SITE = ("service_due", "inspection_due", "unlisted")


def is_of_the_radio(alarm: str) -> bool:
    return alarm not in _OF_THE_SITE


def take_out(record: Record) -> Record:
    """Leaves it as if nothing had ever been heard there, and returns what was."""
    taken = Record(record.key, record.site, record.listed)
    for name in (
        *("faults", "last_heard", "heard_by", "opened_since_closing", "missed_opening"),
        *("doubts", "deaf_at_proof", "vouched_at"),
    ):
        blank = getattr(taken, name)
        setattr(taken, name, getattr(record, name))
        setattr(record, name, blank)
    taken.quiet_since = record.quiet_since
    record.notices = {alarm: it for alarm, it in record.notices.items() if alarm in _OF_THE_SITE}
    return taken


def put_in(record: Record, radio: Record) -> None:
    """No alarm of either may be lost."""
    for fault, theirs in radio.faults.items():
        ours = record.debouncer(fault)
        worse = record.faults[fault] = max(theirs, ours, key=lambda it: (it.reported, it.raised))
        worse.raised = ours.raised or theirs.raised
        worse.unacknowledged = ours.unacknowledged or theirs.unacknowledged
        worse.alarm_id = max(ours.alarm_id, theirs.alarm_id)
        if worse.reported and worse.raised:
            worse.due = None
    has_spoken_since = record.heard_by == radio.heard_by and record.quiet_since > radio.quiet_since
    if radio.last_heard is not None and not has_spoken_since:
        record.last_heard, record.heard_by = radio.last_heard, radio.heard_by
        record.quiet_since, record.vouched_at = radio.quiet_since, radio.vouched_at
    counts = (it.deaf_at_proof for it in (record, radio))
    record.deaf_at_proof = min((it for it in counts if it is not None), default=None)
    record.opened_since_closing |= radio.opened_since_closing
    record.missed_opening = radio.missed_opening or record.missed_opening
    record.stop_doubting([Doubt.LONG_QUIET])
    record.doubts = radio.doubts | record.doubts


def absorb(record: Record, unlisted: Record) -> None:
    """A site's new radio spoke before the list knew of it."""
    put_in(record, take_out(unlisted))
    record.absorbed_keys += [unlisted.key, *unlisted.absorbed_keys]
    record.former_ids += [it for it in [unlisted.site.id] if it not in record.former_ids]
    # Without faults or radio it can never be matched or revived.
    unlisted.retired, unlisted.site = True, Site(unlisted.site.id, None)
