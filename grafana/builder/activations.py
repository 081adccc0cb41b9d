"""Did every siren sound? A correction overwrites its points, so no query looks for the latest."""

from grafana_foundation_sdk.builders import stat, table
from grafana_foundation_sdk.models.common import BigValueTextMode

from gateway.fleet.activations.activation import Result
from gateway.fleet.vocabulary import State
from grafana.builder import panels
from grafana.builder.colours import QUIET, STATE_COLOURS, steps
from grafana.builder.queries import InfluxQL, where
from grafana.builder.words import Words

RESULT_COLOURS = {
    Result.TRIGGERED: STATE_COLOURS[State.OK],
    Result.NOT_TRIGGERED: STATE_COLOURS[State.SABOTAGE],
    Result.BUSY_REJECTED: STATE_COLOURS[State.UNAVAILABLE],
    Result.NO_REPLY: STATE_COLOURS[State.SABOTAGE],
    Result.BUSY_STORED: STATE_COLOURS[State.DEGRADED],
    Result.UNKNOWN: STATE_COLOURS[State.UNKNOWN],
    Result.WAITING: STATE_COLOURS[State.UNKNOWN],
}
_TALLY = ", ".join(f'"{it}"' for it in ("addressed", *RESULT_COLOURS))
_NEWEST = f"FROM siren_activation {where('gateway')} ORDER BY time DESC"


def _headings(words: Words) -> dict[str, str]:
    results = {it.value: words.group("result")[it] for it in RESULT_COLOURS}
    return {"addressed": words.gettext("Sites")} | results


def _explanation(words: Words) -> str:
    return words.gettext(
        "Counts all of the gateway's sites, whatever the district and municipality. "
        'With "replies alone", silent sirens are missing.'
    )


def live_tally(words: Words) -> stat.Panel:
    query = InfluxQL(f"SELECT {_TALLY} {_NEWEST} LIMIT 1")
    headings = _headings(words)
    panel = (
        panels.number(words, words.gettext("Latest activation"), query)
        .with_transformation(panels.only([*headings]))
        .text_mode(BigValueTextMode.VALUE_AND_NAME)
        .wide_layout(False)
        .no_value(words.gettext("none recorded"))
        .description(_explanation(words))
    )
    for result, colour in RESULT_COLOURS.items():
        thresholds = steps({0: QUIET, 1: colour}).build()
        panel.override_by_name(result, panels.properties({"thresholds": thresholds}))
    return panels.renamed(panel, headings)


def activations(words: Words) -> table.Panel:
    facts = ["gateway", "activation", "programme", "sources", "phase"]
    fields = ", ".join(f'"{it}"' for it in facts)
    query = InfluxQL(f"SELECT {fields}, {_TALLY} {_NEWEST} LIMIT 1000")
    title = words.gettext("Activations")
    panel = panels.listing(words, title, query, ["Time", *facts], _headings(words))
    phases = {
        "open": words.gettext("provisional"),
        "closed": words.gettext("closed"),
        "corrected": words.gettext("corrected"),
    }
    return panels.coloured(panel, "phase", phases, {}).description(_explanation(words))


def not_sounded(words: Words) -> table.Panel:
    columns = ["activation", "programme", "site_name", "municipality", "result"]
    fields = ", ".join(f'"{it}"' for it in columns)
    query = InfluxQL(
        f"SELECT {fields} FROM siren_activation_result "
        f"{where('gateway', 'district', 'municipality')} AND \"result\" != 'triggered' "
        "ORDER BY time DESC LIMIT 1000"
    )
    title = words.gettext("Sirens not known to have sounded")
    panel = panels.listing(words, title, query, ["Time", *columns]).filterable(True)
    colours = {result.value: colour for result, colour in RESULT_COLOURS.items()}
    return panels.coloured(panel, "result", words.group("result"), colours)
