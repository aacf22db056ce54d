"""A board with a model for each kind of part, and the files that it can be rebuilt from."""

import hashlib
from collections.abc import Callable
from pathlib import Path

import msgspec

from solderlife.core.errors import InputError
from solderlife.core.state import Versioned
from solderlife.life.board.heat import Heat
from solderlife.life.board.layout import BoardLayout
from solderlife.life.board.part_kinds import Assembly, PartKind
from solderlife.life.parts.board import Board, PlacedPart, ref_order
from solderlife.life.temperature.heat_source import HeatSource
from solderlife.life.temperature.model.card import Card
from solderlife.life.temperature.model.correction import corrected_model
from solderlife.life.temperature.model.network import Model
from solderlife.life.temperature.model.trunk import with_bias
from solderlife.life.temperature.model_folder import load_model

FORMAT_VERSION = 1
#: Each costs about 50 kB and a step of the network.
MOST_KINDS = 500


def assemble(board: Board) -> Assembly:
    """A part that no model covers is not assessed. A board with no other parts is refused."""
    from solderlife.life.parts.models import NoModelError

    check_kinds(len({(p.part, p.offset_k, p.gain) for p in board.parts}))
    alike: dict[tuple[Model, Heat, HeatSource | None], list[PlacedPart]] = {}
    not_assessed = {part.ref: part.reason for part in board.not_assessed}
    for placed in sorted(board.parts, key=lambda part: ref_order(part.ref)):
        try:
            model = model_of(placed, board)
        except NoModelError as error:
            not_assessed[placed.ref] = str(error)
        except InputError as error:
            raise InputError(f"part {placed.ref[:60]!r}: {error}") from None
        else:
            key = model, Heat(placed.offset_k, placed.gain), board.heat.get(placed.ref)
            alike.setdefault(key, []).append(placed)
        check_kinds(len(alike))
    if not alike:
        first = next((f"; {ref[:60]}: {why}" for ref, why in not_assessed.items()), "")
        raise InputError(f"no part of board {board.name[:60]!r} can be assessed{first}")
    kinds = (
        PartKind(tuple(p.ref for p in parts), family_of(parts[0]), parts[0].footprint, *key)
        for key, parts in alike.items()
    )
    return Assembly(board.name, tuple(kinds), not_assessed, BoardLayout.of(board))


def check_kinds(count: int) -> None:
    """Making a model takes time, so the different parts are counted before that too."""
    if count > MOST_KINDS:
        raise InputError(f"the board has more than the limit of {MOST_KINDS} kinds of part")


def model_of(placed: PlacedPart, board: Board) -> Model:
    """Like parts get the same object. Raises `NoModelError` if no shipped network covers it."""
    from solderlife.life.parts.models import part_model

    if placed.earlier_law:
        from solderlife.life.parts.earlier import earlier_model

        model = earlier_model(placed.part, board.mounting, placed.assumed)
    elif isinstance(placed.part, Path):
        model = load_model(placed.part)
    else:
        model = part_model(placed.part, board.mounting, placed.assumed, board.is_mirrored(placed))
    return corrected_model(model, placed.correction) if placed.correction else model


def family_of(placed: PlacedPart) -> str | None:
    return None if isinstance(placed.part, Path) else placed.part.family


class _StoredKind(msgspec.Struct, omit_defaults=True):
    refs: tuple[str, ...]
    family: str | None
    footprint: str
    card: Card
    #: The checksum of its network's trunk, and the bias that goes into that.
    trunk: str
    bias: bytes
    heat: Heat
    source: HeatSource | None = None


class _Stored(Versioned):
    name: str
    kinds: list[_StoredKind]
    not_assessed: dict[str, str]
    layout: BoardLayout | None


def stored(assembly: Assembly) -> tuple[bytes, list[bytes]]:
    """The assembly as a file, and the networks that this names by their SHA-256."""
    models = [kind.model for kind in assembly.kinds if isinstance(kind.model, Model)]
    trunks = dict.fromkeys(model.trunk for model in models)
    sums = {trunk: hashlib.sha256(trunk.onnx).hexdigest() for trunk in trunks}
    kinds = [
        _StoredKind(*kind[:3], model.card, sums[model.trunk], model.bias, kind.heat, kind.source)
        for kind, model in zip(assembly.kinds, models, strict=True)
    ]
    whole = _Stored(FORMAT_VERSION, assembly.name, kinds, assembly.not_assessed, assembly.layout)
    return bytes(memoryview(msgspec.json.encode(whole))), [trunk.onnx for trunk in trunks]


def rebuilt(file: bytes, network: Callable[[str], bytes]) -> Assembly:
    """What `stored` was given, whichever networks this release ships."""
    try:
        version = msgspec.json.decode(file, type=Versioned).format_version
        if version != FORMAT_VERSION:
            raise InputError(f"a stored board has format {version}; upgrade solderlife")
        whole = msgspec.json.decode(file, type=_Stored)
    except msgspec.DecodeError as error:
        raise InputError(f"a stored board cannot be read: {error}") from None
    trunks = {key: network(key) for key in {kind.trunk for kind in whole.kinds}}
    kinds = (
        PartKind(
            k.refs,
            k.family,
            k.footprint,
            Model(k.card, with_bias(trunks[k.trunk], k.bias)),
            k.heat,
            k.source,
        )
        for k in whole.kinds
    )
    return Assembly(whole.name, tuple(kinds), whole.not_assessed, whole.layout)
