"""The temperature channel: it screens one sensor's readings, and follows a board along them."""

import copy
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Self

import numpy as np
from numpy.typing import ArrayLike

from solderlife.core.errors import InputError
from solderlife.core.series import Floats
from solderlife.life.board.damage_state import DamageState
from solderlife.life.board.part_kinds import Assembly
from solderlife.life.board.report import BoardReport, TemperatureDetails
from solderlife.life.board.track import Closed
from solderlife.life.channel import NOTHING, Channel, Trace, timed_values
from solderlife.life.forecast.evidence import CrackEvidence, Observation
from solderlife.life.forecast.milestones import RecordEnd
from solderlife.life.screen.health import Health, health
from solderlife.life.summary import TemperatureSummary
from solderlife.life.temperature.cycles.half_cycles import HalfCycles
from solderlife.life.temperature.heat_source import HeatedPath, HeatSource, signals_of
from solderlife.life.temperature.model.card import Card
from solderlife.life.temperature.model.creep import Creep, CreepSource
from solderlife.life.temperature.wear import JointDamage

if TYPE_CHECKING:
    from solderlife.life.board.heating.merger import Merger

GATES_K = (0.01, 50.0)
#: Samples times kinds of part that are taken at a time, which bounds the memory of a batch.
_MOST_CELLS = 1 << 20

#: Called with the half-cycles that a batch closed on one track, their creep, the damage after
#: each, and the first reference on that track if its parts are heated.
Recorder = Callable[[HalfCycles, Creep, Floats, str], None]


class TemperatureChannel(Channel):
    """Takes °C. Its damage is the worst part's, and its forecast is of the first failure.

    A model in place of a board stands for a single joint at the sensor's temperature.
    """

    kind = "temperature"
    celsius = True

    def __init__(
        self,
        name: str,
        board: Assembly | CreepSource,
        gate_k: float = 1.0,
        initial_damage: float = 0.0,
        gap_seconds: float | None = None,
        horizon_days: float = 365,
        spikes: bool = True,
        ignore_values: Sequence[float] = (),
    ) -> None:
        super().__init__(name, gap_seconds)
        if not GATES_K[0] <= gate_k <= GATES_K[1]:
            raise InputError(
                f"the gate must be from {GATES_K[0]} to {GATES_K[1]:g} K, not {gate_k}"
            )
        if not 0 <= initial_damage <= 1:
            raise InputError(f"the initial damage is a share from 0 to 1, not {initial_damage:g}")
        if not 0 < horizon_days <= 36_525:
            raise InputError(
                f"the horizon must be above 0 and within 100 years, not {horizon_days}"
            )
        self.gate_k, self.initial_damage = gate_k, initial_damage
        self.horizon_days, self.spikes = horizon_days, spikes
        self.ignore_values = ignore_values
        self.recorder: Recorder | None = None
        assembly = board if isinstance(board, Assembly) else Assembly.of_joint(board)
        self.state = DamageState(assembly, gate_k, initial_damage)
        self._merger = self.new_merger()
        self._observations: Sequence[Observation] = ()

    @property
    def signals(self) -> dict[str, bool]:
        """The names that its board's [[heat]] needs, and for each whether it is a temperature."""
        return signals_of(self.state.assembly.sources)

    @property
    def undecided_samples(self) -> int:
        return super().undecided_samples + (self._merger.waiting if self._merger else 0)

    def add_signal(self, name: str, times: ArrayLike, values: ArrayLike) -> None:
        """Take samples of a load or a second sensor. They count from the next `feed` on.

        Give them before the temperatures of the same times, or within a day after those.
        """
        if not self._merger or name not in self._merger.signals:
            known = f"; it uses {', '.join(map(repr, self.signals))}" if self._merger else ""
            raise InputError(f"no [[heat]] of the board uses a signal {name!r:.60}{known}")
        self._merger.feed_signal(name, *timed_values(times, values))

    @property
    def card(self) -> Card:
        """Of the worst part's model."""
        return self.state.worst_first()[0].kind.model.card

    def summary(self) -> TemperatureSummary:
        settled = self._settled()
        summary = settled.summary_without_signals()
        if not settled._merger:
            return summary
        from solderlife.life.board.signal_health import with_signals

        return with_signals(summary, settled._merger, settled.state)

    def summary_without_signals(self) -> TemperatureSummary:
        """For a channel that has no undecided samples, such as one that was only retraced."""
        return self.report().summary(self._stream_summary(), self.gate_k, self.horizon_days)

    def details(self) -> TemperatureDetails:
        settled = self._settled()
        return settled.report().details(sorted(settled.coverage.longest))

    def for_board(self, assembly: Assembly) -> Self:
        """A new channel with the same settings and another board."""
        other = copy.copy(self)
        Channel.__init__(other, self.name, self.gap_seconds)
        other.state = DamageState(assembly, self.gate_k, self.initial_damage)
        other._merger = other.new_merger()
        return other

    def blank(self) -> Self:
        """A copy without damage, which is to `retrace` the path up to where this one stands."""
        other = self._copy()
        other.state.clear()
        return other

    def retrace(
        self,
        times: Floats,
        values: Floats,
        observed_s: Floats,
        heated: Mapping[HeatSource, HeatedPath] | None = None,
    ) -> Trace:
        """Count the damage of at least one screened sample, and change nothing else.

        Without `observed_s`, the clock of use stands still. Without `heated`, every heated part
        stays as far from the sensor as it is now.
        """
        if heated is None:
            heated = self._merger.steady(times, values) if self._merger else {}
        # Each track has a fixed cost for a batch, so a heated board takes twice as much at a time.
        size, traces = max(_MOST_CELLS * min(len(heated) + 1, 2) // len(self.state.groups), 1), []
        for start in range(0, len(times), size):
            rows = slice(start, start + size)
            span = times[start - 1] if start else -np.inf, times[rows][-1]
            paths = {source: path.within(rows, *span) for source, path in heated.items()}
            progress = self.state.feed(times[rows], values[rows], observed_s[rows], paths)
            traces.append(Trace(times[rows], values[rows], progress.times, progress.damages))
            for closed in progress.closed if self.recorder else ():
                self._record(closed)
        return Trace.joined(traces)

    def joint_damages(self) -> list[JointDamage]:
        """Each joint as `summary` counts it."""
        state = self._settled().state
        counter = state.previewed()
        return [JointDamage(g.label.refs, g.joint, g.joint.damage(counter)) for g in state.groups]

    def given(self, observations: Sequence[Observation]) -> Self:
        """To be read, not fed: this channel, with what was seen of its joints in its forecast."""
        other = copy.copy(self)
        other._observations = observations
        return other

    def report(self) -> BoardReport:
        """The groups, worst first, and the forecast that `summary` is made from."""
        settled = self._settled()
        return BoardReport(settled.state, settled.coverage.pauses, settled._evidence())

    def save(self) -> dict[str, bytes]:
        return super().save() | (self._merger.save_signals() if self._merger else {})

    def suspend(self) -> dict[str, bytes]:
        return super().suspend() | (self._merger.save_signals() if self._merger else {})

    def restore(self, parts: Mapping[str, bytes]) -> None:
        self._merger = self.new_merger()
        if self._merger:
            self._merger.restore_signals(parts)
        super().restore(parts)

    def new_merger(self) -> "Merger | None":
        """For its board's sources of heat, if it has any."""
        if not (sources := self.state.assembly.sources):
            return None
        from solderlife.life.board.heating.merger import Merger

        return Merger(sources, self.spikes)

    def _record(self, closed: Closed) -> None:
        assert self.recorder
        source, cycles, creeps, damages = closed
        worst = damages.argmax(axis=0), np.arange(cycles.size)
        total, net = np.array([creep[:2] for creep in creeps]).swapaxes(0, 1)
        heated = self.state.tracks[source].groups[0].label.refs[0] if source else ""
        self.recorder(cycles, Creep(total[worst], net[worst]), damages.max(axis=0), heated)

    def _evidence(self) -> dict[str | None, CrackEvidence]:
        first, last, state = self.coverage.first_time, self.coverage.last_time, self.state
        if not self._observations or first is None or last is None:
            return {}
        counter = state.previewed()
        damage = max(joint.damage(counter) - joint.initial_damage for joint in state.joints)
        now = RecordEnd(first, last, state.closed_damage, damage)
        return state.milestones.evidence(self._observations, now)

    def _screen(self, times: Floats, values: Floats, final: bool) -> tuple[Floats, Floats]:
        screen = self.state.path.screen
        return screen.feed(times, values, self.rejected, self.spikes, final, self.ignore_values)

    def _feed(self, times: Floats, values: Floats, final: bool) -> Trace:
        trace = super()._feed(times, values, final)
        if self._merger:
            trace = Trace.joined([trace, self._release(final)])
            self._merger.forget()
        return trace

    def _release(self, final: bool) -> Trace:
        released = self._merger and self._merger.release(final)
        return self.retrace(*released) if released else Trace(NOTHING, NOTHING)

    def _consume(self, times: Floats, values: Floats, observed_s: Floats) -> Trace:
        """A stopped sensor's samples stay on the path, but their time is not observed.

        On a heated board the clock of use runs on, because the load still wears its parts.
        """
        flatline, traces, done = self.state.path.flatline, [], 0
        if self._merger:
            flatline.feed(observed_s, values)
            self.coverage.held = flatline.held_totals
            self._merger.add(times, values, observed_s)
            return self._release(final=False)
        for begin, end, counted_s, over in flatline.feed(observed_s, values):
            if begin > done:
                rows = slice(done, begin)
                traces.append(self.retrace(times[rows], values[rows], observed_s[rows]))
            self.state.take_back(counted_s)
            if end > begin:
                traces.append(self.retrace(times[begin:end], values[begin:end], NOTHING))
            if over:
                observed_s[end] = 0.0
            done = end
        if done < len(times):
            traces.append(self.retrace(times[done:], values[done:], observed_s[done:]))
        self.coverage.held = flatline.held_totals
        return Trace.joined(traces)

    def _held_times(self) -> list[float]:
        return [time for time, _ in self.state.path.screen.held]

    def _health(self) -> Health:
        path = self.state.path
        return health(self.coverage, self.rejected, path.flatline, path.screen.placeholders)

    def _copy(self) -> Self:
        other = super()._copy()
        other.recorder = None
        return other

    def _save(self) -> dict[str, bytes]:
        return self.state.save(for_any_model=True) | (self._merger.save() if self._merger else {})

    def _suspend(self) -> dict[str, bytes]:
        return self.state.save(for_any_model=False) | (self._merger.save() if self._merger else {})

    def _restore(self, parts: Mapping[str, bytes]) -> None:
        self.state = self.state.restored(parts)
        if self._merger:
            self._merger.restore(parts)
        elif "heat_merger" in parts:  # the board has lost its [[heat]]
            from solderlife.life.board.heating.merger import waiting_samples

            if (waiting := waiting_samples(parts)).size:
                self.retrace(waiting[0], waiting[1], waiting[2])
