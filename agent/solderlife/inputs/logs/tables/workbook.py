"""One sheet of an .xlsx, .xlsb, .xls or .ods workbook as rows."""

import itertools
import json
import subprocess
import sys
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any

from solderlife.core.errors import InputError
from solderlife.inputs.logs.tables.grid import (
    BLOCK_CELLS,
    MAX_COLUMNS,
    CellGrid,
    RowPiece,
    is_typed,
)
from solderlife.inputs.logs.tables.source import ByteSource
from solderlife.inputs.names import listed, matching, quoted, suggestion

#: calamine takes 32 bytes for each cell of the rectangle around the data, and more while reading.
MAX_MEMORY_BYTES = 1 << 30
_MAX_SHEETS = 256
_SAMPLE_ROWS = 400


def workbook_grid(
    source: ByteSource, sheet: str | None, notes: list[str], stack: ExitStack
) -> CellGrid:
    book = _Workbook(source, stack)
    names = list(book.visibility)
    if not names:
        raise InputError("the workbook has no sheet of cells")
    if sheet is not None:
        if not (found := matching(names, sheet)):
            raise InputError(
                f"there is no sheet {quoted(sheet)}{suggestion(names, sheet)} "
                f"The sheets are {listed(names)}"
            )
        name = names[found[0]]
    elif len(names) == 1:
        name = names[0]
    else:
        visible = [each for each in names if book.visibility[each]] or names
        name = max(visible[:_MAX_SHEETS], key=book.fullness)
        others = listed(each for each in names if each != name)
        notes.append(
            f"Sheet: {quoted(name)}, which has the most data; --sheet picks one of {others}."
        )
    return CellGrid(book.pieces(name))


class _Workbook:
    """Asks `calamine_process` for sheets and rows. That module describes the protocol."""

    def __init__(self, source: ByteSource, stack: ExitStack) -> None:
        self._source = source
        script = Path(__file__).with_name("calamine_process.py")
        limits = map(str, (MAX_MEMORY_BYTES, MAX_COLUMNS, BLOCK_CELLS // 4))
        self._process = subprocess.Popen(
            [sys.executable, "-P", str(script), str(source.workbook), *limits],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            bufsize=1 << 16,
        )
        stack.callback(self._close)
        self.visibility: dict[str, bool] = self._answer()["sheets"]

    def pieces(self, name: str, most_rows: int | None = None) -> Iterator[RowPiece]:
        assert self._process.stdin
        with suppress(BrokenPipeError):  # the missing answer says so
            self._process.stdin.write(json.dumps([name, most_rows]).encode() + b"\n")
            self._process.stdin.flush()
        while (answer := self._answer())["rows"]:
            self._source.share_read = answer["share"]
            yield RowPiece(answer["rows"], answer["lines"])

    def fullness(self, name: str) -> int:
        """How many of a sheet's first rows hold numbers or times."""
        rows = itertools.chain(*(piece.rows()[0] for piece in self.pieces(name, _SAMPLE_ROWS)))
        return min(_SAMPLE_ROWS // 2, sum(any(map(is_typed, row)) for row in rows))

    def _answer(self) -> dict[str, Any]:
        assert self._process.stdout
        line = self._process.stdout.readline()
        if not line.endswith(b"\n"):
            raise InputError(
                f"the workbook needs more than the limit of {MAX_MEMORY_BYTES >> 20:,} MiB of "
                "memory: it is huge or damaged, or has a cell far from the rest. Save it as CSV"
            )
        answer: dict[str, Any] = json.loads(line)
        if "error" in answer:
            raise InputError(answer["error"])
        return answer

    def _close(self) -> None:
        self._process.kill()
        self._process.communicate()
