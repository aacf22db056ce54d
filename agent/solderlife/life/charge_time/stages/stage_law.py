"""The QFP paper's stage model (section 4): when a crack starts, and when it is through."""

import math
from collections.abc import Sequence
from typing import Annotated, Literal, NamedTuple, Self

import msgspec
from msgspec import Meta
from msgspec.structs import replace

from solderlife.core.series import YEAR_S, iso_time
from solderlife.life.forecast.crack_share import JOINT_SPREAD, SHARES, CrackShare
from solderlife.life.summary import FailureForecast

#: The fatigue strength index of the Coffin–Manson law, without its sign (eq. 3).
STRENGTH_INDEX = 0.12

Mode = Literal["FM1", "FM2", "FM3"]
Size = Annotated[float, Meta(ge=1e-12, le=1e12)]


class CrackLaw(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    """The constants of one crack, and the strains where it starts."""

    material: Literal["solder", "pin"]
    #: A in `t_m = (A / strain) ** (1 / 0.12)` (eq. 6).
    strength: Size
    #: `ln t_k = intercept - exponent * ln(strain_amplitude)` (eq. 14).
    intercept: Annotated[float, Meta(ge=-150, le=150)]
    exponent: Annotated[float, Meta(ge=0, le=6)]
    strain: Size
    strain_amplitude: Size

    def initiation(self, load: float = 1.0) -> float:
        return math.pow(self.strength / (load * self.strain), 1 / STRENGTH_INDEX)

    def propagation(self, load: float = 1.0) -> float:
        return math.exp(self.intercept - self.exponent * math.log(load * self.strain_amplitude))


class ModeLaw(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    """One crack (FM1, FM3) or two (FM2)."""

    cracks: Annotated[tuple[CrackLaw, ...], Meta(min_length=1, max_length=2)]
    #: Failed joints behind the constants; 0 for the paper's.
    specimens: Annotated[int, Meta(ge=0)] = 0
    #: ln(p90 / p50) of the propagation time, where the specimens show it.
    spread: Annotated[float, Meta(ge=0, le=50)] | None = None
    #: The specimens' median t_m / t_n, and its spread as `CrackShare` has it. Format 1 lacks them.
    share: Annotated[float, Meta(ge=SHARES[0], le=SHARES[1])] | None = None
    share_spread: Annotated[float, Meta(ge=0.01, le=5)] | None = None

    def crack_share(self) -> CrackShare:
        """The paper's constants say nothing of the user's sensor, so they leave it assumed."""
        if not self.specimens:
            return CrackShare()
        t_m, t_n = self.times()
        share = self.share or min(max(t_m / t_n, SHARES[0]), SHARES[1])
        return CrackShare(share, self.share_spread or JOINT_SPREAD, "fitted")

    def at(self, strains: Sequence[tuple[float, float]]) -> Self:
        """The same constants at another strain and strain amplitude for each crack."""
        cracks = tuple(
            replace(crack, strain=strain, strain_amplitude=amplitude)
            for crack, (strain, amplitude) in zip(self.cracks, strains, strict=True)
        )
        return replace(self, cracks=cracks)

    def times(self, load: float = 1.0) -> tuple[float, float]:
        """t_m of the first crack (eq. 8) and t_n of the last (eq. 22), strains times `load`."""
        return (
            min(crack.initiation(load) for crack in self.cracks),
            max(crack.initiation(load) + crack.propagation(load) for crack in self.cracks),
        )

    def propagation_after(self, initiation: float) -> float:
        """t_n − t_m of a joint whose t_m was seen, at the strains that would explain that t_m."""
        load = math.pow(self.times()[0] / initiation, STRENGTH_INDEX)
        starts = [crack.initiation(load) for crack in self.cracks]
        return max(
            start - min(starts) + crack.propagation(load)
            for start, crack in zip(starts, self.cracks, strict=True)
        )


class StageCalibration(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    """What `solderlife-train stages --out` writes."""

    #: Seconds in the unit of time that the constants were fitted in.
    time_unit_s: Size
    modes: Annotated[dict[Mode, ModeLaw], Meta(min_length=1)]


class Forecaster(NamedTuple):
    """The calibration of the failure mode that the user expects."""

    mode: Mode
    law: ModeLaw
    time_unit_s: float

    def forecast(self, start_time: float, crack_time: float, now: float) -> FailureForecast:
        """When a joint in service since `start_time` will fail; null beyond 100 years."""
        initiation = max(crack_time - start_time, 1.0) / self.time_unit_s
        median_s = self.law.propagation_after(initiation) * self.time_unit_s
        spread = self.law.spread

        def date(factor: float) -> str | None:
            span_s = median_s * factor
            return iso_time(round(crack_time + span_s)) if span_s < 100 * YEAR_S else None

        return FailureForecast(
            p10=None if spread is None else date(math.exp(-spread)),
            p50=date(1.0),
            p90=None if spread is None else date(math.exp(spread)),
            overdue=now - crack_time > median_s * math.exp(spread or 0.0),
            mode=self.mode,
            specimens=self.law.specimens,
        )
