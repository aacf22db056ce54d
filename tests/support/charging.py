"""Short charge-time runs, and a channel that has seen them."""

from datetime import datetime

import numpy as np

from solderlife.life.charge_time import ChargeTimeChannel

START = 1_767_225_600.0


def stamps(count, interval_s=1.0):
    return START + interval_s * np.arange(count)


def healthy(count, seed=0):
    """Readings of 1000 ± 2."""
    return 1000 + 2 * np.random.default_rng(seed).standard_normal(count)


def ramp(count, start, end):
    return np.clip((np.arange(count) - start) / (end - start), 0, 1)


def watch(values, celsius=None, baseline_periods=60, reference=None, **options):
    """A channel that has taken these readings, one a second."""
    partner = None if celsius is None else "board"
    options["reference_channel"] = None if reference is None else "twin"
    channel = ChargeTimeChannel(
        "joint", baseline_periods=baseline_periods, temperature_channel=partner, **options
    )
    if partner:
        channel.feed_temperature(stamps(len(celsius)), celsius)
    if reference is not None:
        channel.feed_reference(stamps(len(reference)), reference)
    channel.feed(stamps(len(values)), values)
    channel.finish()
    return channel


def seconds(iso):
    """Seconds from `START`, which is the number of the reading."""
    return datetime.fromisoformat(iso).timestamp() - START


def warned(channel, words):
    return any(words in warning for warning in channel.summary().warnings)
