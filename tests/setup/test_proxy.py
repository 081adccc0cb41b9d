import json
import ssl
from http.client import HTTPSConnection

import trustme

from gateway.simulator.radio import SimulatedRadio
from tests.support.daemon import Gateway
from tests.support.servers import Server, free_port, require

TOKEN = "a-long-enough-token"
FOLDERS = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")


def test_the_board_works_through_real_nginx(tmp_path):
    nginx, port, authority = require("nginx"), free_port(), trustme.CA()
    issued, origin = authority.issue_cert("localhost"), f"https://localhost:{port}"
    (tmp_path / "tls").mkdir()
    issued.cert_chain_pems[0].write_to_path(tmp_path / "tls/certificate.pem")
    issued.private_key_pem.write_to_path(tmp_path / "tls/key.pem")
    tls = ssl.create_default_context()
    authority.configure_trust(tls)

    def ask(path, body=None, **headers):
        connection = HTTPSConnection("localhost", port, context=tls, timeout=30)
        headers |= {"Origin": origin, "Content-Type": "application/json"}
        connection.request("POST" if body else "GET", path, body and json.dumps(body), headers)
        response = connection.getresponse()
        response.read()
        connection.close()
        return response

    web = {"public_url": origin, "read_token": TOKEN, "hosts": ["sirenen.example.org"]}
    with SimulatedRadio() as radio, Gateway(tmp_path, radio, web=web) as gateway:
        gateway.add_operator()
        assert gateway.cli("setup").status == 0
        site = (tmp_path / "generated/nginx/siren-gateway.conf").read_text()
        site = site.replace(f"listen {port}", f"listen 127.0.0.1:{port}")
        paths = "".join(f"{it}_temp_path {tmp_path}/{it};" for it in FOLDERS)
        (tmp_path / "nginx.conf").write_text(
            f"daemon off; master_process off; pid {tmp_path}/pid; events {{}}\n"
            f"http {{ access_log off; {paths}\n{site} }}"
        )
        command = [nginx, "-e", "stderr", "-c", tmp_path / "nginx.conf"]
        with Server(command, port, tmp_path / "nginx.log"):
            assert ask("/api/v1/sites").status == 401
            login = ask("/api/v1/session", {"name": "desk", "password": "correct horse"})
            cookie = login.headers["Set-Cookie"]
            assert (login.status, "Secure" in cookie) == (200, True)
            assert ask("/api/v1/sites", Cookie=cookie.partition(";")[0]).status == 200
