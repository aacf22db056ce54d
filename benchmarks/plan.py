"""`plan` against `replay` of the test that it prescribes: `python benchmarks/plan.py BOARD`.

Ten generated years are replayed, and the plan is made from the first of them. For each kind of
part, its equal-damage cycles of each usual profile are then replayed, and the damages compared.
"""

import sys

import numpy as np

from solderlife.core.series import DAY_S, YEAR_S
from solderlife.inputs.boards import read_board
from solderlife.life.board.assembly import assemble
from solderlife.life.board.channel import TemperatureChannel
from solderlife.life.plan.demonstration import Goal, demonstration
from solderlife.life.plan.lifetimes import Lifetimes
from solderlife.life.plan.profiles import USUAL
from solderlife.life.temperature.fatigue.chamber import chamber_cycles


def main(board: str) -> None:
    goal, assembly = Goal.of(10, 0.9, 0.9, None), assemble(read_board(board))
    times = np.arange(0, goal.years * YEAR_S, 1800.0)
    values = 45 + 28 * np.sin(2 * np.pi * times / DAY_S) + 8 * np.sin(2 * np.pi * times / YEAR_S)
    year, whole = TemperatureChannel("year", assembly), TemperatureChannel("whole", assembly)
    year.feed(times[times <= YEAR_S], values[times <= YEAR_S])
    whole.feed(times, values)
    worn = {each.refs: each.damage for each in whole.joint_damages()}
    loads = Lifetimes(year, goal.days).loads
    print(f"{len(loads)} kinds of part. Damage in the chamber over that of the ten years:")
    for profile in USUAL:
        low_c, high_c, ramp_min, dwell_min = profile[:4]
        ratios = []
        for part in demonstration(loads, goal, profile, 1.0).parts:
            cycles = round(part.equal_damage_cycles)
            chamber = TemperatureChannel("chamber", part.load.model, spikes=False)
            chamber.feed(*chamber_cycles(cycles, low_c, high_c, 60 * ramp_min, 60 * dwell_min))
            ratios.append(chamber.summary().damage / worn[part.load.refs])
        low, middle, high = np.percentile(ratios, [0, 50, 100])
        print(f"{low_c:4g}/{high_c:g} °C: median {middle:.3f}, {low:.3f} to {high:.3f}")


if __name__ == "__main__":
    main(sys.argv[1])
