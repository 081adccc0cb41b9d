"""Signs that a site list, though free of faults, is not the one that was meant."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

from gateway.fleet.preview import Preview
from gateway.fleet.reasons import Reason
from gateway.fleet.site import Site, area_key
from gateway.web.access.accounts import Account

_MOST_EXCHANGED = 2  # two radios may well change places


def moved_radios(changes: Preview) -> Iterator[Reason]:
    if len(changes.moved) > _MOST_EXCHANGED:
        yield Reason(
            "preview.many_moves",
            "{number} ISSIs go to other sites, and their alarms would name those. "
            "Was a column sorted or shifted on its own?",
            number=len(changes.moved),
        )


def lost_columns(
    changes: Preview, sites: Sequence[Site], titles: Mapping[str, str]
) -> Iterator[Reason]:
    changed = {column for it in changes.changed for column in it["columns"]}
    lost = [
        title
        for column, title in titles.items()
        if column in changed and all(getattr(it, column) in (None, "", ()) for it in sites)
    ]
    if lost:
        yield Reason(
            "preview.lost_columns",
            "No site would have an entry under {columns} any more. Is a column missing?",
            columns=", ".join(lost),
        )


def stranded_accounts(
    accounts: Iterable[Account], before: Sequence[Site], after: Sequence[Site]
) -> Iterator[Reason]:
    gone = _municipalities(before) - _municipalities(after)
    for account in accounts:
        if names := [it for it in account.rights.municipalities if area_key(it) in gone]:
            yield Reason(
                "preview.stranded_account",
                "The account {name} is limited to {municipalities}, where no site would be "
                "listed any more. If the name has changed, change the account's rights too.",
                name=account.name,
                municipalities=", ".join(names),
            )


def _municipalities(sites: Sequence[Site]) -> set[str]:
    return {area_key(it.municipality) for it in sites}
