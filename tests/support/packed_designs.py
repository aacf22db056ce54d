"""The board of `designs.py` in the binary formats, and in those that come as archives."""

import io
import math
import struct
import tarfile
import zipfile

from support.designs import CHIP, PLACED, SOIC

_END, _FREE = 0xFFFFFFFE, 0xFFFFFFFF
#: Where Altium's origin lies, in mm.
ORIGIN = 100.0


def zipped(files):
    with zipfile.ZipFile(out := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, contents in files.items():
            archive.writestr(zipfile.ZipInfo(name), contents, zipfile.ZIP_DEFLATED)
    return out.getvalue()


def tarred(files):
    with tarfile.open(fileobj=(out := io.BytesIO()), mode="w") as archive:
        for name, contents in files.items():
            data = contents.encode() if isinstance(contents, str) else contents
            member = tarfile.TarInfo(name)
            member.size = len(data)
            archive.addfile(member, io.BytesIO(data))
    return out.getvalue()


def on_board(pad, x, y, rotation, side):
    across, angle = -pad.x if side == "bottom" else pad.x, math.radians(rotation)
    cos, sin = math.cos(angle), math.sin(angle)
    return x + across * cos - pad.y * sin, y + across * sin + pad.y * cos


def compound_file(streams):
    """An OLE file with one storage for each name, and in it the stream Data."""

    def add(store, table, data, size):
        count, first = -(-len(data) // size), len(table)
        store += data.ljust(count * size, b"\0")
        table += [*range(first + 1, first + count), _END] if count else []
        return first if count else _END

    def entry(name, kind, right=_FREE, child=_FREE, start=0, size=0):
        name = f"{name}\0".encode("utf-16-le")
        return struct.pack(
            "<64sHBB3I36xIQ", name, len(name), kind, 1, _FREE, right, child, start, size
        )

    def packed(table):
        return struct.pack(f"<{len(table)}I", *table).ljust(-(-len(table) // 128) * 512, b"\xff")

    body, table, small, small_table, entries = bytearray(), [], bytearray(), [], []
    for at, (name, data) in enumerate(streams.items()):
        place = (small, small_table, data, 64) if len(data) < 4096 else (body, table, data, 512)
        right = 2 * at + 3 if at + 1 < len(streams) else _FREE
        entries.append(entry(name, 1, right, 2 * at + 2))
        entries.append(entry("Data", 2, start=add(*place), size=len(data)))
    root = entry("Root Entry", 5, _FREE, 1, add(body, table, bytes(small), 512), len(small))
    small_start = add(body, table, packed(small_table), 512)
    directory = add(body, table, root + b"".join(entries), 512)
    own = range(len(table), len(table) + len(table) // 127 + 1)
    header = struct.pack(
        "<8s16x5H6x9I", b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", 0x3E, 3, 0xFFFE, 9, 6,
        0, len(own), directory, 0, 4096, small_start, len(packed(small_table)) // 512, _END, 0,
    )  # fmt: skip
    header += struct.pack(f"<{len(own)}I", *own)
    return header.ljust(512, b"\xff") + body + packed(table + [0xFFFFFFFD] * len(own))


def block(data):
    return struct.pack("<I", len(data)) + data


def properties(**keys):
    return block("".join(f"|{key}={value}" for key, value in keys.items()).encode() + b"\0")


def _mil(mm):
    return f"{mm / 0.0254:.4f}mil"


def _units(mm):
    return round(mm / 2.54e-6)


def _owned(layer, component):
    return struct.pack("<B2x2sHH4x", layer, b"\xff\xff", 0xFFFF, component)


def altium_pad(component, layer, name, x, y, width, height, degrees=0, hole=0, paste=0):
    sizes = map(_units, (ORIGIN + x, ORIGIN + y, *(width, height) * 3, hole))
    main = _owned(layer, component) + struct.pack("<9i3Bd?", *sizes, 2, 2, 2, degrees, True)
    main = main.ljust(86, b"\0") + struct.pack("<i11xB", _units(paste), 2 if paste else 1)
    text = bytes([len(name)]) + name.encode()
    return b"\2" + b"".join(map(block, (text, b"", b"", b"", main.ljust(120, b"\0"), b"")))


def altium_region(component, layer, corners, **keys):
    points = [_units(ORIGIN + each) for corner in corners for each in corner]
    shape = struct.pack(f"<I{len(points)}d", len(corners), *points)
    return b"\x0b" + block(_owned(layer, component) + bytes(5) + properties(KIND=0, **keys) + shape)


def _altium_label(component, is_designator, text):
    flags = _owned(33, component).ljust(40, b"\0") + bytes([not is_designator, is_designator])
    return b"\5" + block(flags) + block(bytes([len(text)]) + text.encode())


def altium_streams(material="FR-4"):
    """Each part has the same source designator, as in a repeated sheet."""
    board = {"ORIGINX": _mil(ORIGIN), "ORIGINY": _mil(ORIGIN)}
    for at, (x, y) in enumerate(((0, 0), (40, 0), (40, 20), (0, 20))):
        board |= {
            f"KIND{at}": int(at == 3),
            f"VX{at}": _mil(ORIGIN + x),
            f"VY{at}": _mil(ORIGIN + y),
        }
    board |= {"CX3": _mil(ORIGIN), "CY3": _mil(ORIGIN + 10), "R3": _mil(10), "SA3": 90, "EA3": 270}
    stack = (
        {"DIELTYPE": 3, "DIELHEIGHT": "0.4mil"},
        {"COPTHICK": _mil(0.035)},
        {"DIELTYPE": 1, "DIELHEIGHT": _mil(1.13), "DIELMATERIAL": material},
        {"COPTHICK": _mil(0.035)},
    )
    for at, layer in enumerate(stack):
        board |= {f"V9_STACK_LAYER{at}_{key}": value for key, value in layer.items()}
    streams = dict.fromkeys(("Components6", "Pads6", "Texts6"), b"")
    for at, (ref, value, footprint, x, y, rotation, side) in enumerate(PLACED):
        streams["Components6"] += properties(
            LAYER=side.upper(), X=_mil(ORIGIN + x), Y=_mil(ORIGIN + y), PATTERN=footprint.name,
            ROTATION=f" {rotation:.14E}", SOURCEDESIGNATOR="X", UNIQUEID=f"ID{at}",
        )  # fmt: skip
        streams["Texts6"] += _altium_label(at, True, ref) + _altium_label(at, False, value)
        for pad in footprint.pads:
            place, layer = on_board(pad, x, y, rotation, side), 1 if side == "top" else 32
            streams["Pads6"] += altium_pad(at, layer, pad.number, *place, *pad[3:5], rotation)
    return {"Board6": properties(**board), **streams}


def odb_files(root="job/"):
    """The packages are in inches and the rest in mm. R2 has the attribute .no_pop."""
    layers = (
        ("COMPONENT", "COMP_+_TOP"), ("SOLDER_PASTE", "SPT"), ("SIGNAL", "TOP"),
        ("DIELECTRIC", "CORE"), ("SIGNAL", "BOT"), ("COMPONENT", "COMP_+_BOT"),
    )  # fmt: skip
    matrix = "".join(
        f"LAYER {{\n ROW={row}\n CONTEXT=BOARD\n TYPE={kind}\n NAME={name}\n}}\n"
        for row, (kind, name) in enumerate(layers, 1)
    )
    data = "HDR test\nUNITS=INCH\nNET GND\nSNT TOP T 0 0\n"
    for footprint in (CHIP, SOIC):
        data += f"PKG {footprint.name} 0.05 -0.2 -0.2 0.2 0.2;;ID=1\nRC -0.2 -0.2 0.4 0.4\n"
        for pad in footprint.pads:
            x, y, width, height = (each / 25.4 for each in pad[1:5])
            data += f"PIN {pad.number} S {x} {y} 0 E S\n"
            data += f"RC {x - width / 2} {y - height / 2} {width} {height}\n"
    placed = dict.fromkeys(
        ("top", "bottom"), "UNITS=MM\n@0 .no_pop\n@1 .comp_variant_list\n&0 A:B\n&1 B\n"
    )
    paste = "UNITS=MM\n$0 r100\n"
    for ref, value, footprint, x, y, rotation, side in PLACED:
        marks = "0" if value == "DNP" else ""
        placed[side] += (
            f"CMP {int(footprint is SOIC)} {x} {y} {360 - rotation} N {ref} PN ;{marks}\n"
        )
        for at, pad in enumerate(footprint.pads):
            place = "{} {}".format(*on_board(pad, x, y, rotation, side))
            placed[side] += f"TOP {at} {place} 0 N 0 0 {pad.number}\n"
            paste += f"P {place} 0 P 0 0\n" if side == "top" else ""
    profile = "UNITS=MM\nS P 0\nOB 0 0 I\nOS 40 0\nOS 40 20\nOS 0 20\nOC 0 0 0 10 N\nOE\nSE\n"
    files = {
        "matrix/matrix": matrix,
        "misc/info": "ODB_VERSION_MAJOR=8\n",
        "steps/panel/profile": profile.replace("40", "400"),
        "steps/pcb/profile": profile,
        "steps/pcb/eda/data": data,
        "steps/pcb/layers/core/attrlist": "UNITS=MM\n.layer_dielectric = 1.13\n",
        "steps/pcb/layers/spt/features": paste,
        "steps/pcb/layers/comp_+_top/components": placed["top"],
        "steps/pcb/layers/comp_+_bot/components": placed["bottom"],
    }
    return {root + name: text for name, text in files.items()}


def gerber(side):
    text = (
        f"%TF.FileFunction,Component,L1,{side[:3].title()}*%\n%FSLAX46Y46*%\n%MOMM*%\n"
        "%TA.AperFunction,ComponentMain*%\n%ADD10C,0.3*%\n%TD*%\n"
        "%TA.AperFunction,ComponentPin*%\n%ADD11C,0*%\n%TD*%\n"
    )
    for ref, value, footprint, x, y, rotation, own in PLACED:
        if own == side:
            text += (
                f"D10*\n%TO.C,{ref}*%\n%TO.CVal,{value}*%\n%TO.CRot,{rotation}*%\n"
                f"%TO.CFtp,{footprint.name.replace('NAMELESS', 'SOIC-8')}*%\n"
                f"X{round(x * 1e6)}Y{round(y * 1e6)}D03*\nD11*\nX0Y0D03*\n%TD*%\n"
            )
    return text + "M02*\n"


PACKED = {
    "altium.PcbDoc": compound_file(altium_streams()),
    "odb.tar": tarred(odb_files()),
    "odb.zip": zipped(odb_files("")),
    "gerber.zip": zipped({"top.gbr": gerber("top"), "bottom.gbr": gerber("bottom")}),
}
