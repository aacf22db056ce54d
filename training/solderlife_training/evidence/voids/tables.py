"""Tables of voids and of shear strengths."""

import csv
import re
from collections import defaultdict
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from solderlife.core.errors import InputError
from solderlife.core.series import Floats
from solderlife.core.whole_file import whole_text_file
from solderlife.inputs.names import listed, words
from solderlife_training.evidence.life_tests.table import data_columns, header_of
from solderlife_training.evidence.voids import led
from solderlife_training.evidence.voids.survey import JointVoids
from solderlife_training.header_units import scale_to
from solderlife_training.table_file import Table, read_table

_MM_PER_UNIT = {"": 1.0, "mm": 1.0, "um": 1e-3, "µm": 1e-3, "μm": 1e-3, "px": 1.0}
_UNIT = rf"[\s_(\[/]*({'|'.join(_MM_PER_UNIT)})[2²]?[)\]]?"
_SIZES = "joint_width", "joint_height", "joint_area"
_JOINT_NAME = re.compile(r"(joint|ball|pad|bump|pin)( (id|no|nr|name|number))?")
_SOURCE_NAME = re.compile(r"(source|board|sample|component|part|image)( (id|no|nr|name|number))?")
#: Above a power module's substrate. A larger size was given in µm.
LARGEST_JOINT_MM = 100.0


def read_voids(
    path: Path,
    joint_size: str | None,
    notes: list[str],
    sheet: str | None = None,
    decimal: str | None = None,
) -> tuple[list[JointVoids], str]:
    """One row a void, and diameter 0 for a joint without any; also gives the unit."""
    table = read_table(path, sheet=sheet, decimal=decimal)
    notes += table.notes
    columns = {name: _length_column(table, name) for name in ("diameter", "x", "y", *_SIZES)}
    for name in ("diameter", "x", "y"):
        if not columns[name]:
            raise InputError(
                f"{path}: no column {name}_mm (or {name}_um); it has {', '.join(table.columns)}"
            )
    units = {found[1] == "px" for found in columns.values() if found}
    if len(units) > 1 or (True in units and not columns["joint_width"]):
        raise InputError(f"{path}: lengths in pixels need joint_width_px, and no column in mm")
    values = {
        name: table.numbers(found[0], allow_empty=name not in _SIZES)
        * _MM_PER_UNIT[found[1]] ** (2 if name == "joint_area" else 1)
        for name, found in columns.items()
        if found
    }
    width, height, area = _joint_sizes(values, joint_size, notes)
    diameter, x, y = values["diameter"], values["x"], values["y"]
    void = np.isfinite(diameter) & (diameter != 0)
    hint = "; check the unit and --joint-size"
    _refuse(path, table, ~((width > 0) & (height > 0) & (area > 0)), "the joint has no size")
    too_large = (np.maximum(width, height) > LARGEST_JOINT_MM) & (True not in units)
    _refuse(path, table, too_large, f"the joint is over {LARGEST_JOINT_MM:g} mm across" + hint)
    _refuse(path, table, np.isnan(diameter) & np.isfinite(x), "a position has no diameter")
    _refuse(path, table, diameter < 0, "the diameter is negative")
    _refuse(path, table, diameter > np.maximum(width, height), "the void exceeds its joint" + hint)
    within = (x >= 0) & (x <= width) & (y >= 0) & (y <= height)
    _refuse(path, table, void & ~within, "x and y, from the joint's corner, are not in it" + hint)
    joints = []
    for (source, name), rows in _rows_by_joint(path, table, notes).items():
        own = [row for row in rows if void[row]]
        sizes = float(width[rows[0]]), float(height[rows[0]]), float(area[rows[0]])
        joints.append(JointVoids(source, name, *sizes, diameter[own], x[own], y[own]))
        if joints[-1].rate_percent > 100:
            raise InputError(f"{path}: the voids of joint {name} cover more than its area{hint}")
    return joints, "px" if True in units else "mm"


def _length_column(table: Table, name: str) -> tuple[str, str] | None:
    """The column's header and unit: `diameter_mm`, `Diameter (µm)`, or plain `diameter` for mm."""
    expression = rf"(?:void[ _]?)?{name.replace('_', '[ _]?')}{_UNIT}"
    for column in table.columns:
        if match := re.fullmatch(expression, column.strip(), re.IGNORECASE):
            return column, match[1].lower()
    return None


def _joint_sizes(
    values: dict[str, Floats], joint_size: str | None, notes: list[str]
) -> tuple[Floats, Floats, Floats]:
    """Width, height and area on each row."""
    ones = np.ones(len(values["diameter"]))
    if "joint_width" in values:
        if joint_size:
            raise InputError("the table gives its joints' sizes, so leave --joint-size out")
        width = values["joint_width"]
        height = values.get("joint_height", width)
        return width, height, values.get("joint_area", width * height)
    if not joint_size:
        notes.append("The joints are taken as the paper's, 0.425 × 0.5 mm; see --joint-size.")
        return led.LENGTH_MM * ones, led.WIDTH_MM * ones, led.LENGTH_MM * led.WIDTH_MM * ones
    match = re.fullmatch(r"(\d*\.?\d+)(?: ?[x×] ?(\d*\.?\d+))?", joint_size.strip().lower())
    if not match:
        raise InputError("--joint-size is in mm: 0.425x0.5 for a pad, or 0.4 for a ball's diameter")
    width, height = float(match[1]) * ones, float(match[2] or match[1]) * ones
    return width, height, width * height * (1 if match[2] else np.pi / 4)


def _rows_by_joint(path: Path, table: Table, notes: list[str]) -> dict[tuple[str, str], list[int]]:
    named = [column for column in table.columns if _JOINT_NAME.fullmatch(words(column))]
    joint = "joint" if "joint" in table else next(iter(named), None)
    if not joint:
        notes.append("The table has no column joint, so all its voids are taken as one joint's.")
    names = table.texts(joint) if joint else ["1"] * len(table)
    owners = [table.texts(c) for c in table.columns if _SOURCE_NAME.fullmatch(words(c))]
    sources = [" ".join(parts) for parts in zip(*owners, strict=True)] or [path.name] * len(table)
    _refuse(path, table, np.array([not name for name in names]), "the joint is not named")
    rows = defaultdict(list)
    for row, key in enumerate(zip(sources, names, strict=True)):
        rows[key].append(row)
    return rows


def _refuse(path: Path, table: Table, wrong: NDArray[np.bool_], cause: str) -> None:
    if wrong.any():
        raise InputError(f"{path}, line {table.lines[int(wrong.argmax())]}: {cause}")


def write_voids(path: Path, joints: list[JointVoids], unit: str) -> None:
    """A table that `read_voids` reads back."""
    lengths = [f"{name}_{unit}" for name in ("diameter", "x", "y", *_SIZES)]
    with whole_text_file(path) as file:
        writer = csv.writer(file)
        writer.writerow(["source", "joint", *lengths[:-1], lengths[-1] + "2"])
        for joint in joints:
            sizes = [f"{size:.6g}" for size in (joint.width, joint.height, joint.area)]
            voids = [
                [f"{v:.6g}" for v in void] for void in np.c_[joint.diameters, joint.x, joint.y]
            ]
            for void in voids or [["0", "", ""]]:
                writer.writerow([_inert(joint.source), _inert(joint.name), *void, *sizes])


def _inert(text: str) -> str:
    """Text that a spreadsheet will not run as a formula."""
    return "'" + text if text.startswith(("=", "+", "-", "@", "\t", "\r")) else text


def read_strengths(
    path: Path, notes: list[str], sheet: str | None = None, decimal: str | None = None
) -> tuple[Floats, Floats]:
    """Cycles and strength, one row a test; the strength may be a force or a stress."""
    table = read_table(path, sheet=sheet, decimal=decimal)
    notes += table.notes
    headers = []
    for meaning, pattern in (("cycles", "cycle"), ("strength", "strength|force|shear")):
        named = [column for column in table.columns if re.search(pattern, column, re.IGNORECASE)]
        if meaning not in table and len(named) != 1:
            raise InputError(
                f"{path}: name one column {meaning}; it has {', '.join(table.columns)}"
            )
        headers.append(header_of(path, table, meaning if meaning in table else named[0]))
    if unused := [name for name in data_columns(table) if name not in headers]:
        notes.append(
            f"Not used: {listed(unused)}. Each row is one test, and all are fitted as one."
        )
    cycles = table.numbers(headers[0]) * scale_to("cycles", headers[0], path, notes)
    strengths = table.numbers(headers[1])
    _refuse(path, table, ~((cycles >= 0) & (cycles < 1e12)), "cycles must be from 0 to 1e12")
    _refuse(path, table, ~(np.isfinite(strengths) & (strengths > 0)), "strength must be above 0")
    return cycles, strengths
