"""Moulded parts on gull-wing leads: QFP, SOIC, TSSOP and TSOP."""

import math
import re
from collections.abc import Iterator
from typing import ClassVar, Literal

import msgspec
import numpy as np

from solderlife.life.parts import sizes
from solderlife.life.parts.elastic import layouts
from solderlife.life.parts.elastic.layouts import Layout, box
from solderlife.life.parts.footprints import PartKeys, rows
from solderlife.life.parts.footprints.names import Clues, Named, read_ipc_rows, with_sizes
from solderlife.life.parts.footprints.pads import PadRows, Size
from solderlife.life.parts.footprints.rows import PinKind, Usual
from solderlife.life.parts.mounting import Mounting
from solderlife.life.parts.outline import Doubt, PinRows, Quantity, flag, mismatch
from solderlife.life.parts.sizes import CLEARANCE_MM, Length, SizeOrNone, Standoff, require

#: The usual width and thickness of a lead, by pitch.
_PITCHES_MM = (0.4, 0.5, 0.65, 0.8, 1.27, 2.54)
_WIDTHS_MM = (0.18, 0.22, 0.26, 0.37, 0.41, 0.7)
_THICKNESSES_MM = (0.125, 0.15, 0.15, 0.15, 0.2, 0.25)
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
    "sc-75": {"SC-75": 3, "SOT-416": 3, "SOT-523": 3},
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
#: A TSOP with this many pins is a memory chip, and most of those have leads of Alloy 42.
_LEAST_MEMORY_PINS = 28
_EXPOSED = re.compile(r"(?<![A-Z])(?:1?EP(?![A-Z])|POWER-?PAD|[HE]T?(?:S?SOP|QFP|MSOP|VSSOP))")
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
    if named.style == "j-lead" and pins >= 20:
        side = round(pins / 4 * 1.27 + 2.6, 1)
        yield Usual(1.27, (side, side), 3.6, 0.8)
    if named.style == "soic" and named.body == (5.3, 5.3):
        yield Usual(1.27, named.body, 1.8, 1.3)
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
    #: The soldered pad in the body's underside. The die then sits on it.
    exposed_pad_mm: sizes.PadSizeOrNone = ()

    STYLES: ClassVar = {
        "qfp": r"[A-Z]{0,3}QFP",
        "tssop": r"[HE]?TSSOP",
        "msop": r"[HE]?MSOP|H?VSSOP|[UΜ]MAX|MICRO(?=-?(?:8|10)(?!\d))",
        "qsop": r"QSOP",
        "ssop": r"SSOP",
        "tsop": r"TSOP(?:-?I{1,2}(?![A-Z]))?",
        "soic": r"SOIC[NW]?|SO[LW]?",
        "sop": r"(?:[EHPV]|HT|TV|MF)?SOP|[DSV]SO|POWERS?SO",
        "j-lead": r"T?SOJ|PLCC|TSOC",
    }
    PIN_KIND: ClassVar[PinKind] = PinKind(
        "gull-wing",
        leads=True,
        sides={"qfp": (4,), "j-lead": (2, 4)},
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
        sizes.require_foot(self.foot_mm, self.lead_thickness_mm, self.lead_length_mm)
        if pad_mm := self.exposed_pad_mm:
            require(len(pad_mm) == 2, "`exposed_pad_mm` needs a length and a width")
            sizes.require_exposed_pad(pad_mm, self.body_mm, "leads")
            msgspec.structs.force_setattr(self, "exposed_pad_mm", pad_mm if all(pad_mm) else ())
        room_mm = (height - self.lead_thickness_mm) / 2 - sizes.DIE_ATTACH_MM - sizes.LEAST_COVER_MM
        require(
            height >= 3 * self.lead_thickness_mm and room_mm > 0,
            "the body's height must be at least three times `lead_thickness_mm`, and hold a die",
        )
        # Alloy 42 is chosen for memory, whose die nearly fills the body.
        usual_share = min(_DIE_SHARE, _LARGEST_DIE_MM / max(length, width))
        share = 0.7 if self.lead == "alloy-42" else usual_share
        seat_mm = self.exposed_pad_mm or (math.inf, math.inf)
        plan_mm = min(share * length, 0.85 * seat_mm[0]), min(share * width, 0.85 * seat_mm[1])
        self.default_size("die_mm", *plan_mm, min(0.28, 0.7 * room_mm))
        sizes.require_covered_die(self.die_mm, self.body_mm, room_mm)

    @property
    def material(self) -> str:
        """Of the leads."""
        return self.lead.replace("-", "_")

    terminal = material

    @property
    def frame_mm(self) -> float:
        """From the body's underside to that of the leads inside it."""
        return (self.body_mm[2] - self.lead_thickness_mm) / 2

    @property
    def paddle(self) -> tuple[tuple[float, ...], float]:
        """The size of the metal under the die, and the level of its underside."""
        return (self.exposed_pad_mm, 0) if self.exposed_pad_mm else (self.die_mm, self.frame_mm)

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

    def quantities(self, mounting: Mounting) -> list[Quantity]:
        die_share = math.prod(self.die_mm[:2]) / math.prod(self.body_mm[:2])
        pad_share = math.prod(self.exposed_pad_mm or [0]) / math.prod(self.body_mm[:2])
        alloy_42 = self.lead == "alloy-42"
        return [
            *self.row_quantities(28, (2, 208), 7),
            Quantity("its height in mm", self.body_mm[2], 0.5, 4.5),
            Quantity("lead_length_mm", self.lead_length_mm, 0.3, 2),
            Quantity("lead_width_mm over pitch_mm", self.lead_width_mm / self.pitch_mm, 0.1, 0.65),
            Quantity("lead_thickness_mm", self.lead_thickness_mm, 0.1, 0.27),
            Quantity("foot_mm over lead_length_mm", self.foot_mm / self.lead_length_mm, 0.4, 0.8),
            Quantity("the die's share of its side", math.sqrt(die_share), 0.2, 0.85, True),
            Quantity("the die's thickness in mm", self.die_mm[2], 0.05, 0.4),
            Quantity("standoff_mm", self.standoff_mm, 0.02, 0.06),
            flag("Alloy 42", alloy_42),
            mismatch(mounting, (8 if alloy_42 else 12) - 4 * die_share),
            flag("exposed pad", bool(self.exposed_pad_mm)),
            Quantity("the exposed pad's share of its side", math.sqrt(pad_share), 0, 0.85, True),
        ]

    def layout(self) -> Layout:
        thick, frame, (paddle_mm, seat) = self.lead_thickness_mm, self.frame_mm, self.paddle
        blend = f"{self.material}+mould"
        boxes = [
            box("mould", self.body_mm, 0, self.body_mm[2]),
            box(blend, self.body_mm, frame, frame + thick, "mould"),
            box("mould", paddle_mm, frame, frame + thick, blend),
            box(self.material, paddle_mm, seat, seat + thick, "mould"),
            *layouts.die_boxes(self.die_mm, seat + thick, "mould"),
        ]
        gap_mm = self.standoff_mm + CLEARANCE_MM
        top_mm = gap_mm + self.body_mm[2] / 2
        foot_mm, lead_mm = (self.foot_mm, self.lead_width_mm), self.lead_length_mm
        one = layouts.gull_wing_joints(
            self.material, foot_mm, self.standoff_mm, lead_mm, thick, top_mm
        )
        joints = self.row_joints(-one.reach_mm[0], one) + [
            each._replace(reach_mm=(0, 0, top_mm), lead_ppm=layouts.MOULD_PPM)
            for each in layouts.middle_pad(self.exposed_pad_mm or [0], gap_mm, self.material)
        ]
        return layouts.body_of(boxes, paddle_mm, self.body_mm[2] / 2), joints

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
        if named.pins == 8 and re.search(r"20[89][-_ ]?MIL", name):
            named = named._replace(body=(5.3, 5.3))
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
        if exposed_mm := _exposed_pad_mm(clues, found.keys["body_mm"]):
            found = found.adding(exposed_pad_mm=exposed_mm, sure=False)
        if named and named.style == "tsop" and found.keys["pins"] >= _LEAST_MEMORY_PINS:
            found = found.adding(lead="alloy-42", sure=False)
        if named and named.style == "j-lead":
            found = found.adding(stands_for="part on J-leads")
        sure = bool(named and named.span and named.body)
        return found.adding(lead_length_mm=round(max(lead, 0.4), 2), sure=sure) if lead else found


def _exposed_pad_mm(clues: Clues, body_mm: Size) -> Size | None:
    """The pad on the board is often larger than that of the part."""
    stated = clues.named and clues.named.exposed_pad
    if isinstance(clues.pads, PadRows):
        stated = clues.pads.exposed_pad_mm if all(clues.pads.exposed_pad_mm) else None
    elif not stated and _EXPOSED.search(clues.name):
        stated = 0.55 * body_mm[0], 0.55 * body_mm[1]
    if not stated:
        return None
    x, y = (round(min(pad, 0.75 * side), 2) for pad, side in zip(stated, body_mm, strict=True))
    return x, y
