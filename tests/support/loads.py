"""A drive under a load, and the exact temperature of the parts that this heats."""

import json
import math

import numpy as np

from support.assemblies import write_board

START, DAY_S = 1_735_689_600.0, 86_400.0
MOSFET = {"load": "current", "rise_k": 40, "at_load": 30, "exponent": 2, "time_constant_s": 20}


def heat_tables(tables):
    lines = ("".join(f"{k} = {json.dumps(v)}\n" for k, v in table.items()) for table in tables)
    return "".join(f"[[heat]]\n{each}" for each in lines)


def write_heated(path, heat, **parts):
    """`heat` is a list of [[heat]] tables, and each keyword is a part as for `write_board`."""
    path.write_text(write_board(path, **parts).read_text() + heat_tables(heat))
    return path


def drive(days, ambient_c=20.0, step_s=10.0, seed=0, bursts_a_day=40):
    """Times, the board's sensor and the current, which comes in bursts that it hardly sees."""
    random = np.random.default_rng(seed)
    seconds = np.arange(0, days * DAY_S, step_s)
    current = np.zeros(len(seconds))
    for start in random.integers(0, len(seconds), round(bursts_a_day * days)):
        length = math.ceil(random.uniform(20, 600) / step_s)
        current[start : start + length] = random.uniform(15, 36) * random.choice([-1, 1])
    warm_k = exact_rise(seconds, current, MOSFET | {"rise_k": 5, "time_constant_s": 900})
    sensor_c = ambient_c + 6 * np.sin(2 * np.pi * seconds / DAY_S) + warm_k
    return START + seconds, sensor_c.round(3), current.round(2)


def exact_rise(times, load, heat=MOSFET):
    """Step by step, with each load held until the next sample."""
    targets = heat["rise_k"] * (np.abs(load) / heat["at_load"]) ** heat["exponent"]
    rises = [targets[0]]
    for step_s, target in zip(np.diff(times).tolist(), targets.tolist(), strict=False):
        rises.append(target + (rises[-1] - target) * math.exp(-step_s / heat["time_constant_s"]))
    return np.array(rises)


def feed(channel, times, celsius, **signals):
    for name, values in signals.items():
        channel.add_signal(name, times, values)
    channel.feed(times, celsius)
    return channel
