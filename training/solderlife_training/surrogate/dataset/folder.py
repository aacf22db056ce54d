"""A dataset on disk: `dataset.json`, and the histories in shards of plain NumPy arrays."""

import zipfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any, Literal

import msgspec
import numpy as np

from solderlife.core.errors import InputError
from solderlife.core.whole_file import whole_file, write_whole
from solderlife.life.parts.fatigue import Fatigue
from solderlife_training.surrogate.dataset.history import COLUMNS, History
from solderlife_training.surrogate.profiles import ProfileKey

FORMAT_VERSION = 3
#: Earlier formats can be fitted, with their own life law, but not added to. Format 2 has the local
#: mismatch of flat joints. Format 1 came from a 2D twin, and has no column of work.
FORMAT_2D = 1
MANIFEST = "dataset.json"
SHARD_PROFILES = 25

Part = Literal["training", "validation", "test"]


class Manifest(msgspec.Struct):
    """`redrawn` lists the (number, luck) of profiles added where a network was worst."""

    format_version: int
    joint: dict[str, Any]
    seed: int
    profiles: int
    redrawn: list[tuple[int, int]] = []
    fatigue: Fatigue = Fatigue()

    def shards(self) -> dict[str, list[ProfileKey]]:
        """The profiles of each shard file. A file's name says exactly what it holds."""
        groups = {
            "profiles": [ProfileKey(self.seed, number) for number in range(self.profiles)],
            "redrawn": [ProfileKey(self.seed, *again) for again in self.redrawn],
        }
        shards = {}
        for group, keys in groups.items():
            for start in range(0, len(keys), SHARD_PROFILES):
                held = keys[start : start + SHARD_PROFILES]
                shards[f"{group}-{start:06}-{start + len(held):06}.npz"] = held
        return shards


def part_of(key: ProfileKey) -> Part:
    """Whole profiles are set aside: one in twenty to tune on, and one in twenty to report on."""
    if key.number % 20 == 1:
        return "validation"
    return "test" if key.number % 20 == 2 else "training"


def read_manifest(folder: Path) -> Manifest:
    path = folder / MANIFEST
    if not path.is_file():
        raise InputError(f"{folder} is not a dataset: it has no {MANIFEST}")
    try:
        fields = msgspec.json.decode(path.read_bytes(), type=dict[str, Any])
        if fields.get("format_version") in (FORMAT_2D, 2, FORMAT_VERSION):
            return msgspec.convert(fields, Manifest)
    except msgspec.DecodeError as error:
        raise InputError(f"{path} is damaged: {error}") from None
    raise InputError(
        f"{path} has format {fields.get('format_version')} and this solderlife reads formats up to "
        f"{FORMAT_VERSION}; upgrade solderlife"
    )


def write_manifest(folder: Path, manifest: Manifest) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    write_whole(folder / MANIFEST, msgspec.json.encode(manifest))


def write_shard(path: Path, histories: Sequence[History]) -> None:
    """All or nothing, so that a shard that exists is complete."""
    with whole_file(path) as draft, draft.open("wb") as file:
        np.savez(
            file,
            names=np.array([history.name for history in histories]),
            lengths=np.array([len(history.table) for history in histories]),
            table=np.vstack([history.table for history in histories]),
        )


def read_shard(path: Path, count: int, lacks_work: bool = False) -> list[History]:
    try:
        with np.load(path, allow_pickle=False) as shard:
            table = shard["table"].reshape(-1, COLUMNS - lacks_work)
            table = np.insert(table, -2, np.nan, axis=1) if lacks_work else table
            tables = np.split(table, shard["lengths"].reshape(count).cumsum()[:-1])
            return list(map(History, shard["names"].tolist(), tables))
    except (ValueError, KeyError, EOFError, zipfile.BadZipFile) as error:
        raise InputError(
            f"{path} is damaged ({error}); delete it and run `dataset` again"
        ) from None


def read_histories(folder: Path) -> dict[ProfileKey, History]:
    """Every profile of a finished dataset."""
    histories: dict[ProfileKey, History] = {}
    manifest = read_manifest(folder)
    lacks_work = manifest.format_version == FORMAT_2D
    for name, keys in manifest.shards().items():
        if not (folder / name).is_file():
            if manifest.format_version < FORMAT_VERSION and histories:
                continue
            raise InputError(f"{folder} is unfinished: {name} is missing. Run `dataset` again")
        histories.update(zip(keys, read_shard(folder / name, len(keys), lacks_work), strict=True))
    return histories


def read_parts(folder: Path) -> dict[Part, list[History]]:
    parts: dict[Part, list[History]] = {"training": [], "validation": [], "test": []}
    for key, history in read_histories(folder).items():
        parts[part_of(key)].append(history)
    return parts
