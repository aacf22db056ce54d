"""Each piece of advice against the plan of a board.toml that follows it."""

from pathlib import Path

import pytest

from solderlife.inputs.boards import read_board
from solderlife.inputs.boards.editing.corrections import redesigned
from solderlife.life.board.assembly import assemble
from solderlife.life.plan.advice.checks import checks
from solderlife.life.plan.advice.design_changes import part_changes
from solderlife.life.plan.advice.packages import in_package, smaller
from solderlife.life.plan.advice.redesigns import redesigns
from support.assemblies import write_board
from support.duty import write_profile
from support.loads import MOSFET, write_heated
from support.workbench import HARSH, assessed

R2512, SHUNT = {"package": "R_2512"}, {"package": "R_2512", "kind": "shunt", "assumed": ["kind"]}


@pytest.fixture
def use(tmp_path):
    return write_profile(tmp_path / "use.toml", HARSH)


def test_each_design_change_buys_what_the_edited_file_does(tmp_path, use):
    heat = [{"refs": ["R1"], **MOSFET, "rise_k": 4}]
    parts = {"R1": R2512, "R2": R2512 | {"offset_k": 4}, "R3": {"package": "R_0402"}}
    path = write_heated(tmp_path / "board.toml", heat, **parts)
    board, text = read_board(path), path.read_text()
    found = redesigns(assessed(use, board), lambda _: None)
    assert [each.days for each in found] == sorted((each.days for each in found), reverse=True)
    assert {each.change.kind for each in found} == {
        "smaller_package", "wide_terminals", "two_parts", "self_heating",
        "thinner_board", "low_expansion", "alloy", "combined",
    }  # fmt: skip
    for each in {each.change.kind: each for each in found}.values():
        path.write_text(redesigned(text, board, each.change.applied(board), tmp_path))
        direct = assessed(use, read_board(path))
        assert each.days == pytest.approx(direct.life_days, rel=0.02), each.change
        assert each.reliability == pytest.approx(direct.lifetimes.reliability, abs=0.01)


def test_a_part_with_its_own_model_gets_no_other_board(tmp_path, use):
    path = write_board(tmp_path / "board.toml", R1={"model": "r2512-sac305", "offset_k": 20})
    [only] = redesigns(assessed(use, read_board(path)), lambda _: None)
    assert only.change.kind == "self_heating"


def test_the_heat_of_the_housing_is_no_self_heating(tmp_path):
    path = write_board(tmp_path / "board.toml", R1=R2512, R2={"package": "R_0402"})
    board = read_board(path).heated(30, 1.5)
    changes = {each.kind: each for each in part_changes(board, ("R1",))}
    assert "self_heating" not in changes
    assert [each.ref for each in changes["two_parts"].applied(board).parts] == ["R1", "R1B", "R2"]


@pytest.mark.parametrize(
    ("package", "expected"),
    [
        ("R_2512", "size 2010"),
        ("R_0612", "size 0508"),
        ("TO-263-2", "DPAK"),
        ("Crystal_SMD_3225-4Pin_3.2x2.5mm", "2.6 × 2 mm"),
        ("LQFP-64_10x10mm_P0.5mm", "pitch of 0.4 mm"),
        ("BGA-100_11.0x11.0mm_Layout10x10_P1.0mm", "9 × 9 mm with a pitch of 0.8 mm"),
        ("R_0201", None),
        ("WLCSP-16_2.2x2.2mm_P0.5mm", None),
    ],
)
def test_the_next_smaller_package_is_a_part_that_can_be_assessed(tmp_path, package, expected):
    ref = {"R": "R1", "C": "Y1"}.get(package[0], "U1")
    path = write_board(tmp_path / "board.toml", **{ref: {"package": package}})
    [placed] = (board := read_board(path)).parts
    if not expected:
        assert smaller(placed.part) is None
        return
    assert expected in smaller(placed.part).name
    [change] = (each for each in part_changes(board, (ref,)) if each.kind == "smaller_package")
    path.write_text(redesigned(path.read_text(), board, change.applied(board), Path()))
    [written] = read_board(path).parts
    assert written == in_package(placed, smaller(placed.part))
    assert max(written.part.body_mm) < max(placed.part.body_mm)
    assert not assemble(read_board(path)).not_assessed


def test_a_guess_between_two_kinds_gives_the_lives_of_both(tmp_path, use):
    def board(shunt):
        parts = {"R1": shunt, "R2": {"package": "R_0402"}}
        return assessed(use, read_board(write_board(tmp_path / "board.toml", **parts)))

    guessed = board(SHUNT)
    found = {check.key: check for check in checks(guessed)}
    lives = sorted(board(R2512 | {"kind": kind}).life_days for kind in ("resistor", "shunt"))
    assert found["kind"].refs == ("R1",)
    assert found["kind"].shortest_days == pytest.approx(lives[0], rel=0.03)
    assert found["kind"].longest_days == pytest.approx(lives[1], rel=0.15)
    assert found["board"].shortest_days < guessed.life_days < found["board"].longest_days
