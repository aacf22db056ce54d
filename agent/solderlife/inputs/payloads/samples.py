"""What decoding gives: samples, or a rejection with its reason."""

from collections.abc import Sequence
from typing import Any, Literal

#: Unix seconds, or None where the payload gives no time; and the reading, NaN for a fault.
Sample = tuple[float | None, float]
#: A plain table of keys and values, which every format is reduced to.
Record = dict[str, Any]

Reason = Literal[
    "too_large", "too_deep", "empty", "malformed", "unavailable",
    "missing_field", "ambiguous", "bad_time", "bad_unit", "unknown_alias",
]  # fmt: skip


class FromArrival(float):
    """A time worked out from the moment of arrival: a redelivery gets another one."""


class Rejected(Exception):
    """`count` readings of a message were refused; `samples` are those that could be read."""

    def __init__(self, reason: Reason, detail: str, count: int = 1, samples: Sequence[Sample] = ()):
        super().__init__(detail)
        self.reason, self.count, self.samples = reason, count, list(samples)


class NamedRecord(Record):
    """A reading of SenML or Sparkplug: `name` and `value`, and perhaps `unit` and `time`."""


class Metrics:
    """The readings of one Sparkplug message in order of time, and why others were lost."""

    def __init__(self, records: list[NamedRecord], fault: Rejected | None = None) -> None:
        self.records: list[Record] = [*records]
        self.fault = fault
        self.by_name: dict[str, list[Record]] = {}
        for record in records:
            self.by_name.setdefault(record["name"], []).append(record)


def quoted(foreign: object) -> str:
    """A short piece of a payload for a message, with control characters escaped."""
    return f"{foreign[:60] if isinstance(foreign, str | bytes) else foreign!r:.60}"
