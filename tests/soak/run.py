"""One run: traffic and faults, then calm, then the evidence."""

import random
import threading
import time
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait

from tests.soak.checks import breaches
from tests.soak.evidence import Evidence, Struck, gather
from tests.soak.stage import Stage
from tests.soak.traffic import operate, send_traffic
from tests.support.waiting import eventually

_TRAFFIC_AFTER_FAULTS = 1.0
_DELAYS_END = 4.5  # the longest delay of the stage's rules, and a little
_TIME_TO_CATCH_UP = 75.0  # calls to a vendor pause for up to a minute
_CRASH_LOOP_ENDS = 120.0  # the watcher waits so long before it tells the return


def soak(folder, plan, seed, make="motorola", on_fault=lambda struck: None) -> Evidence:
    stopping = threading.Event()
    with Stage(folder, make) as stage, ThreadPoolExecutor(len(plan) + 2) as pool:
        try:
            traffic = pool.submit(send_traffic, stage.radio, seed, stopping)
            operator = pool.submit(operate, stage.gateway, seed, stopping)
            lanes = [pool.submit(_strike, stage, faults, stopping, on_fault) for faults in plan]
            done, _ = wait(lanes, return_when=FIRST_EXCEPTION)
            struck = sorted((it for lane in done for it in lane.result()), key=lambda it: it.began)
            stage.assert_daemon_runs()
            eventually(lambda: not stage.feels("radio"), what="the radio")
            time.sleep(_TRAFFIC_AFTER_FAULTS)
        finally:
            stopping.set()
        operator.result()
        return _settle(stage, struck, traffic.result())


def _strike(stage, faults, stopping, on_fault):
    start, struck = time.monotonic(), []
    for kind, at, lasts, seed in faults:
        if stopping.wait(max(0, start + at - time.monotonic())):
            break
        with stage.turns[kind.target]:
            began = time.time()
            with getattr(stage, kind.name)(random.Random(seed)):
                stopping.wait(lasts)
                felt = stage.feels(kind.target)
        struck.append(Struck(kind, began, time.time(), felt))
        on_fault(struck[-1])
    return struck


def _settle(stage, struck, sent):
    """Look until all is well or time is up. Nothing is restarted or nudged to help it along."""
    time.sleep(_DELAYS_END)
    deadline = time.monotonic() + _TIME_TO_CATCH_UP
    if sum(death.process == "daemon" for death in stage.deaths) > 1:
        deadline += _CRASH_LOOP_ENDS
    while True:
        stage.assert_daemon_runs()
        stage.assert_watcher_runs()
        stage.broker.assert_witnessed()
        evidence = gather(stage, struck, sent)
        if not breaches(evidence).keys() - {"losses_lie_in_spells"} or time.monotonic() > deadline:
            return evidence
        time.sleep(1)
