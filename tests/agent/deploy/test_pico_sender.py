"""The sender on simulated pins, and what the documented circuit can resolve."""

import json
import math
import re

import numpy as np
import pytest

from solderlife.inputs.payloads import Decoder
from solderlife.monitoring.config import load_config
from support.charging import START, watch
from support.pico import CAPACITOR_F, SENDER, SUPPLY_V, Pico

COUNT_S = 16e-9


def counts(ohms, threshold_v=SUPPLY_V / 2):
    return (360 + ohms) * CAPACITOR_F * -np.log(1 - threshold_v / SUPPLY_V) / COUNT_S


def test_the_counts_follow_the_rc_law_within_the_pins_current():
    pico, ohms = Pico(), [0, 1, 100, math.inf, 0]
    sent = [json.loads(payload) for _, payload, _ in pico.run(ohms)]
    assert [reading["reference"] for reading in sent] == pytest.approx([counts(0)] * 5, abs=1)
    assert [reading["joint"] for reading in sent] == [
        "timeout" if value == math.inf else pytest.approx(counts(value), abs=1) for value in ohms
    ]
    assert pico.circuit.peak_a == pytest.approx(3.3 / 360)
    assert pico.circuit.volts < 1e-9 and not pico.circuit.driven
    assert pico.registers == {0x4001C00C: 0x30, 0x4001C010: 0x30}


@pytest.mark.parametrize("epoch_year", [1970, 2000])
def test_the_documented_channels_read_its_messages_after_a_lost_connection(epoch_year, tmp_path):
    page = (SENDER.parents[1] / "docs" / "charge-time-circuit.md").read_text(encoding="utf-8")
    (tmp_path / "c.toml").write_text(re.search(r"```toml\n(.*?)```", page, re.S)[1])
    joint, reference = load_config(tmp_path / "c.toml").channels
    pico = Pico(epoch_year)
    pico.failures = 1
    [(topic, payload, qos)] = pico.run([0, math.inf])
    assert (topic, topic, qos) == (joint.topic, reference.topic, 1)
    [(time, opened)], [(same_time, value)] = (
        Decoder(channel, pytest.fail).decode(payload.encode(), START + 20, None)
        for channel in (joint, reference)
    )
    assert time == same_time == START + 10
    assert not math.isfinite(opened) and value == pytest.approx(counts(0), abs=1)


def test_an_answer_that_never_comes_costs_one_reading_and_no_socket():
    pico = Pico()
    pico.failures, pico.sent_before_failing = 1, 2
    assert len(pico.run([0] * 5)) == 4 and pico.open_sockets == 0


def test_the_clock_is_set_every_hour_and_readings_go_on_while_ntp_is_away():
    pico = Pico()
    pico.sleep_factor = 10
    pico.drift, pico.ntp_answers = 0.01, lambda: not 3000 < pico.now - START < 4000
    stamps = np.array([json.loads(payload)["time"] for _, payload, _ in pico.run([0] * 15)])
    ahead_s = stamps - (START + 600 * np.arange(15))
    assert ahead_s.min() == 0 and ahead_s.max() == 36


def test_nothing_is_sent_before_the_clock_was_set():
    pico = Pico()
    pico.ntp_answers = lambda: False
    assert pico.run([0] * 3) == []


@pytest.mark.parametrize(
    ("ohms", "stage"), [(0.01, "strain_accumulation"), (1, "crack_propagation")]
)
def test_the_circuit_resolves_an_ohm_but_not_milliohms(ohms, stage):
    """With 2 mV of noise on the threshold, which also creeps up by 50 mV."""
    number = np.arange(4000)
    noise = np.random.default_rng(7).normal(0, 0.002, (2, 4000))
    joint_v, reference_v = SUPPLY_V / 2 + 0.05 * number / 4000 + noise
    joint = np.ceil(counts(ohms * (number >= 3000), joint_v))
    channel = watch(joint, reference=np.ceil(counts(0, reference_v)), baseline_periods=200)
    assert channel.stage == stage
