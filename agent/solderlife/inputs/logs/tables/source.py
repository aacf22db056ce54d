"""The bytes of a file or of standard input, unpacked."""

import io
import os
import stat
import sys
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO, Any, cast

from solderlife.core.errors import InputError

# Deflate cannot pass 1,032 to 1; a log whose every row differs stays far below this.
MAX_EXPANSION = 400
MAX_ZIP_EXPANSION = 100  # real workbooks reach about 20
_FREE_EXPANSION_BYTES = 64 << 20
_OLE_MAGIC = b"\xd0\xcf\x11\xe0"
_PARQUET_MAGIC = (b"PAR1", b"PARE")
_WORKBOOK_PARTS = {"xl/workbook.xml": ".xlsx", "xl/workbook.bin": ".xlsb", "content.xml": ".ods"}
_PACKERS = {b"BZh9": "bzip2", b"\xfd7zX": "xz", b"\x28\xb5\x2f\xfd": "zstd", b"7z\xbc\xaf": "7z"}


class _Counted(io.RawIOBase):
    """A stream that counts what is read from it, and shows its first bytes ahead of time."""

    def __init__(self, stream: IO[bytes]) -> None:
        self._stream = stream
        self.magic = self._ahead = stream.read(4)
        self.count = 0

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        data, self._ahead = self._ahead[: len(buffer)], self._ahead[len(buffer) :]
        data += self._stream.read(len(buffer) - len(data))
        buffer[: len(data)] = data
        self.count += len(data)
        return len(data)


class ByteSource:
    """One input: `workbook` or `parquet` is a file of it, or else `read` gives its bytes."""

    def __init__(self, path: str | os.PathLike[str], stack: ExitStack) -> None:
        self.workbook: Path | None = None
        self.parquet: Path | None = None
        self.size: int | None = None
        self._stack = stack
        self._packed = self._stream = _Counted(self._open(os.fspath(path)))
        self._gauge = self._packed
        #: How far a sheet or a Parquet file has been read; its bytes were all taken at the start.
        self.share_read = 1.0
        with unpacking():
            self._unpack()
            if self._stream.magic in _PARQUET_MAGIC:
                self._take_parquet(Path(path))

    @property
    def position(self) -> int:
        """How many of `size` bytes have been read."""
        return int(self._gauge.count * self.share_read)

    def read(self, count: int) -> bytes:
        with unpacking():
            data = self._stream.read(count) or b""
        check_expansion(self._stream.count, self._packed.count, MAX_EXPANSION)
        return data

    def _open(self, path: str) -> IO[bytes]:
        if path == "-":
            return sys.stdin.buffer
        try:
            file = self._stack.enter_context(Path(path).open("rb"))  # noqa: SIM115
        except OSError as error:
            raise InputError(error.strerror or str(error)) from None
        status = os.fstat(file.fileno())
        self.size = status.st_size if stat.S_ISREG(status.st_mode) else None
        return file

    def _unpack(self) -> None:
        if self._stream.magic.startswith(b"\x1f\x8b"):
            import gzip

            unpacked = self._stack.enter_context(gzip.GzipFile(fileobj=self._packed, mode="rb"))
            self._stream = _Counted(cast(IO[bytes], unpacked))
        magic = self._stream.magic
        if magic == b"PK\x03\x04":
            self._unzip()
        elif magic == _OLE_MAGIC:
            self._take_workbook(self._copy(), ".xls")
        elif magic in _PACKERS:
            raise InputError(f"this is packed with {_PACKERS[magic]}; unpack it, or use gzip")

    def _unzip(self) -> None:
        copy = self._copy()
        archive = self._stack.enter_context(zipfile.ZipFile(copy))
        members = [
            member
            for member in archive.infolist()
            if not member.is_dir() and not member.filename.startswith("__MACOSX/")
        ]
        unpacked = sum(member.file_size for member in members)
        check_expansion(unpacked, self._packed.count, MAX_ZIP_EXPANSION)
        if any(member.flag_bits & 1 or member.compress_type not in (0, 8) for member in members):
            raise InputError("this zip archive is locked or packed in an unusual way; unpack it")
        names = (member.filename.lower().replace("\\", "/") for member in members)
        if suffix := next(filter(None, map(_WORKBOOK_PARTS.get, names)), None):
            archive.close()
            self._take_workbook(copy, suffix)
        elif len(members) == 1:
            self.size = members[0].file_size
            member = self._stack.enter_context(archive.open(members[0]))
            self._gauge = self._stream = _Counted(member)
        else:
            raise InputError(
                f"this is a zip archive of {len(members)} files, and no workbook; "
                "unpack it, or save the sheet as .xlsx or CSV"
            )

    def _copy(self) -> Path:
        """Copy the stream to a temporary file, because a zip or a workbook needs to seek."""
        folder = self._stack.enter_context(tempfile.TemporaryDirectory())
        with (path := Path(folder, "copy")).open("wb") as copy:
            while data := self.read(1 << 20):
                copy.write(data)
        return path

    def _take_parquet(self, path: Path) -> None:
        """Take the input as Parquet if it has a zero byte, since text may begin with `PAR1` too."""
        in_place = self._stream is self._packed and self.size is not None
        self.parquet = path if in_place else self._copy()
        with self.parquet.open("rb") as file:
            is_text = b"\0" not in file.read(4096)
        if not is_text:
            self.size = self._gauge.count = self.size or self._gauge.count
            return
        if not in_place:
            self._stream = _Counted(self._stack.enter_context(self.parquet.open("rb")))
        self.parquet = None

    def _take_workbook(self, copy: Path, suffix: str) -> None:
        self.workbook = copy.rename(copy.with_suffix(suffix))
        self.size = self._packed.count


def check_expansion(unpacked: int, packed: int, limit: int) -> None:
    if unpacked > _FREE_EXPANSION_BYTES + limit * packed:
        raise InputError(
            f"it unpacks to over {limit} times its size, which no log does; "
            "if it is one, unpack it or save it as CSV"
        )


@contextmanager
def unpacking() -> Iterator[None]:
    """Report a damaged archive as bad input."""
    try:
        yield
    except (EOFError, zlib.error, zipfile.BadZipFile, NotImplementedError, OSError) as error:
        if getattr(error, "errno", None):
            raise
        raise InputError(f"the archive is damaged or cut short ({error})") from None


@contextmanager
def naming(path: str | os.PathLike[str]) -> Iterator[None]:
    """Put the file's name before the message of any InputError."""
    try:
        yield
    except InputError as error:
        name = "standard input" if os.fspath(path) == "-" else os.fspath(path)
        raise InputError(f"{name}: {error}") from None
