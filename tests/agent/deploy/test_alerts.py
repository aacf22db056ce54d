"""The alert rules, run by Prometheus' own tool on the text that the agent serves."""

import json
import re
import shutil
import subprocess
from pathlib import Path

import pytest
from msgspec.structs import replace

from solderlife.views.metrics import channel_metrics, health_metrics
from support.views import cabinet, charge_view, temperature_view

RULES = Path(__file__).parents[3] / "deploy" / "prometheus-alerts.yml"
HEALTHY = {"ok": True, "connected": True, "storage_ok": True, "dropped_messages": 0}
pytestmark = pytest.mark.skipif(not shutil.which("promtool"), reason="promtool is not installed")


def promtool(*arguments):
    done = subprocess.run(["promtool", *map(str, arguments)], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr


def scraped(channels, health, later):
    """80 minutes of one agent. Its health changes to `later` halfway."""
    texts = [b"".join(channel_metrics(channels)) + health_metrics(each) for each in (health, later)]
    before, after = (re.findall(r"^(\w+)\{?(.*?)\}? (\S+)$", t.decode(), re.M) for t in texts)
    return [
        {
            "series": f'{name}{{job="solderlife",instance="pi",{labels}}}',
            "values": f"{float(old):f}+0x7 {float(new):f}+0x7",
        }
        for (name, labels, old), (*_, new) in zip(before, after, strict=True)
    ]


def test_each_state_raises_its_own_alert_and_no_other(tmp_path):
    good = replace(temperature_view("a", *cabinet(6, 5)).summary, alarm="ok", stale=False)
    cracked = replace(charge_view("a", 0.25).summary, stage="crack_propagation")
    unwell = HEALTHY | {"ok": False}
    cases = [
        (None, good, HEALTHY),
        ("ReplaceSoon", replace(good, alarm="critical"), HEALTHY),
        ("PlanReplacement", replace(good, alarm="warning"), HEALTHY),
        ("CrackGrowing", cracked, HEALTHY),
        ("SensorFault", replace(good, health="stuck", alarm="warning"), HEALTHY),
        ("ChannelSilent", replace(good, stale=True), HEALTHY),
        ("BrokerUnreachable", replace(good, stale=True), unwell | {"connected": False}),
        ("CannotStore", good, unwell | {"storage_ok": False}),
        ("ReadingsLost", good, unwell | {"dropped_messages": 5}),
        ("AgentUnhealthy", good, unwell),
    ]
    inputs = {name: scraped([channel], HEALTHY, health) for name, channel, health in cases}
    inputs["AgentDown"] = [{"series": 'up{job="solderlife",instance="pi"}', "values": "0+0x15"}]
    assert {*re.findall(r"alert: Solderlife(\w+)", RULES.read_text()), None} == inputs.keys()
    tests = [
        {
            "interval": "5m",
            "input_series": series,
            "promql_expr_test": [
                {
                    "expr": 'count by (alertname) (ALERTS{alertstate="firing"})',
                    "eval_time": "70m",
                    "exp_samples": [{"labels": f'{{alertname="Solderlife{name}"}}', "value": 1}]
                    if name
                    else [],
                }
            ],
        }
        for name, series in inputs.items()
    ]
    file = tmp_path / "tests.json"
    unit_tests = {"rule_files": [str(RULES)], "evaluation_interval": "5m", "tests": tests}
    file.write_text(json.dumps(unit_tests))
    promtool("check", "rules", RULES)
    promtool("test", "rules", file)
