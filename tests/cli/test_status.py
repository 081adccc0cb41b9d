import pytest

from gateway.cli.status import _telling
from gateway.words import words_in


@pytest.mark.parametrize(
    ("via", "up", "first"),
    [
        ("gateway", {}, "Neither mail nor a pager is set up"),
        ("alertmanager", {}, "Alertmanager sends"),
        ("gateway", {"mail": None}, "Mail: not tried yet"),
        ("gateway", {"mail": True, "pager": False}, "PAGING IS FAILING"),
        ("gateway", {"mail": False, "pager": None}, "ALARMS MAY REACH NOBODY"),
        ("gateway", {"pager": False}, "ALARMS MAY REACH NOBODY"),
    ],
)
def test_status_says_whether_people_can_be_told(via, up, first):
    telling = {name: {"up": it, "owed": 0} for name, it in up.items()}
    overview = {"via": via, "gateway": {"telling": telling}}
    assert next(_telling(overview, words_in("en"))).startswith(first)
