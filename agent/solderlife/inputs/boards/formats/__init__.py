"""Design files, told apart by their contents: one file here for each format."""

import os
import re
from contextlib import ExitStack

from solderlife.core.errors import InputError
from solderlife.inputs.boards.design import MOST_PARTS, MOST_SHAPES, Design
from solderlife.inputs.boards.formats.bom import read_bom, with_bom
from solderlife.inputs.boards.formats.eagle import read_eagle
from solderlife.inputs.boards.formats.ipc2581 import read_ipc2581
from solderlife.inputs.boards.formats.kicad import read_kicad
from solderlife.inputs.boards.formats.placement import read_placement
from solderlife.inputs.boards.formats.table import NumberedLines
from solderlife.inputs.boards.formats.xml_tree import parse_xml
from solderlife.inputs.logs.tables.source import ByteSource, naming
from solderlife.inputs.logs.tables.text import marked_encoding
from solderlife.inputs.logs.tables.workbook import workbook_grid

LARGEST_BYTES = 256 << 20
_FORMATS = "a KiCad or Eagle board, IPC-2581, a pick-and-place file, or a board.toml"
_EXPORT = "export IPC-2581 or a pick-and-place file"
#: What people bring by mistake, by how it begins.
_FOREIGN = {
    r"\(kicad_sch|EESchema": "this is a schematic; give the .kicad_pcb file",
    r"\((footprint|module)\s": "this is one footprint; give the .kicad_pcb file",
    r"PCBNEW-BOARD": "this board is from before KiCad 4; save it with a newer KiCad",
    r"G04|%FS|%TF|M48": f"a Gerber or drill file names no parts; {_EXPORT}",
    r"version https://git-lfs": "this is a Git LFS pointer; `git lfs pull` fetches the file",
    r"(?s:.*)^\[\[part\]\]": "this looks like a board.toml; its name must end in .toml",
}
_XML_READERS = {"eagle": read_eagle, "IPC-2581": read_ipc2581}


def read_design(path: str | os.PathLike[str], bom: str | os.PathLike[str] | None) -> Design:
    with naming(path):
        design = _design(_contents(path))
        if not design.components:
            raise InputError("it places no parts")
        if len(design.components) > MOST_PARTS:
            raise InputError(f"it has more than the limit of {MOST_PARTS:,} parts")
        footprints = [each.footprint for each in design.components]
        if sum(len(each.pads or ()) + len(each.drawing) for each in footprints) > MOST_SHAPES:
            raise InputError(f"its parts have over the limit of {MOST_SHAPES:,} pads and lines")
        if bom is None and not any(each.name or each.pads for each in footprints):
            raise InputError(
                "it names no footprints; `solderlife board FILE --bom BOM` takes them from the BOM"
            )
    if bom is None:
        return design
    with naming(bom):
        return with_bom(design, read_bom(_contents(bom)))


def _design(contents: str | NumberedLines) -> Design:
    if isinstance(contents, str):
        start = contents[:8192].lstrip()
        if re.match(r"\(\s*kicad_pcb", start):
            return read_kicad(contents)
        if start.startswith("<"):
            root = parse_xml(contents.lstrip(), skip={"signals", "LayerFeature", "PhyNetGroup"})
            if root.tag not in _XML_READERS:
                raise InputError(f"this is XML of <{root.tag[:40]}>, and not {_FORMATS}")
            return _XML_READERS[root.tag](root)
    if design := read_placement(contents):
        return design
    for pattern, message in _FOREIGN.items() if isinstance(contents, str) else ():
        if re.match(pattern, start, re.MULTILINE):
            raise InputError(message)
    raise InputError(
        f"this is not {_FORMATS}: no line names columns for the reference, x and y. "
        "A BOM goes after --bom"
    )


def _contents(path: str | os.PathLike[str]) -> str | NumberedLines:
    """The text of a file, unpacked if need be, or the rows of a workbook."""
    if os.fspath(path).lower().endswith((".pcbdoc", ".schdoc")):
        raise InputError(f"Altium's own files are not read; {_EXPORT}")
    with ExitStack() as stack:
        source = ByteSource(path, stack)
        if source.workbook:
            rows: NumberedLines = []
            for piece in workbook_grid(source, None, [], stack).pieces:
                cells, lines = piece.rows()
                rows += zip(lines, cells, strict=True)
                if len(rows) > 2 * MOST_PARTS:
                    raise InputError(f"it has more than the limit of {MOST_PARTS:,} parts")
            return rows
        data = bytearray()
        while (source.size or 0) <= LARGEST_BYTES >= len(data) and (more := source.read(1 << 20)):
            data += more
        if max(source.size or 0, len(data)) > LARGEST_BYTES:
            raise InputError(f"it is over the limit of {LARGEST_BYTES >> 20} MiB")
    return _decoded(bytes(data))


def _decoded(data: bytes) -> str:
    """What matters is ASCII, so a wrong code page garbles no more than a label."""
    chinese = "位号".encode("gbk") in data[:4096]
    encoding = marked_encoding(data[: 1 << 20]) or ("gbk" if chinese else "cp1252")
    text = data.decode(encoding, "replace").lstrip("\ufeff").rstrip("\0\x1a")
    if not text or text.isspace():
        raise InputError("it is empty")
    if re.search(r"[\x00-\x08]", text[:4096]):
        raise InputError(
            f"this is a binary file, and not {_FORMATS}; from Allegro or Eagle 5, {_EXPORT}"
        )
    return text
