"""Which record belongs to which site, across changes of the list."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from copy import deepcopy
from dataclasses import replace
from operator import attrgetter
from typing import NamedTuple

from gateway.fleet.radios import absorb, put_in, take_out
from gateway.fleet.record import Record
from gateway.fleet.refusals import no_such_site
from gateway.fleet.site import Site
from gateway.fleet.vocabulary import Fault


class Relisted(NamedTuple):
    """What a new list meant for one record."""

    record: Record
    change: str | None  # listed, removed, id, radio, or None for nothing that makes an event
    before: Site | None
    gave_to: Site | None = None  # its former radio is at this listed site now
    took_from: Site | None = None  # its radio was at this one
    moved: Record | None = None  # what that radio had reported
    mixed_up: bool = False  # an ISSI went or came, whether or not it had reported anything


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

    def copy(self) -> "Roster":
        """To try a list on. It shares only what is replaced and never changed."""
        return Roster(
            replace(
                it,
                faults=deepcopy(it.faults) if it.faults else {},
                former_ids=[*it.former_ids],
                absorbed_keys=[*it.absorbed_keys],
                muted_openings=[*it.muted_openings],
            )
            for it in self.records.values()
        )

    def retire(self, record: Record) -> None:
        record.retired = True
        self._index()

    def admit(self, issi: int) -> Record:
        """Make a site of a sender that is not on the list."""
        site = Site(self._unlisted_id(issi), issi)
        if record := self._retired_by_issi.get(issi):
            self._assign(record, site, listed=False)
            self._index()  # in the order that a restart would give
            return record
        record = self._create(site)
        self.by_id[site.id] = self.by_issi[issi] = record
        self.unlisted += 1
        return record

    def relist(self, sites: Sequence[Site]) -> list[Relisted]:
        matches = self._match(sites)
        matched = set(matches.values())
        holders = {site.issi: site for site in sites if site.issi is not None}
        moves = self._moves(sites, matches)
        givers, sources = set(moves.values()), self._sources(sites, matches, moves)
        # All are taken out first, as two sites may have swapped theirs.
        radios = {site_id: take_out(source) for site_id, source in sources.items()}
        gave_to = {sources[site.id]: site for site in sites if site.id in sources}
        outcome = []
        for site in sites:
            if record := matches.get(site.id):
                before, change = record.site, _describe(record, site)
            else:
                record, before, change = self._create(site), None, None
            self._assign(record, site, listed=True)
            matches[site.id] = record
            if radio := radios.get(site.id):
                put_in(record, radio)
                change = change or ("radio" if before else "listed")
            took_from = radio.site if radio else None
            mixed_up = site.id in moves or record in givers
            outcome.append(
                Relisted(record, change, before, gave_to.get(record), took_from, radio, mixed_up)
            )

        leftovers = [record for record in self.by_id.values() if record not in matched]
        self.by_id = dict(matches)
        for leftover in leftovers:
            if placed := self._place_leftover(leftover, matches, holders):
                outcome.append(placed._replace(gave_to=gave_to.get(leftover)))
        # One that left the list earlier has to be stored without its radio's state.
        told = {it.record for it in outcome}
        outcome += [
            Relisted(it, None, it.site, site, mixed_up=True)
            for it, site in gave_to.items()
            if it not in told
        ]
        self._index()
        return outcome

    def _moves(self, sites: Sequence[Site], matches: dict[str, Record]) -> dict[str, Record]:
        """By site id, the record that held the site's ISSI at another place."""
        owners, matched = self._retired_by_issi | self.by_issi, set(matches.values())
        names = {(it.site.name, it.site.municipality) for it in self.by_id.values() if it.listed}
        moves = {}
        for site in (it for it in sites if it.issi is not None and it.issi in owners):
            owner = owners[site.issi]
            was = owner.site
            if owner is not matches.get(site.id):
                is_move = owner.listed or owner.retired or owner in matched
            else:
                # The record has followed the ISSI. A new name alone is a correction, unless it is
                # another site's.
                is_renamed = owner.listed and was.name and site.name and was.name != site.name
                is_move = bool(is_renamed) and (
                    was.id != site.id or (site.name, site.municipality) in names
                )
            if is_move:
                moves[site.id] = owner
        return moves

    def _sources(
        self, sites: Sequence[Site], matches: dict[str, Record], moves: dict[str, Record]
    ) -> dict[str, Record]:
        """By site id, the record that holds what the site's radio reported at another place. Until
        its new radio speaks, a record holds the former one's reports: a move may take two lists."""
        former = {
            it.heard_by: it for it in self.records.values() if it.heard_by and not it.is_known
        }
        sources = {}
        for site in sites:
            owner, own = moves.get(site.id), matches.get(site.id)
            is_new = not (own and own.listed and not own.retired and own.site.issi == site.issi)
            if owner and owner.is_known:
                sources[site.id] = owner
            elif is_new and (holder := former.get(site.issi or 0)) and holder is not own:
                sources[site.id] = holder
            elif owner and owner.heard_by is None:
                sources[site.id] = owner
        return sources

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
            absorb(listed[holders[issi].id], record)
            return Relisted(record, None, before)
        if not record.listed and before.id not in listed:
            return None
        change = "removed" if record.listed else "id"
        self._assign(record, Site(self._unlisted_id(issi), issi, before.name), listed=False)
        return Relisted(record, change, before)

    def _match(self, sites: Sequence[Site]) -> dict[str, Record]:
        """Pair sites with records by radio and name (the list may be renumbered), else by an id
        that is more than the ISSI, else by a name that only they share, else by id or radio."""
        matches: dict[str, Record] = {}
        clues: list[Callable[[Site, bool], Hashable]] = [
            lambda site, _: site.name and site.issi and (site.issi, site.name),
            lambda site, listed: listed and site.id != str(site.issi) and site.id,
            lambda site, _: site.name and (site.name, site.municipality),
            lambda site, listed: listed and site.id,
            lambda site, _: site.issi,
        ]
        everyone = self.records.values()
        retired = [it for it in everyone if it.retired]
        for pool, telling_clues in (
            ([it for it in everyone if it.listed and not it.retired], clues),
            # A site that comes back goes before an unlisted sender, which is merged into it.
            (retired, clues[:-1]),
            ([it for it in everyone if not (it.listed or it.retired)], clues),
            (retired, clues[-1:]),
        ):
            for clue in telling_clues:
                taken = set(matches.values())
                records, candidates = defaultdict(list), defaultdict(list)
                for record in pool:
                    if record not in taken:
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
        retired = (it for it in self.records.values() if it.retired)
        # Of several that had one ISSI, the one that holds its reports.
        self._retired_by_issi = {
            it.site.issi: it for it in sorted(retired, key=attrgetter("is_known"))
        }


def _describe(record: Record, site: Site) -> str | None:
    if record.retired or not record.listed:
        return "listed"
    if record.site.id != site.id:
        return "id"
    return "radio" if record.site.issi != site.issi else None
