"""Reads a workbook with calamine, in a process of its own whose memory is capped.

calamine holds a whole sheet as a dense array, and aborts the process where that does not fit: two
cells far apart ask for gigabytes. Here that ends this process alone.

Each line in and out is JSON. The first out has `sheets`. A line in is a sheet's name and the most
rows wanted; it is answered by lines of `rows`, the last of them empty. `error` is the last line.
This file runs as a script, and imports nothing of solderlife, so that it starts at once.
"""

import json
import sys
from collections.abc import Iterator
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from itertools import islice
from typing import Any

Answer = dict[str, Any]


def cell_text(value: object) -> str:
    """A cell as a CSV file would hold it, with nothing rounded away."""
    if isinstance(value, str):
        return value.replace("\0", "")
    if isinstance(value, float):
        return f"{value:.0f}" if value.is_integer() and abs(value) < 1e20 else repr(value)
    if isinstance(value, time):
        value = datetime.combine(date.min, value) - datetime.min
    elif isinstance(value, date):
        moment = value if isinstance(value, datetime) else datetime.combine(value, time())
        if moment.year >= 1908:
            return (moment + _lost_millisecond(moment.microsecond)).isoformat(" ", "milliseconds")
        value = moment - _day_zero(moment)  # a stopwatch that has passed 24 hours
    if isinstance(value, timedelta):
        value += _lost_millisecond(value.microseconds)
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:02.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    return str(value).upper()


def _lost_millisecond(microsecond: int) -> timedelta:
    """Days with a few decimals miss the whole second that was meant, and calamine rounds down."""
    return timedelta(microseconds=1_000_000 - microsecond if microsecond >= 999_000 else 0)


def _day_zero(moment: datetime) -> datetime:
    """Old Macs count from 1904; the others from 1900, which they take for a leap year."""
    if moment.year >= 1904:
        return datetime(1904, 1, 1)
    return datetime(1899, 12, 31 if moment < datetime(1900, 3, 1) else 30)


def _rows(sheet: Any, most_rows: int | None, most_columns: int, cells: int) -> Iterator[Answer]:
    if sheet.start is None:
        return
    (_, first_column), (last_row, last_column) = sheet.start, sheet.end
    if last_column >= most_columns:
        yield {"error": f"it has more than the limit of {most_columns:,} columns"}
    margin = [""] * first_column
    numbered = enumerate(sheet.iter_rows(), 1)
    filled = islice(((line, row) for line, row in numbered if row.count("") < len(row)), most_rows)
    while some := list(islice(filled, max(100, cells // (last_column + 1)))):
        rows = [margin + list(map(cell_text, row)) for _, row in some]
        for row in rows:
            while row and not row[-1]:
                row.pop()
        lines = [line for line, _ in some]
        yield {"rows": rows, "lines": lines, "share": lines[-1] / (last_row + 1)}


def _answers(path: str, most_columns: int, cells: int) -> Iterator[Answer]:
    try:
        import python_calamine as calamine
    except ImportError as error:
        yield {"error": f"workbooks need python-calamine, which does not load ({error})"}
    try:
        book = calamine.CalamineWorkbook.from_path(path)
        yield {
            "sheets": {
                sheet.name: sheet.visible == calamine.SheetVisibleEnum.Visible
                for sheet in book.sheets_metadata
                if sheet.typ == calamine.SheetTypeEnum.WorkSheet
            }
        }
        for name, most_rows in map(json.loads, sys.stdin):
            yield from _rows(book.get_sheet_by_name(name), most_rows, most_columns, cells)
            yield {"rows": []}
    except (GeneratorExit, MemoryError):
        raise
    except BaseException as error:  # a panic in Rust is no Exception
        cause = f"the workbook is damaged, locked or too large ({str(error)!r:.100})"
        yield {"error": f"{cause}; save it again as plain .xlsx or CSV"}


def main(path: str, memory_bytes: int, most_columns: int, cells: int) -> None:
    with suppress(ImportError, ValueError, OSError):  # not every system has these limits
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (memory_bytes, memory_bytes))
    for answer in _answers(path, most_columns, cells):
        print(json.dumps(answer), flush=True)
        if "error" in answer:
            return


if __name__ == "__main__":
    main(sys.argv[1], *map(int, sys.argv[2:]))
