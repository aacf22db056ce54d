"""The bytes of a design's files, from a folder or from an archive. Nothing is unpacked to disk."""

import gzip
import io
import os
import struct
import sys
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import IO, Any

from solderlife.core.errors import InputError
from solderlife.inputs.boards.design import check_count
from solderlife.inputs.logs.tables.text import marked_encoding

#: Of one file, and of all that is unpacked for one design.
LARGEST_BYTES = 256 << 20
MOST_FILES = 25_000
_PACKERS = {b"BZh9": "bzip2", b"\xfd7zX": "xz", b"\x28\xb5\x2f\xfd": "zstd", b"7z\xbc\xaf": "7z"}
_PACKERS |= {b"Rar!": "RAR"}
_DAMAGE = (EOFError, OSError, ValueError, RuntimeError, OverflowError, LookupError, struct.error)


class Allowance:
    """How many more bytes may be unpacked. One is shared by all archives inside each other."""

    def __init__(self) -> None:
        self.left = LARGEST_BYTES

    def read(self, stream: IO[bytes] | gzip.GzipFile, most: int | None = None) -> bytes:
        pieces = []
        while piece := stream.read(most or 1 << 20):
            self.take(len(piece))
            pieces.append(piece)
            if most:
                break
        return b"".join(pieces)

    def take(self, count: int) -> None:
        self.left -= count
        if self.left < 0:
            raise InputError(f"it is over the limit of {LARGEST_BYTES >> 20} MiB")


class Files:
    """The files of a folder or an archive, by their paths. Hidden files are left out."""

    def __init__(self, readers: dict[str, Callable[[int | None], bytes]], allowance: Allowance):
        paths = {name.replace("\\", "/").removeprefix("./"): read for name, read in readers.items()}
        self._readers = {
            name: read
            for name, read in sorted(paths.items())
            if "/." not in f"/{name}" and "__MACOSX/" not in name
        }
        self.names = list(self._readers)
        self.allowance = allowance

    def read(self, name: str) -> bytes:
        with _unpacking():
            data = self._readers[name](None)
        return unpacked(data, self.allowance)

    def start(self, name: str, count: int) -> bytes:
        with _unpacking():
            return self._readers[name](count)


def file_bytes(path: str | os.PathLike[str], most: int | None = None) -> bytes:
    try:
        if os.fspath(path) == "-":
            return Allowance().read(sys.stdin.buffer)
        with Path(path).open("rb") as file:
            Allowance().take(0 if most else os.fstat(file.fileno()).st_size)
            return Allowance().read(file, most)
    except OSError as error:
        raise InputError(error.strerror or str(error)) from None


def unpacked(data: bytes, allowance: Allowance) -> bytes:
    """Without one layer of gzip, or of the Unix `compress` that ODB++ uses."""
    if packer := _PACKERS.get(data[:4]):
        raise InputError(f"this is packed with {packer}; unpack it, or use zip or gzip")
    with _unpacking():
        if data.startswith(b"\x1f\x8b"):
            return allowance.read(gzip.GzipFile(fileobj=io.BytesIO(data)))
        if data.startswith(b"\x1f\x9d"):
            return _uncompressed(data, allowance)
    return data


def _uncompressed(data: bytes, allowance: Allowance) -> bytes:
    import ncompress

    class Limited(io.BytesIO):
        def write(self, piece: Any) -> int:
            allowance.take(len(piece))
            return super().write(piece)

    ncompress.decompress(io.BytesIO(data), out := Limited())
    return out.getvalue()


def folder_files(folder: Path) -> Files:
    """Links to folders are not followed."""
    allowance, count = Allowance(), 0
    readers: dict[str, Callable[[int | None], bytes]] = {}

    def read(path: Path, most: int | None) -> bytes:
        data = file_bytes(path, most)
        allowance.take(len(data))
        return data

    for parent, folders, names in os.walk(folder):
        folders[:] = [name for name in folders if not name.startswith(".")]
        check_count(count := count + len(folders) + len(names), MOST_FILES, "files")
        for path in (Path(parent, name) for name in names):
            if path.is_file():
                readers[path.relative_to(folder).as_posix()] = partial(read, path)
    return Files(readers, allowance)


def archive_files(data: bytes, allowance: Allowance) -> Files | None:
    """None if this is neither a zip nor a tar archive."""
    with _unpacking():
        if data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
            return Files(_zip_readers(data, allowance), allowance)
        if data[257:262] == b"ustar" or _is_old_tar(data):
            return Files(_tar_readers(data), allowance)
    return None


def _zip_readers(data: bytes, allowance: Allowance) -> dict[str, Callable[[int | None], bytes]]:
    check_count(data.count(b"PK\x01\x02"), MOST_FILES, "files")
    archive = zipfile.ZipFile(io.BytesIO(data))

    def read(member: zipfile.ZipInfo, most: int | None) -> bytes:
        if member.flag_bits & 1 or member.compress_type not in (0, 8):
            raise InputError("this zip archive is locked or packed in an unusual way; unpack it")
        with archive.open(member) as file:
            return allowance.read(file, most)

    members = (each for each in archive.infolist() if not each.filename.endswith(("/", "\\")))
    return {member.filename: partial(read, member) for member in members}


def _is_old_tar(data: bytes) -> bool:
    try:
        return bool(tarfile.TarInfo.frombuf(data[:512], "utf-8", "replace"))
    except tarfile.TarError:
        return False


def _tar_readers(data: bytes) -> dict[str, Callable[[int | None], bytes]]:
    def read(member: tarfile.TarInfo, most: int | None) -> bytes:
        return data[member.offset_data : member.offset_data + min(member.size, most or member.size)]

    readers: dict[str, Callable[[int | None], bytes]] = {}
    with tarfile.open(fileobj=io.BytesIO(data), mode="r:") as archive:
        for count, member in enumerate(archive, 1):
            check_count(count, MOST_FILES, "files")
            if member.isfile() and not member.issparse():
                readers[member.name] = partial(read, member)
        # tarfile takes a cut or a damaged header for the end, which zeros mark.
        if data[archive.offset : archive.offset + 512] != bytes(512):
            raise EOFError("its end is missing")
    return readers


@contextmanager
def _unpacking() -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (*_DAMAGE, zlib.error, zipfile.BadZipFile, tarfile.TarError) as error:
        raise InputError(f"the archive is damaged or cut short ({error!s:.80})") from None


def decoded(data: bytes) -> str:
    """What matters is ASCII, so a wrong code page garbles no more than a label."""
    chinese = "位号".encode("gbk") in data[:4096]
    encoding = marked_encoding(data[: 1 << 20]) or ("gbk" if chinese else "cp1252")
    return data.decode(encoding, "replace").lstrip("\ufeff").rstrip("\0\x1a")
