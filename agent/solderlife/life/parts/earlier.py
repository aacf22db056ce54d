"""The models of the life law before this one, for the fleets that were calibrated against them.

A fleet's level is true life over the life by one law. It would be wrong by any other, so its parts
keep the networks in models/earlier/ and the constants here.
"""

import math
from collections.abc import Collection
from functools import lru_cache
from pathlib import Path

import numpy as np

from solderlife.core.errors import InputError
from solderlife.core.series import Floats
from solderlife.life.parts import Part
from solderlife.life.parts.fatigue import Fatigue
from solderlife.life.parts.guesses import GUESS_ERRORS, expansion_unknowns, size_unknowns
from solderlife.life.parts.mounting import Mounting
from solderlife.life.parts.network import FOLDER, conditioned_model, map_in, network_in
from solderlife.life.parts.quantities import coordinates
from solderlife.life.parts.signature_map import CHAMBER, HARD_DAY
from solderlife.life.temperature.model.card import EARLIER_LAW, LifeLaw
from solderlife.life.temperature.model.network import Model
from solderlife.life.temperature.model_folder import load_model, shipped_folder

_FAMILIES = "chip", "bga", "qfn", "gull-wing"
_METAL_CORE, _GUESSES = 7, GUESS_ERRORS.keys() - {"land_mm"}
#: N63 times the work of one cycle in MPa, for a ball and for a flat joint.
_BALL, _FLAT = {"sac305": 94.3, "sn63pb37": 132.7}, {"sac305": 444.7, "sn63pb37": 464.9}
#: In ln life: for a ball, for a flat joint, from chamber to field, and for a wafer-level part.
_BALL_ERROR, _FLAT_ERROR, _TRANSFER_ERROR, _WAFER_ERROR = 0.37, 0.70, 0.3, 0.5


def earlier_model(part: Part | Path, mounting: Mounting, assumed: Collection[str] = ()) -> Model:
    """`part` is a description, or the folder of a shipped model."""
    if isinstance(part, Path):
        return load_model(_folder(part.name))
    if part.family not in _FAMILIES or mounting.core != "fr4" or mounting.alloy not in _BALL:
        raise InputError(
            "its [[calibration]] is for the earlier life law, which had no leadless or power "
            "parts, no metal cores, and only SAC305 and SnPb; take the part out of that entry"
        )
    return _part_model(part, mounting, frozenset(assumed).intersection(_GUESSES))


@lru_cache(maxsize=256)
def _part_model(part: Part, mounting: Mounting, assumed: frozenset[str]) -> Model:
    folder, ball = _folder(FOLDER), part.terminal is None
    wafer_level = ball and not part.has_measured_lives(mounting.alloy, mounting.core)
    unknowns = expansion_unknowns(_log_life, part, mounting, [-1.0], 1.0)
    unknowns |= size_unknowns(_log_life, part, mounting, assumed)
    error = math.hypot(
        _BALL_ERROR if ball else _FLAT_ERROR,
        _TRANSFER_ERROR,
        _WAFER_ERROR if wafer_level else 0.0,
        map_in(folder, part.family).regressions[HARD_DAY].error,
        network_in(folder)[0].error,
        *unknowns.values(),
    )
    law = LifeLaw(EARLIER_LAW, (_BALL if ball else _FLAT)[mounting.alloy], 1.0, "cycle", "work")
    life = Fatigue(law, round(min(error, 3.0), 2), checked=ball and not wafer_level)
    return conditioned_model(folder, part, mounting, _signature(part, mounting), life)


def _log_life(part: Part, mounting: Mounting) -> float:
    return -float(_signature(part, mounting)[[HARD_DAY, CHAMBER]].mean())


def _signature(part: Part, mounting: Mounting) -> Floats:
    """Its maps know fewer coordinates: no metal core, and none of those added to a family since."""
    known, at = map_in(_folder(FOLDER), part.family), coordinates(part, mounting)
    return known(np.append(np.delete(at, _METAL_CORE)[: len(known.centre) - 3], at[-6:-3]))


def _folder(name: str) -> Path:
    return shipped_folder() / "earlier" / name
