"""Small boards in the form of real files, each against its entry in cases/expected.json."""

import json
from pathlib import Path

import msgspec
import numpy as np
import pytest

from solderlife.core.series import DAY_S
from solderlife.inputs.boards import read_board
from solderlife.life.board.assembly import assemble
from solderlife.life.board.chamber_lives import chamber_lives
from solderlife.life.board.channel import TemperatureChannel
from solderlife.views.part_lives import notes

CASES = Path(__file__).with_name("cases")
EXPECTED = json.loads((CASES / "expected.json").read_text())


def check_parts(board, expected):
    by_ref = {each.ref: each for each in board.parts}
    for ref, keys in expected.items():
        placed = by_ref[ref]
        found = msgspec.to_builtins(placed.part) | msgspec.structs.asdict(placed)
        for key, value in keys.items():
            if key == "body_mm":
                assert sorted(found[key][:2]) == pytest.approx(sorted(value), rel=0.05), ref
            else:
                assert found[key] == value, (ref, key)


def check_reasons(board, expected):
    """A part that has a family by now must not have that of the wrong kind."""
    reasons = {each.ref: each.reason for each in board.not_assessed}
    families = {each.ref: each.part.family for each in board.parts}
    for ref, word in expected.items():
        if word == "anything but MELF":
            assert families.get(ref) == "qfn" or "MELF" not in reasons[ref]
        elif word == "crystal" and ref in families:
            assert families[ref] == "leadless"
        else:
            assert word in reasons[ref]


def check_worst_in_service(board, refs):
    times = 1.7e9 + np.arange(0, 5 * DAY_S, 900)
    channel = TemperatureChannel("days", assemble(board))
    channel.feed(times, 35 + 20 * np.sin(2 * np.pi * times / DAY_S))
    assert channel.summary().parts[0].refs[0] in refs


def check_shunts(path):
    lives = chamber_lives(read_board(path))
    first, second = (next(k.bounds for k in lives.kinds if ref in k.refs) for ref in ("R1", "R2"))
    overlap = max(first[0], second[0]) <= min(first[1], second[1])
    assert overlap or any("Check R1" in note for note in notes(lives))


def check_variants_are_named(path):
    said = " ".join(read_board(path).notes)
    assert "'lite' leaves out R1" in said and "'full' fits R2" in said and "2512" in said


def check_variant_is_ranked(path):
    assert "'HighPower' fits R2 (R_2512" in " ".join(read_board(path).notes)
    assert chamber_lives(read_board(path, variant="HighPower")).kinds[0].refs == ["R2"]


IN_WORDS = {"06": check_shunts, "20": check_variants_are_named, "21": check_variant_is_ranked}


@pytest.mark.parametrize("name", EXPECTED)
def test_a_case_reads_as_expected(name):
    expected = {k: v for k, v in EXPECTED[name].items() if k not in ("why", "certain")}
    board = read_board(CASES / name, CASES / expected.pop("bom") if "bom" in expected else None)
    if refs := expected.pop("not_fitted", None):
        assert sorted(board.left_out["not fitted"]) == refs
    check_parts(board, expected.pop("parts", {}))
    check_reasons(board, expected.pop("not_assessed_as", {}))
    left_out = {ref for refs in board.left_out.values() for ref in refs}
    assert left_out.issuperset(expected.pop("left_out", ()))
    if cte := expected.pop("cte_ppm_per_k", None):
        assert board.mounting.expansion_ppm == pytest.approx(cte, abs=1)
    if refs := expected.pop("worst_part_in", None):
        check_worst_in_service(board, refs)
    if expected.pop("check", None):
        IN_WORDS[name[:2]](CASES / name)
    assert not expected, "these keys of expected.json were not checked"
