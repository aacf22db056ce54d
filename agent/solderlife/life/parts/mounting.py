"""What a part is soldered to, and with."""

from typing import Annotated, Literal, NamedTuple

import msgspec
from msgspec import Meta

Core = Literal["fr4", "aluminium", "copper"]


class CoreMaterial(NamedTuple):
    """What a board is made of, in its plane."""

    cte_ppm_per_k: float
    poisson: float
    #: None where it follows from the thickness.
    modulus_gpa: float | None = None

    def stiffness_gpa(self, thickness_mm: float) -> float:
        """Glass epoxy has four layers of copper, which stiffen a thin board most."""
        return self.modulus_gpa or round(18 + 12 / max(thickness_mm, 0.5), 2)


#: FR-4 with its copper is as the measured lives were fitted with it. The aluminium is alloy 5052.
CORES: dict[Core, CoreMaterial] = {
    "fr4": CoreMaterial(17.5, 0.15),
    "aluminium": CoreMaterial(23.8, 0.33, 70.0),
    "copper": CoreMaterial(17.0, 0.34, 120.0),
}


class Mounting(msgspec.Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    """A board. Its expansion and modulus are in its plane, and those of its core if left out."""

    thickness_mm: Annotated[float, Meta(ge=0.1, le=10)] = 1.6
    core: Core = "fr4"
    cte_ppm_per_k: Annotated[float, Meta(ge=0.1, le=300)] | None = None
    modulus_gpa: Annotated[float, Meta(ge=0.1, le=1200)] | None = None
    alloy: Literal["sac305", "sn63pb37", "sac105", "innolot"] = "sac305"

    @property
    def expansion_ppm(self) -> float:
        return self.cte_ppm_per_k or CORES[self.core].cte_ppm_per_k

    @property
    def stiffness_gpa(self) -> float:
        return self.modulus_gpa or CORES[self.core].stiffness_gpa(self.thickness_mm)
