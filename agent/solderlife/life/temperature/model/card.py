"""The schema of `card.json`."""

import math
from typing import Annotated, Any, Literal

import msgspec

from solderlife.core.series import Floats

FORMAT_VERSION = 2
#: Format 2 adds `life_law.of`, `unknowns`, `checked`, `correction` and `replaced`, whose defaults
#: are what format 1 meant.
FORMAT_VERSIONS = (1, 2)
#: Work is counted as the creep that would do it at this stress, which is typical of a chamber.
#: So a swing's size stays comparable when a channel moves between a law of creep and one of work.
REFERENCE_MPA = 20.0
#: The model error where nothing is known: it puts nine predictions in ten within a factor of two.
ASSUMED_ERROR = 0.4
BASES = {
    "fleet": "calibrated to failures in service",
    "life-test": "calibrated to a life test",
    "measured-lives": "checked against measured lives",
    "simulation": "simulation only",
}

Positive = Annotated[float, msgspec.Meta(gt=0, le=1e12)]


class LifeLaw(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    """Characteristic life `N = coefficient * creep ** -exponent`; 63 % have failed by then.

    `per` says whether creep and N are those of a half-cycle or of a whole cycle. The default is
    Schubert's law for SAC (ECTC 2003), read per half-cycle as Bhat et al. (2025) do. A law `of`
    work takes the energy that creep dissipates in a unit of volume, in MPa, in place of creep.
    """

    name: str = "schubert-half-cycle"
    coefficient: Positive = 4.5
    exponent: Annotated[float, msgspec.Meta(ge=0.2, le=5)] = 1.295
    per: Literal["half-cycle", "cycle"] = "half-cycle"
    of: Literal["creep", "work"] = "creep"

    def weight(self, stress_mpa: Floats) -> Floats | float:
        """What creep at this mean flow stress counts for, in `damage`."""
        return stress_mpa / REFERENCE_MPA if self.of == "work" else 1.0

    def damage(self, creep: float) -> float:
        """The share of life that one half-cycle with this much weighted creep consumes."""
        halves = 2.0 if self.per == "cycle" else 1.0
        measure = halves * creep * (REFERENCE_MPA if self.of == "work" else 1.0)
        return float(measure**self.exponent / (halves * self.coefficient))

    def __str__(self) -> str:
        return f"N = {self.coefficient:.4g} × {self.of}^−{self.exponent:.4g} per {self.per}"


class Correction(msgspec.Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    """What a fleet has shown of a model. A shape or error that is left out stays the model's."""

    #: True life over the model's.
    level: Annotated[float, msgspec.Meta(ge=1e-4, le=1e4)] = 1.0
    weibull_shape: Annotated[float, msgspec.Meta(ge=0.2, le=200)] | None = None
    model_error: Annotated[float, msgspec.Meta(ge=0, le=3)] | None = None
    #: How many such parts it rests on.
    failures: Annotated[int, msgspec.Meta(ge=0)] = 0
    survivors: Annotated[int, msgspec.Meta(ge=0)] = 0


class Replaced(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    """What a card said before its correction."""

    weibull_shape: Annotated[float, msgspec.Meta(ge=0.2, le=200)]
    model_error: Annotated[float, msgspec.Meta(ge=0, le=3)]
    calibrated: bool


class Card(msgspec.Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    """Everything the agent needs beside the network, and the evidence behind it."""

    format_version: int
    name: str
    description: str = ""
    #: SHA-256 of `model.onnx`.
    sha256: str
    features: list[str]
    state_size: Annotated[int, msgspec.Meta(ge=1, le=1024)]
    #: Lowest and highest value seen in training, by quantity; outside them a half-cycle is
    #: counted as extrapolated.
    training_ranges: dict[str, tuple[float, float]]
    seed: int
    #: The joint TOML that the twin ran, or None for a model fitted to imported FE results.
    joint: dict[str, Any] | None = None
    training: dict[str, Any] = {}
    accuracy: dict[str, Any] = {}
    life_law: LifeLaw = LifeLaw()
    #: Life is multiplied by this, for example 0.87 for joints with voids.
    life_factor: Positive = 1.0
    #: Scatter between joints. Thermal-cycling tests give 6 to 20 (Syed, ECTC 2004) and the field
    #: is wider, so an uncalibrated model takes less.
    weibull_shape: Annotated[float, msgspec.Meta(ge=0.2, le=200)] = 4.0
    #: Standard deviation of ln(true life / predicted life).
    model_error: Annotated[float, msgspec.Meta(ge=0, le=3)] = ASSUMED_ERROR
    #: By material, or by a part's key: what guessing its expansion or size adds to `model_error`.
    unknowns: dict[str, float] = {}
    #: Whether the twin and its law were checked against measured lives of parts of this kind.
    checked: bool = False
    #: Whether the law was fitted to lives of this very joint.
    calibrated: bool = False
    correction: Correction | None = None
    replaced: Replaced | None = None
    #: Life tests and inspections that changed this card, oldest first; each has a `kind`.
    evidence: list[dict[str, Any]] = []

    @property
    def fleet_factor(self) -> float:
        """Life is multiplied by this too. Unlike `life_factor`, it holds for a channel's past."""
        return self.correction.level if self.correction else 1.0

    @property
    def basis(self) -> str:
        """What stands behind this model's lives: a key of `BASES`."""
        if self.correction and self.correction.failures:
            return "fleet"
        return (
            "life-test" if self.calibrated else "measured-lives" if self.checked else "simulation"
        )

    @property
    def largest_unknown(self) -> str | None:
        """What would narrow the bounds most if it were measured, short of a life test."""
        if self.calibrated or not self.unknowns:
            return None
        name, error = max(self.unknowns.items(), key=lambda item: item[1])
        change = math.expm1(min(error, 9))
        what = name if name.endswith("_mm") else f"the {name.removeprefix('bga_')}'s expansion"
        return f"{what}, which may move life by {change:.0%}"

    def damage(self, creep: float) -> float:
        """The share of life that one half-cycle consumes, after derating and correction."""
        return self.life_law.damage(creep) / (self.life_factor * self.fleet_factor)
