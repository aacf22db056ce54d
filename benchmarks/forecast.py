"""Do the forecast's bounds hold? Generated lives, whose day of failure is known.

    python benchmarks/forecast.py [--lives 1000] [--seed 2027]

Damage is generated directly, so this checks the statistics and says nothing about the physics.
Seed 0 was used in development; the documented figures come from the default seed.
"""

import argparse
import sys
import time
from collections.abc import Iterator
from timeit import timeit
from typing import NamedTuple

import numpy as np
from msgspec import to_builtins

from solderlife.core.series import DAY_S, YEAR_S, Floats
from solderlife.life.forecast import FirstFailure, Member, Usage
from solderlife.life.temperature.model_folder import load_model

KINDS = ("steady", "weekdays", "seasonal", "wandering", "rare events", "campaigns", "step change")
SAMPLES_A_DAY = 4
ALPHA, LAMBDAS = 0.2, (0.25, 0.5, 0.75)


class Setting(NamedTuple):
    label: str
    weibull_shape: float
    model_error: float
    true_model_error: float


CARD = load_model().card
DEFAULT = Setting("default card", CARD.weibull_shape, CARD.model_error, CARD.model_error)
SETTINGS = (
    DEFAULT,
    Setting("calibrated card (shape 8, error 0.15)", 8, 0.15, 0.15),
    Setting("usage alone (shape 200, error 0)", 200, 0, 0),
    DEFAULT._replace(label="default card, true error 1.5 times", true_model_error=1.5 * DEFAULT[2]),
)


class Life(NamedTuple):
    kind: str
    times: Floats
    #: The true damage at each time, and the part of it that the agent saw.
    damage: Floats
    seen_damage: Floats
    online: np.ndarray
    closes: np.ndarray
    #: Days to a damage of 1 at the mean rate.
    nominal_days: float
    failure_day: float


def daily_usage(kind: str, days: int, nominal: float, start: float, rng) -> Floats:
    """Each day's damage, up to a factor."""
    day = np.arange(days)
    usage = rng.lognormal(0, rng.uniform(0.1, 0.7), days)
    season = np.cos(2 * np.pi * ((start + day * DAY_S) / YEAR_S + rng.random()))
    usage *= np.exp(season * (rng.uniform(0.4, 1) if kind == "seasonal" else rng.uniform(0, 0.4)))
    if kind == "weekdays":
        usage *= np.where((day + rng.integers(7)) % 7 < 5, 1, 0.03)
    elif kind == "wandering":
        memory = np.exp(-np.arange(400) / rng.uniform(3, 60))
        drift = np.convolve(rng.normal(size=days + 399), memory, "valid") / np.linalg.norm(memory)
        usage *= np.exp(rng.uniform(0.2, 0.6) * drift)
    elif kind == "rare events":
        usage *= 1 + (rng.random(days) < rng.uniform(0.01, 0.1)) * rng.exponential(20, days)
    elif kind == "campaigns":
        usage *= np.where((rng.random(days) < 1 / rng.uniform(4, 30)).cumsum() % 2, 1, 0.1)
    elif kind == "step change":
        usage *= np.where(day < rng.uniform(0.1, 0.9) * nominal, 1, 3 ** rng.uniform(-1, 1))
    return usage


def generate(kind: str, setting: Setting, rng, threshold: float | None = None) -> Life:
    """`threshold` is the damage at which it fails; drawn, unless given."""
    nominal = np.exp(rng.uniform(np.log(200), np.log(5000)))
    if threshold is None:
        threshold = rng.weibull(setting.weibull_shape) * rng.lognormal(0, setting.true_model_error)
    days = int(nominal * max(threshold, 1) * 4)
    start = 1.7e9 + rng.uniform(0, YEAR_S)
    daily = daily_usage(kind, days, nominal, start, rng)
    daily /= daily[: int(nominal)].sum()
    daily += rng.uniform(0, 5) / nominal * np.exp(-np.arange(days) / rng.uniform(0.3, 2))
    steps = np.repeat(daily / SAMPLES_A_DAY, SAMPLES_A_DAY)
    online = np.ones(len(steps), bool)
    if rng.random() < 0.5:
        for first in np.flatnonzero(rng.random(len(steps)) < 1 / (60 * SAMPLES_A_DAY))[1:]:
            outage = slice(first, first + int(rng.exponential(7 * SAMPLES_A_DAY)))
            online[outage] = False
        # In half of these lives an outage is a power cut, and the equipment rests too.
        steps *= np.where(online, 1, rng.integers(2))
    age = np.arange(1, len(steps) + 1) / SAMPLES_A_DAY
    damage = steps.cumsum()
    closes = online & (rng.random(len(steps)) < rng.choice([1, 0.5, 0.1]))
    failure_day = float(np.interp(threshold, damage, age))
    times = start + age * DAY_S
    return Life(
        kind, times, damage, (steps * online).cumsum(), online, closes, nominal, failure_day
    )


def seen_by(life: Life, day: float, setting: Setting) -> tuple[Member, np.ndarray]:
    """The joint as the agent knows it on that day, and the rows of its samples."""
    rows = np.flatnonzero(life.online[: max(int(day * SAMPLES_A_DAY), 1)])
    times, closes = life.times[rows], rows[life.closes[rows]]
    observed_s = (np.diff(rows, prepend=-1) == 1) * DAY_S / SAMPLES_A_DAY
    usage = Usage()
    usage.feed(times, observed_s, life.times[closes], life.seen_damage[closes])
    card = setting.weibull_shape, setting.model_error
    return Member(usage, life.seen_damage[rows[-1]], 0.0, *card, "chip", 1), rows


def forecast(life: Life, day: float, setting: Setting) -> tuple[dict, float]:
    """The outlook from what was seen by `day`, and the true days left after its last sample."""
    joint, rows = seen_by(life, day, setting)
    keys = to_builtins(FirstFailure([joint], life.times[rows[-1]]).outlook(365))
    return keys, life.failure_day - (rows[-1] + 1) / SAMPLES_A_DAY


def inspections(setting: Setting, count: int, seed: int) -> Iterator[tuple[Life, dict, float]]:
    """One forecast for each life, on a day chosen without knowing when it will fail."""
    rng = np.random.default_rng(seed)
    done = 0
    while done < count:
        life = generate(KINDS[done % len(KINDS)], setting, rng)
        young = rng.random() < 0.3
        day = rng.uniform(4, 60) if young else rng.uniform(0.1, 1.2) * life.nominal_days
        if day < life.failure_day:
            keys, left = forecast(life, day, setting)
            if keys["rul_days"]:
                done += 1
                yield life, keys, left


def coverage(setting: Setting, count: int, seed: int) -> dict[str, float]:
    """Shares of the lives, overall and in groups."""
    found: dict[str, list[float]] = {}
    for life, keys, left in inspections(setting, count, seed):
        days = keys["rul_days"]
        held = days["p10"] <= left <= days["p90"]
        marks = {
            "held": held,
            "before p10": left < days["p10"],
            "before p50": left < days["p50"],
            "said to fail in a year": keys["failure_probability"],
            "failed in a year": left <= keys["horizon_days"],
            f"held, {life.kind}": held,
            f"held, {'without' if life.online.all() else 'with'} gaps": held,
        }
        if "short_history" in keys["forecast_caveats"]:
            marks["held, short history"] = held
        for label, mark in marks.items():
            found.setdefault(label, []).append(mark)
    return {label: float(np.mean(marks)) for label, marks in found.items()}


def alpha_lambda(setting: Setting, count: int, seed: int) -> list[float]:
    """The share of lives whose p50 lies within ±α of the truth, when λ of the life has passed."""
    rng = np.random.default_rng(seed)
    hits = np.zeros(len(LAMBDAS))
    for number in range(count):
        life = generate(KINDS[number % len(KINDS)], setting, rng)
        for column, passed in enumerate(LAMBDAS):
            keys, left = forecast(life, passed * life.failure_day, setting)
            hits[column] += bool(keys["rul_days"]) and (
                abs(keys["rul_days"]["p50"] - left) <= ALPHA * left
            )
    return list(hits / count)


def speed() -> None:
    """One forecast beside the plain way: draw 2,000 futures from weekly blocks, and sort them."""
    rng = np.random.default_rng(0)
    daily = rng.lognormal(-9, 0.5, 728)
    times = 1.7e9 + np.arange(728) * DAY_S
    usage = Usage()
    usage.feed(times, np.full(728, DAY_S), times, daily.cumsum())

    def ours() -> None:
        FirstFailure([Member(usage, daily.sum(), 0.0, 4, 0.4, "chip", 1)], times[-1]).outlook(365)

    def drawn() -> None:
        rates = rng.choice(daily.reshape(-1, 7).mean(axis=1), (2000, 104)).mean(axis=1)
        left = rng.weibull(4, 2000) * rng.lognormal(0, 0.4, 2000) - daily.sum()
        np.quantile((left / rates)[left > 0], [0.1, 0.5, 0.9])

    ours()
    turns = [
        [timeit(run, timer=time.process_time, number=50) for run in (ours, drawn)]
        for _ in range(11)
    ]
    spent = np.median(turns, axis=0) * 1000 / 50
    size = sum(map(len, usage.save().values()))
    print(f"outlook {spent[0]:.2f} ms of CPU, {spent[1] / spent[0]:.1f} times as fast as drawing")
    print(f"state {size} bytes")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--lives", type=int, default=1000)
    parser.add_argument("--seed", type=int, default=2027)
    options = parser.parse_args()
    held = []
    for setting in SETTINGS:
        shares = coverage(setting, options.lives, options.seed)
        held.append(shares["held"])
        print(f"{setting.label}, {options.lives} lives")
        for label, share in sorted(shares.items()):
            print(f"  {label:26} {share:6.1%}")
        hits = alpha_lambda(setting, options.lives, options.seed)
        for passed, share in zip(LAMBDAS, hits, strict=True):
            print(f"  {f'α = {ALPHA}, λ = {passed}':26} {share:6.1%}")
    speed()
    return 0 if all(0.75 <= share <= 0.85 for share in held[:2]) else 1


if __name__ == "__main__":
    sys.exit(main())
