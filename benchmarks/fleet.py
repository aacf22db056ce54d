"""How well a fleet's first ten failures set the level: `python benchmarks/fleet.py`.

Fleets of 200 boards are generated, with a true life of half the model's. Each is stopped at its
tenth failure, and its records go through what `solderlife-train calibrate` runs.
"""

import math

import numpy as np

from solderlife.life.temperature.model_folder import load_model
from solderlife.life.temperature.wear import ModelId, Wear
from solderlife.monitoring.fleet import ServiceRecord
from solderlife_training.evidence.fleet.calibration import Choices, calibrate_model
from solderlife_training.evidence.life_tests.weibull import fit_weibull

BOARDS, LEVEL, FLEETS = 200, 0.5, 300
TIME = "2026-01-01T00:00:00Z"
#: The true Weibull shape, the standard deviation of ln(pace of wear), failures, a stated shape.
CASES = [
    (4.0, 0.5, 10, None),
    (4.0, 0.25, 10, None),
    (4.0, 0.0, 10, None),
    (2.5, 0.5, 10, None),
    (8.0, 0.5, 10, None),
    (8.0, 0.0, 10, None),
    (8.0, 0.0, 10, 8.0),
    (8.0, 0.0, 40, None),
]


def generate(
    rng: np.random.Generator, shape: float, spread: float, failures: int
) -> tuple[list[float], list[bool]]:
    """Each board's damage by the model at the last failure, and whether it has failed."""
    paces, lives = np.exp(rng.normal(0, spread, BOARDS)), LEVEL * rng.weibull(shape, BOARDS)
    now = np.sort(lives / paces)[failures - 1]
    return np.minimum(lives, paces * now).tolist(), (lives / paces <= now).tolist()


def main() -> None:
    model = load_model()
    counter = ModelId.of_model(model)
    print("shape  use  failures  --shape  within 20 %  (plain ML)  median  in bounds  B10 in 20 %")
    for seed, (shape, spread, failures, stated) in enumerate(CASES, 200):
        rng, rows = np.random.default_rng(seed), []
        for _ in range(FLEETS):
            damages, failed = generate(rng, shape, spread, failures)
            records = [
                ServiceRecord(
                    str(n), "board", "failed" if dead else "running", (), "new", TIME, TIME, 1.0,
                    None, [Wear((), damage, 0.0, 0.0, 1.0, counter)],
                )
                for n, (damage, dead) in enumerate(zip(damages, failed, strict=True))
            ]  # fmt: skip
            card, result = calibrate_model(model, records, Choices(stated))
            low, high = result.findings[0].level_bounds or (0, 0)
            b10 = (
                card.fleet_factor / LEVEL * (-math.log(0.9)) ** (1 / card.weibull_shape - 1 / shape)
            )
            plain = fit_weibull(damages, failed).scale
            rows.append((card.fleet_factor / LEVEL, plain / LEVEL, b10, low <= LEVEL <= high))
        table = np.array(rows)
        own, plain, b10 = (abs(table[:, :3] - 1) <= 0.2).mean(axis=0)
        print(
            f"{shape:5g}{spread:5g}{failures:10}{stated or '-':>9}{own:13.0%}{plain:12.0%}"
            f"{LEVEL * np.median(table[:, 0]):8.3f}{table[:, 3].mean():11.0%}{b10:13.0%}"
        )


if __name__ == "__main__":
    main()
