"""What the layers of a stack-up say of the board's thickness and core."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from solderlife.life.parts.mounting import Core

#: A thinner layer of metal is a foil or a shield. The heaviest usual copper, 12 oz, has 0.42 mm.
_THINNEST_CORE_MM = 0.45
_WORD = r"(?i)(?<![a-z])(?:{})(?![a-z])"
_CERAMIC = re.compile(_WORD.format(r"alumina|al2o3|aln|si3n4|nitride|oxide|ltcc|htcc|invar|cic"))
_ALUMINIUM = re.compile(_WORD.format(r"al|alu|alumini?um|ims|mcpcb|metal[ _-]?(core|base)") + "|铝")
_COPPER = re.compile(_WORD.format("cu|copper") + "|铜基")


class Layer(NamedTuple):
    #: The words for its material. A conductor's are "copper", unless the file says otherwise.
    material: str
    thickness_mm: float


class Stackup(NamedTuple):
    core: Core = "fr4"
    notes: tuple[str, ...] = ()


def read_stackup(layers: Iterable[Layer]) -> Stackup:
    """The thickest layer that is not glass epoxy decides."""
    for material, thickness_mm in sorted(layers, key=lambda layer: -layer.thickness_mm):
        words = material[:200]
        if _CERAMIC.search(words) and thickness_mm >= _THINNEST_CORE_MM / 2:
            return Stackup(
                notes=(
                    f"The stack-up has a layer of {words[:40].strip()!r}, but the board is taken "
                    "as FR-4. Set `cte_ppm_per_k` and `modulus_gpa` in board.toml.",
                )
            )
        if thickness_mm >= _THINNEST_CORE_MM:
            if _COPPER.search(words) and not _ALUMINIUM.search(words):
                return Stackup("copper")
            if _ALUMINIUM.search(words):
                return Stackup("aluminium")
    return Stackup()
