"""The temperature channel: it screens one sensor's readings, and follows a board along them."""

import copy
from collections.abc import Callable, Mapping, Sequence
from typing import Self

import numpy as np

from solderlife.core.errors import InputError
from solderlife.core.series import Floats
from solderlife.life.board.damage_state import DamageState
from solderlife.life.board.part_kinds import Assembly
from solderlife.life.board.report import BoardReport, TemperatureDetails
from solderlife.life.channel import NOTHING, Channel, Trace
from solderlife.life.forecast.evidence import CrackEvidence, Observation
from solderlife.life.forecast.milestones import RecordEnd
from solderlife.life.screen.health import Health, health
from solderlife.life.summary import TemperatureSummary
from solderlife.life.temperature.cycles.half_cycles import HalfCycles
from solderlife.life.temperature.model.card import Card
from solderlife.life.temperature.model.creep import Creep, CreepSource
from solderlife.life.temperature.wear import JointDamage

GATES_K = (0.01, 50.0)
#: Samples times kinds of part that are taken at a time, which bounds the memory of a batch.
_MOST_CELLS = 1 << 20

#: Called with the half-cycles that a batch closed, their creep, and the damage after each.
Recorder = Callable[[HalfCycles, Creep, Floats], None]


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
        self._observations: Sequence[Observation] = ()

    @property
    def card(self) -> Card:
        """Of the worst part's model."""
        return self.state.worst_first()[0].kind.model.card

    def summary(self) -> TemperatureSummary:
        settled = self._settled()
        return settled.report().summary(settled._stream_summary(), self.gate_k, self.horizon_days)

    def details(self) -> TemperatureDetails:
        settled = self._settled()
        return settled.report().details(sorted(settled.coverage.longest))

    def for_board(self, assembly: Assembly) -> Self:
        """A new channel with the same settings and another board."""
        other = copy.copy(self)
        Channel.__init__(other, self.name, self.gap_seconds)
        other.state = DamageState(assembly, self.gate_k, self.initial_damage)
        return other

    def blank(self) -> Self:
        """A copy without damage, which is to `retrace` the path up to where this one stands."""
        other = self._copy()
        other.state.clear()
        return other

    def retrace(self, times: Floats, values: Floats, observed_s: Floats) -> Trace:
        """Count the damage of at least one screened sample, and change nothing else.

        Without `observed_s`, the clock of use stands still.
        """
        size, traces = max(_MOST_CELLS // len(self.state.groups), 1), []
        for start in range(0, len(times), size):
            rows = slice(start, start + size)
            closed, creeps, damages = self.state.feed(times[rows], values[rows], observed_s[rows])
            most = damages.max(axis=0) if closed.size else NOTHING
            traces.append(Trace(times[rows], values[rows], closed.end_time, most))
            if self.recorder and closed.size:
                worst = damages.argmax(axis=0), np.arange(closed.size)
                total, net = np.array([creep[:2] for creep in creeps]).swapaxes(0, 1)
                self.recorder(closed, Creep(total[worst], net[worst]), most)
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

    def _consume(self, times: Floats, values: Floats, observed_s: Floats) -> Trace:
        """A stopped sensor's samples stay on the path, but their time is not observed."""
        flatline, traces, done = self.state.path.flatline, [], 0
        for begin, end, counted_s, over in flatline.feed(observed_s, values):
            if begin > done:
                traces.append(self.retrace(*(a[done:begin] for a in (times, values, observed_s))))
            for joint in self.state.joints:
                joint.usage.take_back(counted_s)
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
        return self.state.save(for_any_model=True)

    def _suspend(self) -> dict[str, bytes]:
        return self.state.save(for_any_model=False)

    def _restore(self, parts: Mapping[str, bytes]) -> None:
        self.state = self.state.restored(parts)
