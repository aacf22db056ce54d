"""How far the twin, which is at one temperature throughout, is off for a part that heats itself.

    python benchmarks/gradient.py

The heat is made in the die or the resistor, and is conducted through the twin's own bricks to the
board's edge, which stays at 40 °C. Each brick then expands by its own share of the joints' rise.
A cell is the damage of a 40/90 °C cycle with that steady field, over the damage without it.
The conductivities are typical values. All of this is simulated.
"""

import dataclasses
import math

import numpy as np
import scipy.sparse
import scipy.sparse.linalg
from msgspec.structs import replace

from solderlife.life.parts import Chip, Power
from solderlife.life.parts.fatigue import life_law
from solderlife.life.parts.models import part_model
from solderlife.life.parts.mounting import Mounting
from solderlife_training.fe.full import FullModel
from solderlife_training.fe.mesh import NODES, build_mesh, gradients
from solderlife_training.fe.paths import legs
from solderlife_training.packages.joint import joint_of

PARTS = {
    "2512 on ceramic": Chip(body_mm=(6.3, 3.2)),
    "2512 metal shunt": Chip(body_mm=(6.3, 3.2), kind="shunt"),
    "SO-8FL": Power(body_mm=(5.9, 5), pins=4),
    "DPAK": Power(body_mm=(6.1, 6.6), pins=2),
}
#: In W/(m K). A board has one in its plane, and one through it.
BOARDS = {"thin copper": (8, 0.4), "planes and vias": (40, 4)}
CONDUCTIVITIES = {"copper": 390, "solder": 58, "alumina": 25, "manganin": 22, "silicon": 130}
CONDUCTIVITIES |= {"die_attach": 30, "mould": 0.9, "copper+mould": 100}
LOW_C, HIGH_C = 40, 90
PATH = legs([(LOW_C, 0.02, 2), *[(HIGH_C, 0.02, 0.25), (LOW_C, 0.02, 0.25)] * 3])


def rise_of_bricks(mesh, part, board):
    """As a share of the joints' rise."""
    slopes, volumes = gradients(mesh, np.arange(len(mesh.bricks)))
    along = [
        (*[board[0]] * 2, board[1]) if m == "board" else [CONDUCTIVITIES[m]] * 3
        for m in mesh.materials
    ]
    each = np.einsum("bp,bk,bpki,bpkj->bij", volumes, along, slopes, slopes, optimize=True)
    rows, columns = np.repeat(mesh.bricks, NODES, 1), np.tile(mesh.bricks, NODES)
    matrix = scipy.sparse.csr_array((each.ravel(), (rows.ravel(), columns.ravel())))
    matrix.resize(mesh.ties.shape)
    heated = mesh.materials == ("silicon" if part.family == "power" else part.material)
    heat = np.zeros(len(mesh.nodes_mm))
    np.add.at(heat, mesh.bricks[heated], volumes[heated].sum(axis=1)[:, None])
    x, y, _ = mesh.nodes_mm.T
    # A power part stands apart from the plane x = 0, which is then an edge too.
    edge = (x > x.max() - 1e-6) | (y > y.max() - 1e-6) | ((x < 1e-6) & (part.family == "power"))
    matrix = mesh.ties.T @ matrix @ mesh.ties
    free = np.flatnonzero((matrix.diagonal() > 0) & ~edge)
    rise = np.zeros(len(heat))
    rise[free] = scipy.sparse.linalg.spsolve(
        matrix[free][:, free].tocsc(), (mesh.ties.T @ heat)[free]
    )
    by_brick = (mesh.ties @ rise)[mesh.bricks].mean(axis=1)
    gauged = mesh.gauge_of >= 0
    return by_brick / np.average(by_brick[gauged], weights=volumes[gauged].sum(axis=1))


def scaled(material, share):
    through = material.through_cte_ppm_per_k
    return replace(
        material,
        cte_ppm_per_k=share * material.cte_ppm_per_k,
        through_cte_ppm_per_k=through and share * through,
    )


def damage(joint, board=None):
    mesh, solids = build_mesh(joint.geometry()), joint.solids()
    if board:
        shares = np.maximum(rise_of_bricks(mesh, joint.part, board).round(2), 0.01)
        pairs = list(zip(mesh.materials.tolist(), shares.tolist(), strict=True))
        solids = {f"{m} {x}": scaled(solids[m], x) for m, x in set(pairs) if m != "solder"}
        names = [m if m == "solder" else f"{m} {x}" for m, x in pairs]
        mesh = dataclasses.replace(mesh, materials=np.array(names))
    model = FullModel(mesh, solids, joint.solder)
    work_mpa = model.run(*PATH, 0.1).work_mpa
    law = life_law(joint.part, "sac305", model.elastic_energy_mpa())
    return 1 / law.cycles((work_mpa[-1] - work_mpa[-5]).max(), LOW_C, HIGH_C)


def main():
    print(f"| part | cycles at one temperature | {' | '.join(BOARDS)} | as the bounds have it |")
    print("|---" * (3 + len(BOARDS)) + "|")
    logs = []
    for name, part in PARTS.items():
        joint = joint_of("heated", part, Mounting())
        uniform = damage(joint)
        ratios = [damage(joint, board) / uniform for board in BOARDS.values()]
        assumed = 1 / part_model(part, Mounting()).card.own_heat_factor
        logs += (math.log(ratio / assumed) for ratio in ratios)
        ratios.append(assumed)
        print(
            f"| {name} | {1 / uniform:.2g} | " + " | ".join(f"{x:.2g}" for x in ratios) + " |",
            flush=True,
        )
    print(
        f"\nRoot mean square of ln(cell / last column): {math.sqrt(np.mean(np.square(logs))):.2f}"
    )


if __name__ == "__main__":
    main()
