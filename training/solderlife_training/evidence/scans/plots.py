"""The pictures of an inspection."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import EllipseCollection
from matplotlib.figure import Figure

from solderlife.core.whole_file import whole_file
from solderlife_training.evidence.scans.edges import DIRECTIONS
from solderlife_training.evidence.scans.images import read_image
from solderlife_training.evidence.scans.inspection import Inspection
from solderlife_training.evidence.scans.levels import compensated
from solderlife_training.evidence.scans.rings import as_pairs
from solderlife_training.evidence.scans.windows import CELLS

_STATE_COLOURS = {
    "healthy": "#56b4e9", "defective": "#f0c419", "failed": "#d55e00", "unmeasured": "#999999",
}  # fmt: skip
#: With more joints than this, numbers on them cannot be read.
_MOST_LABELLED = 400


def write_plots(folder: Path, inspection: Inspection) -> list[Path]:
    paths = []
    for name, draw in (
        ("joints", _joints), ("edges", _edges), ("curves", _curves), ("life-map", _life_map),
    ):  # fmt: skip
        paths.append(folder / f"{name}.png")
        with whole_file(paths[-1]) as draft:
            draw(inspection).savefig(draft, dpi=110, bbox_inches="tight")
    return paths


def _examples(inspection: Inspection) -> list[int]:
    """The joints with the shortest, the median and the longest life."""
    order = np.argsort(
        [
            life.curve.cycle_at(inspection.level_b) if life.curve else np.inf
            for life in inspection.lives
        ]
    )
    return list(dict.fromkeys(int(order[rank]) for rank in (0, len(order) // 2, -1)))


def _joints(inspection: Inspection) -> Figure:
    series = inspection.series
    figure = Figure(figsize=(12, 9))
    axes = figure.subplots()
    axes.imshow(read_image(series.scans[-1].path), cmap="gray")
    places = series.poses[-1].place(series.joints)
    size = 2.3 * series.ring.radius_px
    colours = [_STATE_COLOURS[life.state] for life in inspection.lives]
    axes.add_collection(
        EllipseCollection(
            size, size, 0, units="xy", offsets=as_pairs(places), offset_transform=axes.transData,
            facecolors="none", edgecolors=colours, linewidths=1.5,
        )
    )  # fmt: skip
    for number, place in enumerate(places if len(places) <= _MOST_LABELLED else [], 1):
        box = {"facecolor": "white", "alpha": 0.6, "pad": 0.5, "linewidth": 0}
        axes.text(place.real, place.imag, str(number), ha="center", va="center", size=7, bbox=box)
    for state in sorted({life.state for life in inspection.lives}):
        axes.plot([], [], "o", color=_STATE_COLOURS[state], fillstyle="none", label=state)
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1))
    axes.set_title(f"{len(places)} joints and their states at cycle {inspection.cycles[-1]:g}")
    return figure


def _edges(inspection: Inspection) -> Figure:
    examples = _examples(inspection)
    scans = np.unique(np.rint(np.linspace(0, 1, 8) ** 1.6 * (len(inspection.cycles) - 1)))
    figure = Figure(figsize=(1.5 * len(scans), 1.6 * len(examples) + 0.5), layout="constrained")
    panels = figure.subplots(len(examples), len(scans), squeeze=False)
    middle = len(CELLS) // 2
    for column, scan in enumerate(scans.astype(int)):
        windows = compensated(inspection.series, inspection.gain, scan)
        panels[0, column].set_title(f"cycle {inspection.cycles[scan]:g}", size=9)
        for axes, joint in zip(panels[:, column], examples, strict=True):
            axes.imshow(windows[joint], cmap="gray", vmin=-20, vmax=420)
            edge = inspection.edges[scan, joint] * np.exp(1j * DIRECTIONS) + middle * (1 + 1j)
            edge = np.append(edge, edge[0])
            axes.plot(edge.real, edge.imag, color="#f0c419", linewidth=1)
            axes.set(xticks=[], yticks=[], ylabel="" if column else f"joint {joint + 1}")
    figure.suptitle("The damage edge, from row and column minima")
    return figure


def _curves(inspection: Inspection) -> Figure:
    examples = _examples(inspection)
    figure = Figure(figsize=(13, 7.5), layout="constrained")
    top, bottom = figure.subfigures(2, squeeze=False)[:, 0]
    for axes, joint in zip(top.subplots(1, len(examples), squeeze=False)[0], examples, strict=True):
        _curve(axes, inspection, joint)
    residuals, ranking = bottom.subplots(1, 2)
    for life, levels in zip(inspection.lives, inspection.intensity.T, strict=True):
        if curve := life.curve:
            misses = (levels - curve.healthy) / curve.rise - curve.share(inspection.cycles)
            residuals.plot(inspection.cycles, misses, ".", color="#0072b2", alpha=0.3, markersize=3)
    residuals.axhline(0, color="black", linewidth=0.8)
    residuals.set(title="Residuals of all joints", xlabel="cycle", ylabel="share of the rise")
    ranks = inspection.ranking[::-1]
    ranking.barh([r.distribution for r in ranks], [r.anderson_darling for r in ranks])
    ranking.set(title="Candidate distributions", xlabel="median Anderson–Darling distance")
    return figure


def _curve(axes: Axes, inspection: Inspection, joint: int) -> None:
    life, last = inspection.lives[joint], inspection.cycles[-1]
    axes.plot(inspection.cycles, inspection.intensity[:, joint], "k.", markersize=4)
    title = f"Joint {joint + 1}: {life.state}"
    if curve := life.curve:
        cycles = np.linspace(0, last, 200)
        axes.plot(cycles, curve.healthy + curve.rise * curve.share(cycles), color="#0072b2")
        a, b = curve.cycle_at(inspection.level_a), curve.cycle_at(inspection.level_b)
        for state, start, end in (("healthy", 0, a), ("defective", a, b), ("failed", b, last)):
            if start < last:
                colour = _STATE_COLOURS[state]
                axes.axvspan(start, min(end, last), color=colour, alpha=0.15, label=state)
        axes.legend(loc="lower right")
        title += f"\nλ = {curve.scale:.1f}, k = {curve.shape:.2f}, A = {a:.0f}, B = {b:.0f}"
    else:
        axes.set_ylim(np.array(axes.get_ylim()) + np.array([-20, 20]))
    axes.set(title=title, xlabel="cycle", ylabel="mean intensity")


def _life_map(inspection: Inspection) -> Figure:
    joints, lives = inspection.series.joints, inspection.lives
    failed = np.array([life.state == "failed" for life in lives])
    cycles = np.array([life.cycles for life in lives])
    figure = Figure(figsize=(12, 8.5))
    axes = figure.subplots()
    size = 2.6 * inspection.series.ring.radius_px
    for chosen in (failed, ~failed):
        discs = EllipseCollection(
            size, size, 0, units="xy", offsets=as_pairs(joints[chosen]),
            offset_transform=axes.transData, facecolors="white", edgecolors="#555555",
        )  # fmt: skip
        axes.add_collection(discs)
        if chosen is failed and failed.any():
            discs.set(array=cycles[failed], cmap="YlOrRd_r", facecolor=None, alpha=0.75)
            figure.colorbar(discs, ax=axes, shrink=0.7, label="life: point B, cycles")
    for place, life in zip(joints, lives, strict=True) if len(joints) <= _MOST_LABELLED else []:
        text = {"failed": f"{life.cycles:.0f}", "unmeasured": "?"}.get(life.state)
        label = text or f">{life.cycles:.0f}"
        axes.text(place.real, place.imag, label, ha="center", va="center", size=7)
    axes.set(
        aspect="equal",
        xlim=(joints.real.min() - size, joints.real.max() + size),
        ylim=(joints.imag.max() + size, joints.imag.min() - size),
        title="Life of each joint, in cycles; white joints are censored",
        xlabel="pixels from the chip's centre",
    )
    return figure
