"""Moulded parts on gull-wing leads: QFP, SOIC, TSSOP and TSOP."""

import math
import re
from collections.abc import Iterator
from typing import Any, ClassVar, Literal

import numpy as np

from solderlife.life.parts import sizes
from solderlife.life.parts.elastic import layouts
from solderlife.life.parts.elastic.bars import compliance
from solderlife.life.parts.elastic.layouts import MATERIALS, Joints, Layout, box
from solderlife.life.parts.footprints import PartKeys, rows
from solderlife.life.parts.footprints.names import Clues, Named, read_ipc_rows, with_sizes
from solderlife.life.parts.footprints.pads import PadRows
from solderlife.life.parts.footprints.rows import PinKind, Usual
from solderlife.life.parts.mounting import Mounting
from solderlife.life.parts.outline import Doubt, PinRows, Quantity, flag, mismatch
from solderlife.life.parts.sizes import Length, SizeOrNone, Standoff, require

#: The usual width and thickness of a lead, by pitch.
_PITCHES_MM = (0.4, 0.5, 0.65, 0.8, 1.27, 2.54)
_WIDTHS_MM = (0.18, 0.22, 0.26, 0.37, 0.41, 0.7)
_THICKNESSES_MM = (0.125, 0.15, 0.15, 0.15, 0.2, 0.25)
#: The gap between the body and the plane of the feet.
CLEARANCE_MM = 0.1
_DIE_SHARE, _LARGEST_DIE_MM = 0.5, 8.0
#: How far a usual pad reaches beyond a lead's tip (IPC-7351B).
_TOE_MM = 0.4
#: The nominal sizes of JEDEC and JEITA for transistor outlines.
_SMALL_OUTLINES = {
    "sot-23": Usual(0.95, (1.6, 2.9), 1.1, 0.6, (0.4, 0.14)),
    "sc-70": Usual(0.65, (1.25, 2.0), 0.9, 0.43, (0.24, 0.14)),
    "sc-75": Usual(0.5, (0.8, 1.6), 0.7, 0.4, (0.22, 0.14)),
}
#: Their codes, each with the pins that it has unless the name says otherwise.
_CODES = {
    "sot-23": {"SOT-23": 3, "TO-236": 3, "SC-59": 3, "SOT-346": 3, "SOT-25": 5, "SOT-753": 5}
    | {"SOT-26": 6, "SOT-457": 6, "SC-74": 6, "SOT-143": 4, "SOT-235": 5, "SOT-236": 6},
    "sc-70": {"SC-70": 3, "SOT-323": 3, "SOT-343": 4, "SC-82": 4, "SOT-353": 5, "SOT-363": 6}
    | {"SC-88": 6},
    "sc-75": {"SC-75": 3, "SOT-416": 3},
}
_CODE = re.compile(
    r"(?<![A-Z])(?:T?(SOT)|(SC)|(TO))[-_ ]?(\d{2,3})(?!\d)(?:[A-Z]{0,2}[-_]?(\d)(?![\d.X]))?"
)
#: Each style's variants: pitch, the body's width and height, the lead, and the length by pins.
_TWO_ROWS: dict[str, list[tuple[float, float, float, float, dict[int, float]]]] = {
    "soic": [
        (1.27, 3.9, 1.5, 1.05, {8: 4.9, 14: 8.65, 16: 9.9}),
        (1.27, 7.5, 2.3, 1.4, {14: 9.0, 16: 10.3, 18: 11.55, 20: 12.8, 24: 15.4, 28: 17.9}),
    ],
    "tssop": [
        (0.65, 4.4, 1.0, 1.0, {8: 3.0, 14: 5.0, 16: 5.0, 20: 6.5, 24: 7.8, 28: 9.7}),
        (0.5, 4.4, 1.0, 1.0, {30: 7.8, 38: 9.7}),
        (0.5, 6.1, 1.0, 1.0, {48: 12.5, 56: 14.0, 64: 17.0}),
    ],
    "msop": [(0.65, 3.0, 0.85, 0.95, {8: 3.0}), (0.5, 3.0, 0.85, 0.95, {10: 3.0, 16: 4.04})],
    "qsop": [(0.635, 3.9, 1.5, 1.05, {16: 4.9, 20: 8.65, 24: 8.65, 28: 9.9})],
    "ssop": [(0.65, 5.3, 1.75, 1.25, {14: 6.2, 16: 6.2, 20: 7.2, 24: 8.2, 28: 10.2})],
}
_TWO_ROWS["sop"] = _TWO_ROWS["soic"]
#: The commonest pitch of a QFP with these pins, where it is not 0.5 mm.
_QFP_PITCHES = {32: 0.8, 44: 0.8, 52: 0.65}
_QFP_BODIES = (5, 7, 10, 12, 14, 20, 24, 28, 32, 40)


def _standards(named: Named, pins: int, pitch: float | None) -> Iterator[Usual]:
    if usual := _SMALL_OUTLINES.get(named.style):
        if pins in (3, 4):  # the middle place of a row is empty
            usual = usual._replace(body=(1.3, 2.9), lead=0.55) if named.style == "sot-23" else usual
            yield usual._replace(pitch=2 * usual.pitch)
        elif pins < 8:
            yield usual
        elif finer := {0.95: 0.65, 0.65: 0.5}.get(usual.pitch):
            yield usual._replace(pitch=finer)
    if named.style == "qfp" and pins % 4 == 0 and pins >= 12:
        step = pitch or _QFP_PITCHES.get(pins, 0.5)
        row = (pins / 4 - 1) * step
        side = next((float(each) for each in _QFP_BODIES if each >= row + 0.9), row + 2)
        yield Usual(step, (side, side), lead=1.0)
    broad = (named.span and named.span[0] > 9) or (named.body and min(named.body) > 7)
    wide = named.style in ("soic", "sop") and (named.wide or broad)
    # IPC-7351 calls them all SOP, and tells them apart by pitch and span.
    kin = ("tssop", "ssop", "msop", "qsop") if named.span and named.style.endswith("sop") else ()
    for style in (named.style, *kin):
        for step, width, height, lead, lengths in _TWO_ROWS.get(style, []):
            if pins in lengths and abs((pitch or step) - step) < 0.012 and (width > 7 or not wide):
                yield Usual(step, (width, lengths[pins]), height, lead)
                break


def _suggests_leads(pads: PadRows) -> bool:
    """Leads need long pads, and leave the corners of four rows wide open."""
    span, length = pads.apart_mm, pads.length_mm
    if all(pads.rows):
        return length >= 1.15 and pads.corner_mm >= 1.3 and pads.pins >= 32
    if pads.pins in (3, 5):
        return 1.6 <= span <= 2.9 and not all(pads.exposed_pad_mm) and pads.pitch_mm >= 0.6
    return 1.0 <= length < 0.45 * span and 4.2 <= span <= 11 and pads.pins >= 8


class GullWing(PinRows, frozen=True, kw_only=True, tag="gull-wing"):
    """The leads leave the body at half its height. Their metal is also the frame inside it."""

    lead: Literal["copper", "alloy-42"] = "copper"
    #: From the body's side to the lead's tip: half of what the lead span adds to the body.
    lead_length_mm: Length = 1.0
    lead_width_mm: Length = 0.0
    lead_thickness_mm: Length = 0.0
    #: The soldered length of the lead.
    foot_mm: Length = 0.0
    die_mm: SizeOrNone = ()
    #: The solder under the foot.
    standoff_mm: Standoff = 0.035

    PADS: ClassVar = (PadRows,)
    STYLES: ClassVar = {
        "qfp": r"[A-Z]{0,3}QFP",
        "tssop": r"[HE]?TSSOP",
        "msop": r"[HE]?MSOP|H?VSSOP|[UΜ]MAX",
        "qsop": r"QSOP",
        "ssop": r"SSOP",
        "tsop": r"TSOP(?:-?I{1,2}(?![A-Z]))?",
        "soic": r"SOIC[NW]?|SO[LW]?",
        "sop": r"(?:[EHPV]|HT|TV|MF)?SOP|[DSV]SO",
    }
    PIN_KIND: ClassVar[PinKind] = PinKind(
        "gull-wing",
        leads=True,
        sides={"qfp": (4,)},
        pitches_mm={"qfp": (0.8, 0.65, 0.5, 0.4)},
        standards=_standards,
        suggested_by=_suggests_leads,
        overhang_mm=lambda pad: (0.1, 1.5 + 0.25 * pad),
        side_mm=lambda span, _: max(span - 1.4, 0.62 * span),
    )

    def __post_init__(self) -> None:
        self.default(
            lead_width_mm=float(np.interp(self.pitch_mm, _PITCHES_MM, _WIDTHS_MM)),
            lead_thickness_mm=float(np.interp(self.pitch_mm, _PITCHES_MM, _THICKNESSES_MM)),
            foot_mm=0.6 * self.lead_length_mm,
        )
        self.default_rows(self.lead_width_mm, 0.0, self.pins)
        # An LQFP or a SOIC is 1.4 mm thick, a TSSOP or a TSOP 1 mm.
        self.default_size("body_mm", 0, 0, 1.4 if all(self.rows) or self.pitch_mm > 1 else 1.0)
        length, width, height = self.body_mm
        require(
            1.5 * self.lead_thickness_mm <= self.foot_mm <= self.lead_length_mm - 0.1,
            "`foot_mm` must be at least 1.5 times `lead_thickness_mm`, and 0.1 mm short of "
            "`lead_length_mm`",
        )
        room_mm = (height - self.lead_thickness_mm) / 2 - sizes.DIE_ATTACH_MM - sizes.LEAST_COVER_MM
        require(
            height >= 3 * self.lead_thickness_mm and room_mm > 0,
            "the body's height must be at least three times `lead_thickness_mm`, and hold a die",
        )
        # Alloy 42 is chosen for memory, whose die nearly fills the body.
        usual_share = min(_DIE_SHARE, _LARGEST_DIE_MM / max(length, width))
        share = 0.7 if self.lead == "alloy-42" else usual_share
        self.default_size("die_mm", share * length, share * width, min(0.28, 0.7 * room_mm))
        sizes.require_covered_die(self.die_mm, self.body_mm, room_mm)

    @property
    def material(self) -> str:
        """Of the leads."""
        return self.lead.replace("-", "_")

    terminal = material

    @property
    def doubt(self) -> Doubt:
        """Alloy 42 is common in small transistors and in memory, and rare elsewhere."""
        question = "Are its leads of copper, or of Alloy 42?"
        if self.lead == "alloy-42":
            return Doubt("lead", "alloy-42", "copper", 0.5, question)
        length, width = self.body_mm[:2]
        # A TSOP has two rows that are far apart, on a thin body.
        apart_mm = 0 if all(self.rows) else width if self.rows[0] else length
        memory = apart_mm >= 10 and self.body_mm[2] <= 1.2
        transistor = self.pins <= 6 and max(length, width) <= 3.2
        chance = 0.5 if memory else 0.3 if transistor else 0.05
        return Doubt("lead", "copper", "alloy-42", chance, question)

    @classmethod
    def evened_pins(cls, keys: dict[str, Any]) -> int | None:
        """The twin needs equal opposite rows, so a SOT-23 gets its longer row twice."""
        pins, given = keys.get("pins"), keys.get("rows", ())
        if not isinstance(pins, int) or pins < 3:
            return None
        if isinstance(given, list | tuple) and given and all(isinstance(row, int) for row in given):
            full: int = 2 * sum(given)
            return full if 0.75 * full <= pins < full else None
        return pins + 1 if pins % 2 else None

    def quantities(self, mounting: Mounting) -> list[Quantity]:
        die_share = math.prod(self.die_mm[:2]) / math.prod(self.body_mm[:2])
        alloy_42 = self.lead == "alloy-42"
        return [
            *self.row_quantities(28, 208),
            Quantity("its height in mm", self.body_mm[2], 0.5, 3.6),
            Quantity("lead_length_mm", self.lead_length_mm, 0.3, 2),
            Quantity("lead_width_mm over pitch_mm", self.lead_width_mm / self.pitch_mm, 0.15, 0.6),
            Quantity("lead_thickness_mm", self.lead_thickness_mm, 0.1, 0.27),
            Quantity("foot_mm over lead_length_mm", self.foot_mm / self.lead_length_mm, 0.4, 0.8),
            Quantity("the die's share of its side", math.sqrt(die_share), 0.2, 0.85, True),
            Quantity("the die's thickness in mm", self.die_mm[2], 0.05, 0.4),
            Quantity("standoff_mm", self.standoff_mm, 0.02, 0.06),
            flag("Alloy 42", alloy_42),
            mismatch(mounting, (8 if alloy_42 else 12) - 4 * die_share),
        ]

    def layout(self) -> Layout:
        metal, thick, wide = MATERIALS[self.material], self.lead_thickness_mm, self.lead_width_mm
        frame = (self.body_mm[2] - thick) / 2
        boxes = [
            box("mould", self.body_mm, 0, self.body_mm[2]),
            box(f"{self.material}+mould", self.body_mm, frame, frame + thick, "mould"),
            box(self.material, self.die_mm, frame, frame + thick, f"{self.material}+mould"),
            *layouts.die_boxes(self.die_mm, frame + thick, "mould"),
        ]
        beyond_mm, moduli = self.lead_length_mm - self.foot_mm / 2, metal.moduli_mpa[::2]
        # The leg is free from the top of the foot, and the shoulder some way into the mould.
        leg, foot = (thick - self.foot_mm) / 2, self.standoff_mm + thick
        top = self.standoff_mm + CLEARANCE_MM + self.body_mm[2] / 2
        lead = compliance((leg, 0, foot), 2, top - foot, (thick, wide), moduli)
        lead += compliance((leg, 0, top), 0, -beyond_mm - leg - thick, (wide, thick), moduli)
        section_mm, reach_mm = (self.foot_mm, wide), (-beyond_mm, 0, top)
        one = Joints(np.empty(0), section_mm, self.standoff_mm, lead, reach_mm, metal.cte_ppm_per_k)
        body = layouts.body_of(boxes, self.die_mm, self.body_mm[2] / 2)
        return body, self.row_joints(beyond_mm, one)

    @classmethod
    def read_code(cls, name: str, first_word_at: int) -> Named | None:
        if named := read_ipc_rows(name, "gull-wing", cls.STYLES | {"sot": "T?SOT"}):
            style, pins, pitch = named.style, named.pins or 0, named.pitch or 0
            if (style == "sot" and pitch < 1.5) or (style == "tsop" and pins <= 6):
                style = "sot-23" if pitch > 0.8 else "sc-70"
            if style != "sot":
                # The count includes an exposed pad, and the height about 0.2 mm under the body.
                pins, height = pins - pins % 2 if pins > 7 else pins, (named.height or 0) - 0.2
                return named._replace(style=style, pins=pins, height=round(height, 2))
        for code in _CODE.finditer(name, 0, first_word_at):
            for style, codes in _CODES.items():
                if pins := codes.get(f"{code[1] or code[2] or code[3]}-{code[4]}", 0):
                    return with_sizes(Named("gull-wing", style, int(code[5] or 0) or pins), name)
        return None

    @classmethod
    def read_word(cls, named: Named, word: re.Match[str]) -> Named:
        name, end = word.string, word.end()
        style = "sot-23" if named.style == "tsop" and named.pins in (5, 6) else named.style
        wide = name[end - 1] in "WL" or re.match(r"[-_]?\d+[-_]?(W|DW|WIDE|L)(?![A-Z])", name[end:])
        return with_sizes(named._replace(style=style, wide=bool(wide)), name)

    @classmethod
    def recognise(cls, clues: Clues) -> PartKeys:
        named, pads = clues.named, clues.pads
        found, usual = rows.describe(cls.PIN_KIND, clues)
        axis = 0 if found.keys["rows"][1] else 1
        body, lead = found.keys["body_mm"][axis], usual and usual.lead
        if named and named.span:
            lead = (named.span[0] - body) / 2
        elif isinstance(pads, PadRows) and not lead:
            lead = min((pads.span_mm[axis] + pads.length_mm - body) / 2 - _TOE_MM, 2.0)
        if usual and usual.section:
            width, thickness = usual.section
            found = found.adding(lead_width_mm=width, lead_thickness_mm=thickness, sure=False)
        sure = bool(named and named.span and named.body)
        return found.adding(lead_length_mm=round(max(lead, 0.4), 2), sure=sure) if lead else found
