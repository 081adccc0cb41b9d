"""Which record belongs to which site, across changes of the list."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import NamedTuple

from gateway.fleet.record import Record
from gateway.fleet.refusals import no_such_site
from gateway.fleet.site import Site
from gateway.fleet.vocabulary import Fault


class Relisted(NamedTuple):
    """What a new list meant for one record."""

    record: Record
    change: str | None  # listed, removed, id, radio, or None for nothing that makes an event
    before: Site | None


class Roster:
    def __init__(self, records: Iterable[Record]) -> None:
        self.records = {record.key: record for record in records}
        self._next_key = max(self.records, default=0) + 1
        self.by_id: dict[str, Record] = {}
        self.by_issi: dict[int, Record] = {}
        self._index()

    def find(self, site_id: str) -> Record:
        try:
            return self.by_id[site_id]
        except KeyError:
            raise no_such_site(site_id) from None

    def retire(self, record: Record) -> None:
        record.retired = True
        self._index()

    def admit(self, issi: int) -> Record:
        """Make a site of a sender that is not on the list."""
        site = Site(self._unlisted_id(issi), issi)
        record = self._retired_by_issi.pop(issi, None) or self._create(site)
        self._assign(record, site, listed=False)
        self.by_id[site.id] = self.by_issi[issi] = record
        self.unlisted += 1
        return record

    def relist(self, sites: Sequence[Site]) -> list[Relisted]:
        matches = self._match(sites)
        matched = set(matches.values())
        holders = {site.issi: site for site in sites if site.issi is not None}
        outcome = []
        for site in sites:
            if record := matches.get(site.id):
                before, change = record.site, _describe(record, site)
            else:
                record, before, change = self._create(site), None, None
            self._assign(record, site, listed=True)
            matches[site.id] = record
            outcome.append(Relisted(record, change, before))

        leftovers = [record for record in self.by_id.values() if record not in matched]
        self.by_id = dict(matches)
        outcome += filter(None, (self._place_leftover(it, matches, holders) for it in leftovers))
        self._index()
        return outcome

    def _place_leftover(
        self, record: Record, listed: dict[str, Record], holders: dict[int, Site]
    ) -> Relisted | None:
        """For a record that the new list does not name."""
        before, issi = record.site, record.site.issi
        sabotage = record.faults.get(Fault.SABOTAGE)
        # Deleting a row must not make an opening go away that nobody has acknowledged.
        must_stay = sabotage and sabotage.unacknowledged and issi not in holders
        if issi is None or (record.listed and not must_stay):
            record.retired = True
            return Relisted(record, "removed", before)
        if issi in holders:
            _absorb(listed[holders[issi].id], record)
            return Relisted(record, None, before)
        if not record.listed and before.id not in listed:
            return None
        change = "removed" if record.listed else "id"
        self._assign(record, Site(self._unlisted_id(issi), issi, before.name), listed=False)
        return Relisted(record, change, before)

    def _match(self, sites: Sequence[Site]) -> dict[str, Record]:
        """Pair sites with records by radio and name (the list may be renumbered), else by id,
        else by radio, else by a name that only they share."""
        matches: dict[str, Record] = {}
        clues: list[Callable[[Site, bool], Hashable]] = [
            lambda site, _: site.name and site.issi and (site.issi, site.name),
            lambda site, listed: listed and site.id,
            lambda site, _: site.issi,
            lambda site, _: site.name and (site.name, site.municipality),
        ]
        for retired in (False, True):
            for clue in clues:
                taken = set(matches.values())
                records, candidates = defaultdict(list), defaultdict(list)
                for record in self.records.values():
                    if record.retired is retired and record not in taken:
                        records[clue(record.site, record.listed)].append(record)
                for site in sites:
                    if site.id not in matches:
                        candidates[clue(site, True)].append(site)
                for value, (site, *others) in candidates.items():
                    if value and not others and len(records[value]) == 1:
                        matches[site.id] = records[value][0]
        return matches

    def _create(self, site: Site) -> Record:
        record = self.records[self._next_key] = Record(self._next_key, site, listed=False)
        self._next_key += 1
        return record

    def _assign(self, record: Record, site: Site, listed: bool) -> None:
        if record.site.id != site.id and record.site.id not in record.former_ids:
            record.former_ids.append(record.site.id)
        record.site, record.listed, record.retired = site, listed, False

    def _unlisted_id(self, issi: int) -> str:
        site_id = str(issi)
        while site_id in self.by_id:
            site_id = f"issi-{site_id}"
        return site_id

    def _index(self) -> None:
        current = [record for record in self.records.values() if not record.retired]
        self.by_id = {record.site.id: record for record in current}
        self.by_issi = {it.site.issi: it for it in current if it.site.issi is not None}
        self.unlisted = sum(not record.listed for record in current)
        self._retired_by_issi = {it.site.issi: it for it in self.records.values() if it.retired}


def _describe(record: Record, site: Site) -> str | None:
    if record.retired or not record.listed:
        return "listed"
    if record.site.id != site.id:
        return "id"
    return "radio" if record.site.issi != site.issi else None


def _absorb(record: Record, unlisted: Record) -> None:
    """A site's new radio spoke before the list knew of it. No alarm of either may be lost."""
    for fault, theirs in unlisted.faults.items():
        ours = record.debouncer(fault)
        worse = record.faults[fault] = max(ours, theirs, key=lambda it: (it.reported, it.raised))
        worse.unacknowledged = ours.unacknowledged or theirs.unacknowledged
        worse.alarm_id = max(ours.alarm_id, theirs.alarm_id)
    record.last_heard, record.heard_by = unlisted.last_heard, unlisted.heard_by
    record.quiet_since = max(record.quiet_since, unlisted.quiet_since)
    record.opened_since_closing |= unlisted.opened_since_closing
    record.missed_opening = unlisted.missed_opening or record.missed_opening
    record.notices = unlisted.notices | record.notices
    record.absorbed_keys += [unlisted.key, *unlisted.absorbed_keys]
    # Without faults or radio it can never be matched or revived.
    unlisted.retired, unlisted.faults, unlisted.site = True, {}, Site(unlisted.site.id, None)
