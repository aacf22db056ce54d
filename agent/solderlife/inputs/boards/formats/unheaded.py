"""The placement files of Allegro and Proteus, whose rows have no line of headings above them."""

import csv
import re

from solderlife.core.errors import InputError
from solderlife.inputs.boards.design import MOST_PARTS, check_count
from solderlife.inputs.boards.formats.table import NumberedLines

_ALLEGRO = re.compile(r"(?im)(?:^|\r)[ \t]*UUNITS[ \t]*=[ \t]*(\w+)")
_PROTEUS = re.compile(r"(?i)\s*(LABCENTER )?PROTEUS PICK AND PLACE")
_ALLEGRO_COLUMNS = ["refdes", "x", "y", "rotation", "mirror", "footprint"]
_PROTEUS_COLUMNS = ["Part ID", "Value", "Package", "Layer", "Rotation", "X", "Y"]


def is_unheaded(start: str) -> bool:
    return bool(_ALLEGRO.search(start[:1000]) or _PROTEUS.match(start[:1000]))


def with_headings(text: str) -> NumberedLines:
    """As an ordinary table, below a line that states its unit."""
    check_count(text.count("\n") // 2, MOST_PARTS, "parts")
    lines = [(at, line.strip()) for at, line in enumerate(re.split(r"\r*\n|\r", text), 1)]
    if unit := _ALLEGRO.search(text[:1000]):
        rows = [
            (at, _allegro_cells(at, line))
            for at, line in lines
            if line and not re.match(r"(?i)#|-+$|(version|uunits)\s*=", line)
        ]
        return [(0, [f"Units: {unit[1]}"]), (0, _ALLEGRO_COLUMNS), *rows]
    rows = [(at, _proteus_cells(at, line)) for at, line in lines if line.startswith('"')]
    unit = re.search(r"(?im)(?:^|\r)Units[^\r\n]*\b(thou|mils?|mm|inch)\b", text[:4096])
    return [(0, [f"Units: {unit[1] if unit else 'thou'}"]), (0, _PROTEUS_COLUMNS), *rows]


def _allegro_cells(at: int, line: str) -> list[str]:
    """Newer files part their cells by `!`. Older ones have a fifth cell only on the bottom."""
    cells = [cell.strip() for cell in line.split("!")] if "!" in line else line.split()
    if "!" not in line and cells[4:5] not in (["m"], ["M"]):
        cells.insert(4, "")
    if len(cells) < len(_ALLEGRO_COLUMNS):
        raise InputError(f"line {at} lacks a cell: the file is cut off or damaged")
    return cells[: len(_ALLEGRO_COLUMNS)]


def _proteus_cells(at: int, line: str) -> list[str]:
    """A stock code may stand before the layer, or at the end."""
    cells = next(csv.reader([line[:4096].replace("\0", "")], skipinitialspace=True))
    if len(cells) > len(_PROTEUS_COLUMNS) and cells[4].upper().startswith(("TOP", "BOT")):
        del cells[3]
    if len(cells) < len(_PROTEUS_COLUMNS):
        raise InputError(f"line {at} lacks a cell: the file is cut off or damaged")
    return cells[: len(_PROTEUS_COLUMNS)]
