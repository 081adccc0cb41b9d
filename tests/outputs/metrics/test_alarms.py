from prometheus_client.parser import text_string_to_metric_families

from gateway.engine.view import View
from gateway.fleet.site import Site
from gateway.fleet.vocabulary import Kind
from gateway.outputs.metrics.alarms import AreaCounts, alarm_family
from gateway.outputs.metrics.site_lines import SiteLines
from tests.support.timeline import Timeline


def samples(metrics):
    (family,) = text_string_to_metric_families(b"".join(metrics.render()).decode())
    return family.samples


def test_an_alarm_carries_its_recipients_and_its_place_on_one_line():
    mail = ("Desk@example.org", "yard@example.org")
    site = Site('a"\\', 1, "Alte\nMühle", municipality="Ahausen", email=mail)
    view = View()
    view.update_sites(Timeline([site]).play("0 1 E007").fleet.states())
    (sample,) = samples(SiteLines(view, [alarm_family(str, ["desk@example.org"])]))
    assert sample.labels["place"] == 'Alte Mühle, Ahausen (a"\\)'
    assert sample.labels["email"] == "yard@example.org"


def test_area_counts_follow_changes_and_removals():
    sites = [Site("a", 1, kind=Kind.MOTOR), Site("b", 2), Site("c", 3, kind=Kind.REPEATER)]
    timeline, view = Timeline([*sites, Site("no radio", None)]), View()
    areas = AreaCounts(view)

    def counts():
        return {sample.labels["which"]: sample.value for sample in samples(areas)}

    view.update_sites(timeline.fleet.states())
    assert counts() == {"all": 3, "sirens": 2}
    view.update_sites(timeline.play("0 1 E008", "0 2 E008", "0 9 E008").until(40).fleet.states())
    assert counts() == {"all": 3, "sirens": 2, "without_mains": 2, "unavailable_sirens": 1}
    view.update_sites([], removed=["a"])
    assert counts() == {"all": 2, "sirens": 1, "without_mains": 1}
