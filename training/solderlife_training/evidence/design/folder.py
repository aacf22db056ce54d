"""A design model on disk: `design.onnx`, and `design.json` with what is known about it."""

import hashlib
from collections.abc import Sequence
from pathlib import Path

import msgspec
import numpy as np

from solderlife.core.errors import InputError
from solderlife.core.series import Floats
from solderlife.core.whole_file import write_together
from solderlife_training.evidence.design.cross_validation import Score
from solderlife_training.evidence.design.domain import Design, Domain
from solderlife_training.evidence.design.graph import open_onnx

FORMAT_VERSION = 1
#: Not the names of a creep model's files, so neither kind can overwrite or pass for the other.
CARD, NETWORK = "design.json", "design.onnx"
LARGEST_BYTES = 16 << 20
SHIPPED = Path(__file__).parent / "shipped"


class Validation(msgspec.Struct, frozen=True):
    folds: int
    repeats: int
    seed: int
    scores: dict[str, Score]


class _Versioned(msgspec.Struct, frozen=True):
    format_version: int


class DesignCard(_Versioned, frozen=True):
    kind: str
    sha256: str
    #: Whose data these are.
    credit: str
    rows: int
    distinct_designs: int
    life_column: str
    life_range_h: tuple[float, float]
    #: How far each column alone moves a predicted life, on average, over its range.
    effects_h: dict[str, float]
    validation: Validation
    domain: Domain


class DesignModel:
    def __init__(self, card: DesignCard, onnx: bytes) -> None:
        self.card, self.onnx = card, onnx
        self.score = card.validation.scores[card.kind]
        self._run = open_onnx(onnx)

    def lives_h(self, designs: Sequence[Design]) -> Floats:
        columns = self.card.domain.columns
        return self._run(np.array([[each[name] for name in columns] for each in designs], float))

    def matters(self, column: str) -> bool:
        """Whether the column moves life by a thousandth of the table's span of lives."""
        return bool(self.card.effects_h.get(column, 0) > 1e-3 * np.ptp(self.card.life_range_h))

    def write(self, folder: Path) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        text = msgspec.json.format(msgspec.json.encode(self.card), indent=1)
        write_together({folder / CARD: text + b"\n", folder / NETWORK: self.onnx})


def load_design_model(folder: Path | None = None) -> DesignModel:
    folder = folder or SHIPPED
    card, onnx = _parse(folder / CARD), _read(folder / NETWORK)
    if hashlib.sha256(onnx).hexdigest() != card.sha256:
        raise InputError(f"{folder / NETWORK} does not match the checksum in {CARD}")
    try:
        model = DesignModel(card, onnx)
        model.lives_h([card.domain.complete({})])
    except Exception as error:  # onnxruntime's errors share no base class
        raise InputError(f"{folder} holds no design model that runs: {error!r}") from None
    return model


def _read(path: Path) -> bytes:
    if not path.is_file():
        raise InputError(f"{path.parent} is not a design model: it has no {path.name}")
    if path.stat().st_size > LARGEST_BYTES:
        raise InputError(f"{path} is over the limit of {LARGEST_BYTES >> 20} MiB")
    return path.read_bytes()


def _parse(path: Path) -> DesignCard:
    text = _read(path).removeprefix(b"\xef\xbb\xbf")
    try:
        version = msgspec.json.decode(text, type=_Versioned).format_version
        if version == FORMAT_VERSION:
            return msgspec.json.decode(text, type=DesignCard)
    except (msgspec.DecodeError, UnicodeDecodeError, RecursionError) as error:
        raise InputError(f"{path} is damaged: {error}") from None
    raise InputError(
        f"{path} has format {version} and this solderlife reads format {FORMAT_VERSION}; "
        "upgrade solderlife"
    )
