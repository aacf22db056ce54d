"""Records whose damage was counted under the earlier life law.

A record holds no cycles, so it cannot be counted again. But a board of the same fleet that was
upgraded has counted its own past again, and its factor converts the others. Without such a board,
the parts stay with the earlier model.
"""

from collections.abc import Sequence
from statistics import median

from solderlife.life.temperature.model.network import Model
from solderlife.life.temperature.wear import ModelId
from solderlife.monitoring.fleet import ServiceRecord
from solderlife_training.evidence.fleet.exposure import Kind


def for_records(kind: Kind, earlier: Model, records: Sequence[ServiceRecord]) -> Kind:
    """The kind with the model, or the conversion, under which most of its records count."""
    refs, old, new = set(kind.refs), ModelId.of_model(earlier), ModelId.of_model(kind.model)
    wears = [
        wear
        for record in records
        for wear in record.parts
        if (refs.intersection(wear.refs) if refs else not wear.refs)
    ]
    by_old = sum(wear.model.factor_to(old) is not None for wear in wears)
    by_new = [wear for wear in wears if wear.model.factor_to(new) is not None]
    factors = [
        w.conversion.factor for w in by_new if w.conversion and w.conversion.model == old.name
    ]
    if by_old and factors:
        return kind._replace(conversion=(old, median(factors)))
    if by_old > len(by_new):
        return Kind(kind.refs, f"{kind.family} by the earlier law", earlier)
    return kind


def law_notes(before: Sequence[Kind], after: Sequence[Kind]) -> list[str]:
    notes = []
    if any(kind.conversion for kind in after):
        notes.append(
            "some records were counted under the earlier life law. They are converted by the "
            "factors of the boards that were upgraded, which holds if all had the same use"
        )
    if any(new.model is not old.model for old, new in zip(before, after, strict=True)):
        notes.append(
            "the records were counted under the earlier life law, so the calibrated parts keep "
            "that law. To move to the present one, upgrade some running agents without a "
            "calibration, and calibrate again with their status too"
        )
    return notes
