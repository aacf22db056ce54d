"""Rules that hold across formats: joints, marks, words, variants, stack-ups and sizes."""

import pytest

from solderlife.core.errors import InputError
from solderlife.inputs.boards import read_board
from solderlife.inputs.boards.extent import size_in_name
from solderlife.inputs.boards.formats import kicad, read_design, s_expression
from solderlife.inputs.boards.joints import joints
from solderlife.inputs.boards.stackup import Layer, read_stackup
from solderlife.life.board.layout import BoardLayout
from solderlife.life.parts.footprints.pads import Pad
from support.designs import SOIC, WITH_PADS

KICAD = WITH_PADS["20260616.kicad_pcb"]
MARK, TAB = Pad("F", 9, 9, 0.5, 0.5), Pad("9", 0, 0, 2, 3)


def test_which_pads_are_joints():
    pins, hole = SOIC.pads, MARK._replace(drilled=True)
    assert joints(pins, [MARK, TAB]) == pins
    assert joints(pins, [MARK, TAB], [Pad("", 0.5, 1, 0.8, 0.8)]) == (*pins, TAB)
    assert joints(pins, [MARK._replace(number="8"), hole]) == (
        *pins,
        MARK._replace(number="8"),
        hole,
    )
    assert joints([], pins) == pins
    assert joints([TAB], pins) == (TAB, *pins)


def test_ipc_2581_drops_a_mark_that_its_paste_does_not_name(design):
    mark = '<Pin number="F"><Location x="0.3" y="0.3"/><Circle diameter="0.02"/></Pin></Package>'
    paste = "".join(f'<Pad><PinRef pin="{pin}" componentRef="R1"/></Pad>' for pin in "12")
    text = WITH_PADS["ipc.xml"].replace("</Package>", mark, 1)
    assert len(design(text).components[0].footprint.pads) == 3
    text = text.replace("<Stackup", '<Layer name="p" layerFunction="SOLDERPASTE"/><Stackup')
    text = text.replace("</Step>", f'<LayerFeature layerRef="p">{paste}</LayerFeature></Step>')
    assert len(design(text).components[0].footprint.pads) == 2


def test_kicad_escapes_and_scale(design):
    text = KICAD.replace('"10k"', r'"a\\\"b (\n"').replace("(scale 1 1)", "(scale 2 1)")
    chip = design(text).components[0]
    assert (chip.value, chip.footprint.pads[0][1:5]) == ('a\\"b (\n', (-2.9, 0, 2.2, 1.75))


def test_a_newer_kicad_is_read_and_named_or_refused(design):
    newer = KICAD.replace("20260616", "20990101")
    assert "20990101" in design(newer).notes[0] and not design(KICAD).notes
    with pytest.raises(InputError, match="20990101 is too new"):
        design(newer.replace("(transform", "(pose"))


@pytest.mark.parametrize(
    ("module", "limit", "value"),
    [
        (kicad, "MOST_PARTS", 2),
        (kicad, "MOST_SHAPES", 11),
        (s_expression, "MOST_ITEMS", 10),
        (s_expression, "MOST_LISTS", 50),
    ],
)
def test_kicad_has_limits(design, monkeypatch, module, limit, value):
    monkeypatch.setattr(module, limit, value)
    with pytest.raises(InputError, match=f"limit of {value} "):
        design(KICAD)


def test_too_many_kinds_are_refused_while_reading(write):
    rows = (f"U{n},QFN-16_{3 + n / 100:.2f}x4mm_P0.5mm,0,0\n" for n in range(520))
    with pytest.raises(InputError, match="500 kinds"):
        read_board(write("pos.csv", "Ref,Package,PosX,PosY\n" + "".join(rows)))


def test_eagle_variants_and_a_wrong_name(design):
    text = WITH_PADS["eagle.brd"].replace(
        "<elements>", '<variantdefs><variantdef name="Lite"/></variantdefs><elements>'
    )
    text = text.replace('"MR90"/>', '"MR90"><variant name="Lite" populate="no"/></element>')
    assert [each.fitted for each in design(text, "Lite").components] == [True, True, False]
    with pytest.raises(InputError, match="its variants are 'Lite'; did you mean 'Lite'"):
        design(text, "Light")
    with pytest.raises(InputError, match="it has no variants"):
        design(KICAD, "Lite")


@pytest.mark.parametrize(
    ("material", "thickness_mm", "core"),
    [
        ("Al 5052", 1.5, "aluminium"),
        ("copper", 1.0, "copper"),
        ("copper", 0.21, "fr4"),
        ("Aluminium foil", 0.05, "fr4"),
        ("Isola FR408HR halogen-free", 1.5, "fr4"),
    ],
)
def test_the_core_of_a_stackup(material, thickness_mm, core):
    assert read_stackup([Layer("FR4", 0.1), Layer(material, thickness_mm)]) == (core, ())


def test_a_ceramic_board_is_named_and_not_taken_for_aluminium():
    core, (note,) = read_stackup([Layer("Aluminum nitride", 0.63)])
    assert core == "fr4" and "cte_ppm_per_k" in note


def test_na_is_a_mark_only_where_passives_use_it(write):
    table = "Ref,Val,Package,PosX,PosY\nU1,NA,SOIC-8,0,0\nC1,100nF,0603,0,0\nR1,{},0603,0,0\n"
    assert not read_board(write("a", table.format("N/A"))).left_out
    assert read_board(write("a", table.format("NA"))).left_out == {"not fitted": ("U1", "R1")}


def test_a_boms_words_marks_and_total(write):
    board = write("pos", "Ref,Package,PosX,PosY\n" + "".join(f"R{n},A,0,0\n" for n in range(1, 6)))
    bom = write(
        "bom",
        "Item,Reference,Description,Notes\n"
        '1,R1-R3,Thick film,"DNP: R1, R3"\n2,R4,,do not fit\n3,R5,,DNP for 12V\nTotal,5\n',
    )
    read = read_design(board, bom)
    assert [each.ref for each in read.components if each.fitted] == ["R2", "R5"]
    assert (read.components[1].description, read.unplaced) == ("Thick film", ())


@pytest.mark.parametrize(
    ("name", "size"),
    [
        ("Lib:L_Bourns_7.3x6.6mm", (7.3, 6.6)),
        ("CONN-SMD_L9.0-W7.5", (9, 7.5)),
        ("DIOM5436X24N", (5.4, 3.6)),
        ("PinHeader_2x05_P2.54mm_Vertical", (5.08, 12.7)),
        ("LED0805", (2.03, 1.27)),
        ("ACME-12040277", None),
    ],
)
def test_the_size_in_a_name(name, size):
    assert size_in_name(name) == size


def test_a_header_is_outside_the_scope_and_drawn_over_its_pins(write):
    pads = "".join(
        f"(pad {n} thru_hole circle (at 0 {2 * n} 90) (size 1 1) (layers *.Cu))" for n in range(6)
    )
    text = f"(kicad_pcb (footprint ODD (layer F.Cu) (at 10 20 90) (property Reference X) {pads}))"
    board = read_board(write("a", text))
    (header,), (spot,) = board.not_assessed, BoardLayout.of(board).spots
    assert (header.out_of_scope, header.size_mm, header.x_mm) == (True, (1, 11), 10)
    assert (spot.x_mm, spot.y_mm, spot.body_mm) == (15, -20, (1, 11))
