"""What values look like. Green is never a default: a value has to earn it."""

from collections.abc import Mapping

from grafana_foundation_sdk.builders.dashboard import ThresholdsConfig
from grafana_foundation_sdk.models import dashboard as model

from gateway.fleet.vocabulary import Fault, State
from grafana.builder.queries import NO_DATA
from grafana.builder.words import Words

NO_DATA_COLOUR = "#8040c0"
QUIET = "#3d424d"
# The worse, the more vivid: seen from afar, nothing may outshine a sabotage.
STATE_COLOURS = {
    State.SABOTAGE: "#e8112d",
    State.UNAVAILABLE: "#b85400",
    State.DEGRADED: "#857000",
    State.UNKNOWN: "#666a73",
    State.OK: "#1f5c35",
}
# For charts, where Grafana's own palette would begin with green.
FAULT_COLOURS = {
    Fault.SABOTAGE: STATE_COLOURS[State.SABOTAGE],
    Fault.OVERHEAT: "#ff8fa3",
    Fault.NOT_TRIGGERED: "#d65db1",
    Fault.TECHNICAL: "#ff9830",
    Fault.SWITCHED_OFF: "#5794f2",
    Fault.SILENT: "#a0a4ad",
    Fault.MAINS: "#fade2a",
    Fault.BATTERY: "#a3722c",
}

Looks = Mapping[int, tuple[str, str]]  # by value: text and colour


def state_looks(words: Words) -> Looks:
    names = words.group("state")
    return {state.number: (names[state], colour) for state, colour in STATE_COLOURS.items()}


def mappings(words: Words, looks: Looks) -> list[model.ValueMapping]:
    no_data = model.ValueMappingResult(words.no_data, NO_DATA_COLOUR)
    results = {str(value): model.ValueMappingResult(*look) for value, look in looks.items()}
    missing = model.DashboardSpecialValueMapOptions(model.SpecialValueMatch.NULL_AND_NAN, no_data)
    return [
        model.ValueMap(options={str(NO_DATA): no_data} | results),
        model.SpecialValueMap(options=missing),
    ]


def translations(texts: Mapping[str, str], colours: Mapping[str, str]) -> list[model.ValueMapping]:
    results = {
        name: model.ValueMappingResult(text, colours.get(name)) for name, text in texts.items()
    }
    return [model.ValueMap(options=results)]


def steps(colours: Mapping[int, str]) -> ThresholdsConfig:
    """Each colour holds from its value upward. Below them all there is no data."""
    rising = [model.Threshold(value, colour) for value, colour in sorted(colours.items())]
    base = model.Threshold(None, NO_DATA_COLOUR)
    return ThresholdsConfig().mode(model.ThresholdsMode.ABSOLUTE).steps([base, *rising])
