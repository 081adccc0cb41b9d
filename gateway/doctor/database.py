"""InfluxDB: one point, written as the daemon writes."""

from collections.abc import Iterator
from contextlib import closing

from gateway.doctor.findings import Finding, failed, ok
from gateway.errors import sentence_of
from gateway.fleet.reasons import Reason
from gateway.outputs.delivery import RetryLaterError
from gateway.outputs.influx.database import Database, RefusedError
from gateway.outputs.influx.points import Points
from gateway.outputs.influx.settings import InfluxSettings

_LONGEST_TIMEOUT = 10.0


def check_database(settings: InfluxSettings, gateway_name: str) -> Iterator[Finding]:
    brief = settings.model_copy(update={"timeout": min(settings.timeout, _LONGEST_TIMEOUT)})
    try:
        with closing(Database(brief)) as database:
            database.write([Points(gateway_name).probe()])
    except (RetryLaterError, RefusedError) as error:
        yield failed(
            sentence_of(error),
            Reason("doctor.see_influxdb_runs", "see that InfluxDB runs, and that [influx] fits it"),
        )
    else:
        yield ok(
            Reason(
                "doctor.stored_point",
                "{url} stored a point in {database}",
                url=settings.url,
                database=settings.database or settings.bucket,
            )
        )
