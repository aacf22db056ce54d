"""A joint's twin: its reduced model, made once and kept in the user's cache folder."""

import contextlib
import hashlib
import math
import sys
import zipfile
from functools import cache
from pathlib import Path

import msgspec
import numpy as np

from solderlife.core.cache_folder import cache_folder
from solderlife.core.whole_file import whole_file
from solderlife.life.parts.fatigue import (
    BALL,
    BOARD_ERROR_PPM,
    LIKE_SAC305,
    PLASTIC_ERROR_PPM,
    Fatigue,
    fatigue,
    life_law,
)
from solderlife.life.parts.materials import BoardPlate, Materials
from solderlife.life.temperature.model.card import CHAMBER_HIGH_C, CHAMBER_LOW_C
from solderlife_training.fe.full import FullModel
from solderlife_training.fe.mesh import build_mesh
from solderlife_training.fe.reduced.rates import System
from solderlife_training.fe.reduced.reduction import UNCERTAIN, Reduction, reduce
from solderlife_training.fe.reduced.solver import TOLERANCE, Solver
from solderlife_training.packages.joint import Joint


class Twin(Solver):
    """The worst joint of a part. Without a `reduction`, the first use of a joint makes one."""

    def __init__(
        self,
        joint: Joint,
        reduction: Reduction | None = None,
        *,
        tolerance: float = TOLERANCE,
        max_step_s: float = math.inf,
    ) -> None:
        self.joint, self.reduction = joint, reduction or reduction_of(joint)
        super().__init__(
            self.reduction.system, joint.solder, tolerance=tolerance, max_step_s=max_step_s
        )

    def fatigue(self) -> Fatigue:
        """The life law, and how far to trust it. An expansion that the joint states is known."""
        joint, core, loads = self.joint, self.joint.board.core, self.reduction.loads_mpa.tolist()
        usual = msgspec.structs.asdict(Materials()) | {"board": BoardPlate(core=core)}
        measured_alloy = joint.alloy in [*BALL, *LIKE_SAC305]
        # Lead melts an alloy early; any other is taken to fatigue as SAC does.
        nearest = "sn63pb37" if joint.solder.melting_c < 200 else "sac305"
        like = str(joint.alloy) if measured_alloy else nearest
        as_it_is, *more = (
            life_law(joint.part, like, elastic).cycles(work, CHAMBER_LOW_C, CHAMBER_HIGH_C)
            for work, elastic in loads
        )
        unknowns = {
            name: math.log(cycles / as_it_is)
            * (BOARD_ERROR_PPM[core] if name == "board" else PLASTIC_ERROR_PPM)
            for name, cycles in zip(UNCERTAIN, more, strict=True)
            if joint.solids()[name].cte_ppm_per_k == usual[name].cte_ppm_per_k
        }
        return fatigue(
            joint.part, like, loads[0][1], unknowns, measured_alloy=measured_alloy, core=core
        )


def full_model(joint: Joint, refine: int = 1) -> FullModel:
    """`refine=2` halves every brick each way."""
    return FullModel(build_mesh(joint.geometry(), refine), joint.solids(), joint.solder)


def reduction_of(joint: Joint) -> Reduction:
    """A cache that is damaged or cannot be written only costs time."""
    path = _cache_path(joint)
    with (
        contextlib.suppress(OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile),
        path.open("rb") as file,
        np.load(file, allow_pickle=False) as arrays,
    ):
        system = System._make(arrays[name] for name in System._fields)
        return Reduction._make([system, *(arrays[name] for name in Reduction._fields[1:])])
    print(f"Making the twin of {joint.name}; this is done once.", file=sys.stderr)
    reduction = reduce(full_model(joint))
    contents = reduction._asdict() | reduction.system._asdict()
    del contents["system"]
    with contextlib.suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        with whole_file(path) as draft:
            np.savez(draft, **contents)
    return reduction


def _cache_path(joint: Joint) -> Path:
    described = msgspec.json.encode((joint.solder, joint.part, joint.board, joint.materials))
    return cache_folder() / f"{hashlib.sha256(_method() + described).hexdigest()[:32]}.npz"


@cache
def _method() -> bytes:
    """A digest of the code that makes a twin, so that no upgrade meets a stale one."""
    here = Path(__file__).parent
    folders = here, here / "reduced", here.with_name("packages")
    sources = sorted(path for folder in folders for path in folder.glob("*.py"))
    return hashlib.sha256(b"".join(path.read_bytes() for path in sources)).digest()
