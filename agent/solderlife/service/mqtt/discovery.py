"""Home Assistant's device discovery: one device for each channel."""

import hashlib
import re
from typing import Any

import msgspec

from solderlife.life.summary import STAGES
from solderlife.monitoring.alarms import ALARM_LEVELS
from solderlife.monitoring.config import Config, HomeAssistant


def _sensor(name: str, expression: str, **options: object) -> dict[str, Any]:
    """A template that renders `None` makes the sensor unknown."""
    return {
        "platform": "sensor",
        "name": name,
        "value_template": f"{{{{ {expression} }}}}",
        **options,
    }


def _percent(name: str, key: str, **options: object) -> dict[str, Any]:
    expression = f"(100 * value_json.{key}) | round(3)"
    return _sensor(name, expression, unit_of_measurement="%", state_class="measurement", **options)


def _days(name: str, quantile: str) -> dict[str, Any]:
    expression = f"value_json.rul_days.{quantile} if value_json.rul_days else None"
    return _sensor(
        name,
        expression,
        device_class="duration",
        unit_of_measurement="d",
        suggested_display_precision=0,
    )


_OF_EVERY_KIND = {
    "alarm": _sensor("Alarm", "value_json.alarm", device_class="enum", options=ALARM_LEVELS),
    "verdict": _sensor("Verdict", "value_json.verdict"),
    "coverage": _percent("Coverage", "coverage", entity_category="diagnostic"),
    "stale": {
        "platform": "binary_sensor",
        "name": "Silent",
        "device_class": "problem",
        "entity_category": "diagnostic",
        "value_template": "{{ 'ON' if value_json.stale else 'OFF' }}",
    },
}
_OF_A_BOARD = {
    "worst_part": _sensor("Worst part", "value_json.worst_part"),
    "not_assessed": _sensor(
        "Parts not assessed", "value_json.not_assessed", entity_category="diagnostic"
    ),
}
_COMPONENTS = {
    "temperature": {
        "rul": _percent("Life left", "rul", suggested_display_precision=1),
        "days_p10": _days("Days left, early (p10)", "p10"),
        "days_p50": _days("Days left, median", "p50"),
        "chance": _sensor(
            "Chance of failure",
            "(100 * value_json.failure_probability) | round(1) if value_json.rul_days else None",
            unit_of_measurement="%",
            state_class="measurement",
        ),
    },
    "charge-time": {
        "stage": _sensor("Stage", "value_json.stage", device_class="enum", options=STAGES),
        "pcmd": _sensor(
            "PCMD", "value_json.pcmd", state_class="measurement", suggested_display_precision=1
        ),
    },
}


def birth_topic(home_assistant: HomeAssistant) -> str:
    """Home Assistant says `online` here when it starts, and then wants every announcement again."""
    return f"{home_assistant.discovery_prefix}/status"


def announcement(config: Config, name: str, kind: str, board: bool = False) -> tuple[str, bytes]:
    """The topic and payload that announce a channel. An empty retained payload withdraws it."""
    prefix = config.mqtt.prefix
    device_id = _device_id(f"{prefix}/{name}")
    components = _COMPONENTS.get(kind, {}) | (_OF_A_BOARD if board else {}) | _OF_EVERY_KIND
    payload = {
        "device": {"identifiers": [device_id], "name": name, "model": f"solderlife {kind} channel"},
        "origin": {"name": "solderlife"},
        "state_topic": f"{prefix}/{name}/state",
        "availability_topic": f"{prefix}/status",
        "components": {
            key: component | {"unique_id": f"{device_id}_{key}"}
            for key, component in components.items()
        },
    }
    root = (config.home_assistant or HomeAssistant()).discovery_prefix
    return f"{root}/device/{device_id}/config", msgspec.json.encode(payload)


def _device_id(path: str) -> str:
    """Ids allow few characters; the digest keeps apart names that differ only in the others."""
    readable = re.sub(r"[^A-Za-z0-9-]+", "_", path)[-60:]
    return f"{readable}_{hashlib.sha256(path.encode()).hexdigest()[:10]}"
