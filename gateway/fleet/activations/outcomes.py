"""An activation's results as people read them: a siren that stayed silent while it was worked on
is named as in maintenance. One that answered is named for its answer."""

from collections.abc import Iterable, Mapping

from gateway.fleet.activations.activation import Result

IN_MAINTENANCE = "in_maintenance"
WORST_FIRST = (
    Result.NOT_TRIGGERED,
    Result.BUSY_REJECTED,
    Result.NO_REPLY,
    Result.UNKNOWN,
    Result.BUSY_STORED,
    IN_MAINTENANCE,
    Result.WAITING,
    Result.TRIGGERED,
)


def is_excused(result: str, in_maintenance: bool) -> bool:
    return in_maintenance and result in (Result.NO_REPLY, Result.UNKNOWN)


def excused(results: Mapping[str, str], in_maintenance: Iterable[str]) -> list[str]:
    return [site for site in in_maintenance if is_excused(results[site], True)]


def outcomes(results: Mapping[str, str], in_maintenance: Iterable[str]) -> dict[str, str]:
    return {**results, **dict.fromkeys(excused(results, in_maintenance), IN_MAINTENANCE)}


def outcome_tally(
    tally: Mapping[str, int], results: Mapping[str, str], in_maintenance: Iterable[str]
) -> dict[str, int]:
    counts = {**tally, IN_MAINTENANCE: 0}
    for site in excused(results, in_maintenance):
        counts[results[site]] -= 1
        counts[IN_MAINTENANCE] += 1
    return counts
