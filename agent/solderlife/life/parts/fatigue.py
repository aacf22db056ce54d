"""The life law that measured lives chose for the twin, and how far to trust it for each part.

`benchmarks/life_law.py` gives every fitted constant here; docs/life-law.md has the method.
Errors are standard deviations of ln life.
"""

import math
from collections.abc import Mapping

import msgspec

from solderlife.life.parts import Part
from solderlife.life.parts.mounting import Core
from solderlife.life.temperature.model.card import ASSUMED_ERROR, STAND_IN, LifeLaw

LAW = "creep-work"
#: The work of primary creep, as a share of the energy that a swing would store in elastic solder.
PRIMARY_SHARE = 0.273
EXPONENT = 1.125
#: Not fitted: it is that of Norris and Landzberg.
ACTIVATION_K = 1414.0
#: The coefficient for work that is averaged over a whole ball.
BALL = {"sac305": 129.3, "sn63pb37": 152.0}
#: These alloys creep as SAC305 does in the twin. Their life over its life was measured on four
#: LEDs: the geometric mean, and the scatter of its logarithm.
LIKE_SAC305 = {"sac105": (0.87, 0.1), "innolot": (1.78, 0.41)}
#: Assumed: the error of carrying such a factor to other parts, and from a chamber to service.
_ALLOY_TRANSFER_ERROR = 0.25
#: Work in a flat joint is averaged over the layer that cracks. The LEDs gave this ratio.
FLAT_OVER_BALL = 3.76
#: The scatter between like parts in the same use. The measured LEDs have a median of 5.6, and the
#: BGAs 6 to 20. What differs from board to board is an error that all parts share, and no scatter.
WEIBULL_SHAPE = 6.0

#: What the BGAs that were left out of the fit were off by. Each kind of part has its own.
KIND_ERROR = 0.36
#: The error of carrying a life from one profile to another is the root sum of squares of the
#: first, and of the second times the logarithm of the acceleration factor.
PROFILE_ERROR, TRANSFER_RATE = 0.3, 0.145
#: Assumed, and shared by all joints of the kind. The balls are those of one maker. The level of
#: flat joints moves with the dielectric under the LEDs, which is not known.
BALL_LEVEL_ERROR, FLAT_LEVEL_ERROR = 0.15, 0.4
#: Assumed: what a family, an alloy or a dielectric adds when no measured life stands behind it.
UNMEASURED_ERROR = 0.4
#: Assumed: what a part adds that is modelled as one of another family.
STAND_IN_ERROR = 0.5
#: How far an expansion that was left at its default may be off, in ppm/K. FR-4 boards measure 12
#: to 21 (Coombs, Printed Circuits Handbook); the others are assumed.
BOARD_ERROR_PPM: dict[Core, float] = {"fr4": 2.0, "aluminium": 0.4, "copper": 0.4}
PLASTIC_ERROR_PPM = 1.0
#: A part that nearly matches its board is so sensitive to it that a slope says nothing more.
MOST_UNKNOWN = 1.2
#: The unknowns that are the same for every part of a board.
_OF_THE_BOARD = ("board", "dielectric")


class Fatigue(msgspec.Struct, frozen=True):
    """The keys of a model card. The defaults are for creep from any other source than the twin."""

    life_law: LifeLaw = LifeLaw()
    model_error: float = ASSUMED_ERROR
    checked: bool = False
    unknowns: dict[str, float] = {}
    shared_errors: dict[str, float] = {}
    transfer_rate: float = 0.0
    weibull_shape: float = 4.0
    life_factor: float = 1.0
    own_heat_factor: float = 1.0


def life_law(part: Part, alloy: str, elastic_mpa_per_k2: float) -> LifeLaw:
    ball = BALL.get(alloy) or BALL["sac305"] * LIKE_SAC305[alloy][0]
    coefficient = ball * (FLAT_OVER_BALL if part.terminal else 1.0)
    primary = float(f"{min(PRIMARY_SHARE * elastic_mpa_per_k2, 1.0):.4g}")
    return LifeLaw(LAW, round(coefficient, 1), EXPONENT, "cycle", "work", primary, ACTIVATION_K)


def fatigue(
    part: Part,
    alloy: str,
    elastic_mpa_per_k2: float,
    unknowns: Mapping[str, float],
    *other_errors: float,
    measured_alloy: bool = True,
    core: Core = "fr4",
) -> Fatigue:
    """`unknowns` say how far ln life moves, and which way, if each guess is too low.

    An alloy that has no measured lives borrows the law of the one that is named.
    """
    unknowns = {name: min(max(x, -MOST_UNKNOWN), MOST_UNKNOWN) for name, x in unknowns.items()}
    if core != "fr4":
        unknowns["dielectric"] = UNMEASURED_ERROR
    measured = part.has_measured_lives(alloy, core) and not part.stands_for
    if part.stands_for:
        unknowns[STAND_IN] = STAND_IN_ERROR
    shared = {"flat joints": FLAT_LEVEL_ERROR} if part.terminal else {"balls": BALL_LEVEL_ERROR}
    if not measured:
        shared[part.family] = UNMEASURED_ERROR
    if not measured_alloy:
        shared["alloy"] = UNMEASURED_ERROR
    elif alloy in LIKE_SAC305:
        shared["alloy"] = round(math.hypot(LIKE_SAC305[alloy][1], _ALLOY_TRANSFER_ERROR), 2)
    of_the_board = {name: round(unknowns[name], 2) for name in _OF_THE_BOARD if name in unknowns}
    error = math.hypot(KIND_ERROR, *shared.values(), *unknowns.values(), *other_errors)
    largest_first = sorted(unknowns.items(), key=lambda item: -abs(item[1]))
    return Fatigue(
        life_law(part, alloy, elastic_mpa_per_k2),
        round(min(error, 3.0), 2),
        checked=measured and "alloy" not in shared,
        unknowns={name: round(abs(x), 2) for name, x in largest_first if abs(x) >= 0.005},
        shared_errors=shared | of_the_board,
        transfer_rate=TRANSFER_RATE,
        weibull_shape=WEIBULL_SHAPE,
    )
