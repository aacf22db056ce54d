"""Fits a model's life law, scatter and error to life tests."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import msgspec
import numpy as np
from numpy.typing import NDArray
from scipy.optimize import minimize_scalar

from solderlife.core.errors import InputError
from solderlife.core.series import Floats
from solderlife.life.parts.fatigue import PROFILE_ERROR
from solderlife.life.temperature.model.card import ASSUMED_ERROR, Card, LifeLaw
from solderlife.life.temperature.model.network import Model
from solderlife.life.temperature.model_folder import NETWORK, shipped_folder, write_model
from solderlife_training.evidence.life_tests.cycling import Replay, replay
from solderlife_training.evidence.life_tests.laws import changed
from solderlife_training.evidence.life_tests.measured import (
    LifeTest,
    Measured,
    measure,
    pooled_shape,
)

#: Tests can raise `PROFILE_ERROR` but not lower it. It weighs as much as this many of them.
TRANSFER_WEIGHT = 2.0
EXPONENTS = (0.5, 3.0)
#: An exponent is only fitted to tests whose creep per cycle differs by this factor.
LEAST_CREEP_RATIO = 1.25
LARGEST_MISFIT, LARGEST_CORRECTION, LARGEST_EXTRAPOLATED_SHARE = 1.5, 20.0, 0.05


class Outcome(msgspec.Struct):
    """One test, and the life that the model gives it before and after."""

    name: str
    low_c: float
    high_c: float
    cycle_minutes: float
    #: None if no unit failed; there is then only `least_n63`.
    n63: float | None
    shape: float | None
    units: int | None
    failures: int | None
    creep_per_cycle: float
    n63_before: float
    n63_after: float
    least_n63: float | None = None


@dataclass(frozen=True)
class Calibration:
    card: Card
    outcomes: list[Outcome]
    warnings: list[str]


def calibrate(
    model: Model,
    tests: Sequence[LifeTest],
    law: LifeLaw,
    fit_exponent: bool = False,
    gate_k: float = 1.0,
    confidence: float = 0.95,
) -> Calibration:
    """Scale `law` so that the tests, replayed, reach damage 1 at their N63 on geometric average.

    The card's `life_factor` stays, so the tests are taken to be of joints that it describes.
    A test that no unit failed counts only where the life would else be below what it proves.
    """
    measured = [measure(test, model.card.weibull_shape, confidence) for test in tests]
    variances = np.array([each.log_variance for each in measured])
    counts = np.array([not each.bound for each in measured])
    if not counts.any():
        return _raised(model, tests, measured, law, fit_exponent, gate_k)
    weights = _weights(variances, counts)

    def replays(law: LifeLaw) -> list[Replay]:
        trial = Model(msgspec.structs.replace(model.card, life_law=law), model.onnx)
        return [_replay(trial, *pair, gate_k) for pair in zip(tests, measured, strict=True)]

    def misfits(law: LifeLaw) -> tuple[float, Floats]:
        """The mean of ln damage at N63, and each test's departure from it."""
        logs = np.log([each.damage for each in replays(law)])
        return float(weights @ logs), logs - weights @ logs

    before = replays(model.card.life_law)
    if fit_exponent:
        _check_spread([each for each, counted in zip(before, counts, strict=True) if counted])
        start = law
        found = minimize_scalar(
            lambda exponent: weights @ misfits(changed(start, exponent=float(exponent)))[1] ** 2,
            bounds=EXPONENTS,
            options={"xatol": 1e-4},
        )
        law = changed(law, name="custom", exponent=_believable(float(found.x)))
    level, rest = misfits(law)
    while (unmet := ~counts & (rest > 0)).any():
        counts[np.where(unmet, rest, 0).argmax()] = True
        weights = _weights(variances, counts)
        level, rest = misfits(law)
    spare = int(counts.sum()) - 1 - fit_exponent
    transfer = (TRANSFER_WEIGHT * PROFILE_ERROR**2 + counts @ rest**2) / (TRANSFER_WEIGHT + spare)
    shape = pooled_shape(tests)
    outcomes = [_outcome(*each) for each in zip(tests, measured, before, rest, strict=True)]
    card = msgspec.structs.replace(
        model.card,
        life_law=changed(
            law,
            name=law.name.removesuffix("-fitted") + "-fitted",
            coefficient=law.coefficient * math.exp(level),
        ),
        weibull_shape=min(max(shape or model.card.weibull_shape, 0.2), 200.0),
        model_error=min(math.sqrt(max(transfer, PROFILE_ERROR**2) + weights**2 @ variances), 3.0),
        shared_errors={},
        alternative=None,
        calibrated=True,
        evidence=[*model.card.evidence, _evidence(model.card, outcomes, fit_exponent, gate_k)],
    )
    warnings = _doubts(outcomes, measured, before) + _limits(model.card, shape)
    if fit_exponent and not spare:
        warnings.append("two tests fix both constants, so nothing is left to check the fit")
    return Calibration(card, outcomes, warnings)


def _weights(variances: Floats, counts: NDArray[np.bool_]) -> Floats:
    weights: Floats = counts / (PROFILE_ERROR**2 + variances)
    return weights / float(weights.sum())


def _raised(
    model: Model,
    tests: Sequence[LifeTest],
    measured: list[Measured],
    law: LifeLaw,
    fit_exponent: bool,
    gate_k: float,
) -> Calibration:
    """When no unit failed: the life is raised to what was proved, and nothing else is learnt."""
    if fit_exponent or law != model.card.life_law:
        raise InputError("no unit failed, so these tests cannot set the constants of another law")
    before = [_replay(model, *pair, gate_k) for pair in zip(tests, measured, strict=True)]
    factor = max(1.0, *(each.damage for each in before))
    rest = np.log([each.damage / factor for each in before])
    outcomes = [_outcome(*each) for each in zip(tests, measured, before, rest, strict=True)]
    card = msgspec.structs.replace(
        model.card,
        life_law=changed(law, coefficient=law.coefficient * factor),
        evidence=[*model.card.evidence, _evidence(model.card, outcomes, False, gate_k)],
    )
    done = f"raised {factor:.3g} times, to that bound" if factor > 1 else "above it, and is kept"
    warning = (
        f"no unit failed, so this is a lower bound and no estimate. The model's life is {done}; "
        "its scatter and error stay as they were"
    )
    return Calibration(card, outcomes, [*_doubts(outcomes, measured, before), warning])


def with_law(card: Card, law: LifeLaw) -> Calibration:
    """The card under another law. No test stands behind that, whatever stood behind the last."""
    errors = [each.get("model_error_before") for each in card.evidence]
    evidence = {"kind": "life-law", "base_model": card.name, **msgspec.structs.asdict(law)}
    card = msgspec.structs.replace(
        card,
        life_law=law,
        calibrated=False,
        checked=False,
        shared_errors={},
        model_error=max(
            card.model_error, ASSUMED_ERROR, *(e for e in errors if isinstance(e, float))
        ),
        evidence=[*card.evidence, evidence],
    )
    return Calibration(card, [], ["no life test was given, so the model is not marked calibrated"])


def check_destination(folder: Path, onnx: bytes) -> None:
    if folder.is_file():
        raise InputError(f"{folder} is a file; a model is a folder")
    if folder.resolve().is_relative_to(shipped_folder().resolve()):
        raise InputError(f"{folder} is among the shipped models; write yours elsewhere")
    if (folder / NETWORK).is_file() and (folder / NETWORK).read_bytes() != onnx:
        raise InputError(
            f"{folder} holds another network, which would be lost; choose a new folder"
        )


def write(folder: Path, card: Card, onnx: bytes) -> str:
    """Write the model under its folder's name, which is returned."""
    check_destination(folder, onnx)
    name = folder.resolve().name
    write_model(folder, msgspec.structs.replace(card, name=name), onnx)
    return name


def _replay(model: Model, test: LifeTest, measured: Measured, gate_k: float) -> Replay:
    try:
        return replay(model, test.cycling, measured.n63, gate_k)
    except InputError as error:
        raise InputError(f"test {test.name!r}: {error}") from None


def _check_spread(replays: list[Replay]) -> None:
    creeps = [each.creep_per_cycle for each in replays]
    if max(creeps) < LEAST_CREEP_RATIO * min(creeps):
        raise InputError(
            f"an exponent needs tests whose creep per cycle differs by {LEAST_CREEP_RATIO:g} "
            f"times or more, and these differ by {max(creeps) / min(creeps):.2f}"
        )


def _believable(exponent: float) -> float:
    if not EXPONENTS[0] + 0.01 < exponent < EXPONENTS[1] - 0.01:
        raise InputError(
            f"no exponent from {EXPONENTS[0]:g} to {EXPONENTS[1]:g} fits these tests; check that "
            "they are of the same joint, or calibrate without --fit-exponent"
        )
    return exponent


def _outcome(test: LifeTest, measured: Measured, before: Replay, misfit: float) -> Outcome:
    return Outcome(
        name=test.name,
        low_c=float(test.cycling.temperatures_c.min()),
        high_c=float(test.cycling.temperatures_c.max()),
        cycle_minutes=test.cycling.period_s / test.cycling.cycles / 60,
        n63=None if measured.bound else measured.n63,
        shape=measured.shape,
        units=test.lives.units if test.lives else None,
        failures=test.lives.failures if test.lives else test.failures,
        creep_per_cycle=before.creep_per_cycle,
        n63_before=measured.n63 / before.damage,
        n63_after=measured.n63 * math.exp(-misfit),
        least_n63=measured.n63 if measured.bound else None,
    )


def _evidence(
    base: Card, outcomes: list[Outcome], fit_exponent: bool, gate_k: float
) -> dict[str, Any]:
    return {
        "kind": "life-test",
        "base_model": base.name,
        "model_error_before": base.model_error,
        "exponent_fitted": fit_exponent,
        "gate_k": gate_k,
        "tests": {str(n): msgspec.to_builtins(each) for n, each in enumerate(outcomes, 1)},
    }


def _doubts(outcomes: list[Outcome], measured: list[Measured], before: list[Replay]) -> list[str]:
    found = []
    for each, life, replayed in zip(outcomes, measured, before, strict=True):
        doubts = list(life.warnings)
        if replayed.extrapolated_share > LARGEST_EXTRAPOLATED_SHARE:
            doubts.append("its profile lies outside what the network was trained on")
        if life.bound:
            if each.n63_after < 0.999 * life.n63:
                doubts.append("no unit failed, and it proves a longer life than the others allow")
        elif abs(math.log(each.n63_after / life.n63)) > math.log(LARGEST_MISFIT):
            doubts.append(
                f"the fit gives {each.n63_after / life.n63:.2g} times its life; the tests "
                "disagree under this law"
            )
        too_short = not life.bound and replayed.damage < 1 / LARGEST_CORRECTION
        if too_short or replayed.damage > LARGEST_CORRECTION:
            doubts.append(
                f"it lasted {replayed.damage:.3g} times the model's life; check its units, and "
                "that the model is of this joint"
            )
        found += [f"test {each.name!r}: {doubt}" for doubt in doubts]
    return found


def _limits(base: Card, shape: float | None) -> list[str]:
    found = []
    if shape is None:
        found.append(f"no test gives a Weibull shape, so it stays at {base.weibull_shape:.3g}")
    elif shape < 2:
        found.append(f"a Weibull shape of {shape:.2g} suggests defects, not wear-out by creep")
    if base.calibrated:
        found.append(
            "this replaces the earlier calibration; give all tests at once to use them all"
        )
    if base.life_factor != 1:
        found.append(
            f"the tested joints are taken to have the derating of {base.life_factor:.3g} already; "
            "if they were sound, calibrate first and derate afterwards"
        )
    return found
