"""Two-ended chips: resistors, ceramic capacitors and metal shunts."""

from typing import Literal

import numpy as np

from solderlife.life.parts.outline import Doubt, Length, Outline, Standoff, require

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
