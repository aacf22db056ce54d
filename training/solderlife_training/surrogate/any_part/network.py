"""Trains the one network on the kept runs, with each joint's signature as further inputs."""

import hashlib
import math
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

import jax.numpy as jnp
import msgspec
import numpy as np

from solderlife.core.series import Floats
from solderlife.core.whole_file import whole_file
from solderlife.life.parts import FAMILIES, Chip
from solderlife.life.parts.fatigue import life_law
from solderlife.life.parts.network import Conditioning
from solderlife.life.parts.signature_map import ELASTIC
from solderlife.life.temperature.cycles.features import FEATURES
from solderlife.life.temperature.model.card import FORMAT_VERSION
from solderlife.life.temperature.model.network import Model
from solderlife_training.cluster import results
from solderlife_training.fe.reduced.rates import System
from solderlife_training.fe.reduced.solver import Solver
from solderlife_training.packages.alloys import ALLOYS
from solderlife_training.packages.draws import log_uniform
from solderlife_training.surrogate.any_part.runs import KEPT, read_runs, read_system, signature
from solderlife_training.surrogate.dataset import folder as files
from solderlife_training.surrogate.dataset.build import Progress, lived
from solderlife_training.surrogate.dataset.history import History
from solderlife_training.surrogate.network import export, scores
from solderlife_training.surrogate.network.examples import examples
from solderlife_training.surrogate.network.fitting import ranges_of
from solderlife_training.surrogate.network.training import train
from solderlife_training.surrogate.profiles import ProfileKey

SEED = 12
#: Every mismatch of a run is scaled by a factor from this range, which makes another joint of it.
SCALES = (0.6, 1.7)
_SHARD = 20
#: A whole profile with less creep than this does no damage, and its relative error means nothing.
_NO_CREEP = 1e-9
#: The rate for a new network is too high for this one, which diverges in a long training.
_LEARNING_RATE = 3.2e-3


class Life(NamedTuple):
    """One joint through one profile. `inputs` are its signature, then 1 for SnPb."""

    history: History
    inputs: Floats


def simulate(joints: Sequence[tuple[System, str, float]], first: int) -> list[Life]:
    """Each joint comes with its alloy, and the logarithm of its elastic energy."""
    lives = []
    for number, (system, alloy, log_elastic_mpa) in enumerate(joints, first):
        scale = log_uniform(np.random.default_rng([SEED, number, 3]), *SCALES)
        loads = {key: scale * getattr(system, key) for key in ("elastic_load", "solder_load")}
        solver = Solver(system._replace(**loads), ALLOYS[alloy])
        found = signature(solver, log_elastic_mpa + 2 * math.log(scale))
        inputs = np.append(found, alloy == "sn63pb37")
        lives.append(Life(lived(solver, ProfileKey(SEED, number)), inputs))
    return lives


def dataset(
    runs: Path, work: Path, profiles: int, scheduler: str | None, workers: int, progress: Progress
) -> list[Life]:
    """A life for each profile, by a kept run drawn at random. `work` keeps those already made."""
    kept = [run for family in FAMILIES for run in read_runs(runs, family)[:KEPT]]
    joints = [(read_system(runs, run), run.mounting.alloy, run.signature[ELASTIC]) for run in kept]
    paths = {first: work / f"lives2-{first:06}.npz" for first in range(0, profiles, _SHARD)}
    missing = [first for first, path in paths.items() if not path.exists()]
    work.mkdir(parents=True, exist_ok=True)

    def drawn(first: int) -> list[tuple[System, str, float]]:
        return [
            joints[n]
            for n in np.random.default_rng([SEED, first]).integers(len(joints), size=_SHARD)
        ]

    tasks = {paths[first]: (drawn(first), first) for first in missing}
    for done, (path, lives) in enumerate(results(simulate, tasks, scheduler, workers), 1):
        with whole_file(path.with_suffix(".npy")) as draft:
            np.save(draft, [life.inputs for life in lives])
        files.write_shard(path, [life.history for life in lives])
        progress(done, len(missing))
    return [
        Life(*pair)
        for path in paths.values()
        for pair in zip(
            files.read_shard(path, _SHARD),
            np.load(path.with_suffix(".npy"), allow_pickle=False),
            strict=True,
        )
    ]


def fit_network(
    lives: Sequence[Life],
    start: tuple[Conditioning, bytes],
    steps: int,
    progress: Callable[[int, int], None],
) -> tuple[Conditioning, bytes]:
    """It begins as the network `start`. One profile in ten is kept to measure its error."""
    training = [life for number, life in enumerate(lives) if number % 10]
    histories = [life.history for life in training]
    inputs = np.repeat(
        [life.inputs for life in training], [len(h.table) for h in histories], axis=0
    )
    inputs = np.delete(inputs, ELASTIC, axis=1)
    centre, scale = inputs.mean(axis=0), 1 / np.maximum(inputs.std(axis=0), 0.1)
    data = examples(histories)
    data = data._replace(features=np.hstack([data.features, inputs], dtype=np.float32))

    before = start[0]
    plain = export.from_onnx(Model(before.card, start[1]))
    first_layer = {
        "from_features": jnp.vstack(
            [plain.weights["from_features"], jnp.asarray(before.per_input / scale[:, None])]
        ),
        "bias_1": plain.weights["bias_1"] + jnp.asarray(centre @ before.per_input),
    }
    wide = plain._replace(
        weights=plain.weights | first_layer,
        centre=jnp.append(plain.centre, centre),
        scale=jnp.append(plain.scale, scale),
    )
    weights = train(wide, data, steps, _LEARNING_RATE, SEED, progress).weights
    rows, per_input = np.split(np.asarray(weights["from_features"]), [len(FEATURES)])
    per_input = scale[:, None] * per_input
    bias = (np.asarray(weights["bias_1"]) - centre @ per_input).astype(np.float32)
    folded = weights | {"from_features": jnp.asarray(rows), "bias_1": jnp.asarray(bias)}
    onnx = export.to_onnx(plain._replace(weights=folded), with_stress=True)

    card = msgspec.structs.replace(
        before.card,
        name="any-part",
        description="",
        sha256=hashlib.sha256(onnx).hexdigest(),
        training_ranges=ranges_of(histories),
        seed=SEED,
        joint=None,
        format_version=FORMAT_VERSION,
        training={"profiles": len(lives), "steps": steps, "started_from": before.card.name},
        accuracy={},
    )
    conditioning = Conditioning(1, card, bias.tolist(), per_input.round(7).tolist(), 0.0)
    return scored(conditioning, onnx, lives[::10]), onnx


def scored(conditioning: Conditioning, onnx: bytes, lives: Sequence[Life]) -> Conditioning:
    """With its error on those lives, less any too short or too still to say anything."""
    card = conditioning.card

    def model_of(life: Life) -> Model:
        # The law's coefficient cancels in the error, so any part serves for it.
        law = life_law(Chip(body_mm=(2, 1)), "sac305", math.exp(life.inputs[ELASTIC]))
        own = conditioning.folded(onnx, life.inputs, bool(life.inputs[-1]))
        return Model(msgspec.structs.replace(card, life_law=law), own)

    compared = [scores.compare(model_of(life), life.history) for life in lives]
    long = [each for each in compared if len(each.true) >= scores.SHORTEST_SCORED]
    compared = [each for each in long if each.true.sum() > _NO_CREEP] or compared
    errors = np.log1p([each.damage_error for each in compared])
    return msgspec.structs.replace(
        conditioning,
        error=round(float(np.sqrt(np.mean(errors**2))), 3),
        card=msgspec.structs.replace(card, accuracy={"held_out": scores.overview(compared)}),
    )
