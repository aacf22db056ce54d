"""A design's life, with all that stands against believing it."""

import math
from collections.abc import Sequence
from pathlib import Path

import msgspec

from solderlife.core.errors import InputError
from solderlife_training.evidence.design.domain import ALLOY_COLUMNS, Design, Domain
from solderlife_training.evidence.design.folder import DesignModel
from solderlife_training.evidence.design.table import (
    LABEL_COLUMNS,
    LARGEST_VALUE,
    MOST_ROWS,
    bounded_numbers,
    key,
    other_columns,
)
from solderlife_training.table_file import Table

#: Under this cross-validated R² a model is too poor to rank designs by.
POOR_R2 = 0.5


class Prediction(msgspec.Struct):
    name: str
    #: None where the model, far outside its data, gives no positive life.
    life_h: float | None
    #: The root-mean-square error of the cross-validation, at this life. None outside the data,
    #: where nothing is known of the error.
    error_h: float | None
    extrapolated: bool
    warnings: list[str]
    alloy: str | None
    design: Design
    #: The columns that were not given.
    assumed: list[str]


def predict(model: DesignModel, given: Design, name: str = "design") -> Prediction:
    domain, (shortest, longest) = model.card.domain, model.card.life_range_h
    design = domain.complete(given)
    life_h = float(model.lives_h([design])[0])
    outside = domain.outside(design)
    if not shortest <= life_h <= longest:
        outside.append(
            f"the life is outside the data, which run from {shortest:g} to {longest:g} h"
        )
    warnings = outside + domain.between(design)
    if model.score.r2 < POOR_R2:
        warnings.append(f"the model is poor: its cross-validated R² is {model.score.r2:.2f}")
    if idle := [column for column in given if _idle(model, column)]:
        warnings.append(f"in the data, life does not depend on {', '.join(idle)}")
    return Prediction(
        name=name,
        life_h=life_h if 0 < life_h < math.inf else None,
        error_h=None if outside else life_h * model.score.rms_relative_error,
        extrapolated=bool(outside),
        warnings=warnings,
        alloy=domain.alloy_of(design),
        design=design,
        assumed=[column for column in design if column not in given],
    )


def _idle(model: DesignModel, name: str) -> bool:
    domain = model.card.domain
    of_the_alloy = domain.alloys and name in ALLOY_COLUMNS
    varies = domain.columns[name].low < domain.columns[name].high
    return varies and not of_the_alloy and not model.matters(name)


def parse_settings(domain: Domain, settings: Sequence[str], alloy: str | None = None) -> Design:
    """A partial design from `NAME=VALUE` texts."""
    given = dict(domain.alloy(alloy)) if alloy else {}
    for setting in settings:
        name, _, text = setting.rpartition("=")
        try:
            value = float(text)
        except ValueError:
            value = math.nan
        if not name or not abs(value) <= LARGEST_VALUE:
            raise InputError(f"--set takes NAME=NUMBER, such as hot_dwell_c=125, not {setting!r}")
        domain.check_name(key(name))
        given[key(name)] = value
    return given


def predict_file(
    model: DesignModel, path: Path, table: Table, common: Design, ignore: Sequence[str] = ()
) -> list[Prediction]:
    """One prediction a row; `common` fills what the file leaves out.

    An unknown column is refused: were it a misspelt one, a median would quietly take its place.
    """
    domain = model.card.domain
    if len(table) > MOST_ROWS:
        raise InputError(f"{path} has {len(table)} designs; the limit is {MOST_ROWS}")
    own = [name for name in ("alloy", model.card.life_column) if name in table]
    own = [name for name in own if name not in domain.columns]
    values = {}
    for column in other_columns(path, table, [*own, *(name for name in ignore if name in table)]):
        try:
            domain.check_name(key(column))
        except InputError as error:
            raise InputError(f"{path}: {error} (--ignore leaves a column out)") from None
        values[key(column)] = bounded_numbers(path, table, column).tolist()
    labels = [table.texts(name) for name in LABEL_COLUMNS if name in table]
    alloys = table.texts("alloy") if "alloy" in own else [""] * len(table)
    predictions = []
    for row, line in enumerate(table.lines):
        try:
            given = common | (domain.alloy(alloys[row]) if alloys[row] else {})
        except InputError as error:
            raise InputError(f"{path}, line {line}: {error}") from None
        given |= {name: column[row] for name, column in values.items()}
        predictions.append(predict(model, given, labels[0][row] if labels else f"line {line}"))
    return predictions
