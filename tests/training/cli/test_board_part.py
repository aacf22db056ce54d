import json

import numpy as np
import pytest

from solderlife.core.errors import InputError
from solderlife.inputs.boards import read_board
from solderlife_training.cli.board_part import chosen_joint
from solderlife_training.cli.options import DEFAULT_JOINT
from support.assemblies import write_board
from support.loads import MOSFET, write_heated
from support.temperatures import noisy_days, write_csv

CHIP = {"family": "chip", "body_mm": [3.2, 1.6]}


def test_a_part_s_joint_is_on_its_own_board(tmp_path):
    file = write_board(tmp_path / "b.toml", ["J1"], **{"R 1": CHIP, "R2": "r0603-sac305"})
    file.write_text(
        'thickness_mm = 0.8\ncte_ppm_per_k = 14\nalloy = "sn63pb37"\n' + file.read_text()
    )
    board = read_board(file)
    joint, _ = chosen_joint(DEFAULT_JOINT, board, "R 1")
    assert (joint.name, joint.alloy, joint.part) == ("chip-R-1", "sn63pb37", board.parts[0].part)
    assert (joint.board.thickness_mm, joint.board.cte_ppm_per_k) == (0.8, 14)
    assert chosen_joint(DEFAULT_JOINT, board, "R2")[0].name == "r0603-sac305"
    for ref, words in {"J1": "a connector", "R7": "no part 'R7'", None: "go together"}.items():
        with pytest.raises(InputError, match=words):
            chosen_joint(DEFAULT_JOINT, board, ref)


@pytest.mark.solver
def test_the_twin_of_a_hot_part_agrees_with_its_network(solderlife, solderlife_train, tmp_path):
    part = {"model": "r1206-sac305", "offset_k": 10}
    heat = {"refs": ["R1"]} | MOSFET | {"time_constant_s": 600}
    board = write_heated(tmp_path / "b.toml", [heat], R1=part)
    times, celsius = noisy_days(1, step_s=600)
    columns = np.column_stack((celsius, 25.0 * (times % 30_000 < 9000)))
    log = write_csv(tmp_path / "log.csv", times, columns, "time,temperature,current")
    flags = "--board", board, "--gain", 1.2, "--json"
    runs = (
        solderlife("replay", log, *flags),
        solderlife_train("simulate", log, *flags, "--part", "R1"),
    )
    network, twin = (json.loads(run.stdout)["channels"][0]["damage"] for run in runs)
    assert twin == pytest.approx(network, rel=0.15)
