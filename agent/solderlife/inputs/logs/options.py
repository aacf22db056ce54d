"""What a user may say about a log. Whatever is left unsaid is worked out from the file."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Self

from solderlife.core.errors import InputError
from solderlife.core.flags import flag

Progress = Callable[[int, int | None], None]
"Called with the bytes done and the bytes in all (None for a pipe)."


@dataclass(frozen=True, kw_only=True)
class LogOptions:
    """Every command that reads a log has all these flags, since the reader's messages name them.

    `extra_columns` are read beside the main column and pass unconverted. `temperature_column` is
    one more such column, converted to °C, for a log whose main column is not a temperature.
    `reference_column` is another, with the charging times of a reference circuit.
    `ignore_values` are the channel's own. They pass unconverted, so that its screen knows them.
    """

    kind: str = "temperature"
    column: str | None = flag(
        None,
        "NAME",
        (
            "The column to read, by name or number. In a file with several series, the "
            "series to read."
        ),
    )
    time_column: str | None = flag(None, "NAME", "The column of times; DATE+TIME names two.")
    series_column: str | None = flag(
        None,
        "NAME",
        ("The column that says which series a row belongs to. Give A+B for two columns, or none."),
    )
    unit: str | None = flag(None, "C|F|K|mC", "The unit of temperature.")
    date_order: str | None = flag(None, "dmy|mdy|ymd", "How to read a date such as 04/08/21.")
    time_unit: str | None = flag(
        None, "UNIT", "The unit of times that are numbers: ns, us, ms, s, min, h, d or excel."
    )
    timezone: str | None = flag(
        None,
        "ZONE",
        ("The zone of times that state none, such as Europe/Oslo or +02:00. Default: UTC."),
    )
    interval: float | None = flag(
        None,
        "SECONDS",
        ("The time between the rows of a log that has no times, such as 30, 10min or 1h."),
    )
    start: str | None = flag(None, "TIME", "When a log without dates began, in ISO 8601.")
    decimal: str | None = flag(None, "point|comma", "The decimal mark.")
    encoding: str | None = flag(None, "NAME", "The text encoding, such as cp1250.")
    sheet: str | None = flag(None, "NAME", "The sheet of a workbook.")
    scale: float | None = flag(None, "FACTOR", "Multiplies raw temperatures: 0.1 for tenths.")
    signed: bool | None = flag(None, None, "Raw temperatures are 16-bit: 65436 stands for -100.")
    quality_column: str | None = flag(None, "NAME", "The column that marks bad rows, or none.")
    ignore_values: list[float] | None = None
    extra_columns: tuple[str, ...] = ()
    #: By name, the columns that a board's [[heat]] needs, and whether each is a temperature.
    #: They follow from the board, so this is neither a flag nor a keyword.
    signals: tuple[tuple[str, bool], ...] = field(default=(), repr=False)
    temperature_column: str | None = None
    reference_column: str | None = None

    def __post_init__(self) -> None:
        self._choose("kind", self.kind, ("temperature", "charge-time"))
        self._choose("unit", self.unit, ("C", "F", "K", "mC"))
        self._choose("date_order", self.date_order, ("dmy", "mdy", "ymd"))
        self._choose("time_unit", self.time_unit, ("ns", "us", "ms", "s", "min", "h", "d", "excel"))
        self._choose("decimal", self.decimal, ("point", "comma"))
        if self.reference_column and self.kind != "charge-time":
            raise InputError("--reference-column needs --kind charge-time")
        if self.interval is not None and not 0 < self.interval < math.inf:
            raise InputError(f"--interval must be a time above zero, not {self.interval:g}")
        if self.scale is not None and not 0 < self.scale < math.inf:
            raise InputError(f"--scale must be a number above zero, not {self.scale:g}")

    def with_signals(self, signals: Mapping[str, bool]) -> Self:
        return replace(self, signals=tuple(signals.items()))

    def _choose(self, key: str, given: str | None, choices: tuple[str, ...]) -> None:
        """Set the field to the choice that was meant, whatever its case."""
        if given is None:
            return
        chosen = {choice.lower(): choice for choice in choices}.get(given.lower().strip("° "))
        if chosen is None:
            name = key.replace("_", "-")
            raise InputError(f"--{name} must be one of {', '.join(choices)}, not {given!r}")
        object.__setattr__(self, key, chosen)
