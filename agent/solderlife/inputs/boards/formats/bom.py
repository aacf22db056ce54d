"""A bill of materials, for the footprints, values and DNP marks that a design file lacks."""

import re
from collections.abc import Iterator

from solderlife.core.errors import InputError
from solderlife.inputs.boards.design import MOST_PARTS, Design, says_unfitted
from solderlife.inputs.boards.formats.table import NumberedLines, Row, find_table

_RANGE = re.compile(r"([A-Z_]+)(\d{1,6})(?:-|–|~|\.\.)\1?(\d{1,6})")


def read_bom(contents: str | NumberedLines) -> dict[str, Row]:
    """The row of each reference, which is in upper case."""
    table = find_table(contents, ("ref", "footprint"))
    if table is None:
        raise InputError("this is no BOM: no line names columns for the references and footprint")
    rows: dict[str, Row] = {}
    for row in table.rows:
        for count, ref in enumerate(_refs(row.cells["ref"].upper())):
            first = rows.setdefault(ref, row)
            if first.cells["footprint"] != row.cells["footprint"] and ref[-1] not in "*?":
                raise InputError(
                    f"lines {first.line} and {row.line} give {ref[:40]} different footprints"
                )
            if max(len(rows), count) > MOST_PARTS:
                raise InputError(f"it has more than the limit of {MOST_PARTS:,} parts")
    return rows


def _refs(cell: str) -> Iterator[str]:
    for word in re.findall(r"[^\s,;，]+", re.sub(r" ?([-–~]) ?", r"\1", cell)):
        if (span := _RANGE.fullmatch(word)) and int(span[2]) < int(span[3]):
            yield from (f"{span[1]}{each}" for each in range(int(span[2]), int(span[3]) + 1))
        else:
            yield word


def with_bom(design: Design, bom: dict[str, Row]) -> Design:
    """The design's own footprint goes first, and the BOM's value."""
    placed = {each.ref.upper() for each in design.components}
    if not placed & bom.keys():
        raise InputError("none of its references is placed; is it the BOM of another board?")
    components = []
    for each in design.components:
        if row := bom.get(each.ref.upper()):
            name = each.footprint.name or row.cells["footprint"]
            each = each._replace(
                footprint=each.footprint._replace(name=name),
                value=row.cells.get("value") or each.value,
                fitted=each.fitted and row.fitted and not says_unfitted(each.value),
                description="; ".join(filter(None, (row.description, each.description))),
            )
        components.append(each)
    return design._replace(
        components=components, unplaced=tuple(ref for ref in bom if ref not in placed)
    )
