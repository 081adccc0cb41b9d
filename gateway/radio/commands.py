"""The only commands that may reach a radio: none of them transmits or resets."""

import re

from gateway.fleet.reasons import Reason

_HARMLESS = re.compile(
    r"""AT(
        E[01] | V1 | Q0 | I[0-9]?
      | \+(CREG|CSQ|CTOM|CTSP|CTSDS|CTGS|CTBCT|CNUM|CNUMF|CMEE|CSCS|CBC|CCLK|GCAP|IFC)=?\?
      | \+(GMI|GMM|GMR)\??
      | \+(CMEE=[01] | CREG=[012] | CSCS="[A-Z0-9-]{1,16}")
      | \+IFC=[0-3](,[0-3])?
      | \+CTSP=[0-3],[0-9](,[0-9]{1,3})?
      | \+CTSDS=[0-9]{1,2}(,[0-9]?){0,5}
    )?""",
    re.VERBOSE | re.IGNORECASE | re.ASCII,
)
# List, read and delete. Only the gateway knows when these lose no message.
_OF_THE_STACK = re.compile(r"AT\+CMG[LRD]=[0-9]{1,2},[0-9]{1,5}")
_ROUTING = re.compile(r"AT\+CTSP=([0-3]),([0-9])(?:,([0-9]+))?", re.IGNORECASE)
_RADIO_ONLY, _PORT_ONLY, _NEITHER = 0, 1, 3
_DIVERTED = {0: Reason("command.calls", "calls"), 1: Reason("command.registration", "registration")}


def is_harmless(command: str) -> bool:
    return may_be_an_init_command(command) or _OF_THE_STACK.fullmatch(command) is not None


def may_be_an_init_command(command: str) -> bool:
    return _HARMLESS.fullmatch(command) is not None


def side_effect(command: str) -> str | None:
    """What an allowed init command does that its author may not have meant."""
    if not (routing := _ROUTING.fullmatch(command)):
        return None
    profile, layer = int(routing[1]), int(routing[2])
    if layer in _DIVERTED and profile in (_PORT_ONLY, _NEITHER):
        return Reason(
            "command.diverts",
            "takes {what} away from the radio, and the gateway does not handle that",
            what=_DIVERTED[layer],
        )
    if layer == 2 and int(routing[3] or 20) == 20:
        if profile in (_RADIO_ONLY, _NEITHER):
            return Reason("command.stops_statuses", "stops statuses from reaching the port")
        if profile == _PORT_ONLY:
            return Reason(
                "command.emergency", "can disable the emergency signal of a Motorola radio"
            )
    return None


def encode(command: str) -> bytes:
    if not is_harmless(command):
        raise ValueError("refusing to write a command that is not known to be harmless")
    return command.encode("ascii") + b"\r"
