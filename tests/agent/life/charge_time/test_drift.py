"""Drift of the sensor is followed and reported; a crack on top of it is still found."""

import numpy as np
import pytest

from solderlife.life.charge_time import ChargeTimeChannel
from solderlife.life.charge_time.generator import Scenario, simulate
from solderlife.life.charge_time.health.baseline import learn
from solderlife.life.charge_time.health.drift import DriftTracker
from solderlife.monitoring.judging import status
from support.charging import healthy, ramp, seconds, stamps, warned, watch
from support.contract import check_contract
from support.views import typed


@pytest.mark.parametrize("shape", ["ageing", "even", "settling", "sudden"])
@pytest.mark.parametrize("circuit", [{}, {"noise": 0.001, "tick_s": 4e-7}])
def test_a_fall_is_drift_and_its_size_is_told(shape, circuit):
    scenario = Scenario(
        signature="healthy", readings=3000, drift=-0.05, drift_shape=shape, drift_at=0.3, **circuit
    )
    summary = watch(simulate(scenario, seed=1).values).summary().plain()
    assert (summary["stage"], summary["sensor_drift"]) == ("strain_accumulation", True)
    assert summary["sensor_drift_share"] == pytest.approx(-0.05, abs=0.008)


@pytest.mark.parametrize("signature", ["drift", "steps", "scatter", "spikes"])
def test_a_crack_is_found_while_the_time_is_still_below_the_baseline(signature):
    scenario = Scenario(signature=signature, readings=4000, drift=-0.05, drift_at=0.02, growth=1)
    summary = watch(simulate(scenario, seed=2).values[:3400]).summary().plain()
    assert (summary["stage"], summary["sensor_drift"]) == ("crack_propagation", True)
    assert seconds(summary["crack_initiation_time"]) == pytest.approx(2200, abs=400)


def test_neither_a_steady_sensor_nor_a_crack_is_drift():
    for values in (healthy(2000), healthy(2000) + 20 * ramp(2000, 1000, 2000)):
        summary = watch(values).summary().plain()
        assert (summary["sensor_drift"], summary["sensor_drift_share"]) == (False, 0)


@pytest.mark.parametrize(("start", "end"), [(900, 1300), (903, 1305), (908, 1002), (905, 1307)])
def test_a_sudden_dip_may_end_but_not_overshoot(start, end):
    values = healthy(1800)
    values[start:end] -= 30
    summary = watch(values).summary().plain()
    assert (summary["stage"], summary["sensor_drift"]) == ("strain_accumulation", False)
    values[end:] += 10
    assert watch(values).stage == "crack_propagation"


def test_noise_does_not_ratchet_the_ceiling_down():
    """Over 350 days at a reading a minute, it stays well inside the allowance of 0.75 scatters."""
    follower, sizes = DriftTracker(), np.random.default_rng(0).standard_normal((50_000, 10))
    follower.follow(sizes - 10, np.zeros(len(sizes)), 0.1**0.5, 0.1, 200)
    assert follower.ceiling == pytest.approx(-10, abs=0.2)


def test_ageing_during_the_baseline_is_told_from_temperature():
    celsius = 45 + 20 * np.sin(np.arange(4000) / 230)
    scenario = Scenario(signature="healthy", readings=4000, noise=7e-4, drift=-0.05, per_k2=0)
    channel = watch(simulate(scenario, 3, celsius).values, celsius, baseline_periods=200)
    healthy_s = 1e-4 * np.log(2)
    assert channel.stage == "strain_accumulation"
    assert channel.baseline.scale.scatter == pytest.approx(7e-4 * healthy_s, rel=0.15)
    assert channel.details().compensation.coefficients[0] == pytest.approx(
        8e-4 * healthy_s, rel=0.06
    )


def test_a_lost_capacitor_is_not_called_sound():
    channel = watch(np.append(healthy(1000), np.full(400, 3.0)))
    assert warned(channel, "too far for ageing")
    assert status(typed(channel.summary().plain())).severity == "warning"


def test_drift_is_the_same_for_any_batches():
    values = healthy(1200) - 30 * ramp(1200, 0, 900) + 20 * ramp(1200, 900, 1000)
    values[400:555] -= 40
    summary = check_contract(
        lambda: ChargeTimeChannel("joint", baseline_periods=20), stamps(1200), values, cuts=20
    )
    assert (summary["stage"], summary["sensor_drift"]) == ("crack_propagation", True)


RISE = 1 + 0.05 * ramp(2500, 800, 2500)
TWIN = 0.7 * healthy(2500, seed=9) * RISE


def test_a_reference_cancels_a_rise_that_alone_reads_as_a_crack():
    assert watch(healthy(2500) * RISE).stage == "crack_propagation"
    summary = watch(healthy(2500) * RISE, reference=TWIN).summary().plain()
    assert (summary["stage"], summary["referenced"]) == ("strain_accumulation", True)
    assert summary["sensor_drift"]
    assert summary["sensor_drift_share"] == pytest.approx(0.05, abs=0.007)
    cracked = watch((healthy(2500) + 10 * ramp(2500, 1800, 1801)) * RISE, reference=TWIN)
    assert seconds(cracked.summary().crack_initiation_time) == pytest.approx(1800, abs=30)


def test_the_reference_itself_drifts_but_never_cracks():
    channel = ChargeTimeChannel("twin", baseline_periods=60, reference=True)
    channel.feed(stamps(2500), TWIN)
    assert (channel.stage, channel.summary().sensor_drift) == ("strain_accumulation", True)


@pytest.mark.parametrize("fault", [np.nan, 0, 65535, 600])
def test_glitches_of_the_reference_are_not_the_joints(fault):
    twin = TWIN.copy()
    twin[900::23] = fault
    assert watch(healthy(2500) * RISE, reference=twin).stage == "strain_accumulation"


@pytest.mark.parametrize("twin", [TWIN[:1000], np.append(TWIN[:1000], np.full(1500, np.nan))])
def test_without_its_reference_a_joint_warns_and_still_sees_opens(twin):
    values = healthy(2500) * RISE
    channel = watch(values, reference=twin)
    assert channel.stage == "strain_accumulation"
    assert warned(channel, "silent or broken")
    assert status(typed(channel.summary().plain())).severity == "warning"
    values[2300:] = np.nan
    assert watch(values, reference=twin).stage == "failure"


def test_a_baseline_learnt_without_the_reference_says_so():
    channel = watch(healthy(300), reference=TWIN, baseline=learn(healthy(600)))
    assert not channel.summary().referenced
    assert warned(channel, "without the reference")


def test_three_streams_in_any_order_with_restores_agree():
    celsius = 40 + 10 * np.sin(np.arange(2500) / 30)
    values = (healthy(2500) + celsius + 15 * ramp(2500, 1800, 2200)) * RISE
    whole = watch(values, celsius, reference=TWIN)

    def make():
        names = {"temperature_channel": "board", "reference_channel": "twin"}
        return ChargeTimeChannel("joint", baseline_periods=60, **names)

    streams = {"feed": values, "feed_temperature": celsius, "feed_reference": TWIN}
    random, channel, sent = np.random.default_rng(0), make(), dict.fromkeys(streams, 0)
    while min(sent.values()) < 2500:
        method = random.choice(list(streams))
        part = slice(sent[method], sent[method] + random.integers(1, 400))
        getattr(channel, method)(stamps(2500)[part], streams[method][part])
        sent[method], parts, channel = part.stop, channel.save(), make()
        channel.restore(parts)
    assert channel.summary() == whole.summary()
    assert whole.stage == "crack_propagation"
