"""The schema of `card.json`."""

import math
from typing import Annotated, Any, Literal

import msgspec
import numpy as np

from solderlife.core.series import Floats
from solderlife.life.temperature.cycles.features import ZERO_C_K

FORMAT_VERSION = 3
#: Format 2 adds `life_law.of`, `unknowns`, `checked`, `correction` and `replaced`. Format 3 adds
#: the law's `primary_mpa_per_k2` and `activation_k`, and `shared_errors`, `transfer_rate` and
#: `alternative`. Each default is what the formats before it meant.
FORMAT_VERSIONS = (1, 2, 3)
#: The chamber test in which lives are stated.
CHAMBER_LOW_C, CHAMBER_HIGH_C = -40.0, 125.0
#: Primary creep starts at this many times the steady rate, so no creep means no damage.
PRIMARY_RATE = 100.0
#: Work is counted as the creep that would do it at this stress, which is typical of a chamber.
#: So a swing's size stays comparable when a channel moves between a law of creep and one of work.
REFERENCE_MPA = 20.0
#: The model error where nothing is known: it puts nine predictions in ten within a factor of two.
ASSUMED_ERROR = 0.4
#: The law of the twin before it counted primary creep. Fleets that were calibrated to it keep it.
EARLIER_LAW = "measured-work"
BASES = {
    "fleet": "calibrated to failures in service",
    "life-test": "calibrated to a life test",
    "measured-lives": "checked against measured lives",
    "simulation": "simulation only",
}

Positive = Annotated[float, msgspec.Meta(gt=0, le=1e12)]

#: Keys of `Card.unknowns` that are neither a material nor a size.
STAND_IN, OUT_OF_RANGE, MIRRORED = (
    "its true construction",
    "a size outside the model's range",
    "the part on the other side",
)


class LifeLaw(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    """Characteristic life `N = coefficient * creep ** -exponent`; 63 % have failed by then.

    `per` says whether creep and N are those of a half-cycle or of a whole cycle. The default is
    Schubert's law for SAC (ECTC 2003), read per half-cycle as Bhat et al. (2025) do. A law `of`
    work takes the energy that creep dissipates in a unit of volume, in MPa, in place of creep.

    The twin has steady creep only. Primary creep adds work that saturates at `primary_mpa_per_k2`
    times the square of the swing. With `activation_k`, a swing that peaks below 125 °C does less
    damage, by Arrhenius' law. docs/life-law.md has the formula.
    """

    name: str = "schubert-half-cycle"
    coefficient: Positive = 4.5
    exponent: Annotated[float, msgspec.Meta(ge=0.2, le=5)] = 1.295
    per: Literal["half-cycle", "cycle"] = "half-cycle"
    of: Literal["creep", "work"] = "creep"
    primary_mpa_per_k2: Annotated[float, msgspec.Meta(ge=0, le=1)] = 0.0
    activation_k: Annotated[float, msgspec.Meta(ge=0, le=20_000)] = 0.0

    def weight(self, stress_mpa: Floats) -> Floats | float:
        """What creep at this mean flow stress counts for, in `damage`."""
        return stress_mpa / REFERENCE_MPA if self.of == "work" else 1.0

    def damage(
        self,
        creep: Floats | float,
        from_c: Floats | float = CHAMBER_LOW_C,
        to_c: Floats | float = CHAMBER_HIGH_C,
    ) -> Floats:
        """The share of life that each half-cycle with this much weighted creep consumes."""
        halves = 2.0 if self.per == "cycle" else 1.0
        measure = np.multiply(creep, halves * (REFERENCE_MPA if self.of == "work" else 1.0))
        if self.primary_mpa_per_k2:
            saturated = self.primary_mpa_per_k2 * np.square(to_c - from_c) + 1e-300
            measure = measure - saturated * np.expm1(-PRIMARY_RATE * measure / saturated)
        damage: Floats = measure**self.exponent / (halves * self.coefficient)
        if self.activation_k:
            peak_k = np.maximum(np.maximum(from_c, to_c) + ZERO_C_K, 1.0)
            damage *= np.exp(self.activation_k * (1 / (CHAMBER_HIGH_C + ZERO_C_K) - 1 / peak_k))
        return damage

    def cycles(self, work_mpa: float, low_c: float, high_c: float) -> float:
        """N63 under a law of work, in equal cycles that each dissipate this much."""
        return float(0.5 / self.damage(work_mpa / (2 * REFERENCE_MPA), low_c, high_c))

    def __str__(self) -> str:
        measure = f"({self.of} + primary)" if self.primary_mpa_per_k2 else self.of
        heat = f", and {self.activation_k:g} K of activation" if self.activation_k else ""
        return f"N = {self.coefficient:.4g} × {measure}^−{self.exponent:.4g} per {self.per}{heat}"


class Correction(msgspec.Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    """What a fleet has shown of a model. A shape or error that is left out stays the model's."""

    #: True life over the model's.
    level: Annotated[float, msgspec.Meta(ge=1e-4, le=1e4)] = 1.0
    weibull_shape: Annotated[float, msgspec.Meta(ge=0.2, le=200)] | None = None
    model_error: Annotated[float, msgspec.Meta(ge=0, le=3)] | None = None
    #: How many such parts it rests on.
    failures: Annotated[int, msgspec.Meta(ge=0)] = 0
    survivors: Annotated[int, msgspec.Meta(ge=0)] = 0


class Alternative(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    """The other kind of part that a guessed one may be."""

    #: The key of the part that settles it.
    key: str
    #: Its value in this model.
    modelled: str
    #: Its other value.
    other: str
    #: The chance that the other value is the true one.
    chance: Annotated[float, msgspec.Meta(gt=0, lt=1)]
    #: The life with the other value, divided by the life of this model.
    life_factor: Positive
    #: What to look up in the datasheet.
    question: str


class Replaced(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    """What a card said before its correction."""

    weibull_shape: Annotated[float, msgspec.Meta(ge=0.2, le=200)]
    model_error: Annotated[float, msgspec.Meta(ge=0, le=3)]
    calibrated: bool
    shared_errors: dict[str, float] = {}
    transfer_rate: float = 0.0
    alternative: Alternative | None = None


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
    #: By source: the parts of `model_error` that other parts have too, signed so that a higher
    #: value of the source lengthens life. Without any, the whole family shares all of it.
    shared_errors: dict[str, Annotated[float, msgspec.Meta(ge=-3, le=3)]] = {}
    #: A further error, for each unit of ln(damage of a chamber cycle / damage of one in service).
    transfer_rate: Annotated[float, msgspec.Meta(ge=0, le=1)] = 0.0
    alternative: Alternative | None = None
    #: What may multiply the life of a part whose swings are all its own heat. The board around it
    #: then stays cool, which the twin does not know.
    own_heat_factor: Annotated[float, msgspec.Meta(gt=0, le=1)] = 1.0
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
        is_material = not name.endswith("_mm") and " " not in name
        what = f"the {name.removeprefix('bga_')}'s expansion" if is_material else name
        return f"{what}, which may move life by {change:.0%}"

    def damage(
        self,
        creep: Floats | float,
        from_c: Floats | float = CHAMBER_LOW_C,
        to_c: Floats | float = CHAMBER_HIGH_C,
    ) -> Floats:
        """The share of life that each half-cycle consumes, after derating and correction."""
        return self.life_law.damage(creep, from_c, to_c) / (self.life_factor * self.fleet_factor)
