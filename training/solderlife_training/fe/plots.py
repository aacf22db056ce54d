"""Pictures of a part: its mesh, the creep in each joint, and the worst joint's hysteresis loop."""

from collections.abc import Sequence
from itertools import product
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.patches import Patch, Rectangle
from scipy.spatial import KDTree

from solderlife.core.errors import InputError
from solderlife.core.series import Floats
from solderlife.core.whole_file import whole_file
from solderlife_training.fe.elements import GAUSS_POINTS
from solderlife_training.fe.full import FullModel, State
from solderlife_training.fe.mesh import BRICK, Indices, Mesh, build_mesh
from solderlife_training.fe.twin import full_model
from solderlife_training.packages.blocks import SOLDER
from solderlife_training.packages.joint import Joint

_COLOURS = {
    "board": "#cfe3c3", "copper": "#e8a765", SOLDER: "#0072b2", "laminate": "#9dbf8e",
    "polyimide": "#d9b44a", "die_attach": "#cc79a7", "silicon": "#4d4d66", "alloy_42": "#b0a090",
    "mould": "#bdbdbd", "bga_mould": "#bdbdbd", "copper+mould": "#d3b291",
    "alloy_42+mould": "#b7afa6",
}  # fmt: skip
_BODY_COLOUR = "#eeeae0"
#: Around a brick's face, in its two other coordinates.
_RING = ((0, 0), (0.5, 0), (1, 0), (1, 0.5), (1, 1), (0.5, 1), (0, 1), (0, 0.5))
_PLOT_TOLERANCE = 0.08


def plot_joint(
    joint: Joint, times: Floats, temperatures_c: Floats, folder: str | Path
) -> list[Path]:
    """Run the path on a new part, and write mesh.png, creep.png and hysteresis.png."""
    model = full_model(joint)
    states = list(model.march(times, temperatures_c, _PLOT_TOLERANCE))
    worst = int((model.gauges @ states[-1].work_mpa).argmax())
    quarter = build_mesh(joint.geometry()._replace(diagonal=False))
    figures = {
        "mesh.png": _mesh(joint, quarter, worst),
        "creep.png": _creep(joint, quarter, model, states[-1], worst),
        "hysteresis.png": _hysteresis(joint, model, states, worst),
    }
    try:
        Path(folder).mkdir(parents=True, exist_ok=True)
        for name, figure in figures.items():
            with whole_file(Path(folder, name)) as draft:
                figure.savefig(draft, dpi=110)
    except OSError as error:
        raise InputError(f"Cannot write plots to {folder}: {error.strerror or error}.") from None
    return [Path(folder, name) for name in figures]


def _section(mesh: Mesh, joint: Joint, worst: int) -> tuple[Floats, Indices]:
    """The outlines of the bricks that an upright plane through a joint cuts, and those bricks."""
    position = joint.geometry().joints_mm[worst]
    along = int((position / joint.part.body_mm[:2]).argmax())
    points = mesh.nodes_mm[mesh.bricks]
    across = points[:, :, 1 - along] - position[1 - along] - 1e-4
    cut = np.flatnonzero((across.min(axis=1) < 0) & (across.max(axis=1) > 0))
    rings = np.array([np.insert(np.array(_RING), i, at, 1) for i in (0, 1) for at in (0, 1)])
    faces = abs(rings[:, :, None] - BRICK.doflocs).sum(axis=3).argmin(axis=2)
    nearest = faces[_facing(across[cut][:, faces])]
    return points[cut[:, None], nearest][..., [along, 2]], cut


def _facing(distances: Floats) -> Indices:
    """Of each brick's faces, the nearest of those that lie parallel to the plane."""
    return np.asarray((abs(distances).mean(axis=2) + 10 * np.ptp(distances, axis=2)).argmin(axis=1))


def _draw(axes: Axes, outlines: Floats, materials: Sequence[str], edge_colour: str) -> None:
    colours = [_COLOURS.get(name, _BODY_COLOUR) for name in materials]
    axes.add_collection(
        PolyCollection(list(outlines), facecolors=colours, edgecolors=edge_colour, linewidths=0.3)
    )
    axes.set(aspect="equal", xlabel="distance from the part's middle (mm)", ylabel="height (mm)")


def _frame(axes: Axes, outlines: Floats, margin: float) -> None:
    low, high = outlines.min(axis=(0, 1)), outlines.max(axis=(0, 1))
    room = margin * (high - low).max()
    axes.set(xlim=(low[0] - room, high[0] + room), ylim=(low[1] - room, high[1] + room))


def _mesh(joint: Joint, mesh: Mesh, worst: int) -> Figure:
    outlines, cut = _section(mesh, joint, worst)
    materials = mesh.materials[cut].tolist()
    figure = Figure(figsize=(12, 4.8), layout="compressed")
    whole, close = figure.subplots(1, 2, width_ratios=(4, 3))
    for axes in (whole, close):
        _draw(axes, outlines, materials, "#444444")
    _frame(whole, outlines[mesh.materials[cut] != "board"], 0.12)
    _frame(close, outlines[mesh.gauge_of[cut] == worst], 0.7)
    whole.set_title(f"{joint.name}: {len(mesh.bricks):,} bricks in a quarter")
    close.set_title("The worst joint")
    handles = [
        Patch(facecolor=_COLOURS.get(name, _BODY_COLOUR), label=name.replace("_", " "))
        for name in dict.fromkeys(materials)
    ]
    figure.legend(handles=handles, loc="outside lower center", ncols=len(handles), frameon=False)
    return figure


def _creep(joint: Joint, mesh: Mesh, model: FullModel, state: State, worst: int) -> Figure:
    figure = Figure(figsize=(12, 4.8), layout="constrained")
    plan, close = figure.subplots(1, 2)
    _every_joint(plan, joint, model.gauges @ state.creep, worst)

    outlines, cut = _section(mesh, joint, worst)
    _draw(close, outlines, mesh.materials[cut].tolist(), "face")
    _frame(close, outlines[mesh.gauge_of[cut] == worst], 0.7)
    solder = mesh.materials[cut] == SOLDER
    cells = PolyCollection(
        list(outlines[solder]),
        array=_brick_creep(model, state, mesh.nodes_mm[mesh.bricks[cut[solder]]].mean(axis=1)),
        cmap="inferno",
        edgecolors="#888888",
        linewidths=0.3,
    )
    cells.set_clim(0)
    close.add_collection(cells, autolim=False)
    figure.colorbar(cells, ax=close, label="creep strain in each brick")
    close.set_title("The worst joint")
    return figure


def _brick_creep(model: FullModel, state: State, centres_mm: Floats) -> Floats:
    """The mean creep in the solder bricks with these centres, or in their mirror images."""
    mesh = model.mesh
    if mesh.diagonal:
        centres_mm[:, :2] = np.sort(centres_mm[:, :2])[:, ::-1]
    solved = KDTree(mesh.nodes_mm[mesh.bricks[mesh.materials == SOLDER]].mean(axis=1))
    return np.asarray(
        state.creep.reshape(-1, GAUSS_POINTS).mean(axis=1)[solved.query(centres_mm)[1]]
    )


def _every_joint(axes: Axes, joint: Joint, creep: Floats, worst: int) -> None:
    geometry, (length, width) = joint.geometry(), joint.part.body_mm[:2]
    joints_mm = geometry.joints_mm[: len(creep)]
    solved = [joints_mm, joints_mm[:, ::-1]][: 1 + geometry.diagonal]
    places = np.vstack([half * signs for half in solved for signs in product((1, -1), repeat=2)])
    size = min(20, 160 * getattr(joint.part, "pitch_mm", length) / max(length, width)) ** 2
    axes.add_patch(
        Rectangle((-length / 2, -width / 2), length, width, color=_BODY_COLOUR, zorder=0)
    )
    values = np.tile(creep, len(places) // len(creep))
    dots = axes.scatter(
        places[:, 0],
        places[:, 1],
        c=values,
        s=size,
        cmap="inferno",
        vmin=0,
        edgecolors="#888888",
        linewidths=0.3,
    )
    axes.scatter(
        places[worst, 0],
        places[worst, 1],
        s=2.2 * size,
        facecolors="none",
        edgecolors="#0072b2",
        linewidths=1.5,
    )
    axes.figure.colorbar(dots, ax=axes, label="mean creep strain in each joint")
    axes.margins(0.1)
    axes.set(aspect="equal", xlabel="x (mm)", ylabel="y (mm)")
    axes.set_title(f"{joint.name}: creep over the whole path")


def _hysteresis(joint: Joint, model: FullModel, states: Sequence[State], worst: int) -> Figure:
    """Shear in the direction in which heating loads each point."""
    heating = model.per_kelvin.stress_mpa
    weights = (
        model.gauges[worst][:, None] * heating / np.linalg.norm(heating, axis=1, keepdims=True)
    )
    strain = [100 * np.sqrt(2) * np.vdot(weights, state.creep_strain) for state in states]
    stress = [np.vdot(weights, state.stress_mpa) / np.sqrt(2) for state in states]
    figure = Figure(figsize=(7, 4.8), layout="constrained")
    axes = figure.subplots()
    axes.plot(strain, stress, color="#999999", linewidth=0.6, zorder=1)
    dots = axes.scatter(
        strain, stress, c=[s.temperature_c for s in states], s=9, cmap="coolwarm", zorder=2
    )
    figure.colorbar(dots, label="temperature (°C)")
    axes.grid(alpha=0.3)
    axes.set(xlabel="shear creep strain (%)", ylabel="shear stress (MPa)")
    axes.set_title(f"{joint.name}: means over the worst joint")
    return figure
