"""Which activation an announcement or a reply belongs to. Neither carries an id that says so.

`activations` is always oldest first.
"""

from collections.abc import Collection, Sequence

from gateway.fleet.activations.activation import Activation, Result
from gateway.fleet.activations.scheme import ActivationRules
from gateway.fleet.instant import TOLERANCE

# One alarm over POCSAG is a call for each RIC, one after the other.
_CALLS_OF_ONE_ALARM = 15.0


def for_announcement(
    activations: Sequence[Activation],
    programme: str,
    site_ids: Collection[str],
    source: str,
    steady: float,
    rules: ActivationRules,
) -> Activation | None:
    """The activation that is the same alarm, heard again or on another path."""
    for it in reversed(activations):
        age, is_open = steady - it.began, it.closed is None
        if it.slots.keys().isdisjoint(site_ids):
            same_burst = source == "pocsag" and source in it.sources and age <= _CALLS_OF_ONE_ALARM
            if same_burst and is_open and it.programme == programme:
                return it
        elif not it.is_announced:
            # The replies were quicker than the announcement.
            return it if is_open and age <= rules.reply_window else None
        elif it.programme != programme:
            return None  # something else has sounded since
        elif source == "callout" and source in it.sources and _has_settled(it, site_ids):
            return None  # it is no repeat, so those that have answered will answer again
        else:
            slower_path = source not in it.sources and source != "operator"
            was_heard = it.was_on_the_air or it.was_answered
            is_late_twin = slower_path and was_heard and age <= rules.repeat_window
            return it if is_open or is_late_twin else None
    return None


def for_reply(
    activations: Sequence[Activation],
    site_id: str,
    reply: Result,
    steady: float,
    rules: ActivationRules,
) -> Activation | None:
    own = [it for it in activations if site_id in it.slots]
    in_time = [it for it in own if steady <= it.slots[site_id].deadline + TOLERANCE]
    if awaiting := [it for it in in_time if not it.slots[site_id].is_settled]:
        # An alarm that was heard comes before one that is only expected.
        awaiting = [it for it in awaiting if it.was_on_the_air] or awaiting
        # A siren works through its alarms in order, and is busy because of an earlier one.
        return awaiting[-1 if reply in (Result.BUSY_STORED, Result.BUSY_REJECTED) else 0]
    if in_time:
        return in_time[-1]
    owed = own[-1] if own and not own[-1].slots[site_id].is_settled else None
    if owed and steady - owed.ends > rules.late_window:
        owed = None
    latest = activations[-1] if activations else None
    if latest and not latest.is_announced and steady - latest.began < rules.reply_window:
        # If others began to reply only after the last alarm, they reply to something new.
        return owed if owed and latest.began <= owed.ends else latest
    return owed


def _has_settled(activation: Activation, site_ids: Collection[str]) -> bool:
    return any(it in activation.slots and activation.slots[it].is_settled for it in site_ids)
