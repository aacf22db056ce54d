"""What the second release counted and calibrated, under today's life law."""

import json
from pathlib import Path

import pytest

from solderlife import InputError, Monitor
from solderlife.inputs.boards import read_board
from solderlife.inputs.boards.board_text import write_board_file
from solderlife.life.temperature.model_folder import shipped_folder
from support.assemblies import by_ref
from support.stored import streams

FOLDER = Path(__file__).parent / "release-2"
RECORDED = json.loads((FOLDER / "recorded.json").read_text())
STORED, ALL = 1800, 2400


def damages(summary):
    return {ref: part["damage"] for ref, part in by_ref(summary).items()}


def restored(name, **options):
    return Monitor(**options).restore((FOLDER / f"{name}.state").read_bytes())


def calibrated(folder, refs, *lines):
    entry = "\n".join(["", "[[calibration]]", f"refs = {json.dumps(refs)}", "level = 2.0", *lines])
    path = folder / "board.toml"
    path.write_text((FOLDER / "inverter.toml").read_text() + entry)
    return path


def test_a_running_board_gets_the_damage_and_the_forecast_that_a_replay_gives():
    board = FOLDER / "inverter.toml"
    monitor = restored("inverter", board=board)
    carried, replayed = (
        monitor.summary(),
        Monitor(board=board).feed(*streams(0, STORED)[:2]).summary(),
    )
    assert carried["likeliest_part"] == replayed["likeliest_part"]
    assert carried["rul_days"] == pytest.approx(replayed["rul_days"], rel=0.25)
    for ref, damage in damages(replayed).items():
        if damage > 0.05 * replayed["damage"]:
            assert damages(carried)[ref] == pytest.approx(damage, rel=0.25), ref
    assert [change["new_law"] for change in carried["model_changes"]] == [True]
    assert Monitor(board=board).restore(monitor.save()).summary() == carried


def test_a_shipped_joint_is_counted_again_and_a_model_of_the_user_s_own_is_not():
    replayed = Monitor().feed(*streams(0, STORED)[:2]).summary()
    assert restored("joint").summary()["damage"] == pytest.approx(replayed["damage"], rel=0.25)
    own = restored("joint", model=shipped_folder() / "earlier" / "r1206-sac305").summary()
    for key in "damage", "rul_days", "model_changes":
        assert own[key] == pytest.approx(RECORDED["joint"][key], rel=1e-5)


def test_a_released_calibration_stays_with_the_law_that_it_was_measured_against(tmp_path):
    then = damages(RECORDED["inverter"])
    ref, *_, other = then
    today = damages(Monitor(board=FOLDER / "inverter.toml").feed(*streams(0, STORED)[:2]).summary())
    path = calibrated(tmp_path, [ref])
    write_board_file(tmp_path / "again.toml", read_board(path))
    for board in path, tmp_path / "again.toml":
        carried = damages(restored("inverter", board=board).summary())
        replayed = damages(Monitor(board=board).feed(*streams(0, STORED)[:2]).summary())
        assert [carried[ref], replayed[ref]] == pytest.approx([then[ref] / 2] * 2, rel=1e-3)
        assert replayed[other] == pytest.approx(today[other])


def test_a_calibration_for_today_s_law_scales_today_s_damage(tmp_path):
    ref, log = next(iter(damages(RECORDED["inverter"]))), streams(0, 500)[:2]
    plain = damages(Monitor(board=FOLDER / "inverter.toml").feed(*log).summary())
    board = calibrated(tmp_path, [ref], 'law = "creep-work"')
    assert damages(Monitor(board=board).feed(*log).summary())[ref] == pytest.approx(plain[ref] / 2)


def test_an_old_calibration_that_comes_after_the_upgrade_takes_the_past_back_too(tmp_path):
    then = damages(RECORDED["inverter"])
    ref, upgraded = next(iter(then)), restored("inverter", board=FOLDER / "inverter.toml").save()
    back = Monitor(board=calibrated(tmp_path, [ref])).restore(upgraded).summary()
    assert damages(back)[ref] == pytest.approx(then[ref] / 2, rel=0.3)


def test_the_earlier_law_is_refused_for_a_board_that_it_never_covered(tmp_path):
    path = calibrated(tmp_path, [next(iter(damages(RECORDED["inverter"])))])
    path.write_text('core = "aluminium"\n' + path.read_text())
    with pytest.raises(InputError, match="earlier life law"):
        Monitor(board=path)
