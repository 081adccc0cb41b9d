"""What the daemon cannot see for itself: secrets it was not shown, and Alertmanager's file."""

import hashlib
import json
import socket
import struct
from collections.abc import Iterator
from pathlib import Path

from gateway.doctor.findings import Finding, failed
from gateway.doctor.http import NoAnswerError, get_json, get_text
from gateway.doctor.running import RESTART, TIMEOUT
from gateway.fleet.reasons import Reason
from gateway.settings.hand_over import secrets_beside
from gateway.settings.load import as_variables, file_of, is_from_a_folder
from gateway.settings.model import Settings
from gateway.settings.of_process import credentials_of_process
from gateway.web import control_socket

_RENEW = Reason(
    "doctor.run_setup_then",
    "run `siren-gateway setup`, then: sudo systemctl reload prometheus prometheus-alertmanager",
)


def check_credentials(settings: Settings) -> Iterator[Finding]:
    """For a unit that hands its daemon no fresh secrets."""
    if (path := file_of(settings)) is None:
        return
    try:
        with control_socket.connect(settings.data_dir, TIMEOUT) as connection:
            peer = connection.getsockopt(socket.SOL_SOCKET, socket.SO_PEERCRED, 12)
        credentials = credentials_of_process(struct.unpack("3i", peer)[0])
    except OSError:
        return  # it does not run, or not as a process that we may look at
    if handed := {name: it for name, it in credentials.items() if is_from_a_folder(name)}:
        has, written = (as_variables({}, it) for it in (handed, secrets_beside(path.parent)))
        if names := sorted(it for it in has | written if has.get(it) != written.get(it)):
            keys = ", ".join(it.removeprefix("siren_").replace("__", ".") for it in names)
            yield failed(
                Reason(
                    "doctor.changed_secrets_not",
                    "changed secrets are not in force: {keys}",
                    keys=keys,
                ),
                RESTART,
            )


def check_alertmanagers_file(settings: Settings) -> Iterator[Finding]:
    alerts = settings.alerts
    loaded = get_json(alerts.alertmanager, "/api/v2/status")["config"]["original"]
    if unknown := [it for it in alerts.control_room if it not in loaded]:
        yield failed(
            Reason(
                "doctor.not_loaded_address",
                "it has not loaded the address {names}",
                names=", ".join(unknown),
            ),
            _RENEW,
        )
    elif (file := _file_beside_prometheus(settings)) is None:
        return
    elif _config_hash(file) != _loaded_hash(settings):
        remedy = Reason(
            "doctor.sudo_systemctl_reload",
            "sudo systemctl reload prometheus-alertmanager; if that does not help, see its log",
        )
        yield failed(
            Reason("doctor.not_loaded_file", "it has not loaded its file as that now stands"),
            remedy,
        )
    else:
        secrets = {
            "alerts.smtp_password": alerts.smtp and alerts.smtp_password,
            "alerts.heartbeat_url": alerts.heartbeat_url,
            "pager.token": settings.pager and settings.pager.token,
        }
        for key, secret in secrets.items():
            if secret and _quoted(secret.get_secret_value()) not in file:
                yield failed(
                    Reason(
                        "doctor.file_written_another",
                        "its file was written with another {key}",
                        key=key,
                    ),
                    _RENEW,
                )


def _file_beside_prometheus(settings: Settings) -> bytes | None:
    """Alertmanager does not say where its file lies, but `setup` writes it beside Prometheus's."""
    try:
        named = get_json(settings.alerts.prometheus, "/api/v1/status/flags")["data"]["config.file"]
        return (Path(named).parent.parent / "alertmanager/alertmanager.yml").read_bytes()
    except (NoAnswerError, OSError):
        return None


def _quoted(text: str) -> bytes:
    return json.dumps(text, ensure_ascii=False).encode()


def _config_hash(file: bytes) -> float:
    """As Alertmanager works out that metric."""
    return int.from_bytes(hashlib.md5(file, usedforsecurity=False).digest()[:6], "little")


def _loaded_hash(settings: Settings) -> float:
    metrics = get_text(settings.alerts.alertmanager, "/metrics")
    return float(metrics.partition("\nalertmanager_config_hash ")[2].partition("\n")[0])
