"""What the families share to draw the keys of a random part.

Most values gather near what real parts have, and each is often left at its default, as users
leave it.
"""

from typing import Any

import numpy as np
from numpy.random import Generator

Keys = dict[str, Any]
#: How often a key that has a default is drawn.
_GIVEN = 0.4


def log_uniform(random: Generator, low: float, high: float) -> float:
    return float(np.exp(random.uniform(np.log(low), np.log(high))))


def rounded(keys: Keys) -> Keys:
    words = {key: x for key, x in keys.items() if np.asarray(x).dtype.kind == "U"}
    return {key: words.get(key) or np.round(x, 3).tolist() for key, x in keys.items()}


def some(random: Generator, **keys: Any) -> Keys:
    return {key: value for key, value in keys.items() if random.random() < _GIVEN}


def pick(random: Generator, shares: dict[Any, float]) -> Any:
    return list(shares)[random.choice(len(shares), p=list(shares.values()))]


def draw_rows(
    random: Generator, side_mm: float, pitch_mm: float, corner_mm: float, four: bool
) -> Keys:
    """A body whose rows nearly fill its sides."""
    aspect = log_uniform(random, 0.4, 3.2) if not four else max(1, random.uniform(-1.5, 1.5))
    body = side_mm * np.array([aspect, 1]) / max(aspect, 1)
    room = (body - 2 * corner_mm * four) * random.uniform(0.75, 1.1)
    rows = np.maximum(np.round(room / pitch_mm), 0).astype(int) * [1, four]
    return {"body_mm": body, "pitch_mm": pitch_mm, "rows": rows, "pins": 2 * rows.sum()}
