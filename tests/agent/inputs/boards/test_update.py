import random
import subprocess
import sys

import msgspec
import pytest

from solderlife.core.errors import InputError
from solderlife.inputs.boards import read_board
from solderlife.inputs.boards.board_text import write_board_file
from solderlife.inputs.boards.design_record import split_record
from solderlife.inputs.boards.editing.calibration import write_calibrated
from solderlife.inputs.boards.editing.entries import entries_of, text_of
from solderlife.inputs.boards.editing.update import EditedFile
from solderlife.life.temperature.model.card import Correction
from support.designs import WITH_PADS

FIRST = """\
Ref,Val,Package,PosX,PosY
R1,1k,R_0603_1608Metric,5,5
R2,1k,R_2512_6332Metric,15,5
R3,DNP,R_1206_3216Metric,25,5
U1,MCU,QFN-32-1EP_5x5mm_P0.5mm_EP3.1x3.1mm,9,9
J1,USB,USB_C_Receptacle,30,9
"""
TABLES = """
# From the fleet of 2025.
[[calibration]]
refs = ["R1", "R2"]  # all resistors
level = 0.5

[[ours]]
refs = ["R1"]
"""


class Project:
    def __init__(self, write):
        self._write, self.path = write, write("board.toml", "")

    def start(self, design):
        write_board_file(self.path, read_board(self._write("design", design)), designed=True)
        return self

    @property
    def text(self):
        return self.path.read_text()

    def edit(self, *pairs):
        for old, new in pairs:
            assert old in self.text
            self.path.write_text(self.text.replace(old, new, 1))

    def update(self, design):
        result = EditedFile(self.path).updated(read_board(self._write("design", design)), self.path)
        self.path.write_bytes(result.text.encode())
        self.board, self.details = result.board, " ".join(c.detail for c in result.changes)
        self.parts = {each.ref: each for each in result.board.parts}
        return {(change.kind, change.ref) for change in result.changes}


@pytest.fixture
def project(write):
    return Project(write).start(FIRST)


@pytest.fixture(params=["with its record", "without"])
def edited(project, request):
    project.edit(
        ('ref = "R2"\n', 'ref = "R2"  # the shunt\noffset_k = 12  # measured\n# Ask purchasing.\n'),
        ('[[part]]\nref = "U1"\n', '# The controller.\n[[part]]\nref = "U1"\nstandoff_mm = 0.06\n'),
        ('core = "fr4"', 'core = "fr4"\ncte_ppm_per_k = 15  # datasheet'),
    )
    text = project.text if "record" in request.param else split_record(project.text)[0]
    project.path.write_text(text + TABLES)
    return project


def test_the_same_design_changes_no_letter(edited):
    before = split_record(edited.text)[0]
    assert edited.update(FIRST) == {("check", "")}  # the unknown table
    assert split_record(edited.text)[0] == before


def test_a_revision_keeps_every_correction_and_comment(edited):
    second = FIRST.replace("15,5", "16,7").replace("DNP", "1k").replace("J1,USB", "J2,USB")
    changes = edited.update(second) - {("check", "")}
    assert changes == {("moved", "R2"), ("added", "R3"), ("added", "J2"), ("removed", "J1")}
    shunt = edited.parts["R2"]
    assert (shunt.x_mm, shunt.y_mm, shunt.offset_k, shunt.correction.level) == (16, 7, 12, 0.5)
    assert edited.parts["U1"].part.standoff_mm == 0.06
    assert (edited.board.mounting.cte_ppm_per_k, edited.board.left_out) == (15, {})
    for kept in ("# the shunt", "12  # measured", "# Ask purchasing.", "# datasheet", TABLES):
        assert kept in edited.text
    assert edited.update(second) == {("check", "")}


def test_a_correction_of_another_footprint_is_named_and_becomes_a_comment(edited):
    second = FIRST.replace("R_2512_6332", "R_2010_5025").replace("QFN-32-1EP_5x5", "QFN-48-1EP_7x7")
    assert edited.update(second) >= {("package", "R2"), ("check", "R2"), ("check", "U1")}
    shunt, qfn = edited.parts["R2"], edited.parts["U1"]
    assert (shunt.part.body_mm[0], shunt.offset_k, shunt.correction) == (5, 12, None)
    assert (qfn.pins, "standoff_mm" in qfn.assumed) == (48, True)
    assert edited.parts["R1"].correction.level == 0.5
    assert "standoff_mm = 0.06" in edited.details and "[[calibration]]" in edited.details
    for kept in ("the shunt", "# measured", "Ask purch", "The controller", "# standoff_mm = 0.06"):
        assert kept in edited.text


def test_a_removed_part_leaves_its_edits_as_a_comment(edited):
    assert ("removed", "R2") in edited.update(FIRST.replace("R2,1k", "R2,DNP"))
    assert "R2" not in edited.parts and "# offset_k = 12  # measured" in edited.text
    assert edited.board.left_out == {"not fitted": ("R2", "R3")}


def test_parts_that_were_added_removed_or_described_by_hand_stay_so(project):
    first = next(each for each in entries_of(project.text) if each.ref == "R1")
    project.edit(
        (first.head + first.body, '\n[[part]]\nref = "R3"\npackage = "1206"\n'),
        ("[[not_assessed]]\nref", "[[part]]\nref"),
        ("\nreason =", '\npackage = "SOIC-8"\n# reason ='),
    )
    assert project.update(FIRST.replace("30,9", "31,9")) == {("check", "R3"), ("moved", "J1")}
    assert set(project.parts) == {"R2", "R3", "U1", "J1"} and not project.board.left_out
    assert (project.parts["J1"].x_mm, project.parts["J1"].pins) == (31, 8)


def test_the_laminate_follows_the_design_unless_it_was_set(write):
    thin = WITH_PADS["9.kicad_pcb"]
    project = Project(write).start(WITH_PADS["eagle.brd"])
    assert ("board", "") in project.update(thin)
    assert project.board == read_board(write("design", thin))
    assert "thickness_mm = 1.2\n" in project.text
    project.edit(("thickness_mm = 1.2", "thickness_mm = 1.3"))
    assert project.update(thin.replace("thickness 1.2", "thickness 2")) == {("check", "")}
    assert project.board.mounting.thickness_mm == 1.3


def test_without_edits_any_revision_gives_the_new_design(project, write):
    chance = random.Random(1)
    packages = ("R_0603_1608Metric", "R_2512_6332Metric", "SOIC-8", "USB_C_Receptacle", "Fiducial")
    for _ in range(12):
        rows = (
            "R{},{},{},{},0\n".format(n, *map(chance.choice, (("1k", "1k", "DNP"), packages, "01")))
            for n in chance.sample(range(7), 5)
        )
        project.update(design := "Ref,Val,Package,PosX,PosY\nU1,,SOIC-8,0,0\n" + "".join(rows))
        merged, fresh = read_board(project.path), read_board(write("design", design))
        assert set(merged.parts) == set(fresh.parts)
        assert set(merged.not_assessed) == set(fresh.not_assessed)
        assert {k: set(v) for k, v in merged.left_out.items()} == {
            k: set(v) for k, v in fresh.left_out.items()
        }


def test_windows_line_ends_and_a_heading_inside_a_string(project):
    project.edit(('name = "design"', 'name = """\n[[part]]\n# x"""'))
    assert text_of(entries_of(project.text)) == project.text
    project.path.write_bytes(before := project.text.replace("\n", "\r\n").encode())
    assert not project.update(FIRST)
    assert project.path.read_bytes() == before


def test_a_file_with_a_mistake_is_not_touched(project):
    project.edit(('ref = "R2"', 'ref = "R2"\nofset_k = 3'))
    with pytest.raises(InputError, match="toml: unknown key 'ofset_k'"):
        project.update(FIRST)


def test_a_calibration_changes_only_its_own_tables(edited, tmp_path):
    edited.edit(('[[ours]]\nrefs = ["R1"]\n', ""))
    board = read_board(edited.path)
    levels = {"R1": 0.7, "R2": 0.7, "U1": 2.0}
    parts = (
        msgspec.structs.replace(p, correction=Correction(level=levels[p.ref]), earlier_law=False)
        for p in board.parts
    )
    board = msgspec.structs.replace(board, parts=tuple(parts))
    write_calibrated(edited.path, out := tmp_path / "out.toml", board)
    assert read_board(out) == board
    rest = split_record(edited.text)[0].partition("level =")[0]
    assert out.read_text().startswith(rest)
    assert split_record(out.read_text())[1] == split_record(edited.text)[1]


def test_reading_a_board_file_loads_no_editor_or_reader(project):
    code = (
        "import sys; from solderlife.inputs.boards import read_board; read_board(sys.argv[1]);"
        "assert not {'tomlkit', 'olefile', 'ncompress', 'tarfile'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code, project.path], check=True)


def test_heat_follows_its_parts_through_a_revision(project):
    heat = '\n[[heat]]\nrefs = ["R1", "R2"]  # the shunts\nsensor = "heatsink"\n'
    project.path.write_text(project.text + heat)
    project.update(FIRST.replace("R_2512_6332", "R_2010_5025"))
    assert heat in project.text
    assert ("check", "R1") in project.update(FIRST.replace("R1,1k", "R1,DNP"))
    assert heat.replace('"R1", ', "") in project.text
