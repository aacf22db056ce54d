"""The record at the end of a board.toml: the file as it was written from the design.

Whatever differs from it was set by hand. It is a comment, so a reader of the board skips it.
"""

import base64
import re
import zlib

from solderlife.inputs.boards.board_file import LARGEST_BYTES

_HEAD = """
# The design as it was read. `--update` compares the file with it to find your corrections.
# Leave these lines as they are.
"""
_PREFIX = "#~1 "
_RECORD_LINE = re.compile(r"^#~(\d+) (.*)\n?", re.MULTILINE)
_WIDTH = 96


def with_record(text: str, designed: str) -> str:
    packed = base64.b64encode(zlib.compress(designed.encode())).decode()
    lines = (f"{_PREFIX}{packed[at : at + _WIDTH]}\n" for at in range(0, len(packed), _WIDTH))
    return text + _HEAD + "".join(lines)


def split_record(text: str) -> tuple[str, str | None]:
    """The file without its record, and the record. A damaged one, or a newer one, is None."""
    lines = _RECORD_LINE.findall(text)
    rest = _RECORD_LINE.sub("", text).replace(_HEAD, "")
    if {version for version, _ in lines} != {"1"}:
        return rest, None
    unpacker = zlib.decompressobj()
    try:
        packed = base64.b64decode("".join(line for _, line in lines))
        designed = unpacker.decompress(packed, LARGEST_BYTES).decode()
    except (ValueError, zlib.error):
        return rest, None
    return rest, designed if unpacker.eof else None
