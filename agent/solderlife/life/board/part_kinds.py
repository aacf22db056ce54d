"""What a temperature channel follows: a board's kinds of part, or one joint alone.

This imports no description of a part, so that a channel without a board stays small.
"""

from typing import TYPE_CHECKING, NamedTuple, Self

from solderlife.life.board.heat import AS_SENSED, Heat
from solderlife.life.temperature.heat_source import HeatSource
from solderlife.life.temperature.model.creep import CreepSource

if TYPE_CHECKING:
    from solderlife.life.board.layout import BoardLayout


class PartKind(NamedTuple):
    """Parts with one model at one temperature, which share one computation."""

    refs: tuple[str, ...]
    #: None for a part that names its own model.
    family: str | None
    footprint: str
    model: CreepSource
    heat: Heat
    #: What heats it beside that, if anything does.
    source: HeatSource | None = None

    @property
    def error_source(self) -> str:
        """The same for all kinds that share their model's error."""
        return self.family or self.model.card.sha256


class Assembly(NamedTuple):
    name: str
    kinds: tuple[PartKind, ...]
    #: By reference: why a fitted part has no life.
    not_assessed: dict[str, str]
    layout: "BoardLayout | None"

    @classmethod
    def of_joint(cls, model: CreepSource) -> Self:
        """A single joint is a board of one part, which has no reference and no position."""
        return cls(model.card.name, (PartKind((), None, "", model, AS_SENSED),), {}, None)

    @property
    def sources(self) -> list[HeatSource]:
        return [*dict.fromkeys(kind.source for kind in self.kinds if kind.source)]

    @property
    def is_single_joint(self) -> bool:
        """Whether it is still what `of_joint` made."""
        return not self.kinds[0].refs and self.kinds[0].heat == AS_SENSED
