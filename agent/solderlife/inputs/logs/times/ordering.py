"""What only the whole file can tell: the order within its dates, and the order of its rows."""

import io
import re
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack
from typing import NamedTuple

import numpy as np

from solderlife.core.errors import InputError
from solderlife.core.series import DAY_S, Floats, iso_time
from solderlife.inputs.dates.patterns import Pattern
from solderlife.inputs.dates.stamps import ORDERS, Ints
from solderlife.inputs.names import counted, quoted

_WORDS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
_DAMAGED_ROWS = 2  # so few impossible dates may be damage, not a sign of another order
_SETTLING_STEPS = 1000
_SPOOL_MEMORY_BYTES = 4 << 20


class Parsed(NamedTuple):
    """A block as numbers, sorted by series and within each in file order. See `Stamps`."""

    series: Ints
    lines: Ints
    local: Floats
    offset_s: Floats
    values: Floats  # a row for each column that was asked for


class Spool:
    """Holds blocks until their order is known, in a temporary file beyond a few megabytes."""

    def __init__(self, stack: ExitStack) -> None:
        self._file = stack.enter_context(tempfile.SpooledTemporaryFile(_SPOOL_MEMORY_BYTES))  # noqa: SIM115
        self._starts: list[int] = []

    def __len__(self) -> int:
        return len(self._starts)

    def add(self, parsed: Parsed) -> None:
        self._starts.append(self._file.seek(0, io.SEEK_END))
        for array in parsed:
            buffer = io.BytesIO()
            np.save(buffer, array, allow_pickle=False)
            self._file.write(buffer.getvalue())

    def drain(self, *, backwards: bool) -> Iterator[Parsed]:
        ends = [*self._starts[1:], self._file.seek(0, io.SEEK_END)]
        spans = list(zip(self._starts, ends, strict=False))
        for start, end in reversed(spans) if backwards else spans:
            self._file.seek(start)
            buffer = io.BytesIO(self._file.read(end - start))
            arrays = [np.load(buffer, allow_pickle=False) for _ in Parsed._fields]
            yield Parsed(*(array[..., ::-1] if backwards else array for array in arrays))
        self._starts = []
        self._file.seek(0)
        self._file.truncate()


class TimeOrder:
    """For each order of a date, counts the rows that support it and which way time runs."""

    def __init__(self) -> None:
        self.order_is_open = False
        self._example = ""
        self._example_s = np.full(len(ORDERS), np.nan)
        self._differ = np.zeros((len(ORDERS), len(ORDERS)), bool)
        self._impossible_line = [0] * len(ORDERS)
        self._dated_rows = 0
        self._impossible, self._seamless, self._next_day, self._forward, self._backward = np.zeros(
            (5, len(ORDERS)), np.int64
        )
        self._last = np.empty((len(ORDERS), 0))

    @property
    def settled(self) -> bool:
        """Whether the order of dates and rows is certain, so that rows need not be held."""
        return not self.order_is_open and self._forward[0] > _SETTLING_STEPS + 2 * self._backward[0]

    def newest_first(self, order: int) -> bool:
        return bool(self._backward[order] > self._forward[order])

    def add(self, parsed: Parsed) -> None:
        local = parsed.local
        before = np.roll(local, 1, axis=1)
        firsts = np.flatnonzero(np.diff(parsed.series, prepend=-1))
        series = parsed.series[firsts]
        unseen = max(0, series.max() + 1 - self._last.shape[1])
        self._last = np.pad(self._last, ((0, 0), (0, unseen)), constant_values=np.nan)
        before[:, firsts] = self._last[: len(local), series]
        self._last[:, series] = local[:, np.append(firsts[1:], len(parsed.series)) - 1]
        steps = local - before
        self._forward += (steps > 0).sum(axis=1)
        self._backward += (steps < 0).sum(axis=1)
        if len(local) > 1:
            self.order_is_open = True
            self._weigh_orders(parsed, before, np.abs(steps))

    def keep_example(self, cell: str, readings_s: Floats) -> None:
        """Keep one date of the file, for the message that asks about it."""
        if not self._example:
            self._example, self._example_s = cell.strip(), readings_s

    def _weigh_orders(self, parsed: Parsed, before: Floats, steps: Floats) -> None:
        local = parsed.local
        self._dated_rows += len(parsed.lines)
        for order in range(len(ORDERS)):
            impossible = np.isnan(local[order])
            if impossible.any() and not self._impossible[order]:
                self._impossible_line[order] = int(parsed.lines[impossible].min())
            self._impossible[order] += impossible.sum()
            self._differ[order] |= (np.abs(local - local[order]) > 0).any(axis=1)
        days_apart = np.abs(local // DAY_S - before // DAY_S)
        within_day = steps[(days_apart == 0) & (steps > 0)]
        if len(within_day):
            # Within a date all orders agree, so the counts differ only where the date changes.
            reach_s = max(3 * np.median(within_day), min(within_day.max(), DAY_S / 4))
            self._seamless += (steps <= reach_s).sum(axis=1)
            self._next_day += (days_apart == 1).sum(axis=1)

    def date_order(self, flag: str | None, header: str, pattern: Pattern | None) -> tuple[int, str]:
        """The index of the order to read dates in, and a note that gives the reason."""
        tolerated = min(_DAMAGED_ROWS + self._dated_rows // 10_000, self._dated_rows // 4)
        possible = [at for at in range(len(ORDERS)) if self._impossible[at] <= tolerated]
        if flag and ORDERS.index(flag) not in possible:
            raise InputError(
                f"--date-order {flag} does not fit: {self._objection(ORDERS.index(flag))}"
                + "".join(f"; {ORDERS[at]} fits" for at in possible)
            )
        if not possible:
            objections = "; ".join(f"{_WORDS[ORDERS[at]]}, {self._objection(at)}" for at in (0, 1))
            raise InputError(
                f"its dates are not all in one order, so no --date-order fits ({objections})"
            )
        stated = flag or _stated_order(header)
        if stated and ORDERS.index(stated) in possible:
            order, reason = (
                ORDERS.index(stated),
                f"as {'--date-order' if flag else 'the header'} says",
            )
        else:
            order, reason = self._infer(possible, pattern)
        return order, f"Date order: {_WORDS[ORDERS[order]]} ({ORDERS[order]}), {reason}."

    def _objection(self, order: int) -> str:
        rows = counted(int(self._impossible[order]), "date")
        return f"{rows} would be impossible, the first at line {self._impossible_line[order]}"

    def _infer(self, left: list[int], pattern: Pattern | None) -> tuple[int, str]:
        if len(left) == 1:
            rival = 1 if left[0] == 0 else 0
            return left[0], f"since {_WORDS[ORDERS[rival]]} {self._objection(rival)}"
        against = np.minimum(self._forward, self._backward)
        dotted = bool(pattern and pattern.mark == "." and self._impossible[2] == self._dated_rows)
        dashed = bool(pattern and pattern.mark in "-_")
        hint = "(--date-order changes it)"
        for merits, reason in (
            (self._seamless, "because in any other order the readings have a gap at midnight"),
            (-self._impossible, "because only this order makes every date possible"),
            (-against, "because in any other order the rows would go back in time"),
            (
                self._next_day * (self._next_day > 1),
                f"because only this order gives one day after another {hint}",
            ),
            (np.array([1, 1, dashed]), f"since a short year is seldom written first {hint}"),
            (np.array([dotted, 0, 0]), f"as is the custom with dots and a full year {hint}"),
        ):
            left = [at for at in left if merits[at] == merits[left].max()]
            if not self._differ[np.ix_(left, left)].any():
                return left[0], reason if len(left) == 1 else "which reads the same either way"
        readings = " or ".join(
            f"{iso_time(self._example_s[at])[:10]} ({ORDERS[at]})"
            for at in left
            if np.isfinite(self._example_s[at])
        )
        raise InputError(
            f"the order of its dates is ambiguous: {quoted(self._example)} may be {readings}, and "
            f"no row settles it. Give --date-order {' or '.join(ORDERS[at] for at in left)}"
        )


def _stated_order(header: str) -> str | None:
    """The order in a header such as `Date (MM/DD/YYYY)`; German writes TT.MM.JJJJ."""
    match = re.search(r"\b([dmytj])\1*([-/.])([dm])\3*\2([dmytj])\4*\b", header.lower())
    letters = (match[1] + match[3] + match[4]).replace("t", "d").replace("j", "y") if match else ""
    return letters if letters in ORDERS else None
