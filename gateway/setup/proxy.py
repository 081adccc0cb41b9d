"""The file of nginx, which ends TLS in front of the board."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from urllib.parse import urlsplit

from gateway.settings.load import INSTALLED_SETTINGS, file_of
from gateway.settings.model import Settings
from gateway.setup.templates import GeneratedFile, fill_in

PROXY_FILE = "nginx/siren-gateway.conf"


def certificate_files(settings: Settings) -> tuple[Path, Path]:
    folder = (file_of(settings) or INSTALLED_SETTINGS).parent / "tls"
    return folder / "certificate.pem", folder / "key.pem"


def proxy_files(gateways: Sequence[Settings], out: Path) -> Iterator[GeneratedFile]:
    """A file that exists is emptied once no board has an https address, to end the proxying."""
    boards = [
        (urlsplit(it.web.url), it.web.listen.reachable, *certificate_files(it))
        for it in gateways
        if it.web and it.web.url.startswith("https:")
    ]
    if boards or (out / PROXY_FILE).exists():
        text = fill_in("deploy/nginx/siren-gateway.conf.j2", boards=boards)
        yield GeneratedFile(PROXY_FILE, text)
