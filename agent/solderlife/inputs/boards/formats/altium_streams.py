"""The records in an Altium PcbDoc, which is an OLE compound file with a stream for each kind.

Altium publishes no description. The offsets are those that KiCad's importer documents.
Lengths are in mm here, and positions are in the board's frame.
"""

import io
import struct
from collections.abc import Iterator
from typing import Any, NamedTuple

from solderlife.core.errors import InputError
from solderlife.inputs.boards.design import (
    FARTHEST_MM,
    MOST_SHAPES,
    Line,
    check_count,
    number,
    rectangle,
    turned,
)

OLE_MAGIC = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
#: A board has about 100, and one for each 3D model.
MOST_STREAMS = 5_000
_UNIT_MM = 2.54e-6
_NO_COMPONENT = b"\xff\xff"
#: By stream: the first byte of each record, and how many blocks follow it.
_KINDS = {
    "Pads6": (2, 6),
    "Tracks6": (4, 1),
    "Texts6": (5, 2),
    "Fills6": (6, 1),
    "Regions6": (11, 1),
    "ComponentBodies6": (12, 1),
}
_LENGTH = struct.Struct("<I").unpack_from
_ROUND, _ROUNDED_RECTANGLE, _MANUAL = 1, 9, 2

Properties = dict[str, str]


class BoardPad(NamedTuple):
    #: Counted from 1, as a region names the pad whose shape it is.
    place: int
    component: int
    layer: int
    name: str
    x: float
    y: float
    width: float
    height: float
    degrees: float
    round: bool
    hole_mm: float
    plated: bool
    pasted: bool


class Shape(NamedTuple):
    component: int
    layer: int
    line: Line
    properties: Properties


class Label(NamedTuple):
    component: int
    is_designator: bool
    text: str


def length_mm(properties: Properties, key: str) -> float:
    text = properties.get(key) or "0"
    scale = 1.0 if text.endswith("mm") else 0.0254
    return scale * number(text.removesuffix("mil").removesuffix("mm").replace(",", "."), key)


class Streams:
    def __init__(self, data: bytes) -> None:
        self._size, self._file = len(data), _compound_file(data)

    def has(self, name: str) -> bool:
        return bool(self._file.exists(f"{name}/Data"))

    def properties(self, name: str, most: int, what: str) -> list[Properties]:
        data, at, blocks = self._read(name), 0, []
        while at + 4 <= len(data):
            start, at = at + 4, at + 4 + (_LENGTH(data, at)[0] & 0xFFFFFF)
            if at > len(data):
                raise _damaged(name)
            blocks.append(data[start:at])
            check_count(len(blocks), most, what)
        return [_properties(block) for block in blocks]

    def pads(self) -> Iterator[BoardPad]:
        for place, (name, _, _, _, pad, stack) in self._records("Pads6", owner_block=4):
            x, y, width, height = (_UNIT_MM * each for each in _unpack("<4i", pad, 13, "Pads6"))
            hole, shape, degrees, plated = _unpack("<iB2xd?", pad, 45, "Pads6")
            growth, mode = _unpack("<i11xB", pad, 86, "Pads6")
            has_corners = len(stack) > 564 and stack[532] == _ROUNDED_RECTANGLE and stack[564] < 100
            yield BoardPad(
                place,
                _owner(pad),
                pad[0],
                _decoded(name[1:]),
                x,
                y,
                abs(width),
                abs(height),
                _finite(degrees, "Pads6"),
                round=shape == _ROUND and width == height and not has_corners,
                hole_mm=_UNIT_MM * hole,
                plated=plated,
                pasted=mode != _MANUAL or min(width, height) + 2 * _UNIT_MM * growth > 0.01,
            )

    def tracks(self) -> Iterator[Shape]:
        for _, (track,) in self._records("Tracks6"):
            x1, y1, x2, y2 = (_UNIT_MM * each for each in _unpack("<4i", track, 13, "Tracks6"))
            yield Shape(_owner(track), track[0], ((x1, y1), (x2, y2)), {})

    def areas(self) -> Iterator[Shape]:
        """Fills and regions. One that cuts copper away or keeps it out is left out."""
        for _, (fill,) in self._records("Fills6"):
            *corners, degrees = _unpack("<4id", fill, 13, "Fills6")
            x1, y1, x2, y2 = (_UNIT_MM * each for each in corners)
            middle, degrees = ((x1 + x2) / 2, (y1 + y2) / 2), _finite(degrees, "Fills6")
            line = tuple(turned(each, degrees, middle) for each in rectangle((x1, y1), (x2, y2)))
            if fill[2] != 2:
                yield Shape(_owner(fill), fill[0], line, {})
        regions = self._polygons("Regions6")
        yield from (each for each in regions if each.properties.get("KIND", "0") == "0")

    def bodies(self) -> list[Shape]:
        """The outlines of the 3D bodies. A board can do without them, if they cannot be read."""
        try:
            return list(self._polygons("ComponentBodies6"))
        except InputError:
            return []

    def labels(self) -> Iterator[Label]:
        """The designators and comments."""
        wide = self._wide_strings()
        for _, (text, string) in self._records("Texts6"):
            if len(text) > 41 and (text[40] or text[41]):
                index = _LENGTH(text, 115)[0] if len(text) >= 123 else None
                yield Label(_owner(text), bool(text[41]), wide.get(index) or _decoded(string[1:]))

    def _polygons(self, name: str) -> Iterator[Shape]:
        points = 0
        for _, (block,) in self._records(name):
            end = 22 + _unpack("<I", block, 18, name)[0]
            (count,) = _unpack("<I", block, end, name)
            check_count(points := points + count, MOST_SHAPES, "pads and lines")
            values = [_UNIT_MM * each for each in _unpack(f"<{2 * count}d", block, end + 4, name)]
            _finite(sum(map(abs, values)) / max(len(values), 1), name)
            if count and block[2] != 2:
                line = tuple(zip(values[::2], values[1::2], strict=True))
                yield Shape(_owner(block), block[0], line, _properties(block[22:end]))

    def _wide_strings(self) -> dict[int | None, str]:
        data, at = self._read("WideStrings6"), 0
        strings: dict[int | None, str] = {}
        for _ in range(MOST_SHAPES):
            if at + 8 > len(data):
                break
            index, length = struct.unpack_from("<II", data, at)
            length = length if length > 2 else 0  # an empty string has no bytes
            strings[index] = data[at + 8 : at + 8 + length].decode("utf-16-le", "replace")[:-1]
            at += 8 + length
        return strings

    def _records(self, name: str, owner_block: int = 0) -> list[tuple[int, list[bytes]]]:
        """The blocks of each record that belongs to a component, with its place in the stream."""
        (kind, count), data = _KINDS[name], self._read(name)
        what = f"records in its stream {name}"
        check_count(int.from_bytes(self._read(name, "Header")[:4], "little"), MOST_SHAPES, what)
        records, at, place = [], 0, 0
        while at + 4 < len(data):
            check_count(place := place + 1, MOST_SHAPES, what)
            if data[at] != kind:
                raise _damaged(name)
            at, blocks = at + 1, []
            for _ in range(count):
                start = at + 4
                if start > len(data) or (at := start + _LENGTH(data, at)[0]) > len(data):
                    raise _damaged(name)
                blocks.append(data[start:at])
            if blocks[owner_block][7:9] != _NO_COMPONENT:
                records.append((place, blocks))
        return records

    def _read(self, name: str, part: str = "Data") -> bytes:
        path = f"{name}/{part}"
        if not self._file.exists(path):
            return b""
        try:
            size = self._file.get_size(path)
            data: bytes = self._file.openstream(path).read() if size <= self._size else b""
        except Exception:  # olefile lets many kinds through
            raise _damaged(name) from None
        if len(data) != size:
            raise _damaged(name)
        return data


def _compound_file(data: bytes) -> Any:
    """olefile trusts the counts in the header, and would follow a loop for as long as they say."""
    from olefile import OleFileIO

    class Limited(OleFileIO):  # type: ignore[type-arg]
        entries = 0

        def _load_direntry(self, sid: int) -> Any:
            self.entries += 1
            check_count(self.entries, MOST_STREAMS, "streams")
            return super()._load_direntry(sid)

    shift, small_shift, tables, small_tables = _unpack("<HH10xI16xI", data, 30, "of the header")
    sectors = len(data) >> min(shift, 12)
    if shift not in (9, 12) or small_shift != 6:
        raise _damaged("of the header")
    if tables > sectors // 64 + 16 or small_tables > sectors:
        raise InputError("the file is cut off or damaged: it is shorter than its header says")
    try:
        file: Any = Limited(io.BytesIO(data))
        if file.root and file.root.size <= len(data):
            return file
    except InputError:
        raise
    except Exception:  # olefile lets many kinds through
        pass
    raise InputError("the file is cut off or damaged: its directory cannot be read")


def _properties(block: bytes) -> Properties:
    """From `|KEY=value|KEY=value`. A key may come a second time, with its value in UTF-8."""
    check_count(block.count(b"|"), MOST_SHAPES, "keys in one record")
    pairs = (each.partition("=") for each in block.rstrip(b"\0").decode("latin-1").split("|"))
    found = {key.upper(): value.strip(" \r\n") for key, _, value in pairs}
    if block.isascii():
        return found
    found = {key: _decoded(value.encode("latin-1")) for key, value in found.items()}
    return found | {key[6:]: value for key, value in found.items() if key.startswith("%UTF8%")}


def _decoded(text: bytes) -> str:
    try:
        return text.decode()
    except UnicodeDecodeError:
        return text.decode("cp1252", "replace")


def _owner(block: bytes) -> int:
    return int.from_bytes(block[7:9], "little")


def _unpack(layout: str, block: bytes, at: int, name: str) -> tuple[Any, ...]:
    try:
        return struct.unpack_from(layout, block, at)
    except struct.error:
        raise _damaged(name) from None


def _finite(value: float, name: str) -> float:
    if not abs(value) <= FARTHEST_MM:
        raise _damaged(name)
    return value


def _damaged(name: str) -> InputError:
    return InputError(f"the file is cut off or damaged, in the data {name}")
