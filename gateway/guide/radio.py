"""Finding the radio. A port is written to only once the user has named it."""

from functools import partial
from pathlib import Path

from pydantic import ValidationError
from serial.tools.list_ports import comports

from gateway.doctor.probe import Probe
from gateway.errors import InputError
from gateway.guide.asking import Asker
from gateway.guide.draft import Draft
from gateway.radio import ports
from gateway.radio.settings import RadioSettings

_STABLE_NAMES = Path("/dev/serial/by-id")
_IN_THE_SAMPLE = "usb-Example_Radio"


def serial_ports() -> dict[str, str]:
    """With what each calls itself, USB first. None is opened."""
    found = sorted(comports(), key=lambda it: (it.vid is None, it.device))
    return {_stable_name(it.device): it.product or "" for it in found}


def _stable_name(device: str) -> str:
    own = (it for it in sorted(_STABLE_NAMES.glob("*")) if it.resolve() == Path(device).resolve())
    return str(next(own, device))


def ask_radio(asker: Asker, draft: Draft, tries: bool) -> None:
    words = asker.words
    present = next((it for it in draft.settings().radio[:1] if _IN_THE_SAMPLE not in it.url), None)
    default = present.url if present else None
    offered = serial_ports() if asker.will_ask("radio", default) else {}
    for number, (port, product) in enumerate(offered.items(), 1):
        asker.say(f"  {number}  {port}  {product}".rstrip())
    if asker.will_ask("radio", default):
        asker.say(words.gettext("If TETRAcontrol holds the radio, give tetracontrol://HOST:PORT."))
    question = (
        words.gettext("Which port is the radio on? Give its number, or socket://HOST:PORT.")
        if offered
        else words.gettext("Where is the radio? Give its device, or socket://HOST:PORT.")
    )
    numbered = {str(number): port for number, port in enumerate(offered, 1)}
    take = partial(_take, asker, draft, present, tries)
    asker.ask("radio", question, default, lambda answer: take(numbered.get(answer, answer)))


def _take(asker: Asker, draft: Draft, present: RadioSettings | None, tries: bool, url: str) -> None:
    words = asker.words
    if "://" not in url and ":" not in url and not (present and url == present.url):
        url = _stable_name(str(Path(url).absolute()))
    rate = asker.flags.get("baud-rate")
    changes: dict[str, object] = {"url": url} | ({"baud_rate": int(rate)} if rate else {})
    try:
        radio = RadioSettings.model_validate((dict(present) if present else {}) | changes)
    except ValidationError:
        raise InputError(
            words.gettext(
                "Write a device such as /dev/ttyUSB0, or socket://HOST:PORT, and a usual baud rate."
            )
        ) from None
    # The gateway may be holding the port that it has.
    is_known = present is not None and radio.url == present.url
    if tries and not (is_known or radio.passive):
        try:
            changes |= _line_of(asker, radio)
        except InputError as error:
            if "radio" in asker.flags or not asker.has_terminal:
                raise
            asker.complain(error)
            if not asker.agrees(words.gettext("Take it all the same?")):
                raise InputError(words.gettext("Try again, or name another port.")) from None
    if not is_known:
        draft.set("radio.url", radio.url, words.gettext("The radio's port; see docs/radio.md."))
    for key in sorted(changes.keys() - {"url"}):
        draft.set(f"radio.{key}", changes[key])


def _try_tetracontrol(asker: Asker, radio: RadioSettings) -> None:
    from gateway.radio.tetracontrol.connection import Connection, LoginError

    words = asker.words
    try:
        Connection(radio).close()
    except LoginError:  # the address is right, and no question here asks for a login
        asker.say(
            words.gettext(
                "TETRAcontrol wants a login, and nothing is heard without it. Add username and "
                "password under [[radio]] in the settings, and run init again."
            )
        )
    except OSError as error:
        why = words.reason(ports.describe(error))
        raise InputError(
            words.gettext("{port} cannot be opened: {why}", port=radio.url, why=why)
        ) from None
    else:
        asker.say(words.gettext("The radio answers: {model}", model="TETRAcontrol"))


def _line_of(asker: Asker, radio: RadioSettings) -> dict[str, object]:
    words = asker.words
    asker.say(words.gettext("Asking {port}. Nothing is sent over the air.", port=radio.url))
    if radio.is_tetracontrol:
        _try_tetracontrol(asker, radio)
        return {}
    probe = Probe(radio, lambda: False)
    try:
        found = probe.find()
    except ports.PortBusyError:
        raise InputError(words.gettext("Another program holds {port}.", port=radio.url)) from None
    except OSError as error:
        why = words.reason(ports.describe(error))
        raise InputError(
            words.gettext("{port} cannot be opened: {why}", port=radio.url, why=why)
        ) from None
    if found is None:
        raise InputError(
            words.gettext(
                "No radio answers at {port}. Check power and cable, and that its data port (PEI) "
                "is enabled.",
                port=radio.url,
            )
        )
    rate, state = found
    asker.say(words.gettext("The radio answers: {model}", model=state.model or "?"))
    line = {"baud_rate": rate, "flow_control": probe.flow_control}
    return {key: it for key, it in line.items() if it != getattr(radio, key)}
