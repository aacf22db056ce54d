"""Cells to numbers: decimal commas, grouped thousands, and units or labels beside the digits."""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import msgspec
import numpy as np

from solderlife.core.errors import InputError
from solderlife.core.series import Floats
from solderlife.inputs.names import quoted
from solderlife.inputs.units import cell_unit, is_unit

MISSING = re.compile(
    r"|nan|n/?a|null|none|nil|unknown|unavailable|undefined|missing|err(or)?|-+|[?*]|#[a-z/0]+[!?]?",
    re.I,
)
ENDLESS = re.compile(
    r"\+?inf(inity)?|∞|time[d _-]*out|open([ _-]?circuit)?|o\.?l|ovf|over(flow|load|[ _-]?range)",
    re.I,
)
_WRITTEN = re.compile(
    r"(?P<label>[^\W\d]\w*(?: ?= ?|@(?=[-\d.]+°?[CF]$)|: ?(?=-?\d+\.\d))|(?i:temp|hum)[\w ]*: ?)?"
    r"(?P<sign>[-+(]?) *"
    r"(?P<digits>\d{1,3}(?:[ ']\d{3})+(?:[.,]\d+)?|\d+(?:[.,]\d+)*[.,]?|[.,]\d+)"
    r"(?P<exponent>[eEdD][-+]?\d+)?(?P<close>[-)]?) ?(?P<unit>\D.*)?"
)
_GROUPED = {
    mark: re.compile(rf"[1-9]\d{{0,2}}(?:\{mark}\d{{3}})+(?:\{other}\d+)?")
    for mark, other in (",.", ".,")
}
_MAX_CHARS = 80
_decode_floats = msgspec.json.Decoder(list[float]).decode


def marks_no_number(cell: str) -> bool:
    """Whether a cell is empty, or a word such as `null` or `open` that stands for a reading."""
    return bool(MISSING.fullmatch(cell.strip()) or ENDLESS.fullmatch(cell.strip()))


class WrittenNumber(NamedTuple):
    """`temp=-4,5°C` as the label `temp`, the sign `-`, the digits `4,5` and the unit `°C`."""

    label: str
    sign: str
    digits: str
    exponent: str
    unit: str


def written_number(cell: str) -> WrittenNumber | None:
    if len(cell) > _MAX_CHARS:
        return None
    cell = unicodedata.normalize("NFKC", cell.replace("º", "°")).strip()
    match = _WRITTEN.fullmatch(cell.replace("−", "-").replace("–", "-"))
    if not match or (match["sign"] == "(") != (match["close"] == ")"):
        return None
    if match["unit"] and not is_unit(match["unit"]):
        return None
    return WrittenNumber(
        (match["label"] or "").rstrip("=:@ "),
        "-" if match["sign"] == "-" or match["close"] else "",
        match["digits"].replace(" ", "").replace("'", ""),
        (match["exponent"] or "").lower().replace("d", "e"),
        match["unit"] or "",
    )


def decimal_mark(cells: Iterable[str]) -> str | None:
    """The decimal mark that most cells prove; `1,234` proves nothing, `1,25` and `0,123` do."""
    votes: Counter[str] = Counter()
    for cell in cells:
        if ("," in cell or "." in cell) and (number := written_number(cell)):
            marks = re.sub(r"\d", "", number.digits)
            if not marks:
                continue
            if len(marks) > 1 and _GROUPED[marks[0]].fullmatch(number.digits):
                votes["," if marks[0] == "." else "."] += 1
            elif len(marks) == 1 and (
                number.exponent or not _GROUPED[marks].fullmatch(number.digits)
            ):
                votes[marks] += 1
    return votes.most_common(1)[0][0] if votes else None


@dataclass(frozen=True)
class NumberFormat:
    """How one column writes its numbers. A cell with another label or unit is not a number."""

    thousands: str = ""
    label: str = ""
    unit: str = ""
    temperature: bool = False

    def read(self, cells: list[str]) -> tuple[Floats, list[str] | None]:
        """The numbers, NaN for other cells; and each cell's unit of temperature, if any has one."""
        joined = "\0".join(cells)
        if "_" in joined or (self.thousands and self.thousands in joined):
            values = np.full(len(cells), np.nan)
        else:
            values = _plain_floats(joined.replace(",", "."), len(cells))
        hard = np.flatnonzero(np.isnan(values)).tolist()
        known = {cell: self._read_one(cell) for cell in {cells[at] for at in hard}}
        values[hard] = [known[cells[at]][0] for at in hard]
        if not any(unit for _, unit in known.values()):
            return values, None
        return values, [known.get(cell, (0.0, ""))[1] for cell in cells]

    def _read_one(self, cell: str) -> tuple[float, str]:
        number = written_number(cell)
        if not number:
            endless = not self.temperature and ENDLESS.fullmatch(cell.strip())
            return math.inf if endless else math.nan, ""
        unit = (cell_unit(number.unit) or "") if self.temperature and number.unit else ""
        if number.label not in ("", self.label) or not (unit or number.unit in ("", self.unit)):
            return math.nan, ""
        digits = number.digits
        marks = re.sub(r"\d", "", digits)
        groups = marks and (len(marks) > 1 or marks == self.thousands) and not number.exponent
        if groups and _GROUPED[marks[0]].fullmatch(digits):
            digits = digits.replace(marks[0], "")
        return _plain_float(number.sign + digits.replace(",", ".") + number.exponent), unit


def _plain_floats(joined: str, count: int) -> Floats:
    """Cells joined by NUL. As a JSON array they parse several times faster than one by one."""
    try:
        numbers = _decode_floats("[" + joined.replace("\0", ",") + "]")
        if len(numbers) == count:
            return np.fromiter(numbers, np.float64, count)
    except (msgspec.DecodeError, UnicodeError):
        pass
    return np.fromiter(map(_plain_float, joined.split("\0")), np.float64, count)


def _plain_float(cell: str) -> float:
    try:
        return float(cell)
    except ValueError:
        return math.nan


def learn_format(
    name: str, cells: list[str], file_mark: str | None, *, temperature: bool = False
) -> NumberFormat:
    """Learn a column's format from some of its cells and the decimal mark of the whole file.

    No temperature reaches a thousand, so there a lone mark is always the decimal one.
    """
    numbers = [number for number in map(written_number, cells) if number]
    if not numbers:
        return NumberFormat(temperature=temperature)
    label = Counter(number.label for number in numbers).most_common(1)[0][0]
    unit = Counter(number.unit for number in numbers).most_common(1)[0][0]
    if temperature:
        return NumberFormat("", label, "°", temperature=True)
    mark = decimal_mark(cells) or file_mark
    if not mark:
        _refuse_doubt(name, [number.digits for number in numbers])
    return NumberFormat({",": ".", ".": ","}.get(mark or "", ""), label, unit)


def _refuse_doubt(name: str, digits: list[str]) -> None:
    """Ask for the decimal mark if nothing in the file shows it: `1,150` may be 1150 or 1.15."""
    marked = [each for each in digits if not each.isdigit()]
    whole = len(marked) < len(digits)
    if marked and ("," in marked[0] or (whole and any(each.endswith("0") for each in marked))):
        raise InputError(
            f"column {quoted(name)}: {marked[0]} may mean {re.sub('[.,]', '', marked[0])} or "
            f"{float(marked[0].replace(',', '.')):g}; say which mark is the decimal one with "
            "--decimal point|comma, or save the file without grouping its thousands"
        )
