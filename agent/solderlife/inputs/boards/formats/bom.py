"""A bill of materials, for the footprints, values, words and DNP marks that a design lacks."""

from solderlife.core.errors import InputError
from solderlife.inputs.boards.design import (
    MOST_PARTS,
    Component,
    Design,
    check_count,
    says_unfitted,
)
from solderlife.inputs.boards.formats.table import NumberedLines, Row, find_table, refs_in


def read_bom(contents: str | NumberedLines) -> dict[str, Row]:
    """The row of each reference, which is in upper case."""
    tables = (find_table(contents, ("ref", other)) for other in ("footprint", "value", "words"))
    table = next(filter(None, tables), None)
    if table is None:
        raise InputError(
            "this is no BOM: no line names a column of references, "
            "and one of footprints, values or descriptions"
        )
    rows: dict[str, Row] = {}
    count = 0
    for row in table.rows:
        for ref in refs_in(row.cells["ref"]):
            first = rows.setdefault(ref, row)
            if first.cells.get("footprint") != row.cells.get("footprint") and ref[-1] not in "*?":
                raise InputError(
                    f"lines {first.line} and {row.line} give {ref[:40]} different footprints"
                )
            count += 1
            check_count(max(len(rows), count // 4), MOST_PARTS, "parts")
    return rows


def with_bom(design: Design, bom: dict[str, Row]) -> Design:
    placed = {each.ref.upper() for each in design.components}
    if not placed & bom.keys():
        raise InputError("none of its references is placed; is it the BOM of another board?")
    return design._replace(
        components=[_with_row(each, bom.get(each.ref.upper())) for each in design.components],
        unplaced=tuple(ref for ref in bom if ref not in placed),
    )


def _with_row(component: Component, row: Row | None) -> Component:
    """The design's own footprint goes first, and the BOM's value. The others join its words."""
    if row is None:
        return component
    listed = row.cells.get("footprint", "")
    name = component.footprint.name or listed
    words = row.description, listed if listed != name else "", component.description
    return component._replace(
        footprint=component.footprint._replace(name=name),
        value=row.cells.get("value") or component.value,
        fitted=component.fitted and row.fits(component.ref) and not says_unfitted(component.value),
        description="; ".join(dict.fromkeys(filter(None, words))),
    )
