"""The `records` of `status --json`: how far each board came, and whether it failed there."""

from typing import Literal

import msgspec

from solderlife.life.temperature.wear import Wear

FORMAT_VERSION = 1

#: A board that a release without `--failed` put away is "unknown".
Outcome = Literal["running", "failed", "survived", "unknown"]
#: "new" after a `reset`, "used" with an initial damage, and otherwise "unknown": a channel's first
#: board may have been in service before the agent was.
Began = Literal["new", "used", "unknown"]


class Ending(msgspec.Struct, frozen=True):
    """What `reset` was told of the board that it put away."""

    failed: bool = False
    refs: tuple[str, ...] = ()


class ServiceRecord(msgspec.Struct, frozen=True):
    #: The same in every `status` of this board, and in no other's.
    id: str
    channel: str
    outcome: Outcome
    #: None are named where the failed part is not known, or the channel has one joint.
    failed_refs: tuple[str, ...]
    began: Began
    first_time: str
    last_time: str
    coverage: float
    board: str | None
    parts: list[Wear]
    #: Whether `import` has added to it, and so may have moved `first_time`.
    imported: bool = False
