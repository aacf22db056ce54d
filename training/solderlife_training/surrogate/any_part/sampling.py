"""Random parts and boards, spread over the ranges that the map covers.

Most values gather near what real parts have, and each is often left at its default, as users
leave it.
"""

import math
from collections.abc import Callable
from typing import Any

import msgspec
import numpy as np
from numpy.random import Generator

from solderlife.life.parts import FAMILIES, Leadless, Part
from solderlife.life.parts.mounting import Mounting
from solderlife.life.parts.quantities import BOARD_RANGES, quantities
from solderlife_training.surrogate.profiles.signals import log_uniform

Keys = dict[str, Any]
#: How often a key that has a default is drawn.
_GIVEN = 0.4
#: How often the board has a metal core. Power LEDs mostly do.
_METAL, _METAL_UNDER_LEADLESS = 0.12, 0.35


def sample(family: str, seed: int, number: int) -> tuple[Part, Mounting]:
    """The same arguments always give the same part."""
    random = np.random.default_rng([seed, list(FAMILIES).index(family), number])
    while True:
        try:
            part: Part = msgspec.convert(
                _rounded(_DRAWS[family](random)) | {"family": family}, Part
            )
        except msgspec.ValidationError:
            continue
        metal = _METAL_UNDER_LEADLESS if family == "leadless" else _METAL
        mounting = msgspec.convert(_rounded(_mounting(random, metal)), Mounting)
        if all(quantity.covered for quantity in quantities(part, mounting)):
            return part, mounting


def _rounded(keys: Keys) -> Keys:
    return {key: x if isinstance(x, str) else np.round(x, 3).tolist() for key, x in keys.items()}


def _some(random: Generator, **keys: Any) -> Keys:
    return {key: value for key, value in keys.items() if random.random() < _GIVEN}


def _pick(random: Generator, shares: dict[Any, float]) -> Any:
    return list(shares)[random.choice(len(shares), p=list(shares.values()))]


def _mounting(random: Generator, metal: float) -> Keys:
    core = _pick(random, {"fr4": 1 - metal, "aluminium": 0.75 * metal, "copper": 0.25 * metal})
    expansions, moduli = BOARD_RANGES[core]
    stated = _some(
        random, cte_ppm_per_k=random.uniform(*expansions), modulus_gpa=log_uniform(random, *moduli)
    )
    return stated | {
        "core": core,
        "thickness_mm": 1.6 if random.random() < 0.3 else log_uniform(random, 0.5, 3.2),
        "alloy": _pick(random, {"sac305": 0.75, "sn63pb37": 0.25}),
    }


def _chip(random: Generator) -> Keys:
    length = log_uniform(random, 0.4, 11)
    width = length * (
        random.uniform(0.45, 0.65) if random.random() < 0.5 else log_uniform(random, 0.25, 2.2)
    )
    height = min(length, width) ** 0.6 * log_uniform(random, 0.2, 1.1)
    return {
        "body_mm": [length, width, height][: 2 + (random.random() < 0.6)],
        "kind": _pick(random, {"resistor": 0.5, "capacitor": 0.32, "shunt": 0.18}),
    } | _some(
        random,
        termination_mm=length * log_uniform(random, 0.06, 0.4),
        standoff_mm=log_uniform(random, 0.02, 0.08),
        fillet_height_mm=height * random.uniform(0.15, 1),
        toe_mm=log_uniform(random, 0.1, 1),
    )


def _bga(random: Generator) -> Keys:
    substrate = _pick(random, {"laminate": 0.56, "tape": 0.16, "ceramic": 0.12, "silicon": 0.16})
    wafer = substrate == "silicon"
    pitch = random.choice([0.35, 0.4, 0.5, 0.65] if wafer else [0.4, 0.5, 0.65, 0.8, 0.8, 1, 1.27])
    side = round(log_uniform(random, 2, 14) if wafer else log_uniform(random, 4, 26))
    grid = np.array(
        [side, side if random.random() < 0.85 else max(2, round(side / random.uniform(1.1, 1.7)))]
    )
    rows = side if random.random() < 0.65 else random.integers(2, 7)
    body = pitch * (
        grid - 1 + 2 * (random.uniform(0.4, 1) if wafer else log_uniform(random, 0.6, 3))
    )
    keys = {"substrate": substrate, "pitch_mm": pitch, "grid": grid, "body_mm": body}
    keys["pins"] = grid.prod() - np.maximum(grid - 2 * rows, 0).prod()
    keys |= _some(
        random,
        ball_mm=pitch * random.uniform(0.45, 0.68),
        pad_mm=pitch * random.uniform(0.33, 0.62),
    )
    if substrate in ("ceramic", "silicon"):
        return keys | _some(
            random, substrate_mm=log_uniform(random, *((0.2, 0.7) if wafer else (0.4, 2)))
        )
    keys |= _some(random, body_mm=[*body, log_uniform(random, 0.5, 2)])
    die = [*body * random.uniform(0.25, 0.92), random.uniform(0.12, 0.36)]
    return keys | ({"die_mm": die[: random.integers(2, 4)]} if random.random() < 0.7 else {})


def _rows(random: Generator, side_mm: float, pitch_mm: float, corner_mm: float, four: bool) -> Keys:
    """A body whose rows nearly fill its sides."""
    aspect = log_uniform(random, 0.4, 3.2) if not four else max(1, random.uniform(-1.5, 1.5))
    body = side_mm * np.array([aspect, 1]) / max(aspect, 1)
    room = (body - 2 * corner_mm * four) * random.uniform(0.75, 1.1)
    rows = np.maximum(np.round(room / pitch_mm), 0).astype(int) * [1, four]
    return {"body_mm": body, "pitch_mm": pitch_mm, "rows": rows, "pins": 2 * rows.sum()}


def _qfn(random: Generator) -> Keys:
    four = random.random() < 0.6
    side = log_uniform(random, *((2, 12) if four else (0.9, 8)))
    pitch = random.choice([0.35, 0.4, 0.5, 0.5, 0.5, 0.65, 0.8, *([] if four else [1, 1.27, 2])])
    keys = _rows(random, side, pitch, 0.55, four)
    body = keys["body_mm"]
    keys["substrate"] = _pick(random, {"lead-frame": 0.82, "laminate": 0.18})
    if random.random() < 0.25:
        keys["fillet_height_mm"] = random.uniform(0.05, 0.2)
    pad = (body - 1) * random.uniform(0.35, 1) * (random.random() < 0.75)
    return keys | _some(
        random,
        body_mm=[*body, random.uniform(0.35, 1.3)],
        land_mm=[log_uniform(random, 0.2, 0.8), pitch * random.uniform(0.28, 0.65)],
        exposed_pad_mm=pad,
        die_mm=body * random.uniform(0.2, 0.85),
        standoff_mm=log_uniform(random, 0.03, 0.08),
    )


def _gull_wing(random: Generator) -> Keys:
    four = random.random() < 0.35
    side = log_uniform(random, *((5, 28) if four else (1.5, 22)))
    pitch = random.choice(
        [0.4, 0.5, 0.5, 0.65, 0.8, *([] if four else [0.65, 0.95, 1.27, 1.27, 1.9])]
    )
    keys = _rows(random, side, pitch, 0.6, four)
    body, reach = keys["body_mm"], log_uniform(random, 0.3, 2)
    keys["lead"] = _pick(random, {"copper": 0.72, "alloy-42": 0.28})
    if random.random() < 0.5:
        keys |= {"lead_length_mm": reach} | _some(random, foot_mm=reach * random.uniform(0.4, 0.8))
    return keys | _some(
        random,
        body_mm=[*body, math.sqrt(body.min()) * log_uniform(random, 0.25, 1)],
        lead_width_mm=pitch * random.uniform(0.15, 0.6),
        lead_thickness_mm=random.uniform(0.1, 0.27),
        die_mm=body * random.uniform(0.2, 0.85),
        standoff_mm=log_uniform(random, 0.02, 0.06),
    )


def _leadless(random: Generator) -> Keys:
    material = _pick(
        random,
        {"aln": 0.25, "alumina": 0.33, "ferrite": 0.12, "laminate": 0.13, "lead-frame": 0.17},
    )
    lit = material in ("aln", "lead-frame")
    many = {2: 0.25, 3: 0.05, 4: 0.3, 6: 0.1, 8: 0.12, 9: 0.03, 12: 0.05, 20: 0.06, 28: 0.04}
    pins = _pick(random, {2: 0.42, 3: 0.42, 4: 0.11, 5: 0.05} if lit else many)
    length = log_uniform(random, max(0.9, 0.25 * pins), 7 if lit else 16)
    width = length * min(1, random.uniform(0.4, 1.15))
    keys = {"material": material, "pins": pins, "body_mm": [length, width]} | _some(
        random,
        body_mm=[length, width, math.sqrt(width) * log_uniform(random, 0.2, 1.6)],
        standoff_mm=log_uniform(random, 0.02, 0.08),
    )
    if random.random() < 0.3:
        keys["inset_mm"] = length * random.uniform(0.01, 0.2 if lit else 0.06)
    elif random.random() < 0.2:
        keys["fillet_height_mm"] = log_uniform(random, 0.08, 1) * (random.random() < 0.7)
    usual = msgspec.convert(_rounded(keys) | {"family": "leadless"}, Leadless)
    return keys | _some(random, land_mm=usual.land_mm * random.uniform(0.55, [1.25, 1.1]))


_DRAWS: dict[str, Callable[[Generator], Keys]] = {
    "chip": _chip,
    "bga": _bga,
    "qfn": _qfn,
    "gull-wing": _gull_wing,
    "leadless": _leadless,
}
