"""Finds, checks, loads and writes model folders."""

import hashlib
import os
from functools import lru_cache
from pathlib import Path

import msgspec
import numpy as np

from solderlife.core.errors import InputError
from solderlife.core.spelling import closest
from solderlife.core.state import Versioned
from solderlife.core.whole_file import write_together
from solderlife.life.temperature import DEFAULT_MODEL
from solderlife.life.temperature.cycles.features import CONDITIONS, FEATURES
from solderlife.life.temperature.cycles.half_cycles import HalfCycleCounter
from solderlife.life.temperature.fatigue.chamber import chamber_cycles
from solderlife.life.temperature.model.card import FORMAT_VERSION, FORMAT_VERSIONS, Card
from solderlife.life.temperature.model.network import Model

CARD, NETWORK = "card.json", "model.onnx"
#: A shipped card has a few kB and a shipped network under 200 kB.
LARGEST_BYTES = {CARD: 4 << 20, NETWORK: 16 << 20}


def shipped_folder() -> Path:
    """Where the shipped models are: inside the wheel, or at the top of a checkout."""
    package = Path(__file__).resolve().parents[2]
    return package / "shipped" if (package / "shipped").is_dir() else package.parents[1] / "models"


def shipped_models() -> list[str]:
    return sorted(card.parent.name for card in shipped_folder().glob(f"*/{CARD}"))


def find_model(name_or_folder: str | os.PathLike[str]) -> Path:
    """A shipped name wins over a folder of that name; write `./name` for the folder."""
    shipped = shipped_models()
    if isinstance(name_or_folder, str) and name_or_folder in shipped:
        return shipped_folder() / name_or_folder
    if Path(name_or_folder).is_dir():
        return Path(name_or_folder)
    close = closest(str(name_or_folder), shipped, cutoff=0.5)
    hint = f"did you mean {close[0]}?" if close else f"those are {', '.join(shipped)}"
    raise InputError(f"model {name_or_folder} is neither a folder nor a shipped model; {hint}")


def load_model(name_or_folder: str | os.PathLike[str] = DEFAULT_MODEL) -> Model:
    """The checked model. Loading the same contents again gives the same object."""
    folder = find_model(name_or_folder)
    try:
        return _load(_read(folder / CARD), _read(folder / NETWORK))
    except InputError as error:
        raise InputError(f"model {folder}: {error}") from None


def write_model(folder: Path, card: Card, onnx: bytes) -> None:
    """Write a folder that `load_model` accepts, setting the card's checksum."""
    card = msgspec.structs.replace(
        card, format_version=FORMAT_VERSION, sha256=hashlib.sha256(onnx).hexdigest()
    )
    text = msgspec.json.format(msgspec.json.encode(card), indent=1) + b"\n"
    _load(text, onnx)
    folder.mkdir(parents=True, exist_ok=True)
    write_together({folder / CARD: text, folder / NETWORK: onnx})


def _read(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            contents = file.read(LARGEST_BYTES[path.name] + 1)
    except OSError as error:
        raise InputError(f"cannot read {path.name}: {error.strerror}") from None
    if len(contents) > LARGEST_BYTES[path.name]:
        raise InputError(f"{path.name} is over the limit of {LARGEST_BYTES[path.name] >> 20} MiB")
    return contents


@lru_cache(maxsize=64)
def _load(card_json: bytes, onnx: bytes) -> Model:
    card = _parse(card_json.removeprefix(b"\xef\xbb\xbf"))
    if hashlib.sha256(onnx).hexdigest() != card.sha256:
        raise InputError(f"{NETWORK} is damaged: it does not match the checksum in {CARD}")
    try:
        model = Model(card, onnx)
        cycles = HalfCycleCounter().feed(*chamber_cycles(2), gate_k=1.0).closed
        creep, memory = model.predict(cycles, [])
    except Exception as error:  # onnxruntime's errors share no base class
        raise InputError(f"{NETWORK} is not a creep network that runs: {error}") from None
    shaped = creep.total.shape == creep.net.shape == (cycles.size,)
    if not (
        shaped
        and len(memory) == card.state_size
        and np.isfinite([*creep.weight * creep.net, *memory]).all()
    ):
        raise InputError(f"{NETWORK} does not give one finite creep for each half-cycle")
    return model


def _parse(card_json: bytes) -> Card:
    try:
        version = msgspec.json.decode(card_json, type=Versioned).format_version
        card = msgspec.json.decode(card_json, type=Card) if version in FORMAT_VERSIONS else None
    except (msgspec.DecodeError, UnicodeDecodeError, RecursionError) as error:
        raise InputError(f"{CARD} is damaged: {error}") from None
    if card is None:
        raise InputError(
            f"it has format {version} and this solderlife reads formats up to {FORMAT_VERSION}; "
            "upgrade solderlife"
        )
    if tuple(card.features) != FEATURES:
        odd = sorted(set(card.features) ^ set(FEATURES))
        raise InputError(
            "its features are not those that this solderlife computes: "
            f"they differ in {', '.join(odd) or 'order'}"
        )
    if unknown := sorted(card.training_ranges.keys() - set(CONDITIONS)):
        raise InputError(f"{CARD} has a training range for {unknown[0]!r}, which is not known here")
    return card
