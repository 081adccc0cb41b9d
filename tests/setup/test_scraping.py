import yaml

from gateway.settings.fingerprint import alerting_fingerprint
from gateway.settings.load import load_settings

MAIL = {"smtp": "mail.example.org:587", "sender": "s@example.org", "smtp_username": "s"}


def jobs(out):
    config = yaml.safe_load((out / "prometheus/prometheus.yml").read_text())
    return {it["job_name"]: it for it in config["scrape_configs"]}


def test_the_fingerprint_follows_the_recipients_and_no_secret(set_up, tmp_path):
    def sent(address, password):
        out = set_up(alerts=MAIL | {"control_room": [address], "smtp_password": password})
        (digest,) = jobs(out)["siren-gateway-sirens"]["params"]["files"]
        assert digest == alerting_fingerprint(load_settings(tmp_path / "gateway.toml"))
        return digest

    assert sent("a@example.org", "1") == sent("a@example.org", "2") != sent("b@example.org", "2")


def test_a_watcher_with_mail_alone_is_scraped_but_is_no_pager_service(set_up):
    watcher = {"listen": "watcher.example.org:9751"}
    found = jobs(set_up(alerts=MAIL | {"control_room": ["a@example.org"]}, watcher=watcher))
    (config,) = found["siren-watcher-sirens"]["static_configs"]
    assert (config["targets"], config["labels"]["job"]) == ([watcher["listen"]], "siren-watcher")
