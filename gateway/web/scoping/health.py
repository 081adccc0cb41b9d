"""How the gateway is doing, without the texts that may quote another's site or address."""

from typing import Any

from gateway.fleet.reasons import Reason, coded
from gateway.fleet.site import area_key
from gateway.outputs.health import Health
from gateway.web.access.rights import caller
from gateway.web.scoping.view import own_view

_OPEN_KEYS = ("status", "version", "listening", "stuck", "radios", "outputs")
_OPEN_PROBLEMS = {
    "health.not_listening",
    "health.rejecting",
    "health.pocsag_closed",
    "health.pocsag_silent",
    "radio.problem",
}
_WITHHELD = Reason("health.withheld", "the gateway has a problem; the control room sees which")


def own_health(health: Health) -> dict[str, Any]:
    report, scope = health.as_json(), caller().scope
    if not scope.is_limited:
        return report
    problems: list[str] = [
        text if isinstance(text, Reason) and text.code in _OPEN_PROBLEMS else _WITHHELD
        for text in report["problems"]
    ]
    # After a misspelling or a renaming, an empty board must not pass for a quiet one.
    found = {area_key(it.site.municipality) for it in own_view(health.engine.view).sites()}
    problems += [
        Reason("health.empty_municipality", "no site is listed in {name}", name=name)
        for name in scope.municipalities
        if area_key(name) not in found
    ]
    problems = list(dict.fromkeys(problems))
    return {key: report[key] for key in _OPEN_KEYS} | {
        "status": "degraded" if problems and report["status"] == "ok" else report["status"],
        "problems": problems,
        "coded_problems": [coded(it) for it in problems],
        "telling": {it.name: it._replace(troubles=()).as_json() for it in health.channels()},
        "onlookers": {},
    }
