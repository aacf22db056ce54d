import pytest
from msgspec.structs import replace
from prometheus_client.parser import text_string_to_metric_families

from solderlife.views.metrics import HELP, channel_metrics, health_metrics
from support.views import START, cabinet, charge_view, temperature_view


def test_the_reference_parser_reads_back_every_value():
    name = 'a"b\\n\nc{温}'
    times, values = cabinet(10)
    values[50] = -127
    hot = replace(temperature_view(name, times, values).summary, stale=False)
    empty = temperature_view("empty", [], []).summary
    text = health_metrics({"ok": True, "messages_total": 7, "version": "1"}) + b"".join(
        channel_metrics([hot, charge_view("rc", 0.8).summary, empty])
    )
    families = list(text_string_to_metric_families(text.decode()))
    found = {
        (sample.name.removeprefix("solderlife_"), *sample.labels.values()): sample.value
        for family in families
        for sample in family.samples
    }
    assert len(families) == len(HELP) + 2
    assert {family.type for family in families} == {"counter", "gauge"}
    assert found["damage_ratio", name] == pytest.approx(hot.damage, rel=1e-12)
    assert found["remaining_life_seconds", name, "p10"] == hot.rul_days.p10 * 86_400
    assert found["rejected_total", name, "fault_value"] == 1
    assert found["last_sample_timestamp_seconds", name] == START + 10 * 86_400 - 1800
    assert (found["stage", "rc"], found["urgency", "rc"], found["urgency", "empty"]) == (2, 2, 1)
    assert (found["agent_ok",], found["agent_messages_total",]) == (1, 7)
    assert ("remaining_life_seconds", "empty", "p10") not in found
