"""The materials that do not creep, and the board."""

from typing import Annotated

import msgspec
import numpy as np
from msgspec import Meta

from solderlife.core.series import Floats
from solderlife.life.parts.mounting import CORES, Core, Mounting

# The bounds also catch the usual wrong units: MPa and 1/K.
Modulus = Annotated[float, Meta(ge=0.1, le=1200)]
Poisson = Annotated[float, Meta(ge=0, le=0.49)]
Cte = Annotated[float, Meta(ge=0.1, le=300)]
#: Stands for a key that was left out. No file can state it.
_LEFT_OUT = -1.0
#: The usual insulating layer between a metal core and its lands.
_DIELECTRIC_MM = 0.1


class JointTable(msgspec.Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    """A table of a joint file."""


class Material(JointTable, frozen=True, kw_only=True, omit_defaults=True):
    """Elastic, and the same at every temperature. The first three values are in the plane."""

    modulus_gpa: Modulus
    poisson: Poisson
    cte_ppm_per_k: Cte
    #: A laminate is softer and expands more through its thickness. Left out, it is isotropic.
    through_modulus_gpa: Modulus | None = None
    through_shear_modulus_gpa: Modulus | None = None
    through_cte_ppm_per_k: Cte | None = None

    def __post_init__(self) -> None:
        if (self.through_modulus_gpa or 0) > self.modulus_gpa:
            raise ValueError("`through_modulus_gpa` cannot be above `modulus_gpa`")

    @property
    def moduli_mpa(self) -> tuple[float, float, float, float]:
        """E in the plane and through it, then the shear moduli likewise."""
        along, shear = 1e3 * self.modulus_gpa, 500 * self.modulus_gpa / (1 + self.poisson)
        through = 1e3 * (self.through_modulus_gpa or 0) or along
        return along, through, shear, 1e3 * (self.through_shear_modulus_gpa or 0) or shear

    def stiffness_mpa(self) -> Floats:
        """The matrix from strain (xx, yy, zz, then engineering xy, xz, yz) to stress."""
        along, through, shear, through_shear = self.moduli_mpa
        compliance = np.diag(
            1 / np.array([along, along, through, shear, through_shear, through_shear])
        )
        compliance[:3, :3] -= (1 - np.eye(3)) * self.poisson / along
        return np.asarray(np.linalg.inv(compliance), dtype=np.float64)

    def expansion_ppm(self, more_ppm: float = 0.0) -> Floats:
        """The free strain for each kelvin, with `cte_ppm_per_k` raised by `more_ppm`."""
        along = self.cte_ppm_per_k + more_ppm
        return np.array([along, along, self.through_cte_ppm_per_k or along, 0, 0, 0])


def _blend(first: Material, second: Material) -> Material:
    """Equal shares of two isotropic materials that strain together."""
    share = first.modulus_gpa / (first.modulus_gpa + second.modulus_gpa)
    return Material(
        modulus_gpa=(first.modulus_gpa + second.modulus_gpa) / 2,
        poisson=(first.poisson + second.poisson) / 2,
        cte_ppm_per_k=share * first.cte_ppm_per_k + (1 - share) * second.cte_ppm_per_k,
    )


class BoardPlate(Material, frozen=True, kw_only=True, omit_defaults=False):
    """FR-4 below its glass transition, unless it is described otherwise."""

    thickness_mm: Annotated[float, Meta(ge=0.1, le=10)] = 1.6
    #: The thickness of the lands.
    copper_mm: Annotated[float, Meta(ge=0.005, le=0.5)] = 0.035
    #: A metal core lies under a thin dielectric. The keys of a material then describe the metal.
    core: Core = "fr4"
    dielectric_mm: Annotated[float, Meta(ge=0, le=1)] = _LEFT_OUT
    modulus_gpa: Modulus = _LEFT_OUT
    poisson: Poisson = _LEFT_OUT
    cte_ppm_per_k: Cte = _LEFT_OUT
    through_modulus_gpa: Modulus | None = 9.0
    through_shear_modulus_gpa: Modulus | None = 3.5
    through_cte_ppm_per_k: Cte | None = 55.0
    #: For a metal or ceramic substrate, to which the `through_` keys do not apply.
    isotropic: bool = False

    def __post_init__(self) -> None:
        core, metal = CORES[self.core], self.core != "fr4"
        usual = {
            "dielectric_mm": min(_DIELECTRIC_MM, self.thickness_mm / 4) if metal else 0.0,
            "modulus_gpa": core.stiffness_gpa(self.thickness_mm),
            "poisson": core.poisson,
            "cte_ppm_per_k": core.cte_ppm_per_k,
        }
        for key, value in usual.items():
            if getattr(self, key) == _LEFT_OUT:
                msgspec.structs.force_setattr(self, key, value)
        if self.dielectric_mm > self.thickness_mm / 2:
            raise ValueError("`dielectric_mm` must be at most half of `thickness_mm`")
        msgspec.structs.force_setattr(self, "isotropic", self.isotropic or metal)
        for key in self.__struct_fields__:
            if self.isotropic and key.startswith("through_"):
                msgspec.structs.force_setattr(self, key, None)
        super().__post_init__()


def plate_of(mounting: Mounting) -> BoardPlate:
    return BoardPlate(
        thickness_mm=mounting.thickness_mm,
        core=mounting.core,
        cte_ppm_per_k=mounting.expansion_ppm,
        modulus_gpa=mounting.stiffness_gpa,
    )


def _material(
    modulus_gpa: float, poisson: float, cte_ppm_per_k: float, *through: float
) -> Material:
    keys = Material.__struct_fields__
    return msgspec.convert(
        dict(zip(keys, (modulus_gpa, poisson, cte_ppm_per_k, *through), strict=False)), Material
    )


class Materials(JointTable, frozen=True, kw_only=True):
    """docs/joint-file.md gives the source of each default."""

    #: The substrate of a BGA or an LGA, and the mould cap of a BGA.
    laminate: Material = _material(22, 0.15, 11, 9, 3.5, 50)
    bga_mould: Material = _material(18, 0.25, 11.5)
    #: Around a lead frame.
    mould: Material = _material(24, 0.25, 10)
    polyimide: Material = _material(4, 0.34, 18)
    die_attach: Material = _material(1, 0.35, 60)
    silicon: Material = _material(150, 0.25, 2.6)
    copper: Material = _material(120, 0.34, 17)
    alloy_42: Material = _material(145, 0.3, 4.5)
    #: The bodies of a resistor or a ceramic BGA, of a capacitor, and of a shunt.
    alumina: Material = _material(310, 0.22, 6.5)
    titanate: Material = _material(110, 0.3, 9.5)
    manganin: Material = _material(125, 0.33, 18)
    #: The bodies of a power LED and of an inductor.
    aln: Material = _material(320, 0.24, 4.5)
    ferrite: Material = _material(150, 0.28, 10)
    #: The body of a moulded inductor, and the board of a module with its parts.
    iron_powder: Material = _material(30, 0.28, 13)
    fr4: Material = _material(26, 0.15, 15, 9, 3.5, 55)
    #: Epoxy filled with ceramic, on a metal core.
    dielectric: Material = _material(4, 0.3, 30)

    def by_name(self) -> dict[str, Material]:
        """These, and a lead frame that fills half its layer, such as "copper+mould"."""
        found = msgspec.structs.asdict(self)
        metals = "copper", "alloy_42"
        return found | {f"{metal}+mould": _blend(found[metal], self.mould) for metal in metals}
