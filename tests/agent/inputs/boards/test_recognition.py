import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from solderlife.inputs.boards.design import (
    Component,
    Footprint,
    rectangle,
    says_unfitted,
    turned,
    upright,
)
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
    ("name", "ref", "family", "pins", "body", "keys"),
    [
        ("TO-252-3_TabPin2", "Q1", "power", 2, (6.1, 6.6), {"leads": "gull-wing"}),
        ("TO-263-7_TabPin4", "U1", "power", 7, (9.2, 10.1), {}),
        ("SOT-223", "U1", "power", 3, (3.5, 6.5), {"tab": "lead"}),
        ("PowerPAK_SO-8_Single", "Q1", "power", 4, (5.9, 5), {"leads": "flat"}),
        ("LFPAK56", "Q1", "power", 4, (4, 4.9), {"leads": "gull-wing"}),
        ("DFN-8_3.3x3.3mm", "Q1", "power", 4, (3.3, 3.3), {"leads": "flat"}),
        ("PQFN-48_7x7mm_P0.5mm", "U1", "qfn", 48, (7, 7), {}),
        ("R_Array_Convex_4x0603", "R1", "leadless", 8, (3.2, 1.6), {"material": "alumina"}),
        ("0805", "D1", "leadless", 2, (2, 1.25), {"material": "laminate"}),
        ("LED_Cree-XP", "D1", "leadless", 2, (3.45, 3.45), {"material": "aln"}),
        ("JK3030", "D1", "leadless", 2, (3, 3), {"material": "lead-frame"}),
        ("L_Wuerth_MAPI-2512", "L1", "leadless", 2, (2.5, 2.5), {"material": "iron-powder"}),
        ("L_Bourns_SRN6045TA", "L1", "leadless", 2, (6, 6), {"material": "ferrite"}),
        ("Crystal_SMD_2012-2Pin", "X1", "leadless", 2, (2, 1.2), {"material": "alumina"}),
        ("ESP32-WROOM-32", "U1", "leadless", 30, (25.5, 18), {"material": "fr4"}),
        ("CP_EIA-3216-18", "C1", "gull-wing", 2, (3.2, 1.6), {"stands_for": "tantalum capacitor"}),
        ("CAPMP7343X310N", "C1", "gull-wing", 2, (7.3, 4.3), {"stands_for": "tantalum capacitor"}),
        ("CP_Elec_10x10", "C1", "gull-wing", 2, (10.3, 10.3), {}),
        ("D_SMB", "D1", "gull-wing", 2, (4.3, 3.6), {"stands_for": "diode"}),
        ("SOT-563", "U1", "gull-wing", 6, (1.2, 1.6), {"stands_for": "part on flat leads"}),
        ("D_MiniMELF", "D1", "chip", 2, (3.5, 1.45), {"stands_for": "MELF"}),
        ("SMC0402", "C1", "chip", 2, (1, 0.5), {"kind": "capacitor", "stands_for": ""}),
        ("BGA-256", "U1", "bga", 256, (13.6, 13.6), {"stands_for": "BGA of unknown size"}),
        ("BGA6C40P2X3_97X147X50", "U1", "bga", 6, (0.97, 1.47), {"pitch_mm": 0.4}),
        ("SOIC-8-1EP_3.9x4.9mm_EP2.3x3mm", "U1", "gull-wing", 8, (3.9, 4.9), {}),
    ],
)
def test_a_name_is_enough(name, ref, family, pins, body, keys):
    part, _, true_pins = seen(name, None, ref)
    assert (part.family, true_pins, part.body_mm[:2]) == (family, pins, body)
    assert {key: getattr(part, key) for key in keys} == keys


@pytest.mark.parametrize(
    ("name", "ref", "reason"),
    [
        ("SOIC-8_Socket", "U1", "socket"),
        ("SMA_Amphenol_132134_Vertical", "J1", "connector"),
        ("Connector_FFC-FPC:TE_84953-4", "", "connector"),
        ("BGA", "U1", "lacks the number of balls"),
        ("DFN", "U1", "lacks the number of pins"),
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
    swapped = tuple(Pad(p.number, p.y + 3, p.x, p.height, p.width, p.round) for p in pads)
    for name, lands in (("ACME1", pads), (wrong_name, pads), ("ACME1", swapped)):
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


@pytest.mark.parametrize(
    "keep",
    [
        lambda column, row: not (2 < column < 8 and 2 < row < 8),
        lambda column, row: column not in (4, 5, 6),
        lambda column, row: (column + row) % 2 == 0,
    ],
    ids=["ring", "aisle", "staggered"],
)
@pytest.mark.parametrize("stretch", [1, 1.25])
def test_the_modelled_balls_stand_on_the_pads(keep, stretch):
    pads = tuple(pad._replace(y=stretch * pad.y) for pad in balls(11, 0.8, 0.4, keep))
    places = np.array([(pad.x, pad.y) for pad in pads])
    expected, modelled = places - places.mean(axis=0), seen("ACME1", pads).part.balls_mm()
    assert sorted(modelled.round(3).tolist()) == sorted(expected.round(3).tolist())


@pytest.mark.parametrize("turn", [0, 90, 180, 270])
def test_a_tab_is_known_by_its_pads_whichever_way_it_points(turn):
    def seen_turned(pads):
        moved = (
            Pad(p.number, *turned((p.x, p.y), turn), *upright(p.width, p.height, turn))
            for p in pads
        )
        return recognise(Footprint("ACME1", tuple(moved)), "Q1")

    dpak = seen_turned(
        [Pad("2", 0, 0, 6.4, 5.8), *(Pad("1", 6.3, y, 2.2, 1.2) for y in (-2.3, 2.3))]
    )
    sot = seen_turned([Pad("2", 0, 0, 2, 3.8), *(Pad("2", 6.3, y, 2, 1.5) for y in (-2.3, 0, 2.3))])
    lands = (Pad("1", 3.3, 1.27 * (n - 1.5), 1, 0.7) for n in range(4))
    flat = seen_turned([Pad("5", 0, 0, 4.6, 4.4), *lands])
    assert [each.turn for each in (dpak, sot, flat)] == [turn] * 3
    parts = [each.complete().part for each in (dpak, sot, flat)]
    assert [(part.pins, part.leads, part.tab) for part in parts] == [
        (2, "gull-wing", "underside"), (3, "gull-wing", "lead"), (4, "flat", "underside"),
    ]  # fmt: skip


@pytest.mark.parametrize(
    ("pads", "ref", "reason"),
    [
        (tuple(pad._replace(drilled=True) for pad in QFP), "U1", "through-hole"),
        (two_rows(10, 1.27, 4.4, (1.9, 0.7)), "J1", "connector"),
    ],
)
def test_what_is_out_of_scope(pads, ref, reason):
    with pytest.raises(NotRecognisedError, match=reason) as refusal:
        seen("ACME1", pads, ref)
    assert refusal.value.out_of_scope


def test_pads_of_no_known_package_go_as_the_nearest_family_and_say_so():
    part, assumed, _ = seen("ACME1", two_rows(18, 1.4, 9.6, (1.8, 0.8)), body=(11, 13))
    assert (part.family, part.stands_for) == ("leadless", "IC of unknown package")
    assert "family" in assumed


def test_a_description_names_the_package_where_the_footprint_does_not():
    def described(words):
        return recognise(Footprint("ACME1"), "U1", description=words).complete()

    assert described("IC MCU 32BIT 64KB FLASH 48LQFP").part.rows == (12, 12)
    with pytest.raises(NotRecognisedError):
        described("made by Smith and Son, and so on")


def test_what_is_left_out():
    def empty(name, pads=None, ref="X"):
        return holds_no_part(Component(ref, "", Footprint(name, pads), 0, 0, 0, "top"))

    assert empty("MountingHole_3.2mm") and empty("Fiducial_1mm") and empty("Picture", ())
    assert empty("Round", CHIP_0603[:1], "TP1")
    assert not (empty("TestPoint_Keystone_5019", CHIP_0603[:1]) or empty("ANALOGOUT") or empty(""))
    assert all(map(says_unfitted, ("DNP", "10k/NC", "100n (dnf)", "R_0603_DNP", "Do not place")))
    assert not any(map(says_unfitted, ("10nF", "100 nF", "NCP1117", "ADNP5", "SW_SPST_NC")))


_WORDS = "QFN BGA SOIC SOT-23 LQFP DFN R - _ x X P mm 0 1 2 5 8 0.0 0.5 48 00 EP L W LS Layout"
_WORDS += " DPAK PQFN LED SOD-123 CP_Elec MELF Crystal 3225 0000 ARRAY PLCC"
_SIZE = st.sampled_from([0, 0.25, 0.5, 1, 1.5])


@settings(max_examples=300)
@given(
    st.lists(st.sampled_from(_WORDS.split()), max_size=12).map("".join),
    st.none() | st.lists(st.builds(Pad, st.sampled_from(["", "1", "A1"]), *[_SIZE] * 4)).map(tuple),
    st.sampled_from(["R1", "C1", "D1", "L1", "Q1", "U1", "Y1", "RN1", ""]),
)
def test_anything_is_a_possible_part_or_has_a_reason(name, pads, ref):
    try:
        assert seen(name, pads, ref).pins >= 1
    except NotRecognisedError as error:
        assert str(error)
