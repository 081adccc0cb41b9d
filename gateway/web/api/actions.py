"""The routes that change something. Each answers with its events, once they are written."""

from collections.abc import Callable, Iterable
from datetime import UTC, tzinfo
from typing import Self

from flask import Blueprint, Response, jsonify
from pydantic import Field, model_validator

from gateway.engine.engine import Engine
from gateway.fleet import reasons
from gateway.fleet.deadlines import Visit
from gateway.fleet.events import Event
from gateway.fleet.fleet import Fleet
from gateway.fleet.instant import Instant
from gateway.fleet.refusals import NotFoundError
from gateway.fleet.site import AREA_LEVELS
from gateway.fleet.site_state import SiteState
from gateway.fleet.vocabulary import Fault
from gateway.outputs.health import Health
from gateway.web.access.rights import caller, scoped, unlimited
from gateway.web.api.requests import Day, Id, Moment, Reason, Request, Text, parse_body
from gateway.web.scoping.journal import OwnEvents
from gateway.web.scoping.view import own_view


class _Acknowledgement(Request):
    alarm: Id | None = None
    comment: Text = ""


class _Closing(Request):
    fault: Fault
    reason: Reason
    alarm: Id | None = None


class Selection(Request):
    """Sites by id, or by area. Several levels of an area must all fit."""

    sites: tuple[str, ...] = ()
    district: str | None = None
    municipality: str | None = None
    locality: str | None = None

    @property
    def area(self) -> dict[str, str]:
        return {level: it for level in AREA_LEVELS if (it := getattr(self, level)) is not None}

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        if self.sites and self.area:
            raise ValueError(
                reasons.Reason("request.sites_and_area", "give sites or an area, not both")
            )
        return self

    def ids(self, states: Iterable[SiteState]) -> list[str]:
        area = self.area
        found = list(self.sites) or sorted(
            state.site.id for state in states if state.listed and state.site.lies_in(area)
        )
        if not found:
            raise NotFoundError(
                reasons.Reason(
                    "request.empty_area", "no listed site lies in that area; check its spelling"
                )
            )
        return found


class _Maintenance(Selection):
    reason: Reason
    until: Moment | None = None
    hours: float | None = Field(None, gt=0)
    # An empty choice must not be taken for "mute everything".
    faults: tuple[Fault, ...] = Field((), min_length=1)

    @model_validator(mode="after")
    def _is_bounded(self) -> Self:
        if not self.sites and not self.area:
            raise ValueError(
                reasons.Reason(
                    "request.nowhere", "name sites, or a district, municipality or locality"
                )
            )
        if (self.until is None) == (self.hours is None):
            raise ValueError(
                reasons.Reason("request.no_end", "a maintenance needs an end: give until or hours")
            )
        return self

    def end(self, now: Instant, zone: tzinfo) -> float:
        if self.until:
            return self.until.replace(tzinfo=self.until.tzinfo or zone).timestamp()
        return now.wall + (self.hours or 0) * 3600


class _Confirmation(Selection):
    reason: Reason
    all: bool = False

    @model_validator(mode="after")
    def _is_meant(self) -> Self:
        if self.all == bool(self.sites or self.area):
            raise ValueError(
                reasons.Reason("request.confirm_whom", "give one of these: sites, an area, or all")
            )
        return self

    def ids(self, states: Iterable[SiteState]) -> list[str]:
        return sorted(it.site.id for it in states) if self.all else super().ids(states)


class _MaintenanceEnd(Request):
    id: Id | None = None
    site: Reason | None = None

    @model_validator(mode="after")
    def _is_named(self) -> Self:
        if self.id is None and self.site is None:
            raise ValueError(
                reasons.Reason(
                    "request.no_maintenance", "give the id of the maintenance, a site, or both"
                )
            )
        return self


class _Expectation(Selection):
    programme: str
    window: float | None = Field(None, gt=0, le=6 * 3600)


class _Visit(Request):
    visit: Visit
    day: Day | None = Field(None, alias="date")
    comment: Text = ""


def act(
    engine: Engine,
    action: Callable[[Fleet, Instant, str], list[Event]],
    site_ids: Iterable[str] = (),
) -> Response:
    """`action` runs on the engine's thread, and is given the caller's name. `site_ids` are
    those that it changes, which must be the caller's."""
    by = caller().name
    assert by is not None, "the guard lets no change through without a name"
    if caller().scope.is_limited:
        view = own_view(engine.view)
        for site_id in site_ids:
            view.find(site_id)  # another's site is refused like one that does not exist
    events = engine.perform(lambda fleet, now: action(fleet, now, by))
    return jsonify(events=[event.as_json() for event in OwnEvents(engine.view).narrow(events)])


def action_routes(health: Health, zone: tzinfo = UTC) -> Blueprint:
    engine = health.engine
    routes = Blueprint("actions", __name__, url_prefix="/api/v1")

    @routes.post("/sites/<site:site>/ack")
    @scoped
    def acknowledge(site: str) -> Response:
        given = dict(parse_body(_Acknowledgement))
        return act(
            engine, lambda fleet, now, by: fleet.desk.acknowledge(site, now, by, **given), [site]
        )

    @routes.post("/sites/<site:site>/close")
    @scoped
    def close_fault(site: str) -> Response:
        given = dict(parse_body(_Closing))
        return act(
            engine, lambda fleet, now, by: fleet.desk.close_fault(site, now, by, **given), [site]
        )

    @routes.post("/sites/<site:site>/forget")
    @scoped
    def forget(site: str) -> Response:
        return act(engine, lambda fleet, now, by: fleet.desk.forget(site, now, by), [site])

    @routes.post("/confirm")
    @scoped
    def confirm() -> Response:
        it = parse_body(_Confirmation)
        ids = it.ids(own_view(engine.view).sites())
        return act(
            engine, lambda fleet, now, by: fleet.doubts.confirm(ids, now, by, it.reason), ids
        )

    @routes.post("/maintenance")
    @scoped
    def start_maintenance() -> Response:
        it = parse_body(_Maintenance)
        ids = it.ids(own_view(engine.view).sites())
        return act(
            engine,
            lambda fleet, now, by: fleet.maintenance.start(
                ids, now, by, it.reason, it.end(now, zone), it.faults
            ),
            ids,
        )

    @routes.post("/maintenance/end")
    @scoped
    def end_maintenance() -> Response:
        it, scope = parse_body(_MaintenanceEnd), caller().scope
        return act(
            engine,
            lambda fleet, now, by: fleet.maintenance.end(now, by, it.id, it.site, scope),
            [it.site] if it.site else [],
        )

    @routes.post("/sites/<site:site>/visit")
    @scoped
    def record_visit(site: str) -> Response:
        given = dict(parse_body(_Visit))
        return act(
            engine,
            lambda fleet, now, by: fleet.deadlines.record_visit(site, now, by, **given),
            [site],
        )

    @routes.post("/activations")
    @scoped
    def expect_activation() -> Response:
        it, scope = parse_body(_Expectation), caller().scope
        ids = it.ids(own_view(engine.view).sites())
        return act(
            engine,
            lambda fleet, now, by: fleet.announcements.expect(
                it.programme, ids, now, by, it.window, scope
            ),
            ids,
        )

    @routes.post("/trial")
    @unlimited
    def send_trial() -> Response:
        def trial(fleet: Fleet, now: Instant, by: str) -> list[Event]:
            health.start_trial(event := fleet.note("trial", now, by=by))
            return [event]

        return act(engine, trial)

    return routes
