"""The pictures of measured voids, of a study and of a shear test."""

from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle
from scipy import stats

from solderlife.core.series import Floats
from solderlife.core.whole_file import whole_file
from solderlife_training.evidence.scans.images import read_image
from solderlife_training.evidence.voids import led
from solderlife_training.evidence.voids.strength import StrengthFit
from solderlife_training.evidence.voids.survey import Distribution, JointVoids, relative_voids
from solderlife_training.evidence.voids.xray import Radiograph

if TYPE_CHECKING:
    from solderlife_training.evidence.voids.study import Study

_BLUE, _ORANGE = "#0072b2", "#d55e00"


def write_overlay(path: Path, radiograph: Radiograph, limit_percent: float) -> None:
    """The image with its joints and voids outlined, and each voided joint's number and rate."""
    height, width = radiograph.joint_mask.shape
    inches = np.clip(np.sqrt(len(radiograph.joints)), 6, 30) / max(width, height)
    figure = Figure(figsize=(width * inches, height * inches))
    axes = figure.add_axes((0, 0, 1, 1))
    axes.imshow(read_image(radiograph.path), cmap="gray")
    for mask, colour in ((radiograph.joint_mask, "#00b4ff"), (radiograph.void_mask, "#ff3b00")):
        if mask.any():
            axes.contour(mask, [0.5], colors=colour, linewidths=0.8)
    for joint, (x, y) in zip(radiograph.joints, radiograph.centres_px, strict=True):
        if len(joint.diameters):
            below = joint.height / radiograph.unit_per_px / 2
            colour = "#ffb3a7" if joint.rate_percent > limit_percent else "white"
            axes.annotate(
                f"{joint.name}: {joint.rate_percent:.1f} %", (x, y + below), (0, -2),
                textcoords="offset points", ha="center", va="top", size=8,
                bbox={"facecolor": colour, "alpha": 0.8, "pad": 1, "linewidth": 0},
            )  # fmt: skip
    axes.set_axis_off()
    with whole_file(path) as draft:
        figure.savefig(draft, dpi=110)


def write_distributions(path: Path, joints: list[JointVoids], fit: Distribution) -> None:
    figure = Figure(figsize=(12, 3.8), layout="constrained")
    laws = (
        (stats.lognorm(fit.log_sd, scale=fit.median_diameter), "diameter / √(joint area)"),
        (stats.norm(fit.x_mean, fit.x_sd), "x / joint width"),
        (stats.norm(fit.y_mean, fit.y_sd), "y / joint height"),
    )
    panels = figure.subplots(1, 3)
    for axes, values, (law, label) in zip(panels, relative_voids(joints), laws, strict=True):
        top = 1.3 * values.max() if axes is panels[0] else 1
        axes.hist(values, 20, (0, top), density=True, color=_BLUE, alpha=0.6)
        if np.ptp(values) > 1e-9:
            axes.plot(steps := np.linspace(0, top, 200), law.pdf(steps), color=_ORANGE)
        axes.set(xlabel=label, ylabel="density")
    figure.suptitle(f"{len(values)} voids: lognormal diameters and normal positions")
    with whole_file(path) as draft:
        figure.savefig(draft, dpi=110)


def write_study(path: Path, study: "Study") -> None:
    figure = Figure(figsize=(13, 8.5), layout="constrained")
    panels = figure.subplot_mosaic(
        [["side"] * 3, ["top", "lives", "linear"]], height_ratios=[1, 2.4]
    )
    worst = min(study.voided, key=lambda outcome: outcome.cycles)
    field = worst.strain.field
    columns, z = (
        np.linspace(0, 1, field.shape[0] + 1),
        np.linspace(0, led.STANDOFF_MM, field.shape[2] + 1),
    )
    x = led.joint_x_mm(columns[:, None], z)
    mesh = panels["side"].pcolormesh(
        x, np.broadcast_to(z, x.shape), study.void_free.strain.field[:, 0]
    )
    panels["side"].set(
        title="Plastic strain range without voids, from the side", aspect="equal",
        xlabel="mm from the chip's middle", ylabel="mm above the board",
    )  # fmt: skip
    figure.colorbar(mesh, ax=panels["side"])

    top = panels["top"]
    extent = 0, led.LENGTH_MM, 0, led.WIDTH_MM
    image = top.imshow(field[:, :, 0].T, origin="lower", extent=extent)
    for centre, radius in zip(worst.population.centres_mm, worst.population.radii_mm, strict=True):
        top.add_patch(Circle(tuple(centre[:2]), radius, fill=False, color="white"))
    top.set(title="Shortest-lived population:\nstrain range next to the board", xlabel="x, mm")
    figure.colorbar(image, ax=top, shrink=0.7)

    _lives(panels["lives"], study)
    for outcomes, marker, label in (
        (study.voided, "o", "voided"),
        ([study.void_free], "k*", "no voids"),
    ):
        resistances = [outcome.resistance.solder_k_per_w for outcome in outcomes]
        stresses = [outcome.principal_stress_mpa for outcome in outcomes]
        panels["linear"].plot(resistances, stresses, marker, label=label)
    panels["linear"].set(
        title="Heat and shear",
        xlabel="thermal resistance, K/W",
        ylabel="first principal stress, MPa",
    )
    panels["linear"].legend()
    with whole_file(path) as draft:
        figure.savefig(draft, dpi=110)


def _lives(axes: Axes, study: "Study") -> None:
    """A Weibull plot, with Benard's median ranks."""
    lives = np.sort([outcome.cycles for outcome in study.voided])
    shares = (np.arange(len(lives)) + 0.7) / (len(lives) + 0.4)
    axes.plot(lives, np.log(-np.log1p(-shares)), "o", color=_BLUE, label="populations")
    if fit := study.weibull:
        line = np.linspace(0.005, 0.995, 100)
        cycles = [fit.quantile(share) for share in line]
        label = f"β = {fit.shape:.3g}, η = {fit.scale:.0f}"
        axes.plot(cycles, np.log(-np.log1p(-line)), color=_ORANGE, label=label)
    axes.axvline(study.void_free.cycles, color="black", linestyle=":", label="no voids")
    ticks = np.array([1, 5, 10, 25, 50, 75, 90, 99])
    axes.set_yticks(np.log(-np.log1p(-ticks / 100)), [str(tick) for tick in ticks])
    axes.set(title="Engelmaier lives", xlabel="cycles", ylabel="failed, %")
    axes.legend()


def write_strength(path: Path, cycles: Floats, strengths: Floats, fit: StrengthFit) -> None:
    figure = Figure(figsize=(7, 4.5), layout="constrained")
    axes = figure.subplots()
    axes.plot(cycles, strengths, "o", color=_BLUE, label="measured")
    steps = np.linspace(0, 1.1 * max(fit.life_cycles, cycles.max()), 200)
    axes.plot(steps, fit.initial * np.exp(-fit.decay_per_cycle * steps), color=_ORANGE, label="fit")
    label = f"{fit.failure_level:.0%} of the initial strength"
    axes.axhline(fit.failure_level * fit.initial, color="black", linestyle=":", label=label)
    axes.set(
        title=f"Test life: {fit.life_cycles:.0f} cycles", xlabel="cycles", ylabel="shear strength",
        ylim=(0, None),
    )  # fmt: skip
    axes.legend()
    with whole_file(path) as draft:
        figure.savefig(draft, dpi=110)
