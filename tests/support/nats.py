"""A real NATS server, speaking MQTT 3.1.1."""

from pathlib import Path

from tests.support.servers import Server, free_port, require


class Nats(Server):
    def __init__(self, folder: Path):
        config, port = folder / "nats.conf", free_port()
        super().__init__([require("nats-server"), "-c", config], port, folder / "nats.log")
        self.url = f"mqtt://127.0.0.1:{port}"
        config.write_text(
            f"server_name: test\nlisten: 127.0.0.1:{free_port()}\n"
            f'jetstream {{ store_dir: "{folder}/nats" }}\n'
            f"mqtt {{ listen: 127.0.0.1:{port} }}\n"
        )
