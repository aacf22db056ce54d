"""What every kind of channel shares: time order, coverage, rejections, saving and restoring."""

import copy
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import ClassVar, NamedTuple, Protocol, Self

import msgspec
import numpy as np
from numpy.typing import ArrayLike

from solderlife.core.errors import InputError
from solderlife.core.series import Floats, iso_time
from solderlife.core.state import pack, unpack
from solderlife.life.screen import Coverage, Tally, Timeline
from solderlife.life.screen.health import Health, health
from solderlife.life.screen.tally import ACCEPTED
from solderlife.life.screen.timeline import LOOKAHEAD
from solderlife.life.summary import Summary

NOTHING: Floats = np.empty(0)


class Trace(NamedTuple):
    """What a batch leaves for pictures: its accepted samples, and the health index where it moved.

    The index is the damage after each closed half-cycle, or the PCMD of each period. Time steps
    back where earlier samples were taken back; `series.standing` leaves those out.
    """

    times: Floats
    values: Floats
    index_times: Floats = NOTHING
    index: Floats = NOTHING  # type: ignore[assignment]  # hides tuple.index

    @classmethod
    def joined(cls, traces: Sequence[Self]) -> Self:
        return traces[0] if len(traces) == 1 else cls(*map(np.hstack, zip(*traces, strict=True)))


class Details(Protocol):
    """What the pictures need beyond the summary. Each kind of channel adds its own."""

    @property
    def gaps(self) -> list[tuple[float, float]]: ...


class _Intake(msgspec.Struct):
    kind: str
    timeline: Timeline = msgspec.field(default_factory=Timeline)
    coverage: Coverage = msgspec.field(default_factory=Coverage)
    rejected: Tally = msgspec.field(default_factory=Tally)


class _Checkpoint(msgspec.Struct):
    """All but the timeline, as it was before a leap in time that is still unconfirmed."""

    coverage: bytes
    parts: dict[str, bytes]


class Channel(ABC):
    """One stream of timed values. Any split into batches, with a restore at any cut, ends alike.

    A few samples can be waiting for later ones to vouch for their time. `summary` and `details`
    count them provisionally, on a copy, so `_restore` must replace state rather than change it.
    """

    kind: ClassVar[str]
    #: Whether its values are temperatures.
    celsius: ClassVar[bool] = False
    #: The channel whose accepted samples this one wants in `feed_temperature`.
    temperature_channel: str | None = None
    #: The same for `feed_reference`.
    reference_channel: str | None = None

    def __init__(self, name: str, gap_seconds: float | None = None) -> None:
        if gap_seconds is not None and not gap_seconds > 0:
            raise InputError(f"gap_seconds must be above 0, not {gap_seconds}")
        self.name = name
        self.gap_seconds = gap_seconds
        self._intake = _Intake(self.kind)
        #: By the stamp at which the leap ended.
        self._checkpoints: dict[float, _Checkpoint] = {}

    @property
    def coverage(self) -> Coverage:
        return self._intake.coverage

    @property
    def rejected(self) -> Tally:
        return self._intake.rejected

    @property
    def held_samples(self) -> int:
        """How many samples wait for later ones to show whether they are true."""
        return len(self._held_times())

    @property
    def undecided_samples(self) -> int:
        """Those that are held, and those whose stamps leap ahead and wait to be confirmed."""
        return self.held_samples + len(self._intake.timeline.waiting_times)

    @property
    def latest_time(self) -> float | None:
        """The latest stamp taken in, whether or not its sample has been judged yet."""
        timeline = self._intake.timeline
        return timeline.waiting_times[-1] if timeline.waiting_times else timeline.last

    @property
    def locked_until(self) -> float | None:
        """The stamp that samples must pass, while a run of them is refused for coming before it."""
        timeline = self._intake.timeline
        return timeline.last if timeline.refused > LOOKAHEAD else None

    def feed(self, times: ArrayLike, values: ArrayLike) -> Trace:
        """Take a batch: Unix seconds, and one value for each."""
        return self._feed(*timed_values(times, values), final=False)

    def feed_temperature(self, times: ArrayLike, celsius: ArrayLike) -> Trace:
        raise InputError(f"channel {self.name!r} takes no temperatures from another")

    def feed_reference(self, times: ArrayLike, values: ArrayLike) -> Trace:
        raise InputError(f"channel {self.name!r} takes no reference readings from another")

    def relearn(self) -> None:
        raise InputError(f"channel {self.name!r} has no baseline to learn")

    def finish(self) -> Trace:
        """Decide on the waiting samples, because no more will come."""
        return self._feed(NOTHING, NOTHING, final=True)

    def trust_times(self) -> None:
        """Confirm all leaps so far, so that older stamps can take no sample back."""
        timeline = self._intake.timeline
        timeline.leaps.unconfirmed, self._checkpoints = [], {}
        if self.coverage.first_time is not None and timeline.first is not None:
            timeline.first = min(timeline.first, self.coverage.first_time)

    def forget_times(self) -> None:
        """For a channel that has accepted nothing: let it begin at any time."""
        self._intake.timeline, self._checkpoints = Timeline(), {}

    def reject(self, reason: str, count: int = 1) -> None:
        """Count samples or messages that were refused before they got here."""
        self.rejected.add_now(reason, count)

    @abstractmethod
    def summary(self) -> Summary: ...

    @abstractmethod
    def details(self) -> Details: ...

    def _stream_summary(self) -> Summary:
        coverage = self.coverage
        state, cause = self._health()
        return Summary(
            channel=self.name,
            samples=coverage.samples,
            rejected=dict(sorted(self.rejected.counts.items())),
            first_time=None if coverage.first_time is None else iso_time(coverage.first_time),
            last_time=None if coverage.last_time is None else iso_time(coverage.last_time),
            coverage=coverage.share,
            gaps=coverage.all_gaps,
            gap_seconds=coverage.unobserved_s,
            health=state,
            health_cause=cause,
        )

    def save(self) -> dict[str, bytes]:
        """The whole state, in parts that change at different rates."""
        return self._save_intake() | self._save()

    def suspend(self) -> dict[str, bytes]:
        """As `save`, but only for a channel with the same settings to restore. That is quicker."""
        return self._save_intake() | self._suspend()

    def _save_intake(self) -> dict[str, bytes]:
        return {"intake": pack(self._intake), "leaps": pack(self._checkpoints)}

    def _suspend(self) -> dict[str, bytes]:
        return self._save()

    def restore(self, parts: Mapping[str, bytes]) -> None:
        intake = unpack(parts, "intake", _Intake)
        if intake.kind != self.kind:
            raise InputError(
                f"channel {self.name!r} was saved as {intake.kind} and is now {self.kind}; "
                "give it another name, or reset it"
            )
        self._intake = intake
        self._checkpoints = (
            unpack(parts, "leaps", dict[float, _Checkpoint]) if "leaps" in parts else {}
        )
        self._restore(parts)

    def _feed(self, times: Floats, values: Floats, final: bool) -> Trace:
        timeline, traces = self._intake.timeline, []
        while True:
            times, values = timeline.feed(times, values, self.rejected, final)
            back = timeline.taken_back
            ends = [leap.end for leap in (*timeline.leaps.unconfirmed, back) if leap]
            for end in ends:
                if end not in self._checkpoints:
                    cut = int(times.searchsorted(end))
                    traces.append(self._take(times[:cut], values[:cut], final=False))
                    self._checkpoints[end] = _Checkpoint(pack(self.coverage), self._save())
                    times, values = times[cut:], values[cut:]
            traces.append(self._take(times, values, final and not back))
            if back:
                self._go_back(self._checkpoints[ends.pop()])
            self._checkpoints = {end: self._checkpoints[end] for end in ends}
            if not back:
                break
            times = values = NOTHING
        return Trace.joined(traces)

    def _go_back(self, checkpoint: _Checkpoint) -> None:
        """Forget the samples that a wrong clock stamped, and count them as rejected."""
        counted = self.coverage.samples + self.held_samples
        self._intake.coverage = unpack({"coverage": checkpoint.coverage}, "coverage", Coverage)
        self._restore(checkpoint.parts)
        lost = counted - self.coverage.samples - self.held_samples
        self.rejected.add("clock_ahead", max(lost, 0))
        self.rejected.take_back(max(-lost, 0))
        self.rejected.periods, self.rejected.latest = {}, None

    def _take(self, times: Floats, values: Floats, final: bool) -> Trace:
        stamps, after_loss = times, None
        times, values = self._screen(times, values, final)
        if self.celsius and self.gap_seconds is not None:
            after_loss = self.coverage.find_losses(stamps, times, self._held_times())
        if not len(times):
            return Trace(times, values)
        self.rejected.note(ACCEPTED, times)
        celsius = values if self.celsius else None
        observed_s = self.coverage.feed(times, self.gap_seconds, celsius, after_loss)
        return self._consume(times, values, observed_s)

    def _settled(self) -> Self:
        if not self.undecided_samples:
            return self
        settled = self._copy()
        settled.finish()
        return settled

    def _held_times(self) -> list[float]:
        """The stamps of the samples that `_screen` has not yet decided on."""
        return []

    def _health(self) -> Health:
        return health(self.coverage, self.rejected)

    def _copy(self) -> Self:
        other = copy.copy(self)
        other.restore(self.suspend())
        return other

    def _screen(self, times: Floats, values: Floats, final: bool) -> tuple[Floats, Floats]:
        """Drop the values that are not believed, counting them in `rejected`."""
        return times, values

    @abstractmethod
    def _consume(self, times: Floats, values: Floats, observed_s: Floats) -> Trace:
        """Take at least one accepted sample."""

    @abstractmethod
    def _save(self) -> dict[str, bytes]: ...

    @abstractmethod
    def _restore(self, parts: Mapping[str, bytes]) -> None: ...


def timed_values(times: ArrayLike, values: ArrayLike) -> tuple[Floats, Floats]:
    """Two flat float arrays of one length. Times may be Unix seconds or `datetime64`."""
    try:
        stamps = np.asarray(times)
        if stamps.dtype.kind == "M":
            stamps = (stamps - np.datetime64(0, "s")) / np.timedelta64(1, "s")
        elif stamps.dtype.kind == "m":
            stamps = stamps / np.timedelta64(1, "s")
        seconds, numbers = np.asarray(stamps, np.float64), np.asarray(values, np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(f"times and values must be numbers: {error}") from None
    if seconds.ndim != 1 or seconds.shape != numbers.shape:
        raise InputError(
            f"times and values must be flat and equally long, not {seconds.shape} "
            f"and {numbers.shape}"
        )
    return seconds, numbers
