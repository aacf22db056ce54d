"""Solder alloys: elasticity, expansion and one of four creep laws. Stresses are in MPa."""

import math
from typing import Annotated

import numpy as np
from msgspec import Meta

from solderlife.core.errors import InputError
from solderlife.core.series import Floats
from solderlife.life.parts.fatigue import LIKE_SAC305
from solderlife.life.parts.materials import Cte, JointTable, Modulus, Poisson
from solderlife.life.temperature.cycles.features import ZERO_C_K

#: No joint is simulated below this; liquid nitrogen boils at −196 °C.
COLDEST_C = -200.0

# The bounds also catch the usual wrong units: eV and J/mol.
_Rate = Annotated[float, Meta(ge=1e-100, le=1e30)]
_Exponent = Annotated[float, Meta(ge=1, le=30)]
_Activation = Annotated[float, Meta(ge=1000, le=25_000)]
_Stress = Annotated[float, Meta(ge=0.1, le=2000)]


class Garofalo(JointTable, frozen=True, kw_only=True, tag_field="law", tag="garofalo"):
    """rate = a sinh(alpha σ)^n exp(−Q/RT)."""

    a_per_s: _Rate
    alpha_per_mpa: Annotated[float, Meta(ge=1e-4, le=10)]
    n: _Exponent
    q_over_r_k: _Activation


class Norton(JointTable, frozen=True, kw_only=True, tag_field="law", tag="norton"):
    """rate = a (σ / 1 MPa)^n exp(−Q/RT)."""

    a_per_s: _Rate
    n: _Exponent
    q_over_r_k: _Activation


class TwoPower(JointTable, frozen=True, kw_only=True, tag_field="law", tag="two-power"):
    """rate = [a (σ/E)^n + b (σ/E)^m] exp(−Q/RT), with E the alloy's modulus at that temperature."""

    a_per_s: _Rate
    n: _Exponent
    b_per_s: _Rate
    m: _Exponent
    q_over_r_k: _Activation


class Anand(JointTable, frozen=True, kw_only=True, tag_field="law", tag="anand"):
    """rate = a sinh(xi σ / s)^(1/m) exp(−Q/RT), with a resistance s that starts at s0.

    ds/dε = h0 |1 − s/s*|^hardening_exponent sign(1 − s/s*), where s* = s_hat (rate e^(Q/RT) / a)^n.
    """

    s0_mpa: _Stress
    q_over_r_k: _Activation
    a_per_s: _Rate
    xi: Annotated[float, Meta(ge=0.01, le=100)]
    m: Annotated[float, Meta(ge=0.02, le=1)]
    h0_mpa: Annotated[float, Meta(ge=0, le=1e7)]
    s_hat_mpa: _Stress
    n: Annotated[float, Meta(ge=0, le=0.2)]
    hardening_exponent: Annotated[float, Meta(ge=1, le=5)]


CreepLaw = Garofalo | Norton | TwoPower | Anand


class Alloy(JointTable, frozen=True, kw_only=True):
    """An isotropic solder whose modulus is linear in temperature; `modulus_gpa` is at 25 °C."""

    modulus_gpa: Modulus
    modulus_slope_gpa_per_k: Annotated[float, Meta(ge=-1, le=1)] = 0.0
    poisson: Poisson
    cte_ppm_per_k: Cte
    melting_c: Annotated[float, Meta(ge=50, le=1100)]
    creep: CreepLaw

    def __post_init__(self) -> None:
        for temperature_c in (COLDEST_C, self.melting_c):
            if self.modulus_mpa(temperature_c) <= 0:
                raise ValueError(
                    f"`modulus_slope_gpa_per_k` leaves no stiffness at {temperature_c:g} °C"
                )

    def modulus_mpa(self, temperature_c: float) -> float:
        return 1e3 * (self.modulus_gpa + self.modulus_slope_gpa_per_k * (temperature_c - 25))

    def steady_stress_mpa(self, rate_per_s: float, temperature_c: float) -> float:
        """The stress at which the alloy settles when it is strained at this rate."""
        law = self.creep
        log_rate = math.log(rate_per_s / law.a_per_s) + law.q_over_r_k / (temperature_c + ZERO_C_K)
        if isinstance(law, Norton):
            return math.exp(log_rate / law.n)
        if isinstance(law, TwoPower):
            scales = np.geomspace(1e-9, 1, 2000)
            logs = np.log(scales**law.n + law.b_per_s / law.a_per_s * scales**law.m)
            return self.modulus_mpa(temperature_c) * math.exp(
                np.interp(log_rate, logs, np.log(scales))
            )
        if isinstance(law, Garofalo):
            return math.asinh(math.exp(log_rate / law.n)) / law.alpha_per_mpa
        saturation_mpa = law.s_hat_mpa * math.exp(law.n * log_rate)
        return saturation_mpa / law.xi * math.asinh(math.exp(law.m * log_rate))

    def check_solid(self, times: Floats, temperatures_c: Floats) -> None:
        """Refuse a path that leaves the range in which the alloy's laws mean anything."""
        solid = (temperatures_c >= COLDEST_C) & (temperatures_c < self.melting_c)
        if not solid.all():
            first = solid.argmin()
            raise InputError(
                f"The temperature at time {times[first]:.12g} s is {temperatures_c[first]:g} °C. "
                f"The twin runs from {COLDEST_C:g} °C up to the alloy's melting point, "
                f"{self.melting_c:g} °C."
            )


def _sac305(creep: CreepLaw) -> Alloy:
    # E = 61251 − 58.5 T(K) MPa: Schubert et al. (ECTC 2003), as tabulated by Syed (ECTC 2004).
    return Alloy(
        modulus_gpa=43.809225,
        modulus_slope_gpa_per_k=-0.0585,
        poisson=0.36,
        cte_ppm_per_k=20.0,
        melting_c=217.0,
        creep=creep,
    )


ALLOYS = {
    # Schubert et al. (ECTC 2003), as tabulated by Syed (ECTC 2004).
    "sac305": _sac305(Garofalo(a_per_s=277984, alpha_per_mpa=0.02447, n=6.41, q_over_r_k=6500)),
    # Eutectic tin-lead after Syed (ECTC 2004): grain-boundary sliding and matrix creep, 0.468 eV,
    # and E = 32 − 0.088 T(°C) GPa. The expansion is from TopLine's table of solder properties.
    "sn63pb37": Alloy(
        modulus_gpa=29.8,
        modulus_slope_gpa_per_k=-0.088,
        poisson=0.38,
        cte_ppm_per_k=24.0,
        melting_c=183.0,
        creep=TwoPower(a_per_s=1.7e12, n=3, b_per_s=8.9e24, m=7, q_over_r_k=5431),
    ),
    # Schubert's law at low stress, where sinh x = x. CalculiX has this form built in.
    "sac305-norton": _sac305(Norton(a_per_s=277984 * 0.02447**6.41, n=6.41, q_over_r_k=6500)),
    # Fan et al. (2019); the modulus is the line through their Table 12.
    "sac305-anand-fan": Alloy(
        modulus_gpa=34.26,
        modulus_slope_gpa_per_k=-0.17574,
        poisson=0.32,
        cte_ppm_per_k=19.1,
        melting_c=217.0,
        creep=Anand(
            s0_mpa=45.9,
            q_over_r_k=7460,
            a_per_s=5.87e6,
            xi=2,
            m=0.0942,
            h0_mpa=9350,
            s_hat_mpa=58.3,
            n=0.015,
            hardening_exponent=1.5,
        ),
    ),
    # Motalab et al. (ITherm 2012), taken second-hand.
    "sac305-anand-motalab": _sac305(
        Anand(
            s0_mpa=21,
            q_over_r_k=9320,
            a_per_s=3501,
            xi=4,
            m=0.25,
            h0_mpa=180_000,
            s_hat_mpa=30.2,
            n=0.01,
            hardening_exponent=1.78,
        )
    ),
    # The QFP degradation study (2020), Tables 2 and 3. Its "Q" of 6310 is Q/R in kelvin.
    "sn60pb40-anand": Alloy(
        modulus_gpa=30.0,
        poisson=0.40,
        cte_ppm_per_k=21.0,
        melting_c=183.0,
        creep=Anand(
            s0_mpa=3.15,
            q_over_r_k=6310,
            a_per_s=6220,
            xi=3,
            m=0.27,
            h0_mpa=60599,
            s_hat_mpa=36.86,
            n=0.022,
            hardening_exponent=1.8,
        ),
    ),
}
# The life law tells these from SAC305, by a measured factor.
ALLOYS |= dict.fromkeys(LIKE_SAC305, ALLOYS["sac305"])
