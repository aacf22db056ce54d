import json
import math

import numpy as np
import pytest
from msgspec.structs import astuple

from solderlife.core.errors import InputError
from solderlife.life.charge_time import read_calibration
from solderlife_training.evidence.crack_stages.fit import refit
from solderlife_training.evidence.crack_stages.paper import LAWS
from solderlife_training.evidence.crack_stages.specimens import Specimen, read_specimens
from solderlife_training.evidence.crack_stages.study import from_calibration, from_specimens
from support.charging import healthy, ramp, seconds, watch

HEADER = "mode,strain,strain_amplitude,t_m,t_n\n"


def times(strength, intercept, exponent, strain, amplitude):
    t_m = (strength / strain) ** (1 / 0.12)
    return t_m, t_m + math.exp(intercept) / amplitude**exponent


def rig(count, scatter=0.0, seed=0, mode="FM1"):
    """Joints from constants that are not the paper's."""
    random, specimens = np.random.default_rng(seed), []
    for strain in random.uniform(0.18, 0.26, count):
        t_m, t_n = times(0.45, 4.0, 0.8, strain, strain / 2)
        t_m, t_k = np.array([t_m, t_n - t_m]) * np.exp(random.normal(0, scatter, 2))
        specimens.append(Specimen(mode, ((strain, strain / 2),), t_m, t_m + t_k))
    return specimens


def test_the_three_modes_follow_the_papers_equations():
    solder, pin = (0.2, 0.1), (0.3, 0.05)
    assert LAWS["FM1"].at([solder]).times() == pytest.approx(times(0.3637, 5.129, 0.4469, *solder))
    third = times(0.5339, 3.747, 0.7087, *pin)
    assert LAWS["FM3"].at([pin]).times() == pytest.approx(third)
    short = times(0.3637, 4.6590, 0.4469, *solder)
    expected = (min(short[0], third[0]), max(short[1], third[1]))
    assert LAWS["FM2"].at([solder, pin]).times() == pytest.approx(expected, rel=1e-4)
    assert LAWS["FM2"].cracks[0].intercept == pytest.approx(4.6590, abs=5e-5)


def test_a_table_of_times_alone_gives_the_share_of_life_before_a_crack(tmp_path):
    random = np.random.default_rng(0)
    t_m = 1000 * random.weibull(4, 300)
    t_n = t_m * (1 + 0.25 * random.lognormal(0, 0.5, 300))
    np.savetxt(tmp_path / "t.csv", np.c_[t_m, t_n], delimiter=",", header="t_m,t_n", comments="")
    from_specimens(read_specimens(tmp_path / "t.csv")[0], "h").save(tmp_path / "stages.json")
    share = read_calibration(tmp_path / "stages.json").law.crack_share()
    assert astuple(share) == (pytest.approx(0.8, abs=0.01), pytest.approx(0.5, rel=0.1), "fitted")
    assert LAWS["FM1"].crack_share().source == "assumed"


def test_a_refit_recovers_the_constants():
    fit = refit(rig(8))
    crack = fit.laws["FM1"].cracks[0]
    assert (crack.strength, crack.intercept, crack.exponent) == pytest.approx((0.45, 4.0, 0.8))
    assert max(fit.accuracy["FM1"]) < 1e-9
    assert fit.warnings == []


def test_the_forecast_band_holds_four_in_five_new_joints():
    inside = []
    for seed in range(40):
        law = refit(rig(10, scatter=0.2, seed=seed)).laws["FM1"]
        for s in rig(25, scatter=0.2, seed=1000 + seed):
            inside.append(
                abs(math.log((s.t_n - s.t_m) / law.propagation_after(s.t_m))) < law.spread
            )
    assert np.mean(inside) == pytest.approx(0.8, abs=0.07)


def test_one_strain_level_keeps_the_papers_exponent():
    fit = refit([Specimen("FM3", ((0.2, 0.1),), 100, t_n) for t_n in (140, 162.5, math.nan)])
    assert fit.laws["FM3"].cracks[0].exponent == 0.7087
    assert fit.laws["FM3"].times() == pytest.approx((100, 150))
    assert len(fit.warnings) == 3


def test_fm2_alone_rescales_the_papers_constants():
    specimens = []
    for strain in (0.2, 0.22, 0.24):
        strains = ((strain, 0.1), (strain * 1.45, 0.05))
        t_m, t_n = LAWS["FM2"].at(strains).times()
        specimens.append(Specimen("FM2", strains, 60 * t_m, 60 * t_n))
    fit = refit(specimens)
    assert fit.laws["FM2"].cracks[1].intercept == pytest.approx(3.747 + math.log(60))
    assert max(fit.accuracy["FM2"]) < 1e-6


def test_fm2_is_built_from_fitted_fm1_and_fm3():
    study = from_specimens(rig(5) + rig(5, mode="FM3"), "h")
    study.predict("FM2", [0.2, 0.1, 0.25, 0.12])
    solder = times(0.45, 4.0 + math.log(0.4 / 0.64), 0.8, 0.2, 0.1)
    pin = times(0.45, 4.0, 0.8, 0.25, 0.12)
    assert (study.prediction["t_m"], study.prediction["t_n"]) == pytest.approx((pin[0], solder[1]))


def test_a_prediction_beyond_the_table_is_flagged():
    study = from_specimens(rig(5), None)
    study.predict(None, [0.1, 0.1, None, None])
    assert [warning.split(" is outside")[0] for warning in study.warnings] == ["--strain 0.1"]


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("FM4,0.2,0.1,10,20", "line 3: the failure mode must be"),
        ("FM1,0.2,0.1,10,5", "line 3: t_n .5. must be after"),
        ("FM1,-0.2,0.1,10,20", "line 3: strain must be from"),
        ("FM1,0.2,,10,20", "line 3: strain_amplitude is missing"),
        ("FM2,0.2,0.1,10,20", "line 3: pin_strain is missing"),
    ],
)
def test_a_bad_row_is_named(tmp_path, row, message):
    (tmp_path / "t.csv").write_text(f"{HEADER}FM1,0.2,0.1,10,20\n{row}\n")
    with pytest.raises(InputError, match=message):
        read_specimens(tmp_path / "t.csv")


def test_the_command_predicts_with_the_papers_constants(solderlife_train, tmp_path):
    arguments = ["stages", "--mode", "fm1", "--strain", 0.2, "--strain-amplitude", 0.1]
    document = json.loads(solderlife_train(*arguments, "--json").stdout)
    assert document["prediction"]["t_n"] == pytest.approx(times(0.3637, 5.129, 0.4469, 0.2, 0.1)[1])
    assert "one rig" in document["warnings"][0]
    refused = solderlife_train(*arguments, "--out", tmp_path / "c.json", status=2)
    assert "--time-unit" in refused.stderr


def test_a_calibration_lets_the_agent_forecast_failure(solderlife_train, tmp_path):
    rows = "".join(f"FM1,{s.strains[0][0]},{s.strains[0][1]},{s.t_m},{s.t_n}\n" for s in rig(6))
    (tmp_path / "t.csv").write_text(HEADER + rows)
    done = solderlife_train(
        "stages", tmp_path / "t.csv", "--time-unit", "s", "--out", tmp_path / "c"
    )
    assert "0.8000" in done.stdout
    with pytest.raises(InputError, match="calibrates FM1"):
        read_calibration(tmp_path / "c", "FM3")

    calibration = read_calibration(tmp_path / "c")
    t_m, t_n = times(0.45, 4.0, 0.8, 0.2, 0.1)
    values = healthy(1400) + 20 * ramp(1400, t_m, t_m + 1)
    assert (
        watch(values[:800], calibration=calibration).summary().plain()["failure_forecast"] is None
    )
    forecast = watch(values[:1100], calibration=calibration).summary().plain()["failure_forecast"]
    assert seconds(forecast["p50"]) == pytest.approx(t_n, abs=15)
    assert not forecast["overdue"]
    assert watch(values, calibration=calibration).summary().plain()["failure_forecast"]["overdue"]


@pytest.mark.parametrize(("unit", "expected"), [("h", (1.5, 3)), (None, (90, 180))])
def test_times_are_brought_to_one_unit(tmp_path, unit, expected):
    (tmp_path / "t.csv").write_text("strain,strain_amplitude,t_m (min),t_n (h)\n0.2,0.1,90,3\n")
    (joint,), _ = read_specimens(tmp_path / "t.csv", "FM1", time_unit=unit)
    assert (joint.t_m, joint.t_n) == pytest.approx(expected)


@pytest.mark.parametrize(("strain", "warnings"), [(0.2, 0), (0.002, 1)])
def test_a_prediction_far_from_a_saved_calibration_is_flagged(tmp_path, strain, warnings):
    from_specimens(rig(5), "h").save(tmp_path / "c.json")
    study = from_calibration(tmp_path / "c.json", None)
    study.predict(None, [strain, 0.1, None, None])
    assert len(study.warnings) == warnings
