"""Plans from profiles and short logs: `python benchmarks/profiles.py BOARD [DATA]`.

Each is compared with the year of samples that it describes: with the plan of that year, and with
`replay` of it for ten years. The ratios are over the board's kinds of part. DATA is a folder that
holds temperature/nrel_pv_inverter_serf_west.csv.
"""

import sys
import tempfile
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from solderlife.inputs.boards import read_board
from solderlife.inputs.logs import LogOptions, open_log
from solderlife.inputs.options import ModelOptions
from solderlife.life.board.assembly import assemble
from solderlife.life.board.channel import TemperatureChannel
from solderlife.life.plan.demonstration import Goal
from solderlife.planning import board_lifetimes, read_use
from support.duty import DAY_S, YEAR_S, corners, daily, repeated, sampled, write_profile
from support.temperatures import noisy_days, write_csv

GOAL, SETTINGS = Goal.of(10, 0.9, 0.9, None), ModelOptions(keep_spikes=True)
PROFILES = {
    "one line": [(-10, 85, 15, 30, 300)],
    "car": [(-10, 80, 20, 25, 120), (12, 90, 15, 30, 420), (52, 87, 10, 15, 500)],
    "cold and mild": [(-20, 0, 240, 120, 120), (-5, 15, 240, 120, 240)],
    "rare and severe": [(20, 45, 120, 240, 350), (-40, 110, 60, 60, 3)],
    "40,000 small cycles": [(10, 60, 60, 120, 200), (50, 62, 2, 2, 40_000)],
}


def short_logs(data):
    yield "-8/10 °C days", daily(5, -8, 10)
    yield "15/75 °C days", daily(5, 15, 75)
    yield "70/80 °C days", daily(5, 70, 80)
    yield "noisy days with a load", noisy_days(5)
    if data:
        file = Path(data, "temperature", "nrel_pv_inverter_serf_west.csv")
        for column in "inveter_temp__784", "module_temp_1__781":
            with open_log(file, LogOptions(column=column)) as log:
                yield f"NREL {column}", np.hstack([batch[1:] for batch in log])


def compare(name, board, file, year, ten_years):
    planned, of_year = (
        board_lifetimes(read_use(each, LogOptions(), SETTINGS), board, SETTINGS, GOAL)
        for each in (file, write_csv(file.with_name("year.csv"), *year))
    )
    channel = TemperatureChannel("whole", assemble(board), spikes=False, gap_seconds=1e9)
    channel.feed(*ten_years)
    replayed = {each.refs: each.damage for each in channel.joint_damages()}
    yearly = {load.refs: load.damage for load in of_year.loads}
    wear, true = ([x.damage / other[x.refs] for x in planned.loads] for other in (yearly, replayed))
    life = planned.days_at(0.9) / of_year.days_at(0.9)
    print(
        f"{name:26} to the year's plan: wear {min(wear):.3f} to {max(wear):.3f}, life {life:.3f};"
        f" to ten years replayed: {min(true):.3f} to {max(true):.3f}"
    )


def main(board_file, data=None):
    board = read_board(board_file)
    with tempfile.TemporaryDirectory() as folder:
        for name, cycles in PROFILES.items():
            times, celsius = corners(cycles)
            years = np.add.outer(YEAR_S * np.arange(10), times[1:]).ravel()
            file = write_profile(Path(folder, "profile.toml"), cycles)
            compare(name, board, file, sampled(cycles), (years + DAY_S, np.tile(celsius[1:], 10)))
        for name, log in short_logs(data):
            file = write_csv(Path(folder, "short.csv"), *log)
            compare(name, board, file, repeated(*log, 365.25), repeated(*log, GOAL.days))


if __name__ == "__main__":
    main(*sys.argv[1:])
