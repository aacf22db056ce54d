"""What every family has. A family also has `quantities` and `layout`, which have no default.

A key that is left out holds 0 or () until the family fills in its default, so a part that exists
is complete and possible. Lengths are in mm.
"""

import math
import re
from typing import Any, ClassVar, NamedTuple

import msgspec

from solderlife.life.parts.footprints.names import Clues, Named, with_sizes
from solderlife.life.parts.footprints.results import PartKeys
from solderlife.life.parts.footprints.rows import PinKind
from solderlife.life.parts.mounting import Core, Mounting
from solderlife.life.parts.sizes import Size, require


class Quantity(NamedTuple):
    """An input of the map, and its range. The map takes its logarithm unless it is `linear`."""

    name: str
    value: float
    low: float = -math.inf
    high: float = math.inf
    linear: bool = False

    @property
    def covered(self) -> bool:
        return self.low - 1e-6 <= self.value <= self.high + 1e-6

    @property
    def coordinate(self) -> float:
        return self.value if self.linear else math.log(self.value)


def flag(name: str, value: bool) -> Quantity:
    return Quantity(name, float(value), linear=True)


def mismatch(mounting: Mounting, part_ppm: float) -> Quantity:
    return Quantity("mismatch", math.hypot(mounting.expansion_ppm - part_ppm, 1.5))


class Doubt(NamedTuple):
    """A key whose guess is a choice between two kinds of part."""

    key: str
    stated: str
    other: str
    #: That `other` is right. An assumption.
    chance: float
    #: The one fact that settles it.
    question: str


class Outline(
    msgspec.Struct, frozen=True, kw_only=True, forbid_unknown_fields=True, tag_field="family"
):
    """A part of any family."""

    body_mm: Size

    #: The patterns of pads that it is recognised on.
    PADS: ClassVar[tuple[type, ...]] = ()
    #: For each style of package, the pattern of its word in a footprint's name.
    STYLES: ClassVar[dict[str, str]] = {}
    #: How it is told from the other families that stand on rows of pads.
    PIN_KIND: ClassVar[PinKind | None] = None

    @property
    def family(self) -> str:
        return str(self.__struct_config__.tag)

    @property
    def terminal(self) -> str | None:
        """The material that a flat joint's solder wets; None for a part on balls."""
        return None

    @property
    def moulded(self) -> bool:
        """Whether its body is mostly plastic."""
        return True

    @property
    def doubt(self) -> Doubt | None:
        """What else it may be, if that key was guessed."""
        return None

    def label(self, pins: int | None, in_doubt: bool) -> str:
        """What a list of parts calls it, such as BGA-144."""
        return f"{self.family}-{pins}"

    def has_measured_lives(self, alloy: str, core: Core) -> bool:
        """Whether the life law was fitted to tests of parts like this one."""
        return False

    @classmethod
    def evened_pins(cls, keys: dict[str, Any]) -> int | None:
        """The number of pins to model, if it differs from the stated one."""
        return None

    @classmethod
    def read_code(cls, name: str, first_word_at: int) -> Named | None:
        """What a name says in a coded scheme, such as IPC-7351. A code goes before a word."""
        return None

    @classmethod
    def read_word(cls, named: Named, word: re.Match[str]) -> Named:
        """`named`, with what the name says around one of the words in `STYLES`."""
        return with_sizes(named, word.string)

    @classmethod
    def recognise(cls, clues: Clues) -> PartKeys:
        """This is called only if the name is in `STYLES`, or the pads are in `PADS`."""
        raise NotImplementedError

    def default(self, **values: object) -> None:
        """Fill in those of these keys that were left out."""
        for key, value in values.items():
            if not getattr(self, key):
                msgspec.structs.force_setattr(self, key, _rounded(value))

    def default_if_none(self, **values: float) -> None:
        """The same for keys that may be given as 0."""
        for key, value in values.items():
            if getattr(self, key) is None:
                msgspec.structs.force_setattr(self, key, _rounded(value))

    def default_size(self, key: str, *size_mm: float) -> None:
        """Fill in a size, or only its height."""
        given = getattr(self, key)
        require(len(given) != 1, f"`{key}` needs a length and a width")
        msgspec.structs.force_setattr(self, key, (*given, *_rounded(size_mm)[len(given) :]))


def _rounded(value: Any) -> Any:
    """To a tenth of a micrometre, so that a default reads as a person would write it."""
    if isinstance(value, tuple):
        return tuple(map(_rounded, value))
    return round(float(value), 4) if isinstance(value, float) else value
