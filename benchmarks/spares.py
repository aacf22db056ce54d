"""Do a fleet's bounds on next year's failures hold? Generated fleets, whose future is known.

    python benchmarks/spares.py [--fleets 150] [--units 40] [--seed 2027]

Each fleet draws its model's error once, and each joint its own scatter. Units enter service over
some years, each in its own use, and a failed one is replaced by a new one. Every unit's forecast is
the agent's own, from that unit's record alone. Damage is generated directly, so this checks the
statistics and says nothing about the physics. Seed 0 was used in development.
"""

import argparse
import math
from collections import defaultdict

import numpy as np

from solderlife.core.series import DAY_S
from solderlife.life.forecast import FirstFailure, Member, Usage
from solderlife.life.forecast.common_error import common_error
from solderlife.life.forecast.spares import Risk, fleet_failures
from solderlife.life.temperature.model_folder import load_model
from solderlife.life.temperature.uncertainty import new_member

NOW, YEAR = 1.8e9, 365
#: A mild use is about this far from the chamber, in ln of the acceleration factor.
DISTANCE = 4.0


def kind(model: str, parts: int = 1) -> Member:
    return new_member(load_model(model).card, "chip", parts, DISTANCE)


CHIP = kind("r1206-sac305")
OTHER = Member(Usage(), 0, 0, 6.0, 0.7, "bga", 1, kind="bga", shared=(("transfer", 0.58),))
#: Each case is a list of designs. A design is its kinds of part, each with its relative wear.
CASES = {
    "one joint, shipped model": [[(CHIP, 1.0)]],
    "a board of three kinds": [
        [(kind("r2512-sac305", 2), 1.0), (kind("r0805-sac305", 20), 0.4), (OTHER, 0.7)]
    ],
    "two designs": [[(CHIP, 1.0)], [(OTHER, 1.0)]],
    "calibrated (shape 8, error 0.15)": [[(Member(Usage(), 0, 0, 8.0, 0.15, "chip", 1), 1.0)]],
}


def one_unit(design, errors, life_days, age_days, season, random):
    """The risk that the agent states today, and whether the unit fails in the year. Or None."""
    days = np.arange(-age_days, YEAR)
    daily = random.lognormal(0, 0.4, len(days)) * np.exp(season * np.cos(days * math.tau / YEAR))
    daily *= random.lognormal(0, 0.4) / life_days
    daily[age_days:] *= random.lognormal(0, 0.1)
    wear, start = daily.cumsum(), 0
    while True:
        limit = min(
            random.weibull(member.weibull_shape, member.parts).min() * math.exp(error) / share
            for (member, share), error in zip(design, errors, strict=True)
        )
        failure = int(wear.searchsorted(limit + (wear[start - 1] if start else 0)))
        if failure >= age_days:
            break
        start = failure + 1
    past = (wear[start:age_days] - (wear[start - 1] if start else 0))[-2 * YEAR :]
    if len(past) < 5:
        return None
    times, members = NOW + DAY_S * np.arange(-len(past), 0), []
    for member, share in design:
        usage = Usage()
        usage.feed(times, np.append(0.0, np.diff(times)), times, share * past)
        members.append(member._replace(usage=usage, damage=share * past[-1]))
    forecast = FirstFailure(members, NOW)
    shape, error = common_error(members, forecast.shares([share for _, share in design]))
    said = forecast.outlook(YEAR)
    return Risk(said.failure_probability, said.failed_so_far, shape, error), failure < len(days)


def one_fleet(designs, units, random):
    """Its risks by design, and its true number of failures."""
    sources, risks, failures = defaultdict(random.normal), defaultdict(list), 0
    life_days = YEAR * math.exp(random.uniform(math.log(3), math.log(15)))
    oldest, season = random.uniform(0.3, 1.2) * life_days, random.uniform(0, 0.5)
    for number, design in enumerate(designs):
        errors = [sum(size * sources[s] for s, size in m.error_sources()) for m, _ in design]
        for _ in range(units // len(designs)):
            age_days = int(random.uniform(30, oldest))
            if unit := one_unit(design, errors, life_days, age_days, season, random):
                risks[str(number)].append(unit[0])
                failures += unit[1]
    return risks, failures


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--fleets", type=int, default=150)
    parser.add_argument("--units", type=int, default=40)
    parser.add_argument("--seed", type=int, default=2027)
    options = parser.parse_args()
    print("| case | within, % | below | above | spares enough | within, if taken as independent |")
    print("|---" * 6 + "|")
    for name, designs in CASES.items():
        random, rows = np.random.default_rng(options.seed), []
        for _ in range(options.fleets):
            risks, true = one_fleet(designs, options.units, random)
            said = fleet_failures(risks)[0]
            apart = fleet_failures({"": [Risk(r.chance) for of in risks.values() for r in of]})[0]
            within = said.low <= true <= said.high, true < said.low, true > said.high
            rows.append((*within, true <= said.spares, apart.low <= true <= apart.high))
        print(
            f"| {name} |", " | ".join(f"{100 * x:.0f}" for x in np.mean(rows, 0)), "|", flush=True
        )


if __name__ == "__main__":
    main()
