"""[[heat]] through `replay`, `plan` and the Python API."""

import json

import numpy as np
import pandas as pd
import pytest

import solderlife
from solderlife.core.errors import InputError
from solderlife.inputs.boards import read_board
from solderlife.inputs.boards.board_text import board_text
from solderlife.inputs.logs import LogOptions
from solderlife.inputs.options import ModelOptions
from solderlife.life.plan.demonstration import Goal
from solderlife.life.plan.profiles import USUAL
from solderlife.planning import board_lifetimes, plan_board, read_use
from solderlife.views.plan.document import document
from support.assemblies import by_ref
from support.duty import corners, write_profile
from support.loads import MOSFET, drive, exact_rise, write_heated
from support.temperatures import write_csv

TIMES, SENSOR, CURRENT = drive(1, step_s=30, bursts_a_day=10)
FRAME = pd.DataFrame(
    {"time": pd.to_datetime(TIMES, unit="s"), "board_c": SENSOR, "current": CURRENT}
)
GOAL, SETTINGS = Goal.of(5, 0.9, 0.9, None), ModelOptions(keep_spikes=True)


@pytest.fixture
def board(tmp_path):
    heat = [{"refs": ["Q1"]} | MOSFET]
    return write_heated(tmp_path / "b.toml", heat, Q1="r1206-sac305", R1="r1206-sac305")


def yearly(file, board=None):
    board = board and read_board(board)
    use = read_use(file, LogOptions(), SETTINGS, [board])
    return board_lifetimes(use, board, SETTINGS, GOAL, rough=True).loads[0].damage


def test_replay_and_every_way_to_feed_a_monitor_agree(board):
    [replayed] = solderlife.replay(FRAME, board=board)
    own_times = FRAME.set_index("time")["current"]
    for arguments, signals in (
        ((FRAME,), None),
        ((TIMES, SENSOR), {"current": CURRENT}),
        ((TIMES, SENSOR), {"current": own_times}),
        ((TIMES, SENSOR), {"current": (TIMES, CURRENT)}),
    ):
        monitor = solderlife.Monitor(name="board_c", board=board)
        assert monitor.feed(*arguments, signals=signals).summary() == replayed
    with pytest.raises(InputError, match="did you mean 'current'"):
        monitor.feed(TIMES, SENSOR, signals={"curent": CURRENT})
    with pytest.raises(InputError, match=r"\[\[heat\]\] needs 'current', but there is no column"):
        solderlife.replay(FRAME.drop(columns="current"), board=board)


def test_a_log_may_have_the_sensor_in_fewer_rows_and_a_second_one_in_fahrenheit(board, tmp_path):
    board.write_text(board.read_text() + '[[heat]]\nrefs = ["R1"]\nsensor = "sink"\n')
    dense = FRAME.assign(sink=SENSOR + 20).rename(columns={"sink": "sink (°C)"})
    sparse = FRAME.assign(board_c=FRAME.board_c[::10], **{"Sink (°F)": 1.8 * (SENSOR + 20) + 32})
    [expected], [found] = (solderlife.replay(log, board=board) for log in (dense, sparse))
    assert (found["health"], found["rejected"]) == ("ok", {})
    for ref, part in by_ref(found).items():
        assert part["damage"] == pytest.approx(by_ref(expected)[ref]["damage"], rel=0.03)


def test_a_heated_log_plans_as_its_exact_temperature(board, tmp_path):
    FRAME.to_csv(tmp_path / "log.csv", index=False)
    exact = write_csv(tmp_path / "exact.csv", TIMES, SENSOR + exact_rise(TIMES, CURRENT))
    assert yearly(tmp_path / "log.csv", board) == pytest.approx(yearly(exact), rel=0.02)


def test_a_cycle_s_load_heats_in_its_ramp_and_dwell(board, tmp_path):
    (tmp_path / "table.csv").write_text(
        "low,high,ramp,dwell,per year,Current (A)\n0,50,10,30,1461,24\n"
    )
    times, celsius = corners([(0, 50, 10, 30, 4)], 86_400)
    seconds = np.arange(0, 86_400, 10.0)
    rise_k = exact_rise(seconds, 24.0 * (seconds % 21_600 < 2400) * (seconds > 0))
    exact = write_csv(tmp_path / "exact.csv", seconds, np.interp(seconds, times, celsius) + rise_k)
    assert yearly(tmp_path / "table.csv", board) == pytest.approx(yearly(exact), rel=0.03)


def test_a_cycle_without_its_load_meets_no_goal(board, tmp_path):
    use = read_use(write_profile(tmp_path / "p.toml", [(20, 25, 9, 9, 9)]), LogOptions(), SETTINGS)
    found = document(plan_board(use, read_board(board), SETTINGS, GOAL, USUAL[0]))
    assert (found["verdict"], found["likeliest_part"]) == ("uncertain", "Q1")
    assert "assumed to be `at_load`" in json.dumps(found["caveats"])


def test_a_board_that_is_written_again_keeps_its_heat(board, tmp_path):
    (tmp_path / "again.toml").write_text(board_text(read_board(board), tmp_path))
    assert read_board(tmp_path / "again.toml").heat == read_board(board).heat != {}
