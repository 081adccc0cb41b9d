"""The routes with which administrators fetch and replace the site list."""

from collections.abc import Iterable
from pathlib import Path

from flask import Blueprint, Response, abort, jsonify, request
from flask.typing import ResponseReturnValue

from gateway.engine.list_keeper import ListKeeper, Outcome
from gateway.errors import GatewayError, InputError, reason_of
from gateway.fleet.preview import Preview
from gateway.fleet.reasons import Reason, coded
from gateway.fleet.site import Site
from gateway.sites.export import as_workbook, column_titles
from gateway.sites.site_list import MAX_BYTES, parse_site_list
from gateway.sites.table import clean
from gateway.web.access.accounts import Account, Accounts
from gateway.web.access.rights import administrators, caller
from gateway.web.api.list_warnings import lost_columns, moved_radios, stranded_accounts
from gateway.web.api.requests import Request, Text, parse_query
from gateway.web.context import Context
from gateway.web.large_bodies import takes_up_to
from gateway.words import Words, words_in

_XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"


class _Replacing(Request):
    dry_run: bool = False
    based_on: Text | None = None
    by: str = ""  # counts on the control socket only


class _Upload(_Replacing):
    name: Text = ""


def _texts(key: str, reasons: list[str], words: Words) -> dict[str, list[str]]:
    return {key: reasons, f"local_{key}": [words.reason(it) for it in reasons]}


def _refusal(error: InputError, words: Words) -> ResponseReturnValue:
    summary = reason_of(error)
    said = {"error": summary, "coded_error": coded(summary), "local_error": words.reason(summary)}
    return jsonify(said | _texts("faults", list(error.args[1:]), words)), 400


def _answer(outcome: Outcome, warnings: list[str], notes: list[str], words: Words) -> Response:
    changes = outcome.changes
    return jsonify(
        in_force=outcome.is_in_force,
        based_on=outcome.based_on,
        count=outcome.site_count,
        added=changes.added,
        removed=changes.removed,
        moved=changes.moved,
        changed=changes.changed,
        **_texts("warnings", warnings, words),
        **_texts("notes", notes, words),
    )


def _accounts(data_dir: Path) -> Iterable[Account]:
    try:
        return Accounts(data_dir).read().values()
    except GatewayError:  # damaged accounts are no reason to refuse a list
        return ()


def site_list_routes(context: Context) -> Blueprint:
    routes = Blueprint("site_list", __name__, url_prefix="/api/v1/site-list")
    words, view = words_in(context.language), context.health.engine.view

    def keeper() -> ListKeeper:
        if context.list_keeper is None:
            raise GatewayError("this gateway keeps no site list")
        return context.list_keeper

    def unlisted() -> list[int]:
        return [it.site.issi for it in view.sites() if not it.listed and it.site.issi]

    def warnings(changes: Preview, before: list[Site], after: list[Site]) -> list[str]:
        return [
            *changes.warnings(),
            *moved_radios(changes),
            *lost_columns(changes, after, column_titles(words)),
            *stranded_accounts(_accounts(context.data_dir), before, after),
        ]

    @routes.get("")
    @administrators
    def download() -> Response:
        book = as_workbook(keeper().in_force.sites, unlisted(), context.site_format, words)
        name = f'attachment; filename="{context.name}-sites.xlsx"'
        return Response(book, mimetype=_XLSX, headers={"Content-Disposition": name})

    @routes.get("/state")
    @administrators
    def state() -> Response:
        previous = keeper().previous()
        return jsonify(
            in_force=keeper().in_force.summary(),
            previous=previous and previous.summary(),
            unlisted=len(unlisted()),
            max_bytes=MAX_BYTES,
            columns=column_titles(words),
        )

    @routes.post("")
    @administrators
    @takes_up_to(MAX_BYTES)
    def upload() -> ResponseReturnValue:
        it = parse_query(_Upload)
        if request.mimetype == "multipart/form-data":
            abort(415, Reason("request.form", "send the file itself as the body, not a form"))
        name = clean(it.name)[:100] or "upload"
        try:
            sites, notes = parse_site_list(request.get_data(), Path(name), context.site_format)
        except InputError as error:
            return _refusal(error, words)
        before = keeper().in_force.sites
        outcome = keeper().upload(sites, name, caller().name, it.dry_run, it.based_on)
        return _answer(outcome, warnings(outcome.changes, before, sites), notes, words)

    @routes.post("/previous")
    @administrators
    def bring_back() -> Response:
        it = parse_query(_Replacing)
        before, previous = keeper().in_force.sites, keeper().previous()
        outcome = keeper().bring_back(caller().name, it.dry_run, it.based_on)
        after = previous.sites if previous else before
        return _answer(outcome, warnings(outcome.changes, before, after), [], words)

    return routes
