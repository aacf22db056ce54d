import numpy as np
import pytest

from solderlife.inputs.logs import LogOptions, open_log
from solderlife.life.charge_time import ChargeTimeChannel
from solderlife.life.charge_time.generator import Scenario, simulate
from support.charging import START, healthy, ramp, seconds, warned, watch


@pytest.mark.parametrize(
    "circuit",
    [
        {},
        {"noise_kind": "heavy"},
        {"noise_kind": "correlated"},
        {"tick_s": 7e-7},
        {"noise": 0},
    ],
)
def test_a_healthy_joint_raises_no_alarm(circuit):
    run = simulate(Scenario(signature="healthy", readings=6000, **circuit), seed=3)
    summary = watch(run.values, baseline_periods=200).summary().plain()
    assert summary["stage"] == "strain_accumulation"
    assert summary["crack_initiation_time"] is summary["failure_time"] is None
    assert 0 <= summary["pcmd"] < 5


@pytest.mark.parametrize("signature", ["drift", "steps", "scatter", "spikes", "mixed"])
def test_both_times_are_found_within_a_twentieth_of_life(signature):
    run = simulate(Scenario(signature=signature, readings=8000, crack_size=0.05, growth=1), seed=4)
    summary = watch(run.values, baseline_periods=200).summary().plain()
    assert summary["stage"] == "failure"
    assert seconds(summary["crack_initiation_time"]) == pytest.approx(0.55 * 8000, abs=360)
    assert seconds(summary["failure_time"]) == pytest.approx(run.failure_time - START, abs=360)
    assert 0.55 * 8000 < seconds(summary["crack_detected_time"]) < 0.9 * 8000


@pytest.mark.parametrize("glitch", [np.nan, np.inf, 0, -1, 65535, 1500, 1e300])
def test_lone_glitches_and_a_short_burst_are_no_crack(glitch):
    values = healthy(2000)
    values[[300, 900, 1200]] = values[1603:1609] = glitch
    assert watch(values).stage == "strain_accumulation"


@pytest.mark.parametrize("timeout", [np.nan, np.inf, -np.inf, 0, -1, 65535, 2**32 - 1])
def test_lasting_timeouts_are_failure_however_they_are_written(timeout):
    values = healthy(1500)
    values[1000:] = timeout
    summary = watch(values).summary().plain()
    assert (summary["stage"], summary["opens"]) == ("failure", 500)
    assert (summary["samples"], summary["rejected"]) == (1500, {})
    assert seconds(summary["crack_initiation_time"]) <= seconds(summary["failure_time"])
    assert seconds(summary["failure_time"]) == pytest.approx(1000, abs=40)


def test_a_timeout_near_the_healthy_time_must_be_named():
    values = healthy(1500)
    values[1000:] = 1023
    assert watch(values).stage == "crack_propagation"
    assert watch(values, timeout=1023).stage == "failure"


def test_occasional_opens_are_a_crack_and_not_yet_failure():
    values = healthy(2000)
    values[1000::35] = np.nan
    summary = watch(values).summary().plain()
    assert summary["stage"] == "crack_propagation"
    assert seconds(summary["crack_initiation_time"]) == pytest.approx(1000, abs=100)


@pytest.mark.parametrize("timeout", [np.nan, 0])
def test_a_joint_can_fail_while_its_baseline_is_learnt(timeout):
    values = healthy(1000)
    values[300:400] = timeout
    summary = watch(values).summary().plain()
    assert (summary["stage"], summary["pcmd"]) == ("failure", None)
    assert seconds(summary["failure_time"]) == pytest.approx(300, abs=20)


@pytest.mark.parametrize("nothing", [np.nan, 0, -1])
def test_learning_waits_for_a_working_circuit(nothing):
    values = np.append(np.full(800, nothing), healthy(700))
    dead = watch(values[:800])
    assert dead.stage == "learning"
    assert warned(dead, "not connected")
    summary = watch(values).summary().plain()
    assert (summary["stage"], summary["warnings"]) == ("strain_accumulation", [])
    assert summary["baseline"]["level"] == pytest.approx(1000, abs=0.5)


def test_readings_around_zero_are_not_timeouts():
    values = healthy(2000) - 1000
    assert watch(values).summary().opens == 0
    assert watch(values + 20 * ramp(2000, 1000, 2000)).stage == "crack_propagation"


def test_stages_stay_when_the_readings_recover():
    values = healthy(2500)
    values[1000:1400] += 20
    early, late = watch(values[:1400]).summary().plain(), watch(values).summary().plain()
    assert late["pcmd"] < 5
    for key in ("stage", "crack_initiation_time", "crack_detected_time"):
        assert late[key] == early[key]
    assert seconds(late["crack_initiation_time"]) == pytest.approx(1000, abs=15)


def test_failure_is_midway_from_rise_to_peak_and_provisional_until_then():
    crack = healthy(3000) + 20 * ramp(3000, 800, 2000)
    values = crack + 400 * ramp(3000, 2000, 2300) - 300 * ramp(3000, 2300, 2600)
    assert watch(values[:2000]).stage == "crack_propagation"
    rising, passed = watch(values[:2200]).summary().plain(), watch(values).summary().plain()
    assert (rising["stage"], rising["failure_provisional"]) == ("failure", True)
    assert not passed["failure_provisional"]
    assert seconds(passed["failure_time"]) == pytest.approx(2150, abs=30)


def test_a_slow_rise_is_failure_at_the_stated_share_until_a_sharp_one_follows():
    values = healthy(3000) + 300 * ramp(3000, 700, 2200) + 2000 * ramp(3000, 2300, 2400)
    assert watch(values[:2300]).stage == "crack_propagation"
    crept = watch(values[:2300], failure_rise=0.2).summary().plain()
    assert seconds(crept["failure_time"]) == pytest.approx(1700, abs=30)
    broken = watch(values, failure_rise=0.2).summary().plain()
    assert seconds(broken["failure_time"]) == pytest.approx(2350, abs=30)
    assert broken["failure_detected_time"] == crept["failure_detected_time"]


@pytest.mark.parametrize(
    ("offset", "gain", "drifted"),
    [
        (0, 1, False),
        (4 * ramp(2000, 0, 2000), 1, True),
        (40 * ramp(2000, 1000, 1001), 1, True),
        (33 * ramp(2000, 1500, 2000), 1, True),
        (-30 * np.exp(-np.arange(2000) / 300), 1, True),
        (0, 1 + ramp(2000, 0, 2000), True),
    ],
)
def test_a_baseline_that_drifts_gets_a_warning(offset, gain, drifted):
    values = 1000 + (healthy(2000) - 1000) * gain + offset
    assert warned(watch(values, baseline_periods=200), "drifted") == drifted


def test_a_constant_baseline_with_a_glitch_still_sees_a_crack():
    values = np.full(1500, 400.0)
    values[[100, 200, 300]] = 900
    values[900:] += 8
    assert watch(values[:900]).stage == "strain_accumulation"
    assert watch(values).stage == "crack_propagation"


def test_the_real_mosfet_is_flagged_in_good_time(real_data):
    path = real_data / "degradation" / "mosfet_on_resistance.csv"
    values = np.loadtxt(path, delimiter=",", skiprows=1)[:, 1]
    summary = watch(values, baseline_periods=30).summary().plain()
    assert (summary["stage"], summary["opens"]) == ("crack_propagation", 0)
    assert 0.3 < seconds(summary["crack_detected_time"]) / len(values) < 0.75


def test_the_real_46_readings_stay_learning(real_data):
    path = real_data / "degradation" / "pcb_smd_resistor_shock_board1.lvm"
    channel = ChargeTimeChannel("resistor", baseline_periods=10)
    for _, times, values in open_log(path, LogOptions(kind="charge-time", column="3", interval=1)):
        channel.feed(times, values)
    summary = channel.summary().plain()
    assert (summary["samples"], summary["stage"], summary["pcmd"]) == (46, "learning", None)


def test_the_generator_follows_the_rc_law():
    circuit = Scenario(signature="healthy", readings=3, noise=0, tick_s=1e-6, per_k=1e-3, per_k2=0)
    run = simulate(circuit, temperatures_c=np.array([25.0, 125, -75]))
    # 100 Ω × 1 µF × ln 2 = 69.3 µs, ± 10 %, and a timer counts to the next tick.
    assert run.values * 1e6 == pytest.approx([70, 77, 63])
