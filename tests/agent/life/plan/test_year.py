"""A planned year against every sample of that year, replayed."""

import json

import numpy as np
import pytest

from solderlife import planning
from solderlife.cli import plan
from solderlife.inputs.logs import LogOptions
from solderlife.inputs.options import ModelOptions
from solderlife.life.plan.demonstration import Goal, demonstration
from solderlife.life.plan.profiles import USUAL
from solderlife.life.plan.year import Effort
from solderlife.planning import board_lifetimes, read_use
from support.duty import YEAR_S, corners, daily, repeated, write_profile
from support.in_process import printed_by
from support.temperatures import channel, noisy_days, write_csv

GOAL, SETTINGS = Goal.of(4, 0.9, 0.9, None), ModelOptions()


def planned(file, rough=False, board=None):
    return board_lifetimes(read_use(file, LogOptions(), SETTINGS), board, SETTINGS, GOAL, rough)


def replayed(times, celsius):
    whole = channel(spikes=False, gap_seconds=1e9)
    whole.feed(times, celsius)
    return whole.summary().damage


def years_of(cycles, count):
    times, celsius = corners(cycles)
    return 1e9 + np.add.outer(YEAR_S * np.arange(count), times[1:]).ravel(), np.tile(
        celsius[1:], count
    )


@pytest.mark.parametrize("rough", [False, True])
def test_a_profile_wears_as_its_years_of_samples(tmp_path, rough):
    cycles = [(-10, 80, 20, 25, 120), (12, 90, 15, 30, 420), (52, 87, 10, 15, 500)]
    [load] = planned(write_profile(tmp_path / "p.toml", cycles), rough).loads
    assert load.damage == pytest.approx(replayed(*years_of(cycles, 4)), rel=0.03)


def test_a_cycle_of_every_fourth_year_counts_once_in_four_years(tmp_path):
    usual, rare = (20, 30, 60, 60, 50), (-40, 125, 60, 60, 1)
    [load] = planned(write_profile(tmp_path / "p.toml", [usual, (*rare[:4], 0.25)])).loads
    times, celsius = corners([(*usual[:4], 100), rare, (*usual[:4], 100)], 4 * YEAR_S)
    assert 0.95 < load.damage / replayed(1e9 + times, celsius) < 1.2


@pytest.mark.parametrize("extremes_c", [(-8, 10), (15, 75)])
def test_five_days_plan_as_the_same_days_for_years(tmp_path, extremes_c):
    days = daily(5, *extremes_c, step_s=7200)
    [load] = planned(write_csv(tmp_path / "log.csv", *days)).loads
    assert load.damage == pytest.approx(replayed(*repeated(*days, GOAL.days)), rel=0.15)


def test_a_log_that_is_too_long_to_repeat_plans_as_one_that_is_repeated(tmp_path, monkeypatch):
    file = write_csv(tmp_path / "log.csv", *noisy_days(4, step_s=300))
    [whole] = planned(file).loads
    monkeypatch.setattr(planning, "FULL", Effort(samples=1000, half_cycles=1000))
    [once] = planned(file).loads
    assert once.damage == pytest.approx(whole.damage, rel=0.05) and once.damage != whole.damage


def test_one_season_meets_no_goal_until_a_profile_gives_the_others(tmp_path):
    write_csv(tmp_path / "january.csv", *daily(5, -8, 10))
    log = {"file": "january.csv", "days_per_year": 90}
    write_profile(tmp_path / "winter.toml", logs=[log])
    write_profile(tmp_path / "year.toml", [(15, 55, 400, 200, 275)], [log])
    alone, winter, year = (
        json.loads(printed_by(plan.command, use, "--years", 5, "--json", cwd=tmp_path))
        for use in ("january.csv", "winter.toml", "year.toml")
    )
    assert [each["verdict"] for each in (alone, winter, year)] == ["uncertain", "uncertain", "met"]
    assert "other seasons are assumed to be like it" in alone["caveats"][0]
    assert "nothing of 275 days" in winter["caveats"][0]
    shares = {line["name"]: line["damage_share"] for line in year["use"]["lines"]}
    assert sum(shares.values()) == pytest.approx(1) and shares["january.csv"] < 0.1
    assert year["test_cycles"] > 5 * alone["test_cycles"]


def test_a_part_that_cannot_fail_first_does_not_set_the_length_of_the_test(tmp_path):
    [weak] = planned(write_profile(tmp_path / "p.toml", [(15, 75, 60, 60, 365)])).loads
    # The same model stands for a part that this chamber speeds up ten times less.
    safe = weak._replace(refs=("Q1",), damage=10 * weak.damage, risk=1e-9)
    for share, governing in (1e-4, ()), (0.05, ("Q1",)):
        loads = [weak, safe._replace(first_failure_share=share)]
        test = demonstration(loads, GOAL, USUAL[0], 1.0)
        assert test.governing.load.refs == governing
        assert test.cycles_for(GOAL) == test.governing.test_cycles <= test.cautious_cycles
