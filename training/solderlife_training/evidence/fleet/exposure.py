"""From a fleet's records to what each kind of part has been through, in its model's own damage."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from solderlife.life.temperature.model.network import Model
from solderlife.life.temperature.wear import ModelId, Wear
from solderlife.monitoring.fleet import ServiceRecord
from solderlife_training.evidence.fleet.inference import Exposure

#: A record is of no use for a part if another model counted more than this share of its damage.
MOST_OTHER_SHARE = 0.1
_OTHER_MODEL = (
    "another model counted its damage ({}), or that of another release. Calibrate with the model "
    "and release that counted it"
)
_CHANGED = "its model or description was changed in service"


class Kind(NamedTuple):
    """Parts with one model, which has no correction. A channel's one joint has no `refs`."""

    refs: tuple[str, ...]
    #: Kinds with the same share some of their error.
    family: str
    model: Model
    #: The model that counted these parts' damage under the earlier life law, and what turns that
    #: damage into `model`'s.
    conversion: tuple[ModelId, float] | None = None


class Sorted(NamedTuple):
    #: For each kind.
    exposures: list[Exposure]
    #: The records that count for at least one kind.
    used: list[ServiceRecord]
    #: By cause.
    left_out: dict[str, list[ServiceRecord]]


class _Row(NamedTuple):
    kind: int
    start: float
    end: float
    parts: int
    failures: float


def sort_records(
    records: Sequence[ServiceRecord], kinds: Sequence[Kind], board: str | None
) -> Sorted:
    """`board` is the name of the board that the kinds are on, or None for a model alone."""
    places = {ref: place for place, kind in enumerate(kinds) for ref in kind.refs or ("",)}
    models = [ModelId.of_model(kind.model) for kind in kinds]
    rows: list[list[_Row]] = [[] for _ in kinds]
    used, left_out = [], dict[str, list[ServiceRecord]]()
    for record in records:
        own = _foreign(record, board) or _rows(record, places, models, kinds)
        if isinstance(own, str):
            left_out.setdefault(own, []).append(record)
            continue
        used.append(record)
        for row in own:
            rows[row.kind].append(row)
    exposures = [Exposure(*np.array(each, float).reshape(-1, 5).T[1:]) for each in rows]
    return Sorted(exposures, used, left_out)


def _foreign(record: ServiceRecord, board: str | None) -> str | None:
    if record.board == board:
        return None
    if record.board is None:
        return "it has one joint, which --model calibrates"
    return f"it is the board {record.board!r:.60}" + ", which --board calibrates" * (board is None)


def _rows(
    record: ServiceRecord, places: dict[str, int], models: list[ModelId], kinds: Sequence[Kind]
) -> list[_Row] | str:
    """Or the cause, if its worst part or a failed one cannot be used."""
    rows, worst = [], max(record.parts, key=lambda part: part.counted + part.initial_damage)
    for part in record.parts:
        refs = part.refs or ("",)
        failed = Counter(places.get(ref) for ref in refs if ref in record.failed_refs)
        for place, count in Counter(places.get(ref) for ref in refs).items():
            found = "its parts are not those of this board"
            if place is not None:
                ends = _ends(part, models[place], kinds[place].conversion)
                if not isinstance(ends, str):
                    rows.append(_Row(place, *ends, count, failed[place]))
                    continue
                found = ends
            if failed[place] or (part is worst and place is not None):
                return found
    rows = [row for row in rows if row.end > row.start]
    if not rows:
        return "it has counted no wear of these parts"
    if sum(row.failures for row in rows) < len(set(record.failed_refs)):
        return "no wear was counted for the part that failed"
    if record.outcome != "failed" or record.failed_refs:
        return rows
    # A failure with no name is shared out by the chance that each kind had of being the one.
    shapes = np.array([kinds[row.kind].model.card.weibull_shape for row in rows])
    logs = np.log(shapes * [row.parts for row in rows]) + shapes * np.log([row.end for row in rows])
    shares = np.exp(logs - logs.max())
    return [row._replace(failures=s / shares.sum()) for row, s in zip(rows, shares, strict=True)]


def _ends(
    part: Wear, model: ModelId, conversion: tuple[ModelId, float] | None
) -> tuple[float, float] | str:
    """A used board enters at its initial damage: one that had failed before would not be here."""
    factor = part.model.factor_to(model)
    if factor is None and conversion and (earlier := part.model.factor_to(conversion[0])):
        factor = earlier * conversion[1]
    if factor is None:
        return _OTHER_MODEL.format(part.model.name[:60])
    if part.other_share > MOST_OTHER_SHARE:
        return _CHANGED
    return part.initial_damage, part.initial_damage + factor * part.counted
