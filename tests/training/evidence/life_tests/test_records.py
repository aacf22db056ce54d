"""Reading life tests: cycles as text, chamber logs, and tables of tests."""

import numpy as np
import pytest

from solderlife.core.errors import InputError
from solderlife.life.plan.profiles import parse_cycle
from solderlife.life.temperature.model.card import LifeLaw
from solderlife_training.evidence.life_tests.calibration import (
    calibrate,
)
from solderlife_training.evidence.life_tests.cycling import Cycling
from solderlife_training.evidence.life_tests.records import Loader
from support.chamber import logged, write_log


@pytest.mark.parametrize("cut", [slice(None), slice(17, -50), slice(70, -95)])
def test_a_log_may_begin_and_end_anywhere(cut):
    times, values = logged(6, noise_k=0.5)
    cycling = Cycling.logged(times[cut], values[cut])
    assert cycling.period_s / cycling.cycles == pytest.approx(3600, abs=15)


def test_a_log_counted_by_its_owner_must_close_on_itself():
    times = np.arange(0, 86_400, 600.0)
    two_peaks = 50 - 30 * np.cos(4 * np.pi * times / 86_400)
    assert Cycling.logged(times, two_peaks, cycles=1).period_s == 86_400
    with pytest.raises(InputError, match="not a whole number"):
        Cycling.logged(times[:-30], two_peaks[:-30], cycles=1)
    with pytest.raises(InputError, match="--log-cycles"):
        Cycling.logged(times[:72], two_peaks[:72])


def test_a_table_of_tests_mixes_cycles_logs_and_lives(tmp_path, model):
    times, values = logged(6)
    values[200] = -127
    write_log(tmp_path / "chamber.csv", times, values)
    (tmp_path / "lives.csv").write_text("cycles,failed\n300,1\n350,1\n420,1\n420,0\n")
    (tmp_path / "tests.csv").write_text(
        "name,t_min_c,t_max_c,ramp_min,dwell_min,log,lives,n63,shape,Remarks,\n"
        "stated,-40,125,15,15,,,400,8,ok,\nlogged,,,,,chamber.csv,lives.csv,,,,\n"
    )
    stated, seen = calibrate(model, Loader(model).table(tmp_path / "tests.csv"), LifeLaw()).outcomes
    assert seen.creep_per_cycle == pytest.approx(stated.creep_per_cycle, rel=0.01)
    assert (seen.low_c, seen.units, seen.failures) == (-40, 4, 3)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("t_min_c,t_max_c,ramp_min,dwel_min,n63\n0,100,5,5,900", "did you mean 'dwell_min"),
        ("t_min_c,t_max_c,ramp_min,n63\n0,100,5,900", "line 2: the cycle lacks dwell_min"),
        ("t_min_c,t_max_c,ramp_min,dwell_min,n63\n233,398,5,5,900", "line 2: a cycle runs"),
        ("t_min_c,t_max_c,ramp_min,dwell_min,n63\n0,100,0,5,900", "line 2: a cycle's ramp"),
        ("t_min_c,t_max_c,ramp_min,dwell_min\n0,100,5,5", "line 2: a test needs either a table"),
        ("name,n63\na,900", "line 2: a test needs either a chamber cycle"),
    ],
)
def test_a_wrong_table_of_tests_is_refused_by_place(tmp_path, model, text, message):
    (tmp_path / "tests.csv").write_text(text + "\n")
    with pytest.raises(InputError, match=message):
        Loader(model).table(tmp_path / "tests.csv")


def test_cycle_text():
    assert parse_cycle("−40, 125,15,10,5") == (-40, 125, 15, 10, 5)
    with pytest.raises(InputError, match="--cycle takes"):
        parse_cycle("-40/125")


def test_units_in_a_table_of_tests_are_converted(tmp_path, model):
    (tmp_path / "t.csv").write_text(
        "t_min_c,t_max_c,ramp_min (s),dwell_min [h],n63\n0,100,600,2,900"
    )
    loader = Loader(model)
    assert loader.table(tmp_path / "t.csv")[0].cycling.period_s == 2 * (600 + 7200)
    assert sum("converted to min" in note for note in loader.notes) == 2
