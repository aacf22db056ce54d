"""Ten published boards, against readings that are model-labelled."""

import csv
import json
from collections import Counter

import pytest

from solderlife.inputs.boards import read_board
from solderlife.inputs.boards.board_text import write_board_file
from solderlife.inputs.boards.formats import read_design
from solderlife.life.board.chamber_lives import chamber_lives

#: By a word in the label; any other part must not be assessed.
FAMILIES = {
    "chip resistor": "chip", "shunt": "chip", "chip (": "chip", "chip inductor": "chip",
    "chip fuse": "chip", "array": "leadless", "crystal": "leadless", "tantalum": "gull-wing",
    "BGA": "bga", "power": "power", "DPAK": "power", "QFN": "qfn", "DFN": "qfn", "LGA": "qfn",
    "QFP": "gull-wing", "SO": "gull-wing",
}  # fmt: skip


@pytest.fixture(scope="module")
def boards(real_data):
    read = {}
    for right in json.loads((real_data / "boards/expected.json").read_text())["files"]:
        path = real_data / "boards" / right["file"]
        bom = path.with_name(path.name.replace("cpl", "bom")) if "BOM" in right["format"] else None
        read[right["file"]] = right, read_board(path, bom), read_design(path, bom)
    assert len(read) == 10
    return read


def test_every_part_is_accounted_for(boards):
    for right, board, design in boards.values():
        left = [len(refs) for cause, refs in board.left_out.items() if "not placed" not in cause]
        assert len(board.parts) + len(board.not_assessed) + sum(left) == right["placed_parts"]
        assert Counter(each.side for each in design.components) == +Counter(right["per_side"])
        assert set(board.left_out.get("not fitted", ())) == set(right["dnp"])
        assert board.mounting.thickness_mm == (right["board_thickness_mm"] or 1.6)
        assert ("thickness_mm" in board.assumed) == (right["board_thickness_mm"] is None)


def test_every_surface_mounted_part_with_pads_is_assessed(boards):
    for _, board, design in boards.values():
        if any(each.footprint.pads for each in design.components):
            missed = chamber_lives(board).not_assessed
            assert [each.ref for each in missed if not each.out_of_scope] == []


def test_notable_parts(boards):
    for right, board, _ in boards.values():
        by_ref = {each.ref: each for each in (*board.parts, *board.not_assessed)}
        for notable in right["notable_parts"]:
            placed = by_ref[notable["ref"]]
            assert (placed.footprint, placed.side) == (notable["footprint"], notable["side"])
            assert (placed.x_mm, placed.y_mm) == pytest.approx(
                (notable["x_mm"], notable["y_mm"]), abs=1e-3
            )
            assert placed.rotation == notable["rotation"] % 360
            if "terminal_count" in notable:
                assert placed.pins == notable["terminal_count"]
                assert placed.pins == 2 or placed.part.pitch_mm == notable["pitch_mm"]


def test_footprint_names(boards, real_data):
    with (real_data / "boards/footprint_names.csv").open() as file:
        labels = list(csv.DictReader(file))
    for label in labels:
        family = next((to for word, to in FAMILIES.items() if word in label["family"]), None)
        board = boards[label["source_file"]][1]
        placed = next((each for each in board.parts if each.footprint == label["name"]), None)
        if "DNP" in label["name"] or not family:
            assert placed is None, label
            continue
        assert placed.part.family == family, label
        # A label counts a power part's tab, and gives an array's pitch only roughly.
        assert family == "power" or placed.pins == int(label["pins"]), label
        pitched = label["pitch_mm"] and family not in ("power", "leadless")
        if pitched and "TRAP: name and pads" not in label["note"]:
            assert placed.part.pitch_mm == float(label["pitch_mm"]), label
        if label["body_mm"]:
            body = sorted(map(float, label["body_mm"].split("x")))
            assert sorted(placed.part.body_mm[:2]) == pytest.approx(body, rel=0.05), label


def test_each_reads_back_the_same(boards, tmp_path):
    for name, (_, board, _) in boards.items():
        write_board_file(tmp_path / f"{name}.toml", board)
        assert read_board(tmp_path / f"{name}.toml") == board
