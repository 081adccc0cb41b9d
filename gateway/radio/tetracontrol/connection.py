"""The WebSocket. It offers no way to send a message, and no error quotes the other side."""

import logging
import threading
from base64 import b64encode
from http import HTTPStatus
from urllib.parse import urlsplit

from websockets.exceptions import ConnectionClosed, InvalidStatus, WebSocketException
from websockets.http11 import Response
from websockets.sync.client import connect

from gateway.fleet.reasons import Reason
from gateway.radio.settings import RadioSettings

_OPEN_TIMEOUT = 5.0
_CLOSE_TIMEOUT = 0.3  # a hung peer must not hold up a stop
_MOST_AT_ONCE = 256

_CLOSED = Reason("tetracontrol.closed", "the connection was closed")
_NO_WEBSOCKET = Reason("tetracontrol.no_websocket", "what answers there is no WebSocket")

# The library's debug lines hold the password and every text.
_library_log = logging.getLogger("websockets.tetracontrol")
_library_log.setLevel(logging.WARNING)


class LoginError(OSError):
    """TETRAcontrol is there, and does not let us in."""


class Connection:
    """Every failure is an OSError."""

    def __init__(self, settings: RadioSettings) -> None:
        try:
            self._socket = connect(
                # MaxAlter is the greatest age: an old "all fine" must not pass for news.
                f"ws://{urlsplit(settings.url).netloc}/live.json?MaxAlter=0",
                additional_headers=_login(settings),
                proxy=None,
                compression=None,
                open_timeout=_OPEN_TIMEOUT,
                ping_interval=None,  # the link pings, as it has to know when the last was answered
                close_timeout=_CLOSE_TIMEOUT,
                logger=_library_log,
            )
        except InvalidStatus as error:
            raise _refusal(error.response) from None
        except TimeoutError:
            raise OSError("timed out") from None
        except ConnectionClosed:
            raise OSError(_CLOSED) from None
        except UnicodeError:
            raise OSError(Reason("pocsag.no_host_name", "that is no host name")) from None
        except WebSocketException:
            raise OSError(_NO_WEBSOCKET) from None

    def read(self, timeout: float) -> tuple[list[bytes], bool]:
        """The messages that have come, and whether those are all."""
        messages: list[bytes] = []
        try:
            while len(messages) < _MOST_AT_ONCE:
                messages.append(self._socket.recv(0 if messages else timeout, decode=False))
        except TimeoutError:
            return messages, True
        except ConnectionClosed:
            if not messages:  # otherwise the next read tells
                raise OSError(_CLOSED) from None
        return messages, False

    def ping(self) -> threading.Event:
        """Set once answered. If the connection is closed, `read` tells, once it is empty."""
        try:
            return self._socket.ping()
        except ConnectionClosed:
            return threading.Event()

    def close(self) -> None:
        self._socket.close()


def _login(settings: RadioSettings) -> dict[str, str]:
    if not settings.username:
        return {}
    password = settings.password.get_secret_value() if settings.password else ""
    token = b64encode(f"{settings.username}:{password}".encode()).decode()
    return {"Authorization": f"Basic {token}"}


def _refusal(response: Response) -> OSError:
    if response.status_code not in (HTTPStatus.UNAUTHORIZED, HTTPStatus.FORBIDDEN):
        status = response.status_code
        return OSError(Reason("tetracontrol.status", "it answers HTTP {status}", status=status))
    offered = " ".join(response.headers.get_all("WWW-Authenticate")).lower()
    if offered and "basic" not in offered:
        return LoginError(
            Reason("tetracontrol.other_login", "it asks for another login than HTTP Basic")
        )
    return LoginError(Reason("tetracontrol.login", "the login is refused"))
