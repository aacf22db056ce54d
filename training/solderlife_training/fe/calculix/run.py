"""Runs a joint through CalculiX (`ccx`, Debian's calculix-ccx)."""

import math
import os
import shutil
import subprocess
import tempfile
from itertools import pairwise
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from solderlife.core.errors import InputError, SolderlifeError
from solderlife.core.series import Floats
from solderlife.core.whole_file import write_whole
from solderlife_training.fe.calculix.dat import History, read_dat
from solderlife_training.fe.calculix.deck import MPA_PER_GPA, write_deck
from solderlife_training.fe.mesh import build_mesh
from solderlife_training.packages.joint import Joint

#: CalculiX steps by backward Euler, whose error is proportional to the step.
STEP_K = 3.0
_JOB = "joint"


def run_calculix(
    joint: Joint,
    times: ArrayLike,
    temperatures_c: ArrayLike,
    *,
    gauge: int = 0,
    step_k: float = STEP_K,
    folder: Path | None = None,
) -> History:
    """Solve a whole quarter of the part, and give the means over its joint numbered `gauge`.

    The alloy must follow Norton's law. `folder` keeps joint.inp and joint.dat.
    """
    times = np.asarray(times, dtype=np.float64)
    path_c = np.asarray(temperatures_c, dtype=np.float64)
    if times.ndim != 1 or times.shape != path_c.shape or len(times) < 2:
        raise InputError("CalculiX needs at least two times, each with a temperature.")
    if not (np.isfinite([times, path_c]).all() and (np.diff(times) > 0).all()):
        raise InputError("CalculiX needs finite temperatures, at times that rise.")
    joint.solder.check_solid(times, path_c)
    elapsed_s = times - times[0]
    steps_s = _increments(elapsed_s, path_c, step_k)
    # The strain that a mismatch of 15 ppm/K builds up in a step.
    creep_tolerance = 15e-6 * step_k
    mesh = build_mesh(joint.geometry()._replace(diagonal=False))
    deck = write_deck(
        joint, mesh, gauge, steps_s, np.interp(steps_s, elapsed_s, path_c), creep_tolerance
    )
    with tempfile.TemporaryDirectory() as scratch:
        history = read_dat(
            _solve(deck, folder or Path(scratch)), shear="xz", mpa_per_unit=MPA_PER_GPA
        )
    if len(history.creep) != len(steps_s) or history.shear_mpa is None:
        raise SolderlifeError(f"CalculiX printed {len(history.creep)} of {len(steps_s)} times.")
    given = np.searchsorted(steps_s, elapsed_s)
    return History(times, path_c, history.creep[given], history.shear_mpa[given])


def _increments(times_s: Floats, path_c: Floats, step_k: float) -> Floats:
    """The path's times, with more between so that no ramp moves by over `step_k` at once."""
    pieces = [times_s[:1]]
    for (start, from_c), (end, to_c) in pairwise(zip(times_s, path_c, strict=True)):
        count = max(1, math.ceil(abs(to_c - from_c) / step_k))
        pieces.append(np.linspace(start, end, count + 1)[1:])
    return np.concatenate(pieces)


def _solve(deck: str, folder: Path) -> Path:
    program = shutil.which("ccx")
    if program is None:
        raise SolderlifeError("CalculiX is not installed. On Debian: apt install calculix-ccx.")
    folder.mkdir(parents=True, exist_ok=True)
    write_whole(folder / f"{_JOB}.inp", deck.encode("ascii"))
    environment = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1", **os.environ}
    done = subprocess.run(
        [program, _JOB], cwd=folder, env=environment, capture_output=True, text=True, check=False
    )
    # ccx can report an error and still exit with status 0.
    _, failed, reason = done.stdout.partition("*ERROR")
    if failed or done.returncode:
        said = " ".join((reason or done.stderr).split())[:200]
        raise SolderlifeError(f"CalculiX stopped with status {done.returncode}: {said}")
    return folder / f"{_JOB}.dat"
