"""What watching a joint does to the forecast, on the generated lives of forecast.py.

    python benchmarks/cracks.py [--lives 600] [--detected 100] [--seed 2027]

The crack shows at a drawn share of the joint's damage at failure. It is dated exactly, and noticed
up to 30 % of the way to failure; but in the row marked "detector", both times come from a real
channel fed simulated charging times. Seed 0 was used in development.
"""

import argparse
import sys
from typing import NamedTuple

import numpy as np
from forecast import DEFAULT, KINDS, SAMPLES_A_DAY, Life, generate, seen_by
from msgspec.structs import astuple

from solderlife.core.series import DAY_S
from solderlife.life.charge_time import ChargeTimeChannel
from solderlife.life.charge_time.generator import Scenario, simulate
from solderlife.life.forecast import FirstFailure
from solderlife.life.forecast.crack_share import JOINT_SPREAD, CrackShare
from solderlife.life.forecast.evidence import Observation
from solderlife.life.forecast.milestones import Milestones, RecordEnd

READINGS, SIGNATURES = 5000, ("drift", "steps", "scatter", "spikes", "mixed")


class Case(NamedTuple):
    label: str
    state: str = "cracked"
    true: CrackShare = CrackShare()
    assumed: CrackShare = CrackShare()
    #: The forecast is of a like part beside the watched one.
    neighbour: bool = False
    detector: bool = False


def known(share: float) -> CrackShare:
    return CrackShare(share, JOINT_SPREAD)


CASES = (
    Case("cracked"),
    Case("cracked, detector", detector=True),
    Case("cracked, true and set 0.9", true=known(0.9), assumed=known(0.9)),
    Case("cracked, true and set 0.5", true=known(0.5), assumed=known(0.5)),
    Case("cracked, true 0.99", true=known(0.99)),
    Case("cracked, true 0.9", true=known(0.9)),
    Case("cracked, true 0.5", true=known(0.5)),
    Case("cracked, true 0.95, set 0.5", true=known(0.95), assumed=known(0.5)),
    Case("neighbour of a cracked one", neighbour=True),
    Case("sound", "sound"),
    Case("sound, true 0.99", "sound", true=known(0.99)),
)


def detected(share: float, number: int, rng) -> tuple[float, float] | None:
    """The shares of life at which a channel dates the crack and notices it, if before failure."""
    rise = min(0.01, (1 - share) / 2)
    scenario = Scenario(
        readings=READINGS, start_time=0.0, interval_s=60.0, signature=SIGNATURES[number % 5],
        crack_at=share, rise_at=1 - rise, rise_length=2 * rise,
    )  # fmt: skip
    run, channel = (
        simulate(scenario, int(rng.integers(2**32))),
        ChargeTimeChannel("rc", baseline_periods=100),
    )
    channel.feed(run.times, run.values)
    found = channel.summary().plain()
    if found["crack_evidence"] in (None, "failure"):
        return None
    times = (np.datetime64(found[f"crack_{key}_time"][:-1]) for key in ("initiation", "detected"))
    dated, noticed = (
        (time - np.datetime64(0, "s")) / np.timedelta64(60 * READINGS, "s") for time in times
    )
    return dated, noticed


def day_of(life: Life, damage: float) -> float:
    return float(np.interp(damage, life.damage, np.arange(1, len(life.times) + 1) / SAMPLES_A_DAY))


def trial(case: Case, number: int, rng) -> tuple[float, dict, dict] | None:
    """The true days left, and the bounds with and without the evidence; None if none apply."""
    level = rng.lognormal(0, DEFAULT.model_error)
    watched, beside = level * rng.weibull(DEFAULT.weibull_shape, 2)
    life = generate(KINDS[number % len(KINDS)], DEFAULT, rng, max(watched, beside))
    share = 1 / (1 + (1 / case.true.median - 1) * rng.lognormal(0, case.true.spread))
    shares = share, share + rng.uniform(0, 0.3) * (1 - share)
    if case.detector and not (shares := detected(share, number, rng)):
        return None
    crack_day, day = (day_of(life, watched * each) for each in shares)
    if case.state == "sound":
        noticed, day = day, rng.uniform(0.1, 1.2) * life.nominal_days
        if day >= noticed:
            return None
    joint, rows = seen_by(life, day + 1 / SAMPLES_A_DAY, DEFAULT)
    left = day_of(life, beside if case.neighbour else watched) - (rows[-1] + 1) / SAMPLES_A_DAY
    closes, now = rows[life.closes[rows]], life.times[rows[-1]]
    if left <= 0 or not len(closes):
        return None
    time = now if case.state == "sound" else life.times[0] + (crack_day - 1 / SAMPLES_A_DAY) * DAY_S
    milestones = Milestones().after(0.0, life.times[closes], life.seen_damage[closes])
    evidence = milestones.evidence(
        [Observation(None, case.state, time, case.assumed)],
        RecordEnd(life.times[rows[0]], now, milestones.closed, joint.damage),
    )
    members = [joint._replace(evidence=evidence.get(None)), *[joint] * case.neighbour]
    informed = FirstFailure(members, now).rul_days(len(members) - 1)
    return informed and (left, informed, FirstFailure([joint], now).rul_days(0))


def measure(case: Case, count: int, seed: int) -> list[float]:
    """Shares held, early and tried in vain; medians of width and p90 / p10 over those without."""
    rng, rows, tried = np.random.default_rng(seed), [], 0
    while len(rows) < count:
        tried += 1
        if found := trial(case, tried, rng):
            left, (low, middle, high), (least, _, most) = found[0], *(astuple(f) for f in found[1:])
            widths = (high - low) / (most - least), high / max(low, 0.01) / (most / least)
            rows.append((low <= left <= high, left < low, *widths, middle / left))
    table = np.array(rows)
    return [*table[:, :2].mean(axis=0), *np.median(table[:, 2:], axis=0), 1 - count / tried]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--lives", type=int, default=600)
    parser.add_argument("--detected", type=int, default=100)
    parser.add_argument("--seed", type=int, default=2027)
    options = parser.parse_args()
    print(f"{'':28}  held  before p10  width  p90/p10  p50/true  left out")
    results = []
    for case in CASES:
        count = options.detected if case.detector else options.lives
        results.append(found := measure(case, count, options.seed))
        print("{:28}{:6.1%}{:12.1%}{:7.2f}{:9.2f}{:10.2f}{:10.0%}".format(case.label, *found))
    held, _, width, *_ = results[0]
    return 0 if 0.75 <= held <= 0.85 and width <= 0.5 else 1


if __name__ == "__main__":
    sys.exit(main())
