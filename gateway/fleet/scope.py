"""The municipalities to which somebody is limited."""

from dataclasses import dataclass
from functools import cached_property

from gateway.fleet.site import Site, area_key


@dataclass(frozen=True)
class Scope:
    municipalities: tuple[str, ...] = ()  # none: no limit

    @property
    def is_limited(self) -> bool:
        return bool(self.municipalities)

    def covers(self, site: Site) -> bool:
        """A site with no municipality, such as an unlisted sender, is outside every limit."""
        return not self.is_limited or self.names(site.municipality)

    def names(self, municipality: str) -> bool:
        return area_key(municipality) in self._keys

    @cached_property
    def _keys(self) -> frozenset[str]:
        return frozenset(map(area_key, self.municipalities))


EVERYWHERE = Scope()
