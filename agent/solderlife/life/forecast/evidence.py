"""What watching a joint for cracks says of its life, and of its family's.

A cracked joint's life follows from its damage at the crack alone, so neither the model's error nor
the joints' scatter is left in it. A sound joint has outlived the damage at which a crack would have
shown. Either says something of the family's one model error, which is updated by Bayes' rule.
"""

import math
from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from solderlife.core.series import Floats
from solderlife.life.forecast.corrections import Settling
from solderlife.life.forecast.crack_share import CrackShare
from solderlife.life.forecast.scatter import deviates
from solderlife.life.forecast.unseen import UnseenCooling
from solderlife.life.forecast.usage import Usage

State = Literal["sound", "cracked", "failed"]

#: A hazard is held within e to this power either way, and a chance above e to minus it.
MOST_LOG = 300.0


class Observation(NamedTuple):
    """A joint was sound until `time`, or cracked or failed then. `part` is a board's reference."""

    part: str | None
    state: State
    time: float
    share: CrackShare


class CrackEvidence(NamedTuple):
    """An observation, with the share of today's recorded damage that was done by its time."""

    state: State
    done: float
    share: CrackShare


class OtherKind(NamedTuple):
    """The chance that a part is not of the kind that was guessed, and its life if so."""

    chance: float
    life_factor: float


class Member(NamedTuple):
    """`parts` like parts. `damage` is the total, with the open half-cycle and `initial_damage`."""

    usage: Usage
    damage: float
    initial_damage: float
    weibull_shape: float
    model_error: float
    family: str
    parts: int
    #: Only of a single part.
    evidence: CrackEvidence | None = None
    #: Members of one kind have the same model, and so all of their error in common.
    kind: str = ""
    #: The parts of `model_error` that other kinds have too, by source. If none are given, the
    #: family shares all of it.
    shared: tuple[tuple[str, float], ...] = ()
    alternative: OtherKind | None = None
    #: The part of `damage` that an edit has added to what `usage` has counted.
    restated: float = 0.0
    #: Of a young record. Without it, the first days are left out.
    settling: Settling | None = None
    #: For each day of `usage`: the share in which the load that heats these parts was unknown.
    missing: Floats | None = None
    cold: UnseenCooling | None = None

    def with_error(self, source: str, size: float) -> "Member":
        """With one more independent error, which all members with that source share."""
        if not size:
            return self
        shared = (*(self.shared or [(self.family, self.model_error)]), (source, size))
        return self._replace(model_error=math.hypot(self.model_error, size), shared=shared)

    def error_sources(self) -> list[tuple[str, float]]:
        """Independent sources, whose sizes add up to `model_error` in quadrature."""
        shared = [*self.shared] or [(self.family, self.model_error)]
        own = math.sqrt(max(self.model_error**2 - sum(size**2 for _, size in shared), 0.0))
        return [(source, size) for source, size in (*shared, (f"only {self.kind}", own)) if size]

    @property
    def recorded(self) -> float:
        return self.damage - self.initial_damage

    def damage_then(self, damage_now: float) -> float:
        """At the time of its evidence. What the gaps hid is taken to have come evenly."""
        done = self.evidence.done if self.evidence else 1.0
        return max(self.initial_damage + done * (damage_now - self.initial_damage), 1e-300)


def watched_hazards(members: Sequence[Member], paths: Sequence[Floats]) -> Floats:
    """Cumulative hazards along one family's `Futures.paths`, given the members' evidence.

    One array for a part of each member, and last that of the family's first failure.
    """
    normal, prior = deviates(max(m.weibull_shape * m.model_error for m in members), step=1.0)
    hazards = np.empty((len(members) + 1, *paths[0].shape))
    for future in range(len(paths[0])):
        hazards[:, future] = _in_one_future(members, [p[future] for p in paths], normal, prior)
    return hazards


def _in_one_future(
    members: Sequence[Member], paths: Sequence[Floats], normal: Floats, prior: Floats
) -> Floats:
    pairs = list(zip(members, paths, strict=True))
    log_weights = np.log(prior) + sum(_log_likelihood(m, p[0], normal) for m, p in pairs)
    weights = np.exp(log_weights - log_weights.max())
    likely = weights > 1e-9
    normal, weights = normal[likely], weights[likely] / weights[likely].sum()

    alive = np.empty((len(members) + 1, len(paths[0])))
    family = np.zeros((len(paths[0]), len(normal)))
    for row, (member, path) in zip(alive, pairs, strict=False):
        hazard = _hazard(member, path, normal)
        family += member.parts * hazard
        row[:] = np.exp(-np.minimum(hazard, MOST_LOG)) @ weights
    alive[-1] = np.exp(-np.minimum(family, MOST_LOG)) @ weights
    return -np.log(np.minimum(alive, 1.0))


def _weibull(member: Member, damages: Floats, normal: Floats) -> Floats:
    """The cumulative hazard at each damage (rows), for each deviate of the model's error."""
    logs = np.log(np.maximum(damages, 1e-300))[:, None] - member.model_error * normal
    logs *= member.weibull_shape
    hazard: Floats = np.exp(np.minimum(np.maximum(logs, -MOST_LOG), MOST_LOG))
    return hazard


def _log_likelihood(member: Member, damage_now: float, normal: Floats) -> Floats:
    """Of the member's evidence, for each deviate, but for a constant."""
    if (seen := member.evidence) is None:
        return np.zeros(len(normal))
    lives = np.ones(1) if seen.state == "failed" else seen.share.lives()
    hazard = _weibull(member, member.damage_then(damage_now) * lives, normal)
    logs = -hazard if seen.state == "sound" else np.log(hazard) - hazard
    total: Floats = np.logaddexp.reduce(logs)
    return total - float(total.max())


def _hazard(member: Member, path: Floats, normal: Floats) -> Floats:
    """Along the path (rows), given the member's evidence and each deviate."""
    if (seen := member.evidence) is None:
        return _weibull(member, path, normal)
    then = member.damage_then(path[0])
    if seen.state != "sound":
        own = seen.share.hazard(path / then) if seen.state == "cracked" else path * 0 + MOST_LOG
        return np.repeat(own[:, None], len(normal), axis=1)
    # For each share, it is known to last until `safe`, and is at the usual risk from there on.
    safe = then * seen.share.lives()
    until_safe = _weibull(member, safe, normal)
    chances = np.exp(until_safe[0] - until_safe)
    not_passed = np.vstack((chances[::-1].cumsum(axis=0)[::-1], np.zeros(len(normal))))
    passed = safe.searchsorted(path, "right")
    at_risk = np.exp(np.minimum(until_safe[0] - _weibull(member, path, normal), 0.0))
    alive = (not_passed[passed] + passed[:, None] * at_risk) / not_passed[0]
    hazard: Floats = -np.log(np.maximum(alive, 1e-300))
    return hazard
