"""A wide power cut in a municipality, and too few sirens in a district."""

from collections import Counter
from collections.abc import Collection

from gateway.fleet.instant import Instant
from gateway.fleet.record import Record
from gateway.fleet.site import Site
from gateway.fleet.telling.alerts import AREAS, POWER_CUT, TOO_FEW
from gateway.fleet.telling.matters import Matters
from gateway.fleet.telling.news import News, Place, Turn
from gateway.fleet.vocabulary import SIREN_KINDS, Fault


def counts_as(site: Site, listed: bool, told: Collection[Fault]) -> tuple[str, ...]:
    """`told` are its raised faults that no maintenance has kept from people."""
    if not listed or site.issi is None:
        return ()
    is_siren = site.kind in SIREN_KINDS
    facts = {
        "all": True,
        "without_mains": Fault.MAINS in told,
        "sirens": is_siren,
        "unavailable_sirens": is_siren and site.is_stopped_by(told),
    }
    return tuple(which for which, holds in facts.items() if holds)


class AreaMatters:
    def __init__(self, matters: Matters) -> None:
        self._matters = matters
        self._counted: dict[int, tuple[Site, tuple[tuple[str, bool], ...]]] = {}
        self._troubled: set[int] = set()
        # By alert, area, kind of site, and whether what a maintenance covers is counted too.
        self._counts: Counter[tuple[str, Place, str, bool]] = Counter()
        # Each area that has to be judged anew, and whether a report or a person is the cause.
        self._changed: dict[tuple[str, Place], bool] = {}
        self.reconsider()

    def reconsider(self) -> None:
        """Every area, as after a change of the thresholds."""
        standing = [it.news for it in self._matters.all()]
        areas = [(it.alert, it.place) for it in standing if it.alert in AREAS]
        self._changed |= dict.fromkeys([*areas, *(key[:2] for key in self._counts)], False)

    def follow(self, record: Record, by_a_clearing: bool) -> None:
        site, before = record.site, self._counted.get(record.key)
        is_calm = not (
            record.notices or record.maintenance or record.retired or record.key in self._troubled
        )
        if is_calm and before and before[0] is site:
            return
        raised = record.raised() if record.last_heard is not None else []
        told = [it for it in raised if it in record.notices]
        listed = record.listed and not record.retired
        kinds = tuple(
            (which, in_full)
            for in_full, faults in ((False, told), (True, raised))
            for which in counts_as(site, listed, faults)
        )
        counted = site, kinds
        self._counted[record.key] = counted
        (self._troubled.add if raised or record.retired else self._troubled.discard)(record.key)
        if counted != before:
            for sign, (it, own) in ((-1, before or (site, ())), (1, counted)):
                for area in _areas_of(it) if own else ():
                    self._changed[area] = self._changed.get(area, False) or by_a_clearing
                    for which in own:
                        self._counts[(*area, *which)] += sign

    def judge(self, now: Instant, silently: bool = False) -> None:
        """Only once a turn: half a site list would give wrong shares."""
        while self._changed:
            (alert, place), by_a_clearing = self._changed.popitem()
            news = News(Turn.NEW, alert, place, 0, now.wall, now.wall)
            matter = self._matters.find(news.about)
            # Planned work begins no alarm, but neither may it hide that one is not over.
            count, of, holds = self._measure(alert, place, in_full=matter is not None)
            news = news._replace(facts={"count": count, "of": of})
            if matter:
                self._matters.amend(matter, **news.facts)
                if not holds:
                    how = "recovered" if by_a_clearing else "list"
                    self._matters.amend(matter, cleared={"how": how, "time": now.wall})
                    self._matters.end(
                        matter, now, Turn.ENDED if by_a_clearing else Turn.UNMONITORED
                    )
            elif holds:
                (self._matters.adopt if silently else self._matters.begin)(news, now)

    def _measure(self, alert: str, place: Place, in_full: bool) -> tuple[int, int, bool]:
        rules = self._matters.rules
        if alert == POWER_CUT:
            count, of = (self._counts[alert, place, it, in_full] for it in ("without_mains", "all"))
            return count, of, count >= rules.power_cut_sites and count / of >= rules.power_cut_share
        count, of = (
            self._counts[alert, place, it, in_full] for it in ("unavailable_sirens", "sirens")
        )
        most = round(1 - rules.min_available_share, 6)
        return count, of, count >= rules.min_unavailable and count / of > most


def _areas_of(site: Site) -> tuple[tuple[str, Place], ...]:
    district, municipality = site.district, site.municipality
    return (
        (POWER_CUT, Place(municipality or district, district, municipality)),
        (TOO_FEW, Place(district, district)),
    )
