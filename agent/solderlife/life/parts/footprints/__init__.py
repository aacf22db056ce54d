"""What the families share to recognise a footprint: its pads, its name, and kinds to refuse."""

from typing import Any, NamedTuple, Self


class NotRecognisedError(Exception):
    """The message is the reason, as the list of parts that are not assessed gives it."""

    def __init__(self, reason: str, *, out_of_scope: bool = False) -> None:
        super().__init__(reason)
        #: A connector, switch, shield or through-hole part. Such parts are listed apart.
        self.out_of_scope = out_of_scope


class PartKeys(NamedTuple):
    """Keys as board.toml has them, `family` among them, and those of them that are guesses."""

    keys: dict[str, Any]
    guessed: frozenset[str] = frozenset()
    #: Degrees from the footprint's x axis to the first side of `body_mm`.
    turn: float = 0.0

    def adding(self, *, sure: bool = True, **keys: Any) -> Self:
        guessed = self.guessed if sure else self.guessed.union(keys)
        return self._replace(keys=self.keys | keys, guessed=guessed)
