"""Which part comes first: places, shares, and the same answer from every command."""

import json

import numpy as np
import pytest

from solderlife import replay
from solderlife.cli import board, plan
from solderlife.life.board.ranking import ranks
from solderlife.life.temperature.fatigue.chamber import chamber_cycles
from support.assemblies import board_channel, by_ref, write_board
from support.in_process import printed_by
from support.temperatures import START, write_csv

R0402, R2512 = ({"package": f"R_{code}Metric"} for code in ("0402_1005", "2512_6332"))
BGA = {"family": "bga", "body_mm": [6, 6], "pins": 121, "pitch_mm": 0.5}
QFN = {"family": "qfn", "body_mm": [7, 7], "pins": 48, "pitch_mm": 0.5}
SHUNT = R2512 | {"kind": "shunt", "assumed": ["kind"]}


def on_days(path, swing_k=40):
    times = START + np.arange(0, 30 * 86_400, 1800.0)
    channel = board_channel(path)
    channel.feed(times, 35 + swing_k / 2 * np.sin(2 * np.pi * times / 86_400))
    return channel.summary().plain()


def in_chamber(path):
    return json.loads(printed_by(board.command, path, "--json", cwd=path.parent))


def test_a_chain_of_near_neighbours_is_not_one_place():
    assert ranks([0.85**n for n in range(6)]) == [1, 1, 2, 2, 3, 3]
    assert ranks([0.0, 0.0]) == [1, 1]
    assert ranks([1.0, 0.9, 0.85], lives=[22, 71, 70]) == [1, 2, 2]


def test_an_0402_outlives_a_2512_five_times_in_the_chamber_and_on_mild_days(tmp_path):
    path = write_board(tmp_path / "b.toml", R1=R2512, R2=R0402)
    large, small = in_chamber(path)["parts"]
    assert small["cycles"] > 5 * large["cycles"]
    parts = by_ref(on_days(path))
    assert parts["R1"]["damage"] > 5 * parts["R2"]["damage"]


def test_fifty_0402s_seldom_fail_before_a_bga_and_a_qfn(tmp_path):
    small = {f"R{n}": R0402 for n in range(1, 51)}
    summary = on_days(write_board(tmp_path / "b.toml", U1=BGA, U2=QFN, **small))
    assert sum(part["first_failure_share"] for part in summary["parts"]) == pytest.approx(1)
    assert by_ref(summary)["R1"]["first_failure_share"] < 0.3
    assert {summary["worst_part"], summary["likeliest_part"]} <= {"U1", "U2"}


def test_board_replay_and_plan_give_the_same_shares_for_the_same_use(tmp_path):
    small = {f"R{n}": R0402 for n in range(2, 40)}
    path = write_board(tmp_path / "b.toml", U1=BGA, U2=QFN, R1=SHUNT, **small)
    corners_s, corners_c = chamber_cycles(60)
    times = np.arange(0, corners_s[-1], 60.0)
    log = write_csv(tmp_path / "log.csv", START + times, np.interp(times, corners_s, corners_c))
    listed, [replayed] = in_chamber(path), replay(log, board=path)
    flags = "--board", path, "--years", 0.05, "--json"
    planned = json.loads(printed_by(plan.command, log, *flags, cwd=tmp_path))
    assert listed["likeliest_part"] == replayed["likeliest_part"] == planned["likeliest_part"]
    each = {part["ref"]: part["first_failure_share"] for part in listed["parts"]}
    for result in replayed, planned:
        for part in result["parts"]:
            share = sum(each[ref] for ref in part["refs"])
            assert part["first_failure_share"] == pytest.approx(share, abs=0.02)


def test_a_guessed_shunt_has_the_lives_of_both_kinds_until_its_kind_is_stated(tmp_path):
    metal = R2512 | {"kind": "shunt"}
    path = write_board(tmp_path / "b.toml", R1=SHUNT, R2=R2512, R3=metal)
    parts = {part["ref"]: part for part in in_chamber(path)["parts"]}
    guessed, ceramic, stated = (parts[ref] for ref in ("R1", "R2", "R3"))
    assert guessed["cycles"] == ceramic["cycles"] and guessed["cycles_bounds"][1] > 50_000
    # Half the time it is ceramic, and then it is the first half the time.
    assert guessed["first_failure_share"] == pytest.approx(0.25, abs=0.03)
    assert (guessed["alternative"]["key"], stated["alternative"]) == ("kind", None)
    said = " ".join(printed_by(board.command, path, cwd=tmp_path).split())
    assert "R2 most likely fails first (7" in said and "over 50,000" in said
    assert "Check R1. Is it a strip of metal" in said


def test_the_bounds_widen_with_the_distance_from_the_chamber_and_with_an_unknown_board(tmp_path):
    def width(summary):
        return summary["rul_days"]["p90"] / summary["rul_days"]["p10"]

    path = write_board(tmp_path / "b.toml", U1=BGA)
    unknown = width(on_days(path))
    assert unknown > 1.1 * width(on_days(path, swing_k=110))
    path.write_text("cte_ppm_per_k = 17.5\n" + path.read_text())
    assert unknown > 1.1 * width(on_days(path))
