"""Assembles a section with scikit-fem and reduces it to the solder's own unknowns.

Everything but the solder is linear, so it is condensed onto the solder's nodes once. The solder's
modulus E changes with temperature, so equilibrium is (K_elastic + E K_solder) u = f. One generalised
eigendecomposition makes that matrix diagonal for every E, and no step ever factorises anything.

Deviatoric tensors have three components here, in an orthonormal basis:
(xx − yy)/√2, (xx + yy − 2 zz)/√6 and √2 xy.
"""

from typing import Any, NamedTuple

import numpy as np
import scipy.linalg
import scipy.sparse
import scipy.sparse.linalg
import skfem
from numpy.typing import NDArray

from solderlife.errors import InputError
from solderlife.series import Floats
from solderlife_training.twin.section import SOLDER, Indices, Section

STRESS_FREE_C = 25.0
GAUSS_POINTS = 4
#: The reduced system is dense: this many unknowns take 200 MB.
MAX_UNKNOWNS = 5000


class System(NamedTuple):
    """The reduced problem. Points are numbered `gauss_point * elements + element`."""

    #: (8, elements): where each element's unknowns lie; held ones share a slot that stays zero.
    slots: NDArray[np.uint32]
    #: (3, 4, 8, elements): deviatoric strain per unit of each unknown.
    strain: Floats
    #: (3,): deviatoric strain per kelvin from the out-of-plane mismatch.
    strain_per_k: Floats
    #: (points,): volume in mm³, and the share of the solder and of the gauge.
    volumes: Floats
    solder_share: Floats
    gauge_share: Floats
    #: (modes, slots), with each mode's solder stiffness per MPa of modulus.
    modes: Floats
    mode_stiffness: Floats
    #: (modes,): thermal load per kelvin of the elastic parts, and of the solder per MPa.
    elastic_load: Floats
    solder_load: Floats
    modulus_mpa: float
    modulus_slope_mpa_per_k: float
    poisson: float


class Condensed:
    """A section's reduced `system`, and the way back to the displacement of every node."""

    def __init__(self, section: Section) -> None:
        _check(section)
        strain, volumes, dofs = _strain_operator(section)
        self._size = 2 * len(section.nodes_mm)
        solder = section.solder
        held = np.concatenate([2 * section.fixed_x, 2 * section.fixed_y + 1])
        self._kept = kept = np.setdiff1d(dofs[solder], held)
        self._inner = inner = np.setdiff1d(dofs, np.concatenate([kept, held]))
        if len(kept) > MAX_UNKNOWNS:
            raise InputError(f"The solder has {len(kept)} unknowns; the limit is {MAX_UNKNOWNS}.")

        matrix, self._load = _elastic_parts(section, strain, volumes, dofs)
        self._coupling = matrix[inner][:, kept]
        self._solve = scipy.sparse.linalg.splu(matrix[inner][:, inner].tocsc()).solve
        stiffness = matrix[kept][:, kept].toarray()
        bonded = np.flatnonzero(self._coupling.getnnz(axis=0))
        coupling = self._coupling[:, bonded]
        stiffness[np.ix_(bonded, bonded)] -= coupling.T @ self._solve(coupling.toarray())
        load = self._load[kept] - self._coupling.T @ self._solve(self._load[inner])

        slot = np.full(self._size, len(kept))
        slot[kept] = np.arange(len(kept))
        self.system = _reduce(
            section, strain[solder], volumes[solder], slot[dofs[solder]], stiffness, load
        )

    def displacements_mm(self, unknowns: Floats, temperature_c: float) -> Floats:
        """(nodes, 2), from the values in the system's slots."""
        kept = unknowns[: len(self._kept)]
        thermal = self._load[self._inner] * (temperature_c - STRESS_FREE_C)
        full = np.zeros(self._size)
        full[self._kept] = kept
        full[self._inner] = self._solve(thermal - self._coupling @ kept)
        return full.reshape(-1, 2)


def _check(section: Section) -> None:
    unknown = set(section.tags.tolist()) - {SOLDER, *section.materials}
    if unknown:
        raise InputError(f"No material is given for the elements tagged {sorted(unknown)}.")
    if not section.gauge.any() or (section.tags[section.gauge] != SOLDER).any():
        raise InputError("The gauge must hold at least one element, and only solder.")
    corners = section.nodes_mm[section.quads]
    ahead, behind = np.roll(corners, -1, axis=1) - corners, np.roll(corners, 1, axis=1) - corners
    turns = ahead[..., 0] * behind[..., 1] - ahead[..., 1] * behind[..., 0]
    bad = np.flatnonzero(~((turns > 0).all(axis=1) & (section.widths_mm > 0)))
    if len(bad):
        raise InputError(f"Element {bad[0]} is not convex and anticlockwise, or has no width.")


def _strain_operator(section: Section) -> tuple[Floats, Floats, Indices]:
    """(εxx, εyy, γxy) per unknown as (elements, points, 3, 8); volumes; each element's unknowns."""
    mesh = skfem.MeshQuad(
        np.ascontiguousarray(section.nodes_mm.T), np.ascontiguousarray(section.quads.T)
    )
    basis = skfem.Basis(mesh, skfem.ElementQuad1(), intorder=2)
    by_x, by_y = np.stack([shape[0].grad for shape in basis.basis], axis=-1)
    strain = np.zeros((len(section.quads), GAUSS_POINTS, 3, 8))
    strain[:, :, 0, 0::2] = strain[:, :, 2, 1::2] = by_x
    strain[:, :, 1, 1::2] = strain[:, :, 2, 0::2] = by_y
    dofs = (2 * section.quads[:, :, None] + np.arange(2)).reshape(-1, 8)
    return strain, basis.dx * section.widths_mm[:, None], dofs


def _assemble(matrices: Floats, loads: Floats, dofs: Indices, size: int) -> tuple[Any, Floats]:
    rows, columns = np.repeat(dofs, 8, axis=1).ravel(), np.tile(dofs, 8).ravel()
    matrix = scipy.sparse.csr_matrix((matrices.ravel(), (rows, columns)), shape=(size, size))
    return matrix, np.bincount(dofs.ravel(), loads.ravel(), size).astype(np.float64)


def _elastic_parts(
    section: Section, strain: Floats, volumes: Floats, dofs: Indices
) -> tuple[Any, Floats]:
    """Sparse stiffness, and thermal load per kelvin, of everything but the solder."""
    matrices, loads = np.zeros((len(dofs), 8, 8)), np.zeros((len(dofs), 8))
    for tag, material in section.materials.items():
        part = section.tags == tag
        stress = material.stiffness_mpa() @ strain[part] * volumes[part][:, :, None, None]
        matrices[part] = np.einsum("epki,epkj->eij", strain[part], stress)
        loads[part] = 1e-6 * material.cte_ppm_per_k * stress[:, :, :2].sum(axis=(1, 2))
    return _assemble(matrices, loads, dofs, 2 * len(section.nodes_mm))


def _reduce(
    section: Section,
    strain: Floats,
    volumes: Floats,
    slots: Indices,
    elastic_stiffness: Floats,
    elastic_load: Floats,
) -> System:
    alloy, count = section.alloy, len(elastic_load)
    cte, imposed_cte = 1e-6 * alloy.cte_ppm_per_k, 1e-6 * section.out_of_plane_cte_ppm_per_k
    # B-bar: every point takes its element's mean dilatation, or creep would lock the mesh.
    element_volumes = volumes.sum(axis=1)
    dilatation = np.einsum("ep,epki->ei", volumes / element_volumes[:, None], strain[:, :, :2])
    deviator = np.stack(
        [
            (strain[:, :, 0] - strain[:, :, 1]) / np.sqrt(2),
            np.repeat(dilatation[:, None], GAUSS_POINTS, axis=1) / np.sqrt(6),
            strain[:, :, 2] / np.sqrt(2),
        ]
    )
    strain_per_k = np.array([0, -2 * imposed_cte / np.sqrt(6), 0])
    two_shear, bulk = 1 / (1 + alloy.poisson), 1 / (3 * (1 - 2 * alloy.poisson))
    pressure = bulk * element_volumes[:, None] * dilatation
    matrix, load = _assemble(
        two_shear * np.einsum("kepi,kepj->eij", deviator * volumes[:, :, None], deviator)
        + pressure[:, :, None] * dilatation[:, None, :],
        pressure * (3 * cte - imposed_cte)
        - two_shear * np.einsum("kepi,k,ep->ei", deviator, strain_per_k, volumes),
        slots,
        count + 1,
    )
    solder_stiffness = matrix[:count, :count].toarray()
    modulus = alloy.modulus_mpa(STRESS_FREE_C)
    try:
        values, vectors = scipy.linalg.eigh(
            solder_stiffness, elastic_stiffness + modulus * solder_stiffness
        )
    except np.linalg.LinAlgError:
        raise InputError("Part of the section is free to move: hold it, or join it.") from None

    # Padding to whole vector registers; the first spare slot stands for held unknowns.
    modes = np.zeros((-(-count // 4) * 4, (count // 16 + 1) * 16))
    modes[:count, :count] = vectors.T
    in_gauge = (volumes * section.gauge[section.solder][:, None]).T.ravel()
    return System(
        slots=np.ascontiguousarray(slots.T, dtype=np.uint32),
        strain=np.ascontiguousarray(deviator.transpose(0, 2, 3, 1)),
        strain_per_k=strain_per_k,
        volumes=volumes.T.flatten(),
        solder_share=volumes.T.ravel() / volumes.sum(),
        gauge_share=in_gauge / in_gauge.sum(),
        modes=modes,
        mode_stiffness=np.pad(values, (0, len(modes) - count)),
        elastic_load=modes[:, :count] @ elastic_load,
        solder_load=modes[:, :count] @ load[:count],
        modulus_mpa=modulus,
        modulus_slope_mpa_per_k=1e3 * alloy.modulus_slope_gpa_per_k,
        poisson=float(alloy.poisson),
    )
