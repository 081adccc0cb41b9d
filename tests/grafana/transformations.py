"""Grafana's transformations, as far as the dashboards use them, on rows that are dicts."""

from gateway.fleet.instant import parse_time


def _sort_by(rows, sort):
    (order,) = sort
    name = order["field"]
    return sorted(
        rows,
        key=lambda row: (row.get(name) is not None, row.get(name) or 0),
        reverse=order.get("desc", False),
    )


def _group_by(rows, fields):
    keys = [name for name, it in fields.items() if it["operation"] == "groupby"]
    values = [name for name, it in fields.items() if it["aggregations"] == ["last"]]
    groups = {tuple(row[it] for it in keys): row for row in rows}
    return [
        {it: row[it] for it in keys} | {f"{it} (last)": row.get(it) for it in values}
        for row in groups.values()
    ]


def _filter_by_value(rows, filters, type, match):
    assert (type, match, {it["config"]["id"] for it in filters}) == ("exclude", "any", {"equal"})
    unwanted = {it["fieldName"]: it["config"]["options"]["value"] for it in filters}
    return [row for row in rows if all(row[name] != it for name, it in unwanted.items())]


def _convert_field_type(rows, conversions):
    times = [it["targetField"] for it in conversions if it["destinationType"] == "time"]
    return [row | {it: round(parse_time(row[it]) * 1000) for it in times} for row in rows]


_STEPS = {
    "sortBy": _sort_by,
    "groupBy": _group_by,
    "filterByValue": _filter_by_value,
    "convertFieldType": _convert_field_type,
    "limit": lambda rows, **options: rows[: options["limitField"]],
    "filterFieldsByName": lambda rows, include: [
        {it: row.get(it) for it in include["names"]} for row in rows
    ],
    "organize": lambda rows, **_: rows,
    "merge": lambda rows: rows,
}


def transformed(panel, frames):
    """`frames` holds the rows of each query."""
    steps = panel["transformations"]
    assert len(frames) == 1 or steps[0]["id"] == "merge"
    rows = [row for frame in frames for row in frame]
    for step in steps:
        rows = _STEPS[step["id"]](rows, **step["options"])
    return rows
