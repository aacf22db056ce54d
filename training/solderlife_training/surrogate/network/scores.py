"""How closely a model follows the FE result over whole histories."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from solderlife.core.series import Floats
from solderlife.life.temperature.cycles.half_cycles import HalfCycles
from solderlife.life.temperature.fatigue.chamber import reference
from solderlife.life.temperature.fatigue.sums import damages_from_new
from solderlife.life.temperature.model.creep import Creep
from solderlife.life.temperature.model.network import Model
from solderlife_training.surrogate.dataset.history import History

#: Shorter histories are scored only when there is no longer one: a sum of a few says little.
SHORTEST_SCORED = 20


class Comparison(NamedTuple):
    """The creep of each half-cycle by FE and by the network, and the paired damage of each."""

    name: str
    end_times: Floats
    true: Floats
    predicted: Floats
    true_damage: float
    predicted_damage: float

    @property
    def creep_error(self) -> float:
        return float(self.predicted.sum() / max(self.true.sum(), 1e-300) - 1)

    @property
    def damage_error(self) -> float:
        return self.predicted_damage / max(self.true_damage, 1e-300) - 1

    @property
    def r2(self) -> float:
        """Of the increments. Equal cycles have almost no variance to explain, so theirs is low."""
        spread = float(np.square(self.true - self.true.mean()).sum())
        return 1 - float(np.square(self.predicted - self.true).sum()) / spread if spread else np.nan

    def row(self) -> dict[str, Any]:
        figures = {
            "creep_error": self.creep_error,
            "damage_error": self.damage_error,
            "r2": self.r2,
        }
        rounded = {key: round(value, 5) for key, value in figures.items()}
        return {"profile": self.name, "half_cycles": len(self.true), **rounded}


def compare(model: Model, history: History) -> Comparison:
    lived = history.as_lived()
    cycles = lived.cycles
    predicted, _ = model.predict(cycles, [])
    # Without the FE's own shear stress, both sides are paired by the network's net share.
    net = np.where(np.isnan(lived.net), lived.creep * predicted.net / predicted.total, lived.net)
    # Likewise without its work, both are weighted by the network's stress.
    weight = model.card.life_law.weight(lived.stress_mpa)
    true = Creep(lived.creep, net, np.where(np.isnan(weight), predicted.weight, weight))
    damages = (_damage(cycles, creep, model) for creep in (true, predicted))
    return Comparison(lived.name, cycles.end_time, lived.creep, predicted.total, *damages)


def compare_long(model: Model, histories: Sequence[History]) -> list[Comparison]:
    long = [history for history in histories if history.closed.sum() >= SHORTEST_SCORED]
    return [compare(model, history) for history in long or histories]


def overview(comparisons: Sequence[Comparison]) -> dict[str, Any]:
    """The typical and the bad profile: median and 90th percentile of the absolute errors."""
    creep = np.abs([comparison.creep_error for comparison in comparisons])
    damage = np.abs([comparison.damage_error for comparison in comparisons])
    r2 = [comparison.r2 for comparison in comparisons if np.isfinite(comparison.r2)] or [np.nan]
    figures = {
        "creep_error_median": np.median(creep),
        "creep_error_p90": np.percentile(creep, 90),
        "damage_error_median": np.median(damage),
        "damage_error_p90": np.percentile(damage, 90),
        "r2_median": np.median(r2),
        "r2_p10": np.percentile(r2, 10),
    }
    return {"profiles": len(comparisons), **{k: round(float(v), 5) for k, v in figures.items()}}


def _damage(cycles: HalfCycles, creep: Creep, model: Model) -> float:
    per_k = reference(model).creep_per_k
    return float(damages_from_new(cycles, creep, model.card.damage, per_k)[-1])
