"""A quarter of an elastic block, by Ritz's method: splines in its plane, and lines through it.

x and y run from the part's middle. The functions that move a point along x are the slopes of those
that move it up, so that a thin plate bends without locking.
"""

from collections.abc import Sequence
from functools import lru_cache
from itertools import combinations_with_replacement, product
from typing import NamedTuple

import numpy as np

from solderlife.core.series import Floats
from solderlife.life.parts.elastic.splines import Splines, Tents
from solderlife.life.parts.materials import Material

#: The place among the six engineering strains of each slope of each displacement.
_STRAIN = ((0, 3, 4), (3, 1, 5), (4, 5, 2))


class Box(NamedTuple):
    material: Material
    #: (from, to) along x, y and z.
    spans_mm: tuple[tuple[float, float], ...]
    #: The material that it displaces, and the share of it.
    within: Material | None = None
    share: float = 1.0


class Solid:
    """A block that is touched at one level only. Its unknowns are the motions of that level.

    `lines_mm` are the knots along x and y, from 0 to the edge, and the levels along z.
    """

    def __init__(
        self, lines_mm: Sequence[Sequence[float]], boxes: Sequence[Box], level_mm: float = 0
    ) -> None:
        x, y, z = lines_mm
        self._axes = Splines(x), Splines(y), Tents([*z, level_mm])
        self.edges_mm = x[-1], y[-1]
        own, above, loads = self._equations(boxes)
        kept = int(np.searchsorted(self._axes[2].lines_mm, np.round(level_mm, 6)))
        # A level is tied only to its neighbours, so the others fold in one by one from outside.
        folds = [(n, n + 1, above[n]) for n in range(kept)]
        folds += [(n + 1, n, above[n].T) for n in reversed(range(kept, len(above)))]
        for outer, inner, coupling in folds:
            follows = np.linalg.solve(own[outer], coupling)
            own[inner] -= coupling.T @ follows
            loads[inner] -= loads[outer] @ follows
        self.stiffness = own[kept].copy()
        #: The push of a kelvin, in ppm; and that of 1 ppm of expansion in all its materials.
        self.loads = loads[kept]

    def motions(self, places_mm: Floats) -> Floats:
        """(places, 6, unknowns): the three displacements, and the turns about x, y and z."""
        x, y = (self._axes[axis](places_mm[:, axis]) for axis in range(2))

        def field(along_x: Floats, along_y: Floats) -> Floats:
            return (along_x[:, :, None] * along_y[:, None]).reshape(len(places_mm), -1)

        u, v, w = field(x[1][:, 1:], y[0]), field(x[0], y[1][:, 1:]), field(x[0], y[0])
        motions = np.zeros((len(places_mm), 6, u.shape[1] + v.shape[1] + w.shape[1]))
        of_u, of_v, of_w = np.split(motions, [u.shape[1], -w.shape[1]], axis=2)
        of_u[:, 0], of_v[:, 1], of_w[:, 2] = u, v, w
        of_w[:, 3], of_w[:, 4] = field(x[0], y[1]), -field(x[1], y[0])
        of_u[:, 5], of_v[:, 5] = -field(x[1][:, 1:], y[1]) / 2, field(x[1], y[1][:, 1:]) / 2
        return motions

    def _equations(self, boxes: Sequence[Box]) -> tuple[Floats, Floats, Floats]:
        """By level: its own stiffness, its ties to the level above, and its loads."""
        moduli, pushes = map(np.array, zip(*map(_added, boxes), strict=True))
        spans = np.array([box.spans_mm for box in boxes])
        sampled = (axis.sampled(spans[:, n]) for n, axis in enumerate(self._axes))
        bases, weights = zip(*sampled, strict=True)

        def functions(moved: int, by: int) -> list[Floats]:
            """Each axis's functions in one slope of one displacement."""
            odd = [int(axis == moved < 2) for axis in range(3)]
            return [bases[n][odd[n] + (n == by), ..., odd[n] :] for n in range(3)]

        loads = []
        for i in range(3):
            x, y, z = (a.mT @ w for a, w in zip(functions(i, i), weights, strict=True))
            loads.append(_summed_products(x * pushes[:, None, i], y, z[..., 0]))
        levels, ends = len(loads[0]), np.cumsum([0, *(load.shape[1] for load in loads)])
        matrices = np.empty((2 * levels - 1, ends[-1], ends[-1]))
        for i, j in combinations_with_replacement(range(3), 2):
            terms = []
            for k, m in product(range(3), repeat=2):
                if (modulus := moduli[:, _STRAIN[i][k], _STRAIN[j][m], None, None]).any():
                    pairs = zip(functions(i, k), functions(j, m), weights, strict=True)
                    x, y, z = (a.mT @ (w * b) for a, b, w in pairs)
                    terms.append((modulus * x, y, z))
            x, y, z = map(np.concatenate, zip(*terms, strict=True))
            first, second = slice(*ends[i : i + 2]), slice(*ends[j : j + 2])
            matrices[:, first, second] = _summed_products(x, y, _bands(z))
            if i != j:
                matrices[:, second, first] = _summed_products(x, y, _bands(z.mT)).mT
        return matrices[:levels], matrices[levels:], np.hstack(loads).mT


#: A part is tried with each guessed size changed, and most of those leave body and board alone.
solid = lru_cache(maxsize=4)(Solid)


def _added(box: Box) -> tuple[Floats, Floats]:
    """The moduli and the two thermal stresses that a box adds to what it lies in."""
    moduli, push = np.zeros((6, 6)), np.zeros((6, 2))
    for material, share in ((box.material, box.share), (box.within, -box.share)):
        if material:
            stiffness = share * material.stiffness_mpa()
            moduli += stiffness
            push += stiffness[:, :3] @ np.column_stack([material.expansion_ppm()[:3], np.ones(3)])
    return moduli, push


def _bands(matrices: Floats) -> Floats:
    """Of each matrix, the diagonal and then the one above it."""
    return np.hstack([matrices.diagonal(offset, 1, 2) for offset in (0, 1)])


def _summed_products(x: Floats, y: Floats, weights: Floats) -> Floats:
    """For each column of `weights`, the weighted sum of the Kronecker products of `x` and `y`."""
    planar = x[:, :, None, :, None] * y[:, None, :, None]
    sums = weights.T @ planar.reshape(len(x), -1)
    return sums.reshape(len(sums), x.shape[1] * y.shape[1], -1)
