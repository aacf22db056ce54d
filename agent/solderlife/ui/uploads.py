"""Files from the browser, kept in private folders for as long as something needs them."""

import re
import shutil
import tempfile
import weakref
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from solderlife.core.errors import InputError

#: For one request. The readers have lower limits of their own, such as 256 MiB for a design.
LARGEST_BYTES = 1 << 30
MOST_FILES = 200
_PREFIX = "solderlife-ui-"
_LONGEST_NAME_BYTES = 200


class Upload:
    """A file under its own name, since a reader may look at that. It goes with this object."""

    def __init__(self, name: str, contents: IO[bytes]) -> None:
        self.name = plain_name(name)
        self.path = Path(tempfile.mkdtemp(prefix=_PREFIX), self.name)
        weakref.finalize(self, shutil.rmtree, self.path.parent, ignore_errors=True)
        with self.path.open("wb") as file:
            shutil.copyfileobj(contents, file)


def plain_name(name: str) -> str:
    """Without any folder."""
    plain = re.split(r"[/\\]", name)[-1]
    if plain in ("", ".", "..") or not plain.isprintable():
        raise InputError(f"{name[:60]!r} cannot be the name of a file")
    if len(plain.encode()) > _LONGEST_NAME_BYTES:
        raise InputError(f"the name {plain[:60]!r}… is too long; give the file a shorter one")
    return plain


@contextmanager
def linked_folder() -> Iterator[Path]:
    """An empty folder, for links to uploads."""
    with tempfile.TemporaryDirectory(prefix=_PREFIX) as folder:
        yield Path(folder)


def without_folders(message: str) -> str:
    """The user knows a file by its name alone."""
    return re.sub(rf"{re.escape(tempfile.gettempdir())}/{_PREFIX}\w+/", "", message)
