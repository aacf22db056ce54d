"""Two-ended chips: resistors, ceramic capacitors and metal shunts."""

import re
from typing import Any, Literal

import numpy as np

from solderlife.life.parts.elastic.layouts import Layout, bare_joints, body_of, box
from solderlife.life.parts.footprints import NotRecognisedError, PartKeys
from solderlife.life.parts.footprints.bodies import CHIP_SIZES, chip_sizes, inch_codes, sized
from solderlife.life.parts.footprints.components import Component
from solderlife.life.parts.footprints.names import Clues
from solderlife.life.parts.footprints.pads import Pair, Size
from solderlife.life.parts.mounting import Mounting
from solderlife.life.parts.outline import Doubt, Outline, Quantity, flag, mismatch
from solderlife.life.parts.sizes import Length, Standoff, require

#: Nominal sizes of thick-film resistors from 0201 to 4020: length, height, the metal under each
#: end, and how far a usual land reaches beyond the end.
_LENGTHS_MM = (0.6, 1.0, 1.6, 2.0, 3.2, 6.3, 10.2)
_HEIGHTS_MM = (0.23, 0.35, 0.45, 0.5, 0.55, 0.6, 0.6)
_TERMINATIONS_MM = (0.15, 0.25, 0.3, 0.35, 0.45, 0.6, 0.9)
_TOES_MM = (0.2, 0.25, 0.35, 0.4, 0.45, 0.5, 0.6)
#: Solder wets this share of the end face, and climbs no higher than a stencil's paste allows.
_WETTED_SHARE, _HIGHEST_FILLET_MM = 0.6, 0.5
#: Pads without a code are taken for one of these only.
_COMMON = ("0201", "0402", "0603", "0805", "1206", "1210", "1812", "2010", "2512")
#: Words for the kind in a name, where the reference tells nothing.
_KINDS_BY_NAME: dict[str, Component] = {
    r"(?:^|[-_])(?:R|RES|RESC|RESISTOR|SHUNT)(?![A-Z])": "resistor",
    r"(?:^|[-_])(?:C|CAP|CAPC|CAPACITOR|MLCC)(?![A-Z])": "capacitor",
    r"^(?:FB|FERRITE|BEAD|NTC)(?![A-Z])": "bead",
}
#: These are ceramic blocks, as a capacitor is, up to this length. Longer ones are made otherwise.
_LONGEST_BLOCKS_MM = {"inductor": 3.2, "fuse": 3.2, "bead": 6.0}
_SHUNT_WORDS = re.compile(r"SHUNT|METAL (?:STRIP|ELEMENT|PLATE)|(?<![A-Z])WS[LKR]")
#: Up to here resistors are nearly all of solid metal; thick films begin at about 10 mΩ.
_SHUNT_OHM = 0.01


class Chip(Outline, frozen=True, kw_only=True, tag="chip"):
    """The length runs from one terminal to the other: a wide-terminal 0612 is [1.6, 3.2]."""

    kind: Literal["resistor", "capacitor", "shunt"] = "resistor"
    #: The length of the metal under each end.
    termination_mm: Length = 0.0
    standoff_mm: Standoff = 0.035
    fillet_height_mm: Length = 0.0
    #: How far the land reaches beyond the chip's end.
    toe_mm: Length = 0.0

    def __post_init__(self) -> None:
        length, width = self.body_mm[:2]

        def usual(sizes_mm: tuple[float, ...], at_mm: float = length) -> float:
            return float(np.interp(at_mm, _LENGTHS_MM, sizes_mm))

        stacked = self.kind == "capacitor"
        height = min(length, width, 2.0) if stacked else usual(_HEIGHTS_MM, max(length, width))
        self.default_size("body_mm", length, width, height)
        self.default(
            termination_mm=min(usual(_TERMINATIONS_MM), 0.3 * length),
            fillet_height_mm=min(_WETTED_SHARE * self.body_mm[2], _HIGHEST_FILLET_MM),
            toe_mm=usual(_TOES_MM),
        )
        require(
            self.termination_mm <= 0.45 * length,
            "`termination_mm` must be at most 45 % of the body's length, or the two joints touch",
        )
        require(
            self.fillet_height_mm <= self.body_mm[2],
            "`fillet_height_mm` cannot be above the body's height",
        )

    @property
    def material(self) -> str:
        return {"resistor": "alumina", "capacitor": "titanate", "shunt": "manganin"}[self.kind]

    terminal = material

    @property
    def moulded(self) -> bool:
        return False

    @property
    def doubt(self) -> Doubt | None:
        """Resistors of a few milliohms are made both ways."""
        question = "Is it a strip of metal, or a film on ceramic?"
        return Doubt("kind", "shunt", "resistor", 0.5, question) if self.kind == "shunt" else None

    def label(self, pins: int | None, in_doubt: bool) -> str:
        return "shunt or resistor" if in_doubt else self.kind

    def quantities(self, mounting: Mounting) -> list[Quantity]:
        length, width, height = self.body_mm
        body_ppm = {"resistor": 6.5, "capacitor": 9.5, "shunt": 18.0}[self.kind]
        return [
            Quantity("its length in mm", length, 0.4, 11),
            Quantity("its width over its length", width / length, 0.25, 2.2),
            Quantity("its height in mm", height, 0.12, 3),
            Quantity("termination_mm over its length", self.termination_mm / length, 0.06, 0.4),
            Quantity("standoff_mm", self.standoff_mm, 0.02, 0.08),
            Quantity("fillet_height_mm over its height", self.fillet_height_mm / height, 0.15, 1),
            Quantity("toe_mm", self.toe_mm, 0.1, 1),
            flag("capacitor", self.kind == "capacitor"),
            flag("shunt", self.kind == "shunt"),
            mismatch(mounting, body_ppm),
        ]

    def layout(self) -> Layout:
        length, width, height = self.body_mm
        across = (np.arange(3) + 0.5) * width / 6
        places = np.column_stack([np.full(3, (length - self.termination_mm) / 2), across])
        joints = bare_joints(
            places, (self.termination_mm, width / 6), self.standoff_mm, self.material
        )
        inner = length - 2 * self.termination_mm, 0.7 * width
        return body_of([box(self.material, self.body_mm, 0, height)], inner), [joints]

    @classmethod
    def claim(cls, clues: Clues) -> PartKeys | None:
        """The size comes from a code and the pads, and the kind from the reference and value."""
        pads, kind = clues.pads, _kind(clues)
        if clues.named or not kind or (clues.joints and len(clues.joints) != 2):
            return None
        pads = pads if isinstance(pads, Pair) else None
        sizes, sure = chip_sizes(clues.name)
        if not sizes:
            sizes, sure = chip_sizes(clues.said)[0], False
        fitting = [size for size in sizes if pads is None or _fits(size, pads)]
        if kind in _LONGEST_BLOCKS_MM:
            # An inductor's part number holds digits that look like a code.
            plain = kind != "inductor" or re.match(r"([A-Z]+[-_]?)?\d{4}", clues.name)
            if not (plain and fitting and fitting[0][0] <= _LONGEST_BLOCKS_MM[kind]):
                return None
        found = PartKeys({}, turn=90.0 if pads and pads.along_y else 0.0)
        if fitting:
            sure = sure or (pads is not None and len(fitting) == 1)
            found = found.adding(body_mm=fitting[0], sure=sure)
        elif pads and (nearest := _nearest_size(pads)):
            found = found.adding(body_mm=nearest, sure=False)
        else:
            found = sized(clues, inch_codes(clues.name))
        return found.adding(family="chip").adding(**_kind_keys(kind, clues, found.keys["body_mm"]))


def _kind(clues: Clues) -> Component | None:
    """A bead often stands on a resistor's footprint, so the reference goes before the name."""
    if clues.component in ("resistor", "capacitor", *_LONGEST_BLOCKS_MM):
        return clues.component
    if clues.component in (None, "array", "IC"):
        for pattern, kind in _KINDS_BY_NAME.items():
            if re.search(pattern, clues.name) and (clues.joints or clues.component != "array"):
                return kind
    if clues.component is None and chip_sizes(clues.name)[0] and not clues.named:
        raise NotRecognisedError("nothing tells whether it is a resistor or a ceramic capacitor")
    return None


def _kind_keys(kind: Component, clues: Clues, size: Size) -> dict[str, Any]:
    if kind == "fuse":
        return {"kind": "resistor", "stands_for": "fuse"}
    if kind in _LONGEST_BLOCKS_MM:
        return {"kind": "capacitor", "sure": False}
    metal = _SHUNT_WORDS.search(f"{clues.name} {clues.said}")
    if kind == "resistor" and (metal or 0 < _ohms(clues.value[:200], size) <= _SHUNT_OHM):
        return {"kind": "shunt", "sure": False}
    return {"kind": kind}


def _fits(size: Size, pads: Pair) -> bool:
    """Both ends of the chip lie on the pads, which may be long for soldering by hand."""
    length, width = size
    return (
        0.15 * length <= pads.gap_mm + 0.05
        and pads.gap_mm <= 0.92 * length
        and 0.97 * length <= pads.span_mm <= 1.6 * length + 1.8
        and 0.75 * width <= pads.width_mm <= 1.5 * width + 0.45
    )


def _nearest_size(pads: Pair) -> Size | None:
    """On usual lands a chip ends near the pads' centres, and is a little narrower than they."""
    centres = (pads.gap_mm + pads.span_mm) / 2
    sizes = [CHIP_SIZES[code][1] for code in _COMMON if _fits(CHIP_SIZES[code][1], pads)]
    if not sizes:
        return None
    return min(sizes, key=lambda s: abs(centres / s[0] - 1) + abs(pads.width_mm / s[1] - 1.15) / 2)


def _ohms(value: str, size: Size) -> float:
    """Of a value under 1 Ω, or 0. On a small chip, 1m without a unit more likely means 1 MΩ."""
    value = value.replace(",", ".")
    unit = r"\s?(?:[\u03a9\u2126R]|(?i:ohm))" + (r"|\b" if size[0] >= 3 else "")
    if milli := re.search(rf"(?<![\w.])(\d*\.?\d+)\s?m(?:{unit})", value):
        return float(milli[1]) / 1000
    small = re.search(r"(?<![\w.])0?[R.](\d+)(?![\d\s]*[kKMW%])", value)
    return float(f"0.{small[1]}") if small else 0.0
