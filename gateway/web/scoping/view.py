"""The present state, as if there were no sites but the caller's."""

import threading
from functools import lru_cache

from gateway.engine.view import View
from gateway.fleet.overall import Overall
from gateway.fleet.scope import Scope
from gateway.web.access.rights import caller

# More different limits than this in use at once cost only time.
MOST_SCOPES = 128


class _PartialView(View):
    """Counts its own revisions, so that not even a cursor moves for another's site."""

    def __init__(self, whole: View, scope: Scope) -> None:
        super().__init__()
        self._whole, self._scope = whole, scope
        self._catching_up = threading.Lock()
        self._seen = 0

    def catch_up(self) -> None:
        with self._catching_up:
            self._seen, changed, removed = self._whole.changes_since(self._seen)
            removed += [it.site.id for it in changed if not self._scope.covers(it.site)]
            own = [it for it in changed if self._scope.covers(it.site)]
            self.update_sites(own, [it for it in removed if self.site(it)])
            ids = {it.site.id for it in self.sites()}
            narrowed = (it.among(ids) for it in self._whole.overall.activations)
            self.overall = Overall(tuple(it for it in narrowed if it.results))
            self.radios = self._whole.radios


_partial_view = lru_cache(MOST_SCOPES)(_PartialView)


def own_view(whole: View) -> View:
    """The same object for the same limit, so that what is made from it can be kept."""
    scope = caller().scope
    if not scope.is_limited:
        return whole
    view = _partial_view(whole, scope)
    view.catch_up()
    return view
