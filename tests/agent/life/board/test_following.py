"""Forecasts that follow the board and its use, against `replay` of what is really the case."""

import numpy as np
import pytest

from solderlife.views.verdict import verdict
from support.assemblies import board_channel, by_ref, write_kin
from support.duty import DAY_S, daily
from support.loads import MOSFET, drive, feed, write_heated
from support.temperatures import channel

SMALL, LARGE = "r1206-sac305", "r2512-sac305"
DAYS = daily(100, 15, 75, step_s=3600)


@pytest.fixture
def board(tmp_path):
    def make(heat=None, **parts):
        tables = [] if heat is None else [{"refs": ["R1"]} | MOSFET | heat]
        return board_channel(write_heated(tmp_path / "b.toml", tables, **parts))

    return make


def edited(old, new):
    new.restore(old.save())
    return new


def p10(stage):
    return stage.summary().rul_days.p10


@pytest.mark.parametrize(
    "part", [{"model": SMALL, "gain": 2}, {"model": SMALL, "offset_k": -30}, LARGE]
)
def test_an_edited_part_has_the_forecast_of_the_new_one_and_keeps_its_damage(board, part):
    old = feed(board(R1=SMALL), *DAYS)
    new, true = edited(old, board(R1=part)), feed(board(R1=part), *DAYS)
    assert p10(new) == pytest.approx(p10(true), rel=0.2) != p10(old)
    assert new.summary().damage == pytest.approx(old.summary().damage)
    assert new.summary().restated_damage == pytest.approx(true.summary().damage, rel=0.2)
    assert any("as it is described now" in each for each in verdict(new.summary()).caveats)
    undone = edited(new, board(R1=SMALL))
    assert p10(undone) == pytest.approx(p10(old), rel=0.02)


def test_a_new_reference_gets_the_damage_of_the_recorded_use(board):
    parts = {"R1": SMALL, "R9": {"model": SMALL, "gain": 1.6, "offset_k": 10}}
    new, true = edited(feed(board(R1=SMALL), *DAYS), board(**parts)), feed(board(**parts), *DAYS)
    assert new.summary().damage == pytest.approx(true.summary().damage, rel=0.15)


@pytest.mark.parametrize("heat", [{"rise_k": 70}, {"exponent": 1}, None])
def test_an_edit_of_heat_takes_effect_at_once(board, heat):
    times, sensor, current = drive(4, step_s=60, bursts_a_day=15)
    old = feed(board({}, R1=SMALL), times, sensor, current=current)
    true = feed(board(heat, R1=SMALL), times, sensor, **({"current": current} if heat else {}))
    assert p10(edited(old, board(heat, R1=SMALL))) == pytest.approx(
        p10(true), rel=0.2 if heat else 0.5
    )


@pytest.mark.filterwarnings("error")
def test_an_absurd_edit_of_heat_stays_finite(board):
    times, sensor, current = drive(0.3, step_s=60)
    new = edited(
        feed(board({}, R1=SMALL), times, sensor, current=current), board({"at_load": 1}, R1=SMALL)
    )
    assert new.summary().damage < new.summary().restated_damage < np.inf


def test_heat_from_a_load_that_was_never_recorded_widens_the_bounds(board):
    old = feed(board(R1=SMALL), *DAYS)
    new = edited(old, board({}, R1=SMALL))
    assert p10(new) < 0.5 * p10(old) and verdict(new.summary()).label != "No action due"


def test_five_cold_days_wear_at_the_rate_of_the_same_days_for_a_year():
    days = daily(5.1, -8, 10)
    short, year = (feed(channel(), *log).summary() for log in (days, daily(370, -8, 10)))
    assert short.damage_per_day == pytest.approx(year.damage_per_day, rel=0.15)
    assert short.damage / 5 > 2 * short.damage_per_day


def test_a_change_of_use_is_found_in_a_part_that_is_not_the_most_worn(board):
    times, sensor = daily(400, 15, 45, step_s=3600)
    current = 45.0 * (times > times[-1] - 30 * DAY_S) * (times % DAY_S > DAY_S / 2)
    alone = feed(board({}, R1=SMALL), times, sensor, current=current).summary()
    worn = {"model": LARGE, "gain": 2.2}
    both = feed(board({}, R1=SMALL, R2=worn), times, sensor, current=current).summary()
    assert both.worst_part == "R2" and "usage_changed" in both.forecast_caveats
    assert by_ref(both.plain())["R1"]["rul_days"]["p10"] == pytest.approx(
        alone.rul_days.p10, rel=0.02
    )
    assert both.rul_days.p10 <= alone.rul_days.p10


def random_use(random, days):
    """Days whose size steps at a random time, with a load that steps at another."""
    times, wave = daily(days, 0, 1, step_s=3600)
    steps = (np.where(times > random.choice(times), random.uniform(0.4, 2), 1) for _ in range(2))
    swing_k = wave * next(steps) * random.uniform(8, 45) * random.uniform(0.8, 1.2, days).repeat(24)
    return times, swing_k, random.uniform(5, 25) * next(steps) * (wave > 0.5)


@pytest.mark.parametrize("seed", range(5))
def test_a_board_never_outlives_one_of_its_parts(board, tmp_path, seed):
    random = np.random.default_rng(seed)
    times, swing_k, current = random_use(random, int(random.integers(5, 120)))
    parts = {
        ref: {"model": write_kin(tmp_path, int(n)), "offset_k": int(random.integers(-10, 30))}
        for ref, n in zip(("R1", "R2", "R3"), random.integers(0, 4, 3), strict=True)
    }
    log = times, random.uniform(-20, 40) + swing_k
    whole = feed(board({}, **parts), *log, current=current).summary()
    for ref, part in by_ref(whole.plain()).items():
        heat, signals = ({}, {"current": current}) if ref == "R1" else (None, {})
        alone = feed(board(heat, **{ref: parts[ref]}), *log, **signals).summary().plain()
        for key, days in whole.plain()["rul_days"].items():
            assert days <= part["rul_days"][key] and days <= 1.03 * alone["rul_days"][key]


@pytest.mark.parametrize("seed", range(5))
def test_a_larger_swing_never_lengthens_a_life(seed):
    random = np.random.default_rng(seed)
    times, swing_k, _ = random_use(random, int(random.integers(4, 60)))
    mean_c, swing_k = random.uniform(-10, 70), swing_k - swing_k.mean()
    lives = [
        p10(feed(channel(spikes=False), times, mean_c + n * swing_k)) for n in (0.6, 0.8, 1, 1.3)
    ]
    assert lives == sorted(lives, reverse=True)
