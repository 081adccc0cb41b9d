"""What the dashboards have in common: filters, links and the grid."""

from collections.abc import Sequence

from grafana_foundation_sdk.builders.dashboard import Dashboard, DashboardLink, QueryVariable
from grafana_foundation_sdk.models import dashboard as model
from grafana_foundation_sdk.models.common import DataSourceRef

from grafana.builder.panels import Panel
from grafana.builder.queries import GATEWAY, PROMETHEUS, matching
from grafana.builder.words import Words

_TAG = "siren-gateway"

Row = tuple[int, Sequence[tuple[int, Panel]]]  # its height, and each panel with its width of 24


def page(
    name: str,
    title: str,
    since: str,
    variables: Sequence[QueryVariable],
    *rows: Row,
    source: DataSourceRef | None = None,
) -> Dashboard:
    """`source` replaces the data source of every panel."""
    others = DashboardLink("").type(model.DashboardLinkType.DASHBOARDS).tags([_TAG])
    dashboard = (
        Dashboard(title)
        .uid(f"siren-{name}")
        .tags([_TAG])
        .readonly()
        .time(f"now-{since}", "now")
        .refresh("1m")
        .link(others.as_dropdown(True).title("Dashboards"))
        .variables([*variables])
    )
    cells = [(height, width, panel) for height, row in rows for width, panel in row]
    for number, (height, width, panel) in enumerate(cells, start=1):
        if source:
            panel.datasource(source)
        dashboard.with_panel(panel.id(number).height(height).span(width))
    return dashboard


def variable(name: str, label: str, query: str) -> QueryVariable:
    return (
        QueryVariable(name)
        .label(label)
        .datasource(PROMETHEUS)
        .query(query)
        # Asked again at each refresh, it would fall back to "All" during any outage.
        .refresh(model.VariableRefresh.ON_DASHBOARD_LOAD)
        .sort(model.VariableSort.ALPHABETICAL_ASC)
        .allow_custom_value(False)
    )


def _any_of(choice: QueryVariable) -> QueryVariable:
    """As a pattern, "All" includes the sites for which the list gives no such value."""
    everything = model.VariableOption(text="All", value="$__all")
    return choice.multi(True).include_all(True).all_value(".*").current(everything)


def one_gateway(words: Words) -> QueryVariable:
    # From `up`, which also knows a gateway that has never answered.
    query = 'label_values(up{job="siren-gateway"}, gateway)'
    return variable("gateway", words.column("gateway"), query)


def gateways(words: Words) -> QueryVariable:
    return _any_of(one_gateway(words))


def areas(words: Words) -> list[QueryVariable]:
    within = {"district": GATEWAY, "municipality": matching("gateway", "district")}
    return [
        _any_of(
            variable(name, words.column(name), f"label_values(siren_site_info{{{it}}}, {name})")
        )
        for name, it in within.items()
    ]


def site_link(words: Words, source: str) -> DashboardLink:
    """`source` is where a panel keeps gateway and site: `__field.labels` or `__data.fields`."""
    chosen = "&".join(f"var-{it}=${{{source}.{it}:percentencode}}" for it in ("gateway", "site"))
    return DashboardLink(words.gettext("Open the site")).url(f"/d/siren-site?{chosen}")
