"""Failure records whose damage the earlier life law counted."""

import numpy as np
import pytest
from msgspec.structs import replace

from solderlife.inputs.boards import read_board
from solderlife.life.board.assembly import model_of
from solderlife.life.temperature.joint import Conversion
from solderlife.life.temperature.wear import ModelId, Wear
from solderlife.monitoring.fleet import ServiceRecord
from solderlife_training.evidence.fleet.calibration import Choices, calibrate_board
from support.assemblies import write_board

TIME, FACTOR = "2026-01-01T00:00:00Z", 0.2
#: In the damage of the earlier law. Those above 0.5 still run.
LIVES = 0.6 * (-np.log((np.arange(400) + 0.5) / 400)) ** 0.25


def calibrated(folder, upgraded):
    board = read_board(write_board(folder / "b.toml", R1={"package": "R_2512_6332Metric"}))
    new, old = (
        ModelId.of_model(model_of(replace(board.parts[0], earlier_law=earlier), board))
        for earlier in (False, True)
    )
    records = []
    for number, life in enumerate(LIVES.tolist()):
        wear = Wear(("R1",), min(life, 0.5), 0.0, 0.0, 1.0, old)
        if upgraded and life > 0.5:
            conversion = Conversion(old.name, FACTOR)
            wear = replace(wear, damage=0.5 * FACTOR, model=new, conversion=conversion)
        ending = ("failed", ("R1",)) if life < 0.5 else ("running", ())
        records.append(
            ServiceRecord(str(number), "b", *ending, "new", TIME, TIME, 1, "unit", [wear])
        )
    board, result = calibrate_board(board, records, Choices(4.0))
    assert (result.boards, result.failed) == (len(LIVES), (LIVES < 0.5).sum())
    return board.parts[0], " ".join(result.warnings)


def test_alone_they_stay_with_their_network(tmp_path):
    part, said = calibrated(tmp_path, upgraded=False)
    assert part.earlier_law and "keep that law" in said
    assert part.correction.level == pytest.approx(0.6, rel=0.03)


def test_beside_upgraded_boards_they_are_converted(tmp_path):
    part, said = calibrated(tmp_path, upgraded=True)
    assert not part.earlier_law and "converted" in said
    assert part.correction.level == pytest.approx(0.6 * FACTOR, rel=0.03)
