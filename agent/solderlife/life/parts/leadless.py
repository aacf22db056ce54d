"""A stiff body on pads at its underside or edge: LEDs, crystals, chip carriers and arrays."""

import math
import re
from typing import Annotated, Any, Literal

import numpy as np
from msgspec import Meta

from solderlife.life.parts import sizes
from solderlife.life.parts.elastic import layouts
from solderlife.life.parts.elastic.layouts import MATERIALS, Layout, box
from solderlife.life.parts.footprints import PartKeys
from solderlife.life.parts.footprints.bodies import Body, chip_sizes, codes, inch_codes, sized
from solderlife.life.parts.footprints.components import words
from solderlife.life.parts.footprints.names import Clues, pins_beside
from solderlife.life.parts.footprints.pads import PadRows, Pair
from solderlife.life.parts.mounting import Core, Mounting
from solderlife.life.parts.outline import Doubt, PinRows, Quantity, flag, mismatch
from solderlife.life.parts.sizes import LEAST_GAP_MM, Length, Standoff, require

#: The usual height of the stiff part of the body. That of an LED leaves out its silicone.
_HEIGHTS_MM = {
    "aln": 0.45, "alumina": 0.7, "ferrite": 2.0, "iron-powder": 3.0, "laminate": 0.8, "fr4": 0.8,
    "lead-frame": 0.7, "manganin": 0.7,
}  # fmt: skip
BodyMaterial = Literal[
    "aln", "alumina", "ferrite", "iron-powder", "laminate", "fr4", "lead-frame", "manganin"
]
#: The thickness of a lead frame, which lies in the underside of the body.
FRAME_MM = 0.2
#: LEDs are made of these. Their pads are on the underside only, and fill most of it.
_UNDERSIDE_ONLY = ("aln", "lead-frame")
_INSET_MM, _GAP_SHARE, _LEAST_USUAL_GAP_MM = 0.05, 0.16, 0.25
#: A part with this many pins has them on all four sides, unless it is long and narrow.
_FOUR_ROWS_FROM = 16
#: By a guessed material: the other that it may be, the chance of that, and what settles it.
_DOUBTS = {
    "lead-frame": ("aln", 0.25, "Is the LED moulded on a lead frame, or built on ceramic?"),
    "ferrite": ("iron-powder", 0.4, "Is the inductor wound on ferrite, or moulded from powder?"),
    "iron-powder": ("ferrite", 0.2, "Is the inductor moulded from powder, or wound on ferrite?"),
    "manganin": ("alumina", 0.3, "Is it a strip of metal, or a film on ceramic?"),
}
_LABELS = {
    "aln": "ceramic LED", "ferrite": "inductor", "iron-powder": "inductor", "fr4": "module",
    "manganin": "shunt",
}  # fmt: skip
_CERAMIC_LED = words(
    r"CREE|X[PTBQMD][-_]?[A-Z]\d?$|XHP|LUXEON(?!.*[23]0[23][05])|OSLON|CERAMIC|NCS[UA-Z]|NVS"
)
_MOULDED_LED = words(r"PLCC|WS28|SK68|APA10|TOPLED|DURIS|(2835|3014|3528|5050|5630|5730)(?!\d)")
_POWDER = words(r"IHLP|X[AFGE]L|SRP|MAPI|LHMI|BMR[A-Z]|DFE|MWSA|SPM|MOU?LDED|INDM|POWDER")
_CARRIER = words(r"C?LCC$|CLCC")
#: A longer inductor is moulded, or stands on terminals that give way as powder does.
_LONGEST_FERRITE_MM = 8.2
#: An unknown body that is longer than this is taken for a module.
_LONGEST_LAMINATE_MM = 12.0
#: Pads that make no rows are modelled no closer than this: on other parts, and on a module.
_FINEST_PITCH_MM = 0.45, 0.9
_SIZES_MM = {
    "SOD-?882": (1.0, 0.6), "XHP-?70": (7.0, 7.0), r"XHP-?50|CREE.XM": (5.0, 5.0),
    r"XHP-?35|CREE.X[PT]": (3.45, 3.45), "OSLON": (3.0, 3.0), r"PLCC-?6|WS2812|SK6812": (5.0, 5.0),
}  # fmt: skip
#: By the code of one element: an array's length for each element, and its width.
_ARRAYS_MM = {"0201": (0.35, 0.6), "0402": (0.5, 1.0), "0603": (0.8, 1.6), "1206": (1.27, 3.1)}


class Leadless(PinRows, frozen=True, kw_only=True, tag="leadless"):
    """Two pins are at the ends of the length, as a chip's are. An odd pin is a middle pad."""

    pitch_mm: Length = 0.0
    material: BodyMaterial = "alumina"
    #: A pad's length, measured inward from its side of the body, and its width.
    land_mm: sizes.LandSize = ()
    #: The soldered pad in the middle.
    exposed_pad_mm: sizes.PadSize = ()
    #: How far the pads stay inside the body's edge. With 0, solder also climbs the edge.
    inset_mm: Annotated[float, Meta(ge=0, le=10)] | None = None
    standoff_mm: Standoff = 0.04
    fillet_height_mm: Annotated[float, Meta(ge=0, le=3)] | None = None

    def __post_init__(self) -> None:
        self.default_size("body_mm", 0, 0, _HEIGHTS_MM[self.material])
        self._complete_edge()
        self.default(rows=() if self.pitch_mm else self._usual_rows())
        self.default(pitch_mm=self.pitch_mm or self._usual_pitch_mm())
        self.default(land_mm=self._usual_land_mm())
        reach_mm = self.margin_mm + self.land_mm[0] + LEAST_GAP_MM
        self.default_rows(self.land_mm[1], reach_mm, self.pins - self.pins % 2)
        length, width = (
            side - 2 * (reach_mm if row else self.margin_mm)
            for side, row in zip(self.body_mm[:2], self.rows[::-1], strict=True)
        )
        require(min(length, width) > 0, "`land_mm` is so long that opposite pads touch")
        self.default(exposed_pad_mm=self._usual_middle_mm(length, width))
        sizes.require_exposed_pad(self.exposed_pad_mm, (length, width), "pads")
        require(
            self.material != "lead-frame" or self.body_mm[2] >= FRAME_MM + 0.05,
            f"the body's height must be at least {FRAME_MM + 0.05:g} mm, to hold a lead frame",
        )

    @property
    def terminal(self) -> str:
        return "copper" if self.material == "lead-frame" else self.solid

    @property
    def solid(self) -> str:
        """The material of most of the body."""
        return "mould" if self.material == "lead-frame" else self.material.replace("-", "_")

    @property
    def moulded(self) -> bool:
        return self.material in ("iron-powder", "laminate", "fr4", "lead-frame")

    @property
    def margin_mm(self) -> float:
        return self.inset_mm or 0.0

    @property
    def climb_mm(self) -> float:
        return self.fillet_height_mm or 0.0

    @property
    def _gap_mm(self) -> float:
        """The usual gap between two pads that fill the underside."""
        return max(_GAP_SHARE * self.body_mm[0], min(_LEAST_USUAL_GAP_MM, self.body_mm[0] / 5))

    def _complete_edge(self) -> None:
        underside = self.material in _UNDERSIDE_ONLY and not self.fillet_height_mm
        self.default_if_none(inset_mm=_INSET_MM if underside else 0.0)
        # A laminate swells through its thickness. That strains a fillet, but only locally, and the
        # life law leaves local mismatch out.
        climbs = not (self.inset_mm or underside or self.material in ("laminate", "fr4"))
        self.default_if_none(fillet_height_mm=min(0.5 * self.body_mm[2], 0.4) if climbs else 0.0)
        require(
            not (self.inset_mm and self.fillet_height_mm),
            "solder cannot climb the edge (`fillet_height_mm`) from pads that have an `inset_mm`",
        )
        require(
            self.climb_mm <= self.body_mm[2], "`fillet_height_mm` cannot be above the body's height"
        )

    def _usual_rows(self) -> tuple[int, int]:
        half, (length, width) = self.pins // 2, self.body_mm[:2]
        if self.pins >= _FOUR_ROWS_FROM and max(length, width) < 1.4 * min(length, width):
            along = round(half * length / (length + width))
            return along, half - along
        return (half, 0) if half > 2 and length >= width else (0, half)

    def _usual_pitch_mm(self) -> float:
        """Two rows fill their sides, and four leave the corners free."""
        require(any(self.rows), "`rows` cannot be [0, 0]")
        spare = 2 if all(self.rows) else 0
        return min(
            (side - 2 * self.margin_mm + LEAST_GAP_MM) / (count + spare)
            for side, count in zip(self.body_mm[:2], self.rows, strict=True)
            if count
        )

    def _usual_land_mm(self) -> tuple[float, float]:
        length, width = (side - 2 * self.margin_mm for side in self.body_mm[:2])
        require(min(length, width) >= 0.2, "`inset_mm` leaves no room for the pads")
        if self.pins > 3:
            # Where four rows meet, a longer pad would reach into the next row.
            longest_mm = (0.9 if self.rows and all(self.rows) else 1.6) * self.pitch_mm
            return min(0.28 * min(length, width), longest_mm, 1.2), 0.6 * self.pitch_mm
        width = min(width, self.pitch_mm - LEAST_GAP_MM)
        if self.material in _UNDERSIDE_ONLY:
            return (length - (self.pins - 1) * self._gap_mm) / self.pins, width
        return 0.22 * length, 0.7 * width

    def _usual_middle_mm(self, length: float, width: float) -> tuple[float, float]:
        """A stripe between two pads, or a rectangle among more."""
        if self.pins % 2 == 0:
            return 0.0, 0.0
        if self.pins == 3:
            stripe_mm = max(length - 2 * (self._gap_mm - LEAST_GAP_MM), length / 3)
            return stripe_mm, min(self.land_mm[1], width)
        return 0.6 * length, 0.6 * width

    @property
    def doubt(self) -> Doubt | None:
        known = _DOUBTS.get(self.material)
        return known and Doubt("material", self.material, *known)

    def label(self, pins: int | None, in_doubt: bool) -> str:
        ceramic = "ceramic " if self.material == "alumina" else ""
        return _LABELS.get(self.material) or f"{ceramic}leadless-{pins}"

    @classmethod
    def evened_pins(cls, keys: dict[str, Any]) -> None:
        return None

    def has_measured_lives(self, alloy: str, core: Core) -> bool:
        return (self.material, alloy, core) == ("aln", "sac305", "aluminium")

    def quantities(self, mounting: Mounting) -> list[Quantity]:
        length, width, height = self.body_mm
        # The side that holds the longest row, and the one across it.
        along, across = (length, width) if self.rows[0] > self.rows[1] else (width, length)
        pad_share = math.prod(self.exposed_pad_mm) / (length * width)
        filled = max(self.rows) * self.land_mm[1] / along
        solid = MATERIALS[self.solid]
        return [
            Quantity("its longer side in mm", max(length, width), 0.9, 32),
            Quantity("its side along the rows over the other", along / across, 0.3, 2.6),
            Quantity("its height in mm", height, 0.25, 8),
            Quantity("pins", self.pins, 2, 64),
            Quantity("a pad's length over the body's", self.land_mm[0] / across, 0.025, 0.45),
            Quantity("the share of a side that pads fill", filled, 0.25, 1),
            Quantity("the middle pad's share of its side", math.sqrt(pad_share), 0, 0.7, True),
            Quantity("inset_mm over its side", self.margin_mm / across, 0, 0.2, True),
            Quantity("standoff_mm", self.standoff_mm, 0.02, 0.08),
            Quantity("fillet_height_mm", self.climb_mm, 0, 1, True),
            Quantity("fillet", (self.climb_mm / self.land_mm[0]) ** 0.5, linear=True),
            Quantity("reach", across / self.standoff_mm),
            flag("four rows", all(self.rows)),
            flag("lead frame", self.material == "lead-frame"),
            flag("laminate", solid.through_modulus_gpa is not None),
            Quantity("modulus", solid.modulus_gpa),
            mismatch(mounting, solid.cte_ppm_per_k),
        ]

    def layout(self) -> Layout:
        (long_mm, wide_mm), framed = self.land_mm, self.material == "lead-frame"
        one = layouts.bare_joints(np.empty(0), self.land_mm, self.standoff_mm, self.terminal)
        rows = self.row_joints(-long_mm / 2 - self.margin_mm, one)
        boxes = [box(self.solid, self.body_mm, 0, self.body_mm[2])]
        if framed:
            boxes.append(box("copper", self.exposed_pad_mm, 0, FRAME_MM, "mould"))
            boxes += self.frame_boxes(self.land_mm, rows, (0, FRAME_MM))
        # A wide pad acts along its whole width, so each is cut in four.
        across = np.outer(np.arange(4) - 1.5, (0, wide_mm / 4))
        cut = layouts.bare_joints(
            np.empty(0), (long_mm, wide_mm / 4), self.standoff_mm, self.terminal
        )
        joints = []
        for row in rows:
            places = (row.places_mm[:, None] + across).reshape(-1, 2)
            joints.append(cut._replace(places_mm=places[places[:, 1] > 0], turned=row.turned))
        inner_mm = [side - 2 * (long_mm + self.margin_mm) for side in self.body_mm[:2]]
        joints += layouts.middle_pad(self.exposed_pad_mm, self.standoff_mm, self.terminal)
        return layouts.body_of(boxes, inner_mm), joints

    @classmethod
    def claim(cls, clues: Clues) -> PartKeys | None:
        named, count = clues.named, len(clues.joints or ())
        if named and named.style != "j-lead":
            # A DFN with two or three lands has no rows.
            return (
                cls.described(clues)
                if named.family == "qfn" and 2 <= (count or named.pins or 0) <= 3
                else None
            )
        known = ("LED", "crystal", "inductor", "bead", "array", "module", "fuse")
        is_shunt = clues.component == "resistor" and count in (3, 4)
        is_chip_diode = clues.component == "diode" and count in (0, 2)
        if clues.component in known or is_shunt or is_chip_diode or _CARRIER.search(clues.name):
            return cls.described(clues)
        return None

    @classmethod
    def described(cls, clues: Clues) -> PartKeys:
        """From whatever is known of it."""
        found = sized(clues, _coded_sizes(clues)).adding(family="leadless")
        length, width = found.keys["body_mm"]
        material, sure = _material(clues, max(length, width))
        found = found.adding(material=material, sure=sure)
        if clues.component in ("fuse", "diode") and "stands_for" not in found.keys:
            found = found.adding(stands_for=clues.component)
        if material == "fr4":
            # A module's height is mostly its shield.
            found = found.adding(height_mm=_HEIGHTS_MM[material], sure=False)
        elif "height_mm" not in found.keys and _HEIGHTS_MM[material] > 0.7 * width:
            found = found.adding(height_mm=round(0.7 * width, 2), sure=False)
        pads, count = clues.pads, len(clues.joints or ())
        if isinstance(pads, PadRows) and pads.counts:
            rows = pads.counts[::-1] if found.turn else pads.counts
            pins = 2 * sum(rows) + all(pads.exposed_pad_mm)
            fits = all(
                (n - 1) * pads.pitch_mm < 0.85 * side
                for n, side in zip(rows, (length, width), strict=True)
            )
            found = found.adding(pins=pins, rows=rows)
            return found.adding(pitch_mm=pads.pitch_mm) if fits and max(rows) > 2 else found
        if isinstance(pads, Pair):
            long_mm = min(max((length - pads.gap_mm) / 2, 0.1 * length), 0.42 * length)
            land_mm = round(long_mm, 2), round(min(pads.width_mm, 0.9 * width), 2)
            found = found.adding(land_mm=land_mm, sure=False)
        pins = count or _named_pins(clues, length)
        most = 2 * max(2, round(length / _FINEST_PITCH_MM[material == "fr4"]))
        return found.adding(pins=min(pins, most), sure=bool(count) and pins <= most)


def _coded_sizes(clues: Clues) -> list[Body]:
    """What the digits in its name may mean, the likeliest first."""
    name, component = clues.name, clues.component
    tenths: list[Body] = [(max(a, b) / 10, min(a, b) / 10) for a, b in codes(name) if min(a, b) > 5]
    chips: list[Body] = [*chip_sizes(name)[0]]
    if clues.named and clues.named.body:
        return [tuple(sorted(clues.named.body, reverse=True))]
    if component == "array":
        sizes = (size for code, size in _ARRAYS_MM.items() if code in f"{name} {clues.said}")
        step, width = next(
            sizes, _ARRAYS_MM["0402" if re.search("EXB-?2|YC12|CA.10", name) else "0603"]
        )
        return [(step * (len(clues.joints or ()) or _named_pins(clues, 0)) / 2, width)]
    if component == "inductor":
        # Makers write a square one's side and height, as in 6045, 0630 or 1040.
        squares = [
            (side, side, b / 10)
            for a, b in codes(name)
            if a / 100 < b / 10 < (side := a / 10 if a > 17 else a)
        ]
        oblong = re.search(r"(?<!\d)\d{6}(?!\d)", name)
        inches = inch_codes(name) if "IHLP" in name else []
        return [
            *inches,
            *(tenths if oblong else ()),
            *(chips if "METRIC" in name else ()),
            *squares,
            *chips,
            *tenths,
        ]
    if component == "resistor":
        return [*chips, *inch_codes(name)]
    if component == "crystal":
        return tenths
    return [*chips, *tenths, *(size for word, size in _SIZES_MM.items() if re.search(word, name))]


def _material(clues: Clues, length_mm: float) -> tuple[BodyMaterial, bool]:
    """And whether it is certain."""
    said = f"{clues.name} {clues.said}"
    match clues.component:
        case "LED" if _CERAMIC_LED.search(said):
            return "aln", True
        case "LED" if chip_sizes(clues.name)[0] and not _MOULDED_LED.search(said):
            return "laminate", True
        case "LED":
            return "lead-frame", bool(_MOULDED_LED.search(said))
        case "inductor" | "bead":
            powder = bool(_POWDER.search(said))
            return (
                "iron-powder" if powder or length_mm > _LONGEST_FERRITE_MM else "ferrite"
            ), powder
        case _ if clues.named and clues.named.family == "qfn":
            return "lead-frame", True
        case "diode" if not chip_sizes(clues.name)[0]:
            return "lead-frame", True
        case "resistor":
            return "manganin", False
        case "crystal" | "array":
            return "alumina", True
        case _ if _CARRIER.search(clues.name) and clues.component != "module":
            return "alumina", False
    is_module = clues.component == "module" or length_mm > _LONGEST_LAMINATE_MM
    return "fr4" if is_module else "laminate", False


def _named_pins(clues: Clues, length_mm: float) -> int:
    name = clues.name
    if elements := re.search(r"(?<!\d)([248])X0\d{3}|0\d{3}[X_]([248])(?!\d)", name):
        return 2 * int(elements[1] or elements[2])
    if stated := re.search(r"(?<![\d.])(\d{1,2})[-_]?(?:PINS?|PADS?|P)(?![A-Z\d.])", name):
        return max(int(stated[1]), 2)
    if pins := (clues.named and clues.named.pins) or (
        (word := _CARRIER.search(name)) and pins_beside(word)
    ):
        return max(pins, 2)
    if clues.component == "module":
        return 2 * round(0.6 * length_mm)
    four = re.search("WS28|SK68", name) or (
        clues.component == "crystal" and "KHZ" not in clues.said
    )
    return 8 if clues.component == "array" else 4 if four else 2
