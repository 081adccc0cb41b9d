"""How a channel stands, from how its couriers fare."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from gateway.fleet.instant import Instant
from gateway.fleet.reasons import Reason
from gateway.fleet.telling.news import MAIL, Recipient
from gateway.outputs.channels import Channel
from gateway.post.courier import Courier

# An address that is put off for longer than any greylisting, as with a full mailbox.
_LEFT_OUT_AFTER = 900.0


class Round(NamedTuple):
    recipient: Recipient
    courier: Courier
    is_regular: bool  # the control room, or a pager
    owed: int


def channel_of(
    name: str, rounds: Sequence[Round], unconfirmed: Collection[str], now: Instant
) -> Channel:
    problems: dict[Recipient, str] = {}
    refused: dict[str, str] = {}
    undecided = [
        it.recipient.name for it in rounds if not it.courier.is_proven or it.courier.failure(now)
    ]
    others_work = name == MAIL and any(
        it.is_regular and it.recipient.name not in undecided for it in rounds
    )
    for recipient, courier, is_regular, owed in rounds:
        failure = courier.failure(now)
        is_left_out = (
            failure and owed and others_work and now.steady - failure.since > _LEFT_OUT_AFTER
        )
        if failure and (failure.is_refusal or is_left_out):
            refused[recipient.name] = failure.reason
        if failure and (is_regular or owed or failure.is_refusal):
            problems[recipient] = failure.reason
        elif name != MAIL and recipient.name in unconfirmed:
            problems[recipient] = Reason(
                "telling.unconfirmed",
                "its last page was not confirmed; `siren-gateway doctor --test-alert` shows "
                "whether it works again",
            )
    regulars = [it for it in rounds if it.is_regular]
    failing = [it for it in regulars if it.recipient in problems]
    owes = any(it.owed for it in regulars)
    badly = [it for it in regulars if it.courier.is_failing_badly(now, owes)]
    is_proven = bool(regulars) and all(it.courier.is_proven for it in regulars)
    alarming: dict[str, str | None]
    if name == MAIL:
        # One mistyped address among several has its own warning, and silences nobody else.
        all_fail = bool(regulars) and len(badly) == len(regulars)
        is_down = (
            any(it.recipient.name not in refused for it in failing)
            or len(failing) == len(regulars) > 0
        )
        is_mute = all_fail
        why = problems.get(badly[0].recipient) if all_fail else None
        alarming = {"": why} if is_down or not is_proven else {}
    else:
        alarming = {
            it.recipient.name: problems.get(it.recipient)
            if it in badly or it.recipient.name in unconfirmed
            else None
            for it in regulars
            if it in failing or not it.courier.is_proven
        }
        problems = {
            it: Reason("telling.of_target", "{target}: {why}", target=it.name, why=why)
            for it, why in problems.items()
        }
        is_down = bool(failing)
        # A reserve that called a vendor who may be paging already would only add to the calls.
        is_mute = len([it for it in badly if not it.courier.is_unsure]) == len(regulars) > 0
    return Channel(
        name,
        False if is_down else is_proven or None,
        is_mute,
        tuple(dict.fromkeys(problems.values())),
        sum(it.owed for it in rounds),
        sum(it.courier.delivered for it in rounds),
        sum(it.courier.failures for it in rounds),
        alarming,
        dict.fromkeys(undecided if name == MAIL else ()) | refused,
    )
