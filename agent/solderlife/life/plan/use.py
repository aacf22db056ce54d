"""What a board goes through in a year: cycles, logs, or both. It is the same for any board."""

from collections.abc import Mapping, Sequence
from typing import Literal, NamedTuple, Self

import numpy as np

from solderlife.core.errors import InputError
from solderlife.core.series import DAY_S, Floats, standing
from solderlife.life.board.channel import TemperatureChannel
from solderlife.life.channel import Trace
from solderlife.life.forecast.damage_rate import YEAR_DAYS
from solderlife.life.screen.coverage import Flags
from solderlife.life.screen.pauses import Pauses
from solderlife.life.screen.values import HIGHEST_C, LOWEST_C
from solderlife.life.summary import TemperatureSummary

#: For a cycle that states none. They are shortened if the year has no room for them.
DEFAULT_RAMP_MIN, DEFAULT_DWELL_MIN = 30.0, 60.0
MOST_LINES = 200
#: A year may have this many days, and is whole with that many.
LONGEST_YEAR_DAYS, SHORTEST_YEAR_DAYS = 366.0, 364.0
#: A shorter log cannot stand for a use.
SHORTEST_LOG_S = 120.0
_DAY_MIN = 1440.0
_SHORTEST_RAMP_MIN = 1 / 600


class Samples(NamedTuple):
    """A batch of a log, with the signals in the same rows."""

    times: Floats
    celsius: Floats
    signals: Mapping[str, Floats]
    #: The rows that are the sensor's. In a sparse log, the others have only signals.
    sensed: Flags | slice


class Recording(NamedTuple):
    """A log in memory."""

    file: str
    batches: Sequence[Samples]
    #: The samples that the screen believed.
    times: Floats
    celsius: Floats
    #: For a single joint. It says how sound the log is.
    summary: TemperatureSummary
    pauses: Pauses
    #: The gaps that are expected to come again, such as nights.
    routine_gap_days: float

    @classmethod
    def of(
        cls, file: str, batches: Sequence[Samples], played: TemperatureChannel, trace: Trace
    ) -> Self:
        """`played` has been fed the batches, and has left this trace."""
        usage = played.state.joints[0].usage
        if usage.observed_days * DAY_S < SHORTEST_LOG_S and played.summary().health == "ok":
            raise InputError(
                f"the log shows only {usage.observed_days * _DAY_MIN:.3g} minutes, which is too "
                "short to plan from"
            )
        times, celsius = standing(trace.times, trace.values)
        if times[-1] <= times[0]:
            raise InputError("the log has only one usable moment, which is too short to plan from")
        pauses = played.coverage.pauses
        return cls(file, batches, times, celsius, played.summary(), pauses, usage.routine_gap_days)

    @property
    def elapsed_days(self) -> float:
        return float(self.times[-1] - self.times[0]) / DAY_S

    @property
    def has_all_seasons(self) -> bool:
        return not {"too_short", "under_a_year"} & {*self.summary.forecast_caveats}

    @property
    def rest_s(self) -> float:
        """Between the log's end and its start, when it is repeated: one step, or one night."""
        if self.pauses.routine > 1:
            return self.routine_gap_days * DAY_S / self.pauses.routine
        return float(np.median(np.diff(np.unique(self.times[:10_000]))) or 1.0)

    @property
    def days(self) -> float:
        """The days of service that it stands for. A gap of weeks is storage, and is left out."""
        usual = self.summary.observed_days + self.routine_gap_days
        whole = self.elapsed_days
        # A sensor that was stuck throughout has observed nothing.
        days = usual if 0 < usual < whole - 0.01 else whole
        return days + self.rest_s / DAY_S


class LogLine(NamedTuple):
    name: str
    recording: Recording
    days_per_year: float


class CycleLine(NamedTuple):
    """So many cycles a year. Each ramps up, dwells at `high_c`, ramps down and rests at `low_c`."""

    name: str
    low_c: float
    high_c: float
    per_year: float
    ramp_min: float | None = None
    dwell_min: float | None = None
    #: By name: a load or a second temperature, from the start of the ramp to the dwell's end.
    signals: Mapping[str, float] = {}

    def checked(self) -> Self:
        if not LOWEST_C <= self.low_c < self.high_c <= HIGHEST_C:
            raise InputError(
                f"a cycle runs from a low to a higher temperature within {LOWEST_C:g} to "
                f"{HIGHEST_C:g} °C, not from {self.low_c:g} to {self.high_c:g}"
            )
        if not 0 <= self.per_year <= 1e9:
            raise InputError(f"the cycles per year must be from 0 to 1e9, not {self.per_year:g}")
        for what, minutes in ("ramp", self.ramp_min), ("dwell", self.dwell_min):
            if minutes is not None and not 0 <= minutes <= 1e7:
                raise InputError(f"the {what} must be from 0 to 1e7 minutes, not {minutes:g}")
        return self

    @property
    def busy_min(self) -> float:
        """The stated ramps and dwell of one cycle."""
        return 2 * (self.ramp_min or 0.0) + (self.dwell_min or 0.0)

    @property
    def days_per_year(self) -> float:
        """Without the rests."""
        return self.per_year * self.busy_min / _DAY_MIN

    def with_defaults(self, share: float = 1.0) -> Self:
        ramp_min = share * DEFAULT_RAMP_MIN if self.ramp_min is None else self.ramp_min
        dwell_min = share * DEFAULT_DWELL_MIN if self.dwell_min is None else self.dwell_min
        return self._replace(ramp_min=max(ramp_min, _SHORTEST_RAMP_MIN), dwell_min=dwell_min)


Line = CycleLine | LogLine


class Use(NamedTuple):
    """A year of service. Its lines follow each other, and each is done in one block."""

    name: str
    kind: Literal["log", "profile", "table"]
    lines: tuple[Line, ...]
    #: What each cycle spends at its low. The cycles share the year's remaining time equally.
    rest_min: float
    #: The days of which nothing is known.
    unknown_days: float
    #: How the files were read, and which defaults were taken.
    notes: tuple[str, ...]

    @classmethod
    def of_log(cls, name: str, recording: Recording, notes: Sequence[str]) -> Self:
        """The log is repeated for the whole year."""
        unknown = max(YEAR_DAYS - min(recording.days, SHORTEST_YEAR_DAYS), 0.0)
        unknown = 0.0 if recording.has_all_seasons else unknown
        return cls(name, "log", (LogLine(name, recording, YEAR_DAYS),), 0.0, unknown, (*notes,))

    @classmethod
    def of_lines(
        cls,
        name: str,
        kind: Literal["profile", "table"],
        lines: Sequence[Line],
        notes: Sequence[str],
    ) -> Self:
        """Fills in the defaults, and refuses lines that do not fit in a year."""
        if len(lines) > MOST_LINES:
            raise InputError(f"it has more than the limit of {MOST_LINES} lines")
        lines = [line for line in lines if isinstance(line, LogLine) or line.per_year > 0]
        if not lines:
            raise InputError("it has no cycle that ever occurs, and no log")
        stated = _require_room(lines)
        cycles = [line for line in lines if isinstance(line, CycleLine)]
        wanted = sum(each.with_defaults().days_per_year - each.days_per_year for each in cycles)
        share = min(max(YEAR_DAYS - stated, 0.0) * _DEFAULTS_ROOM / wanted, 1.0) if wanted else 1.0
        filled = [x.with_defaults(share) if isinstance(x, CycleLine) else x for x in lines]
        left = max(YEAR_DAYS - sum(line.days_per_year for line in filled), 0.0)
        notes = [*notes, *_default_notes(cycles, share)]
        if not cycles:
            unknown = left if left > YEAR_DAYS - SHORTEST_YEAR_DAYS else 0.0
            return cls(name, kind, (*filled,), 0.0, unknown, (*notes,))
        rest_min = left * _DAY_MIN / sum(line.per_year for line in cycles)
        notes.append(
            f"Rest: the year's other {left:.0f} days are spent at the lows, {_time(rest_min)} "
            "after each cycle."
        )
        return cls(name, kind, (*filled,), rest_min, 0.0, (*notes,))

    @property
    def log_files(self) -> list[str]:
        return [recording.file for recording in self.recordings]

    @property
    def recordings(self) -> list[Recording]:
        return [line.recording for line in self.lines if isinstance(line, LogLine)]


#: Default times take at most this share of the free time, so that a cycle also rests at its low.
_DEFAULTS_ROOM = 2 / 3


def _require_room(lines: Sequence[Line]) -> float:
    """The days that the lines take by their stated times."""
    days = sum(line.days_per_year for line in lines)
    if days > LONGEST_YEAR_DAYS:
        longest = max(lines, key=lambda line: line.days_per_year)
        raise InputError(
            f"its lines take {days:,.0f} days, which do not fit in a year; the longest is "
            f"{longest.name[:60]!r} with {longest.days_per_year:,.0f} days. A cycle takes two "
            "ramps and one dwell, and its count is for one year, not for the whole life"
        )
    return days


def _default_notes(cycles: Sequence[CycleLine], share: float) -> list[str]:
    shortened = ", which is all that the year has room for" if share < 1 else ""
    lacking = (
        ("Ramp", sum(each.ramp_min is None for each in cycles), DEFAULT_RAMP_MIN),
        ("Dwell", sum(each.dwell_min is None for each in cycles), DEFAULT_DWELL_MIN),
    )
    return [
        f"{what}: none is given for {count} of {len(cycles)} lines; the default is "
        f"{_time(share * minutes)}{shortened}."
        for what, count, minutes in lacking
        if count
    ]


def _time(minutes: float) -> str:
    if minutes < 120:
        return f"{minutes:.3g} min"
    return f"{minutes / 60:.3g} h" if minutes < 3 * _DAY_MIN else f"{minutes / _DAY_MIN:.0f} days"
