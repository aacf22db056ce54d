"""Design files, told apart by their contents: one file here for each format."""

import os
import re
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path

from solderlife.core.errors import InputError
from solderlife.inputs.boards.design import MOST_PARTS, MOST_SHAPES, Design, check_count
from solderlife.inputs.boards.formats.altium import is_altium, read_altium
from solderlife.inputs.boards.formats.altium_streams import OLE_MAGIC
from solderlife.inputs.boards.formats.bom import read_bom, with_bom
from solderlife.inputs.boards.formats.choice import board_files, joined_sides
from solderlife.inputs.boards.formats.eagle import read_eagle
from solderlife.inputs.boards.formats.files import (
    Allowance,
    Files,
    archive_files,
    decoded,
    file_bytes,
    folder_files,
    unpacked,
)
from solderlife.inputs.boards.formats.gerber import is_component_layer, read_gerber
from solderlife.inputs.boards.formats.ipc2581 import read_ipc2581
from solderlife.inputs.boards.formats.kicad import read_kicad
from solderlife.inputs.boards.formats.odb import MATRIX, read_odb
from solderlife.inputs.boards.formats.placement import read_placement
from solderlife.inputs.boards.formats.table import NumberedLines
from solderlife.inputs.boards.formats.xml_tree import parse_xml, set_aside
from solderlife.inputs.boards.variants import with_variant
from solderlife.inputs.logs.tables.source import ByteSource, naming

#: A zip for the factory may hold the archive of ODB++.
DEEPEST_ARCHIVE = 2
_FORMATS = (
    "a KiCad or Eagle board, an Altium PcbDoc, ODB++, IPC-2581, a pick-and-place file, "
    "or a board.toml"
)
_EXPORT = "export ODB++, IPC-2581 or a pick-and-place file"
#: What people bring by mistake, by how it begins.
_FOREIGN = {
    r"\(kicad_sch|EESchema": "this is a schematic; give the .kicad_pcb file",
    r"\((footprint|module)\s": "this is one footprint; give the .kicad_pcb file",
    r"PCBNEW-BOARD": "this board is from before KiCad 4; save it with a newer KiCad",
    r"\|RECORD=Board": "this PcbDoc is in Altium's ASCII form; save it as a PCB Binary File",
    r"\[Design\]": "this is an Altium project; give its .PcbDoc file",
    r"!PADS-|\*PADS-": f"this is a PADS ASCII file; {_EXPORT}",
    r"G04|%FS|%TF|M48": f"this Gerber or drill file names no parts; {_EXPORT}",
    r"version https://git-lfs": "this is a Git LFS pointer; `git lfs pull` fetches the file",
    r"(?s:.*)^\[\[part\]\]": "this looks like a board.toml; its name must end in .toml",
}
#: Copper and nets, which are most of an XML file.
_UNREAD_XML = ("signals", "LayerFeature", "PhyNetGroup", "LogicalNet", "PadStack", "PadStackDef")
_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
_MOST_PROJECTS = 20


def read_design(
    path: str | os.PathLike[str], bom: str | os.PathLike[str] | None, variant: str | None = None
) -> Design:
    with naming(path):
        if Path(path).is_dir():
            design = _among(folder_files(Path(path)), 0)
        else:
            data = unpacked(file_bytes(path), allowance := Allowance())
            design = _design(data, allowance, _projects_beside(Path(path)), 0)
        if not design.components:
            raise InputError("it places no parts")
        check_count(len(design.components), MOST_PARTS, "parts")
        footprints = [each.footprint for each in design.components]
        shapes = sum(len(each.pads or ()) + len(each.drawing) for each in footprints)
        check_count(shapes, MOST_SHAPES, "pads and lines")
        if bom is None and not any(each.name or each.pads for each in footprints):
            raise InputError(
                "it names no footprints; `solderlife board FILE --bom BOM` takes them from the BOM"
            )
        design = with_variant(design, variant)
    if bom is None:
        return design
    with naming(bom):
        return with_bom(design, read_bom(_bom_contents(file_bytes(bom))))


def _design(data: bytes, allowance: Allowance, projects: Iterator[bytes], depth: int) -> Design:
    """`projects` are those Altium projects beside the file that name it."""
    if data.startswith(OLE_MAGIC) and is_altium(data):
        return read_altium(data, map(decoded, projects))
    files = archive_files(data, allowance)
    if files and not _is_workbook(files):
        check_count(depth + 1, DEEPEST_ARCHIVE, "archives inside each other")
        return _among(files, depth + 1)
    if files or data.startswith(OLE_MAGIC):
        return _placement(_workbook_rows(data), "")
    text = _text(data)
    start = text[:8192].lstrip()
    if re.match(r"\(\s*kicad_pcb", start):
        return read_kicad(text)
    if start.startswith("<"):
        return _xml_design(text.lstrip())
    return read_gerber(text) if is_component_layer(start) else _placement(text, start)


def _among(files: Files, depth: int) -> Design:
    names = board_files(files)
    if names[0].lower().endswith(MATRIX):
        return read_odb(files, names[0][: -len(MATRIX)])
    designs = []
    for name in names:
        beside = (each for each in files.names if each.lower().endswith(".prjpcb"))
        projects = _naming_it(map(files.read, beside), name)
        with naming(name[-100:]):
            designs.append(_design(files.read(name), files.allowance, projects, depth))
    design = joined_sides(designs, names)
    if len(files.names) == 1:
        return design
    note = f"Of its {len(files.names):,} files, this is {' and '.join(n[-100:] for n in names)}."
    return design._replace(notes=(note, *design.notes))


def _projects_beside(path: Path) -> Iterator[bytes]:
    paths = (
        each
        for folder in (path.parent, path.absolute().parent.parent)
        for each in sorted(folder.glob("*.[Pp][Rr][Jj][Pp][Cc][Bb]"))
        if each.is_file()
    )
    return _naming_it(map(file_bytes, paths), path.name)


def _naming_it(projects: Iterator[bytes], board: str) -> Iterator[bytes]:
    name = re.escape(board.rpartition("/")[2])
    for _, project in zip(range(_MOST_PROJECTS), projects, strict=False):
        if re.search(rf"(?im)^DocumentPath=(.*[\\/])?{name}\s*$", decoded(project)):
            yield project


def _xml_design(text: str) -> Design:
    text, aside = set_aside(text, _UNREAD_XML)
    root = parse_xml(text)
    if root.tag == "eagle":
        return read_eagle(root)
    if root.tag == "IPC-2581":
        return read_ipc2581(root, aside)
    raise InputError(f"this is XML of <{root.tag[:40]}>, and not {_FORMATS}")


def _placement(contents: str | NumberedLines, start: str) -> Design:
    if design := read_placement(contents):
        return design
    for pattern, message in _FOREIGN.items():
        if re.match(pattern, start, re.MULTILINE):
            raise InputError(message)
    raise InputError(
        f"this is not {_FORMATS}: no line names columns for the reference, x and y. "
        "A BOM goes after --bom"
    )


def _bom_contents(data: bytes) -> str | NumberedLines:
    data = unpacked(data, allowance := Allowance())
    files = archive_files(data, allowance)
    if files and not _is_workbook(files):
        if len(files.names) != 1:
            raise InputError(f"this archive has {len(files.names):,} files; give the BOM alone")
        data = files.read(files.names[0])
    return _workbook_rows(data) if data.startswith((OLE_MAGIC, b"PK\x03\x04")) else _text(data)


def _is_workbook(files: Files) -> bool:
    return any(name.lower() in _WORKBOOK_PARTS for name in files.names)


def _workbook_rows(data: bytes) -> NumberedLines:
    from solderlife.inputs.logs.tables.workbook import workbook_grid

    rows: NumberedLines = []
    with ExitStack() as stack:
        copy = Path(stack.enter_context(tempfile.TemporaryDirectory()), "workbook")
        copy.write_bytes(data)
        if not (source := ByteSource(copy, stack)).workbook:
            raise InputError("this archive is no workbook; unpack it")
        for piece in workbook_grid(source, None, [], stack).pieces:
            cells, lines = piece.rows()
            rows += zip(lines, cells, strict=True)
            check_count(len(rows) // 2, MOST_PARTS, "parts")
    return rows


def _text(data: bytes) -> str:
    text = decoded(data)
    if not text or text.isspace():
        raise InputError("it is empty")
    if re.search(r"[\x00-\x08]", text[:4096]):
        raise InputError(
            f"this is a binary file, and not {_FORMATS}; from Allegro, PADS or Eagle 5, {_EXPORT}"
        )
    return text
