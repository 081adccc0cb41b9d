"""When Prometheus and Alertmanager, which relay the alarms with `via = "alertmanager"`, count as
down, and as back. The gateway sees that, but tells nobody in that mode."""

from gateway.fleet.instant import Instant
from gateway.fleet.reasons import Reason, coded
from gateway.fleet.telling.news import News, Place, Turn
from gateway.watcher.vigil import Look

ALERT = "SirenAlertingDown"
# Longer than their restart.
DOWN_AFTER = 30.0
# Longer than a gateway that has just started waits for them.
BACK_AFTER = 60.0


class RelayVigil:
    def __init__(self, told: News | None) -> None:
        self._told = told
        self._differs_since: Instant | None = None

    def see(self, look: Look, now: Instant) -> News | None:
        told = self._told
        if look.problem or look.is_relay_down == bool(told):
            self._differs_since = None
            return None
        since = self._differs_since = self._differs_since or now
        if now.steady - since.steady < (BACK_AFTER if told else DOWN_AFTER):
            return None
        self._told = self._differs_since = None
        if told:
            cleared = {"how": "recovered", "time": since.wall}
            return told._replace(turn=Turn.ENDED, time=now.wall, facts={"cleared": cleared})
        facts = {
            "reason": coded(Reason("watcher.relay_down", "Prometheus or Alertmanager is away"))
        }
        self._told = News(Turn.NEW, ALERT, Place(), round(since.wall), since.wall, now.wall, facts)
        return self._told
