"""Finds equilibrium for one implicit step, by a quasi-Newton method on one factorised matrix."""

from collections import deque
from collections.abc import Callable

import numpy as np
import scipy.sparse
import scipy.sparse.linalg

from solderlife.core.errors import SolderlifeError
from solderlife.core.series import Floats
from solderlife_training.fe.mesh import Sparse

MOST_ITERATIONS = 400
_MEMORY = 20
#: A sound mesh balances a load to within rounding. A loose one misses by about the load itself.
_MOST_RESIDUAL = 1e-4
_LOOSE = "Some part of the mesh is loose: nothing holds it."

#: From the unknowns to the forces that are out of balance, and the energy to measure them by.
Imbalance = Callable[[Floats], tuple[Floats, float]]


class ConvergenceError(SolderlifeError):
    """No step, however short, met the tolerance."""


def factorised(matrix: Sparse) -> Callable[[Floats], Floats]:
    """A solver for a positive definite matrix: CHOLMOD if it is installed, or else SuperLU."""
    try:
        return _cholmod(matrix)
    except ImportError:
        return _superlu(matrix)


def _superlu(matrix: Sparse) -> Callable[[Floats], Floats]:
    """The matrix needs no pivoting, and without it the symmetric ordering keeps the fill low."""
    try:
        factor = scipy.sparse.linalg.splu(
            scipy.sparse.csc_array(matrix),
            permc_spec="MMD_AT_PLUS_A",
            diag_pivot_thresh=0.0,
            options={"SymmetricMode": True},
        )
    except RuntimeError:
        raise ConvergenceError(_LOOSE) from None
    # SuperLU objects only to a pivot of exactly zero, which rounding seldom leaves.
    solve: Callable[[Floats], Floats] = factor.solve
    load = np.random.default_rng(0).normal(size=matrix.shape[0])
    if not np.linalg.norm(matrix @ solve(load) - load) < _MOST_RESIDUAL * np.linalg.norm(load):
        raise ConvergenceError(_LOOSE)
    return solve


def _cholmod(matrix: Sparse) -> Callable[[Floats], Floats]:
    """Faster, but it comes with cvxopt, which is under the GPL: see the `cholmod` extra."""
    import cvxopt.cholmod

    lower = scipy.sparse.tril(matrix, format="csc").sorted_indices().tocoo()
    sparse = cvxopt.spmatrix(lower.data, *(each.astype(np.int64) for each in lower.coords))
    factor = cvxopt.cholmod.symbolic(sparse)
    try:
        cvxopt.cholmod.numeric(sparse, factor)
    except ArithmeticError:
        raise ConvergenceError(_LOOSE) from None

    def solve(forces: Floats) -> Floats:
        column = cvxopt.matrix(forces)
        cvxopt.cholmod.solve(factor, column)
        return np.array(column).ravel()

    return solve


class Equilibrium:
    """L-BFGS. What it has learnt of the creeping solder's stiffness carries over between steps."""

    def __init__(self, solve: Callable[[Floats], Floats]) -> None:
        self._solve = solve
        self._pairs: deque[tuple[Floats, Floats, float]] = deque(maxlen=_MEMORY)
        self.solves = 0

    def find(self, imbalance: Imbalance, unknowns: Floats, tolerance: float) -> Floats:
        """The last call of `imbalance` is at the unknowns that are returned."""
        forces, energy = imbalance(unknowns)
        for _ in range(MOST_ITERATIONS):
            step = self._direction(forces)
            descent = float(step @ forces)
            done = -descent <= tolerance**2 * energy
            after, energy = imbalance(unknowns + step)
            low, high, length = (0.0, descent), None, 1.0
            for _ in range(8):
                slope = float(step @ after)
                if done or abs(slope) <= -0.6 * descent:
                    break
                low, high = ((length, slope), high) if slope < 0 else (low, (length, slope))
                length = _next_length(low, high, descent)
                after, energy = imbalance(unknowns + length * step)
            step, change = length * step, after - forces
            unknowns, forces = unknowns + step, after
            if (curvature := float(step @ change)) > 0:
                self._pairs.append((step, change, 1 / curvature))
            if done:
                return unknowns
        raise ConvergenceError("No equilibrium was found. Check the materials and their units.")

    def _direction(self, forces: Floats) -> Floats:
        shares, rest = [], -forces
        for step, change, inverse in reversed(self._pairs):
            shares.append(inverse * (step @ rest))
            rest -= shares[-1] * change
        direction = self._solve(rest)
        self.solves += 1
        for (step, change, inverse), share in zip(self._pairs, reversed(shares), strict=True):
            direction += (share - inverse * (change @ direction)) * step
        return direction


def _next_length(
    low: tuple[float, float], high: tuple[float, float] | None, descent: float
) -> float:
    """The secant's guess at where the slope is zero, from (length, slope) on either side."""
    if high is None:
        return low[0] * min(8.0, descent / min(descent - low[1], 0.1 * descent))
    share = float(np.clip(low[1] / (low[1] - high[1]), 0.1, 0.9))
    return low[0] + share * (high[0] - low[0])
