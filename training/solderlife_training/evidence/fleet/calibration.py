"""A fleet's corrections for a model, or for the parts of a board."""

import math
from collections.abc import Sequence
from pathlib import Path
from statistics import median
from typing import NamedTuple

import msgspec
from msgspec.structs import replace

from solderlife.core.errors import InputError
from solderlife.life.board.assembly import model_of
from solderlife.life.parts.board import Board, PlacedPart, ref_order
from solderlife.life.parts.earlier import earlier_model
from solderlife.life.parts.fatigue import PROFILE_ERROR
from solderlife.life.parts.models import NoModelError
from solderlife.life.temperature.model.card import Card, Correction
from solderlife.life.temperature.model.correction import corrected, uncorrected
from solderlife.life.temperature.model.network import Model
from solderlife.life.temperature.uncertainty import transfer_error
from solderlife.monitoring.fleet import ServiceRecord
from solderlife.views.words import counted
from solderlife_training.evidence.fleet.earlier_records import for_records, law_notes
from solderlife_training.evidence.fleet.exposure import Kind, Sorted, sort_records
from solderlife_training.evidence.fleet.inference import Estimate, Exposure, infer
from solderlife_training.evidence.life_tests.unfailed import least_life

#: What stays of the model's error however many have failed, since the next board is used in its
#: own way and comes from another batch. An assumption.
LEAST_ERROR = 0.15
#: A chamber's scatter is narrower than the field's, so a chamber's shape is held to this.
FIELD_SHAPE = 4.0
#: A failure at under this share of the usual damage at failure is hardly wear.
_EARLY = 0.15
#: A record does not say how mild its use was. A day of 40 K is about this far from the chamber.
_USUAL_DISTANCE = 4.0
_LEAST_COVERAGE = 0.9


class Finding(msgspec.Struct):
    """Of one kind of part. Where none of its family has failed there is only `least_level`."""

    refs: tuple[str, ...]
    model: str
    correction: Correction
    #: The level is at least this, at the confidence that was asked for.
    least_level: float | None = None
    level_bounds: tuple[float, float] | None = None
    shape_bounds: tuple[float, float] | None = None


class FleetCalibration(NamedTuple):
    #: Those with the most failures first, then the most worn.
    findings: list[Finding]
    boards: int
    failed: int
    warnings: list[str]


class Choices(NamedTuple):
    #: A Weibull shape to hold.
    shape: float | None = None
    #: Of a lower bound.
    confidence: float = 0.95


def calibrate_model(
    model: Model, records: Sequence[ServiceRecord], choices: Choices, earlier: Model | None = None
) -> tuple[Card, FleetCalibration]:
    """`earlier` is the model that had this one's name under the earlier life law."""
    usual = Kind((), "", Model(uncorrected(model.card), model.onnx))
    kind = for_records(usual, earlier, records) if earlier else usual
    result = _calibrate([kind], sort_records(records, [kind], None), choices)
    result.warnings.extend(_forgotten([model.card.correction], result) + law_notes([usual], [kind]))
    return corrected(kind.model.card, result.findings[0].correction), result


def calibrate_board(
    board: Board, records: Sequence[ServiceRecord], choices: Choices
) -> tuple[Board, FleetCalibration]:
    usual, by_ref = _kinds(board), {placed.ref: placed for placed in board.parts}
    own = [record for record in records if record.board == board.name]
    kinds = [_for_records(kind, by_ref[kind.refs[0]], board, own) for kind in usual]
    result = _calibrate(kinds, sort_records(records, kinds, board.name), choices)
    result.warnings.extend(_forgotten([part.correction for part in board.parts], result))
    result.warnings.extend(law_notes(usual, kinds))
    told = [each for each in result.findings if each.level_bounds or each.correction.level != 1]
    corrections = {ref: each.correction for each in told for ref in each.refs}
    pairs = zip(usual, kinds, strict=True)
    earlier = corrections.keys() & {r for a, b in pairs if a.model is not b.model for r in a.refs}
    parts = (
        replace(part, correction=corrections.get(part.ref), earlier_law=part.ref in earlier)
        for part in board.parts
    )
    return replace(board, parts=tuple(parts)), result


def _for_records(
    kind: Kind, placed: PlacedPart, board: Board, records: Sequence[ServiceRecord]
) -> Kind:
    if not placed.has_shipped_model:
        return kind
    try:
        earlier = earlier_model(placed.part, board.mounting, placed.assumed)
    except InputError:
        return kind  # the earlier law had no such part
    return for_records(kind, earlier, records)


def _kinds(board: Board) -> list[Kind]:
    """Like parts are one kind however hot they run, since each has its own damage."""
    alike: dict[tuple[Model, str], list[str]] = {}
    for placed in sorted(board.parts, key=lambda part: ref_order(part.ref)):
        try:
            model = model_of(replace(placed, correction=None, earlier_law=False), board)
        except NoModelError:
            continue
        family = model.card.sha256 if isinstance(placed.part, Path) else placed.part.family
        alike.setdefault((model, family), []).append(placed.ref)
    return [
        Kind(tuple(refs), family, Model(uncorrected(model.card), model.onnx))
        for (model, family), refs in alike.items()
    ]


def _calibrate(kinds: list[Kind], records: Sorted, choices: Choices) -> FleetCalibration:
    if choices.shape is not None and not 0.2 <= choices.shape <= 200:
        raise InputError(f"the Weibull shape must be from 0.2 to 200, not {choices.shape:g}")
    if not records.used:
        causes = "; ".join(_left_out(records)) or "no temperature channel has had a sample"
        raise InputError(f"no record can be used: {causes}")
    families: dict[str, list[tuple[Kind, Exposure]]] = {}
    for kind, exposure in zip(kinds, records.exposures, strict=True):
        families.setdefault(kind.family, []).append((kind, exposure))
    findings = [each for family in families.values() for each in _findings(family, choices)]
    worn = {k.refs: e.ends.max(initial=0) for k, e in zip(kinds, records.exposures, strict=True)}
    findings.sort(key=lambda each: (-each.correction.failures, -worn[each.refs]))
    failed = [record for record in records.used if record.outcome == "failed"]
    shape = min(each.correction.weibull_shape or math.inf for each in findings)
    if shape < 1 and choices.shape is None:
        first = min(failed, key=_wear)
        raise InputError(
            f"the failures give a Weibull shape of {shape:.2g}. Under 1, boards fail less as they "
            f"age, which is defects and not wear. The earliest is {first.channel!r:.60}: give "
            f"--leave-out {first.id}, or --shape to hold a shape"
        )
    return FleetCalibration(findings, len(records.used), len(failed), _doubts(records, findings))


def _wear(record: ServiceRecord) -> float:
    return max(part.counted + part.initial_damage for part in record.parts)


def _findings(family: list[tuple[Kind, Exposure]], choices: Choices) -> list[Finding]:
    cards, exposures = [kind.model.card for kind, _ in family], [each for _, each in family]
    if sum(each.failures.sum() for each in exposures) < 0.05:
        return [_bounded(kind, exposure, choices) for kind, exposure in family]
    from_a_chamber = cards[0].calibrated or cards[0].shared_errors
    usual = min(cards[0].weibull_shape, FIELD_SHAPE if from_a_chamber else math.inf)
    errors = [
        max(math.hypot(card.model_error, transfer_error(card, _USUAL_DISTANCE)), PROFILE_ERROR)
        for card in cards
    ]
    estimates = infer(exposures, errors, choices.shape or usual, choices.shape is not None)
    return [_estimated(*pair, each) for pair, each in zip(family, estimates, strict=True)]


def _estimated(kind: Kind, exposure: Exposure, estimate: Estimate) -> Finding:
    failures = round(float(exposure.failures.sum()))
    correction = Correction(
        level=_rounded(estimate.level),
        weibull_shape=_rounded(min(max(estimate.shape, 0.2), 200)),
        model_error=_rounded(min(math.hypot(estimate.spread, LEAST_ERROR), 3)),
        failures=failures,
        survivors=int(exposure.counts.sum()) - failures,
    )
    bounds = estimate.level_bounds, estimate.shape_bounds
    return Finding(kind.refs, kind.model.card.name, correction, None, *bounds)


def _bounded(kind: Kind, exposure: Exposure, choices: Choices) -> Finding:
    """Survivors alone raise a level only as far as they prove, and narrow nothing."""
    least = least_life(
        exposure.ends, exposure.counts, choices.confidence, choices.shape, starts=exposure.starts
    )
    level = _rounded(min(max(least, 1.0), 1e4))
    correction = Correction(level=level, survivors=int(exposure.counts.sum()))
    return Finding(kind.refs, kind.model.card.name, correction, least)


def _rounded(value: float) -> float:
    return float(f"{value:.3g}")


def _left_out(records: Sorted) -> list[str]:
    return [
        f"{counted(len(some), 'board')} ({sum(r.outcome == 'failed' for r in some)} failed) "
        f"left out, such as {some[0].channel!r:.60}: {cause}"
        for cause, some in records.left_out.items()
    ]


def _doubts(records: Sorted, findings: list[Finding]) -> list[str]:
    used, doubts = records.used, _left_out(records)
    failed = [record for record in used if record.outcome == "failed"]
    counts = {
        "taken as new when the agent began. Wear from before then makes the level too low: "
        "`solderlife import` adds it, and --new-only leaves such boards out": sum(
            record.began == "unknown" for record in used
        ),
        "put away by a release that did not ask why, and taken as sound until then": sum(
            record.outcome == "unknown" for record in used
        ),
        f"watched for under {_LEAST_COVERAGE:.0%} of the time. Unseen wear makes the level too "
        "low": sum(record.coverage < _LEAST_COVERAGE for record in used),
        "failed with no part named, so the model's own ranking says which it was": sum(
            bool(record.board) and not record.failed_refs for record in failed
        ),
    }
    doubts += [f"{counted(count, 'board')} {doubt}" for doubt, count in counts.items() if count]
    if failed and len(failed) == len(used):
        doubts.append(
            "all have failed. If other boards still work, the level is too low without them"
        )
    worn = [_wear(record) for record in failed]
    doubts += [
        f"{record.channel!r:.60} failed far sooner than the others. If that was a defect or a "
        f"slip, give --leave-out {record.id}"
        for record, damage in zip(failed, worn, strict=True)
        if damage < _EARLY * median(worn)
    ]
    if (shape := findings[0].correction.weibull_shape) and shape < 2:
        doubts.append(f"a Weibull shape of {shape:.2g} suggests defects, not wear-out by creep")
    if not 0.05 < findings[0].correction.level < 20:
        doubts.append("the level is over 20 times off; check the model, and the sensors' places")
    return doubts


def _forgotten(earlier: list[Correction | None], result: FleetCalibration) -> list[str]:
    before = max((each.failures for each in earlier if each), default=0)
    if before <= result.findings[0].correction.failures:
        return []
    return [
        f"this replaces a correction from {counted(before, 'failure')}; give every agent's file "
        "each time"
    ]
