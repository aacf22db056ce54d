import gzip
import random

import openpyxl
import pytest

from solderlife.core.errors import InputError
from solderlife.inputs.boards import read_board
from solderlife.inputs.boards.formats import files
from support.designs import JLC_CPL, TABLES, WITH_PADS
from support.packed_designs import PACKED

ALL = WITH_PADS | TABLES


@pytest.fixture
def read(tmp_path):
    def write(name, contents):
        (tmp_path / name).write_bytes(contents.encode() if isinstance(contents, str) else contents)
        return tmp_path / name

    return lambda contents, name="board", bom=None: read_board(
        write(name, contents), bom and write("bom.csv", bom)
    )


def check(board):
    chip, soic = board.parts
    assert (chip.ref, chip.x_mm, chip.y_mm, chip.rotation, chip.side) == ("R1", 10, 5, 90, "top")
    assert (chip.part.kind, chip.part.body_mm[:2]) == ("resistor", (3.2, 1.6))
    assert (soic.x_mm, soic.y_mm, soic.rotation, soic.side) == (25.4, 12.7, 270, "bottom")
    assert (soic.part.family, soic.pins, soic.part.pitch_mm) == ("gull-wing", 8, 1.27)
    assert soic.part.body_mm[:2] == pytest.approx((3.9, 4.9), abs=0.11)
    assert board.left_out["not fitted"] == ("R2",)
    assert not board.not_assessed


@pytest.mark.parametrize("name", ALL | PACKED)
def test_every_format_gives_the_same_board(read, name):
    board = read((ALL | PACKED)[name], name)
    check(board)
    has_outline = name not in (*TABLES, "gerber.zip")
    stated = has_outline and name != "eagle.brd"
    assert board.mounting.thickness_mm == (1.2 if stated else 1.6)
    assert ("thickness_mm" in board.assumed) != stated
    assert board.y_down == name.endswith(".kicad_pcb")
    if has_outline:
        (edge,) = board.outline
        assert edge[0] == edge[-1]
        assert board.extent == ((-10, 0), (40, 20))


@pytest.mark.parametrize("name", ALL)
def test_encodings_line_ends_and_packing_change_nothing(read, name):
    windows = ALL[name].replace("\n", "\r\n")
    plain = read(ALL[name])
    for form in (
        windows.encode("utf-16"),
        windows.encode("utf-8-sig"),
        gzip.compress(windows.encode()),
    ):
        assert read(form) == plain


def test_a_bom_gives_footprints_and_marks(read, tmp_path):
    bom = 'Comment,Designator,Footprint\n10k,"R1, R7-R9",1206\nDNP,R2,1206\nLM358,u1,SOP-8\n'
    board = read(JLC_CPL, bom=bom)
    check(board)
    assert board.left_out["on the BOM, but not placed"] == ("R7", "R8", "R9")
    book = openpyxl.Workbook()
    for row in JLC_CPL.splitlines():
        book.active.append([int(cell) if cell.isdigit() else cell for cell in row.split(",")])
    book.save(tmp_path / "board.xlsx")
    assert read_board(tmp_path / "board.xlsx", tmp_path / "bom.csv") == board


def test_a_part_that_the_bom_lacks_is_listed(read):
    board = read(JLC_CPL, bom="Designator,Footprint\nR1,1206\n")
    assert [each.ref for each in board.not_assessed] == ["R2", "U1"]
    assert "BOM" in board.not_assessed[0].reason


@pytest.mark.parametrize(
    ("bom", "message"),
    [
        (None, "--bom"),
        ("Designator,Footprint\nC9,0603\n", "bom.csv: .*another board"),
        ("Designator,Footprint\nR1,0603\nR1,0805\n", "lines 2 and 3"),
        ("Designator,Footprint\nR1-R999999,0603\n", "limit"),
        ("time,temperature\n1,2\n", "no BOM"),
    ],
)
def test_a_missing_or_wrong_bom_is_refused(read, bom, message):
    with pytest.raises(InputError, match=message):
        read(JLC_CPL, bom=bom)


@pytest.mark.parametrize("name", [*WITH_PADS, "kicad.pos"])
def test_a_cut_off_file_is_refused_wherever_it_is_cut(read, name):
    for length in range(160, len(ALL[name]) - 2, 53):
        with pytest.raises(InputError, match=r"cut off|must be"):
            read(ALL[name][:length])


@pytest.mark.parametrize(
    ("contents", "message"),
    [
        ("", "empty"),
        ("time,temperature\n1,20\n", "is not a KiCad or Eagle board"),
        ("(kicad_sch (version 1))", "schematic"),
        ("<eagle><drawing><schematic/></drawing></eagle>", "schematic"),
        ("<svg/>", "XML of <svg>"),
        ("G04 Gerber*\n", "Gerber"),
        (b"\x10\x80\x00\x00\x01\x02" * 99, "binary"),
        ("(kicad_pcb (version 4))", "no parts"),
        (ALL["4.kicad_pcb"].replace("(at 10.0", "(at nan"), "line 4, a coordinate"),
        (ALL["4.kicad_pcb"] + ")", "text follows"),
        (ALL["kicad.csv"][:-30], "line 4 has .* cut off"),
        (ALL["kicad.csv"][:-3], "line 4, the side"),
        (ALL["kicad.csv"].replace('"10k"', "1,5k"), "line 2 .* lacks quotes"),
        ("Ref;Package;X;Y\nR1;0603;393.7;1\nR2;0603;1,000;1\n", "point in line 2, and a comma"),
        ('Designator,Mid X,Mid Y,Footprint\nR1,1,2,"R_12', "cut off"),
        ("(kicad_pcb " + "(a " * 1000 + ")" * 1001, "limit of 24"),
        ("<eagle>" + "<signals>" * 1000, "limit of 64"),
        ('<!DOCTYPE eagle [<!ENTITY a "R1">]><eagle name="&a;"/>', "entities"),
        ('<!DOCTYPE eagle [<!ENTITY a SYSTEM "board">]><eagle>&a;</eagle>', "entities"),
    ],
    ids=lambda value: repr(value)[:30],
)
def test_what_is_no_board_gets_a_message(read, contents, message):
    with pytest.raises(InputError, match=f"(?s)board: .*({message})"):
        read(contents)


def test_size_is_limited_after_unpacking_too(read, monkeypatch):
    monkeypatch.setattr(files, "LARGEST_BYTES", 1 << 20)
    large = (ALL["9.kicad_pcb"] + " " * (2 << 20)).encode()
    for form in (large, gzip.compress(large)):
        with pytest.raises(InputError, match="limit of 1 MiB"):
            read(form)


def test_repeated_references_stay_apart(read):
    board = read("Ref,Package,PosX,PosY\nR1,1206,0,0\nR1,1206,1,0\nR1#2,1206,2,0\n")
    assert [each.ref for each in board.parts] == ["R1", "R1#3", "R1#2"]


@pytest.mark.parametrize("name", ALL)
def test_damage_gives_a_board_or_a_message(read, name):
    chance, outcomes = random.Random(name), set()
    for _ in range(60):
        at, text = chance.randrange(len(ALL[name])), ALL[name]
        noise = chance.choice(["", "0", "-", "9e9", '"', "(", ")", " ", ",", "\n", "1e-99"])
        try:
            outcomes.add(type(read(text[:at] + noise + text[at + chance.randrange(9) :])).__name__)
        except InputError:
            outcomes.add("message")
    assert outcomes == {"Board", "message"}
