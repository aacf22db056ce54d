"""Fits the figures of a [[heat]] table to a thermocouple on the part, by least squares.

The offset and the rise are linear, and are solved for. The exponent and the time constant are
searched for.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from solderlife.core.errors import InputError
from solderlife.core.series import DAY_S, Floats
from solderlife.life.board.heating.rise import first_order
from solderlife.life.screen.coverage import Flags
from solderlife.life.temperature.heat_source import HeatSource

LEAST_SAMPLES = 20
EXPONENTS = (0.25, 4.0)
#: A figure is not settled if one that is this many times larger or smaller fits nearly as well.
_OTHER_FACTOR, _NEARLY = 1.5, 1.02
#: A sample may be the load from then on, or its mean over the step before, or lie between the two.
_LEADS = (0.0, 0.5, 1.0)
_GOLDEN = (math.sqrt(5) - 1) / 2


class HeatLog(NamedTuple):
    """Rows in order of time. The load and the sensor have a value in each."""

    times: Floats
    sensor_c: Floats
    load: Floats
    part_c: Floats
    #: The rows in which all three are known.
    usable: Flags


class HeatFit(NamedTuple):
    source: HeatSource
    offset_k: float
    #: The part's temperature by the fit, in every row.
    fitted_c: Floats
    #: Over the usable rows: the root mean square error, and the share of the variance explained.
    error_k: float
    explained: float
    #: The keys that the log leaves open.
    unsettled: tuple[str, ...]


class _Trial(NamedTuple):
    squares: float
    offset_k: float
    rise_k: float
    response: Floats


def fit_heat(log: HeatLog, name: str, at_load: float | None, exponent: float | None) -> HeatFit:
    """Without `at_load`, it is a round figure near the largest loads. `exponent` is kept fixed."""
    sizes, rises_k = np.abs(log.load), (log.part_c - log.sensor_c)[log.usable]
    if len(rises_k) < LEAST_SAMPLES:
        raise InputError(
            f"only {len(rises_k)} rows have the load and both temperatures; a fit needs "
            f"{LEAST_SAMPLES}"
        )
    if np.ptp(sizes[log.usable]) <= 0.05 * sizes[log.usable].max():
        raise InputError("the load hardly changes in this log, so its heat cannot be told apart")
    at_load = at_load or float(f"{np.quantile(sizes[sizes > sizes.max() / 20], 0.95):.2g}")
    steps_s, rises_k = np.diff(log.times), rises_k - (mean_k := float(rises_k.mean()))
    shortest_s = float(np.median(steps_s)) / 10
    longest_s = min(float(log.times[-1] - log.times[0]), DAY_S)

    def trial(power: float, lag_s: float, lead: float) -> _Trial:
        targets = (sizes / at_load) ** power
        held = targets[:-1] + lead * np.diff(targets)
        response = np.append(targets[0], first_order(steps_s, held, lag_s, float(targets[0])))
        used = response[log.usable]
        centred = used - used.mean()
        rise_k = float(centred @ rises_k) / max(float(centred @ centred), 1e-300)
        squares = float(np.square(rises_k - rise_k * centred).sum())
        return _Trial(squares, mean_k - rise_k * float(used.mean()), rise_k, response)

    def search(lead: float) -> tuple[float, float, float]:
        power, lag_s = exponent or 1.5, shortest_s
        for _ in range(1 if exponent else 3):
            lag_s = _least(lambda x, p=power: trial(p, x, lead).squares, shortest_s, longest_s)
            power = exponent or _least(lambda x, s=lag_s: trial(x, s, lead).squares, *EXPONENTS)
        return power, lag_s, lead

    power, lag_s, lead = min(map(search, _LEADS), key=lambda each: trial(*each).squares)
    good = _NEARLY * trial(power, lag_s, lead).squares + 1e-6 * len(rises_k)
    factors = (_OTHER_FACTOR, 1 / _OTHER_FACTOR)
    others = {
        "exponent": [] if exponent else [(power * factor, lag_s) for factor in factors],
        "time_constant_s": [(power, lag_s * factor) for factor in factors],
    }
    unsettled = [k for k, each in others.items() if any(trial(*x, lead)[0] <= good for x in each)]
    power, lag_s = round(power, 2), float(f"{lag_s:.3g}")
    squares, offset_k, rise_k, response = trial(power, lag_s, lead)
    if rise_k < 0.1:
        raise InputError(
            "the part does not get warmer with this load; check --load, --column and --part-column"
        )
    return HeatFit(
        HeatSource(name, float(f"{rise_k:.3g}"), at_load, power, lag_s),
        round(offset_k, 1) + 0.0,
        log.sensor_c + offset_k + rise_k * response,
        math.sqrt(squares / len(rises_k)),
        1 - squares / float(rises_k @ rises_k),
        tuple(unsettled),
    )


def _least(cost: Callable[..., float], low: float, high: float) -> float:
    """Where the cost is least: on a coarse grid of logarithms, and then by golden section."""
    logs = np.linspace(math.log(low), math.log(high), max(round(math.log(high / low)), 3) + 1)
    best = int(np.argmin([cost(math.exp(each)) for each in logs]))
    left, right = float(logs[max(best - 1, 0)]), float(logs[min(best + 1, len(logs) - 1)])
    inner = right - _GOLDEN * (right - left)
    inner_cost = cost(math.exp(inner))
    while abs(right - left) > 0.004:
        other = left + _GOLDEN * (right - left)
        if (other_cost := cost(math.exp(other))) < inner_cost:
            left, inner, inner_cost = inner, other, other_cost
        else:
            left, right = other, left
    return math.exp(inner)
