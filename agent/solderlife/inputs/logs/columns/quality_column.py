"""The column that marks some readings as bad, as historians and OPC clients export it."""

from typing import Self

from solderlife.inputs.logs.options import LogOptions
from solderlife.inputs.logs.tables.grid import RowBlock
from solderlife.inputs.logs.tables.sheet import Sheet
from solderlife.inputs.names import find_column, quoted
from solderlife.inputs.quality import OPC_GOOD, is_bad, names_quality


class QualityColumn:
    def __init__(self, sheet: Sheet, at: int) -> None:
        self._notes, self._at, self._key = sheet.notes, at, _key(sheet.names[at])
        self._note = (
            f"Quality: readings that column {quoted(sheet.names[at])} marks as bad are left out "
            "(--quality-column none keeps them)."
        )
        #: Whether the column holds the numbers of OPC Classic, which it shows by its usual one.
        self._classic = str(OPC_GOOD[0]) in map(str.strip, sheet.sample(at))

    @classmethod
    def of(cls, sheet: Sheet, options: LogOptions, value_column: int) -> Self | None:
        """The flag's column; or one named as a quality, if it is alone or follows the readings."""
        if options.kind != "temperature" or (options.quality_column or "").lower() == "none":
            return None
        if options.quality_column:
            return cls(sheet, find_column(sheet.names, options.quality_column, sheet.notes))
        found = [at for at, name in enumerate(sheet.names) if names_quality(_key(name))]
        found = [at for at in found if len(found) == 1 or at == value_column + 1]
        return cls(sheet, found[0]) if found else None

    def bad_rows(self, block: RowBlock) -> list[int]:
        cells = block.column(self._at)
        bad = set(filter(self._is_bad, set(cells)))
        self._notes += [self._note] if bad and self._note not in self._notes else []
        return [row for row, cell in enumerate(cells) if cell in bad] if bad else []

    def _is_bad(self, cell: str) -> bool:
        if self._classic and cell.strip().isdecimal():
            return int(cell) not in OPC_GOOD
        return is_bad(self._key, cell)


def _key(name: str) -> str:
    """`Tag1.Quality` and `Quality #2` as `Quality`."""
    return name.rpartition(".")[2].partition(" #")[0]
