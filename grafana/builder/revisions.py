"""From every revision of a thing to its latest, by Grafana's transformations.

InfluxQL could only do this with a tag for each activation, and so with ever more series.
"""

from collections.abc import Sequence

from grafana_foundation_sdk.models.dashboard import DataTransformerConfig

from grafana.builder.panels import LATEST, transformation


def latest(column: str) -> str:
    """What `latest_of_each` turns the name of a value into."""
    return column + LATEST


def latest_of_each(
    time: str, keys: Sequence[str], values: Sequence[str]
) -> list[DataTransformerConfig]:
    """A row for each time and keys, newest first. Among revisions the event's id gives the order,
    because a correction may be dated back; a row without an id is the earliest."""
    grouped = {it: {"operation": "groupby", "aggregations": []} for it in (time, *keys)}
    taken = {it: {"operation": "aggregate", "aggregations": ["last"]} for it in values}
    return [
        transformation("sortBy", sort=[{"field": "id"}]),
        transformation("groupBy", fields=grouped | taken),
        transformation("sortBy", sort=[{"field": time, "desc": True}]),
    ]
