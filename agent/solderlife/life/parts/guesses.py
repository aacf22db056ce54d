"""How far a part's life moves when something that was guessed about it is wrong."""

import math
from collections.abc import Callable, Collection, Sequence

import msgspec
import numpy as np
from msgspec.structs import replace

from solderlife.life.parts import Part
from solderlife.life.parts.mounting import Mounting

#: By what share a size that was guessed may be off. These are assumptions.
GUESS_ERRORS = {
    "die_mm": 0.2, "exposed_pad_mm": 0.2, "standoff_mm": 0.2, "fillet_height_mm": 0.25,
    "termination_mm": 0.2, "ball_mm": 0.08, "pad_mm": 0.1, "foot_mm": 0.15, "lead_length_mm": 0.15,
    "land_mm": 0.15,
}  # fmt: skip

#: ln life, but for a constant.
LogLife = Callable[[Part, Mounting], float]


def expansion_unknowns(
    log_life: LogLife,
    part: Part,
    mounting: Mounting,
    board_steps_ppm: Sequence[float],
    plastic_error_ppm: float,
) -> dict[str, float]:
    """By material: the change in ln life if its true expansion is one error higher.

    The board's expansion is tried at each of `board_steps_ppm` from its own. The step that
    shortens life most is the one that the bounds must hold, and its size is the error.
    """
    usual, own_ppm = log_life(part, mounting), mounting.expansion_ppm
    change, step_ppm = min(
        (log_life(part, replace(mounting, cte_ppm_per_k=own_ppm + step)) - usual, step)
        for step in board_steps_ppm
    )
    per_ppm = change / step_ppm
    unknowns = {} if mounting.cte_ppm_per_k else {"board": per_ppm * abs(step_ppm)}
    if part.moulded:
        # Plastic is most of such a part, and only its difference from the board matters.
        unknowns["mould"] = -math.sqrt(0.5) * per_ppm * plastic_error_ppm
    return unknowns


def size_unknowns(
    log_life: LogLife, part: Part, mounting: Mounting, assumed: Collection[str]
) -> dict[str, float]:
    """By key: the change in ln life if its true value is one error higher."""
    usual, keys, unknowns = log_life(part, mounting), msgspec.to_builtins(part), {}
    for key in sorted(keys.keys() & GUESS_ERRORS.keys() & set(assumed)):
        smaller = np.multiply(keys[key], 1 - GUESS_ERRORS[key]).tolist()
        try:
            other: Part = msgspec.convert(keys | {key: smaller}, Part)
        except msgspec.ValidationError:
            continue  # it cannot be so much smaller
        if other != part:
            unknowns[key] = usual - log_life(other, mounting)
    return unknowns
