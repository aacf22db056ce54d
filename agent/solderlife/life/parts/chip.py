"""Two-ended chips: resistors, ceramic capacitors and metal shunts."""

from typing import Literal

import numpy as np

from solderlife.life.parts.elastic import layouts
from solderlife.life.parts.elastic.layouts import Layout, box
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

    @property
    def terminal(self) -> str:
        return self.material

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
        joints = layouts.bare_joints(
            places, (self.termination_mm, width / 6), self.standoff_mm, self.material
        )
        inner = length - 2 * self.termination_mm, 0.7 * width
        return layouts.body_of([box(self.material, self.body_mm, 0, height)], inner), [joints]
