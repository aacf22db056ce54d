"""The network for any part, as a folder holds it.

It was trained with each joint's signature as further inputs. Those are constant for a part, so they
fold into the bias of its first layer.
"""

import hashlib
from functools import cache
from pathlib import Path
from typing import Literal

import msgspec
import numpy as np

from solderlife.core.series import Floats
from solderlife.life.parts import Part
from solderlife.life.parts.fatigue import Fatigue
from solderlife.life.parts.materials import plate_of
from solderlife.life.parts.mounting import Mounting
from solderlife.life.parts.signature_map import ELASTIC, TAB, SignatureMap
from solderlife.life.temperature.model.card import Alternative, Card
from solderlife.life.temperature.model.network import Model

FOLDER, NETWORK, CONDITIONING = "any-part", "network.onnx", "conditioning.json"
#: In the description of a power part's card.
TAB_FIRST = "the tab's joint cracks first"


class Conditioning(msgspec.Struct):
    """What turns the shipped network into that of one part."""

    format_version: Literal[1]
    #: What the cards of all parts share.
    card: Card
    #: The bias that the file holds, and what each input adds to it. The inputs are the signature
    #: up to its elastic energy, and then 1 for SnPb.
    bias: list[float]
    per_input: list[list[float]]
    #: RMS error of the network in ln damage, on profiles that it was not trained on.
    error: float

    def folded(self, onnx: bytes, signature: Floats, tin_lead: bool) -> bytes:
        bias = np.array(self.bias, "<f4")
        own = bias + np.append(signature[:ELASTIC], tin_lead) @ self.per_input
        return onnx.replace(bias.tobytes(), own.astype("<f4").tobytes())


@cache
def network_in(folder: Path) -> tuple[Conditioning, bytes]:
    conditioning = msgspec.json.decode((folder / CONDITIONING).read_bytes(), type=Conditioning)
    return conditioning, (folder / NETWORK).read_bytes()


@cache
def map_in(folder: Path, family: str) -> SignatureMap:
    contents = (folder / f"{family}.json").read_bytes()
    return msgspec.json.decode(contents, type=SignatureMap).compact()


def conditioned_model(
    folder: Path,
    part: Part,
    mounting: Mounting,
    signature: Floats,
    life: Fatigue,
    alternative: Alternative | None = None,
) -> Model:
    conditioning, network = network_in(folder)
    onnx = conditioning.folded(network, signature, mounting.alloy == "sn63pb37")
    size = " × ".join(f"{side:g}" for side in part.body_mm[:2])
    # The joint is as a joint file holds it, so that the training tools can make this part's twin.
    plain, board = msgspec.json.decode(msgspec.json.encode((part, plate_of(mounting))))
    card = msgspec.structs.replace(
        conditioning.card,
        name=f"{part.family}-{size.replace(' × ', 'x')}-{mounting.alloy}",
        description=f"{size} mm {part.family}, {mounting.alloy}, on {mounting.thickness_mm:g} mm"
        + _first_joint_words(signature),
        sha256=hashlib.sha256(onnx).hexdigest(),
        joint={"name": part.family, "alloy": mounting.alloy, "part": plain, "board": board},
        alternative=alternative,
        **msgspec.structs.asdict(life),
    )
    return Model(card, onnx)


def _first_joint_words(signature: Floats) -> str:
    if len(signature) <= TAB:
        return ""
    return f"; {TAB_FIRST}" if signature[TAB] > 0 else "; a lead's joint cracks first"
