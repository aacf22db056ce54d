"""Simulated charge-time runs, and the methods that charge_time.py compares on them."""

from dataclasses import replace
from datetime import datetime
from typing import NamedTuple

import numpy as np

from solderlife.life.charge_time import ChargeTimeChannel
from solderlife.life.charge_time.features.periods import PERIOD
from solderlife.life.charge_time.generator import Scenario, SimulatedRun, simulate
from solderlife.life.charge_time.health.baseline import learn
from solderlife.life.charge_time.stages import detector

HEALTHY_S = 100 * 1e-6 * np.log(2)


class Case(NamedTuple):
    run: SimulatedRun
    #: Times and readings of the temperature sensor.
    sensor: tuple | None
    #: When the joint starts to break through (n1).
    rise_time: float
    #: Times and readings of a circuit with the same drift, and noise of its own.
    reference: tuple | None


class Verdict(NamedTuple):
    crack: float | None = None
    detected: float | None = None
    failure: float | None = None
    drifted: bool = False


def make_case(noise, signature, seed, levels, referenced=False, **changes):
    """A run of 20,000 readings, a minute apart, with its circuit and crack drawn at random."""
    random = np.random.default_rng([seed, 1])
    level = random.choice(levels)
    scenario = Scenario(
        signature=signature,
        interval_s=60,
        noise=0 if noise == "constant" else level,
        noise_kind=noise if noise in ("heavy", "correlated") else "gaussian",
        correlation=random.uniform(0.5, 0.97),
        resistance_ohm=random.uniform(95, 105),
        tick_s=HEALTHY_S * level * (random.uniform(2, 6) if noise == "quantised" else 0.1),
        crack_at=random.uniform(0.3, 0.65),
        rise_at=random.uniform(0.82, 0.92),
        rise_length=random.uniform(0.01, 0.06),
        crack_size=level * random.uniform(8, 25),
        break_size=random.uniform(0.4, 2),
        growth=random.uniform(0.8, 1.6),
        open_chance=random.choice([0, 0.5, 1]),
        **changes,
    )
    celsius, sensor = _weather(scenario, random) if noise == "temperature" else (None, None)
    rise_time = scenario.start_time + scenario.rise_at * scenario.readings * scenario.interval_s
    twin = replace(scenario, signature="healthy", resistance_ohm=random.uniform(95, 105))
    reference = simulate(twin, seed + 500_000, celsius)[:2] if referenced else None
    return Case(simulate(scenario, seed, celsius), sensor, rise_time, reference)


def _weather(scenario, random):
    """Days, a duty cycle and a warm spell past the baseline's range; a sensor every 5 minutes."""
    days = np.arange(scenario.readings) * scenario.interval_s / 86_400
    celsius = (
        random.uniform(20, 50)
        + random.uniform(4, 20) * np.sin(2 * np.pi * (days + random.random()))
        + random.uniform(0, 6) * np.sin(2 * np.pi * days * random.uniform(4, 12))
        + random.uniform(-10, 10) * np.sin(np.pi * days / days[-1]) ** 2
    )
    read = np.round((celsius + random.normal(0, 0.05, len(days))) * 16) / 16
    return celsius, (scenario.start_time + days[::5] * 86_400, read[::5])


def chain(case):
    channel = ChargeTimeChannel(
        "joint",
        temperature_channel="board" if case.sensor else None,
        reference_channel="twin" if case.reference else None,
    )
    if case.reference:
        channel.feed_reference(*case.reference)
    if case.sensor:
        channel.feed_temperature(*case.sensor)
    channel.feed(case.run.times, case.run.values)
    channel.finish()
    summary = channel.summary().plain()
    stamps = (summary[f"{key}_time"] for key in ("crack_initiation", "crack_detected", "failure"))
    times = (stamp and datetime.fromisoformat(stamp).timestamp() for stamp in stamps)
    return Verdict(*times, summary["sensor_drift"])


def chain_without_ceemd(case):
    detector.learn = lambda *healthy: learn(*healthy, ceemd=False)
    try:
        return chain(case)
    finally:
        detector.learn = learn


def cusum(case, allowance=1.0, limit=8.0):
    """Page's two-sided CUSUM on the period mean, after a parabola in temperature is removed.

    Its constants give no false alarm on Gaussian noise. It dates t_m by its last zero, and has
    no notion of t_n.
    """
    values = np.nan_to_num(case.run.values, nan=10 * HEALTHY_S)
    if case.sensor:
        celsius = np.interp(case.run.times, *case.sensor)
        values = values - np.polyval(np.polyfit(celsius[:2000], values[:2000], 2), celsius)
    means = values.reshape(-1, PERIOD).mean(axis=1)
    scores = (means - means[:200].mean()) / max(means[:200].std(), 1e-6 * HEALTHY_S)
    ends = case.run.times[PERIOD - 1 :: PERIOD]
    sums, zeros = [0.0, 0.0], [199, 199]
    for period, score in enumerate(scores[200:].tolist(), 200):
        for side, sign in enumerate((1, -1)):
            sums[side] = max(0.0, sums[side] + sign * score - allowance)
            if not sums[side]:
                zeros[side] = period
            if sums[side] > limit:
                return Verdict(ends[zeros[side]], ends[period])
    return Verdict()


def drifting_case(noise, signature, seed, levels, referenced):
    """10,000 readings that fall by 0.1 to 5 %. With a reference, half of the runs rise instead."""
    random = np.random.default_rng([seed, 2])
    shape = str(random.choice(["ageing", "even", "settling", "sudden"]))
    starts = {"ageing": 10 ** random.uniform(-2, 0), "even": 0.0}
    return shape, make_case(
        noise, signature, seed, levels, referenced, readings=10_000, drift_shape=shape,
        drift=random.uniform(0.001, 0.05) * (random.choice([-1, 1]) if referenced else -1),
        drift_at=starts.get(shape, random.uniform(0.2, 0.8)),
    )  # fmt: skip
