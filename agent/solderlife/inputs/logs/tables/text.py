"""Bytes to text: the encoding, and chunks of whole lines that end in a line feed."""

import codecs
import re
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress

from solderlife.core.errors import InputError
from solderlife.inputs.logs.tables.source import ByteSource

CHUNK_BYTES = 1 << 19
_CHUNK_LINES = 50_000
MAX_LINE_CHARS = 32 << 20  # a JSON document may be one line

_BOMS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
# A code page is known by the words for temperature, time and unit that appear under it.
_KEYWORDS = {
    "cp1251": "емператур|ЕМПЕРАТУР|ремя|Дата|дата|атчик",
    "gbk": "温度|时间|日期|℃|℉|°[CF]",
    "cp932": "温度|気温|時刻|時間|日時|日付|℃|°[CF]",
    "cp949": "온도|시간|날짜|일시|℃|℉|°[CF]",
    "cp950": "溫度|時間|日期|℃|℉|°[CF]",
}
# Control characters, and NULs within a cell. Text has NULs only as padding or after a power cut.
_BINARY = re.compile(r"[\x01-\x08\x0e-\x19]|[^\0\r\n]\0++(?![\r\n\t,;])")


def _as_cp1252(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("solderlife-cp1252", _as_cp1252)


def read_text(
    source: ByteSource, encoding: str | None, notes: list[str], stack: ExitStack
) -> Iterator[str]:
    data = source.read(CHUNK_BYTES)
    encoding = encoding or marked_encoding(data)
    with suppress(UnicodeError):  # that is reported below
        head = _decoder(encoding or "latin-1").decode(data)
        # A binary file may open with a header of text, so the chunk's end is examined too.
        if any(len(_BINARY.findall(t)) > 2 + len(t) / 50 for t in (head[:4096], head[-4096:])):
            raise InputError("this is a binary file, not a table or workbook; export it as CSV")
    if not encoding:
        page = _code_page(data)
        notes.append(f"Text: not UTF-8; read as {page} (if names look wrong, give --encoding).")
        stack.enter_context(_naming_code_page(page))
        encoding = "utf-8" if page == "cp1252" else page  # its stray bytes are read as cp1252
    decoder = _decoder(encoding)
    rest = ""
    while data:
        try:
            text = rest + decoder.decode(data)
        except UnicodeError as error:
            raise InputError(f"the text is not {encoding}: {error}") from None
        # A carriage return at the very end may be the first half of a line end.
        cut = text.rfind("\n") + 1 or text.rstrip("\r").rfind("\r") + 1
        rest = text[cut:]
        if len(rest) > MAX_LINE_CHARS:
            raise InputError(f"a line is longer than the limit of {MAX_LINE_CHARS >> 20} MiB")
        if cut:
            yield from _halved(_tidy(text[:cut]))
        data = source.read(CHUNK_BYTES)
    if rest := _tidy(rest).removesuffix("\n"):
        yield rest + "\n"


def _halved(text: str) -> Iterator[str]:
    """Split a chunk that has too many lines, because limits are checked only between chunks."""
    if text.count("\n") > _CHUNK_LINES:
        cut = text.rfind("\n", 0, len(text) // 2) + 1 or text.find("\n") + 1
        yield from _halved(text[:cut])
        yield from _halved(text[cut:])
    else:
        yield text


def _tidy(text: str) -> str:
    """One kind of line end, and none of the NULs that a power cut leaves in a file."""
    if "\r" in text:
        # Python's csv module writes CR CR LF on Windows unless told otherwise.
        text = text.replace("\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text.replace("\0", "").replace("\ufeff", "").replace("\x1a", "")


def _decoder(encoding: str) -> codecs.IncrementalDecoder:
    try:
        "".encode(encoding).decode(encoding)
        name = codecs.lookup(encoding).name
    except (LookupError, ValueError):
        raise InputError(f"--encoding {encoding!r} is unknown; try cp1250, gbk or utf-8") from None
    return codecs.getincrementaldecoder(name)("solderlife-cp1252" if name == "utf-8" else "replace")


def marked_encoding(head: bytes) -> str | None:
    """The kind of Unicode that the bytes show, if they are one."""
    for bom, encoding in _BOMS:
        if head.startswith(bom):
            return encoding
    even, odd = head[:400:2].count(0), head[1:400:2].count(0)
    if max(even, odd) > len(head[:400]) / 4 > 4 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    try:
        codecs.getincrementaldecoder("utf-8")().decode(head)
    except UnicodeDecodeError:
        return None
    return "utf-8"


def _code_page(head: bytes) -> str:
    hits = {
        page: len(re.findall(words, head[:20_000].decode(page, "replace")))
        for page, words in _KEYWORDS.items()
    }
    return max(hits, key=hits.__getitem__) if any(hits.values()) else "cp1252"


@contextmanager
def _naming_code_page(page: str) -> Iterator[None]:
    """Add the guessed code page to any later error, since a wrong one garbles names and JSON."""
    try:
        yield
    except InputError as error:
        raise InputError(
            f"{str(error).removesuffix('.')}. Its text is not UTF-8, and was read as {page}; "
            "--encoding names another, such as shift_jis, gbk or cp1250"
        ) from None
