import json
import shutil

import numpy as np
import pytest

from solderlife.core.errors import InputError
from solderlife_training.cli.design import command
from solderlife_training.evidence.design import sweeps
from solderlife_training.evidence.design.folder import CARD, NETWORK, SHIPPED, load_design_model
from solderlife_training.evidence.design.prediction import parse_settings, predict, predict_file
from solderlife_training.evidence.design.table import PAPER_COLUMNS, read_designs
from solderlife_training.evidence.design.training import train
from solderlife_training.table_file import read_table
from support.in_process import printed_by


@pytest.fixture(scope="module")
def shipped():
    return load_design_model()


def write_table(path, columns, rows):
    np.savetxt(path, rows, "%.6g", ",", header=",".join(columns), comments="")
    return path


def test_the_shipped_model_and_its_scores_follow_from_the_table(real_data, shipped):
    table, validation = (
        read_designs(real_data / "design/samavatian_2020.csv"),
        shipped.card.validation,
    )
    again, _ = train(table, [shipped.card.kind], validation.folds, repeats=1)
    assert again.score.r2 == pytest.approx(shipped.score.r2, abs=1e-3)
    assert again.score.r2 > 0.83
    assert again.score.scaled_rmse_percent < 5.71
    designs = [dict(zip(table.columns, row, strict=True)) for row in table.rows]
    assert shipped.lives_h(designs) == pytest.approx(again.lives_h(designs), abs=0.5)
    assert not any(shipped.card.domain.outside(design) for design in designs)
    assert "Samavatian" in shipped.card.credit


def test_the_papers_trends(shipped):
    curves = {curve.column: curve for curve in sweeps.curves(shipped, {})}
    for column in sweeps.CYCLE_COLUMNS:
        assert (np.diff(list(curves[column].life_h.values())) < 0).all()
    thickness = curves[sweeps.THICKNESS]
    assert {thickness.values[np.argmax(each)] for each in thickness.life_h.values()} == {40}
    assert max(thickness.life_h, key=lambda alloy: max(thickness.life_h[alloy])) == "SAC387"


def test_a_map_holds_the_predictions_at_its_points(shipped):
    each = sweeps.maps(shipped, {"solder_thickness_um": 20})["alloys"][1]
    given = {"solder_thickness_um": 20, each.x_column: each.x[3], each.y_column: each.y[15]}
    expected = predict(shipped, given | shipped.card.domain.alloy(each.case)).life_h
    assert each.life_h[15][3] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("settings", "warning"),
    [
        (["hot_dwell_c=200"], "from 90 to 165"),
        (["heating_k_per_h=5"], "from 30 to 360"),
        (["lower_cte_ppm_k=17"], "hold only 24.8"),
        (["hot_dwell_c=100", "cold_dwell_c=0"], "beside"),
        (["solder_cte_ppm_k=20", "solder_melting_c=183"], "none of the data's alloys"),
    ],
)
def test_a_design_outside_the_data_is_flagged_and_has_no_error_bar(shipped, settings, warning):
    found = predict(shipped, parse_settings(shipped.card.domain, settings))
    assert (found.extrapolated, found.error_h) == (True, None)
    assert warning in " ".join(found.warnings)


def test_what_is_not_given_follows_what_is(shipped):
    found = predict(shipped, {"hot_dwell_c": 105, "heating_k_per_h": 90, "solder_melting_c": 183})
    assert (found.warnings, found.alloy) == ([], "Sn63Pb37")
    assert 140 <= 105 - found.design["cold_dwell_c"] <= 160


def test_idle_and_interpolated_values_are_pointed_out(shipped):
    found = predict(shipped, {"solder_thickness_um": 35, "solder_width_mm": 3})
    assert not found.extrapolated
    assert "interpolated" in found.warnings[0]
    assert "does not depend on solder_width_mm" in found.warnings[1]


@pytest.mark.parametrize("setting", ["hot_dwell_c", "hot_dwell_c=nan", "=3", "hot_dwel_c=3"])
def test_a_wrong_setting_is_refused(shipped, setting):
    with pytest.raises(InputError, match="hot_dwell_c"):
        parse_settings(shipped.card.domain, [setting])


def test_a_file_of_designs(tmp_path, shipped):
    file = tmp_path / "designs.csv"
    file.write_text("name,Alloy,Solder thickness um,Remarks,\nthin,sac387,20,new,\nthick,,60,,\n")
    thin, thick = predict_file(shipped, file, read_table(file), {"hot_dwell_c": 120})
    assert (thin.name, thin.alloy, thick.alloy) == ("thin", "SAC387", "SAC305")
    assert thick.life_h == predict(shipped, {"hot_dwell_c": 120, sweeps.THICKNESS: 60}).life_h
    file.write_text("name,solder_thickness\nthin,20\n")
    with pytest.raises(InputError, match="did you mean solder_thickness_um"):
        predict_file(shipped, file, read_table(file), {})


@pytest.mark.parametrize(
    ("name", "spoil", "message"),
    [
        (CARD, lambda b: b.replace(b'"format_version": 1', b'"format_version": 2'), "upgrade"),
        (CARD, lambda b: b[:200], "damaged"),
        (CARD, lambda b: b.replace(b'"kind": "', b'"kind": "x'), "no design model"),
        (NETWORK, lambda b: b[:-1], "checksum"),
    ],
)
def test_a_spoilt_folder_is_refused(tmp_path, name, spoil, message):
    folder = shutil.copytree(SHIPPED, tmp_path / "model")
    (folder / name).write_bytes(spoil((folder / name).read_bytes()))
    with pytest.raises(InputError, match=message):
        load_design_model(folder)


def test_the_papers_columns_are_put_in_the_order_of_its_matrix(tmp_path):
    rows = np.random.default_rng(0).integers(1, 99, (30, 26))
    file = write_table(tmp_path / "t.csv", ["life_h", *PAPER_COLUMNS[::-1], "id"], rows)
    assert (read_designs(file).rows == rows[:, 24:0:-1]).all()


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([(i % 9, 100 + i) for i in range(40)], "9 different designs"),
        ([(i, 100) for i in range(40)], "every life is the same"),
        ([(i, 39 - i) for i in range(40)], "line 41: life_h must be above 0"),
    ],
)
def test_a_table_that_cannot_train_is_refused(tmp_path, rows, message):
    with pytest.raises(InputError, match=message):
        read_designs(write_table(tmp_path / "t.csv", ["a", "life_h"], rows))


@pytest.mark.parametrize("life_column", ["life", "Life (h)", "2"])
def test_the_life_is_never_a_feature_however_it_is_named(tmp_path, life_column):
    file = write_table(tmp_path / "t.csv", ["a", "Life (h)"], [(i, 9 + i) for i in range(40)])
    assert read_designs(file, life_column).columns == ["a"]


def test_a_model_of_noise_says_that_it_is_poor(tmp_path):
    rows = 10 + np.random.default_rng(0).random((40, 4))
    table = read_designs(write_table(tmp_path / "t.csv", ["a", "b", "c", "life_h"], rows))
    model, _ = train(table, ["linear", "surface"], repeats=1)
    assert "the model is poor" in " ".join(predict(model, {}).warnings)


def test_a_users_table_from_training_to_prediction(tmp_path):
    gap, swing = np.random.default_rng(0).uniform((20, 40), (80, 160), (80, 2)).T
    rows = np.column_stack([gap, swing, 1e6 * gap / swing**2])
    write_table(tmp_path / "ours.csv", ["Gap um", "swing_k", "hours"], rows)
    flags = ("--life-column", "hours", "--kind", "linear", "--kind", "surface", "--repeats", 1)
    flags += ("--out", "model", "--plots", "plots")
    assert "best" in printed_by(command, "ours.csv", *flags, cwd=tmp_path)
    flags = ("--model", "model", "--set", "gap_um=50", "--set", "swing_k=100", "--plots", "plots")
    found = json.loads(printed_by(command, *flags, "--json", cwd=tmp_path))
    assert found["predictions"][0]["life_h"] == pytest.approx(5000, rel=0.03)
    assert [curve["column"] for curve in found["sweeps"]] == ["swing_k", "gap_um"]
    assert {file.name for file in tmp_path.rglob("*.png")} == {"cross-validation.png", "curves.png"}


@pytest.mark.slow
def test_the_shipped_model_from_the_command_line(tmp_path):
    flags = ("--alloy", "SAC387", "--set", "hot_dwell_c=180", "--plots", tmp_path)
    printed = printed_by(command, *flags, cwd=tmp_path)
    assert all(text in printed for text in ("EXTRAPOLATED", "from 90 to 165", "Samavatian"))
    assert {file.stem for file in tmp_path.iterdir()} == {"alloys", "thickness", "curves"}


def test_lives_are_brought_to_hours_and_cycles_are_not_called_hours(tmp_path):
    rows = 10 + np.random.default_rng(0).random((40, 2))
    table = read_designs(write_table(tmp_path / "t.csv", ["a", "life_days"], rows), "life_days")
    assert table.lives_h == pytest.approx(24 * rows[:, 1], rel=1e-4)
    with pytest.raises(InputError, match="not in h"):
        read_designs(write_table(tmp_path / "t.csv", ["a", "cycles"], rows), "cycles")


def test_the_shipped_model_does_not_claim_to_rank_designs_outside_its_data(capsys):
    def run(*settings):
        command(settings=list(settings), json=True)
        return json.loads(capsys.readouterr().out)

    mild = run("cold_dwell_c=20", "hot_dwell_c=60")
    harsh = run("cold_dwell_c=-40", "hot_dwell_c=125")
    gain = mild["predictions"][0]["life_h"] / harsh["predictions"][0]["life_h"] - 1
    limit, warning = mild["notes"]
    assert "cannot rank" in limit and f"only {100 * gain:.0f} % more life" in limit
    assert "do not rank" in warning
    assert run("solder_thickness_um=40")["notes"] == [limit]
