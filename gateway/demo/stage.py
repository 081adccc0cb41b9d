"""Starts the demo's parts in order, and says what runs and what does not."""

import secrets
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from functools import partial
from importlib.util import find_spec
from typing import NamedTuple

from gateway.demo import daemon, servers
from gateway.demo.inbox import Inbox
from gateway.demo.processes import Processes, find_program, free_address
from gateway.demo.subscriber import Subscriber
from gateway.errors import GatewayError
from gateway.fleet.site import Site
from gateway.labels import Language
from gateway.section import Address
from gateway.simulator.advice import gateway_command
from gateway.simulator.radio import SimulatedRadio
from gateway.web.access.accounts import Accounts
from gateway.words import words_in


class Stage(NamedTuple):
    processes: Processes
    radio: SimulatedRadio
    subscriber: Subscriber
    inbox: Inbox | None


@contextmanager
def set_up(
    sites: Sequence[Site],
    *,
    make: str,
    broker_choice: str | None,
    language: Language,
    speed: float,
    web_port: int,
) -> Iterator[Stage]:
    _ = words_in(language).gettext
    with ExitStack() as stack:
        processes = stack.enter_context(Processes())
        radio = stack.enter_context(SimulatedRadio(make, link=processes.folder / "radio"))
        _tell(_("Radio"), _("{make} (simulated)", make=make.title()))

        broker_name, broker = servers.start_broker(processes, broker_choice)
        _tell(broker_name, f"mqtt://{broker}  (Topics: {daemon.PREFIX}/#)")
        subscriber = stack.enter_context(Subscriber(broker, daemon.PREFIX))

        influxdb = _optional(
            "InfluxDB", "influxd", partial(servers.start_influxdb, processes), language
        )
        web, alertmanager = free_address(web_port), free_address()
        inbox = (
            stack.enter_context(Inbox(processes.folder / "mails"))
            if find_spec("aiosmtpd")
            else None
        )
        settings = daemon.write_settings(
            processes,
            sites,
            radio_url=radio.url,
            web=web,
            broker=broker,
            influxdb=influxdb,
            alertmanager=alertmanager,
            smtp=inbox.address if inbox else None,
            language=language,
            speed=speed,
        )
        daemon.start_daemon(processes, settings, radio)
        _tell(_("Board"), f"http://{web}/")
        password = secrets.token_urlsafe(9)
        Accounts(processes.folder / "data").set_operator("demo", password)
        _tell(_("Log-in"), f"demo / {password}")
        _tell("Mails", str(inbox.folder) if inbox else _("left out: aiosmtpd is missing"))

        files = daemon.write_server_files(settings)
        start = partial(servers.start_prometheus, processes, files=files)
        if _optional("Prometheus", "prometheus", start, language):
            start = partial(
                servers.start_alertmanager, processes, files=files, address=alertmanager
            )
            program = "alertmanager" if find_program("alertmanager") else "prometheus-alertmanager"
            _optional("Alertmanager", program, start, language)

        _tell(_("Logs"), str(processes.folder))
        _tell(_("Acknowledge"), gateway_command("ack", "SITE", "--config", settings))
        yield Stage(processes, radio, subscriber, inbox)


def _optional(
    name: str, program_name: str, start: Callable[[str], Address], language: Language
) -> Address | None:
    """The demo goes on without a server that is missing or does not start."""
    _ = words_in(language).gettext
    if not (program := find_program(program_name)):
        _tell(name, _("left out: {program} not found", program=program_name))
        return None
    try:
        address = start(program)
    except GatewayError as error:
        _tell(name, _("left out: {error}", error=error))
        return None
    _tell(name, f"http://{address}")
    return address


def _tell(part: str, text: str) -> None:
    print(f"  {part:<12} {text}", flush=True)
