"""Whether the series of a long file are several sensors, or one record whose label changes."""

import re

import numpy as np

from solderlife.core.errors import InputError
from solderlife.core.series import Floats
from solderlife.inputs.dates.stamps import Ints
from solderlife.inputs.logs.columns.long_format import SeriesSorter
from solderlife.inputs.names import quoted, words

_PLACE = re.compile(r"location|station|room|site")
#: Labels that last fewer rows than this take turns, as the sensors of a scanner do.
_RUN_ROWS = 3
_MOST_COLUMNS = 8


class Succession:
    """Sensors run side by side. Labels that only ever follow each other may be places of one.

    Cutting such a record gives each part a share of the damage, and joining two boards gives one
    the damage of both, so where the file does not show which it is, the user says.

    This watches the series columns but for `kept`: the records are those that `kept` would give.
    """

    def __init__(self, series: SeriesSorter, names: list[str], kept: list[int]) -> None:
        self._series, self._names, self._kept = series, names, kept
        self._records: dict[tuple[str, ...], int] = {}
        self._record_of: list[int] = []
        self._last = np.empty((4, 0))
        # Each has two entries: for steps within a series, and for those from one to another.
        self._steps, self._forward, self._backward, self._kelvin = np.zeros((4, 2))
        #: How far the readings travel if each series is taken by itself.
        self._kelvin_apart = 0.0

    def add(self, series: Ints, local: Floats, values: Floats) -> None:
        """Rows in file order. `local` has a row for each order of a date; any that fits will do."""
        for channel in self._series.channels[len(self._record_of) :]:
            key = tuple(self._series.labels(channel)[place] for place in self._kept)
            self._record_of.append(self._records.setdefault(key, len(self._records)))
        times = local[np.isfinite(local).sum(axis=1).argmax()]
        rows = np.array([np.array(self._record_of)[series], series, times, values])
        rows = np.concatenate([self._last, rows[:, np.isfinite(rows).all(axis=0)]], axis=1)
        rows = rows[:, np.argsort(rows[0], kind="stable")]
        self._last = rows[:, np.diff(rows[0], append=-1) != 0]
        steps = np.diff(rows)
        _, labels, seconds, kelvin = steps[:, steps[0] == 0]
        changes = (labels != 0).astype(int)
        self._steps += np.bincount(changes, minlength=2)
        self._forward += np.bincount(changes, seconds > 0, 2)
        self._backward += np.bincount(changes, seconds < 0, 2)
        self._kelvin += np.bincount(changes, np.abs(kelvin), 2)
        _, labels, _, kelvin = np.diff(rows[:, np.argsort(rows[1], kind="stable")])
        self._kelvin_apart += np.abs(kelvin[labels == 0]).sum()

    @property
    def in_doubt(self) -> bool:
        within, changes = self._steps
        onward = max(self._forward, self._backward, key=sum)[1]
        if not changes or onward < 0.9 * changes:
            return False
        places = any(_PLACE.match(words(name)) for name in self._watched)
        if within < (_RUN_ROWS - 1) * changes:
            return places and bool(2 * self._kelvin.sum() < self._kelvin_apart)
        return places or bool(self._kelvin[1] / changes <= 3 * self._kelvin[0] / within)

    def question(self) -> InputError:
        joined = quoted("+".join(self._names[at] for at in self._kept)) if self._kept else "none"
        return InputError(
            f"the series in column {quoted('+'.join(self._watched))} follow each other and never "
            f"overlap in time. Give --series-column {joined} if they are one board, or "
            f"--series-column {quoted('+'.join(self._names))} if each is a board of its own"
        )

    @property
    def _watched(self) -> list[str]:
        return [name for place, name in enumerate(self._names) if place not in self._kept]


def successions(series: SeriesSorter, names: list[str]) -> list[Succession]:
    """One for each series column by itself, and one for them all."""
    places = range(len(names))
    each = [[other for other in places if other != place] for place in places]
    together: list[list[int]] = [[]] if len(names) > 1 else []
    return [Succession(series, names, kept) for kept in each[:_MOST_COLUMNS] + together]
