import pytest

from tests.support.vendors import Webhook


@pytest.fixture
def hook():
    with Webhook() as stand_in:
        yield stand_in


@pytest.fixture
def other():
    with Webhook() as stand_in:
        yield stand_in


@pytest.fixture
def alert():
    def make(status="firing", start="2026-03-12T10:00:00Z", notes=None, **labels):
        return {
            "status": status,
            "startsAt": start,
            "labels": {"alertname": "Siren", "severity": "critical", "gateway": "g", **labels},
            "annotations": {"summary": f"Alarm {labels.get('site')}", **(notes or {})},
        }

    return make
