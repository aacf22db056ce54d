"""A part with both a `model` and dimensions. The dimensions are used only for the picture."""

import math
from collections.abc import Sequence
from typing import Any

import msgspec

from solderlife.core.errors import InputError
from solderlife.life.parts.board import PlacedPart
from solderlife.life.temperature.model.card import Card

#: Footprints and datasheets give the same size this far apart.
_SAME_SIZE = 0.05


class DescribedModelPart(PlacedPart, frozen=True, kw_only=True):
    """Its `part` is a model folder."""

    #: What the part would be without that model.
    without_model: PlacedPart


def description_of(placed: PlacedPart) -> PlacedPart:
    """The part with its sizes, if it has any."""
    return placed.without_model if isinstance(placed, DescribedModelPart) else placed


def check_described_alike(described: PlacedPart, card: Card) -> None:
    """Refuse a stated key that the model's own joint contradicts, since it would have no effect.

    Guesses are not compared, nor is anything where the card does not describe its part.
    """
    modelled = _keys((card.joint or {}).get("part") or {})
    keys = _keys(msgspec.to_builtins(described.part))
    # Before these had a family, users built their models as parts of another.
    is_newer = keys["family"] in ("leadless", "power") and keys["family"] != modelled.get("family")
    if is_newer or keys["stands_for"]:
        return
    for key, value in keys.items():
        if key in described.assumed or key not in modelled or _alike(value, modelled[key]):
            continue
        stated, own = (msgspec.json.encode(each).decode() for each in (value, modelled[key]))
        raise InputError(
            f"`{key}` is {stated}, but model {card.name[:60]!r} was built for {own[:60]}. Name a "
            "model of this part, or remove `family`, `package` and the sizes to use this one"
        )


def _keys(part: dict[str, Any]) -> dict[str, Any]:
    """As board.toml has them, with the height apart."""
    body_mm = part.get("body_mm")
    if not isinstance(body_mm, list | tuple) or len(body_mm) != 3:
        return part
    return part | {"body_mm": body_mm[:2], "height_mm": body_mm[2]}


def _alike(one: object, other: object) -> bool:
    """Sides may come in any order, since a part may be turned."""
    if isinstance(one, list | tuple) and isinstance(other, list | tuple):
        return len(one) == len(other) and all(map(_alike, _ordered(one), _ordered(other)))
    if isinstance(one, float) and isinstance(other, int | float):
        return math.isclose(one, other, rel_tol=_SAME_SIZE)
    return one == other


def _ordered(sides: Sequence[Any]) -> list[Any]:
    return sorted(sides) if all(isinstance(side, int | float) for side in sides) else [*sides]
