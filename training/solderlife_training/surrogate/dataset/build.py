"""Runs generated profiles through the twin, shard by shard, on a Dask cluster."""

from collections.abc import Callable
from pathlib import Path

import msgspec
from numpy.random import default_rng

from solderlife.core.errors import InputError
from solderlife_training.fe.reduced.reduction import Reduction
from solderlife_training.fe.reduced.solver import Solver
from solderlife_training.fe.twin import Twin, reduction_of
from solderlife_training.packages.joint import Joint, as_joint
from solderlife_training.surrogate.dataset import folder as files
from solderlife_training.surrogate.dataset.folder import Manifest
from solderlife_training.surrogate.dataset.history import History, label
from solderlife_training.surrogate.profiles import ProfileKey, generate

#: Told how many shards are done, out of how many.
Progress = Callable[[int, int], None]


def plan(folder: Path, joint: Joint, seed: int, profiles: int) -> Manifest:
    """Begin a dataset in the folder, or take up and perhaps lengthen the one that is there."""
    manifest = Manifest(files.FORMAT_VERSION, joint.plain(), seed, profiles)
    if (folder / files.MANIFEST).exists():
        begun = files.read_manifest(folder)
        if begun.format_version < files.FORMAT_VERSION:
            if (begun.joint["name"], begun.seed) == (
                joint.name,
                seed,
            ) and profiles <= begun.profiles:
                return begun
            raise _made_earlier(folder, begun)
        if (begun.joint, begun.seed) != (manifest.joint, seed):
            other = "seed" if begun.seed != seed else "joint"
            raise InputError(f"{folder} holds a dataset of another {other}; choose another folder")
        manifest = msgspec.structs.replace(begun, profiles=max(profiles, begun.profiles))
    else:
        manifest.fatigue = Twin(joint).fatigue()
    files.write_manifest(folder, manifest)
    return manifest


def build(folder: Path, scheduler: str | None, workers: int, progress: Progress) -> None:
    """Make the shards that the manifest lists and the folder lacks.

    A shard depends only on its keys and the joint, so neither the number of workers nor the loss
    of one changes the dataset. Only this process writes, so workers need no shared disk.
    """
    manifest = files.read_manifest(folder)
    shards = manifest.shards()
    missing = {name: keys for name, keys in shards.items() if not (folder / name).is_file()}
    done = len(shards) - len(missing)
    progress(done, len(shards))
    if not missing:
        return
    if manifest.format_version < files.FORMAT_VERSION:
        raise _made_earlier(folder, manifest)

    from solderlife_training.cluster import results

    joint = as_joint(manifest.joint)
    twin = msgspec.json.encode(joint), reduction_of(joint)
    tasks = {name: (*twin, keys) for name, keys in missing.items()}
    for name, histories in results(simulate, tasks, scheduler, workers):
        files.write_shard(folder / name, histories)
        done += 1
        progress(done, len(shards))


def _made_earlier(folder: Path, manifest: Manifest) -> InputError:
    twin = "the 2D twin" if manifest.format_version == files.FORMAT_2D else "an earlier twin"
    return InputError(
        f"{folder} was made by {twin}, whose results must not be mixed with the present one's; "
        "`fit` it as it is, or begin a new folder"
    )


def simulate(joint_json: bytes, reduction: Reduction, keys: list[ProfileKey]) -> list[History]:
    # A twin is stateful, and a worker may run several tasks in threads: each task has its own.
    twin = Twin(msgspec.json.decode(joint_json, type=Joint), reduction)
    return [lived(twin, key) for key in keys]


def lived(solver: Solver, key: ProfileKey) -> History:
    """That profile, by a new joint."""
    profile = generate(key)
    solver.reset()
    name = f"{profile.kind} {key.number}" + (f"/{key.luck}" if key.luck else "")
    path = (profile.times, profile.temperatures_c)
    return label(name, *path, profile.gate_k, solver.advance, default_rng([*key, 2]))
