import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from solderlife.inputs.boards.design import Component, Footprint, rectangle, says_unfitted
from solderlife.inputs.boards.recognition import holds_no_part, recognise
from solderlife.life.parts.footprints import NotRecognisedError
from solderlife.life.parts.footprints.pads import Pad
from support.designs import balls, four_rows, two_rows

QFN = (*four_rows(32, 0.5, 4.9, (0.85, 0.25)), Pad("33", 0, 0, 3.4, 3.4))
QFP = four_rows(48, 0.5, 8.35, (1.5, 0.3))
SOT_23_5 = tuple(pad for pad in two_rows(6, 0.95, 2.3, (1.3, 0.6)) if pad.number != "5")
CHIP_0603 = two_rows(2, 0, 1.6, (0.85, 0.95))


def seen(name, pads=None, ref="U1", value="", body=None):
    drawing = (rectangle((0, 0), body),) if body else ()
    return recognise(Footprint(name, pads, drawing), ref, value).complete()


@pytest.mark.parametrize(
    ("name", "family", "pins", "pitch", "body", "sure"),
    [
        ("Package_QFP:LQFP-100_14x14mm_P0.5mm", "gull-wing", 100, 0.5, (14, 14), True),
        ("TQFP44", "gull-wing", 44, 0.8, (10, 10), False),
        ("64-LQFP", "gull-wing", 64, 0.5, (10, 10), False),
        ("QFP50P1200X1200X160-64N", "gull-wing", 64, 0.5, (10, 10), False),
        ("SO-16W", "gull-wing", 16, 1.27, (7.5, 10.3), False),
        ("SOP65P640X120-20N", "gull-wing", 20, 0.65, (4.4, 6.5), False),
        ("TSSOP-14_L5.0-W4.4-P0.65-LS6.4-BL", "gull-wing", 14, 0.65, (4.4, 5), True),
        ("SOT23-5", "gull-wing", 5, 0.95, (1.6, 2.9), False),
        ("SOT-23-3_L2.9-W1.3-P1.90-LS2.4-BR", "gull-wing", 3, 1.9, (1.3, 2.9), True),
        ("SOT95P280X145-5N", "gull-wing", 5, 0.95, (1.6, 2.9), False),
        ("QFN50P500X500X100-33N", "qfn", 32, 0.5, (5, 5), True),
        ("QFN-24_L4.0-W4.0-P0.50-BL-EP2.7", "qfn", 24, 0.5, (4, 4), True),
        ("VQFN-48_6x6mm", "qfn", 48, 0.4, (6, 6), True),
        ("DFN2020-6", "qfn", 6, 0.65, (2, 2), True),
        ("LGA-12_2x2mm_P0.5mm", "qfn", 12, 0.5, (2, 2), True),
        ("BGA256C100P16X16_1700X1700X155", "bga", 256, 1.0, (17, 17), True),
        ("WLCSP-16_1.6x1.6mm_Layout4x4_P0.4mm", "bga", 16, 0.4, (1.6, 1.6), True),
    ],
)
def test_names(name, family, pins, pitch, body, sure):
    part, assumed, true_pins = seen(name)
    assert (part.family, true_pins, part.pitch_mm, part.body_mm[:2]) == (family, pins, pitch, body)
    assert ("body_mm" not in assumed) == sure
    assert "die_mm" in assumed or part.substrate == "silicon"


@pytest.mark.parametrize(
    ("name", "ref", "value", "kind", "body", "guessed"),
    [
        ("R_0201_0603Metric", "R1", "", "resistor", (0.6, 0.3), set()),
        ("0603", "C1", "", "capacitor", (1.6, 0.8), {"body_mm"}),
        ("1608[0603]", "R1", "", "resistor", (1.6, 0.8), set()),
        ("CAPC3225X270N", "", "", "capacitor", (3.2, 2.5), set()),
        ("R_0612_1632Metric", "R1", "", "resistor", (1.6, 3.2), set()),
        ("0805", "PULL_UP", "4.7kΩ", "resistor", (2, 1.25), set()),
        ("R_0805", "FB1", "", "capacitor", (2, 1.25), {"kind"}),
        *(
            ("2512", "R1", v, "shunt", (6.3, 3.2), {"kind"})
            for v in ("2m", "R005", "0,5 mOhm", "0.01")
        ),
        *(
            ("2512", "R1", v, "resistor", (6.3, 3.2), set())
            for v in ("2M", "0R", "1k 0.01%", "0.1", "1 MΩ", "10 5mW")
        ),
    ],
)
def test_chips(name, ref, value, kind, body, guessed):
    part, assumed, _ = seen(name, None, ref, value)
    assert (part.kind, part.body_mm[:2]) == (kind, body)
    assert {"kind", "body_mm"}.intersection(assumed) == guessed


@pytest.mark.parametrize(
    ("name", "ref", "reason"),
    [
        ("CP_EIA-3216-18_Kemet-A", "C1", "tantalum"),
        ("CAPMP3216X180N", "C1", "tantalum"),
        ("R_Array_Convex_4x0603", "R1", "array"),
        ("0805", "D1", "LED"),
        ("L_Wuerth_MAPI-2512", "L1", "inductor"),
        ("Crystal_SMD_2012-2Pin", "X1", "crystal"),
        ("PowerPAK_SO-8_Single", "Q1", "power package"),
        ("SOT-223", "U1", "power package"),
        ("SOT-563", "U1", "flat leads"),
        ("SOIC-8_Socket", "U1", "socket"),
        ("BGA-256", "U1", "lacks"),
        ("DFN-8", "U1", "lacks"),
        ("1206", "Z1", "resistor or a ceramic"),
        ("XYZ", "U1", "no known package"),
        ("QFN-64_3x3mm_P0.5mm", "U1", "do not fit"),
    ],
)
def test_what_cannot_be_judged_gets_its_reason(name, ref, reason):
    with pytest.raises(NotRecognisedError, match=reason):
        seen(name, None, ref)


@pytest.mark.parametrize(
    ("pads", "wrong_name", "family", "pins", "pitch", "body"),
    [
        (QFN, "LQFP-48_7x7mm_P0.8mm", "qfn", 32, 0.5, (5, 5)),
        (QFP, "QFN-32_5x5mm_P0.4mm", "gull-wing", 48, 0.5, (7, 7)),
        (SOT_23_5, "SC-70-6", "gull-wing", 5, 0.95, (1.5, 2.9)),
        (balls(9, 0.8, 0.4), "BGA-36_3x3mm_P0.5mm", "bga", 81, 0.8, (8, 8)),
    ],
)
def test_pads_go_before_names(pads, wrong_name, family, pins, pitch, body):
    turned = tuple(Pad(p.number, p.y + 3, p.x, p.height, p.width, p.round) for p in pads)
    for name, lands in (("ACME1", pads), (wrong_name, pads), ("ACME1", turned)):
        part, assumed, true_pins = seen(name, lands)
        assert (part.family, true_pins, part.pitch_mm) == (family, pins, pitch)
        assert sorted(part.body_mm[:2]) == pytest.approx(body, abs=0.25)
        assert "body_mm" in assumed and "pitch_mm" not in assumed


def test_pads_settle_a_chips_size():
    assert seen("0603", two_rows(2, 0, 0.6, (0.35, 0.35)), "R1").part.body_mm[:2] == (0.6, 0.3)
    assert "body_mm" not in seen("0603", CHIP_0603, "R1").assumed
    part, assumed, _ = seen("R_2512", CHIP_0603, "R1")
    assert part.body_mm[:2] == (1.6, 0.8) and "body_mm" in assumed


def test_square_pads_with_eagles_names_are_no_balls():
    pads = tuple(p._replace(number=f"P${p.number}") for p in four_rows(16, 0.5, 2.5, (0.3, 0.3)))
    assert seen("ACME1", pads).part.family == "qfn"


def test_five_leads_are_modelled_as_six():
    part, assumed, pins = seen("SOT-23-5", SOT_23_5)
    assert (pins, part.pins, part.rows) == (5, 6, (0, 3)) and "rows" in assumed


def test_thermal_vias_and_a_split_exposed_pad_are_no_pins():
    vias = (Pad("33", x, y, 0.5, 0.5, True, True) for x in (-1, 1) for y in (-1, 1))
    halves = Pad("33", -0.85, 0, 1.7, 3.4), Pad("33", 0.85, 0, 1.7, 3.4)
    part = seen("ACME1", (*QFN[:-1], *halves, *vias)).part
    assert (part.pins, part.exposed_pad_mm) == (32, (3.4, 3.4))


def test_balls_that_the_family_would_lay_out_otherwise_are_marked():
    ring = balls(10, 0.8, 0.4, lambda column, row: not (2 < column < 7 and 2 < row < 7))
    aisle = balls(10, 0.8, 0.4, lambda column, row: column not in (4, 5))
    assert "grid" not in seen("ACME1", ring).assumed
    assert "grid" in seen("ACME1", aisle).assumed


@pytest.mark.parametrize(
    ("pads", "ref", "body", "reason"),
    [
        (tuple(pad._replace(drilled=True) for pad in QFP), "U1", None, "through-hole"),
        (two_rows(10, 1.27, 4.4, (1.9, 0.7)), "J1", None, "connector"),
        (two_rows(18, 1.27, 9.6, (1.8, 0.8)), "U1", (10, 12), "nothing tells"),
        ((*two_rows(6, 2.3, 6, (2, 1.2))[:3], Pad("4", 3, 0, 2, 3.8)), "U1", None, "no like pair"),
        (balls(7, 0.4, 0.2, lambda column, row: (column + row) % 2 == 0), "U1", None, "staggered"),
        (two_rows(2, 0, 2.9, (1.2, 1.7)), "C1", None, "whether it is a ceramic"),
    ],
)
def test_pads_of_no_family(pads, ref, body, reason):
    with pytest.raises(NotRecognisedError, match=reason):
        seen("ACME1", pads, ref, body=body)


def test_what_is_left_out():
    def empty(name, pads=None, ref="X"):
        return holds_no_part(Component(ref, "", Footprint(name, pads), 0, 0, 0, "top"))

    assert empty("MountingHole_3.2mm") and empty("Fiducial_1mm") and empty("Picture", ())
    assert empty("Round", CHIP_0603[:1], "TP1")
    assert not (empty("TestPoint_Keystone_5019", CHIP_0603[:1]) or empty("ANALOGOUT") or empty(""))
    assert all(map(says_unfitted, ("DNP", "10k/NC", "100n (dnf)", "R_0603_DNP", "Do not place")))
    assert not any(map(says_unfitted, ("10nF", "100 nF", "NCP1117", "ADNP5", "SW_SPST_NC")))


_WORDS = "QFN BGA SOIC SOT-23 LQFP DFN R - _ x X P mm 0 1 2 5 8 0.0 0.5 48 00 EP L W LS Layout"
_SIZE = st.sampled_from([0, 0.25, 0.5, 1, 1.5])


@settings(max_examples=300)
@given(
    st.lists(st.sampled_from(_WORDS.split()), max_size=12).map("".join),
    st.none() | st.lists(st.builds(Pad, st.sampled_from(["", "1", "A1"]), *[_SIZE] * 4)).map(tuple),
)
def test_anything_is_a_possible_part_or_has_a_reason(name, pads):
    try:
        assert seen(name, pads, "R1").pins >= 2
    except NotRecognisedError as error:
        assert str(error)
