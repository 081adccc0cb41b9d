"""The radio's side of the AT dialogue (PEI, ETSI EN 300 392-5). Bytes in, bytes out, no I/O.

The quirks are known from public captures and open clients. Which make shows which is partly a
choice, made so that together they show them all. "standard" does what else the standard allows.
"""

import re
from collections import deque
from dataclasses import dataclass, replace
from typing import Any

from gateway.errors import InputError
from gateway.fleet.reasons import Reason
from gateway.simulator.stack import MessageStack

COLLECTOR = 9001  # the simulated radio's own ISSI
NETWORK = 2621001

_STATUS_SERVICE, _SDS_SERVICE = 13, 12
_NOT_ALLOWED, _UNSUPPORTED, _OUT_OF_RANGE, _SYNTAX, _ALREADY_REGISTERED = 3, 4, 34, 35, 38
_STATUSES = (2, 20)  # layer 1 and layer 2 of AT+CTSP
_SDS_LAYER = 3

_OF_THE_STACK = re.compile(r"AT\+(CMG[LRD])=([0-9]+),([0-9]+)")

_LONGEST_COMMAND = 256  # noise with no line end must not grow for ever
_COMMANDS_KEPT = 1000
_CHATTER_EVERY = 5
_CHATTER = ("+CTXG: 1,3,0,0,1,262100105550001", "+CTCR: 1,14", "+ENCR: 0")


@dataclass(frozen=True)
class Make:
    identity: dict[str, str]  # the polls that it knows beyond registration and signal
    profiles: tuple[int, ...]  # with none, it lacks AT+CTSP
    refuses_repeated_routing: bool
    reboots_on_atz: bool
    pads_to_whole_bytes: bool
    identities: str = "issi"  # one of IDENTITIES
    encryption_flag: bool = False  # after the length
    echoes: bool = True  # after a boot
    lists_routes: bool = False
    ends_with_ctrl_z: bool = False
    stack_size: int = 0  # with a stack, it routes only notices


IDENTITIES = {
    "issi": "{issi},0",
    "full": "2621001{issi:08},1",
    "unpadded": "2621001{issi},1",
    "16 digits": "26201001{issi:08},1",
    "17 digits": "026201001{issi:08},1",
    "extended": "026201001{issi:08},5",
}


MAKES = {
    "motorola": Make(
        identity={"GMI": "MOTOROLA", "GMM": "SIMULATED", "GMR": "R0.0", "CTOM": "0"},
        profiles=(1, 2),
        refuses_repeated_routing=False,
        reboots_on_atz=False,
        pads_to_whole_bytes=True,
        lists_routes=True,
    ),
    "sepura": Make(
        identity={},
        profiles=(1,),
        refuses_repeated_routing=True,
        reboots_on_atz=True,
        pads_to_whole_bytes=False,
        identities="full",
        encryption_flag=True,
    ),
    "standard": Make(
        identity={"CTOM": "2"},  # dual watch
        profiles=(1, 2),
        refuses_repeated_routing=False,
        reboots_on_atz=False,
        pads_to_whole_bytes=False,
        identities="unpadded",
        echoes=False,
        lists_routes=True,
        ends_with_ctrl_z=True,
        stack_size=255,
    ),
}


def _line(text: str) -> bytes:
    return f"\r\n{text}\r\n".encode("ascii")


def _error(number: int) -> bytes:
    return _line(f"+CME ERROR: {number}")


_OK = _line("OK")


class Responder:
    def __init__(self, make: str = "motorola", **quirks: Any) -> None:
        """`quirks` replace fields of the `Make`."""
        if make not in MAKES:
            raise InputError(
                Reason(
                    "simulator.there_no_simulated",
                    "there is no simulated make {make!r}; use {names}",
                    make=make,
                    names=" or ".join(MAKES),
                )
            )
        self._make = replace(MAKES[make], **quirks)
        self.stack = MessageStack(self._make.stack_size)  # it outlasts a reboot
        self.registration = 1  # as in +CREG: 1 home, 2 no network, ...
        self.signal: int | None = -73  # dBm
        self.commands: deque[str] = deque(maxlen=_COMMANDS_KEPT)
        self.reboots = 0
        self.routing_requests = 0  # those that left statuses routed
        self._answered = 0
        self._echo = self._make.echoes
        self._routes: dict[tuple[int, int], int] = {}  # with their profile
        self._unfinished = b""
        self._held = b""

    @property
    def routed(self) -> bool:
        return _STATUSES in self._routes

    def route(self, *pids: int) -> None:
        self._routes |= dict.fromkeys([_STATUSES, *((_SDS_LAYER, pid) for pid in pids)], 2)
        self.routing_requests += 1

    def reboot(self) -> None:
        """Forget everything, with no banner."""
        self.reboots += 1
        self._echo = self._make.echoes
        self._routes.clear()
        self._unfinished = self._held = b""

    def receive(self, data: bytes) -> bytes:
        """Take bytes from the port, split anywhere, and give what the radio writes back."""
        *lines, rest = (self._unfinished + data).replace(b"\n", b"").split(b"\r")
        self._unfinished = rest[-_LONGEST_COMMAND:]
        output, reboots = b"", self.reboots
        for line in lines:
            if line.strip() and self.reboots == reboots:
                output += self._converse(line[-_LONGEST_COMMAND:])
        return output

    def status(self, issi: int, code: int, destination: int = COLLECTOR) -> bytes:
        """What the port shows of a status: nothing unless it is routed and heard."""
        shown = self._message(_STATUS_SERVICE, issi, destination, code.to_bytes(2), 16)
        return shown if self.routed else b""

    def sds(
        self, issi: int, data: bytes, destination: int = COLLECTOR, bits: int | None = None
    ) -> bytes:
        """Likewise for an SDS of type 4, whose first byte is its protocol identifier."""
        if not data:
            return b""
        shown = self._message(_SDS_SERVICE, issi, destination, data, bits or 8 * len(data))
        return shown if (_SDS_LAYER, data[0]) in self._routes else b""

    def hold_for_next_reply(self, message: bytes) -> None:
        """Put a message between the next command and its result."""
        self._held += message

    def _message(self, service: int, issi: int, to: int, data: bytes, bits: int) -> bytes:
        if self.registration not in (1, 5):
            return b""
        digits = data.hex().upper()
        if not self._make.pads_to_whole_bytes:
            digits = digits[: -(-bits // 4)]
        parties = ",".join(IDENTITIES[self._make.identities].format(issi=it) for it in (issi, to))
        if self._make.stack_size:
            notice = self.stack.put(service, parties, bits, digits)
            return self._result(notice) if notice else b""
        flag = ",1" if self._make.encryption_flag else ""
        return self._result(f"+CTSDSR: {service},{parties},{bits}{flag}\r\n{digits}")

    def _result(self, text: str) -> bytes:
        return _line(text)[:-2] + b"\x1a" if self._make.ends_with_ctrl_z else _line(text)

    def _converse(self, line: bytes) -> bytes:
        command = line.decode("latin-1").strip()
        self.commands.append(command)
        self._answered += 1
        echo = line + b"\r" if self._echo else b""
        interruption, self._held = self._held, b""
        if self._answered % _CHATTER_EVERY == 0:
            interruption += _line(_CHATTER[self._answered % len(_CHATTER)])
        return echo + interruption + self._reply(command.upper().replace(" ", ""))

    def _reply(self, command: str) -> bytes:
        if command == "ATZ" and self._make.reboots_on_atz:
            self.reboot()
            return b""
        if command == "ATZ" or re.fullmatch(r"AT(E[01]?|V1|Q0)*", command):
            if command == "ATZ" or "E" in command:
                self._echo = command == "ATZ" or "E1" in command
            return _OK
        if re.fullmatch(r"AT\+((CMEE|CREG)=[012]|IFC=[0-2],[0-2])", command):
            return _OK
        if self._make.stack_size and (asked := _OF_THE_STACK.fullmatch(command)):
            results = self.stack.answer(asked[1], int(asked[2]), int(asked[3]))
            if results is None:
                return _error(_OUT_OF_RANGE)
            return b"".join(map(self._result, results)) + _OK
        if command == "AT+CTSP?" and self._make.lists_routes and self._make.profiles:
            routes = (f"+CTSP: {it},{one},{two}" for (one, two), it in self._routes.items())
            return b"".join(map(_line, routes)) + _OK
        if command.startswith("AT+CTSP=") and self._make.profiles:
            return self._register(command.removeprefix("AT+CTSP="))
        if poll := re.fullmatch(r"AT\+(\w+)\?", command):
            answer = self._poll(poll[1])
            return _line(f"+{poll[1]}: {answer}") + _OK if answer else _error(_UNSUPPORTED)
        return _error(_UNSUPPORTED if command.startswith("AT") else _SYNTAX)

    def _poll(self, name: str) -> str | None:
        if name == "CREG":
            return f"{self.registration},4711,{NETWORK}"
        if name == "GCAP":
            return f"TETRA,,{0 if self._make.stack_size else 1},2.7.1"
        if name == "CSQ":
            level = 99 if self.signal is None else min(31, max(0, (self.signal + 113) // 2))
            return f"{level},99"
        return self._make.identity.get(name)

    def _register(self, arguments: str) -> bytes:
        numbers = re.fullmatch(r"([0-9]),([0-9]),([0-9]{1,3})", arguments)
        if not numbers:
            return _error(_SYNTAX)
        profile, route = int(numbers[1]), (int(numbers[2]), int(numbers[3]))
        if profile > 3 or route[1] > 255:
            return _error(_OUT_OF_RANGE)
        if profile in (0, 3):  # to the display alone, or nowhere
            self._routes.pop(route, None)
            return _OK
        if profile not in self._make.profiles:
            return _error(_NOT_ALLOWED)
        self.routing_requests += route == _STATUSES
        if route in self._routes and self._make.refuses_repeated_routing:
            return _error(_ALREADY_REGISTERED)
        self._routes[route] = profile
        return _OK
