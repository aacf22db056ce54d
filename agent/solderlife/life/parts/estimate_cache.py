"""Keeps each part's estimate in a small file, so that a restart need not work it out again."""

import hashlib
from collections.abc import Collection
from contextlib import suppress
from functools import cache
from pathlib import Path

import msgspec

from solderlife.core.cache_folder import cache_folder
from solderlife.core.whole_file import write_whole
from solderlife.life.parts import Part
from solderlife.life.parts.estimates import Estimate, estimate
from solderlife.life.parts.mounting import Mounting
from solderlife.life.parts.network import FOLDER
from solderlife.life.temperature.model_folder import shipped_folder


def kept_estimate(part: Part, mounting: Mounting, assumed: Collection[str]) -> Estimate:
    """A cache that is damaged or cannot be written only costs time."""
    asked = _method(part.family) + msgspec.json.encode((part, mounting, sorted(assumed)))
    path = cache_folder() / "parts" / hashlib.sha256(asked).hexdigest()[:32]
    with suppress(OSError):
        checksum, _, contents = path.read_bytes().partition(b"\n")
        if checksum == _checksum(asked, contents):
            return msgspec.json.decode(contents, type=Estimate)
    found = estimate(part, mounting, assumed)
    contents = msgspec.json.encode(found)
    with suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        write_whole(path, _checksum(asked, contents) + b"\n" + contents)
    return found


def _checksum(asked: bytes, contents: bytes) -> bytes:
    return hashlib.sha256(asked + contents).hexdigest().encode()


@cache
def _method(family: str) -> bytes:
    """A digest of the code and the map behind an estimate, so that no upgrade meets a stale one."""
    sources = sorted(Path(__file__).parent.rglob("*.py"))
    digest = hashlib.sha256()
    for path in *sources, shipped_folder() / FOLDER / f"{family}.json":
        digest.update(path.read_bytes())
    return digest.digest()
