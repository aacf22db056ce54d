"""Writes a file whole or not at all. Every file that a command writes goes through here.

The contents go to a draft in the same folder, which is synced and then renamed. After a full disk,
an interrupt or a power cut, the path holds either the old contents or the new.
"""

import errno
import os
import stat
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import TextIO

from solderlife.core.errors import SolderlifeError

#: Paths to a descriptor that is already open. A rename would cut the file off from its owner.
_DESCRIPTORS = ("/dev/stdout", "/dev/stderr", "/dev/fd/", "/proc/")
_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


class NoRoomError(SolderlifeError, OSError):
    """The disk is full. The system's own error does not name the file."""


def write_whole(path: str | Path, contents: bytes) -> None:
    write_together({Path(path): contents})


def write_together(files: Mapping[Path, bytes]) -> None:
    """Write files that belong together. None is replaced until all are on the disk.

    They are then renamed from the last to the first.
    """
    with ExitStack() as stack:
        for path, contents in files.items():
            draft = stack.enter_context(whole_file(path))
            draft.write_bytes(contents)
            if draft != path:
                sync(draft)


@contextmanager
def whole_text_file(path: Path) -> Iterator[TextIO]:
    """An open UTF-8 file whose line ends are not translated, as `csv` needs it."""
    with whole_file(path) as draft, draft.open("w", encoding="utf-8", newline="") as file:
        yield file


@contextmanager
def whole_file(path: Path) -> Iterator[Path]:
    """Yield a draft with the same suffix, which replaces `path` if the block ends without error.

    A symbolic link is followed, and the file keeps its permissions and owner. A pipe or a device
    cannot be replaced, so it is yielded itself.
    """
    if os.fspath(path).startswith(_DESCRIPTORS) or (path.exists() and not path.is_file()):
        yield path
        return
    target = Path(os.path.realpath(path))
    with ExitStack() as stack:
        draft = target.with_name(f".draft-{os.urandom(8).hex()}{path.suffix[:16]}")
        try:
            draft = _create(draft, target, stack)
            yield draft
            _replace(draft, target)
        except OSError as error:
            if str(error.filename) in (str(draft), str(target)):
                error.filename = os.fspath(path)
            elif error.filename is None and error.errno in _NO_ROOM:
                reason = os.strerror(error.errno)
                raise NoRoomError(f"{path} was not written: {reason}") from None
            raise


def append_whole(path: Path, contents: bytes) -> None:
    """Add a record to a file that only grows. A failed write is taken back."""
    with path.open("ab", buffering=0) as file:
        size, rest = file.tell(), contents
        try:
            while rest:
                rest = rest[file.write(rest) :]
            os.fsync(file.fileno())
        except BaseException:
            file.truncate(size)
            raise


def move_into_place(draft: Path, target: Path) -> None:
    """Rename a finished file so that a power cut leaves either it or what was there before."""
    sync(draft)
    draft.replace(target)
    with suppress(OSError):  # some file systems cannot sync a folder
        sync(target.parent)


def sync(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def _create(draft: Path, target: Path, stack: ExitStack) -> Path:
    """Make the empty draft, and have the stack remove what is left of it."""
    old = target.stat() if target.exists() else None
    if old and not os.access(target, os.W_OK):
        raise PermissionError(errno.EACCES, os.strerror(errno.EACCES), str(target))
    if old and not os.access(target.parent, os.W_OK):
        from tempfile import gettempdir  # only here, to spare the running agent its memory

        draft = Path(gettempdir(), draft.name)
    draft.touch(0o600 if old else 0o666, exist_ok=False)
    stack.callback(draft.unlink, missing_ok=True)
    return draft


def _replace(draft: Path, target: Path) -> None:
    if not target.exists():
        return move_into_place(draft, target)
    old = target.stat()
    with suppress(OSError):
        os.chown(draft, old.st_uid, old.st_gid)
    with suppress(OSError):  # FAT has no permissions
        draft.chmod(stat.S_IMODE(old.st_mode))
    try:
        move_into_place(draft, target)
    except OSError as error:
        # No rename replaces a file in a read-only folder, or one mounted into a container.
        if error.errno not in (errno.EACCES, errno.EPERM, errno.EBUSY, errno.EXDEV, errno.EROFS):
            raise
        _overwrite(target, draft.read_bytes(), old.st_size)


def _overwrite(target: Path, contents: bytes, old_size: int) -> None:
    """Write in place, the part beyond the old end first: only that needs more room on the disk."""
    append_whole(target, contents[old_size:])
    with target.open("r+b") as file:
        file.write(contents[:old_size])
        file.truncate(len(contents))
    sync(target)
