"""Sites as JSON, made once per change however many boards ask."""

import secrets
import threading
from collections import Counter
from typing import Any

from gateway.engine.view import View
from gateway.fleet.events import to_json
from gateway.fleet.site_state import SiteState, mutes
from gateway.fleet.vocabulary import Doubt, Readiness, State

_COUNTS = ("sites", "sirens", *Readiness, "unmonitored", "maintenance", "expected", "heard", *State)


def site_document(state: SiteState) -> dict[str, object]:
    facts = state.site.as_json()
    del facts["id"]
    for visit, day in state.visits.items():
        facts[f"last_{visit}"] = max(day, facts[f"last_{visit}"] or day)
    document: dict[str, Any] = facts | state.as_json() | {"siren": state.is_siren}
    document["readiness"] = state.readiness
    for alarm, entry in zip(state.alarms, document["alarms"], strict=True):
        meaning = state.meaning_of(alarm)
        entry.update(meaning._asdict())
        entry.update(open=alarm in state.open_alarms, muted=mutes(state.maintenance, meaning.kind))
    if missed := document["missed_opening"]:
        missed["muted"] = mutes(state.maintenance, "missed_opening")
    for deadline, entry in zip(state.deadlines, document["deadlines"], strict=True):
        entry["overestimated"] = state.is_overestimated(deadline)
    return document


class SiteDocuments:
    def __init__(self, view: View) -> None:
        self._view = view
        self._lock = threading.Lock()
        self._run = secrets.token_hex(4)  # revisions start again with each run of the daemon
        self._revision = 0
        self._texts: dict[str, bytes] = {}
        self._counted: dict[str, list[str]] = {}
        self._counts = Counter(dict.fromkeys(_COUNTS, 0))

    def since(self, cursor: str) -> tuple[dict[str, object], bytes]:
        """What a client at `cursor` lacks: the fields around the sites, and their JSON array."""
        run, _, revision = cursor.partition("-")
        known = (
            run == self._run and revision.isascii() and revision.isdecimal() and len(revision) < 20
        )
        with self._lock:
            self._catch_up()
            texts, removed = list(self._texts.values()), list[str]()
            if known:
                _, changed, removed = self._view.changes_since(int(revision))
                texts = [self._texts[it.site.id] for it in changed if it.site.id in self._texts]
            around = {
                "cursor": f"{self._run}-{self._revision}",
                "complete": not known,
                "counts": dict(self._counts),
                "removed": removed,
            }
        return around, b"[%b]" % b",".join(texts)

    def _catch_up(self) -> None:
        self._revision, changed, removed = self._view.changes_since(self._revision)
        for site_id in removed:
            self._texts.pop(site_id, None)
            self._counts.subtract(self._counted.pop(site_id, ()))
        for state in changed:
            site_id = state.site.id
            self._texts[site_id] = to_json(site_document(state)).encode()
            self._counts.subtract(self._counted.get(site_id, ()))
            self._counted[site_id] = _counts_as(state)
            self._counts.update(self._counted[site_id])


def _counts_as(state: SiteState) -> list[str]:
    expected = state.listed and state.site.issi is not None
    facts = {
        "sirens": state.is_siren,
        **{it.value: state.readiness is it for it in Readiness},
        "expected": expected,
        "heard": expected and not (state.doubt and state.doubt.reason is Doubt.NEVER_HEARD),
        "unmonitored": state.site.issi is None,
        "maintenance": bool(state.maintenance),
    }
    return ["sites", state.state.value, *(name for name, holds in facts.items() if holds)]
