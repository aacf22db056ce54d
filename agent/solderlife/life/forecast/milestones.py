"""When the damage passed each per cent of growth, so that a dated crack can be given its damage.

A crack is recognised late, by another channel, whose readings may come in any order with the
temperatures. Looking its time up here gives one answer however they came.
"""

import math
from collections.abc import Iterable, Mapping
from typing import NamedTuple, Self

import numpy as np

from solderlife.core.errors import InputError
from solderlife.core.series import Floats
from solderlife.core.state import pack, unpack
from solderlife.life.forecast.evidence import CrackEvidence, Observation

#: So many reach back to a seventh of today's damage. Before that, wear is taken as steady.
KEPT, _STEP = 200, math.log(1.01)


class RecordEnd(NamedTuple):
    """Where a record stands. Damage is what was recorded, without and with the open half-cycle."""

    first_time: float
    last_time: float
    closed: float
    damage: float


class Milestones(NamedTuple):
    """Only the shape counts: when the damage is rescaled, as by a new model, these follow."""

    #: Rows of time and damage.
    rows: Floats = np.empty((0, 2))
    #: The damage after the last closed half-cycle.
    closed: float = 0.0

    def after(self, closed: float, times: Floats, damages: Floats) -> "Milestones":
        """With at least one more half-cycle. `closed` is the damage before them."""
        rows = self._scaled(closed)
        known = rows[-1, 1] if len(rows) else 0.0
        levels = np.log(np.maximum(np.append(known, damages), 1e-300)) // _STEP
        new = levels[1:] > np.maximum.accumulate(levels)[:-1]
        if new.any():
            rows = np.vstack((rows, np.column_stack((times[new], damages[new]))))[-KEPT:].copy()
        return Milestones(rows, float(damages[-1]))

    def evidence(
        self, observations: Iterable[Observation], now: RecordEnd
    ) -> dict[str | None, CrackEvidence]:
        """By part. Of a time before the record began, the damage is not known."""
        points = (now.first_time, 0.0), self._scaled(now.closed), (now.last_time, now.damage)
        times, damages = np.vstack(points).T
        done = (damages / max(now.damage, 1e-300)).clip(0, 1)
        return {
            seen.part: CrackEvidence(
                seen.state, float(np.interp(seen.time, times, done)), seen.share
            )
            for seen in observations
            if seen.time > now.first_time and now.damage > 0
        }

    def save(self) -> dict[str, bytes]:
        rows = self.rows.astype("<f8").tobytes()
        return {"milestones": pack(rows), "milestones_end": pack(self.closed)}

    @classmethod
    def restored(cls, parts: Mapping[str, bytes]) -> Self:
        """A state of the first release has none."""
        if "milestones" not in parts:
            return cls()
        rows = unpack(parts, "milestones", bytes)
        if len(rows) % 16:
            raise InputError("the saved state is damaged: its milestones do not add up")
        return cls(
            np.frombuffer(rows, "<f8").reshape(-1, 2), unpack(parts, "milestones_end", float)
        )

    def _scaled(self, closed: float) -> Floats:
        if self.closed <= 0 or math.isclose(closed, self.closed, rel_tol=1e-9):
            return self.rows
        scaled: Floats = self.rows * [1.0, closed / self.closed]
        return scaled
