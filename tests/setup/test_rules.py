import re
import subprocess
from collections import Counter
from pathlib import Path

import pytest
import yaml

from gateway.alerts.texts import TEXTS
from gateway.web.runbook import runbook_page
from tests.support.servers import require

CASES = yaml.safe_load((Path(__file__).parent / "rule_cases.yml").read_text())
LABELS = ("alertname", "severity", "site", "about")
FIRING = f'count by ({", ".join(LABELS)}) (ALERTS{{alertstate="firing"}})'
HEARTBEAT = "SirenHeartbeat none"


def promtool_test(case):
    def samples(alerts):
        for alert, count in Counter([*alerts, HEARTBEAT]).items():
            pairs = zip(LABELS, alert.split(), strict=False)
            labels = ",".join(f'{key}="{value}"' for key, value in pairs if value != "-")
            yield {"labels": "{" + labels + "}", "value": count}

    series = {'up{job="siren-gateway"}': f"1x{max(case['firing'])}", **case["series"]}
    return {
        "interval": "1s",
        "input_series": [
            {"series": name.replace("{", '{gateway="sirens",'), "values": values}
            for name, values in series.items()
        ],
        "promql_expr_test": [
            {"expr": FIRING, "eval_time": f"{second}s", "exp_samples": list(samples(alerts))}
            for second, alerts in case["firing"].items()
        ]
        + [
            {
                "expr": "count(siren:standing) or vector(0)",
                "eval_time": f"{second}s",
                "exp_samples": [{"labels": "{}", "value": count}],
            }
            for second, count in case.get("standing", {}).items()
        ],
    }


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_rule_case(set_up, case):
    folder = set_up(alerts={"via": case.get("via", "gateway")}) / "prometheus"
    tests = {"rule_files": ["rules/sirens.yml"], "evaluation_interval": "1s"}
    (folder / "test.yml").write_text(yaml.dump(tests | {"tests": [promtool_test(case)]}))
    command = [require("promtool"), "test", "rules", folder / "test.yml"]
    result = subprocess.run(command, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr


@pytest.mark.parametrize("language", ["de", "en"])
def test_every_alert_has_words_a_runbook_section_and_a_case(set_up, language):
    text = (set_up(language=language) / "prometheus/rules/sirens.yml").read_text()
    alerts = [rule for rule in yaml.safe_load(text)["groups"][0]["rules"] if "alert" in rule]
    for alert in alerts:
        assert all(alert["annotations"][key] for key in ("summary", "description", "link"))
    anchors = {alert["annotations"]["runbook_url"].partition("#")[2] for alert in alerts}
    sections = set(re.findall(r'<h2 id="(\w+)"', runbook_page()))
    assert sections == {it.lower() for it in (*TEXTS, *(alert["alert"] for alert in alerts))}
    assert anchors <= sections
    fired = [it for case in CASES for expected in case["firing"].values() for it in expected]
    assert {it.split()[0] for it in [*fired, HEARTBEAT]} == {alert["alert"] for alert in alerts}
