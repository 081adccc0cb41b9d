"""From the port to the control room's mail server, through Prometheus and Alertmanager."""

import random
import time
from collections.abc import Iterator

from benchmarks.bench import Bench
from benchmarks.monitoring import monitoring
from benchmarks.results import Row
from benchmarks.sides import gateway, new_broker
from benchmarks.traffic import MAINS, SABOTAGE, SITES, issis, site_name
from gateway.fleet.messages import Status
from tests.support.mail import Inbox
from tests.support.waiting import eventually

# In seconds. 200 sites report a power cut from 12 to 22. Their faults are raised from 42 to 52,
# and the mails about them follow.
_STORM = [12 + number / 20 for number in range(200)]
_IN_CALM = [0, 2, 4, 6, 8]
_IN_STORM = [15, 19, 43, 45, 48, 51, 53]


def sabotage_to_mail(bench: Bench) -> Iterator[Row]:
    chance = random.Random(1)
    senders = iter(chance.sample(issis(SITES), SITES))
    # The scrapes and the rules tick once a second, so the moment within the second matters.
    openings = [(at + chance.random(), next(senders)) for at in _IN_CALM + _IN_STORM]
    script = [(at, Status(issi, SABOTAGE)) for at, issi in openings]
    script += [(at, Status(next(senders), MAINS)) for at in _STORM]

    with new_broker(bench) as broker, gateway(bench, broker) as side:
        side.hear_all_fine()
        with monitoring(side.server) as (prometheus, inbox):
            began, sent = time.monotonic(), {}
            for at, status in sorted(script):
                time.sleep(max(0, began + at - time.monotonic()))
                sent[status.issi] = time.monotonic()
                side.radio.send_status(status.issi, status.code)
            delays = [_mailed(inbox, issi) - sent[issi] for _, issi in openings]
            storm = f'count(ALERTS{{alertname="SirenMainsFailure"}}) == {len(_STORM)}'
            eventually(lambda: prometheus.query(storm), what="the storm's alerts")
    calm, in_storm = delays[: len(_IN_CALM)], delays[len(_IN_CALM) :]
    yield Row(f"sabotage to mail, median of {len(delays)}", "s", delays, limit=3)
    yield Row("sabotage to mail, worst", "s", delays, limit=5, summary=max)
    yield Row(f"sabotage to mail in a {len(_STORM)}-site storm", "s", in_storm, calm, "calm")


def _mailed(inbox: Inbox, issi: int) -> float:
    name = site_name(issi)
    return eventually(lambda: inbox.to(about=name), what=f"the mail about {name}")[0].at
