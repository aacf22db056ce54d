import json
import math

import msgspec
import numpy as np
import pytest

from solderlife.core.errors import InputError
from solderlife.life.board.channel import TemperatureChannel
from solderlife.life.temperature.model.card import LifeLaw
from solderlife.life.temperature.model.network import Model
from solderlife.life.temperature.model_folder import load_model, shipped_folder
from solderlife_training.cli.calibrate import command as calibrate_command
from solderlife_training.evidence.life_tests.calibration import (
    PROFILE_ERROR,
    calibrate,
    with_law,
    write,
)
from solderlife_training.evidence.life_tests.cycling import Cycling
from solderlife_training.evidence.life_tests.laws import NAMES, choose_law
from solderlife_training.evidence.life_tests.lives import Lives
from solderlife_training.evidence.life_tests.measured import LifeTest
from solderlife_training.evidence.life_tests.weibull import fit_weibull
from support.chamber import HARSH, MIDDLE, MILD, logged, path, write_log
from support.in_process import printed_by


def having(model, **fields):
    return Model(msgspec.structs.replace(model.card, **fields), model.onnx)


def damage(model, times, values):
    channel = TemperatureChannel("joint", model)
    channel.feed(times, values)
    return channel.summary().damage


def chamber_test(cycle, **life):
    return LifeTest(str(cycle), Cycling.chamber(*cycle), **life)


@pytest.mark.parametrize("law", NAMES)
@pytest.mark.parametrize("n63", [301, 9000])
def test_the_replayed_test_reaches_damage_one_at_n63(model, law, n63):
    derated = having(model, life_factor=0.8)
    card = calibrate(derated, [chamber_test(HARSH, n63=n63)], choose_law(model.card, law)).card
    assert card.calibrated
    assert damage(Model(card, model.onnx), *path(HARSH, n63)) == pytest.approx(1, abs=0.005)


def test_from_the_command_to_the_agent(tmp_path, solderlife):
    cycles = np.round(400 * np.random.default_rng(2).weibull(8, 30))
    np.savetxt(tmp_path / "lives.csv", cycles, "%d", header="cycles", comments="")
    write_log(tmp_path / "chamber.csv", *logged(30, noise_k=0.4))
    flags = ("--lives", "lives.csv", "--log", "chamber.csv", "--out", "ours", "--plots", ".")
    found = json.loads(printed_by(calibrate_command, *flags, "--json", cwd=tmp_path))
    fit = fit_weibull(cycles)
    assert found["weibull_shape"] == pytest.approx(fit.shape, rel=1e-5)
    assert found["tests"][0]["cycle_minutes"] == pytest.approx(60, rel=0.01)
    assert load_model(tmp_path / "ours").card.evidence[-1]["tests"] == {"1": found["tests"][0]}
    assert (tmp_path / "calibration.png").read_bytes().startswith(b"\x89PNG")

    write_log(tmp_path / "whole.csv", *logged(round(fit.scale), noise_k=0.4))
    done = solderlife("replay", "whole.csv", "--model", "ours", "--json", cwd=tmp_path)
    (channel,) = json.loads(done.stdout)["channels"]
    assert (channel["model"], channel["calibrated"]) == ("ours", True)
    assert channel["damage"] == pytest.approx(1, abs=0.03)


def test_a_known_law_is_recovered_from_three_profiles(model):
    truth = having(model, life_law=LifeLaw("true", 0.05, 1.7, "cycle"))
    tests = []
    for cycle in (HARSH, MILD, MIDDLE):
        n63 = round(200 / damage(truth, *path(cycle, 200)))
        tests.append(chamber_test(cycle, n63=n63 / damage(truth, *path(cycle, n63))))
    law = choose_law(model.card, "schubert-cycle")
    fitted = calibrate(model, tests, law, fit_exponent=True).card.life_law
    assert fitted.exponent == pytest.approx(1.7, abs=0.02)
    assert fitted.coefficient == pytest.approx(0.05, rel=0.1)


def test_tests_that_disagree_meet_in_the_middle_and_widen_the_error(model):
    tests = [chamber_test(HARSH, n63=200, shape=4), chamber_test(HARSH, n63=1800, shape=4)]
    result = calibrate(model, tests, LifeLaw())
    assert [each.n63_after for each in result.outcomes] == pytest.approx([600, 600], rel=0.01)
    assert result.card.model_error > math.log(3) / 2
    assert sum("disagree" in warning for warning in result.warnings) == 2


def test_more_failures_narrow_the_error_but_not_below_the_transfer_error(model):
    def error(failures):
        test = chamber_test(HARSH, n63=100, shape=3, failures=failures)
        return calibrate(model, [test], LifeLaw()).card.model_error

    assert error(2) > error(30) > error(10_000) > PROFILE_ERROR


def test_lives_without_scatter_keep_the_shape_and_say_so(model):
    result = calibrate(model, [chamber_test(HARSH, lives=Lives.of([500]))], LifeLaw())
    assert result.card.weibull_shape == model.card.weibull_shape
    assert result.outcomes[0].n63 == pytest.approx(500)
    assert any("no scatter" in warning for warning in result.warnings)


def test_an_exponent_is_not_fitted_to_tests_that_cannot_give_one(model):
    harsh = chamber_test(HARSH, n63=300)
    with pytest.raises(InputError, match="differs by"):
        calibrate(model, [harsh, harsh], LifeLaw(), fit_exponent=True)
    with pytest.raises(InputError, match="no exponent"):
        calibrate(model, [harsh, chamber_test(MILD, n63=100)], LifeLaw(), fit_exponent=True)


def test_a_swing_under_the_gate_is_refused(model):
    with pytest.raises(InputError, match="does no damage"):
        calibrate(model, [chamber_test((50, 50.5, 5, 5), n63=100)], LifeLaw())


def test_the_published_laws(model):
    half, whole, syed, work = (choose_law(model.card, name) for name in NAMES)
    assert 1 / half.damage(0.005) == pytest.approx(4.5 * 0.005**-1.295)
    assert whole.damage(0.005) / half.damage(0.005) == pytest.approx(1.227, abs=5e-4)
    mean_cycles = math.gamma(1 + 1 / model.card.weibull_shape) / (2 * syed.damage(0.005))
    assert mean_cycles == pytest.approx(1 / (0.0513 * 0.01))
    assert (work.of, work.coefficient / syed.coefficient) == (
        "work",
        pytest.approx(0.0513 / 0.0019),
    )


def test_another_law_ends_a_calibration(model):
    card = calibrate(model, [chamber_test(HARSH, n63=100, shape=9)], LifeLaw()).card
    after = with_law(card, choose_law(card, None, 2.0, 1.5, "cycle")).card
    assert after.life_law == LifeLaw("custom", 2.0, 1.5, "cycle")
    assert not after.calibrated
    assert after.model_error >= model.card.model_error
    assert [each["kind"] for each in after.evidence[-2:]] == ["life-test", "life-law"]


@pytest.mark.parametrize(
    "arguments",
    [("coffin",), (None, 2.0), (None, -1.0, 1.0, "cycle"), (None, None, math.nan), ("syed", 1, 9)],
)
def test_impossible_laws_are_refused(model, arguments):
    with pytest.raises(InputError):
        choose_law(model.card, *arguments)


def test_the_shipped_models_are_not_overwritten(model, tmp_path, monkeypatch):
    monkeypatch.setattr(f"{write.__module__}.{shipped_folder.__name__}", lambda: tmp_path)
    with pytest.raises(InputError, match="shipped"):
        write(tmp_path / model.card.name, model.card, model.onnx)
    assert not list(tmp_path.iterdir())


def test_a_folder_is_rewritten_only_with_its_own_network(model, tmp_path):
    for _ in range(2):
        assert write(tmp_path, model.card, model.onnx) == load_model(tmp_path).card.name
    (tmp_path / "model.onnx").write_bytes(b"hours of training")
    with pytest.raises(InputError, match="would be lost"):
        write(tmp_path, model.card, model.onnx)
