import json
import re

import pytest

from solderlife.inputs.boards import read_board
from solderlife.inputs.boards.board_text import write_board_file
from solderlife.life.board.chamber_lives import chamber_lives
from solderlife.views.part_lives import headline

DESIGN = """\
Ref,Val,Package,PosX,PosY,Rot,Side
R1,1k,R_0603_1608Metric,5,5,0,top
R2,1k,R_2512_6332Metric,15,5,90,bottom
R3,DNP,R_2512_6332Metric,25,5,0,top
<b>J1,USB,USB_C_Receptacle,30,9,0,top
U9,big,BGA-2916_95x95mm_Layout54x54_P1.7mm,90,60,0,top
"""


@pytest.fixture
def design(tmp_path):
    (tmp_path / "pos.csv").write_text(DESIGN)
    return tmp_path / "pos.csv"


def test_a_design_and_its_board_file_give_the_same_ranking(solderlife, design, tmp_path):
    out, report = tmp_path / "board.toml", tmp_path / "board.html"
    result = json.loads(solderlife("board", design, "--json", "--out", out).stdout)
    large, small = result["parts"]
    assert (large["ref"], large["side"], large["body_mm"]) == ("R2", "bottom", [6.3, 3.2])
    assert large["cycles_bounds"][0] < large["cycles"] < small["cycles"]
    assert "standoff_mm" in large["assumed"] and "body_mm" not in large["assumed"]
    reasons = {each["ref"]: each["reason"] for each in result["not_assessed"]}
    assert "connector" in reasons["<b>J1"] and "solderlife-train" in reasons["U9"]
    assert (result["thickness_mm"], result["left_out"]) == (1.6, {"not fitted": ["R3"]})
    assert json.loads(solderlife("board", out, "--json").stdout) == result

    said = " ".join(solderlife("board", out, "--report", report).stdout.split())
    assert "R2 has the shortest life of 2 parts" in said and "1 more part could not" in said
    assert said.index("Not assessed (1): 95 x 95 mm, BGA-2916") < said.index(
        "Outside the scope (1)"
    )
    page = report.read_text()
    assert re.search(r'<rect class="ring"[^>]* width="95.00"', page)
    assert page.count("<svg") == 2 and "&lt;b&gt;J1" in page and "<b>J1" not in page


def test_the_headline_names_the_first_of_like_parts(design):
    design.write_text(
        DESIGN.replace("R1,", "R12,").replace("R2,1k,R_2512_6332", "R2,1k,R_0603_1608")
    )
    assert headline(chamber_lives(read_board(design))).startswith("R2 has the shortest")


def test_no_input_is_overwritten(solderlife, design):
    assert "overwrite" in solderlife("board", design, "--report", design, status=2).stderr
    assert design.read_text() == DESIGN


def test_update_and_out_keep_corrections_and_say_what_changed(solderlife, design, tmp_path):
    out = tmp_path / "board.toml"
    write_board_file(out, read_board(design), designed=True)
    out.write_text(out.read_text().replace('ref = "R2"', 'ref = "R2"\noffset_k = 9  # hot'))
    design.write_text(DESIGN.replace("R3,DNP", "R3,1k"))
    said = solderlife("board", design, "--update", out).stdout
    assert "Added (1):\n  R3: R_2512" in said and "Updated" in said
    design.write_text(DESIGN)
    (change,) = json.loads(solderlife("board", design, "--out", out, "--json").stdout)["changes"]
    assert (change["change"], change["ref"]) == ("removed", "R3")
    assert "offset_k = 9  # hot" in out.read_text()
