"""Pictures of a network against the FE result."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from solderlife.core.series import DAY_S
from solderlife.core.whole_file import whole_file
from solderlife_training.surrogate.network.scores import Comparison

MOST_DRAWN = 12


def plot_comparisons(comparisons: Sequence[Comparison], path: Path) -> None:
    """A row for each profile: accumulated creep over time, and the increments compared."""
    drawn = comparisons[:MOST_DRAWN]
    figure = Figure(figsize=(10, 2.8 * len(drawn)), layout="constrained")
    rows = figure.subplots(len(drawn), 2, squeeze=False, width_ratios=(2.4, 1))
    for comparison, (over_time, parity) in zip(drawn, rows, strict=True):
        days = (comparison.end_times - comparison.end_times[0]) / DAY_S
        over_time.plot(days, comparison.true.cumsum(), color="black", label="finite elements")
        over_time.plot(days, comparison.predicted.cumsum(), "--", color="C1", label="network")
        over_time.set(xlabel="days", ylabel="accumulated creep")
        title = f"{comparison.name}: {comparison.creep_error:+.1%}"
        over_time.set_title(title, loc="left", parse_math=False)
        over_time.legend(frameon=False, loc="lower right")
        top = 2 * max(comparison.true.max(), comparison.predicted.max())
        limits = (max(top * 1e-6, min(comparison.true.min(), top / 10) / 2), top)
        parity.loglog(comparison.true, comparison.predicted, ".", markersize=3, rasterized=True)
        parity.plot(limits, limits, color="black", linewidth=0.6)
        parity.set(xlim=limits, ylim=limits, xlabel="creep by finite elements", ylabel="network")
        parity.minorticks_off()
        parity.set_title(f"R² {comparison.r2:.4f}", loc="left")
    with whole_file(path) as draft:
        figure.savefig(draft, dpi=110)


def plot_errors(comparisons: Sequence[Comparison], path: Path) -> None:
    """Each whole profile's error, against how hard it works the joint."""
    figure = Figure(figsize=(10, 4), layout="constrained")
    creep = [comparison.true.mean() for comparison in comparisons]
    errors = 100 * np.array([(c.creep_error, c.damage_error) for c in comparisons]).T
    for axes, error, name in zip(figure.subplots(1, 2), errors, ("creep", "damage"), strict=True):
        axes.semilogx(creep, error, ".")
        axes.axhspan(-2, 2, color="0.9", zorder=0)
        axes.set_yscale("symlog", linthresh=5)
        axes.set(xlabel="mean creep of a half-cycle", ylabel=f"error in accumulated {name}, %")
    with whole_file(path) as draft:
        figure.savefig(draft, dpi=110)
