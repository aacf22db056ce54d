"""`plan` against closed forms, and against `replay` of the log and of the test it prescribes."""

import json
import math
from datetime import datetime

import numpy as np
import pytest

from solderlife.cli import plan, replay
from solderlife.core.errors import InputError
from solderlife.inputs.boards import read_board
from solderlife.inputs.logs import LogOptions
from solderlife.inputs.options import ModelOptions
from solderlife.life.plan.demonstration import Goal
from solderlife.life.temperature.fatigue.chamber import chamber_cycles
from solderlife.life.temperature.model_folder import load_model
from solderlife.planning import board_lifetimes, read_use
from support.assemblies import board_channel, by_ref, write_board, write_kin
from support.in_process import printed_by
from support.temperatures import channel, write_csv
from support.views import layout_faults

START, DAY_S = 1.75e9, 86_400


def days(count):
    seconds = np.arange(0, count * DAY_S, 3600.0 if count == 365 else 1800.0)
    return START + seconds, 45 + 30 * np.sin(seconds / DAY_S * 2 * np.pi)


@pytest.fixture
def run(tmp_path):
    def run(*arguments, log=None, command=plan.command, text=False):
        write_csv(tmp_path / "log.csv", *(log or days(30)))
        flags = [] if text else ["--json"]
        printed = printed_by(command, "log.csv", *arguments, *flags, cwd=tmp_path)
        return printed if text else json.loads(printed)

    return run


@pytest.fixture
def board(tmp_path):
    hot = {"model": write_kin(tmp_path, 9, 1.3, weibull_shape=7.0), "offset_k": 15, "gain": 1.4}
    parts = {"R1": "r1206-sac305", "R2": "r1206-sac305", "<b>U1": hot}
    return write_board(tmp_path / "board.toml", ["J1"], **parts)


@pytest.mark.parametrize(("reliability", "units"), [(0.9, 22), (0.95, 32), (0.8, 11)])
def test_the_usual_units_are_those_of_the_success_run_tables(reliability, units):
    assert Goal.of(10, reliability, 0.9, None).units == units


def test_a_log_of_the_chamber_itself_takes_as_long_as_the_goal(run):
    seconds = np.arange(0, 6 * DAY_S, 150.0)
    log = START + seconds, np.interp(seconds, *chamber_cycles(200, 0, 100, 600, 1200))
    found = run("--years", 0.5, "--cycle=0,100,10,20", "--units", 5, "--keep-spikes", log=log)
    assert found["equal_damage_cycles"] == pytest.approx(0.5 * 365.25 * 24, rel=0.01)
    lives = (math.log(0.1) / (5 * math.log(0.9))) ** (1 / found["shape"])
    assert found["test_cycles"] == math.ceil(lives * found["equal_damage_cycles"])


def test_reliability_and_sureness_are_those_of_drawn_joints(run):
    found, card = run("--years", 8), load_model().card
    rng, count = np.random.default_rng(0), 200_000
    # The use to come is unsure too: by about 0.37 in its logarithm, from one month's log.
    worn = found["parts"][0]["damage"] * np.exp(
        rng.normal(0, math.hypot(card.model_error, 0.37), count)
    )
    reliabilities = np.exp(-(worn**card.weibull_shape))
    assert found["expected_reliability"] == pytest.approx(reliabilities.mean(), abs=0.01)
    assert found["chance_goal_met"] == pytest.approx((reliabilities >= 0.9).mean(), abs=0.01)


def test_the_cautious_test_holds_its_confidence_when_the_factor_errs():
    goal = Goal.of(10, 0.95, 0.9, 12)
    factors = np.exp(np.random.default_rng(0).normal(0, 0.3, 200_000))

    def passing(lives):
        """Of boards that only just meet the goal."""
        return np.mean(0.95 ** (12 * (lives * factors) ** 4))

    assert passing(goal.cautious_lives(4, 0.3)) == pytest.approx(0.1, abs=0.003)
    assert passing(goal.lives(4)) > 0.2


@pytest.mark.parametrize(("on_board", "gaps"), [(False, True), (True, False)])
def test_the_verdict_turns_at_the_b10_date_of_replay(run, board, on_board, gaps):
    times, values = days(365)
    seen = (times % DAY_S > 0.3 * DAY_S) | (not gaps)
    log, flags = (times[seen], values[seen]), ["--board", board] * on_board
    [replayed] = run(*flags, log=log, command=replay.command)["channels"]
    b10_s = datetime.fromisoformat(f"{replayed['b10_date']}T12:00Z").timestamp()
    years = (b10_s - log[0][0]) / DAY_S / 365.25
    before, after = (run(*flags, "--years", years * share, log=log) for share in (0.98, 1.02))
    assert (before["verdict"], after["meets_goal"]) == ("met", False)
    assert before["life_years"] == pytest.approx(years, rel=0.01)
    assert before["channel"] == replayed and before["not_assessed"] == on_board
    assert any("gap" in caveat for caveat in before["caveats"]) == gaps


def test_the_prescribed_test_replayed_proves_the_goal_for_every_part(run, board, tmp_path):
    found = run("--board", board, "--years", 6, "--units", 8, "--cycle=-40,125,15,10")
    assert found["governing_refs"] == ["<b>U1"]  # which runs hot in service, and not in a chamber
    field = board_channel(board)
    field.feed(*days(6 * 365.25))
    unpowered = tmp_path / "unpowered.toml"
    unpowered.write_text(board.read_text().replace("offset_k = 15\ngain = 1.4\n", ""))

    def after(cycles):
        chamber = board_channel(unpowered, spikes=False)
        chamber.feed(*chamber_cycles(cycles, -40, 125, 900, 600))
        return by_ref(chamber.summary().plain())

    tested = after(found["test_cycles"])
    for part in found["parts"]:
        ref = part["refs"][0]
        worn = by_ref(field.summary().plain())[ref]["damage"]
        equal = after(round(part["equal_damage_cycles"]))[ref]["damage"]
        assert equal == pytest.approx(worn, rel=0.01)
        passing = 0.9 ** (8 * (tested[ref]["damage"] / worn) ** part["shape"])
        assert passing < 0.11 and (passing > 0.09) == (ref == "<b>U1")


def test_each_change_is_the_plan_of_the_changed_log(run, board, tmp_path):
    times, values = days(10)
    flags = "--board", board, "--years", 5
    changes = run(*flags, log=(times, values))["what_if"]
    changed = {1: values - 10, 3: 15 + (values - 15) * 5 / 6, 5: 45 + 0.75 * (values - 45)}
    for place, other in changed.items():
        use = read_use(
            write_csv(tmp_path / "other.csv", times, other), LogOptions(), ModelOptions()
        )
        direct = board_lifetimes(use, read_board(board), ModelOptions(), Goal.of(5, 0.9, 0.9, None))
        assert changes[place]["life_years"] == pytest.approx(direct.days_at(0.9) / 365.25, rel=0.02)


def test_a_short_log_gets_figures_and_no_verdict(run):
    short, long = (run("--years", 2, log=days(count)) for count in (1, 365))
    assert (short["meets_goal"], short["log_repeated"], long["meets_goal"]) == (None, True, True)
    assert short["equal_damage_cycles"] == pytest.approx(long["equal_damage_cycles"], rel=0.03)


def test_years_in_storage_do_not_count_towards_the_goal(run):
    times, values = days(30)
    stored = run("--years", 20, log=(times + (times > times[700]) * 7000 * DAY_S, values))
    used = run("--years", 20, log=(times, values))
    assert stored["life_years"] == pytest.approx(used["life_years"], rel=0.2)


def test_a_stuck_sensor_meets_no_goal(run):
    times, _ = days(30)
    assert run("--years", 5, log=(times, np.full(len(times), 31.5)))["verdict"] == "uncertain"


def test_a_goal_within_the_log_takes_its_share_of_it(run):
    whole = channel()
    whole.feed(*days(30))
    found = run("--years", 15 / 365.25)
    [part] = found["parts"]
    assert (found["verdict"], found["seasons_assumed"]) == ("met", False)
    assert part["damage"] == pytest.approx(whole.summary().damage / 2, rel=0.03)


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--years", "nan"], "--years"),
        (["--years", 5, "--reliability", 95], "--reliability is a share"),
        (["--years", 5, "--units", 0], "--units"),
        (["--years", 5, "--cycle=125,-40,10,10"], "from a low to a higher"),
        (["--years", 5, "--cycle=20,20.5,10,10"], "does no damage"),
        (["--years", 5, "--report", "log.csv"], "would overwrite"),
    ],
)
def test_bad_arguments_are_named(run, flags, words):
    with pytest.raises(InputError, match=words):
        run(*flags, log=days(4))


def test_text_and_page_say_the_same_and_fit(run, board, tmp_path, page):
    text = run("--board", board, "--years", 10, "--report", "plan.html", text=True)
    page.goto((tmp_path / "plan.html").as_uri())
    for words in (page.inner_text(".badge"), page.inner_text(".figures div:last-child b"), "<b>U1"):
        assert words in text and words in page.inner_text("main")
    assert page.inner_text("h2") == "unit temperature" and text.startswith("unit (temperature)")
    for width in (1200, 360):
        page.set_viewport_size({"width": width, "height": 800})
        assert layout_faults(page) == []
