from prometheus_client.parser import text_string_to_metric_families

from gateway.engine.view import View
from gateway.fleet.site import Site
from gateway.outputs.metrics.sites import SiteMetrics
from tests.support.timeline import START, Timeline

DAY = 86400


def test_doubt_comes_and_goes_and_a_site_never_heard_has_no_open_alarm():
    timeline, view = Timeline([Site("a", 1), Site("b", 2), Site("c", 3), Site("d", None)]), View()
    metrics = SiteMetrics(view)

    def values(name, *labels):
        view.update_sites(timeline.fleet.states())
        families = text_string_to_metric_families(b"".join(metrics.render()).decode())
        (family,) = (it for it in families if it.name == name)
        return {
            " ".join(it.labels[key] for key in ("site", *labels)): it.value for it in family.samples
        }

    timeline.play("1 1 E004", f"{3 * DAY} 2 E004", f"{3 * DAY} 9 E004")
    assert values("siren_site_readiness") == {"a": 2, "b": 0, "c": 1, "d": 1}
    assert values("siren_site_heard") == {"a": 1, "b": 1, "c": 0}
    assert values("siren_fault_since_timestamp_seconds", "fault").keys() == {"a silent"}
    timeline.fleet.distrust(timeline.at(3 * DAY + 10))
    assert values("siren_site_doubt", "reason").items() >= {("b restored", 1), ("c never_heard", 1)}
    assert values("siren_site_doubt_since_timestamp_seconds")["b"] == START + 3 * DAY + 10
    timeline.play(f"{3 * DAY + 100} 2 E004")
    assert "b" not in values("siren_site_doubt")
