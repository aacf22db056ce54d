"""Generated temperature series, and short ways to run them."""

from pathlib import Path

import numpy as np

from solderlife.life.board.channel import TemperatureChannel
from solderlife.life.temperature.model_folder import load_model

#: The first release's default model. Its life law is not linear, so pairing matters to it.
SUPERLINEAR = Path(__file__).parents[1] / "agent" / "formats" / "1" / "r1206-sac305"
START = 1_700_000_000.0


def channel(model="r1206-sac305", **options):
    return TemperatureChannel("board", load_model(model), **options)


def stamps(count, step_s=60.0):
    return START + step_s * np.arange(count)


def summary(values, times=None, **options):
    stage = channel(**options)
    stage.feed(stamps(len(values)) if times is None else times, values)
    return stage.summary().plain()


def noisy_days(days, step_s=120.0, noise_k=0.3, seed=0):
    random = np.random.default_rng(seed)
    times = stamps(int(days * 86_400 / step_s), step_s)
    load = 8 * np.sin(2 * np.pi * times / 5000)
    day = 20 * np.sin(2 * np.pi * times / 86_400)
    return times, 50 + day + load + random.normal(0, noise_k, len(times))


def write_csv(path, times, values, header="time,temperature"):
    np.savetxt(path, np.column_stack([times, values]), "%.17g", ",", header=header, comments="")
    return path
